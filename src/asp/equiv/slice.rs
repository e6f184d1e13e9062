//! `equiv` after an edit, on just the rules that can have a part in what is not yet proved.
//!
//! The slice has each rule that can fire once the predicates of the unproved rules have atoms. A proof in it is a
//! proof in the whole. So is a witness, if it has only atoms of those predicates: no other rule then applies.

use std::sync::Mutex;

use rustc_hash::{FxHashMap, FxHashSet};

use super::ledger::{Key, Ledger};
use crate::answer::{Answer, Verdict, Witness};
use crate::asp::encode::Constants;
use crate::asp::program::{Part, Program, Setting, opacity};
use crate::asp::semantics::{derived_predicates, may_be_misread};
use crate::asp::syntax::{
    DirectiveKind, Rule, Sign, Statement, StatementKind, Term, has_term, predicates, unpool,
};
use crate::base::{Diagnostic, Map, Name};

/// A witness may widen the slice so often.
const MOST_WIDENINGS: usize = 4;

/// The sides that have a rule, as bits.
const BOTH: u8 = 0b11;

/// What the slice needs to know of a statement. It is kept for as long as the statement is not edited.
#[derive(Clone, Debug, Default)]
pub(crate) struct Digest {
    rules: Vec<Outline>,
    /// It is in every slice: it is not just one rule, or it has a say in what the names mean.
    is_pinned: bool,
    has_names: bool,
    /// What it does depends on rules that no slice need have.
    is_tangled: bool,
}

#[derive(Clone, Debug)]
struct Outline {
    key: Key,
    /// The names of the predicates without which it cannot fire, of those that it derives, and of all.
    needs: Vec<Name>,
    derives: Vec<Name>,
    mentions: Vec<Name>,
}

struct Member<'m> {
    outline: &'m Outline,
    sides: u8,
    is_marked: bool,
    /// The members that it is proved from, if it is on one side and they are all on the other.
    premises: Option<Vec<usize>>,
}

#[derive(Default)]
struct Slice<'s> {
    members: Map<&'s Key, Member<'s>>,
    /// Each statement, with its member unless it is pinned.
    statements: Vec<(*const Statement, Option<usize>)>,
    reached: FxHashSet<&'s str>,
    /// The members that wait for a predicate to be reached.
    waiting: FxHashMap<&'s str, Vec<usize>>,
}

impl Digest {
    fn of(statement: &Statement, ledger: &mut Ledger) -> Digest {
        let mut digest = Digest::default();
        for written in statement.rules() {
            let rules = unpool(written).ok();
            digest.is_tangled |= rules.is_none()
                || opacity(written).is_some()
                || may_be_misread(written)
                || written.directive_kind() == Some(DirectiveKind::Edge);
            digest
                .rules
                .extend(rules.iter().flat_map(|own| own.iter()).map(|rule| Outline::of(rule, ledger)));
            let mut constants = Constants::default();
            constants.open_placeholders(written, &[]);
            digest.is_pinned |= !constants.open.is_empty() || written.directive_kind().is_some();
            digest.has_names |= has_term(written, |own: &Term| own.as_name().is_some());
        }
        Digest { is_pinned: digest.is_pinned || digest.rules.len() != 1, ..digest }
    }
}

impl Outline {
    fn of(rule: &Rule, ledger: &mut Ledger) -> Outline {
        let positive = rule.body.iter().filter_map(|own| own.literal()).filter(|own| own.sign == Sign::Plain);
        Outline {
            key: ledger.shared(Key::of(rule)),
            needs: positive.flat_map(|own| own.atoms()).map(|own| own.name.clone()).collect(),
            derives: derived_predicates(rule).into_iter().map(|own| own.name).collect(),
            mentions: predicates(rule).into_iter().map(|own| own.name).collect(),
        }
    }
}

/// Like [`super::equiv`], but on a slice where that is enough. An explanation is about the whole.
pub(crate) fn equiv_again(sides: [&Program; 2], setting: &Setting) -> Result<Answer, Diagnostic> {
    let Some(ledger) = setting.ledger else { return super::equiv(sides, setting) };
    let declared = [sides[0], sides[1], setting.given].map(|own| {
        own.kinds().filter(|kind| matches!(kind, StatementKind::Const(..))).cloned().collect::<Vec<_>>()
    });
    let is_sliced = !setting.is_explained && declared[0] == declared[1];
    let has_fixed = !setting.overrides.is_empty() || declared.iter().any(|own| !own.is_empty());
    setting.with_ledger(|ledger| ledger.turn_page((declared, setting.overrides.to_vec())));
    let sliced = if is_sliced { on_a_slice(sides, has_fixed, setting, ledger)? } else { None };
    sliced.map_or_else(|| super::equiv(sides, setting), Ok)
}

fn on_a_slice(
    sides: [&Program; 2],
    has_fixed: bool,
    setting: &Setting,
    ledger: &Mutex<Ledger>,
) -> Result<Option<Answer>, Diagnostic> {
    let read = |mut ledger: std::sync::MutexGuard<Ledger>| {
        Slice::of([sides[0], sides[1], setting.given], has_fixed, &mut ledger).zip(ledger.constants.clone())
    };
    let Some((mut slice, constants)) = ledger.lock().ok().and_then(read) else { return Ok(None) };
    for _ in 0..MOST_WIDENINGS {
        let kept: FxHashSet<_> = slice
            .statements
            .iter()
            .filter(|(_, own)| own.is_none_or(|own| slice.members[own].is_marked))
            .map(|(own, _)| *own)
            .collect();
        let [left, right, given] = [sides[0], sides[1], setting.given]
            .map(|own| own.filtered(|place| kept.contains(&place.identity())));
        let mut answer = super::equiv([&left, &right], &Setting { given: &given, ..*setting })?;
        let Some(ledger) = ledger.lock().ok().filter(|own| own.constants.as_ref() == Some(&constants)) else {
            break;
        };
        match &answer.verdict {
            Verdict::Yes(_) => {
                let caveat = ledger.caveat.clone().filter(|own| {
                    !answer.remarks.contains(own) && slice.members.values().any(|own| own.sides != BOTH)
                });
                answer.remarks.extend(caveat);
            }
            Verdict::No(Witness::Context { answer_set, .. }) if slice.widen(answer_set) => continue,
            Verdict::Unknown(_) if setting.budget.check_time().is_ok() => break,
            _ => {}
        }
        return Ok(Some(answer));
    }
    Ok(None)
}

impl<'s> Slice<'s> {
    /// Takes the two sides and the background, and whether any name stands for a term. That can bring a placeholder in.
    fn of(programs: [&'s Program; 3], has_fixed: bool, ledger: &mut Ledger) -> Option<Slice<'s>> {
        programs.iter().flat_map(|own| &own.sections).all(|own| own.part == Part::BASE).then_some(())?;
        let (mut slice, mut pinned) = (Slice::default(), Vec::new());
        for (sides, section) in [1, 2, BOTH]
            .into_iter()
            .zip(programs)
            .flat_map(|(sides, own)| own.sections.iter().map(move |section| (sides, section)))
        {
            slice.members.reserve(section.statements.len());
            for number in section.statements.clone() {
                let statement = &section.file.parsed.statements[number];
                let digest = section.file.digests[number].get_or_init(|| Digest::of(statement, ledger));
                (!digest.is_tangled).then_some(())?;
                let (is_pinned, mut last) = (digest.is_pinned || has_fixed && digest.has_names, None);
                for outline in &digest.rules {
                    let entry = slice.members.entry(&outline.key);
                    last = Some(entry.index());
                    entry.or_insert(Member { outline, sides: 0, is_marked: false, premises: None }).sides |=
                        sides;
                    pinned.extend(last.filter(|_| is_pinned));
                }
                slice.statements.push((statement, last.filter(|_| !is_pinned)));
            }
        }
        let (mut seeds, mut has_goals) = (Vec::new(), false);
        for number in 0..slice.members.len() {
            let Member { outline, sides: own @ (1 | 2), .. } = slice.members[number] else { continue };
            let place = |key: &Key| {
                slice.members.get_index_of(key).filter(|other| slice.members[*other].sides & !own != 0)
            };
            slice.members[number].premises =
                ledger.premises(&outline.key).and_then(|keys| keys.iter().map(place).collect());
            if slice.members[number].premises.is_none() {
                has_goals = true;
                pinned.push(number);
                seeds.extend(outline.mentions.iter().map(Name::as_str));
            }
        }
        slice.mark(pinned);
        slice.reached.extend(&seeds);
        // With nothing to prove, nothing need fire.
        slice.fire(if has_goals { (0..slice.members.len()).collect() } else { Vec::new() });
        Some(slice)
    }

    /// Puts these members into the slice, with what they are proved from.
    fn mark(&mut self, mut members: Vec<usize>) {
        while let Some(number) = members.pop() {
            if !std::mem::replace(&mut self.members[number].is_marked, true) {
                members.extend(self.members[number].premises.iter().flatten());
            }
        }
    }

    /// Each of these fires, or waits for a predicate that it needs.
    fn fire(&mut self, mut members: Vec<usize>) {
        while let Some(number) = members.pop() {
            let outline = self.members[number].outline;
            if let Some(lacking) = outline.needs.iter().find(|own| !self.reached.contains(own.as_str())) {
                self.waiting.entry(lacking).or_default().push(number);
                continue;
            }
            self.mark(vec![number]);
            for name in &outline.derives {
                self.reached.insert(name);
                members.extend(self.waiting.remove(name.as_str()).into_iter().flatten());
            }
        }
    }

    /// Reaches the predicates of these atoms. Says whether some rule was waiting for one.
    fn widen(&mut self, atoms: &[String]) -> bool {
        let names = atoms.iter().map(|atom| atom.split('(').next().unwrap_or_default());
        let known: FxHashSet<&'s str> =
            self.members.values().flat_map(|own| &own.outline.mentions).map(Name::as_str).collect();
        let new: Vec<&'s str> =
            names.filter_map(|own| known.get(own).copied()).filter(|own| self.reached.insert(own)).collect();
        let count = |this: &Self| this.members.values().filter(|own| own.is_marked).count();
        let (before, woken) =
            (count(self), new.into_iter().flat_map(|own| self.waiting.remove(own)).flatten().collect());
        self.fire(woken);
        count(self) > before
    }
}
