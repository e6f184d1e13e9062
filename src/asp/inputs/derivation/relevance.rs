//! Selects the premises that lie near a goal.
//!
//! The premises that define a predicate are as near as the predicate, and what they read is one step further.
//! A constraint, a lemma or a rule that merely reads the predicate is two steps further, since a predicate
//! such as `node` has many readers that do not matter.
//!
//! Not trusted: a proof from any of the premises is a proof.

use crate::asp::syntax::Predicate;
use crate::base::effort::PREMISES_PER_STEP_OF_RADIUS;
use crate::base::{Map, Set};

/// Which premises mention which predicates. A premise is known by the order in which it was added.
#[derive(Default)]
pub(super) struct PremiseGraph {
    /// The premises of each predicate.
    predicates: Map<Predicate, Neighbours>,
    /// The indices of the predicates of each premise.
    premises: Vec<Vec<usize>>,
    /// The premises without any predicate, such as `:- n < 1.`
    on_placeholders: Vec<usize>,
}

#[derive(Default)]
struct Neighbours {
    defining: Vec<usize>,
    /// The constraints and the lemmas.
    constraining: Vec<usize>,
    /// The rules that define other predicates.
    reading: Vec<usize>,
}

impl PremiseGraph {
    /// Adds the next premise. The predicates that it defines are among those that it mentions.
    pub(super) fn add(
        &mut self,
        defined: impl IntoIterator<Item = Predicate>,
        mentioned: impl IntoIterator<Item = Predicate>,
    ) {
        let number = self.premises.len();
        let defined = Vec::from_iter(defined);
        let mut indices = Vec::new();
        for predicate in mentioned {
            let is_defined = defined.contains(&predicate);
            let entry = self.predicates.entry(predicate);
            indices.push(entry.index());
            let Neighbours { defining, constraining, reading } = entry.or_default();
            let others = if defined.is_empty() { constraining } else { reading };
            if is_defined { defining } else { others }.push(number);
        }
        if indices.is_empty() {
            self.on_placeholders.push(number);
        }
        self.premises.push(indices);
    }

    /// Returns the premises within `radius` steps of the `roots`, the nearest first, and the constraints and
    /// lemmas that mention no predicate beyond those of such premises.
    pub(super) fn near(&self, roots: &Set<&Predicate>, radius: usize) -> Set<usize> {
        let limit = PREMISES_PER_STEP_OF_RADIUS * (radius + 1);
        let mut levels = vec![Vec::new(); radius + 3];
        levels[0].extend(roots.iter().filter_map(|&root| self.predicates.get_index_of(root)));
        let mut expanded = Set::default();
        let mut selected = Set::default();
        for distance in 0..=radius {
            // The readers of the predicates that were reached two steps ago are due now.
            for predicate in
                distance.checked_sub(2).map(|earlier| levels[earlier].clone()).unwrap_or_default()
            {
                let Neighbours { constraining, reading, .. } = &self.predicates[predicate];
                for &premise in constraining.iter().chain(reading).take(limit) {
                    if selected.len() < limit && selected.insert(premise) {
                        levels[distance].extend(&self.premises[premise]);
                    }
                }
            }
            levels[distance].retain(|&predicate| expanded.insert(predicate));
            for predicate in levels[distance].clone() {
                for &premise in &self.predicates[predicate].defining {
                    if (distance == 0 || selected.len() < limit) && selected.insert(premise) {
                        levels[distance + 1].extend(&self.premises[premise]);
                    }
                }
            }
        }
        expanded.extend(&levels[radius + 1]);
        let is_within =
            |premise: &&usize| self.premises[**premise].iter().all(|predicate| expanded.contains(predicate));
        let constraining = expanded.iter().flat_map(|&predicate| &self.predicates[predicate].constraining);
        selected.extend(constraining.filter(is_within).take(4 * limit));
        selected.extend(&self.on_placeholders);
        selected
    }
}
