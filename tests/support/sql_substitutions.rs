//! Small questions whose views offer something that looks like a column of the query, and may not be as good.
//!
//! The view has, for example, an equal column of another type, one of several equal strings, or a time that
//! is cut down to its day. The query uses the column once, so that nothing else keeps betwixt from an answer.

use itertools::Itertools;

use crate::sql_block::Block;
use crate::sql_expressions::{Expression, Generator};
use crate::sql_question::Select;
use crate::sql_vocabulary::{TIMES, TypeFamily};

impl Generator {
    pub fn substitution(&mut self) -> (Vec<Block>, Select) {
        let columns = self.columns("s", "s");
        let column = self.pick(&columns[1..]);
        self.scope = vec![column.clone()];
        let base = Block { from: "s".to_owned(), ..Block::default() };
        let (views, query) = match self.random.u8(..12) {
            0..6 if TIMES.contains(&column.family) => self.truncated_time(base),
            0..5 => self.equal_column(base),
            5 | 6 => self.group_key(base),
            7 => self.equal_constant(base),
            8 => self.computed_column(base),
            9 => self.halves(base),
            _ => self.similar_condition(base),
        };
        (views, self.ordered(&query))
    }

    /// Uses the column in scope in an item, in a condition, as a key or in an aggregate.
    fn usage(&mut self, base: Block) -> Block {
        if self.chance(4) { Block { items: vec![self.value()], ..base } } else { self.grouped_usage(base) }
    }

    /// Uses the column in scope in a way that a count for each of its values could answer.
    fn grouped_usage(&mut self, mut block: Block) -> Block {
        match self.random.u8(..8) {
            0 => Block { items: vec![self.value()], is_distinct: true, ..block },
            1 | 2 => Block { items: vec![self.value()], ..block }.counted(),
            3..6 => {
                let column = self.column();
                let operand = if self.chance(2) { self.function(column) } else { column };
                block.filter.push(self.predicate(operand));
                block.counted()
            }
            _ => {
                let aggregate = self.aggregate();
                let item = if self.chance(3) { self.arithmetic(aggregate) } else { aggregate };
                let keys = if self.chance(2) { self.scope.clone() } else { Vec::new() };
                Block { items: vec![item], keys: Some(keys), ..block }
            }
        }
    }

    fn equal_column(&mut self, mut base: Block) -> (Vec<Block>, Block) {
        let table = self.pick(&["s", "t"]);
        let [used, kept] = self.comparable(&self.columns("s", "s"), &self.columns(table, table));
        let mut sides = [&used.sql, &kept.sql];
        self.random.shuffle(&mut sides);
        base.from = if table == "s" { "s" } else { "s, t" }.to_owned();
        base.filter.push(sides.iter().join(" = "));
        self.scope = vec![used];
        (vec![Block { items: vec![kept], ..base.clone() }], self.usage(base))
    }

    fn equal_constant(&mut self, mut base: Block) -> (Vec<Block>, Block) {
        let column = self.column();
        base.filter.push(format!("{} = {}", column.sql, self.constant(column.family)));
        let items = vec![Expression::new("s.k".to_owned(), TypeFamily::Integer)];
        (vec![Block { items, ..base.clone() }], self.usage(base))
    }

    fn group_key(&mut self, base: Block) -> (Vec<Block>, Block) {
        (vec![Block { items: self.scope.clone(), ..base.clone() }.counted()], self.grouped_usage(base))
    }

    fn truncated_time(&mut self, base: Block) -> (Vec<Block>, Block) {
        let column = self.column();
        let view = Block { items: vec![self.truncation(column)], ..base.clone() };
        (vec![view.counted()], self.grouped_usage(base))
    }

    /// A view's column may have a collation or an affinity that the expression behind it has not.
    fn computed_column(&mut self, mut base: Block) -> (Vec<Block>, Block) {
        let column = self.column();
        let computed = self.function(column);
        let others = self.columns("s", "s");
        let partner =
            others.iter().rev().find(|other| other.family == computed.family && !self.scope.contains(other));
        let view = Block { items: [&computed].into_iter().chain(partner).cloned().collect(), ..base.clone() };
        self.scope = partner.into_iter().cloned().collect();
        let comparison = partner.map(|partner| format!("{} = {}", computed.operand(), partner.sql));
        let condition = comparison.filter(|_| self.chance(5));
        base.filter.push(condition.unwrap_or_else(|| self.predicate(computed.clone())));
        (vec![view], Block { items: vec![computed], ..base })
    }

    /// A union of two views may give a column another type.
    fn halves(&mut self, base: Block) -> (Vec<Block>, Block) {
        let half = |condition: &str| Block {
            items: self.scope.clone(),
            filter: vec![condition.to_owned()],
            ..base.clone()
        };
        (vec![half("s.k < 2"), half("s.k >= 2")], self.usage(base))
    }

    /// One condition may seem to imply another.
    fn similar_condition(&mut self, base: Block) -> (Vec<Block>, Block) {
        let column = self.column();
        let operand = if self.chance(2) { self.function(column) } else { column };
        let [view, query] = [(); 2].map(|()| Block {
            items: self.scope.clone(),
            filter: vec![self.predicate(operand.clone())],
            ..base.clone()
        });
        (vec![view], query)
    }

    fn ordered(&mut self, block: &Block) -> Select {
        let mut select = block.select(self.dialect, &[]);
        if self.chance(3) {
            select.sql += &format!(" ORDER BY {}", self.order(&[0], &["c0".to_owned()]));
            select.order = vec![(0, block.ties(self.dialect)[0])];
        }
        select
    }
}
