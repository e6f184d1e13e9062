//! Random problems over a finite domain, decided by brute force.

use std::cmp::Ordering;

use fastrand::Rng;
use itertools::{Itertools, iproduct};

use super::attempt;
use crate::engine::prove::hyper::Reach;
use crate::logic::notation::{clause, term};
use crate::logic::{Atom, Function, Literal, Predicate, Term};

const DOMAINS: [[&str; 3]; 4] =
    [["0", "1", "2"], ["0-3", "2", "4"], ["1", "a", "f(1)"], ["#inf", "f(a)", "f(f(a))"]];

fn pick<'t>(rng: &mut Rng, choices: &[&'t str]) -> &'t str {
    choices[rng.usize(..choices.len())]
}

/// A term, and a disjunct for each of its operands that holds if that is no integer.
fn random_term(rng: &mut Rng, leaves: &[&str], guards: &mut Vec<String>) -> String {
    let (left, right) = (pick(rng, leaves), pick(rng, leaves));
    match rng.u8(..10) {
        0 => format!("f({left})"),
        1 => format!("g({left},{right})"),
        2 | 3 => {
            guards.extend([left, right].map(|operand| format!("~int({operand})")));
            let shape = pick(rng, &["L+R", "L-R", "L*R", "2*L+1", "L/2", "L%2", "abs(L-R)"]);
            shape.replace('L', left).replace('R', right)
        }
        _ => left.to_owned(),
    }
}

fn random_clause(rng: &mut Rng) -> String {
    let leaves: &[&str] = if rng.bool() { &["$a", "$b", "$c", "1"] } else { &["X", "X", "Y", "$a", "2"] };
    let mut literals =
        if leaves.contains(&"X") { vec!["~d(X)".to_owned(), "~d(Y)".to_owned()] } else { Vec::new() };
    for _ in 0..rng.u8(1..4) {
        let [left, right] = [(); 2].map(|()| random_term(rng, leaves, &mut literals));
        let shape = pick(rng, &["p(L)", "p(L)", "q(L)", "r(L,R)", "L = R", "L < R", "int(L)"]);
        literals.push(format!("{}{}", pick(rng, &["", "~"]), shape.replace('L', &left).replace('R', &right)));
    }
    literals.join(" | ")
}

/// An operation that is undefined is guarded, so any value will do for it.
fn value(term: &Term) -> Term {
    let Term::Apply(function, arguments) = term else { return term.clone() };
    let arguments = arguments.iter().map(value).collect_vec();
    match function {
        Function::Operator(operator) => {
            Term::Number(Term::operate(*operator, &arguments).number().unwrap_or(0))
        }
        _ => Term::Apply(function.clone(), arguments.into()),
    }
}

fn order(left: &Term, right: &Term) -> Ordering {
    let place = |term: &Term| match term.constructor().map(|outer| outer.place(term.arguments().len())) {
        Some((kind, arity, name)) => (kind, arity, name.0.to_owned(), None),
        None => (0, 0, String::new(), term.number()),
    };
    let inner = left.arguments().iter().zip(right.arguments()).map(|(left, right)| order(left, right));
    inner.fold(place(left).cmp(&place(right)), Ordering::then)
}

/// The uninterpreted literals of the clause under these values, unless another is true.
fn residue(clause: &[Literal], values: &[(&Term, &Term)]) -> Option<Vec<Literal>> {
    let mut given =
        |term: &Term| values.iter().find(|(leaf, _)| *leaf == term).map(|(_, value)| (*value).clone());
    let mut rest = Vec::new();
    for Literal { positive, atom } in clause.iter().map(|literal| literal.replace(&mut given)) {
        let arguments = atom.arguments.iter().map(value).collect_vec();
        let truth = match &atom.predicate {
            Predicate::Equal => arguments[0] == arguments[1],
            Predicate::Less => order(&arguments[0], &arguments[1]).is_lt(),
            Predicate::Integer => arguments[0].is_numeric(),
            Predicate::Free(symbol) if symbol.name == "d" => true,
            _ => {
                rest.push(Literal { positive, atom: Atom::new(atom.predicate, arguments) });
                continue;
            }
        };
        if truth == positive {
            return None;
        }
    }
    Some(rest)
}

fn is_satisfiable(clauses: &[Vec<Literal>]) -> bool {
    let Some(shortest) = clauses.iter().min_by_key(|clause| clause.len()) else { return true };
    shortest.iter().any(|chosen| {
        let open = clauses.iter().filter(|clause| !clause.contains(chosen));
        let reduced = |clause: &Vec<Literal>| {
            clause.iter().filter(|other| other.atom != chosen.atom).cloned().collect()
        };
        is_satisfiable(&open.map(reduced).collect_vec())
    })
}

fn has_model(clauses: &[String], domain: [&str; 3]) -> bool {
    let clauses = clauses.iter().map(|text| clause(text)).collect_vec();
    let (domain, leaves) = (domain.map(term), ["$a", "$b", "$c", "X", "Y"].map(term));
    iproduct!(&domain, &domain, &domain).any(|(a, b, c)| {
        let instances = iproduct!(&clauses, &domain, &domain)
            .filter_map(|(clause, x, y)| residue(clause, &leaves.iter().zip([a, b, c, x, y]).collect_vec()));
        is_satisfiable(&instances.unique().collect_vec())
    })
}

#[test]
fn the_prover_agrees_with_brute_force() {
    let mut refuted = 0;
    for seed in 0..300 {
        let mut rng = Rng::with_seed(seed);
        let domain = DOMAINS[rng.usize(..DOMAINS.len())];
        let clauses = (0..rng.u8(2..9)).map(|_| random_clause(&mut rng)).collect_vec();
        let facts = domain.map(|element| format!("d({element})"));
        let ranges =
            ["$a", "$b", "$c"].map(|name| domain.map(|element| format!("{name} = {element}")).join(" | "));
        let text = format!("{} |- absurd", facts.iter().chain(&ranges).chain(&clauses).join("; "));
        let proved = attempt(&text, Reach::Global).map(|used| used.is_some());
        assert_eq!(proved, Ok(!has_model(&clauses, domain)), "seed {seed}: {text}");
        refuted += usize::from(proved == Ok(true));
    }
    assert!((50..250).contains(&refuted), "{refuted} refuted: the problems are lopsided");
}
