//! Forgets at once the names that the kept ones do not lead to, by extracting a module.
//!
//! An extract with a few terms then takes few steps, and no cycle elsewhere in the ontology stands in its
//! way.

use itertools::Itertools;

use super::eliminator::{Eliminator, Scope};
use crate::base::Set;
use crate::base::effort::MAX_MODULE_ROUNDS;
use crate::owl::derivation::{Extension, Law, Locality, Step};
use crate::owl::dl::{StatementId, Symbol};

impl Eliminator {
    /// Removes the local statements, for empty and for full extensions in turn. Returns whether there were
    /// any.
    pub(super) fn extract_module(&mut self, symbols: &Set<Symbol>) -> bool {
        let mut has_changed = false;
        for _ in 0..MAX_MODULE_ROUNDS {
            let changes =
                [Extension::Empty, Extension::Full].map(|extension| self.remove_local(symbols, extension));
            if !changes.contains(&true) {
                break;
            }
            has_changed = true;
        }
        has_changed
    }

    fn remove_local(&mut self, symbols: &Set<Symbol>, extension: Extension) -> bool {
        let theory = self.theory();
        let statements_with = |symbols: &Set<Symbol>| -> Vec<StatementId> {
            symbols.iter().flat_map(|symbol| theory.with(*symbol)).unique().collect()
        };
        // A statement that is not local needs all its symbols, and then others may no longer be local.
        let mut law = Locality { symbols: symbols.clone(), extension };
        let mut pending = statements_with(symbols);
        let mut module = Set::default();
        while let Some(id) = pending.pop() {
            let statement = theory.statement(id);
            if self.budget.spend(statement.size(&self.concepts)).is_err() {
                return false;
            }
            if !module.contains(&id) && !law.satisfies(statement, &self.concepts) {
                module.insert(id);
                let needed = statement
                    .symbols(&self.concepts)
                    .into_iter()
                    .filter(|symbol| law.symbols.swap_remove(symbol));
                pending
                    .extend(needed.flat_map(|symbol| theory.with(symbol)).filter(|id| !module.contains(id)));
            }
        }
        let removed = statements_with(&law.symbols);
        !removed.is_empty()
            && self.apply(Step::new(Law::Locality(law), removed, Vec::new()), Scope::Step).is_ok()
    }
}
