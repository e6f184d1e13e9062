//! The syntax tree of a problem.

use std::ops::Not;

use super::lexer::unquoted;
use crate::base::{Name, Set, Span};
use crate::logic::Quantifier;
pub(crate) use crate::logic::Signature;

/// A name is kept as it is written, without quotes that it does not need.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Term {
    Variable(Name, Span),
    Apply(Name, Vec<Term>),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Formula {
    Truth(bool),
    /// Its name may be a variable.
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

/// Which of the predicates that satisfy a definition is meant.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Extreme {
    Least,
    Greatest,
}

/// Once it is parsed, its formula has no free variables.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Statement {
    pub(crate) is_clause: bool,
    pub(crate) name: Name,
    pub(crate) role: Role,
    pub(crate) formula: Formula,
    /// For the definition of a fixpoint.
    pub(crate) extreme: Option<Extreme>,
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
    /// Each with whether it occurs positively.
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
    pub(crate) fn parts(&self) -> &[Formula] {
        match self {
            Formula::Truth(_) | Formula::Atom(..) | Formula::Equal(_) => &[],
            Formula::Not(inner) | Formula::Quantified(_, _, inner) => std::slice::from_ref(inner),
            Formula::And(parts) | Formula::Or(parts) => parts,
            Formula::Implies(sides) | Formula::Iff(sides) => &**sides,
        }
    }

    pub(crate) fn terms(&self) -> &[Term] {
        match self {
            Formula::Atom(_, arguments) => arguments,
            Formula::Equal(sides) => sides,
            _ => &[],
        }
    }

    /// The variable and the arity, if it is an atom with a variable for its predicate.
    pub(super) fn predicate_variable(&self) -> Option<(&Name, usize)> {
        let Formula::Atom(name, arguments) = self else { return None };
        name.starts_with(char::is_uppercase).then_some((name, arguments.len()))
    }

    pub(crate) fn is_second_order(&self) -> bool {
        self.predicate_variable().is_some() || self.parts().iter().any(Formula::is_second_order)
    }

    /// The predicate, the variables and the body of `![X]: (p(X) <=> body)`, if the body has `p` only positively.
    pub(crate) fn as_fixpoint(&self) -> Option<(Signature, Vec<&Name>, &Formula)> {
        let matrix = if let Formula::Quantified(Quantifier::Forall, _, body) = self { body } else { self };
        let Formula::Iff(sides) = matrix else { return None };
        let [Formula::Atom(name, arguments), body] = &**sides else { return None };
        let (predicate, mut vocabulary) = ((name.clone(), arguments.len()), Vocabulary::default());
        vocabulary.add(body, &[true]);
        let variables: Set<&Name> = arguments
            .iter()
            .filter_map(|own| if let Term::Variable(name, _) = own { Some(name) } else { None })
            .collect();
        let is_definition = variables.len() == arguments.len()
            && body.free_variables().iter().all(|(own, _)| variables.contains(own))
            && !vocabulary.predicates.contains(&(predicate.clone(), false));
        is_definition.then(|| (predicate, variables.into_iter().collect(), body))
    }

    /// Each occurrence of a variable that no quantifier binds.
    pub(crate) fn free_variables(&self) -> Vec<(&Name, Span)> {
        fn collect<'t>(term: &'t Term, found: &mut Vec<(&'t Name, Span)>) {
            match term {
                Term::Variable(name, span) => found.push((name, *span)),
                Term::Apply(_, arguments) => arguments.iter().for_each(|argument| collect(argument, found)),
            }
        }
        let mut found: Vec<_> = self.parts().iter().flat_map(Formula::free_variables).collect();
        self.terms().iter().for_each(|term| collect(term, &mut found));
        if let Formula::Quantified(_, bound, _) = self {
            found.retain(|(name, _)| !bound.contains(name));
        }
        found
    }
}

/// Numbers and `"objects"` denote themselves, so no two of them are equal.
pub(crate) fn is_distinct_object(name: &str) -> bool {
    name.starts_with(|first: char| first.is_ascii_digit() || first == '-' || first == '"')
}

impl Vocabulary {
    pub(crate) fn add(&mut self, formula: &Formula, signs: &[bool]) {
        let flipped: Vec<bool> = signs.iter().map(|sign| !sign).collect();
        let mut note = |name: &str, arity| {
            self.predicates.extend(signs.iter().map(|sign| ((name.into(), arity), *sign)))
        };
        match formula {
            Formula::Atom(name, arguments) => note(name, arguments.len()),
            Formula::Equal(_) => note("=", 2),
            _ => {}
        }
        formula.terms().iter().for_each(|term| self.add_term(term));
        for (place, part) in formula.parts().iter().enumerate() {
            match (formula, place) {
                (Formula::Not(_), _) | (Formula::Implies(_), 0) => self.add(part, &flipped),
                (Formula::Iff(_), _) => self.add(part, &[true, false]),
                _ => self.add(part, signs),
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
