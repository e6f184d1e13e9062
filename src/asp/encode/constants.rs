//! What the names in a program stand for: themselves, a fixed term, or a value that is left open.

use std::borrow::Cow;
use std::collections::BTreeMap;

use crate::asp::syntax::{
    Aggregate, AggregateFunction, Conjunct, DirectiveKind, Head, Proposition, Relation, Rule, Term,
    UnaryOperator, Walk, has_term, replace_terms,
};
use crate::base::Name;
use crate::logic;
use crate::logic::{Constructor, Formula, Function, Symbol};

/// The values for which a "yes" must hold. A narrower range is less.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) enum Range {
    Integer,
    IntegerOrItself,
    /// A parameter of a `#program` part.
    Any,
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Constants {
    /// No fixed name occurs in these terms, unless `-c a=a` has fixed it to itself.
    pub(crate) fixed: BTreeMap<Name, Term>,
    pub(crate) open: BTreeMap<Name, Range>,
}

impl Constants {
    /// Opens each name that the rule uses as a number, or compares by size, except for the
    /// parameters of its part.
    pub(crate) fn open_placeholders(&mut self, rule: &Rule, parameters: &[Name]) {
        let before: Vec<_> = parameters.iter().map(|name| (name, self.open.get(name).copied())).collect();
        self.open_numbers(rule);
        for (name, range) in before {
            self.open.remove(name);
            self.open.extend(range.map(|range| (name.clone(), range)));
        }
    }

    fn open_numbers(&mut self, rule: &Rule) {
        let rule = &*self.substitute(rule);
        rule.terms(|term, _| {
            term.subterms(&mut |term| match term {
                Term::Unary(UnaryOperator::Minus, _) => {}
                Term::Unary(..) | Term::Binary(..) | Term::Interval(..) => {
                    term.children().for_each(|operand| self.open_name(operand, Range::Integer));
                }
                _ => {}
            });
        });
        rule.literals(|literal| {
            let Proposition::Comparison(first, guards) = &literal.proposition else { return };
            let lefts = [first].into_iter().chain(guards.iter().map(|guard| &guard.term));
            for (left, guard) in lefts.zip(guards) {
                if !matches!(guard.relation, Relation::Equal | Relation::NotEqual) {
                    self.open_name(left, Range::IntegerOrItself);
                    self.open_name(&guard.term, Range::IntegerOrItself);
                }
            }
        });
        match &rule.head {
            Head::Aggregate(aggregate) => self.open_bounds(aggregate),
            Head::Directive(cost) if cost.kind == DirectiveKind::Cost => {
                cost.terms.iter().take(2).for_each(|term| self.open_name(term, Range::IntegerOrItself));
            }
            _ => {}
        }
        for conjunct in &rule.body {
            if let Conjunct::Aggregate(_, aggregate) = conjunct {
                self.open_bounds(aggregate);
            }
        }
    }

    fn open_bounds(&mut self, aggregate: &Aggregate) {
        use AggregateFunction::{Max, Min, Sum, SumPlus};
        let range =
            if matches!(aggregate.function, Min | Max) { Range::IntegerOrItself } else { Range::Integer };
        aggregate.guards().for_each(|guard| self.open_name(&guard.term, range));
        if matches!(aggregate.function, Sum | SumPlus | Min | Max) {
            let weights = aggregate.elements.iter().filter_map(|element| element.tuple.first());
            weights.for_each(|weight| self.open_name(weight, Range::IntegerOrItself));
        }
    }

    fn open_name(&mut self, term: &Term, range: Range) {
        match term {
            Term::Unary(UnaryOperator::Minus, inner) => self.open_name(inner, range),
            Term::Pool(terms) => terms.iter().for_each(|term| self.open_name(term, range)),
            Term::Function(name, _) if term.as_name().is_some() && !self.fixed.contains_key(name) => {
                let known = self.open.entry(name.clone()).or_insert(range);
                if *known != Range::Any {
                    *known = range.min(*known);
                }
            }
            _ => {}
        }
    }

    /// The rule with each fixed name replaced by its term.
    pub(crate) fn substitute<'r>(&self, rule: &'r Rule) -> Cow<'r, Rule> {
        let definition = |term: &Term| match term {
            Term::Function(name, arguments) if arguments.is_empty() => self.fixed.get(name),
            _ => None,
        };
        if self.fixed.is_empty() || !has_term(rule, |term| definition(term).is_some()) {
            return Cow::Borrowed(rule);
        }
        let mut rule = rule.clone();
        replace_terms(&mut rule, |term| definition(term).cloned());
        Cow::Owned(rule)
    }

    /// That each open name lies in its range.
    pub(crate) fn axioms(&self) -> Formula {
        Formula::and(self.open.iter().map(|(name, range)| {
            let value = self.term_for(name);
            let itself = logic::Term::construct(Constructor::Named(name.clone()), Vec::new());
            match range {
                Range::Integer => Formula::integer(&value),
                Range::IntegerOrItself => {
                    Formula::or([Formula::integer(&value), Formula::equal(&value, &itself)])
                }
                Range::Any => Formula::TRUE,
            }
        }))
    }

    pub(super) fn term_for(&self, name: &Name) -> logic::Term {
        logic::Term::constant(if self.open.contains_key(name) {
            Function::Free(Symbol::named(name.clone()))
        } else {
            Function::Constructor(Constructor::Named(name.clone()))
        })
    }
}
