//! A set of statements that changes, with an index from symbols to statements.
//!
//! A statement keeps its number when it is removed, and gets the same one if it comes back.
//!
//! Trusted: a law learns from this index which statements have a symbol, and which features the theory has.

use std::rc::Rc;

use super::{Concepts, Feature, Role, Statement, Symbol};
use crate::base::{Map, Set};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct StatementId(u32);

#[derive(Default)]
pub(crate) struct Theory {
    pub(crate) concepts: Rc<Concepts>,
    /// All statements that the theory has or has had.
    statements: Set<Statement>,
    is_present: Vec<bool>,
    /// For each symbol, the statements that have it, whether they are present or not.
    occurrences: Vec<Vec<StatementId>>,
    /// Likewise, but only the statements that have it as a role outside any concept.
    role_occurrences: Map<Symbol, Vec<StatementId>>,
    /// The rules, keys and definitions of datatypes, whether they are present or not.
    opaque: Vec<StatementId>,
    /// How often the present statements have each feature.
    features: Map<Feature, usize>,
}

impl StatementId {
    pub(crate) fn index(self) -> usize {
        self.0 as usize
    }
}

impl Theory {
    /// Adds the statement. Returns its number, and whether it was absent.
    pub(crate) fn insert(&mut self, statement: Statement) -> (StatementId, bool) {
        let (index, is_new) = self.statements.insert_full(statement);
        let id = StatementId(index as u32);
        if is_new {
            self.is_present.push(false);
            self.opaque.extend(matches!(self.statements[index], Statement::Opaque(_)).then_some(id));
            for symbol in self.statements[index].symbols(&self.concepts) {
                if self.occurrences.len() <= symbol.index() {
                    self.occurrences.resize(symbol.index() + 1, Vec::new());
                }
                self.occurrences[symbol.index()].push(id);
            }
            for symbol in Set::from_iter(self.statements[index].roles().into_iter().map(|role| role.symbol)) {
                self.role_occurrences.entry(symbol).or_default().push(id);
            }
        }
        (id, self.set_presence(id, true))
    }

    /// Adds or removes a statement that has a number. Returns whether that is a change.
    pub(crate) fn set_presence(&mut self, id: StatementId, is_present: bool) -> bool {
        if std::mem::replace(&mut self.is_present[id.index()], is_present) == is_present {
            return false;
        }
        for feature in self.statements[id.index()].features(&self.concepts) {
            let count = self.features.entry(feature).or_default();
            *count = if is_present { *count + 1 } else { *count - 1 };
        }
        true
    }

    pub(crate) fn statement(&self, id: StatementId) -> &Statement {
        &self.statements[id.index()]
    }

    pub(crate) fn is_present(&self, id: StatementId) -> bool {
        self.is_present[id.index()]
    }

    /// Returns the number of the statement, if it has ever been present.
    pub(crate) fn find(&self, statement: &Statement) -> Option<StatementId> {
        self.statements.get_index_of(statement).map(|index| StatementId(index as u32))
    }

    pub(crate) fn contains(&self, statement: &Statement) -> bool {
        self.find(statement).is_some_and(|id| self.is_present(id))
    }

    /// Returns how many statements have a number.
    pub(crate) fn numbered_count(&self) -> usize {
        self.statements.len()
    }

    /// Returns the numbers from `first` on, whether their statements are present or not.
    pub(crate) fn numbers_from(&self, first: usize) -> impl Iterator<Item = StatementId> + use<> {
        (first as u32..self.statements.len() as u32).map(StatementId)
    }

    pub(crate) fn present(&self) -> impl Iterator<Item = StatementId> {
        self.numbers_from(0).filter(|id| self.is_present(*id))
    }

    /// Returns the statements that have the symbol, including those that have been removed.
    pub(crate) fn ever_with(&self, symbol: Symbol) -> &[StatementId] {
        self.occurrences.get(symbol.index()).map_or(&[], Vec::as_slice)
    }

    /// Returns the present statements that have the symbol.
    pub(crate) fn with(&self, symbol: Symbol) -> impl Iterator<Item = StatementId> {
        self.ever_with(symbol).iter().copied().filter(|id| self.is_present(*id))
    }

    /// Returns the statements that have the property outside any concept, including those that have been
    /// removed.
    pub(crate) fn ever_on_role(&self, property: Symbol) -> &[StatementId] {
        self.role_occurrences.get(&property).map_or(&[], Vec::as_slice)
    }

    /// Returns the present inclusions that have the property, each as its chain and its superproperty.
    pub(crate) fn inclusions_with(&self, property: Symbol) -> impl Iterator<Item = (&[Role], Role)> {
        self.ever_on_role(property).iter().filter_map(|&id| match self.statement(id) {
            Statement::Inclusion(chain, role) if self.is_present(id) => Some((&chain[..], *role)),
            _ => None,
        })
    }

    /// Returns the properties that stand outside a concept somewhere, or have done so.
    pub(crate) fn properties_in_role_axioms(&self) -> impl Iterator<Item = Symbol> {
        self.role_occurrences.keys().copied()
    }

    pub(crate) fn ever_opaque(&self) -> &[StatementId] {
        &self.opaque
    }

    pub(crate) fn features(&self) -> impl Iterator<Item = Feature> {
        self.features.iter().filter(|(_, count)| **count > 0).map(|(feature, _)| *feature)
    }

    pub(crate) fn has(&self, feature: Feature) -> bool {
        self.features.get(&feature).is_some_and(|count| *count > 0)
    }
}
