//! Shorter rules, each step by proof.
//!
//! `edits` and `aggregates` propose changes, and know nothing of whether they are right. A change is made once the
//! program before it entails the new rule and the program after it entails the old one. So the
//! program is equivalent to the input after every step, and the work may stop at any time.
//!
//! A change also has to leave the grounding no larger. `domains` says what the grounder can evaluate, and `guards`
//! what has to be proved for that.

mod aggregates;
mod arithmetic;
mod domains;
mod draft;
mod editor;
mod edits;
mod guards;
mod question;

pub(crate) use self::domains::{Domains, Validity};
pub(crate) use self::draft::{Draft, Standing};
pub(crate) use self::question::simplify;

use std::collections::BTreeSet;

use itertools::Itertools;

use self::editor::{DROPPED, Editor, Proposal};
use crate::asp::syntax::{Predicate, Rule, predicates, size};
use crate::base::{BATCH, Exhausted, Map, Set, search_in_parallel};

/// A choice is tried with the bounds of so many rules over the same predicates.
const MOST_RELATIVES: usize = 16;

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
    editor: Editor<'s>,
    pub(crate) steps: Vec<Step>,
}

/// Finds one change of some kind to a rule.
type Finder<'s, 'd> = fn(&Editor<'s>, &mut Draft<'d>, usize) -> Result<Option<Proposal>, Exhausted>;

impl<'s, 'd> Shortener<'s, 'd> {
    /// Every new rule will be safe, and one that it `accepts`.
    pub(crate) fn new(
        draft: &'s mut Draft<'d>,
        repertoire: Repertoire,
        accepts: &'s (dyn Fn(&Rule) -> bool + Sync),
    ) -> Self {
        Shortener { draft, editor: Editor::new(repertoire, accepts), steps: Vec::new() }
    }

    /// Whether a rule follows from the whole program does not change as we go, so one pass of edits
    /// is enough. Whether it follows from the others does.
    pub(crate) fn run(&mut self) -> Result<(), Exhausted> {
        self.drop_rules()?;
        let before = self.steps.len();
        let open = self.draft.open_rules().into_iter().map(|(number, _)| number).collect_vec();
        self.sweep(&open, Editor::shortening)?;
        if self.steps.len() > before {
            self.drop_rules()?;
        }
        self.merge_rules()
    }

    /// Of two rules that entail each other, the longer goes, or else the later.
    fn drop_rules(&mut self) -> Result<(), Exhausted> {
        let open = self.draft.open_rules().into_iter().sorted_by_cached_key(|(_, rule)| size(&**rule));
        self.sweep(&open.rev().map(|(number, _)| number).collect_vec(), Editor::removal)
    }

    /// Changes each rule for as long as a change is found. For most none is, which is found out for many at once.
    fn sweep(&mut self, numbers: &[usize], find: Finder<'s, 'd>) -> Result<(), Exhausted> {
        for batch in numbers.chunks(BATCH) {
            let editor = &self.editor;
            let found = search_in_parallel(self.draft, batch, |draft, number| find(editor, draft, *number));
            // Once time is out, what has been proved is still done.
            let (mut changed, mut outcome) = (BTreeSet::new(), Ok(()));
            for (&number, first) in batch.iter().zip(found) {
                outcome = outcome.and(first.and_then(|first| self.revise(number, first, find, &mut changed)));
            }
            outcome?;
        }
        Ok(())
    }

    /// The first proposal is from before the `changed` rules were.
    fn revise(
        &mut self,
        number: usize,
        mut next: Option<Proposal>,
        find: Finder<'s, 'd>,
        changed: &mut BTreeSet<usize>,
    ) -> Result<(), Exhausted> {
        if next.as_ref().is_some_and(|first| !first.revision.because.is_disjoint(changed)) {
            next = find(&self.editor, self.draft, number)?;
        }
        while let Some(Proposal { what, revision }) = next {
            self.steps.push(Step { rule: number, what, because: self.draft.revise(revision) });
            changed.insert(number);
            next = find(&self.editor, self.draft, number)?;
        }
        Ok(())
    }

    /// Makes a rule stronger where that lets another over the same predicates go, whose instances it takes over.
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
        for family in families.into_values().filter(|family| family.len() > 1) {
            let rules = family.iter().filter_map(|number| self.draft.rule(*number)).collect_vec();
            let negated = edits::negated_predicates(rules.iter().map(|rule| &**rule));
            for &number in &family {
                while self.absorb_into(number, &family, &negated)? {
                    self.sweep(&[number], Editor::shortening)?;
                }
            }
        }
        Ok(())
    }

    fn absorb_into(
        &mut self,
        number: usize,
        family: &[usize],
        negated: &Set<Predicate>,
    ) -> Result<bool, Exhausted> {
        let Some(rule) = self.draft.rule(number) else { return Ok(false) };
        let others = family.iter().take(MOST_RELATIVES).filter_map(|own| self.draft.rule(*own)).collect_vec();
        let others = others.iter().map(|own| &**own).collect_vec();
        let mut candidates = edits::without_case(&rule, negated).collect_vec();
        if self.editor.repertoire == Repertoire::Everything {
            candidates.extend(edits::widenings(&rule).chain(aggregates::stricter(&rule, &others)));
        }
        for edit in candidates {
            if self.editor.is_acceptable(&rule, &edit)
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
