//! States a question on ontologies in first-order logic, for other provers, by the standard translation.
//!
//! A class is a unary predicate and a property a binary one. If there are data values, each quantifier is
//! restricted to `thing` or to `value`. Datatypes, facets and the built-in predicates of rules are left
//! uninterpreted, so a proof of the problem counts and a countermodel may not.
//!
//! Not trusted: no verdict rests on an exported problem.

mod axiom;
mod class;

use itertools::Itertools;
use smol_str::format_smolstr;

use super::names::local_name;
use super::syntax::{self as owl, Axiom, Construct, EntityKind, Expression};
use crate::answer::Problem;
use crate::base::{Map, Name, Set};
use crate::logic::{Formula, Function, Symbol, Term};

/// A problem whose symbols have names that TPTP can write as they are.
pub(crate) struct OwlProblem(pub(crate) Problem);

/// The two kinds of thing that a variable may range over.
#[derive(Clone, Copy, PartialEq)]
enum Sort {
    Object,
    Data,
}

#[derive(Default)]
struct Translator {
    symbols: Map<Expression, Symbol>,
    taken: Set<Name>,
    has_data: bool,
    /// Whether a key or a rule has asked which elements have names.
    needs_named: bool,
    variable_count: u32,
    /// The variables of rules, and those that stand for anonymous individuals.
    bound: Map<Expression, Symbol>,
}

/// Claims that the `axioms` entail the `goals`.
pub(crate) fn entailment<'a>(axioms: &[&'a Axiom], goals: impl Iterator<Item = &'a Axiom>) -> OwlProblem {
    let goals = goals.collect_vec();
    let mut translator = Translator::new(axioms.iter().chain(&goals).copied());
    let axioms = axioms.iter().map(|axiom| translator.axiom(axiom)).collect();
    let conjecture = Formula::and(goals.iter().map(|goal| translator.axiom(goal)));
    translator.finish(axioms, conjecture)
}

/// Claims that the sides are equivalent. What both have becomes the axioms of the problem.
pub(crate) fn equivalence(sides: [&[&Axiom]; 2]) -> OwlProblem {
    let mut translator = Translator::new(sides.concat().into_iter());
    let [left, right] = sides.map(|side| {
        side.iter().map(|axiom| Axiom::new(axiom.construct, axiom.arguments.clone())).collect::<Set<_>>()
    });
    let shared: Set<_> =
        left.intersection(&right).filter(|axiom| anonymous_individuals(axiom).is_empty()).collect();
    let axioms = shared.iter().map(|axiom| translator.axiom(axiom)).collect();
    let [left, right] = [&left, &right].map(|side| {
        let unshared = side.iter().filter(|axiom| !shared.contains(axiom)).collect_vec();
        let anonymous = unshared.iter().flat_map(|axiom| anonymous_individuals(axiom)).unique().collect_vec();
        let variables = anonymous.iter().map(|_| translator.variable()).collect_vec();
        translator.bound.extend(anonymous.into_iter().zip(variables.clone()));
        let guards =
            variables.iter().map(|variable| translator.guard(Sort::Object, &variable.into())).collect_vec();
        let body =
            Formula::and(guards.into_iter().chain(unshared.into_iter().map(|axiom| translator.axiom(axiom))));
        Formula::exists(variables, body)
    });
    translator.finish(axioms, left.iff(right))
}

fn anonymous_individuals(axiom: &Axiom) -> Vec<Expression> {
    super::unshared::anonymous_labels(axiom).into_iter().map(Expression::Anonymous).collect()
}

fn atom(name: &str, argument: &Term) -> Formula {
    Formula::atom(Symbol::named(name), vec![argument.clone()])
}

/// Returns the sort of a property's values.
fn range_sort(property: &Expression) -> Sort {
    match property {
        Expression::Entity(entity) if entity.kind == EntityKind::DataProperty => Sort::Data,
        _ => Sort::Object,
    }
}

fn all_different(terms: &[Term]) -> Formula {
    Formula::and(terms.iter().tuple_combinations().map(|(one, other)| !Formula::equal(one, other)))
}

impl Translator {
    fn new<'a>(mut axioms: impl Iterator<Item = &'a Axiom>) -> Translator {
        let is_data = |kind| matches!(kind, EntityKind::DataProperty | EntityKind::Datatype);
        let has_data = axioms.any(|axiom| {
            axiom.construct == Construct::DLSafeRule || axiom.any_entity(|entity| is_data(entity.kind))
        });
        let taken = ["thing", "value", "named"].into_iter().map_into().collect();
        Translator { has_data, taken, ..Translator::default() }
    }

    /// Adds what is known of the constants and the sorts.
    fn finish(self, mut axioms: Vec<Formula>, conjecture: Formula) -> OwlProblem {
        for (expression, symbol) in &self.symbols {
            let constant = &Term::constant(Function::Free(symbol.clone()));
            match expression {
                Expression::Literal(_) => axioms.push(self.guard(Sort::Data, constant)),
                Expression::Anonymous(_) => axioms.push(self.guard(Sort::Object, constant)),
                Expression::Entity(entity) if entity.kind == EntityKind::NamedIndividual => {
                    axioms.push(self.guard(Sort::Object, constant));
                    axioms.extend(self.needs_named.then(|| atom("named", constant)));
                }
                _ => {}
            }
        }
        let variable = Symbol::named("X");
        axioms.push(Formula::exists(vec![variable.clone()], self.guard(Sort::Object, &(&variable).into())));
        axioms.retain(|axiom| *axiom != Formula::TRUE);
        OwlProblem(Problem { axioms, conjecture })
    }

    /// Returns the symbol of an expression that is not translated further. It starts in lower case.
    fn symbol(&mut self, expression: &Expression) -> Symbol {
        if let Some(symbol) = self.symbols.get(expression) {
            return symbol.clone();
        }
        let text = match expression {
            Expression::Entity(owl::Entity { iri, .. }) | Expression::Iri(iri) => local_name(iri),
            Expression::Anonymous(label) => label,
            Expression::Literal(literal) => &literal.text,
            _ => "restriction",
        };
        let word: String = text
            .chars()
            .take(40)
            .map(|letter| if letter.is_ascii_alphanumeric() { letter } else { '_' })
            .collect();
        let word = match word.split_at_checked(1) {
            Some(_) if word.bytes().take(2).all(|byte| byte.is_ascii_uppercase()) => word.to_lowercase(),
            Some((first, rest)) if word.as_bytes()[0].is_ascii_alphabetic() => first.to_lowercase() + rest,
            _ => format!("n{word}"),
        };
        let variants = (self.symbols.len()..).map(|number| format_smolstr!("{word}_{number}"));
        let name = [Name::from(&word)].into_iter().chain(variants).find(|name| !self.taken.contains(name));
        let name = name.unwrap_or_default();
        self.taken.insert(name.clone());
        self.symbols.entry(expression.clone()).or_insert(Symbol::named(name)).clone()
    }

    fn variable(&mut self) -> Symbol {
        self.variable_count += 1;
        Symbol::numbered("X", self.variable_count)
    }

    fn guard(&self, sort: Sort, term: &Term) -> Formula {
        if self.has_data {
            atom(if sort == Sort::Data { "value" } else { "thing" }, term)
        } else {
            Formula::TRUE
        }
    }

    /// Says that `body` holds of all terms of these sorts.
    fn for_all(&mut self, sorts: &[Sort], body: impl FnOnce(&mut Self, &[Term]) -> Formula) -> Formula {
        let variables = sorts.iter().map(|_| self.variable()).collect_vec();
        let terms = variables.iter().map(Term::from).collect_vec();
        let guards = Formula::and(sorts.iter().zip(&terms).map(|(sort, term)| self.guard(*sort, term)));
        Formula::forall(variables, guards.implies(body(self, &terms)))
    }

    /// Translates an individual, a literal or a variable of a rule.
    fn term(&mut self, expression: &Expression) -> Term {
        match self.bound.get(expression) {
            Some(variable) => variable.into(),
            None => Term::constant(Function::Free(self.symbol(expression))),
        }
    }

    fn terms(&mut self, expressions: &[Expression]) -> Vec<Term> {
        expressions.iter().map(|expression| self.term(expression)).collect()
    }
}
