//! Finds the clauses of a `SELECT` among its tokens, without parsing them.
//!
//! Trusted: a part that is cut out here must be all that the engine reads as that clause or condition.

use sqlparser::tokenizer::Token;

use crate::sql::syntax::Dialect;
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
        let is_before_source = rest.is_at("FROM|JOIN|STRAIGHT_JOIN|TABLE|ONLY|LATERAL|SUMMARIZE|DESCRIBE")
            || is_in_from && rest.is_at(",")
            || rest.is_at("IN") && !rest.after(1).is_at("()");
        match rest.take_group() {
            Some(group) => find_sources(group, expects_source, starts),
            None => _ = rest.skip(),
        }
        expects_source = is_before_source;
    }
}

/// Consumes `SELECT` and what follows it before `FROM`, and returns the latter.
fn take_items<'t>(rest: &mut Cursor<'t>) -> Option<Cursor<'t>> {
    rest.eat("SELECT").then_some(())?;
    let items = *rest;
    while !rest.is_at("FROM") && (rest.eat("IS NOT? DISTINCT FROM") || rest.skip()) {}
    Some(items.until(*rest))
}

/// Returns the items of a `SELECT` that are not seen to have an alias, or to be columns.
pub(super) fn unnamed_items(mut select: Cursor) -> Vec<Cursor> {
    let mut items = take_items(&mut select).unwrap_or_default();
    items.eat("DISTINCT|ALL");
    let has_name = |item: &Cursor| {
        let last_two = item.after(item.tokens.len().saturating_sub(2));
        item.tokens.len() <= 1
            || item.is_exactly("_ . _|*")
            || last_two.is_at("AS|) _") && !last_two.after(1).is_at("END|ISNULL|NOTNULL")
    };
    items.split_at_commas().into_iter().filter(|item| !has_name(item)).collect()
}

/// Whether the word that is next starts a clause for certain. Some engines let a column or an alias be called
/// `offset`, say.
fn starts_clause(rest: Cursor, dialect: Dialect) -> bool {
    let Some(Token::Word(word)) = rest.peek() else { return rest.is_done() };
    ["GROUP|ORDER BY", "WINDOW _ AS", "FETCH FIRST|NEXT"].into_iter().any(|start| rest.is_at(start))
        || matches!(rest.after(1).peek(), Some(Token::Number(..)))
        || rest.is_at("HAVING|LIMIT") && dialect.reserves(&word.value)
        || rest.is_at("QUALIFY") && dialect == Dialect::Duckdb
}

impl<'t> Select<'t> {
    pub(super) fn read(all: Cursor<'t>, dialect: Dialect) -> Option<Self> {
        let mut rest = all;
        let items = take_items(&mut rest)?;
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
        let is_certain =
            starts_clause(rest, dialect) && ![items, from, select.filter].into_iter().any(ends_in_name);
        // PostgreSQL takes `select` for an alias, after which no item follows.
        let has_items = !items.is_done() && !items.is_at(",");
        (is_certain && has_items && !from.is_done()).then_some(select)
    }

    /// Splits the filter at each `AND`. One that has anything of a lower precedence, or that is not known to
    /// have none, stays whole.
    pub(super) fn conjuncts(&self) -> Vec<Cursor<'t>> {
        let count = |word: &str| self.filter.suffixes().filter(|rest| rest.is_at(word)).count();
        // Some engines let a column be called `end`.
        if count("CASE") > 0 && count("CASE") != count("END") {
            return vec![self.filter];
        }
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
