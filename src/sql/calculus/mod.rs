//! A calculus of bags, in which queries are compared. It has one normal form for many ways to write a query.
//!
//! A query is a sum of *blocks*. A block has variables, a filter and outputs, and gives one row for each
//! assignment to its variables that passes the filter. A variable ranges over the rows of a table, or over
//! all values. A value variable serves for grouping, since it has each value just once:
//!
//! ```text
//! SELECT a, COUNT(*) FROM t GROUP BY a
//!
//! for v where exists (x in t where x.a ≡ v) output v, total (x in t where x.a ≡ v output 1)
//! ```
//!
//! So every aggregate is a correlated subquery, and a query and its decorrelated form meet in one term.
//! Conditions have two truth values, and `≡` takes `NULL` to equal `NULL`. The calculus follows the
//! U-semirings of Chu, Murphy, Roesch, Cheung and Suciu (VLDB 2018).
//!
//! Terms are made only by the methods of [`Terms`], each of which applies its laws where their side
//! conditions hold. Equal terms are one node, even if their variables were named or ordered differently.
//!
//! | File | Its terms |
//! |---|---|
//! | `term`, `binding` | The nodes; their variables, and substitution |
//! | `conditions`, `values`, `arithmetic`, `calendar` | Scalars |
//! | `blocks`, `keys` | Blocks and `EXISTS`; what the keys of tables imply |
//! | `aggregates` | Sums, counts, minima and maxima |
//! | `laws`, `display` | The names of the laws; terms in words |

mod aggregates;
mod arithmetic;
mod binding;
mod blocks;
mod calendar;
mod conditions;
mod display;
mod keys;
mod laws;
mod term;
mod values;

pub(crate) use self::arithmetic::parse_decimal;
pub(crate) use self::binding::Comprehension;
pub(crate) use self::calendar::{Unit, next_day};
pub(crate) use self::keys::TableInfo;
pub(crate) use self::laws::Law;
pub(crate) use self::term::{Extremum, Nulls, Op, Rational, Sort, Term, Terms};
