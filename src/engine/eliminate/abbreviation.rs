//! Hides the large subformulas that lack the predicates to eliminate behind new predicates.
//!
//! If `∃p F(A)` is equivalent to `G(A)` whatever the new predicate `A` means, then it is so with any formula
//! without `p` in the place of `A`. So the methods and their proofs work on a small sentence, however many
//! subclasses and superclasses `p` has.
//!
//! Trusted: the proofs are about the abbreviated sentence, and are taken to hold of the full one.

use itertools::chain;

use super::Relation;
use super::parameter::{new_variables, to_terms};
use crate::base::Set;
use crate::base::effort::MAX_UNABBREVIATED_LITERALS;
use crate::logic::{Formula, Literal, Symbol, Term};

/// The name that all abbreviations have. The serial number of each is its index.
const ABBREVIATION_NAME: &str = "#abbreviation";

/// The formula that each abbreviation stands for, with the variables of [`places`] for its arguments.
#[derive(Default)]
pub(super) struct Abbreviations(Set<Formula>);

fn places(arity: usize) -> Vec<Symbol> {
    new_variables("#place", 0..arity)
}

impl Abbreviations {
    /// Abbreviates the parts of `formula` that have no target. Those of one junction go together. No two
    /// quantifiers may bind the same variable.
    pub(super) fn abbreviate(&mut self, targets: &[Relation], formula: &Formula) -> Formula {
        let is_hidden = |part: &&Formula| formula.is_junction() && !Relation::any_occurs_in(targets, part);
        let (hidden, open): (Vec<_>, Vec<_>) = formula.parts().iter().partition(is_hidden);
        let atom =
            (!hidden.is_empty()).then(|| self.atom_for(formula.with_parts(hidden.into_iter().cloned())));
        formula.with_parts(chain(atom, open.into_iter().map(|part| self.abbreviate(targets, part))))
    }

    fn atom_for(&mut self, formula: Formula) -> Formula {
        if formula.size() <= MAX_UNABBREVIATED_LITERALS {
            return formula;
        }
        let variables = Vec::from_iter(formula.free_variables());
        let meaning = formula
            .with_variables_called("#bound")
            .substitute(&variables, &to_terms(&places(variables.len())));
        let (index, _) = self.0.insert_full(meaning);
        Formula::atom(
            Symbol::numbered(ABBREVIATION_NAME, index as u32),
            variables.iter().map(Term::from).collect(),
        )
    }

    fn meaning(&self, literal: &Literal) -> Option<&Formula> {
        let symbol = literal.free_predicate().filter(|symbol| symbol.name == ABBREVIATION_NAME)?;
        self.0.get_index(symbol.serial() as usize)
    }

    /// Returns how many literals [`Self::expand`] would give at most.
    pub(super) fn expanded_size(&self, formula: &Formula) -> usize {
        let mut size = 0;
        formula.for_each_literal(|literal| size += self.meaning(literal).map_or(1, Formula::size));
        size
    }

    /// Writes the abbreviations in `formula` out. None of its free variables may be called `X` or `#bound`.
    pub(super) fn expand(&self, formula: &Formula) -> Formula {
        formula.with_variables_called("X").map_literals(&mut |literal| {
            let Some(meaning) = self.meaning(literal) else { return Formula::Literal(literal.clone()) };
            let arguments = &literal.atom.arguments;
            meaning.substitute(&places(arguments.len()), arguments).with_sign(literal.positive)
        })
    }
}
