//! Finds the clauses of a `SELECT` among its tokens, without parsing them.
//!
//! Trusted: a part that is cut out here must be all that the engine reads as that clause or condition.

use sqlparser::tokenizer::Token;

use crate::sql::syntax::read::Cursor;

/// The words that start a clause after `WHERE`.
const LATER_CLAUSE: &str = "GROUP|HAVING|WINDOW|QUALIFY|ORDER|LIMIT|OFFSET|FETCH|FOR";

/// The words that may follow a table in `FROM`, and are no alias.
const JOIN_WORD: &str = "JOIN|INNER|LEFT|RIGHT|FULL|CROSS|ON|USING";

/// One `SELECT` with a `FROM`, up to the next set operator.
pub(super) struct Select<'t> {
    pub(super) all: Cursor<'t>,
    /// What stands between `SELECT` and `FROM`.
    pub(super) items: Cursor<'t>,
    pub(super) from: Cursor<'t>,
    /// The condition of `WHERE`, which is empty if there is none.
    pub(super) filter: Cursor<'t>,
    /// The clauses after that.
    pub(super) rest: Cursor<'t>,
}

/// A table in `FROM`, with nothing after it but an alias.
pub(super) struct NamedSource<'t> {
    pub(super) all: Cursor<'t>,
    /// The token of its alias, or else that of the last part of its name.
    pub(super) alias: Cursor<'t>,
}

/// Splits a query into the part before its first `SELECT`, and each `SELECT` with what follows it.
pub(super) fn split_at_selects(query: Cursor) -> Vec<Cursor> {
    let mut pieces = Vec::new();
    let mut start = query;
    while !start.is_done() {
        let mut end = start;
        end.skip();
        end.skip_to("SELECT|UNION|INTERSECT|EXCEPT");
        pieces.push(start.until(end));
        start = end;
    }
    pieces
}

/// Adds each place at any depth where a table may be named. `is_in_from` says whether the tokens start with a
/// source.
pub(super) fn find_sources<'t>(mut rest: Cursor<'t>, mut is_in_from: bool, starts: &mut Vec<Cursor<'t>>) {
    let mut expects_source = is_in_from;
    while !rest.is_done() {
        starts.extend(expects_source.then_some(rest));
        is_in_from = rest.is_at("FROM") || is_in_from && !rest.is_at("SELECT|WHERE|GROUP|ORDER|HAVING");
        let is_before_source = rest.is_at("FROM|JOIN|STRAIGHT_JOIN|TABLE|ONLY|LATERAL")
            || is_in_from && rest.is_at(",")
            || rest.is_at("IN") && !rest.after(1).is_at("()");
        match rest.take_group() {
            Some(group) => find_sources(group, expects_source, starts),
            None => _ = rest.skip(),
        }
        expects_source = is_before_source;
    }
}

impl<'t> Select<'t> {
    pub(super) fn read(all: Cursor<'t>) -> Option<Self> {
        let mut rest = all;
        rest.eat("SELECT").then_some(())?;
        let items = rest;
        while !rest.is_at("FROM") && (rest.eat("IS NOT? DISTINCT FROM") || rest.skip()) {}
        let items = items.until(rest);
        rest.eat("FROM").then_some(())?;
        let from = rest;
        rest.skip_to(&format!("WHERE|{LATER_CLAUSE}"));
        let from = from.until(rest);
        rest.eat("WHERE");
        let filter = rest;
        rest.skip_to(LATER_CLAUSE);
        // After a dot or `AS`, such a word is a name.
        let ends_in_name = |clause: Cursor| {
            clause.tokens.last().is_some_and(|_| clause.after(clause.tokens.len() - 1).is_at(".|AS"))
        };
        let select = Select { all, items, from, filter: filter.until(rest), rest };
        (!from.is_done() && ![items, from, select.filter].into_iter().any(ends_in_name)).then_some(select)
    }

    /// Splits the filter at each `AND`. One that has anything of a lower precedence, or that is not known to
    /// have none, stays whole.
    pub(super) fn conjuncts(&self) -> Vec<Cursor<'t>> {
        let mut conjuncts = Vec::new();
        let mut start = self.filter;
        let mut rest = start;
        let mut open_cases = 0usize;
        let mut is_in_between = false;
        while let Some(token) = rest.peek() {
            let is_outside = open_cases == 0;
            if is_outside
                && (rest.is_at("OR|XOR")
                    || matches!(token, Token::StringConcat | Token::LBracket | Token::LBrace))
            {
                return vec![self.filter];
            } else if is_outside && rest.is_at("AND") && !std::mem::take(&mut is_in_between) {
                conjuncts.push(start.until(rest));
                start = rest.after(1);
            }
            is_in_between |= is_outside && rest.is_at("BETWEEN");
            open_cases =
                (open_cases + usize::from(rest.is_at("CASE"))).saturating_sub(rest.is_at("END").into());
            rest.skip();
        }
        conjuncts.push(start);
        conjuncts.retain(|conjunct| !conjunct.is_done());
        conjuncts
    }

    /// Returns the tables of `FROM` that have nothing but an alias, outside parentheses.
    pub(super) fn named_sources(&self) -> Vec<NamedSource<'t>> {
        let mut sources = Vec::new();
        let mut start = self.from;
        loop {
            sources.extend(NamedSource::read(start));
            if !start.eat_through("JOIN|,") {
                return sources;
            }
        }
    }
}

impl<'t> NamedSource<'t> {
    fn read(start: Cursor<'t>) -> Option<Self> {
        let is_at_end = |rest: Cursor| {
            rest.is_done() || rest.is_at(",") || rest.is_at(JOIN_WORD) && !rest.is_at("USING SAMPLE")
        };
        let mut rest = start;
        rest.take_name()?;
        let mut alias = start.after(start.until(rest).tokens.len() - 1);
        if !is_at_end(rest) {
            rest.eat("AS");
            alias = rest;
            rest.take_identifier()?;
        }
        is_at_end(rest).then(|| NamedSource { all: start.until(rest), alias: alias.until(alias.after(1)) })
    }
}
