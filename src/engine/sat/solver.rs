//! The SAT solver, within a budget.

use batsat::{Callbacks, ClauseKind, Lit, Solver, SolverInterface, SolverOpts, lbool};

use crate::base::{Budget, Exhausted};

/// Makes the solver pay for each decision and each conflict.
pub(crate) struct Meter<'b> {
    pub(crate) budget: &'b Budget,
    /// The clauses that it has learnt, if they are asked for.
    pub(crate) learnt: Option<Vec<Vec<Lit>>>,
}

impl Callbacks for Meter<'_> {
    fn stop(&self) -> bool {
        self.budget.spend(1).is_err()
    }

    fn on_new_clause(&mut self, clause: &[Lit], kind: ClauseKind) {
        if matches!(kind, ClauseKind::Learnt) {
            // The next decision finds out if this was too much.
            _ = self.budget.spend(20 + clause.len());
            self.learnt.iter_mut().for_each(|learnt| learnt.push(clause.to_vec()));
        }
    }
}

pub(crate) type Sat<'b> = Solver<Meter<'b>>;

pub(crate) fn new_solver(budget: &Budget) -> Sat<'_> {
    Solver::new(SolverOpts::default(), Meter { budget, learnt: None })
}

pub(crate) fn is_satisfiable(solver: &mut Sat, assumptions: &[Lit]) -> Result<bool, Exhausted> {
    let answer = solver.solve_limited(assumptions);
    if answer == lbool::UNDEF {
        solver.cb().budget.check_time()?;
        return Err(Exhausted::Steps);
    }
    Ok(answer == lbool::TRUE)
}
