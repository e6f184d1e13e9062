//! What can be proved of queries on every legal database.

use itertools::Itertools;

use crate::answer::Claim;
use crate::base::{Budget, Exhausted, Span};
use crate::engine::views::{Effort, Knowledge, constant, constants};
use crate::logic::{Formula, Symbol, Term};
use crate::sql::encode::{Fact, SqlEncoder};
use crate::sql::syntax::{Block, Catalog, Expr, Query};

pub(super) struct Logic<'l> {
    pub(super) encoder: SqlEncoder<'l>,
    pub(super) knowledge: Knowledge,
    /// Where the schema has each constraint of the knowledge, if it does.
    pub(super) places: Vec<Option<Span>>,
    /// All that has been proved on the way to the result at hand.
    pub(super) claims: Vec<Claim>,
    /// What is known of the parameters, while a subquery is being rewritten.
    pub(super) context: Formula,
    pub(super) effort: Effort,
    pub(super) budget: &'l Budget,
}

type Proved = Result<bool, Exhausted>;

impl<'l> Logic<'l> {
    pub(super) fn new(catalog: &'l Catalog, budget: &'l Budget) -> Self {
        let (encoder, knowledge) = (SqlEncoder::new(catalog), Knowledge::default());
        Logic {
            encoder,
            knowledge,
            places: Vec::new(),
            claims: Vec::new(),
            context: Formula::TRUE,
            effort: Effort::in_round(0),
            budget,
        }
    }

    /// Encodes something, and learns what that takes.
    pub(super) fn encode<T>(&mut self, work: impl FnOnce(&mut SqlEncoder) -> T) -> T {
        let outcome = work(&mut self.encoder);
        for fact in self.encoder.news.drain(..) {
            match fact {
                Fact::Definition(relation, arity, definition) => {
                    self.knowledge.define(relation, arity, definition)
                }
                Fact::Constraint(sentence, place) => {
                    self.knowledge.constrain(sentence);
                    self.places.push(place);
                }
            }
        }
        outcome
    }

    /// That the query has a row that starts with these terms.
    pub(super) fn has(&mut self, query: &Query, first: &[Term]) -> Formula {
        let rest =
            (first.len()..query.columns.len()).map(|place| Symbol::numbered("H", place as u32)).collect_vec();
        let atom = Formula::atom(
            self.encode(|own| own.relation(query)),
            first.iter().cloned().chain(rest.iter().map(Term::from)).collect(),
        );
        Formula::exists(rest, atom)
    }

    fn refutes(&mut self, caption: &'static str, mut sentences: Vec<Formula>) -> Proved {
        sentences.push(self.context.clone());
        let claim = Claim::proved(caption, sentences, self.effort, &mut self.knowledge, self.budget)?;
        Ok(claim.map(|own| self.claims.push(own)).is_some())
    }

    /// Whether rows that agree at the given places agree at the others too.
    pub(super) fn determines(&mut self, query: &Query, given: &[usize], others: &[usize]) -> Proved {
        if others.iter().all(|own| given.contains(own)) {
            return Ok(true);
        }
        let one = constants("c", query.columns.len());
        let other = (0..one.len())
            .map(|place| constant(if given.contains(&place) { "c" } else { "d" }, place))
            .collect_vec();
        let differ = !Formula::and(others.iter().map(|place| Formula::equal(&one[*place], &other[*place])));
        let sentences = vec![self.has(query, &one), self.has(query, &other), differ];
        self.refutes("Rows that agree on some columns agree on others", sentences)
    }

    /// Whether a grouping by the columns at these places has one row in each group.
    pub(super) fn is_key(&mut self, query: &Query, given: &[usize]) -> Proved {
        let is_exact = |place: &usize| query.columns[*place].0.is_exact();
        if given.iter().all(is_exact) || query.identity.iter().all(|place| given.contains(place)) {
            return self.determines(query, given, &query.identity);
        }
        let [one, other] = ["c", "d"].map(|name| constants(name, query.columns.len()));
        let mut sentences = vec![self.has(query, &one), self.has(query, &other)];
        for &place in given {
            let keys =
                [&one, &other].map(|row| self.encoder.equality_key(&row[place], query.columns[place].0));
            sentences.push(Formula::equal(&keys[0], &keys[1]));
        }
        sentences.push(!Formula::and(
            query.identity.iter().map(|place| Formula::equal(&one[*place], &other[*place])),
        ));
        self.refutes("Rows that are equal on some columns are one row", sentences)
    }

    /// Whether the two values are the very same in each row of the block.
    pub(super) fn are_identical(&mut self, block: &Block, values: [Expr; 2]) -> Proved {
        let pair = constants("c", 2);
        let row = self.has(&Block { outputs: values.into(), ..block.clone() }.build(), &pair);
        self.refutes("Two values are the same in all rows", vec![row, !Formula::equal(&pair[0], &pair[1])])
    }

    /// Whether no row occurs twice.
    pub(super) fn is_set(&mut self, query: &Query) -> Proved {
        self.determines(query, &(0..query.width).collect_vec(), &query.identity)
    }

    /// Whether the two have the same rows, however often.
    pub(super) fn are_alike(&mut self, query: &Query, rewriting: &Query) -> Proved {
        let row = constants("c", query.width);
        let [query, rewriting] = [query, rewriting].map(|own| self.has(own, &row));
        Ok(self.refutes(
            "Each row of the rewriting is one of the query",
            vec![rewriting.clone(), !query.clone()],
        )? && self.refutes("Each row of the query is one of the rewriting", vec![query, !rewriting])?)
    }

    /// Whether the condition is true of all rows of the block.
    pub(super) fn always(&mut self, block: &Block, condition: Expr) -> Proved {
        let filter = block.filter.iter().cloned().chain([condition.complement()]).collect();
        let exception =
            self.has(&Block { sources: block.sources.clone(), filter, outputs: Vec::new() }.build(), &[]);
        self.refutes("A condition holds of all rows", vec![exception])
    }

    pub(super) fn is_never_null(&mut self, block: &Block, value: &Expr) -> Proved {
        Ok(!block.may_be_null(value) || self.always(block, !value.clone().null_test())?)
    }
}
