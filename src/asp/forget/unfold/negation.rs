//! Negates a support once or twice, for the unfolding of `not p` and `not not p`.
//!
//! In here-and-there, `not` distributes over a conjunction as it does in classical logic, and looks only at
//! the world *there*: the candidate answer set, whose atoms are *assumed* whether or not they are derived. So
//! `not (b, not c)` is `not b` or `not not c`. A term without a value makes a negated literal false too, so a
//! literal with arithmetic has no complement, and has to go into a condition.
//!
//! Trusted: unfolding takes these conjuncts for the negations, and no proof checks that.

use itertools::Itertools;

use super::definition::{Support, is_operation, is_positive_atom, is_simple};
use crate::asp::syntax::{
    Aggregate, AggregateFunction, Conditional, Conjunct, Element, Guard, Literal, Proposition, Relation,
    Sign, Term, count_occurrences, has_term, substitute, variables,
};
use crate::base::Origin;

/// Returns the sign with one more `not` before it.
pub(super) fn negate(sign: Sign) -> Sign {
    if sign == Sign::Not { Sign::NotNot } else { Sign::Not }
}

/// Returns `#true` or `#false`.
pub(super) fn boolean(value: bool) -> Literal {
    Literal::new(Sign::Plain, Proposition::Boolean(value))
}

/// Returns the conjuncts as literals, if all of them are literals.
pub(super) fn as_literals(conjuncts: &[Conjunct]) -> Option<Vec<Literal>> {
    conjuncts.iter().map(|conjunct| conjunct.literal().cloned()).collect()
}

/// Returns a literal that holds exactly if `literal` is false in the candidate answer set: `not a` for `a`,
/// `not not a` for `not a`, and `X >= Y` for `X < Y`.
///
/// `p(X+1)` has none, since both it and `not p(X+1)` fail if `X` is no integer.
fn literal_complement(literal: &Literal) -> Option<Literal> {
    let is_negated = literal.sign == Sign::Not;
    match &literal.proposition {
        Proposition::Boolean(truth) => Some(boolean(*truth == is_negated)),
        // An atom may have `_`, except that clingo finds `not -p(_)` unsafe.
        Proposition::Atom(atom)
            if is_simple(literal) || !has_term(literal, is_operation) && !atom.name.starts_with('-') =>
        {
            Some(Literal::new(negate(literal.sign), literal.proposition.clone()))
        }
        _ => {
            let (left, relation, right) =
                literal.comparisons().exactly_one().ok().filter(|_| is_simple(literal))?;
            Some(Literal::comparison(
                left.clone(),
                if is_negated { relation } else { relation.opposite() },
                right.clone(),
            ))
        }
    }
}

/// Returns a conjunct that holds exactly if `conjunct` is false in the candidate answer set, if clingo's
/// language has one. Unfolding `not p` needs that for the conjuncts of the rules for `p`.
fn complement(conjunct: &Conjunct) -> Option<Conjunct> {
    match conjunct {
        Conjunct::Literal(literal) => literal_complement(literal).map(Conjunct::Literal),
        Conjunct::Aggregate(sign, aggregate) if aggregate.guards().all(is_simple) => {
            Some(Conjunct::Aggregate(negate(*sign), aggregate.clone()))
        }
        // `a : c` is false if some instance has `c` and not `a`.
        Conjunct::Conditional(Conditional { literal, condition, .. }) if is_simple(literal) => {
            Some(some_instance_assumed([condition, &[literal_complement(literal)?][..]].concat()))
        }
        _ => None,
    }
}

/// Returns `not #count { 0 : condition } = 0`, which says that some instance of the condition is *assumed*:
/// it is true in the candidate answer set (the world there), but need not have been derived. This is
/// `not not` for a conjunction with variables of its own.
///
/// `#count { … } >= 1` would not do, since without `not` the instance has to be derived first. Take
/// `a :- not not p. p :- e(X).` in the context `e(1) :- a.` It has the answer set `{a, p, e(1)}`. With
/// `a :- #count { 0 : e(X) } >= 1.` the loop through `a` and `e(1)` would be positive, and neither would
/// hold.
fn some_instance_assumed(condition: Vec<Literal>) -> Conjunct {
    let origin = Origin::default();
    let elements = vec![Element { tuple: vec![Term::Integer(0)], literal: None, condition, origin }];
    let right = Some(Guard { relation: Relation::Equal, term: Term::Integer(0) });
    let count = Aggregate { function: AggregateFunction::Count, elements, left: None, right, origin };
    Conjunct::Aggregate(Sign::Not, count.into())
}

/// Whether the literal is a positive atom without arithmetic, which binds all its variables.
fn is_binder(literal: &Literal) -> bool {
    is_positive_atom(literal) && !has_term(literal, is_operation)
}

impl Support {
    /// Writes `_` for each existential variable that occurs just once, in a positive atom.
    ///
    /// Then `e(X,Y)` has a complement, which is `not e(X,_)`.
    pub(super) fn anonymize_singletons(&mut self) {
        let mut singletons = self.existential.clone();
        singletons.retain(|name| count_occurrences(&self.body[..], name) == 1);
        let anonymous = &Term::Anonymous(Origin::default());
        for conjunct in &mut self.body {
            if conjunct.literal().is_some_and(is_binder) {
                substitute(conjunct, |name| singletons.contains(name).then_some(anonymous));
            }
        }
        self.existential = &self.existential & &variables(&self.body[..]);
    }

    /// Returns conjuncts of which one holds exactly if the support fails. It must have no existential
    /// variable.
    pub(super) fn negate_as_alternatives(&self) -> Option<Vec<Conjunct>> {
        if self.existential.is_empty() { self.body.iter().map(complement).collect() } else { None }
    }

    /// Returns one conditional literal that holds exactly if the support fails.
    ///
    /// The support `e(X,Y), b(Y)` gives `not b(Y) : e(X,Y)`. If no literal can move before the colon,
    /// `#false` stands there.
    pub(super) fn negate_as_conditional(&self) -> Option<Conjunct> {
        let literals = as_literals(&self.body)?;
        // Move the last literal that has a complement, and without which the variables are still bound.
        for index in (0..literals.len()).rev() {
            let mut condition = literals.clone();
            let moved = condition.remove(index);
            let is_bound = |name| {
                condition.iter().any(|literal| is_binder(literal) && count_occurrences(literal, name) > 0)
            };
            if !condition.is_empty()
                && variables(&moved).intersection(&self.existential).all(is_bound)
                && let Some(literal) = literal_complement(&moved)
            {
                return Some(Conjunct::Conditional(Conditional { condition, ..literal.into() }));
            }
        }
        Some(Conjunct::Conditional(Conditional { condition: literals, ..boolean(false).into() }))
    }

    /// Returns what stands for `not not p` if this is a support of `p`: conjuncts that all hold exactly if
    /// the body is true in the candidate answer set, derived or not.
    ///
    /// `b, not c` gives `not not b, not c`. A body with an existential variable goes into a `#count`.
    pub(super) fn negate_twice(&self) -> Option<Vec<Conjunct>> {
        let one_by_one =
            self.negate_as_alternatives().and_then(|negations| negations.iter().map(complement).collect());
        one_by_one.or_else(|| Some(vec![some_instance_assumed(as_literals(&self.body)?)]))
    }
}
