//! Decides whether a module has an answer on one instance, and at what cost. Each witness passes through here.
//!
//! The module is ground on the instance, and SAT proposes models. A model that is not minimal for its reduct
//! has an *unfounded set*, whose loop formula (Lin and Zhao; Lee) rules it out. That a model is minimal, and
//! that no further model exists, each needs a refutation that the checker accepts.
//!
//! Trusted: every no of `equiv --on-inputs` is a [`Difference`], as [`confirm`] returns it.

use itertools::Itertools;

use super::costs::{Cost, Summand, cost_of, encode_is_cheaper, is_cheaper, summands};
use super::module::{Module, qualified};
use super::pair::Pair;
use crate::asp::semantics::{
    Evaluator, Fact, Given, GroundFormula, GroundProgram, Interpretation, Value, World,
};
use crate::asp::syntax::has_term;
use crate::asp::witness::{ExactCircuit, FormulaEncoder, KnownAtoms};
use crate::base::{Budget, Name, Set};
use crate::engine::interpolate::Side;
use crate::engine::sat::Lit;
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

/// Returns the difference that the sides have in the answer `shown`, if they have one and the instance is legal.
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

/// The search for the answer sets of a module on one instance.
struct Solver<'s> {
    module: &'s Module<'s>,
    evaluator: Evaluator<'s>,
    program: GroundProgram,
    circuit: ExactCircuit<'s>,
    /// The literal of each possible atom.
    literals: Vec<Lit>,
    /// For each possible atom, the indices of the instances that have it in their heads.
    deriving: Vec<Vec<usize>>,
    /// What holds of each answer set that is still wanted.
    conditions: Vec<Lit>,
}

impl<'s> Solver<'s> {
    /// Starts from the models in which each atom has a support.
    fn new(module: &'s Module<'s>, instance: &'s Instance, budget: &'s Budget) -> Result<Self> {
        let program = module.ground(Given::Certain(&instance.facts), &instance.constants, budget)?;
        if program.has_opaque_instance {
            return Err(EvaluationError::Opaque);
        }
        let mut circuit = ExactCircuit::new(budget);
        let literal = |&is_certain: &bool| {
            if is_certain { circuit.constant(true) } else { circuit.gates().new_input() }
        };
        let literals = program.is_certain.iter().map(literal).collect_vec();
        let mut deriving = vec![Vec::new(); literals.len()];
        for (index, instance) in program.instances.iter().enumerate() {
            let head = if let GroundFormula::Implies(sides) = instance { &sides[1] } else { instance };
            head.visit_positive_atoms(&mut |fact| {
                program.atoms.number_of(fact).into_iter().for_each(|number| deriving[number].push(index));
            });
        }
        let evaluator = Evaluator { constants: &instance.constants, budget };
        let mut solver =
            Solver { module, evaluator, program, circuit, literals, deriving, conditions: Vec::new() };
        let is_model = solver.hold_without(0..solver.program.instances.len(), &Set::default())?;
        solver.conditions.push(is_model);
        for number in 0..solver.literals.len() {
            if !solver.program.is_certain[number] {
                solver.add_loop_formula(&Set::from_iter([number]))?;
            }
        }
        Ok(solver)
    }

    /// Returns an answer set that meets the conditions, if there is one.
    fn find(&mut self) -> Result<Option<Interpretation>> {
        loop {
            let is_wanted = self.circuit.all(self.conditions.clone());
            if !self.circuit.solve(&[is_wanted])? {
                return checked(self.circuit.is_refuted(is_wanted)?).map(|()| None);
            }
            let is_true = self.literals.iter().map(|&literal| self.circuit.value(literal)).collect_vec();
            if let Some(unfounded) = self.unfounded_set(&is_true)? {
                self.add_loop_formula(&unfounded)?;
                continue;
            }
            let atoms = self.program.atoms.iter().zip(is_true).filter(|(_, is_true)| *is_true);
            let model = atoms.map(|(fact, _)| (fact.clone(), World::Here)).collect();
            return checked(self.evaluator.satisfies(&model, self.module.schemas())?).map(|()| Some(model));
        }
    }

    /// Returns some atoms of the model without which its reduct still holds, unless it is minimal.
    fn unfounded_set(&self, is_true: &[bool]) -> Result<Option<Set<usize>>> {
        let mut circuit = ExactCircuit::new(self.evaluator.budget);
        let there = is_true.iter().map(|&is_true| circuit.constant(is_true)).collect_vec();
        let open = (0..there.len())
            .filter(|&number| is_true[number] && !self.program.is_certain[number])
            .collect_vec();
        let mut here = there.clone();
        for &number in &open {
            here[number] = circuit.gates().new_input();
        }
        let all = 0..self.program.instances.len();
        let worlds = |number: usize| (here[number], there[number]);
        let holds = encode_instances(&self.program, all, &mut circuit, worlds, self.evaluator.budget)?;
        let is_smaller = circuit.any(open.iter().map(|&number| !here[number]).collect());
        let is_unfounded = circuit.all(vec![holds, is_smaller]);
        if circuit.solve(&[is_unfounded])? {
            Ok(Some(open.into_iter().filter(|&number| !circuit.value(here[number])).collect()))
        } else {
            checked(circuit.is_refuted(is_unfounded)?).map(|()| None)
        }
    }

    /// Adds the condition that these atoms are all false, or some rule for them needs one of them.
    fn add_loop_formula(&mut self, atoms: &Set<usize>) -> Result<()> {
        let instances =
            atoms.iter().flat_map(|&number| &self.deriving[number]).copied().unique().collect_vec();
        let hold = self.hold_without(instances, atoms)?;
        let has_some = self.circuit.any(atoms.iter().map(|&number| self.literals[number]).collect());
        self.conditions.push(!self.circuit.all(vec![has_some, hold]));
        Ok(())
    }

    /// Returns a literal that says that the reducts of these instances hold without the `removed` atoms.
    fn hold_without(
        &mut self,
        instances: impl IntoIterator<Item = usize>,
        removed: &Set<usize>,
    ) -> Result<Lit> {
        let falsehood = self.circuit.constant(false);
        let worlds = |number: usize| {
            let there = self.literals[number];
            (if removed.contains(&number) { falsehood } else { there }, there)
        };
        encode_instances(&self.program, instances, &mut self.circuit, worlds, self.evaluator.budget)
    }
}

/// Returns a literal that says that these instances hold in here-and-there. `worlds` gives the literals of a
/// possible atom here and there.
fn encode_instances<'b>(
    program: &GroundProgram,
    instances: impl IntoIterator<Item = usize>,
    circuit: &mut ExactCircuit<'b>,
    worlds: impl Fn(usize) -> (Lit, Lit),
    budget: &Budget,
) -> Result<Lit> {
    let falsehood = circuit.constant(false);
    let literal_of = |fact: &Fact, world: World| {
        let (here, there) = program.atoms.number_of(fact).map_or((falsehood, falsehood), &worlds);
        if world == World::Here { here } else { there }
    };
    let instances = instances.into_iter().map(|index| &program.instances[index]);
    let conjuncts =
        KnownAtoms { circuit: circuit.gates(), budget, literal_of }.encode_each(instances, World::Here)?;
    Ok(circuit.all(conjuncts))
}

/// Fails unless a second opinion agrees with the SAT solver.
fn checked(agrees: bool) -> Result<()> {
    debug_assert!(agrees, "a result of the SAT solver was not confirmed");
    if agrees { Ok(()) } else { Err(EvaluationError::Opaque) }
}
