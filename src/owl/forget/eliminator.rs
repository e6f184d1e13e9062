//! The state of an elimination, and the search for the proofs that its steps need.

use std::rc::Rc;

use itertools::Itertools;

use super::regularity::{is_anonymous, misplaces_anonymous};
use super::{Obstacle, Preservation, clauses};
use crate::base::effort::{
    MAX_ONTOLOGY_GUESS_STEPS, MAX_ONTOLOGY_STEP_GROWTH, MAX_ONTOLOGY_STEP_SIZE, MIN_ONTOLOGY_GUESS_STEPS,
    ONTOLOGY_GUESS_STEPS_IN_ALL, ONTOLOGY_PROOF_STEPS, ONTOLOGY_PROOF_STEPS_PER_SYMBOL,
};
use crate::base::{Budget, Exhausted, Set};
use crate::owl::derivation::{Basis, Derivation, Law, Prover, Refutation, Step};
use crate::owl::dl::{Concept, Concepts, Feature, Shape, Statement, StatementId, Symbol, Theory};
use crate::owl::prove::{Index, Premises};
use crate::owl::syntax::{Construct, Entity, EntityKind, Expression, MAX_NESTING};

/// How deeply a new statement may be nested. Its axiom has a few more levels, and must be read again.
const MAX_DEPTH: usize = MAX_NESTING - 10;

/// The outcome of a method, which leaves the theory as it was if it fails.
pub(super) type Attempt = Result<(), Obstacle>;

pub(super) struct Eliminator {
    pub(super) derivation: Derivation,
    pub(super) concepts: Rc<Concepts>,
    /// The least that the steps must preserve.
    pub(super) required: Preservation,
    /// The steps for a proof that may well not exist.
    pub(super) guess_steps: u64,
    /// The steps that have gone into attempts that failed.
    pub(super) wasted_steps: u64,
    pub(super) budget: Budget,
    /// The individuals of the input.
    pub(super) individuals: Vec<Symbol>,
    /// Whether the input has anonymous individuals, all in places where OWL 2 DL allows them.
    guards_anonymous: bool,
    index: Index,
    definer_count: u32,
}

/// Where the proofs of a step are sought.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Scope {
    /// Among the statements that it removes and adds. The proofs are expected to exist.
    Step,
    /// There, and then in the whole theory.
    Theory,
    /// In the whole theory, but briefly, since the step may well be wrong.
    Guess,
}

struct StepProver<'s> {
    near: Index,
    near_size: usize,
    /// The individuals of the statement in focus, if there is just one.
    near_individuals: Vec<Symbol>,
    all: &'s mut Index,
    scope: Scope,
    /// Whether the step only puts a value for a class. Transitivity would just distract from its proofs.
    is_substitution: bool,
    guess_steps: u64,
    individuals: &'s [Symbol],
    budget: &'s Budget,
}

impl Prover for StepProver<'_> {
    fn focus(&mut self, statements: &[StatementId], theory: &Theory) {
        self.all.update(theory);
        let functional =
            statements.iter().flat_map(|id| functionality_statements(theory.statement(*id), theory));
        self.near = Index::of(statements.iter().copied().chain(functional).unique(), theory);
        self.near_individuals.clear();
        if let [only] = statements {
            for concept in theory.statement(*only).concepts() {
                theory.concepts.visit(concept, |_, shape| self.near_individuals.extend(shape.individual()));
            }
        }
        self.near_size = statements.iter().map(|id| theory.statement(*id).size(&theory.concepts)).sum();
    }

    fn refute(
        &mut self,
        concept: Concept,
        theory: &Theory,
        basis: Basis,
    ) -> Result<Option<Refutation>, Exhausted> {
        let size = (theory.concepts.size(concept) + self.near_size) as u64;
        let steps = match self.scope {
            Scope::Guess => self.guess_steps,
            _ => ONTOLOGY_PROOF_STEPS + ONTOLOGY_PROOF_STEPS_PER_SYMBOL * size,
        };
        let mut refutation = None;
        if self.scope != Scope::Guess {
            let premises = self.near.premises(theory, basis).with_individuals(&self.near_individuals);
            let premises = if self.is_substitution { premises.without_role_axioms() } else { premises };
            refutation = premises.refute(concept, steps, self.budget)?;
        }
        if self.scope != Scope::Step && refutation.is_none() {
            // What the input entails may rest on any assertion.
            let individuals = if let Basis::Input(_) = basis { self.individuals } else { &[] };
            let premises = self.all.premises(theory, basis).with_individuals(individuals);
            refutation = premises.refute(concept, steps, self.budget)?;
        }
        Ok(refutation)
    }
}

fn is_deeper(concept: Concept, depth: usize, concepts: &Concepts) -> bool {
    // Each second level has an atom or a restriction.
    concepts.size(concept) >= depth / 2
        && (depth == 0
            || concepts.shape(concept).parts().iter().any(|part| is_deeper(*part, depth - 1, concepts)))
}

/// Returns the statements by which the roles of the restrictions in this one are functional.
fn functionality_statements(statement: &Statement, theory: &Theory) -> Vec<StatementId> {
    let concepts = &theory.concepts;
    let mut found = Vec::new();
    for concept in statement.concepts() {
        concepts.visit(concept, |_, shape| {
            if let Shape::AtLeast(_, role, _) | Shape::AllBut(_, role, _) = *shape
                && theory.has(Feature::UpperBound(role))
            {
                found.extend(theory.find(&Statement::functionality(role, concepts)));
            }
        });
    }
    found
}

impl Eliminator {
    pub(super) fn new(
        derivation: Derivation,
        required: Preservation,
        name_count: usize,
        budget: Budget,
    ) -> Self {
        let theory = derivation.theory();
        let concepts = theory.concepts.clone();
        let statements = || theory.present().map(|id| theory.statement(id));
        let mut index = Index::default();
        index.update(theory);
        let mut individuals = Set::default();
        for concept in statements().flat_map(Statement::concepts) {
            concepts.visit(concept, |_, shape| individuals.extend(shape.individual()));
        }
        let guards_anonymous = individuals.iter().any(|individual| is_anonymous(*individual, &concepts))
            && !statements().any(|statement| misplaces_anonymous(statement, &concepts));
        let share = ONTOLOGY_GUESS_STEPS_IN_ALL / name_count.max(1) as u64;
        Eliminator {
            concepts,
            individuals: individuals.into_iter().collect(),
            guards_anonymous,
            derivation,
            required,
            guess_steps: share.clamp(MIN_ONTOLOGY_GUESS_STEPS, MAX_ONTOLOGY_GUESS_STEPS),
            budget,
            wasted_steps: 0,
            index,
            definer_count: 0,
        }
    }

    pub(super) fn theory(&self) -> &Theory {
        self.derivation.theory()
    }

    pub(super) fn premises(&self, basis: Basis) -> Premises<'_> {
        self.index.premises(self.theory(), basis)
    }

    pub(super) fn statements_with(&self, symbol: Symbol) -> Vec<StatementId> {
        self.theory().with(symbol).collect()
    }

    /// Returns the statements as clauses.
    pub(super) fn clauses_of(&self, statements: &[StatementId]) -> Vec<Statement> {
        self.to_clauses(statements.iter().map(|id| self.theory().statement(*id).clone()))
    }

    pub(super) fn to_clauses(&self, statements: impl IntoIterator<Item = Statement>) -> Vec<Statement> {
        statements
            .into_iter()
            .flat_map(|statement| clauses::of(&statement, &self.concepts))
            .unique()
            .collect()
    }

    pub(super) fn size<'s>(&self, statements: impl IntoIterator<Item = &'s Statement>) -> usize {
        statements.into_iter().map(|statement| statement.size(&self.concepts)).fold(0, usize::saturating_add)
    }

    /// Returns the step that replaces statements by the clauses of others, unless those are too large.
    pub(super) fn step(
        &self,
        law: Law,
        removed: &[StatementId],
        added: Vec<Statement>,
    ) -> Result<Step, Obstacle> {
        let old_size = self.size(removed.iter().map(|id| self.theory().statement(*id)));
        if self.size(&added) > MAX_ONTOLOGY_STEP_SIZE + MAX_ONTOLOGY_STEP_GROWTH * old_size {
            return Err(Obstacle::Size);
        }
        if added
            .iter()
            .flat_map(Statement::concepts)
            .any(|concept| is_deeper(concept, MAX_DEPTH, &self.concepts))
        {
            return Err(Obstacle::Size);
        }
        let step = Step::new(law, removed.to_vec(), self.to_clauses(added));
        self.check_anonymous(&step).map(|()| step)
    }

    fn check_anonymous(&self, step: &Step) -> Attempt {
        let is_misplaced = |statement| misplaces_anonymous(statement, &self.concepts);
        if self.guards_anonymous && step.added.iter().any(is_misplaced) {
            Err(Obstacle::Inexpressible)
        } else {
            Ok(())
        }
    }

    pub(super) fn apply(&mut self, step: Step, scope: Scope) -> Attempt {
        if step.law.preserves() > self.required {
            return Err(Obstacle::NeedsConsequences);
        }
        self.check_anonymous(&step)?;
        let Eliminator { guess_steps, ref budget, .. } = *self;
        let mut prover = StepProver {
            near: Index::default(),
            near_size: 0,
            near_individuals: Vec::new(),
            all: &mut self.index,
            scope,
            is_substitution: matches!(step.law, Law::ClassValue(..)),
            guess_steps,
            individuals: &self.individuals,
            budget,
        };
        match self.derivation.apply(step, &mut prover, budget)? {
            true => Ok(()),
            // The proofs that are expected exist, so only their size can have kept them from being found.
            false if scope == Scope::Step => Err(Obstacle::Size),
            false => Err(Obstacle::Inexpressible),
        }
    }

    /// Runs a method of several steps, and takes them all back if it fails.
    pub(super) fn atomically(&mut self, method: impl FnOnce(&mut Self) -> Attempt) -> Attempt {
        let checkpoint = self.derivation.checkpoint();
        method(self).inspect_err(|_| self.derivation.rewind(checkpoint))
    }

    /// Runs a method on at most so many steps.
    pub(super) fn within_steps<T>(&mut self, steps: u64, method: impl FnOnce(&mut Self) -> T) -> T {
        let turn = self.budget.turn(steps.min(self.budget.steps_left()));
        let whole = std::mem::replace(&mut self.budget, turn);
        let outcome = method(self);
        let turn = std::mem::replace(&mut self.budget, whole);
        // If this fails, so does the next use of the budget.
        _ = self.budget.spend(turn.spent() as usize);
        outcome
    }

    /// Whether a short search finds a refutation. It is not checked, so this serves only to choose a step.
    pub(super) fn seems_empty(&self, concept: Concept, premises: Premises) -> Result<bool, Exhausted> {
        Ok(premises.refute(concept, self.guess_steps, &self.budget)?.is_some())
    }

    /// Returns a class that stands for a concept while a name is being forgotten. It has no IRI.
    pub(super) fn new_definer(&mut self) -> Symbol {
        self.definer_count += 1;
        let class = Expression::Entity(Entity { kind: EntityKind::Class, iri: Default::default() });
        let tagged = Expression::Apply(Construct::List, vec![class, Expression::Number(self.definer_count)]);
        self.concepts.symbol(&tagged)
    }
}
