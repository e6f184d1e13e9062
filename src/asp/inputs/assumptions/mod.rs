//! Assumptions that nobody wrote down: finds constraints on instances under which the two sides agree.
//!
//! This is abduction by implicit hitting sets. Each witness breaks some of the `candidates`, and one of those
//! has to be assumed. The cheapest set that does so for all witnesses so far is searched for a further
//! witness, and if it has none, for a proof.
//!
//! Nothing here is trusted: the assumptions that it returns are premises of two derivations.

mod candidates;
mod columns;

pub(super) use self::candidates::{Assumption, candidates};

use itertools::Itertools;

use self::candidates::Kind;
use super::module::Module;
use super::pair::Pair;
use super::proof_search::{Proof, prove};
use super::refutation::Refuter;
use crate::base::effort::{MAX_ASSUMPTION_COST, MAX_STRUCTURAL_ASSUMPTIONS, MAX_UNPROVED_ASSUMPTION_SETS};
use crate::base::{Budget, Exhausted, unless_out_of_steps};
use crate::engine::interpolate::Side;
use crate::engine::views::cheapest_hitting_set;

/// Assumptions, and the proofs of both directions under them.
pub(super) struct Agreement<'a> {
    pub(super) assumptions: Vec<&'a Assumption>,
    pub(super) proofs: [Proof; 2],
}

/// What has come of one set of assumptions.
enum Trial<'a> {
    Proved(Agreement<'a>),
    /// Some witness meets them, and all candidates but those with these indices.
    Refuted(Vec<usize>),
    /// They leave no instance with an answer and a fact for each input.
    Vacuous,
    Open,
}

/// Where the candidates come from.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Basis {
    /// The user's examples meet them all.
    Examples,
    /// Nothing speaks for them, and together they may leave no instance of any interest.
    Guesswork,
}

/// The search for one pair.
pub(super) struct Abduction<'a, 'p> {
    pub(super) pair: &'p Pair<'p>,
    pub(super) refuter: &'a mut Refuter<'p>,
    pub(super) basis: Basis,
    /// The last round whose pools and proofs are tried.
    pub(super) round: usize,
    /// The steps for the witnesses, and those for the proofs.
    pub(super) budget: Budget,
    pub(super) proof_budget: Budget,
}

/// Returns the modules of the assumptions that a witness should meet to look sensible.
pub(super) fn common_sense(candidates: &[Assumption]) -> Vec<&Module<'static>> {
    candidates
        .iter()
        .filter(|candidate| candidate.kind.is_common_sense())
        .map(|candidate| &candidate.module)
        .collect()
}

impl<'p> Abduction<'_, 'p> {
    /// Returns a cheap set of the candidates under which the sides are proved to agree.
    pub(super) fn run<'c>(
        &mut self,
        candidates: &'c [Assumption],
    ) -> Result<Option<Agreement<'c>>, Exhausted> {
        let cheapest = unless_out_of_steps(self.find_cheapest(candidates))?.flatten();
        if cheapest.is_some() || self.basis == Basis::Guesswork {
            return Ok(cheapest);
        }
        Ok(unless_out_of_steps(self.prove_with_needed(candidates.iter().collect(), self.round))?.flatten())
    }

    /// Returns those of the candidates that only give types under which the sides are proved to agree.
    pub(super) fn run_on_types<'c>(
        &mut self,
        candidates: &'c [Assumption],
    ) -> Result<Option<Agreement<'c>>, Exhausted> {
        let types = candidates.iter().filter(|candidate| candidate.kind.is_type()).collect_vec();
        if types.is_empty() {
            Ok(None)
        } else {
            Ok(unless_out_of_steps(self.prove_with_needed(types, self.round))?.flatten())
        }
    }

    fn find_cheapest<'c>(
        &mut self,
        candidates: &'c [Assumption],
    ) -> Result<Option<Agreement<'c>>, Exhausted> {
        let mut to_hit = Vec::new();
        let mut vacuous: Vec<Vec<usize>> = Vec::new();
        let mut unproved_count = 0;
        while unproved_count < MAX_UNPROVED_ASSUMPTION_SETS {
            let cost = |set: &[usize]| {
                let is_vacuous = vacuous.iter().any(|part| part.iter().all(|index| set.contains(index)));
                let kinds = set.iter().map(|&index| candidates[index].kind);
                let is_far_fetched = self.basis == Basis::Guesswork
                    && kinds.clone().filter(|kind| kind.is_structural()).count() > MAX_STRUCTURAL_ASSUMPTIONS;
                if is_vacuous || is_far_fetched { usize::MAX } else { kinds.map(Kind::cost).sum() }
            };
            let Some(set) = cheapest_hitting_set(&to_hit, &cost, MAX_ASSUMPTION_COST, &self.budget)? else {
                break;
            };
            match self
                .try_set(&set.iter().sorted().map(|&index| &candidates[index]).collect_vec(), candidates)?
            {
                Trial::Proved(agreement) => return Ok(Some(agreement)),
                Trial::Refuted(broken) => to_hit.push(broken),
                Trial::Vacuous => vacuous.push(set),
                Trial::Open => {
                    unproved_count += 1;
                    to_hit.push((0..candidates.len()).filter(|index| !set.contains(index)).collect());
                }
            }
        }
        Ok(None)
    }

    /// Searches for a witness and for a proof under the chosen assumptions, in turns.
    fn try_set<'c>(
        &mut self,
        chosen: &[&'c Assumption],
        candidates: &'c [Assumption],
    ) -> Result<Trial<'c>, Exhausted> {
        let all = candidates.iter().map(|candidate| &candidate.module).collect_vec();
        let modules = self.with_assumed(chosen);
        for round in 0..=self.round {
            let broken = self.refuter.find_broken(round, &modules, &all, &self.budget);
            // A set that has passed the first round is worth a proof, even if the steps for witnesses are
            // gone.
            if let Some(broken) = if round == 0 { broken? } else { unless_out_of_steps(broken)?.flatten() } {
                return Ok(Trial::Refuted(broken));
            }
            if round == 0
                && self.basis == Basis::Guesswork
                && !self.refuter.has_full_instance(self.round, &modules, &self.budget)?
            {
                return Ok(Trial::Vacuous);
            }
            if let Some(agreement) = self.prove_with_types(chosen.to_vec(), candidates, round)? {
                return Ok(Trial::Proved(agreement));
            }
        }
        Ok(Trial::Open)
    }

    /// Proves agreement under the chosen assumptions, and if need be under some that give the types.
    /// Few pools have other values, so a witness that breaks those may have been missed.
    fn prove_with_types<'c>(
        &mut self,
        mut chosen: Vec<&'c Assumption>,
        candidates: &'c [Assumption],
        round: usize,
    ) -> Result<Option<Agreement<'c>>, Exhausted> {
        if let Some(agreement) = self.prove(&chosen, round)? {
            return Ok(Some(agreement));
        }
        let old_count = chosen.len();
        chosen.extend(candidates.iter().filter(|candidate| candidate.kind.is_type()));
        let chosen = chosen.into_iter().unique_by(|assumption| &assumption.text).collect_vec();
        if chosen.len() > old_count { self.prove_with_needed(chosen, round) } else { Ok(None) }
    }

    /// Proves agreement under the assumptions, and then again without each one that the proofs can spare.
    fn prove_with_needed<'c>(
        &mut self,
        assumptions: Vec<&'c Assumption>,
        round: usize,
    ) -> Result<Option<Agreement<'c>>, Exhausted> {
        let Some(mut agreement) = self.prove(&assumptions, round)? else { return Ok(None) };
        // The first module of a derivation is the user's own.
        let is_used = |index: &usize| {
            agreement.proofs.iter().any(|proof| proof.inclusion.assumptions.contains(&(index + 1)))
        };
        let used = (0..assumptions.len()).filter(is_used).map(|index| assumptions[index]).collect_vec();
        // From here on, running out of steps or time only leaves more assumptions than are needed.
        if used.len() < assumptions.len() {
            agreement = self.prove(&used, round).ok().flatten().unwrap_or(agreement);
        }
        for index in (0..agreement.assumptions.len()).rev() {
            let mut fewer = agreement.assumptions.clone();
            fewer.remove(index);
            if !matches!(
                self.refuter.find_broken(round, &self.with_assumed(&fewer), &[], &self.budget),
                Ok(Some(_))
            ) {
                agreement = self.prove(&fewer, round).ok().flatten().unwrap_or(agreement);
            }
        }
        Ok(Some(agreement))
    }

    fn prove<'c>(
        &mut self,
        assumptions: &[&'c Assumption],
        round: usize,
    ) -> Result<Option<Agreement<'c>>, Exhausted> {
        let modules = self.with_assumed(assumptions);
        let mut proofs = Vec::new();
        for source in Side::BOTH {
            self.proof_budget.spend(1)?;
            let refuter = (round > 0).then_some(&mut *self.refuter);
            let Ok(proof) = prove(self.pair, source, &modules, round, refuter, &self.proof_budget) else {
                return Ok(None);
            };
            proofs.push(proof);
        }
        Ok(proofs.try_into().ok().map(|proofs| Agreement { assumptions: assumptions.to_vec(), proofs }))
    }

    /// Returns the module of the user's assumptions, and then those of these.
    fn with_assumed<'m>(&self, assumptions: &[&'m Assumption]) -> Vec<&'m Module<'m>>
    where
        'p: 'm,
    {
        [&self.pair.assumed]
            .into_iter()
            .chain(assumptions.iter().map(|assumption| &assumption.module))
            .collect()
    }
}
