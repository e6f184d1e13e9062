//! The two classical predicates that stand for one predicate of a program, and formulas over them.
//!
//! An atom is true *there* if it is assumed, and true *here* if it is also derived. What is true here is
//! true there.
//!
//! Trusted: every encoding is made of these symbols and connectives, and every proof may use these axioms.

use smol_str::format_smolstr;

use crate::asp::syntax::Predicate;
use crate::logic::{Formula, Symbol, Tag, Term, World};

/// A formula of here-and-there, as the two classical formulas that say that it holds in each world.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct HtFormula {
    pub(super) here: Formula,
    pub(super) there: Formula,
}

impl HtFormula {
    /// Returns a formula that says the same in both worlds, as `not p` and `X < Y` do.
    pub(super) fn rigid(formula: Formula) -> Self {
        Self { here: formula.clone(), there: formula }
    }

    pub(super) fn at(&self, world: World) -> Formula {
        if world == World::Here { &self.here } else { &self.there }.clone()
    }

    pub(super) fn map(self, change: impl Fn(Formula) -> Formula) -> Self {
        Self { here: change(self.here), there: change(self.there) }
    }

    pub(super) fn and(parts: impl IntoIterator<Item = Self>) -> Self {
        Self::join(parts, Formula::and)
    }

    pub(super) fn or(parts: impl IntoIterator<Item = Self>) -> Self {
        Self::join(parts, Formula::or)
    }

    /// Joins the parts by the connective, in each world separately.
    fn join(parts: impl IntoIterator<Item = Self>, connective: fn(Vec<Formula>) -> Formula) -> Self {
        let (here, there) = parts.into_iter().map(|part| (part.here, part.there)).unzip();
        Self { here: connective(here), there: connective(there) }
    }

    /// Returns the HT implication, which holds here only if it holds there too.
    pub(super) fn implies(self, conclusion: Self) -> Self {
        let here = self.here.implies(conclusion.here);
        let there = self.there.implies(conclusion.there);
        Self { here: if here == there { here } else { Formula::and([here, there.clone()]) }, there }
    }
}

/// Returns the classical predicate that stands for `predicate` in `world`.
pub(crate) fn symbol_of(predicate: &Predicate, world: World) -> Symbol {
    Symbol::tagged(format_smolstr!("{}/{}", predicate.name, predicate.arity), Tag::World(world))
}

/// Inverts [`symbol_of`]. The symbols that the encoding invents start with `#`, and stand for no predicate.
pub(crate) fn predicate_of(symbol: &Symbol) -> Option<(Predicate, World)> {
    let (name, arity) = symbol.name.rsplit_once('/').filter(|_| !symbol.name.starts_with('#'))?;
    let Tag::World(world) = symbol.tag else { return None };
    Some((Predicate { name: name.into(), arity: arity.parse().ok()? }, world))
}

/// Returns the atom `p(X₀, X₁, …)` of the predicate in `world`.
pub(crate) fn generic_atom(predicate: &Predicate, world: World) -> Formula {
    let arguments = (0..predicate.arity as u32).map(|index| Term::Variable(Symbol::numbered("X", index)));
    Formula::atom(symbol_of(predicate, world), arguments.collect())
}

/// Returns the conjunction of the axioms that hold of a predicate in every program.
pub(crate) fn axioms_of(predicate: &Predicate) -> Formula {
    Formula::and(persistence_and_consistency(predicate))
}

/// Returns two axioms: what is true here is true there, and `-p` excludes `p`.
///
/// The second is just `true` unless the predicate is a classical negation.
pub(crate) fn persistence_and_consistency(predicate: &Predicate) -> [Formula; 2] {
    let there = generic_atom(predicate, World::There);
    let persistence = generic_atom(predicate, World::Here).implies(there.clone());
    let consistency = predicate.name.strip_prefix('-').map_or(Formula::TRUE, |name| {
        let positive = Predicate { name: name.into(), ..*predicate };
        there.implies(!generic_atom(&positive, World::There))
    });
    [persistence, consistency].map(Formula::universal_closure)
}
