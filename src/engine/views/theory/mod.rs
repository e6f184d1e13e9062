//! The definitions and constraints of a schema, and proofs from them.
//!
//! An axiom is clausified only when some question first needs it, so a view that has no part in the question
//! costs next to nothing. `relevance` chooses the axioms.
//!
//! Trusted: every rewriting rests on the prover being given only axioms that hold of the schema.

mod relevance;

use std::collections::BTreeSet;

use bumpalo::Bump;

use super::{SearchResult, relations_in};
use crate::base::{Budget, Exhausted, Map, Set};
use crate::engine::prove::{Attempt, Outcome, Prover, Reach};
use crate::logic::{Case, Definition, Formula, Group, Symbol};
use crate::proof::Proof;

/// The clause group of a question's first sentence. The axioms have the groups below it.
const FIRST_SENTENCE: usize = 1 << 30;

/// How deep and how long the prover may search for one proof.
#[derive(Clone, Copy)]
pub(crate) struct ProofLimits {
    pub(crate) depth: u32,
    pub(crate) steps: u64,
}

/// What holds of every legal database. A relation without a definition is a table.
#[derive(Default)]
pub(crate) struct SchemaTheory {
    /// Each definition comes after the definitions of the relations that it mentions.
    definitions: Map<Symbol, DefinedRelation>,
    constraints: Vec<Formula>,
    /// For each table, the constraints that hold trivially while it is empty. The others are under `None`.
    triggers: Map<Option<Symbol>, Vec<usize>>,
    prover: Prover,
    /// The axioms that the prover has, in the order of their groups, each with the relations that it makes
    /// relevant.
    assumed: Map<Axiom, SignedRelations>,
}

/// Relations, each with `true` if it occurs positively and `false` if it occurs negated.
type SignedRelations = Set<(Symbol, bool)>;

/// An atom that is true in a model, with a number for each value.
pub(super) type ModelAtom = (Symbol, Vec<usize>);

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

/// What the prover found out about some sentences.
pub(super) enum Satisfiability {
    /// The sentences with these indices contradict the theory.
    Refuted(Vec<usize>),
    /// These are the atoms of a model, as far as the prover has built it.
    Model(Vec<ModelAtom>),
    Undecided,
}

/// Returns the index of the question's sentence that has this group, or `None` for the group of an axiom.
pub(crate) fn sentence_index(group: Group) -> Option<usize> {
    group.0.checked_sub(FIRST_SENTENCE)
}

impl ProofLimits {
    /// Returns the limits for a round of the search. Each round has four times the steps of the one before.
    pub(crate) fn in_round(round: usize) -> Self {
        ProofLimits { depth: 3 + 2 * round.min(20) as u32, steps: 60_000 << (2 * round).min(30) }
    }

    /// Returns the steps that `count` failing proofs take.
    pub(crate) fn steps_for(self, count: u64) -> u64 {
        self.steps.saturating_mul(count)
    }
}

impl SchemaTheory {
    /// Adds a definition. The defined relations that it mentions must have been added before.
    pub(crate) fn define(&mut self, relation: Symbol, arity: usize, definition: Definition) {
        debug_assert!(definition.cases.iter().all(Case::is_bound), "{definition:?}");
        let mut dependencies = definition.cases.iter().flat_map(|case| case.body.relations());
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
        let Some(Outcome::Proved(proof)) = self.run_prover(sentences, &[], limits, &arena, budget)? else {
            return Ok(None);
        };
        inspect(&proof);
        let constraint_of = |group: Group| match self.assumed.get_index(group.0)? {
            (Axiom::Constraint(number), _) => Some(*number),
            _ => None,
        };
        Ok(Some(proof.groups().into_iter().filter_map(constraint_of).collect()))
    }

    /// Looks for a refutation or a model of the sentences. A model also has the atoms of the `watched`
    /// relations, even if the sentences do not mention those.
    pub(super) fn solve(
        &mut self,
        sentences: &[Formula],
        watched: &[Symbol],
        limits: ProofLimits,
        budget: &Budget,
    ) -> Result<Satisfiability, Exhausted> {
        Ok(match self.run_prover(sentences, watched, limits, &Bump::new(), budget)? {
            Some(Outcome::Proved(proof)) => {
                Satisfiability::Refuted(proof.groups().into_iter().filter_map(sentence_index).collect())
            }
            Some(Outcome::Open(model)) => Satisfiability::Model(model.atoms),
            _ => Satisfiability::Undecided,
        })
    }

    /// Runs the prover on the sentences and the axioms that are relevant to them.
    fn run_prover<'a>(
        &mut self,
        sentences: &[Formula],
        watched: &[Symbol],
        limits: ProofLimits,
        arena: &'a Bump,
        budget: &Budget,
    ) -> SearchResult<Outcome<'a>> {
        let relevant = self.select_axioms(sentences.iter().flat_map(Formula::relations).collect(), watched);
        budget.spend(20 * sentences.len() + 4 * relevant.len())?;
        let goal: Vec<_> = sentences.iter().cloned().zip((FIRST_SENTENCE..).map(Group)).collect();
        let admits = |group: Group| relevant.contains(&group.0);
        let attempt = Attempt { goal: &goal, admits: Some(&admits), reach: Reach::Depth(limits.depth) };
        budget.share(limits.steps, |turn| self.prover.refute(&attempt, arena, turn))
    }

    /// Returns the axioms that a proof about these relations may use, whichever sign they have in it.
    pub(crate) fn axioms_for(&mut self, relations: impl Iterator<Item = Symbol>) -> Vec<Formula> {
        let signed = relations.flat_map(|relation| [(relation.clone(), true), (relation, false)]);
        let groups = self.select_axioms(signed.collect(), &[]);
        groups.into_iter().map(|group| self.sentence(&self.assumed.keys()[group])).collect()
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
        let converse =
            |relation: &Symbol| definition(relation).converse(relation, self.definitions[relation].arity);
        match axiom {
            Axiom::Forward(relation) => definition(relation).forward(relation),
            Axiom::Converse(relation) => converse(relation)[0].clone(),
            Axiom::Auxiliary(relation) => converse(relation)[1].clone(),
            Axiom::Laws(relation) => Formula::and(definition(relation).laws.clone()),
            Axiom::Constraint(number) => self.constraints[*number].clone(),
        }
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
}
