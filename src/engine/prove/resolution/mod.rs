//! A given-clause prover: ordered resolution with selection, and superposition.
//!
//! Clauses wait in `passive`. The given one is simplified by the `active` ones and simplifies them
//! (`reduce`), and then meets them all (`infer`). Each clause keeps a `record` of its reasons, from which
//! the refutation becomes a ground deduction (`replay`).

mod active;
mod infer;
mod order;
mod passive;
mod record;
mod reduce;
mod replay;

pub(crate) use self::order::Precedence;
pub(crate) use self::passive::Priority;

use self::active::Active;
use self::order::Order;
use self::passive::Passive;
use self::record::{Candidate, ClauseId, Lineage, Reason, Record, State};
use self::reduce::Depth;
use super::clausal::{Bindings, Id, Renaming, Terms};
use super::problem::Problem;
use crate::base::{Budget, Exhausted};
use crate::proof::Outline;

/// The search ends when its clauses and terms take about this many bytes.
const MOST_BYTES: usize = 280 << 20;

/// A new clause with more symbols than this is dropped.
const LARGEST_CLAUSE: u32 = 2000;

#[derive(Clone, Copy)]
pub(super) struct Strategy {
    pub(super) precedence: Precedence,
    pub(super) selection: Selection,
    /// Each with its number of turns in a round.
    pub(super) queues: &'static [(Priority, usize)],
}

/// Which negative literal of a clause has to be resolved first.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Selection {
    /// A maximal one, if there is one.
    Maximal,
    /// A ground one, or else the largest.
    Ground,
    /// As `Maximal`, but none if a positive literal is above all others. Such a clause works backwards.
    UnlessOneHead,
}

struct Search<'s> {
    problem: &'s Problem,
    strategy: Strategy,
    budget: &'s Budget,
    terms: Terms,
    order: Order,
    has_equality: bool,
    clauses: Vec<Record>,
    bytes: usize,
    passive: Passive,
    active: Active,
    /// For each term, how many rewriters there were when it was last found in normal form.
    normal_since: Vec<u32>,
    unifier: Bindings,
    renaming: Renaming,
    matcher: Bindings,
    empty: Option<ClauseId>,
}

/// A tableau in cut normal form, unless the search runs dry or out of room.
pub(super) fn refute(
    problem: &Problem,
    strategy: Strategy,
    budget: &Budget,
) -> Result<Option<Outline>, Exhausted> {
    let (terms, inputs) = (problem.terms.clone(), &problem.inputs);
    let mut is_in_goal = vec![false; terms.symbols().len()];
    for lit in inputs.iter().filter(|input| input.is_goal).flat_map(|input| &input.literals) {
        terms.walk(lit.atom, &mut |term| is_in_goal[terms.symbol(term).0 as usize] = true);
    }
    let mut search = Search {
        problem,
        strategy,
        budget,
        order: Order::new(&terms, inputs.iter().flat_map(|input| &input.literals), strategy.precedence),
        has_equality: problem.asserts_equations(),
        terms,
        clauses: Vec::new(),
        bytes: 0,
        passive: Passive::new(strategy.queues, is_in_goal),
        active: Active::default(),
        normal_since: Vec::new(),
        unifier: Bindings::default(),
        renaming: Renaming::default(),
        matcher: Bindings::default(),
        empty: None,
    };
    for input in inputs {
        let lineage = Lineage { parents: None, is_from_goal: input.is_goal };
        search.wait(Candidate {
            literals: input.literals[..].into(),
            reasons: vec![Reason::Input(input.place as u32)],
            lineage,
        });
    }
    let outcome =
        search.saturate().and_then(|()| search.empty.map_or(Ok(None), |empty| search.replay(empty)));
    crate::base::discard(search.clauses);
    outcome
}

impl Search<'_> {
    fn saturate(&mut self) -> Result<(), Exhausted> {
        while self.empty.is_none() && self.bytes + 48 * self.terms.len() < MOST_BYTES {
            let state = |clause: ClauseId| self.clauses[clause as usize].state;
            let has_parents = |clause: ClauseId| {
                self.clauses[clause as usize]
                    .lineage
                    .parents
                    .iter()
                    .flatten()
                    .all(|own| state(*own) == State::Active)
            };
            let Some(given) =
                self.passive.pop(|clause| state(clause) == State::Passive && has_parents(clause))
            else {
                break;
            };
            self.process(given)?;
        }
        Ok(())
    }

    fn process(&mut self, mut given: ClauseId) -> Result<(), Exhausted> {
        let mut reduced = self.retire(given);
        if !self.reduce(&mut reduced, Depth::All)? {
            return Ok(());
        }
        if reduced.literals != self.clauses[given as usize].literals {
            given = self.record(reduced);
        }
        let sites = self.eligible_sides(given);
        let simpler = self.reduce_others(given, &sites)?;
        self.activate(given, &sites);
        simpler.into_iter().try_for_each(|clause| self.admit(clause))?;
        self.infer(&sites)
    }

    /// Takes a new clause.
    fn admit(&mut self, mut clause: Candidate) -> Result<(), Exhausted> {
        let size =
            clause.literals.iter().fold(0_u32, |size, lit| size.saturating_add(self.terms.size(lit.atom)));
        let is_wanted = self.empty.is_none() && (size <= LARGEST_CLAUSE || clause.lineage.parents.is_none());
        if is_wanted && self.reduce(&mut clause, Depth::Units)? {
            self.wait(clause);
        }
        Ok(())
    }

    fn wait(&mut self, clause: Candidate) {
        let number = self.record(clause);
        self.passive.push(&self.terms, number, &self.clauses[number as usize]);
    }

    fn record(&mut self, Candidate { literals, reasons, lineage }: Candidate) -> ClauseId {
        let number = self.clauses.len() as ClauseId;
        self.empty = self.empty.or(literals.is_empty().then_some(number));
        self.bytes += 2 * size_of::<Record>() + 56 * reasons.len() + size_of_val(&literals[..]) + 48;
        self.clauses.push(Record { literals, reasons: reasons.into(), lineage, state: State::Passive });
        number
    }

    /// One more than the clause's greatest variable.
    fn variables(&self, clause: ClauseId) -> u32 {
        self.literals(clause).iter().map(|lit| self.terms.variables(lit.atom)).max().unwrap_or(0)
    }

    /// Whether the two clauses may meet: in a local proof, no inference has private symbols of both sides.
    fn is_local(&self, one: ClauseId, other: ClauseId) -> bool {
        [one, other]
            .into_iter()
            .flat_map(|clause| self.literals(clause))
            .fold(0, |all, lit| all | self.colours(lit.atom))
            != 0b11
    }

    fn colours(&self, term: Id) -> u8 {
        let mut colours = 0;
        if !self.problem.colours.is_empty() {
            self.terms
                .walk(term, &mut |term| colours |= self.problem.colours[self.terms.symbol(term).0 as usize]);
        }
        colours
    }
}
