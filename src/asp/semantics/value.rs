//! Ground terms and ground atoms, ordered and printed as clingo does it.

use std::fmt;
use std::sync::Arc;

use itertools::Itertools;

use super::evaluate::Binding;
use crate::asp::syntax::{Predicate, Term, UnaryOperator};
use crate::base::{Bytewise, Name};
use crate::logic;
use crate::logic::Constructor;

/// A term without variables or operations. The derived order is clingo's.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) enum Value {
    Infimum,
    Integer(i64),
    /// The empty name is `()`.
    Name(Polarity, Name),
    String(Bytewise<Name>),
    Compound(Polarity, Arc<Compound>),
    Supremum,
}

/// Whether a minus stands before a name or a compound term.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) enum Polarity {
    Positive,
    Negative,
}

/// A function or tuple with at least one argument. The fields stand in the order of comparison.
#[derive(Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Compound {
    arity: usize,
    pub(super) name: Name,
    pub(super) arguments: Vec<Value>,
    size: usize,
}

impl Value {
    /// A constant, function or tuple.
    pub(crate) fn function(name: Name, arguments: Vec<Value>) -> Value {
        if arguments.is_empty() {
            return Value::Name(Polarity::Positive, name);
        }
        let size = 1 + arguments.iter().map(Value::size).sum::<usize>();
        let compound = Compound { arity: arguments.len(), name, arguments, size };
        Value::Compound(Polarity::Positive, Arc::new(compound))
    }

    /// The value of a term that has no variable, interval, pool or call, if it is defined.
    pub(crate) fn of(term: &Term) -> Option<Value> {
        Binding::default().evaluate(term).ok().flatten()
    }

    pub(crate) fn integer(&self) -> Option<i64> {
        match self {
            Value::Integer(integer) => Some(*integer),
            _ => None,
        }
    }

    /// The number of symbols that it takes to write the value.
    pub(super) fn size(&self) -> usize {
        match self {
            Value::Compound(_, compound) => compound.size,
            _ => 1,
        }
    }

    /// The value under a unary minus.
    pub(super) fn negated(&self) -> Option<Value> {
        match self {
            Value::Integer(integer) => integer.checked_neg().map(Value::Integer),
            Value::Name(polarity, name) => Some(Value::Name(polarity.opposite(), name.clone())),
            Value::Compound(polarity, parts) => Some(Value::Compound(polarity.opposite(), parts.clone())),
            Value::Infimum | Value::String(_) | Value::Supremum => None,
        }
    }

    pub(crate) fn to_logic(&self) -> logic::Term {
        let named = |polarity, name: &Name| match polarity {
            Polarity::Positive => Constructor::Named(name.clone()),
            Polarity::Negative => Constructor::Negated(name.clone()),
        };
        let (constructor, arguments) = match self {
            Value::Integer(integer) => return logic::Term::Number(*integer),
            Value::Infimum => (Constructor::Infimum, &[][..]),
            Value::Supremum => (Constructor::Supremum, &[][..]),
            Value::String(Bytewise(text)) => (Constructor::String(text.clone()), &[][..]),
            Value::Name(polarity, name) => (named(*polarity, name), &[][..]),
            Value::Compound(polarity, compound) => {
                (named(*polarity, &compound.name), &compound.arguments[..])
            }
        };
        logic::Term::construct(constructor, arguments.iter().map(Value::to_logic).collect())
    }

    /// The term that the parser makes of the printed value.
    pub(crate) fn to_term(&self) -> Term {
        let minus = |term| Term::Unary(UnaryOperator::Minus, Box::new(term));
        let signed = |polarity, term| if polarity == Polarity::Negative { minus(term) } else { term };
        match self {
            Value::Infimum => Term::Infimum,
            Value::Integer(integer) => Term::number(*integer),
            Value::Name(polarity, name) => signed(*polarity, Term::constant(name.clone())),
            Value::String(Bytewise(text)) => Term::String(text.clone()),
            Value::Compound(polarity, compound) => {
                let arguments = compound.arguments.iter().map(Value::to_term).collect();
                signed(*polarity, Term::Function(compound.name.clone(), arguments))
            }
            Value::Supremum => Term::Supremum,
        }
    }
}

impl Polarity {
    fn opposite(self) -> Polarity {
        match self {
            Polarity::Positive => Polarity::Negative,
            Polarity::Negative => Polarity::Positive,
        }
    }
}

impl fmt::Display for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.to_term().fmt(f)
    }
}

/// A ground atom.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Fact {
    /// Starts with `-` under classical negation.
    pub(crate) name: Name,
    pub(crate) arguments: Vec<Value>,
}

impl Fact {
    pub(crate) fn predicate(&self) -> Predicate {
        Predicate { name: self.name.clone(), arity: self.arguments.len() }
    }

    /// For `-p(1)`, the `p(1)` that may not hold beside it.
    pub(crate) fn denied(&self) -> Option<Fact> {
        Some(Fact { name: self.name.strip_prefix('-')?.into(), arguments: self.arguments.clone() })
    }
}

impl fmt::Display for Fact {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.arguments.as_slice() {
            [] => write!(f, "{}", self.name),
            arguments => write!(f, "{}({})", self.name, arguments.iter().format(",")),
        }
    }
}
