//! Matches the definitions of views against the parts of a query, operator by operator.
//!
//! A view matches some sources of a block if it joins the same sources, its conditions follow from the
//! block's, and it shows all that the block needs of them. What is left to do above the view is its
//! *compensation*:
//!
//! ```text
//! v = SELECT a, b + 1 AS c FROM t WHERE a > 0
//! SELECT b + 1 FROM t, u WHERE a > 5 AND a = u.a   =   SELECT c FROM v, u WHERE v.a > 5 AND v.a = u.a
//! ```
//!
//! Whatever the two have alike is passed over as a whole, so the cost does not depend on what it contains.
//! The tests on joins follow Goldstein and Larson, *Optimizing Queries Using Materialized Views* (2001), and
//! those on other operators Zaharioudakis et al., *Answering Complex SQL Queries Using Automatic Summary
//! Tables* (2000). Interpolation finds the rewritings that have no such likeness to the query.
//!
//! | File | Its job |
//! |---|---|
//! | `covering` | Chooses views for all sources of a block |
//! | `substitution` | Puts one view in the place of some sources |
//! | `subsumption` | Matches a grouping, a window, a limit, an outer join or a set operation |
//! | `forms` | The joins whose rows a view has |
//! | `outputs` | Computes values from the columns of a view |
//! | `fingerprint` | Recognises values that are equal but for order, equijoins and arithmetic |
//! | `implication` | Asks whether conditions imply another |
//!
//! Not trusted: `equiv` proves each rewriting.

mod covering;
mod fingerprint;
mod forms;
mod implication;
mod outputs;
mod substitution;
mod subsumption;

pub(super) use self::fingerprint::EqualColumns;
pub(super) use self::forms::fixed_column;
pub(super) use self::implication::Implications;

use std::rc::Rc;

use self::forms::Form;
use super::rewriter::Multiplicity;
use crate::base::Map;
use crate::sql::syntax::{Expr, Query, Type};

/// What has been found out about the views and the parts of one query.
pub(super) struct Matcher<'m> {
    pub(super) implications: Implications<'m>,
    forms: Map<(Query, Multiplicity), Rc<[Form]>>,
    /// For a part of a view and a part of the query, how the second is computed from the first.
    compensations: Map<[Query; 2], Option<Rc<Compensation>>>,
}

/// How a part of the query is computed from a part of a view, which is the source 0 of these expressions.
struct Compensation {
    filter: Vec<Expr>,
    /// The value of each column, or `None` if the view does not have it.
    columns: Vec<Option<Expr>>,
}

impl<'m> Matcher<'m> {
    pub(super) fn new(implications: Implications<'m>) -> Self {
        Matcher { implications, forms: Map::default(), compensations: Map::default() }
    }
}

/// Replaces each column as [`Expr::map_columns`] does, unless `change` has nothing for one.
pub(super) fn try_map_columns(
    expr: &Expr,
    mut change: impl FnMut(usize, usize, Type) -> Option<Expr>,
) -> Option<Expr> {
    let mut is_complete = true;
    let mapped = expr.map_columns(|source, index, ty| {
        change(source, index, ty).unwrap_or_else(|| {
            is_complete = false;
            Expr::NULL
        })
    });
    is_complete.then_some(mapped)
}

/// Returns the expression with `source` as the source of all its columns.
fn on_source(expr: &Expr, source: usize) -> Expr {
    expr.map_columns(|_, index, ty| Expr::Column(source, index, ty))
}
