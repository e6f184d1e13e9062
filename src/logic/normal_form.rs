//! Conjunctive and disjunctive normal forms that are equivalent to a formula, and have no new symbol.
//!
//! They are built by distribution, and can be exponentially large, so each function gives up at a limit.
//! The provers use `clausify` instead.
//!
//! Trusted: SCAN and Behmann's method replace a sentence by these normal forms without a proof.

use itertools::iproduct;

use super::{Formula, Quantifier};
use crate::base::Set;
use crate::base::effort::MAX_NORMAL_FORM_CLAUSES;

/// A clause whose members may be any formulas. Its free variables are universally quantified.
pub(crate) type Disjuncts = Set<Formula>;

impl Formula {
    /// Returns the conjunctive normal form without universal quantifiers, unless it has too many clauses.
    /// Where clauses are combined, subsumed ones and tautologies are dropped.
    ///
    /// An existential subformula counts as one literal. A subformula that passes `is_opaque` is not
    /// distributed, and its disjuncts count as literals. No two quantifiers in a disjunction may bind the
    /// same variable.
    pub(crate) fn to_cnf(&self, is_opaque: &dyn Fn(&Formula) -> bool) -> Option<Vec<Disjuncts>> {
        match self {
            // Literals, `⊤` and `⊥` have no subformulas, and are never opaque.
            _ if !self.parts().is_empty() && is_opaque(self) => {
                Some(vec![Set::from_iter(self.clone().disjuncts())])
            }
            Formula::Quantified(Quantifier::Forall, _, body) => body.to_cnf(is_opaque),
            Formula::And(conjuncts) => {
                let mut clauses = vec![];
                for conjunct in conjuncts {
                    clauses = add_clauses(clauses, conjunct.to_cnf(is_opaque)?)?;
                }
                Some(clauses)
            }
            Formula::Or(disjuncts) => {
                // It starts from the empty clause, which is `⊥`, and multiplies in the clauses of each
                // disjunct.
                let mut clauses = vec![Set::default()];
                for disjunct in disjuncts {
                    let factor = disjunct.to_cnf(is_opaque)?;
                    let unions = iproduct!(&clauses, &factor).map(|(left, right)| left | right);
                    clauses = add_clauses(vec![], unions)?;
                }
                Some(clauses)
            }
            _ => Some(vec![Set::from_iter([self.clone()])]),
        }
    }

    /// Returns the cases of the disjunctive normal form, unless they are too many. Each is a conjunction of
    /// literals and quantified formulas, and none subsumes another.
    pub(crate) fn to_dnf(&self) -> Option<impl Iterator<Item = Formula> + use<>> {
        // The cases are the negated clauses of the negation. Quantified parts are left whole.
        let negated_cases = (!self.clone()).to_cnf(&|part| matches!(part, Formula::Quantified(..)))?;
        Some(negated_cases.into_iter().map(|clause| !Formula::or(clause)))
    }

    /// Returns an equivalent formula, in which the quantifiers that pass `is_selected` are moved further in
    /// than plain miniscoping can move them.
    ///
    /// The body of `∃` is put in disjunctive normal form first, and that of `∀` in conjunctive normal form.
    /// So `∃X ((X = a ∨ q) ∧ p(X))` becomes `p(a) ∨ (q ∧ ∃X p(X))`. A quantifier stays where it is if the
    /// normal form is too large.
    pub(crate) fn miniscope_by_cases(self, is_selected: &dyn Fn(&Formula) -> bool) -> Formula {
        let was_junction = self.is_junction();
        let formula = self.map_parts(|part| part.miniscope_by_cases(is_selected));
        // `∀X F` is treated as `¬∃X ¬F`.
        let sign = formula.is_existential();
        // A conjunction or disjunction may have shrunk to one quantified subformula, which has been treated
        // already.
        if let Formula::Quantified(_, variables, body) = &formula
            && !was_junction
            && is_selected(&formula)
            && let Some(cases) = body.clone().with_sign(sign).to_dnf()
        {
            let cases = cases.map(|case| Formula::exists(variables.clone(), case).miniscope());
            return Formula::or(cases).with_sign(sign);
        }
        formula
    }
}

/// Adds `more` to `clauses`, and drops tautologies and subsumed clauses. Fails if the result gets too large.
fn add_clauses(
    mut clauses: Vec<Disjuncts>,
    more: impl IntoIterator<Item = Disjuncts>,
) -> Option<Vec<Disjuncts>> {
    for new in more {
        let is_tautology = new.iter().any(|literal| new.contains(&!literal.clone()));
        if !is_tautology && !clauses.iter().any(|old| old.is_subset(&new)) {
            clauses.retain(|old| !new.is_subset(old));
            clauses.push(new);
        }
        if clauses.len() > MAX_NORMAL_FORM_CLAUSES {
            return None;
        }
    }
    Some(clauses)
}
