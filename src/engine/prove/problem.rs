//! A first-order problem in clause form, as all provers get it.

use super::clausal::{Bindings, Lit, Overlap, Symbol, Terms, overlap};
use crate::logic::{Clause, ClauseSet, Group, Term};
use crate::proof::{Instance, Reason};

pub(crate) struct Problem {
    /// What proofs are checked against. Preprocessing keeps it equivalent to the input.
    pub(super) clauses: ClauseSet,
    pub(super) terms: Terms,
    /// The clauses that a proof may need.
    pub(super) inputs: Vec<Input>,
    /// For a local proof, a bit for each side that alone has the symbol. Otherwise it is empty.
    pub(super) colours: Vec<u8>,
}

pub(super) struct Input {
    pub(super) literals: Vec<Lit>,
    pub(super) place: usize,
    pub(super) is_goal: bool,
}

impl Problem {
    pub(crate) fn new(clauses: ClauseSet, is_goal: impl Fn(Group) -> bool) -> Problem {
        let mut terms = Terms::default();
        let input = |(place, (clause, group)): (usize, &(_, Group))| {
            Some(Input { literals: terms.intern_clause(clause)?, place, is_goal: is_goal(*group) })
        };
        let inputs = clauses.clauses().iter().enumerate().filter_map(input).collect();
        Problem { clauses, terms, inputs, colours: Vec::new() }
    }

    pub(crate) fn clauses(&self) -> &ClauseSet {
        &self.clauses
    }

    /// Makes resolution look for a local proof, for groups that are on side 0 or side 1.
    pub(crate) fn colour(&mut self, side_of: impl Fn(Group) -> usize) {
        let mut users = vec![0; self.terms.symbols().len()];
        for input in &self.inputs {
            let side = 1 << side_of(self.group(input));
            input.literals.iter().for_each(|lit| {
                self.terms.walk(lit.atom, &mut |term| users[self.terms.symbol(term).0 as usize] |= side)
            });
        }
        users[Symbol::EQUAL.0 as usize] = 0;
        self.colours = users.into_iter().map(|sides| sides % 0b11).collect();
    }

    /// An instance of an admitted clause that has only literals of this one.
    pub(crate) fn subsuming(&self, instance: &Instance, admits: impl Fn(Group) -> bool) -> Option<Instance> {
        let (mut terms, mut bindings) = (self.terms.clone(), Bindings::default());
        let literals = terms.intern_clause(&Clause::new(instance.literals.clone()))?;
        let subsumes = |input: &&Input| {
            overlap(&terms, &mut bindings, &input.literals, &literals).0 == Some(Overlap::Subsumes)
        };
        let place = self.inputs.iter().filter(|input| admits(self.group(input))).find(subsumes)?.place;
        let variables = 0..self.clauses.clauses()[place].0.variables() as u32;
        Some(self.instance(place, variables.map(|variable| terms.term(bindings.matched(variable))).collect()))
    }

    pub(super) fn literals(&self) -> impl Iterator<Item = &Lit> {
        self.inputs.iter().flat_map(|input| &input.literals)
    }

    pub(super) fn asserts_equations(&self) -> bool {
        self.literals().any(|lit| lit.positive && self.terms.symbol(lit.atom) == Symbol::EQUAL)
    }

    pub(super) fn group(&self, input: &Input) -> Group {
        self.clauses.clauses()[input.place].1
    }

    pub(super) fn instance(&self, place: usize, terms: Vec<Term>) -> Instance {
        let (clause, group) = &self.clauses.clauses()[place];
        Instance {
            literals: clause.instance(&terms).collect(),
            reason: Reason::Input { clause: place, group: *group, terms },
        }
    }
}
