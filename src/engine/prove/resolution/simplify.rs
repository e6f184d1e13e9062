//! Simplifies clauses by rewriting with unit equations, by subsumption and by subsumption resolution.
//!
//! *Forward* simplification applies the active clauses to a new clause. *Backward* simplification applies the
//! given clause to the active ones.

use std::iter::once;

use super::{
    ClauseId, Exhausted, Justification, Lineage, Lit, NewClause, ResolutionProver, Retrieval, State, TermId,
    TermPosition,
};
use crate::engine::prove::clausal::{Features, Subsumption, test_subsumption};

/// Which active clauses are tried for subsumption and subsumption resolution.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Subsumers {
    /// The unit clauses, which are cheap enough for every new clause.
    Units,
    All,
}

impl ResolutionProver<'_> {
    /// Simplifies the clause by the active clauses. Returns `None` if it is a tautology or subsumed.
    ///
    /// It rewrites with unit equations, drops trivial literals, and then drops each literal that subsumption
    /// resolution removes. Each clause that it uses is added to the clause's reasons, from which the proof is
    /// built later.
    pub(super) fn simplify(
        &mut self,
        mut clause: NewClause,
        subsumers: Subsumers,
    ) -> Result<Option<NewClause>, Exhausted> {
        self.budget.spend(4 + self.terms.clause_size(&clause.literals) as usize / 2)?;
        if self.active.rewrite_rule_count > 0 {
            for literal in &mut clause.literals {
                let new = self.rewrite_arguments(literal.atom, &mut clause.reasons)?;
                if new != literal.atom {
                    clause.reasons.push(Justification::Substitution { old: *literal, new, replaced: None });
                    literal.atom = new;
                }
            }
        }
        let Some(mut clause) = self.remove_trivial_literals(clause) else { return Ok(None) };
        while let Some((subsumer, outcome)) = self.find_subsumer(&clause.literals, subsumers)? {
            // Any other outcome means that the whole clause is subsumed.
            let Subsumption::Resolves(index) = outcome else { return Ok(None) };
            clause.reasons.push(self.matched_instance(subsumer));
            clause.literals.remove(index);
        }
        Ok(Some(clause))
    }

    /// Drops `t ≠ t` and repeated literals, where `s = t` repeats `t = s`. Returns `None` for a tautology.
    fn remove_trivial_literals(&self, mut clause: NewClause) -> Option<NewClause> {
        for literal in std::mem::take(&mut clause.literals) {
            // `swapped` is `None` unless the literal is an equation.
            let swapped = self.terms.sides(literal.atom).map(|[left, right]| [right, left]);
            let has_same_atom = |kept: &&Lit| {
                kept.atom == literal.atom || swapped.is_some() && self.terms.sides(kept.atom) == swapped
            };
            if swapped.is_some_and(|[left, right]| left == right) {
                if literal.positive {
                    return None;
                }
            } else if let Some(kept) = clause.literals.iter().find(has_same_atom) {
                if kept.positive != literal.positive {
                    return None;
                }
            } else {
                clause.literals.push(literal);
            }
        }
        Some(clause)
    }

    /// Returns the atom, and for an equation also the equation with its sides swapped.
    fn orientations(&mut self, atom: TermId) -> impl Iterator<Item = TermId> + use<> {
        once(atom).chain(self.terms.sides(atom).map(|[left, right]| self.terms.equation(right, left)))
    }

    /// Finds an active clause that subsumes these literals or removes one of them. Its match stays in the
    /// matcher.
    ///
    /// `p(X)` subsumes `p(a) ∨ q`, and removes `¬p(a)` from `¬p(a) ∨ q`. The caller reads the match to record
    /// which instance it has used.
    fn find_subsumer(
        &mut self,
        literals: &[Lit],
        subsumers: Subsumers,
    ) -> Result<Option<(ClauseId, Subsumption)>, Exhausted> {
        // Collect the clauses that are indexed under an atom more general than one of these, either way
        // round.
        let mut candidates = Vec::new();
        let mut visits = 0;
        for literal in literals {
            for atom in self.orientations(literal.atom) {
                visits +=
                    self.active.units.find(&self.terms, atom, Retrieval::Generalisations, &mut candidates);
                if subsumers == Subsumers::All && literals.len() > 1 {
                    visits += self.active.non_units.find(
                        &self.terms,
                        atom,
                        Retrieval::Generalisations,
                        &mut candidates,
                    );
                }
            }
        }
        self.budget.spend((visits + candidates.len()) / 4)?;
        if candidates.is_empty() {
            return Ok(None);
        }
        // Comparing sizes and symbols rules out most of them before the full test.
        let features = Features::of(&self.terms, literals);
        for (candidate, candidate_features) in candidates {
            if candidate_features.may_subsume(features) && self.is_active(candidate) {
                let pattern = &self.records[candidate as usize].literals;
                let (outcome, attempts) = test_subsumption(&self.terms, &mut self.matcher, pattern, literals);
                self.budget.spend(attempts)?;
                if let Some(outcome) = outcome {
                    return Ok(Some((candidate, outcome)));
                }
            }
        }
        Ok(None)
    }

    /// Returns the clause's instance under the match that the matcher holds.
    fn matched_instance(&self, clause: ClauseId) -> Justification {
        let values = (0..self.variable_count(clause)).map(|variable| self.matcher.matched(variable));
        Justification::Instance(clause, values.collect())
    }

    /// Returns the term or atom with each of its arguments in normal form.
    fn rewrite_arguments(
        &mut self,
        term: TermId,
        reasons: &mut Vec<Justification>,
    ) -> Result<TermId, Exhausted> {
        let mut arguments = self.terms.copy_arguments(term);
        for argument in &mut arguments {
            *argument = self.rewrite(*argument, reasons)?;
        }
        Ok(self.terms.with_arguments(term, &arguments))
    }

    /// Returns the term's normal form under the rewrite rules, innermost first. Adds the reasons why the two
    /// are equal.
    fn rewrite(&mut self, term: TermId, reasons: &mut Vec<Justification>) -> Result<TermId, Exhausted> {
        let rule_count = self.active.rewrite_rule_count;
        let mut current = term;
        // A term that was in normal form is still so if no rule has been added since.
        while !current.is_variable() && self.normal_at.get(current.0 as usize) != Some(&rule_count) {
            let after_arguments = self.rewrite_arguments(current, reasons)?;
            if after_arguments != current {
                reasons.push(Justification::Congruence([current, after_arguments]));
            }
            let after_root = self.rewrite_at_root(after_arguments, reasons)?;
            // Each step extends the equation `term = current`.
            for next in [after_arguments, after_root] {
                if next != current && current != term {
                    reasons.push(Justification::Transitivity([term, current, next]));
                }
                current = next;
            }
            // No rule applies, so the term is noted as normal under the present rules, which ends the loop.
            if after_root == after_arguments {
                self.normal_at.resize(self.terms.len(), 0);
                self.normal_at[current.0 as usize] = rule_count;
            }
        }
        Ok(current)
    }

    /// Applies the first rewrite rule that matches the whole term. Returns the term itself if there is none.
    fn rewrite_at_root(
        &mut self,
        term: TermId,
        reasons: &mut Vec<Justification>,
    ) -> Result<TermId, Exhausted> {
        self.budget.spend(1)?;
        for rule in self.retrieve(&self.active.rewrite_rules, term, Retrieval::Generalisations)? {
            if self.is_active(rule.clause)
                && let Some(result) = self.apply_rule(rule, term)
            {
                // `apply_rule` has left its match in the matcher, and the proof needs that instance of the
                // rule.
                reasons.push(self.matched_instance(rule.clause));
                return Ok(result);
            }
        }
        Ok(term)
    }

    /// Returns what the rule makes of the term, if it matches and the result is less than the term. So even
    /// `f(X,Y) = f(Y,X)` rewrites in one direction only.
    fn apply_rule(&mut self, rule: TermPosition, term: TermId) -> Option<TermId> {
        self.matcher.rewind(0);
        if !self.matcher.matches(&self.terms, rule.term, term) {
            return None;
        }
        let [_, right] = self.sides_at(rule);
        let result = self.terms.substitute(right, &|variable| self.matcher.matched(variable));
        (rule.is_oriented || self.order.is_greater(&self.terms, term, result)).then_some(result)
    }

    /// Retires the active clauses that the given clause subsumes or can simplify. Returns copies of the
    /// latter, which are to be simplified once the given clause is active.
    ///
    /// The *given* clause is the one that is about to join the *active* ones, among which inferences are
    /// drawn. To *retire* a clause is to take it out of the search. `sides` has the given clause's eligible
    /// terms.
    pub(super) fn simplify_backward(
        &mut self,
        given: ClauseId,
        sides: &[TermPosition],
    ) -> Result<Vec<NewClause>, Exhausted> {
        let mut simplifiable = Vec::new();
        // A clause that it subsumes or shortens has an instance of each of its atoms, so one is looked up.
        let mut candidates = Vec::new();
        if let Some(largest) = self.terms.largest_atom(self.literals(given)) {
            for atom in self.orientations(largest) {
                let visits =
                    self.active.subsumable.find(&self.terms, atom, Retrieval::Instances, &mut candidates);
                self.budget.spend(visits / 4)?;
            }
        }
        self.budget.spend(candidates.len() / 4)?;
        let features = Features::of(&self.terms, self.literals(given));
        for (candidate, candidate_features) in candidates {
            if features.may_subsume(candidate_features) && self.is_active(candidate) {
                let [pattern, literals] =
                    [given, candidate].map(|clause| &self.records[clause as usize].literals);
                let (outcome, attempts) = test_subsumption(&self.terms, &mut self.matcher, pattern, literals);
                self.budget.spend(attempts)?;
                match outcome {
                    Some(Subsumption::Subsumes) => _ = self.retire(candidate),
                    Some(Subsumption::Resolves(_)) => simplifiable.push(self.retire(candidate)),
                    None => {}
                }
            }
        }
        // If it is a unit equation, it also rewrites the clauses that have an instance of one of its sides.
        for &rule in sides {
            if !self.is_rewrite_rule(rule) {
                continue;
            }
            for (candidate, term) in
                self.retrieve(&self.active.rewritable, rule.term, Retrieval::Instances)?
            {
                if self.is_active(candidate) && self.apply_rule(rule, term).is_some() {
                    simplifiable.push(self.retire(candidate));
                }
            }
        }
        Ok(simplifiable)
    }

    /// Takes the clause out of the search. Returns a copy without parents, which can never become an orphan.
    pub(super) fn retire(&mut self, clause: ClauseId) -> NewClause {
        let record = &mut self.records[clause as usize];
        record.state = State::Retired;
        let lineage = Lineage { parents: None, ..record.lineage };
        NewClause { literals: record.literals.clone(), reasons: vec![Justification::Copy(clause)], lineage }
    }
}
