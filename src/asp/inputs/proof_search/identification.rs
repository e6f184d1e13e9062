//! Finds what a defined predicate of the target is in the source's terms, and proves it.
//!
//! The candidates are its namesake, any predicate that agrees with it on the samples, and atoms of another form.

use std::sync::Arc;

use itertools::Itertools;

use super::guess_forms::images;
use super::sweep::Sweep;
use super::tactics::Tactics;
use super::unfold::positive_atoms;
use crate::asp::inputs::derivation::{Image, Subject, inclusion};
use crate::asp::inputs::patterns::{alignments, is_most_general, patterns};
use crate::asp::syntax::{Literal, Predicate, Rule, Sign};
use crate::base::Exhausted;
use crate::base::effort::MAX_IMAGE_CANDIDATES;

type Result<T> = std::result::Result<T, Exhausted>;

impl Sweep<'_> {
    /// Proves the predicates, which are defined together, equal to some of the source as far as it can.
    /// Fails if an output is not proved equal to the source's.
    pub(super) fn identify(&mut self, defined: &[Predicate]) -> Result<bool> {
        let candidates = defined.iter().map(|predicate| self.image_candidates(predicate)).collect_vec();
        let mut companions: Vec<Rule> = Vec::new();
        for (predicate, images) in defined.iter().zip(&candidates) {
            for inclusion in images.first().into_iter().flat_map(|image| image.inclusions(predicate)) {
                if !self.tactics.samples.refute(&inclusion, self.tactics.budget)? {
                    companions.push(inclusion);
                }
            }
        }
        for (predicate, images) in defined.iter().zip(&candidates) {
            let is_output = self.pair.is_output(predicate);
            self.subject = Some(if is_output {
                Subject::Output(predicate.clone())
            } else {
                Subject::Value(predicate.clone())
            });
            let mut is_identified = false;
            for image in images {
                is_identified = is_identified || self.identify_with(predicate, image, &companions)?;
            }
            if is_output && !is_identified {
                return Ok(false);
            }
            if !is_identified && self.tactics.samples.show(predicate) {
                self.relate_patterns(predicate)?;
            }
        }
        Ok(true)
    }

    /// Proves that some atoms of the predicate are those of the source in another form, as `holds(on(B,L),T)`
    /// may be `on(B,L,T)`.
    fn relate_patterns(&mut self, predicate: &Predicate) -> Result<()> {
        let Tactics { derivation, samples, budget, .. } = &self.tactics;
        let [theirs, own] =
            self.patterns.get_or_insert_with(|| [derivation.source, derivation.target].map(patterns));
        let mut equivalences = Vec::new();
        for pattern in own.iter().filter(|pattern| pattern.predicate() == *predicate) {
            let is_inhabited = samples
                .refute(&Rule::from_literals([], [Literal::atom(Sign::Plain, pattern.clone())]), budget)?;
            let others = theirs
                .iter()
                .filter(|other| is_inhabited && !(is_most_general(pattern) && is_most_general(other)));
            for other in others.flat_map(|other| alignments(pattern, other)) {
                let inclusions =
                    [inclusion(pattern.clone(), other.clone()), inclusion(other.clone(), pattern.clone())];
                if !samples.refute(&inclusions[0], budget)? && !samples.refute(&inclusions[1], budget)? {
                    equivalences.push((format!("{pattern} is {other}, as is proved"), inclusions));
                    break;
                }
            }
        }
        let companions = equivalences.iter().flat_map(|(_, inclusions)| inclusions.clone()).collect_vec();
        for (line, [within, around]) in equivalences {
            if self.tactics.try_simply(&within, &companions)?
                & self.tactics.try_simply(&around, &companions)?
            {
                self.explanation.push(line);
            }
        }
        Ok(())
    }

    fn identify_with(&mut self, predicate: &Predicate, image: &Image, companions: &[Rule]) -> Result<bool> {
        let samples = self.tactics.samples;
        let is_output = self.pair.is_output(predicate);
        let is_likely = is_output || samples.show(predicate) && samples.are_equal(predicate, image);
        for inclusion in image.inclusions(predicate) {
            let is_proved = self.tactics.try_simply(&inclusion, companions)?
                || is_likely && self.tactics.try_hard(&inclusion, companions)?;
            if is_output && !is_proved {
                return Ok(false);
            }
        }
        let is_identified = self.tactics.derivation.identify(predicate, image);
        if is_identified {
            self.explain(predicate, image, "as is proved");
        }
        Ok(is_identified)
    }

    /// Returns the predicates of the source and the inputs that may be equal to one of the target.
    fn image_candidates(&self, predicate: &Predicate) -> Vec<Image> {
        let Tactics { derivation, samples, .. } = &self.tactics;
        let namesake = derivation.source.namesake(predicate).map(Image::of);
        let has_found = namesake.as_ref().is_some_and(|namesake| samples.are_equal(predicate, namesake));
        if has_found || self.pair.is_output(predicate) {
            return Vec::from_iter(namesake);
        }
        if !samples.show(predicate) {
            return self.images_by_rules(predicate, namesake);
        }
        let others = derivation.source.definitions.keys().chain(&self.pair.inputs);
        let equal = others
            .flat_map(|other| images(other, predicate.arity))
            .filter(|image| samples.are_equal(predicate, image));
        equal.take(MAX_IMAGE_CANDIDATES).chain(namesake).collect()
    }

    /// Returns the candidates that the rules suggest, for a predicate of which no sample has an atom.
    fn images_by_rules(&self, predicate: &Predicate, namesake: Option<Image>) -> Vec<Image> {
        let derivation = &self.tactics.derivation;
        let mut candidates =
            derivation.definition(predicate).and_then(alias).into_iter().chain(namesake).collect_vec();
        if let Some(originals) = &self.originals
            && let Some(index) = derivation.target.component_index(predicate)
        {
            let alike = originals.candidates(derivation, &derivation.target.components[index]);
            candidates.extend(
                alike.iter().filter_map(|originals| originals.iter().exactly_one().ok()).map(Image::of),
            );
        }
        candidates
            .into_iter()
            .filter(|image| image.fits(predicate))
            .dedup()
            .take(MAX_IMAGE_CANDIDATES)
            .collect()
    }
}

/// Returns the `q` of a definition that only says `p(X,Y) :- q(Y,X).`
fn alias(definition: &[Arc<Rule>]) -> Option<Image> {
    let rule = definition.iter().exactly_one().ok()?;
    let (_, read) = positive_atoms(rule).exactly_one().ok().filter(|_| rule.body.len() == 1)?;
    let head = rule.single_head()?.atoms().first()?;
    let position_of = |argument| head.arguments.iter().position(|other| other == argument);
    let order = read.arguments.iter().map(position_of).collect::<Option<_>>()?;
    Some(Image { predicate: read.predicate(), order }).filter(|image| image.fits(&head.predicate()))
}
