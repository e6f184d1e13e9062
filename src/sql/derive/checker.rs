//! The rules of a derivation. Each reduces a goal to premises, if its side conditions hold, and a goal is a
//! theorem once all its premises are. The search may propose any rule, and cannot make a theorem itself.
//!
//! Trusted: the premises of each rule must imply its goal on every legal database.

use std::collections::BTreeSet;
use std::rc::Rc;

use itertools::Itertools;
use num_traits::Signed;

use super::first_order::{Axioms, Refutation, Satisfiability};
use crate::base::{Budget, Exhausted};
use crate::sql::calculus::{Comprehension, Law, Op, Sort, Term, Terms};

/// The claim that `hypothesis` implies `conclusion`, for all values of their free variables.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct Goal<'t> {
    pub(crate) hypothesis: Term<'t>,
    pub(crate) conclusion: Term<'t>,
}

/// A goal that has been derived.
#[derive(Clone)]
pub(crate) struct Theorem<'t> {
    goal: Goal<'t>,
    laws: BTreeSet<Law>,
    refutations: Vec<Rc<Refutation>>,
}

/// A step of a derivation.
pub(super) enum Rule<'t> {
    /// The hypothesis has the conclusion among its conjuncts, or supplies the rows of its `EXISTS`.
    Assumption,
    /// Each conjunct of the conclusion is proved by itself.
    Conjuncts,
    /// One disjunct of the conclusion is proved, from the negations of those that have no subquery.
    Disjunct(usize),
    /// The negation of the conclusion is shown to be contradictory.
    Contradiction,
    /// The opposite of this conjunct of the hypothesis is proved.
    Refute(Term<'t>),
    /// The goal is proved where this condition holds, and where it does not.
    Cases(Term<'t>),
    /// The goal is proved from each branch of this disjunction, which is a conjunct of the hypothesis.
    Branches(Term<'t>),
    /// The rows of each `EXISTS` among the hypotheses get names.
    NameRows,
    /// These rows are those of the `EXISTS` that is the conclusion.
    Witnesses(Vec<Term<'t>>),
    /// Two values are proved to be the same, and then the second is put in place of the first.
    Replace(Term<'t>, Term<'t>),
    /// Two aggregates, or sums of them, are the same because their bags are.
    EqualBags,
    /// The blocks with these indexes on the left have the rows of those on the right, and so have the rest.
    Partition([Vec<usize>; 2]),
    /// Two bags are equal because their rows correspond one to one. Each block has the indexes of some of its
    /// variables, which with the outputs must tell all rows of its side apart, and must give the same set on
    /// both sides.
    Bijection([Vec<Vec<usize>>; 2]),
}

/// A theorem, or `None` if none was found.
pub(super) type Derived<'t> = Result<Option<Theorem<'t>>, Exhausted>;

/// Makes theorems about the terms of one question.
pub(crate) struct Checker<'c, 't> {
    pub(crate) terms: &'c Terms<'t>,
    pub(crate) axioms: Axioms<'t>,
}

impl<'t> Theorem<'t> {
    pub(crate) fn goal(&self) -> Goal<'t> {
        self.goal
    }

    /// Returns the laws of its rules.
    pub(crate) fn laws(&self) -> &BTreeSet<Law> {
        &self.laws
    }

    /// Returns the first-order problems at its leaves.
    pub(crate) fn refutations(&self) -> &[Rc<Refutation>] {
        &self.refutations
    }
}

impl<'t> Checker<'_, 't> {
    /// Applies a rule to a goal, and has `prove` derive each premise.
    pub(super) fn apply(
        &self,
        rule: &Rule<'t>,
        goal: Goal<'t>,
        mut prove: impl FnMut(Goal<'t>) -> Derived<'t>,
    ) -> Derived<'t> {
        let (premises, mut laws) = self.terms.record_laws(|| self.premises(rule, goal));
        let Some(premises) = premises else { return Ok(None) };
        self.terms.check()?;
        laws.extend(match rule {
            Rule::EqualBags => Some(Law::EqualBags),
            Rule::Bijection(_) => Some(Law::Bijection),
            _ => None,
        });
        let mut theorem = Theorem { goal, laws, refutations: Vec::new() };
        for premise in premises {
            let Some(proved) = prove(premise)?.filter(|proved| proved.goal == premise) else {
                return Ok(None);
            };
            theorem.laws.extend(proved.laws);
            theorem.refutations.extend(proved.refutations);
        }
        Ok(Some(theorem))
    }

    /// Asks the hyper prover for a checked refutation of the goal's negation. The laws of the aggregates in
    /// the goal are among the axioms, and those of the aggregates in these laws, down to the given `depth`.
    pub(super) fn first_order(&self, goal: Goal<'t>, depth: usize, budget: &Budget) -> Derived<'t> {
        let counterexample = self.terms.and([goal.hypothesis, self.terms.not(goal.conclusion)]);
        Ok(match self.axioms.refute(self.terms, counterexample, depth, budget)? {
            Satisfiability::Refuted(refutation) => {
                let laws = refutation.laws.iter().copied().chain([Law::FirstOrder]).collect();
                Some(Theorem { goal, laws, refutations: vec![Rc::new(refutation)] })
            }
            Satisfiability::Open(_) => None,
        })
    }

    /// Returns the goal in normal form. The laws of blocks apply, since it says that no assignment passes the
    /// hypothesis and fails the conclusion.
    pub(crate) fn goal(
        &self,
        hypotheses: impl IntoIterator<Item = Term<'t>>,
        conclusion: Term<'t>,
    ) -> Goal<'t> {
        let filter = self.terms.and(hypotheses);
        let variables = filter.variables().chain(conclusion.variables()).unique().collect();
        let simplified = self.terms.simplify(Comprehension { variables, filter, outputs: vec![conclusion] });
        Goal { hypothesis: simplified.filter, conclusion: simplified.outputs[0] }
    }

    /// Returns the premises of a rule for a goal, or `None` if a side condition fails.
    fn premises(
        &self,
        rule: &Rule<'t>,
        goal @ Goal { hypothesis, conclusion }: Goal<'t>,
    ) -> Option<Vec<Goal<'t>>> {
        let terms = self.terms;
        let concluding = |conclusion| Goal { hypothesis, conclusion };
        Some(match (rule, conclusion.op) {
            (Rule::Assumption, _) => self.is_assumed(goal).then(Vec::new)?,
            (Rule::Conjuncts, Op::And) => conclusion.conjuncts().into_iter().map(concluding).collect(),
            (&Rule::Disjunct(index), Op::Or) => {
                let chosen = *conclusion.arguments.get(index)?;
                let others =
                    conclusion.arguments.iter().filter(|&&other| other != chosen && !other.has_subquery());
                vec![self.goal(others.map(|&other| terms.not(other)).chain([hypothesis]), chosen)]
            }
            (Rule::Contradiction, _) => {
                vec![self.goal([hypothesis, terms.not(conclusion)], terms.truth(false))]
            }
            (&Rule::Refute(conjunct), _) if hypothesis.conjuncts().contains(&conjunct) => {
                let others = hypothesis.conjuncts().into_iter().filter(|other| *other != conjunct);
                vec![Goal { hypothesis: terms.and(others), conclusion: terms.not(conjunct) }]
            }
            (&Rule::Cases(condition), _)
                if condition.sort == Sort::Condition && self.are_within(goal, [condition; 2]) =>
            {
                [condition, terms.not(condition)].map(|case| self.goal([hypothesis, case], conclusion)).into()
            }
            (&Rule::Branches(disjunction), _)
                if disjunction.op == Op::Or && hypothesis.conjuncts().contains(&disjunction) =>
            {
                let others =
                    terms.and(hypothesis.conjuncts().into_iter().filter(|other| *other != disjunction));
                disjunction.arguments.iter().map(|&branch| self.goal([others, branch], conclusion)).collect()
            }
            (Rule::NameRows, _) => {
                let named = |conjunct: Term<'t>| {
                    if conjunct.op == Op::Exists {
                        terms.open(conjunct.arguments[0]).filter
                    } else {
                        conjunct
                    }
                };
                vec![self.goal(hypothesis.conjuncts().into_iter().map(named), conclusion)]
            }
            (Rule::Witnesses(rows), Op::Exists) => {
                let block = conclusion.arguments[0];
                let is_named_row = |row: &Term<'t>| {
                    matches!(row.sort, Sort::Row(_))
                        && (hypothesis.mentions(&[*row]) || conclusion.mentions(&[*row]))
                };
                let fit = rows
                    .iter()
                    .map(|row| row.sort)
                    .eq(block.bound_variables().iter().map(|variable| variable.sort));
                if !fit || !rows.iter().all(is_named_row) {
                    return None;
                }
                let open = terms.open(block);
                vec![self.goal(
                    [hypothesis],
                    terms.substitute(open.filter, open.variables.into_iter().zip(rows.iter().copied())),
                )]
            }
            (&Rule::Replace(old, new), _) if old.sort == new.sort && self.are_within(goal, [old, new]) => {
                let [replaced_hypothesis, replaced] =
                    [hypothesis, conclusion].map(|side| terms.substitute(side, [(old, new)]));
                vec![concluding(terms.same(old, new)), self.goal([replaced_hypothesis], replaced)]
            }
            (Rule::EqualBags, Op::Same) => {
                self.equal_bags(hypothesis, [conclusion.arguments[0], conclusion.arguments[1]])?
            }
            (Rule::Partition(chosen), Op::SameBag) => {
                let part = |side: usize, is_chosen: bool| {
                    let blocks = conclusion.arguments[side].arguments.iter().enumerate();
                    terms.bag_of(
                        blocks
                            .filter(|(index, _)| chosen[side].contains(index) == is_chosen)
                            .map(|(_, &block)| block),
                    )
                };
                [true, false]
                    .map(|is_chosen| concluding(terms.same_bag(part(0, is_chosen), part(1, is_chosen))))
                    .into()
            }
            (Rule::Bijection(identities), Op::SameBag) => self.bijection(goal, identities)?,
            _ => return None,
        })
    }

    fn is_assumed(&self, Goal { hypothesis, conclusion }: Goal<'t>) -> bool {
        let facts = hypothesis.conjuncts();
        hypothesis.is_false()
            || conclusion.is_true()
            || facts.contains(&conclusion)
            || conclusion.op == Op::Exists && self.terms.embeds(conclusion, hypothesis.free, &facts)
    }

    /// Whether the values have no variables but those of the goal. A new variable for a row would assume that
    /// its table has one.
    fn are_within(&self, Goal { hypothesis, conclusion }: Goal<'t>, values: [Term<'t>; 2]) -> bool {
        let mut variables = values.into_iter().flat_map(Term::variables);
        variables.all(|variable| hypothesis.mentions(&[variable]) || conclusion.mentions(&[variable]))
    }

    /// Returns the premises under which two values are the same by their bags.
    fn equal_bags(
        &self,
        hypothesis: Term<'t>,
        values @ [left, right]: [Term<'t>; 2],
    ) -> Option<Vec<Goal<'t>>> {
        let terms = self.terms;
        match left.op {
            Op::Aggregate(_) if left.op == right.op => Some(vec![Goal {
                hypothesis,
                conclusion: terms.same_bag(left.arguments[0], right.arguments[0]),
            }]),
            // An extremum sees only the set of its values.
            Op::Extremum(..) if left.op == right.op => {
                let included = |from: Term<'t>, into: Term<'t>| {
                    let parts = terms.open_all(from.arguments[0]).into_iter();
                    parts.map(move |rows| {
                        self.goal([hypothesis, rows.filter], terms.contains(into.arguments[0], &rows.outputs))
                    })
                };
                Some(included(left, right).chain(included(right, left)).collect())
            }
            // Two sums are the same if their difference has the same bag of summands on both sides of zero.
            _ if left.sort.is_numeric() && left.sort == right.sort => {
                let mut sides = [Vec::new(), Vec::new()];
                let all =
                    Comprehension { variables: Vec::new(), filter: terms.truth(true), outputs: Vec::new() };
                self.collect_summands(terms.subtract(left, right), &all, left.sort, &mut sides);
                let [positive, negative] = sides.map(|parts| terms.bag(parts));
                let [is_left_null, is_right_null] = values.map(|value| terms.is_null(value));
                Some(vec![
                    self.goal([hypothesis, is_left_null], is_right_null),
                    self.goal([hypothesis, is_right_null], is_left_null),
                    self.goal(
                        [hypothesis, terms.not(is_left_null), terms.not(is_right_null)],
                        terms.same_bag(positive, negative),
                    ),
                ])
            }
            _ => None,
        }
    }

    /// Adds to `sides` the rows whose outputs add up to the sum of `number` over `rows`, if those of the
    /// second side are subtracted. `number` must not be `NULL` there.
    fn collect_summands(
        &self,
        number: Term<'t>,
        rows: &Comprehension<'t>,
        sort: Sort,
        sides: &mut [Vec<Comprehension<'t>>; 2],
    ) {
        let terms = self.terms;
        for (mut factors, coefficient) in terms.polynomial(number) {
            let expandable =
                factors.iter().position(|&factor| matches!(factor.unconverted().op, Op::Total | Op::If));
            let Some(index) = expandable.filter(|_| terms.check().is_ok()) else {
                let weight = terms.apply(Op::Multiply(coefficient.abs()), sort, factors);
                sides[usize::from(coefficient.is_negative())].push(rows.with_outputs(vec![weight]));
                continue;
            };
            let factor = factors.remove(index).unconverted();
            let cases = match *factor.arguments {
                [condition, then, otherwise] => {
                    vec![
                        (rows.filtered(terms, condition), then),
                        (rows.filtered(terms, terms.not(condition)), otherwise),
                    ]
                }
                _ => {
                    let inner = terms.open(factor.arguments[0]);
                    vec![(rows.join(terms, &inner), inner.outputs[0])]
                }
            };
            for (rows, value) in cases.into_iter().filter(|(_, value)| value.op != Op::Null) {
                self.collect_summands(
                    terms.product(coefficient, [&factors[..], &[value]].concat()),
                    &rows,
                    sort,
                    sides,
                );
            }
        }
    }

    /// Returns the premises of [`Rule::Bijection`].
    fn bijection(
        &self,
        Goal { hypothesis, conclusion }: Goal<'t>,
        identities: &[Vec<Vec<usize>>; 2],
    ) -> Option<Vec<Goal<'t>>> {
        let terms = self.terms;
        // This opens the blocks of a side, with each one's identity before its outputs.
        let widened = |side: usize| {
            let parts = terms.open_all(conclusion.arguments[side]);
            let widen = |(rows, indexes): (&Comprehension<'t>, &Vec<usize>)| {
                let identity: Vec<_> =
                    indexes.iter().map(|&index| rows.variables.get(index).copied()).collect::<Option<_>>()?;
                Some(rows.with_outputs([identity, rows.outputs.clone()].concat()))
            };
            let widened: Option<Vec<_>> = parts.iter().zip(&identities[side]).map(widen).collect();
            widened.filter(|widened| widened.len() == parts.len())
        };
        let sides = [widened(0)?, widened(1)?];
        let width = identities.iter().flatten().map(Vec::len).all_equal_value().ok()?;
        let signature = |rows: &Comprehension| {
            (rows.outputs.len(), rows.outputs[..width].iter().map(|value| value.sort).collect_vec())
        };
        if !sides.iter().flatten().map(signature).all_equal() {
            return None;
        }
        // If the identities are all the variables of two single blocks, the outputs need be compared just
        // once.
        let shows_all_variables = |rows: &Comprehension<'t>| {
            rows.variables.iter().all(|variable| rows.outputs[..width].contains(variable))
        };
        let is_direct = sides.iter().all(|parts| matches!(&parts[..], [rows] if shows_all_variables(rows)));
        let mut premises = Vec::new();
        for (side, parts) in sides.iter().enumerate() {
            for rows in parts {
                let key = if is_direct && side == 1 { &rows.outputs[..width] } else { &rows.outputs };
                let counterparts = sides[1 - side]
                    .iter()
                    .map(|other| other.filtered(terms, terms.all_same(&other.outputs, key)));
                premises.push(self.goal(
                    [hypothesis, rows.filter],
                    terms.or(counterparts.map(|other| terms.exists(other))),
                ));
            }
        }
        // With nothing on the other side, those premises say that there are no rows, which cannot repeat.
        for side in (0..2).filter(|&side| !sides[1 - side].is_empty()) {
            for (index, rows) in sides[side].iter().enumerate() {
                let is_unique = terms.are_determined(&rows.variables, rows.filter, &rows.outputs);
                for (offset, other) in widened(side)?.iter().skip(index).enumerate().skip(is_unique.into()) {
                    let is_same_row = if offset == 0 {
                        terms.all_same(&rows.variables, &other.variables)
                    } else {
                        terms.truth(false)
                    };
                    let agree = terms.all_same(&rows.outputs, &other.outputs);
                    premises.push(self.goal([hypothesis, rows.filter, other.filter, agree], is_same_row));
                }
            }
        }
        Some(premises)
    }
}
