//! Text to trees and back, with the places that diagnostics point to.

pub(crate) mod asp;
mod diagnostic;
mod source;
mod splice;
pub(crate) mod sql;
mod stray;
pub(crate) mod tptp;

pub use diagnostic::Diagnostic;
pub(crate) use source::{BYTE_ORDER_MARK, Origin, Source, Span};
pub(crate) use splice::splice;
