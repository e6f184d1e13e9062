//! Turns a tableau into a tree of labels that can be drawn, with the partial interpolant of each node.

use super::{ClauseSides, TableauWalk};
use crate::base::Budget;
use crate::base::effort::{MAX_PICTURE_CLAUSES, PICTURE_INTERPOLANT_STEPS};
use crate::logic::Formula;
use crate::proof::{FigureNode, Node, Proof};

/// Returns the tree for `proof`, whose literals and interpolants are printed by `print`.
pub(crate) fn draw_tableau(
    proof: &Proof,
    sides: &ClauseSides,
    print: &dyn Fn(&Formula) -> String,
    budget: &Budget,
) -> FigureNode {
    let mut root = plain_node("•");
    let mut builder = PictureBuilder { print, budget, clauses_left: MAX_PICTURE_CLAUSES };
    builder.draw_below(&mut root, proof.root(), &mut TableauWalk::new(proof, sides));
    root
}

/// Returns a node that has only a label.
fn plain_node(label: impl Into<String>) -> FigureNode {
    FigureNode { label: label.into(), ..FigureNode::default() }
}

/// The settings of one picture, and how many more clauses it may show.
struct PictureBuilder<'p> {
    print: &'p dyn Fn(&Formula) -> String,
    budget: &'p Budget,
    clauses_left: usize,
}

impl PictureBuilder<'_> {
    /// Gives `parent` the partial interpolant of `node`, and a child for each literal of the node's clause.
    /// `walk` must have reached `node`.
    fn draw_below(&mut self, parent: &mut FigureNode, node: &Node, walk: &mut TableauWalk) {
        // A node whose interpolant takes too many steps is drawn without it.
        let interpolant = walk.interpolant(node, &self.budget.turn(PICTURE_INTERPOLANT_STEPS));
        parent.interpolant = interpolant.as_ref().ok().map(self.print);
        if self.clauses_left == 0 {
            parent.children.push(plain_node("…"));
            return;
        }
        self.clauses_left -= 1;
        let (literals, side) = walk.clause(node);
        for (literal, branch) in literals.iter().zip(node.branches) {
            let mut child = plain_node((self.print)(&Formula::Literal(literal.clone())));
            child.side = Some(side as usize);
            match branch {
                None => child.interpolant = Some((self.print)(&walk.leaf_interpolant(literal, side))),
                Some(below) => walk.descend(literal, side, |walk| self.draw_below(&mut child, below, walk)),
            }
            parent.children.push(child);
        }
    }
}
