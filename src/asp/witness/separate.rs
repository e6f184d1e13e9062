//! From a model of one program that violates the other to a context that tells the two apart.

use std::cell::LazyCell;

use itertools::Itertools;

use super::finite::grounds_finitely;
use super::frontier::Program;
use super::guess::{Guesser, Hint, Placeholder};
use super::search::Problem;
use crate::asp::semantics::{Derivation, Fact, Interpretation, Judge, Owner, Separation, Visibility, World};
use crate::asp::syntax::Rule;
use crate::base::{Budget, Exhausted};
use crate::logic::Unjudged;

/// Witnesses that clingo could not ground, after which we settle for the first of them.
const MOST_ENDLESS: usize = 6;

/// The work, in facts times atoms, up to which each fact of a context is tested for being needed.
const MOST_PRUNING: usize = 100_000;

type LazyProgram<'a> = LazyCell<Program<'a>, Box<dyn FnOnce() -> Program<'a> + 'a>>;

/// Seeks contexts in which two programs differ. It costs nothing until it is first asked.
pub(crate) struct Separator<'a> {
    satisfied: LazyProgram<'a>,
    falsified: LazyProgram<'a>,
    placeholders: Vec<Placeholder>,
}

impl<'a> Separator<'a> {
    pub(crate) fn new(
        satisfied: Vec<&'a Rule>,
        falsified: Vec<&'a Rule>,
        placeholders: &[Placeholder],
    ) -> Self {
        let lazily = |rules| LazyProgram::new(Box::new(|| Program::new(rules)));
        Separator {
            satisfied: lazily(satisfied),
            falsified: lazily(falsified),
            placeholders: placeholders.to_vec(),
        }
    }

    /// A witness that the satisfied program does not entail this rule of the falsified one.
    pub(crate) fn separate(
        &self,
        suspect: usize,
        hint: &Hint,
        round: usize,
        budget: &Budget,
    ) -> Result<Option<Separation>, Exhausted> {
        let (program, rule, schema) =
            (&*self.satisfied, self.falsified.rules[suspect], &self.falsified.schemas[suspect]);
        let problem =
            Problem { program, background: 0, suspect: schema, visibility: &|_| Visibility::Everywhere };
        let mut endless = Vec::new();
        let found =
            Guesser::new((rule, schema), program, &self.placeholders, hint, round).find(budget, |guess| {
                let Some([model, _]) = problem.solve(guess, budget)? else { return Ok(None) };
                match self.witness(model, suspect, Judge { constants: &guess.constants, budget })? {
                    Some(witness) if !witness.grounds_finitely => {
                        endless.push(witness);
                        Ok((endless.len() == MOST_ENDLESS).then(|| endless.swap_remove(0)))
                    }
                    witness => Ok(witness),
                }
            });
        match (found, endless.into_iter().next()) {
            (Ok(None) | Err(_), Some(witness)) => Ok(Some(witness)),
            (found, _) => found,
        }
    }

    fn witness(
        &self,
        model: Interpretation,
        suspect: usize,
        judge: Judge,
    ) -> Result<Option<Separation>, Unjudged> {
        let (satisfied, falsified) = (&*self.satisfied, &*self.falsified);
        let (model, culprit, owner) = match self.violated_there(&model, suspect, judge)? {
            Some(culprit) => (model.total(), culprit, Owner::Satisfied),
            None => (model, suspect, Owner::Falsified),
        };
        let Some(instance) = judge.violation(&model, &falsified.schemas[culprit], World::Here)? else {
            return Ok(None);
        };
        let deriving = if owner == Owner::Satisfied { satisfied } else { falsified };
        let mut witness = Separation {
            constants: judge.constants.to_vec(),
            facts: underived_facts(&model, &Derivation::new(&model, &deriving.schemas, judge)?),
            cycle: model.only_there().cloned().sorted().collect(),
            answer_set: model.there().cloned().sorted().collect(),
            owner,
            culprit,
            instance,
            grounds_finitely: false,
        };
        if judge.may_mislead_clingo(&witness, &satisfied.rules)?
            || judge.may_mislead_clingo(&witness, &falsified.rules)?
            || !judge.confirms_separation(&witness, &satisfied.schemas, &falsified.schemas)?
        {
            return Ok(None);
        }
        witness.grounds_finitely = grounds_finitely(satisfied, &witness, judge.budget)?
            && grounds_finitely(falsified, &witness, judge.budget)?;
        Ok(Some(witness))
    }

    /// A rule of the falsified program that is false there: the suspect, if it is one.
    fn violated_there(
        &self,
        model: &Interpretation,
        suspect: usize,
        judge: Judge,
    ) -> Result<Option<usize>, Unjudged> {
        let schemas = &self.falsified.schemas;
        for place in std::iter::once(suspect).chain(0..schemas.len()) {
            if judge.violation(model, &schemas[place], World::There)?.is_some() {
                return Ok(Some(place));
            }
        }
        Ok(None)
    }
}

/// Few facts from which the program derives all that is true here.
fn underived_facts(model: &Interpretation, unaided: &Derivation) -> Vec<Fact> {
    let mut derivation = unaided.clone();
    let mut facts: Vec<&Fact> = Vec::new();
    for fact in model.here() {
        if !derivation.has(fact) {
            derivation.assume(fact);
            facts.push(fact);
        }
    }
    if facts.len() * model.there().count() <= MOST_PRUNING {
        for fact in facts.clone() {
            let mut derivation = unaided.clone();
            facts.iter().filter(|other| **other != fact).for_each(|other| derivation.assume(other));
            facts.retain(|other| *other != fact || !derivation.has(fact));
        }
    }
    facts.into_iter().cloned().sorted().collect()
}
