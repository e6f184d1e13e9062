//! Atoms, literals and formulas. A formula is always in negation normal form.
//!
//! A *junction* is a conjunction or a disjunction. The functions that build formulas flatten nested
//! junctions and drop truth values, so `p ∧ (q ∧ ⊤)` is built as `p ∧ q`. No formula contains a truth value
//! as a proper part.
//!
//! Trusted: every encoding builds its formulas with these functions, and relies on their simplifications.

use std::ops::Not;

use super::term::substitution;
use super::{Symbol, Term};
use crate::base::Set;

/// A predicate symbol.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) enum Predicate {
    Equal,
    /// clingo's total order of terms.
    Less,
    /// The test whether a term is an integer.
    Integer,
    /// A predicate of the input.
    Free(Symbol),
    /// The name that clausification gave to a subformula.
    Defined(u32),
}

impl Predicate {
    /// Whether the predicate has a fixed meaning.
    pub(crate) fn is_interpreted(&self) -> bool {
        matches!(self, Self::Equal | Self::Less | Self::Integer)
    }
}

/// A predicate with its arguments.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Atom {
    pub(crate) predicate: Predicate,
    pub(crate) arguments: Vec<Term>,
}

impl Atom {
    /// Builds an atom. The sides of an equation are sorted, so that `s = t` and `t = s` are the same atom.
    pub(crate) fn new(predicate: Predicate, mut arguments: Vec<Term>) -> Atom {
        if predicate == Predicate::Equal {
            arguments.sort();
        }
        Atom { predicate, arguments }
    }

    /// Returns the two sides, if the atom is an equation.
    pub(crate) fn as_equation(&self) -> Option<&[Term; 2]> {
        self.arguments.as_array().filter(|_| self.predicate == Predicate::Equal)
    }
}

/// An atom or its negation.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Literal {
    pub(crate) positive: bool,
    pub(crate) atom: Atom,
}

impl Literal {
    /// Builds a positive literal. Unlike the functions of [`Formula`], those of `Literal` never simplify.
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

    /// Returns the symbol of the literal's predicate, if that predicate is free.
    pub(crate) fn free_predicate(&self) -> Option<&Symbol> {
        if let Predicate::Free(symbol) = &self.atom.predicate { Some(symbol) } else { None }
    }

    /// Replaces each outermost term for which `replacement` returns a term.
    pub(crate) fn replace(&self, replacement: &mut impl FnMut(&Term) -> Option<Term>) -> Literal {
        let arguments = self.atom.arguments.iter().map(|term| term.replace(replacement)).collect();
        Literal { positive: self.positive, atom: Atom::new(self.atom.predicate.clone(), arguments) }
    }
}

impl Not for Literal {
    type Output = Literal;

    fn not(self) -> Literal {
        Literal { positive: !self.positive, ..self }
    }
}

/// `∀` or `∃`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) enum Quantifier {
    Forall,
    Exists,
}

/// A formula in negation normal form. A *sentence* is a formula without free variables.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) enum Formula {
    Literal(Literal),
    And(Vec<Formula>),
    Or(Vec<Formula>),
    Quantified(Quantifier, Vec<Symbol>, Box<Formula>),
}

impl Formula {
    pub(crate) const TRUE: Formula = Formula::And(vec![]);
    pub(crate) const FALSE: Formula = Formula::Or(vec![]);

    /// Returns `⊤` or `⊥`.
    pub(crate) fn truth(value: bool) -> Formula {
        if value { Formula::TRUE } else { Formula::FALSE }
    }

    /// Builds an atom with a free predicate.
    pub(crate) fn atom(predicate: Symbol, arguments: Vec<Term>) -> Formula {
        Formula::Literal(Literal::new(Predicate::Free(predicate), arguments))
    }

    /// Builds an equation, decomposed as far as its constructors go. So `f(X,1) = f(a,1)` becomes `X = a`,
    /// and `f(X) = Y+1` becomes `⊥`.
    pub(crate) fn equal(left: &Term, right: &Term) -> Formula {
        match (left.constructor(), right.constructor()) {
            _ if left == right => Formula::TRUE,
            (Some(f), Some(g)) if f == g && left.arguments().len() == right.arguments().len() => {
                Formula::all_equal(left.arguments(), right.arguments())
            }
            (Some(_), Some(_)) => Formula::FALSE,
            // A constructor, such as `f` or `a`, never builds an integer.
            (Some(_), _) | (_, Some(_)) if left.is_numeric() || right.is_numeric() => Formula::FALSE,
            _ if left.as_number().is_some() && right.as_number().is_some() => Formula::FALSE,
            _ => Formula::Literal(Literal::equal(left, right)),
        }
    }

    /// Builds the equations between the terms at the same indices of `left` and `right`.
    pub(crate) fn all_equal(left: &[Term], right: &[Term]) -> Formula {
        Formula::and(left.iter().zip(right).map(|(left, right)| Formula::equal(left, right)))
    }

    /// Builds `left < right`, or its truth value if the terms are numbers or identical.
    pub(crate) fn less(left: &Term, right: &Term) -> Formula {
        match (left, right) {
            (Term::Number(left), Term::Number(right)) => Formula::truth(left < right),
            _ if left == right => Formula::FALSE,
            _ => Formula::Literal(Literal::less(left, right)),
        }
    }

    /// Builds `left ≤ right`.
    pub(crate) fn at_most(left: &Term, right: &Term) -> Formula {
        !Formula::less(right, left)
    }

    /// Builds the test whether `term` is an integer, or its truth value if the outermost symbol decides it.
    pub(crate) fn integer(term: &Term) -> Formula {
        match term.constructor() {
            Some(_) => Formula::FALSE,
            None if term.is_numeric() => Formula::TRUE,
            None => Formula::Literal(Literal::integer(term)),
        }
    }

    /// Builds a literal, simplified as by [`Formula::equal`], [`Formula::less`] and [`Formula::integer`].
    pub(crate) fn literal(literal: Literal) -> Formula {
        let atom = match (&literal.atom.predicate, &literal.atom.arguments[..]) {
            (Predicate::Equal, [left, right]) => Formula::equal(left, right),
            (Predicate::Less, [left, right]) => Formula::less(left, right),
            (Predicate::Integer, [term]) => Formula::integer(term),
            _ => return Formula::Literal(literal),
        };
        atom.with_sign(literal.positive)
    }

    /// Builds a flat conjunction without truth values. It stops reading `parts` at the first `⊥`.
    pub(crate) fn and(parts: impl IntoIterator<Item = Formula>) -> Formula {
        use Formula::*;
        let mut conjunction = Formula::TRUE;
        for part in parts {
            conjunction = match (conjunction, part) {
                // The empty disjunction is `⊥`, and the empty conjunction is `⊤`.
                (_, Or(disjuncts)) if disjuncts.is_empty() => return Formula::FALSE,
                (And(conjuncts), only) | (only, And(conjuncts)) if conjuncts.is_empty() => only,
                (left, And(right)) => And(append(left.conjuncts(), right)),
                (And(left), right) => And(append(left, [right])),
                (left, right) => And(vec![left, right]),
            }
        }
        conjunction
    }

    /// Builds a flat disjunction without truth values. It stops reading `parts` at the first `⊤`.
    pub(crate) fn or(parts: impl IntoIterator<Item = Formula>) -> Formula {
        use Formula::*;
        let mut disjunction = Formula::FALSE;
        for part in parts {
            disjunction = match (disjunction, part) {
                // The empty conjunction is `⊤`, and the empty disjunction is `⊥`.
                (_, And(conjuncts)) if conjuncts.is_empty() => return Formula::TRUE,
                (Or(disjuncts), only) | (only, Or(disjuncts)) if disjuncts.is_empty() => only,
                (left, Or(right)) => Or(append(left.disjuncts(), right)),
                (Or(left), right) => Or(append(left, [right])),
                (left, right) => Or(vec![left, right]),
            }
        }
        disjunction
    }

    /// Returns the formula if `positive` is true, and otherwise its negation.
    pub(crate) fn with_sign(self, positive: bool) -> Formula {
        if positive { self } else { !self }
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

    /// Quantifies those of `variables` that occur in `body`.
    pub(crate) fn quantified(quantifier: Quantifier, mut variables: Vec<Symbol>, body: Formula) -> Formula {
        variables.retain(|variable| body.mentions(variable));
        if variables.is_empty() { body } else { Formula::Quantified(quantifier, variables, body.into()) }
    }

    /// Quantifies all free variables universally.
    pub(crate) fn universal_closure(self) -> Formula {
        let free = Vec::from_iter(self.free_variables());
        if free.is_empty() { self } else { Formula::Quantified(Quantifier::Forall, free, self.into()) }
    }

    pub(crate) fn as_literal(&self) -> Option<&Literal> {
        if let Formula::Literal(literal) = self { Some(literal) } else { None }
    }

    /// Whether the formula is a conjunction or a disjunction. The truth values are the empty ones.
    pub(crate) fn is_junction(&self) -> bool {
        matches!(self, Formula::And(_) | Formula::Or(_))
    }

    /// Whether the formula starts with `∃`.
    pub(crate) fn is_existential(&self) -> bool {
        matches!(self, Formula::Quantified(Quantifier::Exists, ..))
    }

    /// Returns the immediate subformulas: the members of a junction, or the body of a quantifier.
    pub(crate) fn parts(&self) -> &[Formula] {
        match self {
            Formula::Literal(_) => &[],
            Formula::And(parts) | Formula::Or(parts) => parts,
            Formula::Quantified(.., body) => std::slice::from_ref(body),
        }
    }

    /// Builds a formula with the same outermost connective or quantifier, and with `parts` as its immediate
    /// subformulas. A literal has none, and is returned as it is.
    pub(crate) fn with_parts(&self, parts: impl IntoIterator<Item = Formula>) -> Formula {
        match self {
            Formula::Literal(_) => self.clone(),
            Formula::And(_) => Formula::and(parts),
            Formula::Or(_) => Formula::or(parts),
            Formula::Quantified(quantifier, variables, _) => {
                Formula::quantified(*quantifier, variables.clone(), Formula::and(parts))
            }
        }
    }

    /// Applies `change` to each immediate subformula, and builds the formula again from the results.
    pub(crate) fn map_parts(self, mut change: impl FnMut(Formula) -> Formula) -> Formula {
        match self {
            Formula::Literal(_) => self,
            Formula::And(parts) => Formula::and(parts.into_iter().map(change)),
            Formula::Or(parts) => Formula::or(parts.into_iter().map(change)),
            Formula::Quantified(quantifier, variables, body) => {
                Formula::quantified(quantifier, variables, change(*body))
            }
        }
    }

    /// Returns the members of a conjunction. Any other formula is its own only conjunct.
    pub(crate) fn conjuncts(self) -> Vec<Formula> {
        if let Formula::And(parts) = self { parts } else { vec![self] }
    }

    /// Returns the members of a disjunction. Any other formula is its own only disjunct.
    pub(crate) fn disjuncts(self) -> Vec<Formula> {
        if let Formula::Or(parts) = self { parts } else { vec![self] }
    }

    /// Returns the conjuncts that pass `test`, and those that do not.
    pub(crate) fn partition_conjuncts(self, test: impl Fn(&Formula) -> bool) -> (Vec<Formula>, Vec<Formula>) {
        self.conjuncts().into_iter().partition(test)
    }

    /// Whether some literal passes `test`.
    pub(crate) fn any_literal(&self, test: &mut impl FnMut(&Literal) -> bool) -> bool {
        match self {
            Formula::Literal(literal) => test(literal),
            _ => self.parts().iter().any(|part| part.any_literal(test)),
        }
    }

    /// Whether some term or subterm passes `test`.
    pub(crate) fn any_term(&self, mut test: impl FnMut(&Term) -> bool) -> bool {
        self.any_literal(&mut |literal| literal.atom.arguments.iter().any(|term| term.any_subterm(&mut test)))
    }

    /// Returns the terms and subterms that pass `test`, from left to right.
    pub(crate) fn find_terms(&self, test: impl Fn(&Term) -> bool) -> Set<Term> {
        let mut terms = Set::default();
        self.any_term(|term| {
            if test(term) {
                terms.insert(term.clone());
            }
            false
        });
        terms
    }

    /// Calls `visit` with each literal, from left to right.
    pub(crate) fn for_each_literal(&self, mut visit: impl FnMut(&Literal)) {
        self.any_literal(&mut |literal| {
            visit(literal);
            false
        });
    }

    /// Returns each free predicate with each sign that it occurs with, where `true` is positive.
    pub(crate) fn signed_predicates(&self) -> Set<(Symbol, bool)> {
        let mut predicates = Set::default();
        self.for_each_literal(|literal| {
            if let Some(symbol) = literal.free_predicate() {
                predicates.insert((symbol.clone(), literal.positive));
            }
        });
        predicates
    }

    /// Returns the number of literals.
    pub(crate) fn size(&self) -> usize {
        let mut size = 0;
        self.for_each_literal(|_| size += 1);
        size
    }

    /// Whether `variable` occurs in some literal, free or bound.
    pub(crate) fn mentions(&self, variable: &Symbol) -> bool {
        self.any_term(|term| term.as_variable() == Some(variable))
    }

    /// Returns the free variables, in the order of their first occurrences.
    pub(crate) fn free_variables(&self) -> Set<Symbol> {
        let mut variables = Set::default();
        self.collect_free_variables(&mut variables);
        variables
    }

    fn collect_free_variables(&self, variables: &mut Set<Symbol>) {
        match self {
            Formula::Literal(literal) => {
                for term in &literal.atom.arguments {
                    term.collect_variables(variables);
                }
            }
            Formula::Quantified(_, bound, body) => {
                let free_in_body = body.free_variables().into_iter();
                variables.extend(free_in_body.filter(|variable| !bound.contains(variable)));
            }
            _ => {
                for part in self.parts() {
                    part.collect_free_variables(variables);
                }
            }
        }
    }

    /// Replaces each literal by the formula that `change` returns for it.
    pub(crate) fn map_literals(&self, change: &mut impl FnMut(&Literal) -> Formula) -> Formula {
        match self {
            Formula::Literal(literal) => change(literal),
            _ => self.with_parts(self.parts().iter().map(|part| part.map_literals(change))),
        }
    }

    /// Replaces each outermost term for which `replacement` returns a term, and simplifies the literals.
    pub(crate) fn replace(&self, replacement: &mut impl FnMut(&Term) -> Option<Term>) -> Formula {
        self.map_literals(&mut |literal| Formula::literal(literal.replace(replacement)))
    }

    /// Replaces each of the `old` terms by the term at the same index of `new`, all at once.
    pub(crate) fn replace_terms(&self, old: &[Term], new: &[Term]) -> Formula {
        self.replace(&mut |term| {
            let index = old.iter().position(|candidate| candidate == term)?;
            Some(new[index].clone())
        })
    }

    /// Replaces each of `variables` by the term at the same index of `terms`, all at once.
    ///
    /// Nothing is renamed, so the formula must bind none of `variables` and no variable of `terms`.
    pub(crate) fn substitute(&self, variables: &[Symbol], terms: &[Term]) -> Formula {
        self.replace(&mut substitution(variables, terms))
    }
}

fn append(mut parts: Vec<Formula>, more: impl IntoIterator<Item = Formula>) -> Vec<Formula> {
    parts.extend(more);
    parts
}

impl Not for Formula {
    type Output = Formula;

    /// Negates the formula, and moves the negation in to the literals.
    fn not(self) -> Formula {
        use Quantifier::*;
        let negate_all = |parts: Vec<Formula>| parts.into_iter().map(Formula::not).collect();
        match self {
            Formula::Literal(literal) => Formula::Literal(!literal),
            Formula::And(parts) => Formula::Or(negate_all(parts)),
            Formula::Or(parts) => Formula::And(negate_all(parts)),
            Formula::Quantified(quantifier, variables, body) => {
                let dual = if quantifier == Forall { Exists } else { Forall };
                Formula::Quantified(dual, variables, Box::new(!*body))
            }
        }
    }
}
