//! Checks the lemmas about equality, constructors and the order of terms.
//!
//! A lemma is read as an implication. Its *conclusion* is its last literal, and it *assumes* the complement
//! of each of its literals. So `a ≠ b ∨ f(a) = f(b)` assumes `a = b`, and concludes `f(a) = f(b)`.
//!
//! Trusted: a proof may use any clause that this module accepts.

use std::cmp::Ordering;

use super::{Lemma, linear};
use crate::logic::{Atom, Literal, Predicate, Term, Universe};

/// Whether `clause` follows the schema `lemma`, and that schema holds in `universe`.
///
/// The checker asks this of each clause that is no instance of the input. The match is on the clause's last
/// literal, its conclusion, and the complements of its literals serve as hypotheses. So `a ≠ b ∨ f(a) = f(b)`
/// passes as a congruence.
///
/// The *universe* says whether terms may denote anything, or are clingo's terms with their order.
pub(super) fn is_valid(lemma: &Lemma, clause: &[Literal], universe: Universe) -> bool {
    use Lemma::*;
    let Some(conclusion) = clause.last() else { return false };
    // A clause assumes a literal by having its complement.
    let assumes = |hypothesis: Literal| clause.contains(&!hypothesis);
    let assumes_equal = |left: &Term, right: &Term| left == right || assumes(Literal::equal(left, right));
    let assumes_all_equal = |left: &[Term], right: &[Term]| {
        left.len() == right.len() && left.iter().zip(right).all(|(left, right)| assumes_equal(left, right))
    };
    let assumed_atoms = || clause.iter().filter(|literal| !literal.positive).map(|literal| &literal.atom);
    let Literal { positive, atom } = conclusion;
    match (lemma, positive, &atom.predicate, &atom.arguments[..]) {
        (Congruence, true, Predicate::Equal, [Term::Apply(f, left), Term::Apply(g, right)]) => {
            f == g && assumes_all_equal(left, right)
        }
        (Congruence, true, predicate, arguments) => assumed_atoms().any(|premise| {
            premise.predicate == *predicate && assumes_all_equal(&premise.arguments, arguments)
        }),
        // The sides of an equation are stored in a fixed order, so the chain may start at either.
        (Transitivity, true, Predicate::Equal, [left, right]) => {
            end_of_chain(left, assumed_atoms()) == Some(right)
                || end_of_chain(right, assumed_atoms()) == Some(left)
        }
        // The clause has the complement of its last literal, so it is a tautology.
        (Cut, ..) => assumes(conclusion.clone()),
        (Evident, true, Predicate::Equal, [left, right]) if left == right => true,
        // The remaining schemas hold only of clingo's terms.
        _ if universe == Universe::Any => false,
        (Injectivity, ..) => assumed_atoms()
            .filter_map(Atom::as_equation)
            .filter_map(|[left, right]| argument_pairs(left, right))
            .flatten()
            .any(|(left, right)| Literal::equal(left, right) == *conclusion),
        // The first pair of arguments that is not assumed to be equal must be assumed to be in order.
        (Lexicographic, true, Predicate::Less, [left, right]) => argument_pairs(left, right)
            .and_then(|mut pairs| pairs.find(|(left, right)| !assumes_equal(left, right)))
            .is_some_and(|(left, right)| assumes(Literal::less(left, right))),
        (Evident, ..) => evident_truth(atom) == Some(*positive),
        (Acyclicity(cycle), ..) => {
            let contains = |(outer, inner): (&Term, &Term)| {
                outer.constructor().is_some()
                    && outer.arguments().iter().any(|argument| assumes_equal(argument, inner))
            };
            let successors = cycle.iter().cycle().skip(1);
            !cycle.is_empty() && cycle.iter().zip(successors).all(contains)
        }
        (Law(law, terms), ..) => law.clauses(terms).iter().any(|instance| instance == clause),
        (Linear(steps), ..) => linear::proves(steps, clause),
        _ => false,
    }
}

/// Follows `equations` from `start`, and returns the term that they lead to. Each equation must have the
/// term reached so far on one of its sides.
fn end_of_chain<'t>(start: &'t Term, mut equations: impl Iterator<Item = &'t Atom>) -> Option<&'t Term> {
    equations.try_fold(start, |reached, equation| match equation.as_equation()? {
        [from, to] | [to, from] if from == reached => Some(to),
        _ => None,
    })
}

/// Returns the corresponding arguments of two terms, if they have the same constructor and arity.
fn argument_pairs<'t>(left: &'t Term, right: &'t Term) -> Option<impl Iterator<Item = (&'t Term, &'t Term)>> {
    let is_same_function =
        left.constructor()? == right.constructor()? && left.arguments().len() == right.arguments().len();
    is_same_function.then(|| left.arguments().iter().zip(right.arguments()))
}

/// Returns the truth value of `atom`, if its constructors, operators and numbers decide it.
fn evident_truth(atom: &Atom) -> Option<bool> {
    match (&atom.predicate, &atom.arguments[..]) {
        (Predicate::Integer, [term]) if term.is_numeric() => Some(true),
        (Predicate::Integer, [term]) if term.constructor().is_some() => Some(false),
        (Predicate::Equal, [left, right]) => evident_order(left, right).map(Ordering::is_eq),
        (Predicate::Less, [left, right]) => evident_order(left, right).map(Ordering::is_lt),
        _ => None,
    }
}

/// Returns how two terms compare in clingo's order, if that does not depend on their free symbols. So
/// `f(1,s)` is less than `f(2,t)` for all `s` and `t`, but nothing is known of `f(s,1)` and `f(t,2)`.
fn evident_order(left: &Term, right: &Term) -> Option<Ordering> {
    use Ordering::*;
    // Under the same constructor, the first arguments that are not evidently equal decide, or leave it
    // unknown.
    if let Some(pairs) = argument_pairs(left, right) {
        let mut orders = pairs.map(|(left, right)| evident_order(left, right));
        return orders.find(|order| *order != Some(Equal)).unwrap_or(Some(Equal));
    }
    match (left.constructor(), right.constructor()) {
        _ if left == right => Some(Equal),
        (Some(f), Some(g)) => {
            Some(f.sort_key(left.arguments().len()).cmp(&g.sort_key(right.arguments().len())))
        }
        // `#inf` is the only constructed term below the integers.
        (Some(_), None) if right.is_numeric() => Some(if *left == Term::infimum() { Less } else { Greater }),
        (None, Some(_)) => evident_order(right, left).map(Ordering::reverse),
        _ => Some(left.as_number()?.cmp(&right.as_number()?)),
    }
}
