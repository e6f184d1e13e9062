//! The assumed clauses, indexed so that an attempt meets only those that can matter to it.
//!
//! A clause cannot be violated before each literal of its body has a true atom. So it *watches* one of them,
//! and takes no part in a search until an atom with that literal's key becomes true. A predicate is *given*
//! if it has atoms without any goal, from facts or on demand. Those atoms wake nothing, so a clause watches a
//! literal that is not given. If its whole body is given, it watches all of it.

use rustc_hash::{FxHashMap, FxHashSet};

use super::{AtomKey, AtomStore, ClauseSource, CompiledClause, GroundBank};

/// The assumed clauses of a prover. Its lists and maps hold indices into `clauses`.
#[derive(Clone, Default)]
pub(super) struct ClauseIndex {
    /// The positive unit clauses whose arguments are precomputed.
    pub(super) facts: AtomStore<ClauseSource>,
    /// The largest magnitude of a number in any clause.
    pub(super) largest_number: u64,
    /// The clauses other than facts.
    clauses: Vec<CompiledClause>,
    /// The clauses that have only interpreted literals.
    interpreted: Vec<usize>,
    /// The clause and the position of each head that is derived on demand.
    on_demand_heads: FxHashMap<AtomKey, Vec<(usize, usize)>>,
    on_demand_predicates: FxHashSet<u32>,
    given_predicates: FxHashSet<u32>,
    watches: Watches,
}

/// The part of the index that depends on which predicates are given.
#[derive(Clone, Default)]
struct Watches {
    watchers: FxHashMap<AtomKey, Vec<usize>>,
    /// The clauses with an uninterpreted literal whose body is given or empty. They can be violated without a
    /// goal.
    roots: Vec<usize>,
    /// The predicates that some clause watches because they are not given.
    predicates: FxHashSet<u32>,
    /// How many of the clauses have their watches.
    clause_count: usize,
}

impl ClauseIndex {
    /// Stores a clause of the axioms. A fact such as `p(1)` goes to the table of facts. Any other clause is
    /// listed, and is indexed by the heads that it derives only when some body asks for them.
    /// [`Self::update_watches`] must be called before the next search.
    pub(super) fn add(&mut self, bank: &mut GroundBank, clause: CompiledClause) {
        self.largest_number = self.largest_number.max(clause.largest_number);
        if let [literal] = &*clause.literals
            && literal.positive
            && clause.variable_count == 0
            && let Some(key) = literal.key
            // The clause has no variables, so it needs no terms for them.
            && let atom = literal.instantiate(bank, &[]).atom
            && bank.is_precomputed(atom)
        {
            self.facts.insert(bank, atom, clause.source);
            return self.mark_as_given(key.predicate);
        }
        let index = self.clauses.len();
        if clause.is_interpreted() {
            self.interpreted.push(index);
        }
        // Such a predicate is *given*: it can have true atoms without any goal.
        for (position, key) in clause.on_demand_heads() {
            self.on_demand_heads.entry(key).or_default().push((index, position));
            self.on_demand_predicates.insert(key.predicate);
            self.mark_as_given(key.predicate);
        }
        self.clauses.push(clause);
    }

    /// Notes that the predicate is given. If a clause has counted on the opposite, all watches are chosen
    /// anew.
    fn mark_as_given(&mut self, predicate: u32) {
        if self.given_predicates.insert(predicate) && self.watches.predicates.contains(&predicate) {
            self.watches = Watches::default();
        }
    }

    pub(super) fn has_all_watches(&self) -> bool {
        self.watches.clause_count == self.clauses.len()
    }

    /// Chooses, for each new clause, the body literals that it *watches*: the clause stays out of a search
    /// until an atom for one of them becomes true. This must come between adding clauses and searching.
    ///
    /// One literal is enough if its predicate is not *given*, that is, has no atoms from facts or on demand.
    /// A clause without such a literal can be violated without a goal, and is listed among the roots.
    pub(super) fn update_watches(&mut self) {
        let Watches { watchers, roots, predicates, clause_count } = &mut self.watches;
        for (index, clause) in self.clauses.iter().enumerate().skip(*clause_count) {
            let not_given = clause.body().filter(|(_, key)| !self.given_predicates.contains(&key.predicate));
            // The key with the fewest watchers, so that a predicate that is in every body does not wake every
            // clause.
            if let Some((_, key)) = not_given.min_by_key(|(_, key)| watchers.get(key).map_or(0, Vec::len)) {
                watchers.entry(key).or_default().push(index);
                predicates.insert(key.predicate);
            } else if !clause.is_interpreted() {
                // A clause of only `=`, `<` and integer tests is left out, as searches start with those.
                for (_, key) in clause.body() {
                    watchers.entry(key).or_default().push(index);
                }
                roots.push(index);
            }
        }
        *clause_count = self.clauses.len();
    }

    /// Returns the clauses that have only interpreted literals.
    pub(super) fn interpreted_clauses(&self) -> impl Iterator<Item = &CompiledClause> {
        self.interpreted.iter().map(|&index| &self.clauses[index])
    }

    /// Returns the other clauses that can be violated without a goal.
    pub(super) fn roots(&self) -> impl Iterator<Item = &CompiledClause> {
        self.watches.roots.iter().map(|&index| &self.clauses[index])
    }

    pub(super) fn watchers(&self, key: AtomKey) -> impl Iterator<Item = &CompiledClause> {
        self.watches.watchers.get(&key).into_iter().flatten().map(|&index| &self.clauses[index])
    }

    /// Returns whether some clause derives atoms of this predicate on demand.
    pub(super) fn is_on_demand(&self, predicate: u32) -> bool {
        self.on_demand_predicates.contains(&predicate)
    }

    /// Returns the clause and the position of each on-demand head with this key.
    pub(super) fn on_demand_heads(&self, key: AtomKey) -> impl Iterator<Item = (&CompiledClause, usize)> {
        let heads = self.on_demand_heads.get(&key).into_iter().flatten();
        heads.map(|&(index, position)| (&self.clauses[index], position))
    }
}
