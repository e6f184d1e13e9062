//! Circuits over ground rules, for callers that also need a checked proof of unsatisfiability.
//!
//! Trusted: forgetting without variables takes the refuted clauses to say what the circuit says.

use bumpalo::Bump;

use super::ht_circuit::{AtomLiterals, HtCircuit, ModelRole};
use crate::asp::semantics::{Fact, GroundFormula, Visibility, World};
use crate::base::Budget;
use crate::engine::prove::refute_ground;
use crate::engine::sat::{Circuit, Lit};
use crate::logic::{Clause, ClauseSet, EvaluationError, Group, Literal, Predicate, Universe};
use crate::proof::{Instance, Justification, check};

/// A circuit of which no output is ever required to be true, so each literal means just what its gates say.
pub(crate) struct ExactCircuit<'g>(HtCircuit<'g>);

impl<'g> ExactCircuit<'g> {
    pub(crate) fn new(budget: &'g Budget) -> Self {
        // With every predicate visible, the pair of interpretations is a single one.
        let mut ht = HtCircuit::new(&|_| Visibility::Everywhere, budget);
        ht.circuit.make_exact();
        Self(ht)
    }

    /// Returns the circuit, to add gates to. A clause that is added to it has no part in a refutation.
    pub(crate) fn gates(&mut self) -> &mut Circuit<'g> {
        &mut self.0.circuit
    }

    pub(crate) fn constant(&self, truth: bool) -> Lit {
        self.0.circuit.truth() ^ !truth
    }

    /// Returns `count` new inputs.
    pub(crate) fn inputs(&mut self, count: usize) -> Vec<Lit> {
        (0..count).map(|_| self.0.circuit.new_input()).collect()
    }

    /// Returns the conjunction of the parts.
    pub(crate) fn all(&mut self, parts: Vec<Lit>) -> Lit {
        self.0.circuit.and(parts)
    }

    /// Returns the disjunction of the parts.
    pub(crate) fn any(&mut self, parts: Vec<Lit>) -> Lit {
        self.0.circuit.or(parts)
    }

    /// Returns a literal that is true exactly if the rules hold in an interpretation of here-and-there.
    /// `atoms` gives it: each atom of the rules, with the literals for its truth here and there. It replaces
    /// the atoms of the last call, so that one circuit can test the rules on many interpretations.
    pub(crate) fn rules_hold<'f>(
        &mut self,
        rules: &[GroundFormula],
        atoms: impl Iterator<Item = (&'f Fact, (Lit, Lit))>,
    ) -> Result<Lit, EvaluationError> {
        // Encoding reads only `here` and `there`, so `gap` is a dummy, and both roles get the same literals.
        let gap = self.constant(false);
        self.0.atoms = atoms
            .map(|(fact, (here, there))| (fact.clone(), [AtomLiterals { here, there, gap }; 2]))
            .collect();
        let conjuncts = self.0.encode_each(rules, ModelRole::Satisfying, World::Here)?;
        Ok(self.all(conjuncts))
    }

    /// Whether the assumptions can all be true.
    pub(crate) fn solve(&mut self, assumptions: &[Lit]) -> Result<bool, EvaluationError> {
        self.0.circuit.solve(assumptions)
    }

    /// Returns the literal's value in the model of the last successful [`Self::solve`].
    pub(crate) fn value(&self, literal: Lit) -> bool {
        self.0.circuit.value(literal)
    }

    /// Whether the checker accepts a proof that `output` is never true. The circuit's clauses are refuted
    /// anew, this time with a proof, so that a verdict does not rest on the SAT solver.
    pub(crate) fn is_refuted(&self, output: Lit) -> Result<bool, EvaluationError> {
        let mut clauses = ClauseSet::with_universe(Universe::Any);
        let mut instances = Vec::new();
        // The checker reads first-order clauses, so each SAT variable becomes a predicate without arguments.
        let to_logic = |literal: &Lit| Literal {
            positive: literal.sign(),
            ..Literal::new(Predicate::Defined(literal.var().idx()), Vec::new())
        };
        for clause in self.0.circuit.clauses_asserting(output) {
            let reason = Justification::Input { clause: instances.len(), group: Group(0), terms: Vec::new() };
            instances.push(Instance { literals: clause.iter().map(to_logic).collect(), reason });
            clauses.push(Clause::new(clause.iter().map(to_logic).collect()), Group(0));
        }
        let Some(owned_tableau) = refute_ground(instances, self.0.budget)? else { return Ok(false) };
        // `|_| true` lets the proof use the clauses of every group.
        Ok(check(owned_tableau.into_tableau(&Bump::new()), &[&clauses], &|_| true).is_ok())
    }
}
