//! Has the hyper prover refute a condition of the calculus, given what holds on every legal database.
//!
//! | File | Its job |
//! |---|---|
//! | `encoder` | Turns terms of the calculus into those of first-order logic |
//! | `theory` | Says what holds of the functions that the encoder makes |
//!
//! Trusted: a condition counts as refuted only by a checked proof from these sentences.

mod encoder;
mod theory;

use std::collections::BTreeSet;

use bumpalo::Bump;

use self::encoder::{Encoder, variable_symbol};
use crate::base::{Budget, Exhausted, Map};
use crate::engine::prove::{HyperProver, ProofAttempt, ProofOutcome, SearchScope};
use crate::logic::{self, Formula, Group, Symbol};
use crate::proof::Proof;
use crate::sql::calculus::{Law, Sort, Term, Terms};

/// The group of the sentences that say what is to be refuted.
const QUESTION: Group = Group(0);
/// The group of the sentences that hold on every legal database.
const AXIOMS: Group = Group(1);

/// The conditions that hold on every legal database, beyond the keys and `NOT NULL`.
pub(crate) struct Axioms<'t> {
    /// Each with the sorts of the rows that it speaks of.
    facts: Vec<(Term<'t>, Vec<Sort>)>,
}

/// Sentences that, by a checked proof, cannot all hold.
pub(crate) struct Refutation {
    pub(crate) sentences: Vec<(Formula, Group)>,
    pub(super) laws: BTreeSet<Law>,
}

/// What the prover has found out about a condition.
pub(crate) enum Satisfiability<'t> {
    Refuted(Refutation),
    /// It has no proof. The values of the free variables in its last model are only a hint.
    Open(Map<Term<'t>, logic::Term>),
}

impl Refutation {
    /// Searches for the proof, and shows it to `inspect`. Otherwise returns the constants of a model.
    pub(crate) fn find(
        &self,
        budget: &Budget,
        inspect: impl FnOnce(&Proof),
    ) -> Result<Option<Vec<(Symbol, logic::Term)>>, Exhausted> {
        let attempt = ProofAttempt { goal: &self.sentences, admits: None, scope: SearchScope::Global };
        Ok(match HyperProver::default().refute(&attempt, &Bump::new(), budget)? {
            ProofOutcome::Proved(proof) => {
                inspect(&proof);
                None
            }
            ProofOutcome::Open(model) => {
                Some(model.values().map(|(symbol, value)| (symbol.clone(), value)).collect())
            }
            ProofOutcome::Flawed(_) => Some(Vec::new()),
        })
    }

    /// Whether the sentences of a group say what is to be refuted, rather than what holds of all databases.
    pub(crate) fn is_question(group: Group) -> bool {
        group == QUESTION
    }
}

impl<'t> Axioms<'t> {
    pub(crate) fn new(facts: Vec<Term<'t>>) -> Self {
        Axioms {
            facts: facts.into_iter().flat_map(Term::conjuncts).map(|fact| (fact, fact.tables())).collect(),
        }
    }

    /// Tries to refute a condition, whose free variables stand for any rows and values. At `depth` 0 it has
    /// only the facts about single rows, and no laws of aggregates.
    pub(crate) fn refute(
        &self,
        terms: &Terms<'t>,
        condition: Term<'t>,
        depth: usize,
        budget: &Budget,
    ) -> Result<Satisfiability<'t>, Exhausted> {
        let mut encoder = Encoder::new(terms, condition.variables().collect(), depth, budget);
        let mut sentences = vec![(encoder.condition(condition)?, QUESTION)];
        for constant in encoder.constants.clone() {
            let term = encoder.value(constant)?;
            sentences.extend(encoder.membership(constant, &term).map(|atom| (atom, QUESTION)));
        }
        let tables = condition.tables();
        encoder.depth = 0;
        for (fact, sorts) in &self.facts {
            if sorts.iter().all(|sort| tables.contains(sort)) && (depth > 0 || !fact.has_nested_subquery()) {
                let sentence = encoder.condition(*fact)?;
                encoder.axioms.push(sentence);
            }
        }
        for &table in &tables {
            encoder.add_keys(table)?;
        }
        encoder.add_literal_orders();
        terms.check()?;
        sentences.extend(encoder.axioms.drain(..).map(|axiom| (axiom, AXIOMS)));
        let refutation = Refutation { sentences, laws: std::mem::take(&mut encoder.laws) };
        let Some(model) = refutation.find(budget, |_| {})? else {
            return Ok(Satisfiability::Refuted(refutation));
        };
        let model: Map<_, _> = model.into_iter().collect();
        let value_of =
            |&constant: &Term<'t>| Some((constant, model.get(&variable_symbol(constant))?.clone()));
        Ok(Satisfiability::Open(encoder.constants.iter().filter_map(value_of).collect()))
    }
}
