//! Finds the statements that a node may violate, as absorption does in tableau reasoners.
//!
//! A node without classes and edges satisfies `¬A ⊔ B` and `∀r.¬A ⊔ B`. It can violate the first only once it
//! is in `A`, and the second only once it has an `r`-successor in `A`. Those are their *triggers*.

use smallvec::{SmallVec, smallvec};

use crate::base::{Map, Set};
use crate::owl::dl::{Atom, Concept, Concepts, Role, Shape, StatementId, Theory};

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Trigger {
    /// The node exists.
    Always,
    /// The node is in this class or nominal.
    Member(Concept),
    Successor(Role),
    /// A successor by the role is in this class or nominal.
    SuccessorIn(Role, Concept),
}

/// An index from triggers to statements.
#[derive(Default)]
pub(super) struct Triggers {
    statements: Map<Trigger, SmallVec<[StatementId; 2]>>,
    /// The roles of the triggers that ask for a class of a successor.
    roles: Set<Role>,
}

impl Triggers {
    pub(super) fn add(&mut self, id: StatementId, theory: &Theory) {
        let Some(concept) = theory.statement(id).as_concept() else { return };
        for trigger in
            self.choose(concept, &theory.concepts, &|trigger| trigger).unwrap_or(smallvec![Trigger::Always])
        {
            if let Trigger::SuccessorIn(role, _) = trigger {
                self.roles.insert(role);
            }
            let statements = self.statements.entry(trigger).or_default();
            if statements.last() != Some(&id) {
                statements.push(id);
            }
        }
    }

    pub(super) fn get(&self, trigger: Trigger) -> &[StatementId] {
        self.statements.get(&trigger).map_or(&[], |statements| statements)
    }

    pub(super) fn looks_along(&self, role: Role) -> bool {
        self.roles.contains(&role)
    }

    /// Returns triggers of which one has fired wherever the concept is false, if there are such. `lift` says
    /// what a trigger at the concept's node is at the node of the statement.
    fn choose(
        &self,
        concept: Concept,
        concepts: &Concepts,
        lift: &dyn Fn(Trigger) -> Trigger,
    ) -> Option<SmallVec<[Trigger; 2]>> {
        match concepts.shape(concept) {
            Shape::Not(Atom::Class(_) | Atom::Nominal(_)) => Some(smallvec![lift(Trigger::Member(!concept))]),
            Shape::Not(Atom::HasSelf(role)) => Some(smallvec![lift(Trigger::Successor(role))]),
            Shape::AllBut(_, role, filler) if role != Role::UNIVERSAL => {
                let through_edge = |trigger| match trigger {
                    Trigger::Member(atom) => lift(Trigger::SuccessorIn(role, atom)),
                    _ => lift(Trigger::Successor(role)),
                };
                self.choose(filler, concepts, &through_edge)
                    .or_else(|| Some(smallvec![through_edge(Trigger::Always)]))
            }
            Shape::And(parts) => parts.iter().try_fold(SmallVec::new(), |mut all, part| {
                all.extend(self.choose(*part, concepts, lift)?);
                Some(all)
            }),
            // All parts of a union must be false, so those of one part will do. The rarest are best.
            Shape::Or(parts) => {
                let load = |trigger: &Trigger| {
                    let is_general = matches!(trigger, Trigger::Successor(_));
                    1 + self.get(*trigger).len() + 8 * usize::from(is_general)
                };
                let choices = parts.iter().filter_map(|part| self.choose(*part, concepts, lift));
                choices.min_by_key(|triggers| triggers.iter().map(load).sum::<usize>())
            }
            _ => None,
        }
    }
}
