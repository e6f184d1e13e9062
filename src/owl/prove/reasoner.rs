//! Decides whether an ontology entails an axiom.
//!
//! Trusted: it says which statements an entailment may rest on, and which it must prove.

use itertools::Itertools;

use super::drawing::{LEGEND, draw};
use super::{Index, Outcome};
use crate::answer::Artifacts;
use crate::base::effort::ONTOLOGY_PICTURE_STEPS;
use crate::base::{Budget, Exhausted, Set};
use crate::owl::derivation::{Basis, Refutation, entailing_statements};
use crate::owl::dl::{Concept, Statement, Symbol, Theory};
use crate::owl::encode::encode;
use crate::owl::semantics::{Evaluator, Interpretation};
use crate::owl::syntax::{Axiom, Construct, EntityKind, Expression};

pub(crate) enum Entailment {
    /// A checked proof uses the axioms with these indexes.
    Proved(Vec<usize>),
    /// This interpretation may be a model of the axioms in which the goal is false. It is not checked.
    Countermodel(Box<Interpretation>),
    Undecided,
}

pub(crate) struct Reasoner {
    theory: Theory,
    index: Index,
    /// For each statement, the index of an axiom that has it.
    sources: Vec<usize>,
    individuals: Set<Symbol>,
    datatype_definitions: Vec<Axiom>,
}

impl Reasoner {
    /// Makes a reasoner for the axioms. It does without one that has no encoding.
    pub(crate) fn new(axioms: &[&Axiom]) -> Reasoner {
        let (theory, index, sources, individuals, datatype_definitions) = Default::default();
        let mut reasoner = Reasoner { theory, index, sources, individuals, datatype_definitions };
        for (source, axiom) in axioms.iter().enumerate() {
            for statement in encode(axiom, &reasoner.theory.concepts).unwrap_or_default() {
                if reasoner.theory.insert(statement).1 {
                    reasoner.sources.push(source);
                }
            }
            reasoner.add_individuals(&axiom.arguments);
            if axiom.construct == Construct::DatatypeDefinition {
                reasoner.datatype_definitions.push(Axiom::clone(axiom));
            }
        }
        reasoner.index.update(&reasoner.theory);
        reasoner
    }

    fn add_individuals(&mut self, expressions: &[Expression]) {
        for expression in expressions {
            match expression {
                Expression::Entity(entity) if entity.kind != EntityKind::NamedIndividual => {}
                Expression::Entity(_) | Expression::Anonymous(_) => {
                    self.individuals.insert(self.theory.concepts.symbol(expression));
                }
                _ => self.add_individuals(expression.arguments()),
            }
        }
    }

    /// Searches for a proof of the goal or for a countermodel, until the budget is used up.
    pub(crate) fn decide(&mut self, goal: &Axiom, budget: &Budget) -> Result<Entailment, Exhausted> {
        let Ok(statements) = encode(goal, &self.theory.concepts) else { return Ok(Entailment::Undecided) };
        self.add_individuals(&goal.arguments);
        let mut used = Set::default();
        let mut is_proved = true;
        for statement in statements {
            let mut countermodel = None;
            let mut refute = |concept| self.refute(concept, &mut countermodel, budget);
            match entailing_statements(&statement, &self.theory, Basis::Present, &mut refute)? {
                Some(statements) => used.extend(statements.into_iter().map(|id| self.sources[id.index()])),
                None => match countermodel.filter(|_| !matches!(statement, Statement::Opaque(_))) {
                    Some(model) => return Ok(Entailment::Countermodel(Box::new(model))),
                    None => is_proved = false,
                },
            }
        }
        Ok(if is_proved {
            Entailment::Proved(used.into_iter().sorted().collect())
        } else {
            Entailment::Undecided
        })
    }

    /// Proves the goal again from its premises, and draws the refutations.
    pub(crate) fn draw<P>(
        premises: &[&Axiom],
        goal: &Axiom,
        caption: &str,
        artifacts: &Artifacts<P>,
        budget: &Budget,
    ) {
        let reasoner = Reasoner::new(premises);
        let theory = &reasoner.theory;
        let budget = budget.turn(ONTOLOGY_PICTURE_STEPS);
        for statement in encode(goal, &theory.concepts).unwrap_or_default() {
            _ = entailing_statements(&statement, theory, Basis::Present, &mut |concept| {
                let refutation = reasoner.refute(concept, &mut None, &budget)?;
                if let Some(refutation) = &refutation {
                    artifacts.draw_tree(caption, LEGEND, || draw(refutation, concept, theory));
                }
                Ok(refutation)
            });
        }
    }

    /// Returns a refutation of the concept, or else stores a model with an instance of it, if it can.
    fn refute(
        &self,
        concept: Concept,
        countermodel: &mut Option<Interpretation>,
        budget: &Budget,
    ) -> Result<Option<Refutation>, Exhausted> {
        let premises = self.index.premises(&self.theory, Basis::Present);
        // Most proofs need no assertions, of which there may be many.
        let mut outcome = premises.decide(concept, &[], budget)?;
        if matches!(outcome, Outcome::Satisfiable(_)) && !self.individuals.is_empty() {
            outcome = premises.decide(concept, &self.individuals.iter().copied().collect_vec(), budget)?;
        }
        match outcome {
            Outcome::Unsatisfiable(refutation) => return Ok(Some(refutation)),
            Outcome::Satisfiable(model) => {
                let empty = Interpretation::default();
                *countermodel =
                    model.interpretation(&Evaluator::new(&empty, self.datatype_definitions.iter()));
            }
        }
        Ok(None)
    }
}
