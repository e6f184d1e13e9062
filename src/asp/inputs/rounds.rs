//! Decides one pair: the search for a proof and the search for a witness take turns of growing length.
//!
//! Trusted: a yes has a proof of each direction here, under the assumptions that it names.

use itertools::Itertools;

use super::assumptions::{Abduction, Agreement, Assumption, Basis, candidates, common_sense};
use super::confirm::{Difference, Instance, agree_on_each_instance};
use super::examples::drawn_assumptions;
use super::module::Module;
use super::pair::Pair;
use super::proof_search::{Leftover, Proof, prove};
use super::refutation::Refuter;
use super::report;
use super::turns::within;
use crate::answer::{Answer, Cause, Stop, Verdict};
use crate::base::effort::{AGREE_IF_PROOF_STEPS, AGREE_IF_SEARCH_STEPS, INPUTS_ROUNDS, ONE_DIRECTION_STEPS};
use crate::base::{Exhausted, steps_in_round};
use crate::engine::interpolate::Side;

/// What a proof about a pair is worth.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Coverage {
    /// The pair is all that there is to compare.
    Whole,
    /// The constants can be set in other ways too, each of which has its own pair.
    OneScenario,
    /// The programs have something that no pair models, so only a witness counts.
    WitnessOnly,
}

/// The comparison of one pair.
pub(super) struct Rounds<'p> {
    pair: &'p Pair<'p>,
    coverage: Coverage,
    /// For each side as the source, the proof or what is left.
    directions: [Result<Proof, Leftover>; 2],
    /// Assumptions on the types of the inputs under which the sides agree, while no witness breaks them.
    agree_if: Option<String>,
}

impl<'p> Rounds<'p> {
    pub(super) fn new(pair: &'p Pair<'p>, coverage: Coverage) -> Self {
        let directions = Side::BOTH.map(|source| Err(Leftover { target: source.other(), subject: None }));
        Rounds { pair, coverage, directions, agree_if: None }
    }

    /// Returns a yes or a no. If there are `examples`, assumptions may be drawn from them.
    pub(super) fn decide(mut self, examples: &[Instance]) -> Result<Answer, Stop> {
        // Most edits that keep the answers need no samples, and so no grounding.
        if self.try_to_prove(0, None) {
            return Ok(self.yes(examples));
        }
        let mut refuter = Refuter::new(self.pair);
        examples.iter().for_each(|example| refuter.add_example(example));
        let outcome = self.search(&mut refuter, examples);
        if let Ok(Some(answer)) = outcome {
            return answer;
        }
        let cause = if outcome.is_ok() { Cause::Incomplete } else { Cause::Timeout };
        let leftover = self.directions.iter().find_map(|direction| direction.as_ref().err());
        Err(leftover.map_or(Stop::timeout("time ran out"), |leftover| {
            report::unknown(self.pair, leftover, refuter.covered(), self.agree_if.as_deref(), cause)
        }))
    }

    fn search(
        &mut self,
        refuter: &mut Refuter<'p>,
        examples: &[Instance],
    ) -> Result<Option<Result<Answer, Stop>>, Exhausted> {
        let pair = self.pair;
        let budget = pair.setting.budget;
        let basis = if examples.is_empty() { Basis::Guesswork } else { Basis::Examples };
        let candidates =
            if basis == Basis::Examples { drawn_assumptions(pair, examples)? } else { candidates(pair) };
        let drawn =
            candidates.iter().filter(|_| basis == Basis::Examples).map(|assumption| &assumption.module);
        let required: Vec<&Module> = [&pair.assumed].into_iter().chain(drawn).collect();
        for round in 0..INPUTS_ROUNDS {
            if let Some(difference) = refuter.search(round, &required, &common_sense(&candidates))? {
                let candidates = if basis == Basis::Guesswork { &candidates[..] } else { &[] };
                return Ok(Some(self.no(&difference, candidates, refuter)));
            }
            if basis == Basis::Guesswork && self.try_to_prove(round + 1, Some(refuter)) {
                return Ok(Some(Ok(self.yes(examples))));
            }
            if self.coverage == Coverage::WitnessOnly {
                continue;
            }
            if within(budget, steps_in_round(round + 2), |turn| agree_on_each_instance(pair, turn))?
                == Some(true)
            {
                let explanation =
                    vec!["There are only a few instances, and all their answers were compared.".to_owned()];
                return Ok(Some(Ok(Answer { explanation, ..self.yes(examples) })));
            }
            if basis == Basis::Examples {
                let [budget, proof_budget] = [3, 4].map(|later| budget.turn(steps_in_round(round + later)));
                let mut abduction =
                    Abduction { pair, refuter, basis, round: round + 1, budget, proof_budget };
                if let Some(Agreement { assumptions, proofs }) = abduction.run(&candidates)? {
                    self.directions = proofs.map(Ok);
                    let assumed = Some(report::assumptions(&assumptions));
                    return Ok(Some(Ok(Answer { assumed, ..self.yes(examples) })));
                }
            }
            if basis == Basis::Guesswork && self.coverage == Coverage::Whole && round == 1 {
                let [budget, proof_budget] = [1, 4].map(|later| budget.turn(steps_in_round(later)));
                let agreement = Abduction { pair, refuter, basis, round: 2, budget, proof_budget }
                    .run_on_types(&candidates)?;
                self.agree_if = agreement.map(|agreement| report::assumptions(&agreement.assumptions));
            }
            budget.check_time()?;
        }
        Ok(None)
    }

    /// Searches for the proofs that are still missing, and returns whether both directions have one.
    fn try_to_prove(&mut self, round: usize, mut refuter: Option<&mut Refuter<'p>>) -> bool {
        let pair = self.pair;
        self.coverage != Coverage::WitnessOnly
            && Side::BOTH.into_iter().all(|source| {
                let direction = &mut self.directions[source as usize];
                if let Err(last) = direction {
                    let refuter = refuter.as_deref_mut();
                    match prove(pair, source, &[&pair.assumed], round, refuter, pair.setting.budget) {
                        // A search that was cut short before it began knows less than the last one did.
                        Err(Leftover { subject: None, .. }) if last.subject.is_some() => {}
                        outcome => *direction = outcome,
                    }
                }
                direction.is_ok()
            })
    }

    fn yes(&self, examples: &[Instance]) -> Answer {
        let proofs = Side::BOTH.into_iter().zip(self.directions.iter().flatten());
        let explanation = proofs.map(|(source, proof)| report::explanation(source, proof)).collect_vec();
        Answer { explanation, assumed: (!examples.is_empty()).then(String::new), ..Verdict::Yes(None).into() }
    }

    /// Reports the difference, with what can soon be proved all the same. Time may run out on that.
    fn no(
        &self,
        difference: &Difference,
        candidates: &[Assumption],
        refuter: &mut Refuter<'p>,
    ) -> Result<Answer, Stop> {
        let pair = self.pair;
        let mut answer: Answer = Verdict::No(report::witness(pair, difference)?).into();
        if self.coverage != Coverage::Whole {
            return Ok(answer);
        }
        let source = difference.only_in.other();
        let turn = pair.setting.budget.turn(ONE_DIRECTION_STEPS);
        let is_included = self.directions[source as usize].is_ok()
            || refuter.has_difference(source, &turn) == Ok(false)
                && prove(pair, source, &[&pair.assumed], 1, Some(refuter), &turn).is_ok();
        answer.remarks.extend(is_included.then(|| report::inclusion(source)));

        let [budget, proof_budget] =
            [AGREE_IF_SEARCH_STEPS, AGREE_IF_PROOF_STEPS].map(|steps| pair.setting.budget.turn(steps));
        let mut abduction =
            Abduction { pair, refuter, basis: Basis::Guesswork, round: 1, budget, proof_budget };
        if !candidates.is_empty()
            && let Ok(Some(agreement)) = abduction.run(candidates)
        {
            answer.agree_if = Some(report::assumptions(&agreement.assumptions));
        }
        Ok(answer)
    }
}
