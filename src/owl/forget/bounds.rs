//! Finds where the statements force a class to be true, or to be false.
//!
//! `A ⊑ ∀r.P` forces `P` on all of `∃r⁻.A`, which is therefore a *lower bound* of `P`. A lower bound of `¬P` is
//! the complement of an upper bound of `P`, so one procedure serves for both: the literal that is forced is called
//! the *head*. `A ⊑ ∃r.P` forces `P` on no element in particular, and so gives no bound.

use crate::owl::dl::{Concept, Concepts, Shape, Statement};

/// What the statements with a class say about one of its two literals.
pub(super) struct Bounds {
    pub(super) head: Concept,
    /// The bound from each statement that gives one. It may have the class.
    pub(super) parts: Vec<Concept>,
    /// Whether the bounds say all that forces the head.
    pub(super) are_complete: bool,
}

impl Bounds {
    pub(super) fn of(head: Concept, statements: &[Statement], concepts: &Concepts) -> Bounds {
        let mut bounds = Bounds { head, parts: Vec::new(), are_complete: true };
        for statement in statements {
            match statement {
                Statement::Concept(concept) => bounds.collect(Concept::TOP, *concept, concepts),
                _ => {
                    bounds.are_complete &=
                        !statement.concepts().any(|concept| concepts.contains(concept, head))
                }
            }
        }
        bounds
    }

    /// Adds the bounds that follow from `context ⊑ concept`.
    fn collect(&mut self, context: Concept, concept: Concept, concepts: &Concepts) {
        let head = self.head;
        let has_head = |part: &Concept| concepts.contains(*part, head);
        match concepts.shape(concept) {
            _ if concept == head => self.parts.push(context),
            Shape::And(parts) => parts.iter().for_each(|part| self.collect(context, *part, concepts)),
            Shape::Or(parts) => {
                let (with, without): (Vec<Concept>, Vec<Concept>) =
                    parts.iter().partition(|part| has_head(part));
                match with[..] {
                    [only] => self.collect(concepts.and([context, !concepts.or(without)]), only, concepts),
                    _ => self.are_complete &= with.is_empty(),
                }
            }
            Shape::AllBut(0, role, filler) if has_head(&filler) => {
                self.collect(concepts.some(role.inverse(), context), filler, concepts);
            }
            _ => self.are_complete &= !has_head(&concept),
        }
    }

    pub(super) fn union(&self, concepts: &Concepts) -> Concept {
        concepts.or(self.parts.iter().copied())
    }

    /// Returns the bounds that do not have the class.
    pub(super) fn explicit_parts(&self, concepts: &Concepts) -> Vec<Concept> {
        self.parts.iter().copied().filter(|part| !self.is_recursive(*part, concepts)).collect()
    }

    pub(super) fn is_recursive(&self, bound: Concept, concepts: &Concepts) -> bool {
        concepts.any(bound, &mut |part, _| part == self.head || part == !self.head)
    }

    /// Returns what the statements still require if the head holds just of `bound`. The head itself becomes `⊤`.
    pub(super) fn residue(
        &self,
        bound: Concept,
        statements: &[Statement],
        concepts: &Concepts,
    ) -> Vec<Statement> {
        // The clauses `¬head ⊔ C` are joined, so that the bound is written once for all of them.
        let mut consequences = Vec::new();
        let mut residue = Vec::new();
        for statement in statements {
            let disjuncts =
                statement.as_concept().map(|concept| concepts.disjuncts(concept)).unwrap_or_default();
            if disjuncts.contains(&!self.head) {
                consequences.push(concepts.or(disjuncts.iter().copied().filter(|part| *part != !self.head)));
            } else {
                residue.push(statement.clone());
            }
        }
        residue.push(Statement::Concept(concepts.or([!self.head, concepts.and(consequences)])));
        let substitute = |concept| concepts.replace(concept, self.head, Concept::TOP, !bound);
        residue.iter().map(|statement| statement.map(substitute)).collect()
    }
}
