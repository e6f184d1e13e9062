//! Turns the joins of the interpolation engine into SQL blocks, and gives blocks forms with fewer duplicates.
//!
//! ```text
//! v(X,Y), w(Y), less_than_3(X)   becomes   FROM v, w WHERE v.b = w.a AND v.a < 3
//! ```
//!
//! What is built here is proved afterwards, so a mistake can only lose a rewriting.

use itertools::Itertools;

use super::candidates::{Candidate, Candidates};
use super::equations::{compare_as_typed, equate, simplify_null_safe_tests};
use super::prover::QueryProver;
use crate::base::{Exhausted, Map, Set};
use crate::engine::views::{Join, Subgoal};
use crate::sql::syntax::{Block, Comparison, Expr, Function, Query, Subquery, Type};

/// For each variable of a join, the columns and computed values that it stands for, which must all be equal.
type Bindings = Map<usize, Vec<Expr>>;

impl Expr {
    /// Replaces each parameter by the argument with its index, if there is one.
    fn with_arguments(&self, arguments: &[Expr]) -> Expr {
        self.replace(&mut |part| match *part {
            Expr::Parameter(index, _) => arguments.get(index).cloned(),
            _ => None,
        })
    }
}

/// Returns a join as a block whose outputs have the types of the columns of `target`.
///
/// A subgoal on a view becomes a source, or `NOT EXISTS` if it is negated. A test becomes a condition, and a
/// variable with several values becomes equations. A *template* is the expression of a test or a function,
/// with parameters for its inputs.
pub(super) fn join_to_block(
    join: &Join,
    target: &Query,
    candidates: &Candidates,
    prover: &mut QueryProver,
) -> Result<Block, Exhausted> {
    let mut block = Block::default();
    let mut bindings = Bindings::default();
    // The sources come first, so that a test or a function can choose among all their columns.
    let is_source =
        |subgoal: &Subgoal| !subgoal.is_negated && candidates.accesses[subgoal.access].is_stored();
    for subgoal in join.subgoals.iter().sorted_by_key(|subgoal| !is_source(subgoal)) {
        let inputs = choose_inputs(subgoal, &bindings, &block, candidates);
        let mut outputs = Vec::new();
        match candidates.get(subgoal.access) {
            Candidate::Source(source, _) if subgoal.is_negated => {
                block.filter.push(!has_matching_row(source, subgoal, inputs, &block));
            }
            Candidate::Source(source, _) => {
                outputs.extend(
                    (0..source.columns.len()).map(|column| source.column(block.sources.len(), column)),
                );
                block.sources.push(source.clone());
            }
            Candidate::Test(template) => block.filter.extend(template.with_arguments(&inputs).conjuncts()),
            Candidate::Function(template) => outputs.push(template.with_arguments(&inputs)),
            Candidate::Fixed(value) => outputs.push(value.clone()),
        }
        // The outputs of a subgoal are its last arguments.
        for (argument, value) in subgoal.arguments.iter().tail(outputs.len()).zip(outputs) {
            if let Some(variable) = argument {
                bindings.entry(*variable).or_default().push(value);
            }
        }
    }
    // Equate the values of each variable. If one is known to be `NULL`, test each with `IS NULL`.
    let mut equations = Vec::new();
    for equals in bindings.values_mut() {
        if equals.contains(&Expr::NULL) || block.filter.contains(&equals[0].clone().null_test()) {
            equals.retain(|value| *value != Expr::NULL);
            equations.extend(equals.iter().cloned().map(Expr::null_test));
            // It goes last, where an output falls back on it if no value has a suitable type.
            equals.push(Expr::NULL);
        } else {
            equations.extend(equate(equals, &block.filter));
        }
    }
    block.filter = equations.into_iter().chain(block.filter).unique().collect();
    for (variable, &(wanted, _)) in join.answers.iter().zip(&target.columns) {
        // Of several equal values, an output takes one with its type, and then one that is not yet an output.
        let equals = &bindings[variable];
        let similar = equals.iter().filter(|value| value.ty().compares_exactly_with(wanted));
        let best = similar.min_by_key(|value| (value.ty() != wanted, block.outputs.contains(value)));
        block.outputs.extend(best.or(equals.last()).map(|value| value.clone().with_type(wanted)));
    }
    simplify_null_safe_tests(block, prover)
}

/// Chooses a value for each argument of a subgoal that is bound. Of equal columns, it prefers one from the
/// table that the query has there, since a division might fail on the rows of another.
fn choose_inputs(
    subgoal: &Subgoal,
    bindings: &Bindings,
    block: &Block,
    candidates: &Candidates,
) -> Vec<Expr> {
    let bound = subgoal.arguments.iter().flatten().filter_map(|variable| bindings.get(variable));
    let mut inputs = Vec::new();
    for (position, equals) in bound.enumerate() {
        let tables = candidates.tables_of_input(subgoal.access, position);
        let mut equals = equals.clone();
        // `false` sorts first, so the values from those tables come to the front.
        equals.sort_by_key(|value| {
            value.columns().any(|(source, _)| block.sources[source].base_tables().is_disjoint(&tables))
        });
        inputs.push(match candidates.get(subgoal.access) {
            Candidate::Test(template) | Candidate::Function(template) => {
                fit_parameter(template, position, &equals)
            }
            _ => equals.remove(0),
        });
    }
    inputs
}

/// Returns the first of some equal values that has the type of the template's parameter with this `index`.
/// If there is none, it returns the first of all, with a cast if the template needs one.
///
/// A template is an expression with parameters for its inputs, such as `p0 / 2`. Equal values of different
/// types may give it different results, so the choice matters.
fn fit_parameter(template: &Expr, index: usize, equals: &[Expr]) -> Expr {
    let is_parameter = |expr: &Expr| matches!(expr, Expr::Parameter(number, _) if *number == index);
    let wanted =
        template.subexpressions().into_iter().find(|part| is_parameter(part)).unwrap_or(&equals[0]).ty();
    let value = equals.iter().find(|value| value.ty() == wanted).unwrap_or(&equals[0]).clone();
    // Integers of all widths compare alike, and arithmetic takes a wider one. Another function may be defined
    // on only one width.
    let is_wider = value.ty() == Type::Long && wanted == Type::Integer;
    let needs_exact_type = |part: &Expr| {
        let Expr::Apply(function, operands) = part else { return false };
        let is_arithmetic = (function.is_total()
            || matches!(function, Function::Divide | Function::Quotient | Function::Remainder))
            && operands.iter().all(|operand| operand.ty().is_numeric());
        operands.iter().any(is_parameter) && !(is_wider && is_arithmetic)
    };
    if template.subexpressions().into_iter().any(needs_exact_type)
        || [wanted, value.ty()].contains(&Type::Boolean)
    {
        value.with_type(wanted)
    } else {
        value
    }
}

/// Returns `EXISTS (SELECT 1 FROM sources WHERE filter)`, with `arguments` for its parameters.
fn exists(sources: Vec<Query>, filter: Vec<Expr>, arguments: Vec<Expr>) -> Expr {
    Expr::Subquery(
        Subquery::Exists(Block { sources, filter, outputs: vec![Expr::integer(1)] }.build()),
        arguments,
    )
}

/// Returns the condition that a source has a row with these values of the `outer` block, at the positions
/// where the subgoal has variables. `NULL` matches `NULL`.
fn has_matching_row(source: &Query, subgoal: &Subgoal, values: Vec<Expr>, outer: &Block) -> Expr {
    let mut filter = Vec::new();
    for (column, value) in subgoal.arguments.iter().positions(Option::is_some).zip(&values) {
        let may_be_null = source.columns[column].1 && outer.may_be_null(value);
        let comparison = if may_be_null { Comparison::NotDistinct } else { Comparison::Equal };
        let parameter = Expr::Parameter(filter.len(), value.ty());
        filter.push(compare_as_typed(source.column(0, column), comparison, parameter));
    }
    exists(vec![source.clone()], filter, values)
}

/// Merges blocks that differ only in their filters. `a AND b` and `a AND c` become `a AND (b OR c)`.
pub(super) fn merge_filters(blocks: Vec<Block>) -> Vec<Block> {
    let mut filters_of: Map<_, Vec<_>> = Map::default();
    for Block { sources, filter, outputs } in blocks {
        filters_of.entry((sources, outputs)).or_default().push(filter);
    }
    let mut merged = Vec::new();
    for ((sources, outputs), mut branches) in filters_of {
        let mut filter = branches[0].clone();
        filter.retain(|condition| branches.iter().all(|branch| branch.contains(condition)));
        for branch in &mut branches {
            branch.retain(|condition| !filter.contains(condition));
        }
        // A branch with no condition left is true, and so is the whole `OR`.
        if !branches.iter().any(Vec::is_empty) {
            filter.push(Expr::disjunction(branches.into_iter().map(Expr::conjunction).collect()));
        }
        merged.push(Block { sources, filter, outputs });
    }
    merged
}

/// Moves the sources that give no output and take no parameter into an `EXISTS`, if there are any.
///
/// They then test a row without multiplying it: `SELECT v.a FROM v, w WHERE v.b = w.b` becomes
/// `SELECT v.a FROM v WHERE EXISTS (SELECT 1 FROM w WHERE v.b = w.b)`.
pub(super) fn with_semi_join(block: &Block) -> Option<Block> {
    let stays = |&source: &usize| {
        block.sources[source].has_parameters
            || block.outputs.iter().flat_map(Expr::columns).any(|(used, _)| used == source)
    };
    let (outer, inner): (Set<usize>, Set<usize>) = (0..block.sources.len()).partition(stays);
    if inner.is_empty() {
        return None;
    }
    // Within the `EXISTS`, the moved sources are renumbered, and any outer value becomes a parameter.
    let mut arguments = Set::default();
    let mut to_inner = |expr: &Expr| match expr {
        Expr::Column(source, column, sql_type) if let Some(index) = inner.get_index_of(source) => {
            Some(Expr::Column(index, *column, *sql_type))
        }
        Expr::Column(..) | Expr::Parameter(..) => {
            Some(Expr::Parameter(arguments.insert_full(expr.clone()).0, expr.ty()))
        }
        _ => None,
    };
    // A condition moves along if it mentions a moved source.
    let mut filter = Vec::new();
    let mut inner_filter = Vec::new();
    for condition in &block.filter {
        if condition.columns().all(|(source, _)| outer.contains(&source)) {
            filter.push(condition.clone());
        } else {
            inner_filter.push(condition.replace(&mut to_inner));
        }
    }
    filter.push(exists(select_sources(&block.sources, &inner), inner_filter, Vec::from_iter(arguments)));
    Some(restrict_sources(Block { filter, ..block.clone() }, &outer))
}

fn select_sources(sources: &[Query], indices: &Set<usize>) -> Vec<Query> {
    indices.iter().map(|&index| sources[index].clone()).collect()
}

/// Returns the block with only the `kept` sources, in that order. It must use no column of the others.
pub(super) fn restrict_sources(block: Block, kept: &Set<usize>) -> Block {
    let renumber =
        |source, column, sql_type| Expr::Column(kept.get_index_of(&source).unwrap_or(0), column, sql_type);
    Block {
        sources: select_sources(&block.sources, kept),
        ..block.map_exprs(|expr| expr.map_columns(renumber))
    }
}

/// Replaces each source by `SELECT DISTINCT` of the columns that the block uses, unless it uses none, or a
/// hidden one, or a whole key.
///
/// Rows of a source that differ only in unused columns then no longer repeat a row of the block.
pub(super) fn with_distinct_sources(mut block: Block) -> Block {
    for (index, source) in block.sources.clone().iter().enumerate() {
        let used = block.used_columns(index);
        // Columns from `width` on are hidden, so SQL cannot name them. `identity` is a key of the source.
        if used.last().is_some_and(|&last| last < source.width)
            && !source.identity.iter().all(|column| used.contains(column))
        {
            block = block.with_source(index, source.project(used.clone()).distinct(), &used);
        }
    }
    block
}
