//! Replaces the `FROM` of a `SELECT`, or one table in it, by a subquery with the columns that the rest names.
//!
//! Trusted: the rest must see those columns and nothing else of the sources, such as a whole row.

use itertools::Itertools;
use sqlparser::tokenizer::Token;

use super::PartReplacer;
use super::clauses::Select;
use crate::base::{Exhausted, Map, Span};
use crate::sql::syntax::read::{Cursor, QueryError};
use crate::sql::syntax::{ConstraintRule, Dialect, Identifier, Query};

/// The alias of the subquery that replaces a join.
const JOIN_ALIAS: &str = "joined";

/// The words by which a query sees more of a table than its declared columns.
const SYSTEM_NAMES: &str = "rowid|oid|_rowid_|_rowid|ctid|xmin|xmax|cmin|cmax|tableoid|_metadata|\
    input_file_name|COLUMNS|NATURAL|MATCH|DEFAULT";

/// The columns of some sources that other tokens name.
#[derive(Default)]
struct NamedColumns {
    /// By its name in lower case, the first reference to each column, and the query for just that column.
    columns: Map<String, (String, Query)>,
    /// The qualifiers of the references.
    qualifiers: Vec<Span>,
    has_star: bool,
}

impl PartReplacer<'_, '_> {
    /// Replaces all of `FROM`, together with the conditions of `WHERE` that are understood.
    pub(super) fn replace_rows(&mut self, select: &Select) -> Result<bool, Exhausted> {
        let from = self.text_of(select.from);
        if self.read(&format!("SELECT 1 FROM {from}")).is_err() {
            return Ok(false);
        }
        let conjuncts = select.conjuncts();
        let is_understood = |conjunct: &Cursor| {
            let text = self.text_of(*conjunct);
            self.read(&format!("SELECT 1 FROM {from} WHERE {text}")).is_ok()
                && !self.may_read_cte(&text, Span::default())
        };
        let (moved, kept): (Vec<Cursor>, Vec<Cursor>) = conjuncts.iter().copied().partition(is_understood);
        let rest = [&[select.items, select.rest][..], &kept].concat();
        let table = select
            .named_sources()
            .into_iter()
            .find(|source| source.all.tokens.len() == select.from.tokens.len());
        let Some(named) = self.named_columns(select, select.from, &rest) else { return Ok(false) };
        // The columns of a join get a new qualifier, which is safe only where no subquery has aliases too.
        let needs_old_aliases = |rest: Cursor| rest.is_at("SELECT|FROM") || rest.is_at(JOIN_ALIAS);
        if table.is_none()
            && (named.has_star || rest.iter().flat_map(|tokens| tokens.suffixes()).any(needs_old_aliases))
        {
            return Ok(false);
        }
        let filter = moved.iter().map(|conjunct| self.text_of(*conjunct)).join(" AND ");
        let filter = if moved.is_empty() { filter } else { format!(" WHERE {filter}") };
        let part = format!("SELECT {} FROM {from}{filter}", named.select_list());
        let Some(replacement) = self.replacement(&part, select.from)? else { return Ok(false) };

        let alias = table.as_ref().map_or(JOIN_ALIAS.to_owned(), |table| self.text_of(table.alias));
        self.edits.push((select.from.full_span(), format!("({replacement}) {alias}")));
        self.edits.extend(
            named.qualifiers.into_iter().filter(|_| table.is_none()).map(|span| (span, alias.clone())),
        );
        self.edits
            .extend(spans_to_delete(select, &conjuncts, &kept).into_iter().map(|span| (span, String::new())));
        Ok(true)
    }

    /// Replaces each table of `FROM` by itself, under its own name or alias.
    pub(super) fn replace_tables(&mut self, select: &Select) -> Result<(), Exhausted> {
        for source in select.named_sources() {
            let after = select.all.suffixes().find(|rest| rest.span().start >= source.all.full_span().end);
            let before = select.all.suffixes().find(|rest| rest.span() == source.all.span());
            let rest = before.map(|start| select.all.until(start)).into_iter().chain(after).collect_vec();
            let Some(named) = self.named_columns(select, source.all, &rest) else { continue };
            let part = format!("SELECT {} FROM {}", named.select_list(), self.text_of(source.all));
            if let Some(replacement) = self.replacement(&part, source.all)? {
                self.edits.push((
                    source.all.full_span(),
                    format!("({replacement}) {}", self.text_of(source.alias)),
                ));
            }
        }
        Ok(())
    }

    /// Finds each name in `rest` that may be a column of the sources `from`. Returns `None` if `rest` may see
    /// anything else of them.
    fn named_columns(&self, select: &Select, from: Cursor, rest: &[Cursor]) -> Option<NamedColumns> {
        let from_text = self.text_of(from);
        let aliases = select
            .named_sources()
            .into_iter()
            .filter(|source| from.full_span().range().contains(&source.all.span().range().start));
        let mut aliases = aliases.filter_map(|source| source.alias.peek_identifier()).collect_vec();
        // An alias of a subquery follows its parenthesis, or `AS`.
        let before_alias = |rest: &Cursor| rest.is_at(")|AS");
        aliases.extend(
            from.suffixes().filter(before_alias).filter_map(|rest| self.name_at(rest.after(1))?.pop()),
        );
        let all_names = self.read(&format!("SELECT * FROM {from_text}")).ok()?.names;
        let mut named = NamedColumns::default();
        for tokens in rest {
            for (index, start) in tokens.suffixes().enumerate() {
                let previous = index.checked_sub(1).map(|index| tokens.after(index));
                named.has_star |= start.is_at("*") && is_star(*tokens, index);
                // In `a[:day]` and `{'a':day}`, what looks like a parameter is a column.
                let has_colon =
                    matches!(start.peek(), Some(Token::Placeholder(name)) if name.starts_with(':'));
                let may_be_column =
                    has_colon && previous.is_some_and(|previous| !previous.is_at("=|<|>|<=|>=|<>|!=|,|("));
                if may_be_column || start.is_at(SYSTEM_NAMES) {
                    return None;
                }
                if previous.is_some_and(|previous| previous.is_at(".")) {
                    continue;
                }
                let Some(name) = self.name_at(start) else {
                    // An engine may take a keyword for the column or the table of that name.
                    let word = start.peek_identifier().filter(|word| !word.is_quoted);
                    let is_column =
                        |word: Identifier| all_names.iter().flatten().any(|column| column.matches(&word));
                    if start.is_at("_ .") || word.is_some_and(is_column) {
                        return None;
                    }
                    continue;
                };
                let written = start.until(start.after(2 * name.len() - 1));
                let is_ours = |word: &Identifier| aliases.iter().any(|alias| alias.matches(word));
                if start.after(written.tokens.len()).is_at("()") {
                    // DuckDB reads `city.upper()` as `upper(city)`.
                    if name.len() > 1 && is_ours(&name[0])
                        || self.starts_with_column(start, &name, &from_text)
                    {
                        return None;
                    }
                    continue;
                }
                let reference = self.text_of(written);
                match self.read(&format!("SELECT {reference} FROM {from_text}")) {
                    Ok(statement)
                        if statement.query.to_block().outputs[0].columns().next().is_none()
                            && statement.names[0].is_none() => {}
                    Ok(statement) if name.len() <= 2 => {
                        let key = name[name.len() - 1].text.to_lowercase();
                        let (_, column) =
                            named.columns.entry(key).or_insert((reference, statement.query.clone()));
                        (*column == statement.query).then_some(())?;
                        named.qualifiers.extend((name.len() == 2).then(|| start.span()));
                    }
                    Err(QueryError::Invalid(_))
                        if !name.iter().any(is_ours)
                            && !self.starts_with_column(start, &name, &from_text) => {}
                    _ => return None,
                }
            }
        }
        (!self.may_rely_on_key(select, &named)).then_some(named)
    }

    /// Returns the name at `start`, which may be qualified, unless it is a keyword or a string.
    fn name_at(&self, mut start: Cursor) -> Option<Vec<Identifier>> {
        let Token::Word(word) = start.peek()? else { return None };
        if word.quote_style.is_none() && self.file.dialect.reserves(&word.value) {
            return None;
        }
        start.take_name()
    }

    /// Whether a qualified name starts with a column, whose field it may then be.
    fn starts_with_column(&self, start: Cursor, name: &[Identifier], from: &str) -> bool {
        name.len() > 1
            && self.read(&format!("SELECT {} FROM {from}", self.file.text_at(start.span()))).is_ok()
    }

    /// Whether the query groups by a key of a table. It may then select the table's other columns, but not
    /// those of a subquery.
    fn may_rely_on_key(&self, select: &Select, named: &NamedColumns) -> bool {
        let is_in_key = |column: &Query| {
            column.stored_column(0).is_some_and(|(table, index)| {
                table
                    .table
                    .rules()
                    .any(|rule| matches!(rule, ConstraintRule::Unique(key) if key.contains(&index)))
            })
        };
        matches!(self.file.dialect, Dialect::Postgresql | Dialect::Mysql)
            && select.rest.contains("GROUP")
            && (named.has_star || named.columns.values().any(|(_, column)| is_in_key(column)))
    }
}

impl NamedColumns {
    fn select_list(&self) -> String {
        match self.columns.values().map(|(reference, _)| reference).join(", ") {
            _ if self.has_star => "*".to_owned(),
            list if list.is_empty() => "1 AS no_column".to_owned(),
            list => list,
        }
    }
}

/// Whether the `*` at `index` may stand for columns, rather than for a product or the rows of `COUNT`.
fn is_star(tokens: Cursor, index: usize) -> bool {
    let is_before = |distance: usize, pattern: &str| {
        index.checked_sub(distance).is_some_and(|start| tokens.after(start).is_at(pattern))
    };
    let next = tokens.after(index + 1);
    let has_left_operand = index > 0 && !is_before(1, "SELECT|DISTINCT|ALL|,|.|(");
    let has_right_operand =
        !next.is_done() && !next.is_at("FROM|,|)|EXCLUDE|EXCEPT|REPLACE|RENAME|LIKE|ILIKE|GLOB|NOT|SIMILAR");
    !(is_before(2, "COUNT (") || has_left_operand && has_right_operand)
}

/// Returns the stretches of `WHERE` that go if only the `kept` ones of its `conjuncts` stay.
fn spans_to_delete(select: &Select, conjuncts: &[Cursor], kept: &[Cursor]) -> Vec<Span> {
    let (Some(first_kept), Some(first)) = (kept.first(), conjuncts.first()) else {
        let whole = conjuncts
            .last()
            .map(|last| Span { start: select.from.full_span().end, end: last.full_span().end });
        return Vec::from_iter(whole);
    };
    let leading = Span { start: first.span().start, end: first_kept.span().start };
    let later = conjuncts.iter().tuple_windows().filter(|(_, conjunct)| {
        conjunct.span().start > first_kept.span().start
            && !kept.iter().any(|other| other.span() == conjunct.span())
    });
    let later = later
        .map(|(previous, conjunct)| Span { start: previous.full_span().end, end: conjunct.full_span().end });
    [leading].into_iter().chain(later).filter(|span| span.start < span.end).collect()
}
