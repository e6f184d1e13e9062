//! A sentence multiplied out into clauses or cases that say the same, with no new symbol.

use super::Symbol;
use super::formula::{Formula, Quantifier};
use crate::base::Set;

/// No person wants more clauses than this in the place of one formula.
const MOST_CLAUSES: usize = 256;

/// Its free variables are universally quantified.
pub(crate) type Disjuncts = Set<Formula>;

impl Formula {
    /// An existential subformula counts as one literal, and so does any that passes the test. No clause subsumes
    /// another, and none is a tautology. No two quantifiers in a disjunction may bind one variable.
    pub(crate) fn clauses(&self, is_opaque: &dyn Fn(&Formula) -> bool) -> Option<Vec<Disjuncts>> {
        match self {
            _ if !self.parts().is_empty() && is_opaque(self) => {
                Some(vec![self.clone().disjuncts().into_iter().collect()])
            }
            Formula::Quantified(Quantifier::Forall, _, body) => body.clauses(is_opaque),
            Formula::And(parts) => {
                parts.iter().try_fold(Vec::new(), |all, part| extended(all, part.clauses(is_opaque)?))
            }
            Formula::Or(parts) => parts.iter().try_fold(vec![Disjuncts::default()], |all, part| {
                let own = part.clauses(is_opaque)?;
                extended(Vec::new(), all.iter().flat_map(|one| own.iter().map(move |other| one | other)))
            }),
            _ => Some(vec![Disjuncts::from_iter([self.clone()])]),
        }
    }

    /// Conjunctions of literals and quantified formulas, one of which holds just if it does. None implies another.
    pub(crate) fn cases(&self) -> Option<impl Iterator<Item = Formula> + use<>> {
        let denials = (!self.clone()).clauses(&|part| matches!(part, Formula::Quantified(..)))?;
        Some(denials.into_iter().map(|denial| !Formula::or(denial)))
    }

    /// An equivalent formula, with each quantifier that passes the test moved in on the cases of its scope, or
    /// dually on its clauses, unless those are too many.
    pub(crate) fn by_cases(self, is_due: &dyn Fn(&Formula) -> bool) -> Formula {
        let whole = match self {
            Formula::Literal(_) => return self,
            Formula::And(parts) => return Formula::and(parts.into_iter().map(|part| part.by_cases(is_due))),
            Formula::Or(parts) => return Formula::or(parts.into_iter().map(|part| part.by_cases(is_due))),
            Formula::Quantified(quantifier, variables, body) => {
                Formula::quantified(quantifier, variables, body.by_cases(is_due))
            }
        };
        let split = |variables: &[Symbol], body: Formula| {
            Some(Formula::or(
                body.cases()?.map(|case| Formula::exists(variables.to_vec(), case).miniscoped()),
            ))
        };
        let new = match &whole {
            Formula::Quantified(Quantifier::Exists, variables, body) if is_due(&whole) => {
                split(variables, Formula::clone(body))
            }
            Formula::Quantified(_, variables, body) if is_due(&whole) => {
                split(variables, !Formula::clone(body)).map(|own| !own)
            }
            _ => None,
        };
        new.unwrap_or(whole)
    }
}

fn extended(
    mut clauses: Vec<Disjuncts>,
    more: impl IntoIterator<Item = Disjuncts>,
) -> Option<Vec<Disjuncts>> {
    for new in more {
        let is_tautology = new.iter().any(|literal| new.contains(&!literal.clone()));
        if !is_tautology && !clauses.iter().any(|old| old.is_subset(&new)) {
            clauses.retain(|old| !new.is_subset(old));
            clauses.push(new);
        }
        if clauses.len() > MOST_CLAUSES {
            return None;
        }
    }
    Some(clauses)
}
