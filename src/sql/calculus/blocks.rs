//! Normalises blocks, and makes `EXISTS` and `DISTINCT` of them.
//!
//! A variable goes if the filter equates it with something else. That is all there is to decorrelation: in a
//! join with `SELECT a, COUNT(*) … GROUP BY a` on `a = x.b`, the variable for `a` becomes `x.b`.
//!
//! Trusted: each step must keep the bag of rows, or under `EXISTS` and `DISTINCT` their set.

use itertools::Itertools;

use super::binding::Replacer;
use super::keys::Equations;
use super::{Comprehension, Law, Op, Sort, Term, Terms};
use crate::base::Map;
use crate::base::effort::{MAX_BLOCK_PASSES, MAX_EMBEDDING_ATTEMPTS};

impl<'t> Comprehension<'t> {
    /// Returns the rows that also pass `condition`.
    pub(crate) fn filtered(&self, terms: &Terms<'t>, condition: Term<'t>) -> Self {
        Comprehension { filter: terms.and([self.filter, condition]), ..self.clone() }
    }

    pub(crate) fn with_outputs(&self, outputs: Vec<Term<'t>>) -> Self {
        Comprehension { variables: self.variables.clone(), filter: self.filter, outputs }
    }

    /// Returns the cross join with `other`, which must have other variables.
    pub(crate) fn join(&self, terms: &Terms<'t>, other: &Self) -> Self {
        Comprehension {
            variables: [&self.variables[..], &other.variables].concat(),
            filter: terms.and([self.filter, other.filter]),
            outputs: [&self.outputs[..], &other.outputs].concat(),
        }
    }

    fn value_variables(&self) -> Vec<Term<'t>> {
        self.variables.iter().copied().filter(|variable| !matches!(variable.sort, Sort::Row(_))).collect()
    }
}

impl<'t> Terms<'t> {
    /// Returns the union of the comprehensions.
    pub(crate) fn bag(&self, parts: impl IntoIterator<Item = Comprehension<'t>>) -> Term<'t> {
        let simplified = parts.into_iter().map(|rows| self.simplify(rows));
        self.bag_of(
            simplified.filter(|rows| !rows.filter.is_false()).map(|rows| self.close(&rows)).collect_vec(),
        )
    }

    /// Returns the union of some blocks.
    pub(crate) fn bag_of(&self, blocks: impl IntoIterator<Item = Term<'t>>) -> Term<'t> {
        self.node(Op::Bag, Sort::Bag, blocks)
    }

    /// Applies the laws that keep the bag of rows, until none applies.
    pub(crate) fn simplify(&self, mut rows: Comprehension<'t>) -> Comprehension<'t> {
        let mut passes = 0;
        while passes < MAX_BLOCK_PASSES && !rows.filter.is_false() && self.check().is_ok() {
            if let Some(next) = self.eliminate_variables(&rows).or_else(|| self.merge_rows(&rows)) {
                rows = next;
                continue;
            }
            let next = self
                .propagate_conditions(&rows)
                .or_else(|| self.propagate_values(&rows))
                .or_else(|| self.drop_implied_subquery(&rows))
                .or_else(|| self.ungroup_by_key(&rows));
            let Some(next) = next else { break };
            rows = next;
            passes += 1;
        }
        rows
    }

    /// Drops each variable that the filter equates with a term without it, and puts that term in its place.
    fn eliminate_variables(&self, rows: &Comprehension<'t>) -> Option<Comprehension<'t>> {
        let mut definitions: Map<Term, Term> = Map::default();
        for conjunct in rows.filter.conjuncts() {
            let sides = match (conjunct.op, conjunct.arguments) {
                (Op::Same, &[left, right]) => [left, right],
                (Op::IsNull, &[value]) => [value, self.null()],
                _ => continue,
            };
            let defined = definitions.keys().copied().collect_vec();
            let is_definition = |&(variable, value): &(Term<'t>, Term<'t>)| {
                rows.variables.contains(&variable)
                    && (variable.sort == value.sort || value.op == Op::Null)
                    && !defined.contains(&variable)
                    && !value.mentions(&[variable])
                    && !value.mentions(&defined)
                    && !definitions.values().any(|earlier| earlier.mentions(&[variable]))
            };
            let definition = [(sides[1], sides[0]), (sides[0], sides[1])].into_iter().find(is_definition);
            definitions.extend(definition);
        }
        if definitions.is_empty() {
            return None;
        }
        if definitions
            .iter()
            .any(|(variable, value)| !matches!(variable.sort, Sort::Row(_)) && !value.is_constant())
        {
            self.apply_law(Law::Decorrelation);
        }
        // A variable that is never `NULL` has no such value to take.
        let required = definitions.iter().filter(|(variable, _)| !variable.is_nullable);
        let is_in_range = self.and(required.map(|(_, &value)| self.is_not_null(value)));
        let mut rows = Replacer::new(self, definitions.clone()).replace_in(rows.clone());
        rows.variables.retain(|variable| !definitions.contains_key(variable));
        Some(rows.filtered(self, is_in_range))
    }

    /// Drops a variable that agrees on a key with another row of its table, and puts that row in its place.
    fn merge_rows(&self, rows: &Comprehension<'t>) -> Option<Comprehension<'t>> {
        let others = rows.filter.free.iter().filter(|other| matches!(other.sort, Sort::Row(_)));
        let pairs = rows.variables.iter().rev().cartesian_product(others);
        let mut pairs = pairs.filter(|(row, other)| row != other && row.sort == other.sort).peekable();
        pairs.peek()?;
        let equations = Equations::of(rows.filter);
        let (&row, &other) = pairs.find(|&(&row, &other)| self.share_key([row, other], &equations))?;
        self.apply_law(Law::SelfJoin);
        let mut rows = Replacer::new(self, [(row, other)]).replace_in(rows.clone());
        rows.variables.retain(|variable| *variable != row);
        Some(rows)
    }

    /// Takes each conjunct of the filter to be true within the other conjuncts and within the outputs. Only
    /// larger conjuncts are changed by it, so no two conjuncts rest on each other.
    fn propagate_conditions(&self, rows: &Comprehension<'t>) -> Option<Comprehension<'t>> {
        let conjuncts = rows.filter.conjuncts();
        let as_literal = |conjunct: Term<'t>| {
            if conjunct.op == Op::Not { (conjunct.arguments[0], false) } else { (conjunct, true) }
        };
        let mut known: Map<_, _> = conjuncts.iter().map(|&conjunct| as_literal(conjunct)).collect();
        // What is less than something, or is the same as what is never `NULL`, need not be tested for `NULL`.
        let excludes_null = |comparison: &&Term| {
            comparison.op == Op::Less
                || comparison.op == Op::Same && comparison.arguments.iter().any(|side| !side.is_nullable)
        };
        let compared = conjuncts.iter().filter(excludes_null).flat_map(|comparison| comparison.arguments);
        let nullable_leaves =
            compared.filter(|side| side.is_nullable && side.op != Op::Null && side.size <= 2);
        let null_tests = nullable_leaves
            .map(|&leaf| self.is_null(leaf))
            .filter(|test| test.op == Op::IsNull)
            .collect_vec();
        for test in &null_tests {
            if known.insert(*test, false) == Some(true) {
                return Some(rows.filtered(self, self.truth(false)));
            }
        }
        let mut replacer = Replacer::new(self, known.iter().map(|(&atom, &truth)| (atom, self.truth(truth))));
        let literals = known.iter().filter(|(atom, _)| !null_tests.contains(atom)).map(|(&atom, &truth)| {
            let atom = replacer.replace_within(atom);
            if truth { atom } else { self.not(atom) }
        });
        let filter = self.and(literals.collect_vec());
        let outputs = rows.outputs.iter().map(|&output| replacer.replace(output)).collect_vec();
        (filter != rows.filter || outputs != rows.outputs)
            .then(|| Comprehension { filter, ..rows.with_outputs(outputs) })
    }

    /// Puts a constant, or a value from outside the block, in place of each column that the filter equates
    /// with it, except in that equation.
    fn propagate_values(&self, rows: &Comprehension<'t>) -> Option<Comprehension<'t>> {
        let mut definitions: Map<Term, (Term, Term)> = Map::default();
        for conjunct in rows.filter.conjuncts() {
            let sides = match (conjunct.op, conjunct.arguments) {
                (Op::Same, &[left, right]) => [left, right],
                (Op::IsNull, &[value]) => [value, self.null()],
                _ => continue,
            };
            for (column, value) in [(sides[0], sides[1]), (sides[1], sides[0])] {
                let is_column = matches!(column.op, Op::Column { .. }) && column.mentions(&rows.variables);
                let preference = |value: Term| (!value.is_constant(), value.size, value.shape);
                if is_column
                    && !value.mentions(&rows.variables)
                    && (column.sort == value.sort || value.op == Op::Null)
                    && definitions
                        .get(&column)
                        .is_none_or(|(earlier, _)| preference(value) < preference(*earlier))
                {
                    definitions.insert(column, (value, conjunct));
                }
            }
        }
        if definitions.is_empty() {
            return None;
        }
        let (equations, others): (Vec<_>, Vec<_>) = rows
            .filter
            .conjuncts()
            .into_iter()
            .partition(|conjunct| definitions.values().any(|(_, equation)| equation == conjunct));
        let rest = Comprehension { filter: self.and(others), ..rows.clone() };
        let next = Replacer::new(self, definitions.iter().map(|(&column, &(value, _))| (column, value)))
            .replace_in(rest);
        let next = next.filtered(self, self.and(equations));
        (next.filter != rows.filter || next.outputs != rows.outputs).then_some(next)
    }

    /// Drops an `EXISTS` whose rows the rest of the filter supplies, by itself or within another `EXISTS`.
    fn drop_implied_subquery(&self, rows: &Comprehension<'t>) -> Option<Comprehension<'t>> {
        let conjuncts = rows.filter.conjuncts();
        let subqueries = conjuncts.iter().copied().filter(|conjunct| conjunct.op == Op::Exists).collect_vec();
        let is_implied = |subquery: &Term<'t>| {
            let facts = conjuncts.iter().copied().filter(|conjunct| conjunct != subquery).collect_vec();
            let is_within = |other: &Term<'t>| {
                let sorts =
                    other.arguments[0].bound_variables().iter().map(|variable| variable.sort).collect_vec();
                other != subquery
                    && subquery.arguments[0]
                        .bound_variables()
                        .iter()
                        .all(|variable| sorts.contains(&variable.sort))
                    && {
                        let other = self.open(other.arguments[0]);
                        self.embeds(
                            *subquery,
                            &other.variables,
                            &[&facts[..], &other.filter.conjuncts()].concat(),
                        )
                    }
            };
            self.embeds(*subquery, &rows.variables, &facts) || subqueries.iter().any(is_within)
        };
        let implied = subqueries.iter().copied().find(is_implied)?;
        self.apply_law(Law::ImpliedSubquery);
        let rest = self.and(conjuncts.into_iter().filter(|conjunct| *conjunct != implied));
        Some(
            Replacer::new(self, [(implied, self.truth(true))])
                .replace_in(Comprehension { filter: rest, ..rows.clone() }),
        )
    }

    /// Whether some of `candidates`, in place of the variables of an `EXISTS`, make each of its conjuncts one
    /// of `facts`.
    pub(crate) fn embeds(&self, subquery: Term<'t>, candidates: &[Term<'t>], facts: &[Term<'t>]) -> bool {
        let block = subquery.arguments[0];
        let choices = block.bound_variables().iter().map(|variable| {
            candidates
                .iter()
                .copied()
                .filter(|candidate| matches!(variable.sort, Sort::Row(_)) && candidate.sort == variable.sort)
                .collect_vec()
        });
        let is_fact = |conjunct: Term<'t>| {
            facts.contains(&conjunct)
                || conjunct.op == Op::Same && conjunct.arguments[0] == conjunct.arguments[1]
        };
        let mut assignments = choices.multi_cartesian_product().take(MAX_EMBEDDING_ATTEMPTS);
        assignments.any(|rows| self.open_with(block, rows).filter.conjuncts().into_iter().all(is_fact))
    }

    /// Moves a row out of an `EXISTS` if the block's variables determine it and it defines one of them. So a
    /// `GROUP BY` on the key of a table ranges over the rows of that table.
    fn ungroup_by_key(&self, rows: &Comprehension<'t>) -> Option<Comprehension<'t>> {
        let values = rows.value_variables();
        let conjuncts = rows.filter.conjuncts();
        conjuncts.iter().filter(|conjunct| conjunct.op == Op::Exists && conjunct.mentions(&values)).find_map(
            |subquery| {
                let inner = self.open(subquery.arguments[0]);
                let unique = self.determined(&inner.variables, inner.filter, &[]);
                let hidden = inner
                    .variables
                    .iter()
                    .copied()
                    .filter(|variable| !unique.contains(variable))
                    .collect_vec();
                let is_definition = |conjunct: &Term<'t>| {
                    conjunct.op == Op::Same
                        && !conjunct.mentions(&hidden)
                        && conjunct.arguments.iter().any(|side| values.contains(side))
                };
                inner.filter.conjuncts().iter().find(|conjunct| is_definition(conjunct))?;
                self.apply_law(Law::GroupingByKey);
                let remainder = self.exists(Comprehension { variables: hidden, ..inner });
                let filter =
                    self.and(conjuncts.iter().copied().filter(|other| other != subquery).chain([remainder]));
                let variables = [&rows.variables[..], &unique].concat();
                let moved = Comprehension { variables, filter, outputs: rows.outputs.clone() };
                Some(Replacer::new(self, [(*subquery, self.truth(true))]).replace_in(moved))
            },
        )
    }

    /// Returns comprehensions that together have the same *set* of rows. They have no `EXISTS` as a conjunct,
    /// and as far as possible no variable that ranges over values.
    pub(crate) fn as_set(&self, rows: Comprehension<'t>) -> Vec<Comprehension<'t>> {
        let rows = self.simplify(rows);
        if rows.filter.is_false() || self.check().is_err() {
            return Vec::new();
        }
        let conjuncts = rows.filter.conjuncts();
        let without = |dropped: Term<'t>| Comprehension {
            filter: self.and(conjuncts.iter().copied().filter(|other| *other != dropped)),
            ..rows.clone()
        };
        let values = rows.value_variables();
        let subqueries = conjuncts
            .iter()
            .copied()
            .filter(|conjunct| conjunct.op == Op::Exists && conjunct.mentions(&rows.variables));
        if let Some(subquery) = subqueries.max_by_key(|subquery| (subquery.mentions(&values), subquery.shape))
        {
            self.apply_law(Law::DuplicateElimination);
            return self.as_set(without(subquery).join(self, &self.open(subquery.arguments[0])));
        }
        // A value that comes from a union is defined in each branch of a disjunction.
        let defines_value = |condition: Term<'t>| {
            let definitions =
                condition.subterms(|part| matches!(part.op, Op::And | Op::Or | Op::Exists | Op::Block(_)));
            definitions.iter().any(|part| {
                matches!(part.op, Op::Same | Op::IsNull)
                    && part.arguments.iter().any(|side| values.contains(side))
            })
        };
        let is_union = |conjunct: &&Term<'t>| {
            conjunct.op == Op::Or && conjunct.mentions(&values) && defines_value(**conjunct)
        };
        let is_total = |union: &&Term<'t>| union.arguments.iter().all(|&branch| defines_value(branch));
        match conjuncts.iter().filter(is_union).max_by_key(|union| (is_total(union), union.shape)) {
            Some(&union) => union
                .arguments
                .iter()
                .flat_map(|&branch| self.as_set(without(union).filtered(self, branch)))
                .collect(),
            None => vec![rows],
        }
    }

    /// Returns the condition that there is a row. Variables that share no conjunct get an `EXISTS` each.
    pub(crate) fn exists(&self, rows: Comprehension<'t>) -> Term<'t> {
        if rows.variables.is_empty() {
            return rows.filter;
        }
        self.or(self.as_set(rows.with_outputs(Vec::new())).into_iter().map(|rows| {
            let mut components =
                rows.variables.iter().map(|&variable| (vec![variable], Vec::new())).collect_vec();
            for conjunct in rows.filter.conjuncts() {
                let touched =
                    components.extract_if(.., |(variables, _)| conjunct.mentions(variables)).collect_vec();
                let (variables, conjuncts): (Vec<_>, Vec<_>) = touched.into_iter().unzip();
                components.push((variables.concat(), [conjuncts.concat(), vec![conjunct]].concat()));
            }
            self.and(components.into_iter().map(|(variables, conjuncts)| {
                let filter = self.and(conjuncts);
                if variables.is_empty() {
                    return filter;
                }
                let block = self.close(&Comprehension { variables, filter, outputs: Vec::new() });
                self.node(Op::Exists, Sort::Condition, [block])
            }))
        }))
    }

    /// Returns the condition that a bag has a row.
    pub(crate) fn has_rows(&self, bag: Term<'t>) -> Term<'t> {
        self.or(self.open_all(bag).into_iter().map(|rows| self.exists(rows)))
    }

    /// Returns the rows of a bag whose first outputs are the same as `values`.
    pub(crate) fn matching(&self, bag: Term<'t>, values: &[Term<'t>]) -> Vec<Comprehension<'t>> {
        self.open_all(bag)
            .iter()
            .map(|rows| rows.filtered(self, self.all_same(&rows.outputs, values)))
            .collect()
    }

    /// Returns the condition that a bag has a row whose first outputs are the same as `values`.
    pub(crate) fn contains(&self, bag: Term<'t>, values: &[Term<'t>]) -> Term<'t> {
        self.or(self.matching(bag, values).into_iter().map(|rows| self.exists(rows)))
    }

    /// Returns the distinct rows of the first `width` outputs of a bag, which in each column have one sort.
    /// Its outputs are its variables.
    pub(crate) fn distinct(&self, bag: Term<'t>, width: usize) -> Comprehension<'t> {
        let parts = self.open_all(bag);
        let variable_for = |index: usize| {
            let is_nullable = parts.iter().any(|rows| rows.outputs[index].is_nullable);
            let mut values =
                parts.iter().map(|rows| rows.outputs[index]).filter(|value| value.op != Op::Null);
            self.fresh(
                values.by_ref().map(|value| value.sort).all_equal_value().unwrap_or(Sort::Other),
                is_nullable,
            )
        };
        let variables = (0..width).map(variable_for).collect_vec();
        Comprehension { filter: self.contains(bag, &variables), outputs: variables.clone(), variables }
    }
}
