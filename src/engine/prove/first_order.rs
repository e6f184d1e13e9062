//! Which searches run on a first-order problem.

use super::connection::Backtracking;
use super::problem::Problem;
use super::resolution::{Precedence, Priority, Selection, Strategy};
use super::{connection, hyper, models, resolution};
use crate::base::{Budget, Exhausted};
use crate::base::{Entrant, race};
use crate::logic::Structure;
use crate::proof::Outline;

/// Which prover searches for a first-order proof.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
#[non_exhaustive]
pub enum Engine {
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

/// Neither has been checked yet.
pub(crate) enum Finding {
    Tableau(Outline),
    Model(Structure),
}

#[derive(Clone, Copy)]
enum Search {
    Resolution(Strategy),
    Connection(Backtracking),
    Hyper,
}

/// So many steps take less time than starting the threads of a race.
const STEPS_ALONE: u64 = 4_000;

/// Each with its handicap.
const PORTFOLIO: [(u64, Search); 6] = {
    use Priority::*;
    [
        (
            2,
            Search::Resolution(Strategy {
                precedence: Precedence::ByFrequency,
                selection: Selection::Maximal,
                queues: &[(NearTheGoal, 4), (FromTheGoal, 2), (Smallest, 1), (Oldest, 1)],
            }),
        ),
        (
            3,
            Search::Resolution(Strategy {
                precedence: Precedence::PredicatesFirst,
                selection: Selection::UnlessOneHead,
                queues: &[(FromTheGoal, 3), (NearTheGoal, 2), (Oldest, 1)],
            }),
        ),
        (
            3,
            Search::Resolution(Strategy {
                precedence: Precedence::ByArity,
                selection: Selection::Ground,
                queues: &[(Smallest, 5), (Oldest, 1)],
            }),
        ),
        (3, Search::Connection(Backtracking::Restricted)),
        (12, Search::Connection(Backtracking::Full)),
        (16, Search::Hyper),
    ]
};

impl Search {
    fn engine(self) -> Engine {
        match self {
            Search::Resolution(_) => Engine::Resolution,
            Search::Connection(_) => Engine::Connection,
            Search::Hyper => Engine::Hyper,
        }
    }

    fn run(self, problem: &Problem, budget: &Budget) -> Refutation {
        match self {
            Search::Resolution(strategy) => resolution::refute(problem, strategy, budget),
            Search::Connection(backtracking) => connection::refute(problem, backtracking, budget),
            Search::Hyper => hyper::refute(problem, budget),
        }
    }
}

type Refutation = Result<Option<Outline>, Exhausted>;

impl Problem {
    /// The first proof or model by the searches' own clocks. Each engine has the search for a model beside it.
    pub(crate) fn search(&self, engine: Engine, budget: &Budget) -> Result<Option<Finding>, Exhausted> {
        if engine == Engine::Auto
            && let Some(Some(outline)) = budget.share(STEPS_ALONE, |turn| self.refute_quickly(turn))?
        {
            return Ok(Some(Finding::Tableau(outline)));
        }
        let mut entrants = self.provers(engine, Finding::Tableau);
        entrants.push(Entrant {
            handicap: 8,
            search: Box::new(|budget| Ok(models::find(&self.clauses, budget)?.map(Finding::Model))),
        });
        race(entrants, budget)
    }

    pub(crate) fn refute(&self, engine: Engine, budget: &Budget) -> Refutation {
        race(self.provers(engine, |outline| outline), budget)
    }

    fn provers<T: 'static>(&self, engine: Engine, found: fn(Outline) -> T) -> Vec<Entrant<'_, T>> {
        let entrant = |(handicap, search): (u64, Search)| Entrant {
            handicap,
            search: Box::new(move |budget| Ok(search.run(self, budget)?.map(found))),
        };
        PORTFOLIO
            .into_iter()
            .filter(|(_, search)| [search.engine(), Engine::Auto].contains(&engine))
            .map(entrant)
            .collect()
    }

    /// One search on this thread, for a small problem.
    pub(crate) fn refute_quickly(&self, budget: &Budget) -> Refutation {
        PORTFOLIO[0].1.run(self, budget)
    }
}
