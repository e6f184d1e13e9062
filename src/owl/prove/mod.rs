//! The search for proofs and models in description logic.
//!
//! The general provers of `engine` would serve, but a question on an ontology needs tens of thousands of
//! small proofs among as many statements, and most attempts end in a model. Nothing here is trusted: a
//! refutation goes through the checker in `derivation`, and a model through the evaluator in `semantics`.

mod branch;
mod drawing;
mod expand;
mod model;
mod reasoner;
mod search;
mod triggers;

pub(crate) use self::reasoner::{Entailment, Reasoner};

use self::branch::Branch;
use self::search::{End, Search};
use self::triggers::Triggers;
use super::derivation::{Basis, Node, ROOT, Refutation};
use super::dl::{Atom, Concept, Role, Shape, StatementId, Symbol, Theory};
use super::semantics::{Evaluator, Interpretation};
use crate::base::{Budget, Exhausted};

/// An index of statements for the search.
#[derive(Default)]
pub(crate) struct Index {
    triggers: Triggers,
    /// How many of a theory's statements [`Index::update`] has seen.
    count: usize,
}

/// The statements that a search may use: the role axioms of the basis, and its indexed statements.
#[derive(Clone, Copy)]
pub(crate) struct Premises<'p> {
    theory: &'p Theory,
    basis: Basis,
    triggers: &'p Triggers,
    excluded: Option<StatementId>,
    has_role_axioms: bool,
    /// The individuals whose assertions a refutation may need, besides those of its goal.
    individuals: &'p [Symbol],
}

pub(crate) enum Outcome<'o> {
    Unsatisfiable(Refutation),
    Satisfiable(Model<'o>),
}

/// An unchecked model of the premises, whose root is in the concept that was asked about.
pub(crate) struct Model<'m>(Box<Branch<'m>>);

impl Index {
    pub(crate) fn of(statements: impl Iterator<Item = StatementId>, theory: &Theory) -> Index {
        let mut index = Index::default();
        statements.for_each(|id| index.triggers.add(id, theory));
        index
    }

    /// Adds the statements that have been numbered since the last update.
    pub(crate) fn update(&mut self, theory: &Theory) {
        theory.numbers_from(self.count).for_each(|id| self.triggers.add(id, theory));
        self.count = theory.numbered_count();
    }

    pub(crate) fn premises<'p>(&'p self, theory: &'p Theory, basis: Basis) -> Premises<'p> {
        Premises {
            theory,
            basis,
            triggers: &self.triggers,
            excluded: None,
            has_role_axioms: true,
            individuals: &[],
        }
    }
}

impl<'p> Premises<'p> {
    fn admits(&self, id: StatementId) -> bool {
        self.basis.admits(id, self.theory) && self.excluded != Some(id)
    }

    pub(crate) fn without(self, id: StatementId) -> Self {
        Premises { excluded: Some(id), ..self }
    }

    pub(crate) fn without_role_axioms(self) -> Self {
        Premises { has_role_axioms: false, ..self }
    }

    pub(crate) fn with_individuals(self, individuals: &'p [Symbol]) -> Self {
        Premises { individuals, ..self }
    }

    /// Decides whether the concept can have an instance. Assertions count only if they are about one of the
    /// `individuals`, or about one that the search comes upon.
    pub(crate) fn decide(
        self,
        concept: Concept,
        individuals: &[Symbol],
        budget: &'p Budget,
    ) -> Result<Outcome<'p>, Exhausted> {
        let mut sharing_depth = 1;
        loop {
            match Search::new(self, sharing_depth, budget).run(concept, individuals)? {
                End::Closed(refutation) => return Ok(Outcome::Unsatisfiable(refutation)),
                End::Open(branch) => return Ok(Outcome::Satisfiable(Model(branch))),
                End::TooShallow => sharing_depth += sharing_depth.div_ceil(2),
            }
        }
    }

    /// Returns an unchecked refutation of the concept, if one is found within `steps`.
    pub(crate) fn refute(
        self,
        concept: Concept,
        steps: u64,
        budget: &Budget,
    ) -> Result<Option<Refutation>, Exhausted> {
        let refutation = budget.share(steps, |turn| {
            // Most proofs need no assertions, of which there may be many.
            let mut outcome = self.decide(concept, &[], turn)?;
            if let Outcome::Satisfiable(_) = outcome {
                let mut individuals = self.individuals.to_vec();
                self.theory.concepts.visit(concept, |_, shape| individuals.extend(shape.individual()));
                if !individuals.is_empty() {
                    outcome = self.decide(concept, &individuals, turn)?;
                }
            }
            Ok(if let Outcome::Unsatisfiable(refutation) = outcome { Some(refutation) } else { None })
        });
        Ok(refutation?.flatten())
    }
}

impl Model<'_> {
    /// Returns the interpretation, in which element 0 is the root. `evaluator` finds its data values.
    pub(crate) fn interpretation(&self, evaluator: &Evaluator) -> Option<Interpretation> {
        self.0.interpretation(evaluator)
    }

    /// Returns the classes of the root, and `∃r.⊤` and `∃r.A` for each of its successors and their classes.
    /// No other concept of these forms subsumes the one that was asked about.
    pub(crate) fn possible_subsumers(&self) -> Vec<Concept> {
        let concepts = &self.0.theory.concepts;
        let classes = |node: Node| {
            let members = self.0.at(node).concepts.iter().copied();
            members.filter(|concept| matches!(concepts.shape(*concept), Shape::Atom(Atom::Class(_))))
        };
        let is_named = |role: &Role| !role.is_inverse && !role.is_data;
        let edges =
            self.0.at(ROOT).edges.iter().filter(|(role, node)| is_named(role) && !self.0.is_merged(*node));
        let restrictions = edges.flat_map(|&(role, node)| {
            classes(node).chain([Concept::TOP]).map(move |filler| concepts.some(role, filler))
        });
        classes(ROOT).chain(restrictions).collect()
    }

    pub(crate) fn has_individuals(&self) -> bool {
        !self.0.nominals.is_empty()
    }

    /// Whether the search has made no choice, so that the root's facts follow from the concept.
    pub(crate) fn is_forced(&self) -> bool {
        self.0.is_forced()
    }
}
