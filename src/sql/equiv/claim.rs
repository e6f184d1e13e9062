//! Says what it takes for two statements to be equivalent, as equations of bags, and has those derived.
//!
//! Two statements are equivalent if they have the same bag of rows. If both are sorted, the values that they
//! sort by count as further columns. Statements with the same limit are equivalent if they are without it.
//!
//! Trusted: each equation that is accepted here must imply that the statements are equivalent.

use std::collections::BTreeSet;
use std::rc::Rc;

use bumpalo::Bump;
use itertools::Itertools;

use crate::base::{Budget, Exhausted, Set};
use crate::sql::calculus::{Comprehension, Law, Nulls, Op, Sort, Term, Terms};
use crate::sql::derive::{Axioms, Checker, DerivationSearch, Goal, Refutation};
use crate::sql::syntax::{Catalog, Dialect, Expr, Function, Origin, Query, Shape, SortKey, Statement, Type};
use crate::sql::translate::{Assumption, Settings, Translator, constraints_of};

/// With more outer joins than this in a statement, those on a key are not multiplied out.
const MAX_EXPANDED_OUTER_JOINS: usize = 4;

/// The claim that two statements are equivalent.
#[derive(Clone, Copy)]
pub(crate) struct Claim<'c> {
    pub(crate) catalog: &'c Catalog,
    pub(crate) statements: [&'c Statement; 2],
    pub(crate) dialect: Dialect,
    /// Whether the rows are compared as sets.
    pub(crate) is_distinct: bool,
    /// Whether arithmetic on real numbers may be taken to be exact.
    pub(crate) has_exact_reals: bool,
    /// Whether a left join on a key is a subquery for each column, even if there are few.
    pub(crate) prefers_lookups: bool,
}

/// What a derivation of a claim has used.
#[derive(Default)]
pub(crate) struct Derivation {
    pub(crate) laws: BTreeSet<Law>,
    pub(crate) refutations: Vec<Rc<Refutation>>,
}

/// How an attempt to derive a claim has ended.
pub(crate) enum Outcome {
    Derived(Derivation),
    /// The search has failed. It has the part that it could not match, if it knows one.
    Unmatched(Option<String>),
    /// The queries have this, and more effort would not help.
    Obstructed(&'static str),
}

impl Claim<'_> {
    /// Returns the constraints of the tables that the statements read, and of those that these refer to.
    pub(crate) fn constraints(&self) -> Vec<Assumption> {
        constraints_of(self.catalog, &self.tables())
    }

    /// Returns the tables that the statements read, and those that their foreign keys lead to.
    pub(crate) fn tables(&self) -> Set<usize> {
        self.catalog.with_parents(
            self.statements.iter().flat_map(|statement| statement.query.base_tables()).collect(),
        )
    }

    /// Returns how many outer joins each statement has.
    pub(crate) fn outer_joins(&self) -> [usize; 2] {
        let is_outer_join = |part: &&Query| matches!(part.shape, Shape::OuterJoin(..));
        self.statements
            .map(|statement| statement.query.descendants().into_iter().filter(is_outer_join).count())
    }

    pub(crate) fn settings<'s>(&self, constraints: &'s [Assumption]) -> Settings<'s> {
        let has_lookups =
            self.prefers_lookups || self.outer_joins().iter().any(|count| *count > MAX_EXPANDED_OUTER_JOINS);
        Settings { dialect: self.dialect, constraints, has_exact_reals: self.has_exact_reals, has_lookups }
    }

    /// Searches for a derivation from `constraints`, with the effort of the given round.
    pub(crate) fn derive(
        &self,
        constraints: &[Assumption],
        round: usize,
        budget: &Budget,
    ) -> Result<Outcome, Exhausted> {
        if self.statements[0].names.len() != self.statements[1].names.len() {
            return Ok(Outcome::Obstructed("different numbers of columns"));
        }
        let [left, right] = self.statements.map(|side| (&side.query, &side.order, side.limit, side.offset));
        if left == right {
            let laws = BTreeSet::from([Law::SameQuery]);
            return Ok(Outcome::Derived(Derivation { laws, refutations: Vec::new() }));
        }
        let arena = Bump::new();
        let terms = &Terms::new(&arena, budget);
        let mut prover = BagProver {
            terms,
            translator: Translator::new(terms, self.settings(constraints), budget),
            round,
            budget,
            derivation: Derivation::default(),
            unmatched: None,
        };
        self.identify_recursions(&mut prover)?;
        let mut has_comparable_orders = false;
        for (queries, is_set) in self.sufficient_pairs() {
            let bags = queries.each_ref().map(|query| prover.translator.statement(query));
            for keys in self.sort_keys(terms, &queries, bags) {
                has_comparable_orders = true;
                let columns = keys.map(|keys| (0..self.statements[0].names.len()).chain(keys).collect_vec());
                if prover.prove_equal(self.results(terms, &queries, bags, &columns), is_set)? {
                    prover.derivation.laws.extend(terms.laws.take());
                    return Ok(Outcome::Derived(prover.derivation));
                }
            }
        }
        Ok(match prover.translator.obstacle {
            Some(obstacle) => Outcome::Obstructed(obstacle),
            None if !has_comparable_orders => {
                Outcome::Obstructed("sort keys that differ in their number or direction")
            }
            None => Outcome::Unmatched(prover.unmatched),
        })
    }

    /// Returns pairs of queries with the columns of the statements, whose equality is enough, and whether it
    /// is enough as sets.
    pub(crate) fn sufficient_pairs(&self) -> Vec<([Query; 2], bool)> {
        let [left, right] = self.statements;
        let is_limited = |statement: &Statement| statement.limit.is_some() || statement.offset > 0;
        let mut pairs = Vec::new();
        if is_limited(left)
            && (left.limit, left.offset) == (right.limit, right.offset)
            && is_sorted(left) == is_sorted(right)
        {
            pairs.push(([left.query.clone(), right.query.clone()], false));
        }
        pairs.push((self.statements.map(Statement::limited_query), self.is_distinct));
        pairs
    }

    /// Returns the ways to pair the columns that the two statements sort by. No columns are needed if only
    /// one is sorted, or if neither has a limit and they are compared as sets.
    fn sort_keys<'t>(
        &self,
        terms: &Terms<'t>,
        queries: &[Query; 2],
        bags: [Term<'t>; 2],
    ) -> Vec<[Vec<usize>; 2]> {
        let is_limited =
            self.statements.iter().any(|statement| statement.limit.is_some() || statement.offset > 0);
        if !self.statements.into_iter().all(is_sorted) || self.is_distinct && !is_limited {
            return vec![Default::default()];
        }
        let parts = bags.map(|bag| terms.open_all(bag));
        let agree = |(left, right): (&SortKey, &SortKey)| {
            let is_nullable = |side: usize, key: &SortKey| {
                parts[side].iter().any(|rows| rows.outputs[key.column].is_nullable)
            };
            let [left_type, right_type] =
                [queries[0].column_type(left.column), queries[1].column_type(right.column)];
            left.is_descending == right.is_descending
                && (left_type == right_type || left_type.is_exact() && right_type.is_exact())
                && (self.dialect.sorts_nulls_first(*left) == self.dialect.sorts_nulls_first(*right)
                    || !is_nullable(0, left)
                    || !is_nullable(1, right))
        };
        let written = self.statements.map(|statement| statement.order.clone());
        let deciding = [0, 1].map(|side| deciding_keys(terms, &written[side], &parts[side]));
        let pairs = [written, deciding].into_iter().unique();
        let agreeing =
            pairs.filter(|[left, right]| left.len() == right.len() && left.iter().zip(right).all(agree));
        agreeing.map(|pair| pair.map(|keys| keys.iter().map(|key| key.column).collect())).collect()
    }

    /// Returns the bags with just the given `columns`, in a form in which two values are the same only if a
    /// user would take them for the same result. Numbers are compared by their values, but a date is no text.
    pub(crate) fn results<'t>(
        &self,
        terms: &Terms<'t>,
        queries: &[Query; 2],
        bags: [Term<'t>; 2],
        columns: &[Vec<usize>; 2],
    ) -> [Term<'t>; 2] {
        let mut sides = [0, 1].map(|side| {
            let select = |rows: &Comprehension<'t>| {
                rows.with_outputs(columns[side].iter().map(|&index| rows.outputs[index]).collect())
            };
            terms.open_all(bags[side]).iter().map(select).collect_vec()
        });
        for (index, (&left, &right)) in columns[0].iter().zip(&columns[1]).enumerate() {
            let types = [queries[0].column_type(left), queries[1].column_type(right)];
            let values =
                sides.iter().flatten().map(|rows| rows.outputs[index]).filter(|value| value.op != Op::Null);
            let sorts = values.map(|value| value.sort).collect_vec();
            let are_alike = self.dialect == Dialect::Sqlite
                || types[0] == types[1]
                || sorts.iter().all(|sort| sort.is_numeric())
                    && (self.dialect == Dialect::Mysql
                        || !types.contains(&Type::Boolean)
                        || types.contains(&Type::UNKNOWN))
                || types.iter().all(|ty| matches!(ty, Type::Text | Type::Collated(_)));
            for (parts, ty) in sides.iter_mut().zip(types) {
                for value in parts.iter_mut().map(|rows| &mut rows.outputs[index]) {
                    if !are_alike {
                        *value = terms.apply(
                            Op::Call(Origin::of(("result", ty)), Nulls::Total),
                            Sort::Other,
                            vec![*value],
                        );
                    } else if sorts.contains(&Sort::Real) {
                        *value = terms.to_real(*value);
                    }
                }
            }
        }
        sides.map(|parts| terms.bag(parts))
    }

    /// Takes each recursion of the right statement for one of the left, if their seeds are proved equal, and
    /// their steps are on any working table. By induction, they then add the same rows in each round.
    fn identify_recursions(&self, prover: &mut BagProver) -> Result<(), Exhausted> {
        let [left, right] = self.statements.map(|statement| {
            let parts = statement.query.descendants().into_iter().rev();
            parts.filter(|part| matches!(part.shape, Shape::Recursion(_))).unique().collect_vec()
        });
        for (recursion, counterpart) in right.into_iter().cartesian_product(left) {
            let (Shape::Recursion(first), Shape::Recursion(second)) = (&counterpart.shape, &recursion.shape)
            else {
                continue;
            };
            let translator = &mut prover.translator;
            if translator.tables.contains_key(recursion)
                || recursion == counterpart
                || first.is_distinct != second.is_distinct
                || translator.table(&first.working_table) != translator.table(&second.working_table)
            {
                continue;
            }
            let mut are_equal = true;
            for (left, right) in first.parts.iter().zip(&second.parts) {
                let bags = [left, right].map(|part| prover.translator.statement(part));
                are_equal = are_equal && prover.prove_equal(bags, first.is_distinct)?;
            }
            if are_equal {
                let table = prover.translator.table(counterpart);
                prover.translator.tables.insert(recursion.clone(), table);
                prover.derivation.laws.insert(Law::Recursion);
            }
        }
        Ok(())
    }
}

/// Derives equations between translated bags, and collects what the derivations use.
struct BagProver<'p, 't> {
    terms: &'p Terms<'t>,
    translator: Translator<'p, 't>,
    round: usize,
    budget: &'p Budget,
    derivation: Derivation,
    /// The first part that could not be matched.
    unmatched: Option<String>,
}

impl<'t> BagProver<'_, 't> {
    /// Whether two bags are proved equal, as sets if `is_set`.
    fn prove_equal(&mut self, bags: [Term<'t>; 2], is_set: bool) -> Result<bool, Exhausted> {
        let terms = self.terms;
        let checker = Checker { terms, axioms: Axioms::new(self.translator.facts()) };
        terms.check()?;
        if self.translator.obstacle.is_some() {
            return Ok(false);
        }
        let included = |from: Term<'t>, into| {
            let parts = terms.open_all(from).into_iter();
            parts.map(|rows| checker.goal([rows.filter], terms.contains(into, &rows.outputs))).collect_vec()
        };
        let goals = if is_set && bags[0] != bags[1] {
            [included(bags[0], bags[1]), included(bags[1], bags[0])].concat()
        } else {
            vec![Goal { hypothesis: terms.truth(true), conclusion: terms.same_bag(bags[0], bags[1]) }]
        };
        let mut search = DerivationSearch::new(&checker, self.round, self.budget);
        let mut theorems = Vec::new();
        for goal in goals {
            // The theorem has the laws of its steps. The others were applied in attempts that failed.
            let (outcome, _) = terms.record_laws(|| search.prove(goal));
            let Some(theorem) = outcome?.filter(|theorem| theorem.goal() == goal) else {
                self.unmatched = self.unmatched.take().or(search.unmatched.map(|part| terms.display(part)));
                return Ok(false);
            };
            theorems.push(theorem);
        }
        for theorem in theorems {
            self.derivation.laws.extend(theorem.laws());
            self.derivation.refutations.extend_from_slice(theorem.refutations());
        }
        terms.check().map(|()| true)
    }
}

/// Whether a statement is sorted by something other than a literal.
pub(crate) fn is_sorted(statement: &Statement) -> bool {
    let outputs = statement.query.to_block().outputs;
    statement.order.iter().any(|key| !matches!(outputs[key.column], Expr::Constant(_)))
}

/// Returns the sort keys without those that are the same in all rows which tie on the keys before.
fn deciding_keys<'t>(terms: &Terms<'t>, keys: &[SortKey], parts: &[Comprehension<'t>]) -> Vec<SortKey> {
    let mut deciding: Vec<SortKey> = Vec::new();
    for &key in keys {
        let is_determined = |rows: &Comprehension<'t>| {
            // Ties are identical only in a number or in a value that is compared as it is.
            let earlier = deciding.iter().map(|earlier| rows.outputs[earlier.column]);
            let given = earlier.filter(|value| value.sort.is_numeric()).collect_vec();
            let known = terms.determined(&rows.variables, rows.filter, &given);
            rows.outputs[key.column].variables().all(|variable| known.contains(&variable))
        };
        let is_repeated = deciding.iter().any(|earlier| earlier.column == key.column);
        if !is_repeated && !parts.is_empty() && !matches!(parts, [rows] if is_determined(rows)) {
            deciding.push(key);
        }
    }
    deciding
}

/// Whether a statement rounds a number that need not be an integer. The last bit of floating point may then
/// change a whole digit of its result.
pub(crate) fn rounds_reals(statement: &Statement) -> bool {
    let exprs = statement.query.descendants().into_iter().flat_map(|part| part.shape.exprs());
    exprs.flat_map(Expr::subexpressions).any(|part| {
        let Expr::Apply(function, operands) = part else { return false };
        let rounds = match function {
            Function::Cast(name, target) => target.is_integer() || target.is_real() && name.contains('('),
            _ => {
                matches!(function.name(), Some("round" | "floor" | "ceil" | "ceiling" | "trunc" | "truncate"))
            }
        };
        rounds
            && operands
                .first()
                .is_some_and(|operand| !operand.ty().is_integer() && operand.ty().may_be_numeric())
    })
}
