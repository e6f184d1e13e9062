//! A sentence multiplied out into clauses that say the same, with no new symbol.

use super::{Formula, Quantifier, Set};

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
