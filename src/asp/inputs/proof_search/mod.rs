//! The search for a derivation that each answer of one side, the *source*, is an answer of the other, the
//! *target*.
//!
//! The `sweep` goes up through the target's components and gives each a value. Most are `copies` of the
//! source's. The others are taken apart into `steps`, and what the rules do not determine needs one of the
//! `guesses`. What the rules do determine may allow an `identification` with a predicate of the source. The
//! goals that this leaves go to the `tactics`, which may call for further `lemmas`. From the second round on,
//! `samples` of the source's answer sets suggest all of these, and refute most wrong ones.
//!
//! Nothing here is trusted, since each step is one that `derivation` checks.

mod copies;
mod cost_tuples;
mod guess_forms;
mod guesses;
mod identification;
mod lemmas;
mod neighbourhood;
mod samples;
mod steps;
mod sweep;
mod tactics;
mod unfold;

use self::samples::Samples;
use self::sweep::Sweep;
use super::confirm::Instance;
use super::derivation::{Derivation, Inclusion, Strategy, Subject};
use super::module::Module;
use super::pair::Pair;
use super::refutation::Refuter;
use crate::asp::entail::Effort::{Counting, Quick, Thorough};
use crate::base::effort::{
    CONJECTURE_STEPS, DERIVATION_STEPS_PER_RULE, SEARCHES_PER_DERIVATION, SEARCHES_PER_FIRST_DERIVATION,
};
use crate::base::{Budget, Exhausted, steps_in_round};
use crate::engine::interpolate::Side;

/// A derivation that the checker has accepted.
pub(super) struct Proof {
    pub(super) inclusion: Inclusion,
    /// What stands for the target's predicates, and which lemmas were needed.
    pub(super) explanation: Vec<String>,
}

/// The part of the target at which a search has ended without a proof.
pub(super) struct Leftover {
    pub(super) target: Side,
    pub(super) subject: Option<Subject>,
}

/// How the proof of a conjecture is sought. There are many of them, and most of the true ones are easy.
const CONJECTURE_STRATEGY: Strategy = Strategy { attempts: &[(1, Counting)], steps: CONJECTURE_STEPS };

/// Returns how the first-order proofs of a round are sought.
pub(super) fn strategy(round: usize) -> Strategy {
    match round {
        0 => Strategy { attempts: &[(1, Counting), (3, Counting)], steps: steps_in_round(0) },
        _ => Strategy {
            attempts: &[(1, Quick), (2, Counting), (5, Thorough)],
            steps: steps_in_round(round - 1),
        },
    }
}

/// Searches for a proof that each answer of `source` is one of the other side, under the assumptions. The
/// `refuter` gives the samples for any round but the first. If time runs out, something is left over.
pub(super) fn prove<'p>(
    pair: &'p Pair<'p>,
    source: Side,
    assumptions: &[&Module],
    round: usize,
    refuter: Option<&mut Refuter<'p>>,
    budget: &Budget,
) -> Result<Proof, Leftover> {
    let mut subject = None;
    let searches = if round == 0 { SEARCHES_PER_FIRST_DERIVATION } else { SEARCHES_PER_DERIVATION };
    let steps = searches * (steps_in_round(round) + DERIVATION_STEPS_PER_RULE * pair.size() as u64);
    let search = |turn: &Budget| -> Result<Option<Proof>, Exhausted> {
        let answer_sets: Option<Vec<Instance>> =
            refuter.map(|refuter| refuter.samples(source, assumptions, turn)).transpose()?;
        let derivation = Derivation::new(pair, source, assumptions);
        let samples = match answer_sets {
            Some(answer_sets) => match Samples::with_guesses(pair, source, answer_sets, turn)? {
                Ok(samples) => samples,
                Err(predicate) => {
                    subject = predicate.map(Subject::Value);
                    return Ok(None);
                }
            },
            None => Samples::default(),
        };
        Sweep::new(pair, derivation, &samples, round, turn).run(&mut subject)
    };
    match budget.share(steps, search) {
        Ok(Some(Some(proof))) => Ok(proof),
        _ => Err(Leftover { target: source.other(), subject }),
    }
}
