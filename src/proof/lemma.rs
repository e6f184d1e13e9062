//! Checks the lemmas about equality, constructors and their order.

use std::cmp::Ordering;

use super::linear;
use super::tableau::Lemma;
use crate::base::Bytewise;
use crate::logic::{Atom, Literal, Predicate, Term, Universe};

/// Whether the clause is a lemma of that kind.
pub(super) fn is_valid(kind: &Lemma, clause: &[Literal], universe: Universe) -> bool {
    let Some(conclusion) = clause.last() else { return false };
    let assumes = |hypothesis: Literal| clause.contains(&!hypothesis);
    let equal = |left: &Term, right: &Term| left == right || assumes(Literal::equal(left, right));
    let all_equal = |left: &[Term], right: &[Term]| {
        left.len() == right.len() && left.iter().zip(right).all(|(left, right)| equal(left, right))
    };
    let denied = || clause.iter().filter(|literal| !literal.positive).map(|literal| &literal.atom);
    match (kind, conclusion.positive, &conclusion.atom.predicate, &conclusion.atom.arguments[..]) {
        (Lemma::Congruence, true, Predicate::Equal, [Term::Apply(f, left), Term::Apply(g, right)]) => {
            f == g && all_equal(left, right)
        }
        (Lemma::Congruence, true, predicate, arguments) => {
            denied().any(|atom| atom.predicate == *predicate && all_equal(&atom.arguments, arguments))
        }
        (Lemma::Transitivity, true, Predicate::Equal, [left, right]) => {
            follow(left, denied()) == Some(right) || follow(right, denied()) == Some(left)
        }
        (Lemma::Cut, ..) => assumes(conclusion.clone()),
        (Lemma::Evident, true, Predicate::Equal, [left, right]) if left == right => true,
        _ if universe == Universe::Any => false,
        (Lemma::Injectivity, ..) => denied()
            .filter(|atom| atom.predicate == Predicate::Equal)
            .filter_map(|atom| paired(atom.arguments.first()?, atom.arguments.last()?))
            .flatten()
            .any(|(left, right)| Literal::equal(left, right) == *conclusion),
        (Lemma::Lexicographic, true, Predicate::Less, [left, right]) => paired(left, right)
            .and_then(|mut pairs| pairs.find(|(left, right)| !equal(left, right)))
            .is_some_and(|(left, right)| assumes(Literal::less(left, right))),
        (Lemma::Evident, sign, Predicate::Integer, [term]) => {
            if sign {
                term.is_numeric()
            } else {
                term.constructor().is_some()
            }
        }
        (Lemma::Evident, sign, Predicate::Equal, [left, right]) => {
            evident_order(left, right).is_some_and(|order| order.is_eq() == sign)
        }
        (Lemma::Evident, sign, Predicate::Less, [left, right]) => {
            evident_order(left, right).is_some_and(|order| order.is_lt() == sign)
        }
        (Lemma::Acyclicity(cycle), ..) => {
            let holds = |(outer, inner): (&Term, &Term)| {
                outer.constructor().is_some()
                    && outer.arguments().iter().any(|argument| equal(argument, inner))
            };
            !cycle.is_empty() && cycle.iter().zip(cycle.iter().cycle().skip(1)).all(holds)
        }
        (Lemma::Law(law, terms), ..) => law.clauses(terms).iter().any(|instance| instance == clause),
        (Lemma::Linear(cuts), ..) => linear::refutes(cuts, clause),
        _ => false,
    }
}

/// Where the equations lead from this term, if each goes on from the last.
fn follow<'t>(start: &'t Term, mut equations: impl Iterator<Item = &'t Atom>) -> Option<&'t Term> {
    equations.try_fold(start, |term, atom| match (&atom.predicate, &atom.arguments[..]) {
        (Predicate::Equal, [left, right]) if left == term => Some(right),
        (Predicate::Equal, [left, right]) if right == term => Some(left),
        _ => None,
    })
}

/// The arguments of two terms with one constructor, side by side.
fn paired<'t>(left: &'t Term, right: &'t Term) -> Option<impl Iterator<Item = (&'t Term, &'t Term)>> {
    let alike =
        left.constructor()? == right.constructor()? && left.arguments().len() == right.arguments().len();
    alike.then(|| left.arguments().iter().zip(right.arguments()))
}

/// How two terms compare whatever their free symbols mean, where their constructors tell.
fn evident_order(left: &Term, right: &Term) -> Option<Ordering> {
    let place = |term: &Term| {
        let (kind, arity, name) = term.constructor()?.place(term.arguments().len());
        Some((kind, arity, Bytewise(name.0.to_owned())))
    };
    let among_integers =
        |term: &Term| Some(if *term == Term::infimum() { Ordering::Less } else { Ordering::Greater });
    if let Some(pairs) = paired(left, right) {
        let mut orders = pairs.map(|(left, right)| evident_order(left, right));
        return orders.find(|order| *order != Some(Ordering::Equal)).unwrap_or(Some(Ordering::Equal));
    }
    match (place(left), place(right)) {
        _ if left == right => Some(Ordering::Equal),
        (Some(left), Some(right)) => Some(left.cmp(&right)),
        (Some(_), None) if right.is_numeric() => among_integers(left),
        (None, Some(_)) if left.is_numeric() => among_integers(right).map(Ordering::reverse),
        _ => Some(left.number()?.cmp(&right.number()?)),
    }
}
