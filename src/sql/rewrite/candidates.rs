//! Collects what a rewriting may be made of: the sources, and the tests and functions that are worth trying.
//!
//! Each candidate becomes an access of the interpolation engine. For `SELECT a + 1 FROM t WHERE b < 3`, they
//! include the function `? + 1`, tried on the values of `t.a`, and the test `? < 3`, tried on those of `t.b`.
//! The query's own tests are preferred, then the parts of its conditions, and last the views' conditions.

use itertools::Itertools;

use super::assemble::restrict_sources;
use super::prover::QueryProver;
use super::rewriter::Rewriter;
use super::sources::is_named;
use crate::base::Set;
use crate::base::effort::{MAX_CASE_RESULT_TESTS, MAX_IN_LIST_TESTS};
use crate::engine::views::{Access, AccessKind, Mode, Preference, placeholders, to_terms};
use crate::logic::Formula;
use crate::sql::syntax::{Block, Comparison, Constant, Expr, Function, Query, Shape, Type};

/// What an access stands for in SQL.
#[derive(PartialEq, Eq, Hash)]
pub(super) enum Candidate {
    /// A table or a view, with its cost.
    Source(Query, usize),
    /// A condition, with parameters for its inputs.
    Test(Expr),
    /// A value, with parameters for its inputs. It is the last argument of the access.
    Function(Expr),
    /// A constant, or a parameter of the subquery that is being rewritten.
    Fixed(Expr),
}

/// All candidates that have been collected for any part of the query.
#[derive(Default)]
pub(super) struct Candidates {
    pub(super) accesses: Vec<Access>,
    /// The candidate behind each access. All but sources have a *range*, whose rows are the tuples that they
    /// are tried on, and a preference.
    entries: Set<(Candidate, Block, Option<Preference>)>,
}

/// Gathers the candidates for one query.
struct CandidateCollector<'c, 'r> {
    rewriter: &'c mut Rewriter<'r>,
    /// The indices of the candidates that have been gathered.
    indices: Set<usize>,
}

impl Candidates {
    pub(super) fn get(&self, access: usize) -> &Candidate {
        &self.entries[access].0
    }

    /// Returns the tables from which the query or a view takes this input of a test or a function.
    pub(super) fn tables_of_input(&self, access: usize, position: usize) -> Set<usize> {
        let range = &self.entries[access].1;
        let columns = range.outputs.get(position).into_iter().flat_map(Expr::columns);
        columns.flat_map(|(source, _)| range.sources[source].base_tables()).collect()
    }
}

impl Rewriter<'_> {
    /// Returns the indices of the candidates for rewriting a query, and adds those that are new.
    pub(super) fn collect_candidates(
        &mut self,
        query: &Query,
        extra_sources: &[(Query, usize)],
    ) -> Vec<usize> {
        let sources = self.sources_for(query, extra_sources);
        let mut collector = CandidateCollector { rewriter: self, indices: Set::default() };
        for (source, cost) in sources {
            collector.add_source(&source, cost);
        }
        collector.add_query(query);
        Vec::from_iter(collector.indices)
    }
}

impl CandidateCollector<'_, '_> {
    /// Adds a candidate. Only if it is new, `make_access` is called with its range.
    fn add(
        &mut self,
        entry: (Candidate, Block, Option<Preference>),
        make_access: impl FnOnce(&mut QueryProver, &Block) -> Access,
    ) {
        let Rewriter { candidates, prover, .. } = self.rewriter;
        let (index, is_new) = candidates.entries.insert_full(entry);
        if is_new {
            candidates.accesses.push(make_access(prover, &candidates.entries[index].1));
        }
        self.indices.insert(index);
    }

    /// Adds a table or a view, with the tests and functions that its columns and its definition suggest.
    fn add_source(&mut self, source: &Query, cost: usize) {
        // The source itself. A column that SQL cannot name is hidden: a join may not read it.
        let mode = |column| if is_named(source, column) { Mode::Output } else { Mode::Hidden };
        self.add((Candidate::Source(source.clone(), cost), Block::default(), None), |prover, _| Access {
            relation: prover.encode(|encoder| encoder.relation(source)),
            modes: (0..source.columns.len()).map(mode).collect(),
            kind: AccessKind::Stored(cost),
        });
        let sources = std::slice::from_ref(source);
        // `IS NULL` and `IS NOT NULL` on each nullable column.
        for (column, &(_, may_be_null)) in source.columns.iter().enumerate() {
            if may_be_null && is_named(source, column) {
                let is_null = source.column(0, column).null_test();
                self.add_test(sources, &is_null, Preference::Second);
                self.add_test(sources, &!is_null, Preference::Second);
            }
        }
        let definition = source.unfold().to_block();
        // The functions that undo its outputs, and the tests of outputs that record a condition.
        for output in &definition.outputs {
            self.add_inverse(&definition.sources, output);
        }
        for (column, output) in definition.outputs.iter().enumerate() {
            if is_named(source, column) {
                self.add_flag_tests(sources, &source.column(0, column), output, &definition);
            }
        }
        // The conditions and constants within its definition.
        for node in nodes(source.unfold()) {
            for condition in conditions(node) {
                self.add_subconditions(node.shape.sources(), condition, Preference::Last);
                self.add_equated_constants(condition);
            }
        }
    }

    /// Adds the conditions and the values that a query computes, and `NULL`.
    fn add_query(&mut self, query: &Query) {
        for node in nodes(query) {
            let sources = node.shape.sources();
            for condition in conditions(node) {
                // An equijoin comes from a shared variable, which leaves only the test that it is not `NULL`.
                let test = join_key(condition).map_or(condition.clone(), |key| !key.clone().null_test());
                self.add_test(sources, &test, Preference::First);
                self.add_subconditions(sources, condition, Preference::Second);
                // These are the values that the condition tests, such as `a + 1` in `a + 1 < 3`.
                let (_, operands) = condition.split_template();
                for operand in &operands {
                    self.add_value(sources, operand);
                }
                self.add_equated_constants(condition);
            }
            if let Shape::Block(block) = &node.shape {
                for output in &block.outputs {
                    self.add_value(sources, output);
                }
            }
        }
        self.add_fixed(&Expr::NULL, Preference::Second);
    }

    /// Adds a condition and the operands of its `AND` and `OR`, each with its complement.
    fn add_subconditions(&mut self, sources: &[Query], condition: &Expr, preference: Preference) {
        if join_key(condition).is_none() {
            self.add_test(sources, condition, preference);
            self.add_test(sources, &condition.clone().complement(), Preference::Last);
        }
        if let Expr::And(operands) | Expr::Or(operands) = condition
            && !is_long_list(condition)
        {
            for operand in operands {
                self.add_subconditions(sources, operand, preference);
            }
        }
    }

    fn add_test(&mut self, sources: &[Query], condition: &Expr, preference: Preference) {
        let (template, inputs) = condition.split_template();
        self.add_computed(
            Candidate::Test(template),
            range(sources, vec![condition.clone()], inputs),
            preference,
        );
    }

    fn add_fixed(&mut self, value: &Expr, preference: Preference) {
        self.add_computed(
            Candidate::Fixed(value.clone()),
            range(&[], Vec::new(), vec![value.clone()]),
            preference,
        );
    }

    /// Adds each function and each constant that it takes to compute a value from columns.
    fn add_value(&mut self, sources: &[Query], value: &Expr) {
        let value = value.without_lossless_casts();
        match value {
            Expr::Column(..) => {}
            Expr::Constant(_) | Expr::Parameter(..) => self.add_fixed(value, Preference::First),
            _ => {
                let (template, mut arguments) = value.split_template();
                for input in &arguments {
                    self.add_value(sources, input);
                }
                arguments.push(value.clone());
                let range = range(sources, Vec::new(), arguments);
                self.add_computed(Candidate::Function(template), range, Preference::First);
            }
        }
    }

    /// Adds the constants that a condition equates a value with, in the type of that value. A view with
    /// `WHERE year = 2024` need not show `year`, since the rewriting can write 2024.
    fn add_equated_constants(&mut self, condition: &Expr) {
        if condition.subexpressions().into_iter().any(is_long_list) {
            return;
        }
        for part in condition.subexpressions() {
            let Expr::Compare(Comparison::Equal, sides) = part else { continue };
            for (value, opposite) in sides.iter().zip(sides.iter().rev()) {
                let Expr::Constant(constant) = opposite else { continue };
                let converted = match (constant, value.ty()) {
                    // In an inexact type, a value that equals `'a'` may be `'A'`, so the constant cannot
                    // replace it.
                    (_, wanted) if !wanted.is_exact() => continue,
                    (Constant::Integer(number), Type::Real(..)) => {
                        Constant::Real(format!("{number}.0").into())
                    }
                    (Constant::Text(text, _), time @ (Type::Date | Type::Timestamp)) => {
                        Constant::Text(text.clone(), time)
                    }
                    _ => constant.clone(),
                };
                self.add_fixed(&Expr::Constant(converted), Preference::First);
            }
        }
    }

    /// Adds tests of a view's `column`, if its `output` in the view's `definition` is a truth value or a
    /// `CASE`, perhaps as a key of a grouping. If the view has `a > 0 AS p`, the test `p` may replace
    /// `a > 0`.
    fn add_flag_tests(&mut self, sources: &[Query], column: &Expr, output: &Expr, definition: &Block) {
        match output {
            Expr::Column(source, key, _)
                if let Some(group) = definition.sources[*source].as_aggregation()
                    && *key < group.key_count =>
            {
                let rows = group.input.to_block();
                self.add_flag_tests(sources, column, &rows.outputs[*key], &rows);
            }
            Expr::Apply(Function::Case, operands) => {
                let is_result =
                    |operand: &&Expr| matches!(operand, Expr::Constant(_)) && **operand != Expr::NULL;
                for result in operands.iter().filter(is_result).take(MAX_CASE_RESULT_TESTS) {
                    let test = column.clone().compare(Comparison::Equal, result.clone());
                    self.add_test(sources, &test, Preference::Last);
                }
            }
            _ if output.is_condition() => {
                self.add_test(sources, column, Preference::Last);
                self.add_test(sources, &!column.clone(), Preference::Last);
            }
            _ => {}
        }
    }

    /// Adds the function that undoes an output of a view. If the view has the integer `x + 1`, that is
    /// `? - 1`.
    fn add_inverse(&mut self, sources: &[Query], output: &Expr) {
        let (inverse, offset) = match output {
            Expr::Apply(Function::Add, operands) => (Function::Subtract, &operands[1]),
            Expr::Apply(Function::Subtract, operands) => (Function::Add, &operands[1]),
            _ => return,
        };
        if output.ty().is_integer() && matches!(offset, Expr::Constant(_)) {
            let undo = |value| Expr::Apply(inverse.clone(), vec![value, offset.clone()]);
            let range = range(sources, Vec::new(), vec![output.clone(), undo(output.clone())]);
            self.add_computed(
                Candidate::Function(undo(Expr::Parameter(0, output.ty()))),
                range,
                Preference::Last,
            );
        }
    }

    /// Adds a test, a function or a fixed value, to be tried on the rows of `range`. It is left out if it has
    /// a subquery that reads what is not allowed.
    fn add_computed(&mut self, candidate: Candidate, range: Block, preference: Preference) {
        let arguments = to_terms(&placeholders(range.outputs.len()));
        // A template is an expression with parameters for its inputs. A fixed value has no inputs, so a
        // parameter in it stays that of the subquery which is being rewritten.
        let (template, inputs, output) = match &candidate {
            Candidate::Source(..) => return,
            Candidate::Test(template) => (template.clone(), Some(&arguments[..]), None),
            Candidate::Function(template) => {
                (template.clone(), Some(&arguments[..arguments.len() - 1]), arguments.last())
            }
            Candidate::Fixed(value) => (value.clone(), None, arguments.last()),
        };
        if !template.subqueries().all(|subquery| self.rewriter.sources.allows(subquery)) {
            return;
        }
        self.add((candidate, range, Some(preference)), |prover, range| {
            let (mut meaning, laws) =
                prover.encode(|encoder| encoder.template_formula(&template, inputs, output));
            // The query brings the laws of its own functions along, and those are the first preference.
            if output.is_some() && preference != Preference::First {
                meaning = Formula::and([meaning].into_iter().chain(laws));
            }
            let mut modes = vec![Mode::Input; inputs.map_or(0, <[_]>::len)];
            modes.extend(output.map(|_| Mode::Output));
            let relation = prover.encode(|encoder| encoder.projection(range));
            Access { relation, modes, kind: AccessKind::Computed { meaning, preference } }
        });
    }
}

/// Returns the block with this filter and these outputs, over just those of the sources that the outputs use.
fn range(sources: &[Query], filter: Vec<Expr>, outputs: Vec<Expr>) -> Block {
    let used = outputs.iter().flat_map(Expr::columns).map(|(source, _)| source).collect();
    restrict_sources(Block { sources: sources.to_vec(), filter, outputs }, &used)
}

fn is_long_list(condition: &Expr) -> bool {
    matches!(condition, Expr::Or(items) if items.len() > MAX_IN_LIST_TESTS)
}

/// Returns the left side of an equijoin: an equation of values of like types, neither of which is a constant
/// or a condition.
fn join_key(condition: &Expr) -> Option<&Expr> {
    let Expr::Compare(Comparison::Equal, sides) = condition else { return None };
    let is_join = sides[0].ty().compares_exactly_with(sides[1].ty())
        && !sides.iter().any(|side| side.is_condition() || matches!(side, Expr::Constant(_)));
    is_join.then_some(&sides[0])
}

/// Returns the query and its sources at any depth, but not its subqueries.
pub(super) fn nodes(query: &Query) -> Vec<&Query> {
    [query].into_iter().chain(query.shape.sources().iter().flat_map(nodes)).unique().collect()
}

/// Returns the conjuncts of a node's `WHERE` or `ON`.
fn conditions(node: &Query) -> &[Expr] {
    match &node.shape {
        Shape::Block(Block { filter, .. }) | Shape::OuterJoin(_, _, filter) => filter,
        _ => &[],
    }
}
