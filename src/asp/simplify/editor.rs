//! The next change to one rule: the first of its edits that can be proved.

use itertools::Itertools;

use super::arithmetic::Normalizer;
use super::draft::{Draft, Revision};
use super::edits::Edit;
use super::{Repertoire, aggregates, edits};
use crate::asp::syntax::{Rule, is_safe};
use crate::base::Exhausted;

/// Of the sets of conjuncts that could go together, so many are tried.
const MOST_SUBSETS: usize = 64;

pub(super) const DROPPED: &str = "dropped the rule";

/// A change that is proved, and not yet made.
pub(super) struct Proposal {
    pub(super) what: String,
    pub(super) revision: Revision,
}

type Finding = Result<Option<Proposal>, Exhausted>;

pub(super) struct Editor<'e> {
    pub(super) repertoire: Repertoire,
    accepts: &'e (dyn Fn(&Rule) -> bool + Sync),
    normalizer: Normalizer,
}

impl<'e> Editor<'e> {
    pub(super) fn new(repertoire: Repertoire, accepts: &'e (dyn Fn(&Rule) -> bool + Sync)) -> Self {
        Editor { repertoire, accepts, normalizer: Normalizer::default() }
    }

    pub(super) fn removal(&self, draft: &mut Draft, number: usize) -> Finding {
        Ok(draft.removal(number)?.map(|revision| Proposal { what: DROPPED.to_owned(), revision }))
    }

    pub(super) fn shortening(&self, draft: &mut Draft, number: usize) -> Finding {
        draft.budget.check_time()?;
        let Some(rule) = &draft.rule(number) else { return Ok(None) };
        let fewer = self.with_fewer_conjuncts(draft, number, rule)?;
        let tidy = self.first(draft, number, rule, fewer.chain(edits::tidying(rule)))?;
        if tidy.is_some() || self.repertoire == Repertoire::Tidying {
            return Ok(tidy);
        }
        let shorter_terms = edits::shorter_terms(rule, &self.normalizer);
        self.first(
            draft,
            number,
            rule,
            edits::deeper(rule).chain(aggregates::plainer(rule)).chain(shorter_terms),
        )
    }

    /// Drops sets of the conjuncts that could each go alone, the largest first.
    fn with_fewer_conjuncts<'r>(
        &self,
        draft: &mut Draft,
        number: usize,
        rule: &'r Rule,
    ) -> Result<impl Iterator<Item = Edit> + use<'r>, Exhausted> {
        let mut spare = Vec::new();
        for place in (0..rule.body.len()).rev() {
            let edit = edits::without_conjuncts(rule, &[place]);
            if self.is_acceptable(rule, &edit) && draft.entails(number, &edit.rule)?.is_some() {
                spare.push(place);
            }
        }
        let together = (2..=spare.len()).rev().flat_map(|count| spare.iter().copied().combinations(count));
        let subsets = together.take(MOST_SUBSETS).chain(spare.iter().map(|place| vec![*place])).collect_vec();
        Ok(subsets.into_iter().map(|places| edits::without_conjuncts(rule, &places)))
    }

    fn first(
        &self,
        draft: &mut Draft,
        number: usize,
        rule: &Rule,
        edits: impl Iterator<Item = Edit>,
    ) -> Finding {
        for edit in edits.filter(|edit| self.is_acceptable(rule, edit)) {
            if let Some(revision) = draft.replacement(number, edit.rule, edit.tendency)? {
                return Ok(Some(Proposal { what: edit.what, revision }));
            }
        }
        Ok(None)
    }

    pub(super) fn is_acceptable(&self, old: &Rule, edit: &Edit) -> bool {
        (self.accepts)(&edit.rule)
            && (is_safe(&edit.rule) || self.repertoire == Repertoire::Tidying && !is_safe(old))
    }
}
