//! Which symbols and which shape an interpolant may have.
//!
//! By Lyndon's theorem, a predicate may occur with a polarity only if both sides have it with that polarity.
//!
//! Trusted: this is the only test that a result has just the shared symbols.

use super::Interpolation;
use crate::engine::interpolate::{EqualityAxioms, ExtractionSystem, Side};
use crate::fol::decode::{self, AsWritten};
use crate::fol::syntax::{Vocabulary, is_distinct_object};
use crate::logic::{Formula, Signature};

pub(super) fn vocabulary(sentence: &Formula) -> Vocabulary {
    Vocabulary::of(&decode::to_tptp(sentence, &AsWritten))
}

impl Interpolation<'_> {
    /// Whether the sentence has only symbols that an interpolant may have, and the shape that is asked for.
    pub(super) fn allows(self, sentence: &Formula) -> bool {
        let Vocabulary { predicates, functions } = vocabulary(sentence);
        predicates.iter().all(|(predicate, is_positive)| self.allows_predicate(predicate, *is_positive))
            && functions.iter().all(|function| self.allows_function(function))
            && self.options.shape.is_none_or(|shape| shape.is_satisfied_by(sentence))
    }

    /// Whether a side has the predicate with this polarity. The right side is stored negated, so its signs
    /// are flipped.
    pub(super) fn side_has(self, side: Side, predicate: &Signature, is_positive: bool) -> bool {
        let occurrence = (predicate.clone(), is_positive == (side == Side::Left));
        self.entailment.vocabularies[side as usize].predicates.contains(&occurrence)
    }

    /// Whether an interpolant may have the predicate with this polarity.
    ///
    /// Equality is free, unless `--equality` is given. Then it may be positive only if the left side has it
    /// positively, and negative only if the right side has it negatively.
    fn allows_predicate(self, predicate: &Signature, is_positive: bool) -> bool {
        let ignores_polarity = !self.options.system.is_none_or(ExtractionSystem::keeps_polarities);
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

    /// Whether both sides have the function. One is enough for a distinct object, and under Oberschelp's
    /// axioms.
    fn allows_function(self, function @ (name, arity): &Signature) -> bool {
        let sides =
            self.entailment.vocabularies.iter().filter(|side| side.functions.contains(function)).count();
        let one_is_enough = is_distinct_object(name)
            || self.options.equality == Some(EqualityAxioms::Oberschelp) && *arity > 0;
        sides >= if one_is_enough { 1 } else { 2 }
    }
}
