//! Lifting: the terms that one side alone can write become quantified variables.

use super::sides::{Owners, Side};
use crate::base::Map;
use crate::logic::{Formula, Function, Quantifier, Symbol, Term};

/// A formula in prenex form, with the ground term that each variable stands for.
pub(crate) struct Lifted {
    pub(super) prefix: Vec<(Quantifier, Symbol, Term)>,
    pub(super) matrix: Formula,
}

impl Lifted {
    /// Terms of the left become existential and those of the right universal, each after its subterms.
    /// Among terms of one depth, those with the `first` quantifier lead. A variable keeps the name of the
    /// one that its Skolem function stood for.
    pub(crate) fn new(ground: &Formula, owners: &Owners, first: Quantifier) -> Lifted {
        let mut variables: Map<Term, (Quantifier, Symbol)> = Map::default();
        let matrix = ground.replace(&mut |term| {
            let quantifier =
                if owners.of(term)? == Side::Left { Quantifier::Exists } else { Quantifier::Forall };
            let name = match term {
                Term::Apply(Function::Skolem(symbol) | Function::Witness(symbol), _) => symbol.name.clone(),
                _ => "X".into(),
            };
            let variable = Symbol::numbered(name, variables.len() as u32);
            Some(Term::from(&variables.entry(term.clone()).or_insert((quantifier, variable)).1))
        });
        variables.sort_by_cached_key(|term, (quantifier, _)| (depth(term), *quantifier != first));
        Lifted {
            prefix: variables
                .into_iter()
                .map(|(term, (quantifier, variable))| (quantifier, variable, term))
                .collect(),
            matrix,
        }
    }

    pub(crate) fn sentence(&self) -> Formula {
        let bind = |body, (quantifier, variable, _): &(_, Symbol, _)| {
            Formula::quantified(*quantifier, vec![variable.clone()], body)
        };
        self.prefix.iter().rfold(self.matrix.clone(), bind)
    }
}

fn depth(term: &Term) -> usize {
    term.arguments().iter().map(|argument| 1 + depth(argument)).max().unwrap_or(0)
}
