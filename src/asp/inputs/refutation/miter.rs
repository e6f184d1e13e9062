//! Both sides in one circuit over the facts of a pool, as the *miter* of hardware verification has two chips.
//!
//! A difference is an instance and an answer set of one side, the source, such that *no* answer set of the
//! other, the target, has the same outputs at no greater cost. That "no" is refined by counterexamples: each
//! target's answer set that spoils a candidate gives a copy of the target, with those guesses, which must
//! fail. A guess for an output is the source's atom, so without hidden guesses the first copy settles it.

use fastrand::Rng;
use itertools::Itertools;

use super::evaluation::{OrderedProgram, Valuation};
use crate::asp::inputs::confirm::Instance;
use crate::asp::inputs::costs::{encode_is_cheaper, summands};
use crate::asp::inputs::module::{Module, bare_name, qualified};
use crate::asp::inputs::pair::Pair;
use crate::asp::semantics::{Fact, Given, Value};
use crate::asp::syntax::{Predicate, predicates};
use crate::base::effort::{MAX_REFINEMENTS, STEPS_PER_GATE};
use crate::base::{Budget, Map, Name, Set};
use crate::engine::interpolate::Side;
use crate::engine::sat::{Circuit, Lit};
use crate::logic::EvaluationError;

type Result<T> = std::result::Result<T, EvaluationError>;

/// The circuit for all instances that have some of the pool's facts, and its values for the placeholders.
pub(super) struct Miter<'p> {
    pair: &'p Pair<'p>,
    pool: Instance,
    circuit: Circuit<'p>,
    /// For how many of its gates some budget has paid.
    paid_gate_count: usize,
    /// The literal of each fact of the pool.
    inputs: Vec<Lit>,
    sides: [GroundSide; 2],
    /// For each assumption so far, by the name of its module, the literal that says that it is met.
    assumptions: Map<Name, Lit>,
}

/// One side, ground on the pool.
struct GroundSide {
    program: OrderedProgram,
    /// Its values for free guesses.
    free: Valuation,
    /// For each atom, whether it is one of an output.
    is_output: Vec<bool>,
    /// For each atom, those of the other side that may mean the same. An output has at most its namesake.
    twins: Vec<Vec<usize>>,
    /// With this side as the source: that the target's free values match, and that each of its copies does.
    free_match: Option<Lit>,
    copy_matches: Vec<Lit>,
}

/// An instance and an answer set of the source that the target seems to lack.
#[derive(Clone)]
pub(super) struct Candidate {
    pub(super) source: Side,
    /// The literals of the pool's facts, each with the sign that makes it true.
    pub(super) inputs: Vec<Lit>,
    /// The atoms of the outputs, without the name of the module.
    pub(super) shown: Vec<Fact>,
    /// Whether each of the literals that the search was asked to watch is true.
    pub(super) watched: Vec<bool>,
}

impl<'p> Miter<'p> {
    /// Grounds both sides on the pool, which must not have a fact twice.
    pub(super) fn new(pair: &'p Pair<'p>, pool: Instance, budget: &Budget) -> Result<Self> {
        let mut circuit = Circuit::new(pair.setting.budget);
        circuit.branch_on_gates();
        let inputs = pool.facts.iter().map(|_| circuit.new_input()).collect_vec();
        let mut ground = |module: &Module| -> Result<GroundSide> {
            let is_output = |fact: &Fact| pair.is_output(&fact.predicate());
            let program = module.ground(Given::Possible(&pool.facts), &pool.constants, budget)?;
            let program = OrderedProgram::new(program, is_output);
            let free = program.evaluate(&inputs, &|_, circuit| circuit.new_input(), &mut circuit, budget)?;
            let is_output = program.ground.atoms.iter().map(is_output).collect();
            Ok(GroundSide {
                program,
                free,
                is_output,
                twins: Vec::new(),
                free_match: None,
                copy_matches: Vec::new(),
            })
        };
        let mut sides = [ground(&pair.sides[0])?, ground(&pair.sides[1])?];
        for side in Side::BOTH {
            let other = side.other();
            sides[side as usize].twins =
                twins(&sides[side as usize], &sides[other as usize], pair.side(other));
        }
        let mut miter =
            Miter { pair, pool, circuit, paid_gate_count: 0, inputs, sides, assumptions: Map::default() };
        miter.pay_for_gates(budget).map(|()| miter)
    }

    pub(super) fn gate_count(&self) -> usize {
        self.circuit.gate_count()
    }

    /// Returns the instance of a candidate.
    pub(super) fn instance(&self, candidate: &Candidate) -> Instance {
        let facts = self.pool.facts.iter().zip(&candidate.inputs).filter(|(_, literal)| literal.sign());
        Instance {
            constants: self.pool.constants.clone(),
            facts: facts.map(|(fact, _)| fact.clone()).sorted().collect(),
        }
    }

    /// Returns literals that say that each of the assumptions is met.
    pub(super) fn meets(&mut self, assumptions: &[&Module], budget: &Budget) -> Result<Vec<Lit>> {
        let mut literals = Vec::new();
        for module in assumptions {
            if !self.assumptions.contains_key(&module.name) {
                let literal = has_answer_set(module, &self.pool, &self.inputs, &mut self.circuit, budget)?;
                self.assumptions.insert(module.name.clone(), literal);
            }
            literals.push(self.assumptions[&module.name]);
        }
        Ok(literals)
    }

    /// Searches for a difference in which the `required` literals are true.
    pub(super) fn find(
        &mut self,
        source: Side,
        required: &[Lit],
        watched: &[Lit],
        budget: &Budget,
    ) -> Result<Option<Candidate>> {
        if self.side(source).copy_matches.is_empty() {
            self.refine(source, None, budget)?;
        }
        for _ in 0..MAX_REFINEMENTS {
            let GroundSide { free, copy_matches, .. } = self.side(source);
            let mut conditions = [required, &[free.is_answer_set]].concat();
            conditions.extend(copy_matches.iter().map(|&matches| !matches));
            if !self.solve(&conditions, budget)? {
                return Ok(None);
            }
            let candidate = self.candidate(source, watched);
            let GroundSide { free, .. } = self.side(source);
            let mut fixed =
                free.guessed.iter().map(|&number| self.as_true(free.literals[number])).collect_vec();
            fixed.extend(&candidate.inputs);
            fixed.push(self.free_match(source));
            if !self.solve(&fixed, budget)? {
                return Ok(Some(candidate));
            }
            let values = self.sides.each_ref().map(|side| {
                side.free.literals.iter().map(|&literal| self.circuit.value(literal)).collect_vec()
            });
            self.refine(source, Some(&values), budget)?;
        }
        Err(EvaluationError::Overflow)
    }

    /// Leaves the instance of this candidate out of all later searches.
    pub(super) fn exclude(&mut self, candidate: &Candidate) {
        self.circuit.add_clause(candidate.inputs.iter().map(|&literal| !literal).collect());
    }

    /// Whether some instance that meets the `required` literals has an answer set, and a fact for each input
    /// that the pool has one for.
    pub(super) fn has_full_instance(&mut self, required: &[Lit], budget: &Budget) -> Result<bool> {
        let by_predicate = self.pool.facts.iter().map(Fact::predicate).zip(self.inputs.iter().copied());
        let mut groups: Map<Predicate, Vec<Lit>> = Map::default();
        for (predicate, literal) in by_predicate {
            groups.entry(predicate).or_default().push(literal);
        }
        let mut conditions = groups.into_values().map(|facts| self.circuit.or(facts)).collect_vec();
        conditions.extend(required);
        conditions.push(self.side(Side::Left).free.is_answer_set);
        self.solve(&conditions, budget)
    }

    /// Draws an instance that meets the `required` literals, and returns an answer set of the side on it.
    pub(super) fn sample(
        &mut self,
        side: Side,
        required: &[Lit],
        random: &mut Rng,
        budget: &Budget,
    ) -> Result<Option<Instance>> {
        let GroundSide { free, .. } = self.side(side);
        let required = [required, &[free.is_answer_set]].concat();
        let guesses = free.guessed.iter().map(|&number| free.literals[number]);
        let density = [0.3, 0.5, 0.5, 0.8][random.usize(..4)];
        let mut wishes = self
            .inputs
            .iter()
            .copied()
            .chain(guesses)
            .map(|literal| literal ^ (random.f32() > density))
            .collect_vec();
        random.shuffle(&mut wishes);
        // The solver takes its assumptions in order, so the last of a core is the one that came too late.
        while !self.solve(&[&required[..], &wishes].concat(), budget)? {
            let Some(last) = wishes.iter().rposition(|&wish| self.circuit.is_in_core(wish)) else {
                return Ok(None);
            };
            wishes.remove(last);
        }
        let facts = self.true_atoms(side).map(|(_, fact)| fact.clone()).collect();
        Ok(Some(Instance { constants: self.pool.constants.clone(), facts }))
    }

    fn side(&self, side: Side) -> &GroundSide {
        &self.sides[side as usize]
    }

    /// Solves, after `budget` has paid for the gates that are new since the last time.
    fn solve(&mut self, assumptions: &[Lit], budget: &Budget) -> Result<bool> {
        self.pay_for_gates(budget)?;
        Ok(self.circuit.solve_within(assumptions, budget)?)
    }

    fn pay_for_gates(&mut self, budget: &Budget) -> Result<()> {
        let paid_count = std::mem::replace(&mut self.paid_gate_count, self.circuit.gate_count());
        Ok(budget.spend(STEPS_PER_GATE * (self.paid_gate_count - paid_count))?)
    }

    /// Returns the literal or its complement, whichever the last model makes true.
    fn as_true(&self, literal: Lit) -> Lit {
        literal ^ !self.circuit.value(literal)
    }

    /// Returns the atoms that the last model gives the side, with their numbers.
    fn true_atoms(&self, side: Side) -> impl Iterator<Item = (usize, &Fact)> {
        let GroundSide { program, free, .. } = self.side(side);
        program
            .ground
            .atoms
            .iter()
            .enumerate()
            .filter(|&(number, _)| self.circuit.value(free.literals[number]))
    }

    /// Reads a candidate off the last model.
    fn candidate(&self, source: Side, watched: &[Lit]) -> Candidate {
        let shown = self.true_atoms(source).filter(|&(number, _)| self.side(source).is_output[number]);
        Candidate {
            source,
            inputs: self.inputs.iter().map(|&input| self.as_true(input)).collect(),
            shown: shown
                .map(|(_, fact)| Fact { name: bare_name(&fact.name).into(), ..fact.clone() })
                .sorted()
                .collect(),
            watched: watched.iter().map(|&literal| self.circuit.value(literal)).collect(),
        }
    }

    /// Adds a copy of the target. It guesses the source's twin of an atom, unless the `values` of both sides'
    /// atoms in a model say that the twin is wrong. Then it guesses the atom's value there.
    fn refine(&mut self, source: Side, values: Option<&[Vec<bool>; 2]>, budget: &Budget) -> Result<()> {
        let [own, target] = [source, source.other()].map(|side| &self.sides[side as usize]);
        let guess = |number: usize, circuit: &mut Circuit| {
            let wanted = values.map(|values| values[source.other() as usize][number]);
            let fits = |&&twin: &&usize| wanted == values.map(|values| values[source as usize][twin]);
            match target.twins[number].iter().find(fits) {
                Some(&twin) => own.free.literals[twin],
                None => circuit.truth() ^ (wanted != Some(true)),
            }
        };
        let copy = target.program.evaluate(&self.inputs, &guess, &mut self.circuit, budget)?;
        let matches = self.matches(source, &copy.literals, copy.is_answer_set);
        self.sides[source as usize].copy_matches.push(matches);
        Ok(())
    }

    fn free_match(&mut self, source: Side) -> Lit {
        self.side(source).free_match.unwrap_or_else(|| {
            let Valuation { literals, is_answer_set, .. } = &self.side(source.other()).free;
            let matches = self.matches(source, &literals.clone(), *is_answer_set);
            *self.sides[source as usize].free_match.insert(matches)
        })
    }

    /// Returns a literal that says that these values of the target's atoms are an answer set with the
    /// source's outputs, at no greater cost.
    fn matches(&mut self, source: Side, literals: &[Lit], is_answer_set: Lit) -> Lit {
        let [own, target] = [source, source.other()].map(|side| &self.sides[side as usize]);
        let falsehood = !self.circuit.truth();
        let mut conditions = vec![is_answer_set];
        for (side, own_literals, other_literals) in
            [(own, &own.free.literals[..], literals), (target, literals, &own.free.literals[..])]
        {
            for number in side.is_output.iter().positions(|&is_output| is_output) {
                let twin = side.twins[number].first().map_or(falsehood, |&twin| other_literals[twin]);
                conditions.push(self.circuit.equal(own_literals[number], twin));
            }
        }
        let own_cost = summands(self.pair.side(source), &own.program.ground.atoms, &own.free.literals);
        let target_cost = summands(self.pair.side(source.other()), &target.program.ground.atoms, literals);
        conditions.push(!encode_is_cheaper(&mut self.circuit, &own_cost, &target_cost));
        self.circuit.and(conditions)
    }
}

/// Whether the module has an answer set with some of the pool's facts.
pub(super) fn is_satisfiable(module: &Module, pool: &Instance, budget: &Budget) -> Result<bool> {
    let mut circuit = Circuit::new(budget);
    let inputs = pool.facts.iter().map(|_| circuit.new_input()).collect_vec();
    let literal = has_answer_set(module, pool, &inputs, &mut circuit, budget)?;
    circuit.solve(&[literal])
}

/// Returns a literal that can be true just if the module has an answer set with the true ones of the
/// `inputs`.
fn has_answer_set(
    module: &Module,
    pool: &Instance,
    inputs: &[Lit],
    circuit: &mut Circuit,
    budget: &Budget,
) -> Result<Lit> {
    let read: Set<_> = module.rules.iter().flat_map(|rule| predicates(&*rule.rule)).collect();
    let is_read = |(fact, _): &(&Fact, &Lit)| read.contains(&fact.predicate());
    let (facts, inputs): (Vec<_>, Vec<_>) =
        pool.facts.iter().zip(inputs).filter(is_read).map(|(fact, &input)| (fact.clone(), input)).unzip();
    let inputs = &inputs;
    budget.spend(4 * facts.len())?;
    let program = module.ground(Given::Possible(&facts), &pool.constants, budget)?;
    let free = OrderedProgram::new(program, |_| false).evaluate(
        inputs,
        &|_, circuit| circuit.new_input(),
        circuit,
        budget,
    )?;
    Ok(free.is_answer_set)
}

/// Returns, for each atom of `side`, the atoms of `other` that may mean the same: its namesake, or else the
/// guessed atoms with the same arguments in some order.
fn twins(side: &GroundSide, other: &GroundSide, other_module: &Module) -> Vec<Vec<usize>> {
    let other_atoms = &other.program.ground.atoms;
    let sorted_arguments = |fact: &Fact| fact.arguments.iter().cloned().sorted().collect_vec();
    let mut by_arguments: Map<Vec<Value>, Vec<usize>> = Map::default();
    for &number in &other.free.guessed {
        by_arguments.entry(sorted_arguments(&other_atoms[number])).or_default().push(number);
    }
    let mut twins = vec![Vec::new(); side.is_output.len()];
    let outputs = side.is_output.iter().positions(|&is_output| is_output);
    for number in outputs.chain(side.free.guessed.iter().copied()) {
        let fact = &side.program.ground.atoms[number];
        let bare = Predicate { name: bare_name(&fact.name).into(), arity: fact.arguments.len() };
        let namesake = qualified(&other_module.name, &bare);
        twins[number] = if other_module.owns(&namesake) {
            Vec::from_iter(other_atoms.number_of(&Fact { name: namesake.name, ..fact.clone() }))
        } else {
            by_arguments.get(&sorted_arguments(fact)).cloned().unwrap_or_default()
        };
    }
    twins
}
