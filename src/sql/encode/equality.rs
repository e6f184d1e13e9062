//! Encodes values that may be equal without being identical, such as `'a'` and `'A'` under a collation.
//!
//! A term always stands for the value itself. Each inexact type has an uninterpreted function that gives a
//! value its *rank*, and values compare as their ranks do. So `s = 'a'` says `rank(s) = rank('a')`, from
//! which nothing follows about `length(s)`. A grouping shows a *representative* of each group, which is an
//! uninterpreted function of the ranks of its keys.
//!
//! Not trusted: these formulas only guide the search, whose result `equiv` proves.

use std::cmp::Ordering;
use std::slice;

use super::{Scope, SqlEncoder, is_null, null, string, uninterpreted};
use crate::base::Set;
use crate::logic::{Formula, Term};
use crate::sql::syntax::{Comparison, Constant, Expr, Query, Type, fold_case, order_in_all_collations};

/// A row of a query that is equal to given values in some of its columns.
pub(super) struct EqualRow {
    pub(super) columns: Vec<Term>,
    /// Those of the columns that are fresh variables.
    pub(super) variables: Vec<Term>,
    /// The formula that the columns are such a row.
    pub(super) formula: Formula,
}

impl SqlEncoder<'_> {
    /// Returns what a value of this type is compared by: the term itself if the type is exact, or its rank.
    pub(crate) fn equality_key(&mut self, term: &Term, ty: Type) -> Term {
        if ty.is_exact() { term.clone() } else { self.rank(term, ty) }
    }

    /// Applies the rank function of the type, which is made when it is first needed.
    fn rank(&mut self, term: &Term, ty: Type) -> Term {
        if !self.ranks.contains_key(&ty) {
            let function = self.fresh_symbol("rank");
            self.ranks.insert(ty, (function, Set::default()));
        }
        uninterpreted(self.ranks[&ty].0.clone(), slice::from_ref(term))
    }

    /// Returns the rank, and adds the law that it is `NULL` exactly if the value is.
    fn strict_rank(&mut self, term: &Term, ty: Type, scope: &Scope) -> Term {
        let rank = self.rank(term, ty);
        self.add_law(is_null(&rank).iff(is_null(term)), scope);
        rank
    }

    /// Returns the type by whose ranks the two sides are compared, if they are compared by rank. Apart from
    /// the inexact types, that is so for `<` on exact text in PostgreSQL, whose order is not known.
    ///
    /// A value's *rank* is an uninterpreted function of it. A type is *inexact* if equal values may differ,
    /// as `'a'` and `'A'` do under `NOCASE`, where they have one rank.
    pub(super) fn ranked_type(&self, comparison: Comparison, sides: &[Expr; 2]) -> Option<Type> {
        let are_exact_text = sides.iter().all(|side| matches!(side.ty(), Type::Text | Type::Padded(_)));
        let is_order_unknown = comparison.is_order() && !self.catalog.dialect.table().sorts_by_bytes;
        let share_type =
            sides[0].ty() == sides[1].ty() || sides.iter().any(|side| matches!(side, Expr::Constant(_)));
        Expr::inexact_comparison_type(sides)
            .or((are_exact_text && is_order_unknown && share_type).then_some(Type::Text))
    }

    /// Returns the rank in the type `ty` of one side of a comparison, and adds the laws that are known of it.
    ///
    /// Values compare as their ranks do: under a collation, `s = 'a'` becomes `rank(s) = rank('a')`. The laws
    /// let the prover tell literals apart and order them, which it could not do with an uninterpreted
    /// function.
    pub(super) fn rank_of_side(
        &mut self,
        side: &Expr,
        ty: Type,
        comparison: Comparison,
        scope: &Scope,
    ) -> Term {
        if *side == Expr::NULL {
            return null();
        }
        let value = if ty == Type::Text { self.value(side, scope) } else { self.value_as(side, ty, scope) };
        let rank = self.strict_rank(&value, ty, scope);

        // If a function recovers something from the rank, then values that differ in it have different ranks.
        // Of exact text it recovers the value, and of a plain literal under a collation the lower-case form.
        let recovered = match side {
            _ if ty == Type::Text => Some(value),
            Expr::Constant(Constant::Text(text, _)) if ty.has_listed_collation() => {
                fold_case(text).map(string)
            }
            _ => None,
        };
        if let Some(recovered) = recovered {
            // A bare parameter, as a template, just names one such function for each type.
            let inverse = self.apply_template(Expr::Parameter(0, ty), slice::from_ref(&rank));
            self.add_law(Formula::equal(&inverse, &recovered), scope);
        }

        // Remember a literal that is ordered against, and place this one among those that are remembered.
        if let Expr::Constant(literal) = side
            && (ty.has_listed_collation() || ty == Type::Text || ty == Type::ANY)
        {
            if comparison.is_order() || ty == Type::ANY {
                self.ranks[&ty].1.insert(literal.clone());
            }
            self.add_order_laws(literal, &rank, ty, scope);
        }
        rank
    }

    /// Adds laws such as `rank('a') < rank('b')`, which place a literal with this rank among the literals
    /// that values of the type have been ordered against so far.
    fn add_order_laws(&mut self, literal: &Constant, rank: &Term, ty: Type, scope: &Scope) {
        for earlier in self.ranks[&ty].1.clone() {
            let order = match (literal, &earlier) {
                (Constant::Text(left, _), Constant::Text(right, _)) => order_in_all_collations(left, right),
                (Constant::Integer(left), Constant::Integer(right)) => left.partial_cmp(right),
                _ => None,
            };
            let Some(order @ (Ordering::Less | Ordering::Greater)) = order else { continue };
            let earlier_value = self.value_as(&Expr::Constant(earlier), ty, scope);
            let earlier_rank = &self.rank(&earlier_value, ty);
            let law = if order.is_lt() {
                Formula::less(rank, earlier_rank)
            } else {
                Formula::less(earlier_rank, rank)
            };
            self.add_law(law, scope);
        }
    }

    /// Describes a row of `query` that equals `given(index)` in each column for which that is a term, as
    /// keys, foreign keys, `INTERSECT` and `EXCEPT` need. Where equal values may differ, as `'a'` and `'A'`
    /// under `NOCASE`, the row has a variable with the same rank as that term, and so compares as equal to
    /// it.
    pub(super) fn equal_row<'t>(
        &mut self,
        query: &Query,
        given: impl Fn(usize) -> Option<&'t Term>,
        scope: &Scope,
    ) -> EqualRow {
        let mut columns = Vec::new();
        let mut variables = Vec::new();
        let mut conjuncts = Vec::new();
        for (index, &(ty, _)) in query.columns.iter().enumerate() {
            let variable = Term::Variable(self.fresh_symbol("Y"));
            if let Some(term) = given(index) {
                // Equal values of an exact type are identical, so the given term itself can be the column.
                if ty.is_exact() {
                    columns.push(term.clone());
                    continue;
                }
                conjuncts.push(Formula::equal(&self.rank(&variable, ty), &self.strict_rank(term, ty, scope)));
                conjuncts.push(is_null(&variable).iff(is_null(term)));
            }
            columns.push(variable.clone());
            variables.push(variable);
        }
        conjuncts.insert(0, Formula::atom(self.relation(query), columns.clone()));
        EqualRow { columns, variables, formula: Formula::and(conjuncts) }
    }

    /// Groups `input`, which is the scope's only source, by its first `key_count` columns. Returns the terms
    /// that identify the group of the scope's row, and the keys that this group shows.
    ///
    /// An exact key serves as both. Any other key identifies the group by its rank, and is shown as it is in
    /// some member of the group, the representative.
    ///
    /// A key is *exact* if all rows of a group have the identical value. Under `NOCASE`, `'a'` and `'A'` have
    /// one rank and so form one group, which may show either.
    pub(super) fn group_keys(
        &mut self,
        input: &Query,
        key_count: usize,
        is_exact: impl Fn(usize) -> bool,
        scope: &Scope,
    ) -> (Vec<Term>, Vec<Term>) {
        let row = &scope.sources[0];
        let identify_group = |encoder: &mut Self, row: &[Term]| {
            let mut ranks = row[..key_count].to_vec();
            for key in (0..key_count).filter(|key| !is_exact(*key)) {
                ranks[key] = encoder.strict_rank(&row[key], input.column_type(key), scope);
            }
            ranks
        };
        let ranks = identify_group(self, row);
        let mut shown_keys = row[..key_count].to_vec();
        // Each key has its own representative, since an engine need not take all keys from one row.
        for key in (0..key_count).filter(|key| !is_exact(*key)) {
            let mut member = row.clone();
            for (index, column) in member.iter_mut().enumerate() {
                if index >= key_count || !is_exact(index) {
                    *column = uninterpreted(self.fresh_symbol("representative"), &ranks);
                }
            }
            shown_keys[key] = member[key].clone();
            let is_in_group = Formula::all_equal(&identify_group(self, &member), &ranks);
            let is_row = Formula::atom(self.relation(input), member);
            self.add_law(Formula::and([is_row, is_in_group]), scope);
        }
        (ranks, shown_keys)
    }
}
