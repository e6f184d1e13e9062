//! Forgets a class by finding a value for it: a definition, the bound of Ackermann's lemma, or an unfolding
//! of a cyclic bound that closes.
//!
//! By Ackermann's lemma, if the statements force `P` just on a concept `L` that lacks `P`, then `L` is as
//! good a value as any. `A ⊑ P`, `B ⊑ ∀r.P` and `∃s.P ⊑ C` become `∃s.(A ⊔ ∃r⁻.B) ⊑ C`. All three methods
//! keep the models.

use itertools::Itertools;

use super::Obstacle;
use super::bounds::Bounds;
use super::clauses::has_inverse;
use super::eliminator::{Attempt, Eliminator, Scope};
use crate::base::Set;
use crate::base::effort::{MAX_BOUND_UNFOLDINGS, MAX_CANDIDATE_BOUNDS};
use crate::owl::derivation::{Basis, Law, Step};
use crate::owl::dl::{Concept, Statement, StatementId, Symbol};

/// A class with the statements that have it.
pub(super) struct Target {
    pub(super) class: Symbol,
    pub(super) statements: Vec<StatementId>,
    /// The same statements as clauses.
    pub(super) clauses: Vec<Statement>,
    /// The bounds of the class, and of its complement.
    pub(super) bounds: [Bounds; 2],
}

impl Eliminator {
    pub(super) fn target(&self, class: Symbol) -> Target {
        let statements = self.statements_with(class);
        let clauses = self.clauses_of(&statements);
        let literal = self.concepts.class(class);
        let bounds = [literal, !literal].map(|head| Bounds::of(head, &clauses, &self.concepts));
        Target { class, statements, clauses, bounds }
    }

    /// Forgets the class by a value, with as few inverses as possible.
    pub(super) fn substitute_class(&mut self, class: Symbol) -> Attempt {
        let checkpoint = self.derivation.checkpoint();
        self.by_value(&self.target(class))?;
        self.remove_predecessors(checkpoint);
        Ok(())
    }

    /// Does the same, unless that brings in inverses.
    pub(super) fn substitute_without_inverses(&mut self, class: Symbol) -> Attempt {
        let checkpoint = self.derivation.checkpoint();
        let count = self.with_inverse(self.statements_with(class)).len();
        self.atomically(|eliminator| {
            eliminator.substitute_class(class)?;
            let new = eliminator.with_inverse(eliminator.derivation.added_since(checkpoint));
            if count > 0 || new.is_empty() { Ok(()) } else { Err(Obstacle::Inexpressible) }
        })
    }

    fn by_value(&mut self, target: &Target) -> Attempt {
        let by_definition =
            self.explicit_definition(target).map(|value| self.by_definition(target, value, Scope::Step));
        if by_definition == Some(Ok(())) {
            return Ok(());
        }
        let with_step = |bounds| self.ackermann_step(target, bounds).map(|step| (bounds, step));
        let (steps, obstacles): (Vec<(&Bounds, Step)>, Vec<Obstacle>) =
            target.bounds.iter().map(with_step).partition_result();
        let adds_inverse = |step: &Step| {
            step.added.iter().flat_map(Statement::concepts).any(|part| has_inverse(part, &self.concepts))
        };
        let best = steps.into_iter().map(|(bounds, step)| (adds_inverse(&step), bounds, step)).min_by_key(
            |(adds_inverse, bounds, step)| (*adds_inverse, self.size(&step.added), bounds.parts.len()),
        );
        // A definition that takes a proof is sought only where the lemma fails or needs inverses.
        if !matches!(best, Some((false, ..)))
            && let Some(definition) = self.implicit_definition(target)?
            && self.by_definition(target, definition, Scope::Theory).is_ok()
        {
            return Ok(());
        }
        match best {
            Some((_, bounds, step)) => self
                .apply(step, Scope::Step)
                .or_else(|_| self.atomically(|eliminator| eliminator.by_joined_bound(target, bounds))),
            None if obstacles.contains(&Obstacle::Cycle) && self.by_unfolding(target).is_ok() => Ok(()),
            None => Err(obstacles
                .into_iter()
                .chain(by_definition.and_then(Result::err))
                .max()
                .unwrap_or(Obstacle::Inexpressible)),
        }
    }

    /// Joins the statements of the class, and then applies Ackermann's lemma. The proofs meet the bound as a
    /// whole, and need no case for each part of it. But each new statement then comes from all the old ones.
    fn by_joined_bound(&mut self, target: &Target, bounds: &Bounds) -> Attempt {
        let step = self.ackermann_step(target, bounds)?;
        let joined = bounds.joined(&target.clauses, &self.concepts);
        self.apply(Step::new(Law::Equivalence, target.statements.clone(), joined), Scope::Step)?;
        self.apply(Step { removed: self.statements_with(target.class), ..step }, Scope::Step)
    }

    /// Returns the value of the class if its head holds just of `bound`.
    fn value(&self, target: &Target, bounds: &Bounds, bound: Concept) -> Concept {
        bound.with_sign(bounds.head == self.concepts.class(target.class))
    }

    /// Returns the shortest lower bound whose conjuncts are all upper bounds, or the other way round.
    fn explicit_definition(&self, target: &Target) -> Option<Concept> {
        let concepts = &*self.concepts;
        let [lower, upper] = &target.bounds;
        let definitions = [(lower, upper), (upper, lower)].into_iter().flat_map(|(bounds, opposite)| {
            let excluded = Set::from_iter(opposite.parts.iter().copied());
            let is_necessary = move |bound: &Concept| {
                concepts.conjuncts(*bound).iter().all(|part| excluded.contains(&!*part))
            };
            bounds
                .explicit_parts(concepts)
                .into_iter()
                .filter(is_necessary)
                .map(|bound| self.value(target, bounds, bound))
        });
        definitions.min_by_key(|definition| concepts.size(*definition))
    }

    /// Returns the shortest bound, or union of bounds, that seems to be equivalent to the class in the
    /// theory.
    fn implicit_definition(&self, target: &Target) -> Result<Option<Concept>, Obstacle> {
        let concepts = &*self.concepts;
        let candidates = target.bounds.iter().flat_map(|bounds| {
            let parts = bounds.explicit_parts(concepts);
            let union = concepts.or(parts.iter().copied());
            // A class is rarely equivalent to a single other one without a statement that says so.
            let complex = parts
                .into_iter()
                .filter(|part| concepts.size(*part) > 1 || concepts.shape(*part).parts().len() == 1);
            complex
                .sorted_by_key(|part| concepts.size(*part))
                .take(MAX_CANDIDATE_BOUNDS / 2)
                .chain([union])
                .map(move |bound| (bounds, bound))
        });
        for (bounds, bound) in
            candidates.sorted_by_key(|(_, bound)| (has_inverse(*bound, concepts), concepts.size(*bound)))
        {
            if self.seems_empty(concepts.and([bounds.head, !bound]), self.premises(Basis::Present))? {
                return Ok(Some(self.value(target, bounds, bound)));
            }
        }
        Ok(None)
    }

    fn by_definition(&mut self, target: &Target, definition: Concept, scope: Scope) -> Attempt {
        let added =
            target.clauses.iter().map(|clause| clause.with_class(target.class, definition, &self.concepts));
        let step =
            self.step(Law::ClassValue(target.class, definition), &target.statements, added.collect())?;
        self.apply(step, scope)
    }

    fn ackermann_step(&self, target: &Target, bounds: &Bounds) -> Result<Step, Obstacle> {
        let bound = bounds.union(&self.concepts);
        match bounds.are_complete {
            false => Err(Obstacle::Inexpressible),
            true if bounds.is_recursive(bound, &self.concepts) => Err(Obstacle::Cycle),
            true => self.step_to_bound(target, bounds, bound),
        }
    }

    fn step_to_bound(&self, target: &Target, bounds: &Bounds, bound: Concept) -> Result<Step, Obstacle> {
        let law = Law::ClassValue(target.class, self.value(target, bounds, bound));
        self.step(law, &target.statements, bounds.residue(bound, &target.clauses, &self.concepts))
    }

    /// Unfolds a recursive bound, starting from `⊥`, until the new theory shows that nothing more is forced.
    ///
    /// With `A ⊑ P`, `P ⊑ ∀r.P` and a transitive `r`, the second round gives the value `A ⊔ ∃r⁻.A`.
    fn by_unfolding(&mut self, target: &Target) -> Attempt {
        let complete = target.bounds.iter().filter(|bounds| bounds.are_complete);
        let mut unfoldings = complete.map(|bounds| (bounds, Concept::BOTTOM)).collect_vec();
        for _ in 0..=MAX_BOUND_UNFOLDINGS {
            for (bounds, approximation) in &mut unfoldings {
                let recursive = bounds.union(&self.concepts);
                *approximation =
                    self.concepts.replace(recursive, bounds.head, *approximation, !*approximation);
                let step = self.step_to_bound(target, bounds, *approximation)?;
                if self.apply(step, Scope::Guess).is_ok() {
                    return Ok(());
                }
            }
        }
        Err(Obstacle::Cycle)
    }
}
