//! The definitions and constraints of a schema, and proofs from them.
//!
//! An axiom is clausified only when some question first needs it, so a view that has no part in the question
//! costs next to nothing. `relevance` chooses the axioms.
//!
//! Trusted: every rewriting rests on the prover being given only axioms that hold of the schema.

mod probing;
mod relevance;

use std::collections::BTreeSet;

use bumpalo::Bump;

pub(crate) use self::probing::{ModelAtom, ProofLimits, Satisfiability};

use super::SearchResult;
use crate::base::{Budget, Map, Set};
use crate::engine::prove::{HyperProver, ProofAttempt, ProofOutcome, SearchScope};
use crate::logic::{Case, Definition, Formula, Group, Symbol};
use crate::proof::Proof;

/// The clause group of a question's first sentence. The axioms have the groups below it.
const FIRST_SENTENCE: usize = 1 << 30;

/// What holds of every legal database. A relation without a definition is a table.
#[derive(Default)]
pub(crate) struct SchemaTheory {
    /// Each definition comes after the definitions of the relations that it mentions.
    definitions: Map<Symbol, DefinedRelation>,
    constraints: Vec<Formula>,
    /// For each table, the constraints that hold trivially while it is empty. The others are under `None`.
    triggers: Map<Option<Symbol>, Vec<usize>>,
    prover: HyperProver,
    /// The axioms that the prover has, in the order of their groups, each with the relations that it makes
    /// relevant.
    assumed: Map<Axiom, SignedRelations>,
}

/// Relations, each with `true` if it occurs positively and `false` if it occurs negated.
type SignedRelations = Set<(Symbol, bool)>;

struct DefinedRelation {
    arity: usize,
    definition: Definition,
    /// Whether the relation depends on no negated relation.
    is_monotone: bool,
}

/// Names one sentence of the theory.
#[derive(PartialEq, Eq, Hash)]
enum Axiom {
    /// Each case of the definition implies the relation.
    Forward(Symbol),
    /// The relation implies some case. A case with local variables is named by an auxiliary predicate.
    Converse(Symbol),
    /// Each case implies its auxiliary predicate.
    Auxiliary(Symbol),
    /// The laws of the functions in the definition.
    Laws(Symbol),
    Constraint(usize),
}

/// Returns the index of the question's sentence that has this group, or `None` for the group of an axiom.
pub(crate) fn sentence_index(group: Group) -> Option<usize> {
    group.0.checked_sub(FIRST_SENTENCE)
}

impl SchemaTheory {
    /// Adds a definition. The defined relations that it mentions must have been added before.
    pub(crate) fn define(&mut self, relation: Symbol, arity: usize, definition: Definition) {
        debug_assert!(definition.cases.iter().all(Case::is_safe), "{definition:?}");
        let mut dependencies = definition.cases.iter().flat_map(|case| case.body.signed_predicates());
        let is_monotone = dependencies.all(|(read, is_positive)| is_positive && self.is_monotone(&read));
        self.definitions.insert(relation, DefinedRelation { arity, definition, is_monotone });
    }

    /// Adds a constraint, after the definitions of its relations. Constraints are numbered from 0.
    pub(crate) fn constrain(&mut self, sentence: Formula) {
        self.triggers.entry(self.find_trigger(&sentence)).or_default().push(self.constraints.len());
        self.constraints.push(sentence);
    }

    pub(crate) fn definition(&self, relation: &Symbol) -> Option<&Definition> {
        Some(&self.definitions.get(relation)?.definition)
    }

    pub(crate) fn constraints(&self) -> &[Formula] {
        &self.constraints
    }

    pub(crate) fn is_table(&self, relation: &Symbol) -> bool {
        !self.definitions.contains_key(relation)
    }

    fn is_monotone(&self, relation: &Symbol) -> bool {
        self.definitions.get(relation).is_none_or(|defined| defined.is_monotone)
    }

    /// Looks for a checked proof that the sentences cannot all hold, and shows it to `inspect`.
    /// Returns the numbers of the constraints that the proof uses.
    pub(crate) fn refute(
        &mut self,
        sentences: &[Formula],
        limits: ProofLimits,
        budget: &Budget,
        inspect: impl FnOnce(&Proof),
    ) -> SearchResult<BTreeSet<usize>> {
        let arena = Bump::new();
        let Some(ProofOutcome::Proved(proof)) = self.run_prover(sentences, &[], limits, &arena, budget)?
        else {
            return Ok(None);
        };
        inspect(&proof);
        // An axiom's group is its index in `assumed`. The groups of the sentences lie beyond, and drop out.
        let constraint_of = |group: Group| match self.assumed.get_index(group.0)? {
            (Axiom::Constraint(number), _) => Some(*number),
            _ => None,
        };
        Ok(Some(proof.groups().into_iter().filter_map(constraint_of).collect()))
    }

    /// Runs the prover on the sentences and the axioms that are relevant to them.
    ///
    /// The prover keeps the axioms of earlier questions, so it is told which it may use. A model also has the
    /// atoms of the `watched` relations. Returns `None` if the steps of `limits` run out.
    fn run_prover<'a>(
        &mut self,
        sentences: &[Formula],
        watched: &[Symbol],
        limits: ProofLimits,
        arena: &'a Bump,
        budget: &Budget,
    ) -> SearchResult<ProofOutcome<'a>> {
        let relevant =
            self.select_axioms(sentences.iter().flat_map(Formula::signed_predicates).collect(), watched);
        budget.spend(20 * sentences.len() + 4 * relevant.len())?;
        let goal: Vec<_> = sentences.iter().cloned().zip((FIRST_SENTENCE..).map(Group)).collect();
        let admits = |group: Group| relevant.contains(&group.0);
        let attempt =
            ProofAttempt { goal: &goal, admits: Some(&admits), scope: SearchScope::Depth(limits.depth) };
        budget.share(limits.steps, |turn| self.prover.refute(&attempt, arena, turn))
    }

    /// Gives an axiom to the prover, unless it has it already, and returns the axiom's group.
    fn assume(&mut self, axiom: Axiom) -> usize {
        if let Some(group) = self.assumed.get_index_of(&axiom) {
            return group;
        }
        let sentence = self.sentence(&axiom);
        self.prover.assume(&sentence, Group(self.assumed.len()));
        let relevant = axiom.relevant_relations(&sentence);
        self.assumed.insert_full(axiom, relevant).0
    }

    fn sentence(&self, axiom: &Axiom) -> Formula {
        let definition = |relation: &Symbol| &self.definitions[relation].definition;
        let converse = |relation: &Symbol| {
            definition(relation).only_if_direction(relation, self.definitions[relation].arity)
        };
        match axiom {
            Axiom::Forward(relation) => definition(relation).if_direction(relation),
            Axiom::Converse(relation) => converse(relation)[0].clone(),
            Axiom::Auxiliary(relation) => converse(relation)[1].clone(),
            Axiom::Laws(relation) => Formula::and(definition(relation).laws.clone()),
            Axiom::Constraint(number) => self.constraints[*number].clone(),
        }
    }
}
