//! A rule as a formula whose every variable ranges over finitely many values.
//!
//! Each operation, interval and `_` of the rule has become a variable of some range, so that atoms
//! hold nothing but variables and constructors. An undefined term thus empties its range, and a term
//! with several values widens it. Which range that is decides what clingo makes of such terms.

use crate::asp::syntax::{AggregateFunction, Atom, Guard, Predicate, Relation, Term};
use crate::base::{Name, Set};

/// For all bindings in the range, the body implies the head.
#[derive(Clone, Debug)]
pub(crate) struct Schema {
    pub(crate) range: Vec<Binder>,
    pub(super) body: Sentence,
    pub(super) head: Sentence,
    /// The global variables as the user wrote them.
    pub(crate) variables: Set<Name>,
    /// The predicates in inner ranges. An instance changes when these gain a fact.
    pub(crate) quantified: Set<Predicate>,
    /// The rule has theory atoms, calls, or something that clingo reads erratically. The schema then says that the rest of its body is false,
    /// which is enough for the rule to hold, but not necessary.
    pub(crate) is_opaque: bool,
}

/// One conjunct of a range. It gives values to variables, or tests the ones they have.
#[derive(Clone, Debug)]
pub(crate) enum Binder {
    /// The atom is true there. The formula under the range repeats it, to say in which world.
    Match(Atom),
    Compare(Term, Relation, Term),
    /// The variable is an integer from the first term to the second.
    Within(Name, Term, Term),
    /// The term is a value of the aggregate, once these global variables are bound.
    Assign(Term, Box<Aggregation>, Vec<Name>),
}

#[derive(Clone, Debug)]
pub(super) enum Sentence {
    Atom(Atom),
    Not(Box<Sentence>),
    All(Vec<Sentence>),
    Any(Vec<Sentence>),
    Implies(Box<Sentence>, Box<Sentence>),
    ForAll(Vec<Binder>, Box<Sentence>),
    Exists(Vec<Binder>, Box<Sentence>),
    Aggregate(Aggregation, Vec<Guard>),
}

/// A function of the set of tuples whose condition holds.
#[derive(Clone, Debug)]
pub(crate) struct Aggregation {
    pub(super) function: AggregateFunction,
    pub(super) members: Vec<Member>,
}

#[derive(Clone, Debug)]
pub(super) struct Member {
    pub(super) range: Vec<Binder>,
    pub(super) tuple: Vec<Term>,
    pub(super) condition: Sentence,
}

impl Binder {
    pub(crate) fn atom(&self) -> Option<&Atom> {
        match self {
            Binder::Match(atom) => Some(atom),
            _ => None,
        }
    }
}

impl Sentence {
    pub(super) const TRUE: Sentence = Sentence::All(Vec::new());
    pub(super) const FALSE: Sentence = Sentence::Any(Vec::new());

    pub(super) fn negated(self) -> Sentence {
        Sentence::Not(Box::new(self))
    }

    pub(super) fn implies(self, conclusion: Sentence) -> Sentence {
        Sentence::Implies(Box::new(self), Box::new(conclusion))
    }

    pub(super) fn for_all(self, range: Vec<Binder>) -> Sentence {
        if range.is_empty() { self } else { Sentence::ForAll(range, Box::new(self)) }
    }

    pub(super) fn for_some(self, range: Vec<Binder>) -> Sentence {
        if range.is_empty() { self } else { Sentence::Exists(range, Box::new(self)) }
    }

    /// Collects the predicates that the ranges inside the sentence match.
    pub(super) fn collect_quantified(&self, found: &mut Set<Predicate>) {
        let mut within = |range: &[Binder], inner: &Sentence| {
            found.extend(range.iter().filter_map(Binder::atom).map(Atom::predicate));
            inner.collect_quantified(found);
        };
        match self {
            Sentence::Atom(_) => {}
            Sentence::Not(inner) => within(&[], inner),
            Sentence::All(parts) | Sentence::Any(parts) => parts.iter().for_each(|part| within(&[], part)),
            Sentence::Implies(premise, conclusion) => {
                within(&[], premise);
                within(&[], conclusion);
            }
            Sentence::ForAll(range, inner) | Sentence::Exists(range, inner) => within(range, inner),
            Sentence::Aggregate(aggregation, _) => {
                aggregation.members.iter().for_each(|member| within(&member.range, &member.condition));
            }
        }
    }
}
