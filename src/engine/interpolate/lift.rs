//! Lifting, which replaces the terms that only one side can write by quantified variables.
//!
//! If the left owns `f` and the right owns `g`, the ground interpolant `p(g,f(g))` becomes `∀X ∃Y p(X,Y)`.

use super::{FunctionOwners, Side};
use crate::base::Map;
use crate::logic::{Formula, Function, Quantifier, Symbol, Term};

/// An interpolant in prenex form.
pub(crate) struct LiftedInterpolant {
    /// The quantifiers from the outside in, each with its variable and the ground term that it replaces.
    pub(super) prefix: Vec<(Quantifier, Symbol, Term)>,
    pub(super) matrix: Formula,
}

impl LiftedInterpolant {
    /// Lifts `ground`. Each outermost term that the left owns becomes an existential variable, and each that
    /// the right owns a universal one.
    ///
    /// The prefix is sorted by the depth of the terms, so a term comes after its subterms. At equal depth,
    /// the quantifier `first` leads. A Skolem term gives its variable the name of the one that it replaced.
    pub(crate) fn new(ground: &Formula, owners: &FunctionOwners, first: Quantifier) -> LiftedInterpolant {
        let mut prefix = vec![];
        let mut variables = Map::default();
        let matrix = ground.replace(&mut |term| {
            // The owner is the only side that has the term's function. Without one, the arguments are
            // searched.
            let quantifier =
                if owners.owner(term)? == Side::Left { Quantifier::Exists } else { Quantifier::Forall };
            let variable = variables.entry(term.clone()).or_insert_with(|| {
                let name = match term.function() {
                    Some(Function::Skolem(symbol) | Function::Witness(symbol)) => &symbol.name,
                    _ => "X",
                };
                let variable = Symbol::numbered(name, prefix.len() as u32);
                prefix.push((quantifier, variable.clone(), term.clone()));
                Term::Variable(variable)
            });
            Some(variable.clone())
        });
        prefix.sort_by_cached_key(|(quantifier, _, term)| (depth(term), *quantifier != first));
        LiftedInterpolant { prefix, matrix }
    }

    /// Returns the matrix under the quantifiers of the prefix.
    pub(crate) fn to_sentence(&self) -> Formula {
        self.prefix.iter().rfold(self.matrix.clone(), |body, (quantifier, variable, _)| {
            Formula::quantified(*quantifier, vec![variable.clone()], body)
        })
    }
}

/// Returns how deeply `term` is nested. A constant has the depth 0.
fn depth(term: &Term) -> usize {
    term.arguments().iter().map(|argument| 1 + depth(argument)).max().unwrap_or(0)
}
