//! Gives back the subsumptions that an approximation has lost.
//!
//! A model of the input shows what may subsume a kept class: its classes there, and `∃r.A` for each
//! successor. Those that the input entails, and the result does not, are added. So are the subsumers of
//! restrictions `∃r.A`.

use std::rc::Rc;

use itertools::Itertools;

use super::eliminator::{Eliminator, Scope};
use crate::base::effort::{ONTOLOGY_PROOF_STEPS, RESTRICTION_RESTORING_STEPS};
use crate::base::{Exhausted, Map, Set};
use crate::engine::graph::reachable;
use crate::owl::derivation::{Basis, Law, Step};
use crate::owl::dl::{Atom, Concept, Role, Shape, Statement, Symbol, Theory};
use crate::owl::prove::Outcome;

/// What the statements `A ⊑ B` and `r ⊑ s` of a theory say, as far as it has been looked up.
#[derive(Default)]
struct Hierarchy {
    superclasses: Map<Concept, Rc<Set<Concept>>>,
    superroles: Map<Role, Rc<Set<Role>>>,
}

impl Eliminator {
    pub(super) fn restore_subsumptions(&mut self, forgotten: &Set<Symbol>) -> Result<(), Exhausted> {
        let concepts = self.concepts.clone();
        let (mut classes, roles) = self.kept_names(forgotten);
        let hierarchy = &mut Hierarchy::default();
        // What a class gets, its subclasses need not get too.
        classes.sort_by_cached_key(|class| hierarchy.superclasses(*class, self.theory()).len());
        let domains = roles.iter().map(|role| concepts.some(*role, Concept::TOP));
        for below in [Concept::TOP].into_iter().chain(classes.iter().copied()).chain(domains) {
            self.restore_subsumers(below, forgotten, hierarchy)?;
        }
        self.within_steps(RESTRICTION_RESTORING_STEPS, |eliminator| {
            classes.iter().cartesian_product(&roles).try_for_each(|(filler, role)| {
                eliminator.restore_subsumers(concepts.some(*role, *filler), forgotten, hierarchy)
            })
        })
    }

    /// Returns the classes and the object properties of the input that are not forgotten.
    fn kept_names(&self, forgotten: &Set<Symbol>) -> (Vec<Concept>, Set<Role>) {
        let theory = self.theory();
        let mut classes = Set::default();
        let mut roles = Set::default();
        for id in theory.numbers_from(0).filter(|id| self.derivation.input().admits(*id, theory)) {
            let statement = theory.statement(id);
            roles.extend(statement.roles().into_iter().map(Role::named));
            for concept in statement.concepts() {
                self.concepts.visit(concept, |_, shape| match *shape {
                    Shape::Atom(Atom::Class(class)) | Shape::Not(Atom::Class(class)) => {
                        _ = classes.insert(class)
                    }
                    Shape::AtLeast(_, role, _) | Shape::AllBut(_, role, _) => _ = roles.insert(role.named()),
                    _ => {}
                });
            }
        }
        roles.retain(|role: &Role| !role.is_data && !forgotten.contains(&role.symbol));
        (classes.difference(forgotten).map(|class| self.concepts.class(*class)).collect(), roles)
    }

    fn restore_subsumers(
        &mut self,
        below: Concept,
        forgotten: &Set<Symbol>,
        hierarchy: &mut Hierarchy,
    ) -> Result<(), Exhausted> {
        let concepts = self.concepts.clone();
        let is_kept = |concept: &Concept| {
            !concepts.any(*concept, &mut |_, shape| {
                shape.symbol().is_some_and(|symbol| forgotten.contains(&symbol))
            })
        };
        // Two searches have to be set up, however short they are.
        self.budget.spend(200)?;
        let (candidates, _) = self.subsumers(below, self.derivation.input())?;
        let (possible, are_certain) = self.subsumers(below, Basis::Present)?;
        if possible.contains(&Concept::BOTTOM) {
            return Ok(());
        }
        // A model has the narrower classes and roles first, and those make the wider ones redundant.
        let mut known = vec![below];
        for above in candidates.into_iter().filter(is_kept) {
            if are_certain && possible.contains(&above)
                || known.iter().any(|narrow| hierarchy.includes(*narrow, above, self.theory()))
            {
                continue;
            }
            let counterexample = concepts.and([below, !above]);
            let step = Step::new(Law::Restoration, Vec::new(), vec![Statement::Concept(!counterexample)]);
            if self.seems_empty(counterexample, self.premises(Basis::Present))?
                || self.apply(step, Scope::Theory).is_ok()
            {
                known.push(above);
            }
        }
        Ok(())
    }

    /// Returns the classes and restrictions that may subsume the concept, and whether they all do.
    fn subsumers(&self, concept: Concept, basis: Basis) -> Result<(Set<Concept>, bool), Exhausted> {
        let search = |individuals| {
            self.budget.share(ONTOLOGY_PROOF_STEPS, |turn| {
                Ok(match self.premises(basis).decide(concept, individuals, turn)? {
                    Outcome::Unsatisfiable(_) => (Set::from_iter([Concept::BOTTOM]), true, false),
                    Outcome::Satisfiable(model) => (
                        Set::from_iter(model.possible_subsumers()),
                        model.is_forced(),
                        model.has_individuals(),
                    ),
                })
            })
        };
        let (subsumers, are_certain, has_individuals) = search(&[])?.unwrap_or_default();
        // Assertions matter to a concept that leads to an individual, and to `⊤`, since they may be
        // inconsistent.
        if matches!(basis, Basis::Input(_))
            && (has_individuals || concept == Concept::TOP)
            && let Some((subsumers, are_certain, _)) = search(&self.individuals)?
        {
            return Ok((subsumers, are_certain));
        }
        Ok((subsumers, are_certain))
    }
}

impl Hierarchy {
    /// Whether `wide` includes `narrow`, where each is a class or an existential restriction on one.
    fn includes(&mut self, narrow: Concept, wide: Concept, theory: &Theory) -> bool {
        match [narrow, wide].map(|concept| theory.concepts.shape(concept)) {
            _ if wide == Concept::TOP => true,
            [Shape::AtLeast(_, subrole, narrow), Shape::AtLeast(_, role, wide)] => {
                self.superroles(subrole, theory).contains(&role) && self.includes(narrow, wide, theory)
            }
            _ => self.superclasses(narrow, theory).contains(&wide),
        }
    }

    fn superclasses(&mut self, class: Concept, theory: &Theory) -> Rc<Set<Concept>> {
        let concepts = &theory.concepts;
        let direct = |class: Concept| {
            let Shape::Atom(Atom::Class(symbol)) = concepts.shape(class) else { return Vec::new() };
            let clauses = theory.with(symbol).filter_map(|id| theory.statement(id).as_concept());
            let others = clauses.filter_map(|clause| match concepts.disjuncts(clause)[..] {
                [one, other] | [other, one] if one == !class => Some(other),
                _ => None,
            });
            others.collect()
        };
        self.superclasses.entry(class).or_insert_with(|| reachable([class], direct).into()).clone()
    }

    fn superroles(&mut self, role: Role, theory: &Theory) -> Rc<Set<Role>> {
        let direct = |role: Role| {
            theory.inclusions_with(role.symbol).filter(move |(chain, _)| *chain == [role]).map(|(_, sup)| sup)
        };
        self.superroles.entry(role).or_insert_with(|| reachable([role], direct).into()).clone()
    }
}
