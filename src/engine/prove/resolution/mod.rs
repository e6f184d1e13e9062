//! A saturation prover: ordered resolution with selection, and superposition (Bachmair and Ganzinger).
//!
//! It runs the given-clause loop. New clauses wait in the queues of `passive`. In each round one of them, the
//! *given* clause, is simplified by the `active` clauses and simplifies them in turn (`simplify`). Then it
//! becomes active, and all inferences between it and the active clauses are drawn (`infer`). Each clause
//! keeps a `record` of its reasons, from which the refutation is made into a ground deduction (`replay`).

mod active;
mod infer;
mod order;
mod passive;
mod record;
mod replay;
mod simplify;

pub(super) use self::order::Precedence;
pub(super) use self::passive::Priority;

use self::active::{ActiveClauses, TermPosition};
use self::order::TermOrder;
use self::passive::PassiveClauses;
use self::record::{ClauseId, ClauseRecord, Justification, Lineage, NewClause, State};
use self::simplify::Subsumers;
use super::clausal::{Bindings, DiscriminationTree, Lit, Renaming, Retrieval, TermBank, TermId};
use super::problem::{BOTH_COLOURS, Colours};
use super::{Problem, Refutation};
use crate::base::effort::{MAX_RESOLUTION_BYTES, MAX_RESOLVENT_SIZE};
use crate::base::{Budget, Exhausted, discard};

/// The settings of a search.
#[derive(Clone, Copy)]
pub(super) struct Strategy {
    pub(super) precedence: Precedence,
    pub(super) selection: Selection,
    /// The queues of passive clauses, each with its number of turns in a round.
    pub(super) queues: &'static [(Priority, usize)],
}

/// Which negative literal of a clause is *selected*, so that it has to be resolved before the others.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Selection {
    /// A maximal one, if there is one.
    Maximal,
    /// A ground one, or else the largest.
    Ground,
    /// As `Maximal`, but none if a positive literal is above all others. Such a clause works backwards from
    /// its head, as in Prolog.
    UnlessOneHead,
}

/// The state of the given-clause loop.
struct ResolutionProver<'p> {
    problem: &'p Problem,
    selection: Selection,
    budget: &'p Budget,
    terms: TermBank,
    order: TermOrder,
    /// Whether some equation is positive. Otherwise there is no superposition and no rewriting.
    has_equality: bool,
    records: Vec<ClauseRecord>,
    /// An estimate of the memory that the clauses take.
    bytes: usize,
    passive: PassiveClauses,
    active: ActiveClauses,
    /// For each term, how many rewrite rules there had been when it was last found to be in normal form.
    normal_at: Vec<u32>,
    /// The unifier of the inference at hand.
    unifier: Bindings,
    /// The variables of that inference's conclusion.
    renaming: Renaming,
    /// The match of the simplification at hand.
    matcher: Bindings,
    empty_clause: Option<ClauseId>,
}

/// Returns a tableau in cut normal form, or `None` if the search runs out of clauses or of room.
///
/// In cut normal form, each inner node splits on `¬A ∨ A`: it is a resolution proof upside down.
pub(super) fn refute(problem: &Problem, strategy: Strategy, budget: &Budget) -> Refutation {
    let mut prover = ResolutionProver {
        problem,
        selection: strategy.selection,
        budget,
        terms: problem.terms.clone(),
        order: TermOrder::new(problem, strategy.precedence),
        has_equality: problem.has_positive_equation(),
        records: Vec::new(),
        bytes: 0,
        passive: PassiveClauses::new(problem, strategy.queues),
        active: ActiveClauses::default(),
        normal_at: Vec::new(),
        unifier: Bindings::default(),
        renaming: Renaming::default(),
        matcher: Bindings::default(),
        empty_clause: None,
    };
    // All input clauses start as *passive*: they wait for their turn to take part in inferences.
    for input in &problem.inputs {
        prover.add_passive(NewClause {
            literals: input.literals[..].into(),
            reasons: vec![Justification::Input(input.index)],
            lineage: Lineage { parents: None, is_from_goal: input.is_goal },
        });
    }
    let outcome = prover.saturate();
    discard(prover.records);
    outcome
}

impl ResolutionProver<'_> {
    /// Runs the given-clause loop, and returns the refutation if it derives the empty clause.
    fn saturate(&mut self) -> Refutation {
        while self.empty_clause.is_none()
            // 48 is an estimate of the bytes that a stored term takes.
            && self.bytes + 48 * self.terms.len() < MAX_RESOLUTION_BYTES
            && let Some(given) = self.next_given_clause()
        {
            self.process(given)?;
        }
        self.empty_clause.map_or(Ok(None), |empty_clause| self.replay(empty_clause))
    }

    /// Returns the next passive clause. It passes over *orphans*, which have a parent that has been
    /// simplified.
    fn next_given_clause(&mut self) -> Option<ClauseId> {
        let record = |clause| &self.records[clause as usize];
        self.passive.pop(|clause| {
            let mut parents = record(clause).lineage.parents.into_iter().flatten();
            record(clause).state == State::Passive
                && parents.all(|parent| record(parent).state == State::Active)
        })
    }

    /// Makes one round of the loop with this given clause.
    ///
    /// The clause is simplified by the active ones, and is dropped if they make it redundant. Otherwise it
    /// simplifies them in turn, becomes active, and all inferences between it and them are drawn.
    fn process(&mut self, mut given: ClauseId) -> Result<(), Exhausted> {
        // Retiring takes it out of the queues. If simplification changes nothing, the same record is
        // activated.
        let copy = self.retire(given);
        let Some(simplified) = self.simplify(copy, Subsumers::All)? else { return Ok(()) };
        if *simplified.literals != *self.literals(given) {
            given = self.add_record(simplified);
        }
        let sides = self.eligible_sides(given);
        // The active clauses that it simplifies are taken out, and come back as new clauses once it is
        // active.
        let simplifiable = self.simplify_backward(given, &sides)?;
        self.activate(given, &sides);
        for clause in simplifiable {
            self.add_new_clause(clause)?;
        }
        self.infer(&sides)
    }

    /// Simplifies a new clause by the unit clauses and makes it passive, unless it is redundant or too large.
    fn add_new_clause(&mut self, clause: NewClause) -> Result<(), Exhausted> {
        // The limit on size spares input clauses and simplified copies, which have no parents.
        let is_inferred = clause.lineage.parents.is_some();
        let is_too_large = is_inferred && self.terms.clause_size(&clause.literals) > MAX_RESOLVENT_SIZE;
        if self.empty_clause.is_none()
            && !is_too_large
            && let Some(simplified) = self.simplify(clause, Subsumers::Units)?
        {
            self.add_passive(simplified);
        }
        Ok(())
    }

    fn add_passive(&mut self, clause: NewClause) {
        let clause = self.add_record(clause);
        self.passive.push(&self.terms, clause, &self.records[clause as usize]);
    }

    /// Gives the clause its number and its record, and notes if it is the first empty clause.
    fn add_record(&mut self, NewClause { literals, reasons, lineage }: NewClause) -> ClauseId {
        let clause = self.records.len() as ClauseId;
        if literals.is_empty() {
            self.empty_clause.get_or_insert(clause);
        }
        // This is only a rough estimate of the clause's memory, for the limit in `saturate`.
        self.bytes += 2 * size_of::<ClauseRecord>() + 56 * reasons.len() + size_of_val(&*literals) + 48;
        self.records.push(ClauseRecord { literals, reasons: reasons.into(), lineage, state: State::Passive });
        clause
    }

    fn record(&self, clause: ClauseId) -> &ClauseRecord {
        &self.records[clause as usize]
    }

    fn literals(&self, clause: ClauseId) -> &[Lit] {
        &self.record(clause).literals
    }

    fn is_active(&self, clause: ClauseId) -> bool {
        self.record(clause).state == State::Active
    }

    fn variable_count(&self, clause: ClauseId) -> u32 {
        self.terms.clause_variable_count(self.literals(clause))
    }

    /// Returns the literal in which the position lies.
    fn literal_at(&self, position: TermPosition) -> Lit {
        self.literals(position.clause)[usize::from(position.literal)]
    }

    /// Returns the side of the equation in which the position lies, and then the other side. An atom that is
    /// no equation counts as both its sides.
    fn sides_at(&self, position: TermPosition) -> [TermId; 2] {
        let atom = self.literal_at(position).atom;
        let [left, right] = self.terms.sides(atom).unwrap_or([atom; 2]);
        if position.side == 0 { [left, right] } else { [right, left] }
    }

    /// Returns the candidates that an index has for the term, and pays for them.
    fn retrieve<T: Copy>(
        &self,
        index: &DiscriminationTree<T>,
        term: TermId,
        retrieval: Retrieval,
    ) -> Result<Vec<T>, Exhausted> {
        let mut candidates = Vec::new();
        let visits = index.find(&self.terms, term, retrieval, &mut candidates);
        self.budget.spend(visits / 4 + candidates.len())?;
        Ok(candidates)
    }

    /// Returns whether an inference may have both clauses as premises. In a local proof they must not have,
    /// between them, a symbol of each colour.
    fn is_local(&self, first: ClauseId, second: ClauseId) -> bool {
        let literals = self.literals(first).iter().chain(self.literals(second));
        literals.fold(0, |colours, literal| colours | self.colours(literal.atom)) != BOTH_COLOURS
    }

    /// Returns the colours of the term's symbols. There are none unless a local proof is sought.
    fn colours(&self, term: TermId) -> Colours {
        let table = &self.problem.colours;
        let mut colours = 0;
        if !table.is_empty() {
            self.terms
                .visit_subterms(term, &mut |subterm| colours |= table[self.terms.symbol(subterm).index()]);
        }
        colours
    }
}
