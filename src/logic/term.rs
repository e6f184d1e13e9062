//! Terms, and the functions that they are built from.
//!
//! The program's term `f(X+1)` is the constructor `f` applied to the operator `+`, which is applied to a
//! variable and a number. Clones of a term share its arguments.
//!
//! Trusted: the checker relies on the order of constructors, the values of operators and substitution.

use std::sync::Arc;

use super::Symbol;
use crate::base::{Bytewise, Name, Set};

/// A function that builds one of clingo's ground terms. It is injective, and no other constructor or
/// operator has any of its values.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) enum Constructor {
    /// `#inf`, the least term.
    Infimum,
    /// `f` or `f(…)`. A tuple has the empty name.
    Named(Name),
    /// `-f` or `-f(…)`.
    Negated(Name),
    String(Name),
    /// `#sup`, the greatest term.
    Supremum,
}

impl Constructor {
    /// Returns a key that sorts terms with different constructors or arities as clingo does.
    ///
    /// The integers come after `#inf` and before all other terms, the least of which is `()`.
    pub(crate) fn sort_key(&self, arity: usize) -> (u8, usize, Bytewise<&str>) {
        match (self, arity) {
            (Self::Infimum, _) => (0, 0, Bytewise("")),
            (Self::Named(name), 0) => (1, 0, Bytewise(name)),
            (Self::Negated(name), 0) => (2, 0, Bytewise(name)),
            (Self::String(text), _) => (3, 0, Bytewise(text)),
            (Self::Named(name), _) => (4, arity, Bytewise(name)),
            (Self::Negated(name), _) => (5, arity, Bytewise(name)),
            (Self::Supremum, _) => (6, 0, Bytewise("")),
        }
    }
}

/// An arithmetic or bitwise function, whose value is always an integer.
///
/// Where clingo leaves the value undefined, as in `1/0`, it is some integer of which nothing is known. The
/// encoding says separately when that is the case.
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
    /// Returns the operator's value on `operands`, unless that is undefined or overflows.
    pub(crate) fn compute(self, operands: &[i64]) -> Option<i64> {
        use Operator::*;
        match (self, operands) {
            (Absolute, &[x]) => x.checked_abs(),
            (Add, &[x, y]) => x.checked_add(y),
            (Subtract, &[x, y]) => x.checked_sub(y),
            (Multiply, &[x, y]) => x.checked_mul(y),
            (Divide, &[x, y]) => x.checked_div(y),
            (Remainder, &[x, y]) => x.checked_rem(y),
            // In clingo, a negative exponent gives 0, unless the base is 0.
            (Power, &[x, ..0]) => (x != 0).then_some(0),
            (Power, &[x, y]) => x.checked_pow(y.try_into().ok()?),
            (And, &[x, y]) => Some(x & y),
            (Or, &[x, y]) => Some(x | y),
            (Xor, &[x, y]) => Some(x ^ y),
            _ => None,
        }
    }
}

/// A function symbol. A constant is a function without arguments.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) enum Function {
    Constructor(Constructor),
    Operator(Operator),
    /// A function of the input that may have any value, such as a placeholder.
    Free(Symbol),
    /// A function that replaces an existential variable, and keeps that variable's name.
    Skolem(Symbol),
    /// A Skolem function that occurs only in one positive literal of one clause, as `y` does in
    /// `¬p(X) ∨ e(X,y(X))`. A model that has `e(a,b)` for any `b` needs no instance of that clause for `a`.
    Witness(Symbol),
}

/// A first-order term.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) enum Term {
    Variable(Symbol),
    Number(i64),
    Apply(Function, Arc<[Term]>),
}

impl Term {
    /// Returns the variable with this name and serial number.
    pub(crate) fn numbered_variable(name: &str, serial: usize) -> Term {
        Term::Variable(Symbol::numbered(name, serial as u32))
    }

    pub(crate) fn constant(function: Function) -> Term {
        Term::Apply(function, Arc::default())
    }

    /// Applies a constructor to `arguments`.
    pub(crate) fn construct(constructor: Constructor, arguments: Vec<Term>) -> Term {
        // The default slice needs no allocation.
        let arguments = if arguments.is_empty() { Arc::default() } else { arguments.into() };
        Term::Apply(Function::Constructor(constructor), arguments)
    }

    /// Returns the constant that a proof substitutes for a variable whose value does not matter.
    pub(crate) fn arbitrary() -> Term {
        Term::constant(Function::Skolem(Symbol::named("X")))
    }

    pub(crate) fn infimum() -> Term {
        Term::construct(Constructor::Infimum, vec![])
    }

    pub(crate) fn supremum() -> Term {
        Term::construct(Constructor::Supremum, vec![])
    }

    /// Returns `()`, which is the least term above all integers.
    pub(crate) fn empty_tuple() -> Term {
        Term::construct(Constructor::Named(Name::default()), vec![])
    }

    /// Applies an operator to `operands`, and computes the value if they are all numbers.
    pub(crate) fn apply_operator(operator: Operator, operands: &[Term]) -> Term {
        let numbers: Option<Vec<_>> = operands.iter().map(Term::as_number).collect();
        match numbers.and_then(|numbers| operator.compute(&numbers)) {
            Some(value) => Term::Number(value),
            None => Term::Apply(Function::Operator(operator), operands.into()),
        }
    }

    pub(crate) fn as_number(&self) -> Option<i64> {
        if let Term::Number(number) = *self { Some(number) } else { None }
    }

    pub(crate) fn as_variable(&self) -> Option<&Symbol> {
        if let Term::Variable(variable) = self { Some(variable) } else { None }
    }

    /// Returns the outermost function, unless the term is a variable or a number.
    pub(crate) fn function(&self) -> Option<&Function> {
        if let Term::Apply(function, _) = self { Some(function) } else { None }
    }

    /// Returns the outermost function, if it is a constructor.
    pub(crate) fn constructor(&self) -> Option<&Constructor> {
        if let Function::Constructor(constructor) = self.function()? { Some(constructor) } else { None }
    }

    /// Whether the outermost symbol alone makes the term an integer, as in `1` or `X+Y`.
    pub(crate) fn is_numeric(&self) -> bool {
        matches!(self, Term::Number(_) | Term::Apply(Function::Operator(_), _))
    }

    /// Returns the arguments of the outermost function. A variable or a number has none.
    pub(crate) fn arguments(&self) -> &[Term] {
        if let Term::Apply(_, arguments) = self { arguments } else { &[] }
    }

    /// Whether the term itself or one of its subterms passes `test`.
    pub(crate) fn any_subterm(&self, test: &mut impl FnMut(&Term) -> bool) -> bool {
        test(self) || self.arguments().iter().any(|argument| argument.any_subterm(test))
    }

    /// Calls `visit` with each occurrence of a function and its arity, from the outside in.
    pub(crate) fn for_each_function(&self, visit: &mut impl FnMut(&Function, usize)) {
        if let Term::Apply(function, arguments) = self {
            visit(function, arguments.len());
            for argument in arguments.iter() {
                argument.for_each_function(visit);
            }
        }
    }

    /// Whether `variable` occurs in the term.
    pub(crate) fn mentions(&self, variable: &Symbol) -> bool {
        self.any_subterm(&mut |subterm| subterm.as_variable() == Some(variable))
    }

    /// Adds the term's variables to `variables`, from left to right.
    pub(crate) fn collect_variables(&self, variables: &mut Set<Symbol>) {
        if let Term::Variable(variable) = self {
            variables.insert(variable.clone());
        }
        for argument in self.arguments() {
            argument.collect_variables(variables);
        }
    }

    /// Returns the term's variables, from left to right.
    pub(crate) fn variables(&self) -> Set<Symbol> {
        let mut variables = Set::default();
        self.collect_variables(&mut variables);
        variables
    }

    /// Replaces each outermost subterm for which `replacement` returns a term. New terms are not searched.
    pub(crate) fn replace(&self, replacement: &mut impl FnMut(&Term) -> Option<Term>) -> Term {
        replacement(self).unwrap_or_else(|| match self {
            Term::Apply(function, arguments) if !arguments.is_empty() => {
                let arguments = arguments.iter().map(|argument| argument.replace(replacement));
                Term::Apply(function.clone(), arguments.collect())
            }
            _ => self.clone(),
        })
    }
}

impl From<&Symbol> for Term {
    fn from(variable: &Symbol) -> Term {
        Term::Variable(variable.clone())
    }
}

/// Returns the replacement that maps each of `variables` to the term at the same index of `terms`.
pub(super) fn substitution(variables: &[Symbol], terms: &[Term]) -> impl FnMut(&Term) -> Option<Term> {
    |term| {
        let variable = term.as_variable()?;
        let index = variables.iter().position(|candidate| candidate == variable)?;
        Some(terms[index].clone())
    }
}
