//! Grows a model of a program around one violated instance of a suspect rule.
//!
//! An atom is *active* once some model has made it true, and rules are grounded over the active atoms alone.
//! Grounding and SAT solving take turns. A model that activates nothing more satisfies every instance there
//! is.

use itertools::Itertools;

use super::guess::Guess;
use super::ht_circuit::{HtCircuit, ModelRole};
use super::semi_naive::{Batch, IndexedProgram, SemiNaiveGrounder};
use crate::asp::semantics::{
    Fact, GroundFormula, Grounder, Interpretation, RuleSchema, Value, Visibility, World,
};
use crate::asp::syntax::{Predicate, Rule};
use crate::base::effort::MAX_PREFERENCES_DROPPED_SINGLY;
use crate::base::{Budget, Map, Set};
use crate::engine::sat::Lit;
use crate::logic::EvaluationError;

/// Asks for two interpretations that agree as far as they are visible.
///
/// One satisfies the program. The other satisfies the program's background, and violates the suspect.
pub(super) struct ModelProblem<'a> {
    pub(super) program: &'a IndexedProgram<'a>,
    /// How many rules at the start of the program are background.
    pub(super) background_len: usize,
    pub(super) suspect_rule: &'a Rule,
    /// The suspect rule, prepared for grounding.
    pub(super) suspect: &'a RuleSchema,
    pub(super) visibility: &'a dyn Fn(&Predicate) -> Visibility,
}

/// Why an atom had better stay false, from the weakest reason to the strongest.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum AtomCost {
    /// The witness would have to state it as a fact.
    Underived,
    /// It also has a new value, which brings more instances.
    UnderivedWithNewValue,
    /// Deriving atoms with new values is how a model grows without end.
    DerivedWithNewValue,
}

/// The state of growing a model from one guess.
struct ModelSearch<'a> {
    problem: &'a ModelProblem<'a>,
    guess: &'a Guess,
    /// Its facts are the active atoms.
    semi_naive: SemiNaiveGrounder<'a>,
    ht: HtCircuit<'a>,
    /// The index and the cost of each inactive atom, by the variable that says that it is true there.
    inactive: Map<Lit, (usize, Option<AtomCost>)>,
    /// The arguments of the active atoms.
    values: Set<Value>,
    /// How many of the literals that the circuit forces have been looked at.
    forced_seen: usize,
    /// The selector literal of the current instances of each rule with conditions. The suspect's key is
    /// `None`.
    selectors: Map<Option<usize>, Lit>,
    /// Whether there may still be a model in which here and there agree.
    seeks_total: bool,
}

impl ModelProblem<'_> {
    /// Returns the satisfying and the falsifying interpretation, if the guess leads to any.
    pub(super) fn solve(
        &self,
        guess: &Guess,
        budget: &Budget,
    ) -> Result<Option<[Interpretation; 2]>, EvaluationError> {
        let mut search = ModelSearch {
            problem: self,
            guess,
            semi_naive: SemiNaiveGrounder::new(self.program, guess.max_instances),
            ht: HtCircuit::new(self.visibility, budget),
            inactive: Map::default(),
            values: Set::default(),
            forced_seen: 0,
            selectors: Map::default(),
            seeks_total: true,
        };
        search.violate_suspect()?;
        // Most guesses fail close to the suspect, before the program's facts have cost anything.
        if search.saturate()? {
            search.semi_naive.schedule_unconditional();
            if search.saturate()? {
                return Ok(Some(search.read_models()));
            }
        }
        Ok(None)
    }
}

impl ModelSearch<'_> {
    /// Grounds and solves in turns, until a model makes no atom true that the rules have not been grounded
    /// over (no *inactive* one). Returns whether there is such a model, which the circuit then holds.
    fn saturate(&mut self) -> Result<bool, EvaluationError> {
        loop {
            // Ground the rules over the active atoms.
            while let Some(batch) = self.semi_naive.next_batch() {
                self.require_batch(batch)?;
                if self.ht.circuit.is_contradictory() {
                    return Ok(false);
                }
                self.activate_forced();
            }
            // The suspect's aggregates and conditions range over the active atoms, so its instance may have
            // grown.
            if !self.problem.suspect.quantified_predicates.is_empty() {
                self.violate_suspect()?;
            }
            if !self.find_model()? {
                return Ok(false);
            }
            // Activate what the model has made true, which may bring new instances.
            let mut newly_true = self.inactive.keys().copied().collect_vec();
            newly_true.retain(|&variable| self.ht.circuit.value(variable));
            if newly_true.is_empty() {
                return Ok(true);
            }
            newly_true.sort_unstable();
            for variable in newly_true {
                self.activate(variable);
            }
        }
    }

    /// Requires the falsifying interpretation to violate the guessed instance of the suspect.
    fn violate_suspect(&mut self) -> Result<(), EvaluationError> {
        let suspect = self.problem.suspect;
        let instance =
            self.with_grounder(|grounder| grounder.instantiate(suspect, &mut self.guess.binding.clone()))?;
        let selector = self.new_selector(None, suspect);
        let first_new = self.ht.atoms.len();
        let holds = self.ht.encode(&instance, ModelRole::Falsifying, World::Here)?;
        self.ht.circuit.add_clause(vec![!selector, !holds]);
        self.register_atoms(first_new, &instance);
        Ok(())
    }

    /// Requires the instances of a batch to hold in the satisfying interpretation, or in both if they are
    /// background.
    fn require_batch(&mut self, batch: Batch) -> Result<(), EvaluationError> {
        let instances =
            self.with_grounder(|grounder| self.semi_naive.instances(batch, grounder, &self.guess.constants))?;
        // A selector is a literal that switches a rule's instances on. Further instances share the old one,
        // but a batch without `since` replaces them all.
        let selector = match self.selectors.get(&Some(batch.rule)) {
            Some(&selector) if batch.since.is_some() => selector,
            _ => self.new_selector(Some(batch.rule), &self.problem.program.schemas[batch.rule]),
        };
        for instance in &instances {
            let first_new = self.ht.atoms.len();
            self.ht.require(instance, ModelRole::Satisfying, selector)?;
            if batch.rule < self.problem.background_len {
                self.ht.require(instance, ModelRole::Falsifying, selector)?;
            }
            self.register_atoms(first_new, instance);
        }
        Ok(())
    }

    /// Runs `action` with a grounder over the active atoms.
    fn with_grounder<T>(&self, action: impl FnOnce(&Grounder) -> T) -> T {
        let known = &|fact: &Fact| self.ht.known_value(fact);
        action(&Grounder {
            facts: &self.semi_naive.facts,
            known_truth: known,
            extra_values: &self.guess.spare,
            budget: self.ht.budget,
        })
    }

    /// Turns a rule's earlier instances off for good, and returns the selector for its next ones.
    ///
    /// The instances of a rule without conditions never go out of date, so their selector is just true.
    fn new_selector(&mut self, rule: Option<usize>, schema: &RuleSchema) -> Lit {
        if schema.quantified_predicates.is_empty() {
            return self.ht.circuit.truth();
        }
        let selector = self.ht.circuit.new_input();
        if let Some(old) = self.selectors.insert(rule, selector) {
            self.ht.circuit.add_clause(vec![!old]);
        }
        selector
    }

    /// Records the atoms from index `first_new` on, which `instance` was the first to mention, as *inactive*:
    /// no rule is grounded over them yet. Each gets a cost, by which `find_model` prefers to leave it false.
    fn register_atoms(&mut self, first_new: usize, instance: &GroundFormula) {
        let mut derived = Set::default();
        if first_new < self.ht.atoms.len() {
            instance.visit_conclusions(&|_| false, &mut |fact| derived.extend([fact]));
        }
        for (index, (fact, pair)) in (first_new..).zip(&self.ht.atoms[first_new..]) {
            let has_new_value = fact.arguments.iter().any(|value| !self.values.contains(value));
            let cost = match (derived.contains(fact), has_new_value) {
                // An atom that is derived from known values costs nothing.
                (true, false) => None,
                (false, false) => Some(AtomCost::Underived),
                (false, true) => Some(AtomCost::UnderivedWithNewValue),
                (true, true) => Some(AtomCost::DerivedWithNewValue),
            };
            self.inactive.extend(pair.map(|atom| (atom.there, (index, cost))));
        }
    }

    /// Activates the atoms that unit propagation makes true.
    ///
    /// A chain of definite rules thus runs to its end without a call of the solver for each link.
    fn activate_forced(&mut self) {
        while let Some(&literal) = self.ht.circuit.fixed_literals().get(self.forced_seen) {
            self.forced_seen += 1;
            if literal.sign() {
                self.activate(literal);
            }
        }
    }

    /// Activates the atom that the variable stands for, if it stands for an inactive one.
    fn activate(&mut self, variable: Lit) {
        if let Some((index, _)) = self.inactive.swap_remove(&variable) {
            let fact = &self.ht.atoms.keys()[index];
            self.values.extend(fact.arguments.iter().cloned());
            self.semi_naive.insert(fact);
        }
    }

    /// Returns the assumptions of every call of the solver.
    fn assumptions(&self) -> Vec<Lit> {
        self.selectors.values().copied().chain(self.seeks_total.then_some(self.ht.total)).collect()
    }

    /// Solves for a model, and returns whether there is one. If possible it is *total*, that is, the same in
    /// both worlds of here-and-there. It also tries to leave false the inactive atoms that have a cost.
    fn find_model(&mut self) -> Result<bool, EvaluationError> {
        while !self.ht.circuit.solve(&self.assumptions())? {
            // The first failure gives up totality for good, and the second is final.
            if !std::mem::take(&mut self.seeks_total) {
                return Ok(false);
            }
        }
        let assumptions = self.assumptions();
        let circuit = &mut self.ht.circuit;
        let costly = self.inactive.iter().filter_map(|(&variable, &(_, cost))| Some((cost?, !variable)));
        let preferences = costly.filter(|&(_, literal)| circuit.fixed_value(literal).is_none()).collect_vec();
        if preferences.iter().all(|&(_, literal)| circuit.value(literal)) {
            return Ok(true);
        }
        // Assume that all costly atoms are false. After each failure, drop the cheapest assumption to blame.
        let mut preferred =
            preferences.into_iter().sorted_unstable().map(|(_, literal)| literal).collect_vec();
        for _ in 0..MAX_PREFERENCES_DROPPED_SINGLY {
            if circuit.solve(&[&assumptions[..], &preferred].concat())? {
                return Ok(true);
            }
            let Some(weakest) = preferred.iter().position(|&literal| circuit.is_in_core(literal)) else {
                break;
            };
            preferred.remove(weakest);
        }
        // Give up the preferences. The failed calls left no model, so solve once more.
        circuit.solve(&assumptions)
    }

    /// Returns the two interpretations in the solver's model, with their atoms in the order of activation.
    fn read_models(&self) -> [Interpretation; 2] {
        [ModelRole::Satisfying, ModelRole::Falsifying].map(|role| {
            let with_first_world = |fact: &Fact| {
                let atom = self.ht.atoms[fact][role as usize];
                // The gap says that the atom is true in the *there* world only. `Here` stands for both
                // worlds.
                let world = if self.ht.circuit.value(atom.gap) { World::There } else { World::Here };
                self.ht.circuit.value(atom.there).then(|| (fact.clone(), world))
            };
            self.semi_naive.facts.iter().filter_map(with_first_world).collect()
        })
    }
}
