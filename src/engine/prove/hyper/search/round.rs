//! One round of the search, which tests one model of the ground clauses against the clauses of the problem.
//!
//! Atoms are compared by the values of their arguments: an atom with those values as its arguments is
//! *evaluated*. Each violated instance is kept, and is *repaired* on the spot by making one of its heads
//! true. The round thus chains forward semi-naively, and a chain of any length takes one round. If every
//! repair succeeds, the result is a model.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::{
    AtomKey, AtomStore, ClauseSource, CompiledClause, GroundId, InstanceSearch, SearchScope, Valuation,
};
use crate::base::Exhausted;
use crate::base::effort::MAX_HYPER_GROUND_CLAUSES;

/// What a round has found.
pub(super) enum RoundOutcome {
    /// The solver has new clauses to satisfy.
    NewClauses,
    /// Only instances with terms beyond the limit are still violated.
    LimitReached,
    /// No instance is violated.
    Saturated,
}

/// The state of one round.
pub(super) struct Round<'r, 's, 'b> {
    pub(super) search: &'r mut InstanceSearch<'s, 'b>,
    pub(super) valuation: &'r mut Valuation,
    /// The evaluated true atoms other than facts, each with the solver's atom that evaluates to it.
    pub(super) model: AtomStore<GroundId>,
    /// How many rows of the model the current join may use in a body. Later rows start joins of their own.
    pub(super) visible_rows: u32,
    /// For each value, the oldest term that has it among the first `represented_count` terms of the search.
    representatives: FxHashMap<GroundId, GroundId>,
    represented_count: usize,
    /// Whether some violated instance could not be repaired.
    has_failed_repair: bool,
    /// Whether some instance or term was left out because of the limit.
    pub(super) has_hit_limit: bool,
    /// Whether some join depended on which terms and atoms had been met by then, so that it may have to be
    /// repeated.
    pub(super) is_provisional: bool,
}

impl<'r, 's, 'b> Round<'r, 's, 'b> {
    /// Runs a round on the solver's last model, whose terms have the values of the valuation.
    ///
    /// A round tests that model against the clauses with variables, and gives the solver the instances that
    /// it violates. The outcome tells the search whether to solve again, to allow newer terms, or to stop.
    pub(super) fn run(
        search: &'r mut InstanceSearch<'s, 'b>,
        valuation: &'r mut Valuation,
    ) -> Result<RoundOutcome, Exhausted> {
        let clause_count = search.ground.len();
        let mut round = Round {
            search,
            valuation,
            model: AtomStore::default(),
            visible_rows: 0,
            representatives: FxHashMap::default(),
            represented_count: 0,
            has_failed_repair: false,
            has_hit_limit: false,
            is_provisional: false,
        };
        // If the model is at odds with the values or the facts, the solver has to mend that first.
        round.load_model();
        round.search.add_pending_lemmas();
        if round.search.ground.len() > clause_count {
            return Ok(RoundOutcome::NewClauses);
        }
        // Chain forward until no instance is violated.
        round.saturate()?;
        let search = round.search;
        search.add_pending_lemmas();
        // Such a search reports its last model, should it find no proof.
        if let SearchScope::Depth(_) = search.scope {
            search.last_model = round.model.entries.iter().map(|&(evaluated, _)| evaluated).collect();
        }
        // If each violated instance was repaired by making a head true, and no join has to be repeated, then
        // the repaired model satisfies the new instances, and solving again is needless.
        let is_in_doubt =
            round.has_failed_repair || round.is_provisional || search.ground.solver.is_contradictory();
        Ok(if is_in_doubt && search.ground.len() > clause_count {
            RoundOutcome::NewClauses
        } else if round.has_hit_limit {
            RoundOutcome::LimitReached
        } else {
            RoundOutcome::Saturated
        })
    }

    /// Takes over the solver's true atoms. If a false atom has the same values as a true one or as a fact,
    /// the solver is told why it has to be true.
    fn load_model(&mut self) {
        let literals: Vec<_> = self
            .search
            .ground
            .model()
            .filter(|literal| !self.search.bank.is_interpreted(literal.atom))
            .collect();
        for literal in literals.iter().filter(|literal| literal.positive) {
            self.make_true(literal.atom);
        }
        for literal in literals.iter().filter(|literal| !literal.positive) {
            self.justify(literal.atom);
        }
    }

    /// Returns the value of a term, or the evaluated form of an atom.
    pub(super) fn value(&mut self, term: GroundId) -> GroundId {
        self.valuation.value(self.search.bank, term)
    }

    fn make_true(&mut self, atom: GroundId) {
        let evaluated = self.value(atom);
        if self.model.rows_of(evaluated).is_empty() {
            self.model.insert(self.search.bank, evaluated, atom);
        }
    }

    /// Finds an admitted fact that is this evaluated atom.
    pub(super) fn find_fact(&self, evaluated: GroundId) -> Option<ClauseSource> {
        let facts = &self.search.index.facts;
        facts
            .rows_of(evaluated)
            .iter()
            .map(|&row| facts.entry(row).1)
            .find(|&source| self.search.admits(source))
    }

    /// Gives the solver the reason why the atom is true by its values, if it is. For `p(1+1)` that may be the
    /// fact `p(2)`, with the lemma `2 = 1+1 ∧ p(2) → p(1+1)`.
    fn justify(&mut self, atom: GroundId) {
        let evaluated = self.value(atom);
        let true_atom = if let [row, ..] = *self.model.rows_of(evaluated) {
            self.model.entry(row).1
        } else if let Some(source) = self.find_fact(evaluated) {
            // A fact has no variables and brings no new term. The solver learns of it only now that it
            // matters.
            self.search.add_instance(source, &[], &[evaluated.into()], 0);
            evaluated
        } else {
            return;
        };
        if true_atom != atom {
            self.valuation.explain_congruence(
                self.search.bank,
                true_atom,
                atom,
                &mut self.search.theory.lemmas,
            );
        }
    }

    /// Joins until no instance is violated. It works from the goal outwards: first from new true atoms, then
    /// from demanded atoms, then the initial clauses, and only then the clauses that apply without the goal.
    ///
    /// A demanded atom is one that some body needs and that only an on-demand rule can give. The initial
    /// clauses are the goal's, and those with only comparisons and other interpreted literals.
    fn saturate(&mut self) -> Result<(), Exhausted> {
        let mut next_row = 0;
        let mut next_demand = 0;
        let mut initial = self.search.initial_clauses().filter(|clause| clause.variable_count > 0);
        let mut roots = self.search.index.roots();
        while !self.search.ground.solver.is_contradictory() {
            self.search.budget.spend(1)?;
            if next_row < self.model.len() {
                self.join_forward(next_row)?;
                next_row += 1;
            } else if let Some(&atom) = self.search.demanded.get_index(next_demand) {
                self.join_on_demand(atom)?;
                next_demand += 1;
            } else if let Some(clause) = initial.next() {
                // No atom starts this join, and it sees only facts. The rows of the model start their own.
                self.join(clause, None, 0)?;
            } else if self.search.scope != SearchScope::Local
                && let Some(clause) = roots.next()
            {
                // After a violated instance that no true head could mend, these clauses wait for a later
                // round.
                if !self.has_failed_repair && self.search.admits(clause.source) {
                    self.join(clause, None, 0)?;
                }
            } else {
                break;
            }
        }
        Ok(())
    }

    /// Finds the violated instances whose newest body atom is the one in this row of the model.
    ///
    /// This is one step of semi-naive evaluation. It first wakes the clauses that have waited for such an
    /// atom, and then starts a join from each body literal that may match it.
    fn join_forward(&mut self, row: u32) -> Result<(), Exhausted> {
        let (evaluated, atom) = self.model.entry(row);
        let keys = AtomKey::all_of(self.search.bank, evaluated);
        for &key in &keys {
            self.search.wake_watchers(key)?;
        }
        let triggered: SmallVec<[_; 8]> =
            keys.iter().filter_map(|key| self.search.triggers.get(key)).flatten().copied().collect();
        for (clause, position) in triggered {
            self.join(clause, Some((position, atom)), row + 1)?;
        }
        Ok(())
    }

    /// Finds the violated instances that have a demanded atom as a head.
    fn join_on_demand(&mut self, atom: GroundId) -> Result<(), Exhausted> {
        let evaluated = self.value(atom);
        for (clause, position) in self.search.on_demand_heads(evaluated) {
            // Rows that come later may complete this body, so the join may have to be repeated.
            self.is_provisional |= clause.body().next().is_some();
            self.join(clause, Some((position, atom)), self.model.len())?;
        }
        Ok(())
    }

    /// Notes that a body needs this atom of an on-demand predicate.
    ///
    /// Its rules are then tried backwards from it, as `p(1..1000000)` is for `p(77)`. An atom with too new a
    /// term is left until the limit on generations rises.
    pub(super) fn demand(&mut self, atom: GroundId) {
        let generation = self.search.generation(atom) + 1;
        if self.search.is_within_limits(atom, generation) {
            self.search.register_subterms(atom, generation);
            self.search.demanded.insert(atom);
        } else {
            self.has_hit_limit = true;
        }
    }

    /// Keeps the violated instance that has these terms for the clause's variables, and repairs it if it can.
    ///
    /// The solver gets the instance as a clause. A repair makes one of its heads true in the round's model,
    /// so that forward chaining goes on without a call of the solver. An instance with too new a term is left
    /// until the limit on generations rises.
    pub(super) fn add_violated(
        &mut self,
        clause: &CompiledClause,
        terms: &[GroundId],
    ) -> Result<(), Exhausted> {
        let search = &mut *self.search;
        search.budget.spend(4 * clause.literals.len())?;
        // The cap on clauses ends the search as if its steps had run out.
        if search.ground.len() > MAX_HYPER_GROUND_CLAUSES {
            return Err(Exhausted::Steps);
        }
        let literals: SmallVec<[_; 8]> =
            clause.literals.iter().map(|literal| literal.instantiate(search.bank, terms)).collect();
        let generation = search.latest_generation(terms) + 1;
        if !literals.iter().all(|literal| search.is_within_limits(literal.atom, generation)) {
            self.has_hit_limit = true;
            return Ok(());
        }
        // The best repair needs no new term, and is an atom that the solver has not yet made false.
        let repair = clause
            .heads()
            .map(|(position, _)| literals[position].atom)
            .filter(|&atom| !search.ground.is_known_false(atom))
            .min_by_key(|&atom| (search.has_new_term(atom), search.ground.has_atom(atom)));
        search.add_instance(clause.source, terms, &literals, generation);
        // The body atoms are true by their values, and the solver has to be told why.
        for (position, _) in clause.body() {
            self.justify(literals[position].atom);
        }
        // After one failed repair the round cannot end in a model, so it makes no more atoms true.
        match repair {
            Some(atom) if !self.has_failed_repair => self.make_true(atom),
            _ => self.has_failed_repair = true,
        }
        Ok(())
    }

    /// Returns the oldest term with this value among those that the search has met.
    pub(super) fn representative(&mut self, value: GroundId) -> Option<GroundId> {
        while let Some((&term, _)) = self.search.generations.get_index(self.represented_count) {
            let term_value = self.value(term);
            self.representatives.entry(term_value).or_insert(term);
            self.represented_count += 1;
        }
        self.representatives.get(&value).copied()
    }
}
