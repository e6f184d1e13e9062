//! The ground interpolant of a tableau, from the leaves up.
//!
//! A leaf that closes across the sides gives its literal, as the left has it. The branches of a left
//! clause are joined by "or", and those of a right clause by "and".

use super::sides::{Side, Sides};
use crate::base::{Budget, Exhausted, Map};
use crate::logic::{Formula, Literal};
use crate::proof::{Instance, Node, Proof};

pub(super) fn interpolant(proof: &Proof, sides: &Sides, budget: &Budget) -> Result<Formula, Exhausted> {
    Walk::new(proof, sides).node(proof.root(), budget)
}

pub(super) struct Walk<'w> {
    instances: &'w [Instance],
    sides: &'w Sides<'w>,
    /// The literals on the way to the root, each with the side of its clause.
    branch: Map<&'w Literal, Side>,
}

impl<'w> Walk<'w> {
    pub(super) fn new(proof: &'w Proof, sides: &'w Sides) -> Self {
        Walk { instances: proof.instances(), sides, branch: Map::default() }
    }

    pub(super) fn node(&mut self, node: &Node, budget: &Budget) -> Result<Formula, Exhausted> {
        let (instance, side) = self.clause(node);
        budget.spend(4 * instance.literals.len())?;
        let mut parts = Vec::new();
        for (literal, below) in instance.literals.iter().zip(node.branches) {
            parts.push(match below {
                None => self.leaf(literal, side),
                Some(below) => {
                    let height = self.enter(literal, side);
                    let part = self.node(below, budget);
                    self.leave(height);
                    part?
                }
            });
        }
        Ok(side.join(parts))
    }

    pub(super) fn clause(&self, node: &Node) -> (&'w Instance, Side) {
        let instance = &self.instances[node.instance];
        (instance, self.sides.of(instance).unwrap_or_else(|| self.side_for_lemma(instance)))
    }

    /// A shared subtableau may repeat a literal of the branch. The upper one then counts.
    pub(super) fn enter(&mut self, literal: &'w Literal, side: Side) -> usize {
        let height = self.branch.len();
        self.branch.entry(literal).or_insert(side);
        height
    }

    pub(super) fn leave(&mut self, height: usize) {
        self.branch.truncate(height);
    }

    pub(super) fn leaf(&self, literal: &Literal, own: Side) -> Formula {
        match (own, self.opponent(literal).unwrap_or(own)) {
            (Side::Left, Side::Left) => Formula::FALSE,
            (Side::Left, Side::Right) => Formula::literal(literal.clone()),
            (Side::Right, Side::Left) => Formula::literal(!literal.clone()),
            (Side::Right, Side::Right) => Formula::TRUE,
        }
    }

    /// The side of the complement on the branch.
    fn opponent(&self, literal: &Literal) -> Option<Side> {
        self.branch.get(&!literal.clone()).copied()
    }

    /// A lemma holds on either side, but one about a predicate belongs where that predicate is known.
    /// Any other goes where the fewest literals have to cross.
    fn side_for_lemma(&self, lemma: &Instance) -> Side {
        let (interpreted, free): (Vec<_>, Vec<_>) =
            lemma.literals.iter().partition(|literal| literal.atom.predicate.is_interpreted());
        let votes = |side| interpreted.iter().filter(|literal| self.opponent(literal) == Some(side)).count();
        let majority = if votes(Side::Left) > votes(Side::Right) { Side::Left } else { Side::Right };
        free.iter().find_map(|literal| self.opponent(literal)).unwrap_or(majority)
    }
}
