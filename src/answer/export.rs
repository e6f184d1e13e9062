//! A question about programs as a problem for other provers.
//!
//! It is in plain first-order logic, with true axioms about clingo's terms. Those leave out arithmetic, so a
//! proof of the problem counts and a countermodel does not.

use std::cell::RefCell;

use itertools::Itertools;

use super::artifacts::Posed;
use crate::asp::encode::{Encoding, Matching, Tally, axioms_of};
use crate::base::{Name, Set, to_bytes};
use crate::fol::decode;
use crate::fol::decode::Naming;
use crate::fol::syntax::quoted;
use crate::logic::{Formula, Function, Literal, Predicate, Symbol, Term};

/// With more aggregates than this, their pairs are not compared.
const MOST_TALLIES: usize = 40;

/// What holds of these rules' predicates and aggregates in every program.
pub(crate) fn axioms_for(rules: &[&Encoding]) -> Vec<Formula> {
    let predicates = rules.iter().flat_map(|rule| &rule.predicates).unique().map(axioms_of);
    let tallies: Vec<&Tally> = rules.iter().flat_map(|rule| &rule.tallies).collect();
    let own = tallies.iter().flat_map(|tally| [tally.basic_axioms(), tally.meaning()]);
    let pairs = tallies
        .iter()
        .filter(|_| tallies.len() <= MOST_TALLIES)
        .tuple_combinations()
        .filter(|(one, other)| !one.is(other));
    let compared = pairs.map(|(one, other)| one.compared_with(other, Matching::SameOrder));
    predicates.chain(own).chain(compared).chain(rules.iter().map(|rule| rule.totality.clone())).collect()
}

pub(crate) fn posed(axioms: Vec<Formula>, conjecture: &Formula) -> Posed {
    posed_with(axioms, conjecture, &Abbreviations::default())
}

pub(crate) fn posed_with(mut axioms: Vec<Formula>, conjecture: &Formula, names: &dyn Naming) -> Posed {
    axioms.extend(about_terms(axioms.iter().chain([conjecture])));
    let axioms = axioms
        .iter()
        .filter(|axiom| **axiom != Formula::TRUE)
        .unique()
        .map(|axiom| decode::tree(axiom, names));
    Posed { axioms: axioms.collect(), conjecture: Some(decode::tree(conjecture, names)) }
}

/// The encoding names an aggregate by all that it says. Here it has its function and a number.
#[derive(Default)]
pub(crate) struct Abbreviations(RefCell<Set<Name>>);

impl Abbreviations {
    pub(crate) fn of(&self, name: &Name) -> Name {
        let Some((kind, _)) = name.split_once(' ').filter(|_| name.starts_with('#')) else {
            return name.clone();
        };
        format!("{}{}", kind.to_lowercase(), self.0.borrow_mut().insert_full(name.clone()).0 + 1).into()
    }
}

impl Naming for Abbreviations {
    fn function(&self, function: &Function, arity: usize) -> Name {
        match function {
            Function::Free(Symbol { name, .. }) if name.starts_with('"') => name.clone(),
            Function::Free(_) => in_ascii(&format!("free {function}/{arity}")),
            _ => in_ascii(&format!("{function}/{arity}")),
        }
    }

    fn predicate(&self, predicate: &Predicate) -> Name {
        match predicate {
            Predicate::Free(Symbol { name, index }) => {
                let world = ["here", "there"][*index as usize % 2];
                in_ascii(&format!("{} {world}{}", self.of(name), " copy".repeat(*index as usize / 2)))
            }
            _ => format!("{predicate:?}").to_lowercase().into(),
        }
    }
}

pub(crate) fn in_ascii(text: &str) -> Name {
    let plain = |letter: char| {
        if letter == ' ' || letter.is_ascii_graphic() {
            letter.to_string()
        } else {
            letter.escape_unicode().to_string()
        }
    };
    quoted(&text.chars().map(plain).collect::<String>())
}

/// The axioms for those of equality, order and integers that the formulas have.
fn about_terms<'f>(formulas: impl Iterator<Item = &'f Formula>) -> Vec<Formula> {
    let (mut predicates, mut kinds) = (Set::default(), Set::default());
    for formula in formulas {
        formula.for_each_literal(|literal| {
            predicates.insert(literal.atom.predicate.clone());
            for argument in &literal.atom.arguments {
                argument.any(&mut |term| {
                    kinds.extend(
                        (term.is_numeric() || term.constructor().is_some()).then(|| general(term, "X")),
                    );
                    false
                });
            }
        });
    }
    let (computed, mut values): (Vec<Term>, Vec<Term>) =
        kinds.into_iter().partition(|term| term.is_numeric() && term.number().is_none());
    values.sort_by_cached_key(|term| match term.constructor().map(|own| own.place(term.arguments().len())) {
        Some((kind, arity, name)) => (2 * kind, arity as i64, to_bytes(name.0)),
        None => (1, term.number().unwrap_or(0), Vec::new()),
    });
    let mut clauses: Vec<Vec<Literal>> = Vec::new();
    if predicates.contains(&Predicate::Equal) || predicates.contains(&Predicate::Less) {
        clauses.extend(values.iter().enumerate().flat_map(|(place, term)| uniqueness(term, place)));
    }
    if predicates.contains(&Predicate::Less) {
        let ([x, y, z], less) =
            (["X", "Y", "Z"].map(|name| Term::Variable(Symbol::new(name, 0))), Literal::less);
        clauses.extend([
            vec![!less(&x, &x)],
            vec![!less(&x, &y), !less(&y, &z), less(&x, &z)],
            vec![less(&x, &y), less(&y, &x), Literal::equal(&x, &y)],
        ]);
        clauses.extend(values.iter().tuple_windows().map(|(one, next)| vec![less(one, &general(next, "Y"))]));
    }
    if predicates.contains(&Predicate::Integer) {
        clauses.extend(
            values
                .iter()
                .chain(&computed)
                .map(|term| vec![Literal { positive: term.is_numeric(), ..Literal::integer(term) }]),
        );
    }
    clauses.into_iter().map(|clause| Formula::or(clause.into_iter().map(Formula::Literal)).closed()).collect()
}

/// The term with variables for its arguments.
fn general(term: &Term, name: &str) -> Term {
    let Term::Apply(function, arguments) = term else { return term.clone() };
    Term::Apply(
        function.clone(),
        (0..arguments.len() as u32).map(|place| Term::Variable(Symbol::new(name, place))).collect(),
    )
}

/// A constructor is injective, and its terms are of a kind of their own.
fn uniqueness(term: &Term, place: usize) -> Vec<Vec<Literal>> {
    let free = |name: String, arguments: &[Term]| {
        Term::Apply(Function::Free(Symbol::new(name, 0)), arguments.into())
    };
    let kind = Literal::equal(
        &free("#kind".to_owned(), std::slice::from_ref(term)),
        &free(format!("\"{place}\""), &[]),
    );
    let other = general(term, "Y");
    let injective = term
        .arguments()
        .iter()
        .zip(other.arguments())
        .map(|(own, their)| vec![!Literal::equal(term, &other), Literal::equal(own, their)]);
    injective.chain([vec![kind]]).collect()
}
