//! Puts the outcome of a comparison into the user's words.
//!
//! Trusted: the printed instance has to be the one that was confirmed.

use std::fmt::Write;

use itertools::Itertools;

use super::assumptions::{Assumption, Basis};
use super::confirm::Difference;
use super::costs::Cost;
use super::derivation::Subject;
use super::module::{ModuleRule, bare_name};
use super::outputs::{describe_output, shown_term};
use super::pair::{Pair, name_of};
use super::proof_search::{Leftover, Proof};
use crate::answer::{Cause, Compared, Costs, Stop, Witness};
use crate::asp::program::{Hazard, Item};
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

/// How far the searches have got without a verdict.
#[derive(Clone, Copy)]
pub(super) struct Searched<'s> {
    /// No instance over the integers from 1 to this number differs.
    pub(super) covered: Option<i64>,
    pub(super) basis: Basis,
    /// Assumptions under which there is a proof.
    pub(super) agree_if: Option<&'s str>,
}

/// Says what is left without a proof, and up to what size no instance differs.
pub(super) fn unknown(pair: &Pair, leftover: &Leftover, searched: Searched, cause: Cause) -> Stop {
    let (rules, complaint) = complaint(pair, leftover);
    // A rule with a hazard also leaves the proof without the completion of its predicate.
    let mentioned: Set<_> = rules.iter().flat_map(|rule| predicates(&*rule.rule)).collect();
    let near = pair.sides.iter().flat_map(|side| {
        let own = mentioned.iter().filter_map(|predicate| side.namesake(predicate));
        side.rules_for(own).into_iter().map(|index| &side.rules[index])
    });
    if let Some((item, hazard)) = first_hazard(rules.iter().copied().chain(near)) {
        let message = format!("{complaint}, and no proof or witness may rest on this rule, since {hazard}");
        return Stop::unsupported(message).at(item.place);
    }
    let lead = if cause == Cause::Timeout { "time ran out: " } else { "" };
    let agreement = searched
        .agree_if
        .map(|rules| format!("; they are proved to agree under `{}`", rules.lines().join(" ")));
    let stop = Stop::new(
        cause,
        format!("{lead}{complaint}; {}{}", extent(pair, searched), agreement.unwrap_or_default()),
    );
    match rules.iter().find_map(|rule| rule.item) {
        Some(item) => stop.at(item.place),
        None => stop,
    }
}

fn first_hazard<'r>(rules: impl IntoIterator<Item = &'r ModuleRule<'r>>) -> Option<(&'r Item<'r>, Hazard)> {
    rules.into_iter().find_map(|rule| Some((rule.item?, rule.hazard?)))
}

/// Says how far the search for a witness has got.
fn extent(pair: &Pair, Searched { covered, basis, .. }: Searched) -> String {
    if let Some((item, hazard)) = first_hazard(pair.sides.iter().flat_map(|side| &side.rules)) {
        return format!("no witness may rest on the rule at {}, since {hazard}", item.place);
    }
    let has_values = pair.inputs.iter().any(|input| input.arity > 0);
    let range = match covered {
        None => return "the search for an instance that differs has covered no size in full".to_owned(),
        _ if !has_values && pair.placeholders.is_empty() => String::new(),
        _ if !has_values => " with small constants".to_owned(),
        Some(1) => " over the one value 1".to_owned(),
        Some(size) => format!(" over the values 1 to {size}"),
    };
    let kind = if basis == Basis::Examples { " like the examples" } else { "" };
    format!("no instance{kind}{range} was found to differ")
}

/// Returns the rules of the target that the leftover is about, and what is not proved of them.
fn complaint<'p>(pair: &'p Pair, leftover: &Leftover) -> (Vec<&'p ModuleRule<'p>>, String) {
    let module = pair.side(leftover.target);
    let [target, source] = [leftover.target, leftover.target.other()].map(name_of);
    let name = |predicate: &Predicate| format!("`{}/{}`", bare_name(&predicate.name), predicate.arity);
    let rules_for = |predicate: &Predicate| {
        module.definitions[predicate].iter().map(|&index| &module.rules[index]).collect_vec()
    };
    match &leftover.subject {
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
    }
}
