//! What every question on programs is asked in.

use std::sync::{Arc, Mutex};

use itertools::Itertools;

use super::Program;
use crate::answer::Exhibits;
use crate::asp::encode::{Constants, Encoding};
use crate::asp::equiv::Ledger;
use crate::asp::semantics::Value;
use crate::asp::syntax::{Rule, Term};
use crate::base::{Budget, Name};

/// Encodes some rules of the input, perhaps from memory.
type Encodings<'e> = &'e dyn Fn(&[&Rule], &Arc<Constants>) -> Vec<Arc<Encoding>>;

/// What every question on programs is asked in.
pub(crate) struct Setting<'s> {
    /// The background, which is present on both sides.
    pub(crate) given: &'s Program,
    /// The constants fixed by `-c`.
    pub(crate) overrides: &'s [(Name, Term)],
    pub(crate) encodings: Encodings<'s>,
    pub(crate) exhibits: &'s Exhibits,
    /// Whether anyone will read which rules the proofs used.
    pub(crate) is_explained: bool,
    /// Earlier proofs, if there may be any.
    pub(crate) ledger: Option<&'s Mutex<Ledger>>,
    pub(crate) budget: &'s Budget,
}

impl Setting<'_> {
    /// A result outlives the command line, so it says which values it was made for.
    pub(crate) fn caveat(&self) -> Option<String> {
        let flags = self.overrides.iter().map(|(name, term)| format!("-c {name}={term}")).join(" ");
        (!flags.is_empty()).then(|| format!("The result is proved only for `{flags}`."))
    }

    pub(crate) fn with_ledger<T>(&self, work: impl FnOnce(&mut Ledger) -> T) -> Option<T> {
        Some(work(&mut *self.ledger?.lock().ok()?))
    }
}

/// ` for X = 1, Y = a`, or nothing for a rule without variables.
pub(crate) fn assignment(instance: &[(Name, Value)]) -> String {
    let values = instance.iter().map(|(name, value)| format!("{name} = {value}")).join(", ");
    if values.is_empty() { values } else { format!(" for {values}") }
}
