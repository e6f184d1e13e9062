//! Answers `forget` on a program: picks the rules that change, forgets in them, shortens and writes the
//! result.
//!
//! Rules without a forgotten predicate stay as they were written.
//!
//! Trusted: a verdict rests on the choice of the rules that take part, and on the cases that are refused
//! here.

use std::mem::replace;

use itertools::Itertools;

use super::consequences::consequences;
use super::ground::{GroundForgetting, GroundOutcome};
use super::messages::{UnfoldingFailure, describe_change, describe_closest};
use super::persistence::Omega;
use super::unfold::unfold;
use super::{TracedRule, mentions_any};
use crate::answer::{Answer, PredicateName, Stop, Verdict, Witness};
use crate::asp::encode::Constants;
use crate::asp::program::{
    ConstDefinitions, Hazards, Item, Part, Place, Program, Replacements, Setting, SymbolicConstants,
    intrinsic_hazard,
};
use crate::asp::semantics::Fact;
use crate::asp::simplify::{Domains, Draft, EditPolicy, EditSet, Simplifier, check_changes};
use crate::asp::syntax::{
    DirectiveKind, Head, Literal, Predicate, Rule, Sign, StatementKind, has_predicate, is_safe,
    most_general_atom, predicates,
};
use crate::base::{Diagnostic, Exhausted, Set};
use crate::logic::EvaluationError;

/// What stays as it was, but for the forgotten predicates.
///
/// ```
/// # let mut workspace = betwixt::Workspace::new();
/// workspace.set("a.lp", "a :- p. b :- q. p :- not q. q :- not p.");
/// let mut forget = |keep| workspace.forget_in_program("a.lp", "p,q", keep, &Default::default());
/// assert!(forget(betwixt::Keep::AnswerSets)?.result().is_none());
/// assert!(forget(betwixt::Keep::Closest)?.result().is_some());
/// # Ok::<(), betwixt::BadInput>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Keep {
    /// The answer sets, in every context.
    AnswerSets,
    /// The same, but where that is impossible there may be more.
    Closest,
    /// The consequences in the logic of here-and-there.
    Consequences,
}

/// Answers with a program that lacks the named predicates and keeps what `keep` says.
pub(crate) fn forget_in_program(
    program: &Program,
    names: &[PredicateName],
    keep: Keep,
    setting: &Setting,
) -> Result<Answer, Diagnostic> {
    forget(program, names, keep, setting).or_else(Stop::into_answer)
}

/// Splits the program into the rules that have a forgotten predicate and the others, and forgets in the
/// former. The background is never rewritten, so it is an error if it has such a predicate.
fn forget(program: &Program, names: &[PredicateName], keep: Keep, setting: &Setting) -> Result<Answer, Stop> {
    let forgotten = &program.concat(setting.given).known_predicates().resolve("--predicates", names)?;
    let is_affected = |item: &Item| mentions_any(&*item.rule, forgotten);
    if let Some(item) = setting.given.written_rules().find(is_affected) {
        let error =
            Diagnostic::error("the background stays as it is, so it may not have a forgotten predicate");
        return Err(item.place.mark(error).into());
    }
    let items = program.unpooled_rules()?;
    // `others` gathers all rules that stay: the background, and below the unaffected ones.
    let mut others = setting.given.unpooled_rules()?;
    let definitions = ConstDefinitions::collect(program, setting, SymbolicConstants::Overridable)?;
    let constants = &definitions.constants(&Part::BASE, items.iter().chain(&others));
    let (affected, unaffected): (Vec<_>, _) = program.written_rules().partition(is_affected);
    for item in unaffected {
        others.extend(item.place.unpool(item.rule)?);
    }
    let mut answer =
        ProgramForgetting { program, forgotten, affected, others, constants, setting }.run(keep)?;
    if let Verdict::Yes(_) = answer.verdict {
        answer.remarks.extend(definitions.caveat(constants));
        answer.remarks.extend(setting.caveat());
    }
    Ok(answer)
}

/// The closest program, with the proof that it has too many answer sets, or with the reason why that is
/// unknown.
type Closest = (Vec<TracedRule>, Result<Option<Omega>, Stop>);

/// One question of `forget`.
struct ProgramForgetting<'f> {
    program: &'f Program,
    forgotten: &'f Set<Predicate>,
    /// The written rules that have a forgotten predicate. The source of a traced rule is an index in this
    /// list.
    affected: Vec<Item<'f>>,
    /// The other rules and the background, with their pools expanded.
    others: Vec<Item<'f>>,
    constants: &'f Constants,
    setting: &'f Setting<'f>,
}

impl ProgramForgetting<'_> {
    /// Forgets in the affected rules in the way that `keep` asks for, shortens the new rules, and writes them
    /// in the places of the old ones.
    ///
    /// The answer is no if the answer sets are to be kept and the criterion Ω holds, which says that no
    /// program keeps them in every context (see `persistence`).
    fn run(&self, keep: Keep) -> Result<Answer, Stop> {
        let mut answer = Answer::from(Verdict::Yes(None));
        // Collect the rules that change, and refuse those whose effect goes beyond their logic.
        let mut rules = self.affected_rules(&mut answer.remarks)?;
        self.add_consistency_constraints(&mut rules)?;
        self.ensure_changeable(&rules)?;
        if keep == Keep::Consequences {
            rules = consequences(&rules, self.forgotten, self.constants, self.setting.budget)
                .map_err(|(source, stop)| self.blame(source, stop))?;
        } else {
            let omega;
            (rules, omega) = self.closest_program(rules)?;
            if keep == Keep::AnswerSets {
                if let Some(omega) = omega? {
                    return Ok(impossible(omega));
                }
            } else if let Some(omega) = omega.transpose() {
                answer.remarks.push(describe_closest(&omega).into());
            }
        }
        // The new rules may have such an effect although the old ones had none.
        self.ensure_changeable(&rules)?;
        // Shortening is optional, so a timeout in it still leaves a result.
        answer.is_partial = self.shorten(&mut rules)?.is_err();
        if answer.is_partial {
            answer.remarks.push("Time ran out while the result was being shortened.".into());
        }
        if let Some(TracedRule { rule, source }) = rules.iter().find(|traced| !is_safe(&traced.rule)) {
            return Err(self.blame(
                *source,
                Stop::incomplete(format!("the result would have `{rule}`, which is not safe")),
            ));
        }
        self.write_result(rules, &mut answer.explanation).to_answer(self.program, answer)
    }

    /// Attaches the place of an affected rule to `stop`.
    fn blame(&self, source: usize, stop: Stop) -> Stop {
        stop.at(self.affected[source].place)
    }

    /// Returns the affected rules with their pools expanded.
    ///
    /// A `#project` or a `#heuristic` about a forgotten predicate is dropped, with a remark.
    fn affected_rules(&self, remarks: &mut Vec<String>) -> Result<Vec<TracedRule>, Stop> {
        let mut remark_on = |place: Place| {
            remarks
                .push(format!("{place}: the directive is about a forgotten predicate, and has gone with it"));
        };
        for place in self.program.places() {
            if let StatementKind::ProjectSignature(predicate) = &place.statement.kind
                && self.forgotten.contains(predicate)
            {
                remark_on(place);
            }
        }
        let mut rules = Vec::new();
        for (source, item) in self.affected.iter().enumerate() {
            if let Head::Directive(directive) = &item.rule.head
                && directive.kind != DirectiveKind::External
                && directive.atom.iter().any(|atom| mentions_any(atom, self.forgotten))
            {
                remark_on(item.place);
            } else if is_in_base(item) {
                for expanded in item.place.unpool(item.rule.clone())? {
                    rules.push(TracedRule { rule: expanded.rule.into_owned(), source });
                }
            } else {
                let reason = "a forgotten predicate stands outside the base part, which is ground on its own";
                return Err(Stop::unsupported(reason).at(item.place));
            }
        }
        Ok(rules)
    }

    /// Adds the constraint `:- -p(X), p(X).`, which clingo has implicitly, wherever `p` or `-p` is forgotten.
    fn add_consistency_constraints(&self, rules: &mut Vec<TracedRule>) -> Result<(), Stop> {
        let known = self.program.concat(self.setting.given).predicates();
        for negative in &known {
            let Some(name) = negative.name.strip_prefix('-') else { continue };
            let pair = &Set::from_iter([negative.clone(), Predicate { name: name.into(), ..*negative }]);
            if !pair.is_subset(&known) || pair.is_disjoint(self.forgotten) {
                continue;
            }
            if let Some(item) =
                self.others.iter().find(|item| !is_in_base(item) && mentions_any(&*item.rule, pair))
            {
                let reason = "the classical opposite of a forgotten predicate stands outside the base part";
                return Err(Stop::unsupported(reason).at(item.place));
            }
            // The constraint is attributed to the first rule that has `p` or `-p`.
            if let Some(first) =
                rules.iter().find(|traced| !is_directive(&traced.rule) && mentions_any(&traced.rule, pair))
            {
                let body =
                    pair.iter().map(|predicate| Literal::atom(Sign::Plain, most_general_atom(predicate)));
                rules.push(TracedRule { rule: Rule::from_literals([], body), ..*first });
            }
        }
        Ok(())
    }

    /// Returns the whole program, with `rules` instead of the affected ones.
    fn whole_program<'r>(&'r self, rules: &'r [TracedRule]) -> Vec<&'r Rule> {
        self.others.iter().map(|item| &*item.rule).chain(rules.iter().map(|traced| &traced.rule)).collect()
    }

    /// Returns the unaffected rules of the base part, without the directives.
    fn other_base_rules(&self) -> impl Iterator<Item = &Rule> {
        self.others
            .iter()
            .filter(|item| is_in_base(item) && !is_directive(&item.rule))
            .map(|item| &*item.rule)
    }

    /// Fails if one of the rules has an effect beyond its logic, so that it may neither come nor go.
    fn ensure_changeable(&self, rules: &[TracedRule]) -> Result<(), Stop> {
        let hazards = Hazards::new(&self.whole_program(rules));
        for TracedRule { rule, source } in rules {
            if let Some(hazard) = hazards.hazard_of_changing(rule) {
                return Err(
                    self.blame(*source, Stop::unsupported(format!("`{rule}` is in the way, since {hazard}")))
                );
            }
        }
        Ok(())
    }

    /// Returns the *closest* program: rules without the forgotten predicates that keep all answer sets, and
    /// have no others unless the criterion Ω holds, under which that cannot be avoided.
    ///
    /// Unfolding is tried first, and never adds an answer set. What it leaves is decided by SAT if it has no
    /// variables. Otherwise the error names the first predicate that could not be unfolded.
    fn closest_program(&self, original: Vec<TracedRule>) -> Result<Closest, Stop> {
        let ground = GroundForgetting {
            forgotten: self.forgotten,
            constants: self.constants,
            budget: self.setting.budget,
        };
        let (unfolded, obstacles) =
            unfold(original.clone(), self.forgotten, self.constants, self.setting.budget)?;
        let Some((predicate, (source, obstacle))) = obstacles.first() else {
            return Ok((unfolded, Ok(None)));
        };
        let place = self.affected[*source].place;
        let failure = UnfoldingFailure { predicate, obstacle, place };
        // Some predicate is left. Decide its rules by SAT, beside all the others.
        let has_directive = |rules: &[TracedRule]| rules.iter().any(|traced| is_directive(&traced.rule));
        let (remaining, done): (Vec<_>, _) =
            unfolded.into_iter().partition(|traced| mentions_any(&traced.rule, self.forgotten));
        if has_directive(&remaining) {
            return Err(failure.and_directive());
        }
        let unaffected = self.other_base_rules().collect_vec();
        let mut others = unaffected.clone();
        others.extend(done.iter().map(|traced| &traced.rule).filter(|rule| !is_directive(rule)));
        let GroundOutcome { rules, mut omega } =
            ground.decide(&remaining, &others).map_err(|cause| failure.and_no_result(cause))?;
        if let Ok(Some(witness)) = &mut omega {
            // Unfolding has taken atoms away that the reader of a witness would miss.
            if original != remaining
                && !has_directive(&original)
                && let Ok(GroundOutcome { omega: Ok(Some(fuller)), .. }) =
                    ground.decide(&original, &unaffected)
            {
                *witness = fuller;
            }
            if self.others.iter().any(may_exclude_answer_sets_unseen) {
                // The witness may not hold in the whole program, so Ω counts as undecided.
                omega = Err(EvaluationError::Unbounded);
            }
        }
        Ok(([done, rules].concat(), omega.map_err(|cause| failure.and_undecided(cause))))
    }

    /// Shortens the new rules as `simplify` would, since unfolding leaves redundant rules and literals. The
    /// unaffected rules over the same predicates serve as premises. The inner error says that time ran out,
    /// and `rules` then has the changes that were proved so far.
    fn shorten(&self, rules: &mut Vec<TracedRule>) -> Result<Result<(), Exhausted>, Stop> {
        let whole = self.whole_program(rules);
        let hazards = Hazards::new(&whole);
        let domains = Domains::new(&whole);
        let mut draft = Draft::with_domains(self.constants, &domains, self.setting.budget);
        let new = rules.iter().map(|traced| &traced.rule);
        let mentioned: Set<_> = new.clone().flat_map(predicates).collect();
        let is_unrelated = |predicate: &Predicate| !mentioned.contains(predicate);
        let background = self
            .other_base_rules()
            .filter(|rule| !has_predicate(*rule, is_unrelated) && hazards.allows_as_premise(rule));
        let mut numbered = background.map(|rule| (rule, EditPolicy::Background)).collect_vec();
        let mut numbers = numbered.len()..;
        numbered.extend(new.filter(|rule| !is_directive(rule)).map(|rule| (rule, hazards.edit_policy(rule))));
        let outcome = draft.add(numbered.iter().copied());
        let mut simplifier =
            Simplifier::new(&mut draft, EditSet::All, &|rule| intrinsic_hazard(rule).is_none());
        let outcome = outcome.and_then(|_| simplifier.run());
        let changed = check_changes(&numbered, &simplifier.log, self.constants)?;
        let mut shortened = Vec::new();
        for traced in rules.iter() {
            // The draft has no directives, so only the other rules take a number.
            let number = if is_directive(&traced.rule) { None } else { numbers.next() };
            let rule = number.and_then(|number| changed.get(&number).copied()).unwrap_or(Some(&traced.rule));
            shortened.extend(rule.map(|rule| TracedRule { rule: rule.clone(), ..*traced }));
        }
        *rules = shortened;
        Ok(outcome)
    }

    /// Puts each new rule in the place of its source, drops the signatures of forgotten predicates, and
    /// explains.
    fn write_result(&self, rules: Vec<TracedRule>, explanation: &mut Vec<String>) -> Replacements {
        let mut by_source = rules.into_iter().map(|traced| (traced.source, traced.rule)).into_group_map();
        let mut affected = self.affected.iter().enumerate().peekable();
        let is_show = |place: Place| matches!(place.statement.kind, StatementKind::ShowSignature(_));
        let is_dropped =
            |place: Place| place.signature().is_some_and(|predicate| self.forgotten.contains(predicate));
        let mut has_show = self.program.places().any(|place| is_show(place) && !is_dropped(place));
        let mut rewriting = Replacements::default();
        for place in self.program.places() {
            let mut statement = Vec::new();
            for old in place.statement.rules() {
                // `affected` is in the order of the program, so the next one is matched by its address.
                let Some((source, item)) = affected.next_if(|(_, item)| std::ptr::eq(&*item.rule, old))
                else {
                    statement.push(old.clone());
                    continue;
                };
                let new = by_source.remove(&source).unwrap_or_default();
                explanation.push(describe_change(item, &new));
                statement.extend(new);
            }
            rewriting.replace_by_rules(place, statement);
            if is_dropped(place) {
                // Without any signature, clingo would show every atom.
                let is_needed = is_show(place) && !replace(&mut has_show, true);
                let show = is_needed.then_some(StatementKind::ShowSignature(None));
                rewriting.replace_by_statements(place, Vec::from_iter(show));
            }
        }
        rewriting
    }
}

fn is_in_base(item: &Item) -> bool {
    *item.place.part() == Part::BASE
}

fn is_directive(rule: &Rule) -> bool {
    rule.directive_kind().is_some()
}

/// Whether the rule can exclude answer sets in a way that the decision of the criterion Ω does not see.
fn may_exclude_answer_sets_unseen(item: &Item) -> bool {
    !is_in_base(item)
        || intrinsic_hazard(&item.rule).is_some()
        || item.rule.directive_kind() == Some(DirectiveKind::Edge)
}

/// Returns the no that the criterion Ω gives.
fn impossible(Omega { kept, alternatives }: Omega) -> Answer {
    let print = |atoms: Vec<Fact>| atoms.iter().map(Fact::to_string).collect();
    let alternatives = alternatives.into_iter().map(|(set, reached)| (print(set), print(reached))).collect();
    Verdict::No(Witness::Omega { kept: print(kept), alternatives }).into()
}
