//! Evaluates a ground program in a circuit, from its inputs and from guesses for some of its atoms.
//!
//! The atoms are derived in the order of their dependencies, and a positive cycle is unrolled. An atom that
//! is read before it is derived, as in a choice or a cycle through `not`, is *guessed*. The result is an
//! answer set if each guess comes true and all instances hold.
//!
//! ```text
//! { a } :- e.   b :- not a.   :- b, f.        a = guess,  b = ¬a,  valid if (a → e) ∧ ¬(b ∧ f)
//! ```
//!
//! A disjunction is shifted and a cycle is unrolled only so far, so some answer sets may be missed.

use itertools::Itertools;

use crate::asp::semantics::{Fact, GroundFormula, GroundProgram, World};
use crate::asp::witness::FormulaEncoder;
use crate::base::effort::MAX_UNROLLED_ROUNDS;
use crate::base::{Budget, Map};
use crate::engine::graph::components;
use crate::engine::sat::{Circuit, Lit};
use crate::logic::EvaluationError;

type Result<T> = std::result::Result<T, EvaluationError>;

/// A ground program, with the order in which its atoms are derived. An atom is known by its number.
pub(super) struct OrderedProgram {
    pub(super) ground: GroundProgram,
    /// For each atom, the indices of the instances that may derive it.
    deriving: Vec<Vec<usize>>,
    /// The positive components, in the order of their evaluation.
    components: Vec<Vec<usize>>,
}

/// The values of a program's atoms in a circuit.
pub(super) struct Valuation {
    pub(super) literals: Vec<Lit>,
    pub(super) guessed: Vec<usize>,
    pub(super) is_answer_set: Lit,
}

/// Gives the literal to guess for an atom.
pub(super) type Guesser<'g> = &'g dyn Fn(usize, &mut Circuit) -> Lit;

/// That deriving one atom reads another.
#[derive(Clone, Copy)]
struct Dependency {
    head: usize,
    read: usize,
    is_positive: bool,
}

impl OrderedProgram {
    /// Orders the atoms. Where a cycle leaves a choice, the atoms that pass `is_preferred` are the guessed
    /// ones.
    pub(super) fn new(ground: GroundProgram, is_preferred: impl Fn(&Fact) -> bool) -> OrderedProgram {
        let count = ground.atoms.len();
        let open_number =
            |fact: &Fact| ground.atoms.number_of(fact).filter(|&number| !ground.is_certain[number]);
        let mut deriving = vec![Vec::new(); count];
        let mut dependencies = Vec::new();
        for (index, instance) in ground.instances.iter().enumerate() {
            let mut heads = Vec::new();
            instance.visit_conclusions(&|_| false, &mut |fact| heads.extend(open_number(fact)));
            for head in heads.into_iter().unique() {
                deriving[head].push(index);
                visit_reads(instance, &mut |fact, is_positive| {
                    dependencies.extend(open_number(fact).map(|read| Dependency { head, read, is_positive }));
                });
            }
        }
        let split = |is_kept: &dyn Fn(&Dependency) -> bool| {
            components(
                count,
                dependencies.iter().filter(|edge| is_kept(edge)).map(|edge| (edge.head, edge.read)),
            )
        };
        let mut positive = split(&|edge| edge.is_positive);
        let cycle = index_by_member(&split(&|_| true), count);
        let positive_cycle = index_by_member(&positive, count);
        // A preferred atom need not come before the readers in its cycle, since they can read a guess for it.
        let is_cut = |&Dependency { head, read, is_positive }: &Dependency| {
            cycle[head] == cycle[read]
                && !(is_positive && positive_cycle[head] == positive_cycle[read])
                && is_preferred(&ground.atoms[read])
        };
        let rank = index_by_member(&split(&|edge| !is_cut(edge)), count);
        positive.sort_by_key(|members| rank[members[0]]);
        OrderedProgram { ground, deriving, components: positive }
    }

    /// Derives all atoms from the literals of the given ones.
    pub(super) fn evaluate<'b>(
        &self,
        inputs: &[Lit],
        guess: Guesser,
        circuit: &mut Circuit<'b>,
        budget: &Budget,
    ) -> Result<Valuation> {
        let truth = circuit.truth();
        let mut values =
            self.ground.is_certain.iter().map(|is_certain| is_certain.then_some(truth)).collect_vec();
        for (value, &input) in values.iter_mut().zip(inputs) {
            *value = Some(input);
        }
        let mut evaluation = Evaluation {
            program: self,
            circuit,
            budget,
            guess,
            values,
            guessed: Vec::new(),
            derived_so_far: Map::default(),
        };
        let mut conditions = Vec::new();
        let is_open =
            |members: &&Vec<usize>| members[0] >= inputs.len() && !self.ground.is_certain[members[0]];
        for members in self.components.iter().filter(is_open) {
            evaluation.derive(members, &mut conditions)?;
        }
        conditions.extend(evaluation.encode_each(
            self.ground.instances.iter().filter(|instance| !is_normal(instance)),
            World::There,
        )?);
        let Evaluation { values, guessed, circuit, .. } = evaluation;
        let literals = values.into_iter().map(|value| value.unwrap_or(!truth)).collect();
        Ok(Valuation { literals, guessed, is_answer_set: circuit.and(conditions) })
    }
}

/// One evaluation of a program.
struct Evaluation<'e, 'b> {
    program: &'e OrderedProgram,
    circuit: &'e mut Circuit<'b>,
    budget: &'e Budget,
    guess: Guesser<'e>,
    /// The literal of each atom that has been derived or guessed.
    values: Vec<Option<Lit>>,
    guessed: Vec<usize>,
    /// The atoms of the present component, with what the rounds so far have derived of them.
    derived_so_far: Map<usize, Lit>,
}

impl Evaluation<'_, '_> {
    /// Derives the atoms of a positive component, and adds the `conditions` under which their values are
    /// right.
    fn derive(&mut self, members: &[usize], conditions: &mut Vec<Lit>) -> Result<()> {
        let falsehood = !self.circuit.truth();
        self.derived_so_far = members.iter().map(|&member| (member, falsehood)).collect();
        for _ in 0..members.len().min(MAX_UNROLLED_ROUNDS) {
            for &member in members {
                let derived = self.derive_once(member)?;
                self.derived_so_far[&member] = derived;
            }
        }
        // A cycle with more atoms than there were rounds may not have reached its fixpoint.
        if members.len() > MAX_UNROLLED_ROUNDS {
            for &member in members {
                let derived = self.derive_once(member)?;
                conditions.push(self.circuit.equal(derived, self.derived_so_far[&member]));
            }
        }
        for (member, derived) in std::mem::take(&mut self.derived_so_far) {
            let value = *self.values[member].get_or_insert(derived);
            conditions.push(self.circuit.equal(value, derived));
        }
        Ok(())
    }

    /// Returns a literal that says that some instance derives the atom from what has been derived so far.
    fn derive_once(&mut self, number: usize) -> Result<Lit> {
        let OrderedProgram { ground, deriving, .. } = self.program;
        let ways = deriving[number]
            .iter()
            .map(|&index| self.derives(&ground.instances[index], &ground.atoms[number]));
        let ways = ways.try_collect()?;
        Ok(self.circuit.or(ways))
    }

    /// Returns a literal that says that the formula, as a head, forces this atom to be derived.
    fn derives(&mut self, formula: &GroundFormula, atom: &Fact) -> Result<Lit> {
        let mut cases = Vec::new();
        match formula {
            GroundFormula::Atom(fact) if fact == atom => cases.push(self.circuit.truth()),
            GroundFormula::Implies(sides) if concludes(&sides[1], atom) => {
                let conditions = vec![self.encode(&sides[0], World::Here)?, self.derives(&sides[1], atom)?];
                cases.push(self.circuit.and(conditions));
            }
            GroundFormula::All(parts) | GroundFormula::Any(parts) => {
                let (own, others): (Vec<_>, Vec<_>) = parts.iter().partition(|part| concludes(part, atom));
                let is_disjunction = matches!(formula, GroundFormula::Any(_)) && parts.len() > 1;
                for part in own {
                    let mut conditions = vec![self.derives(part, atom)?];
                    if is_disjunction {
                        conditions.push(self.encode(part, World::There)?);
                        conditions.extend(
                            self.encode_each(others.clone(), World::There)?.into_iter().map(|other| !other),
                        );
                    }
                    cases.push(self.circuit.and(conditions));
                }
            }
            _ => {}
        }
        Ok(self.circuit.or(cases))
    }
}

impl<'b> FormulaEncoder<'b> for Evaluation<'_, 'b> {
    fn circuit(&mut self) -> &mut Circuit<'b> {
        self.circuit
    }

    fn budget(&self) -> &Budget {
        self.budget
    }

    fn atom(&mut self, fact: &Fact, world: World) -> Lit {
        let Some(number) = self.program.ground.atoms.number_of(fact) else { return !self.circuit.truth() };
        match self.derived_so_far.get(&number) {
            Some(&derived) if world == World::Here => derived,
            _ => *self.values[number].get_or_insert_with(|| {
                self.guessed.push(number);
                (self.guess)(number, self.circuit)
            }),
        }
    }
}

/// Whether the instance has just an atom for its head, so that deriving that atom makes it hold.
fn is_normal(instance: &GroundFormula) -> bool {
    matches!(instance, GroundFormula::Implies(sides) if matches!(sides[1], GroundFormula::Atom(_)))
}

fn concludes(formula: &GroundFormula, atom: &Fact) -> bool {
    let mut is_found = false;
    formula.visit_conclusions(&|_| false, &mut |fact| is_found |= fact == atom);
    is_found
}

/// Visits the atoms on which it depends what a formula derives, each with whether it has to be derived first.
fn visit_reads(formula: &GroundFormula, visit: &mut impl FnMut(&Fact, bool)) {
    match formula {
        GroundFormula::Implies(sides) => {
            sides[0].visit_positive_atoms(&mut |fact| visit(fact, true));
            sides[0].visit_negated_atoms(&mut |fact| visit(fact, false));
            visit_reads(&sides[1], visit);
        }
        GroundFormula::All(parts) | GroundFormula::Any(parts) => {
            if matches!(formula, GroundFormula::Any(_)) && parts.len() > 1 {
                formula.atoms().into_iter().for_each(|fact| visit(fact, false));
            }
            parts.iter().for_each(|part| visit_reads(part, visit));
        }
        _ => {}
    }
}

/// Returns, for each of `count` nodes, the index of the component that has it.
fn index_by_member(components: &[Vec<usize>], count: usize) -> Vec<usize> {
    let mut indices = vec![0; count];
    for (index, members) in components.iter().enumerate() {
        members.iter().for_each(|&member| indices[member] = index);
    }
    indices
}
