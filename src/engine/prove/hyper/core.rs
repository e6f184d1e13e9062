//! Shrinks unsatisfiable ground clauses to a core: by unit propagation, or else by groups and then by clauses.
//!
//! A small core is what makes a short interpolant and a short explanation.

use batsat::{Lit, SolverInterface, lbool};
use itertools::Itertools;

use super::ground::{Ground, Origin};
use crate::base::{Budget, Exhausted, Map, Set};
use crate::engine::sat::{Sat, is_satisfiable, new_solver};
use crate::logic::Group;

/// The steps that shrinking may take. When they run out, the core stays as it is.
const STEPS: u64 = 200_000;

/// Instances mostly come after their reasons, so a few passes over them find most refutations by units.
const MOST_PASSES: usize = 4;

/// The places of some clauses that are unsatisfiable together, ascending.
pub(super) fn small_core(ground: &Ground, budget: &Budget) -> Result<Vec<usize>, Exhausted> {
    if let Some(core) = by_propagation(ground) {
        return Ok(core);
    }
    let all: Vec<usize> = (0..ground.clauses.len()).collect();
    let mut core = Selection::new(ground, &all, budget).refute(&all)?.unwrap_or(all);
    match shrink(ground, &mut core, &budget.turn(STEPS)) {
        Err(Exhausted::Time) => Err(Exhausted::Time),
        _ => Ok(core),
    }
}

/// A clause that unit propagation falsifies, and those behind it. Each is the only reason for a literal
/// that the conflict needs, so none can go.
fn by_propagation(ground: &Ground) -> Option<Vec<usize>> {
    let mut reasons: Vec<Option<(Lit, usize)>> = vec![None; ground.atoms().len()];
    let reason = |reasons: &[Option<(Lit, usize)>], lit: &Lit| reasons[lit.var().idx() as usize];
    let conflict =
        (0..MOST_PASSES).flat_map(|_| ground.clauses.keys().enumerate()).find(|(place, clause)| {
            let open =
                clause.iter().filter(|lit| reason(&reasons, lit).is_none_or(|(known, _)| known == **lit));
            let unit = open.at_most_one().ok();
            if let Some(Some(lit)) = unit {
                reasons[lit.var().idx() as usize].get_or_insert((*lit, *place));
            }
            unit == Some(None)
        })?;
    let (mut core, mut done) = (Set::from_iter([conflict.0]), 0);
    while let Some((clause, _)) = core.get_index(done).and_then(|place| ground.clauses.get_index(*place)) {
        core.extend(clause.iter().filter_map(|lit| Some(reason(&reasons, lit)?.1)));
        done += 1;
    }
    Some(core.into_iter().sorted_unstable().collect())
}

/// Late clauses are dropped first: they are the farthest from the goal.
fn shrink(ground: &Ground, core: &mut Vec<usize>, budget: &Budget) -> Result<(), Exhausted> {
    let group = |place: usize| match ground.clauses[place] {
        Origin::Input(source, _) => Some(source.group),
        Origin::Lemma(_) | Origin::Kept(_) => None,
    };
    let mut selection = Selection::new(ground, core, budget);
    let groups: Set<Group> = core.iter().filter_map(|&place| group(place)).collect();
    for &dropped in groups.iter().rev() {
        selection.try_without(core, |place| group(place) == Some(dropped))?;
    }
    core.clone()
        .into_iter()
        .rev()
        .try_for_each(|dropped| selection.try_without(core, |place| place == dropped))
}

/// A solver in which each of some clauses can be switched on.
struct Selection<'b> {
    solver: Sat<'b>,
    switches: Map<usize, Lit>,
    budget: &'b Budget,
}

impl<'b> Selection<'b> {
    fn new(ground: &Ground, places: &[usize], budget: &'b Budget) -> Self {
        let mut solver = new_solver(budget);
        let (mut variables, mut switches, mut buffer) = (Map::default(), Map::default(), Vec::new());
        for (&place, (clause, _)) in
            places.iter().filter_map(|place| Some((place, ground.clauses.get_index(*place)?)))
        {
            let switch = Lit::new(solver.new_var(lbool::FALSE, true), true);
            switches.insert(place, switch);
            buffer.clear();
            buffer.push(!switch);
            for lit in clause {
                let variable =
                    variables.entry(lit.var()).or_insert_with(|| solver.new_var(lbool::FALSE, true));
                buffer.push(Lit::new(*variable, lit.sign()));
            }
            solver.add_clause_reuse(&mut buffer);
        }
        Selection { solver, switches, budget }
    }

    /// Those of the clauses that a refutation used, if there is one.
    fn refute(&mut self, places: &[usize]) -> Result<Option<Vec<usize>>, Exhausted> {
        self.budget.spend(places.len())?;
        let assumptions: Vec<Lit> = places.iter().map(|place| self.switches[place]).collect();
        if is_satisfiable(&mut self.solver, &assumptions)? {
            return Ok(None);
        }
        let is_used = |place: &usize| self.solver.unsat_core_contains_var(self.switches[place].var());
        Ok(Some(places.iter().copied().filter(is_used).collect()))
    }

    fn try_without(
        &mut self,
        core: &mut Vec<usize>,
        dropped: impl Fn(usize) -> bool,
    ) -> Result<(), Exhausted> {
        let rest: Vec<usize> = core.iter().copied().filter(|&place| !dropped(place)).collect();
        if rest.len() < core.len()
            && let Some(smaller) = self.refute(&rest)?
        {
            *core = smaller;
        }
        Ok(())
    }
}
