//! Puts the outcome of a comparison into the user's words.
//!
//! Trusted: the printed instance has to be the one that was confirmed.

use std::fmt::Write;

use itertools::Itertools;

use super::assumptions::Assumption;
use super::confirm::Difference;
use super::costs::Cost;
use super::derivation::Subject;
use super::module::{ModuleRule, bare_name};
use super::outputs::{describe_output, shown_term};
use super::pair::{Pair, name_of};
use super::proof_search::{Leftover, Proof};
use crate::answer::{Cause, Compared, Costs, Stop, Witness};
use crate::asp::semantics::Value;
use crate::asp::syntax::{Atom, Literal, Predicate, Rule, Sign, predicates, print_and_read_back};
use crate::base::Set;
use crate::engine::interpolate::Side;

/// Returns the inputs and the outputs by their names.
pub(super) fn compared(pair: &Pair) -> Compared {
    let inputs = pair.inputs.iter().sorted().map(ToString::to_string).collect();
    Compared {
        inputs,
        outputs: pair.outputs.predicates.iter().map(describe_output).sorted().dedup().collect(),
    }
}

/// Prints a difference. Its instance repeats the `-c` flags, so clingo confirms it without them.
pub(super) fn witness(pair: &Pair, difference: &Difference) -> Result<Witness, Stop> {
    let mut instance = String::new();
    let has_default = |(name, value): &&(_, Value)| {
        pair.placeholders
            .iter()
            .any(|placeholder| placeholder.name == *name && placeholder.default == value.as_integer())
    };
    let chosen = difference.instance.constants.iter().filter(|constant| !has_default(constant));
    for (name, term) in pair
        .setting
        .overrides
        .iter()
        .cloned()
        .chain(chosen.map(|(name, value)| (name.clone(), value.to_term())))
    {
        _ = writeln!(instance, "#const {name} = {term}. [override]");
    }
    let facts = difference.instance.facts.iter().map(|fact| {
        let arguments = fact.arguments.iter().map(Value::to_term).collect();
        Rule::from_literals([Literal::atom(Sign::Plain, Atom { name: fact.name.clone(), arguments })], [])
    });
    instance += &print_and_read_back(&facts.collect_vec())?;
    let shown = difference.shown.iter().map(shown_term).collect();
    Ok(Witness::Instance {
        instance,
        shown,
        only_in: difference.only_in,
        costs: difference.costs.clone().map(costs),
    })
}

/// Gives both costs a sum at each priority that either has.
pub(super) fn costs([mut left, mut right]: [Cost; 2]) -> Costs {
    for priority in left.keys().chain(right.keys()).copied().collect_vec() {
        left.entry(priority).or_default();
        right.entry(priority).or_default();
    }
    Costs { left, right }
}

/// Prints the assumptions, one a line.
pub(super) fn assumptions(assumptions: &[&Assumption]) -> String {
    assumptions.iter().map(|assumption| format!("{}\n", assumption.text)).collect()
}

/// Says that one direction is proved.
pub(super) fn inclusion(source: Side) -> String {
    let [source, target] = [source, source.other()].map(name_of);
    format!("It is proved that each answer of the {source} is an answer of the {target}, at no greater cost.")
}

/// Says how the proof that the source's answers are the target's goes.
pub(super) fn explanation(source: Side, proof: &Proof) -> String {
    let [source, target] = [source, source.other()].map(name_of);
    let lines: String = proof.explanation.iter().map(|line| format!("\n  {line}")).collect();
    format!(
        "An answer set of the {source} gives one of the {target}:{lines}\n  \
         each other predicate is its namesake, with the same rules, or follows by its own rules"
    )
}

/// Says what is left without a proof, up to what size no instance differs, and under which assumptions
/// there is a proof.
pub(super) fn unknown(
    pair: &Pair,
    leftover: &Leftover,
    covered: Option<i64>,
    agree_if: Option<&str>,
    cause: Cause,
) -> Stop {
    let module = pair.side(leftover.target);
    let [target, source] = [leftover.target, leftover.target.other()].map(name_of);
    let name = |predicate: &Predicate| format!("`{}/{}`", bare_name(&predicate.name), predicate.arity);
    let rules_for = |predicate: &Predicate| {
        module.definitions[predicate].iter().map(|&index| &module.rules[index]).collect_vec()
    };
    let (rules, complaint) = match &leftover.subject {
        Some(Subject::Rule(index)) => {
            let ModuleRule { rule, item, .. } = &module.rules[*index];
            let rule = item.map_or(&**rule, |item| &item.rule);
            (
                vec![&module.rules[*index]],
                format!("`{rule}` is not proved to hold in the answer sets of the {source}"),
            )
        }
        Some(Subject::Support(own)) => {
            (rules_for(own), format!("the {target} is not proved to derive each atom of {}", name(own)))
        }
        Some(Subject::Output(own)) => {
            (rules_for(own), format!("the sides are not proved to agree on `{}`", describe_output(own)))
        }
        Some(Subject::Value(own)) => (
            rules_for(own),
            format!("nothing on the {source} was found to say what {} is on the {target}", name(own)),
        ),
        Some(Subject::Costs) => {
            (Vec::new(), format!("the {target} is not proved to cost no more than the {source}"))
        }
        None => {
            (Vec::new(), format!("the answers of the {source} are not proved to be answers of the {target}"))
        }
    };
    // A rule with a hazard also leaves the proof without the completion of its predicate.
    let mentioned: Set<_> = rules.iter().flat_map(|rule| predicates(&*rule.rule)).collect();
    let near = pair.sides.iter().flat_map(|side| {
        let own = mentioned.iter().filter_map(|predicate| side.namesake(predicate));
        side.rules_for(own).into_iter().map(|index| &side.rules[index])
    });
    let hazardous = rules.iter().copied().chain(near).find_map(|rule| Some((rule.item?, rule.hazard?)));
    let (cause, complaint) = match hazardous {
        Some((_, hazard)) => (
            Cause::Unsupported,
            format!("{complaint}, and no proof may rest on the rule at this place, since {hazard}"),
        ),
        None if cause == Cause::Timeout => (cause, format!("time ran out: {complaint}")),
        None => (cause, complaint),
    };
    let has_values = pair.inputs.iter().any(|input| input.arity > 0);
    let opaque =
        pair.sides.iter().flat_map(|side| &side.rules).find_map(|rule| Some((rule.item?, rule.hazard?)));
    let searched = match (covered, opaque) {
        (_, Some(_)) if hazardous.is_some() => "nor may a witness".to_owned(),
        (_, Some((item, hazard))) => {
            format!("no witness may rest on the rule at {}, since {hazard}", item.place)
        }
        (None, _) => "the search for an instance that differs has covered no size in full".to_owned(),
        _ if !has_values && pair.placeholders.is_empty() => "no instance was found to differ".to_owned(),
        _ if !has_values => "no small values of the constants were found to differ".to_owned(),
        (Some(1), _) => "no instance over the one value 1 was found to differ".to_owned(),
        (Some(size), _) => format!("no instance over the values 1 to {size} was found to differ"),
    };
    let agreement =
        agree_if.map(|rules| format!("; they are proved to agree under `{}`", rules.lines().join(" ")));
    let stop = Stop::new(cause, format!("{complaint}; {searched}{}", agreement.unwrap_or_default()));
    match hazardous.map(|(item, _)| item).or_else(|| rules.iter().find_map(|rule| rule.item)) {
        Some(item) => stop.at(item.place),
        None => stop,
    }
}
