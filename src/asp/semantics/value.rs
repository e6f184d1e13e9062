//! Ground terms and ground atoms, ordered and printed as clingo does it.
//!
//! Trusted: witnesses are evaluated on these values, and are printed from them.

use std::fmt;
use std::sync::Arc;

use itertools::Itertools;

use super::Binding;
use crate::asp::syntax::{Predicate, Term};
use crate::base::{Bytewise, Name};
use crate::logic::{self, Constructor};

/// A term without variables or operations. The derived order is clingo's.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) enum Value {
    Infimum,
    Integer(i64),
    /// A symbolic constant. The empty name is the empty tuple `()`.
    Name(SymbolSign, Name),
    String(Bytewise<Name>),
    Compound(SymbolSign, Arc<Compound>),
    Supremum,
}

/// Whether a minus stands before a constant or a compound term, as in `-a` and `-f(1)`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) enum SymbolSign {
    Positive,
    Negative,
}

/// A function or tuple with at least one argument. The fields stand in the order of comparison.
#[derive(Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Compound {
    arity: usize,
    pub(super) name: Name,
    pub(super) arguments: Vec<Value>,
    /// The number of symbols in the term.
    size: usize,
}

impl Value {
    /// Returns the constant, function or tuple with this name and these arguments.
    pub(crate) fn function(name: Name, arguments: Vec<Value>) -> Value {
        if arguments.is_empty() {
            return Value::Name(SymbolSign::Positive, name);
        }
        let size = 1 + arguments.iter().map(Value::size).sum::<usize>();
        let compound = Compound { arity: arguments.len(), name, arguments, size };
        Value::Compound(SymbolSign::Positive, Arc::new(compound))
    }

    /// Returns the value of a term, if it is defined and has no variable, interval, pool or script call.
    pub(crate) fn from_term(term: &Term) -> Option<Value> {
        Binding::default().evaluate(term).ok().flatten()
    }

    pub(crate) fn as_integer(&self) -> Option<i64> {
        match self {
            Value::Integer(integer) => Some(*integer),
            _ => None,
        }
    }

    /// Returns the number of symbols that it takes to write the value.
    pub(super) fn size(&self) -> usize {
        match self {
            Value::Compound(_, compound) => compound.size,
            _ => 1,
        }
    }

    /// Returns the value under a unary minus, which is undefined for strings, `#inf` and `#sup`.
    pub(super) fn negated(&self) -> Option<Value> {
        match self {
            Value::Integer(integer) => integer.checked_neg().map(Value::Integer),
            Value::Name(sign, name) => Some(Value::Name(sign.opposite(), name.clone())),
            Value::Compound(sign, compound) => Some(Value::Compound(sign.opposite(), compound.clone())),
            Value::Infimum | Value::String(_) | Value::Supremum => None,
        }
    }

    /// Returns the value as a term of classical formulas.
    pub(crate) fn to_logic(&self) -> logic::Term {
        let mut arguments = Vec::new();
        let constructor = match self {
            Value::Integer(integer) => return logic::Term::Number(*integer),
            Value::Infimum => Constructor::Infimum,
            Value::Supremum => Constructor::Supremum,
            Value::String(Bytewise(text)) => Constructor::String(text.clone()),
            Value::Name(sign, name) => sign.constructor(name),
            Value::Compound(sign, compound) => {
                arguments = compound.arguments.iter().map(Value::to_logic).collect();
                sign.constructor(&compound.name)
            }
        };
        logic::Term::construct(constructor, arguments)
    }

    /// Returns the term that the parser makes of the printed value.
    pub(crate) fn to_term(&self) -> Term {
        let signed = |sign, term: Term| if sign == SymbolSign::Negative { term.with_minus() } else { term };
        match self {
            Value::Infimum => Term::Infimum,
            Value::Integer(integer) => Term::number(*integer),
            Value::Name(sign, name) => signed(*sign, Term::constant(name.clone())),
            Value::String(Bytewise(text)) => Term::String(text.clone()),
            Value::Compound(sign, compound) => {
                let arguments = compound.arguments.iter().map(Value::to_term).collect();
                signed(*sign, Term::Function(compound.name.clone(), arguments))
            }
            Value::Supremum => Term::Supremum,
        }
    }
}

impl SymbolSign {
    fn opposite(self) -> Self {
        if self == Self::Positive { Self::Negative } else { Self::Positive }
    }

    /// Returns the function symbol of classical formulas for the name with this sign.
    fn constructor(self, name: &Name) -> Constructor {
        match self {
            Self::Positive => Constructor::Named(name.clone()),
            Self::Negative => Constructor::Negated(name.clone()),
        }
    }
}

impl fmt::Display for Value {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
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

    /// Returns `p(1)` for `-p(1)`, since the two may not hold together. Returns `None` for a positive atom.
    pub(crate) fn positive_counterpart(&self) -> Option<Fact> {
        Some(Fact { name: self.name.strip_prefix('-')?.into(), arguments: self.arguments.clone() })
    }
}

impl fmt::Display for Fact {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self.arguments.as_slice() {
            [] => f.write_str(&self.name),
            arguments => write!(f, "{}({})", self.name, arguments.iter().format(",")),
        }
    }
}
