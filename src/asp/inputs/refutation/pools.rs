//! Chooses *pools*: sets of facts over the inputs, with values for the placeholders. One search covers all
//! instances that have some of a pool's facts.
//!
//! An *exhaustive* pool fills each atom with which the rules read an input with a few values in all ways. A
//! *directed* pool has the facts that some derivations of the changed rules need, which reaches the nested
//! terms and the large numbers that no exhaustive pool has room for.

use fastrand::Rng;
use itertools::Itertools;

use super::backward::{BackwardChaining, Values};
use crate::asp::encode::ValueRange;
use crate::asp::inputs::confirm::Instance;
use crate::asp::inputs::pair::Pair;
use crate::asp::inputs::patterns::input_patterns;
use crate::asp::semantics::{Binding, Fact, Value};
use crate::asp::syntax::{Atom, Term, Walk, variables};
use crate::asp::witness::Placeholder;
use crate::base::effort::{FIRST_ROUND_DIRECTED_POOLS, FIRST_ROUND_FACTS_PER_PATTERN, MAX_SMALL_DEFAULT};
use crate::base::{Budget, Exhausted, Name, Set};

/// A pool, and what a search on it covers.
pub(super) struct Pool {
    pub(super) instance: Instance,
    pub(super) is_exhaustive: bool,
    /// If it has all facts over the integers from 1 to some number that the rules can read, that number.
    pub(super) covered: Option<i64>,
}

/// Makes the pools of one round after another, from a fixed seed.
pub(super) struct Pools<'p> {
    pair: &'p Pair<'p>,
    patterns: Vec<Atom>,
    backward: BackwardChaining<'p>,
    random: Rng,
}

/// How the placeholders of a pool get their values.
#[derive(Clone, Copy)]
enum Placeholders {
    /// Each has its default if that is small, and otherwise this number.
    SmallOr(i64),
    /// Each has its default if it has one, and otherwise this number.
    DefaultOr(i64),
    All(i64),
    /// Each has a random value up to this number.
    UpTo(i64),
}

impl<'p> Pools<'p> {
    pub(super) fn new(pair: &'p Pair<'p>) -> Self {
        Pools {
            pair,
            patterns: input_patterns(pair),
            backward: BackwardChaining::new(pair),
            random: Rng::with_seed(0),
        }
    }

    /// Returns the pools of a round, the simplest first.
    pub(super) fn of_round(&mut self, round: usize, budget: &Budget) -> Result<Vec<Pool>, Exhausted> {
        use Placeholders::*;
        let size = round as i64 + 2;
        let integers = |range: std::ops::RangeInclusive<i64>| range.map(Value::Integer).collect_vec();
        let symbol = self.symbol();
        let mut domains = match round {
            0 => vec![integers(1..=1), integers(1..=2)],
            1 => vec![integers(-1..=1), vec![Value::Integer(1), symbol], integers(1..=3)],
            _ => vec![
                integers(1..=size),
                [integers(0..=size - 3), vec![symbol], self.constants(round)].concat(),
            ],
        };
        if round > 2 {
            // A bound such as `> 10` takes many values, for which there is room if the inputs are narrow.
            domains.push(integers(-1..=3 * size));
        }
        let mut pools = Vec::new();
        for domain in &domains {
            pools.push(self.exhaustive(domain, SmallOr(domain.len() as i64), round));
        }
        if !self.pair.placeholders.is_empty() {
            let domain = integers(1..=size.min(3) - i64::from(round < 2));
            let uniform = [2 * size - 3, 2 * size - 2, -(round as i64)].map(All);
            let drawn = std::iter::repeat_n(UpTo(size + 1), self.pair.placeholders.len().min(3) * round);
            for placeholders in uniform.into_iter().chain(drawn).chain((round > 0).then_some(DefaultOr(size)))
            {
                pools.push(Pool { covered: None, ..self.exhaustive(&domain, placeholders, round) });
            }
        }
        if !self.patterns.is_empty() {
            for index in 0..FIRST_ROUND_DIRECTED_POOLS << round.min(4) {
                let constants = self.values(if index % 4 < 3 { SmallOr(size) } else { UpTo(size + 1) });
                // Few derivations with distinct values give sparse instances, on which most programs ground.
                let (count, values) = match index % 3 {
                    0 => (self.random.usize(1..=1 + round), Values::Distinct),
                    _ => (self.random.usize(1..=3 + 3 * round), Values::UpTo(self.random.i64(1..=size))),
                };
                let facts = self.backward.facts(count, values, &constants, &mut self.random, budget)?;
                pools.push(Pool {
                    instance: Instance { constants, facts },
                    is_exhaustive: false,
                    covered: None,
                });
            }
        }
        Ok(pools)
    }

    /// Returns the facts of an example, with small values for the placeholders that it leaves open.
    pub(super) fn of_example(&mut self, Instance { constants, facts }: &Instance) -> Pool {
        let all = constants.iter().cloned().chain(self.values(Placeholders::DefaultOr(2)));
        let constants = all.unique_by(|(name, _)| name.clone()).collect();
        Pool { instance: Instance { constants, facts: facts.clone() }, is_exhaustive: false, covered: None }
    }

    /// Returns a random half of a pool that is too large, or on which the grounding has no end.
    pub(super) fn thinned(&mut self, Instance { constants, facts }: &Instance) -> Pool {
        let facts = self.random.choose_multiple(facts.iter().cloned(), facts.len() / 2);
        Pool {
            instance: Instance { constants: constants.clone(), facts },
            is_exhaustive: false,
            covered: None,
        }
    }

    /// Fills the patterns with these values. One with too many instances gets a random choice of them.
    fn exhaustive(&mut self, domain: &[Value], placeholders: Placeholders, round: usize) -> Pool {
        let constants = self.values(placeholders);
        let limit = FIRST_ROUND_FACTS_PER_PATTERN << round.min(3);
        let mut is_complete = domain.iter().zip(1..).all(|(value, number)| *value == Value::Integer(number));
        let mut facts = Set::default();
        for pattern in &self.patterns {
            let names = variables(&pattern.arguments[..]);
            let fits = domain.len().checked_pow(names.len() as u32).is_some_and(|count| count <= limit);
            is_complete &= fits;
            let tuples = if fits {
                names.iter().map(|_| domain).multi_cartesian_product().collect_vec()
            } else {
                let mut draw =
                    || names.iter().map(|_| &domain[self.random.usize(..domain.len())]).collect_vec();
                (0..limit).map(|_| draw()).collect()
            };
            for tuple in tuples {
                let mut binding = Binding::new(&constants);
                names.iter().zip(tuple).for_each(|(name, value)| binding.bind(name, value.clone()));
                facts.extend(binding.fact(pattern).ok());
            }
        }
        let facts: Vec<Fact> = facts.into_iter().collect();
        let covered = is_complete.then_some(domain.len() as i64);
        Pool { instance: Instance { constants, facts }, is_exhaustive: true, covered }
    }

    fn values(&mut self, choice: Placeholders) -> Vec<(Name, Value)> {
        let mut value = |&Placeholder { default, range, .. }: &Placeholder| match choice {
            Placeholders::All(number) => Some(number),
            Placeholders::UpTo(number) => Some(self.random.i64(0..=number)),
            // A name that is only compared by size is most likely a symbol.
            _ if range != ValueRange::Integer => None,
            Placeholders::SmallOr(number) => {
                Some(default.filter(|default| default.abs() <= MAX_SMALL_DEFAULT).unwrap_or(number))
            }
            Placeholders::DefaultOr(number) => Some(default.unwrap_or(number)),
        };
        let placeholders = self.pair.placeholders.iter();
        placeholders
            .filter_map(|placeholder| Some((placeholder.name.clone(), Value::Integer(value(placeholder)?))))
            .collect()
    }

    /// Returns a symbolic constant that no `#const` defines.
    fn symbol(&self) -> Value {
        let names = (1..).map(|length| Name::from("a".repeat(length)));
        let is_free =
            |name: &Name| !self.pair.is_defined(name) && !self.pair.constants.open.contains_key(name);
        Value::function(names.into_iter().find(is_free).unwrap_or_default(), Vec::new())
    }

    /// Draws some of the numbers, names and strings of the rules.
    fn constants(&mut self, count: usize) -> Vec<Value> {
        let mut values = Set::default();
        for rule in self.pair.sides.iter().flat_map(|side| &side.rules) {
            rule.rule.terms(|term, _| {
                let is_placeholder = |term: &Term| {
                    term.as_name().is_some_and(|name| self.pair.constants.open.contains_key(name))
                };
                values.extend(Value::from_term(term).filter(|_| term.is_atomic() && !is_placeholder(term)));
            });
        }
        self.random.choose_multiple(values, count)
    }
}
