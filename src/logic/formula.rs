//! Formulas, always in negation normal form.
//!
//! The constructors flatten junctions and drop truth values, so no formula but `true` and `false`
//! themselves contains one.

use std::ops::Not;

use super::Symbol;
use super::term::Term;
use crate::base::Set;

#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) enum Predicate {
    Equal,
    Less,
    Integer,
    /// A predicate of the input.
    Free(Symbol),
    /// The name that clausification gave to a subformula.
    Defined(u32),
}

impl Predicate {
    /// Whether the predicate has a fixed meaning.
    pub(crate) fn is_interpreted(&self) -> bool {
        matches!(self, Predicate::Equal | Predicate::Less | Predicate::Integer)
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Atom {
    pub(crate) predicate: Predicate,
    pub(crate) arguments: Vec<Term>,
}

impl Atom {
    /// Sorts the sides of an equation, so that `s = t` and `t = s` are one atom.
    pub(crate) fn new(predicate: Predicate, mut arguments: Vec<Term>) -> Atom {
        if predicate == Predicate::Equal {
            arguments.sort();
        }
        Atom { predicate, arguments }
    }

    /// The sides, if it is an equation.
    pub(crate) fn sides(&self) -> Option<&[Term; 2]> {
        self.arguments.as_array().filter(|_| self.predicate == Predicate::Equal)
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Literal {
    pub(crate) positive: bool,
    pub(crate) atom: Atom,
}

impl Literal {
    pub(crate) fn new(predicate: Predicate, arguments: Vec<Term>) -> Literal {
        Literal { positive: true, atom: Atom::new(predicate, arguments) }
    }

    pub(crate) fn equal(left: &Term, right: &Term) -> Literal {
        Literal::new(Predicate::Equal, vec![left.clone(), right.clone()])
    }

    pub(crate) fn less(left: &Term, right: &Term) -> Literal {
        Literal::new(Predicate::Less, vec![left.clone(), right.clone()])
    }

    pub(crate) fn integer(term: &Term) -> Literal {
        Literal::new(Predicate::Integer, vec![term.clone()])
    }

    /// Its predicate, if that is free.
    pub(crate) fn relation(&self) -> Option<&Symbol> {
        if let Predicate::Free(symbol) = &self.atom.predicate { Some(symbol) } else { None }
    }

    pub(crate) fn replace(&self, replacement: &mut impl FnMut(&Term) -> Option<Term>) -> Literal {
        let arguments = self.atom.arguments.iter().map(|term| term.replace(replacement)).collect();
        Literal { positive: self.positive, atom: Atom::new(self.atom.predicate.clone(), arguments) }
    }
}

impl Not for Literal {
    type Output = Literal;

    fn not(self) -> Literal {
        Literal { positive: !self.positive, atom: self.atom }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Quantifier {
    Forall,
    Exists,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Formula {
    Literal(Literal),
    And(Vec<Formula>),
    Or(Vec<Formula>),
    Quantified(Quantifier, Vec<Symbol>, Box<Formula>),
}

impl Formula {
    pub(crate) const TRUE: Formula = Formula::And(Vec::new());
    pub(crate) const FALSE: Formula = Formula::Or(Vec::new());

    pub(crate) fn truth(value: bool) -> Formula {
        if value { Formula::TRUE } else { Formula::FALSE }
    }

    pub(crate) fn atom(predicate: Symbol, arguments: Vec<Term>) -> Formula {
        Formula::Literal(Literal::new(Predicate::Free(predicate), arguments))
    }

    /// An equation, taken apart as far as its constructors go.
    pub(crate) fn equal(left: &Term, right: &Term) -> Formula {
        let clash = |one: &Term, other: &Term| one.constructor().is_some() && other.is_numeric();
        match (left, right) {
            _ if left == right => Formula::TRUE,
            _ if clash(left, right) || clash(right, left) => Formula::FALSE,
            (Term::Number(_), Term::Number(_)) => Formula::FALSE,
            (Term::Apply(f, xs), Term::Apply(g, ys))
                if left.constructor().and(right.constructor()).is_some() =>
            {
                if f == g && xs.len() == ys.len() { Formula::all_equal(xs, ys) } else { Formula::FALSE }
            }
            _ => Formula::Literal(Literal::equal(left, right)),
        }
    }

    pub(crate) fn all_equal(left: &[Term], right: &[Term]) -> Formula {
        Formula::and(left.iter().zip(right).map(|(left, right)| Formula::equal(left, right)))
    }

    pub(crate) fn less(left: &Term, right: &Term) -> Formula {
        match (left, right) {
            (Term::Number(left), Term::Number(right)) => Formula::truth(left < right),
            _ if left == right => Formula::FALSE,
            _ => Formula::Literal(Literal::less(left, right)),
        }
    }

    pub(crate) fn at_most(left: &Term, right: &Term) -> Formula {
        !Formula::less(right, left)
    }

    pub(crate) fn integer(term: &Term) -> Formula {
        match term.constructor() {
            Some(_) => Formula::FALSE,
            None if term.is_numeric() => Formula::TRUE,
            None => Formula::Literal(Literal::integer(term)),
        }
    }

    /// The literal, simplified as by [`Formula::equal`], [`Formula::less`] and [`Formula::integer`].
    pub(crate) fn literal(literal: Literal) -> Formula {
        let atom = match (&literal.atom.predicate, &literal.atom.arguments[..]) {
            (Predicate::Equal, [left, right]) => Formula::equal(left, right),
            (Predicate::Less, [left, right]) => Formula::less(left, right),
            (Predicate::Integer, [term]) => Formula::integer(term),
            _ => return Formula::Literal(literal),
        };
        if literal.positive { atom } else { !atom }
    }

    pub(crate) fn and(parts: impl IntoIterator<Item = Formula>) -> Formula {
        let mut all = Formula::TRUE;
        for part in parts {
            all = match (all, part) {
                (_, Formula::Or(none)) if none.is_empty() => return Formula::FALSE,
                (Formula::And(none), other) | (other, Formula::And(none)) if none.is_empty() => other,
                (old, Formula::And(new)) => Formula::And(extended(old.conjuncts(), new)),
                (Formula::And(old), new) => Formula::And(extended(old, [new])),
                (old, new) => Formula::And(vec![old, new]),
            }
        }
        all
    }

    pub(crate) fn or(parts: impl IntoIterator<Item = Formula>) -> Formula {
        let mut all = Formula::FALSE;
        for part in parts {
            all = match (all, part) {
                (_, Formula::And(none)) if none.is_empty() => return Formula::TRUE,
                (Formula::Or(none), other) | (other, Formula::Or(none)) if none.is_empty() => other,
                (old, Formula::Or(new)) => Formula::Or(extended(old.disjuncts(), new)),
                (Formula::Or(old), new) => Formula::Or(extended(old, [new])),
                (old, new) => Formula::Or(vec![old, new]),
            }
        }
        all
    }

    pub(crate) fn implies(self, conclusion: Formula) -> Formula {
        Formula::or([!self, conclusion])
    }

    pub(crate) fn iff(self, other: Formula) -> Formula {
        Formula::and([self.clone().implies(other.clone()), other.implies(self)])
    }

    pub(crate) fn forall(variables: Vec<Symbol>, body: Formula) -> Formula {
        Formula::quantified(Quantifier::Forall, variables, body)
    }

    pub(crate) fn exists(variables: Vec<Symbol>, body: Formula) -> Formula {
        Formula::quantified(Quantifier::Exists, variables, body)
    }

    /// Quantifies those of the variables that occur.
    pub(crate) fn quantified(quantifier: Quantifier, mut variables: Vec<Symbol>, body: Formula) -> Formula {
        variables.retain(|variable| body.mentions(variable));
        if variables.is_empty() { body } else { Formula::Quantified(quantifier, variables, Box::new(body)) }
    }

    /// The formula with all its free variables universally quantified.
    pub(crate) fn closed(self) -> Formula {
        let free: Vec<Symbol> = self.free_variables().into_iter().collect();
        if free.is_empty() { self } else { Formula::Quantified(Quantifier::Forall, free, Box::new(self)) }
    }

    /// Its immediate subformulas.
    pub(crate) fn parts(&self) -> &[Formula] {
        match self {
            Formula::Literal(_) => &[],
            Formula::And(parts) | Formula::Or(parts) => parts,
            Formula::Quantified(_, _, body) => std::slice::from_ref(body),
        }
    }

    pub(crate) fn conjuncts(self) -> Vec<Formula> {
        if let Formula::And(parts) = self { parts } else { vec![self] }
    }

    pub(crate) fn disjuncts(self) -> Vec<Formula> {
        if let Formula::Or(parts) = self { parts } else { vec![self] }
    }

    /// Whether some literal passes the test.
    pub(crate) fn any(&self, test: &mut impl FnMut(&Literal) -> bool) -> bool {
        match self {
            Formula::Literal(literal) => test(literal),
            Formula::And(parts) | Formula::Or(parts) => parts.iter().any(|part| part.any(test)),
            Formula::Quantified(_, _, body) => body.any(test),
        }
    }

    pub(crate) fn for_each_literal(&self, mut visit: impl FnMut(&Literal)) {
        self.any(&mut |literal| {
            visit(literal);
            false
        });
    }

    /// Its free predicates, each with the signs that it has.
    pub(crate) fn relations(&self) -> Set<(Symbol, bool)> {
        let mut found = Set::default();
        self.for_each_literal(|literal| {
            found.extend(literal.relation().map(|own| (own.clone(), literal.positive)))
        });
        found
    }

    /// How many literals it has.
    pub(crate) fn size(&self) -> usize {
        let mut size = 0;
        self.for_each_literal(|_| size += 1);
        size
    }

    pub(crate) fn mentions(&self, variable: &Symbol) -> bool {
        self.any(&mut |literal| literal.atom.arguments.iter().any(|term| term.mentions(variable)))
    }

    pub(crate) fn free_variables(&self) -> Set<Symbol> {
        let mut found = Set::default();
        self.collect_free_variables(&mut found);
        found
    }

    fn collect_free_variables(&self, found: &mut Set<Symbol>) {
        match self {
            Formula::Literal(literal) => {
                literal.atom.arguments.iter().for_each(|term| term.collect_variables(found))
            }
            Formula::And(parts) | Formula::Or(parts) => {
                parts.iter().for_each(|part| part.collect_free_variables(found))
            }
            Formula::Quantified(_, bound, body) => {
                found.extend(body.free_variables().into_iter().filter(|variable| !bound.contains(variable)));
            }
        }
    }

    pub(crate) fn map_literals(&self, change: &mut impl FnMut(&Literal) -> Formula) -> Formula {
        match self {
            Formula::Literal(literal) => change(literal),
            Formula::And(parts) => Formula::and(parts.iter().map(|part| part.map_literals(change))),
            Formula::Or(parts) => Formula::or(parts.iter().map(|part| part.map_literals(change))),
            Formula::Quantified(quantifier, variables, body) => {
                Formula::quantified(*quantifier, variables.clone(), body.map_literals(change))
            }
        }
    }

    /// The formula with each outermost term replaced for which there is a replacement.
    pub(crate) fn replace(&self, replacement: &mut impl FnMut(&Term) -> Option<Term>) -> Formula {
        self.map_literals(&mut |literal| Formula::literal(literal.replace(replacement)))
    }

    /// Puts the terms for the variables at once. The formula must bind no variable of either.
    pub(crate) fn substitute(&self, variables: &[Symbol], terms: &[Term]) -> Formula {
        let mut value = |term: &Term| match term {
            Term::Variable(found) => variables.iter().position(|v| v == found).map(|i| terms[i].clone()),
            _ => None,
        };
        self.replace(&mut value)
    }
}

fn extended(mut parts: Vec<Formula>, more: impl IntoIterator<Item = Formula>) -> Vec<Formula> {
    parts.extend(more);
    parts
}

impl Not for Formula {
    type Output = Formula;

    fn not(self) -> Formula {
        let negate = |parts: Vec<Formula>| parts.into_iter().map(Formula::not).collect();
        match self {
            Formula::Literal(literal) => Formula::Literal(!literal),
            Formula::And(parts) => Formula::Or(negate(parts)),
            Formula::Or(parts) => Formula::And(negate(parts)),
            Formula::Quantified(quantifier, variables, body) => {
                let dual =
                    if quantifier == Quantifier::Forall { Quantifier::Exists } else { Quantifier::Forall };
                Formula::Quantified(dual, variables, Box::new(!*body))
            }
        }
    }
}
