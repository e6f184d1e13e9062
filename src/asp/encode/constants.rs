//! Decides what each name in a program stands for: itself, a fixed term, or a value that is left open.
//!
//! A name that is used as a number is a *placeholder*, since its `#const` is often in another file. So a yes
//! about `p(1..n).` holds for each integer `n`, unless `-c n=5` fixes it.
//!
//! Trusted: a yes holds only for the values that the axioms made here allow.

use std::borrow::Cow;
use std::collections::BTreeMap;

use crate::asp::syntax::{
    AggregateFunction, DirectiveKind, Head, Relation, Rule, Term, UnaryOperator, Walk, has_term,
    replace_terms,
};
use crate::base::Name;
use crate::logic::{self, Constructor, Formula, Function, Symbol};

/// The values of an open name for which a yes must hold. A narrower range compares as less.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) enum ValueRange {
    /// Any integer, as for a name in arithmetic, in an interval or as the bound of a count or a sum.
    Integer,
    /// Any integer or the name itself, as for a name beside `<`.
    IntegerOrItself,
    /// Any term, as for a parameter of a `#program` part.
    Any,
}

/// The names that do not simply stand for themselves.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Constants {
    /// The names with a known value. No fixed name occurs in a value, unless `-c a=a` has fixed it to itself.
    pub(crate) fixed: BTreeMap<Name, Term>,
    /// The names whose value is left open.
    pub(crate) open: BTreeMap<Name, ValueRange>,
}

impl Constants {
    /// Finds the names in the rule that a `#const` elsewhere may define, and adds them to `self.open`, so
    /// that a proof must hold for all their values.
    ///
    /// They are the names that are used as numbers or compared by size, like the `n` of `p(1..n)` or of
    /// `X < n`. Fixed names are left out, and so are the `parameters` of the rule's `#program` part.
    pub(crate) fn open_placeholders(&mut self, rule: &Rule, parameters: &[Name]) {
        let rule = &*self.substitute(rule);
        let mut open = |term: &Term, range| self.open_names(term, range, parameters);
        // An operand of arithmetic or of an interval must be an integer.
        rule.terms(|term, _| {
            term.visit_subterms(&mut |term| match term {
                // `-a` is a term even if `a` is no number.
                Term::Unary(UnaryOperator::Minus, _) => {}
                Term::Unary(..) | Term::Binary(..) | Term::Interval(..) => {
                    term.children().for_each(|operand| open(operand, ValueRange::Integer));
                }
                _ => {}
            });
        });
        // A comparison by size is defined for a name too, so the name may also stand for itself.
        rule.literals(|literal| {
            for (left, relation, right) in literal.comparisons() {
                if !matches!(relation, Relation::Equal | Relation::NotEqual) {
                    open(left, ValueRange::IntegerOrItself);
                    open(right, ValueRange::IntegerOrItself);
                }
            }
        });
        // So may the weight and the priority of a weak constraint, which are its first two terms.
        if let Head::Directive(cost) = &rule.head
            && cost.kind == DirectiveKind::Cost
        {
            for weight_or_priority in cost.terms.iter().take(2) {
                open(weight_or_priority, ValueRange::IntegerOrItself);
            }
        }
        // Last come the bounds and the weights of aggregates.
        for aggregate in rule.aggregates() {
            use AggregateFunction::{Braces, Count, Max, Min};
            let is_extremum = matches!(aggregate.function, Min | Max);
            for guard in aggregate.guards() {
                open(
                    &guard.term,
                    if is_extremum { ValueRange::IntegerOrItself } else { ValueRange::Integer },
                );
            }
            if !matches!(aggregate.function, Braces | Count) {
                for weight in aggregate.elements.iter().filter_map(|element| element.tuple.first()) {
                    open(weight, ValueRange::IntegerOrItself);
                }
            }
        }
    }

    /// If `term` is a name, also under a minus or in a pool, records it as *open*: a proof must hold for each
    /// of its values in `range`. Fixed names and the `parameters` of the `#program` part are skipped.
    ///
    /// A name that is already open keeps the narrower range, except that [`ValueRange::Any`] is never
    /// narrowed.
    fn open_names(&mut self, term: &Term, range: ValueRange, parameters: &[Name]) {
        if let Term::Unary(UnaryOperator::Minus, _) | Term::Pool(_) = term {
            term.children().for_each(|child| self.open_names(child, range, parameters));
        } else if let Some(name) = term.as_name()
            && !self.fixed.contains_key(name)
            && !parameters.contains(name)
        {
            let known = self.open.entry(name.clone()).or_insert(range);
            if *known != ValueRange::Any {
                *known = range.min(*known);
            }
        }
    }

    /// Returns the rule with each fixed name replaced by its value.
    pub(crate) fn substitute<'r>(&self, rule: &'r Rule) -> Cow<'r, Rule> {
        let value = |term: &Term| self.fixed.get(term.as_name()?);
        let mut rule = Cow::Borrowed(rule);
        if !self.fixed.is_empty() && has_term(&*rule, |term| value(term).is_some()) {
            replace_terms(rule.to_mut(), |term| value(term).cloned());
        }
        rule
    }

    /// Returns a formula that states that each name whose value is left open lies in its [`ValueRange`].
    pub(crate) fn axioms(&self) -> Formula {
        Formula::and(self.open.iter().map(|(name, range)| {
            let value = &self.encode_name(name);
            let itself = logic::Term::construct(Constructor::Named(name.clone()), Vec::new());
            match range {
                ValueRange::Integer => Formula::integer(value),
                ValueRange::IntegerOrItself => {
                    Formula::or([Formula::integer(value), Formula::equal(value, &itself)])
                }
                ValueRange::Any => Formula::TRUE,
            }
        }))
    }

    /// Encodes an open name as a constant that may have any value, and any other name as itself.
    pub(super) fn encode_name(&self, name: &Name) -> logic::Term {
        logic::Term::constant(if self.open.contains_key(name) {
            Function::Free(Symbol::named(name.clone()))
        } else {
            Function::Constructor(Constructor::Named(name.clone()))
        })
    }
}
