//! Reduces the entailment of a statement to concepts that have no instance.
//!
//! `r ∘ s ⊑ t` follows if `∃r.∃s.M ⊓ ∀t.¬M` has no instance, where `M` is a class that no statement has.
//!
//! Trusted: it states what is refuted, and which statements a refutation may use.

use std::iter::zip;

use super::Refutation;
use crate::base::{Exhausted, Set};
use crate::owl::dl::{Atom, Concept, Opaque, Statement, StatementId, Symbol, Theory};

/// The statements of a theory that a proof may use.
#[derive(Clone, Copy)]
pub(crate) enum Basis {
    Present,
    /// This many of the first, which are those of the input, whether they are still present or not.
    Input(usize),
}

/// A search for a refutation of a concept.
type Refute<'r> = dyn FnMut(Concept) -> Result<Option<Refutation>, Exhausted> + 'r;

impl Basis {
    pub(crate) fn admits(self, id: StatementId, theory: &Theory) -> bool {
        match self {
            Basis::Present => theory.is_present(id),
            Basis::Input(count) => id.index() < count,
        }
    }
}

/// Returns statements of the basis that entail the goal, if checked refutations show that.
pub(crate) fn entailing_statements(
    goal: &Statement,
    theory: &Theory,
    basis: Basis,
    refute: &mut Refute,
) -> Result<Option<Set<StatementId>>, Exhausted> {
    let concepts = &theory.concepts;
    let counterexample = match goal {
        _ if *goal == Statement::TRUE => return Ok(Some(Set::default())),
        _ if let Some(id) = theory.find(goal).filter(|id| basis.admits(*id, theory)) => {
            return Ok(Some(Set::from_iter([id])));
        }
        Statement::Concept(concept) => !*concept,
        Statement::Inclusion(chain, role) => {
            let marker = concepts.class(Symbol::MARKER_CLASS);
            concepts.and([!concepts.all_along(chain, !marker), concepts.all(*role, !marker)])
        }
        Statement::Disjoint(one, other) if !one.is_data => {
            let marker = concepts.atom(Atom::Nominal(Symbol::MARKER_INDIVIDUAL));
            concepts.and([concepts.some(*one, marker), concepts.some(*other, marker)])
        }
        Statement::Disjoint(..) => return Ok(None),
        Statement::Opaque(goal) => return by_stronger_rule(goal, theory, basis, refute),
    };
    let used = refute(counterexample)?.and_then(|refutation| refutation.check(counterexample, theory));
    Ok(used.filter(|used| used.iter().all(|id| basis.admits(*id, theory))))
}

/// Shows a rule or a key from one of the same form, whose body is no stronger and whose head is no weaker.
fn by_stronger_rule(
    goal: &Opaque,
    theory: &Theory,
    basis: Basis,
    refute: &mut Refute,
) -> Result<Option<Set<StatementId>>, Exhausted> {
    'rules: for &id in theory.ever_opaque().iter().filter(|id| basis.admits(**id, theory)) {
        let Statement::Opaque(rule) = theory.statement(id) else { continue };
        if rule.template != goal.template {
            continue;
        }
        let on_concepts = zip(&rule.concepts, &goal.concepts)
            .map(|((given, _), (wanted, _))| Statement::Concept(theory.concepts.or([!*given, *wanted])));
        let on_roles =
            zip(&rule.roles, &goal.roles).map(|(&(given, is_in_head), &(wanted, _))| match is_in_head {
                true => Statement::inclusion(&[given], wanted),
                false => Statement::inclusion(&[wanted], given),
            });
        let mut used = Set::from_iter([id]);
        for inclusion in on_roles.chain(on_concepts) {
            match entailing_statements(&inclusion, theory, basis, refute)? {
                Some(statements) => used.extend(statements),
                None => continue 'rules,
            }
        }
        return Ok(Some(used));
    }
    Ok(None)
}
