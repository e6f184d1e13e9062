//! Forgets a class that Ackermann's lemma does not fit, by naming parts of its statements for a while.
//!
//! In `A ⊑ ∃r.P` and `B ⊑ ∃r.¬P`, neither literal is forced anywhere. With the *definers* `D ⊑ P` and
//! `E ⊑ ¬P` as the fillers, `P` goes and leaves `D ⊓ E ⊑ ⊥`. That has no consequence, since each restriction
//! can have a successor of its own. The definers then go like any class, and `A ⊔ B ⊑ ∃r.⊤` is left. The idea
//! is that of Koopmann and Schmidt's *Forgetting Concept and Role Symbols in ALCH-Ontologies*.

use itertools::Itertools;

use super::Obstacle;
use super::eliminator::{Attempt, Eliminator, Scope};
use crate::base::Map;
use crate::base::effort::{MAX_DEFINER_DEPTH, MAX_DEFINERS};
use crate::owl::derivation::{Basis, Law, Step};
use crate::owl::dl::{Concept, Feature, Role, Shape, Statement, StatementId, Symbol};

/// New classes, each with the concept that it stands for, and the statements that say so.
#[derive(Default)]
pub(super) struct Definers {
    pub(super) classes: Map<Concept, Symbol>,
    pub(super) statements: Vec<Statement>,
}

impl Eliminator {
    /// Forgets a class by whichever method fits. `depth` says how many uses of definers this is part of.
    pub(super) fn forget_class(&mut self, class: Symbol, depth: usize) -> Attempt {
        match self.substitute_class(class) {
            Err(obstacle @ (Obstacle::Inexpressible | Obstacle::Cycle)) if depth < MAX_DEFINER_DEPTH => self
                .atomically(|eliminator| eliminator.by_definers(class, depth))
                // Definers go round a cycle until a limit stops them, so the limit is not to blame there.
                .map_err(|other| match (obstacle, other) {
                    (Obstacle::Cycle, Obstacle::Size) => obstacle,
                    _ => obstacle.max(other),
                }),
            outcome => outcome,
        }
    }

    fn by_definers(&mut self, class: Symbol, depth: usize) -> Attempt {
        let statements = self.statements_with(class);
        let clauses = self.clauses_of(&statements);
        let functional = clauses
            .iter()
            .map(|clause| clause.map(|concept| self.by_functionality(concept, class)))
            .collect_vec();
        let mut definers = Definers::default();
        let flat = functional
            .iter()
            .map(|clause| clause.map(|concept| self.flatten(concept, class, &mut definers)))
            .collect_vec();
        if flat == clauses {
            return Err(Obstacle::Inexpressible);
        }
        let classes = self.introduce(definers, &statements, flat)?;
        self.substitute_and_prune(class)?;
        self.forget_definers(classes, depth + 1)
    }

    fn substitute_and_prune(&mut self, class: Symbol) -> Attempt {
        let checkpoint = self.derivation.checkpoint();
        self.substitute_class(class)?;
        self.prune(checkpoint);
        Ok(())
    }

    /// Replaces the statements by ones with definers, and returns those.
    pub(super) fn introduce(
        &mut self,
        definers: Definers,
        removed: &[StatementId],
        mut added: Vec<Statement>,
    ) -> Result<Vec<Symbol>, Obstacle> {
        if definers.classes.len() > MAX_DEFINERS {
            return Err(Obstacle::Size);
        }
        added.extend(definers.statements);
        let helpers = definers.classes.iter().map(|(concept, class)| (*class, *concept)).collect();
        let step = Step { helpers, ..self.step(Law::Equivalence, removed, added)? };
        self.apply(step, Scope::Theory)?;
        Ok(definers.classes.into_values().collect())
    }

    /// Returns the definer of a concept. A new one is included in the concept that `bound` makes from it.
    pub(super) fn define(
        &mut self,
        concept: Concept,
        definers: &mut Definers,
        bound: impl FnOnce(&mut Self, &mut Definers, Concept) -> Concept,
    ) -> Concept {
        if let Some(known) = definers.classes.get(&concept) {
            return self.concepts.class(*known);
        }
        let symbol = self.new_definer();
        let definer = self.concepts.class(symbol);
        definers.classes.insert(concept, symbol);
        let bound = bound(self, definers, definer);
        definers.statements.push(Statement::Concept(self.concepts.or([!definer, bound])));
        definer
    }

    /// Rewrites `∃r.C` as `∃r.⊤ ⊓ ∀r.C` wherever `r` is functional and the restriction has the symbol.
    pub(super) fn by_functionality(&self, concept: Concept, symbol: Symbol) -> Concept {
        let concepts = &self.concepts;
        let inner = concepts.map_parts(concept, |part| self.by_functionality(part, symbol));
        let is_functional = |role: Role| {
            let has_two_successors = concepts.at_least(2, role, Concept::TOP);
            self.theory().contains(&Statement::functionality(role, concepts))
                || self.theory().has(Feature::UpperBound(role))
                    && self.seems_empty(has_two_successors, self.premises(Basis::Present)) == Ok(true)
        };
        match concepts.shape(inner) {
            Shape::AtLeast(1, role, filler) if concepts.mentions(inner, symbol) && is_functional(role) => {
                concepts.and([concepts.some(role, Concept::TOP), concepts.all(role, filler)])
            }
            _ => inner,
        }
    }

    /// Names parts of the concept until the class is in one disjunct of each union, and within no restriction
    /// but universal ones.
    fn flatten(&mut self, concept: Concept, class: Symbol, definers: &mut Definers) -> Concept {
        let concepts = self.concepts.clone();
        let shape = concepts.shape(concept);
        let count = shape.parts().iter().filter(|part| concepts.mentions(**part, class)).count();
        concepts.map_parts(concept, |part| {
            let needs_name = match shape {
                _ if !concepts.mentions(part, class) => return part,
                Shape::Or(_) => count > 1 && !concepts.shape(part).parts().is_empty(),
                Shape::AtLeast(..) | Shape::AllBut(1.., ..) => true,
                _ => false,
            };
            match needs_name {
                true => self.define(part, definers, |eliminator, definers, _| {
                    eliminator.flatten(part, class, definers)
                }),
                false => self.flatten(part, class, definers),
            }
        })
    }

    /// Forgets all the definers, in whichever order works.
    pub(super) fn forget_definers(&mut self, mut definers: Vec<Symbol>, depth: usize) -> Attempt {
        let mut obstacle = Obstacle::Inexpressible;
        while !definers.is_empty() {
            if let Err(Obstacle::NeedsConsequences) = self.separate_witnesses(&definers) {
                obstacle = Obstacle::NeedsConsequences;
            }
            definers.sort_by_cached_key(|definer| self.cost(*definer));
            let count = definers.len();
            definers.retain(|definer| {
                self.substitute_and_prune(*definer).map_err(|other| obstacle = obstacle.max(other)).is_err()
            });
            if definers.len() == count {
                self.forget_class(definers.remove(0), depth).map_err(|other| obstacle.max(other))?;
            }
        }
        Ok(())
    }

    /// Drops each clause that only says something about the common instances of two definers, if the law on
    /// separate witnesses allows that.
    fn separate_witnesses(&mut self, definers: &[Symbol]) -> Attempt {
        let concepts = self.concepts.clone();
        let by_literal: Map<Concept, Symbol> =
            definers.iter().map(|definer| (!concepts.class(*definer), *definer)).collect();
        for id in definers.iter().flat_map(|definer| self.statements_with(*definer)).unique().collect_vec() {
            let disjuncts = self
                .theory()
                .statement(id)
                .as_concept()
                .map(|clause| concepts.disjuncts(clause))
                .unwrap_or_default();
            for (one, other) in
                disjuncts.iter().filter_map(|disjunct| by_literal.get(disjunct)).tuple_combinations()
            {
                let law = Law::SeparateWitnesses(*one, *other);
                if law.obligations(&[id], self.theory(), &self.budget)?.is_some() {
                    self.apply(Step::new(law, vec![id], Vec::new()), Scope::Step)?;
                    break;
                }
            }
        }
        Ok(())
    }
}
