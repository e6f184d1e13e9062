//! The names of the laws that a proof about SQL may use, for `--explain`.

/// A law of the calculus, or a rule of a derivation.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) enum Law {
    SameQuery,
    OuterJoin,
    Window,
    Limit,
    Decorrelation,
    SelfJoin,
    GroupingByKey,
    GroupingOfUnion,
    ImpliedSubquery,
    DuplicateElimination,
    SumOfCases,
    SumOfTerms,
    RollUp,
    CountAsQuantifier,
    ExtremumAsQuantifier,
    Calendar,
    RealArithmetic,
    SingleRow,
    Bijection,
    EqualBags,
    Recursion,
    FirstOrder,
}

impl Law {
    /// Returns the name of the law, and what it says.
    pub(crate) fn describe(self) -> &'static str {
        match self {
            Law::SameQuery => "same query: with their views and subqueries written out, the two are one",
            Law::OuterJoin => "outer join: it is a join and an anti-join",
            Law::Window => "window: its function is an aggregate of the rows of the partition",
            Law::Limit => "limit: it keeps the rows that have few enough rows before them",
            Law::Decorrelation => "decorrelation: a join with a grouping on all its keys is a subquery",
            Law::SelfJoin => "self-join: rows that agree on a key are one row",
            Law::GroupingByKey => "grouping by a key: each group has one row of that table",
            Law::GroupingOfUnion => {
                "grouping of a union: branches with different constant keys share no group"
            }
            Law::ImpliedSubquery => "semi-join: an `EXISTS` is true if the other conditions supply its rows",
            Law::DuplicateElimination => "duplicates: `EXISTS`, `DISTINCT`, `MIN` and `MAX` do not see them",
            Law::SumOfCases => "sum of cases: a sum of a `CASE` is a sum for each branch",
            Law::SumOfTerms => "sum of terms: a sum distributes over `+` and over a common factor",
            Law::RollUp => "roll-up: a sum of sums is a sum, and likewise for `MIN` and `MAX`",
            Law::CountAsQuantifier => "count as a quantifier: it is positive just if there is a row",
            Law::ExtremumAsQuantifier => {
                "`MIN` and `MAX` as quantifiers: some row has it, and none is beyond it"
            }
            Law::Calendar => "calendar: a coarser unit of a time is that of its finer unit",
            Law::RealArithmetic => "real arithmetic: it is taken to be exact",
            Law::SingleRow => "scalar subquery: it is taken not to fail, and so has at most one row",
            Law::Bijection => "bijection: the rows of two bags correspond one to one",
            Law::EqualBags => "equal bags: they have equal aggregates",
            Law::Recursion => "recursion: equal seeds and steps give equal results",
            Law::FirstOrder => "first-order logic with equality and linear arithmetic, by a checked tableau",
        }
    }
}
