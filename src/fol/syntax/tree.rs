//! The syntax tree of a TPTP problem, and the symbols and variables that occur in it.
//!
//! Trusted: the encoding and the evaluation of models both start from this tree.

use std::ops::Not;

use itertools::Itertools;

use super::lexer::unquoted;
use crate::base::{Name, Set, Span};
use crate::logic::{Quantifier, Signature};

/// A term. A name is kept as it is written, without quotes that it does not need.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Term {
    Variable(Name, Span),
    Apply(Name, Vec<Term>),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Formula {
    Truth(bool),
    /// A predicate with its arguments. In a second-order formula, the predicate may be a variable.
    Atom(Name, Vec<Term>),
    Equal([Term; 2]),
    Not(Box<Formula>),
    And(Vec<Formula>),
    Or(Vec<Formula>),
    Implies(Box<[Formula; 2]>),
    Iff(Box<[Formula; 2]>),
    Quantified(Quantifier, Vec<Name>, Box<Formula>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Role {
    /// Anything that is assumed: also a hypothesis, a definition or a lemma.
    Axiom,
    NegatedConjecture,
    Conjecture,
}

/// Which fixpoint of a recursive definition is meant.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum FixpointKind {
    Least,
    Greatest,
}

/// An annotated formula. Once it is parsed, it has no free variables.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Statement {
    pub(crate) is_clause: bool,
    pub(crate) name: Name,
    pub(crate) role: Role,
    pub(crate) formula: Formula,
    /// Whether it defines a least or a greatest fixpoint, if it defines one.
    pub(crate) extreme: Option<FixpointKind>,
    pub(crate) span: Span,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Include {
    pub(crate) path: String,
    /// The statements to take, if not all.
    pub(crate) names: Option<Vec<Name>>,
    pub(crate) span: Span,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Entry {
    Statement(Statement),
    Include(Include),
}

/// The symbols of some formulas. Equality counts as the predicate `=`.
#[derive(Clone, Debug, Default)]
pub(crate) struct Vocabulary {
    /// Each predicate with `true` if it occurs positively, and with `false` if it occurs negatively.
    pub(crate) predicates: Set<(Signature, bool)>,
    pub(crate) functions: Set<Signature>,
}

impl Include {
    pub(super) fn new(path: &str, names: Option<Vec<Name>>, span: Span) -> Include {
        Include { path: unquoted(path), names, span }
    }
}

impl Role {
    pub(crate) fn name(self) -> &'static str {
        match self {
            Role::Axiom => "axiom",
            Role::NegatedConjecture => "negated_conjecture",
            Role::Conjecture => "conjecture",
        }
    }
}

impl Not for Formula {
    type Output = Formula;

    fn not(self) -> Formula {
        Formula::Not(Box::new(self))
    }
}

impl Formula {
    /// Returns the conjunction of `parts`, which for one part is that part.
    pub(crate) fn conjunction(parts: Vec<Formula>) -> Formula {
        parts.into_iter().exactly_one().unwrap_or_else(|parts| Formula::And(parts.collect()))
    }

    /// Returns the immediate subformulas.
    pub(crate) fn parts(&self) -> &[Formula] {
        match self {
            Formula::Truth(_) | Formula::Atom(..) | Formula::Equal(_) => &[],
            Formula::Not(inner) | Formula::Quantified(_, _, inner) => std::slice::from_ref(inner),
            Formula::And(parts) | Formula::Or(parts) => parts,
            Formula::Implies(sides) | Formula::Iff(sides) => &**sides,
        }
    }

    /// Returns the arguments of an atom or the sides of an equation.
    fn terms(&self) -> &[Term] {
        match self {
            Formula::Atom(_, arguments) => arguments,
            Formula::Equal(sides) => sides,
            _ => &[],
        }
    }

    /// Returns the variable and the arity, if the formula is an atom with a variable for its predicate.
    pub(super) fn predicate_variable(&self) -> Option<(&Name, usize)> {
        let Formula::Atom(name, arguments) = self else { return None };
        name.starts_with(char::is_uppercase).then_some((name, arguments.len()))
    }

    pub(crate) fn is_second_order(&self) -> bool {
        self.predicate_variable().is_some() || self.parts().iter().any(Formula::is_second_order)
    }

    /// Returns the predicate, the variables and the body of `![X]: (p(X) <=> body)`, if the body has `p` only
    /// positively.
    ///
    /// The arguments of `p` must be distinct variables, and the body may have no other free ones. The body is
    /// then monotone in `p`, so the definition has a least and a greatest fixpoint.
    pub(crate) fn as_fixpoint(&self) -> Option<(Signature, Vec<&Name>, &Formula)> {
        let matrix = if let Formula::Quantified(Quantifier::Forall, _, body) = self { body } else { self };
        let Formula::Iff(sides) = matrix else { return None };
        let [Formula::Atom(name, arguments), body] = &**sides else { return None };
        let predicate = (name.clone(), arguments.len());
        let variables: Set<&Name> = arguments
            .iter()
            .filter_map(|argument| if let Term::Variable(name, _) = argument { Some(name) } else { None })
            .collect();
        let is_definition = variables.len() == arguments.len()
            && body.free_variables().iter().all(|(variable, _)| variables.contains(variable))
            && !Vocabulary::of(body).predicates.contains(&(predicate.clone(), false));
        is_definition.then(|| (predicate, variables.into_iter().collect(), body))
    }

    /// Returns each occurrence of a variable that no quantifier binds.
    pub(crate) fn free_variables(&self) -> Vec<(&Name, Span)> {
        fn collect<'t>(term: &'t Term, occurrences: &mut Vec<(&'t Name, Span)>) {
            match term {
                Term::Variable(name, span) => occurrences.push((name, *span)),
                Term::Apply(_, arguments) => {
                    arguments.iter().for_each(|argument| collect(argument, occurrences))
                }
            }
        }
        let mut occurrences: Vec<_> = self.parts().iter().flat_map(Formula::free_variables).collect();
        self.terms().iter().for_each(|term| collect(term, &mut occurrences));
        if let Formula::Quantified(_, bound, _) = self {
            occurrences.retain(|(name, _)| !bound.contains(name));
        }
        occurrences
    }
}

/// Whether the name is a number or an `"object"`. Those denote themselves, so no two of them are equal.
pub(crate) fn is_distinct_object(name: &str) -> bool {
    name.starts_with(|first: char| first.is_ascii_digit() || first == '-' || first == '"')
}

impl Vocabulary {
    pub(crate) fn of(formula: &Formula) -> Vocabulary {
        let mut vocabulary = Vocabulary::default();
        vocabulary.add(formula);
        vocabulary
    }

    pub(crate) fn add(&mut self, formula: &Formula) {
        self.add_with_signs(formula, &[true]);
    }

    /// Adds the symbols of a subformula that stands with these polarities. Within an equivalence, it has
    /// both.
    fn add_with_signs(&mut self, formula: &Formula, signs: &[bool]) {
        let flipped: Vec<bool> = signs.iter().map(|sign| !sign).collect();
        let mut add_predicate = |name: &str, arity| {
            self.predicates.extend(signs.iter().map(|sign| ((name.into(), arity), *sign)))
        };
        match formula {
            Formula::Atom(name, arguments) => add_predicate(name, arguments.len()),
            Formula::Equal(_) => add_predicate("=", 2),
            _ => {}
        }
        formula.terms().iter().for_each(|term| self.add_term(term));
        for (index, part) in formula.parts().iter().enumerate() {
            match (formula, index) {
                (Formula::Not(_), _) | (Formula::Implies(_), 0) => self.add_with_signs(part, &flipped),
                (Formula::Iff(_), _) => self.add_with_signs(part, &[true, false]),
                _ => self.add_with_signs(part, signs),
            }
        }
    }

    fn add_term(&mut self, term: &Term) {
        if let Term::Apply(name, arguments) = term {
            self.functions.insert((name.clone(), arguments.len()));
            arguments.iter().for_each(|argument| self.add_term(argument));
        }
    }
}
