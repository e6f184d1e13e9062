//! Compares the hyper prover with brute force, on random clauses over a domain of three values.
//!
//! The predicate `d` holds of exactly those values. It guards the variables `X` and `Y`, and each of the free
//! constants `$a`, `$b` and `$c` equals one of the values.

use std::cmp::Ordering;
use std::iter::zip;

use fastrand::Rng;
use itertools::{Itertools, iproduct};

use super::hyper::TestProblem;
use crate::engine::prove::Reach;
use crate::logic::notation::{clause, term};
use crate::logic::{Atom, Function, Literal, Predicate, Term};

const DOMAINS: [[&str; 3]; 4] =
    [["0", "1", "2"], ["0-3", "2", "4"], ["1", "a", "f(1)"], ["#inf", "f(a)", "f(f(a))"]];

fn pick<T: Copy>(rng: &mut Rng, choices: &[T]) -> T {
    choices[rng.usize(..choices.len())]
}

/// Returns a random term over the leaves. For an operation, it adds a literal to `guards` for each operand,
/// which satisfies the clause if that operand is no integer.
fn random_term(rng: &mut Rng, leaves: &[&str], guards: &mut Vec<String>) -> String {
    let left = pick(rng, leaves);
    let right = pick(rng, leaves);
    match rng.u8(..10) {
        0 => format!("f({left})"),
        1 => format!("g({left},{right})"),
        2 | 3 => {
            guards.extend([left, right].map(|operand| format!("~int({operand})")));
            let shape = pick(rng, &["L+R", "L-R", "L*R", "2*L+1", "L/2", "L%2", "abs(L-R)"]);
            shape.replace('L', left).replace('R', right)
        }
        _ => left.into(),
    }
}

fn random_clause(rng: &mut Rng) -> String {
    let is_ground = rng.bool();
    let leaves: &[&str] = if is_ground { &["$a", "$b", "$c", "1"] } else { &["X", "X", "Y", "$a", "2"] };
    let mut literals = if is_ground { Vec::new() } else { vec!["~d(X) | ~d(Y)".into()] };
    for _ in 0..rng.u8(1..4) {
        let left = random_term(rng, leaves, &mut literals);
        let right = random_term(rng, leaves, &mut literals);
        let shape = pick(rng, &["p(L)", "p(L)", "q(L)", "r(L,R)", "L = R", "L < R", "int(L)"]);
        let sign = pick(rng, &["", "~"]);
        literals.push(format!("{sign}{shape}").replace('L', &left).replace('R', &right));
    }
    literals.join(" | ")
}

/// Returns the value of a ground term. An undefined operation is guarded, so any value will do for it.
fn evaluate(term: &Term) -> Term {
    let Term::Apply(function, arguments) = term else { return term.clone() };
    let arguments = arguments.iter().map(evaluate).collect_vec();
    match function {
        Function::Operator(operator) => {
            Term::Number(Term::operate(*operator, &arguments).number().unwrap_or(0))
        }
        _ => Term::Apply(function.clone(), arguments.into()),
    }
}

/// Compares two values in clingo's order: by their outermost symbols, and then by their arguments.
fn compare(left: &Term, right: &Term) -> Ordering {
    let outer_key = |value: &Term| match value.constructor().map(|outer| outer.place(value.arguments().len()))
    {
        Some((class, arity, name)) => (class, arity, name.0.to_owned(), None),
        None => (0, 0, String::new(), value.number()),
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
    let mut refuted = 0;
    for seed in 0..300 {
        let mut rng = Rng::with_seed(seed);
        let domain = pick(&mut rng, &DOMAINS);
        let clauses = (0..rng.u8(2..9)).map(|_| random_clause(&mut rng)).collect_vec();
        let facts = domain.map(|element| format!("d({element})"));
        let ranges =
            ["$a", "$b", "$c"].map(|name| domain.map(|element| format!("{name} = {element}")).join(" | "));
        let text = format!("{} |- absurd", facts.iter().chain(&ranges).chain(&clauses).join("; "));
        let is_proved = TestProblem::parse(&text).prove(Reach::Global).map(|used| used.is_some());
        assert_eq!(is_proved, Ok(!has_model(&clauses, domain)), "seed {seed}: {text}");
        refuted += usize::from(is_proved == Ok(true));
    }
    assert!((50..250).contains(&refuted), "{refuted} refuted: the problems are lopsided");
}
