//! What rules out a comparison on instances: constructs beyond the method, and assumptions that are faulty.
//!
//! Trusted: a verdict rests on each construct that a module does not model being found here.

use itertools::Itertools;

use super::confirm::{Instance, has_answer_set};
use super::derivation::is_contradictory;
use super::interface::Interface;
use super::module::bare_name;
use super::pair::{Pair, Signature};
use super::proof_search::strategy;
use super::refutation::Refuter;
use super::turns::within;
use crate::answer::Stop;
use crate::asp::program::{Hazard, Part, Program, directives, intrinsic_hazard, is_true_or_free_external};
use crate::asp::semantics::{derived_predicates, read_predicates};
use crate::asp::syntax::{DirectiveKind, StatementKind};
use crate::base::{Diagnostic, Set, steps_in_round};

/// Fails if plain clingo does not say what the answers of the programs are.
pub(super) fn ensure_plain_solving(programs: [&Program; 4]) -> Result<(), Stop> {
    if let Some(place) = programs.into_iter().find_map(directives::custom_control) {
        return Err(Stop::unsupported("this takes control of solving; plain `equiv` compares such programs")
            .at(place));
    }
    match programs
        .into_iter()
        .flat_map(Program::written_rules)
        .find(|item| is_true_or_free_external(&item.rule))
    {
        Some(item) => Err(Stop::unsupported(
            "`--on-inputs` does not cover an external that is true or free; write a fact or a choice instead",
        )
        .at(item.place)),
        None => Ok(()),
    }
}

/// Returns a reason against a yes, if a proof about the base parts would not cover the programs.
pub(super) fn doubt(programs @ [left, right, ..]: [&Program; 4]) -> Option<Stop> {
    let beyond = programs.into_iter().flat_map(Program::written_rules).find_map(|item| {
        let part = item.place.part();
        let message = if *part != Part::BASE {
            format!(
                "the part `{part}` is ground only when a script asks for it; plain `equiv` compares each part"
            )
        } else {
            let hazard = intrinsic_hazard(&item.rule).filter(|&hazard| hazard == Hazard::TheoryAtom)?;
            format!("no proof covers this rule, since {hazard}")
        };
        Some(Stop::unsupported(message).at(item.place))
    });
    beyond.or_else(|| directives::unmatched_extension([left, right]))
}

/// Returns a warning for the first statement that affects only how answers are searched for or listed.
pub(super) fn ignored_directive(sides: [&Program; 2]) -> Option<Diagnostic> {
    let place = sides.into_iter().flat_map(Program::places).find(|place| {
        let mut kinds = place.statement.rules().iter().filter_map(|rule| rule.directive_kind());
        matches!(place.statement.kind, StatementKind::ProjectSignature(_))
            || kinds.any(|kind| matches!(kind, DirectiveKind::Heuristic | DirectiveKind::Project))
    })?;
    let warning = Diagnostic::warning("`#heuristic` and `#project` are not compared");
    Some(place.mark(
        warning.help("they change the order and the number of answer sets that clingo lists, but no answer"),
    ))
}

/// Fails if the assumptions define a constant, or read a predicate that nothing gives them. Returns a warning
/// for each other predicate that they read in vain.
pub(super) fn check_assumed(
    assumed: &Program,
    sides: [&Program; 3],
    signature: &Signature,
) -> Result<Vec<Diagnostic>, Diagnostic> {
    if let Some(place) =
        assumed.places().find(|place| matches!(place.statement.kind, StatementKind::Const(..)))
    {
        return Err(place.mark(
            Diagnostic::error("an assumption cannot define a constant")
                .help("fix it with `-c`, or write `:- n != 3.`"),
        ));
    }
    let derived: Set<_> = assumed.written_rules().flat_map(|item| derived_predicates(&item.rule)).collect();
    let mut warnings = Vec::new();
    for item in assumed.written_rules() {
        for read in read_predicates(&item.rule)
            .into_iter()
            .filter(|read| !derived.contains(read) && !signature.inputs.contains(read))
        {
            if !sides.iter().any(|side| side.predicates().contains(&read)) {
                return Err(item.place.mark(Diagnostic::error(format!("neither side has `{read}`"))));
            }
            let warning = Diagnostic::warning(format!("`{read}` is no input, so it has no atoms here"));
            warnings
                .push(item.place.mark(warning.help("an assumption reads only the facts of the instance")));
        }
    }
    Ok(warnings.into_iter().unique().collect())
}

/// Fails if the assumptions are proved to leave no instance, and warns if they leave no small one.
pub(super) fn check_satisfiable<'p>(
    pair: &'p Pair<'p>,
    assumed: &Program,
) -> Result<Option<Diagnostic>, Stop> {
    let Some(place) = assumed.places().next() else { return Ok(None) };
    let budget = pair.setting.budget;
    let is_empty_legal = |turn: &_| has_answer_set(&pair.assumed, &Instance::default(), turn);
    if pair.placeholders.is_empty() && within(budget, steps_in_round(1), is_empty_legal)? == Some(true) {
        return Ok(None);
    }
    if Refuter::new(pair).has_legal_instance(0)? {
        return Ok(None);
    }
    if is_contradictory(pair, strategy(2), budget)? {
        return Err(place.mark(Diagnostic::error("no instance can meet the assumptions")).into());
    }
    let warning = Diagnostic::warning("no small instance meets the assumptions")
        .help("if none does, any two encodings agree");
    Ok((!Refuter::new(pair).has_legal_instance(3)?).then(|| place.mark(warning)))
}

/// Warns of a predicate whose recursion has no base case. Most likely the instances were meant to give one.
pub(super) fn recursion_without_base(pair: &Pair) -> Option<Diagnostic> {
    pair.sides.iter().find_map(|side| {
        let predicate = *side.underivable().first()?;
        let item = side.definitions[predicate].iter().find_map(|&index| side.rules[index].item)?;
        let name = format!("{}/{}", bare_name(&predicate.name), predicate.arity);
        let warning =
            Diagnostic::warning(format!("`{name}` never has an atom, since its recursion has no start"));
        Some(item.place.mark(warning.help("if instances have facts of it, name it in `--input`")))
    })
}

/// Fails if a shown atom such as `n` has to be compared with shown terms, among which `n` is a placeholder.
pub(super) fn ensure_no_atom_like_placeholder(pair: &Pair, signature: &Signature) -> Result<(), Stop> {
    let mut shown =
        signature.shown.iter().flat_map(|shown| &shown.predicates).filter(|_| !pair.outputs.are_named);
    match shown
        .find(|atom| atom.arity == 0 && pair.constants.open.contains_key(atom.name.trim_start_matches('-')))
    {
        Some(atom) => Err(Stop::unsupported(format!(
            "`{}` is both a shown atom and a constant; set it with `-c`",
            atom.name
        ))),
        None => Ok(()),
    }
}

/// Warns if nothing is compared but satisfiability, though the user has not asked for that.
pub(super) fn no_default_output(pair: &Pair, interface: &Interface) -> Option<Diagnostic> {
    let warning =
        Diagnostic::warning("there are no outputs, so only satisfiability and the least cost are compared");
    (interface.outputs.is_none() && pair.outputs.predicates.is_empty())
        .then(|| warning.help("name the outputs with `--output`, and use `--rename` if their names differ"))
}
