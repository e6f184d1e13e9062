//! Reads a printed result again, in its dialect, and checks that it is the query that was proved. So the
//! printer need not be trusted.
//!
//! The printer moves conditions between `ON` and `WHERE`, and adds or drops subqueries in `FROM`. The two
//! queries are therefore compared in a normal form, in which these two are the same:
//!
//! ```text
//! SELECT t.b FROM (SELECT a + 1 AS b FROM v WHERE a > 0) t
//! SELECT a + 1 FROM v WHERE NOT (a <= 0)
//! ```
//!
//! Trusted: this comparison is the only link between a proof and the text that the user gets.

mod normal_form;
#[cfg(test)]
mod tests;

use std::rc::Rc;

use self::normal_form::normal_form;
use super::print::print_statement;
use super::read::read_result;
use super::{
    AggregateFunction, Catalog, Comparison, Constant, Dialect, Function, Identifier, OuterJoinKind,
    QueryError, SetOperationKind, Statement,
};
use crate::base::{Map, Set, Source};

/// Prints a statement, and checks that the text reads as that statement. The error is a clause that says
/// what is wrong with the text.
pub(crate) fn print_and_check(
    statement: &Statement,
    catalog: &Catalog,
    dialect: Dialect,
) -> Result<String, String> {
    let text = print_statement(statement, catalog, dialect);
    check_text(&text, statement, catalog, dialect)?;
    Ok(text)
}

/// Checks that `text` has the normal form of `proved`, and has each column name that `proved` fixes. The
/// normal form hides what the printer is free to change, such as aliases and whether a condition stands in
/// `ON` or in `WHERE`.
fn check_text(text: &str, proved: &Statement, catalog: &Catalog, dialect: Dialect) -> Result<(), String> {
    let printed = match read_result(&Source::new("result", text), catalog, dialect) {
        Ok(statement) => statement,
        Err(QueryError::Unsupported(construct, _)) => return Err(format!("its text has {construct}")),
        Err(QueryError::Invalid(error)) => return Err(format!("in its text {}", error.message())),
    };
    // Only PostgreSQL tells `"A"` from `a`.
    let is_same_name =
        if dialect == Dialect::Postgresql { Identifier::matches_exactly } else { Identifier::matches };
    let keeps_names = proved.names.iter().zip(&printed.names).all(|names| match names {
        (Some(wanted), Some(actual)) => is_same_name(wanted, actual),
        (wanted, _) => wanted.is_none(),
    });
    let [proved, printed] = [proved, &printed].map(|statement| normal_form(statement, catalog, dialect));
    if keeps_names && are_isomorphic(&proved, &printed, &mut Map::default()) {
        Ok(())
    } else {
        Err("its text reads as another query".into())
    }
}

/// A query or an expression in normal form.
type Tree = Rc<Node>;

struct Node {
    label: Label,
    link: Link,
    children: Vec<Tree>,
}

/// How a node refers to a source. Sources have numbers instead of aliases, which act as bound variables do.
#[derive(Clone, Copy)]
enum Link {
    None,
    /// The node is the source with this number.
    Declares(usize),
    /// The node is a value that comes from the source with this number.
    Uses(usize),
}

/// The operator of a node. Those without a comment are as in the algebra.
#[derive(PartialEq)]
enum Label {
    /// A sequence, in which order counts.
    List,
    /// Conditions or keys, whose order and repetition do not count.
    Set,
    /// A whole statement. Its children are its rows and its sort keys.
    Statement {
        limit: u64,
        offset: u64,
    },
    SortKey {
        is_descending: bool,
        nulls_first: Option<bool>,
    },
    /// The table or view with this number.
    Relation(usize),
    OuterJoin(OuterJoinKind),
    Group {
        has_keys: bool,
    },
    Union,
    SetOperation(SetOperationKind),
    /// The column with this index of the linked source.
    Column(usize),
    /// A side of the linked outer join and a value. It is that value, or `NULL` where that side is padded.
    Padded,
    /// An aggregate over the linked grouping, and whether it has `DISTINCT`.
    Aggregate(AggregateFunction, bool),
    Constant(Constant),
    Compare(Comparison),
    And,
    Or,
    Not,
    IsNull,
    IsTrue,
    Apply(Function),
    Exists,
    In,
    Scalar,
}

/// Whether two trees are the same but for the numbers of their sources, and the order and repetition within
/// sets. `renaming` maps each source of `left` that has been met to its counterpart in `right`. This is
/// equality up to the renaming of bound variables, where a table alias is the variable.
fn are_isomorphic(left: &Tree, right: &Tree, renaming: &mut Map<usize, usize>) -> bool {
    match (left.link, right.link) {
        (Link::None, Link::None) => {}
        // Two sources in the same place are paired, and each later use must respect that pairing.
        (Link::Declares(source), Link::Declares(counterpart)) => _ = renaming.insert(source, counterpart),
        (Link::Uses(source), Link::Uses(counterpart)) if renaming.get(&source) == Some(&counterpart) => {}
        _ => return false,
    }
    if left.label != right.label {
        return false;
    }
    if left.label != Label::Set {
        let mut pairs = left.children.iter().zip(&right.children);
        return left.children.len() == right.children.len()
            && pairs.all(|(left, right)| are_isomorphic(left, right, renaming));
    }
    // Each member of either set must match some member of the other.
    let mut matched = Set::default();
    for member in &left.children {
        let mut has_match = false;
        for (index, candidate) in right.children.iter().enumerate() {
            if are_isomorphic(member, candidate, renaming) {
                has_match = true;
                matched.insert(index);
            }
        }
        if !has_match {
            return false;
        }
    }
    matched.len() == right.children.len()
}
