//! Compares the answers of the two sides on one instance. Each witness passes through here.
//!
//! Trusted: every no of `equiv --on-inputs` is a [`Difference`] that [`confirm`] has returned. Where there
//! are only a few instances, a yes may rest on [`agree_on_each_instance`].

use itertools::Itertools;

use super::costs::{Cost, Summand, cost_of, encode_is_cheaper, is_cheaper, summands};
use super::lower::COST;
use super::module::{Module, bare_name, qualified};
use super::pair::Pair;
use super::solver::Solver;
use crate::asp::semantics::{Fact, Value};
use crate::asp::syntax::has_term;
use crate::base::{Budget, Name, Set};
use crate::engine::interpolate::Side;
use crate::logic::EvaluationError;

type Result<T> = std::result::Result<T, EvaluationError>;

/// Facts over the inputs, and values for the placeholders.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub(super) struct Instance {
    /// A placeholder that stands for itself is left out.
    pub(super) constants: Vec<(Name, Value)>,
    pub(super) facts: Vec<Fact>,
}

/// A legal instance, and an answer that one side alone has on it, or has cheaper.
pub(super) struct Difference {
    pub(super) instance: Instance,
    /// The atoms of the outputs, without the name of a module.
    pub(super) shown: Vec<Fact>,
    pub(super) only_in: Side,
    /// The least cost of the answer on each side, if both have it.
    pub(super) costs: Option<[Cost; 2]>,
}

/// Returns the difference that the sides have in the answer `shown`, if they have one and the instance is
/// legal.
pub(super) fn confirm(
    pair: &Pair,
    instance: Instance,
    shown: Vec<Fact>,
    budget: &Budget,
) -> Result<Option<Difference>> {
    // In the text of the instance, clingo would replace a defined name by its value.
    let is_symbol = |value: &Value| {
        !has_term(&value.to_term(), |term| term.as_name().is_some_and(|name| pair.is_defined(name)))
    };
    let is_input =
        |fact: &Fact| pair.inputs.contains(&fact.predicate()) && fact.arguments.iter().all(is_symbol);
    if !instance.facts.iter().all(is_input) || !has_answer_set(&pair.assumed, &instance, budget)? {
        return Ok(None);
    }
    let [left, right] = Side::BOTH.map(|side| least_cost(pair, side, &instance, &shown, budget));
    let (only_in, costs) = match (left?, right?) {
        (Some(_), None) => (Side::Left, None),
        (None, Some(_)) => (Side::Right, None),
        (Some(left), Some(right)) if left != right => {
            (if is_cheaper(&left, &right) { Side::Left } else { Side::Right }, Some([left, right]))
        }
        _ => return Ok(None),
    };
    Ok(Some(Difference { instance, shown, only_in, costs }))
}

/// Whether the module has an answer set on the instance.
pub(super) fn has_answer_set(module: &Module, instance: &Instance, budget: &Budget) -> Result<bool> {
    Ok(Solver::new(module, instance, budget)?.find()?.is_some())
}

/// Whether there are finitely many instances, since no input has an argument and there is no placeholder, and
/// the sides have the same answers on each legal one.
pub(super) fn agree_on_each_instance(pair: &Pair, budget: &Budget) -> Result<bool> {
    if pair.inputs.iter().any(|input| input.arity > 0) || !pair.placeholders.is_empty() {
        return Ok(false);
    }
    for facts in
        pair.inputs.iter().map(|input| Fact { name: input.name.clone(), arguments: Vec::new() }).powerset()
    {
        budget.spend(pair.size())?;
        let instance = Instance { constants: Vec::new(), facts };
        if has_answer_set(&pair.assumed, &instance, budget)?
            && differing_answer(pair, &instance, budget)?.is_some()
        {
            return Ok(false);
        }
    }
    Ok(true)
}

/// Compares all answers on the instance. Returns one that a side lacks or pays more for, if there is one.
pub(super) fn differing_answer(
    pair: &Pair,
    instance: &Instance,
    budget: &Budget,
) -> Result<Option<Vec<Fact>>> {
    let left = all_shown(pair, Side::Left, instance, budget)?;
    let right = all_shown(pair, Side::Right, instance, budget)?;
    if let Some(shown) = left.symmetric_difference(&right).next() {
        return Ok(Some(shown.clone()));
    }
    let has_costs = pair.sides.iter().any(|side| !side.definitions[&qualified(&side.name, &COST)].is_empty());
    for shown in left.into_iter().filter(|_| has_costs) {
        let [left, right] = Side::BOTH.map(|side| least_cost(pair, side, instance, &shown, budget));
        if left? != right? {
            return Ok(Some(shown));
        }
    }
    Ok(None)
}

/// Returns what each answer set of the side shows, as sorted atoms without the name of the module.
fn all_shown(pair: &Pair, side: Side, instance: &Instance, budget: &Budget) -> Result<Set<Vec<Fact>>> {
    let mut solver = Solver::new(pair.side(side), instance, budget)?;
    let atoms = solver.program.atoms.iter().cloned().zip(solver.literals.clone());
    let outputs = atoms.filter(|(fact, _)| pair.is_output(&fact.predicate())).collect_vec();
    let mut all = Set::default();
    while let Some(answer_set) = solver.find()? {
        let is_shown = |fact: &Fact| answer_set.there.contains(fact);
        let differences = outputs.iter().map(|(fact, literal)| *literal ^ is_shown(fact)).collect();
        solver.conditions.push(solver.circuit.any(differences));
        let shown = outputs.iter().map(|(fact, _)| fact).filter(|fact| is_shown(fact));
        all.insert(
            shown.map(|fact| Fact { name: bare_name(&fact.name).into(), ..fact.clone() }).sorted().collect(),
        );
    }
    Ok(all)
}

/// Returns the least cost of the side's answer sets that show just these atoms, if it has any.
fn least_cost(
    pair: &Pair,
    side: Side,
    instance: &Instance,
    shown: &[Fact],
    budget: &Budget,
) -> Result<Option<Cost>> {
    let module = pair.side(side);
    let mut solver = Solver::new(module, instance, budget)?;
    let own = |fact: &Fact| Fact { name: qualified(&module.name, &fact.predicate()).name, ..fact.clone() };
    let shown: Set<Fact> = shown.iter().map(own).collect();
    if !shown.iter().all(|fact| solver.program.atoms.contains(fact)) {
        return Ok(None);
    }
    let outputs: Set<_> =
        pair.outputs.predicates.iter().map(|output| qualified(&module.name, output)).collect();
    for (fact, &literal) in solver.program.atoms.iter().zip(&solver.literals) {
        if outputs.contains(&fact.predicate()) {
            solver.conditions.push(literal ^ !shown.contains(fact));
        }
    }

    let own_summands = summands(module, &solver.program.atoms, &solver.literals);
    // clingo would wrap a larger sum around.
    let magnitude: i64 = own_summands.iter().map(|summand| summand.weight.abs()).sum();
    i32::try_from(magnitude).map_err(|_| EvaluationError::Overflow)?;
    let mut least = None;
    while let Some(answer_set) = solver.find()? {
        let cost = cost_of(module, &answer_set.there);
        let literal = solver.circuit.constant(true);
        let bound =
            cost.iter().map(|(&priority, &weight)| Summand { priority, weight, literal }).collect_vec();
        solver.conditions.push(encode_is_cheaper(solver.circuit.gates(), &own_summands, &bound));
        least = Some(cost);
    }
    Ok(least)
}
