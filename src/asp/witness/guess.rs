//! Values for the placeholders, for one instance of a suspect rule, and for local variables.
//!
//! The first guesses are the ones that read best: 1, 2, 3. Later ones are drawn, from a fixed seed,
//! among small integers, the terms of the rules near the suspect, and values that are no numbers.

use fastrand::Rng;
use itertools::Itertools;

use super::frontier::Program;
use crate::asp::semantics::{Binder, Binding, Facts, Goal, Grounder, Schema, Source, Value};
use crate::asp::syntax as asp;
use crate::asp::syntax::{Rule, Term, Walk};
use crate::base::{Budget, Bytewise, Exhausted, Map, Name, Set};
use crate::logic::Unjudged;

/// Guesses in the first round. Each round has twice as many as the one before.
const GUESSES: usize = 32;

/// Guesses that keep to small integers.
const PLAIN_GUESSES: usize = 8;

/// Draws of values for one guess, until the comparisons of the suspect hold.
const DRAWS: usize = 24;

/// Instances among which one draw chooses, where intervals or aggregates give several.
const CANDIDATES: usize = 256;

/// Guesses in one round that may end in a grounding without end.
const OVERFLOWS: usize = 4;

/// Rules for each predicate of the suspect that lend their terms.
const NEIGHBOURS: usize = 32;

/// A constant whose value the user of a program may set.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Placeholder {
    pub(crate) name: Name,
    pub(crate) default: Option<i64>,
    pub(crate) range: Range,
}

/// The values that a placeholder can have.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Range {
    Integer,
    IntegerOrItself,
}

/// Promising values for global variables and placeholders.
pub(crate) type Hint = Map<Name, Value>;

pub(super) struct Guess {
    /// A placeholder that stands for itself is left out.
    pub(super) constants: Vec<(Name, Value)>,
    /// The constants, and the global variables of the suspect.
    pub(super) binding: Binding,
    pub(super) spare: Vec<Value>,
    /// How many instances of rules the guess is worth.
    pub(super) allowance: usize,
}

pub(super) struct Guesser<'a> {
    suspect: &'a Schema,
    placeholders: &'a [Placeholder],
    hint: &'a Hint,
    /// The terms of the suspect and of the rules that share a predicate with it.
    terms: Set<&'a Term>,
    round: usize,
    allowance: usize,
    random: Rng,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Manner {
    /// 1, 2, 3 and so on.
    Counting,
    Hinted,
    SmallIntegers,
    Anything,
}

impl<'a> Guesser<'a> {
    pub(super) fn new(
        (rule, suspect): (&'a Rule, &'a Schema),
        program: &Program<'a>,
        placeholders: &'a [Placeholder],
        hint: &'a Hint,
        round: usize,
    ) -> Guesser<'a> {
        let mut terms = Set::default();
        let mut collect = |rule: &'a Rule| {
            rule.terms(|term, _| {
                term.subterms(&mut |term| terms.extend(is_suggestive(term).then_some(term)))
            });
        };
        collect(rule);
        for places in asp::predicates(rule).iter().filter_map(|predicate| program.mentions.get(predicate)) {
            let spread = places.iter().step_by(places.len().div_ceil(NEIGHBOURS));
            spread.for_each(|&place| collect(program.rules[place]));
        }
        let random = Rng::with_seed(round as u64);
        let round = round.min(10);
        let allowance = (2000 + 20 * program.rules.len()).saturating_mul(1 << (2 * round));
        Guesser { suspect, placeholders, hint, terms, round, allowance, random }
    }

    /// What the attempt makes of the first guess of this round that it can use.
    pub(super) fn find<T>(
        mut self,
        budget: &Budget,
        mut attempt: impl FnMut(&Guess) -> Result<Option<T>, Unjudged>,
    ) -> Result<Option<T>, Exhausted> {
        let mut tried = Set::default();
        let mut overflows = 0;
        for number in 0..if self.suspect.is_opaque { 0 } else { GUESSES << self.round } {
            let Some(guess) = self.guess(self.manner(number), budget)? else { continue };
            if !tried.insert((guess.binding.clone(), guess.spare.clone())) {
                continue;
            }
            match attempt(&guess) {
                Ok(Some(found)) => return Ok(Some(found)),
                Err(Unjudged::Exhausted(exhausted)) => return Err(exhausted),
                Err(Unjudged::Overflow) if overflows == OVERFLOWS => break,
                Err(Unjudged::Overflow) => overflows += 1,
                Ok(None) | Err(Unjudged::Opaque | Unjudged::Unbounded) => {}
            }
        }
        Ok(None)
    }

    fn manner(&self, number: usize) -> Manner {
        match number {
            0 => Manner::Counting,
            // The prover spreads its values far apart, so they make a witness that reads badly.
            _ if number % 8 == 7 && number > GUESSES / 2 && !self.hint.is_empty() => Manner::Hinted,
            _ if number < PLAIN_GUESSES || number.is_multiple_of(4) => Manner::SmallIntegers,
            _ => Manner::Anything,
        }
    }

    fn guess(&mut self, manner: Manner, budget: &Budget) -> Result<Option<Guess>, Exhausted> {
        for _ in 0..if manner == Manner::Counting { 1 } else { DRAWS } {
            let placeholders = self.placeholders;
            let set = |placeholder: &Placeholder| {
                Some((placeholder.name.clone(), self.constant(placeholder, manner)?))
            };
            let constants: Vec<_> = placeholders.iter().filter_map(set).collect();
            budget.spend(constants.len())?;
            let spare = self.spare(manner, &constants);
            if let Some(binding) = self.instance(manner, &constants, &spare, budget)? {
                return Ok(Some(Guess { constants, binding, spare, allowance: self.allowance }));
            }
        }
        Ok(None)
    }

    fn constant(&mut self, placeholder: &Placeholder, manner: Manner) -> Option<Value> {
        let may_stay = placeholder.range == Range::IntegerOrItself && placeholder.default.is_none();
        let small_default = placeholder.default.filter(|default| (0..=3).contains(default));
        let integer = match (manner, self.hint.get(&placeholder.name).map(Value::integer)) {
            (Manner::Hinted, Some(Some(hinted))) => hinted,
            (Manner::Counting, _) | (Manner::Hinted, Some(None)) if may_stay => return None,
            (Manner::Counting, _) => small_default.unwrap_or(2),
            _ if may_stay && self.random.bool() => return None,
            (Manner::Anything, _) if self.one_in(4) => self.value(manner, &[], &[]).integer().unwrap_or(-1),
            (Manner::Anything, _) if self.round > 0 && self.one_in(8) => placeholder.default.unwrap_or(0),
            _ => self.small_integer(),
        };
        Some(Value::Integer(integer))
    }

    /// A few distinct values, or now and then enough to exceed a bound that some rule names.
    fn spare(&mut self, manner: Manner, constants: &[(Name, Value)]) -> Vec<Value> {
        let mut wanted = if manner == Manner::Counting { 2 } else { self.random.usize(1..=4 + self.round) };
        let drawn = self.values(manner, wanted, constants);
        if manner == Manner::Anything
            && self.one_in(4)
            && let Some(Value::Integer(bound)) = self.nearby_value(constants)
        {
            wanted = bound.clamp(0, 16 << self.round) as usize + 1;
        }
        drawn.into_iter().chain((1..).map(Value::Integer)).unique().take(wanted).collect()
    }

    /// A binding of the suspect's global variables under which its comparisons hold.
    fn instance(
        &mut self,
        manner: Manner,
        constants: &[(Name, Value)],
        spare: &[Value],
        budget: &Budget,
    ) -> Result<Option<Binding>, Exhausted> {
        let range = &self.suspect.range;
        let arguments = range.iter().filter_map(Binder::atom).map(|atom| atom.arguments.len()).sum::<usize>();
        let values = self.values(manner, 1 + self.suspect.variables.len().max(arguments), constants);
        let offer = |earlier: usize| vec![values[earlier % values.len()].clone()];
        let mut binding = self.presets(manner, constants);
        let grounder = Grounder { facts: &Facts::default(), known: &|_| None, spare, budget };
        let mut found = Vec::new();
        let result = grounder.join(
            &mut Goal::all(range),
            Source::Invention(&offer, 0),
            &mut binding,
            &mut |binding| {
                found.push(binding.clone());
                if found.len() < CANDIDATES { Ok(()) } else { Err(Unjudged::Overflow) }
            },
        );
        match result {
            Err(Unjudged::Exhausted(exhausted)) => Err(exhausted),
            _ if manner == Manner::Counting => Ok(found.into_iter().next()),
            _ => Ok(self.random.choice(found)),
        }
    }

    /// Variables set beforehand. They follow the hint, or reach the far end of a long interval.
    fn presets(&mut self, manner: Manner, constants: &[(Name, Value)]) -> Binding {
        let mut binding = Binding::new(constants);
        for name in &self.suspect.variables {
            let value = match manner {
                Manner::Hinted => {
                    self.hint.get(name).and_then(|value| binding.evaluate(&value.to_term()).ok()?)
                }
                Manner::Anything if self.one_in(6) => self.nearby_value(constants),
                _ => None,
            };
            value.into_iter().for_each(|value| binding.bind(name, value));
        }
        binding
    }

    fn values(&mut self, manner: Manner, count: usize, constants: &[(Name, Value)]) -> Vec<Value> {
        let mut values = Vec::new();
        for _ in 0..count {
            values.push(self.value(manner, &values, constants));
        }
        values
    }

    fn value(&mut self, manner: Manner, earlier: &[Value], constants: &[(Name, Value)]) -> Value {
        let special = match (manner, self.random.u8(..10)) {
            (Manner::Counting, _) => Some(Value::Integer(earlier.len() as i64 + 1)),
            (Manner::Anything, 0) => self.random.choice(earlier).cloned(),
            (Manner::Anything, 1..=3) => self.nearby_value(constants),
            (Manner::Anything, 4..=5) => Some(self.odd_value()),
            _ => None,
        };
        special.unwrap_or_else(|| Value::Integer(self.small_integer()))
    }

    fn small_integer(&mut self) -> i64 {
        let greatest = self.random.i64(2..=4 + 2 * self.round as i64);
        self.random.i64(0..=greatest)
    }

    /// An instance of a term that the rules have, or an integer next to it.
    fn nearby_value(&mut self, constants: &[(Name, Value)]) -> Option<Value> {
        let term = self.terms[self.random.choice(0..self.terms.len())?];
        let mut binding = Binding::new(constants);
        for name in asp::variables(term) {
            let inner = if self.one_in(4) { self.nearby_value_of_no_variables(&binding) } else { None };
            binding.bind(&name, inner.unwrap_or_else(|| Value::Integer(self.small_integer())));
        }
        match binding.evaluate(term).ok()?? {
            Value::Integer(integer) if self.random.bool() => {
                Some(Value::Integer(integer + self.random.i64(-1..=1)))
            }
            value => Some(value),
        }
    }

    fn nearby_value_of_no_variables(&mut self, binding: &Binding) -> Option<Value> {
        binding.evaluate(self.terms[self.random.choice(0..self.terms.len())?]).ok()?
    }

    /// What people forget. There is no fresh name among these, since a `#const` might define it.
    fn odd_value(&mut self) -> Value {
        match self.random.u8(..10) {
            0..=3 => Value::Integer(-1 - self.small_integer()),
            4..=6 => Value::String(Bytewise("a".into())),
            7 => Value::function("f".into(), vec![Value::Integer(self.small_integer())]),
            8 => Value::Infimum,
            _ => Value::Supremum,
        }
    }

    fn one_in(&mut self, cases: u8) -> bool {
        self.random.u8(..cases) == 0
    }
}

fn is_suggestive(term: &Term) -> bool {
    !matches!(term, Term::Variable(..) | Term::Anonymous(_) | Term::Interval(..))
}
