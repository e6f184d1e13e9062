//! Shorter rules, each step by proof.
//!
//! `edits` proposes changes, and knows nothing of whether they are right. A change is made once the
//! program before it entails the new rule and the program after it entails the old one. So the
//! program is equivalent to the input after every step, and the work may stop at any time.

mod arithmetic;
mod draft;
mod edits;
mod formula;
mod grounding;

use std::collections::BTreeSet;

use itertools::Itertools;

use self::arithmetic::Normalizer;
pub(crate) use self::draft::{Draft, Standing};
use self::edits::Edit;
pub(crate) use self::formula::{factored, shortened, tidied, trimmed};
use crate::logic::{Exhausted, Map};
use crate::syntax::asp::{Predicate, Rule, is_safe, predicates, size};

/// Of the sets of conjuncts that could go together, so many are tried.
const MOST_SUBSETS: usize = 64;

const DROPPED: &str = "dropped the rule";

/// Which kinds of change are made.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Repertoire {
    /// Rules, conjuncts and disjuncts go, and choices are restored. Terms and aggregates stay as written.
    Tidying,
    Everything,
}

/// A change that has been made.
pub(crate) struct Step {
    /// The rule's number in the draft.
    pub(crate) rule: usize,
    /// Such as "dropped `p(X)`".
    pub(crate) what: String,
    /// The other rules that the proofs used.
    pub(crate) because: BTreeSet<usize>,
}

pub(crate) struct Shortener<'s, 'd> {
    draft: &'s mut Draft<'d>,
    repertoire: Repertoire,
    /// What every new rule must be, besides safe.
    accepts: &'s dyn Fn(&Rule) -> bool,
    normalizer: Normalizer,
    pub(crate) steps: Vec<Step>,
}

impl<'s, 'd> Shortener<'s, 'd> {
    pub(crate) fn new(
        draft: &'s mut Draft<'d>,
        repertoire: Repertoire,
        accepts: &'s dyn Fn(&Rule) -> bool,
    ) -> Self {
        Shortener { draft, repertoire, accepts, normalizer: Normalizer::default(), steps: Vec::new() }
    }

    /// Whether a rule follows from the whole program does not change as we go, so one pass of edits
    /// is enough. Whether it follows from the others does.
    pub(crate) fn run(&mut self) -> Result<(), Exhausted> {
        self.drop_rules()?;
        let before = self.steps.len();
        for (number, _) in self.draft.open_rules() {
            while self.drop_conjuncts(number)? || self.edit(number)? {}
        }
        if self.steps.len() > before {
            self.drop_rules()?;
        }
        if self.repertoire == Repertoire::Everything { self.merge_rules() } else { Ok(()) }
    }

    /// Of two rules that entail each other, the longer goes, or else the later.
    fn drop_rules(&mut self) -> Result<(), Exhausted> {
        for (number, _) in
            self.draft.open_rules().into_iter().sorted_by_cached_key(|(_, rule)| size(&**rule)).rev()
        {
            if let Some(because) = self.draft.remove(number)? {
                self.steps.push(Step { rule: number, what: DROPPED.to_owned(), because });
            }
        }
        Ok(())
    }

    /// Drops as many as can go together, of the conjuncts that could each go alone.
    fn drop_conjuncts(&mut self, number: usize) -> Result<bool, Exhausted> {
        let Some(rule) = self.draft.rule(number) else { return Ok(false) };
        let mut spare = Vec::new();
        for place in (0..rule.body.len()).rev() {
            let edit = edits::without_conjuncts(&rule, &[place]);
            if self.is_acceptable(&rule, &edit) && self.draft.entails(number, &edit.rule)?.is_some() {
                spare.push(place);
            }
        }
        let together = (2..=spare.len()).rev().flat_map(|count| spare.iter().copied().combinations(count));
        let subsets = together.take(MOST_SUBSETS).chain(spare.iter().map(|place| vec![*place]));
        self.apply_first(number, &rule, subsets.map(|places| edits::without_conjuncts(&rule, &places)))
    }

    fn edit(&mut self, number: usize) -> Result<bool, Exhausted> {
        let Some(rule) = self.draft.rule(number) else { return Ok(false) };
        if self.apply_first(number, &rule, edits::tidying(&rule))? {
            return Ok(true);
        }
        if self.repertoire == Repertoire::Tidying {
            return Ok(false);
        }
        let shorter_terms = edits::shorter_terms(&rule, &self.normalizer);
        self.apply_first(number, &rule, edits::deeper(&rule).chain(shorter_terms))
    }

    fn apply_first(
        &mut self,
        number: usize,
        rule: &Rule,
        edits: impl Iterator<Item = Edit>,
    ) -> Result<bool, Exhausted> {
        for edit in edits {
            if self.is_acceptable(rule, &edit)
                && let Some(because) = self.draft.replace(number, edit.rule, edit.tendency)?
            {
                self.steps.push(Step { rule: number, what: edit.what, because });
                return Ok(true);
            }
        }
        Ok(false)
    }

    fn is_acceptable(&self, old: &Rule, edit: &Edit) -> bool {
        (self.accepts)(&edit.rule)
            && (is_safe(&edit.rule) || self.repertoire == Repertoire::Tidying && !is_safe(old))
    }

    /// Makes a rule stronger but no shorter, where that lets another over the same predicates go.
    fn merge_rules(&mut self) -> Result<(), Exhausted> {
        let mut families: Map<BTreeSet<Predicate>, Vec<usize>> = Map::default();
        for (number, rule) in self
            .draft
            .open_rules()
            .into_iter()
            .filter(|(_, rule)| !(rule.body.is_empty() && rule.is_definite()))
        {
            families.entry(predicates(&*rule).into_iter().collect()).or_default().push(number);
        }
        for number in families.into_values().filter(|family| family.len() > 1).flatten() {
            while self.absorb_into(number)? {
                while self.drop_conjuncts(number)? || self.edit(number)? {}
            }
        }
        Ok(())
    }

    fn absorb_into(&mut self, number: usize) -> Result<bool, Exhausted> {
        let Some(rule) = self.draft.rule(number) else { return Ok(false) };
        for edit in edits::widenings(&rule) {
            if self.is_acceptable(&rule, &edit)
                && let Some((other, because)) = self.draft.absorb(number, edit.rule)?
            {
                self.steps.push(Step { rule: number, what: edit.what, because });
                self.steps.push(Step { rule: other, what: DROPPED.to_owned(), because: [number].into() });
                return Ok(true);
            }
        }
        Ok(false)
    }
}
