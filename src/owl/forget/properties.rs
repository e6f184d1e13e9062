//! Forgets a property by giving it a value: another role, the least value or the greatest.
//!
//! The greatest value needs each universal restriction as a constraint `C ⊔ ∀r.D` of its own. Definers bring
//! the statements into that form, and are forgotten afterwards.

use itertools::Itertools;

use super::Obstacle;
use super::definers::Definers;
use super::eliminator::{Attempt, Eliminator, Scope};
use super::regularity::is_in_owl2_dl;
use crate::owl::derivation::Law;
use crate::owl::dl::{Concept, Role, Shape, Statement, Symbol};

impl Eliminator {
    pub(super) fn forget_property(&mut self, property: Symbol) -> Attempt {
        let (equivalents, neighbours) = self.neighbours(property);
        let by_role = |role| (Law::RoleValue(property, role), Scope::Theory);
        let laws = equivalents.into_iter().map(by_role).chain([(Law::LeastRole(property), Scope::Theory)]);
        let guesses = neighbours.into_iter().map(|role| (Law::RoleValue(property, role), Scope::Guess));
        if !laws.chain(guesses).any(|(law, scope)| self.by_obligations(property, law, scope).is_ok()) {
            self.within_owl2_dl(|eliminator| eliminator.by_greatest_value(property))?;
        }
        Ok(())
    }

    /// Returns the roles that are equivalent to the property, and its other direct subroles and superroles.
    fn neighbours(&self, property: Symbol) -> (Vec<Role>, Vec<Role>) {
        let neighbours = self.theory().inclusions_with(property).filter_map(|inclusion| match inclusion {
            (&[sub], _) if sub.symbol != property => Some(sub),
            (&[sub], sup) if sup.symbol != property => Some(sub.orient(sup)),
            _ => None,
        });
        let neighbours = neighbours.collect_vec();
        (neighbours.iter().copied().duplicates().collect(), neighbours.into_iter().unique().collect())
    }

    /// Replaces the statements with the property by the obligations of the law.
    pub(super) fn by_obligations(&mut self, property: Symbol, law: Law, scope: Scope) -> Attempt {
        let statements = self.statements_with(property);
        let added =
            law.obligations(&statements, self.theory(), &self.budget)?.ok_or(Obstacle::Inexpressible)?;
        let step = self.step(law, &statements, added)?;
        if self.theory().ever_on_role(property).is_empty() {
            return self.apply(step, scope);
        }
        self.within_owl2_dl(|eliminator| eliminator.apply(step, scope))
    }

    /// Runs a method, and takes its steps back if they lead out of OWL 2 DL.
    pub(super) fn within_owl2_dl(&mut self, method: impl FnOnce(&mut Self) -> Attempt) -> Attempt {
        let checkpoint = self.derivation.checkpoint();
        let was_within = is_in_owl2_dl(self.theory());
        let outcome = method(self).and_then(|()| match !was_within || is_in_owl2_dl(self.theory()) {
            true => Ok(()),
            false => Err(Obstacle::Inexpressible),
        });
        outcome.inspect_err(|_| self.derivation.rewind(checkpoint))
    }

    fn by_greatest_value(&mut self, property: Symbol) -> Attempt {
        let statements = self.statements_with(property);
        let clauses = self.clauses_of(&statements).into_iter();
        let clauses = self
            .to_clauses(clauses.map(|clause| clause.map(|concept| self.by_functionality(concept, property))));
        let mut definers = Definers::default();
        let mut flat = Vec::new();
        for clause in clauses {
            flat.push(match self.is_constraint(&clause, property) {
                true => clause,
                false => clause.map(|concept| self.name_restrictions(concept, property, &mut definers)),
            });
        }
        let classes = self.introduce(definers, &statements, flat)?;
        self.find_successors(property)?;
        self.forget_definers(classes, 1)
    }

    fn is_transitive(&self, property: Symbol) -> bool {
        self.theory().contains(&Statement::transitivity(Role::of_object_property(property)))
    }

    /// Whether the clause is `C ⊔ ∀r.D` without a further `r`. If `r` is transitive, it must be a domain or a
    /// range.
    fn is_constraint(&self, clause: &Statement, property: Symbol) -> bool {
        let concepts = &self.concepts;
        let disjuncts = clause.as_concept().map(|concept| concepts.disjuncts(concept)).unwrap_or_default();
        let with_property = disjuncts.iter().filter(|disjunct| concepts.mentions(**disjunct, property));
        match with_property.map(|disjunct| concepts.shape(*disjunct)).exactly_one() {
            Ok(Shape::AllBut(0, _, filler)) if !concepts.mentions(filler, property) => {
                !self.is_transitive(property) || disjuncts.len() == 1 || filler == Concept::BOTTOM
            }
            _ => false,
        }
    }

    /// Replaces each `∀r.C` by a definer `D ⊑ ∀r.C`. For a transitive `r` that is `D ⊑ ∀r.(C ⊓ D)`.
    fn name_restrictions(&mut self, concept: Concept, property: Symbol, definers: &mut Definers) -> Concept {
        let concepts = self.concepts.clone();
        match concepts.shape(concept) {
            Shape::AllBut(0, role, filler) if role.symbol == property => {
                self.define(concept, definers, |eliminator, definers, definer| {
                    let named = match concepts.mentions(filler, property) {
                        true => eliminator.define_filler(filler, property, definers),
                        false => filler,
                    };
                    concepts.all(
                        role,
                        concepts.and(
                            [named].into_iter().chain(eliminator.is_transitive(property).then_some(definer)),
                        ),
                    )
                })
            }
            _ => concepts.map_parts(concept, |part| self.name_restrictions(part, property, definers)),
        }
    }

    /// Returns a concept without the property that is included in the filler.
    fn define_filler(&mut self, filler: Concept, property: Symbol, definers: &mut Definers) -> Concept {
        let named = self.name_restrictions(filler, property, definers);
        if self.concepts.mentions(named, property) {
            self.define(filler, definers, |_, _, _| named)
        } else {
            named
        }
    }
}
