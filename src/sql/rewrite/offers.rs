//! What a rewriting may be made of: the sources that it may read, and the tests and functions that are worth a try.
//!
//! The query's own come first. Then come the parts of its conditions, and last the views' conditions.

use itertools::Itertools;

use super::logic::Logic;
use crate::base::Set;
use crate::engine::views::{Access, Kind, Mode, place};
use crate::logic::{Formula, Term};
use crate::sql::syntax::{Block, Comparison, Constant, Expr, Function, Query, Shape, Type};

/// So many results of a `CASE` in a view are worth a test each.
const MOST_RESULTS: usize = 8;

#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) enum Offer {
    Source(Query),
    /// A condition, with parameters for its inputs.
    Test(Expr),
    /// The same for a value, which is the output.
    Function(Expr),
    /// A constant, or a parameter of the subquery at hand.
    Fixed(Expr),
}

#[derive(Default)]
pub(super) struct Offers {
    pub(super) accesses: Vec<Access>,
    /// What each access stands for, with the tuples that it is tried on and its rank or cost.
    all: Set<(Offer, Block, usize)>,
}

/// Gathers the places of some offers.
pub(super) struct Gatherer<'g, 'l> {
    pub(super) offers: &'g mut Offers,
    pub(super) logic: &'g mut Logic<'l>,
    /// Whether a subquery reads only what may be read.
    pub(super) is_readable: &'g dyn Fn(&Query) -> bool,
    pub(super) places: Vec<usize>,
}

impl Offers {
    pub(super) fn get(&self, access: usize) -> &Offer {
        &self.all[access].0
    }

    /// The tables that an input of a test or a function comes from, where the query or a view has it.
    pub(super) fn tables_of_input(&self, access: usize, place: usize) -> Set<usize> {
        let range = &self.all[access].1;
        let columns = range.outputs.get(place).into_iter().flat_map(Expr::columns);
        columns.flat_map(|(source, _)| range.sources[source].tables()).collect()
    }
}

impl Gatherer<'_, '_> {
    fn add(&mut self, key: (Offer, Block, usize), access: impl FnOnce(&mut Logic, &Block) -> Access) {
        let (number, next) = (self.offers.all.get_index_of(&key), self.offers.all.len());
        if number.is_none() {
            self.offers.accesses.push(access(self.logic, &key.1));
            self.offers.all.insert(key);
        }
        self.places.push(number.unwrap_or(next));
    }

    /// Takes a table or a view.
    pub(super) fn source(&mut self, source: &Query, cost: usize) {
        let is_named = |place: usize| {
            source.relation().is_some_and(|own| matches!(own.columns.get(place), Some(Some(_))))
        };
        let modes = (0..source.columns.len())
            .map(|place| if is_named(place) { Mode::Output } else { Mode::Hidden })
            .collect();
        self.add((Offer::Source(source.clone()), Block::default(), cost), |logic, _| Access {
            relation: logic.encode(|own| own.relation(source)),
            modes,
            kind: Kind::Stored(cost),
        });
        let sources = std::slice::from_ref(source);
        for column in (0..source.width)
            .filter(|place| is_named(*place) && source.columns[*place].1)
            .map(|place| source.column(0, place))
        {
            self.test(sources, &column.clone().null_test(), 1);
            self.test(sources, &!column.null_test(), 1);
        }
        let definition = source.unfolded().as_block();
        definition.outputs.iter().for_each(|own| self.inverse(&definition.sources, own));
        for (place, output) in definition.outputs.iter().enumerate().filter(|(place, _)| is_named(*place)) {
            self.flag(sources, &source.column(0, place), output, &definition);
        }
        for node in nodes(source.unfolded()) {
            for condition in conditions(node) {
                self.parts(node.shape.sources(), condition, 2);
                self.equated_constants(condition);
            }
        }
    }

    pub(super) fn query(&mut self, query: &Query) {
        for node in nodes(query) {
            let sources = node.shape.sources();
            for condition in conditions(node) {
                // Joins come from shared values, which leaves only that those are not `NULL`.
                let own = match condition {
                    Expr::Compare(Comparison::Equal, sides) if is_join(sides) => {
                        !sides[0].clone().null_test()
                    }
                    _ => condition.clone(),
                };
                self.test(sources, &own, 0);
                self.parts(sources, condition, 1);
                condition.template().1.iter().for_each(|own| self.value(sources, own));
                self.equated_constants(condition);
            }
            node.shape.exprs()[conditions(node).len()..].iter().for_each(|own| self.value(sources, own));
        }
        self.computed(&[], Offer::Fixed(Expr::NULL), vec![Expr::NULL], None, 1);
    }

    /// The condition and the simple ones in it, each with its complement.
    fn parts(&mut self, sources: &[Query], condition: &Expr, rank: usize) {
        let is_join = matches!(condition, Expr::Compare(Comparison::Equal, sides) if is_join(sides));
        if !is_join {
            self.test(sources, condition, rank);
            self.test(sources, &condition.clone().complement(), 2);
        }
        if matches!(condition, Expr::And(_) | Expr::Or(_)) && !is_long_list(condition) {
            condition.operands().iter().for_each(|own| self.parts(sources, own, rank));
        }
    }

    fn test(&mut self, sources: &[Query], condition: &Expr, rank: usize) {
        let (template, inputs) = condition.template();
        self.computed(sources, Offer::Test(template), inputs, Some(condition), rank);
    }

    fn value(&mut self, sources: &[Query], value: &Expr) {
        match value.uncast() {
            Expr::Column(..) => {}
            own @ (Expr::Constant(_) | Expr::Parameter(..)) => {
                self.computed(&[], Offer::Fixed(own.clone()), vec![own.clone()], None, 0)
            }
            own => {
                let (template, inputs) = own.template();
                inputs.iter().for_each(|input| self.value(sources, input));
                self.computed(
                    sources,
                    Offer::Function(template),
                    inputs.into_iter().chain([own.clone()]).collect(),
                    None,
                    0,
                );
            }
        }
    }

    /// A view that has only the rows with some value need not show it.
    fn equated_constants(&mut self, condition: &Expr) {
        if condition.parts().into_iter().any(is_long_list) {
            return;
        }
        let equations = condition.parts().into_iter().filter_map(|own| {
            if let Expr::Compare(Comparison::Equal, sides) = own { Some(&**sides) } else { None }
        });
        for [value, other] in equations.flat_map(|[left, right]| [[left, right], [right, left]]) {
            let constant = match (other, value.kind()) {
                (_, kind) if !kind.is_exact() => continue,
                (Expr::Constant(Constant::Integer(number)), Type::Real(..)) => {
                    Constant::Real(format!("{number}.0").into())
                }
                (Expr::Constant(Constant::Text(text, _)), kind @ (Type::Date | Type::Timestamp)) => {
                    Constant::Text(text.clone(), kind)
                }
                (Expr::Constant(own), _) => own.clone(),
                _ => continue,
            };
            self.value(&[], &Expr::Constant(constant));
        }
    }

    /// A column that a view computes from conditions, as a truth value or by `CASE`, tells which of them hold.
    fn flag(&mut self, sources: &[Query], column: &Expr, output: &Expr, definition: &Block) {
        match output {
            Expr::Column(source, place, _) if let Some(group) = definition.sources[*source].aggregation() => {
                let rows = group.rows.as_block();
                rows.outputs[..group.keys].get(*place).inspect(|key| self.flag(sources, column, key, &rows));
            }
            Expr::Apply(Function::Case, operands) => {
                let results =
                    operands.iter().filter(|own| matches!(own, Expr::Constant(_)) && **own != Expr::NULL);
                for result in results.take(MOST_RESULTS) {
                    self.test(sources, &column.clone().compare(Comparison::Equal, result.clone()), 2);
                }
            }
            _ if output.is_condition() => {
                [column.clone(), !column.clone()].iter().for_each(|own| self.test(sources, own, 2))
            }
            _ => {}
        }
    }

    /// A view that shows `x + 1` shows `x`.
    fn inverse(&mut self, sources: &[Query], output: &Expr) {
        let Expr::Apply(function @ (Function::Add | Function::Subtract), operands) = output else { return };
        if let (true, Expr::Constant(_)) = (output.kind().is_whole(), &operands[1]) {
            let undo = |own: Expr| {
                Expr::Apply(
                    if *function == Function::Add { Function::Subtract } else { Function::Add },
                    vec![own, operands[1].clone()],
                )
            };
            self.computed(
                sources,
                Offer::Function(undo(Expr::Parameter(0, output.kind()))),
                vec![output.clone(), undo(output.clone())],
                None,
                2,
            );
        }
    }

    /// Offers something on the values that these expressions have on the sources, where the condition holds.
    fn computed(
        &mut self,
        sources: &[Query],
        offer: Offer,
        values: Vec<Expr>,
        condition: Option<&Expr>,
        rank: usize,
    ) {
        let (Offer::Test(expr) | Offer::Function(expr) | Offer::Fixed(expr)) = offer.clone() else { return };
        if !expr.subqueries().all(self.is_readable) {
            return;
        }
        let used = values.iter().flat_map(Expr::columns).map(|(source, _)| source).unique().collect_vec();
        let range = Block {
            sources: used.iter().map(|own| sources[*own].clone()).collect(),
            filter: condition.cloned().into_iter().collect(),
            outputs: values,
        };
        let range = range.map_exprs(|own| {
            own.map_columns(|source, place, kind| {
                Expr::Column(used.iter().position(|own| *own == source).unwrap_or(0), place, kind)
            })
        });
        let (is_test, is_fixed) = (condition.is_some(), matches!(offer, Offer::Fixed(_)));
        self.add((offer, range, rank), |logic, range| {
            let terms = (0..range.outputs.len()).map(|own| Term::Variable(place(own))).collect_vec();
            let (inputs, output) = terms.split_at(terms.len() - usize::from(!is_test));
            let (meaning, laws) =
                logic.encode(|own| own.meaning(&expr, (!is_fixed).then_some(inputs), output.first()));
            // The query brings the laws of its own functions along.
            let meaning =
                Formula::and([meaning].into_iter().chain(laws.into_iter().filter(|_| !is_test && rank > 0)));
            let modes =
                inputs.iter().map(|_| Mode::Input).chain(output.iter().map(|_| Mode::Output)).collect();
            Access {
                relation: logic.encode(|own| own.projection(range)),
                modes,
                kind: Kind::Computed { meaning, rank: rank as u8 },
            }
        });
    }
}

/// The items of a long `IN` are not worth a try each.
fn is_long_list(condition: &Expr) -> bool {
    matches!(condition, Expr::Or(items) if items.len() > 8)
}

fn is_join(sides: &[Expr; 2]) -> bool {
    sides[0].kind().is_like(sides[1].kind())
        && !sides.iter().any(|side| side.is_condition() || matches!(side, Expr::Constant(_)))
}

/// The query and its sources at any depth, but not its subqueries.
pub(super) fn nodes(query: &Query) -> Vec<&Query> {
    [query].into_iter().chain(query.shape.sources().iter().flat_map(nodes)).unique().collect()
}

fn conditions(query: &Query) -> &[Expr] {
    match &query.shape {
        Shape::Block(block) => &block.filter,
        Shape::Outer(_, _, on) => on,
        _ => &[],
    }
}
