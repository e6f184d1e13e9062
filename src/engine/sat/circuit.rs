//! Boolean circuits of AND gates, in an incremental SAT solver that prefers their inputs false.
//!
//! Each gate is a variable with its defining clauses (Tseitin's encoding). Gates with the same operands are
//! shared, constants are folded, and an OR gate is a negated AND gate.
//!
//! Trusted: a checked refutation of an exact circuit is about the clauses that this file gives for its gates.

use super::solver::ConflictPolicy;
use super::{Lit, SatSolver};
use crate::base::effort::{FIRST_SLICE_CONFLICTS, MAX_CIRCUIT_CONFLICTS, PROPAGATIONS_PER_STEP};
use crate::base::{Budget, Exhausted, Map, Set};
use crate::logic::EvaluationError;

/// Inputs, gates over them, and clauses over both.
pub(crate) struct Circuit<'b> {
    solver: SatSolver<'b>,
    /// The gate for each sorted list of operands. A gate comes after the gates among its operands.
    gates: Map<Vec<Lit>, Lit>,
    truth: Lit,
    is_exact: bool,
    branches_on_gates: bool,
}

impl<'b> Circuit<'b> {
    pub(crate) fn new(budget: &'b Budget) -> Self {
        let mut solver = SatSolver::new(budget);
        // The solver may have the maximum, and stops at the conflict after that.
        solver.set_conflict_policy(ConflictPolicy::Limited { remaining: MAX_CIRCUIT_CONFLICTS + 1 });
        let truth = solver.new_variable();
        solver.add_clause([truth]);
        Circuit { solver, gates: Map::default(), truth, is_exact: false, branches_on_gates: false }
    }

    /// Lifts the limit on conflicts, and stops simplifying gates by what the solver has learnt. A gate then
    /// means the same without the solver, as a checked proof needs.
    pub(crate) fn make_exact(&mut self) {
        self.is_exact = true;
        self.solver.set_conflict_policy(ConflictPolicy::Free);
    }

    /// Lets the solver branch on the gates that are made from now on. Its models then have more true inputs,
    /// but it shows much sooner that two parts of a circuit always agree.
    pub(crate) fn branch_on_gates(&mut self) {
        self.branches_on_gates = true;
    }

    pub(crate) fn gate_count(&self) -> usize {
        self.gates.len()
    }

    /// Returns clauses that assert `output` and define the gates beneath it, each gate only in the directions
    /// in which it is used.
    ///
    /// They let a caller prove that `output` is unsatisfiable without trusting this solver. For `g = a ∧ b`,
    /// a use of `g` gives `g → a` and `g → b`, and a use of `¬g` gives `a ∧ b → g`.
    pub(crate) fn clauses_asserting(&self, output: Lit) -> Vec<Vec<Lit>> {
        // The constant true is a variable too, and needs its unit clause.
        let mut clauses = vec![vec![output], vec![self.truth]];
        let mut needed = Set::from_iter([output]);
        // A gate comes after its operands, so going backwards meets all its uses before the gate itself.
        for (operands, &gate) in self.gates.iter().rev() {
            if needed.contains(&gate) {
                clauses.extend(operands.iter().map(|&operand| vec![!gate, operand]));
                needed.extend(operands);
            }
            if needed.contains(&!gate) {
                clauses.push(complements(operands).chain([gate]).collect());
                needed.extend(complements(operands));
            }
        }
        clauses
    }

    /// Returns the literal that is always true.
    pub(crate) fn truth(&self) -> Lit {
        self.truth
    }

    pub(crate) fn new_input(&mut self) -> Lit {
        self.solver.new_variable_preferring(false)
    }

    pub(crate) fn add_clause(&mut self, clause: Vec<Lit>) {
        self.solver.add_clause(clause);
    }

    /// Returns a literal that is true exactly if all operands are.
    pub(crate) fn and(&mut self, mut operands: Vec<Lit>) -> Lit {
        // An operand that is known to be true in every model is left out.
        operands.retain(|&operand| self.fixed_value(operand) != Some(true));
        operands.sort_unstable();
        operands.dedup();
        // Sorting has put each literal next to its complement.
        let has_complements = operands.windows(2).any(|pair| pair[0] == !pair[1]);
        if has_complements || operands.iter().any(|&operand| self.fixed_value(operand) == Some(false)) {
            return !self.truth;
        }
        match *operands {
            [] => self.truth,
            [operand] => operand,
            _ => *self.gates.entry(operands).or_insert_with_key(|operands| {
                // The operands determine the gate, so the solver never has to branch on it.
                let gate = if self.branches_on_gates {
                    self.solver.new_variable()
                } else {
                    self.solver.new_dependent_variable()
                };
                for &operand in operands {
                    self.solver.add_clause([!gate, operand]);
                }
                self.solver.add_clause(complements(operands).chain([gate]));
                gate
            }),
        }
    }

    /// Returns a literal that is true exactly if some operand is.
    pub(crate) fn or(&mut self, operands: Vec<Lit>) -> Lit {
        !self.and(operands.into_iter().map(|operand| !operand).collect())
    }

    /// Returns a literal that is true exactly if the two have the same value.
    pub(crate) fn equal(&mut self, left: Lit, right: Lit) -> Lit {
        let cases = vec![self.and(vec![left, right]), self.and(vec![!left, !right])];
        self.or(cases)
    }

    /// Returns the value that the literal is known to have in every model. After [`Self::make_exact`] it
    /// tells this only of the two constants, so that no gate depends on what the solver has learnt.
    pub(crate) fn fixed_value(&self, literal: Lit) -> Option<bool> {
        self.solver.fixed_value(literal).filter(|_| !self.is_exact || literal.var() == self.truth.var())
    }

    /// Returns the literals that are known to be true in every model, in the order of their discovery.
    pub(crate) fn fixed_literals(&self) -> &[Lit] {
        self.solver.fixed_literals()
    }

    /// Returns whether the clauses are already known to be unsatisfiable without any assumption.
    pub(crate) fn is_contradictory(&self) -> bool {
        self.solver.is_contradictory()
    }

    /// Returns whether there is a model in which the assumptions hold. Too many conflicts are an overflow.
    pub(crate) fn solve(&mut self, assumptions: &[Lit]) -> Result<bool, EvaluationError> {
        let budget = self.solver.budget();
        budget.spend(self.solver.variable_count() / 16)?;
        if let Some(is_satisfiable) = self.solver.try_solve(assumptions) {
            return Ok(is_satisfiable);
        }
        // This fails if it was the budget that stopped the solver.
        budget.spend(1)?;
        Err(EvaluationError::Overflow)
    }

    /// Like [`Self::solve`], but any number of conflicts may be had, and `turn` pays for the propagations.
    /// That suits a circuit that outlives each turn.
    pub(crate) fn solve_within(&mut self, assumptions: &[Lit], turn: &Budget) -> Result<bool, Exhausted> {
        let mut conflicts = FIRST_SLICE_CONFLICTS;
        loop {
            self.solver.set_conflict_policy(ConflictPolicy::Limited { remaining: conflicts });
            let before = self.solver.propagation_count();
            let outcome = self.solver.try_solve(assumptions);
            let propagations = (self.solver.propagation_count() - before) as usize;
            turn.spend(1 + propagations / PROPAGATIONS_PER_STEP + self.solver.variable_count() / 16)?;
            if let Some(is_satisfiable) = outcome {
                return Ok(is_satisfiable);
            }
            turn.check_time()?;
            conflicts += conflicts / 2;
        }
    }

    /// After `solve` has found a model, returns the literal's value in it.
    pub(crate) fn value(&self, literal: Lit) -> bool {
        self.solver.is_true(literal)
    }

    /// After `solve` has found no model, returns whether the refutation used this assumption.
    pub(crate) fn is_in_core(&self, assumption: Lit) -> bool {
        self.solver.is_in_core(assumption)
    }
}

fn complements(literals: &[Lit]) -> impl Iterator<Item = Lit> {
    literals.iter().map(|&literal| !literal)
}
