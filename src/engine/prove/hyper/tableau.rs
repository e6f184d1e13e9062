//! Builds a hyper tableau from unsatisfiable ground clauses.
//!
//! A clause extends a branch only once its whole body is on it, and only if none of its literals is.
//! Each closed subtableau knows which literals above it it needs. If it does not need the one that it
//! hangs from, it takes the place of that literal's clause; and it closes any later branch that has
//! what it needs. The walk keeps its own stack, as a branch may be very long.

use batsat::Lit;
use bumpalo::Bump;
use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::ground::{Ground, Lits, Origin};
use crate::base::{Budget, Exhausted, Map, Set};
use crate::engine::prove::bank::{Bank, Signed};
use crate::proof::{Instance, Reason, Tableau};

/// A clause of the core, and its standing with the branch at hand.
struct Candidate<'g> {
    place: usize,
    lits: &'g [Lit],
    /// How many literals of its body are not yet false.
    waiting: usize,
    /// How many of its literals are not yet false.
    open: usize,
}

/// A clause with a subtableau, or a leaf, for each of its first so many literals.
struct Extension {
    clause: usize,
    branches: SmallVec<[Option<usize>; 6]>,
    needs: Lits,
}

#[derive(Default)]
struct Builder<'g> {
    clauses: Vec<Candidate<'g>>,
    /// The clauses that have a literal, and whether it is in their body.
    occurrences: FxHashMap<Lit, SmallVec<[(usize, bool); 2]>>,
    branch: FxHashSet<Lit>,
    /// Clauses that have had one open literal at most. Some may have more again.
    units: Vec<usize>,
    closed: Vec<Extension>,
    needed_by: FxHashMap<Lit, Vec<usize>>,
}

/// The tableau is empty if the core is satisfiable after all.
pub(super) fn build<'a>(
    bank: &Bank,
    ground: &Ground,
    core: &[usize],
    is_body: impl Fn(Signed) -> bool,
    arena: &'a Bump,
    budget: &Budget,
) -> Result<Tableau<'a>, Exhausted> {
    let mut builder = Builder::default();
    for &place in core.iter().rev() {
        let Some((lits, _)) = ground.clauses.get_index(place) else { continue };
        builder.add(place, lits, |lit| is_body(ground.signed(lit)));
    }
    let mut tableau = Tableau::default();
    let Some(root) = builder.close(budget)? else { return Ok(tableau) };
    let (mut nodes, mut used) = (Map::default(), Set::default());
    for number in builder.below(root) {
        let extension = &builder.closed[number];
        let (place, new) = used.insert_full(extension.clause);
        if new {
            tableau.instances.push(instance(bank, ground, &builder.clauses[extension.clause]));
        }
        let branches: Vec<_> =
            extension.branches.iter().map(|branch| branch.map(|below| nodes[&below])).collect();
        nodes.insert(number, tableau.grow(arena, place, &branches));
    }
    Ok(tableau)
}

fn instance(bank: &Bank, ground: &Ground, clause: &Candidate) -> Instance {
    let reason = match &ground.clauses[clause.place] {
        Origin::Input(source, terms) => {
            Reason::Input { clause: source.clause, group: source.group, terms: bank.terms(terms) }
        }
        Origin::Lemma(kind) => Reason::Lemma(kind.clone()),
        Origin::Kept(reason) => reason.clone(),
    };
    Instance { literals: clause.lits.iter().map(|&lit| bank.literal(ground.signed(lit))).collect(), reason }
}

impl<'g> Builder<'g> {
    fn add(&mut self, place: usize, lits: &'g [Lit], is_body: impl Fn(Lit) -> bool) {
        let number = self.clauses.len();
        lits.iter().for_each(|&lit| self.occurrences.entry(lit).or_default().push((number, is_body(lit))));
        let waiting = lits.iter().filter(|&&lit| is_body(lit)).count();
        self.clauses.push(Candidate { place, lits, waiting, open: lits.len() });
        self.units.extend((waiting == 0 && lits.len() <= 1).then_some(number));
    }

    /// Returns the root. The stack has the unfinished extensions along the branch.
    fn close(&mut self, budget: &Budget) -> Result<Option<usize>, Exhausted> {
        let mut stack: Vec<Extension> = Vec::new();
        loop {
            let Some(clause) = self.choose(budget)? else { return Ok(None) };
            stack.push(Extension { clause, branches: SmallVec::new(), needs: Lits::new() });
            while let Some(closed) = self.descend(&mut stack, budget)? {
                self.climb(&mut stack, closed);
                if stack.is_empty() {
                    return Ok(Some(closed));
                }
            }
        }
    }

    /// Goes on to the last extension's next open literal. Returns what closes the branch, if
    /// something does: that extension when it has no such literal, or an earlier subtableau.
    fn descend(&mut self, stack: &mut Vec<Extension>, budget: &Budget) -> Result<Option<usize>, Exhausted> {
        let Some(mut top) = stack.pop() else { return Ok(None) };
        budget.spend(1 + top.needs.len())?;
        for &lit in &self.clauses[top.clause].lits[top.branches.len()..] {
            if !self.branch.contains(&!lit) {
                stack.push(top);
                self.enter(lit);
                let earlier = self.needed_by.get(&lit).map_or(&[][..], |numbers| numbers);
                budget.spend(earlier.len())?;
                let fits =
                    |&number: &usize| self.closed[number].needs.iter().all(|need| self.branch.contains(need));
                return Ok(earlier.iter().copied().find(fits));
            }
            top.branches.push(None);
            top.needs.push(!lit);
        }
        top.needs.sort_unstable();
        top.needs.dedup();
        top.needs.iter().for_each(|&need| self.needed_by.entry(need).or_default().push(self.closed.len()));
        self.closed.push(top);
        Ok(Some(self.closed.len() - 1))
    }

    /// Hangs a closed subtableau from the lowest literal that it needs.
    fn climb(&mut self, stack: &mut Vec<Extension>, closed: usize) {
        while let Some(top) = stack.last_mut() {
            let lit = self.clauses[top.clause].lits[top.branches.len()];
            self.leave(lit);
            let needs = &self.closed[closed].needs;
            if needs.contains(&lit) {
                top.branches.push(Some(closed));
                return top.needs.extend(needs.iter().copied().filter(|&need| need != lit));
            }
            stack.pop();
        }
    }

    fn enter(&mut self, lit: Lit) {
        self.branch.insert(lit);
        for &(number, in_body) in self.occurrences.get(&!lit).into_iter().flatten() {
            let clause = &mut self.clauses[number];
            clause.open -= 1;
            clause.waiting -= usize::from(in_body);
            self.units.extend((clause.waiting == 0 && clause.open <= 1).then_some(number));
        }
    }

    fn leave(&mut self, lit: Lit) {
        self.branch.remove(&lit);
        for &(number, in_body) in self.occurrences.get(&!lit).into_iter().flatten() {
            self.clauses[number].open += 1;
            self.clauses[number].waiting += usize::from(in_body);
        }
    }

    /// A clause that may extend the branch, and splits it least.
    fn choose(&mut self, budget: &Budget) -> Result<Option<usize>, Exhausted> {
        let applies = |clause: &Candidate| {
            clause.waiting == 0 && !clause.lits.iter().any(|lit| self.branch.contains(lit))
        };
        while let Some(number) = self.units.pop() {
            if self.clauses[number].open <= 1 && applies(&self.clauses[number]) {
                return Ok(Some(number));
            }
        }
        budget.spend(self.clauses.len() / 4)?;
        let applicable = self.clauses.iter().enumerate().filter(|(_, clause)| applies(clause));
        Ok(applicable.min_by_key(|(_, clause)| (clause.open, clause.place)).map(|(number, _)| number))
    }

    /// The subtableaux that the root is made of, from the leaves up.
    fn below(&self, root: usize) -> impl Iterator<Item = usize> {
        let mut reached = vec![false; root + 1];
        reached[root] = true;
        for number in (0..=root).rev() {
            if reached[number] {
                self.closed[number].branches.iter().flatten().for_each(|&below| reached[below] = true);
            }
        }
        (0..=root).filter(move |&number| reached[number])
    }
}
