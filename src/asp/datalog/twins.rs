//! Two legal databases that agree on all that can be read and differ on the query, by SAT over a few values.
//!
//! Columns that some variable connects have one *sort*, which has their constants and some new values. So the
//! search ends also where a chase would not. It takes formulas without functions.

use batsat::Lit;
use itertools::Itertools;
use petgraph::unionfind::UnionFind;

use crate::asp::decode;
use crate::asp::semantics::Value;
use crate::asp::witness::Gates;
use crate::base::{Budget, Map, Set};
use crate::engine::views::{Access, Knowledge, Mode};
use crate::logic::{Formula, Literal, Predicate, Quantifier, Symbol, Term, Unjudged};

type Row = (Symbol, Vec<Value>);
type Tuples = itertools::MultiProduct<std::vec::IntoIter<Value>>;

/// The query's relation has a tuple in the first database that it lacks in the second.
pub(crate) struct Twins<'t> {
    pub(crate) query: (&'t Symbol, usize),
    pub(crate) accesses: &'t [&'t Access],
    /// The values that are known without reading anything.
    pub(crate) given: &'t [Value],
    /// How many new values each sort has.
    pub(crate) fresh: usize,
    /// The tables that may have rows, if not all.
    pub(crate) tables: Option<&'t Set<Symbol>>,
}

/// A column, or with no place a variable. No two rules may have the same variable.
type Member = (Symbol, Option<usize>);

struct Grounding<'g> {
    knowledge: &'g Knowledge,
    tables: Option<&'g Set<Symbol>>,
    ranges: Map<Member, Vec<Value>>,
    gates: Gates<'g>,
    /// For each of the two databases.
    atoms: [Map<Row, Lit>; 2],
    budget: &'g Budget,
}

/// No row of the result can go.
pub(crate) fn twins(
    question: &Twins,
    knowledge: &Knowledge,
    budget: &Budget,
) -> Result<Option<[Vec<Row>; 2]>, Unjudged> {
    let ranges = ranges(knowledge, question);
    let mut this = Grounding {
        knowledge,
        tables: question.tables,
        ranges,
        gates: Gates::new(budget),
        atoms: Default::default(),
        budget,
    };
    let mut demands = vec![this.differ(question.query)?];
    for (constraint, side) in knowledge.constraints().iter().cartesian_product(0..2) {
        demands.push(this.formula(&constraint.clone().miniscoped(), side, &mut Map::default())?);
    }
    demands.push(this.agree(question)?);
    if !this.gates.solve(&demands)? {
        return Ok(None);
    }
    let rows = this.atoms.map(|own| {
        own.into_iter().filter(|((relation, _), _)| knowledge.definition(relation).is_none()).collect_vec()
    });
    let mut present: Set<Lit> =
        rows.iter().flatten().map(|(_, own)| *own).filter(|own| this.gates.value(*own)).collect();
    for spare in present.clone() {
        let absent =
            rows.iter().flatten().map(|(_, own)| *own).filter(|own| *own == spare || !present.contains(own));
        if present.contains(&spare)
            && this.gates.solve(&absent.map(|own| !own).chain(demands.iter().copied()).collect_vec())?
        {
            present.retain(|own| this.gates.value(*own));
        }
    }
    Ok(Some(
        rows.map(|own| {
            own.into_iter().filter(|(_, own)| present.contains(own)).map(|(row, _)| row).collect()
        }),
    ))
}

fn value(term: &Term) -> Option<Value> {
    Value::of(&decode::term(term)?)
}

/// The values for each column and variable.
fn ranges(knowledge: &Knowledge, question: &Twins) -> Map<Member, Vec<Value>> {
    let (mut members, mut links, mut constants) = (Set::<Member>::default(), Vec::new(), Vec::new());
    let mut add = |literal: &Literal| {
        let mut first = None;
        for (place, term) in literal.atom.arguments.iter().enumerate() {
            let column = literal.relation().map(|own| members.insert_full((own.clone(), Some(place))).0);
            if let Term::Variable(variable) = term {
                let own = members.insert_full((variable.clone(), None)).0;
                links.push((own, column.unwrap_or(*first.get_or_insert(own))));
            } else {
                constants.extend(column.zip(value(term)));
            }
        }
        for own in literal.atom.arguments.iter().filter_map(value) {
            let near = own.integer().filter(|_| literal.atom.predicate == Predicate::Less).into_iter();
            let near = near.flat_map(|own| [own - 1, own + 1]).map(Value::Integer);
            constants.extend(first.into_iter().cartesian_product(near.chain([own]).collect_vec()));
        }
    };
    let needed = question.accesses.iter().map(|own| &own.relation).chain([question.query.0]).cloned();
    let needed = knowledge
        .under(needed.chain(knowledge.constraints().iter().flat_map(Formula::relations).map(|(own, _)| own)));
    for (relation, definition) in needed.iter().filter_map(|own| Some((own, knowledge.definition(own)?))) {
        definition.forward(relation).for_each_literal(&mut add);
    }
    knowledge.constraints().iter().for_each(|own| own.for_each_literal(&mut add));
    let mut sorts = UnionFind::new(members.len());
    links.into_iter().for_each(|(one, other)| _ = sorts.union(one, other));
    let constants = constants.into_iter().map(|(member, value)| (sorts.find(member), value)).into_group_map();
    let fresh = (1..)
        .map(Value::Integer)
        .filter(|own| !question.given.contains(own))
        .take(question.fresh)
        .collect_vec();
    let range = |member| {
        fresh
            .iter()
            .chain(constants.get(&sorts.find(member)).into_iter().flatten())
            .unique()
            .cloned()
            .collect()
    };
    let mut all: Map<Member, Vec<Value>> =
        members.into_iter().enumerate().map(|(place, own)| (own, range(place))).collect();
    let unmentioned =
        question.accesses.iter().map(|own| (&own.relation, own.modes.len())).chain([question.query]);
    for (relation, place) in
        unmentioned.flat_map(|(relation, arity)| (0..arity).map(move |place| (relation, place)))
    {
        all.entry((relation.clone(), Some(place))).or_insert_with(|| fresh.clone());
    }
    all
}

impl Grounding<'_> {
    fn tuples(&self, members: impl Iterator<Item = Member>) -> Tuples {
        let ranges = members.map(|own| self.ranges.get(&own).cloned().unwrap_or_default()).collect_vec();
        ranges.into_iter().multi_cartesian_product()
    }

    fn rows(&self, relation: &Symbol, arity: usize) -> Tuples {
        self.tuples((0..arity).map(|place| (relation.clone(), Some(place))))
    }

    fn both(&mut self, relation: &Symbol, tuple: &[Value]) -> Result<[Lit; 2], Unjudged> {
        Ok([
            self.atom((relation.clone(), tuple.to_vec()), 0)?,
            self.atom((relation.clone(), tuple.to_vec()), 1)?,
        ])
    }

    fn differ(&mut self, (relation, arity): (&Symbol, usize)) -> Result<Lit, Unjudged> {
        let mut ways = Vec::new();
        for tuple in self.rows(relation, arity) {
            let [first, second] = self.both(relation, &tuple)?;
            ways.push(self.gates.all(vec![first, !second]));
        }
        Ok(self.gates.any(ways))
    }

    /// Some set of values has the given ones, and whatever is read with inputs from it is alike and stays in it.
    fn agree(&mut self, question: &Twins) -> Result<Lit, Unjudged> {
        let mut known: Map<Value, Lit> =
            question.given.iter().map(|own| (own.clone(), self.gates.constant(true))).collect();
        let mut demands = Vec::new();
        for Access { relation, modes, .. } in question.accesses {
            for tuple in self.rows(relation, modes.len()) {
                let [first, second] = self.both(relation, &tuple)?;
                let mut all = |mode| {
                    let values = tuple.iter().zip(modes).filter(|(_, own)| **own == mode);
                    let each = values
                        .map(|(own, _)| *known.entry(own.clone()).or_insert_with(|| self.gates.inputs(1)[0]))
                        .collect();
                    self.gates.all(each)
                };
                let (inputs, outputs) = (all(Mode::Input), all(Mode::Output));
                let ways = vec![
                    !inputs,
                    self.gates.all(vec![!first, !second]),
                    self.gates.all(vec![first, second, outputs]),
                ];
                demands.push(self.gates.any(ways));
            }
        }
        Ok(self.gates.all(demands))
    }

    fn atom(&mut self, row: Row, side: usize) -> Result<Lit, Unjudged> {
        self.budget.spend(2)?;
        if let Some(known) = self.atoms[side].get(&row) {
            return Ok(*known);
        }
        let literal = match self.knowledge.definition(&row.0) {
            None if self.tables.is_some_and(|tables| !tables.contains(&row.0)) => {
                return Ok(self.gates.constant(false));
            }
            None => self.gates.inputs(1)[0],
            Some(definition) => {
                let columns = (0..row.1.len()).map(crate::engine::views::place).collect_vec();
                let (terms, mut binding) = (
                    columns.iter().map(Term::from).collect_vec(),
                    columns.into_iter().zip(row.1.clone()).collect(),
                );
                let mut ways = Vec::new();
                for (own, body) in definition.cases.iter().map(|case| case.of(&terms)) {
                    self.budget.spend(10 * body.size())?;
                    ways.push(self.formula(&Formula::exists(own, body).miniscoped(), side, &mut binding)?);
                }
                self.gates.any(ways)
            }
        };
        self.atoms[side].insert(row, literal);
        Ok(literal)
    }

    fn formula(
        &mut self,
        formula: &Formula,
        side: usize,
        binding: &mut Map<Symbol, Value>,
    ) -> Result<Lit, Unjudged> {
        self.budget.spend(1)?;
        let is_conjunction = matches!(formula, Formula::And(_) | Formula::Quantified(Quantifier::Forall, ..));
        let (decisive, mut parts) = (self.gates.constant(!is_conjunction), Vec::new());
        let variables = match formula {
            Formula::Literal(literal) => return Ok(self.literal(literal, side, binding)? ^ !literal.positive),
            Formula::Quantified(_, variables, _) => &variables[..],
            _ => &[],
        };
        for tuple in self.tuples(variables.iter().map(|own| (own.clone(), None))) {
            binding.extend(variables.iter().cloned().zip(tuple));
            for part in formula.parts() {
                parts.push(self.formula(part, side, binding)?);
                if parts.last() == Some(&decisive) {
                    return Ok(decisive);
                }
            }
        }
        Ok(if is_conjunction { self.gates.all(parts) } else { self.gates.any(parts) })
    }

    fn literal(
        &mut self,
        literal: &Literal,
        side: usize,
        binding: &Map<Symbol, Value>,
    ) -> Result<Lit, Unjudged> {
        let of = |term: &Term| {
            if let Term::Variable(own) = term { binding.get(own).cloned() } else { value(term) }
        };
        let values: Vec<Value> =
            literal.atom.arguments.iter().map(of).collect::<Option<_>>().ok_or(Unjudged::Unbounded)?;
        match &literal.atom.predicate {
            Predicate::Free(relation) => self.atom((relation.clone(), values), side),
            Predicate::Less => Ok(self.gates.constant(values[0] < values[1])),
            _ => Ok(self.gates.constant(values[0] == values[1])),
        }
    }
}
