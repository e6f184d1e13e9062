//! `equiv` on two ontologies: does each entail the other?
//!
//! Annotations and declarations are not compared. The reasoner checks its own proofs, and a model that it
//! proposes is checked by [`witness`](super::witness).
//!
//! A proof takes an anonymous individual for the one with the same label on the other side. If all axioms are
//! proved so, some individuals satisfy them all, which is what they claim.
//!
//! Trusted: it chooses the premises of each proof, and accepts a model.

use itertools::Itertools;

use super::export::{self, OwlProblem};
use super::imports::{Closure, Placed, add_entities};
use super::prove::{Entailment, Reasoner};
use super::semantics::Interpretation;
use super::syntax::{Axiom, Construct, EntityKind, Expression, THING, print_axiom};
use super::unshared::{anonymous_labels, unshared};
use super::witness;
use crate::answer::{
    Answer, Artifacts, Attempt, AxiomIndex, Sides, StatedAxiom, Stop, Verdict, compare_axioms,
};
use crate::base::{Budget, Diagnostic, Exhausted, Set};
use crate::engine::interpolate::Side;

struct Ontologies<'c> {
    closures: [&'c Closure<'c>; 2],
    placed: [Vec<Placed<'c>>; 2],
    axioms: [Vec<&'c Axiom>; 2],
    /// A side gets its reasoner when the other has a goal.
    reasoners: [Option<Reasoner>; 2],
    artifacts: &'c Artifacts<OwlProblem>,
}

pub(crate) fn equiv(
    closures: [&Closure; 2],
    is_explained: bool,
    artifacts: &Artifacts<OwlProblem>,
    budget: &Budget,
) -> Result<Answer, Diagnostic> {
    let placed = closures.map(Closure::logical_axioms);
    let axioms = placed.each_ref().map(|side| side.iter().map(|placed| placed.axiom).collect_vec());
    artifacts.export(|| export::equivalence([&axioms[0], &axioms[1]]));
    let goals = Side::BOTH.into_iter().flat_map(|side| {
        let indexes = unshared(&axioms[side as usize], &axioms[side.other() as usize], budget);
        indexes.into_iter().map(move |index| AxiomIndex { side, index })
    });
    let goals = goals.collect_vec();
    let mentions = mentions_of_individuals(closures, &axioms);
    let axioms = axioms.map(|side| side.into_iter().chain(&mentions).collect_vec());
    let mut sides = Ontologies { closures, placed, axioms, reasoners: [None, None], artifacts };
    let mut answer = compare_axioms(&mut sides, &goals, is_explained, budget);

    let [left, right] = closures.map(Closure::missing_imports);
    match (&answer.verdict, left.symmetric_difference(&right).next()) {
        (Verdict::Yes(_), Some(import)) => {
            let message = format!("the axioms at hand are equivalent, but only one side imports <{import}>");
            answer = Stop::unsupported(message + ", which was not found").into_answer()?;
        }
        (Verdict::No(_), _) if !left.is_empty() || !right.is_empty() => {
            answer.remarks.push("That holds without the imports that were not found.".to_owned());
        }
        _ => {}
    }
    if closures
        .iter()
        .flat_map(|closure| &closure.members)
        .any(|member| !member.ontology.unmapped_triples.is_empty())
    {
        answer.remarks.push("The triples that map to no axiom were not compared.".to_owned());
    }
    answer.warnings.extend(closures.iter().flat_map(|closure| &closure.warnings).unique().cloned());
    Ok(answer)
}

/// Returns an axiom that says nothing for each named individual of either side, if there are rules or keys.
/// Those apply to all named individuals, so a model must have even the ones that are only declared.
fn mentions_of_individuals(closures: [&Closure; 2], axioms: &[Vec<&Axiom>; 2]) -> Vec<Axiom> {
    let mut entities = Set::default();
    if axioms
        .iter()
        .flatten()
        .any(|axiom| matches!(axiom.construct, Construct::DLSafeRule | Construct::HasKey))
    {
        closures
            .iter()
            .flat_map(|closure| closure.axioms())
            .for_each(|placed| add_entities(placed.axiom, &mut entities));
    }
    let thing = Expression::entity(EntityKind::Class, THING);
    let individuals = entities.into_iter().filter(|entity| entity.kind == EntityKind::NamedIndividual);
    individuals
        .map(|individual| {
            Axiom::new(Construct::ClassAssertion, vec![thing.clone(), Expression::Entity(individual)])
        })
        .collect()
}

impl Ontologies<'_> {
    fn axiom(&self, AxiomIndex { side, index }: AxiomIndex) -> &Axiom {
        self.axioms[side as usize][index]
    }

    /// Accepts a model of the other side in which the goal is false.
    fn check(&self, goal: AxiomIndex, model: Interpretation) -> Attempt<Interpretation> {
        let premises = &self.axioms[goal.side.other() as usize];
        if !anonymous_labels(self.axiom(goal)).is_empty() {
            return Attempt::Undecided(Stop::unsupported(
                "this axiom has an anonymous individual, and the other side has none that is known to match it",
            ));
        }
        let truths =
            [witness::is_model(&model, premises), witness::truths(&model, premises, &[self.axiom(goal)])[0]];
        match truths {
            [Some(true), Some(false)] => Attempt::Refuted(model),
            [None, _] | [_, None] => Attempt::Undecided(Stop::unsupported(
                "a model in which this axiom seems false cannot be checked, because of a datatype or a rule",
            )),
            _ => Attempt::Undecided(Stop::incomplete(
                "this axiom was not proved, and the model that was found against it fails the check",
            )),
        }
    }
}

impl Sides for Ontologies<'_> {
    type Model = Interpretation;

    fn attempt(
        &mut self,
        goal: AxiomIndex,
        turn: &Budget,
        budget: &Budget,
    ) -> Result<Attempt<Interpretation>, Exhausted> {
        let other = goal.side.other() as usize;
        let reasoner = self.reasoners[other].get_or_insert_with(|| Reasoner::new(&self.axioms[other]));
        Ok(match reasoner.decide(self.axioms[goal.side as usize][goal.index], turn)? {
            Entailment::Proved(premises) => {
                if self.artifacts.wants_picture() {
                    let used = premises.iter().map(|&index| self.axioms[other][index]).collect_vec();
                    Reasoner::draw(
                        &used,
                        self.axiom(goal),
                        &self.state(goal).to_string(),
                        self.artifacts,
                        budget,
                    );
                }
                Attempt::Proved(premises)
            }
            Entailment::Countermodel(model) => self.check(goal, *model),
            Entailment::Undecided => Attempt::Undecided(Stop::incomplete(
                "neither a proof nor a finite model was found for this axiom",
            )),
        })
    }

    fn falsifies(
        &self,
        model: &Interpretation,
        goals: &[AxiomIndex],
        _: &Budget,
    ) -> Result<Vec<bool>, Exhausted> {
        let Some(first) = goals.first() else { return Ok(Vec::new()) };
        let goals = goals.iter().map(|&goal| self.axiom(goal)).collect_vec();
        let truths = witness::truths(model, &self.axioms[first.side.other() as usize], &goals);
        let is_false = |(goal, truth): (&Axiom, _)| truth == Some(false) && anonymous_labels(goal).is_empty();
        Ok(goals.into_iter().zip(truths).map(is_false).collect())
    }

    fn show(&self, model: &Interpretation) -> Option<String> {
        // Of two prefixes with one name, that of the left side holds.
        let prefixes = self.closures.iter().rev().flat_map(|closure| closure.prefixes.clone()).collect();
        witness::print_model(model, prefixes)
    }

    fn state(&self, axiom: AxiomIndex) -> StatedAxiom {
        let closure = self.closures[axiom.side as usize];
        let placed = self.placed[axiom.side as usize][axiom.index];
        StatedAxiom::new(axiom.side, print_axiom(placed.axiom, &closure.prefixes), closure.locate(placed))
    }
}
