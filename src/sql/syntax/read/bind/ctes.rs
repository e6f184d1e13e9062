//! Binds common table expressions, recursive ones too.
//!
//! A recursive one must be `seed UNION [ALL] step`, where only the step reads it, and does so once. Within
//! the step its name stands for the *working table*, which has the rows that the last round has added.
//!
//! Trusted: the translation must return the rows that the engine returns.

use sqlparser::ast::{self, SetExpr, SetOperator, SetQuantifier};

use super::{Binder, NamedQuery, QueryError, Result, to_identifier};
use crate::sql::syntax::{Dialect, Query, Recursion, Shape, Type};

impl Binder<'_> {
    /// Brings the common table expressions of one `WITH` into scope.
    pub(super) fn bind_ctes(&mut self, with: &ast::With) -> Result<()> {
        let ctes = &with.cte_tables;
        // SQLite needs no `RECURSIVE`.
        let may_recur = with.recursive || self.dialect == Dialect::Sqlite;
        for (index, cte) in ctes.iter().enumerate() {
            // An expression may also see itself and the later ones. They are entered without a query, so that
            // a use of one is refused and not taken for a table.
            let visible_but_unbound = match self.dialect {
                _ if may_recur => &ctes[index..],
                Dialect::Duckdb => &ctes[index + 1..],
                _ => &[],
            };
            let bound_count = self.ctes.len();
            self.ctes
                .extend(visible_but_unbound.iter().map(|later| (to_identifier(&later.alias.name), None)));
            let earlier_order = self.inner_order.take();
            let mut bound = match self.bind_recursion(cte, bound_count, may_recur)? {
                Some(recursion) => recursion,
                None => self.bind_query(&cte.query)?,
            };
            self.ctes.truncate(bound_count);
            // Its order is of concern only where it is read.
            self.sorted_ctes.extend(self.inner_order.map(|span| (bound.query.clone(), span)));
            self.inner_order = earlier_order;
            self.refuse_if(bound.query.has_parameters, "a correlated common table expression", cte)?;
            bound.rename(&cte.alias);
            self.ctes.push((to_identifier(&cte.alias.name), Some(bound)));
        }
        Ok(())
    }

    /// Translates `cte`, whose name is entry `slot` of those in scope, if it is a union whose last branch
    /// reads it. Returns `None` for any other.
    fn bind_recursion(&mut self, cte: &ast::Cte, slot: usize, may_recur: bool) -> Result<Option<NamedQuery>> {
        let query = &cte.query;
        let SetExpr::SetOperation { left, op: SetOperator::Union, set_quantifier, right } = &*query.body
        else {
            return Ok(None);
        };
        let has_clauses = query.with.is_some()
            || query.order_by.is_some()
            || query.limit_clause.is_some()
            || query.fetch.is_some();
        // Only a branch that has the name somewhere in its text can read the expression.
        let name = cte.alias.name.value.to_lowercase();
        if !may_recur || has_clauses || !right.to_string().to_lowercase().contains(&name) {
            return Ok(None);
        }
        let mut seed = self.bind_body(left)?;
        seed.rename(&cte.alias);
        let types = (0..seed.query.width).map(|index| seed.query.column_type(index)).collect();
        let working_table = Query::new(Shape::WorkingTable(slot, types));
        self.ctes[slot].1 = Some(NamedQuery { query: working_table.clone(), names: seed.names.clone() });
        let step = self.bind_body(right)?.query;
        self.ctes[slot].1 = None;

        let descendants = step.descendants();
        match descendants.iter().filter(|query| ***query == working_table).count() {
            0 => return Ok(None),
            1 => {}
            _ => return self.unsupported("a recursive step that reads its own result twice", cte),
        }
        if step.width != seed.query.width {
            return self.invalid("the seed and the step have different numbers of columns", cte);
        }
        // Engines differ on all else: some run the step on one row at a time, and some on the whole table.
        let is_joined = step.to_block().sources.contains(&working_table);
        self.refuse_if(!is_joined, "a recursive step that does more with its own result than join it", cte)?;
        let keeps_types = (0..step.width).all(|index| {
            let [first, next] = [&seed.query, &step].map(|part| part.column_type(index));
            let is_number = |ty: Type| ty.is_integer() && ty != Type::Boolean;
            first.is_exact() && (first == next || is_number(first) && is_number(next))
        });
        self.refuse_if(
            !keeps_types,
            "a recursion whose columns change their types or have a collation",
            cte,
        )?;
        let is_distinct = match set_quantifier {
            SetQuantifier::All => false,
            SetQuantifier::None | SetQuantifier::Distinct => true,
            _ => return Err(QueryError::Unsupported(format!("`UNION {set_quantifier}`"), self.span_of(cte))),
        };
        let recursion = Recursion { parts: [seed.query, step], working_table, is_distinct };
        Ok(Some(NamedQuery { query: Query::new(Shape::Recursion(recursion)), names: seed.names }))
    }
}
