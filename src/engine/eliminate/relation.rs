//! A predicate, its occurrences, and putting a formula in its place.

use crate::base::Set;
use crate::logic::{Atom, Formula, Function, Literal, Predicate, Quantifier, Symbol, Term};

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Relation {
    pub(crate) symbol: Symbol,
    pub(crate) arity: usize,
}

impl Relation {
    pub(crate) fn of(atom: &Atom) -> Option<Relation> {
        let Predicate::Free(symbol) = &atom.predicate else { return None };
        Some(Relation { symbol: symbol.clone(), arity: atom.arguments.len() })
    }

    pub(crate) fn all_in(formula: &Formula) -> Set<Relation> {
        let mut found = Set::default();
        formula.for_each_literal(|literal| found.extend(Relation::of(&literal.atom)));
        found
    }

    pub(super) fn is_of(&self, Literal { atom, .. }: &Literal) -> bool {
        matches!(&atom.predicate, Predicate::Free(own) if *own == self.symbol)
            && atom.arguments.len() == self.arity
    }

    pub(crate) fn is_in(&self, formula: &Formula) -> bool {
        formula.any(&mut |literal| self.is_of(literal))
    }

    pub(crate) fn has_sign_in(&self, formula: &Formula, sign: bool) -> bool {
        formula.any(&mut |literal| literal.positive == sign && self.is_of(literal))
    }

    /// The constants that stand for the arguments in a definition.
    pub(super) fn arguments(&self) -> Vec<Term> {
        (1..=self.arity as u32)
            .map(|place| Term::constant(Function::Free(Symbol::numbered("#argument", place))))
            .collect()
    }

    /// Its atom with those arguments.
    pub(super) fn atom(&self) -> Formula {
        Formula::atom(self.symbol.clone(), self.arguments())
    }

    /// The sentence with definitions for the negative and the positive literals of this predicate.
    pub(super) fn replaced(&self, sentence: &Formula, definitions: [&Formula; 2]) -> Formula {
        let (definitions, arguments) =
            (definitions.map(|own| own.with_variables_called("#bound")), self.arguments());
        let replace = &mut |literal: &Literal| match self.is_of(literal) {
            true => definitions[usize::from(literal.positive)].replace(&mut |term| {
                arguments
                    .iter()
                    .position(|own| own == term)
                    .map(|place| literal.atom.arguments[place].clone())
            }),
            false => Formula::Literal(literal.clone()),
        };
        sentence.with_variables_called("X").map_literals(replace)
    }

    /// The sentence with the predicate defined so.
    pub(super) fn defined(&self, sentence: &Formula, definition: &Formula) -> Formula {
        self.replaced(sentence, [&!definition.clone(), definition])
    }

    pub(crate) fn renamed(&self, sentence: &Formula, new: &Relation) -> Formula {
        self.defined(sentence, &new.atom())
    }

    /// That the other holds wherever this one does.
    pub(crate) fn is_within(&self, other: &Relation) -> Formula {
        generalised(Quantifier::Forall, &self.arguments(), &self.atom().implies(other.atom()))
    }
}

/// The sentence with a variable for each of these ground terms, bound outermost.
pub(super) fn generalised(quantifier: Quantifier, terms: &[Term], sentence: &Formula) -> Formula {
    let (variables, body) = opened(terms, sentence);
    Formula::quantified(quantifier, variables, body)
}

pub(super) fn opened(terms: &[Term], sentence: &Formula) -> (Vec<Symbol>, Formula) {
    let variables: Vec<Symbol> =
        (0..terms.len() as u32).map(|place| Symbol::numbered("#outer", place)).collect();
    let variable = &mut |term: &Term| {
        terms.iter().position(|own| own == term).map(|place| Term::from(&variables[place]))
    };
    let body = sentence.with_variables_called("X").replace(variable);
    (variables, body)
}

/// Has the work done on a sentence with constants for the formula's free variables, and puts those back.
pub(crate) fn with_parameters(formula: &Formula, work: impl FnOnce(Formula) -> Formula) -> Formula {
    let variables: Vec<Symbol> = formula.free_variables().into_iter().collect();
    let parameter = |place| Term::constant(Function::Free(Symbol::numbered("#parameter", u32::MAX - place)));
    let constants: Vec<Term> = (0..variables.len() as u32).map(parameter).collect();
    let result = work(formula.with_variables_called("#bound").substitute(&variables, &constants));
    let variable = &mut |term: &Term| {
        constants.iter().position(|own| own == term).map(|place| Term::from(&variables[place]))
    };
    result.with_variables_called("#bound").replace(variable)
}
