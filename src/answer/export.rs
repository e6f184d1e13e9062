//! A question about programs as a problem for other provers.
//!
//! It is in plain first-order logic, with true axioms about clingo's terms. Those leave out arithmetic, so a
//! proof of the problem counts and a countermodel does not.

use std::cell::RefCell;

use itertools::Itertools;

use crate::base::{Name, Set, to_bytes};
use crate::logic::{Formula, Function, Literal, Naming, Predicate, Symbol, Tag, Term};

/// A claim that the axioms entail the conjecture. [`Abbreviations`] names its symbols.
pub(crate) struct Problem {
    pub(crate) axioms: Vec<Formula>,
    pub(crate) conjecture: Formula,
}

impl Problem {
    /// Adds to `axioms` those about the terms that the problem has.
    pub(crate) fn new(mut axioms: Vec<Formula>, conjecture: &Formula) -> Problem {
        axioms.extend(about_terms(axioms.iter().chain([conjecture])));
        axioms.retain(|axiom| *axiom != Formula::TRUE);
        Problem { axioms: axioms.into_iter().unique().collect(), conjecture: conjecture.clone() }
    }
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
            Function::Free(_) => format!("free {function}/{arity}").into(),
            _ => format!("{function}/{arity}").into(),
        }
    }

    fn predicate(&self, predicate: &Predicate) -> Name {
        let Predicate::Free(Symbol { name, tag }) = predicate else {
            return format!("{predicate:?}").to_lowercase().into();
        };
        let name = self.of(name);
        let worlds = ["here", "there"];
        match *tag {
            Tag::Serial(number) => format!("{name} {number}"),
            Tag::Arity(arity) => format!("{name}/{arity}"),
            Tag::World(world) => format!("{name} {}", worlds[world as usize]),
            Tag::Primed(world) => format!("{name} {} copy", worlds[world as usize]),
        }
        .into()
    }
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
            (["X", "Y", "Z"].map(|name| Term::Variable(Symbol::named(name))), Literal::less);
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
        (0..arguments.len() as u32).map(|place| Term::Variable(Symbol::numbered(name, place))).collect(),
    )
}

/// A constructor is injective, and its terms are of a kind of their own.
fn uniqueness(term: &Term, place: usize) -> Vec<Vec<Literal>> {
    let free =
        |name: String, arguments: &[Term]| Term::Apply(Function::Free(Symbol::named(name)), arguments.into());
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
