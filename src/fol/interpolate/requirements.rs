//! Which symbols and which shape an interpolant may have, and what is said if none has them.

use itertools::Itertools;

use super::Job;
use crate::answer::Stop;
use crate::engine::interpolate::{Equality, Shape, Side, System};
use crate::fol::claim::Sentence;
use crate::fol::decode::AsWritten;
use crate::fol::syntax::{Signature, Vocabulary, is_distinct_object};
use crate::fol::{decode, encode};
use crate::logic::Formula;

fn vocabulary(sentence: &Formula) -> Vocabulary {
    let mut vocabulary = Vocabulary::default();
    vocabulary.add(&decode::tree(sentence, &AsWritten), &[true]);
    vocabulary
}

impl Job<'_> {
    pub(super) fn admits(self, sentence: &Formula) -> bool {
        let own = vocabulary(sentence);
        own.predicates.iter().all(|(predicate, sign)| self.admits_predicate(predicate, *sign))
            && own.functions.iter().all(|function| self.admits_function(function))
            && self.options.shape.is_none_or(|shape| shape.fits(sentence))
    }

    /// The right side is denied, so it has to have the other sign.
    fn has(self, side: Side, predicate: &Signature, sign: bool) -> bool {
        self.claim.vocabularies[side as usize]
            .predicates
            .contains(&(predicate.clone(), sign == (side == Side::Left)))
    }

    fn admits_predicate(self, predicate: &Signature, sign: bool) -> bool {
        let is_lax = !self.options.system.is_none_or(System::keeps_polarities);
        if predicate.0 == "=" {
            return self.options.equality.is_none()
                || is_lax
                || self.has(if sign { Side::Left } else { Side::Right }, predicate, sign);
        }
        Side::BOTH
            .into_iter()
            .all(|side| self.has(side, predicate, sign) || is_lax && self.has(side, predicate, !sign))
    }

    fn admits_function(self, function: &Signature) -> bool {
        let users = self.claim.vocabularies.iter().filter(|own| own.functions.contains(function)).count();
        let one_will_do = is_distinct_object(&function.0)
            || self.options.equality == Some(Equality::Oberschelp) && function.1 > 0;
        users >= if one_will_do { 1 } else { 2 }
    }

    /// The first statement of the side that does not have the shape, as the provers get it.
    fn misfit(self, side: Side, shape: Shape) -> Option<String> {
        let is_misfit =
            |own: &&Sentence| own.side == side && !shape.fits(&encode::sentence(&own.tree, &mut 0));
        self.claim.sentences.iter().find(is_misfit).map(|own| own.written.iter().join(", "))
    }

    pub(super) fn why_none(self) -> Stop {
        let Some(shape) = self.options.shape else {
            return Stop::bug("each interpolant that was found has a symbol that it may not have");
        };
        let (name, fault) = match shape {
            Shape::Horn => ("Horn", "a clause with two positive literals"),
            Shape::RangeRestricted => {
                ("range-restricted", "a clause with a universal variable that is in no negative literal")
            }
        };
        Stop::incomplete(match self.misfit(Side::Left, shape) {
            Some(statement) => format!(
                "{statement} has {fault}; a {name} interpolant is certain only if the left side is {name}"
            ),
            None => format!("the left side is {name}, but no interpolant that these options give is"),
        })
    }

    /// Where the result has less than one might expect of it.
    pub(super) fn remarks(self, interpolant: &Formula) -> Vec<String> {
        let is_lyndon = |(predicate, sign): &(Signature, bool)| {
            predicate.0 == "=" || Side::BOTH.into_iter().all(|side| self.has(side, predicate, *sign))
        };
        let strays = vocabulary(interpolant)
            .predicates
            .into_iter()
            .filter(|own| !is_lyndon(own))
            .map(|((name, _), _)| name)
            .unique()
            .join("`, `");
        let craig =
            (!strays.is_empty()).then(|| format!("This system does not keep the polarity of `{strays}`."));
        let shape = self
            .options
            .shape
            .filter(|shape| *shape == Shape::RangeRestricted && !shape.fits(&!interpolant.clone()));
        let half = shape.map(|shape| {
            let cause = self
                .misfit(Side::Right, shape)
                .map(|statement| format!(" {statement} would have to be range-restricted as well."));
            format!(
                "Its universal variables are restricted, but not its existential ones.{}",
                cause.unwrap_or_default()
            )
        });
        craig.into_iter().chain(half).collect()
    }
}
