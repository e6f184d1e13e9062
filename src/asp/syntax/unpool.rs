//! Expands pools, as clingo does before it grounds.
//!
//! A pool in an element makes more elements, one in a condition makes more conditional literals, and any
//! other makes more rules:
//!
//! ```text
//! { p(1;2) } :- q(a;b).    becomes    { p(1); p(2) } :- q(a).  { p(1); p(2) } :- q(b).
//! ```
//!
//! One kind of pool stays. Before the colon of a conditional literal, a pool means some alternative in a
//! body and all of them in a head, for each instance of the condition anew.
//!
//! Trusted: the encoding and the evaluator see a rule only after this expansion.

use std::borrow::Cow;
use std::fmt;
use std::num::Saturating;

use itertools::Itertools;

use super::actions::{binary, directive, unary};
use super::tree::*;
use super::walk::{Part, Scope, Walk, has_term};

/// The most rules that one rule may become, and the most conditionals and elements in all of them.
const MAX_COMBINATIONS: usize = 100_000;

/// A rule's pools have too many combinations to expand.
#[derive(Debug, PartialEq)]
pub(crate) struct TooManyRules;

impl fmt::Display for TooManyRules {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "the pools of this rule have more than {MAX_COMBINATIONS} combinations")
    }
}

/// Returns the rules that a rule stands for. Their nodes keep the origins of those that they came from.
pub(crate) fn unpool(rule: &Rule) -> Result<Cow<'_, [Rule]>, TooManyRules> {
    if !has_pool(rule) {
        return Ok(Cow::Borrowed(std::slice::from_ref(rule)));
    }
    if expansion_size(rule) > MAX_COMBINATIONS {
        return Err(TooManyRules);
    }
    let mut rule = rule.clone();
    unpool_local_scopes(&mut rule);
    let bodies = combinations(&rule.body, unpool_conjunct);
    let rules = map_pairs(unpool_head(&rule.head), bodies, |head, body| Rule { head, body, ..rule });
    Ok(rules.into())
}

/// Returns whether the node has a pool of terms or of atoms.
pub(crate) fn has_pool(node: &(impl Walk + ?Sized)) -> bool {
    let mut has_pooled_atom = false;
    node.literals(|literal| has_pooled_atom |= matches!(literal.proposition, Proposition::Pool(_)));
    has_pooled_atom || has_term(node, |term| matches!(term, Term::Pool(_)))
}

/// Returns each way to choose one alternative for every item. The last item varies fastest.
fn combinations<'a, T: Clone + 'a>(
    items: impl IntoIterator<Item = &'a T>,
    alternatives: fn(&T) -> Vec<T>,
) -> Vec<Vec<T>> {
    items.into_iter().map(alternatives).multi_cartesian_product().collect()
}

/// Returns the alternatives for an item that may be missing.
fn optional<T>(item: &Option<T>, alternatives: fn(&T) -> Vec<T>) -> Vec<Option<T>> {
    item.as_ref().map_or(vec![None], |item| map(alternatives(item), Some))
}

fn map<A, T>(items: Vec<A>, make: impl Fn(A) -> T) -> Vec<T> {
    items.into_iter().map(make).collect()
}

/// Applies `make` to each pair of one item from `lefts` and one from `rights`.
fn map_pairs<A: Clone, B: Clone, T>(lefts: Vec<A>, rights: Vec<B>, make: impl Fn(A, B) -> T) -> Vec<T> {
    lefts.into_iter().cartesian_product(&rights).map(|(left, right)| make(left, right.clone())).collect()
}

/// Returns the terms without pools that a term stands for: `f(1)+3` and `f(2)+3` for `f(1;2)+3`.
fn unpool_term(term: &Term) -> Vec<Term> {
    if let Term::Pool(alternatives) = term {
        return alternatives.iter().flat_map(unpool_term).collect();
    }
    map(combinations(term.children(), unpool_term), |children| with_children(term, children))
}

/// Returns a term with the outermost symbol of `term`, and with these direct subterms.
fn with_children(term: &Term, mut children: Vec<Term>) -> Term {
    let mut next_child = || children.remove(0);
    match term {
        Term::Function(name, _) => Term::Function(name.clone(), children),
        Term::Call(name, _) => Term::Call(name.clone(), children),
        Term::Unary(operator, _) => unary(*operator, next_child()),
        Term::Binary(operator, ..) => binary(next_child(), *operator, next_child()),
        Term::Interval(..) => Term::Interval(next_child().into(), next_child().into()),
        leaf => leaf.clone(),
    }
}

fn unpool_atom(atom: &Atom) -> Vec<Atom> {
    map(combinations(&atom.arguments, unpool_term), |arguments| Atom { name: atom.name.clone(), arguments })
}

fn unpool_guard(guard: &Guard) -> Vec<Guard> {
    map(unpool_term(&guard.term), |term| Guard { term, ..*guard })
}

impl Literal {
    /// Returns the literals without pools that this one stands for: `not p(1)` and `not p(2)` for
    /// `not p(1;2)`.
    pub(crate) fn alternatives(&self) -> Vec<Literal> {
        if !has_pool(self) {
            return vec![self.clone()];
        }
        let propositions = match &self.proposition {
            Proposition::Comparison(left, guards) => {
                map_pairs(unpool_term(left), combinations(guards, unpool_guard), Proposition::Comparison)
            }
            _ => self.atoms().iter().flat_map(unpool_atom).map(Proposition::Atom).collect(),
        };
        map(propositions, |proposition| Literal { proposition, ..*self })
    }
}

fn unpool_condition(condition: &[Literal]) -> Vec<Vec<Literal>> {
    combinations(condition, Literal::alternatives)
}

/// Expands the pools of the condition. A pool before the colon stays.
fn unpool_conditional(conditional: &Conditional) -> Vec<Conditional> {
    map(unpool_condition(&conditional.condition), |condition| Conditional {
        literal: conditional.literal.clone(),
        condition,
        ..*conditional
    })
}

fn unpool_element(element: &Element) -> Vec<Element> {
    let tuples = combinations(&element.tuple, unpool_term);
    let literals = optional(&element.literal, Literal::alternatives);
    let conditions = unpool_condition(&element.condition);
    let choices = itertools::iproduct!(tuples, literals, conditions);
    choices.map(|(tuple, literal, condition)| Element { tuple, literal, condition, ..*element }).collect()
}

fn unpool_theory_element(TheoryElement { tuple, condition }: &TheoryElement) -> Vec<TheoryElement> {
    map(unpool_condition(condition), |condition| TheoryElement { tuple: tuple.clone(), condition })
}

/// Replaces each item of the list by all its alternatives.
fn expand_list<T>(items: &mut Vec<T>, alternatives: fn(&T) -> Vec<T>) {
    *items = items.iter().flat_map(alternatives).collect();
}

/// Expands the pools in elements and conditions, which make the rule longer but do not multiply it.
fn unpool_local_scopes(rule: &mut Rule) {
    match &mut rule.head {
        Head::Disjunction(disjuncts) => expand_list(disjuncts, unpool_conditional),
        Head::Aggregate(aggregate) => expand_list(&mut aggregate.elements, unpool_element),
        Head::Theory(atom) => expand_list(&mut atom.elements, unpool_theory_element),
        Head::Directive(_) => {}
    }
    for mut conjunct in std::mem::take(&mut rule.body) {
        match &mut conjunct {
            Conjunct::Literal(_) => {}
            Conjunct::Aggregate(_, aggregate) => expand_list(&mut aggregate.elements, unpool_element),
            Conjunct::Theory(_, atom) => expand_list(&mut atom.elements, unpool_theory_element),
            Conjunct::Conditional(conditional) => {
                rule.body.extend(map(unpool_conditional(conditional), Conjunct::Conditional));
                continue;
            }
        }
        rule.body.push(conjunct);
    }
}

/// Returns one aggregate for each choice from the pools in its guards.
fn unpool_guards(aggregate: &Aggregate) -> Vec<Aggregate> {
    let lefts = optional(&aggregate.left, unpool_guard);
    let rights = optional(&aggregate.right, unpool_guard);
    map_pairs(lefts, rights, |left, right| Aggregate { left, right, ..aggregate.clone() })
}

/// Returns one theory atom for each choice from the pools in its name, as in `&a(1;2) { … }`.
fn unpool_theory_name(atom: &TheoryAtom) -> Vec<TheoryAtom> {
    map(unpool_term(&atom.name), |name| TheoryAtom { name, ..atom.clone() })
}

fn unpool_disjunct(disjunct: &Conditional) -> Vec<Conditional> {
    if disjunct.condition.is_empty() {
        map(disjunct.literal.alternatives(), Conditional::from)
    } else {
        vec![disjunct.clone()]
    }
}

/// Returns the heads of the rules that this head makes. Its elements and conditions are already expanded.
fn unpool_head(head: &Head) -> Vec<Head> {
    match head {
        Head::Disjunction(disjuncts) => map(combinations(disjuncts, unpool_disjunct), Head::Disjunction),
        Head::Aggregate(pooled) => map(unpool_guards(pooled), |aggregate| Head::Aggregate(aggregate.into())),
        Head::Theory(pooled) => map(unpool_theory_name(pooled), |atom| Head::Theory(atom.into())),
        Head::Directive(pooled) => {
            let atoms = optional(&pooled.atom, Literal::alternatives);
            let term_lists = combinations(&pooled.terms, unpool_term);
            map_pairs(atoms, term_lists, |atom, terms| directive(pooled.kind, atom, terms))
        }
    }
}

/// Returns what the conjunct becomes in the different rules. Its elements and conditions are already
/// expanded.
fn unpool_conjunct(conjunct: &Conjunct) -> Vec<Conjunct> {
    match conjunct {
        Conjunct::Literal(literal) => map(literal.alternatives(), Conjunct::Literal),
        Conjunct::Conditional(_) => vec![conjunct.clone()],
        Conjunct::Aggregate(sign, pooled) => {
            map(unpool_guards(pooled), |aggregate| Conjunct::Aggregate(*sign, aggregate.into()))
        }
        Conjunct::Theory(sign, pooled) => {
            map(unpool_theory_name(pooled), |atom| Conjunct::Theory(*sign, atom.into()))
        }
    }
}

/// Counts what the expansion of a rule would make, without making it.
struct ExpansionSize {
    rules: Saturating<usize>,
    /// The number of elements and conditional literals in each of the rules.
    elements: Saturating<usize>,
}

/// Returns the number of rules in the expansion, or that of all their elements if that is larger. It lets
/// [`unpool`] refuse a huge expansion before making it. A pool in an element or a conditional literal adds
/// elements, and any other multiplies the rules.
fn expansion_size(rule: &Rule) -> usize {
    let mut size = ExpansionSize { rules: Saturating(1), elements: Saturating(0) };
    match &rule.head {
        Head::Disjunction(disjuncts) => {
            for disjunct in disjuncts {
                if disjunct.condition.is_empty() {
                    size.rules *= count_choices(disjunct);
                } else {
                    size.elements += count_choices(disjunct);
                }
            }
        }
        Head::Aggregate(aggregate) => size.count_aggregate(aggregate),
        Head::Theory(atom) => size.count_theory_atom(atom),
        Head::Directive(_) => size.rules *= count_choices(&rule.head),
    }
    for conjunct in &rule.body {
        match conjunct {
            Conjunct::Literal(_) => size.rules *= count_choices(conjunct),
            Conjunct::Conditional(_) => size.elements += count_choices(conjunct),
            Conjunct::Aggregate(_, aggregate) => size.count_aggregate(aggregate),
            Conjunct::Theory(_, atom) => size.count_theory_atom(atom),
        }
    }
    size.rules.max(size.rules * size.elements).0
}

impl ExpansionSize {
    fn count_aggregate(&mut self, aggregate: &Aggregate) {
        for guard in aggregate.guards() {
            self.rules *= count_choices(guard);
        }
        for element in &aggregate.elements {
            self.elements += count_choices(element);
        }
    }

    fn count_theory_atom(&mut self, atom: &TheoryAtom) {
        self.rules *= count_choices(&atom.name);
        for element in &atom.elements {
            self.elements += count_choices(&element.condition[..]);
        }
    }
}

/// Returns the number of ways to choose one alternative from each pool of the node.
fn count_choices(node: &(impl Walk + ?Sized)) -> Saturating<usize> {
    let mut product = Saturating(1);
    node.parts(Scope::Global, &mut |part, _| match part {
        Part::Term(term) => product *= count_term_choices(term),
        Part::Literal(Literal { proposition: Proposition::Pool(atoms), .. }) => {
            product *= atoms.iter().map(|atom| count_choices(&atom.arguments[..])).sum::<Saturating<_>>();
        }
        Part::Literal(literal) => literal.terms(|term, _| product *= count_term_choices(term)),
    });
    product
}

fn count_term_choices(term: &Term) -> Saturating<usize> {
    let counts = term.children().map(count_term_choices);
    if let Term::Pool(_) = term { counts.sum() } else { counts.product() }
}
