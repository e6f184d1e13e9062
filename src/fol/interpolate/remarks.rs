//! Words what an interpolant lacks, and why no candidate meets the requirements.
//!
//! Not trusted: no verdict rests on this wording.

use itertools::Itertools;

use super::Interpolation;
use super::requirements::vocabulary;
use crate::answer::Stop;
use crate::engine::interpolate::{InterpolantShape, Side};
use crate::fol::encode;
use crate::logic::Formula;

impl Interpolation<'_> {
    /// Names the first statement of the side whose clauses lack the shape, Horn or range-restricted, so that
    /// a message can blame it.
    fn first_without_shape(self, side: Side, shape: InterpolantShape) -> Option<String> {
        let mut sentences = self.entailment.sentences.iter().filter(|sentence| sentence.side == side);
        let sentence = sentences
            .find(|sentence| !shape.is_satisfied_by(&encode::sentence(&sentence.formula, &mut 0)))?;
        Some(sentence.origins.iter().join(", "))
    }

    /// Returns the reason for unknown when there is a proof, but none of its interpolants is allowed.
    pub(super) fn why_none_is_allowed(self) -> Stop {
        let Some(shape) = self.options.shape else {
            return Stop::bug("each interpolant that was found has a symbol that it may not have");
        };
        let (name, fault) = match shape {
            InterpolantShape::Horn => ("Horn", "a clause with two positive literals"),
            InterpolantShape::RangeRestricted => {
                ("range-restricted", "a clause with a universal variable that is in no negative literal")
            }
        };
        Stop::incomplete(match self.first_without_shape(Side::Left, shape) {
            Some(statement) => format!(
                "{statement} has {fault}; a {name} interpolant is certain only if the left side is {name}"
            ),
            None => format!("the left side is {name}, but no interpolant that these options give is"),
        })
    }

    /// Returns remarks on what the interpolant lacks: Lyndon's polarities, or range-restriction of its
    /// negation.
    pub(super) fn remarks(self, interpolant: &Formula) -> Vec<String> {
        let mut remarks = Vec::new();
        // Keep the predicates that have a sign which one of the sides lacks. Equality is exempt.
        let mut predicates = vocabulary(interpolant).predicates;
        predicates.retain(|(predicate, is_positive)| {
            predicate.0 != "="
                && !Side::BOTH.into_iter().all(|side| self.side_has(side, predicate, *is_positive))
        });
        if !predicates.is_empty() {
            let names = predicates.iter().map(|((name, _), _)| name).unique().join("`, `");
            remarks.push(format!("This system does not keep the polarity of `{names}`."));
        }
        // The existential variables of the interpolant are the universal ones of its negation.
        let shape = InterpolantShape::RangeRestricted;
        if self.options.shape == Some(shape) && !shape.is_satisfied_by(&!interpolant.clone()) {
            let mut remark =
                "Its universal variables are restricted, but not its existential ones.".to_owned();
            if let Some(statement) = self.first_without_shape(Side::Right, shape) {
                remark += &format!(" {statement} would have to be range-restricted as well.");
            }
            remarks.push(remark);
        }
        remarks
    }
}
