//! Refutes ground clauses with the SAT solver, and turns its learnt clauses into a proof.
//!
//! Each learnt clause follows from the clauses before it by unit propagation, which gives its resolution
//! steps.

use itertools::Itertools;

use super::Refutation;
use crate::base::Budget;
use crate::engine::sat::{SatSolver, variable_index};
use crate::proof::{Deduction, Instance};

/// Returns a tableau in cut normal form, if the instances are propositionally unsatisfiable. Different atoms
/// are independent here: `a = b` and `p(a)` do not give `p(b)` unless a lemma among the instances says so.
///
/// In cut normal form, each inner node splits on `¬A ∨ A`, and the instances are at the leaves.
pub(crate) fn refute_ground(instances: impl IntoIterator<Item = Instance>, budget: &Budget) -> Refutation {
    let mut deduction = Deduction::default();
    let mut steps = instances.into_iter().map(|instance| deduction.add_input(instance)).collect_vec();
    let mut solver = SatSolver::new(budget);
    solver.record_learnt_clauses();
    let variables = deduction.atoms.iter().map(|_| solver.new_variable()).collect_vec();
    for step in &deduction.steps {
        // `^` complements the variable if the literal is negative.
        solver.add_clause(step.clause.iter().map(|&(atom, positive)| variables[atom] ^ !positive));
    }
    if solver.solve(&[])? {
        return Ok(None);
    }
    // The solver gives no proof, so each clause that it has learnt is derived again by resolution.
    for learnt in solver.learnt_clauses() {
        budget.spend(steps.len())?;
        let clause = learnt.iter().map(|&literal| (variable_index(literal), literal.sign())).collect_vec();
        steps.extend(deduction.derive(&clause, &steps));
    }
    // The empty clause follows from all of them by unit propagation.
    Ok(deduction.derive(&[], &steps).map(|last| deduction.cut_normal_form(last)))
}
