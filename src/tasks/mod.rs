//! The questions that people ask, one file or folder each.

mod answer;
mod claim;
mod comparison;
mod definitions;
mod equiv;
mod exhibits;
mod export;
mod forget;
mod hazards;
mod interpolate;
mod lists;
mod occurrences;
mod program;
mod prove;
mod rewrite;
mod rewriting;
mod screening;
mod simplify;
mod synth;
mod theory;

use std::sync::{Arc, Mutex};

use itertools::Itertools;

pub use answer::{Answer, Model, Side, Verdict, Witness};
pub(crate) use answer::{Change, Status};
pub(crate) use equiv::{Ledger, equiv, equiv_again};
pub(crate) use exhibits::{Exhibits, Wishes};
pub use forget::Keep;
pub(crate) use forget::{SecondOrder, Technique, forget_in_program, second_order};
pub(crate) use interpolate::{Grounding, Options, interpolate, interpolate_programs};
pub(crate) use occurrences::{Occurrence, occurrences};
pub(crate) use program::{File, Part, Program, Section};
pub(crate) use prove::{Search, prove};
pub use rewrite::Sql;
pub(crate) use rewrite::{DatalogQuestion, rewrite_datalog, rewrite_sql};
pub(crate) use screening::{misread_pool, problems, screen, surprises};
pub(crate) use simplify::simplify;
pub use synth::Vocabulary;
pub(crate) use synth::synth;
pub(crate) use theory::{Theory, Written};

use crate::encode::{Constants, Encoding};
use crate::logic::{Budget, Exhausted, Name};
use crate::semantics::Value;
use crate::syntax::asp::{Rule, Term};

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
    fn caveat(&self) -> Option<String> {
        let flags = self.overrides.iter().map(|(name, term)| format!("-c {name}={term}")).join(" ");
        (!flags.is_empty()).then(|| format!("The result is proved only for `{flags}`."))
    }

    fn with_ledger<T>(&self, work: impl FnOnce(&mut Ledger) -> T) -> Option<T> {
        Some(work(&mut *self.ledger?.lock().ok()?))
    }
}

/// ` for X = 1, Y = a`, or nothing for a rule without variables.
fn assignment(instance: &[(Name, Value)]) -> String {
    let values = instance.iter().map(|(name, value)| format!("{name} = {value}")).join(", ");
    if values.is_empty() { values } else { format!(" for {values}") }
}

/// The steps that a search gets in each round, so that no search starves the others.
fn steps_in(round: usize) -> u64 {
    20_000 << (2 * round).min(40)
}

/// The outcome of a turn: nothing if its steps ran out, and an error only if time did.
fn after_turn<T>(outcome: Result<T, Exhausted>) -> Result<Option<T>, Exhausted> {
    match outcome {
        Err(Exhausted::Steps) => Ok(None),
        _ => outcome.map(Some),
    }
}
