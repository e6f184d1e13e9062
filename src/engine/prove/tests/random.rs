//! Compares the hyper prover with brute force, on random clauses over a domain of three values.
//!
//! The predicate `d` holds of exactly those values. It guards the variables `X` and `Y`, and each of the free
//! constants `$a`, `$b` and `$c` equals one of the values.

use std::cmp::Ordering;
use std::iter::zip;

use itertools::{Itertools, iproduct};
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::select;

use super::hyper::TestProblem;
use crate::engine::prove::SearchScope;
use crate::logic::notation::{clause, term};
use crate::logic::{Atom, Function, Literal, Predicate, Term};
use crate::support::generator::property::{Text, for_all, list, one_of, template, word};

const DOMAINS: [[&str; 3]; 4] =
    [["0", "1", "2"], ["0-3", "2", "4"], ["1", "a", "f(1)"], ["#inf", "f(a)", "f(f(a))"]];

/// Returns the strategy for a term over the leaves, with its guard. The guard of an operation has a disjunct
/// for each operand, which satisfies the clause if that operand is no integer.
fn guarded_terms(leaves: &[&'static str]) -> BoxedStrategy<(String, String)> {
    let leaf = word(leaves);
    let pattern = word(&["L+R", "L-R", "L*R", "2*L+1", "L/2", "L%2", "abs(L-R)"]);
    let operation = (pattern, [leaf.clone(), leaf.clone()]).prop_map(|(pattern, [left, right])| {
        (pattern.replace('L', &left).replace('R', &right), format!("~int({left}) | ~int({right}) | "))
    });
    one_of([
        (6, (leaf.clone(), word(&[""])).boxed()),
        (1, (template("f(@)", &[&leaf]), word(&[""])).boxed()),
        (1, (template("g(@,@)", &[&leaf, &leaf]), word(&[""])).boxed()),
        (2, operation.boxed()),
    ])
}

/// Returns the strategy for up to three literals over the leaves, each after the guards of its terms.
fn disjunctions(leaves: &[&'static str]) -> Text {
    let atom = word(&["p(L)", "p(L)", "q(L)", "r(L,R)", "L = R", "L < R", "int(L)"]);
    let parts = (template("@@", &[&word(&["", "~"]), &atom]), guarded_terms(leaves), guarded_terms(leaves));
    let literal = parts.prop_map(|(pattern, (left, left_guard), (right, right_guard))| {
        left_guard + &right_guard + &pattern.replace('L', &left).replace('R', &right)
    });
    list(&literal.boxed(), 1..=3, " | ")
}

fn clauses() -> Text {
    one_of([
        (1, disjunctions(&["$a", "$b", "$c", "1"])),
        (1, template("~d(X) | ~d(Y) | @", &[&disjunctions(&["X", "X", "Y", "$a", "2"])])),
    ])
}

/// Returns the value of a ground term. An undefined operation is guarded, so any value will do for it.
fn evaluate(term: &Term) -> Term {
    let Term::Apply(function, arguments) = term else { return term.clone() };
    let arguments = arguments.iter().map(evaluate).collect_vec();
    match function {
        Function::Operator(operator) => {
            Term::Number(Term::apply_operator(*operator, &arguments).as_number().unwrap_or(0))
        }
        _ => Term::Apply(function.clone(), arguments.into()),
    }
}

/// Compares two values in clingo's order: by their outermost symbols, and then by their arguments.
fn compare(left: &Term, right: &Term) -> Ordering {
    let outer_key =
        |value: &Term| match value.constructor().map(|outer| outer.sort_key(value.arguments().len())) {
            Some((class, arity, name)) => (class, arity, name.0.to_owned(), None),
            None => (0, 0, String::new(), value.as_number()),
        };
    let by_arguments = zip(left.arguments(), right.arguments()).map(|(left, right)| compare(left, right));
    by_arguments.fold(outer_key(left).cmp(&outer_key(right)), Ordering::then)
}

/// Returns the uninterpreted literals of the clause with these values for its leaves, or `None` if one of its
/// other literals is true.
fn ground_clause(clause: &[Literal], leaves: &[Term], values: [&Term; 5]) -> Option<Vec<Literal>> {
    let mut value_of = |term: &Term| Some(values[leaves.iter().position(|leaf| leaf == term)?].clone());
    let mut uninterpreted = Vec::new();
    for literal in clause {
        let Literal { positive, atom } = literal.replace(&mut value_of);
        let arguments = atom.arguments.iter().map(evaluate).collect_vec();
        let truth = match &atom.predicate {
            Predicate::Equal => arguments[0] == arguments[1],
            Predicate::Less => compare(&arguments[0], &arguments[1]).is_lt(),
            Predicate::Integer => arguments[0].is_numeric(),
            Predicate::Free(symbol) if symbol.name == "d" => true,
            _ => {
                uninterpreted.push(Literal { positive, atom: Atom::new(atom.predicate, arguments) });
                continue;
            }
        };
        if truth == positive {
            return None;
        }
    }
    Some(uninterpreted)
}

/// Decides ground clauses by making each literal of the shortest one true in turn.
fn is_satisfiable(clauses: &[Vec<Literal>]) -> bool {
    let Some(shortest) = clauses.iter().min_by_key(|clause| clause.len()) else { return true };
    shortest.iter().any(|chosen| {
        let mut remaining = clauses.iter().filter(|clause| !clause.contains(chosen)).cloned().collect_vec();
        for clause in &mut remaining {
            clause.retain(|literal| literal.atom != chosen.atom);
        }
        is_satisfiable(&remaining)
    })
}

/// Returns whether the clauses have a model for some values of the free constants.
fn has_model(clauses: &[String], domain: [&str; 3]) -> bool {
    let clauses = clauses.iter().map(|text| clause(text)).collect_vec();
    let domain = domain.map(term);
    let leaves = ["$a", "$b", "$c", "X", "Y"].map(term);
    iproduct!(&domain, &domain, &domain).any(|(a, b, c)| {
        let instances = iproduct!(&clauses, &domain, &domain)
            .filter_map(|(clause, x, y)| ground_clause(clause, &leaves, [a, b, c, x, y]));
        is_satisfiable(&instances.unique().collect_vec())
    })
}

#[test]
fn the_prover_agrees_with_brute_force() {
    let proved = for_all(300, (vec(clauses(), 2..9), select(&DOMAINS[..])), |(clauses, domain)| {
        let facts = domain.map(|element| format!("d({element})"));
        let ranges =
            ["$a", "$b", "$c"].map(|name| domain.map(|element| format!("{name} = {element}")).join(" | "));
        let text = format!("{} |- absurd", facts.iter().chain(&ranges).chain(&clauses).join("; "));
        let is_proved = TestProblem::parse(&text).prove(SearchScope::Global).map(|used| used.is_some());
        assert_eq!(is_proved, Ok(!has_model(&clauses, domain)), "{text}");
        is_proved == Ok(true)
    });
    let refuted = proved.iter().filter(|is_proved| **is_proved).count();
    assert!((1..5).contains(&(6 * refuted / proved.len())), "{refuted} refuted: the problems are lopsided");
}
