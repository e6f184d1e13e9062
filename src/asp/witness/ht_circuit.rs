//! Encodes ground formulas as circuits over the atoms of a pair of here-and-there interpretations.
//!
//! The two interpretations agree as far as their predicates are visible. A search for a single one makes
//! every predicate visible, so that the two coincide.
//!
//! Trusted: forgetting without variables takes these circuits to say what the ground rules say.

use std::slice;

use super::formula_circuit::FormulaEncoder;
use crate::asp::semantics::{Fact, GroundFormula, Visibility, World};
use crate::asp::syntax::Predicate;
use crate::base::{Budget, Map};
use crate::engine::sat::Circuit;
use crate::engine::sat::Lit;
use crate::logic::EvaluationError;

/// One of the two interpretations of the pair.
#[derive(Clone, Copy)]
pub(super) enum ModelRole {
    /// The one that satisfies the program.
    Satisfying,
    /// The one that violates the suspect rule.
    Falsifying,
}

/// The literals that give the truth values of one atom in one interpretation.
#[derive(Clone, Copy)]
pub(super) struct AtomLiterals {
    pub(super) here: Lit,
    pub(super) there: Lit,
    /// Says that the atom is true there but not here. This is an input and `here` is not, so that false
    /// inputs make a small and total model.
    pub(super) gap: Lit,
}

/// A circuit, and the atoms that its inputs stand for.
pub(super) struct HtCircuit<'a> {
    pub(super) circuit: Circuit<'a>,
    /// The literals of each atom that some formula has mentioned, indexed by [`ModelRole`].
    pub(super) atoms: Map<Fact, [AtomLiterals; 2]>,
    /// If this is assumed, here and there agree.
    pub(super) total: Lit,
    visibility: &'a dyn Fn(&Predicate) -> Visibility,
    pub(super) budget: &'a Budget,
}

impl<'a> HtCircuit<'a> {
    pub(super) fn new(visibility: &'a dyn Fn(&Predicate) -> Visibility, budget: &'a Budget) -> Self {
        let mut circuit = Circuit::new(budget);
        Self { total: circuit.new_input(), circuit, atoms: Map::default(), visibility, budget }
    }

    /// Returns the truth value that the atom is known to have there, if it is the same in both
    /// interpretations.
    pub(super) fn known_value(&self, fact: &Fact) -> Option<bool> {
        let [satisfying, falsifying] = self.atoms.get(fact)?.map(|atom| self.circuit.fixed_value(atom.there));
        satisfying.filter(|_| satisfying == falsifying)
    }

    /// Requires the formula to hold in both worlds of one interpretation, whenever `selector` is true.
    pub(super) fn require(
        &mut self,
        formula: &GroundFormula,
        role: ModelRole,
        selector: Lit,
    ) -> Result<(), EvaluationError> {
        for world in [World::There, World::Here] {
            let mut clause = vec![!selector];
            // A rule is one clause in each world, and needs no gates for its body and its head.
            if let GroundFormula::Implies(sides) = formula {
                let [body, head] = &**sides;
                let conjuncts =
                    if let GroundFormula::All(parts) = body { parts } else { slice::from_ref(body) };
                let disjuncts =
                    if let GroundFormula::Any(parts) = head { parts } else { slice::from_ref(head) };
                for conjunct in conjuncts {
                    clause.push(!self.encode(conjunct, role, world)?);
                }
                clause.extend(self.encode_each(disjuncts, role, world)?);
            } else {
                clause.push(self.encode(formula, role, world)?);
            }
            self.circuit.add_clause(clause);
        }
        Ok(())
    }

    /// Returns a literal that says that the formula holds in one world of one interpretation.
    pub(super) fn encode(
        &mut self,
        formula: &GroundFormula,
        role: ModelRole,
        world: World,
    ) -> Result<Lit, EvaluationError> {
        InRole { pair: self, role }.encode(formula, world)
    }

    pub(super) fn encode_each(
        &mut self,
        formulas: &[GroundFormula],
        role: ModelRole,
        world: World,
    ) -> Result<Vec<Lit>, EvaluationError> {
        formulas.iter().map(|formula| self.encode(formula, role, world)).collect()
    }

    /// Returns the literals of an atom, and makes them at its first mention. A new `-p` is made to exclude
    /// `p`.
    fn atom(&mut self, fact: &Fact) -> [AtomLiterals; 2] {
        if let Some(&pair) = self.atoms.get(fact) {
            return pair;
        }
        let there = self.circuit.new_input();
        let satisfying = self.with_new_gap(there);
        let pair = [satisfying, self.falsifying_copy(satisfying, (self.visibility)(&fact.predicate()))];
        self.atoms.insert(fact.clone(), pair);
        if let Some(opposite) = fact.positive_counterpart() {
            for (atom, opposite) in pair.into_iter().zip(self.atom(&opposite)) {
                self.circuit.add_clause(vec![!atom.there, !opposite.there]);
            }
        }
        pair
    }

    /// Returns the literals of an atom whose truth there is `there`. Its truth here comes from a new input,
    /// the *gap*, which makes it false here though true there. Assuming `self.total` closes all gaps.
    fn with_new_gap(&mut self, there: Lit) -> AtomLiterals {
        let gap = self.circuit.new_input();
        self.circuit.add_clause(vec![!gap, there]);
        self.circuit.add_clause(vec![!gap, !self.total]);
        AtomLiterals { there, gap, here: self.circuit.and(vec![there, !gap]) }
    }

    /// Returns an atom's literals in the interpretation that is to violate a rule, given those in the one
    /// that is to satisfy the program.
    ///
    /// The two may differ only in ways that no rule which respects `visibility` can object to. A hidden atom
    /// is free, and any other agrees there. An atom that may stand in a head cannot be lost here, and one
    /// that may stand in a positive body cannot be gained.
    fn falsifying_copy(&mut self, satisfying: AtomLiterals, visibility: Visibility) -> AtomLiterals {
        let there = match visibility {
            Visibility::Everywhere => return satisfying,
            Visibility::Hidden => self.circuit.new_input(),
            _ => satisfying.there,
        };
        let falsifying = self.with_new_gap(there);
        if visibility.allows_head() {
            self.circuit.add_clause(vec![!satisfying.here, falsifying.here]);
        }
        if visibility.allows_positive_body() {
            self.circuit.add_clause(vec![!falsifying.here, satisfying.here]);
        }
        falsifying
    }
}

/// One interpretation of the pair, as the atoms that a formula is encoded over.
struct InRole<'p, 'a> {
    pair: &'p mut HtCircuit<'a>,
    role: ModelRole,
}

impl<'a> FormulaEncoder<'a> for InRole<'_, 'a> {
    fn circuit(&mut self) -> &mut Circuit<'a> {
        &mut self.pair.circuit
    }

    fn budget(&self) -> &Budget {
        self.pair.budget
    }

    fn atom(&mut self, fact: &Fact, world: World) -> Lit {
        let atom = self.pair.atom(fact)[self.role as usize];
        if world == World::Here { atom.here } else { atom.there }
    }
}
