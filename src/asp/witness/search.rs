//! Grows a model of a program around one violated instance of a suspect rule.
//!
//! An atom is *active* once some model has made it true, and rules are grounded over the active atoms
//! alone. So a model that activates nothing more satisfies every instance there is.

use batsat::{Lit, Var};

use super::frontier::{Batch, Frontier, Program};
use super::guess::Guess;
use super::worlds::{Side, Worlds};
use crate::asp::semantics::{
    Fact, Facts, Ground, Grounder, Interpretation, Schema, Value, Visibility, World,
};
use crate::asp::syntax::Predicate;
use crate::base::{Budget, Map, Set};
use crate::logic::Unjudged;

/// How often a model is sought that gives up one preference, before all are given up.
const MOST_CONCESSIONS: usize = 24;

/// How often a model is replaced by a smaller one.
const MOST_SHRINKINGS: usize = 24;

/// Two interpretations are wanted: one satisfies the program, and the other satisfies its background
/// and violates the suspect. They agree as far as they are visible.
pub(super) struct Problem<'a> {
    pub(super) program: &'a Program<'a>,
    /// How many rules at the start of the program are background.
    pub(super) background: usize,
    pub(super) suspect: &'a Schema,
    pub(super) visibility: &'a dyn Fn(&Predicate) -> Visibility,
}

/// Why we would rather leave an atom false, from the weakest reason to the strongest.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Reluctance {
    /// The witness would have to state it.
    Underived,
    /// It has a new value too, which brings more instances.
    UnderivedAndNew,
    /// Deriving atoms with new values is how a model grows without end.
    DerivedAndNew,
}

struct Search<'a> {
    problem: &'a Problem<'a>,
    guess: &'a Guess,
    budget: &'a Budget,
    frontier: Frontier<'a>,
    worlds: Worlds<'a>,
    /// The atoms that are not yet active, by the variables that say they are true there.
    dormant: Map<Var, (usize, Option<Reluctance>)>,
    /// The arguments of the active atoms.
    values: Set<Value>,
    /// How many of the circuit's forced literals have been activated.
    forced: usize,
    /// For each rule with conditions, the switch of its current instances. The suspect has no number.
    switches: Map<Option<usize>, Lit>,
    seeks_total: bool,
}

impl Problem<'_> {
    /// The satisfying and the falsifying interpretation, if the guess leads to any.
    pub(super) fn solve(
        &self,
        guess: &Guess,
        budget: &Budget,
    ) -> Result<Option<[Interpretation; 2]>, Unjudged> {
        let mut search = Search {
            problem: self,
            guess,
            budget,
            frontier: Frontier::new(self.program, guess.allowance),
            worlds: Worlds::new(self.visibility, budget),
            dormant: Map::default(),
            values: Set::default(),
            forced: 0,
            switches: Map::default(),
            seeks_total: true,
        };
        search.violate_suspect()?;
        // Most guesses fail close to the suspect, before the program's facts have cost anything.
        if !search.saturate()? {
            return Ok(None);
        }
        search.frontier.wake_unconditional();
        if !search.saturate()? {
            return Ok(None);
        }
        search.shrink().map(Some)
    }
}

impl Search<'_> {
    /// Whether there is a model that activates nothing more. The circuit then holds it.
    fn saturate(&mut self) -> Result<bool, Unjudged> {
        loop {
            while let Some(batch) = self.frontier.next_batch() {
                self.require_batch(batch)?;
                if self.worlds.circuit.is_contradictory() {
                    return Ok(false);
                }
                self.activate_forced();
            }
            if !self.problem.suspect.quantified.is_empty() {
                self.violate_suspect()?;
            }
            if !self.find_model()? {
                return Ok(false);
            }
            let mut woken: Vec<Var> = self.dormant.keys().copied().collect();
            woken.retain(|&variable| self.worlds.circuit.value(Lit::new(variable, true)));
            if woken.is_empty() {
                return Ok(true);
            }
            woken.sort_unstable();
            woken.into_iter().for_each(|variable| self.activate(variable));
        }
    }

    fn violate_suspect(&mut self) -> Result<(), Unjudged> {
        let suspect = self.problem.suspect;
        let instance = self.ground(|grounder| grounder.instance(suspect, &mut self.guess.binding.clone()))?;
        let switch =
            if suspect.quantified.is_empty() { self.worlds.circuit.truth() } else { self.renew(None) };
        let known = self.worlds.atoms.len();
        let holds = self.worlds.literal(&instance, Side::Falsifying, World::Here)?;
        self.worlds.circuit.require(vec![!switch, !holds]);
        self.enrol(known, &instance);
        Ok(())
    }

    fn require_batch(&mut self, batch: Batch) -> Result<(), Unjudged> {
        let instances =
            self.ground(|grounder| self.frontier.instances(batch, grounder, &self.guess.constants))?;
        self.frontier.charge(instances.len());
        let switch = match self.switches.get(&Some(batch.rule)) {
            _ if self.problem.program.schemas[batch.rule].quantified.is_empty() => {
                self.worlds.circuit.truth()
            }
            Some(&switch) if batch.since.is_some() => switch,
            _ => self.renew(Some(batch.rule)),
        };
        for instance in &instances {
            let known = self.worlds.atoms.len();
            self.worlds.require(instance, Side::Satisfying, switch)?;
            if batch.rule < self.problem.background {
                self.worlds.require(instance, Side::Falsifying, switch)?;
            }
            self.enrol(known, instance);
        }
        Ok(())
    }

    fn ground<T>(&self, action: impl FnOnce(&Grounder) -> T) -> T {
        let known = |fact: &Fact| self.worlds.known(fact);
        let facts: &Facts = self.frontier.facts();
        action(&Grounder { facts, known: &known, spare: &self.guess.spare, budget: self.budget })
    }

    /// Turns a rule's earlier instances off for good, and gives the switch for the next ones.
    fn renew(&mut self, rule: Option<usize>) -> Lit {
        let switch = self.worlds.circuit.input();
        if let Some(old) = self.switches.insert(rule, switch) {
            self.worlds.circuit.require(vec![!old]);
        }
        switch
    }

    /// Takes note of the atoms from this number on, which the instance was the first to mention.
    fn enrol(&mut self, first: usize, instance: &Ground) {
        let mut derived = Set::default();
        if first < self.worlds.atoms.len() {
            instance.conclusions(&|_| false, &mut |fact| derived.extend([fact]));
        }
        for (atom, (fact, truths)) in (first..).zip(&self.worlds.atoms[first..]) {
            let is_new = fact.arguments.iter().any(|value| !self.values.contains(value));
            let reluctance = match (derived.contains(fact), is_new) {
                (true, false) => None,
                (false, false) => Some(Reluctance::Underived),
                (false, true) => Some(Reluctance::UnderivedAndNew),
                (true, true) => Some(Reluctance::DerivedAndNew),
            };
            self.dormant.extend(truths.map(|truth| (truth.there.var(), (atom, reluctance))));
        }
    }

    /// A chain of definite rules thus runs to its end without a call of the solver for each link.
    fn activate_forced(&mut self) {
        while let Some(&literal) = self.worlds.circuit.forced().get(self.forced) {
            self.forced += 1;
            if literal.sign() {
                self.activate(literal.var());
            }
        }
    }

    fn activate(&mut self, variable: Var) {
        if let Some((atom, _)) = self.dormant.swap_remove(&variable)
            && let Some((fact, _)) = self.worlds.atoms.get_index(atom)
        {
            self.values.extend(fact.arguments.iter().cloned());
            self.frontier.insert(fact.clone());
        }
    }

    fn demands(&self) -> Vec<Lit> {
        self.switches.values().copied().chain(self.seeks_total.then_some(self.worlds.total)).collect()
    }

    /// Solves for a total model if there is one, leaving false as many unwanted atoms as is cheap.
    fn find_model(&mut self) -> Result<bool, Unjudged> {
        while !self.worlds.circuit.solve(&self.demands())? {
            if !std::mem::take(&mut self.seeks_total) {
                return Ok(false);
            }
        }
        let unwanted = |(&variable, &(_, reluctance)): (_, &(_, Option<_>))| {
            Some((reluctance?, !Lit::new(variable, true)))
        };
        let mut wishes: Vec<(Reluctance, Lit)> = self.dormant.iter().filter_map(unwanted).collect();
        wishes.retain(|&(_, wish)| self.worlds.circuit.fixed(wish).is_none());
        if wishes.iter().all(|&(_, wish)| self.worlds.circuit.value(wish)) {
            return Ok(true);
        }
        wishes.sort_unstable();
        for _ in 0..MOST_CONCESSIONS {
            let assumptions: Vec<Lit> =
                self.demands().into_iter().chain(wishes.iter().map(|&(_, wish)| wish)).collect();
            if self.worlds.circuit.solve(&assumptions)? {
                return Ok(true);
            }
            let Some(weakest) = wishes.iter().position(|&(_, wish)| self.worlds.circuit.blames(wish)) else {
                break;
            };
            wishes.remove(weakest);
        }
        self.worlds.circuit.solve(&self.demands())
    }

    /// Makes true atoms false, and gaps close, for as long as a model remains.
    fn shrink(&mut self) -> Result<[Interpretation; 2], Unjudged> {
        let truths = self.worlds.atoms.values().flatten();
        let mut inputs: Vec<Lit> = truths.flat_map(|truth| [truth.there, truth.gap]).collect();
        inputs.retain(|&input| self.worlds.circuit.fixed(input).is_none());
        let mut assumptions = self.demands();
        let mut models = self.models();
        for _ in 0..MOST_SHRINKINGS {
            let circuit = &mut self.worlds.circuit;
            assumptions.extend(inputs.extract_if(.., |input| !circuit.value(*input)).map(|input| !input));
            circuit.require(inputs.iter().map(|&input| !input).collect());
            if !circuit.solve(&assumptions)? {
                break;
            }
            models = self.models();
        }
        Ok(models)
    }

    /// The interpretations of the solver's model, with their atoms in the order of activation.
    fn models(&self) -> [Interpretation; 2] {
        let circuit = &self.worlds.circuit;
        let first_world = |fact: &Fact, side: Side| {
            let truth = self.worlds.atoms[fact][side as usize];
            let world = if circuit.value(truth.gap) { World::There } else { World::Here };
            circuit.value(truth.there).then(|| (fact.clone(), world))
        };
        let model = |side| self.frontier.facts().iter().filter_map(|fact| first_world(fact, side)).collect();
        [Side::Satisfying, Side::Falsifying].map(model)
    }
}
