//! Chooses the axioms and the relations that a question can reach.
//!
//! To assert a view is to need its converse, and to deny it is to need that its cases imply it. To assert a
//! table is to need the constraints on its rows. Each chosen axiom makes its relations relevant in turn.
//! A wrong choice can only lose a proof.

use super::{Axiom, SchemaTheory, SignedRelations};
use crate::base::Set;
use crate::engine::views::relations_in;
use crate::logic::{Formula, Quantifier, Symbol};

/// The state of a selection of axioms.
#[derive(Default)]
struct Selection {
    /// The groups of the chosen axioms.
    groups: Set<usize>,
    relations: SignedRelations,
    /// How many of the relations have had their axioms chosen.
    expanded: usize,
}

impl Axiom {
    /// Returns the relations that become relevant with this axiom, whose formula is `sentence`.
    pub(super) fn relevant_relations(&self, sentence: &Formula) -> SignedRelations {
        let mut relations = sentence.signed_predicates();
        match self {
            // One direction of a definition must not bring in the other, so the relation itself is left out.
            Axiom::Forward(defined) | Axiom::Converse(defined) => {
                relations.retain(|(relation, _)| relation != defined)
            }
            Axiom::Auxiliary(_) | Axiom::Laws(_) => relations.clear(),
            Axiom::Constraint(_) => {}
        }
        relations
    }
}

impl SchemaTheory {
    /// Returns the axioms that a proof about these relations may use, whichever sign they have in it.
    pub(crate) fn axioms_for(&mut self, relations: impl Iterator<Item = Symbol>) -> Vec<Formula> {
        let signed = relations.flat_map(|relation| [(relation.clone(), true), (relation, false)]);
        let groups = self.select_axioms(signed.collect(), &[]);
        groups.into_iter().map(|group| self.sentence(&self.assumed.keys()[group])).collect()
    }

    /// Returns the tables that these relations depend on.
    pub(crate) fn base_tables(&self, relations: impl IntoIterator<Item = Symbol>) -> Set<Symbol> {
        self.with_dependencies(relations).into_iter().filter(|relation| self.is_table(relation)).collect()
    }

    /// Returns these relations and all that they depend on, directly or not.
    pub(crate) fn with_dependencies(&self, relations: impl IntoIterator<Item = Symbol>) -> Set<Symbol> {
        let mut reached = Set::from_iter(relations);
        let mut next = 0;
        while let Some(relation) = reached.get_index(next) {
            if let Some(definition) = self.definition(relation) {
                reached.extend(definition.cases.iter().flat_map(|case| relations_in(&case.body)));
            }
            next += 1;
        }
        reached
    }

    /// Returns a table whose emptiness satisfies the constraint, such as `t` for `∀x (t(x) → x > 0)`.
    ///
    /// The constraint is then chosen only for questions that assert a row of that table, its *trigger*.
    pub(super) fn find_trigger(&self, constraint: &Formula) -> Option<Symbol> {
        let matrix = match constraint {
            Formula::Quantified(Quantifier::Forall, _, body) => body,
            _ => constraint,
        };
        matrix.clone().disjuncts().iter().find_map(|disjunct| match disjunct {
            Formula::Literal(literal) if !literal.positive => {
                literal.free_predicate().filter(|relation| self.is_table(relation)).cloned()
            }
            _ => None,
        })
    }

    /// Returns the groups of the axioms that `relations` lead to, and of those that derive the `watched`
    /// relations. The prover has them all afterwards.
    ///
    /// A *group* is the number under which the prover has an axiom's clauses. Watched relations are those
    /// whose atoms the caller wants to see in a model.
    pub(super) fn select_axioms(&mut self, relations: SignedRelations, watched: &[Symbol]) -> Set<usize> {
        let mut selection = Selection { relations, ..Selection::default() };
        // `None` stands for the constraints that no table triggers, which every question gets.
        self.select_constraints(None, &mut selection);
        self.expand(&mut selection);
        if !watched.is_empty() {
            let derivable = self.derivable_relations(&selection.relations);
            for relation in watched.iter().filter(|relation| derivable.contains(*relation)) {
                // Counting it as denied selects the axiom that derives its atoms from its definition.
                selection.relations.insert((relation.clone(), false));
                // Without the converse, a model could have the atom although an atom that it negates holds.
                if !self.is_monotone(relation) {
                    selection.relations.insert((relation.clone(), true));
                }
            }
            self.expand(&mut selection);
        }
        selection.groups
    }

    /// Selects the axioms of each relevant relation, until no new relation turns up.
    ///
    /// An asserted view needs the direction from the view to its definition, a denied view the other
    /// direction, and an asserted table its constraints.
    fn expand(&mut self, selection: &mut Selection) {
        while let Some((relation, is_positive)) = selection.relations.get_index(selection.expanded).cloned() {
            selection.expanded += 1;
            if !self.is_table(&relation) {
                let has_both_signs = selection.relations.contains(&(relation.clone(), !is_positive));
                let direction = if is_positive { Axiom::Converse } else { Axiom::Forward };
                self.select(direction(relation.clone()), selection);
                self.select(Axiom::Laws(relation.clone()), selection);
                if has_both_signs {
                    self.select(Axiom::Auxiliary(relation), selection);
                }
            } else if is_positive {
                self.select_constraints(Some(relation), selection);
            }
        }
    }

    fn select_constraints(&mut self, trigger: Option<Symbol>, selection: &mut Selection) {
        for number in self.triggers.get(&trigger).cloned().unwrap_or_default() {
            self.select(Axiom::Constraint(number), selection);
        }
    }

    fn select(&mut self, axiom: Axiom, selection: &mut Selection) {
        let group = self.assume(axiom);
        if selection.groups.insert(group) {
            selection.relations.extend(self.assumed[group].iter().cloned());
        }
    }

    /// Returns the relations that can have a tuple if, of the tables, only the asserted ones have any.
    ///
    /// It may return too many. A watched relation outside the result has no atom in the model, and needs no
    /// axiom.
    fn derivable_relations(&self, relations: &SignedRelations) -> Set<Symbol> {
        let asserted = relations.iter().filter(|(_, is_positive)| *is_positive);
        let mut derivable = asserted.map(|(relation, _)| relation.clone()).collect();
        for (relation, defined) in &self.definitions {
            if defined.definition.cases.iter().any(|case| may_hold(&case.body, &derivable)) {
                derivable.insert(relation.clone());
            }
        }
        derivable
    }
}

/// Returns whether the formula might be true while only the `nonempty` relations have tuples.
fn may_hold(formula: &Formula, nonempty: &Set<Symbol>) -> bool {
    match formula {
        Formula::Literal(literal) => {
            !literal.positive || literal.free_predicate().is_none_or(|relation| nonempty.contains(relation))
        }
        Formula::Or(parts) => parts.iter().any(|part| may_hold(part, nonempty)),
        // A universal formula may hold vacuously.
        Formula::Quantified(Quantifier::Forall, ..) => true,
        _ => formula.parts().iter().all(|part| may_hold(part, nonempty)),
    }
}
