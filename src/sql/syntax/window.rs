//! The operators that see an order of rows: window functions and `LIMIT`.
//!
//! Rows that the order does not tell apart are *ties*, and an engine may put them in any order. So these
//! operators may have several possible results.
//!
//! Trusted: proofs and witnesses rest on the types of window functions, and on which of them see ties.

use super::types::{Origin, Scale};
use super::{Aggregate, AggregateFunction, Query, SortKey, Type};

/// The rows of `input`, each with one more column for each call.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Window {
    pub(crate) input: Query,
    pub(crate) calls: Vec<WindowCall>,
}

/// A call such as `RANK() OVER (PARTITION BY a ORDER BY b)`. Its operands are columns of the input.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct WindowCall {
    pub(crate) function: WindowFunction,
    pub(crate) partition: Vec<usize>,
    pub(crate) order: Vec<SortKey>,
    pub(crate) frame: Frame,
}

/// What is computed from the partition of the current row.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum WindowFunction {
    RowNumber,
    Rank,
    DenseRank,
    PercentRank,
    CumeDist,
    /// `NTILE` with this number of buckets.
    Ntile(i64),
    /// `LEAD`, or with a negative distance `LAG`. `default` is the column that stands in for a missing row.
    Lead {
        value: usize,
        distance: i64,
        default: usize,
    },
    /// `NTH_VALUE`, counted from 1. `FIRST_VALUE` is the first.
    NthValue {
        value: usize,
        position: i64,
    },
    LastValue {
        value: usize,
    },
    Aggregate(Aggregate),
}

/// The rows of a partition that an aggregate or `NTH_VALUE` sees.
///
/// A bound is a distance from the current row, which is negative for `PRECEDING`. `None` is `UNBOUNDED`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Frame {
    pub(crate) unit: FrameUnit,
    pub(crate) start: Option<i64>,
    pub(crate) end: Option<i64>,
}

/// What the distances of a frame measure.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum FrameUnit {
    /// They count rows.
    Rows,
    /// They are differences of the sort key. At the distance 0 lie all ties of the current row.
    Range,
}

/// The rows of `input` that are left after sorting, skipping `offset` and keeping `count`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Limit {
    pub(crate) input: Query,
    pub(crate) order: Vec<SortKey>,
    pub(crate) count: Option<u64>,
    pub(crate) offset: u64,
}

impl Frame {
    /// The frame of a call that names none: all rows up to the last tie of the current one.
    pub(crate) const DEFAULT: Frame = Frame { unit: FrameUnit::Range, start: None, end: Some(0) };
}

impl WindowFunction {
    /// Returns the type of the result, given that of each column of the input.
    pub(crate) fn result_type(self, type_of: impl Fn(usize) -> Type) -> Type {
        use WindowFunction::*;
        match self {
            RowNumber | Rank | DenseRank | Ntile(_) => Type::Long,
            PercentRank | CumeDist => Type::Real(Origin::of("fraction of the rows"), Scale::Floating),
            Lead { value, .. } | NthValue { value, .. } | LastValue { value } => {
                type_of(value).when_computed()
            }
            Aggregate(call) => call.function.result_type(call.argument.map_or(Type::UNKNOWN, type_of)),
        }
    }

    /// Whether the function sees only the rows of the frame, and not the whole partition.
    pub(crate) fn has_frame(self) -> bool {
        matches!(self, Self::NthValue { .. } | Self::LastValue { .. } | Self::Aggregate(_))
    }
}

impl WindowCall {
    /// Whether the result may depend on the order of ties.
    pub(crate) fn sees_ties(&self) -> bool {
        use WindowFunction::*;
        let Frame { unit, start, end } = self.frame;
        match self.function {
            Rank | DenseRank | PercentRank | CumeDist => false,
            Aggregate(call) if !matches!(call.function, AggregateFunction::Ordered(_)) => {
                unit == FrameUnit::Rows && (start.is_some() || end.is_some())
            }
            _ => true,
        }
    }
}
