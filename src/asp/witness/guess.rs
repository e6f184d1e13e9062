//! Guesses values for the placeholders, for one instance of a suspect rule, and for local variables.
//!
//! The first guesses are the ones that read best: 1, 2, 3. Later ones are drawn, from a fixed seed, among
//! small integers, the terms of the rules near the suspect, and values that are no numbers.

use fastrand::Rng;
use itertools::Itertools;

use super::model_search::ModelProblem;
use crate::asp::encode::ValueRange;
use crate::asp::semantics::{
    Binder, Binding, Facts, Grounder, Interpretation, JoinGoal, RuleSchema, Value, ValueSource,
};
use crate::asp::syntax::{Term, Walk, predicates, variables};
use crate::base::{Budget, Bytewise, Exhausted, Map, Name, Set};
use crate::logic::EvaluationError;

/// A constant whose value the user of a program may set.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Placeholder {
    pub(crate) name: Name,
    /// The value that a `#const` gives it.
    pub(crate) default: Option<i64>,
    pub(crate) range: ValueRange,
}

/// Promising values for global variables and placeholders, taken from a countermodel of the prover.
pub(crate) type Hint = Map<Name, Value>;

/// What to guess, and how hard to try.
#[derive(Clone, Copy)]
pub(crate) struct GuessOptions<'a> {
    pub(crate) placeholders: &'a [Placeholder],
    pub(crate) hint: &'a Hint,
    /// A later round makes other guesses, more of them, and larger ones.
    pub(crate) round: usize,
}

/// The values from which one model is grown.
pub(super) struct Guess {
    /// The values of the placeholders. One that stands for itself is left out.
    pub(super) constants: Vec<(Name, Value)>,
    /// The values of the placeholders and of the suspect's global variables.
    pub(super) binding: Binding,
    /// Values that local variables take even where no fact suggests them.
    pub(super) spare: Vec<Value>,
    /// How many instances of rules the guess is worth.
    pub(super) max_instances: usize,
}

/// Where the values of a guess come from.
#[derive(Clone, Copy, PartialEq)]
enum GuessStyle {
    /// 1, 2, 3 and so on.
    Counting,
    Hinted,
    SmallIntegers,
    Anything,
}

use GuessStyle::{Anything, Counting, Hinted, SmallIntegers};

use crate::base::effort::{
    FIRST_ROUND_GUESS_INSTANCES, FIRST_ROUND_GUESSES, MAX_DRAWS_PER_GUESS, MAX_INSTANCES_PER_DRAW,
    MAX_OVERFLOWING_GUESSES, MAX_RULES_LENDING_TERMS, SMALL_INTEGER_GUESSES,
};

/// The state of one round of guesses.
struct Guesser<'a> {
    suspect: &'a RuleSchema,
    options: GuessOptions<'a>,
    /// The terms of the suspect and of the rules that share a predicate with it.
    nearby_terms: Set<&'a Term>,
    random: Rng,
    /// The style of the guess that is being made.
    style: GuessStyle,
    /// The values of the placeholders in that guess, once all have been drawn.
    constants: Vec<(Name, Value)>,
}

impl<'a> ModelProblem<'a> {
    /// Solves the problem for each guess of one round, and returns the first witness that `confirm` makes.
    ///
    /// `confirm` gets the values of the placeholders, and the satisfying and the falsifying interpretation.
    pub(super) fn search<T>(
        &self,
        options: GuessOptions,
        budget: &Budget,
        mut confirm: impl FnMut(&[(Name, Value)], [Interpretation; 2]) -> Result<Option<T>, EvaluationError>,
    ) -> Result<Option<T>, Exhausted> {
        // An opaque rule, such as one with a script call, cannot be shown to be violated.
        if self.suspect.is_opaque {
            return Ok(None);
        }
        // Each round doubles the guesses and quadruples the instances. After round 10 only the seed changes.
        let round = options.round.min(10);
        let max_instances =
            (FIRST_ROUND_GUESS_INSTANCES + 20 * self.program.rules.len()).saturating_mul(1 << (2 * round));
        let mut guesser = Guesser {
            suspect: self.suspect,
            options: GuessOptions { round, ..options },
            nearby_terms: self.nearby_terms(),
            random: Rng::with_seed(options.round as u64),
            style: Counting,
            constants: Vec::new(),
        };
        let mut tried = Set::default();
        let mut overflows = 0;
        for number in 0..FIRST_ROUND_GUESSES << round {
            let Some(guess) = guesser.guess(number, max_instances, budget)? else { continue };
            if !tried.insert((guess.binding.clone(), guess.spare.clone())) {
                continue;
            }
            let models = self.solve(&guess, budget);
            match models
                .and_then(|models| models.map_or(Ok(None), |models| confirm(&guess.constants, models)))
            {
                Ok(Some(witness)) => return Ok(Some(witness)),
                Err(EvaluationError::Exhausted(exhausted)) => return Err(exhausted),
                // A guess that outgrows a limit is skipped, and too many of those end the round.
                Err(EvaluationError::Overflow) if overflows == MAX_OVERFLOWING_GUESSES => break,
                Err(EvaluationError::Overflow) => overflows += 1,
                _ => {}
            }
        }
        Ok(None)
    }

    /// Returns the terms that suggest values, from the suspect and from a sample of the rules near it.
    fn nearby_terms(&self) -> Set<&'a Term> {
        let mut rules = vec![self.suspect_rule];
        for predicate in predicates(self.suspect_rule) {
            if let Some(indices) = self.program.mentions.get(&predicate) {
                let sample = indices.iter().step_by(indices.len().div_ceil(MAX_RULES_LENDING_TERMS));
                rules.extend(sample.map(|&index| self.program.rules[index]));
            }
        }
        let mut terms = Set::default();
        for rule in rules {
            rule.terms(|term, _| term.visit_subterms(&mut |term| terms.extend([term])));
        }
        terms.retain(|term| !matches!(term, Term::Variable(..) | Term::Anonymous(_) | Term::Interval(..)));
        terms
    }
}

impl<'a> Guesser<'a> {
    /// Makes the guess with this number: values for the placeholders (constants that a `#const` may set) and
    /// for one instance of the suspect, the rule to violate. Returns `None` if no draw makes the comparisons
    /// of the suspect hold.
    fn guess(
        &mut self,
        number: usize,
        max_instances: usize,
        budget: &Budget,
    ) -> Result<Option<Guess>, Exhausted> {
        self.style = match number {
            0 => Counting,
            // The hint comes late, since the prover spreads its values far apart and such a witness reads
            // badly.
            _ if number % 8 == 7 && number > FIRST_ROUND_GUESSES / 2 && !self.options.hint.is_empty() => {
                Hinted
            }
            _ if number < SMALL_INTEGER_GUESSES || number.is_multiple_of(4) => SmallIntegers,
            _ => Anything,
        };
        let draws = if self.style == Counting { 1 } else { MAX_DRAWS_PER_GUESS };
        for _ in 0..draws {
            // `draw_constant` may evaluate terms, and must not see the values of the last draw.
            self.constants.clear();
            self.constants = self
                .options
                .placeholders
                .iter()
                .filter_map(|placeholder| self.draw_constant(placeholder))
                .collect();
            budget.spend(self.constants.len())?;
            let spare = self.draw_spare_values();
            if let Some(binding) = self.draw_instance(&spare, budget)? {
                return Ok(Some(Guess { constants: self.constants.clone(), binding, spare, max_instances }));
            }
        }
        Ok(None)
    }

    /// Draws an integer for the placeholder, or returns `None` to let it stand for itself.
    fn draw_constant(&mut self, Placeholder { name, default, range }: &Placeholder) -> Option<(Name, Value)> {
        let may_be_itself = *range != ValueRange::Integer && default.is_none();
        // The hint comes from a countermodel of the prover. `Some(None)` is a hinted value that is no
        // integer.
        let integer = match (self.style, self.options.hint.get(name).map(Value::as_integer)) {
            (Hinted, Some(Some(hinted))) => hinted,
            (Counting, _) | (Hinted, Some(None)) if may_be_itself => return None,
            (Counting, _) => default.filter(|default| (0..=3).contains(default)).unwrap_or(2),
            _ if may_be_itself && self.random.bool() => return None,
            (Anything, _) if self.one_in(4) => self.draw_value(&[]).as_integer().unwrap_or(-1),
            (Anything, _) if self.options.round > 0 && self.one_in(8) => default.unwrap_or(0),
            _ => self.small_integer(),
        };
        Some((name.clone(), Value::Integer(integer)))
    }

    /// Draws the values that local variables take even where no fact suggests them. They are a few, or now
    /// and then enough to exceed a number in a nearby rule, such as the 5 of `5 { p(X) }`.
    fn draw_spare_values(&mut self) -> Vec<Value> {
        let round = self.options.round;
        let mut count = if self.style == Counting { 2 } else { self.random.usize(1..=4 + round) };
        let drawn = self.draw_values(count);
        if self.style == Anything
            && self.one_in(4)
            && let Some(Value::Integer(bound)) = self.nearby_value()
        {
            count = bound.clamp(0, 16 << round) as usize + 1;
        }
        drawn.into_iter().chain((1..).map(Value::Integer)).unique().take(count).collect()
    }

    /// Draws values for the global variables of the suspect, the rule to violate, under which its comparisons
    /// hold. Returns `None` if it finds none. `spare` are the values for local variables.
    fn draw_instance(&mut self, spare: &[Value], budget: &Budget) -> Result<Option<Binding>, Exhausted> {
        let range = &self.suspect.range;
        let arguments = range.iter().filter_map(Binder::atom).map(|atom| atom.arguments.len()).sum();
        let values = self.draw_values(1 + self.suspect.global_variables.len().max(arguments));
        let next_value = |earlier: usize| vec![values[earlier % values.len()].clone()];
        let mut preset = self.preset_variables();
        // There are no facts yet, so the join guesses the arguments of atoms and only tests the comparisons.
        let grounder =
            Grounder { facts: &Facts::default(), known_truth: &|_| None, extra_values: spare, budget };
        let mut bindings = Vec::new();
        let mut collect = |binding: &mut Binding| {
            bindings.push(binding.clone());
            // `Overflow` only stops the join. The bindings so far are used all the same.
            if bindings.len() < MAX_INSTANCES_PER_DRAW { Ok(()) } else { Err(EvaluationError::Overflow) }
        };
        match grounder.join(
            &mut JoinGoal::for_range(range),
            ValueSource::Guesses(&next_value, 0),
            &mut preset,
            &mut collect,
        ) {
            Err(EvaluationError::Exhausted(exhausted)) => Err(exhausted),
            _ if self.style == Counting => Ok(bindings.into_iter().next()),
            _ => Ok(self.random.choice(bindings)),
        }
    }

    /// Binds some variables beforehand, to follow the hint or to reach the far end of a long interval.
    fn preset_variables(&mut self) -> Binding {
        let mut binding = Binding::new(&self.constants);
        let style = self.style;
        for name in &self.suspect.global_variables {
            let value = match style {
                // Evaluating the hint replaces the placeholders in it by their values.
                Hinted => {
                    self.options.hint.get(name).and_then(|value| binding.evaluate(&value.to_term()).ok()?)
                }
                Anything if self.one_in(6) => self.nearby_value(),
                _ => None,
            };
            if let Some(value) = value {
                binding.bind(name, value);
            }
        }
        binding
    }

    fn draw_values(&mut self, count: usize) -> Vec<Value> {
        let mut values = Vec::new();
        for _ in 0..count {
            values.push(self.draw_value(&values));
        }
        values
    }

    /// Draws one more value, which may repeat an `earlier` one.
    fn draw_value(&mut self, earlier: &[Value]) -> Value {
        let special = match (self.style, self.random.u8(..10)) {
            (Counting, _) => Some(Value::Integer(earlier.len() as i64 + 1)),
            (Anything, 0) => self.random.choice(earlier).cloned(),
            (Anything, 1..=3) => self.nearby_value(),
            (Anything, 4..=5) => Some(self.unusual_value()),
            _ => None,
        };
        special.unwrap_or_else(|| Value::Integer(self.small_integer()))
    }

    fn small_integer(&mut self) -> i64 {
        let greatest = self.random.i64(2..=4 + 2 * self.options.round as i64);
        self.random.i64(0..=greatest)
    }

    /// Draws an instance of a nearby term, or an integer next to such an instance.
    fn nearby_value(&mut self) -> Option<Value> {
        let term = self.nearby_term()?;
        let mut binding = Binding::new(&self.constants);
        for name in variables(term) {
            // Now and then a variable takes the value of another term, which makes nested terms like
            // `f(g(a))`.
            let nested = if self.one_in(4) { self.nearby_term() } else { None };
            let value = nested.and_then(|nested| binding.evaluate(nested).ok()?);
            binding.bind(&name, value.unwrap_or_else(|| Value::Integer(self.small_integer())));
        }
        Some(match binding.evaluate(term).ok()?? {
            Value::Integer(integer) if self.random.bool() => {
                Value::Integer(integer + self.random.i64(-1..=1))
            }
            value => value,
        })
    }

    fn nearby_term(&mut self) -> Option<&'a Term> {
        Some(self.nearby_terms[self.random.choice(0..self.nearby_terms.len())?])
    }

    /// Draws a value of a kind that programmers forget. It is never a symbolic constant, which a `#const`
    /// might define.
    fn unusual_value(&mut self) -> Value {
        match self.random.u8(..10) {
            0..=3 => Value::Integer(-1 - self.small_integer()),
            4..=6 => Value::String(Bytewise("a".into())),
            7 => Value::function("f".into(), vec![Value::Integer(self.small_integer())]),
            8 => Value::Infimum,
            _ => Value::Supremum,
        }
    }

    /// Returns true with a probability of one in `cases`.
    fn one_in(&mut self, cases: u8) -> bool {
        self.random.u8(..cases) == 0
    }
}
