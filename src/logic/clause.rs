//! Clauses, and the set of clauses that a prover is asked to refute.
//!
//! Each clause carries the label of the sentence that it came from, so that a proof can be confined to some
//! premises, and can tell which of them it used.
//!
//! Trusted: the checker takes its input clauses, their instances and their groups from here.

use super::clausify::Clausifier;
use super::{Formula, Literal, Symbol, Term};
use crate::base::{Map, Set};

/// A disjunction of literals. Its variables are universally quantified, and have the serial numbers 0, 1, …
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Clause {
    literals: Vec<Literal>,
    variable_count: usize,
}

impl Clause {
    /// Builds a clause, and numbers its variables in the order of their first occurrences.
    pub(crate) fn new(mut literals: Vec<Literal>) -> Clause {
        let mut variables = Set::default();
        for term in literals.iter().flat_map(|literal| &literal.atom.arguments) {
            term.collect_variables(&mut variables);
        }
        if !variables.is_empty() {
            let mut renumber = |term: &Term| {
                let (index, variable) = variables.get_full(term.as_variable()?)?;
                Some(Term::Variable(Symbol::numbered(variable.name.clone(), index as u32)))
            };
            for literal in &mut literals {
                *literal = literal.replace(&mut renumber);
            }
        }
        Clause { literals, variable_count: variables.len() }
    }

    pub(crate) fn literals(&self) -> &[Literal] {
        &self.literals
    }

    /// Returns the literals, with `terms[i]` in the place of variable number `i`.
    pub(crate) fn instantiate(&self, terms: &[Term]) -> impl Iterator<Item = Literal> {
        let mut value_of = |term: &Term| terms.get(term.as_variable()?.serial() as usize).cloned();
        self.literals.iter().map(move |literal| literal.replace(&mut value_of))
    }

    pub(crate) fn variable_count(&self) -> usize {
        self.variable_count
    }
}

/// The label of the sentence that a clause came from. The code that adds the sentence decides what the
/// number stands for, such as a rule of a program or one side of an entailment.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Group(pub(crate) usize);

/// The clauses of some sentences. No two sentences share a Skolem function or a defined predicate, so the
/// clauses of any groups are satisfiable exactly if their sentences are.
#[derive(Clone, Default)]
pub(crate) struct ClauseSet {
    clauses: Vec<(Clause, Group)>,
    /// For the index of each clause that has been strengthened, the groups that were used for that.
    strengthened_by: Map<usize, Set<Group>>,
    /// The last serial number that a new variable, Skolem function or defined predicate has got.
    pub(super) last_serial: u32,
    universe: Universe,
}

/// What variables range over, and so which lemmas a proof may use.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Universe {
    /// clingo's ground terms, with their order and arithmetic.
    #[default]
    Terms,
    /// Any set that is not empty. Nothing but equality has a fixed meaning.
    Any,
}

impl ClauseSet {
    /// Returns an empty set, whose variables range over `universe`.
    pub(crate) fn with_universe(universe: Universe) -> Self {
        Self { universe, ..Self::default() }
    }

    /// Returns an empty set over the same universe, whose new symbols will differ from those of this set.
    pub(crate) fn without_clauses(&self) -> Self {
        Self { last_serial: self.last_serial, ..Self::with_universe(self.universe) }
    }

    /// Makes the symbols that this set creates later differ from those that `other` has created.
    pub(crate) fn avoid_symbols_of(&mut self, other: &Self) {
        self.last_serial = self.last_serial.max(other.last_serial);
    }

    /// Returns the groups that the clause at `index` follows from: those that strengthened it, and its own.
    pub(crate) fn supporting_groups(&self, index: usize) -> impl Iterator<Item = Group> {
        self.strengthened_by.get(&index).into_iter().flatten().copied().chain([self.clauses[index].1])
    }

    pub(crate) fn universe(&self) -> Universe {
        self.universe
    }

    /// Adds a clause as it is.
    pub(crate) fn push(&mut self, clause: Clause, group: Group) {
        self.clauses.push((clause, group));
    }

    /// Drops the literal at `position` from the clause at index `target`, if the clause at index `premise`
    /// shows that it can go. Returns whether it was dropped.
    ///
    /// The instance of the premise with `terms` may have only the target's other literals, and the
    /// complement of the dropped one. So `¬p(X) ∨ q(X)` with `a` for `X` turns `p(a) ∨ q(a)` into `q(a)`.
    ///
    /// This is subsumption resolution, which preprocessing proposes. It is tested again here, since the
    /// checker takes the shortened clause as an input.
    pub(crate) fn strengthen(
        &mut self,
        target: usize,
        position: usize,
        premise: usize,
        terms: &[Term],
    ) -> bool {
        let mut rest = self.clauses[target].0.literals.clone();
        let complement = !rest.remove(position);
        let is_allowed = |literal| literal == complement || rest.contains(&literal);
        let follows = self.clauses[premise].0.instantiate(terms).all(is_allowed);
        if follows {
            self.clauses[target].0 = Clause::new(rest);
            // A proof that uses the shorter clause also rests on the premise's groups, the labels of its
            // sentences.
            let groups = Vec::from_iter(self.supporting_groups(premise));
            self.strengthened_by.entry(target).or_default().extend(groups);
        }
        follows
    }

    /// Converts `sentence` to clauses, and adds them under the label `group`.
    pub(crate) fn add(&mut self, sentence: &Formula, group: Group) {
        let sentence = sentence.normalize(&mut self.last_serial);
        let emit = &mut |clause| self.clauses.push((clause, group));
        Clausifier { last_serial: &mut self.last_serial, emit }.emit_sentence(sentence);
    }

    pub(crate) fn clauses(&self) -> &[(Clause, Group)] {
        &self.clauses
    }
}
