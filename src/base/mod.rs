//! What every folder needs: texts and diagnostics, the budget, the table of effort, the clock and threads.
//!
//! It knows no logic and no input language.

mod budget;
pub mod bytes;
mod collections;
mod diagnostic;
pub(crate) mod effort;
mod parallel;
mod race;
mod source;
mod splice;
mod stray;
mod threads;

pub(crate) use self::budget::{Budget, Exhausted, Limits, Pacer, steps_in_round, unless_out_of_steps};
pub(crate) use self::bytes::{Bytewise, as_latin1, has_raw_bytes, legible, to_bytes};
pub(crate) use self::collections::{Map, Name, Set};
pub use self::diagnostic::Diagnostic;
pub(crate) use self::parallel::{Share, in_parallel, search_in_parallel, share_out};
pub(crate) use self::race::{Entrant, race};
pub use self::source::Location;
pub(crate) use self::source::{BYTE_ORDER_MARK, Origin, Source, Span};
pub(crate) use self::splice::splice;
pub(crate) use self::stray::{is_curly_quote, unexpected_character};
pub use self::threads::STACK_BYTES;
pub(crate) use self::threads::{discard, with_large_stack};
