//! What stands for a predicate of the target: another predicate, perhaps with its arguments in another order.
//!
//! Trusted: a goal about an image is taken to be about the predicate that it stands for.

use itertools::Itertools;

use crate::asp::syntax::{Atom, Literal, Predicate, Rule, Sign, most_general_atom};

/// A predicate with its arguments in some order, which stands for a predicate of the target.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(in crate::asp::inputs) struct Image {
    pub(in crate::asp::inputs) predicate: Predicate,
    /// For each of its arguments, the position of that argument in the target's predicate.
    pub(in crate::asp::inputs) order: Vec<usize>,
}

impl Image {
    /// Returns the predicate with its arguments in their own order.
    pub(in crate::asp::inputs) fn of(predicate: &Predicate) -> Image {
        Image { predicate: predicate.clone(), order: (0..predicate.arity).collect() }
    }

    /// Returns the atom that stands for an atom of the target.
    pub(in crate::asp::inputs) fn apply(&self, atom: &Atom) -> Atom {
        let arguments = self.order.iter().map(|&position| atom.arguments[position].clone()).collect();
        Atom { name: self.predicate.name.clone(), arguments }
    }

    /// Returns the constraints that `predicate` lies within the image, and that the image lies within it.
    pub(in crate::asp::inputs) fn inclusions(&self, predicate: &Predicate) -> [Rule; 2] {
        let atom = most_general_atom(predicate);
        let image = self.apply(&atom);
        [inclusion(atom.clone(), image.clone()), inclusion(image, atom)]
    }

    /// Whether the image has each argument of the predicate once.
    pub(in crate::asp::inputs) fn fits(&self, predicate: &Predicate) -> bool {
        self.predicate.arity == predicate.arity && self.order.iter().copied().sorted().eq(0..predicate.arity)
    }
}

/// Returns `:- part, not whole.`
pub(in crate::asp::inputs) fn inclusion(part: Atom, whole: Atom) -> Rule {
    Rule::from_literals([], [Literal::atom(Sign::Plain, part), Literal::atom(Sign::Not, whole)])
}
