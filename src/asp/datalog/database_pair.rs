//! Searches, by SAT, for two legal databases that agree on all that can be read and differ on the query.
//!
//! The schema is grounded over a few values. Columns that some variable connects have one *sort*, whose
//! domain is their constants and a few new integers. So the search ends even where a chase would not. It
//! handles only formulas without functions. `counterexample` confirms what it finds.

use std::ops::Range;

use itertools::Itertools;
use petgraph::unionfind::UnionFind;

use super::rewriter::DatalogRewriter;
use crate::asp::decode;
use crate::asp::encode::relation_of;
use crate::asp::semantics::{Fact, Value};
use crate::asp::witness::ExactCircuit;
use crate::base::effort::PROOFS_PER_DATABASE_PAIR;
use crate::base::{Budget, Exhausted, Map, Set};
use crate::engine::sat::Lit;
use crate::engine::views::{Access, Mode, ProofLimits, SearchResult, placeholders, relations_in, to_terms};
use crate::logic::{EvaluationError, Formula, Literal, Predicate, Quantifier, Symbol, Term};

/// A relation with values for its arguments.
type GroundAtom = (Symbol, Vec<Value>);

/// Something that has a sort. No two rules share a variable.
#[derive(PartialEq, Eq, Hash)]
enum Slot {
    Column(Symbol, usize),
    Variable(Symbol),
}

/// Builds a circuit over the rows of two databases, which are numbered 0 and 1.
struct PairEncoder<'e> {
    rewriter: &'e DatalogRewriter<'e>,
    /// The tables that may have rows, or `None` if all may.
    tables: Option<&'e Set<Symbol>>,
    domains: Map<Slot, Vec<Value>>,
    gates: ExactCircuit<'e>,
    /// For each database, the literal of each atom that has been encoded.
    atoms: [Map<GroundAtom, Lit>; 2],
    budget: &'e Budget,
}

/// Returns the rows of two databases, of which only the first has some answer of the query. Tries each of
/// `domain_sizes` as the number of new values: first with rows only in the query's tables, then in all.
pub(super) fn find(
    rewriter: &DatalogRewriter,
    domain_sizes: Range<usize>,
    limits: ProofLimits,
) -> SearchResult<[Vec<Fact>; 2]> {
    let query_tables = rewriter.schema.theory.base_tables([relation_of(&rewriter.query)]);
    for (size, tables) in domain_sizes.cartesian_product([Some(&query_tables), None]) {
        let budget = &rewriter.setting.budget.turn(limits.steps_for(PROOFS_PER_DATABASE_PAIR));
        let domains = find_domains(rewriter, size);
        let gates = ExactCircuit::new(budget);
        match (PairEncoder { rewriter, tables, domains, gates, atoms: Default::default(), budget }).solve() {
            Ok(Some(databases)) => return Ok(Some(databases)),
            Err(EvaluationError::Exhausted(Exhausted::Time)) => return Err(Exhausted::Time),
            // Any other failure, such as running out of steps, only ends this attempt.
            _ => {}
        }
    }
    Ok(None)
}

fn value_of(term: &Term) -> Option<Value> {
    Value::from_term(&decode::ground_term(term)?)
}

/// What the literals of a schema say about sorts. Slots are referred to by their indices.
#[derive(Default)]
struct SortInference {
    slots: Set<Slot>,
    /// Pairs of slots that have the same sort.
    links: Vec<(usize, usize)>,
    /// Slots with a value that their sort must have.
    constants: Vec<(usize, Value)>,
}

impl SortInference {
    /// Notes that an atom's arguments have the sorts of their columns, and that the sides of a comparison
    /// have the same sort. For `X < 5`, the sort of `X` gets 4, 5 and 6.
    fn add(&mut self, literal: &Literal) {
        let mut first_variable = None;
        for (position, term) in literal.atom.arguments.iter().enumerate() {
            let column = literal
                .free_predicate()
                .map(|name| self.slots.insert_full(Slot::Column(name.clone(), position)).0);
            if let Term::Variable(variable) = term {
                let slot = self.slots.insert_full(Slot::Variable(variable.clone())).0;
                let first = *first_variable.get_or_insert(slot);
                self.links.push((slot, column.unwrap_or(first)));
            } else {
                self.constants.extend(column.zip(value_of(term)));
            }
        }
        // The first variable of any literal, even of an atom, may take the values of the literal's constants.
        let Some(slot) = first_variable else { return };
        for value in literal.atom.arguments.iter().filter_map(value_of) {
            if let (Some(number), Predicate::Less) = (value.as_integer(), &literal.atom.predicate) {
                self.constants.extend([number - 1, number + 1].map(|near| (slot, Value::Integer(near))));
            }
            self.constants.push((slot, value));
        }
    }
}

/// Returns the values of each column and variable: `size` new integers, and the constants of its sort.
///
/// A *sort* is a set of columns and variables that the rules join or compare. Giving each only its own
/// constants keeps the ground problem small.
fn find_domains(rewriter: &DatalogRewriter, size: usize) -> Map<Slot, Vec<Value>> {
    let theory = &rewriter.schema.theory;
    let views = rewriter.accesses.iter().filter(|access| access.is_stored());
    let mut arities = views.map(|view| (view.relation.clone(), view.modes.len())).collect_vec();
    arities.push((relation_of(&rewriter.query), rewriter.query.arity));
    let constrained = theory.constraints().iter().flat_map(relations_in);
    // Gather what the rules say about sorts, for all that the views, the query and the constraints read.
    let mut inference = SortInference::default();
    for relation in theory.with_dependencies(arities.iter().map(|(name, _)| name.clone()).chain(constrained))
    {
        if let Some(definition) = theory.definition(&relation) {
            definition.if_direction(&relation).for_each_literal(|literal| inference.add(literal));
        }
    }
    for constraint in theory.constraints() {
        constraint.for_each_literal(|literal| inference.add(literal));
    }
    let SortInference { mut slots, links, constants } = inference;
    // A table that is listed as a view, or is the query, may occur in no rule.
    for (relation, arity) in arities {
        slots.extend(columns(&relation, arity));
    }
    // Merge the linked slots into sorts. All sorts share the same new integers.
    let mut sorts = UnionFind::new(slots.len());
    for (slot, linked) in links {
        sorts.union(slot, linked);
    }
    let constants = constants.into_iter().map(|(slot, value)| (sorts.find(slot), value)).into_group_map();
    let new_values = (1..).map(Value::Integer).filter(|value| !rewriter.constants.contains(value));
    let new_values = new_values.take(size).collect_vec();
    let domain = |index| {
        let of_sort = constants.get(&sorts.find(index)).into_iter().flatten();
        new_values.iter().chain(of_sort).unique().cloned().collect()
    };
    slots.into_iter().zip((0..).map(domain)).collect()
}

impl PairEncoder<'_> {
    /// Returns the rows of two databases that satisfy the constraints and agree on all that the views show,
    /// of which only the first has some answer of the query. They prove that no rewriting exists.
    ///
    /// Rows are then taken out for as long as that stays so, to keep the witness short.
    fn solve(mut self) -> Result<Option<[Vec<Fact>; 2]>, EvaluationError> {
        let theory = &self.rewriter.schema.theory;
        let mut requirements = vec![self.encode_query_differs()?];
        for (constraint, database) in theory.constraints().iter().cartesian_product(0..2) {
            requirements.push(self.encode(&constraint.clone().miniscope(), database, &mut Map::default())?);
        }
        requirements.push(self.encode_views_agree()?);
        if !self.gates.solve(&requirements)? {
            return Ok(None);
        }
        // Only the rows of tables make up a database, since the rest is derived.
        for atoms in &mut self.atoms {
            atoms.retain(|(relation, _), _| theory.is_table(relation));
        }
        let rows = self.atoms.iter().flat_map(Map::values).copied();
        let mut present: Set<Lit> = rows.clone().filter(|&row| self.gates.value(row)).collect();
        // Try to do without each row, and allow no new one in its stead.
        for removed in present.clone() {
            let absent = rows.clone().filter(|row| *row == removed || !present.contains(row));
            let assumptions = absent.map(|row| !row).chain(requirements.clone()).collect_vec();
            if present.contains(&removed) && self.gates.solve(&assumptions)? {
                present.retain(|&row| self.gates.value(row));
            }
        }
        Ok(Some(self.atoms.map(|atoms| {
            let rows = atoms.into_iter().filter(|(_, row)| present.contains(row));
            rows.map(|((table, arguments), _)| Fact { name: table.name, arguments }).sorted().collect()
        })))
    }

    /// Returns all tuples of values for these slots.
    fn tuples(
        &self,
        slots: impl Iterator<Item = Slot>,
    ) -> itertools::MultiProduct<std::vec::IntoIter<Value>> {
        slots.map(|slot| self.domains.get(&slot).cloned().unwrap_or_default()).multi_cartesian_product()
    }

    /// Returns a literal that says that the query has some answer in the first database and not in the
    /// second.
    fn encode_query_differs(&mut self) -> Result<Lit, EvaluationError> {
        let query = relation_of(&self.rewriter.query);
        let mut differences = Vec::new();
        for tuple in self.tuples(columns(&query, self.rewriter.query.arity)) {
            let in_first = self.encode_atom(&query, &tuple, 0)?;
            let in_second = self.encode_atom(&query, &tuple, 1)?;
            differences.push(self.gates.all(vec![in_first, !in_second]));
        }
        Ok(self.gates.any(differences))
    }

    /// Returns a literal that says that the databases agree on all that can be read. That is so if some set
    /// of *accessible* values has the schema's constants, and each row of a view whose inputs are accessible
    /// is either in neither database, or is in both and has accessible outputs.
    fn encode_views_agree(&mut self) -> Result<Lit, EvaluationError> {
        let DatalogRewriter { constants, accesses, .. } = self.rewriter;
        let mut accessible: Map<Value, Lit> =
            constants.iter().map(|constant| (constant.clone(), self.gates.constant(true))).collect();
        let mut agreements = Vec::new();
        for Access { relation, modes, .. } in accesses.iter().filter(|access| access.is_stored()) {
            for tuple in self.tuples(columns(relation, modes.len())) {
                let in_first = self.encode_atom(relation, &tuple, 0)?;
                let in_second = self.encode_atom(relation, &tuple, 1)?;
                let [has_inputs, has_outputs] = [Mode::Input, Mode::Output].map(|wanted| {
                    let mut literals = Vec::new();
                    for position in modes.iter().positions(|mode| *mode == wanted) {
                        let entry = accessible.entry(tuple[position].clone());
                        literals.push(*entry.or_insert_with(|| self.gates.inputs(1)[0]));
                    }
                    self.gates.all(literals)
                });
                let in_neither = self.gates.all(vec![!in_first, !in_second]);
                let in_both = self.gates.all(vec![in_first, in_second, has_outputs]);
                agreements.push(self.gates.any(vec![!has_inputs, in_neither, in_both]));
            }
        }
        Ok(self.gates.all(agreements))
    }

    /// Returns a literal for an atom in one database: an input for a table, and a gate for a defined
    /// relation.
    fn encode_atom(
        &mut self,
        relation: &Symbol,
        tuple: &[Value],
        database: usize,
    ) -> Result<Lit, EvaluationError> {
        self.budget.spend(2)?;
        let atom = (relation.clone(), tuple.to_vec());
        if let Some(&literal) = self.atoms[database].get(&atom) {
            return Ok(literal);
        }
        let literal = match self.rewriter.schema.theory.definition(relation) {
            // A relation without a definition is a table. One outside `self.tables` is empty.
            None if self.tables.is_some_and(|tables| !tables.contains(relation)) => {
                return Ok(self.gates.constant(false));
            }
            None => self.gates.inputs(1)[0],
            Some(definition) => {
                let variables = placeholders(tuple.len());
                let head = to_terms(&variables);
                let binding = &mut variables.into_iter().zip(tuple.to_vec()).collect();
                let mut cases = Vec::new();
                for case in &definition.cases {
                    let (local, body) = case.condition_for(&head);
                    self.budget.spend(10 * body.size())?;
                    cases.push(self.encode(&Formula::exists(local, body).miniscope(), database, binding)?);
                }
                self.gates.any(cases)
            }
        };
        self.atoms[database].insert(atom, literal);
        Ok(literal)
    }

    /// Returns a literal for a formula in one database. A quantifier becomes a conjunction or a disjunction
    /// over the domains of its variables.
    fn encode(
        &mut self,
        formula: &Formula,
        database: usize,
        binding: &mut Map<Symbol, Value>,
    ) -> Result<Lit, EvaluationError> {
        self.budget.spend(1)?;
        let variables = match formula {
            Formula::Literal(Literal { positive, atom }) => {
                let evaluate = |term: &Term| match term {
                    Term::Variable(variable) => binding.get(variable).cloned(),
                    _ => value_of(term),
                };
                let values: Vec<Value> = atom
                    .arguments
                    .iter()
                    .map(evaluate)
                    .collect::<Option<_>>()
                    .ok_or(EvaluationError::Unbounded)?;
                let holds = match &atom.predicate {
                    Predicate::Free(relation) => self.encode_atom(relation, &values, database)?,
                    Predicate::Less => self.gates.constant(values[0] < values[1]),
                    _ => self.gates.constant(values[0] == values[1]),
                };
                return Ok(holds ^ !positive);
            }
            Formula::Quantified(_, variables, _) => &variables[..],
            _ => &[],
        };
        let is_conjunction = matches!(formula, Formula::And(_) | Formula::Quantified(Quantifier::Forall, ..));
        // One false part decides a conjunction, and one true part a disjunction.
        let decisive = self.gates.constant(!is_conjunction);
        let mut parts = Vec::new();
        // Without variables there is one tuple, the empty one, so `∧` and `∨` take this path too.
        for tuple in self.tuples(variables.iter().cloned().map(Slot::Variable)) {
            binding.extend(variables.iter().cloned().zip(tuple));
            for part in formula.parts() {
                let literal = self.encode(part, database, binding)?;
                if literal == decisive {
                    return Ok(decisive);
                }
                parts.push(literal);
            }
        }
        Ok(if is_conjunction { self.gates.all(parts) } else { self.gates.any(parts) })
    }
}

fn columns(relation: &Symbol, arity: usize) -> impl Iterator<Item = Slot> {
    (0..arity).map(|position| Slot::Column(relation.clone(), position))
}
