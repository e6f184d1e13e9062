//! An incremental SAT solver that pays for its work from a budget.
//!
//! Each decision costs one step. What a conflict costs depends on the solver's [`ConflictPolicy`].

use batsat::{Callbacks, ClauseKind, Lit, Solver, SolverInterface, SolverOpts, lbool};

use crate::base::{Budget, Exhausted};

/// An incremental SAT solver. Its variables are numbered from 0 in the order of their creation.
pub(crate) struct SatSolver<'b> {
    solver: Solver<Meter<'b>>,
    /// batsat takes each clause in a vector, and this one serves for all of them.
    buffer: Vec<Lit>,
}

/// How a solver accounts for its conflicts.
pub(super) enum ConflictPolicy {
    /// A conflict costs 20 steps, and one more for each literal of the learnt clause.
    Charged,
    /// Conflicts cost nothing, but the solver gives up for good once it has had `remaining` more of them.
    Limited { remaining: usize },
    /// Conflicts cost nothing, and there may be any number of them.
    Free,
}

/// The callbacks through which batsat reports its work and learns when to stop.
struct Meter<'b> {
    budget: &'b Budget,
    policy: ConflictPolicy,
    /// The clauses learnt so far, if they are being recorded.
    learnt: Option<Vec<Vec<Lit>>>,
}

impl Callbacks for Meter<'_> {
    fn stop(&self) -> bool {
        matches!(self.policy, ConflictPolicy::Limited { remaining: 0 }) || self.budget.spend(1).is_err()
    }

    fn on_new_clause(&mut self, clause: &[Lit], kind: ClauseKind) {
        let ClauseKind::Learnt = kind else { return };
        match &mut self.policy {
            // If this overdraws the budget, the next decision finds out.
            ConflictPolicy::Charged => _ = self.budget.spend(20 + clause.len()),
            ConflictPolicy::Limited { remaining } => *remaining = remaining.saturating_sub(1),
            ConflictPolicy::Free => {}
        }
        if let Some(learnt) = &mut self.learnt {
            learnt.push(clause.to_vec());
        }
    }
}

impl<'b> SatSolver<'b> {
    /// Makes a solver without clauses, whose conflicts are charged to the budget.
    pub(crate) fn new(budget: &'b Budget) -> Self {
        let meter = Meter { budget, policy: ConflictPolicy::Charged, learnt: None };
        SatSolver { solver: Solver::new(SolverOpts::default(), meter), buffer: Vec::new() }
    }

    pub(super) fn set_conflict_policy(&mut self, policy: ConflictPolicy) {
        self.solver.cb_mut().policy = policy;
    }

    pub(crate) fn budget(&self) -> &'b Budget {
        self.solver.cb().budget
    }

    /// Starts to record the clauses that the solver learns.
    pub(crate) fn record_learnt_clauses(&mut self) {
        self.solver.cb_mut().learnt = Some(Vec::new());
    }

    /// Returns the recorded clauses, in the order in which they were learnt.
    pub(crate) fn learnt_clauses(&self) -> &[Vec<Lit>] {
        self.solver.cb().learnt.as_deref().unwrap_or_default()
    }

    pub(crate) fn new_variable(&mut self) -> Lit {
        Lit::new(self.solver.new_var_default(), true)
    }

    /// Makes a variable to which the solver gives this value whenever it has the choice.
    pub(crate) fn new_variable_preferring(&mut self, value: bool) -> Lit {
        Lit::new(self.solver.new_var(lbool::new(value), true), true)
    }

    /// Makes a variable on which the solver never branches. The other variables must determine its value.
    pub(super) fn new_dependent_variable(&mut self) -> Lit {
        Lit::new(self.solver.new_var(lbool::FALSE, false), true)
    }

    pub(crate) fn add_clause(&mut self, clause: impl IntoIterator<Item = Lit>) {
        self.buffer.clear();
        self.buffer.extend(clause);
        self.solver.add_clause_reuse(&mut self.buffer);
    }

    pub(crate) fn variable_count(&self) -> usize {
        self.solver.num_vars() as usize
    }

    pub(super) fn propagation_count(&self) -> u64 {
        self.solver.num_propagations()
    }

    pub(crate) fn clause_count(&self) -> u64 {
        self.solver.num_clauses()
    }

    /// Returns whether the clauses have a model in which the assumptions hold, or `None` if the solver
    /// stopped before it knew.
    pub(super) fn try_solve(&mut self, assumptions: &[Lit]) -> Option<bool> {
        to_option(self.solver.solve_limited(assumptions))
    }

    /// Returns whether the clauses have a model in which the assumptions hold.
    pub(crate) fn solve(&mut self, assumptions: &[Lit]) -> Result<bool, Exhausted> {
        self.try_solve(assumptions)
            .ok_or_else(|| self.budget().check_time().err().unwrap_or(Exhausted::Steps))
    }

    /// After `solve` has found a model, returns whether the literal is true in it.
    pub(crate) fn is_true(&self, literal: Lit) -> bool {
        self.solver.value_lit(literal) == lbool::TRUE
    }

    /// After `solve` has found no model, returns whether the refutation used this assumption.
    pub(crate) fn is_in_core(&self, assumption: Lit) -> bool {
        self.solver.unsat_core_contains_var(assumption.var())
    }

    /// Returns the value that the literal has in every model, if the solver knows it already.
    pub(crate) fn fixed_value(&self, literal: Lit) -> Option<bool> {
        to_option(self.solver.value_lvl_0(literal))
    }

    /// Returns the literals that are known to be true in every model, in the order of their discovery.
    pub(super) fn fixed_literals(&self) -> &[Lit] {
        self.solver.proved_at_lvl_0()
    }

    /// Returns whether the clauses are already known to be unsatisfiable without any assumption.
    pub(crate) fn is_contradictory(&self) -> bool {
        !self.solver.is_ok()
    }
}

fn to_option(value: lbool) -> Option<bool> {
    (value != lbool::UNDEF).then_some(value == lbool::TRUE)
}

/// Returns the number of the literal's variable.
pub(crate) fn variable_index(literal: Lit) -> usize {
    literal.var().idx() as usize
}

/// Returns a literal of the variable with this number, which [`variable_index`] gives back.
pub(crate) fn literal_of(index: usize, is_positive: bool) -> Lit {
    Lit::new(batsat::Var::unsafe_from_idx(index as u32), is_positive)
}
