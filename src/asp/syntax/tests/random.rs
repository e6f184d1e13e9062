//! Strategies for rules as text, safe or not. Each function is named after the construct that it draws.
//!
//! Every comparison that a grounder may assume holds when all variables are 1. So clingo never drops a rule
//! for having no instance before it has looked at the rule's safety.

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::Index;

use super::*;
use crate::support::generator::property::{Text, list, one_of, sample, template, word};

/// Patterns for arithmetic terms, each with its value when all variables are 1. An `@` stands for any
/// variable.
#[rustfmt::skip]
const NUMBERS: [(&str, i32); 24] = [
    ("@", 1), ("@", 1), ("@", 1), ("@", 1), ("@", 1), ("@", 1), ("0", 0), ("1", 1), ("1", 1), ("3", 3),
    ("-2", -2), ("@+1", 2), ("2*@", 2), ("-@", -1), ("3-@", 2), ("@+@", 2), ("@-@", 0), ("@*@", 1),
    ("0*@", 0), ("|@|", 1), ("(4/2)*(@-1)", 0), ("-(@+@+1)", -3), ("(0..@)", 1), ("(@..2)", 1),
];

const RELATIONS: [&str; 6] = ["=", "!=", "<", "<=", ">", ">="];

/// Returns the strategy for rules, without those that clingo grounds erratically.
pub(super) fn rule_texts() -> impl Strategy<Value = String> {
    rule().prop_filter("clingo confuses two variables", |text| {
        unpool(&parse_rule(text)).unwrap().iter().all(|rule| clashing_local_variable(rule).is_none())
    })
}

/// Draws so many rules, for a batch that goes to clingo.
pub(super) fn random_rules(count: u64) -> Vec<String> {
    let strategy = rule_texts();
    (0..count).map(|seed| sample(&strategy, seed)).collect()
}

/// Returns the safe rules among so many random ones. They have few answer sets, and none is recursive.
pub(super) fn safe_rules(count: u64) -> Vec<String> {
    let mut texts = random_rules(count);
    texts.retain(|text| !text.starts_with('#') && is_safe(&parse_rule(text)));
    texts
}

/// Replaces each `@` of the pattern by a variable.
fn with_variables(pattern: &'static str) -> Text {
    let variable = word(&["X", "X", "X", "X", "X", "X", "Y", "Y", "Y", "Z", "_"]);
    template(pattern, &vec![&variable; pattern.matches('@').count()])
}

/// An arithmetic term, with its value when all variables are 1.
type Number = (String, i32);

fn number() -> BoxedStrategy<Number> {
    one_of(NUMBERS.map(|(pattern, value)| (1, (with_variables(pattern), Just(value)).boxed())))
}

fn term() -> Text {
    let patterns = ["a", "f(@)", "(@,@)", "-f(@)", "(@;1)", "f(@;@,2)", "\"s\""];
    one_of([
        (2, with_variables("@")),
        (2, number().prop_map(|(text, _)| text).boxed()),
        (1, one_of(patterns.map(|pattern| (1, with_variables(pattern))))),
    ])
}

fn atom() -> Text {
    template("@(@)", &[&word(&["p", "p", "q", "q", "-p"]), &list(&term(), 1..=2, ",")])
}

/// Draws a chain of comparisons that all have this truth value when all variables are 1.
fn chain(truth: bool) -> Text {
    let link = (any::<Index>(), number());
    let links = prop_oneof![2 => vec(link.clone(), 1), 1 => vec(link, 2)];
    let write = move |((mut text, mut left), links): (Number, Vec<(Index, Number)>)| {
        for (relation, (term, right)) in links {
            let holds =
                [left == right, left != right, left < right, left <= right, left > right, left >= right];
            let fitting = RELATIONS.into_iter().zip(holds).filter(|&(_, holds)| holds == truth).collect_vec();
            text = format!("{text} {} {term}", relation.get(&fitting).0);
            left = right;
        }
        text
    };
    (number(), links).prop_map(write).boxed()
}

/// Draws from `plain`, or puts `not` before one from `negated`, or `not not` before one from
/// `doubly_negated`.
fn signed(plain: &Text, negated: &Text, doubly_negated: &Text) -> Text {
    one_of([
        (5, plain.clone()),
        (2, template("not @", &[negated])),
        (1, template("not not @", &[doubly_negated])),
    ])
}

fn literal() -> Text {
    let atom = atom();
    let true_chain = chain(true);
    one_of([
        (7, signed(&atom, &atom, &atom)),
        (4, signed(&true_chain, &chain(false), &true_chain)),
        (1, with_variables("(@,f(@)) = (1,f(@))")),
    ])
}

/// Gives the literal a predicate that no body uses, so that no rule is recursive.
fn with_head_predicate(literal: Text) -> Text {
    literal.prop_map(|text| text.replace(['p', 'q'], "h")).boxed()
}

fn head_literal() -> Text {
    let atom = atom();
    let derived = with_head_predicate(atom.clone()).prop_map(|text| text.replace('_', "X")).boxed();
    let false_chain = chain(false);
    one_of([(5, signed(&derived, &atom, &atom)), (1, signed(&false_chain, &chain(true), &false_chain))])
}

/// Mostly puts a condition after the element.
fn conditional(element: &Text) -> Text {
    let condition = one_of([(1, word(&[""])), (3, template(" : @", &[&list(&literal(), 1..=3, ", ")]))]);
    template("@@", &[element, &condition])
}

/// Draws an aggregate with up to two guards. The pattern has an `@` for its elements.
fn aggregate(pattern: &'static str, element: &Text) -> Text {
    let set = template(pattern, &[&list(&conditional(element), 1..=2, "; ")]);
    let bound = term();
    let relation = word(&RELATIONS);
    one_of([
        (1, set.clone()),
        (2, template("@ = @", &[&bound, &set])),
        (1, template("@ @ @", &[&set, &relation, &bound])),
        (1, template("@ @ @ @", &[&bound, &relation, &set, &bound])),
    ])
}

fn conjunct() -> Text {
    let literal = literal();
    let aggregate = one_of([(1, aggregate("{ @ }", &literal)), (1, aggregate("#sum { @ }", &term()))]);
    one_of([
        (4, with_variables("q(@,@)")),
        (7, literal.clone()),
        (1, template("@ : @", &[&literal, &list(&literal, 1..=2, ", ")])),
        (2, signed(&aggregate, &aggregate, &aggregate)),
    ])
}

fn rule() -> Text {
    let body = list(&conjunct(), 1..=4, "; ");
    let head = one_of([
        (3, word(&[""])),
        (2, head_literal()),
        (1, list(&conditional(&head_literal()), 1..=2, "; ")),
        (1, template("{ @ }", &[&conditional(&with_head_predicate(atom()))])),
        (1, aggregate("{ @ }", &with_head_predicate(literal()))),
    ]);
    one_of([
        (8, template("@ :- @.", &[&head, &body])),
        (1, template(":~ @. [@]", &[&body, &term()])),
        (1, template("@ @ : @.", &[&word(&["#external", "#project", "#show"]), &atom(), &body])),
    ])
}
