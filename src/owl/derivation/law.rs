//! The laws that say why a step loses nothing, and what must be proved for that.
//!
//! Most laws give the forgotten symbol a value in each model of the new theory. The obligations then say that
//! the removed statements hold with that value.
//!
//! Trusted: that a result is complete rests on these obligations and side conditions.

use super::{GreatestRole, Locality, Preservation, Unravelling, least_role};
use crate::base::{Budget, Exhausted, Set};
use crate::owl::dl::{Concept, Role, Statement, StatementId, Symbol, Theory};

pub(crate) enum Law {
    /// The new statements say all that the removed ones did.
    Equivalence,
    /// The class takes the value of the concept. This covers definitions and Ackermann's lemma.
    ClassValue(Symbol, Concept),
    /// The property takes the value of the role.
    RoleValue(Symbol, Role),
    /// The property takes the least value that its inclusions force.
    LeastRole(Symbol),
    /// The property takes the greatest value that its restrictions allow.
    GreatestRole(Box<GreatestRole>),
    /// Several symbols take an extension with which all their statements hold.
    Locality(Locality),
    /// In a tree, an element has one predecessor, so `∃r.∀r⁻.C` is `C ⊓ ∃r.⊤`.
    SinglePredecessor,
    /// In a tree, each existential restriction has a successor of its own. So no element needs to be in both
    /// of these classes, if they occur positively only as whole fillers.
    SeparateWitnesses(Symbol, Symbol),
    /// What the removed statements said may be lost.
    Weakening,
    /// The new statements follow from the input, and a weakening may have lost them.
    Restoration,
}

impl Law {
    pub(crate) fn preserves(&self) -> Preservation {
        match self {
            Law::Equivalence
            | Law::ClassValue(..)
            | Law::RoleValue(..)
            | Law::LeastRole(_)
            | Law::Locality(_) => Preservation::Models,
            Law::GreatestRole(law) => law.preserves(),
            Law::SinglePredecessor | Law::SeparateWitnesses(..) => Preservation::Consequences,
            Law::Weakening | Law::Restoration => Preservation::Closest,
        }
    }

    /// Returns the symbols that the law gives a value.
    fn eliminated(&self) -> Vec<Symbol> {
        match self {
            Law::ClassValue(symbol, _) | Law::RoleValue(symbol, _) | Law::LeastRole(symbol) => vec![*symbol],
            Law::GreatestRole(law) => vec![law.property],
            Law::Locality(law) => law.symbols.iter().copied().collect(),
            _ => Vec::new(),
        }
    }

    /// Returns the symbols of which the new theory may say less than the old.
    pub(super) fn changed_symbols(&self) -> Vec<Symbol> {
        if let Law::SeparateWitnesses(one, other) = self { vec![*one, *other] } else { self.eliminated() }
    }

    /// Returns what the new theory must entail if these statements of `theory` are removed, or `None` if the
    /// law does not apply.
    pub(crate) fn obligations(
        &self,
        removed: &[StatementId],
        theory: &Theory,
        budget: &Budget,
    ) -> Result<Option<Vec<Statement>>, Exhausted> {
        let eliminated = self.eliminated();
        let affected: Set<StatementId> = eliminated.iter().flat_map(|symbol| theory.with(*symbol)).collect();
        if !eliminated.is_empty() && affected != Set::from_iter(removed.iter().copied()) {
            return Ok(None);
        }
        let concepts = &theory.concepts;
        let statements = Vec::from_iter(removed.iter().map(|id| theory.statement(*id)));
        let each =
            |change: &dyn Fn(&Statement) -> Statement| Some(statements.iter().copied().map(change).collect());
        let obligations = match *self {
            Law::Equivalence => each(&Statement::clone),
            Law::ClassValue(class, value) => each(&|statement| statement.with_class(class, value, concepts)),
            Law::RoleValue(property, value) => {
                each(&|statement| statement.with_role(property, value, concepts))
            }
            Law::LeastRole(property) => least_role::obligations(property, &statements, concepts),
            Law::GreatestRole(ref law) => law.obligations(&statements, theory),
            Law::Locality(ref law) => {
                statements.iter().all(|statement| law.satisfies(statement, concepts)).then(Vec::new)
            }
            Law::SinglePredecessor => Unravelling::of(theory, budget).and_then(|mut unravelling| {
                statements.iter().map(|statement| unravelling.without_predecessors(statement)).collect()
            }),
            Law::SeparateWitnesses(one, other) => {
                let has_separate_witnesses = |mut unravelling: Unravelling| {
                    one != other && unravelling.marks_witnesses(one) && unravelling.marks_witnesses(other)
                };
                let needs_both = |statement: &&Statement| {
                    let disjuncts =
                        statement.as_concept().map(|concept| concepts.disjuncts(concept)).unwrap_or_default();
                    [one, other].iter().all(|class| disjuncts.contains(&!concepts.class(*class)))
                };
                let applies = statements.iter().all(needs_both)
                    && Unravelling::of(theory, budget).is_some_and(has_separate_witnesses);
                applies.then(Vec::new)
            }
            Law::Weakening | Law::Restoration => Some(Vec::new()),
        };
        budget.check_time()?;
        Ok(obligations)
    }
}
