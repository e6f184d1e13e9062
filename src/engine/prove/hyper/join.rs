//! Runs a clause's plan against a round's model, to find the instances that it violates.
//!
//! Slots hold terms, and all tests are on their values. A slot takes its term from the atom that fills
//! it, so that most instances connect to their premises without an equation.

use smallvec::{SmallVec, smallvec};

use super::Reach;
use super::plan::{Bound, Step};
use super::round::Round;
use super::template::{LiteralPattern, Pattern, Template};
use crate::base::{Exhausted, Map};
use crate::engine::prove::bank::{Head, Id, Ids};
use crate::logic::Operator;

/// The values that a head's witnesses take in some true atom.
type Witnesses = SmallVec<[(Head, Id); 2]>;

type Known = SmallVec<[(usize, Id); 4]>;

impl Round<'_, '_, '_> {
    /// Starts from an atom for the literal at some place, or from nothing.
    pub(super) fn join(&mut self, template: &Template, start: Option<(usize, Id)>) -> Result<(), Exhausted> {
        self.search.budget.spend(1 + template.literals.len() / 8)?;
        let may_hold = |(place, key): (usize, _)| {
            self.model.under(key).first().is_some_and(|&first| first < self.horizon)
                || !self.search.index.facts.under(key).is_empty()
                || self.search.is_offered(template.literals[place].predicate)
        };
        if !template.body().all(may_hold) {
            return Ok(());
        }
        let plan = template.plan(start.map(|(place, _)| place));
        let mut slots: SmallVec<[Id; 32]> = smallvec![Id::default(); plan.slots];
        if let Some((_, atom)) = start {
            self.spill(atom, &mut slots[template.variables..]);
        }
        self.run_steps(template, &plan.steps, &mut slots)
    }

    fn spill(&self, whole: Id, slots: &mut [Id]) {
        let arguments = self.search.bank.arguments(whole);
        slots[..arguments.len()].copy_from_slice(arguments);
    }

    fn evaluate(&mut self, pattern: &Pattern, slots: &[Id]) -> Id {
        let term = pattern.fill(self.search.bank, slots);
        self.value(term)
    }

    fn run_steps(
        &mut self,
        template: &Template,
        mut steps: &[Step],
        slots: &mut [Id],
    ) -> Result<(), Exhausted> {
        while let Some((step, rest)) = steps.split_first() {
            let goes_on = match step {
                Step::Falsify(place) => self.is_false(&template.literals[*place], slots)?,
                Step::Compare(left, right) => self.evaluate(left, slots) == self.evaluate(right, slots),
                Step::Assign(slot, pattern) => {
                    slots[*slot] = self.term_for(pattern, slots);
                    true
                }
                Step::Split { whole, constructor, first } => {
                    let whole = whole.fill(self.search.bank, slots);
                    self.split(whole, *constructor)
                        .map(|term| self.spill(term, &mut slots[*first..]))
                        .is_some()
                }
                Step::Scan { predicate, known, first } => {
                    let known: Known =
                        known.iter().map(|(place, term)| (*place, self.evaluate(term, slots))).collect();
                    return self.candidates(*predicate, &known, self.horizon)?.into_iter().try_for_each(
                        |atom| {
                            self.spill(atom, &mut slots[*first..]);
                            self.run_steps(template, rest, slots)
                        },
                    );
                }
                Step::Guess { slot, lower, upper } => {
                    return self.guesses(lower, upper, slots)?.into_values().try_for_each(|term| {
                        slots[*slot] = term;
                        self.run_steps(template, rest, slots)
                    });
                }
            };
            if !goes_on {
                return Ok(());
            }
            steps = rest;
        }
        self.violated(template, &slots[..template.variables])
    }

    /// The pattern's term, or an older one for the result of a calculation.
    fn term_for(&mut self, pattern: &Pattern, slots: &[Id]) -> Id {
        let term = pattern.fill(self.search.bank, slots);
        if !matches!(pattern, Pattern::Apply(Head::Operator(_), _)) {
            return term;
        }
        let value = self.value(term);
        self.representative(value).unwrap_or(term)
    }

    /// A term of the same value that shows the constructor, if the value has it.
    fn split(&mut self, whole: Id, constructor: Head) -> Option<Id> {
        if self.search.bank.head(whole) == constructor {
            return Some(whole);
        }
        let value = self.value(whole);
        (self.search.bank.head(value) == constructor).then(|| {
            let parts = self.search.bank.parts(value);
            let parts = parts.into_iter().map(|part| self.representative(part).unwrap_or(part)).collect();
            self.search.bank.apply(constructor, parts)
        })
    }

    /// True atoms, among which are all before the horizon that have the known values.
    fn candidates(
        &mut self,
        predicate: Head,
        known: &Known,
        horizon: u32,
    ) -> Result<SmallVec<[Id; 8]>, Exhausted> {
        let facts = &self.search.index.facts;
        let (own, given) = (self.model.candidates(predicate, known), facts.candidates(predicate, known));
        self.search.budget.spend(1 + own.len() + given.len())?;
        let own = own.iter().take_while(|&&place| place < horizon).map(|&place| self.model.entry(place).1);
        let given = given.iter().map(|&place| facts.entry(place)).filter(|fact| self.search.admits(fact.1));
        Ok(own.chain(given.map(|fact| fact.0)).collect())
    }

    /// An interpreted literal whose truth is open counts as false, so that the solver gets to decide it.
    fn is_false(&mut self, literal: &LiteralPattern, slots: &[Id]) -> Result<bool, Exhausted> {
        if literal.is_head() && literal.arguments.iter().any(Pattern::has_witness) {
            return Ok(!self.is_witnessed(literal, slots)?);
        }
        self.search.budget.spend(1)?;
        let values: Ids = literal.arguments.iter().map(|argument| self.evaluate(argument, slots)).collect();
        if literal.key.is_none() {
            let truth = self.valuation.holds(self.search.bank, literal.predicate, &values);
            self.provisional |= truth.is_none();
            return Ok(truth != Some(literal.positive));
        }
        let horizon = if literal.positive { u32::MAX } else { self.horizon };
        let holds = self.search.bank.find(literal.predicate, values).is_some_and(|atom| {
            self.model.places_of(atom).first().is_some_and(|&place| place < horizon)
                || self.fact(atom).is_some()
        });
        if !holds && !literal.positive && self.search.is_offered(literal.predicate) {
            let atom = literal.fill(self.search.bank, slots).atom;
            self.want(atom);
        }
        Ok(holds != literal.positive)
    }

    /// Whether the head is true with anything at all for its witnesses.
    fn is_witnessed(&mut self, head: &LiteralPattern, slots: &[Id]) -> Result<bool, Exhausted> {
        let fixed = head.arguments.iter().enumerate().filter(|(_, argument)| !argument.has_witness());
        let known: Known = fixed.map(|(place, argument)| (place, self.evaluate(argument, slots))).collect();
        Ok(self.candidates(head.predicate, &known, u32::MAX)?.into_iter().any(|atom| {
            let values = self.value(atom);
            self.all_fit(&head.arguments, values, slots, &mut Witnesses::new())
        }))
    }

    fn all_fit(&mut self, patterns: &[Pattern], whole: Id, slots: &[Id], witnesses: &mut Witnesses) -> bool {
        patterns.iter().zip(self.search.bank.parts(whole)).all(|(pattern, value)| match pattern {
            Pattern::Apply(witness @ Head::Witness(_), _) => {
                witnesses.push((*witness, value));
                witnesses.iter().all(|(other, taken)| other != witness || *taken == value)
            }
            Pattern::Apply(constructor @ Head::Constructor(_), parts) => {
                self.search.bank.head(value) == *constructor && self.all_fit(parts, value, slots, witnesses)
            }
            _ => self.evaluate(pattern, slots) == value,
        })
    }

    /// Terms worth trying in a slot, by value: the ends of its range, all of a short range, and the
    /// terms that the search has met. Younger terms and longer ranges come in as the limit rises.
    fn guesses(&mut self, lower: &[Bound], upper: &[Bound], slots: &[Id]) -> Result<Map<Id, Id>, Exhausted> {
        self.provisional = true;
        let [lower, upper] =
            [lower, upper].map(|side| side.iter().map(|bound| self.end(bound, slots)).collect::<Ids>());
        let met = self.search.terms.iter().filter(|(_, generation)| **generation < self.search.limit);
        let mut terms: Vec<Id> =
            met.map(|(term, _)| *term).chain(lower.iter().chain(&upper).copied()).collect();
        self.blocked |= terms.len() < self.search.terms.len() + lower.len() + upper.len();
        self.blocked |= !self.search.functions.is_empty();
        let number = |end: &Id| self.search.bank.number(*end);
        if let (Some(least), Some(most)) =
            (lower.iter().filter_map(number).max(), upper.iter().filter_map(number).min())
        {
            if most.saturating_sub(least) < 1 << self.search.limit.min(6) {
                terms.extend((least..=most).map(|number| self.search.bank.numeral(number)));
            } else {
                self.blocked |= self.search.reach == Reach::Global && most.saturating_sub(least) < 1 << 6;
            }
        }
        if terms.is_empty() {
            terms.push(self.search.bank.numeral(0));
        }
        self.search.budget.spend(terms.len())?;
        let mut by_value = Map::default();
        for term in terms {
            by_value.entry(self.value(term)).or_insert(term);
        }
        Ok(by_value)
    }

    fn end(&mut self, bound: &Bound, slots: &[Id]) -> Id {
        let bank = &mut *self.search.bank;
        let term = bound.term.fill(bank, slots);
        match bank.number(term).and_then(|number| number.checked_add(bound.gap)) {
            Some(number) => bank.numeral(number),
            None if bound.gap == 0 => term,
            None => {
                let gap = bank.numeral(bound.gap);
                bank.pair(Head::Operator(Operator::Add), term, gap)
            }
        }
    }
}
