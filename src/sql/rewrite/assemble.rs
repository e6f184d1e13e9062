//! Joins as blocks, and the forms that blocks take so that their rows come as often as they should.
//!
//! Nothing here is trusted.

use itertools::Itertools;

use super::equations::{compared, equated, with_plain_equations};
use super::logic::Logic;
use super::offers::{Offer, Offers};
use crate::base::{Exhausted, Map, Set};
use crate::engine::views::{Join, Read};
use crate::sql::syntax::{Block, Comparison, Expr, Function, Query, Subquery, Type};

/// The result is to have the types of this query's columns.
pub(super) fn block(
    join: &Join,
    like: &Query,
    offers: &Offers,
    logic: &mut Logic,
) -> Result<Block, Exhausted> {
    let (mut block, mut values) = (Block::default(), Map::<usize, Vec<Expr>>::default());
    let is_source = |read: &Read| !read.is_negated && matches!(offers.get(read.access), Offer::Source(_));
    for read in join.reads.iter().sorted_by_key(|own| !is_source(own)) {
        let choices = read.arguments.iter().flatten().filter_map(|own| values.get(own));
        // Of equal columns, one of the same table comes first. A division might fail on the rows of another.
        let choose = |(place, equals): (usize, &Vec<Expr>)| {
            let tables = offers.tables_of_input(read.access, place);
            let is_foreign = |value: &&Expr| {
                value.columns().any(|(source, _)| block.sources[source].tables().is_disjoint(&tables))
            };
            argument(
                offers.get(read.access),
                place,
                &equals.iter().sorted_by_key(is_foreign).cloned().collect_vec(),
            )
        };
        let known = choices.enumerate().map(choose).collect_vec();
        let given = match offers.get(read.access) {
            Offer::Source(source) if read.is_negated => {
                block.filter.push(!absent(source, read, known, &block));
                continue;
            }
            Offer::Source(source) => {
                block.sources.push(source.clone());
                (0..read.arguments.len())
                    .map(|place| source.column(block.sources.len() - 1, place))
                    .collect_vec()
            }
            Offer::Test(template) => {
                block.filter.extend(template.with_arguments(&known).conjuncts());
                continue;
            }
            Offer::Function(template) => vec![template.with_arguments(&known)],
            Offer::Fixed(value) => vec![value.clone()],
        };
        let places = read.arguments[read.arguments.len() - given.len()..].iter().zip(given);
        places.for_each(|(variable, value)| {
            variable.iter().for_each(|own| values.entry(*own).or_default().push(value.clone()))
        });
    }
    let mut equations = Vec::new();
    for equals in values.values_mut() {
        if equals.contains(&Expr::NULL) || block.filter.contains(&equals[0].clone().null_test()) {
            equals.retain(|own| *own != Expr::NULL);
            equations.extend(equals.iter().cloned().map(Expr::null_test));
            equals.push(Expr::NULL);
        } else {
            equations.extend(equated(equals, &block.filter));
        }
    }
    block.filter = equations.into_iter().chain(block.filter).unique().collect();
    // Of several equal columns, each output takes the next that has its type.
    for (variable, (kind, _)) in join.answers.iter().zip(&like.columns) {
        let misfit =
            |own: &&Expr| (!own.kind().is_like(*kind), own.kind() != *kind, block.outputs.contains(own));
        let chosen = values[variable].iter().min_by_key(misfit).filter(|own| own.kind().is_like(*kind));
        block.outputs.extend(chosen.or(values[variable].last()).map(|own| own.clone().retyped(*kind)));
    }
    with_plain_equations(block, logic)
}

/// Of some equal values, one with the type that an offer has for its input at this place.
fn argument(offer: &Offer, place: usize, equals: &[Expr]) -> Expr {
    let (Offer::Test(template) | Offer::Function(template)) = offer else { return equals[0].clone() };
    let parts = template.parts();
    let wanted = |own: &Expr| match own {
        Expr::Parameter(number, kind) if *number == place => Some(*kind),
        _ => None,
    };
    let kind = parts.iter().copied().find_map(wanted).unwrap_or(equals[0].kind());
    let value = equals.iter().find(|own| own.kind() == kind).unwrap_or(&equals[0]).clone();
    // Integers of all widths compare alike, and arithmetic takes a wider one. A function may be defined on only one.
    let is_wider = value.kind() == Type::Long && kind == Type::Integer;
    let needs_type = |part: &Expr| match part {
        Expr::Apply(function, operands) if operands.iter().any(|operand| wanted(operand).is_some()) => {
            let is_arithmetic =
                function.is_total() || matches!(function, Function::Divide | Function::Remainder);
            !(is_wider && is_arithmetic && operands.iter().all(|operand| operand.kind().is_numeric()))
        }
        _ => false,
    };
    let is_operand = parts.iter().copied().any(needs_type);
    if is_operand || [kind, value.kind()].contains(&Type::Boolean) { value.retyped(kind) } else { value }
}

/// That the source has a row with these values where the read has variables.
fn absent(source: &Query, read: &Read, values: Vec<Expr>, outer: &Block) -> Expr {
    let equation = |(number, (place, value)): (usize, (usize, &Expr))| {
        let comparison = if source.columns[place].1 && outer.may_be_null(value) {
            Comparison::Same
        } else {
            Comparison::Equal
        };
        compared(source.column(0, place), comparison, Expr::Parameter(number, value.kind()))
    };
    let filter =
        read.arguments.iter().positions(Option::is_some).zip(&values).enumerate().map(equation).collect();
    Expr::Subquery(
        Subquery::Exists(
            Block { sources: vec![source.clone()], filter, outputs: vec![Expr::integer(1)] }.build(),
        ),
        values,
    )
}

/// Blocks that differ only in their filters, as one with the disjunction of those.
pub(super) fn merged(blocks: Vec<Block>) -> Vec<Block> {
    let mut filters: Map<_, Vec<Vec<Expr>>> = Map::default();
    blocks
        .into_iter()
        .for_each(|own| filters.entry((own.sources, own.outputs)).or_default().push(own.filter));
    let block = |((sources, outputs), filters): (_, Vec<Vec<Expr>>)| {
        let mut filter = filters[0]
            .iter()
            .filter(|own| filters.iter().all(|other| other.contains(own)))
            .cloned()
            .collect_vec();
        let rests = filters
            .into_iter()
            .map(|own| own.into_iter().filter(|own| !filter.contains(own)).collect_vec())
            .collect_vec();
        filter.extend(
            (!rests.iter().any(Vec::is_empty)).then(|| Expr::any(rests.into_iter().map(Expr::all).collect())),
        );
        Block { sources, filter, outputs }
    };
    filters.into_iter().map(block).collect()
}

/// The block with the sources that give it no output and take no parameter moved into an `EXISTS`, if there are any.
pub(super) fn with_semi_join(block: &Block) -> Option<Block> {
    let is_outer = |source: &usize| {
        block.sources[*source].has_parameters
            || block.outputs.iter().flat_map(Expr::columns).any(|(own, _)| own == *source)
    };
    let (outer, inner): (Vec<usize>, Vec<usize>) = (0..block.sources.len()).partition(is_outer);
    let (mut filter, within): (Vec<Expr>, Vec<Expr>) =
        block.filter.iter().cloned().partition(|own| own.columns().all(|(source, _)| is_outer(&source)));
    let mut arguments = Set::default();
    let mut passed = |own: &Expr| match own {
        Expr::Column(source, place, kind) if let Some(new) = inner.iter().position(|own| own == source) => {
            Some(Expr::Column(new, *place, *kind))
        }
        Expr::Column(..) | Expr::Parameter(..) => {
            Some(Expr::Parameter(arguments.insert_full(own.clone()).0, own.kind()))
        }
        _ => None,
    };
    let sources = |places: &[usize]| places.iter().map(|own| block.sources[*own].clone()).collect();
    let subquery = Block {
        sources: sources(&inner),
        filter: within.iter().map(|own| own.replace(&mut passed)).collect(),
        outputs: vec![Expr::integer(1)],
    };
    filter.push(Expr::Subquery(Subquery::Exists(subquery.build()), arguments.into_iter().collect()));
    let renumbered = |own: &Expr| {
        own.map_columns(|source, place, kind| {
            Expr::Column(outer.iter().filter(|own| **own < source).count(), place, kind)
        })
    };
    (!inner.is_empty()).then(|| {
        Block { sources: sources(&outer), filter, outputs: block.outputs.clone() }.map_exprs(renumbered)
    })
}

/// The block with the distinct rows of each source of which it uses no hidden column.
pub(super) fn with_distinct_sources(block: &Block) -> Block {
    (0..block.sources.len()).fold(block.clone(), |block, source| {
        let (own, used) = (&block.sources[source], block.used(source));
        let is_fine = used.last().is_none_or(|last| *last >= own.width)
            || own.identity.iter().all(|place| used.contains(place));
        if is_fine { block } else { block.with_source(source, own.project(used.clone()).distinct(), &used) }
    })
}
