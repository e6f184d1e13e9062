//! `synth`: finds a strongly equivalent program over other predicates, by the method of Heuer and Wernhard.
//!
//! A rule that is already allowed stays as it was written. Any other rule gets `synonyms` for its hidden
//! atoms where there are some, and is interpolated where there are not (`rewriter`). The new rules are
//! shortened (`search`), proved equivalent to the old ones (`part`), and then written in their places.
//!
//! Trusted: a yes rests on each part being proved with the right background and constants, and on its rules
//! being written where the old ones stood.

mod abstraction;
mod between;
mod counterexample;
mod interpolator;
mod layout;
mod part;
mod replacement;
mod rewriter;
mod search;
mod synonyms;
mod vocabulary;
mod warnings;

pub(crate) use self::between::ProgramInterpolator;
pub use self::vocabulary::Restrictions;

use itertools::Itertools;

use self::counterexample::CounterexampleSearch;
use self::part::PartSynthesis;
use self::replacement::{Replacement, is_show_signature};
use self::search::usable_premises;
use self::vocabulary::AllowedPredicates;
use crate::answer::{Answer, Stop, Verdict};
use crate::asp::encode::Constants;
use crate::asp::program::{
    ConstDefinitions, Hazards, Item, Part, Program, Replacements, Setting, SymbolicConstants,
    is_true_or_free_external,
};
use crate::asp::simplify::Domains;
use crate::asp::syntax::{Rule, StatementKind, Term, has_term};
use crate::base::{Diagnostic, Map};

/// Answers with a program that meets the restrictions and, beside the background, is equivalent to `program`.
pub(crate) fn synth(
    program: &Program,
    restrictions: &Restrictions,
    setting: &Setting,
) -> Result<Answer, Diagnostic> {
    synthesise(program, restrictions, setting).or_else(Stop::into_answer)
}

/// Replaces each rule that has a predicate where the restrictions forbid it, one `#program` part at a time.
/// The first part with a counterexample makes the answer no.
fn synthesise(program: &Program, restrictions: &Restrictions, setting: &Setting) -> Result<Answer, Stop> {
    let whole = program.concat(setting.given);
    let allowed = &AllowedPredicates::new(restrictions, &whole)?;
    // A yes also holds if `-c` overrides a symbolic constant, but a no must hold for the constants as
    // declared.
    let overridable = ConstDefinitions::collect(program, setting, SymbolicConstants::Overridable)?;
    let declared = ConstDefinitions::collect(program, setting, SymbolicConstants::AsDeclared)?;
    let items = program.unpooled_rules()?;
    let given = setting.given.unpooled_rules()?;
    let all_items = items.iter().chain(&given);
    let all_rules = all_items.clone().map(|item| &*item.rule).collect_vec();
    let hazards = &Hazards::new(&all_rules);
    let domains = &Domains::new(&all_rules);
    // A signature holds in all parts, but a `#show` with a condition only in the part where it stands.
    let has_one_part = whole.sections.iter().all(|section| section.part == Part::BASE);
    // Collect the statements that have to change, by their `#program` part.
    let mut by_part: Map<_, Vec<_>> = Map::default();
    let signatures = hidden_signatures(program, allowed, &overridable).into_iter().filter(|_| has_one_part);
    let rules = program.written_rules().filter(|item| !allowed.allows(&item.rule));
    for replacement in rules.map(Replacement::new).chain(signatures) {
        by_part.entry(replacement.item.place.part()).or_default().push(replacement);
    }

    let mut answer = Answer::from(Verdict::Yes(None));
    for (&part, replacements) in &mut by_part {
        // The background of a part is the given rules of that part and of the base part.
        let program = &items.iter().filter(|item| item.place.part() == part).collect_vec();
        let background =
            &given.iter().filter(|item| [part, &Part::BASE].contains(&item.place.part())).collect_vec();
        ensure_no_capture(part, background, &declared.constants(&Part::BASE, []))?;
        let constants = &overridable.constants(part, all_items.clone());
        let premises = &usable_premises(background, program, allowed, hazards);
        // A no needs a witness that can be trusted: in the base part, and with all externals false.
        let is_base = *part == Part::BASE;
        let can_refute =
            is_base && !program.iter().chain(background).any(|item| is_true_or_free_external(&item.rule));
        let as_declared = &declared.constants(part, all_items.clone());
        let placeholders = declared.placeholders(as_declared);
        let search =
            CounterexampleSearch { background, program, allowed, constants: as_declared, placeholders };
        let counterexamples = can_refute.then_some(search);
        // Find and prove the new rules.
        let synthesis = PartSynthesis {
            background,
            program,
            premises,
            allowed,
            constants,
            hazards,
            domains,
            counterexamples,
            setting,
        };
        if let Some(no) = synthesis.run(replacements)? {
            return Ok(no);
        }
        // Tell the user what the result rests on.
        if !is_base && !background.is_empty() {
            answer.remarks.push(format!(
                "Ground the background with `#program {part}.` too: the rules of that part rest on it."
            ));
        }
        if !replacements.iter().all(Replacement::is_only_renamed) {
            answer.remarks.extend(overridable.caveat(constants));
        }
        for replacement in replacements {
            answer.explanation.extend(replacement.explain(premises));
            answer.warnings.extend(warnings::about_grounding(replacement, premises, hazards));
        }
    }
    answer.remarks = answer.remarks.into_iter().unique().chain(setting.caveat()).collect();
    let rewriting = write_replacements(program, allowed, by_part.values().flatten(), &mut answer.warnings);
    rewriting.to_answer(program, answer)
}

/// Fails if a name in the base background is also a parameter of `part`, since the part would capture it.
fn ensure_no_capture(part: &Part, background: &[&Item], constants: &Constants) -> Result<(), Stop> {
    let is_parameter = |term: &Term| term.as_name().is_some_and(|name| part.parameters.contains(name));
    for Item { place, rule } in background {
        if place.part() != part
            && (has_term(&**rule, is_parameter) || has_term(&*constants.substitute(rule), is_parameter))
        {
            return Err(Stop::unsupported(format!(
                "a name in this rule is also a parameter of `#program {part}.`"
            ))
            .at(*place));
        }
    }
    Ok(())
}

/// Returns a replacement to be made for each `#show p/1.` of a hidden predicate.
///
/// `#show p/0.` is left out if a constant is called `p`, since `#show p : …` would then show that constant's
/// value.
fn hidden_signatures<'p>(
    program: &'p Program,
    allowed: &AllowedPredicates,
    definitions: &ConstDefinitions,
) -> Vec<Replacement<'p>> {
    let mut replacements = Vec::new();
    for place in program.places() {
        if let StatementKind::ShowSignature(Some(shown)) = &place.statement.kind
            && allowed.hides(shown)
            && !(shown.arity == 0 && definitions.defines(&shown.name.trim_start_matches('-').into()))
        {
            replacements.push(Replacement::of_show_signature(place, shown));
        }
    }
    replacements
}

/// Puts the new rules in the places of the old ones, and warns of each directive that keeps a hidden
/// predicate.
fn write_replacements<'r>(
    program: &Program,
    allowed: &AllowedPredicates,
    replacements: impl Iterator<Item = &'r Replacement<'r>>,
    warnings: &mut Vec<Diagnostic>,
) -> Replacements {
    // For each statement that changes, its old rules that change, each with its new rules.
    let changes = replacements
        .filter_map(|Replacement { item, result, .. }| {
            Some((item.place.identity(), (&*item.rule, result.as_ref()?)))
        })
        .into_group_map();
    let mut has_signature =
        program.places().any(|place| is_show_signature(place) && !changes.contains_key(&place.identity()));
    let mut rewriting = Replacements::default();
    for place in program.places() {
        match changes.get(&place.identity()) {
            Some(changes) if is_show_signature(place) => {
                // Without any signature, clingo would show every atom.
                let lead = (!has_signature).then_some(StatementKind::ShowSignature(None));
                has_signature = true;
                let shows = changes[0].1.iter().cloned().map(StatementKind::Rule);
                rewriting.replace_by_statements(place, lead.into_iter().chain(shows).collect());
            }
            Some(changes) => {
                // A statement can have several rules, of which only some change.
                let mut rules = Vec::new();
                for old in place.statement.rules() {
                    match changes.iter().find(|(changed, _)| std::ptr::eq::<Rule>(*changed, old)) {
                        Some((_, new)) => rules.extend_from_slice(new),
                        None => rules.push(old.clone()),
                    }
                }
                rewriting.replace_by_rules(place, rules);
            }
            None => warnings.extend(warnings::about_kept_directive(place, allowed)),
        }
    }
    rewriting
}
