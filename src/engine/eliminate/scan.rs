//! SCAN (Gabbay and Ohlbach), which adds constraint resolvents until each clause with the predicates can be
//! deleted.
//!
//! The constraint resolvent of `p(s) ∨ A` and `¬p(t) ∨ B` is `A ∨ B ∨ s ≠ t`. A clause can be deleted once
//! the others entail all its resolvents upon one literal, since a model of the others can then be repaired by
//! making that literal true where needed. A subformula without the predicates counts as one literal.
//!
//! Trusted: no proof shows that the resolvents that are computed here are all there are.

use itertools::{Itertools, chain};

use super::eliminator::{Eliminator, MethodResult};
use super::{Obstacle, Relation};
use crate::base::Exhausted;
use crate::base::effort::{ELIMINATION_GUESS_STEPS, MAX_SCAN_GROWTH, MAX_SCAN_PARTNER_LITERALS};
use crate::logic::{Disjuncts, Formula, Literal};

/// The state of one run of SCAN.
struct Scan<'s> {
    eliminator: &'s Eliminator<'s>,
    /// The predicates to eliminate.
    relations: &'s [Relation],
    /// The current clauses, each as a sentence.
    clauses: Vec<Formula>,
}

/// A literal to resolve upon, in order to delete its clause.
struct Pivot {
    clause_index: usize,
    literal: Literal,
    /// The other disjuncts of the clause.
    rest: Vec<Formula>,
}

impl Eliminator<'_> {
    /// Eliminates all of `relations` from `sentence` by Skolemising it, running SCAN on its clauses, and
    /// turning the Skolem functions back into variables.
    pub(super) fn by_scan(&mut self, relations: &[Relation], sentence: &Formula) -> MethodResult {
        let (universal, functions) =
            self.skolemize(sentence, &|part| Relation::any_occurs_in(relations, part));
        let mut scan = Scan { eliminator: self, relations, clauses: vec![] };
        for conjunct in universal.conjuncts() {
            // `"X"` names the variables. `None` means that there would be too many clauses.
            let Some(clauses) = scan.to_clauses(&conjunct, "X") else { return Ok(None) };
            scan.clauses.extend(clauses.into_iter().map(|clause| Formula::or(clause).universal_closure()));
        }
        let Some(result) = scan.run()? else { return Ok(None) };
        self.unskolemize(&result, functions)
    }
}

impl Scan<'_> {
    /// Whether `formula` has one of the predicates to eliminate.
    fn has_target(&self, formula: &Formula) -> bool {
        Relation::any_occurs_in(self.relations, formula)
    }

    /// Returns the clauses of `sentence`, with free variables that are all called `variable_name`. Two
    /// clauses with different such names share no variable.
    fn to_clauses(&self, sentence: &Formula, variable_name: &str) -> Option<Vec<Disjuncts>> {
        let clauses = sentence.with_variables_called(variable_name).to_cnf(&|part| !self.has_target(part));
        if clauses.is_none() {
            self.eliminator.note(Obstacle::Size);
        }
        clauses
    }

    /// Returns the literals of `clause` that have a predicate to eliminate.
    fn target_literals<'c>(&self, clause: &'c Disjuncts) -> impl Iterator<Item = &'c Literal> {
        clause.iter().filter(|disjunct| self.has_target(disjunct)).filter_map(Formula::as_literal)
    }

    /// Deletes clauses until none has the predicates, and returns those that are left. Fails if no clause can
    /// be deleted.
    fn run(mut self) -> MethodResult {
        while self.clauses.iter().any(|clause| self.has_target(clause)) {
            self.drop_entailed_clauses()?;
            let pivots = self.pivots();
            if !pivots.is_empty() && !self.delete_first_possible(&pivots)? {
                return Ok(None);
            }
        }
        Ok(Some(Formula::and(self.clauses)))
    }

    /// Drops each clause with the predicates that the other clauses entail.
    fn drop_entailed_clauses(&mut self) -> Result<(), Exhausted> {
        for index in (0..self.clauses.len()).rev() {
            let clause = self.clauses.remove(index);
            if !self.has_target(&clause)
                || !self.eliminator.entails(&self.clauses, &clause, ELIMINATION_GUESS_STEPS / 2)?
            {
                self.clauses.insert(index, clause);
            }
        }
        Ok(())
    }

    /// Returns each literal that might be resolved upon, the most promising first.
    ///
    /// Recursive clauses go first, or the others would keep coming back through them. Next come the clauses
    /// with the fewest literals to eliminate, and then the literals with the fewest partners.
    fn pivots(&self) -> Vec<Pivot> {
        // A sentence that does not give exactly one clause counts as empty, and so offers no literal.
        let disjuncts_of = |sentence| self.to_clauses(sentence, "X")?.into_iter().exactly_one().ok();
        let clauses =
            self.clauses.iter().map(|clause| disjuncts_of(clause).unwrap_or_default()).collect_vec();
        let mut ranked = vec![];
        for (clause_index, clause) in clauses.iter().enumerate() {
            for literal in self.target_literals(clause) {
                let count_partners = |other| partners(literal, other).len();
                let is_recursive = count_partners(clause) > 0;
                let partner_count: usize = clauses.iter().map(count_partners).sum();
                let rank = (!is_recursive, self.target_literals(clause).count(), partner_count);
                let rest = disjuncts_without(clause, &[literal]);
                ranked.push((rank, Pivot { clause_index, literal: literal.clone(), rest }));
            }
        }
        ranked.into_iter().sorted_by_key(|(rank, _)| *rank).map(|(_, pivot)| pivot).collect()
    }

    /// Deletes the clause of the first of `pivots` whose resolvents come to an end, if there is one.
    fn delete_first_possible(&mut self, pivots: &[Pivot]) -> Result<bool, Exhausted> {
        for pivot in pivots {
            if let Some(clauses) = self.resolve_away(pivot)? {
                self.clauses = clauses;
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Returns the clauses without that of `pivot`, and with enough resolvents upon the pivot to entail all
    /// of them. New resolvents are resolved with the pivot too. Returns `None` if they become too many.
    fn resolve_away(&self, pivot: &Pivot) -> Result<Option<Vec<Formula>>, Exhausted> {
        let mut clauses = self.clauses.clone();
        clauses.remove(pivot.clause_index);
        // `clauses` is also the work list: resolvents are appended, and get their turn.
        let mut next = 0;
        while let Some(sentence) = clauses.get(next) {
            next += 1;
            // The variables of the pivot, the literal to resolve upon, are called `X`, so `"Y"` renames
            // apart.
            let Some(partner_clauses) = self.to_clauses(sentence, "Y") else { return Ok(None) };
            for partner_clause in &partner_clauses {
                // The partners are the literals with the pivot's predicate and the opposite sign.
                let partners = partners(&pivot.literal, partner_clause);
                if partners.len() > MAX_SCAN_PARTNER_LITERALS
                    || clauses.len() > (1 + MAX_SCAN_GROWTH) * self.clauses.len()
                {
                    return Ok(None);
                }
                // Resolving upon several literals at once takes the place of factoring. The largest subsets
                // go first.
                let subsets = partners.into_iter().powerset().skip(1).collect_vec();
                for subset in subsets.iter().rev() {
                    for resolvent in self.eliminator.tidy(&pivot.resolve(partner_clause, subset))?.conjuncts()
                    {
                        if !self.eliminator.entails(&clauses, &resolvent, ELIMINATION_GUESS_STEPS)? {
                            clauses.push(resolvent);
                        }
                    }
                }
            }
        }
        Ok(Some(clauses))
    }
}

impl Pivot {
    /// Returns the constraint resolvent of the pivot's clause and `clause`, upon all of the literals
    /// `partners`.
    fn resolve(&self, clause: &Disjuncts, partners: &[&Literal]) -> Formula {
        let arguments = &self.literal.atom.arguments;
        let constraints =
            partners.iter().map(|partner| !Formula::all_equal(arguments, &partner.atom.arguments));
        Formula::or(chain!(self.rest.clone(), disjuncts_without(clause, partners), constraints))
            .universal_closure()
    }
}

/// Returns the literals of `clause` that have the predicate of `literal` with the opposite sign.
fn partners<'c>(literal: &Literal, clause: &'c Disjuncts) -> Vec<&'c Literal> {
    let relation = Relation::of_atom(&literal.atom);
    let literals = clause.iter().filter_map(Formula::as_literal);
    literals
        .filter(|other| other.positive != literal.positive && Relation::of_atom(&other.atom) == relation)
        .collect()
}

/// Returns the disjuncts of `clause` other than the literals `removed`.
fn disjuncts_without(clause: &Disjuncts, removed: &[&Literal]) -> Vec<Formula> {
    let is_kept =
        |disjunct: &&Formula| disjunct.as_literal().is_none_or(|literal| !removed.contains(&literal));
    clause.iter().filter(is_kept).cloned().collect()
}
