//! Gates and clauses in an incremental SAT solver that prefers its inputs false.

use batsat::{Callbacks, ClauseKind, Lit, Solver, SolverInterface, SolverOpts, lbool};

use crate::base::{Budget, Map, Set};
use crate::logic::Unjudged;

/// A real difference takes a handful of conflicts. After this many, another guess is the better bet.
const MOST_CONFLICTS: usize = 2000;

pub(crate) struct Circuit<'b> {
    solver: Solver<Patience<'b>>,
    conjunctions: Map<Vec<Lit>, Lit>,
    truth: Lit,
}

struct Patience<'b> {
    budget: &'b Budget,
    conflicts: usize,
    /// Whether the solver never gives up, and no gate is simplified by what it has learnt.
    is_exact: bool,
}

impl Callbacks for Patience<'_> {
    fn on_new_clause(&mut self, _: &[Lit], kind: ClauseKind) {
        self.conflicts += usize::from(matches!(kind, ClauseKind::Learnt));
    }

    fn stop(&self) -> bool {
        !self.is_exact && self.conflicts > MOST_CONFLICTS || self.budget.spend(1).is_err()
    }
}

impl<'b> Circuit<'b> {
    pub(crate) fn new(budget: &'b Budget) -> Circuit<'b> {
        let mut solver =
            Solver::new(SolverOpts::default(), Patience { budget, conflicts: 0, is_exact: false });
        let truth = Lit::new(solver.new_var_default(), true);
        solver.add_clause_reuse(&mut vec![truth]);
        Circuit { solver, conjunctions: Map::default(), truth }
    }

    pub(crate) fn make_exact(&mut self) {
        self.solver.cb_mut().is_exact = true;
    }

    /// That the literal is true, and what the gates beneath it mean.
    pub(crate) fn clauses_for(&self, claim: Lit) -> Vec<Vec<Lit>> {
        let (mut clauses, mut needed) = (vec![vec![claim], vec![self.truth]], Set::from_iter([claim]));
        for (parts, &gate) in self.conjunctions.iter().rev() {
            if needed.contains(&gate) {
                clauses.extend(parts.iter().map(|&part| vec![!gate, part]));
                needed.extend(parts);
            }
            if needed.contains(&!gate) {
                clauses.push(parts.iter().map(|&part| !part).chain([gate]).collect());
                needed.extend(parts.iter().map(|&part| !part));
            }
        }
        clauses
    }

    pub(crate) fn truth(&self) -> Lit {
        self.truth
    }

    pub(crate) fn input(&mut self) -> Lit {
        Lit::new(self.solver.new_var(lbool::FALSE, true), true)
    }

    pub(crate) fn require(&mut self, mut clause: Vec<Lit>) {
        self.solver.add_clause_reuse(&mut clause);
    }

    pub(crate) fn all(&mut self, mut parts: Vec<Lit>) -> Lit {
        parts.retain(|&part| self.fixed(part) != Some(true));
        parts.sort_unstable();
        parts.dedup();
        let clashes = parts.windows(2).any(|pair| pair[0] == !pair[1]);
        match *parts {
            _ if clashes || parts.iter().any(|&part| self.fixed(part) == Some(false)) => !self.truth,
            [] => self.truth,
            [only] => only,
            _ => self.conjunctions.get(&parts).copied().unwrap_or_else(|| self.define(parts)),
        }
    }

    pub(crate) fn any(&mut self, parts: Vec<Lit>) -> Lit {
        !self.all(parts.into_iter().map(|part| !part).collect())
    }

    /// The inputs decide every gate, so the solver never branches on one.
    fn define(&mut self, parts: Vec<Lit>) -> Lit {
        let gate = Lit::new(self.solver.new_var(lbool::FALSE, false), true);
        parts.iter().for_each(|&part| self.require(vec![!gate, part]));
        self.require(parts.iter().map(|&part| !part).chain([gate]).collect());
        self.conjunctions.insert(parts, gate);
        gate
    }

    /// The value that the literal is known to have in every model.
    pub(crate) fn fixed(&self, literal: Lit) -> Option<bool> {
        let value = self.solver.value_lvl_0(literal);
        let is_usable = !self.solver.cb().is_exact || literal.var() == self.truth.var();
        (is_usable && value != lbool::UNDEF).then(|| value == lbool::TRUE)
    }

    /// The literals that are known to be true in every model, in the order of their discovery.
    pub(crate) fn forced(&self) -> &[Lit] {
        self.solver.proved_at_lvl_0()
    }

    pub(crate) fn is_contradictory(&self) -> bool {
        !self.solver.is_ok()
    }

    pub(crate) fn solve(&mut self, assumptions: &[Lit]) -> Result<bool, Unjudged> {
        let budget = self.solver.cb().budget;
        budget.spend(self.solver.num_vars() as usize / 16)?;
        let result = self.solver.solve_limited(assumptions);
        if result == lbool::UNDEF {
            budget.spend(1)?;
            return Err(Unjudged::Overflow);
        }
        Ok(result == lbool::TRUE)
    }

    /// After a successful `solve`: the literal's value in the model.
    pub(crate) fn value(&self, literal: Lit) -> bool {
        self.solver.value_lit(literal) == lbool::TRUE
    }

    /// After a failed `solve`: whether the assumption had a part in it.
    pub(crate) fn blames(&self, assumption: Lit) -> bool {
        self.solver.unsat_core_contains_var(assumption.var())
    }
}
