//! The ground clauses found so far, and the SAT solver that holds them.
//!
//! The solver prefers false atoms, so its models have no true atom that they could do without.

use indexmap::map::Entry;
use rustc_hash::FxBuildHasher;
use smallvec::SmallVec;

use super::{ClauseSource, Functor, GroundBank, GroundId, GroundIds, GroundLiteral, INITIAL_CAPACITY};
use crate::base::{Budget, Exhausted, Map, Set};
use crate::engine::sat::{Lit, SatSolver, variable_index};
use crate::proof::{Justification, Lemma};

/// Why a ground clause may be used.
pub(super) enum Origin {
    /// It is a clause of the problem, with these terms for its variables.
    Input(ClauseSource, GroundIds),
    Lemma(Lemma),
    /// Another tableau has it, for this reason.
    Tableau(Justification),
}

/// A clause over the solver's variables.
pub(super) type SatClause = SmallVec<[Lit; 6]>;

/// Ground clauses, as propositional clauses over their atoms.
pub(super) struct GroundClauses<'b> {
    pub(super) solver: SatSolver<'b>,
    /// The variable of each atom. Its number is the atom's index here.
    variables: Map<GroundId, Lit>,
    pub(super) clauses: Map<SatClause, Origin>,
}

impl<'b> GroundClauses<'b> {
    pub(super) fn new(budget: &'b Budget) -> Self {
        Self {
            solver: SatSolver::new(budget),
            variables: Map::with_capacity_and_hasher(INITIAL_CAPACITY, FxBuildHasher),
            clauses: Map::with_capacity_and_hasher(INITIAL_CAPACITY, FxBuildHasher),
        }
    }

    pub(super) fn len(&self) -> usize {
        self.clauses.len()
    }

    /// Returns the literals of the clause at this index.
    pub(super) fn clause(&self, index: usize) -> &[Lit] {
        self.clauses.get_index(index).expect("the clause has been added").0
    }

    pub(super) fn has_atom(&self, atom: GroundId) -> bool {
        self.variables.contains_key(&atom)
    }

    /// Returns the ground literal that a literal of the solver stands for.
    pub(super) fn decode(&self, literal: Lit) -> GroundLiteral {
        GroundLiteral { atom: self.variables.keys()[variable_index(literal)], positive: literal.sign() }
    }

    /// Adds the clause, unless one with the same literals in the same order is there already.
    pub(super) fn add(&mut self, bank: &GroundBank, clause: &[GroundLiteral], origin: Origin) {
        let mut encoded = SatClause::new();
        for &GroundLiteral { atom, positive } in clause {
            // Only `<` is preferred true: that keeps its terms apart, where a false one would let them be
            // equal.
            let new_variable = || self.solver.new_variable_preferring(bank.functor(atom) == Functor::Less);
            encoded.push(*self.variables.entry(atom).or_insert_with(new_variable) ^ !positive);
        }
        if let Entry::Vacant(entry) = self.clauses.entry(encoded) {
            self.solver.add_clause(entry.key().iter().copied());
            entry.insert(origin);
        }
    }

    /// Returns whether the clauses have a propositional model.
    pub(super) fn solve(&mut self) -> Result<bool, Exhausted> {
        self.solver.budget().spend(self.len())?;
        self.solver.solve(&[])
    }

    /// Returns whether the solver knows already that the atom is false in every model.
    pub(super) fn is_known_false(&self, atom: GroundId) -> bool {
        self.variables.get(&atom).is_some_and(|&variable| self.solver.fixed_value(variable) == Some(false))
    }

    /// Returns the literals of the model that `solve` has just found, in the order in which their atoms were
    /// added.
    pub(super) fn model(&self) -> impl Iterator<Item = GroundLiteral> {
        self.variables
            .iter()
            .map(|(&atom, &variable)| GroundLiteral { atom, positive: self.solver.is_true(variable) })
    }

    /// Returns the literals of the last model that the theory has to make true. They are a few interpreted
    /// literals that satisfy every clause which no uninterpreted literal satisfies.
    ///
    /// The solver gives every atom a value, even where no clause depends on it. Passing on all equations and
    /// comparisons would make the theory refute conflicts that do not matter.
    /// *Interpreted* are `=`, `<` and the test for integers. A *precomputed* term is its own value, like
    /// `f(1)`.
    pub(super) fn theory_literals(&self, bank: &GroundBank) -> Vec<GroundLiteral> {
        let is_interpreted: Vec<_> = self.variables.keys().map(|&atom| bank.is_interpreted(atom)).collect();
        let mut chosen = Set::default();
        // The true literals of each clause that has several. They wait until all forced choices are made.
        let mut alternatives = Vec::new();
        for clause in self.clauses.keys() {
            let true_literals = clause.iter().copied().filter(|&literal| self.solver.is_true(literal));
            if true_literals.clone().all(|literal| is_interpreted[variable_index(literal)]) {
                let true_literals: SatClause = true_literals.collect();
                if true_literals.len() == 1 {
                    chosen.extend(true_literals);
                } else {
                    alternatives.push(true_literals);
                }
            }
        }
        // A clause that no chosen literal satisfies yet gets the one that constrains the values least.
        for literals in alternatives {
            if !literals.iter().any(|literal| chosen.contains(literal)) {
                chosen.extend(
                    literals.into_iter().min_by_key(|&literal| difficulty(bank, self.decode(literal))),
                );
            }
        }
        // Lemmas have settled the literals on precomputed terms. A comparison still orders its terms among
        // the rest.
        let is_needed = |literal: &GroundLiteral| {
            let (predicate, arguments) = bank.decompose(literal.atom);
            predicate == Functor::Less || !arguments.iter().all(|&term| bank.is_precomputed(term))
        };
        chosen.into_iter().map(|literal| self.decode(literal)).filter(is_needed).collect()
    }
}

/// Ranks an interpreted literal by how much it constrains the values: `s ≠ t` least, and `s = t` most.
fn difficulty(bank: &GroundBank, literal: GroundLiteral) -> u8 {
    match (bank.functor(literal.atom), literal.positive) {
        (Functor::Equal, false) => 0,
        (Functor::Integer, true) => 1,
        (Functor::Less, _) => 2,
        (Functor::Integer, false) => 3,
        _ => 4,
    }
}
