//! Writes pools out, as clingo does before it grounds.
//!
//! A pool in an element makes more elements, one in a condition makes more conditionals, and any
//! other makes more rules. One kind stays: before the colon of a conditional literal a pool means
//! some alternative in a body and all of them in a head, for each instance of the condition anew.

use std::borrow::Cow;
use std::fmt;

use itertools::Itertools;

use super::tree::*;
use super::walk::{Walk, has_term};

/// The most rules that one rule may become, and the most conditionals and elements in all of them.
const LIMIT: usize = 100_000;

/// A rule's pools have too many combinations to write out.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct TooManyRules;

impl fmt::Display for TooManyRules {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "the pools of this rule have more than {LIMIT} combinations")
    }
}

/// The rules that a rule stands for. Their parts keep the origins of those that they came from.
pub(crate) fn unpool(rule: &Rule) -> Result<Cow<'_, [Rule]>, TooManyRules> {
    if !has_pool(rule) {
        return Ok(Cow::Borrowed(std::slice::from_ref(rule)));
    }
    let Size { copies, parts } = size(rule);
    if copies.saturating_mul(parts.max(1)) > LIMIT {
        return Err(TooManyRules);
    }
    let mut rule = rule.clone();
    multiply_parts(&mut rule);
    let bodies = combinations(&rule.body, conjuncts);
    let rules = heads(&rule.head).into_iter().cartesian_product(bodies);
    Ok(rules.map(|(head, body)| Rule { head, body, origin: rule.origin }).collect())
}

pub(crate) fn has_pool(node: &(impl Walk + ?Sized)) -> bool {
    let mut found = false;
    node.literals(|literal| found |= matches!(literal.proposition, Proposition::Pool(_)));
    found || has_term(node, |term| matches!(term, Term::Pool(_)))
}

impl Literal {
    /// The literals without pools that this one offers.
    pub(crate) fn alternatives(&self) -> Vec<Literal> {
        let propositions = match &self.proposition {
            _ if !has_pool(self) => return vec![self.clone()],
            Proposition::Boolean(_) => vec![self.proposition.clone()],
            Proposition::Atom(_) | Proposition::Pool(_) => {
                self.atoms().iter().flat_map(atoms).map(Proposition::Atom).collect()
            }
            Proposition::Comparison(left, chain) => {
                pairs(terms(left), combinations(chain, guards), Proposition::Comparison)
            }
        };
        each(propositions, |proposition| Literal { proposition, ..*self })
    }
}

/// Each way to choose one alternative for every item.
fn combinations<T: Clone>(items: &[T], alternatives: impl Fn(&T) -> Vec<T>) -> Vec<Vec<T>> {
    items.iter().map(alternatives).multi_cartesian_product().collect()
}

fn optional<T: Clone>(item: &Option<T>, alternatives: impl Fn(&T) -> Vec<T>) -> Vec<Option<T>> {
    item.as_ref().map_or(vec![None], |item| each(alternatives(item), Some))
}

fn each<A, T>(items: Vec<A>, make: impl Fn(A) -> T) -> Vec<T> {
    items.into_iter().map(make).collect()
}

fn pairs<A: Clone, B: Clone, T>(left: Vec<A>, right: Vec<B>, make: impl Fn(A, B) -> T) -> Vec<T> {
    left.into_iter().cartesian_product(&right).map(|(left, right)| make(left, right.clone())).collect()
}

fn terms(term: &Term) -> Vec<Term> {
    if let Term::Pool(alternatives) = term {
        return alternatives.iter().flat_map(terms).collect();
    }
    each(term.children().map(terms).multi_cartesian_product().collect(), |mut children| {
        let mut last = || Box::new(children.pop().expect("an operator has its operands"));
        match term {
            Term::Function(name, _) => Term::Function(name.clone(), children),
            Term::Call(name, _) => Term::Call(name.clone(), children),
            Term::Unary(operator, _) => Term::Unary(*operator, last()),
            Term::Binary(operator, ..) => {
                let right = last();
                Term::Binary(*operator, last(), right)
            }
            Term::Interval(..) => {
                let high = last();
                Term::Interval(last(), high)
            }
            leaf => leaf.clone(),
        }
    })
}

fn atoms(atom: &Atom) -> Vec<Atom> {
    each(combinations(&atom.arguments, terms), |arguments| Atom { name: atom.name.clone(), arguments })
}

fn guards(guard: &Guard) -> Vec<Guard> {
    each(terms(&guard.term), |term| Guard { term, ..*guard })
}

fn conditions(condition: &[Literal]) -> Vec<Vec<Literal>> {
    combinations(condition, Literal::alternatives)
}

fn conditionals(conditional: &Conditional) -> Vec<Conditional> {
    let Conditional { literal, condition, origin } = conditional;
    each(conditions(condition), |condition| Conditional {
        literal: literal.clone(),
        condition,
        origin: *origin,
    })
}

fn elements(element: &Element) -> Vec<Element> {
    let literals = optional(&element.literal, Literal::alternatives);
    let fronts = pairs(combinations(&element.tuple, terms), literals, |tuple, literal| (tuple, literal));
    pairs(fronts, conditions(&element.condition), |(tuple, literal), condition| Element {
        tuple,
        literal,
        condition,
        origin: element.origin,
    })
}

/// Writes out the pools that make more parts of the same rule.
fn multiply_parts(rule: &mut Rule) {
    let in_aggregate = |aggregate: &mut Aggregate| {
        aggregate.elements = aggregate.elements.iter().flat_map(elements).collect();
    };
    let in_theory_atom = |atom: &mut TheoryAtom| {
        let elements = |TheoryElement { tuple, condition }: &TheoryElement| {
            each(conditions(condition), |condition| TheoryElement { tuple: tuple.clone(), condition })
        };
        atom.elements = atom.elements.iter().flat_map(elements).collect();
    };
    match &mut rule.head {
        Head::Disjunction(disjuncts) => *disjuncts = disjuncts.iter().flat_map(conditionals).collect(),
        Head::Aggregate(aggregate) => in_aggregate(aggregate),
        Head::Theory(atom) => in_theory_atom(atom),
        Head::Directive(_) => {}
    }
    for mut conjunct in std::mem::take(&mut rule.body) {
        match &mut conjunct {
            Conjunct::Literal(_) => {}
            Conjunct::Aggregate(_, aggregate) => in_aggregate(aggregate),
            Conjunct::Theory(_, atom) => in_theory_atom(atom),
            Conjunct::Conditional(conditional) => {
                rule.body.extend(each(conditionals(conditional), Conjunct::Conditional));
                continue;
            }
        }
        rule.body.push(conjunct);
    }
}

fn aggregates(aggregate: &Aggregate) -> Vec<Aggregate> {
    pairs(optional(&aggregate.left, guards), optional(&aggregate.right, guards), |left, right| Aggregate {
        left,
        right,
        ..aggregate.clone()
    })
}

fn theory_atoms(atom: &TheoryAtom) -> Vec<TheoryAtom> {
    each(terms(&atom.name), |name| TheoryAtom { name, ..atom.clone() })
}

fn disjuncts(disjunct: &Conditional) -> Vec<Conditional> {
    match disjunct.condition[..] {
        [] => each(disjunct.literal.alternatives(), Conditional::from),
        _ => vec![disjunct.clone()],
    }
}

fn heads(head: &Head) -> Vec<Head> {
    match head {
        Head::Disjunction(pooled) => each(combinations(pooled, disjuncts), Head::Disjunction),
        Head::Aggregate(aggregate) => {
            each(aggregates(aggregate), |aggregate| Head::Aggregate(aggregate.into()))
        }
        Head::Theory(atom) => each(theory_atoms(atom), |atom| Head::Theory(atom.into())),
        Head::Directive(directive) => {
            let atoms = optional(&directive.atom, Literal::alternatives);
            pairs(atoms, combinations(&directive.terms, terms), |atom, terms| {
                Head::Directive(Box::new(Directive { kind: directive.kind, atom, terms }))
            })
        }
    }
}

fn conjuncts(conjunct: &Conjunct) -> Vec<Conjunct> {
    match conjunct {
        Conjunct::Literal(literal) => each(literal.alternatives(), Conjunct::Literal),
        Conjunct::Conditional(_) => vec![conjunct.clone()],
        Conjunct::Aggregate(sign, pooled) => {
            each(aggregates(pooled), |aggregate| Conjunct::Aggregate(*sign, aggregate.into()))
        }
        Conjunct::Theory(sign, pooled) => {
            each(theory_atoms(pooled), |atom| Conjunct::Theory(*sign, atom.into()))
        }
    }
}

/// How many rules a rule becomes, and how many parts its pools add to each.
struct Size {
    copies: usize,
    parts: usize,
}

fn size(rule: &Rule) -> Size {
    let mut size = Size { copies: 1, parts: 0 };
    match &rule.head {
        Head::Disjunction(disjuncts) => disjuncts.iter().for_each(|disjunct| match disjunct.condition[..] {
            [] => size.multiply(&disjunct.literal),
            _ => size.add(disjunct),
        }),
        Head::Aggregate(aggregate) => size.of_aggregate(aggregate),
        Head::Theory(atom) => size.of_theory_atom(atom),
        Head::Directive(_) => size.multiply(&rule.head),
    }
    for conjunct in &rule.body {
        match conjunct {
            Conjunct::Literal(literal) => size.multiply(literal),
            Conjunct::Conditional(conditional) => size.add(conditional),
            Conjunct::Aggregate(_, aggregate) => size.of_aggregate(aggregate),
            Conjunct::Theory(_, atom) => size.of_theory_atom(atom),
        }
    }
    size
}

impl Size {
    fn multiply(&mut self, node: &(impl Walk + ?Sized)) {
        self.copies = self.copies.saturating_mul(count(node));
    }

    fn add(&mut self, node: &(impl Walk + ?Sized)) {
        self.parts = self.parts.saturating_add(count(node));
    }

    fn of_aggregate(&mut self, aggregate: &Aggregate) {
        aggregate.guards().for_each(|guard| self.multiply(guard));
        aggregate.elements.iter().for_each(|element| self.add(element));
    }

    fn of_theory_atom(&mut self, atom: &TheoryAtom) {
        self.multiply(&atom.name);
        atom.elements.iter().for_each(|element| self.add(&element.condition[..]));
    }
}

/// The number of ways to choose from all the pools of a node.
fn count(node: &(impl Walk + ?Sized)) -> usize {
    use super::walk::{Part, Scope};
    let mut total = 1usize;
    node.parts(Scope::Global, &mut |part, _| {
        total = total.saturating_mul(match part {
            Part::Term(term) => count_term(term),
            Part::Literal(literal) => match &literal.proposition {
                Proposition::Boolean(_) => 1,
                Proposition::Comparison(left, guards) => count_term(left).saturating_mul(count(&guards[..])),
                _ => literal
                    .atoms()
                    .iter()
                    .map(|atom| count(&atom.arguments[..]))
                    .fold(0, usize::saturating_add),
            },
        });
    });
    total
}

fn count_term(term: &Term) -> usize {
    match term {
        Term::Pool(alternatives) => alternatives.iter().map(count_term).fold(0, usize::saturating_add),
        _ => term.children().map(count_term).fold(1, usize::saturating_mul),
    }
}
