//! Refutations of ground clauses.

use batsat::{Lit, SolverInterface, Var};

use crate::base::{Budget, Exhausted};
use crate::engine::sat::{is_satisfiable, new_solver};
use crate::proof::{Deduction, Instance, Outline};

/// A tableau in cut normal form, if the instances are unsatisfiable with their atoms taken as they stand.
///
/// Each clause that the SAT solver learns follows from the earlier ones by unit propagation.
pub(crate) fn refute_ground(
    instances: impl IntoIterator<Item = Instance>,
    budget: &Budget,
) -> Result<Option<Outline>, Exhausted> {
    let mut deduction = Deduction::default();
    let mut steps: Vec<usize> = instances.into_iter().map(|instance| deduction.input(instance)).collect();
    let mut solver = new_solver(budget);
    solver.cb_mut().learnt = Some(Vec::new());
    let variables: Vec<Var> = deduction.atoms.iter().map(|_| solver.new_var_default()).collect();
    for step in &deduction.steps {
        solver.add_clause_reuse(
            &mut step.clause.iter().map(|&(atom, sign)| Lit::new(variables[atom], sign)).collect(),
        );
    }
    if is_satisfiable(&mut solver, &[])? {
        return Ok(None);
    }
    for learnt in solver.cb_mut().learnt.take().into_iter().flatten() {
        budget.spend(steps.len())?;
        let clause: Vec<_> = learnt.iter().map(|lit| (lit.var().idx() as usize, lit.sign())).collect();
        let step = deduction.derive(&clause, &steps);
        steps.extend(step);
    }
    Ok(deduction.derive(&[], &steps).map(|last| deduction.cut_normal_form(last)))
}
