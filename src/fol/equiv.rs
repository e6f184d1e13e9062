//! `equiv` on two theories in TPTP: does each entail the other?
//!
//! Both are read over the symbols of both, so a model of one gives every statement of the other a value.
//!
//! Trusted: it chooses the statements that need a proof, and the premises of each proof.

use std::borrow::Cow;

use bumpalo::Bump;
use itertools::Itertools;

use super::encode;
use super::entailment::{Entailment, Sentence, check_tableau};
use super::export::{TptpArtifacts, TptpProblem};
use super::syntax::{FixpointKind, Formula, Statement, Vocabulary};
use super::theory::{LocatedStatement, Theory};
use crate::answer::{Answer, Attempt, AxiomIndex, Sides, StatedAxiom, Stop, compare_axioms};
use crate::base::effort::{MAX_SHOWN_MODEL_ENTRIES, NEARBY_PROOF_STEPS, RACE_SHARES_OF_TURN};
use crate::base::{Budget, Diagnostic, Exhausted, Map, Set, unless_out_of_steps};
use crate::engine::interpolate::Side;
use crate::engine::prove::{Problem, ProofOrModel, ProverKind};
use crate::logic::{self, Group, Signature, Structure};
use crate::proof::OwnedTableau;

struct Theories<'t> {
    axioms: [Vec<&'t LocatedStatement>; 2],
    /// The predicates of each axiom.
    predicates: [Vec<Set<Signature>>; 2],
    /// For each side, the indexes of the axioms by the last of their predicates.
    by_last_predicate: [Map<Option<Signature>, Vec<usize>>; 2],
    /// The symbols of both sides.
    vocabulary: Vocabulary,
    artifacts: &'t TptpArtifacts,
}

pub(crate) fn equiv(
    theories: &[Theory; 2],
    is_explained: bool,
    artifacts: &TptpArtifacts,
    budget: &Budget,
) -> Result<Answer, Diagnostic> {
    let [(left_conjectures, left), (right_conjectures, right)] =
        theories.each_ref().map(Theory::conjectures_and_axioms);
    let conjectures = [left_conjectures, right_conjectures];
    if let Some(AxiomIndex { side, index }) = unshared(&conjectures).into_iter().next() {
        let error = Diagnostic::error("`equiv` compares axioms, and only one side has this conjecture");
        return Err(conjectures[side as usize][index].mark(error).help("make it an axiom, or remove it"));
    }
    let mut sides = Theories::new([left, right], artifacts);
    let goals = unshared(&sides.axioms);
    artifacts.export(|| sides.to_tptp());
    let mut answer = compare_axioms(&mut sides, &goals, is_explained, budget);
    if !conjectures[0].is_empty() {
        answer
            .remarks
            .push("The conjectures are the same on both sides. Only the axioms are compared.".into());
    }
    Ok(answer)
}

/// Returns the statements that the other side does not have too, under whatever name.
fn unshared(statements: &[Vec<&LocatedStatement>; 2]) -> Vec<AxiomIndex> {
    let meanings = statements
        .each_ref()
        .map(|side| side.iter().map(|located| meaning(&located.statement)).collect_vec());
    let on_side = |side: Side| {
        let others: Set<_> = meanings[side.other() as usize].iter().collect();
        let indexes = meanings[side as usize].iter().positions(move |meaning| !others.contains(meaning));
        indexes.map(move |index| AxiomIndex { side, index })
    };
    on_side(Side::Left).chain(on_side(Side::Right)).collect()
}

/// Returns what a statement says: its formula, and which fixpoint of which predicate it defines.
fn meaning(statement: &Statement) -> (logic::Formula, Option<(Signature, FixpointKind)>) {
    (encode::sentence(&statement.formula, &mut 0), recursive_definition(statement))
}

/// Returns the predicate and the kind of fixpoint, if the statement says more than its formula does.
fn recursive_definition(statement: &Statement) -> Option<(Signature, FixpointKind)> {
    let kind = statement.extreme?;
    let (predicate, _, body) = statement.formula.as_fixpoint()?;
    predicates_of(body).contains(&predicate).then_some((predicate, kind))
}

fn predicates_of(formula: &Formula) -> Set<Signature> {
    Vocabulary::of(formula).predicates.into_iter().map(|(predicate, _)| predicate).collect()
}

impl<'t> Theories<'t> {
    fn new(axioms: [Vec<&'t LocatedStatement>; 2], artifacts: &'t TptpArtifacts) -> Self {
        let mut vocabulary = Vocabulary::default();
        axioms.iter().flatten().for_each(|located| vocabulary.add(&located.statement.formula));
        let predicates = axioms
            .each_ref()
            .map(|side| side.iter().map(|located| predicates_of(&located.statement.formula)).collect_vec());
        let by_last_predicate = predicates.each_ref().map(|side| {
            let mut indexes: Map<_, Vec<usize>> = Map::default();
            for (index, predicates) in side.iter().enumerate() {
                indexes.entry(predicates.last().cloned()).or_default().push(index);
            }
            indexes
        });
        Theories { axioms, predicates, by_last_predicate, vocabulary, artifacts }
    }

    fn axiom(&self, AxiomIndex { side, index }: AxiomIndex) -> &'t LocatedStatement {
        self.axioms[side as usize][index]
    }

    /// Returns the axioms of the other side that have only predicates of the goal. They prove a goal that is
    /// just written differently, however large the theory is.
    fn nearby_premises(&self, goal: AxiomIndex) -> Vec<usize> {
        let other = goal.side.other() as usize;
        let allowed = &self.predicates[goal.side as usize][goal.index];
        let candidates = allowed
            .iter()
            .filter_map(|predicate| self.by_last_predicate[other].get(&Some(predicate.clone())));
        candidates
            .flatten()
            .copied()
            .filter(|&index| self.predicates[other][index].is_subset(allowed))
            .collect()
    }

    /// Claims that these axioms of the other side entail the goal. They are the first sentences.
    fn entailment(&self, goal: AxiomIndex, premises: &[usize], vocabulary: Vocabulary) -> Entailment<'t> {
        let assume = |&index: &usize| {
            let premise = self.axiom(AxiomIndex { side: goal.side.other(), index });
            let formula = Cow::Borrowed(&premise.statement.formula);
            Sentence { formula, side: Side::Left, is_goal: false, origins: vec![premise] }
        };
        // The goal has no origin, since a model need not respect the fixpoint that it may define.
        let formula = Cow::Owned(!self.axiom(goal).statement.formula.clone());
        let denial = Sentence { formula, side: Side::Right, is_goal: true, origins: Vec::new() };
        Entailment::over(premises.iter().map(assume).chain([denial]).collect(), vocabulary)
    }

    /// Has the checker accept a tableau for the goal's formula, and draws it.
    fn accept(
        &self,
        goal: AxiomIndex,
        premises: &[usize],
        tableau: OwnedTableau,
        problem: &Problem,
        budget: &Budget,
    ) -> Attempt<Structure> {
        let arena = Bump::new();
        let proof = match check_tableau(tableau, problem, &arena) {
            Ok(proof) => proof,
            Err(stop) => return Attempt::Undecided(stop),
        };
        let located = self.axiom(goal);
        if recursive_definition(&located.statement).is_some() {
            return Attempt::Undecided(Stop::unsupported(
                "the other side makes this predicate some fixpoint, and a proof that it is the extreme one \
                 may need induction",
            ));
        }
        let side_of = |Group(index)| if index == premises.len() { Side::Right } else { Side::Left };
        let legend = ["the other theory", "the denied axiom"];
        self.artifacts.draw_by_groups(&located.to_string(), legend, &proof, &side_of, budget);
        let used = proof.groups().into_iter().filter_map(|Group(index)| premises.get(index).copied());
        Attempt::Proved(used.sorted().collect())
    }

    fn to_tptp(&self) -> TptpProblem {
        let sides = self
            .axioms
            .each_ref()
            .map(|side| Formula::And(side.iter().map(|located| located.statement.formula.clone()).collect()));
        TptpProblem { axioms: Vec::new(), conjecture: Some(Formula::Iff(Box::new(sides))) }
    }
}

impl Sides for Theories<'_> {
    type Model = Structure;

    fn attempt(
        &mut self,
        goal: AxiomIndex,
        turn: &Budget,
        budget: &Budget,
    ) -> Result<Attempt<Structure>, Exhausted> {
        let nearby = self.nearby_premises(goal);
        let entailment = self.entailment(goal, &nearby, Vocabulary::default());
        let problem = entailment.problem(entailment.clauses(|_| true, budget)?, budget)?;
        let outcome = problem.refute_quickly(&budget.turn(NEARBY_PROOF_STEPS));
        if let Some(tableau) = unless_out_of_steps(outcome)?.flatten() {
            return Ok(self.accept(goal, &nearby, tableau, &problem, budget));
        }
        let premises = (0..self.axioms[goal.side.other() as usize].len()).collect_vec();
        let entailment = self.entailment(goal, &premises, self.vocabulary.clone());
        let problem = entailment.problem(entailment.clauses(|_| true, budget)?, budget)?;
        let turn = &turn.turn(turn.steps_left() / RACE_SHARES_OF_TURN);
        // A race does not say whether its searches gave up or used their steps.
        Ok(match problem.find_proof_or_model(ProverKind::Auto, turn)?.ok_or(Exhausted::Steps)? {
            ProofOrModel::Tableau(tableau) => self.accept(goal, &premises, tableau, &problem, budget),
            ProofOrModel::Model(model) => match entailment.check_model(model, budget) {
                Ok(model) => Attempt::Refuted(model),
                Err(stop) => budget.check_time().map(|()| Attempt::Undecided(stop))?,
            },
        })
    }

    fn falsifies(
        &self,
        model: &Structure,
        goals: &[AxiomIndex],
        budget: &Budget,
    ) -> Result<Vec<bool>, Exhausted> {
        let is_false = |&goal: &AxiomIndex| {
            let Statement { formula, extreme, .. } = &self.axiom(goal).statement;
            Ok(match extreme {
                _ if !model.satisfies(formula, budget)? => true,
                Some(kind) => model.has_other_fixpoint(formula, *kind, budget)?,
                None => false,
            })
        };
        goals.iter().map(is_false).collect()
    }

    fn show(&self, model: &Structure) -> Option<String> {
        let lengths = model.functions.values().map(Vec::len).chain(model.predicates.values().map(Vec::len));
        (lengths.sum::<usize>() <= MAX_SHOWN_MODEL_ENTRIES).then(|| model.to_string())
    }

    fn state(&self, axiom: AxiomIndex) -> StatedAxiom {
        let located = self.axiom(axiom);
        let text = located.text().lines().map(str::trim).join(" ");
        // A comment within the statement would reach to the end of the joined lines.
        let text = if text.contains('%') { located.text().trim_end().to_owned() } else { text };
        StatedAxiom::new(axiom.side, text, located.into())
    }
}

impl Structure {
    /// Whether the predicate that `definition` defines has a table, and that is not the extreme fixpoint.
    fn has_other_fixpoint(
        &self,
        definition: &Formula,
        kind: FixpointKind,
        budget: &Budget,
    ) -> Result<bool, Exhausted> {
        let has_table =
            definition.as_fixpoint().is_some_and(|(name, ..)| self.predicates.contains_key(&name));
        Ok(has_table && self.clone().compute_fixpoint(definition, kind, budget)?)
    }
}
