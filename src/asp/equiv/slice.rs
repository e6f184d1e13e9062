//! `equiv` after an edit, on just the rules that can have a part in what is not yet proved.
//!
//! A goal is *open* if its last proof has lost a premise, or it has none. The *slice* has the open goals, and
//! each rule that can fire once their predicates have atoms. If `a :- b.` is open, then `c :- a.` is in the
//! slice, and `c :- a, d.` is not, unless a rule in the slice derives `d`.
//!
//! A proof in the slice is a proof in the whole. So is a counterexample whose atoms make no further rule
//! fire. If they do, the slice is widened by those rules, and compared again.
//!
//! Trusted: a yes after an edit rests on each goal outside the slice having a proof whose premises are on the
//! other side, under the present constants. A no rests on no rule outside the slice firing.

use std::sync::Arc;

use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

use super::{Findings, compare, equiv};
use crate::answer::{Answer, Stop};
use crate::asp::encode::Constants;
use crate::asp::program::scenario::{self, Scenario};
use crate::asp::program::{
    Cache, ConstDefinitions, Outline, Part, Program, RuleKey, Setting, intrinsic_hazard, predicate_names,
};
use crate::asp::semantics::{Fact, may_trigger_clingo_bug};
use crate::asp::syntax::{DirectiveKind, Statement, StatementKind, Walk, canonical_form, unpool};
use crate::base::effort::MAX_SLICE_ATTEMPTS;
use crate::base::{Diagnostic, Map, Name};
use crate::engine::interpolate::Side;

/// Answers as [`equiv`] does, but compares only a slice where that is enough.
pub(crate) fn equiv_incrementally(sides: [&Program; 2], setting: &Setting) -> Result<Answer, Diagnostic> {
    match compare_slices(sides, setting) {
        Ok(Some(findings)) => findings.into_answer(sides, setting),
        Ok(None) => equiv(sides, setting),
        Err(stop) => stop.into_answer(),
    }
}

/// Compares just the *slice*: the rules that an edit has left without a proof, and those that can fire with
/// them. Returns `None` if the whole programs have to be compared.
///
/// A counterexample counts only if its atoms make no rule outside the slice fire. Otherwise those rules are
/// added, and the comparison is repeated.
fn compare_slices(sides: [&Program; 2], setting: &Setting) -> Result<Option<Findings>, Stop> {
    // An explanation is about the whole.
    let Some(cache) = setting.cache.filter(|_| !setting.is_explained) else { return Ok(None) };
    // A slice has just one way to set the constants, so both sides need the same `#const` statements.
    let [left_consts, right_consts] =
        sides.map(|side| side.statement_kinds().filter(|kind| matches!(kind, StatementKind::Const(..))));
    if left_consts.ne(right_consts) {
        return Ok(None);
    }
    let definitions = scenario::definitions(sides, setting)?;
    let programs = [sides[0], sides[1], setting.given];
    let Some(mut slice) = Slice::of_pinned_statements(programs, &definitions[0], cache) else {
        return Ok(None);
    };
    // The pinned statements decide what the names mean, and there is one scenario.
    let [left, right, given] = &slice.restrict(programs);
    let scenario = Scenario::new([left, right], &definitions, &[], &Setting { given, ..*setting })?;
    let constants = Arc::new(scenario.constants(&Part::BASE));
    slice.add_open_goals(&constants, cache);
    // Compare the slice, and widen it for as long as a counterexample makes other rules fire.
    for _ in 0..MAX_SLICE_ATTEMPTS {
        let [left, right, given] = &slice.restrict(programs);
        let mut findings = compare([left, right], &Setting { given, ..*setting })?;
        if let Some(counterexample) = &findings.counterexample {
            // A cost counts the weak constraints outside the slice too.
            if counterexample.costs.is_some() {
                break;
            }
            if slice.widen(&counterexample.separation.answer_set) {
                continue;
            }
        } else if findings.doubt.is_some() && setting.budget.check_time().is_ok() {
            // Undecided, with time left: the rules outside the slice may settle it.
            break;
        } else if slice.members.values().any(|member| member.only_on.is_some()) {
            findings.answer.remarks.extend(scenario.definitions.caveat(&constants));
        }
        return Ok(Some(findings));
    }
    Ok(None)
}

/// What a slice needs to know of a statement. Its file keeps this until the statement is edited.
#[derive(Clone, Debug, Default)]
pub(crate) struct StatementSummary {
    /// The canonical forms of the statement's rules, with their pools expanded.
    rules: Vec<Outline>,
    /// The names that the rules mention, such as `n` and `a` in `p(1..n, a).`
    names: Vec<Name>,
    /// Whether the statement is in every slice. It is not just one rule, or it makes a name a placeholder.
    is_pinned: bool,
    /// Whether the statement's effect can depend on rules that a slice would lack.
    prevents_slicing: bool,
}

impl StatementSummary {
    /// Summarises a statement. Its rules are interned in `cache`, so that equal rules compare quickly.
    fn new(statement: &Statement, cache: &dyn Cache) -> Self {
        let mut summary = Self::default();
        let mut constants = Constants::default();
        for written in statement.rules() {
            let Ok(rules) = unpool(written) else { return Self { prevents_slicing: true, ..summary } };
            summary
                .rules
                .extend(rules.iter().map(|rule| Outline::new(cache.intern(canonical_form(rule).into()))));
            written.terms(|term, _| {
                term.visit_subterms(&mut |subterm| summary.names.extend(subterm.as_name().cloned()))
            });
            constants.open_placeholders(written, &[]);
            // A *pinned* statement is in every slice.
            summary.is_pinned |= written.directive_kind().is_some();
            summary.prevents_slicing |= intrinsic_hazard(written).is_some()
                || may_trigger_clingo_bug(written)
                || written.directive_kind() == Some(DirectiveKind::Edge);
        }
        summary.is_pinned |= summary.rules.len() != 1 || !constants.open.is_empty();
        summary
    }
}

/// A rule that one side has or both have, up to renaming and order.
struct SliceMember<'m> {
    outline: &'m Outline,
    /// The side that alone has the rule, or `None` if both have it.
    only_on: Option<Side>,
    /// Whether the rule has a fixed name. Proofs are about the rule with that name replaced, so its key here
    /// must not be taken for theirs.
    has_fixed_name: bool,
    is_in_slice: bool,
    /// The indices of the premises of the rule's last proof, if that still holds.
    premises: Vec<usize>,
}

/// The rules of two programs and their background, of which some are in the slice.
#[derive(Default)]
struct Slice<'s> {
    members: Map<&'s RuleKey, SliceMember<'s>>,
    /// For each statement of the programs in order, the index of its member, or `None` if it is pinned.
    statements: Vec<Option<usize>>,
    /// The names of the predicates that may have atoms.
    reached: FxHashSet<Name>,
    /// The members that wait for each predicate to be reached.
    waiting: FxHashMap<&'s Name, Vec<usize>>,
}

impl<'s> Slice<'s> {
    /// Makes the least slice of the two sides and the background. It has only the *pinned* statements, which
    /// every slice needs: directives, `#const`, and rules that bear on what a name means, among others.
    ///
    /// Returns `None` if the programs cannot be sliced. It also does if none of their statements has been
    /// compared before, so that the first answer is that of a workspace without a cache.
    fn of_pinned_statements(
        programs: [&'s Program; 3],
        definitions: &ConstDefinitions,
        cache: &dyn Cache,
    ) -> Option<Self> {
        let mut slice = Slice::default();
        let mut is_after_edit = false;
        for (program, only_on) in programs.into_iter().zip([Some(Side::Left), Some(Side::Right), None]) {
            for section in &program.sections {
                if section.part != Part::BASE {
                    return None;
                }
                slice.members.reserve(section.statements.len());
                for index in section.statements.clone() {
                    let slot = &section.file.summaries[index];
                    // The file keeps its summaries, so a filled slot means that an earlier question has seen
                    // it.
                    is_after_edit |= slot.get().is_some();
                    let summary = slot
                        .get_or_init(|| StatementSummary::new(&section.file.parsed.statements[index], cache));
                    if summary.prevents_slicing {
                        return None;
                    }
                    slice.add_statement(summary, only_on, definitions);
                }
            }
        }
        is_after_edit.then_some(slice)
    }

    /// Adds the rules of the next statement to the members. `only_on` is the statement's side, or `None` for
    /// the background. A pinned statement, or one with a name that is replaced by its value, is in the slice
    /// at once.
    fn add_statement(
        &mut self,
        summary: &'s StatementSummary,
        only_on: Option<Side>,
        definitions: &ConstDefinitions,
    ) {
        // The value of a fixed name can bring a placeholder in.
        let has_fixed_name = summary.names.iter().any(|name| definitions.fixed.contains_key(name));
        let is_pinned = summary.is_pinned || has_fixed_name;
        let mut index = None;
        for outline in &summary.rules {
            let entry = self.members.entry(&outline.key);
            index = Some(entry.index());
            let premises = Vec::new();
            let member = entry.or_insert(SliceMember {
                outline,
                only_on,
                has_fixed_name,
                is_in_slice: false,
                premises,
            });
            member.is_in_slice |= is_pinned;
            member.has_fixed_name |= has_fixed_name;
            if member.only_on != only_on {
                // The rule is on both sides, or in the background, so it needs no proof.
                member.only_on = None;
            }
        }
        self.statements.push(index.filter(|_| !is_pinned));
    }

    /// Looks up the last proof of each goal. Adds the open goals to the slice, and all that can then fire.
    ///
    /// A *goal* is a rule that one side alone has. It is *open* unless the other side still has every premise
    /// of its last proof.
    fn add_open_goals(&mut self, constants: &Arc<Constants>, cache: &dyn Cache) {
        let mut has_open_goals = false;
        let mut required = Vec::new();
        for index in 0..self.members.len() {
            let goal = &self.members[index];
            if goal.only_on.is_none() {
                continue;
            }
            let premises = cache.last_proof(&goal.outline.key, constants).find_premises(|key| {
                let (position, _, premise) = self.members.get_full(key)?;
                // A premise has to be on the other side. With a fixed name, its key is not the proof's.
                (premise.only_on != goal.only_on && !premise.has_fixed_name).then_some(position)
            });
            match premises.filter(|_| !goal.has_fixed_name) {
                Some(premises) => self.members[index].premises = premises,
                None => {
                    has_open_goals = true;
                    required.push(index);
                    self.reached.extend(goal.outline.mentions.clone());
                }
            }
        }
        required.extend(self.members.values().positions(|member| member.is_in_slice));
        self.include(required);
        if has_open_goals {
            self.fire((0..self.members.len()).collect());
        }
    }

    /// Puts the members at these indices into the slice, with the premises of their proofs, and so on.
    fn include(&mut self, mut indices: Vec<usize>) {
        while let Some(index) = indices.pop() {
            let member = &mut self.members[index];
            member.is_in_slice = true;
            indices.append(&mut member.premises);
        }
    }

    /// Includes each of these members that can fire, and those that it wakes in turn. The others wait for a
    /// predicate that they need. Returns whether the slice has grown.
    fn fire(&mut self, mut indices: Vec<usize>) -> bool {
        let mut has_grown = false;
        while let Some(index) = indices.pop() {
            let SliceMember { outline, is_in_slice, .. } = self.members[index];
            if let Some(lacking) = outline.needs.iter().find(|name| !self.reached.contains(*name)) {
                self.waiting.entry(lacking).or_default().push(index);
            } else {
                has_grown |= !is_in_slice;
                self.include(vec![index]);
                indices.extend(self.reach(outline.derives.clone()));
            }
        }
        has_grown
    }

    /// Notes that the predicates with these names may have atoms, and returns the members that this wakes.
    fn reach(&mut self, names: Vec<Name>) -> Vec<usize> {
        let woken = names.iter().filter_map(|name| self.waiting.remove(name)).concat();
        self.reached.extend(names);
        woken
    }

    /// Adds the rules that the atoms of `answer_set` may make fire, and returns whether there are any.
    fn widen(&mut self, answer_set: &[Fact]) -> bool {
        let woken = self.reach(predicate_names(answer_set.iter().map(Fact::predicate)));
        self.fire(woken)
    }

    /// Returns the `programs`, from which the slice was made, with only the statements in the slice.
    fn restrict(&self, programs: [&Program; 3]) -> [Program; 3] {
        let mut members = self.statements.iter().copied();
        programs.map(|program| {
            program.filter(|_| members.next().flatten().is_none_or(|index| self.members[index].is_in_slice))
        })
    }
}
