//! Terms and their symbols.

use std::sync::Arc;

use super::Symbol;
use crate::base::{Bytewise, Name, Set};

/// A function that is injective, and whose values no other constructor or operator has.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) enum Constructor {
    Infimum,
    /// A tuple has the empty name.
    Named(Name),
    /// `-f(…)`.
    Negated(Name),
    String(Name),
    Supremum,
}

impl Constructor {
    /// A key that sorts terms with different constructors or arities as clingo does.
    ///
    /// The integers come between `#inf` and all the rest, the least of which is `()`.
    pub(crate) fn place(&self, arity: usize) -> (u8, usize, Bytewise<&str>) {
        let (kind, arity, name): (u8, usize, &str) = match (self, arity) {
            (Constructor::Infimum, _) => (0, 0, ""),
            (Constructor::Named(name), 0) => (1, 0, name),
            (Constructor::Negated(name), 0) => (2, 0, name),
            (Constructor::String(text), _) => (3, 0, text),
            (Constructor::Named(name), _) => (4, arity, name),
            (Constructor::Negated(name), _) => (5, arity, name),
            (Constructor::Supremum, _) => (6, 0, ""),
        };
        (kind, arity, Bytewise(name))
    }
}

/// A function whose value is always an integer. Where clingo leaves it undefined, it is some
/// integer of which nothing is known, and the encoding says separately when that is the case.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) enum Operator {
    Add,
    Subtract,
    Multiply,
    Divide,
    Remainder,
    Power,
    Absolute,
    And,
    Or,
    Xor,
}

impl Operator {
    /// The value on these integers, if it is defined and fits.
    pub(crate) fn compute(self, operands: &[i64]) -> Option<i64> {
        match (self, operands) {
            (Operator::Absolute, &[x]) => x.checked_abs(),
            (Operator::Add, &[x, y]) => x.checked_add(y),
            (Operator::Subtract, &[x, y]) => x.checked_sub(y),
            (Operator::Multiply, &[x, y]) => x.checked_mul(y),
            (Operator::Divide, &[x, y]) => x.checked_div(y),
            (Operator::Remainder, &[x, y]) => x.checked_rem(y),
            (Operator::Power, &[x, ..0]) => (x != 0).then_some(0),
            (Operator::Power, &[x, y]) => x.checked_pow(y.try_into().ok()?),
            (Operator::And, &[x, y]) => Some(x & y),
            (Operator::Or, &[x, y]) => Some(x | y),
            (Operator::Xor, &[x, y]) => Some(x ^ y),
            _ => None,
        }
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) enum Function {
    Constructor(Constructor),
    Operator(Operator),
    /// A function of the input that may have any value, such as a placeholder.
    Free(Symbol),
    /// A function for an existential variable, whose name it keeps.
    Skolem(Symbol),
    /// A Skolem function that occurs in one positive literal of one clause. A model that has
    /// anything at all in its place needs no instance of that clause.
    Witness(Symbol),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) enum Term {
    Variable(Symbol),
    Number(i64),
    Apply(Function, Arc<[Term]>),
}

impl Term {
    pub(crate) fn constant(function: Function) -> Term {
        Term::Apply(function, Arc::default())
    }

    pub(crate) fn construct(constructor: Constructor, arguments: Vec<Term>) -> Term {
        let arguments = if arguments.is_empty() { Arc::default() } else { arguments.into() };
        Term::Apply(Function::Constructor(constructor), arguments)
    }

    /// What a proof has for a variable that any term would do for.
    pub(crate) fn arbitrary() -> Term {
        Term::constant(Function::Skolem(Symbol::named("X")))
    }

    pub(crate) fn infimum() -> Term {
        Term::construct(Constructor::Infimum, Vec::new())
    }

    pub(crate) fn supremum() -> Term {
        Term::construct(Constructor::Supremum, Vec::new())
    }

    /// `()`, the least term above all integers.
    pub(crate) fn unit() -> Term {
        Term::construct(Constructor::Named(Name::default()), Vec::new())
    }

    /// The operation, or its value if the operands are numbers.
    pub(crate) fn operate(operator: Operator, operands: &[Term]) -> Term {
        let numbers: Option<Vec<i64>> = operands.iter().map(Term::number).collect();
        match numbers.and_then(|numbers| operator.compute(&numbers)) {
            Some(value) => Term::Number(value),
            None => Term::Apply(Function::Operator(operator), operands.into()),
        }
    }

    pub(crate) fn number(&self) -> Option<i64> {
        match self {
            Term::Number(number) => Some(*number),
            _ => None,
        }
    }

    pub(crate) fn constructor(&self) -> Option<&Constructor> {
        match self {
            Term::Apply(Function::Constructor(constructor), _) => Some(constructor),
            _ => None,
        }
    }

    /// Whether its outermost symbol alone makes it an integer.
    pub(crate) fn is_numeric(&self) -> bool {
        matches!(self, Term::Number(_) | Term::Apply(Function::Operator(_), _))
    }

    pub(crate) fn arguments(&self) -> &[Term] {
        match self {
            Term::Apply(_, arguments) => arguments,
            _ => &[],
        }
    }

    /// Whether the term or one of its subterms passes the test.
    pub(crate) fn any(&self, test: &mut impl FnMut(&Term) -> bool) -> bool {
        test(self) || self.arguments().iter().any(|argument| argument.any(test))
    }

    /// Visits each occurrence of a function, with its arity.
    pub(crate) fn for_each_function(&self, visit: &mut impl FnMut(&Function, usize)) {
        if let Term::Apply(function, arguments) = self {
            visit(function, arguments.len());
            arguments.iter().for_each(|argument| argument.for_each_function(visit));
        }
    }

    pub(crate) fn mentions(&self, variable: &Symbol) -> bool {
        self.any(&mut |term| matches!(term, Term::Variable(found) if found == variable))
    }

    pub(crate) fn collect_variables(&self, found: &mut Set<Symbol>) {
        match self {
            Term::Variable(variable) => drop(found.insert(variable.clone())),
            _ => self.arguments().iter().for_each(|argument| argument.collect_variables(found)),
        }
    }

    /// The term with each outermost subterm replaced for which there is a replacement.
    pub(crate) fn replace(&self, replacement: &mut impl FnMut(&Term) -> Option<Term>) -> Term {
        replacement(self).unwrap_or_else(|| match self {
            Term::Apply(function, arguments) if !arguments.is_empty() => Term::Apply(
                function.clone(),
                arguments.iter().map(|term| term.replace(replacement)).collect(),
            ),
            _ => self.clone(),
        })
    }
}

impl From<&Symbol> for Term {
    fn from(variable: &Symbol) -> Term {
        Term::Variable(variable.clone())
    }
}
