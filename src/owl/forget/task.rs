//! Takes axioms through encoding, elimination and decoding.
//!
//! Trusted: it ensures that the axioms that stay and the new ones together say just what the derivation's
//! last theory says.

use std::sync::Arc;
use std::time::Duration;

use itertools::Itertools;

use super::Preservation;
use super::eliminator::{Eliminator, Scope};
use crate::answer::Stop;
use crate::base::{Budget, Exhausted, Limits, Set};
use crate::owl::decode::to_axioms;
use crate::owl::derivation::{Derivation, Law, Step};
use crate::owl::dl::{Statement, StatementId, Symbol, Theory};
use crate::owl::encode::encode;
use crate::owl::syntax::{Axiom, Entity, Expression, print_axiom};

pub(crate) struct Task<'t> {
    /// All logical axioms, including those of the imports.
    pub(crate) axioms: &'t [&'t Axiom],
    pub(crate) forgotten: &'t Set<Entity>,
    /// The least that the result must preserve.
    pub(crate) required: Preservation,
    /// Whether a new class may stand for a fixpoint.
    pub(crate) allows_helpers: bool,
    /// Whether the axioms behind each new one are wanted. To list them all can take quadratic time.
    pub(crate) lists_sources: bool,
    /// Is told how many names are done, and how many there are.
    pub(crate) on_progress: &'t dyn Fn(usize, usize),
    pub(crate) budget: &'t Budget,
}

pub(crate) struct Forgetting {
    /// The indexes of the axioms that go. The others stay as they are written.
    pub(crate) removed: Vec<usize>,
    /// Each new axiom, with the indexes of the axioms that it was proved from, if those are wanted.
    pub(crate) added: Vec<(Axiom, Vec<usize>)>,
    /// The new classes that stand for fixpoints.
    pub(crate) helpers: Vec<Entity>,
    pub(crate) preserved: Preservation,
    /// The names that are still in the result.
    pub(crate) resisting: Vec<Resistance>,
    /// The names that are gone, perhaps with some of what their axioms said.
    pub(crate) approximated: Vec<Resistance>,
}

/// A name for which no exact result was found.
pub(crate) struct Resistance {
    pub(crate) entity: Entity,
    pub(crate) obstacle: Obstacle,
    /// The indexes of the axioms to blame.
    pub(crate) axioms: Vec<usize>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Obstacle {
    /// No method has a result that OWL can express.
    Inexpressible,
    /// The name depends on itself, and unfolding it does not end.
    Cycle,
    /// The result, or its proof, is beyond a limit of size.
    Size,
    /// A result keeps the consequences, but models were asked for.
    NeedsConsequences,
    Time,
}

impl From<Exhausted> for Obstacle {
    fn from(exhausted: Exhausted) -> Obstacle {
        if exhausted == Exhausted::Time { Obstacle::Time } else { Obstacle::Size }
    }
}

impl Task<'_> {
    /// Forgets as many of the names as it can. If time runs out, the result is the one reached by then.
    pub(crate) fn run(&self) -> Result<Forgetting, Stop> {
        let mut theory = Theory::default();
        let mut statements_by_axiom = Vec::new();
        let mut sources = Vec::new();
        for (index, axiom) in self.axioms.iter().enumerate() {
            self.budget.spend(10)?;
            let statements = encode(axiom, &theory.concepts).map_err(|construct| {
                Stop::unsupported(format!("`{}` has {construct}", print_axiom(axiom, &Default::default())))
            })?;
            statements_by_axiom
                .push(statements.into_iter().map(|statement| theory.insert(statement).0).collect_vec());
            sources.resize(theory.numbered_count(), index);
        }
        let symbol = |entity: &Entity| theory.concepts.find_symbol(&Expression::Entity(entity.clone()));
        let symbols: Set<Symbol> = self.forgotten.iter().filter_map(symbol).collect();

        // A result is checked and written even when time has run out.
        let overtime = Budget::within(Limits::new(Duration::MAX, None, Arc::default()));
        let derivation = Derivation::new(theory, sources, symbols.clone());
        let mut eliminator =
            Eliminator::new(derivation, self.required, symbols.len(), self.budget.turn(u64::MAX));
        let mut forgetting = eliminator.forget_all(&symbols, self, &overtime);

        // An axiom goes if it has a name that no statement has any more.
        let resisting: Set<&Entity> =
            forgetting.resisting.iter().map(|resistance| &resistance.entity).collect();
        let is_gone = |entity: &Entity| self.forgotten.contains(entity) && !resisting.contains(entity);
        let (removed, kept): (Vec<usize>, Vec<usize>) =
            (0..self.axioms.len()).partition(|&index| self.axioms[index].any_entity(is_gone));
        let kept: Set<StatementId> =
            kept.into_iter().flat_map(|index| &statements_by_axiom[index]).copied().collect();
        eliminator.budget = overtime;
        let added = self.new_axioms(&mut eliminator, &kept)?;
        if added.iter().any(|(axiom, _)| axiom.any_entity(|entity| is_gone(entity) || entity.iri.is_empty()))
        {
            return Err(Stop::bug("a forgotten name is left in a new axiom"));
        }
        forgetting.removed = removed;
        forgetting.added = added;
        forgetting.preserved = eliminator.derivation.preserved();
        Ok(forgetting)
    }

    /// Decodes the present statements other than the `kept` ones, and proves that the axioms say the same.
    fn new_axioms(
        &self,
        eliminator: &mut Eliminator,
        kept: &Set<StatementId>,
    ) -> Result<Vec<(Axiom, Vec<usize>)>, Stop> {
        let derivation = &eliminator.derivation;
        let theory = derivation.theory();
        let new = theory.present().filter(|id| !kept.contains(id)).collect_vec();
        let mut axioms = Vec::new();
        let mut encoded = Set::default();
        for (axiom, statements) in to_axioms(&new, theory) {
            encoded
                .extend(encode(&axiom, &theory.concepts).map_err(|_| Stop::bug("a new axiom is malformed"))?);
            axioms
                .push((axiom, if self.lists_sources { derivation.sources(statements) } else { Vec::new() }));
        }
        // Most statements come back as they were, and need no proof.
        let changed = new.into_iter().filter(|id| !encoded.contains(theory.statement(*id))).collect();
        let added: Vec<Statement> =
            encoded.into_iter().filter(|statement| !theory.contains(statement)).collect();
        eliminator
            .apply(Step::new(Law::Equivalence, changed, added), Scope::Theory)
            .map_err(|_| Stop::bug("the new axioms could not be proved to say what was derived"))?;
        axioms.sort();
        Ok(axioms)
    }
}
