//! Simplification: of a clause by the active ones, and of those by the given clause.

use super::Search;
use super::active::{Site, both_ways, side};
use super::record::{Candidate, ClauseId, Lineage, Reason, State};
use crate::base::Exhausted;
use crate::engine::prove::clausal::{Features, Id, Lit, Overlap, Retrieval, overlap};

/// Which active clauses a clause is held against.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Depth {
    /// Every new clause can afford these.
    Units,
    All,
}

impl Search<'_> {
    /// Whether anything is left of the clause.
    pub(super) fn reduce(&mut self, clause: &mut Candidate, depth: Depth) -> Result<bool, Exhausted> {
        self.budget.spend(
            4 + clause.literals.iter().map(|lit| self.terms.size(lit.atom) as usize).sum::<usize>() / 2,
        )?;
        for lit in clause.literals.iter_mut().filter(|_| self.active.rewriter_count > 0).collect::<Vec<_>>() {
            let (old, new) = (lit.atom, self.rewrite_arguments(lit.atom, &mut clause.reasons)?);
            clause.reasons.extend((old != new).then_some(Reason::Atom { old, new, positive: lit.positive }));
            lit.atom = new;
        }
        if !self.tidy(clause) {
            return Ok(false);
        }
        while let Some((by, found)) = self.find_overlap(&clause.literals, depth)? {
            let Overlap::Resolves(place) = found else { return Ok(false) };
            clause.reasons.push(self.matched_instance(by));
            clause.literals.remove(place);
        }
        Ok(true)
    }

    /// Drops `t ≠ t` and repetitions. Returns whether the clause is no tautology.
    fn tidy(&self, clause: &mut Candidate) -> bool {
        let sides = |lit: &Lit| self.terms.sides(lit.atom);
        let is_same = |one: &Lit, other: &Lit| {
            one.atom == other.atom
                || sides(one).is_some_and(|[left, right]| sides(other) == Some([right, left]))
        };
        for lit in std::mem::take(&mut clause.literals) {
            match (sides(&lit), clause.literals.iter().find(|other| is_same(&lit, other))) {
                (Some([left, right]), _) if left == right && lit.positive => return false,
                (_, Some(other)) if other.positive != lit.positive => return false,
                (Some([left, right]), _) if left == right => {}
                (_, Some(_)) => {}
                (_, None) => clause.literals.push(lit),
            }
        }
        true
    }

    /// An active clause that subsumes this one, or takes a literal from it. The matcher has its instance.
    fn find_overlap(
        &mut self,
        literals: &[Lit],
        depth: Depth,
    ) -> Result<Option<(ClauseId, Overlap)>, Exhausted> {
        let (mut found, mut visits) = (Vec::new(), 0);
        for lit in literals {
            for atom in both_ways(&mut self.terms, lit.atom) {
                visits += self.active.units.find(&self.terms, atom, Retrieval::Generalisations, &mut found);
                if depth == Depth::All && literals.len() > 1 {
                    visits +=
                        self.active.subsumers.find(&self.terms, atom, Retrieval::Generalisations, &mut found);
                }
            }
        }
        self.budget.spend((visits + found.len()) / 4)?;
        let features =
            if found.is_empty() { Features::default() } else { Features::of(&self.terms, literals) };
        for (by, own) in found {
            if own.may_subsume(features) && self.is_active(by) {
                let (found, attempts) =
                    overlap(&self.terms, &mut self.matcher, &self.clauses[by as usize].literals, literals);
                self.budget.spend(attempts)?;
                if let Some(found) = found {
                    return Ok(Some((by, found)));
                }
            }
        }
        Ok(None)
    }

    fn matched_instance(&self, clause: ClauseId) -> Reason {
        Reason::Instance(
            clause,
            (0..self.variables(clause)).map(|variable| self.matcher.matched(variable)).collect(),
        )
    }

    fn rewrite_arguments(&mut self, term: Id, reasons: &mut Vec<Reason>) -> Result<Id, Exhausted> {
        let mut arguments = smallvec::SmallVec::<[Id; 6]>::from_slice(self.terms.arguments(term));
        for argument in &mut arguments {
            *argument = self.rewrite(*argument, reasons)?;
        }
        Ok(if arguments[..] == *self.terms.arguments(term) {
            term
        } else {
            self.terms.apply(self.terms.symbol(term), &arguments)
        })
    }

    /// The normal form, innermost first, and why it equals the term.
    fn rewrite(&mut self, term: Id, reasons: &mut Vec<Reason>) -> Result<Id, Exhausted> {
        let mut current = term;
        while current.variable().is_none()
            && self.normal_since.get(current.0 as usize) != Some(&self.active.rewriter_count)
        {
            let inner = self.rewrite_arguments(current, reasons)?;
            reasons.extend((inner != current).then_some(Reason::Congruence([current, inner])));
            let next = self.rewrite_at_root(inner, reasons)?;
            for step in [inner]
                .into_iter()
                .chain(next)
                .filter(|step| *step != current)
                .collect::<smallvec::SmallVec<[Id; 2]>>()
            {
                reasons.extend((current != term).then_some(Reason::Transitivity([term, current, step])));
                current = step;
            }
            if next.is_none() {
                self.normal_since.resize(self.normal_since.len().max(self.terms.len()), 0);
                self.normal_since[inner.0 as usize] = self.active.rewriter_count;
            }
        }
        Ok(current)
    }

    fn rewrite_at_root(&mut self, term: Id, reasons: &mut Vec<Reason>) -> Result<Option<Id>, Exhausted> {
        let mut found = Vec::new();
        let visits = self.active.rewriters.find(&self.terms, term, Retrieval::Generalisations, &mut found);
        self.budget.spend(1 + visits / 4 + found.len())?;
        for site in found {
            if self.is_active(site.clause)
                && let Some(result) = self.rewritten_by(site, term)
            {
                reasons.push(self.matched_instance(site.clause));
                return Ok(Some(result));
            }
        }
        Ok(None)
    }

    fn rewritten_by(&mut self, site: Site, term: Id) -> Option<Id> {
        self.matcher.rewind(0);
        if !self.matcher.matches(&self.terms, site.term, term) {
            return None;
        }
        let other = side(&self.terms, self.literals(site.clause)[0], 1 - site.side);
        let result = self.terms.substitute(other, &|variable| self.matcher.matched(variable));
        (site.is_oriented || self.order.is_greater(&self.terms, term, result)).then_some(result)
    }

    /// Retires the active clauses that the given one subsumes. Returns those that it can simplify,
    /// which are retired too.
    pub(super) fn reduce_others(
        &mut self,
        given: ClauseId,
        sites: &[Site],
    ) -> Result<Vec<Candidate>, Exhausted> {
        let mut simpler = Vec::new();
        let literals = self.clauses[given as usize].literals.clone();
        let (mut found, features) = (Vec::new(), Features::of(&self.terms, &literals));
        let largest = literals.iter().map(|lit| lit.atom).max_by_key(|atom| self.terms.size(*atom));
        for atom in largest.map(|atom| both_ways(&mut self.terms, atom)).into_iter().flatten() {
            self.budget.spend(
                self.active.subsumable.find(&self.terms, atom, Retrieval::Instances, &mut found) / 4,
            )?;
        }
        self.budget.spend(found.len() / 4)?;
        for (other, own) in found {
            if features.may_subsume(own) && self.is_active(other) {
                let (found, attempts) = overlap(
                    &self.terms,
                    &mut self.matcher,
                    &literals,
                    &self.clauses[other as usize].literals,
                );
                self.budget.spend(attempts)?;
                let retired = found.map(|_| self.retire(other));
                simpler.extend(retired.filter(|_| found != Some(Overlap::Subsumes)));
            }
        }
        for site in self.rewriting_sides(sites) {
            let mut found = Vec::new();
            let visits =
                self.active.rewritable.find(&self.terms, site.term, Retrieval::Instances, &mut found);
            self.budget.spend(visits / 4 + found.len())?;
            for (other, term) in found {
                if self.is_active(other) && self.rewritten_by(site, term).is_some() {
                    simpler.push(self.retire(other));
                }
            }
        }
        Ok(simpler)
    }

    /// Returns a copy that does not depend on the clause's parents.
    pub(super) fn retire(&mut self, clause: ClauseId) -> Candidate {
        let record = &mut self.clauses[clause as usize];
        record.state = State::Spent;
        let lineage = Lineage { parents: None, ..record.lineage };
        Candidate { literals: record.literals.clone(), reasons: vec![Reason::Same(clause)], lineage }
    }
}
