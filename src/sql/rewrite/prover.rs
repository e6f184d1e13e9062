//! Proves statements about queries that hold on every legal database, such as that two have the same rows.
//!
//! Each question is posed as sentences that describe a counterexample. `true` means that a checked proof has
//! refuted them, and `false` only that none was found. While views are only matched, the prover does not run,
//! and the answers are those that can be seen at once.

use itertools::Itertools;

use super::keys::is_key;
use super::matching::{EqualColumns, Implications, Matcher};
use crate::base::{Budget, Exhausted};
use crate::engine::views::{ProofLimits, SchemaTheory, numbered_variables, skolem_constants, to_terms};
use crate::logic::{Formula, Term};
use crate::sql::encode::{Axiom, SqlEncoder};
use crate::sql::syntax::{Block, Catalog, Dialect, Expr, Query};

/// Encodes queries as they are needed.
pub(super) struct QueryProver<'p> {
    encoder: SqlEncoder<'p>,
    pub(super) theory: SchemaTheory,
    /// What is known of the parameters, while a subquery is being rewritten.
    pub(super) context: Formula,
    /// The limits of one proof, or `None` if no first-order proof is to be searched for.
    limits: Option<ProofLimits>,
    pub(super) matcher: Matcher<'p>,
    pub(super) budget: Budget,
}

/// Whether a proof was found.
type IsProved = Result<bool, Exhausted>;

impl<'p> QueryProver<'p> {
    pub(super) fn new(
        catalog: &'p Catalog,
        dialect: Dialect,
        limits: Option<ProofLimits>,
        budget: Budget,
    ) -> Self {
        Self {
            encoder: SqlEncoder::new(catalog),
            theory: SchemaTheory::default(),
            context: Formula::TRUE,
            limits,
            matcher: Matcher::new(Implications::new(catalog, dialect)),
            budget,
        }
    }

    pub(super) fn limits(&self) -> ProofLimits {
        self.limits.unwrap_or(ProofLimits::in_round(0))
    }

    /// Runs the encoder, and adds the definitions and constraints that it makes to the theory.
    pub(super) fn encode<T>(&mut self, run: impl FnOnce(&mut SqlEncoder) -> T) -> T {
        let encoding = run(&mut self.encoder);
        for fact in self.encoder.new_axioms.drain(..) {
            match fact {
                Axiom::Definition(relation, arity, definition) => {
                    self.theory.define(relation, arity, definition)
                }
                Axiom::Constraint(sentence) => self.theory.constrain(sentence),
            }
        }
        encoding
    }

    /// Returns the formula that says that the query has a row that starts with `prefix`.
    pub(super) fn has_row(&mut self, query: &Query, prefix: &[Term]) -> Formula {
        let rest = numbered_variables("H", query.columns.len()).split_off(prefix.len());
        let relation = self.encode(|encoder| encoder.relation(query));
        let atom = Formula::atom(relation, [prefix, &to_terms(&rest)].concat());
        Formula::exists(rest, atom)
    }

    /// Tries to prove that the sentences cannot all hold in the context. That is worth more effort than a
    /// guess of the search.
    fn refute(&mut self, mut sentences: Vec<Formula>) -> IsProved {
        sentences.push(self.context.clone());
        let limits = ProofLimits { depth: self.limits().depth + 1, steps: self.limits().steps_for(4) };
        Ok(self.theory.refute(&sentences, limits, &self.budget, |_| {})?.is_some())
    }

    /// Proves a functional dependency: rows that agree on the `given` columns agree on the `dependent` ones.
    pub(super) fn determines(&mut self, query: &Query, given: &[usize], dependent: &[usize]) -> IsProved {
        if dependent.iter().all(|column| given.contains(column)) {
            return Ok(true);
        }
        // Suppose two rows that share their constants in the `given` columns and yet differ, and refute that.
        let [first, mut second] = two_rows(query);
        for &column in given {
            second[column] = first[column].clone();
        }
        let sentences = vec![
            self.has_row(query, &first),
            self.has_row(query, &second),
            differ(&first, &second, dependent),
        ];
        self.refute(sentences)
    }

    /// Proves that a grouping by these columns has one row in each group, so that the grouping can be left
    /// out. A type is *exact* if its equal values are identical. Otherwise the values in one group need only
    /// compare as equal, as `'a'` and `'A'` may. A query's `identity` is the columns that tell its rows
    /// apart.
    pub(super) fn is_key(&mut self, query: &Query, columns: &[usize]) -> IsProved {
        let is_seen = is_key(query, columns);
        if is_seen || self.limits.is_none() {
            return Ok(is_seen);
        }
        let is_exact = |&column: &usize| query.columns[column].0.is_exact();
        if columns.iter().all(is_exact) || query.identity.iter().all(|column| columns.contains(column)) {
            return self.determines(query, columns, &query.identity);
        }
        // Suppose two different rows whose values in these columns compare as equal, and refute that.
        let [first, second] = &two_rows(query);
        let mut sentences = vec![self.has_row(query, first), self.has_row(query, second)];
        for &column in columns {
            let mut key_in = |row: &[Term]| self.encoder.equality_key(&row[column], query.columns[column].0);
            sentences.push(Formula::equal(&key_in(first), &key_in(second)));
        }
        sentences.push(differ(first, second, &query.identity));
        self.refute(sentences)
    }

    /// Proves that two values are the very same in each row of the block.
    pub(super) fn are_identical(&mut self, block: &Block, values: [Expr; 2]) -> IsProved {
        let classes = EqualColumns::of(&block.filter);
        let is_seen = classes.fingerprint(&values[0]) == classes.fingerprint(&values[1]);
        if is_seen || self.limits.is_none() {
            return Ok(is_seen);
        }
        let pair = skolem_constants("c", 2);
        let has_pair = self.has_row(&Block { outputs: values.into(), ..block.clone() }.build(), &pair);
        self.refute(vec![has_pair, !Formula::equal(&pair[0], &pair[1])])
    }

    /// Proves that no row occurs twice.
    pub(super) fn is_set(&mut self, query: &Query) -> IsProved {
        self.determines(query, &(0..query.width).collect_vec(), &query.identity)
    }

    /// Proves that two queries have the same rows as sets.
    pub(super) fn have_same_rows(&mut self, query: &Query, rewriting: &Query) -> IsProved {
        let row = skolem_constants("c", query.width);
        let in_query = self.has_row(query, &row);
        let in_rewriting = self.has_row(rewriting, &row);
        let extra_row = vec![in_rewriting.clone(), !in_query.clone()];
        Ok(self.refute(extra_row)? && self.refute(vec![in_query, !in_rewriting])?)
    }

    /// Proves that a condition is true of all rows of the block.
    pub(super) fn always_holds(&mut self, block: &Block, condition: Expr) -> IsProved {
        if self.limits.is_none() {
            return self.matcher.implications.implies(block, &condition, &self.budget);
        }
        let mut exceptions = Block { outputs: Vec::new(), ..block.clone() };
        exceptions.filter.push(condition.complement());
        let has_exception = self.has_row(&exceptions.build(), &[]);
        self.refute(vec![has_exception])
    }

    pub(super) fn is_never_null(&mut self, block: &Block, value: &Expr) -> IsProved {
        Ok(!block.may_be_null(value) || self.always_holds(block, !value.clone().null_test())?)
    }
}

/// Returns constants for two arbitrary rows of a query, with its hidden columns.
fn two_rows(query: &Query) -> [Vec<Term>; 2] {
    ["c", "d"].map(|name| skolem_constants(name, query.columns.len()))
}

/// Returns the formula that says that two rows differ in one of these columns.
fn differ(first: &[Term], second: &[Term], columns: &[usize]) -> Formula {
    !Formula::and(columns.iter().map(|&column| Formula::equal(&first[column], &second[column])))
}
