//! Finds where the statements force a class to be true, or to be false.
//!
//! `A ⊑ ∀r.P` forces `P` on all of `∃r⁻.A`, which is therefore a *lower bound* of `P`. A lower bound of `¬P`
//! is the complement of an upper bound of `P`, so one procedure serves for both: the literal that is forced
//! is called the *head*. `A ⊑ ∃r.P` forces `P` on no element in particular, and so gives no bound.

use crate::base::Map;
use crate::owl::dl::{Concept, Concepts, Role, Shape, Statement};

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

    /// Returns the union of the bounds, in which `∃r⁻.A` and `∃r⁻.B` have become `∃r⁻.(A ⊔ B)`.
    pub(super) fn union(&self, concepts: &Concepts) -> Concept {
        let mut fillers: Map<Role, Vec<Concept>> = Map::default();
        let mut others = Vec::new();
        for &part in &self.parts {
            match concepts.shape(part) {
                Shape::AtLeast(1, role, filler) if role.is_inverse => {
                    fillers.entry(role).or_default().push(filler)
                }
                _ => others.push(part),
            }
        }
        let restrictions =
            fillers.into_iter().map(|(role, fillers)| concepts.some(role, concepts.or(fillers)));
        concepts.or(restrictions.chain(others))
    }

    /// Returns one statement with all the bounds, which must be complete, and as few others as possible.
    pub(super) fn joined(&self, statements: &[Statement], concepts: &Concepts) -> Vec<Statement> {
        let mut joined = join(statements, !self.head, concepts);
        joined.retain(|statement| !statement.concepts().any(|concept| concepts.contains(concept, self.head)));
        joined.push(Statement::Concept(concepts.or([!self.union(concepts), self.head])));
        joined
    }

    /// Returns the bounds that do not have the class.
    pub(super) fn explicit_parts(&self, concepts: &Concepts) -> Vec<Concept> {
        self.parts.iter().copied().filter(|part| !self.is_recursive(*part, concepts)).collect()
    }

    pub(super) fn is_recursive(&self, bound: Concept, concepts: &Concepts) -> bool {
        concepts.any(bound, &mut |part, _| part == self.head || part == !self.head)
    }

    /// Returns what the statements still require if the head holds just of `bound`. The head itself becomes
    /// `⊤`.
    pub(super) fn residue(
        &self,
        bound: Concept,
        statements: &[Statement],
        concepts: &Concepts,
    ) -> Vec<Statement> {
        let residue = join(statements, !self.head, concepts);
        let substitute = |concept| concepts.replace(concept, self.head, Concept::TOP, !bound);
        residue.iter().map(|statement| statement.map(substitute)).collect()
    }
}

/// Joins the clauses that have `literal` in the same disjuncts, so that what replaces it is written once for
/// them all. `A ⊑ ∃r.P` and `B ⊑ ∃r.P` become `A ⊔ B ⊑ ∃r.P`.
fn join(statements: &[Statement], literal: Concept, concepts: &Concepts) -> Vec<Statement> {
    let mut joined = Vec::new();
    let mut rests: Map<Concept, Vec<Concept>> = Map::default();
    for statement in statements {
        match statement.as_concept().filter(|clause| concepts.contains(*clause, literal)) {
            Some(clause) => {
                let (with, without): (Vec<Concept>, Vec<Concept>) =
                    concepts.disjuncts(clause).iter().partition(|part| concepts.contains(**part, literal));
                rests.entry(concepts.or(with)).or_default().push(concepts.or(without));
            }
            None => joined.push(statement.clone()),
        }
    }
    let clauses = rests.into_iter().map(|(shared, rests)| concepts.or([shared, concepts.and(rests)]));
    joined.extend(clauses.map(Statement::Concept));
    joined
}
