//! A tableau as a tree of labels, with its partial interpolants.

use super::sides::Sides;
use super::tableau::Walk;
use crate::base::Budget;
use crate::logic::Formula;
use crate::proof::{Branch, Node, Proof};

/// Shared subproofs are drawn each time, so a picture may have to stop short.
const MOST_CLAUSES: usize = 200;

/// A partial interpolant that takes more steps is left out.
const STEPS: u64 = 100_000;

pub(crate) fn picture(
    proof: &Proof,
    sides: &Sides,
    text: &dyn Fn(&Formula) -> String,
    budget: &Budget,
) -> Branch {
    let mut painter = Painter { walk: Walk::new(proof, sides), text, budget, room: MOST_CLAUSES };
    painter.branch(Branch { label: "•".to_owned(), ..Branch::default() }, proof.root())
}

struct Painter<'p> {
    walk: Walk<'p>,
    text: &'p dyn Fn(&Formula) -> String,
    budget: &'p Budget,
    room: usize,
}

impl Painter<'_> {
    /// Puts the node's clause below the branch.
    fn branch(&mut self, mut branch: Branch, node: &Node) -> Branch {
        branch.interpolant =
            self.walk.node(node, &self.budget.turn(STEPS)).ok().map(|formula| (self.text)(&formula));
        if self.room == 0 {
            branch.below.push(Branch { label: "…".to_owned(), ..Branch::default() });
            return branch;
        }
        self.room -= 1;
        let (instance, side) = self.walk.clause(node);
        for (literal, below) in instance.literals.iter().zip(node.branches) {
            let own = Branch {
                label: (self.text)(&Formula::Literal(literal.clone())),
                side: Some(side as usize),
                ..Branch::default()
            };
            branch.below.push(match below {
                None => Branch { interpolant: Some((self.text)(&self.walk.leaf(literal, side))), ..own },
                Some(below) => {
                    let height = self.walk.enter(literal, side);
                    let drawn = self.branch(own, below);
                    self.walk.leave(height);
                    drawn
                }
            });
        }
        branch
    }
}
