//! Drops the parts of a ground interpolant that it does not need.
//!
//! A conjunct can go if the rest still contradicts the right, and a disjunct if the left still entails the
//! rest. So if the right is `¬p`, the interpolant `p ∧ q` becomes `p`. The result need not be equivalent,
//! which is why no rewriting could find it.

use itertools::chain;

use super::{PropositionalSides, Side};
use crate::base::{Budget, Exhausted};
use crate::engine::sat::{Lit, SatSolver};
use crate::logic::Formula;

impl PropositionalSides<'_> {
    /// Drops parts of `interpolant` until none can go. If the steps run out, returns what it has by then.
    ///
    /// The result still follows from the left and contradicts the right, but need not be equivalent. If the
    /// right is `¬p`, then `p ∧ q` becomes `p`.
    pub(crate) fn prune(&self, mut interpolant: Formula, budget: &Budget) -> Formula {
        loop {
            // As a conjunct and a disjunct, the whole interpolant can itself be dropped in favour of ⊤ or ⊥.
            let wrapped = Formula::And(vec![Formula::Or(vec![interpolant.clone()])]);
            let solvers = Side::BOTH.map(|side| self.solver(side, budget));
            let mut pruner = Pruner { clauses: self, solvers, parts: vec![] };
            let root = pruner.encode(&wrapped);
            // Both solvers stay unsatisfiable as long as the formula is an interpolant.
            pruner.add_clause(Side::Left, [!root]);
            pruner.add_clause(Side::Right, [root]);
            let outcome = pruner.decide_parts(budget);
            let pruned = without_dropped_parts(&wrapped, &mut pruner.parts.iter());
            if outcome.is_err() || pruned.size() == interpolant.size() {
                return pruned;
            }
            interpolant = pruned;
        }
    }
}

/// A conjunct or a disjunct of the interpolant, at any depth.
struct Part {
    /// The solver's literal that is true while the part is in the interpolant.
    is_present: Lit,
    /// The side whose proof may need the part: the right for a conjunct, and the left for a disjunct.
    needed_by: Side,
    /// The index of the first later part that is not inside this one.
    end: usize,
    is_kept: bool,
}

/// Two SAT solvers with the same variables. One has the left clauses and denies the interpolant, and the
/// other has the right clauses and asserts it. Both are unsatisfiable as long as it is an interpolant.
struct Pruner<'p> {
    clauses: &'p PropositionalSides<'p>,
    solvers: [SatSolver<'p>; 2],
    /// The parts in pre-order, so each comes just before those inside it.
    parts: Vec<Part>,
}

impl Pruner<'_> {
    /// Adds a variable to both solvers.
    fn new_variable(&mut self) -> Lit {
        let [variable, _] = self.solvers.each_mut().map(|solver| solver.new_variable());
        variable
    }

    fn add_clause(&mut self, side: Side, clause: impl IntoIterator<Item = Lit>) {
        self.solvers[side as usize].add_clause(clause);
    }

    /// Returns a literal that implies `formula` in the right solver, and follows from it in the left one.
    /// Only the parts that are present count.
    ///
    /// Each conjunct and disjunct is added to `self.parts` with a variable that switches it on, so that
    /// dropping it can be tested by an assumption, without encoding the formula again.
    fn encode(&mut self, formula: &Formula) -> Lit {
        let needed_by = match formula {
            Formula::And(_) => Side::Right,
            Formula::Or(_) => Side::Left,
            Formula::Literal(literal) if let Some(lit) = self.clauses.to_sat_literal(literal) => return lit,
            // An atom that the proof lacks gets a variable of which nothing is known.
            _ => return self.new_variable(),
        };
        // A disjunction is encoded as the negated conjunction of its negated parts.
        let negate = needed_by == Side::Left;
        let conjunction = self.new_variable() ^ negate;
        let mut failures = vec![];
        for part in formula.parts() {
            let index = self.parts.len();
            let is_present = self.new_variable();
            let fails = self.new_variable();
            // `end` is set below, once the conjuncts and disjuncts inside this one have been added.
            self.parts.push(Part { is_present, needed_by, end: 0, is_kept: true });
            let conjunct = self.encode(part) ^ negate;
            self.parts[index].end = self.parts.len();
            // On one side, the conjunction implies each conjunct that is present.
            self.add_clause(needed_by, [!conjunction, !is_present, conjunct]);
            // On the other, it holds unless some conjunct fails, by being present and false.
            self.add_clause(needed_by.other(), [!fails, is_present]);
            self.add_clause(needed_by.other(), [!fails, !conjunct]);
            failures.push(fails);
        }
        self.add_clause(needed_by.other(), chain(failures, [conjunction]));
        conjunction ^ negate
    }

    /// Decides for each part, from the outside in, whether it is kept. A part is dropped if the side that may
    /// need it stays unsatisfiable without it, while all undecided parts are present.
    fn decide_parts(&mut self, budget: &Budget) -> Result<(), Exhausted> {
        let mut index = 0;
        while let Some(&Part { is_present, needed_by, end, .. }) = self.parts.get(index) {
            // A part is a conjunct or a disjunct at any depth. Those inside it lie between `index` and `end`.
            let undecided = chain(&self.parts[end..], &self.parts[index + 1..end]);
            let mut assumptions = vec![!is_present];
            assumptions.extend(undecided.map(|part| part.is_present));
            budget.spend(assumptions.len())?;
            // A model shows that the part is needed. Either way, a unit clause makes the decision final.
            let is_kept = self.solvers[needed_by as usize].solve(&assumptions)?;
            for side in Side::BOTH {
                self.add_clause(side, [is_present ^ !is_kept]);
            }
            self.parts[index].is_kept = is_kept;
            index = if is_kept { index + 1 } else { end };
        }
        Ok(())
    }
}

/// Returns `formula` with only the parts that are kept. `parts` lists them in pre-order.
fn without_dropped_parts(formula: &Formula, parts: &mut std::slice::Iter<Part>) -> Formula {
    if !formula.is_junction() {
        return formula.clone();
    }
    let mut kept = vec![];
    for subformula in formula.parts() {
        let is_kept = parts.next().is_some_and(|part| part.is_kept);
        // A dropped part is visited too, in order to pass over the parts inside it.
        let pruned = without_dropped_parts(subformula, parts);
        if is_kept {
            kept.push(pruned);
        }
    }
    formula.with_parts(kept)
}
