//! Builds a closed, regular hyper tableau from unsatisfiable ground clauses.
//!
//! A clause extends a branch only once the branch makes its whole body false, and only if none of its
//! literals is on the branch. Each closed subtableau records which literals above it it *needs*. If it does
//! not need the literal that it hangs from, it takes the place of that literal's clause (backjumping). It
//! also closes any later branch that has all it needs, so equal subproofs are shared. The builder keeps its
//! own stack, since a branch may be very long.

use bumpalo::Bump;
use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::core::find_core;
use super::ground::SatClause;
use super::{GroundBank, GroundClauses, GroundLiteral, Origin};
use crate::base::{Budget, Exhausted, Map, Set};
use crate::engine::sat::Lit;
use crate::proof::{Instance, Justification, Tableau};

/// A clause of the core, and how far the current branch is from making it false.
struct CoreClause<'g> {
    /// Its index among the ground clauses.
    index: usize,
    literals: &'g [Lit],
    /// How many literals of its body are not yet false.
    open_in_body: usize,
    /// How many of all its literals are not yet false.
    open: usize,
}

impl CoreClause<'_> {
    /// Returns whether its body is false, and it would extend the branch without splitting it.
    fn is_unit(&self) -> bool {
        self.open_in_body == 0 && self.open <= 1
    }
}

/// A clause of the core with what lies below its literals. It is closed once it has a branch for each of
/// them.
#[derive(Default)]
struct Subtableau {
    clause: usize,
    /// For each of the first so many literals, the index of a closed subtableau, or `None` for a leaf.
    branches: SmallVec<[Option<usize>; 6]>,
    /// The literals above it against which its leaves close.
    needs: SatClause,
}

/// The state of a depth-first construction.
#[derive(Default)]
struct TableauBuilder<'g> {
    clauses: Vec<CoreClause<'g>>,
    /// For each literal, the clauses that have it, and whether it is in their body.
    occurrences: FxHashMap<Lit, SmallVec<[(usize, bool); 2]>>,
    /// The literals on the current branch.
    branch: FxHashSet<Lit>,
    /// The unfinished subtableaux along the current branch, from the root down.
    stack: Vec<Subtableau>,
    /// Clauses that have been units. Some of them may be so no longer.
    units: Vec<usize>,
    /// The closed subtableaux, each after those below it.
    closed: Vec<Subtableau>,
    /// For each literal, the closed subtableaux that need it.
    needed_by: FxHashMap<Lit, Vec<usize>>,
}

/// Returns a closed tableau for a small core of the clauses, in which the literals that pass `is_body` are
/// leaves. The tableau is empty if the clauses are satisfiable after all.
///
/// The search shows only that the ground clauses are unsatisfiable. This makes of them the proof that the
/// checker reads. A core is a subset that is still unsatisfiable.
pub(super) fn build<'a>(
    bank: &GroundBank,
    ground: &GroundClauses,
    is_body: impl Fn(&GroundBank, GroundLiteral) -> bool,
    arena: &'a Bump,
    budget: &Budget,
) -> Result<Tableau<'a>, Exhausted> {
    let mut builder = TableauBuilder::default();
    for index in find_core(ground, budget)?.into_iter().rev() {
        builder.add_clause(index, ground.clause(index), |literal| is_body(bank, ground.decode(literal)));
    }
    let mut tableau = Tableau::default();
    let Some(root) = builder.close_tableau(budget)? else { return Ok(tableau) };
    // Copy the subtableaux that the root uses, from the leaves up, with one instance for each clause.
    let mut nodes = Map::default();
    let mut used_clauses = Set::default();
    for number in builder.reachable_from(root) {
        let Subtableau { clause, branches, .. } = &builder.closed[number];
        let (instance, is_new) = used_clauses.insert_full(clause);
        if is_new {
            tableau.instances.push(to_instance(bank, ground, builder.clauses[*clause].index));
        }
        let branches: Vec<_> = branches.iter().map(|&branch| Some(nodes[&branch?])).collect();
        nodes.insert(number, tableau.add_node(arena, instance, &branches));
    }
    Ok(tableau)
}

/// Returns the ground clause at this index in the form that the checker reads.
fn to_instance(bank: &GroundBank, ground: &GroundClauses, index: usize) -> Instance {
    let reason = match &ground.clauses[index] {
        Origin::Input(source, terms) => Justification::Input {
            clause: source.index,
            group: source.group,
            terms: bank.export_terms(terms),
        },
        Origin::Lemma(lemma) => Justification::Lemma(lemma.clone()),
        Origin::Tableau(reason) => reason.clone(),
    };
    let literals = ground.clause(index).iter().map(|&literal| bank.export_literal(ground.decode(literal)));
    Instance { literals: literals.collect(), reason }
}

impl<'g> TableauBuilder<'g> {
    /// Adds the ground clause at `index` to those that may extend a branch, with counters of its literals
    /// that are not yet false. `is_body` tells which of them must be false before it may do so.
    fn add_clause(&mut self, index: usize, literals: &'g [Lit], is_body: impl Fn(Lit) -> bool) {
        let number = self.clauses.len();
        let mut clause = CoreClause { index, literals, open_in_body: 0, open: literals.len() };
        for &literal in literals {
            let is_in_body = is_body(literal);
            self.occurrences.entry(literal).or_default().push((number, is_in_body));
            clause.open_in_body += usize::from(is_in_body);
        }
        if clause.is_unit() {
            self.units.push(number);
        }
        self.clauses.push(clause);
    }

    /// Extends branches until all are closed, and returns the index of the root. Returns `None` if a branch
    /// stays open.
    fn close_tableau(&mut self, budget: &Budget) -> Result<Option<usize>, Exhausted> {
        while let Some(clause) = self.choose_clause(budget)? {
            self.stack.push(Subtableau { clause, ..Subtableau::default() });
            // Each subtableau that closes is hung in place, until a branch needs another clause or the root
            // closes.
            while let Some(closed) = self.descend(budget)? {
                self.ascend(closed);
                if self.stack.is_empty() {
                    return Ok(Some(closed));
                }
            }
        }
        Ok(None)
    }

    /// Moves the branch on to the next literal of the lowest unfinished subtableau that is no leaf. Returns
    /// an earlier subtableau that closes the new branch, or `None` if the branch has to be extended. If there
    /// is no such literal, the unfinished subtableau is itself closed, and is returned.
    ///
    /// A subtableau *needs* the literals above it against which its leaves close.
    fn descend(&mut self, budget: &Budget) -> Result<Option<usize>, Exhausted> {
        let Some(mut lowest) = self.stack.pop() else { return Ok(None) };
        budget.spend(1 + lowest.needs.len())?;
        for &literal in &self.clauses[lowest.clause].literals[lowest.branches.len()..] {
            // A literal whose complement is on the branch is a leaf. Any other becomes the end of the branch.
            if !self.branch.contains(&!literal) {
                self.stack.push(lowest);
                self.add_to_branch(literal);
                let earlier = self.needed_by.get(&literal).map_or(&[][..], Vec::as_slice);
                budget.spend(earlier.len())?;
                let fits =
                    |&number: &usize| self.closed[number].needs.iter().all(|need| self.branch.contains(need));
                return Ok(earlier.iter().copied().find(fits));
            }
            lowest.branches.push(None);
            lowest.needs.push(!literal);
        }
        // Every literal is closed. The subtableau is filed under what it needs, so that later branches can
        // reuse it.
        let number = self.closed.len();
        lowest.needs.sort_unstable();
        lowest.needs.dedup();
        for &need in &lowest.needs {
            self.needed_by.entry(need).or_default().push(number);
        }
        self.closed.push(lowest);
        Ok(Some(number))
    }

    /// Hangs a closed subtableau from the lowest literal of the branch that it needs, and drops the
    /// unfinished subtableaux below that literal.
    ///
    /// A subtableau needs a literal if one of its leaves closes against it. The case splits below that
    /// literal played no part in closing it, so their other branches are never built (backjumping).
    fn ascend(&mut self, closed: usize) {
        while let Some(mut lowest) = self.stack.pop() {
            let literal = self.clauses[lowest.clause].literals[lowest.branches.len()];
            self.remove_from_branch(literal);
            let needs = &self.closed[closed].needs;
            if needs.contains(&literal) {
                lowest.branches.push(Some(closed));
                lowest.needs.extend(needs.iter().copied().filter(|&need| need != literal));
                return self.stack.push(lowest);
            }
        }
    }

    /// Makes the literal true on the branch, and queues each clause that can now extend it without a split.
    fn add_to_branch(&mut self, literal: Lit) {
        self.branch.insert(literal);
        for &(number, is_in_body) in self.occurrences.get(&!literal).into_iter().flatten() {
            let clause = &mut self.clauses[number];
            clause.open -= 1;
            clause.open_in_body -= usize::from(is_in_body);
            if clause.is_unit() {
                self.units.push(number);
            }
        }
    }

    fn remove_from_branch(&mut self, literal: Lit) {
        self.branch.remove(&literal);
        for &(number, is_in_body) in self.occurrences.get(&!literal).into_iter().flatten() {
            self.clauses[number].open += 1;
            self.clauses[number].open_in_body += usize::from(is_in_body);
        }
    }

    /// Returns a clause that may extend the branch, and splits it into the fewest open branches.
    ///
    /// It may if the branch makes its body (the literals that must be leaves) false, and has none of its
    /// literals. `None` means that there is no such clause, so the branch stays open.
    fn choose_clause(&mut self, budget: &Budget) -> Result<Option<usize>, Exhausted> {
        let may_extend = |clause: &CoreClause| {
            clause.open_in_body == 0 && !clause.literals.iter().any(|literal| self.branch.contains(literal))
        };
        // A unit has at most one literal that is not false. The list may be stale, so each is tested again.
        while let Some(number) = self.units.pop() {
            if self.clauses[number].is_unit() && may_extend(&self.clauses[number]) {
                return Ok(Some(number));
            }
        }
        budget.spend(self.clauses.len() / 4)?;
        let candidates = self.clauses.iter().enumerate().filter(|(_, clause)| may_extend(clause));
        Ok(candidates.min_by_key(|(_, clause)| (clause.open, clause.index)).map(|(number, _)| number))
    }

    /// Returns the closed subtableaux that the root is made of, from the leaves up.
    fn reachable_from(&self, root: usize) -> impl Iterator<Item = usize> {
        let mut is_reached = vec![false; root + 1];
        is_reached[root] = true;
        // Children have smaller numbers than their parents, so one pass downwards reaches them all.
        for number in (0..=root).rev() {
            if is_reached[number] {
                for &child in self.closed[number].branches.iter().flatten() {
                    is_reached[child] = true;
                }
            }
        }
        (0..=root).filter(move |&number| is_reached[number])
    }
}
