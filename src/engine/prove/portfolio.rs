//! Chooses the searches that run on a first-order problem, and races them.
//!
//! The winner is the search that takes the fewest steps, weighted by its handicap. It is therefore the same
//! on every machine.

use super::connection::Backtracking;
use super::resolution::{Precedence, Priority, Selection, Strategy};
use super::{Problem, Refutation, connection, hyper, models, resolution};
use crate::base::effort::STEPS_BEFORE_PORTFOLIO;
use crate::base::{Budget, Entrant, Exhausted, race};
use crate::logic::Structure;
use crate::proof::OwnedTableau;

/// Which prover searches for a first-order proof.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
#[non_exhaustive]
pub enum ProverKind {
    /// All provers at once.
    #[default]
    Auto,
    /// Hyper tableaux, by instance generation.
    Hyper,
    /// Connection tableaux.
    Connection,
    /// Ordered resolution and superposition.
    Resolution,
}

/// A refutation or a model of a problem. Neither has been checked yet.
pub(crate) enum ProofOrModel {
    Tableau(OwnedTableau),
    Model(Structure),
}

/// A prover with its settings.
#[derive(Clone, Copy)]
enum Configuration {
    Resolution(Strategy),
    Connection(Backtracking),
    Hyper,
}

/// The strategy that runs when only one search does.
const DEFAULT_STRATEGY: Strategy = Strategy {
    precedence: Precedence::ByFrequency,
    selection: Selection::Maximal,
    queues: &[
        (Priority::GoalSymbols, 4),
        (Priority::GoalDescendants, 2),
        (Priority::Smallest, 1),
        (Priority::Oldest, 1),
    ],
};

/// Unfolds definitions, and works backwards from the goal.
const BACKWARD_STRATEGY: Strategy = Strategy {
    precedence: Precedence::PredicatesFirst,
    selection: Selection::UnlessOneHead,
    queues: &[(Priority::GoalDescendants, 3), (Priority::GoalSymbols, 2), (Priority::Oldest, 1)],
};

/// Takes small clauses first, whatever the goal is.
const SMALLEST_FIRST_STRATEGY: Strategy = Strategy {
    precedence: Precedence::ByArity,
    selection: Selection::Ground,
    queues: &[(Priority::Smallest, 5), (Priority::Oldest, 1)],
};

/// The provers of the race, each with its handicap. The higher that is, the fewer steps the prover gets.
const PORTFOLIO: [(u64, Configuration); 6] = [
    (2, Configuration::Resolution(DEFAULT_STRATEGY)),
    (3, Configuration::Resolution(BACKWARD_STRATEGY)),
    (3, Configuration::Resolution(SMALLEST_FIRST_STRATEGY)),
    (3, Configuration::Connection(Backtracking::Restricted)),
    (12, Configuration::Connection(Backtracking::Full)),
    (16, Configuration::Hyper),
];

impl Configuration {
    fn kind(self) -> ProverKind {
        match self {
            Self::Resolution(_) => ProverKind::Resolution,
            Self::Connection(_) => ProverKind::Connection,
            Self::Hyper => ProverKind::Hyper,
        }
    }

    fn run(self, problem: &Problem, budget: &Budget) -> Refutation {
        match self {
            Self::Resolution(strategy) => resolution::refute(problem, strategy, budget),
            Self::Connection(backtracking) => connection::refute(problem, backtracking, budget),
            Self::Hyper => hyper::refute(problem, budget),
        }
    }
}

impl Problem {
    /// Races the provers of this kind and the search for a finite model, and returns what the winner found.
    ///
    /// With `Auto`, one prover first gets a few steps on this thread, so that an easy problem starts no race.
    /// A model shows that there is no refutation. Neither result has been checked.
    pub(crate) fn find_proof_or_model(
        &self,
        kind: ProverKind,
        budget: &Budget,
    ) -> Result<Option<ProofOrModel>, Exhausted> {
        if kind == ProverKind::Auto
            // The outer `Some` says that the steps sufficed, and the inner one that there is a refutation.
            && let Some(Some(owned_tableau)) =
                budget.share(STEPS_BEFORE_PORTFOLIO, |turn| self.refute_quickly(turn))?
        {
            return Ok(Some(ProofOrModel::Tableau(owned_tableau)));
        }
        let mut entrants = self.entrants(kind, ProofOrModel::Tableau);
        entrants.push(Entrant {
            // The higher its handicap, the fewer steps a search gets. Those of the provers range from 2 to
            // 16.
            handicap: 8,
            search: Box::new(|budget| Ok(models::find(&self.clauses, budget)?.map(ProofOrModel::Model))),
        });
        race(entrants, budget)
    }

    /// Races the provers of this kind, and returns the winner's tableau.
    pub(crate) fn refute(&self, kind: ProverKind, budget: &Budget) -> Refutation {
        race(self.entrants(kind, |owned_tableau| owned_tableau), budget)
    }

    /// Runs one prover on this thread, which suits a small problem.
    pub(crate) fn refute_quickly(&self, budget: &Budget) -> Refutation {
        resolution::refute(self, DEFAULT_STRATEGY, budget)
    }

    /// Returns the provers of this kind as entrants of a race, whose result `wrap` makes from a tableau.
    fn entrants<T: 'static>(&self, kind: ProverKind, wrap: fn(OwnedTableau) -> T) -> Vec<Entrant<'_, T>> {
        let mut entrants = Vec::new();
        for (handicap, prover) in PORTFOLIO {
            if kind == ProverKind::Auto || kind == prover.kind() {
                entrants.push(Entrant {
                    handicap,
                    search: Box::new(move |budget| Ok(prover.run(self, budget)?.map(wrap))),
                });
            }
        }
        entrants
    }
}
