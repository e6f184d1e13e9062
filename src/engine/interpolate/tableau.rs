//! Computes the ground interpolant of a tableau, from the leaves up.
//!
//! A leaf whose complement comes from the other side gives its literal, with the sign that it has on the
//! left. The branches of a left clause are combined by "or", and those of a right clause by "and". See
//! "Interpolant Calculation from a Clausal Tableau" in Wernhard's *Interpolation with Automated First-Order
//! Reasoning*.

use super::{ClauseSides, Side};
use crate::base::{Budget, Exhausted, Map};
use crate::logic::{Formula, Literal};
use crate::proof::{Instance, Node, Proof};

/// A walk down a tableau. A shared node is visited once for each path to it, since its interpolant depends on
/// the sides of the literals above it.
pub(super) struct TableauWalk<'w> {
    instances: &'w [Instance],
    sides: &'w ClauseSides<'w>,
    /// The literals from the root to the current node, each with the side of its clause.
    path: Map<&'w Literal, Side>,
}

impl<'w> TableauWalk<'w> {
    /// Starts a walk at the root of `proof`.
    pub(super) fn new(proof: &'w Proof, sides: &'w ClauseSides) -> Self {
        TableauWalk { instances: proof.instances(), sides, path: Map::default() }
    }

    /// Returns the partial interpolant of `node`, which is at the end of the current path.
    pub(super) fn interpolant(&mut self, node: &Node, budget: &Budget) -> Result<Formula, Exhausted> {
        let (literals, side) = self.clause(node);
        budget.spend(4 * literals.len())?;
        let mut parts = vec![];
        for (literal, branch) in literals.iter().zip(node.branches) {
            parts.push(match branch {
                // A literal without a subtableau is a leaf, which closes against its complement on the path.
                None => self.leaf_interpolant(literal, side),
                Some(child) => self.descend(literal, side, |walk| walk.interpolant(child, budget))?,
            });
        }
        Ok(side.combine(parts))
    }

    /// Returns the literals and the side of the clause that `node` applies.
    pub(super) fn clause(&self, node: &Node) -> (&'w [Literal], Side) {
        let instance = &self.instances[node.instance];
        let side = self.sides.side(instance).unwrap_or_else(|| self.choose_side(&instance.literals));
        (&instance.literals, side)
    }

    /// Runs `visit` with `literal` from `side` added to the path.
    ///
    /// A shared subtableau may repeat a literal of the path. The side of the upper one then counts.
    pub(super) fn descend<T>(
        &mut self,
        literal: &'w Literal,
        side: Side,
        visit: impl FnOnce(&mut Self) -> T,
    ) -> T {
        let depth = self.path.len();
        self.path.entry(literal).or_insert(side);
        let result = visit(self);
        self.path.truncate(depth);
        result
    }

    /// Returns the partial interpolant of a leaf with `literal`, whose clause is on `side`.
    ///
    /// If the leaf closes against the other side, that is its literal, with the sign that it has on the left.
    /// If it closes within its side, nothing passes between the sides, so it is `⊥` on the left and `⊤` on
    /// the right.
    pub(super) fn leaf_interpolant(&self, literal: &Literal, side: Side) -> Formula {
        if self.side_of_complement(literal) == Some(side.other()) {
            Formula::literal(literal.clone()).with_sign(side == Side::Left)
        } else {
            Formula::truth(side == Side::Right)
        }
    }

    /// Returns the side of the complement of `literal`, if that is on the path.
    fn side_of_complement(&self, literal: &Literal) -> Option<Side> {
        self.path.get(&!literal.clone()).copied()
    }

    /// Chooses the side for a lemma at the end of the current path.
    ///
    /// A lemma holds on either side, but one about a free predicate belongs to the side that has that
    /// predicate on the path. Any other goes where the fewest of its literals get into the interpolant.
    fn choose_side(&self, lemma: &[Literal]) -> Side {
        let mut left_lead = 0;
        for literal in lemma {
            match self.side_of_complement(literal) {
                Some(side) if !literal.atom.predicate.is_interpreted() => return side,
                Some(Side::Left) => left_lead += 1,
                Some(Side::Right) => left_lead -= 1,
                None => {}
            }
        }
        // `left_lead` is how many more complements the path has from the left. A tie goes to the right.
        if left_lead > 0 { Side::Left } else { Side::Right }
    }
}
