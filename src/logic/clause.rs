//! Clauses, and the set of them that a problem consists of.

use super::Symbol;
use super::clausify::Clausifier;
use super::formula::{Formula, Literal};
use super::term::Term;
use crate::base::{Map, Set};

/// A disjunction of literals. Its variables are universally quantified, and indexed from zero.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Clause {
    literals: Vec<Literal>,
    variables: usize,
}

impl Clause {
    pub(crate) fn new(mut literals: Vec<Literal>) -> Clause {
        let mut variables = Set::default();
        for term in literals.iter().flat_map(|literal| &literal.atom.arguments) {
            term.collect_variables(&mut variables);
        }
        if !variables.is_empty() {
            let mut renumber = |term: &Term| match term {
                Term::Variable(variable) => {
                    let index = variables.get_index_of(variable)? as u32;
                    Some(Term::Variable(Symbol::numbered(variable.name.clone(), index)))
                }
                _ => None,
            };
            literals = literals.iter().map(|literal| literal.replace(&mut renumber)).collect();
        }
        Clause { literals, variables: variables.len() }
    }

    pub(crate) fn literals(&self) -> &[Literal] {
        &self.literals
    }

    /// Its literals with these terms for its variables.
    pub(crate) fn instance(&self, terms: &[Term]) -> impl Iterator<Item = Literal> {
        self.literals.iter().map(|literal| {
            literal.replace(&mut |term| match term {
                Term::Variable(variable) => terms.get(variable.serial() as usize).cloned(),
                _ => None,
            })
        })
    }

    /// How many variables it has.
    pub(crate) fn variables(&self) -> usize {
        self.variables
    }
}

/// The label of the formula that a clause came from. What it stands for is up to who adds the formula.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Group(pub(crate) usize);

/// The clauses of some sentences. No two sentences share a Skolem function or a defined predicate,
/// so the clauses of any groups are satisfiable exactly if their sentences are.
#[derive(Clone, Default)]
pub(crate) struct ClauseSet {
    clauses: Vec<(Clause, Group)>,
    /// For a clause that has been strengthened, the groups of the clauses that did it.
    helpers: Map<usize, Set<Group>>,
    last_index: u32,
    universe: Universe,
}

/// What variables range over, and so which lemmas hold.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Universe {
    /// clingo's ground terms, with their order and arithmetic.
    #[default]
    Terms,
    /// Any set that is not empty. Nothing but equality has a fixed meaning.
    Any,
}

impl ClauseSet {
    pub(crate) fn over(universe: Universe) -> ClauseSet {
        ClauseSet { universe, ..ClauseSet::default() }
    }

    /// A set without clauses, whose new symbols will differ from this one's.
    pub(crate) fn emptied(&self) -> ClauseSet {
        ClauseSet { last_index: self.last_index, ..ClauseSet::over(self.universe) }
    }

    /// Makes its new symbols differ from the other's too.
    pub(crate) fn avoid(&mut self, other: &ClauseSet) {
        self.last_index = self.last_index.max(other.last_index);
    }

    /// The groups that the clause at this place follows from.
    pub(crate) fn groups_behind(&self, place: usize) -> impl Iterator<Item = Group> {
        self.helpers.get(&place).into_iter().flatten().copied().chain([self.clauses[place].1])
    }

    pub(crate) fn universe(&self) -> Universe {
        self.universe
    }

    /// The greatest index that a Skolem function or a defined predicate has.
    pub(super) fn last_index(&mut self) -> &mut u32 {
        &mut self.last_index
    }

    pub(crate) fn push(&mut self, clause: Clause, group: Group) {
        self.clauses.push((clause, group));
    }

    /// Drops a literal from a clause, if an instance of a clause in the set shows that it can go: one
    /// that has only the other literals, and perhaps the complement of this one.
    pub(crate) fn strengthen(&mut self, place: usize, literal: usize, by: usize, terms: &[Term]) -> bool {
        let mut rest = self.clauses[place].0.literals.clone();
        let complement = !rest.remove(literal);
        let follows = self.clauses[by].0.instance(terms).all(|own| own == complement || rest.contains(&own));
        if follows {
            self.clauses[place].0 = Clause::new(rest);
            let helpers: Vec<Group> = self.groups_behind(by).collect();
            self.helpers.entry(place).or_default().extend(helpers);
        }
        follows
    }

    pub(crate) fn add(&mut self, sentence: &Formula, group: Group) {
        let sentence = sentence.normalized(&mut self.last_index);
        let mut emit = |clause| self.clauses.push((clause, group));
        Clausifier { last_index: &mut self.last_index, emit: &mut emit }.sentence(sentence);
    }

    pub(crate) fn clauses(&self) -> &[(Clause, Group)] {
        &self.clauses
    }
}
