//! A rule as a formula in which every variable ranges over finitely many values.
//!
//! Each operation, interval and `_` of the rule has become a variable of some *range*, so that atoms hold
//! nothing but variables and constructors. A range is a list of [`Binder`]s:
//!
//! ```text
//! p(X+1) :- q(X).    becomes    for all X, V such that q(X) is true there and V = X+1:  q(X) → p(V)
//! ```
//!
//! An undefined term thus empties its range, and a term with several values widens it. Which range that is,
//! the rule's or an element's, decides what clingo makes of such a term.
//!
//! Trusted: every witness is evaluated on these formulas.

use crate::asp::syntax::*;
use crate::base::{Name, Set};

/// A rule as a formula: for all bindings in the range, the body implies the head.
#[derive(Clone, Debug)]
pub(crate) struct RuleSchema {
    pub(crate) range: Vec<Binder>,
    pub(super) body: OpenFormula,
    pub(super) head: OpenFormula,
    /// The global variables as the user wrote them, without those that the translation has added.
    pub(crate) global_variables: Set<Name>,
    /// The predicates that inner ranges match, as in an aggregate or a condition. A ground instance of the
    /// rule grows when one of them gains a fact.
    pub(crate) quantified_predicates: Set<Predicate>,
    /// Whether the rule has a theory atom, a script call, or something that clingo grounds erratically. The
    /// schema then says that the rest of the body is false. That suffices for the rule to hold, but the rule
    /// may also hold otherwise.
    pub(crate) is_opaque: bool,
}

/// One conjunct of a range. It gives values to variables, or tests the values that they have.
#[derive(Clone, Debug)]
pub(crate) enum Binder {
    /// The atom is true there. The formula under the range repeats it, to say in which world.
    Match(Atom),
    /// The comparison holds. An equation may bind the variables on one of its sides.
    Compare(Term, Relation, Term),
    /// The variable is an integer from the first term to the second.
    InInterval(Name, Term, Term),
    /// The term is a value of the aggregate, once these global variables are bound.
    Assign(Term, Box<OpenAggregate>, Vec<Name>),
}

/// A formula of here-and-there, which may have free variables.
#[derive(Clone, Debug)]
pub(super) enum OpenFormula {
    Atom(Atom),
    Not(Box<OpenFormula>),
    All(Vec<OpenFormula>),
    Any(Vec<OpenFormula>),
    Implies(Box<OpenFormula>, Box<OpenFormula>),
    ForAll(Vec<Binder>, Box<OpenFormula>),
    Exists(Vec<Binder>, Box<OpenFormula>),
    Aggregate(OpenAggregate, Vec<Guard>),
}

/// An aggregate without its guards: a function of the set of tuples whose condition holds.
#[derive(Clone, Debug)]
pub(crate) struct OpenAggregate {
    pub(super) function: AggregateFunction,
    pub(super) elements: Vec<OpenElement>,
}

/// An element of an aggregate: for each binding in the range, the tuple counts if the condition holds.
#[derive(Clone, Debug)]
pub(super) struct OpenElement {
    pub(super) range: Vec<Binder>,
    pub(super) tuple: Vec<Term>,
    pub(super) condition: OpenFormula,
}

impl Binder {
    /// Returns the atom that the binder matches, if it matches one.
    pub(crate) fn atom(&self) -> Option<&Atom> {
        match self {
            Binder::Match(atom) => Some(atom),
            _ => None,
        }
    }
}

impl OpenFormula {
    pub(super) const TRUE: Self = Self::All(Vec::new());
    pub(super) const FALSE: Self = Self::Any(Vec::new());

    pub(super) fn negated(self) -> Self {
        Self::Not(Box::new(self))
    }

    /// Returns the formula under as many negations as the sign has.
    pub(super) fn with_sign(self, sign: Sign) -> Self {
        match sign {
            Sign::Plain => self,
            Sign::Not => self.negated(),
            Sign::NotNot => self.negated().negated(),
        }
    }

    pub(super) fn implies(self, conclusion: Self) -> Self {
        Self::Implies(Box::new(self), Box::new(conclusion))
    }

    pub(super) fn for_all(self, range: Vec<Binder>) -> Self {
        if range.is_empty() { self } else { Self::ForAll(range, Box::new(self)) }
    }

    pub(super) fn exists(self, range: Vec<Binder>) -> Self {
        if range.is_empty() { self } else { Self::Exists(range, Box::new(self)) }
    }

    /// Adds to `predicates` those whose facts give values to the formula's local variables: `q` for
    /// `p(X) : q(X)`. When one of them gains a fact, the rule must be grounded again.
    pub(super) fn collect_quantified(&self, predicates: &mut Set<Predicate>) {
        let mut collect = |range: &[Binder], inner: &Self| {
            predicates.extend(range.iter().filter_map(Binder::atom).map(Atom::predicate));
            inner.collect_quantified(predicates);
        };
        match self {
            Self::Atom(_) => {}
            // A connective binds no variable, so its range is `&[]`.
            Self::Not(inner) => collect(&[], inner),
            Self::All(parts) | Self::Any(parts) => {
                for part in parts {
                    collect(&[], part);
                }
            }
            Self::Implies(premise, conclusion) => {
                collect(&[], premise);
                collect(&[], conclusion);
            }
            Self::ForAll(range, inner) | Self::Exists(range, inner) => collect(range, inner),
            Self::Aggregate(aggregate, _) => {
                for element in &aggregate.elements {
                    collect(&element.range, &element.condition);
                }
            }
        }
    }
}
