//! Simplifications of the input that keep its interpolants.
//!
//! A clause is only ever strengthened by one of its own side, so each side stays equivalent. A clause
//! is pure or blocked only against all clauses of both sides, so a predicate keeps each polarity in
//! which the other side could use it.

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::clausal::{
    Bindings, Features, Id, Index, Lit, MOST_VARIABLES, Overlap, Retrieval, Symbol, Terms, overlap,
};
use super::problem::{Input, Problem};
use crate::base::{Budget, Exhausted, Map};
use crate::logic::{Group, Term};

/// A literal with more partners than this is not tried for blocking, nor a longer clause for condensing.
const MOST_PARTNERS: usize = 32;
const LONGEST_CONDENSED: usize = 12;

impl Problem {
    /// Stops early, with what it has, if the steps run out.
    pub(crate) fn preprocess(
        &mut self,
        are_allies: &dyn Fn(Group, Group) -> bool,
        budget: &Budget,
    ) -> Result<(), Exhausted> {
        let terms = &self.terms;
        self.inputs.retain(|input| !is_tautology(terms, &input.literals));
        match self
            .condense(budget)
            .and_then(|()| self.subsume(are_allies, budget))
            .and_then(|()| self.unblock(budget))
        {
            Err(Exhausted::Time) => Err(Exhausted::Time),
            _ => Ok(()),
        }
    }

    /// Drops a literal if an instance of the clause has only the others.
    fn condense(&mut self, budget: &Budget) -> Result<(), Exhausted> {
        let mut bindings = Bindings::default();
        for number in 0..self.inputs.len() {
            let mut place = 0;
            while place < self.inputs[number].literals.len()
                && self.inputs[number].literals.len() <= LONGEST_CONDENSED
            {
                let literals = self.inputs[number].literals.clone();
                budget.spend(literals.len())?;
                let folds_onto = |other: &Lit| {
                    bindings.rewind(0);
                    other.positive == literals[place].positive
                        && bindings.matches(&self.terms, literals[place].atom, other.atom)
                };
                let others =
                    literals.iter().enumerate().filter(|(other, _)| *other != place).map(|(_, lit)| lit);
                let is_dropped =
                    { others }.any(folds_onto) && self.strengthen(number, place, number, &bindings);
                place += usize::from(!is_dropped);
            }
        }
        Ok(())
    }

    /// Subsumption and subsumption resolution, by the shorter clauses.
    fn subsume(
        &mut self,
        are_allies: &dyn Fn(Group, Group) -> bool,
        budget: &Budget,
    ) -> Result<(), Exhausted> {
        let (mut index, mut bindings): (Index<(usize, Features)>, _) =
            (Index::default(), Bindings::default());
        let mut is_subsumed = vec![false; self.inputs.len()];
        'clauses: for number in
            (0..self.inputs.len()).sorted_by_key(|&number| self.inputs[number].literals.len())
        {
            let (mut found, features) =
                (Vec::new(), Features::of(&self.terms, &self.inputs[number].literals));
            for lit in &self.inputs[number].literals {
                budget.spend(index.find(&self.terms, lit.atom, Retrieval::Generalisations, &mut found))?;
            }
            for (by, own) in found {
                let [one, other] = [by, number].map(|number| &self.inputs[number]);
                if own.may_subsume(features) && are_allies(self.group(one), self.group(other)) {
                    let (found, attempts) =
                        overlap(&self.terms, &mut bindings, &one.literals, &other.literals);
                    budget.spend(attempts)?;
                    match found {
                        Some(Overlap::Subsumes) => {
                            self.inputs[by].is_goal |= self.inputs[number].is_goal;
                            is_subsumed[number] = true;
                            continue 'clauses;
                        }
                        Some(Overlap::Resolves(place)) => _ = self.strengthen(number, place, by, &bindings),
                        None => {}
                    }
                }
            }
            let literals = &self.inputs[number].literals;
            if let Some(largest) = literals.iter().max_by_key(|lit| self.terms.size(lit.atom)) {
                index.entries(&self.terms, largest.atom).push((number, Features::of(&self.terms, literals)));
            }
        }
        let mut fates = is_subsumed.into_iter();
        self.inputs.retain(|_| fates.next() == Some(false));
        Ok(())
    }

    /// The clause set checks the step itself.
    fn strengthen(&mut self, number: usize, literal: usize, by: usize, bindings: &Bindings) -> bool {
        let (place, reason) = (self.inputs[number].place, self.inputs[by].place);
        let mut variables = crate::base::Set::default();
        let arguments = self.clauses.clauses()[place].0.literals().iter().flat_map(|own| &own.atom.arguments);
        arguments.for_each(|term| term.collect_variables(&mut variables));
        let named: Map<u32, Term> =
            variables.iter().map(|variable| (variable.serial(), Term::from(variable))).collect();
        let mut name = |term: &Term| {
            if let Term::Variable(own) = term { named.get(&own.serial()).cloned() } else { None }
        };
        let count = self.clauses.clauses()[reason].0.variables() as u32;
        let values: Vec<Term> = (0..count)
            .map(|variable| self.terms.term(bindings.matched(variable)).replace(&mut name))
            .collect();
        let is_done = self.clauses.strengthen(place, literal, reason, &values);
        if let Some(literals) = self.terms.intern_clause(&self.clauses.clauses()[place].0).filter(|_| is_done)
        {
            self.inputs[number] =
                Input { literals, place, is_goal: self.inputs[number].is_goal || self.inputs[by].is_goal };
        }
        is_done
    }

    /// Drops each clause that has a literal on which all resolvents are tautologies. A pure literal has none.
    fn unblock(&mut self, budget: &Budget) -> Result<(), Exhausted> {
        let has_equality = self.asserts_equations();
        loop {
            let mut partners: FxHashMap<(Symbol, bool), Vec<(usize, Lit)>> = FxHashMap::default();
            for (number, lit) in self
                .inputs
                .iter()
                .enumerate()
                .flat_map(|(number, own)| own.literals.iter().map(move |lit| (number, *lit)))
            {
                partners.entry((self.terms.symbol(lit.atom), lit.positive)).or_default().push((number, lit));
            }
            let mut is_gone = vec![false; self.inputs.len()];
            for (number, input) in self.inputs.iter().enumerate() {
                budget.spend(4 * input.literals.len())?;
                let blocks = |lit: &Lit| {
                    let all = partners
                        .get(&(self.terms.symbol(lit.atom), !lit.positive))
                        .map_or(&[][..], Vec::as_slice);
                    let mut live = all.iter().filter(|(other, _)| !is_gone[*other]);
                    // With equality, atoms meet that do not unify, unless the arguments are distinct variables.
                    let arguments = self.terms.arguments(lit.atom);
                    let is_flat =
                        arguments.iter().all(|own| own.variable().is_some()) && arguments.iter().all_unique();
                    let may_block = all.len() <= MOST_PARTNERS && (is_flat || !has_equality);
                    self.terms.symbol(lit.atom) != Symbol::EQUAL
                        && live.all(|(other, partner)| {
                            may_block
                                && is_futile(
                                    &self.terms,
                                    (&input.literals, *lit),
                                    (&self.inputs[*other].literals, *partner),
                                )
                        })
                };
                is_gone[number] = input.literals.iter().any(blocks);
            }
            if !is_gone.contains(&true) {
                return Ok(());
            }
            let mut fates = is_gone.into_iter();
            self.inputs.retain(|_| fates.next() == Some(false));
        }
    }
}

fn is_tautology(terms: &Terms, clause: &[Lit]) -> bool {
    let denied: rustc_hash::FxHashSet<Id> =
        clause.iter().filter(|lit| !lit.positive).map(|lit| lit.atom).collect();
    clause.iter().any(|lit| {
        lit.positive
            && (denied.contains(&lit.atom)
                || terms.sides(lit.atom).is_some_and(|[left, right]| left == right))
    })
}

/// Whether the two do not resolve upon these literals, or only to a tautology over another predicate.
fn is_futile(terms: &Terms, (ours, own): (&[Lit], Lit), (theirs, their): (&[Lit], Lit)) -> bool {
    let mut bindings = Bindings::default();
    let clash = |(one, other): (&Lit, &Lit), bindings: &Bindings| {
        one.positive != other.positive
            && terms.symbol(one.atom) != terms.symbol(own.atom)
            && bindings.are_same(terms, (one.atom, 0), (other.atom, MOST_VARIABLES))
    };
    !bindings.unify(terms, (own.atom, 0), (their.atom, MOST_VARIABLES))
        || ours.iter().cartesian_product(theirs).any(|pair| clash(pair, &bindings))
}
