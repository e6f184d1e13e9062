//! Values that may be equal and yet differ, such as `'a'` and `'A'` under a collation.
//!
//! A term stands for the very value. Each such type has a free function that gives a value its *rank*, and values
//! compare as their ranks do. So `s = 'a'` says `rank(s) = rank('a')`, from which nothing follows for `length(s)`.
//! A grouping shows a *representative* of each group, which is a free function of the ranks of its keys.

use itertools::Itertools;

use super::{Scope, SqlEncoder, is_null, null};
use crate::base::Set;
use crate::logic::{Constructor, Formula, Function, Term};
use crate::sql::syntax::{Comparison, Constant, Expr, Query, Type, folded, usual_order};

impl SqlEncoder<'_> {
    /// What the term is compared by, which for an exact type is itself.
    pub(crate) fn equality_key(&mut self, term: &Term, kind: Type) -> Term {
        if kind.is_exact() { term.clone() } else { self.rank(term, kind) }
    }

    fn rank(&mut self, term: &Term, kind: Type) -> Term {
        if !self.ranks.contains_key(&kind) {
            let symbol = self.symbol("rank");
            self.ranks.insert(kind, (symbol, Set::default()));
        }
        Term::Apply(Function::Free(self.ranks[&kind].0.clone()), vec![term.clone()].into())
    }

    /// The rank, with the law that it is `NULL` just if the value is.
    fn strict_rank(&mut self, term: &Term, kind: Type, scope: &Scope) -> Term {
        let rank = self.rank(term, kind);
        self.law(is_null(&rank).iff(is_null(term)), scope);
        rank
    }

    /// The type whose ranks a comparison is about. In PostgreSQL, exact text too has an order that is not known.
    pub(super) fn ranked_type(&self, comparison: Comparison, sides: &[Expr; 2]) -> Option<Type> {
        let is_exact_text = sides.iter().all(|side| matches!(side.kind(), Type::Text | Type::Padded(_)));
        let is_ranked =
            is_exact_text && comparison.is_order() && !self.catalog.dialect.rules().sorts_by_bytes;
        let are_alike =
            sides[0].kind() == sides[1].kind() || sides.iter().any(|side| matches!(side, Expr::Constant(_)));
        Expr::inexact_comparison(sides).or((is_ranked && are_alike).then_some(Type::Text))
    }

    /// The rank of one side of a comparison, with what is known of it.
    pub(super) fn ranked(&mut self, side: &Expr, kind: Type, comparison: Comparison, scope: &Scope) -> Term {
        if *side == Expr::NULL {
            return null();
        }
        let term =
            if kind == Type::Text { self.value(side, scope) } else { self.converted(side, kind, scope) };
        let rank = self.strict_rank(&term, kind, scope);
        if kind == Type::Text {
            let text = self.call(Expr::Parameter(0, kind), vec![rank.clone()]);
            self.law(Formula::equal(&text, &term), scope);
        }
        let is_listed = matches!(kind, Type::Collated(collation) if collation.is_listed);
        if let (Expr::Constant(Constant::Text(text, _)), true) = (side, is_listed)
            && let Some(letters) = folded(text)
        {
            // Strings that differ in more than case have different ranks, as a function tells those apart.
            let from_rank = self.call(Expr::Parameter(0, kind), vec![rank.clone()]);
            self.law(
                Formula::equal(&from_rank, &Term::construct(Constructor::String(letters.into()), Vec::new())),
                scope,
            );
        }
        let has_known_order = is_listed || [Type::Text, Type::ANY].contains(&kind);
        if let (Expr::Constant(literal), true) =
            (side, has_known_order && (comparison.is_order() || kind == Type::ANY))
        {
            self.ranks[&kind].1.insert(literal.clone());
        }
        if let (Expr::Constant(literal), true) = (side, has_known_order) {
            self.order_among_literals(literal, &rank, kind, scope);
        }
        rank
    }

    /// Notes how the literal lies to those that values of its type have been ordered by.
    fn order_among_literals(&mut self, literal: &Constant, rank: &Term, kind: Type, scope: &Scope) {
        for other in self.ranks[&kind].1.clone() {
            let order = match (literal, &other) {
                (Constant::Text(one, _), Constant::Text(other, _)) => usual_order(one, other),
                (Constant::Integer(one), Constant::Integer(other)) => Some(one.cmp(other)),
                _ => None,
            };
            let Some(order) = order.filter(|order| order.is_ne()) else { continue };
            let other = self.converted(&Expr::Constant(other), kind, scope);
            let other = self.rank(&other, kind);
            self.law(
                if order.is_lt() { Formula::less(rank, &other) } else { Formula::less(&other, rank) },
                scope,
            );
        }
    }

    /// The columns of a row whose values equal the given ones, with new variables elsewhere, and that it is such a row.
    pub(super) fn equal_row(
        &mut self,
        query: &Query,
        given: impl Fn(usize) -> Option<Term>,
        scope: &Scope,
    ) -> (Vec<Term>, Formula) {
        let mut columns = Vec::new();
        let mut equations = Vec::new();
        for (place, (kind, _)) in query.columns.iter().enumerate() {
            let variable = Term::Variable(self.symbol("Y"));
            match given(place) {
                Some(term) if kind.is_exact() => columns.push(term),
                Some(term) => {
                    equations.push(Formula::equal(
                        &self.rank(&variable, *kind),
                        &self.strict_rank(&term, *kind, scope),
                    ));
                    equations.push(is_null(&variable).iff(is_null(&term)));
                    columns.push(variable);
                }
                None => columns.push(variable),
            }
        }
        let atom = Formula::atom(self.relation(query), columns.clone());
        (columns, Formula::and([atom].into_iter().chain(equations)))
    }

    /// For a grouping of the scope's one source by its first so many columns: what tells the groups apart, and
    /// the keys that each shows. A key that is not exact is that of some row of the group.
    pub(super) fn representatives(
        &mut self,
        rows: &Query,
        count: usize,
        is_exact: impl Fn(usize) -> bool,
        scope: &Scope,
    ) -> (Vec<Term>, Vec<Term>) {
        let row = &scope.sources[0];
        let rank = |this: &mut Self, key: usize, term: &Term| {
            if is_exact(key) { term.clone() } else { this.strict_rank(term, rows.columns[key].0, scope) }
        };
        let ranks = (0..count).map(|key| rank(self, key, &row[key])).collect_vec();
        let mut keys = row[..count].to_vec();
        for key in (0..count).filter(|key| !is_exact(*key)) {
            let of_group = |place: usize| {
                if place < count && is_exact(place) {
                    row[place].clone()
                } else {
                    Term::Apply(Function::Free(self.symbol("representative")), ranks.clone().into())
                }
            };
            let member = (0..row.len()).map(of_group).collect_vec();
            let equations = (0..count)
                .map(|place| Formula::equal(&rank(self, place, &member[place]), &ranks[place]))
                .collect_vec();
            let is_member = Formula::atom(self.relation(rows), member.clone());
            self.law(Formula::and([is_member].into_iter().chain(equations)), scope);
            keys[key] = member[key].clone();
        }
        (ranks, keys)
    }
}
