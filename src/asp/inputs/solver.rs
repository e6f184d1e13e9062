//! Finds the answer sets of a module on one instance, with a checked proof when there are no more.
//!
//! The module is ground on the instance, and SAT proposes models. A model that is not minimal for its reduct
//! has an *unfounded set*, whose loop formula (Lin and Zhao; Lee) rules it out. That a model is minimal, and
//! that no further model exists, each needs a refutation that the checker accepts.
//!
//! Trusted: a witness rests on what this search finds on one side, and on what it does not find on the other.

use itertools::Itertools;

use super::confirm::Instance;
use super::module::Module;
use crate::asp::semantics::{Evaluator, Fact, Given, GroundFormula, GroundProgram, Interpretation, World};
use crate::asp::witness::{ExactCircuit, FormulaEncoder, KnownAtoms};
use crate::base::{Budget, Set};
use crate::engine::sat::Lit;
use crate::logic::EvaluationError;

type Result<T> = std::result::Result<T, EvaluationError>;

/// The search for the answer sets of a module on one instance.
pub(super) struct Solver<'s> {
    module: &'s Module<'s>,
    evaluator: Evaluator<'s>,
    pub(super) program: GroundProgram,
    pub(super) circuit: ExactCircuit<'s>,
    /// The literal of each possible atom.
    pub(super) literals: Vec<Lit>,
    /// For each possible atom, the indices of the instances that have it in their heads.
    deriving: Vec<Vec<usize>>,
    /// What holds of each answer set that is still wanted.
    pub(super) conditions: Vec<Lit>,
}

impl<'s> Solver<'s> {
    /// Starts from the models in which each atom has a support.
    pub(super) fn new(module: &'s Module<'s>, instance: &'s Instance, budget: &'s Budget) -> Result<Self> {
        let program = module.ground(Given::Certain(&instance.facts), &instance.constants, budget)?;
        if program.has_opaque_instance {
            return Err(EvaluationError::Opaque);
        }
        let mut circuit = ExactCircuit::new(budget);
        circuit.gates().branch_on_gates();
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
    pub(super) fn find(&mut self) -> Result<Option<Interpretation>> {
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
