//! Makes conditions: the connectives, and the comparisons of values.
//!
//! Trusted: each method must return a condition that is equivalent to the one that it is asked for.

use itertools::Itertools;

use super::{Nulls, Op, Rational, Sort, Term, Terms};
use crate::base::Bytewise;
use crate::base::effort::MAX_FILTER_CLAUSES;
use crate::sql::syntax::{Type, differ_in_all_collations};

impl<'t> Terms<'t> {
    pub(crate) fn truth(&self, truth: bool) -> Term<'t> {
        self.node(if truth { Op::And } else { Op::Or }, Sort::Condition, [])
    }

    pub(crate) fn and(&self, conditions: impl IntoIterator<Item = Term<'t>>) -> Term<'t> {
        self.connect(Op::And, Op::Or, conditions.into_iter().collect())
    }

    pub(crate) fn or(&self, conditions: impl IntoIterator<Item = Term<'t>>) -> Term<'t> {
        self.connect(Op::Or, Op::And, conditions.into_iter().collect())
    }

    /// Joins conditions by `connective`, whose opposite is `dual`. The comments here speak of `AND`.
    fn connect(&self, connective: Op<'t>, dual: Op<'t>, conditions: Vec<Term<'t>>) -> Term<'t> {
        if let [condition] = conditions[..] {
            return condition;
        }
        let flatten =
            |part: Term<'t>| if part.op == connective { part.arguments.to_vec() } else { vec![part] };
        let mut parts = conditions.into_iter().flat_map(flatten).sorted_unstable().dedup().collect_vec();
        let has = |part: &Term<'t>| parts.binary_search(part).is_ok();
        let is_contradictory = |part: &Term<'t>| {
            part.op == dual && part.arguments.is_empty() || part.op == Op::Not && has(&part.arguments[0])
        };
        if parts.iter().any(is_contradictory) {
            return self.node(dual, Sort::Condition, []);
        }
        // `a AND (a OR b)` is `a`.
        parts =
            parts.iter().copied().filter(|part| part.op != dual || !part.arguments.iter().any(has)).collect();
        // `a < 3 AND a < 5` is `a < 3`.
        let bounds = parts.iter().filter_map(|&part| Bound::of(part)).collect_vec();
        let is_weaker = |bound: Bound<'t>| {
            let keeps_least = bound.is_asserted == (connective == Op::And);
            bounds.iter().any(|other| {
                other.is_like(&bound)
                    && other.limit != bound.limit
                    && (other.limit < bound.limit) == keeps_least
            })
        };
        parts.retain(|&part| !Bound::of(part).is_some_and(is_weaker));
        if let [part] = parts[..] {
            return part;
        }
        // `(a AND b) OR (a AND c)` is `a AND (b OR c)`, which shows the equations that all cases share.
        if connective == Op::Or
            && let Some(first) = parts.first()
        {
            let is_shared = |conjunct: &Term<'t>| {
                parts.iter().all(|part| part.op == Op::And && part.arguments.contains(conjunct))
            };
            let shared = first.conjuncts().into_iter().filter(is_shared).collect_vec();
            if !shared.is_empty() {
                let rest = |part: &Term<'t>| {
                    self.and(part.conjuncts().into_iter().filter(|other| !shared.contains(other)))
                };
                return self.and(shared.iter().copied().chain([self.or(parts.iter().map(rest))]));
            }
        }
        self.node(connective, Sort::Condition, parts)
    }

    /// Multiplies out each small disjunction without a subquery, and drops the clauses that others subsume. A
    /// filter then has one form, whether it was written with `AND` or with `OR` outermost.
    pub(crate) fn to_clauses(&self, condition: Term<'t>) -> Term<'t> {
        let multiply_out = |conjunct: Term<'t>| {
            clauses_of(conjunct).filter(|_| !conjunct.has_subquery()).unwrap_or_else(|| vec![vec![conjunct]])
        };
        let clauses = without_subsumed(condition.conjuncts().into_iter().flat_map(multiply_out).collect());
        self.and(clauses.into_iter().map(|clause| self.or(clause)))
    }

    /// Negates a condition. Only an atom is left under `Not`.
    pub(crate) fn not(&self, condition: Term<'t>) -> Term<'t> {
        let negated_parts = condition.arguments.iter().map(|&part| self.not(part));
        match condition.op {
            _ if self.check().is_err() => condition,
            Op::Not => condition.arguments[0],
            Op::And => self.or(negated_parts),
            Op::Or => self.and(negated_parts),
            _ => self.node(Op::Not, Sort::Condition, [condition]),
        }
    }

    /// Returns the condition that is `then` where `condition` holds, and `otherwise` elsewhere.
    fn by_cases(&self, condition: Term<'t>, then: Term<'t>, otherwise: Term<'t>) -> Term<'t> {
        match () {
            _ if then == otherwise => then,
            _ if then.is_true() => self.or([condition, otherwise]),
            _ if otherwise.is_false() => self.and([condition, then]),
            _ if otherwise.is_true() => self.or([self.not(condition), then]),
            _ => self.or([self.and([condition, then]), self.and([self.not(condition), otherwise])]),
        }
    }

    /// Applies `test` to each branch of an `If`.
    fn test_branches(&self, choice: Term<'t>, test: impl Fn(Term<'t>) -> Term<'t>) -> Term<'t> {
        if self.check().is_err() {
            return self.truth(true);
        }
        self.by_cases(choice.arguments[0], test(choice.arguments[1]), test(choice.arguments[2]))
    }

    pub(crate) fn is_null(&self, value: Term<'t>) -> Term<'t> {
        match value.op {
            _ if !value.is_nullable => self.truth(false),
            Op::Null => self.truth(true),
            Op::If => self.test_branches(value, |branch| self.is_null(branch)),
            Op::Representative(_) => self.is_null(value.arguments[0]),
            Op::Extremum(..) => self.not(self.has_rows(value.arguments[0])),
            op if op.nulls() == Nulls::Total => {
                self.or(value.arguments.iter().map(|&operand| self.is_null(operand)))
            }
            _ => self.node(Op::IsNull, Sort::Condition, [value]),
        }
    }

    pub(crate) fn is_not_null(&self, value: Term<'t>) -> Term<'t> {
        self.not(self.is_null(value))
    }

    /// Returns the condition that two values are identical and are not `NULL`.
    pub(crate) fn equal(&self, left: Term<'t>, right: Term<'t>) -> Term<'t> {
        let same = self.same(left, right);
        if left.is_nullable && right.is_nullable {
            self.and([same, self.is_not_null(left), self.is_not_null(right)])
        } else {
            same
        }
    }

    /// Returns the condition that the terms of two lists are the same, pair by pair.
    pub(crate) fn all_same(&self, left: &[Term<'t>], right: &[Term<'t>]) -> Term<'t> {
        self.and(left.iter().zip(right).map(|(&left, &right)| self.same(left, right)))
    }

    /// Returns the condition that two values or rows are identical, or are both `NULL`.
    pub(crate) fn same(&self, left: Term<'t>, right: Term<'t>) -> Term<'t> {
        if left == right {
            return self.truth(true);
        }
        let [left, right] = self.in_one_sort([left, right]);
        let simplified = self.simplify_same(left, right).or_else(|| self.simplify_same(right, left));
        simplified.unwrap_or_else(|| self.node(Op::Same, Sort::Condition, [left, right]))
    }

    /// Applies the laws of `value ≡ other` that look into `value`.
    fn simplify_same(&self, value: Term<'t>, other: Term<'t>) -> Option<Term<'t>> {
        match (value.op, other.op) {
            (Op::Null, _) => Some(self.is_null(other)),
            (_, Op::Null) => None,
            _ if value.is_constant() && other.is_constant() => Some(self.truth(value == other)),
            (Op::If, _) if is_worth_splitting(value, other) => {
                Some(self.test_branches(value, |branch| self.same(branch, other)))
            }
            (Op::ToReal, Op::ToReal) => Some(self.same(value.arguments[0], other.arguments[0])),
            (Op::Rank(ty), _) if value.op == other.op => match (value.arguments[0].op, other.arguments[0].op)
            {
                _ if ty == Type::Text => Some(self.same(value.arguments[0], other.arguments[0])),
                (Op::Text(left), Op::Text(right)) if ty.has_listed_collation() => {
                    differ_in_all_collations(left, right).then(|| self.truth(false))
                }
                _ => None,
            },
            _ if value.sort.is_numeric() && value.sort == other.sort => self.solve_equation(value, other),
            _ => self.equate_times(value, other),
        }
    }

    /// Returns the condition that neither value is `NULL`, and the first is less than the second.
    pub(crate) fn less(&self, left: Term<'t>, right: Term<'t>) -> Term<'t> {
        let [left, right] = self.in_one_sort([left, right]);
        let simplified = match (left.op, right.op) {
            _ if left == right || left.op == Op::Null || right.op == Op::Null => Some(self.truth(false)),
            (Op::Text(left), Op::Text(right)) => Some(self.truth(Bytewise(left) < Bytewise(right))),
            (Op::If, _) if is_worth_splitting(left, right) => {
                Some(self.test_branches(left, |branch| self.less(branch, right)))
            }
            (_, Op::If) if is_worth_splitting(right, left) => {
                Some(self.test_branches(right, |branch| self.less(left, branch)))
            }
            (Op::ToReal, Op::ToReal) => Some(self.less(left.arguments[0], right.arguments[0])),
            _ if left.sort.is_numeric() && left.sort == right.sort => self.solve_inequality(left, right),
            _ => self.order_times(left, right),
        };
        simplified.unwrap_or_else(|| self.node(Op::Less, Sort::Condition, [left, right]))
    }

    /// Returns the condition that neither value is `NULL`, and the first is not greater than the second.
    pub(crate) fn at_most(&self, left: Term<'t>, right: Term<'t>) -> Term<'t> {
        match (left.op, right.op) {
            (Op::If, _) if is_worth_splitting(left, right) => {
                self.test_branches(left, |branch| self.at_most(branch, right))
            }
            (_, Op::If) if is_worth_splitting(right, left) => {
                self.test_branches(right, |branch| self.at_most(left, branch))
            }
            _ => {
                self.and([self.is_not_null(left), self.is_not_null(right), self.not(self.less(right, left))])
            }
        }
    }

    /// Returns the condition that two bags have the same rows, each equally often.
    pub(crate) fn same_bag(&self, left: Term<'t>, right: Term<'t>) -> Term<'t> {
        if left == right { self.truth(true) } else { self.node(Op::SameBag, Sort::Condition, [left, right]) }
    }
}

/// Whether comparing each branch of `choice` with `other` gives a condition that is no larger. A variable is
/// left to be replaced by the whole choice.
fn is_worth_splitting(choice: Term, other: Term) -> bool {
    other.is_constant() || choice.arguments[2].op == Op::Null && !other.is_variable()
}

/// Returns the clauses of a condition as sorted lists of literals, unless there are too many.
fn clauses_of(condition: Term) -> Option<Vec<Vec<Term>>> {
    let mut parts = condition.arguments.iter().map(|&part| clauses_of(part));
    match condition.op {
        Op::And => Some(parts.collect::<Option<Vec<_>>>()?.concat()),
        Op::Or if condition.arguments.iter().any(|part| part.op == Op::And) => {
            parts.try_fold(vec![Vec::new()], |clauses, next| {
                let next = next.filter(|next| clauses.len() * next.len() <= MAX_FILTER_CLAUSES)?;
                let joined = clauses
                    .iter()
                    .cartesian_product(&next)
                    .map(|(left, right)| itertools::merge(left, right).copied().dedup().collect());
                Some(without_subsumed(joined.collect()))
            })
        }
        Op::Or => Some(vec![condition.arguments.to_vec()]),
        _ => Some(vec![vec![condition]]),
    }
}

fn without_subsumed<'t>(mut clauses: Vec<Vec<Term<'t>>>) -> Vec<Vec<Term<'t>>> {
    clauses.sort_by_key(Vec::len);
    let mut kept: Vec<Vec<Term>> = Vec::new();
    for clause in clauses {
        let subsumes =
            |shorter: &Vec<Term<'t>>| shorter.iter().all(|literal| clause.binary_search(literal).is_ok());
        if clause.len() == 1 || !kept.iter().any(subsumes) {
            kept.push(clause);
        }
    }
    kept
}

/// A literal that compares a value with a number: `value < limit`, or its negation.
struct Bound<'t> {
    value: Term<'t>,
    /// Whether it is `-value` that is compared, as in `3 < a`, which is `-a < -3`.
    is_mirrored: bool,
    limit: Rational,
    /// False if the literal denies the comparison.
    is_asserted: bool,
}

impl<'t> Bound<'t> {
    fn of(literal: Term<'t>) -> Option<Self> {
        let is_asserted = literal.op != Op::Not;
        let atom = if is_asserted { literal } else { literal.arguments[0] };
        let (Op::Less, &[left, right]) = (atom.op, atom.arguments) else { return None };
        Some(match right.as_number() {
            Some(limit) => Bound { value: left, is_mirrored: false, limit, is_asserted },
            None => Bound { value: right, is_mirrored: true, limit: -left.as_number()?, is_asserted },
        })
    }

    /// Whether the two differ at most in their limits.
    fn is_like(&self, other: &Self) -> bool {
        self.value == other.value
            && self.is_mirrored == other.is_mirrored
            && self.is_asserted == other.is_asserted
    }
}
