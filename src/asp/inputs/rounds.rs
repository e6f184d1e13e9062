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
use super::report::{self, Searched};
use super::turns::within;
use crate::answer::{Answer, Cause, Reason, Stop, Verdict};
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

/// Returns a yes or a no on the pair. If there are `examples`, assumptions may be drawn from them.
pub(super) fn decide<'p>(
    pair: &'p Pair<'p>,
    coverage: Coverage,
    examples: &[Instance],
) -> Result<Answer, Stop> {
    let basis = if examples.is_empty() { Basis::Guesswork } else { Basis::Examples };
    Rounds::new(pair, coverage, basis).run(examples)
}

/// The comparison of one pair.
struct Rounds<'p> {
    pair: &'p Pair<'p>,
    coverage: Coverage,
    basis: Basis,
    /// For each side as the source, the proof or what is left.
    directions: [Result<Proof, Leftover>; 2],
    /// Assumptions on the types of the inputs under which the sides agree, while no witness breaks them.
    agree_if: Option<String>,
}

impl<'p> Rounds<'p> {
    fn new(pair: &'p Pair<'p>, coverage: Coverage, basis: Basis) -> Self {
        let directions = Side::BOTH.map(|source| Err(Leftover { target: source.other(), subject: None }));
        Rounds { pair, coverage, basis, directions, agree_if: None }
    }

    fn run(mut self, examples: &[Instance]) -> Result<Answer, Stop> {
        // Most edits that keep the answers need no samples, and so no grounding.
        if self.try_to_prove(0, None) {
            return Ok(self.yes());
        }
        let mut refuter = Refuter::new(self.pair);
        examples.iter().for_each(|example| refuter.add_example(example));
        let cause = match self.search(&mut refuter, examples) {
            Ok(Some(answer)) => return Ok(answer),
            Ok(None) => Cause::Incomplete,
            Err(Stop::Unknown(Reason { cause: Cause::Timeout, .. }, _)) => Cause::Timeout,
            Err(stop) => return Err(stop),
        };
        let leftover = self.directions.iter().find_map(|direction| direction.as_ref().err());
        let searched =
            Searched { covered: refuter.covered(), basis: self.basis, agree_if: self.agree_if.as_deref() };
        Err(leftover.map_or(Stop::timeout("time ran out"), |leftover| {
            report::unknown(self.pair, leftover, searched, cause)
        }))
    }

    /// Runs the rounds, until one has an answer.
    fn search(&mut self, refuter: &mut Refuter<'p>, examples: &[Instance]) -> Result<Option<Answer>, Stop> {
        let pair = self.pair;
        let candidates = match self.basis {
            Basis::Examples => drawn_assumptions(pair, examples)?,
            Basis::Guesswork => candidates(pair),
        };
        // A witness has to be like the examples.
        let drawn =
            candidates.iter().filter(|_| self.basis == Basis::Examples).map(|assumption| &assumption.module);
        let required: Vec<&Module> = [&pair.assumed].into_iter().chain(drawn).collect();
        for round in 0..INPUTS_ROUNDS {
            if let Some(difference) = refuter.search(round, &required, &common_sense(&candidates))? {
                return self.no(&difference, &candidates, refuter).map(Some);
            }
            if self.coverage != Coverage::WitnessOnly
                && let Some(yes) = self.prove_in_round(round, &candidates, refuter)?
            {
                return Ok(Some(yes));
            }
            pair.setting.budget.check_time()?;
        }
        Ok(None)
    }

    /// Gives each way to a yes its turn, after the search for a witness has had this round.
    fn prove_in_round(
        &mut self,
        round: usize,
        candidates: &[Assumption],
        refuter: &mut Refuter<'p>,
    ) -> Result<Option<Answer>, Exhausted> {
        let pair = self.pair;
        let budget = pair.setting.budget;
        if self.basis == Basis::Guesswork && self.try_to_prove(round + 1, Some(refuter)) {
            return Ok(Some(self.yes()));
        }
        if within(budget, steps_in_round(round + 2), |turn| agree_on_each_instance(pair, turn))? == Some(true)
        {
            let explanation = "There are only a few instances, and all their answers were compared.";
            return Ok(Some(Answer { explanation: vec![explanation.to_owned()], ..self.yes() }));
        }
        let [budget, proof_budget] = [3, 4].map(|later| budget.turn(steps_in_round(round + later)));
        let mut abduction =
            Abduction { pair, refuter, basis: self.basis, round: round + 1, budget, proof_budget };
        if self.basis == Basis::Examples {
            let Some(Agreement { assumptions, proofs }) = abduction.run(candidates)? else { return Ok(None) };
            self.directions = proofs.map(Ok);
            return Ok(Some(Answer { assumed: Some(report::assumptions(&assumptions)), ..self.yes() }));
        }
        // That is for the reason of an unknown, and so worth only one try.
        if self.coverage == Coverage::Whole
            && round == 1
            && let Some(Agreement { assumptions, proofs }) = abduction.run_on_types(candidates)?
        {
            // The proofs may turn out to need none of them.
            if assumptions.is_empty() {
                self.directions = proofs.map(Ok);
                return Ok(Some(self.yes()));
            }
            self.agree_if = Some(report::assumptions(&assumptions));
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

    fn yes(&self) -> Answer {
        let proofs = Side::BOTH.into_iter().zip(self.directions.iter().flatten());
        let explanation = proofs.map(|(source, proof)| report::explanation(source, proof)).collect_vec();
        Answer {
            explanation,
            assumed: (self.basis == Basis::Examples).then(String::new),
            ..Verdict::Yes(None).into()
        }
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
        if self.basis == Basis::Guesswork
            && !candidates.is_empty()
            && let Ok(Some(agreement)) = abduction.run(candidates)
        {
            answer.agree_if = Some(report::assumptions(&agreement.assumptions));
        }
        Ok(answer)
    }
}
