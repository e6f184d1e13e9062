//! Searches for a derivation, by the form of each goal.
//!
//! The hyper prover knows nothing of two aggregates that are written differently. So the search first names
//! the rows that they depend on, and proves them the same by their bags. What is left goes to the prover.
//!
//! Not trusted: the checker tests each step.

use std::cmp::Reverse;

use itertools::Itertools;

use super::checker::{Checker, Derived, Goal, Rule, Theorem};
use crate::base::effort::{MAX_DERIVATION_DEPTH, MAX_WITNESS_ASSIGNMENTS, SQL_GOAL_STEPS, SQL_LEAF_STEPS};
use crate::base::{Budget, Exhausted, Map, Set};
use crate::sql::calculus::{Op, Sort, Term, Terms};

/// The state of one round of the search.
pub(crate) struct DerivationSearch<'s, 't> {
    pub(super) checker: &'s Checker<'s, 't>,
    pub(super) terms: &'s Terms<'t>,
    budget: &'s Budget,
    /// The number of the round, from 0. A later one tries more alternatives, each for longer.
    pub(super) round: usize,
    outcomes: Map<Goal<'t>, Option<Theorem<'t>>>,
    /// The pairs of aggregates that the goals above the current one have tried to prove the same.
    tried_pairs: Vec<[Term<'t>; 2]>,
    /// The shapes of the hypotheses that those goals are refuting.
    refuted_shapes: Vec<u64>,
    depth: usize,
    /// How many of the goals above the current one are guesses, whose failure says nothing about the queries.
    guesses: usize,
    /// The conclusion of the first goal that has failed and is no guess.
    pub(crate) unmatched: Option<Term<'t>>,
}

/// Returns from the function if the attempt has given a theorem.
macro_rules! attempt {
    ($attempt:expr) => {
        if let Some(theorem) = $attempt? {
            return Ok(Some(theorem));
        }
    };
}
pub(super) use attempt;

impl<'s, 't> DerivationSearch<'s, 't> {
    pub(crate) fn new(checker: &'s Checker<'s, 't>, round: usize, budget: &'s Budget) -> Self {
        let (outcomes, tried_pairs, refuted_shapes, depth, guesses, unmatched) = Default::default();
        DerivationSearch {
            checker,
            terms: checker.terms,
            budget,
            round,
            outcomes,
            tried_pairs,
            refuted_shapes,
            depth,
            guesses,
            unmatched,
        }
    }

    pub(crate) fn prove(&mut self, goal: Goal<'t>) -> Derived<'t> {
        if let Some(known) = self.outcomes.get(&goal) {
            return Ok(known.clone());
        }
        attempt!(self.apply(&Rule::Assumption, goal));
        self.budget.spend(SQL_GOAL_STEPS)?;
        if self.depth == MAX_DERIVATION_DEPTH {
            return Ok(None);
        }
        let tried_count = self.tried_pairs.len();
        self.depth += 1;
        let outcome = match goal.conclusion.op {
            Op::And => self.apply(&Rule::Conjuncts, goal),
            Op::SameBag => self.prove_same_bag(goal),
            _ => self.prove_condition(goal),
        }?;
        self.depth -= 1;
        self.tried_pairs.truncate(tried_count);
        if outcome.is_none() && self.guesses == 0 && !goal.conclusion.is_false() {
            self.unmatched.get_or_insert(goal.conclusion);
        }
        self.outcomes.insert(goal, outcome.clone());
        Ok(outcome)
    }

    pub(super) fn apply(&mut self, rule: &Rule<'t>, goal: Goal<'t>) -> Derived<'t> {
        self.checker.apply(rule, goal, |premise| self.prove(premise))
    }

    /// Runs an attempt that may well fail although the queries are equivalent.
    pub(super) fn guess(&mut self, attempt: impl FnOnce(&mut Self) -> Derived<'t>) -> Derived<'t> {
        self.guesses += 1;
        let outcome = attempt(self);
        self.guesses -= 1;
        outcome
    }

    /// Returns how many of the likeliest alternatives are tried at a choice.
    pub(super) fn breadth(&self) -> usize {
        1 << self.round
    }

    /// Proves a goal whose conclusion is neither a conjunction nor about bags.
    fn prove_condition(&mut self, goal @ Goal { hypothesis, conclusion }: Goal<'t>) -> Derived<'t> {
        let has_aggregates = has_aggregate(conclusion) || conclusion.is_false() && has_aggregate(hypothesis);
        let is_large = conclusion.op == Op::Exists && conclusion.arguments[0].bound_variables().len() > 2;
        if !has_aggregates && !is_large {
            return self.first_order(goal);
        }
        if let Some([old, new]) = self.find_equal_aggregates(goal)? {
            return self.apply(&Rule::Replace(old, new), goal);
        }
        // The keys of a grouping of a union come from one branch, and there they can be put in place.
        let is_union = |conjunct: &Term<'t>| {
            let is_key = |variable: Term| !matches!(variable.sort, Sort::Row(_));
            conjunct.op == Op::Or
                && conjunct
                    .arguments
                    .iter()
                    .all(|branch| branch.has_subquery() && branch.variables().any(is_key))
        };
        if has_aggregates
            && conclusion.op == Op::Or
            && let Some(union) = hypothesis.conjuncts().into_iter().find(is_union)
        {
            return self.apply(&Rule::Branches(union), goal);
        }
        let has_unnamed_rows = hypothesis.conjuncts().iter().any(|conjunct| conjunct.op == Op::Exists);
        if conclusion.op == Op::Not && conclusion.arguments[0].op == Op::Exists {
            return self.apply(&Rule::Contradiction, goal);
        }
        if has_unnamed_rows
            && (conclusion.is_false() || conclusion.op == Op::Exists || conclusion.op == Op::Or)
        {
            return self.apply(&Rule::NameRows, goal);
        }
        if conclusion.op == Op::Exists {
            for rows in self.likely_witnesses(goal) {
                attempt!(self.apply(&Rule::Witnesses(rows), goal));
            }
        }
        attempt!(self.first_order(goal));
        if conclusion.op == Op::Same && conclusion.arguments.iter().any(|side| is_sum_of_totals(*side)) {
            attempt!(self.guess(|search| search.apply(&Rule::EqualBags, goal)));
        }
        self.guess(|search| search.prove_by_parts(goal))
    }

    /// Takes apart what keeps the aggregates of a goal from being compared: a disjunction, a negated
    /// `EXISTS`, or a choice.
    fn prove_by_parts(&mut self, goal @ Goal { hypothesis, conclusion }: Goal<'t>) -> Derived<'t> {
        let hides_aggregates = |part: Term<'t>| {
            part.subterms(|_| true).iter().any(|inner| inner.is_aggregate() && !inner.is_open())
        };
        if let Some(disjunction) =
            hypothesis.conjuncts().into_iter().find(|&part| part.op == Op::Or && hides_aggregates(part))
        {
            return self.apply(&Rule::Branches(disjunction), goal);
        }
        if conclusion.op == Op::Or {
            let indexes = conclusion.arguments.iter().positions(|&disjunct| has_aggregate(disjunct));
            for index in indexes
                .sorted_by_cached_key(|&index| Reverse(similarity(conclusion.arguments[index], hypothesis)))
            {
                attempt!(self.apply(&Rule::Disjunct(index), goal));
            }
        }
        if conclusion.is_false() {
            for denial in hypothesis
                .conjuncts()
                .into_iter()
                .filter(|&part| part.op == Op::Not && hides_aggregates(part))
            {
                // Proving what is denied may lead to a denial of the same form.
                if !self.refuted_shapes.contains(&denial.shape) {
                    self.refuted_shapes.push(denial.shape);
                    let outcome = self.apply(&Rule::Refute(denial), goal);
                    self.refuted_shapes.pop();
                    attempt!(outcome);
                }
            }
        }
        let parts = conclusion.subterms(|part| part.sort != Sort::Bag);
        match parts.into_iter().find(|&part| part.op == Op::If && has_aggregate(part)) {
            Some(choice) if self.round > 0 || self.guesses == 1 => {
                self.apply(&Rule::Cases(choice.arguments[0]), goal)
            }
            _ => Ok(None),
        }
    }

    /// Asks the prover: first without the laws of aggregates and the foreign keys, and then with more of
    /// them.
    fn first_order(&mut self, goal: Goal<'t>) -> Derived<'t> {
        let is_nested = |side: Term<'t>| {
            let aggregates = side.subterms(|_| true).into_iter().filter(|part| part.is_aggregate());
            aggregates.into_iter().any(|aggregate| has_aggregate(aggregate.arguments[0]))
        };
        let max_depth =
            if self.round > 0 && (is_nested(goal.hypothesis) || is_nested(goal.conclusion)) { 2 } else { 1 };
        for depth in 0..=max_depth {
            let steps = SQL_LEAF_STEPS << (3 * self.round);
            attempt!(
                self.budget
                    .share(steps, |turn| self.checker.first_order(goal, depth, turn))
                    .map(Option::flatten)
            );
            self.terms.check()?;
        }
        Ok(None)
    }

    /// Returns two aggregates of the goal, or sums of them, that are proved to be the same.
    fn find_equal_aggregates(&mut self, goal: Goal<'t>) -> Result<Option<[Term<'t>; 2]>, Exhausted> {
        let aggregates_in = |side: Term<'t>| {
            let parts = side.subterms(|_| true).into_iter();
            let found =
                parts.filter(|&part| (part.is_aggregate() || is_sum_of_totals(part)) && part.is_open());
            found.sorted_by_key(|aggregate| aggregate.size).collect_vec()
        };
        let assumed = aggregates_in(goal.hypothesis);
        let wanted =
            if goal.conclusion.is_false() { assumed.clone() } else { aggregates_in(goal.conclusion) };
        // Where the conclusion equates two values, the counterpart of an aggregate is on the other side.
        let sides = if goal.conclusion.op == Op::Same { goal.conclusion.arguments } else { &[] };
        let sides = sides.iter().map(|&side| aggregates_in(side)).collect_vec();
        for &old in &wanted {
            let is_matched = sides.len() == 2 && sides.iter().all(|side| side.contains(&old))
                || sides.is_empty() && !goal.conclusion.is_false() && assumed.contains(&old);
            let is_beside =
                |other: &Term<'t>| sides.iter().any(|side| side.contains(&old) && side.contains(other));
            let candidates = wanted.iter().chain(&assumed).copied().unique().filter(|&new| {
                !is_matched && new != old && could_be_same(old, new) && (!is_beside(&new) || self.round > 0)
            });
            let likeliest = candidates
                .sorted_by_cached_key(|&new| Reverse(similarity(old, new)))
                .take(self.breadth() + 1);
            for new in likeliest.collect_vec() {
                let pair = [old.max(new), old.min(new)];
                if self.tried_pairs.contains(&pair) {
                    continue;
                }
                self.tried_pairs.push(pair);
                let lemma = Goal { conclusion: self.terms.same(old, new), ..goal };
                if let Some(theorem) = self.guess(|search| search.apply(&Rule::EqualBags, lemma))? {
                    self.outcomes.insert(lemma, Some(theorem));
                    return Ok(Some([old, new]));
                }
            }
        }
        Ok(None)
    }

    /// Returns the named rows that are likeliest to be those of the `EXISTS` in the conclusion.
    fn likely_witnesses(&self, Goal { hypothesis, conclusion }: Goal<'t>) -> Vec<Vec<Term<'t>>> {
        let block = conclusion.arguments[0];
        let named = hypothesis.variables().chain(conclusion.variables()).unique().collect_vec();
        let choices = block
            .bound_variables()
            .iter()
            .map(|variable| named.iter().copied().filter(|row| row.sort == variable.sort));
        let known = hypothesis.subterms(|_| true);
        let score = |rows: &Vec<Term<'t>>| {
            let parts = self.terms.open_with(block, rows.clone()).filter.subterms(|_| true);
            let is_met = |part: &&Term<'t>| {
                known.contains(*part) || part.op == Op::Same && part.arguments[0] == part.arguments[1]
            };
            Reverse(parts.iter().filter(|part| part.sort == Sort::Condition).filter(is_met).count())
        };
        let assignments = choices.multi_cartesian_product().take(MAX_WITNESS_ASSIGNMENTS);
        assignments.sorted_by_cached_key(score).take(self.breadth()).collect()
    }
}

fn has_aggregate(term: Term) -> bool {
    term.has_subquery() && term.subterms(Term::has_subquery).iter().any(|part| part.is_aggregate())
}

/// Whether the term adds up several totals, or multiplies one.
fn is_sum_of_totals(term: Term) -> bool {
    let parts = term.subterms(|part| matches!(part.op, Op::Add(_) | Op::Multiply(_) | Op::ToReal | Op::If));
    let is_linear = !parts.iter().any(|part| part.op == Op::Reciprocal);
    let totals = parts.iter().filter(|part| part.op == Op::Total).count();
    is_linear && matches!(term.op, Op::Add(_) | Op::Multiply(_) | Op::Total) && totals > 0
}

/// Whether two aggregates, or sums of them, are of one kind and read a common table.
fn could_be_same<'t>(left: Term<'t>, right: Term<'t>) -> bool {
    let is_within = |outer: Term<'t>, inner| outer.subterms(|_| true).contains(&inner);
    let totals = |term: Term| if let Op::Add(_) = term.op { term.arguments.len() } else { 1 };
    let are_of_one_kind = match (left.is_aggregate(), right.is_aggregate()) {
        (true, true) => left.op == right.op,
        _ => is_sum_of_totals(left) && is_sum_of_totals(right) && totals(left) + totals(right) > 2,
    };
    are_of_one_kind
        && left.sort == right.sort
        && left.tables().iter().any(|table| right.tables().contains(table))
        && !is_within(left, right)
        && !is_within(right, left)
}

/// Returns how many thousandths of the parts of two terms are alike but for their variables. The outputs of
/// aggregates count most.
pub(super) fn similarity<'t>(left: Term<'t>, right: Term<'t>) -> usize {
    let [first, second] =
        [left, right].map(|term| term.subterms(|_| true).iter().map(|part| part.shape).collect::<Set<_>>());
    let output = |term: Term<'t>| {
        let block = term
            .subterms(|part| !matches!(part.op, Op::Block(_)))
            .into_iter()
            .find(|part| matches!(part.op, Op::Block(_)));
        block.and_then(|block| block.arguments.last()).map(|output| output.shape)
    };
    1000 * first.intersection(&second).count() / first.union(&second).count()
        + 1000 * usize::from(output(left) == output(right))
}
