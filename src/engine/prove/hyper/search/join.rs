//! Runs a clause's plan against a round's model, to find the instances that the model violates.
//!
//! Slots hold terms, but all tests are on their values. A slot takes its term from the atom that fills it, so
//! that most instances connect to their premises without an equation: `p(a+1)` gives `X` the term `a+1`, not
//! its value.

use std::iter::zip;

use smallvec::{SmallVec, smallvec};

use super::{CompiledClause, Functor, GroundId, GroundIds, Round, SearchScope};
use crate::base::{Exhausted, Map};
use crate::engine::prove::hyper::plan::{Bound, JoinStep};
use crate::engine::prove::hyper::{LiteralPattern, Pattern};
use crate::logic::Operator;

/// The values that the witness functions of a head take in some true atom.
type WitnessValues = SmallVec<[(Functor, GroundId); 2]>;

/// Some arguments of an atom, each as its position and its value.
type KnownArguments = SmallVec<[(usize, GroundId); 4]>;

impl Round<'_, '_, '_> {
    /// Adds the violated instances of the clause whose bodies use only facts and the first `visible_rows`
    /// rows of the model. `start` may give the position of a literal, and the atom that it has to match.
    ///
    /// An instance is violated if the model makes all its literals false, as `q(1) :- p(1)` is if only `p(1)`
    /// is true. The limit on rows makes the evaluation semi-naive, since later rows start joins of their own.
    /// A *row* is the number of a true atom, in the order in which the atoms became true.
    pub(super) fn join(
        &mut self,
        clause: &CompiledClause,
        start: Option<(usize, GroundId)>,
        visible_rows: u32,
    ) -> Result<(), Exhausted> {
        self.visible_rows = visible_rows;
        self.search.budget.spend(1 + clause.literals.len() / 8)?;
        // There is nothing to join unless each body literal has a candidate, or can be derived on demand.
        let may_hold = |(position, key): (usize, _)| {
            matches!(*self.model.rows_under(key), [row, ..] if row < visible_rows)
                || !self.search.index.facts.rows_under(key).is_empty()
                || self.search.is_on_demand(clause.literals[position].predicate)
        };
        if !clause.body().all(may_hold) {
            return Ok(());
        }
        let (position, atom) = start.unzip();
        let plan = clause.plan(position);
        let mut slots: SmallVec<[_; 32]> = smallvec![GroundId::default(); plan.slot_count];
        if let Some(atom) = atom {
            // The first slots are for the clause's variables, and the starting atom's arguments follow.
            self.load_arguments(atom, &mut slots[clause.variable_count..]);
        }
        self.run_steps(clause, &plan.steps, &mut slots)
    }

    /// Copies the arguments of a term or an atom to the start of `slots`.
    fn load_arguments(&self, term: GroundId, slots: &mut [GroundId]) {
        let arguments = self.search.bank.arguments(term);
        slots[..arguments.len()].copy_from_slice(arguments);
    }

    fn evaluate(&mut self, pattern: &Pattern, slots: &[GroundId]) -> GroundId {
        let term = pattern.instantiate(self.search.bank, slots);
        self.value(term)
    }

    /// Runs the rest of a plan. Each way to its end is a violated instance.
    ///
    /// The slots hold the terms for the clause's variables, followed by the arguments of the atoms matched so
    /// far. A test that fails returns. A scan or a guess runs the remaining steps once for each choice.
    fn run_steps(
        &mut self,
        clause: &CompiledClause,
        mut steps: &[JoinStep],
        slots: &mut [GroundId],
    ) -> Result<(), Exhausted> {
        while let Some(step) = steps.split_off_first() {
            match step {
                JoinStep::TestFalse(position) => {
                    if !self.is_false(&clause.literals[*position], slots)? {
                        return Ok(());
                    }
                }
                JoinStep::TestEqual(left, right) => {
                    if self.evaluate(left, slots) != self.evaluate(right, slots) {
                        return Ok(());
                    }
                }
                JoinStep::Assign(slot, pattern) => slots[*slot] = self.term_for(pattern, slots),
                JoinStep::Decompose { term, functor, first_slot } => {
                    let term = term.instantiate(self.search.bank, slots);
                    let Some(term) = self.with_functor(term, *functor) else { return Ok(()) };
                    self.load_arguments(term, &mut slots[*first_slot..]);
                }
                JoinStep::Scan { predicate, known, first_slot } => {
                    let known = known
                        .iter()
                        .map(|(position, term)| (*position, self.evaluate(term, slots)))
                        .collect();
                    for atom in self.candidates(*predicate, known, self.visible_rows)? {
                        self.load_arguments(atom, &mut slots[*first_slot..]);
                        self.run_steps(clause, steps, slots)?;
                    }
                    return Ok(());
                }
                JoinStep::Guess { slot, lower, upper } => {
                    for (_, term) in self.guesses(lower, upper, slots)? {
                        slots[*slot] = term;
                        self.run_steps(clause, steps, slots)?;
                    }
                    return Ok(());
                }
            }
        }
        // All tests have passed, so every literal of this instance is false.
        self.add_violated(clause, &slots[..clause.variable_count])
    }

    /// Instantiates the pattern. The result of arithmetic gives way to an older term of the same value, so
    /// that `(a+1)-1` becomes `a`.
    fn term_for(&mut self, pattern: &Pattern, slots: &[GroundId]) -> GroundId {
        let term = pattern.instantiate(self.search.bank, slots);
        let Pattern::Apply(Functor::Operator(_), _) = pattern else { return term };
        let value = self.value(term);
        self.representative(value).unwrap_or(term)
    }

    /// Returns a term of the same value whose outermost symbol is this functor, if the term or its value has
    /// it.
    ///
    /// This lets the pattern `f(X)` match a constant `c` whose value is `f(1)`.
    fn with_functor(&mut self, term: GroundId, functor: Functor) -> Option<GroundId> {
        if self.search.bank.functor(term) == functor {
            return Some(term);
        }
        let value = self.value(term);
        if self.search.bank.functor(value) != functor {
            return None;
        }
        // The arguments are values, and each gives way to the oldest term of the search that has it.
        let values = self.search.bank.copy_arguments(value).into_iter();
        let arguments = values.map(|value| self.representative(value).unwrap_or(value)).collect();
        Some(self.search.bank.apply(functor, arguments))
    }

    /// Returns the true atoms of the predicate that a join has to try. They include all with the known
    /// arguments among the facts that this attempt may use and the first `row_count` rows of the model. Only
    /// one argument is looked up, so the caller still has to compare them all.
    fn candidates(
        &self,
        predicate: Functor,
        known: KnownArguments,
        row_count: u32,
    ) -> Result<SmallVec<[GroundId; 8]>, Exhausted> {
        let facts = &self.search.index.facts;
        let model_rows = self.model.candidates(predicate, &known);
        let fact_rows = facts.candidates(predicate, &known);
        self.search.budget.spend(1 + model_rows.len() + fact_rows.len())?;
        let derived =
            model_rows.iter().take_while(|&&row| row < row_count).map(|&row| self.model.entry(row).1);
        let admitted =
            fact_rows.iter().map(|&row| facts.entry(row)).filter(|&(_, source)| self.search.admits(source));
        Ok(derived.chain(admitted.map(|(atom, _)| atom)).collect())
    }

    /// Returns whether the literal, with the terms in `slots` for its variables, is false in the model, as
    /// each literal of a violated instance must be.
    ///
    /// A missing body atom whose predicate is derived only on demand is queued, so that its rules are tried
    /// later. A comparison whose truth is open counts as false, so that the solver gets to decide it.
    fn is_false(&mut self, literal: &LiteralPattern, slots: &[GroundId]) -> Result<bool, Exhausted> {
        let &LiteralPattern { positive, predicate, ref arguments, .. } = literal;
        // A witness is the Skolem term for an existential variable, so any term in its place satisfies the
        // head.
        if literal.is_head() && arguments.iter().any(Pattern::has_witness) {
            return Ok(!self.is_witnessed(literal, slots)?);
        }
        self.search.budget.spend(1)?;
        let values: GroundIds = arguments.iter().map(|argument| self.evaluate(argument, slots)).collect();
        // A literal without a key is `=`, `<` or a test for an integer, which the values decide.
        if literal.key.is_none() {
            let truth = self.valuation.holds(self.search.bank, predicate, &values);
            self.is_provisional |= truth.is_none();
            return Ok(truth != Some(positive));
        }
        // Any row of the model satisfies a head, but only the visible ones count for a body.
        let holds = self.search.bank.find(predicate, values).is_some_and(|atom| {
            matches!(*self.model.rows_of(atom), [row, ..] if positive || row < self.visible_rows)
                || self.find_fact(atom).is_some()
        });
        if !holds && !positive && self.search.is_on_demand(predicate) {
            let atom = literal.instantiate(self.search.bank, slots).atom;
            self.demand(atom);
        }
        Ok(holds != positive)
    }

    /// Returns whether the head is true with any values at all for its witness functions. If `edge(1,2)` is
    /// true, then `∃Y edge(1,Y)` needs no instance with a new term for `Y`.
    fn is_witnessed(&mut self, head: &LiteralPattern, slots: &[GroundId]) -> Result<bool, Exhausted> {
        let fixed = head.arguments.iter().enumerate().filter(|(_, argument)| !argument.has_witness());
        let known = fixed.map(|(position, argument)| (position, self.evaluate(argument, slots))).collect();
        // `u32::MAX` lifts the limit on rows: any true atom satisfies a head, however late it came.
        Ok(self.candidates(head.predicate, known, u32::MAX)?.into_iter().any(|atom| {
            let evaluated = self.value(atom);
            self.match_arguments(&head.arguments, evaluated, slots, &mut WitnessValues::new())
        }))
    }

    /// Returns whether the patterns match the arguments of a value or of an evaluated atom. A witness
    /// function matches anything, but the same thing wherever it occurs.
    ///
    /// A witness function is the Skolem function of an existential variable in a head. So `e(y(X),y(X))`
    /// matches `e(2,2)`, but not `e(2,3)`. `witnesses` collects what they have matched.
    fn match_arguments(
        &mut self,
        patterns: &[Pattern],
        parent: GroundId,
        slots: &[GroundId],
        witnesses: &mut WitnessValues,
    ) -> bool {
        zip(patterns, self.search.bank.copy_arguments(parent)).all(|(pattern, value)| match *pattern {
            Pattern::Apply(witness, _) if witness.is_witness() => {
                witnesses.push((witness, value));
                witnesses.iter().all(|&(other, other_value)| other != witness || other_value == value)
            }
            Pattern::Apply(functor, ref arguments) if functor.is_constructor() => {
                self.search.bank.functor(value) == functor
                    && self.match_arguments(arguments, value, slots, witnesses)
            }
            _ => self.evaluate(pattern, slots) == value,
        })
    }

    /// Returns the terms to try for a variable that no body atom binds, such as `X` in `1 ≤ X ≤ N`, as a map
    /// from each value to one term that has it.
    ///
    /// They are the terms that the search has met, the bounds themselves, and all numbers of a short range.
    /// Newer terms and longer ranges come in as the limit on generations rises, so `has_hit_limit` is set if
    /// that would bring more.
    /// A term's *generation* counts the instances that it took to build it.
    fn guesses(
        &mut self,
        lower: &[Bound],
        upper: &[Bound],
        slots: &[GroundId],
    ) -> Result<Map<GroundId, GroundId>, Exhausted> {
        // The result depends on the terms met so far, so the join may have to be repeated in a later round.
        self.is_provisional = true;
        let [lower, upper]: [GroundIds; 2] =
            [lower, upper].map(|bounds| bounds.iter().map(|bound| self.bound_term(bound, slots)).collect());
        let search = &mut *self.search;
        let limit = search.generation_limit;
        let old_terms = search.generations.iter().filter(|&(_, &generation)| generation < limit);
        let mut terms: Vec<_> = old_terms.map(|(&term, _)| term).collect();
        self.has_hit_limit |= terms.len() < search.generations.len() || !search.functions.is_empty();
        terms.extend(lower.iter().chain(&upper));
        let number = |&term: &GroundId| search.bank.number(term);
        if let Some(first) = lower.iter().filter_map(number).max()
            && let Some(last) = upper.iter().filter_map(number).min()
        {
            // The length of a short range doubles with each generation, up to 64.
            let width = last.saturating_sub(first);
            if width < 1 << limit.min(6) {
                terms.extend((first..=last).map(|number| search.bank.numeral(number)));
            } else {
                self.has_hit_limit |= search.scope == SearchScope::Global && width < 64;
            }
        }
        // No universe is empty, so some term has to be tried.
        if terms.is_empty() {
            terms.push(search.bank.numeral(0));
        }
        search.budget.spend(terms.len())?;
        let mut by_value = Map::default();
        for term in terms {
            by_value.entry(self.value(term)).or_insert(term);
        }
        Ok(by_value)
    }

    /// Returns the bound as a ground term, which is a numeral if it can be.
    fn bound_term(&mut self, bound: &Bound, slots: &[GroundId]) -> GroundId {
        let bank = &mut *self.search.bank;
        let term = bound.term.instantiate(bank, slots);
        match bank.number(term).and_then(|number| number.checked_add(bound.offset)) {
            Some(number) => bank.numeral(number),
            None if bound.offset == 0 => term,
            None => {
                let offset = bank.numeral(bound.offset);
                bank.operation(Operator::Add, term, offset)
            }
        }
    }
}
