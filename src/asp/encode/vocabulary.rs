//! The two classical predicates that stand for one predicate of a program.

use smol_str::format_smolstr;

use crate::asp::syntax::Predicate;
use crate::logic::{Formula, Symbol, Tag, Term, World};

/// Something as it is in each world.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Worlds {
    pub(super) here: Formula,
    pub(super) there: Formula,
}

impl Worlds {
    pub(super) fn each(mut formula: impl FnMut(World) -> Formula) -> Worlds {
        Worlds { here: formula(World::Here), there: formula(World::There) }
    }

    pub(super) fn rigid(formula: Formula) -> Worlds {
        Worlds { here: formula.clone(), there: formula }
    }

    pub(super) fn at(&self, world: World) -> Formula {
        match world {
            World::Here => self.here.clone(),
            World::There => self.there.clone(),
        }
    }

    pub(super) fn map(self, mut change: impl FnMut(Formula) -> Formula) -> Worlds {
        Worlds { here: change(self.here), there: change(self.there) }
    }

    pub(super) fn and(parts: impl IntoIterator<Item = Worlds>) -> Worlds {
        let (here, there): (Vec<_>, Vec<_>) = parts.into_iter().map(|part| (part.here, part.there)).unzip();
        Worlds { here: Formula::and(here), there: Formula::and(there) }
    }

    pub(super) fn or(parts: impl IntoIterator<Item = Worlds>) -> Worlds {
        let (here, there): (Vec<_>, Vec<_>) = parts.into_iter().map(|part| (part.here, part.there)).unzip();
        Worlds { here: Formula::or(here), there: Formula::or(there) }
    }

    /// An implication holds here only if it holds there too.
    pub(super) fn implies(self, conclusion: Worlds) -> Worlds {
        let (here, there) = (self.here.implies(conclusion.here), self.there.implies(conclusion.there));
        Worlds { here: if here == there { here } else { Formula::and([here, there.clone()]) }, there }
    }
}

pub(crate) fn symbol_of(predicate: &Predicate, world: World) -> Symbol {
    Symbol::tagged(format_smolstr!("{}/{}", predicate.name, predicate.arity), Tag::World(world))
}

/// The inverse of [`symbol_of`]. The encoding's own symbols start with `#` and stand for no predicate.
pub(crate) fn predicate_of(symbol: &Symbol) -> Option<(Predicate, World)> {
    let (name, arity) = symbol.name.rsplit_once('/').filter(|_| !symbol.name.starts_with('#'))?;
    let Tag::World(world) = symbol.tag else { return None };
    Some((Predicate { name: name.into(), arity: arity.parse().ok()? }, world))
}

/// What holds of a predicate in every program: true here is true there, and `-p` excludes `p`.
pub(crate) fn axioms_of(predicate: &Predicate) -> Formula {
    Formula::and(persistence_and_consistency(predicate))
}

/// The two axioms of [`axioms_of`]. The second is trivial unless the predicate is a classical negation.
pub(crate) fn persistence_and_consistency(predicate: &Predicate) -> [Formula; 2] {
    let arguments: Vec<Term> =
        (0..predicate.arity as u32).map(|place| Term::Variable(Symbol::numbered("X", place))).collect();
    let atom = |predicate: &Predicate, world| Formula::atom(symbol_of(predicate, world), arguments.clone());
    let persistence = atom(predicate, World::Here).implies(atom(predicate, World::There));
    let consistency = predicate.name.strip_prefix('-').map(|name| {
        let positive = Predicate { name: name.into(), arity: predicate.arity };
        atom(predicate, World::There).implies(!atom(&positive, World::There))
    });
    [persistence.closed(), consistency.map_or(Formula::TRUE, Formula::closed)]
}
