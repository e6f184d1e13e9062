//! Shrinks unsatisfiable ground clauses to a small unsatisfiable subset, a *core*.
//!
//! A small core is what makes a short interpolant and a short explanation. If unit propagation refutes the
//! clauses, its reasons are the core. Otherwise a SAT solver tries to do without each group of clauses, and
//! then without each single clause.

use itertools::Itertools;

use super::{GroundClauses, Origin};
use crate::base::effort::{CORE_SHRINKING_STEPS, MAX_CORE_PROPAGATION_PASSES};
use crate::base::{Budget, Exhausted, Map, Set, unless_out_of_steps};
use crate::engine::sat::{Lit, SatSolver, variable_index};

/// Returns the indices of some clauses that are unsatisfiable together, in ascending order.
///
/// The fewer they are, the shorter the proof and its interpolant. Shrinking has steps of its own, and if
/// those run out, the subset reached by then is returned.
pub(super) fn find_core(ground: &GroundClauses, budget: &Budget) -> Result<Vec<usize>, Exhausted> {
    if let Some(core) = find_core_by_propagation(ground) {
        return Ok(core);
    }
    let mut core = (0..ground.len()).collect_vec();
    // The solver is loaded with all clauses and then asked about all, to learn which of them it uses.
    if let Some(used) = CoreSolver::new(ground, &core, budget).refute(&core)? {
        core = used;
    }
    unless_out_of_steps(shrink(ground, &mut core, &budget.turn(CORE_SHRINKING_STEPS)))?;
    Ok(core)
}

/// Returns a clause that unit propagation makes false, and the clauses that led to this. Each of them is the
/// only reason for a literal that the conflict needs, so none can be left out.
/// `None` means that a few passes over the clauses found no conflict, not that they are satisfiable.
fn find_core_by_propagation(ground: &GroundClauses) -> Option<Vec<usize>> {
    // For each variable that has a value, its true literal and the clause that forced it.
    let mut reasons: Vec<Option<(Lit, usize)>> = vec![None; ground.solver.variable_count()];
    let mut passes = (0..MAX_CORE_PROPAGATION_PASSES).flat_map(|_| ground.clauses.keys().enumerate());
    let conflict = loop {
        let (index, clause) = passes.next()?;
        let is_not_false =
            |&&literal: &&Lit| reasons[variable_index(literal)].is_none_or(|(known, _)| known == literal);
        // With no literal left the clause is the conflict, with one it forces that, and with more it waits.
        match clause.iter().filter(is_not_false).at_most_one().ok() {
            Some(None) => break index,
            Some(Some(&unit)) => _ = reasons[variable_index(unit)].get_or_insert((unit, index)),
            None => {}
        }
    };
    // The reasons are traced back from the conflict. The set is also the queue.
    let mut core = Set::from_iter([conflict]);
    let mut traced = 0;
    while let Some(&index) = core.get_index(traced) {
        core.extend(
            ground.clause(index).iter().filter_map(|&literal| Some(reasons[variable_index(literal)]?.1)),
        );
        traced += 1;
    }
    Some(core.into_iter().sorted_unstable().collect())
}

/// Drops the groups and then the clauses that the core can do without. Late ones are tried first, since they
/// are the farthest from the goal.
///
/// A group is the clauses of one sentence. The core stays unsatisfiable even if the steps run out.
fn shrink(ground: &GroundClauses, core: &mut Vec<usize>, budget: &Budget) -> Result<(), Exhausted> {
    let group_of = |index: usize| match ground.clauses[index] {
        Origin::Input(source, _) => Some(source.group),
        // Lemmas and the clauses of another tableau have no group here, and are only dropped one by one.
        _ => None,
    };
    let mut solver = CoreSolver::new(ground, core, budget);
    let groups: Set<_> = core.iter().copied().filter_map(group_of).collect();
    for group in groups.into_iter().rev() {
        solver.try_without(core, |index| group_of(index) == Some(group))?;
    }
    for clause in core.clone().into_iter().rev() {
        solver.try_without(core, |index| index == clause)?;
    }
    Ok(())
}

/// A solver in which each clause holds only while its *selector* literal is assumed.
struct CoreSolver<'b> {
    solver: SatSolver<'b>,
    /// The selector for each clause's index.
    selectors: Map<usize, Lit>,
}

impl<'b> CoreSolver<'b> {
    /// Loads the ground clauses at `indices`. Each clause `C` becomes `¬s ∨ C` for a new selector `s`, so
    /// that one solver can test any subset by assuming its selectors.
    fn new(ground: &GroundClauses, indices: &[usize], budget: &'b Budget) -> Self {
        let mut solver = SatSolver::new(budget);
        let mut selectors = Map::default();
        let mut variables = Map::default();
        let mut clause = Vec::new();
        for &index in indices {
            let selector = solver.new_variable_preferring(false);
            selectors.insert(index, selector);
            clause.push(!selector);
            // The atoms get new variables, since this solver has only some of them. `^` restores the sign.
            for literal in ground.clause(index) {
                let variable =
                    variables.entry(literal.var()).or_insert_with(|| solver.new_variable_preferring(false));
                clause.push(*variable ^ !literal.sign());
            }
            solver.add_clause(clause.drain(..));
        }
        Self { solver, selectors }
    }

    /// Returns those of the clauses that a refutation has used, or `None` if they are satisfiable.
    fn refute(&mut self, indices: &[usize]) -> Result<Option<Vec<usize>>, Exhausted> {
        self.solver.budget().spend(indices.len())?;
        let assumptions = indices.iter().map(|index| self.selectors[index]).collect_vec();
        if self.solver.solve(&assumptions)? {
            return Ok(None);
        }
        Ok(Some(
            indices.iter().copied().filter(|index| self.solver.is_in_core(self.selectors[index])).collect(),
        ))
    }

    /// Replaces the core by a smaller one, if it is still unsatisfiable without the dropped clauses.
    fn try_without(
        &mut self,
        core: &mut Vec<usize>,
        is_dropped: impl Fn(usize) -> bool,
    ) -> Result<(), Exhausted> {
        let rest = core.iter().copied().filter(|&index| !is_dropped(index)).collect_vec();
        if rest.len() < core.len()
            && let Some(smaller) = self.refute(&rest)?
        {
            *core = smaller;
        }
        Ok(())
    }
}
