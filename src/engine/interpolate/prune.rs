//! A ground interpolant without the parts that it can spare.
//!
//! A conjunct can go if the rest still contradicts the right, and a disjunct if the left still entails
//! the rest. The result need not be equivalent, which is why no rewriting could find it.

use batsat::{Lit, SolverInterface};

use super::sides::Side;
use super::split::Split;
use crate::base::{Budget, Exhausted};
use crate::engine::sat::{Sat, is_satisfiable};
use crate::logic::Formula;

impl Split<'_> {
    /// Stops early, with what it has, if the steps run out.
    pub(crate) fn pruned(&self, mut interpolant: Formula, budget: &Budget) -> Formula {
        loop {
            let whole = Formula::And(vec![Formula::Or(vec![interpolant.clone()])]);
            let mut pruner = Pruner {
                split: self,
                solvers: Side::BOTH.map(|side| self.solver(side, budget)),
                parts: Vec::new(),
            };
            let root = pruner.encode(&whole);
            pruner.require(Side::Left, [!root]);
            pruner.require(Side::Right, [root]);
            let is_finished = pruner.decide(budget).is_ok();
            let smaller = rebuilt(&whole, &mut pruner.parts.iter().map(|part| part.is_kept));
            if !is_finished || smaller.size() == interpolant.size() {
                return smaller;
            }
            interpolant = smaller;
        }
    }
}

/// A conjunct or a disjunct.
struct Part {
    /// True while it is in the formula.
    switch: Lit,
    /// The side that has to do without it.
    judge: Side,
    /// The place of the first part that is not within this one.
    end: usize,
    is_kept: bool,
}

/// The left solver denies the interpolant, and the right one asserts it. They have the same variables.
struct Pruner<'p> {
    split: &'p Split<'p>,
    solvers: [Sat<'p>; 2],
    /// From the outside in.
    parts: Vec<Part>,
}

impl Pruner<'_> {
    fn variable(&mut self) -> Lit {
        let [variable, _] = self.solvers.each_mut().map(|solver| solver.new_var_default());
        Lit::new(variable, true)
    }

    fn require(&mut self, side: Side, clause: impl IntoIterator<Item = Lit>) {
        self.solvers[side as usize].add_clause_reuse(&mut clause.into_iter().collect());
    }

    /// A literal that implies the formula on the right, and follows from it on the left.
    fn encode(&mut self, formula: &Formula) -> Lit {
        let (children, judge) = match formula {
            Formula::And(children) => (children, Side::Right),
            Formula::Or(children) => (children, Side::Left),
            Formula::Literal(literal) => return self.split.lit(literal).unwrap_or_else(|| self.variable()),
            Formula::Quantified(..) => return self.variable(),
        };
        // With these signs, the judge asserts all children and the other side one of them.
        let signed = |lit: Lit| lit ^ (judge == Side::Left);
        let (own, mut failures) = (self.variable(), Vec::new());
        for child in children {
            let (place, switch, fails) = (self.parts.len(), self.variable(), self.variable());
            self.parts.push(Part { switch, judge, end: 0, is_kept: true });
            let value = self.encode(child);
            self.parts[place].end = self.parts.len();
            self.require(judge, [!signed(own), !switch, signed(value)]);
            self.require(judge.other(), [!fails, switch]);
            self.require(judge.other(), [!fails, !signed(value)]);
            failures.push(fails);
        }
        self.require(judge.other(), failures.into_iter().chain([signed(own)]));
        own
    }

    fn decide(&mut self, budget: &Budget) -> Result<(), Exhausted> {
        let mut place = 0;
        while let Some(&Part { switch, judge, end, .. }) = self.parts.get(place) {
            let assumptions: Vec<Lit> = [!switch]
                .into_iter()
                .chain(self.parts[end..].iter().chain(&self.parts[place + 1..end]).map(|part| part.switch))
                .collect();
            budget.spend(assumptions.len())?;
            let is_kept = is_satisfiable(&mut self.solvers[judge as usize], &assumptions)?;
            Side::BOTH.into_iter().for_each(|side| self.require(side, [switch ^ !is_kept]));
            self.parts[place].is_kept = is_kept;
            place = if is_kept { place + 1 } else { end };
        }
        Ok(())
    }
}

fn rebuilt(formula: &Formula, fates: &mut impl Iterator<Item = bool>) -> Formula {
    let mut kept = |children: &[Formula]| -> Vec<Formula> {
        let part = |child| {
            Some((fates.next()?, rebuilt(child, fates))).filter(|(is_kept, _)| *is_kept).map(|(_, part)| part)
        };
        children.iter().filter_map(part).collect()
    };
    match formula {
        Formula::And(children) => Formula::and(kept(children)),
        Formula::Or(children) => Formula::or(kept(children)),
        _ => formula.clone(),
    }
}
