//! What a query returns on one small database, wherever all engines agree on that.
//!
//! Where engines differ, or a function is not implemented, evaluation fails rather than guesses. Such a
//! database is then not used as a witness. Nothing here depends on the encoding into logic.

mod calendar;
mod constraints;
mod evaluator;
mod expression;
mod functions;
mod order;
mod result;
mod ties;
mod value;

pub(crate) use self::calendar::{parse_interval, parse_time, time_value};
pub(crate) use self::evaluator::{Database, Evaluator, PARAMETERS, Session};
pub(crate) use self::result::{QueryResult, to_bag};
pub(crate) use self::value::{Row, SqlValue};
