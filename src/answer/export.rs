//! States a question about programs or queries as a problem for other provers.
//!
//! The problem is in plain first-order logic, with true axioms about clingo's terms. Those leave out
//! arithmetic, so a proof of the problem counts and a countermodel does not.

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
        axioms.extend(term_axioms(axioms.iter().chain([conjecture])));
        axioms.retain(|axiom| *axiom != Formula::TRUE);
        Problem { axioms: axioms.into_iter().unique().collect(), conjecture: conjecture.clone() }
    }
}

/// Gives short names to the encoding's own predicates, whose names start with `#` and can be very long.
///
/// For instance, the second of them that is met may become `#count2`.
#[derive(Default)]
pub(crate) struct Abbreviations(RefCell<Set<Name>>);

impl Abbreviations {
    /// Returns the short name, or `name` itself if it is that of a user's predicate.
    pub(crate) fn of(&self, name: &Name) -> Name {
        let Some((first_word, _)) = name.split_once(' ').filter(|_| name.starts_with('#')) else {
            return name.clone();
        };
        format!("{}{}", first_word.to_lowercase(), self.0.borrow_mut().insert_full(name.clone()).0 + 1).into()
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

/// Returns axioms for those of equality, order and "is an integer" that the formulas use.
///
/// Other provers do not know clingo's terms, so they must be told that `a` differs from `b`, that
/// `1 < 2 < a`, and that `1` is an integer. Only the numbers and constructors that occur get axioms.
fn term_axioms<'f>(formulas: impl Iterator<Item = &'f Formula>) -> Vec<Formula> {
    let mut predicates = Set::default();
    // Each number, constructor and operator that occurs, applied to variables.
    let mut patterns = Set::default();
    for formula in formulas {
        formula.for_each_literal(|literal| {
            predicates.insert(literal.atom.predicate.clone());
            for argument in &literal.atom.arguments {
                argument.any_subterm(&mut |term| {
                    if term.is_numeric() || term.constructor().is_some() {
                        patterns.insert(with_variables(term, "X"));
                    }
                    false
                });
            }
        });
    }
    // Operations are terms such as `X+Y`. Values are numbers and constructor terms such as `f(X)`.
    let (operations, mut values): (Vec<Term>, Vec<Term>) =
        patterns.into_iter().partition(|term| term.is_numeric() && term.as_number().is_none());
    // This is clingo's order, in which the integers come between `#inf` and all the rest.
    values.sort_by_cached_key(|term| {
        match term.constructor().map(|constructor| constructor.sort_key(term.arguments().len())) {
            Some((rank, arity, name)) => (2 * rank, arity as i64, to_bytes(name.0)),
            None => (1, term.as_number().unwrap_or(0), Vec::new()),
        }
    });
    let mut clauses: Vec<Vec<Literal>> = Vec::new();
    // Different values are unequal.
    if predicates.contains(&Predicate::Equal) || predicates.contains(&Predicate::Less) {
        clauses.extend(values.iter().enumerate().flat_map(|(index, term)| unique_name_axioms(term, index)));
    }
    // `<` is a strict total order, in which each value comes before the next.
    if predicates.contains(&Predicate::Less) {
        let [x, y, z] = ["X", "Y", "Z"].map(|name| Term::Variable(Symbol::named(name)));
        let less = Literal::less;
        clauses.extend([
            vec![!less(&x, &x)],
            vec![!less(&x, &y), !less(&y, &z), less(&x, &z)],
            vec![less(&x, &y), less(&y, &x), Literal::equal(&x, &y)],
        ]);
        clauses.extend(
            values.iter().tuple_windows().map(|(term, next)| vec![less(term, &with_variables(next, "Y"))]),
        );
    }
    // Numbers and operations are integers, and constructor terms are not.
    if predicates.contains(&Predicate::Integer) {
        for term in values.iter().chain(&operations) {
            clauses.push(vec![Literal { positive: term.is_numeric(), ..Literal::integer(term) }]);
        }
    }
    clauses
        .into_iter()
        .map(|clause| Formula::or(clause.into_iter().map(Formula::Literal)).universal_closure())
        .collect()
}

/// Returns the term with distinct variables of this name for its arguments.
fn with_variables(term: &Term, name: &str) -> Term {
    let Term::Apply(function, arguments) = term else { return term.clone() };
    let variables = (0..arguments.len() as u32).map(|index| Term::Variable(Symbol::numbered(name, index)));
    Term::Apply(function.clone(), variables.collect())
}

/// Returns clauses that say that the term's constructor is injective, and that no other constructor has its
/// values.
///
/// The second takes one clause, `#kind(term) = "index"`, since TPTP's distinct objects differ from each
/// other.
fn unique_name_axioms(term: &Term, index: usize) -> Vec<Vec<Literal>> {
    let kind = Term::Apply(Function::Free(Symbol::named("#kind")), [term.clone()].into());
    let object = Term::constant(Function::Free(Symbol::named(format!("\"{index}\""))));
    let copy = with_variables(term, "Y");
    let pairs = term.arguments().iter().zip(copy.arguments());
    let injectivity =
        pairs.map(|(left, right)| vec![!Literal::equal(term, &copy), Literal::equal(left, right)]);
    injectivity.chain([vec![Literal::equal(&kind, &object)]]).collect()
}
