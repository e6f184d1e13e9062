//! Which symbols and which shape an interpolant may have, and what is said if no candidate has them.
//!
//! By Lyndon's theorem, a predicate may occur with a polarity only if both sides have it with that polarity.
//!
//! Trusted: this is the only test that a result has just the shared symbols.

use itertools::Itertools;

use super::Interpolation;
use crate::answer::Stop;
use crate::engine::interpolate::{Equality, Shape, Side, System};
use crate::fol::decode::{self, AsWritten};
use crate::fol::encode;
use crate::fol::syntax::{Vocabulary, is_distinct_object};
use crate::logic::{Formula, Signature};

fn vocabulary(sentence: &Formula) -> Vocabulary {
    Vocabulary::of(&decode::tree(sentence, &AsWritten))
}

impl Interpolation<'_> {
    /// Whether the sentence has only symbols that an interpolant may have, and the shape that is asked for.
    pub(super) fn allows(self, sentence: &Formula) -> bool {
        let Vocabulary { predicates, functions } = vocabulary(sentence);
        predicates.iter().all(|(predicate, is_positive)| self.allows_predicate(predicate, *is_positive))
            && functions.iter().all(|function| self.allows_function(function))
            && self.options.shape.is_none_or(|shape| shape.fits(sentence))
    }

    /// Whether a side has the predicate with this polarity. The right side is stored negated, so its signs are flipped.
    fn side_has(self, side: Side, predicate: &Signature, is_positive: bool) -> bool {
        let occurrence = (predicate.clone(), is_positive == (side == Side::Left));
        self.entailment.vocabularies[side as usize].predicates.contains(&occurrence)
    }

    /// Whether an interpolant may have the predicate with this polarity.
    ///
    /// Equality is free, unless `--equality` is given. Then it may be positive only if the left side has it
    /// positively, and negative only if the right side has it negatively.
    fn allows_predicate(self, predicate: &Signature, is_positive: bool) -> bool {
        let ignores_polarity = !self.options.system.is_none_or(System::keeps_polarities);
        if predicate.0 == "=" {
            let side = if is_positive { Side::Left } else { Side::Right };
            return self.options.equality.is_none()
                || ignores_polarity
                || self.side_has(side, predicate, is_positive);
        }
        Side::BOTH.into_iter().all(|side| {
            self.side_has(side, predicate, is_positive)
                || ignores_polarity && self.side_has(side, predicate, !is_positive)
        })
    }

    /// Whether both sides have the function. One is enough for a distinct object, and under Oberschelp's axioms.
    fn allows_function(self, function @ (name, arity): &Signature) -> bool {
        let sides =
            self.entailment.vocabularies.iter().filter(|side| side.functions.contains(function)).count();
        let one_is_enough =
            is_distinct_object(name) || self.options.equality == Some(Equality::Oberschelp) && *arity > 0;
        sides >= if one_is_enough { 1 } else { 2 }
    }

    /// Names the first statement of the side whose clauses do not have the shape.
    fn first_without_shape(self, side: Side, shape: Shape) -> Option<String> {
        let mut sentences = self.entailment.sentences.iter().filter(|sentence| sentence.side == side);
        let sentence =
            sentences.find(|sentence| !shape.fits(&encode::sentence(&sentence.formula, &mut 0)))?;
        Some(sentence.origins.iter().join(", "))
    }

    /// Returns the reason for unknown when there is a proof, but none of its interpolants is allowed.
    pub(super) fn why_none_is_allowed(self) -> Stop {
        let Some(shape) = self.options.shape else {
            return Stop::bug("each interpolant that was found has a symbol that it may not have");
        };
        let (name, fault) = match shape {
            Shape::Horn => ("Horn", "a clause with two positive literals"),
            Shape::RangeRestricted => {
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

    /// Returns remarks on what the interpolant lacks: Lyndon's polarities, or range-restriction of its negation.
    pub(super) fn remarks(self, interpolant: &Formula) -> Vec<String> {
        let mut remarks = Vec::new();
        let mut predicates = vocabulary(interpolant).predicates;
        predicates.retain(|(predicate, is_positive)| {
            predicate.0 != "="
                && !Side::BOTH.into_iter().all(|side| self.side_has(side, predicate, *is_positive))
        });
        if !predicates.is_empty() {
            let names = predicates.iter().map(|((name, _), _)| name).unique().join("`, `");
            remarks.push(format!("This system does not keep the polarity of `{names}`."));
        }
        let shape = Shape::RangeRestricted;
        if self.options.shape == Some(shape) && !shape.fits(&!interpolant.clone()) {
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
