//! The nodes of the calculus, and the table that makes equal ones just once.
//!
//! Trusted: each law is stated in terms of what the operators here mean.

use std::cell::{Cell, RefCell};
use std::cmp::Ordering;
use std::collections::BTreeSet;
use std::hash::{BuildHasher, Hash, Hasher};
use std::ops::Deref;

use bumpalo::Bump;
use hashbrown::HashTable;
use itertools::Itertools;
use rustc_hash::FxBuildHasher;

use super::{Law, TableInfo, Unit};
use crate::base::{Budget, Exhausted, Map, Set};
use crate::sql::syntax::{Origin, Type};

pub(crate) type Rational = num_rational::Ratio<i128>;

/// A value, a condition, a block or a bag. Terms are compared by their addresses, and ordered by their age.
#[derive(Clone, Copy)]
pub(crate) struct Term<'t>(&'t Node<'t>);

/// An operator with its arguments, and what follows from them.
pub(crate) struct Node<'t> {
    pub(crate) op: Op<'t>,
    pub(crate) arguments: &'t [Term<'t>],
    pub(crate) sort: Sort,
    /// False only if the term is never `NULL`.
    pub(crate) is_nullable: bool,
    /// The free variables, in their order.
    pub(crate) free: &'t [Term<'t>],
    /// How deeply blocks are nested in the term.
    pub(super) height: u32,
    /// A hash of the term that ignores the names of its variables.
    pub(crate) shape: u64,
    /// The number of nodes, with each shared one counted every time.
    pub(crate) size: u32,
    id: u32,
}

/// What kind of thing a term stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) enum Sort {
    /// A row of the table with this index. Two rows may have the same values.
    Row(usize),
    Integer,
    /// A number that need not be an integer. It never equals an `Integer`, which must be converted first.
    Real,
    /// Any other value, such as a string or a time.
    Other,
    Condition,
    /// A block, or a bag of them.
    Bag,
}

/// An operator. Unless its comment says otherwise, one on values gives `NULL` just if an argument is `NULL`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Op<'t> {
    /// Without arguments it is true.
    And,
    /// Without arguments it is false.
    Or,
    Not,
    IsNull,
    /// The two values or rows are identical, or are both `NULL`.
    Same,
    /// Neither value is `NULL`, and the first is less than the second.
    Less,
    /// The block has a row.
    Exists,
    /// The two bags have the same rows, each equally often.
    SameBag,

    Null,
    Number(Rational),
    /// A string, or a time in its one spelling.
    Text(&'t str),
    Variable {
        name: u64,
        is_nullable: bool,
    },
    /// The column with this index of the argument, which is a row.
    Column {
        index: usize,
        is_nullable: bool,
    },
    /// The second argument if the first is true, and otherwise the third.
    If,
    /// The sum of this constant and the arguments.
    Add(Rational),
    /// The product of this constant and the arguments.
    Multiply(Rational),
    ToReal,
    /// One divided by a real number. Nothing is known of its value at zero.
    Reciprocal,
    /// The quotient of an integer by this positive one, without the remainder.
    Quotient(i64),
    /// What values of this type are compared by, where that is not the value itself: `'a'` and `'A'` have
    /// one rank under a collation that ignores case.
    Rank(Type),
    /// A value whose rank in this type is the first argument. It is the second argument if that has the rank.
    Representative(Type),
    /// The start of the unit in which a time lies.
    Truncate(Unit),
    Year,
    /// The time that SQLite reads in a text, or `NULL` if there is none.
    ParseTime,
    /// An integer that puts ties in some order. It differs for different arguments or origins.
    TieBreak(Origin),
    /// A function of which nothing else is known.
    Call(Origin, Nulls),

    /// A block with this many variables. Its arguments are the variables, the filter and the outputs.
    Block(usize),
    /// The union of the blocks, with duplicates.
    Bag,
    /// The sum of the one output of a block, which is never `NULL` there. It is 0 if there is no row.
    Total,
    /// The least or the greatest output of a bag, or `NULL` if there is no row. No output is `NULL`. With a
    /// type, the outputs are ordered by their ranks in it.
    Extremum(Extremum, Option<Type>),
    /// A function of a bag of which nothing else is known.
    Aggregate(Origin),
}

/// When an unknown function gives `NULL`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Nulls {
    /// Just if an argument is `NULL`.
    Total,
    /// At least if an argument is `NULL`.
    Strict,
    Unknown,
}

/// Which member of a set is taken.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Extremum {
    Min,
    Max,
    /// The least in some fixed order, of which nothing is known.
    Any,
}

/// Makes terms in normal form.
///
/// Its methods cannot fail. Once the budget has run out they return any term, so each user must ask
/// [`Terms::check`] before it relies on one.
pub(crate) struct Terms<'t> {
    pub(super) arena: &'t Bump,
    nodes: RefCell<HashTable<Term<'t>>>,
    pub(crate) tables: RefCell<Vec<TableInfo>>,
    /// The names of the unknown functions, for messages.
    pub(crate) names: RefCell<Map<Origin, String>>,
    pub(super) variable_count: Cell<u64>,
    /// The laws that have been applied.
    pub(crate) laws: RefCell<BTreeSet<Law>>,
    budget: &'t Budget,
    pub(super) exhausted: Cell<Option<Exhausted>>,
}

impl<'t> Terms<'t> {
    pub(crate) fn new(arena: &'t Bump, budget: &'t Budget) -> Self {
        let (nodes, tables, names, variable_count, laws, exhausted) = Default::default();
        Terms { arena, nodes, tables, names, variable_count, laws, budget, exhausted }
    }

    /// Fails if the budget has run out or a number has overflowed, after which no term can be relied on.
    pub(crate) fn check(&self) -> Result<(), Exhausted> {
        self.exhausted.get().map_or(Ok(()), Err)
    }

    pub(crate) fn apply_law(&self, law: Law) {
        self.laws.borrow_mut().insert(law);
    }

    /// Runs `work`, and returns the laws that it applies rather than adding them to [`Terms::laws`].
    pub(crate) fn record_laws<T>(&self, work: impl FnOnce() -> T) -> (T, BTreeSet<Law>) {
        let earlier = self.laws.take();
        let outcome = work();
        (outcome, self.laws.replace(earlier))
    }

    /// Returns the node with this operator and these arguments, without applying any law.
    pub(super) fn node(
        &self,
        op: Op<'t>,
        sort: Sort,
        arguments: impl IntoIterator<Item = Term<'t>>,
    ) -> Term<'t> {
        if let Err(cause) = self.budget.spend(1) {
            self.exhausted.set(Some(cause));
        }
        let mut arguments: smallvec::SmallVec<[Term; 8]> = arguments.into_iter().collect();
        if op.is_commutative() {
            arguments.sort_unstable();
        }
        let hash = FxBuildHasher.hash_one((op, sort, &arguments[..]));
        let mut nodes = self.nodes.borrow_mut();
        let is_wanted = |node: &Term| node.op == op && node.sort == sort && *node.arguments == arguments[..];
        if let Some(known) = nodes.find(hash, is_wanted) {
            return *known;
        }
        let node = self.arena.alloc(Node {
            op,
            arguments: self.arena.alloc_slice_copy(&arguments),
            sort,
            is_nullable: op.is_nullable(sort, &arguments),
            free: self.arena.alloc_slice_copy(&free_variables(op, &arguments)),
            height: arguments.iter().map(|argument| argument.height).max().unwrap_or(0)
                + u32::from(matches!(op, Op::Block(_))),
            shape: op.shape(sort, arguments.iter().map(|argument| argument.shape)),
            size: arguments.iter().fold(1, |size, argument| size.saturating_add(argument.size)),
            id: nodes.len() as u32,
        });
        let term = Term(node);
        nodes.insert_unique(hash, term, |node| FxBuildHasher.hash_one((node.op, node.sort, node.arguments)));
        term
    }
}

fn free_variables<'t>(op: Op<'t>, arguments: &[Term<'t>]) -> Vec<Term<'t>> {
    let bound = if let Op::Block(count) = op { &arguments[..count] } else { &[] };
    let all = arguments.iter().flat_map(|argument| argument.variables());
    all.filter(|variable| !bound.contains(variable)).sorted_unstable().dedup().collect()
}

impl Op<'_> {
    fn is_commutative(self) -> bool {
        matches!(self, Op::And | Op::Or | Op::Same | Op::Add(_) | Op::Multiply(_) | Op::Bag)
    }

    /// Returns when an operator on values gives `NULL`.
    pub(crate) fn nulls(self) -> Nulls {
        use Op::*;
        match self {
            Add(_) | Multiply(_) | ToReal | Reciprocal | Quotient(_) | Rank(_) | Truncate(_) | Year => {
                Nulls::Total
            }
            ParseTime => Nulls::Strict,
            Call(_, nulls) => nulls,
            _ => Nulls::Unknown,
        }
    }

    fn is_nullable(self, sort: Sort, arguments: &[Term]) -> bool {
        let is_any_nullable = |values: &[Term]| values.iter().any(|value| value.is_nullable);
        match self {
            _ if matches!(sort, Sort::Condition | Sort::Bag | Sort::Row(_)) => false,
            Op::Variable { is_nullable, .. } | Op::Column { is_nullable, .. } => is_nullable,
            Op::Number(_) | Op::Text(_) | Op::Total | Op::TieBreak(_) => false,
            Op::If => is_any_nullable(arguments),
            Op::Representative(_) => arguments[0].is_nullable,
            _ => self.nulls() != Nulls::Total || is_any_nullable(arguments),
        }
    }

    /// Hashes the operator with the hashes of its arguments. It ignores the name of a variable.
    pub(super) fn shape(self, sort: Sort, arguments: impl Iterator<Item = u64>) -> u64 {
        let mix = |hash: u64| (hash ^ hash >> 29).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let head = if let Op::Variable { .. } = self {
            FxBuildHasher.hash_one(sort)
        } else {
            FxBuildHasher.hash_one((self, sort))
        };
        let is_commutative = self.is_commutative();
        mix(arguments
            .fold(head, |hash, next| if is_commutative { hash } else { mix(hash) }.wrapping_add(mix(next))))
    }
}

impl Sort {
    pub(crate) fn is_numeric(self) -> bool {
        matches!(self, Sort::Integer | Sort::Real)
    }
}

impl<'t> Term<'t> {
    pub(crate) fn is_true(self) -> bool {
        self.op == Op::And && self.arguments.is_empty()
    }

    pub(crate) fn is_false(self) -> bool {
        self.op == Op::Or && self.arguments.is_empty()
    }

    pub(crate) fn is_constant(self) -> bool {
        matches!(self.op, Op::Null | Op::Number(_) | Op::Text(_))
    }

    pub(crate) fn is_variable(self) -> bool {
        matches!(self.op, Op::Variable { .. })
    }

    /// Whether the term is a value that is computed from a bag.
    pub(crate) fn is_aggregate(self) -> bool {
        matches!(self.op, Op::Total | Op::Extremum(..) | Op::Aggregate(_))
    }

    /// Whether there is a block within the term.
    pub(crate) fn has_subquery(self) -> bool {
        self.height > 0
    }

    /// Whether there is a block within a block within the term.
    pub(crate) fn has_nested_subquery(self) -> bool {
        self.height > 1
    }

    /// Returns the sorts of the rows that the term speaks of.
    pub(crate) fn tables(self) -> Vec<Sort> {
        let sorts = self.subterms(|_| true).into_iter().map(|part| part.sort);
        sorts.filter(|sort| matches!(sort, Sort::Row(_))).sorted().dedup().collect()
    }

    /// Returns the integer that a real number is converted from, or else the term.
    pub(crate) fn unconverted(self) -> Self {
        if self.op == Op::ToReal { self.arguments[0] } else { self }
    }

    pub(crate) fn as_number(self) -> Option<Rational> {
        if let Op::Number(number) = self.op { Some(number) } else { None }
    }

    /// Returns the free variables, of which a variable is its own.
    pub(crate) fn variables(self) -> impl Iterator<Item = Term<'t>> + Clone {
        self.0.free.iter().copied().chain(self.is_variable().then_some(self))
    }

    /// Whether one of the variables is free in the term.
    pub(crate) fn mentions(self, variables: &[Term<'t>]) -> bool {
        self.variables().any(|variable| variables.contains(&variable))
    }

    /// Returns the arguments of a conjunction, and any other condition by itself.
    pub(crate) fn conjuncts(self) -> Vec<Term<'t>> {
        if self.op == Op::And { self.arguments.to_vec() } else { vec![self] }
    }

    /// Returns the term and those within it, each once and before its arguments. It looks only into those for
    /// which `enters` holds.
    pub(crate) fn subterms(self, enters: impl Fn(Term<'t>) -> bool) -> Set<Term<'t>> {
        let mut terms = Set::from_iter([self]);
        let mut visited = 0;
        while let Some(&term) = terms.get_index(visited) {
            if enters(term) {
                terms.extend(term.arguments);
            }
            visited += 1;
        }
        terms
    }
}

impl<'t> Deref for Term<'t> {
    type Target = Node<'t>;

    fn deref(&self) -> &Node<'t> {
        self.0
    }
}

impl PartialEq for Term<'_> {
    fn eq(&self, other: &Self) -> bool {
        self.id == other.id
    }
}

impl Eq for Term<'_> {}

impl Ord for Term<'_> {
    fn cmp(&self, other: &Self) -> Ordering {
        self.id.cmp(&other.id)
    }
}

impl PartialOrd for Term<'_> {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl Hash for Term<'_> {
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        self.id.hash(hasher);
    }
}
