//! Reads the user's examples as instances, and draws from them the assumptions that they all meet.
//!
//! Not trusted: a yes names the assumptions that it has drawn.

use itertools::Itertools;

use super::assumptions::{Assumption, candidates};
use super::confirm::{Instance, has_answer_set};
use super::lower::lower_assumptions;
use super::module::bare_name;
use super::pair::Pair;
use super::turns::{split_error, within};
use crate::answer::Stop;
use crate::asp::program::{ConstDefinitions, Part, Program, SymbolicConstants};
use crate::asp::semantics::{Binding, Fact, Given, Value};
use crate::asp::syntax::{Predicate, has_term};
use crate::base::effort::MAX_EXAMPLE_STEPS;
use crate::base::{Diagnostic, Exhausted, Name, Set};

/// Returns the facts that an example gives the inputs, and adds a warning if it has others too.
pub(super) fn read_example(
    pair: &Pair,
    example: &Program,
    warnings: &mut Vec<Diagnostic>,
) -> Result<Instance, Stop> {
    let name = example.main_file().map_or("", |file| &file.source.name);
    let error = |message: String| Stop::from(Diagnostic::error(format!("the example `{name}` {message}")));
    let constants = constants(pair, example)?;
    let items = example.unpooled_rules()?;
    let items = items.iter().filter(|item| *item.place.part() == Part::BASE).collect_vec();
    let module = lower_assumptions("example", &items, &Set::default());
    let ground = within(pair.setting.budget, MAX_EXAMPLE_STEPS, |turn| {
        module.ground(Given::Certain(&[]), &constants, turn)
    })?;
    let ground =
        ground.ok_or_else(|| Stop::too_large(format!("the example `{name}` is too large to ground")))?;
    if ground.has_opaque_instance {
        return Err(Stop::unsupported(format!("the example `{name}` has a script call or a theory atom")));
    }
    if !ground.instances.is_empty() {
        return Err(error(
            "is not one instance: it has a choice, a loop or a constraint that fails".to_owned(),
        ));
    }
    let facts = ground.atoms.iter().map(|fact| Fact { name: bare_name(&fact.name).into(), ..fact.clone() });
    let (facts, others): (Vec<_>, Vec<_>) = facts.partition(|fact| pair.inputs.contains(&fact.predicate()));
    let is_read = |predicate: &Predicate| pair.sides.iter().any(|side| side.namesake(predicate).is_some());
    if let Some(other) = others.iter().map(Fact::predicate).find(is_read) {
        let warning =
            Diagnostic::warning(format!("the example `{name}` has facts of `{other}`, which is no input"));
        warnings.push(warning.help("the verdict is about instances without them, unless `--input` names it"));
    }
    if facts.is_empty() && !pair.inputs.is_empty() {
        let warning = Diagnostic::warning(format!("the example `{name}` has no fact of any input"));
        warnings.push(warning.help("it meets nearly every assumption, and so tells nothing"));
    }
    // Of two values for one name, the later counts.
    let placeholders = constants.into_iter().rev().filter(|(name, _)| pair.constants.open.contains_key(name));
    let instance = Instance { constants: placeholders.unique_by(|(name, _)| name.clone()).collect(), facts };
    if split_error(has_answer_set(&pair.assumed, &instance, pair.setting.budget))? == Some(false) {
        return Err(error("does not meet the assumptions".to_owned()));
    }
    Ok(instance)
}

/// Returns the values of the names in an example: its own `#const`, or else the defaults of the two sides.
fn constants(pair: &Pair, example: &Program) -> Result<Vec<(Name, Value)>, Stop> {
    let defaults = pair
        .placeholders
        .iter()
        .filter_map(|placeholder| Some((placeholder.name.clone(), Value::Integer(placeholder.default?))));
    let mut values = defaults.collect_vec();
    let definitions = ConstDefinitions::collect(example, pair.setting, SymbolicConstants::AsDeclared)?;
    for (name, term) in definitions.defaults.iter().chain(&definitions.fixed) {
        let value = Binding::new(&values).evaluate(term).ok().flatten();
        values.extend(value.map(|value| (name.clone(), value)));
    }
    Ok(values)
}

/// Returns the candidates that each example meets.
pub(super) fn drawn_assumptions(pair: &Pair, examples: &[Instance]) -> Result<Vec<Assumption>, Exhausted> {
    let mut drawn = Vec::new();
    'candidates: for candidate in candidates(pair) {
        for example in examples {
            // An example says nothing of a placeholder to which it gives no value.
            let is_open = |name: &Name| {
                pair.constants.open.contains_key(name)
                    && example.constants.iter().all(|(known, _)| known != name)
            };
            let is_undecided = candidate
                .module
                .rules
                .iter()
                .any(|rule| has_term(&*rule.rule, |term| term.as_name().is_some_and(is_open)));
            let is_met = |turn: &_| has_answer_set(&candidate.module, example, turn);
            if is_undecided || within(pair.setting.budget, MAX_EXAMPLE_STEPS / 16, is_met)? != Some(true) {
                continue 'candidates;
            }
        }
        drawn.push(candidate);
    }
    Ok(drawn)
}
