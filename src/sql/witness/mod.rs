//! The search for small databases that show a "no".
//!
//! | File | Its job |
//! |---|---|
//! | `difference` | One database on which two statements differ |
//! | `shrink` | Makes that database small |
//! | `search`, `check` | Two databases that agree on all views and differ on a statement |
//! | `sampler`, `values`, `hints` | Random databases, which prefer the constants of the queries |
//! | `symbolic`, `grounding` | Databases of unknown values, which the prover solves for |
//! | `repair` | Makes a database legal |
//! | `print` | Writes a database as `INSERT`s |

mod check;
mod difference;
mod grounding;
mod hints;
mod print;
mod repair;
mod sampler;
mod search;
mod shrink;
mod symbolic;
mod values;

pub(crate) use self::check::DatabaseSearch;
pub(crate) use self::difference::{Difference, DifferenceSearch};
pub(crate) use self::hints::{TableColumn, base_columns, read_columns};
pub(crate) use self::print::{insert_statements, parameters_of, print_value};
pub(crate) use self::sampler::DatabaseSampler;
pub(crate) use self::symbolic::{SymbolicOutcome, SymbolicSearch};
