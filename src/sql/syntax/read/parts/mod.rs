//! Replaces the parts that are understood of a query that is not, and leaves the rest as it is written.
//!
//! A part is written as a query of its own, and is replaced by one with the same rows, names and types. That
//! changes nothing for the text around it, whatever that means. From the largest on, the parts are:
//!
//! | Part | Of |
//! |---|---|
//! | A subquery that mentions nothing outside itself | `SELECT f(n) FROM (SELECT COUNT(*) AS n FROM t) x` |
//! | The grouping beneath unknown functions of aggregates | `SELECT a, f(SUM(b)) FROM t GROUP BY a` |
//! | `FROM` with the conditions that are understood | `SELECT f(a) FROM t WHERE b > 0 AND g(a)` |
//! | One table in `FROM` | `SELECT f(t.a) FROM t JOIN unnest(t.b) x ON TRUE` |
//!
//! Trusted: each name in the rest must mean what it did, and the rest must see nothing else of a part.

mod clauses;
mod groups;
mod rows;

use std::sync::Arc;

use itertools::Itertools;
use sqlparser::tokenizer::Token;

use self::clauses::{Select, find_sources, split_at_selects, unnamed_items};
use super::lexer::UNLISTED;
use super::{Cursor, Purpose, QueryError, QueryText, SqlFile, is_word_char, read_statement};
use crate::base::{Exhausted, Source, Span};
use crate::sql::syntax::{Catalog, Dialect, Identifier, Statement};

/// The functions that give a query no definite rows, so that no other query has the same.
const RANDOM_FUNCTIONS: &str =
    "random|rand|randn|randomblob|uuid|gen_random_uuid|nextval|clock_timestamp|sysdate";

/// The functions that read the tables which a string names.
const DYNAMIC_FUNCTIONS: &str = "query|query_table|query_to_xml|table_to_xml|dblink|identifier";

/// The start of a common table expression, up to its query.
const CTE_HEAD: &str = "_ ()? AS NOT? MATERIALIZED?";

/// Returns the text of a query that is proved to have the rows, the names and the types of a part, if it
/// finds one.
pub(crate) type ReplacePart<'r> = dyn FnMut(&Statement) -> Result<Option<String>, Exhausted> + 'r;

/// A query in which some parts are replaced.
pub(crate) struct Replacement {
    pub(crate) text: String,
    /// The numbers of the tables and views that the rest of the text may name.
    pub(crate) remaining_relations: Vec<usize>,
}

/// The replacement of the parts of one statement.
struct PartReplacer<'p, 'r> {
    file: SqlFile<'p>,
    catalog: &'p Catalog,
    /// The names of the statement's common table expressions, each with its place.
    ctes: Vec<(Identifier, Span)>,
    replace: &'p mut ReplacePart<'r>,
    /// The stretches of the text that change, none of which overlap.
    edits: Vec<(Span, String)>,
}

/// Replaces the largest parts of a query that `replace` has a text for. Returns `None` if there is none.
pub(crate) fn replace_parts(
    query: &QueryText,
    catalog: &Catalog,
    dialect: Dialect,
    replace: &mut ReplacePart,
) -> Result<Option<Replacement>, Exhausted> {
    let file = SqlFile { source: query.source, dialect };
    let Ok(statements) = query.statements(dialect) else { return Ok(None) };
    let [tokens] = &statements[..] else { return Ok(None) };
    let statement = Cursor::new(tokens);
    // MySQL runs the text of such a comment, of which an edit could leave one end.
    let has_code_in_comment = dialect == Dialect::Mysql && file.text_at(query.span).contains("/*!");
    if !statement.is_at("SELECT|WITH|(")
        || has_code_in_comment
        || statement.suffixes().any(|rest| forbids_replacement(file, rest))
    {
        return Ok(None);
    }
    let ctes = statement.suffixes().filter(|rest| cte_query(*rest).is_some());
    let ctes = ctes.filter_map(|rest| Some((rest.peek_identifier()?, rest.span())));
    let mut replacer = PartReplacer { file, catalog, ctes: ctes.collect(), replace, edits: Vec::new() };
    replacer.within_query(statement)?;
    Ok((!replacer.edits.is_empty() && !replacer.renames_column(statement)).then(|| Replacement {
        remaining_relations: replacer.remaining_relations(statement),
        text: replacer.edited_text(statement.full_span()) + ";\n",
    }))
}

/// Returns the query of the common table expression that is next, if one is.
fn cte_query(mut rest: Cursor) -> Option<Cursor> {
    rest.eat(CTE_HEAD).then(|| rest.take_group())?
}

/// Whether no part may be replaced because of the next token: the engine may read it otherwise, it is a
/// parameter that is known by its position, or it makes the query write, lock, sample or draw at random.
/// MySQL has bugs in `EXCEPT` and `ROLLUP` that depend on the constraints of their sources, and takes `FULL`
/// for an alias.
fn forbids_replacement(file: SqlFile, rest: Cursor) -> bool {
    let text = file.text_at(rest.span());
    match rest.peek() {
        Some(&UNLISTED) => text.contains(['\'', '"', '`', '\\', '$', '/', '#', '@', ';']),
        Some(Token::Placeholder(name)) => name.starts_with(['?', '@']),
        _ => {
            rest.is_at("% s")
                || file.dialect == Dialect::Mysql && rest.is_at("EXCEPT|INTERSECT|ROLLUP|FULL")
                || rest.is_at("U") && file.source.text[rest.span().range().end..].starts_with('&')
                || rest.is_at(".|AS SELECT")
                || rest.is_at("MINUS SELECT|ALL|DISTINCT|(")
                || rest.is_at(DYNAMIC_FUNCTIONS) && rest.after(1).is_at("()")
                || rest.is_at("INTO|INSERT|UPDATE|DELETE|SHARE|TABLESAMPLE|SAMPLE|PIVOT|UNPIVOT")
                    && !rest.after(1).is_at("FROM|,")
                || rest.is_at(RANDOM_FUNCTIONS) && rest.after(1).is_at("()")
        }
    }
}

impl PartReplacer<'_, '_> {
    /// Replaces the parts of a query that is not replaced as a whole.
    fn within_query(&mut self, query: Cursor) -> Result<(), Exhausted> {
        let pieces = split_at_selects(query);
        let is_single = !query.contains("UNION|INTERSECT|EXCEPT");
        for piece in pieces {
            if let Some(select) = Select::read(piece, self.file.dialect)
                && !(is_single && self.replace_groups(&select)?)
                && !self.replace_rows(&select)?
            {
                self.replace_tables(&select)?;
            }
            self.within_parentheses(piece)?;
        }
        Ok(())
    }

    /// Replaces the subqueries among some tokens, or their parts, unless they lie in a part that is replaced.
    fn within_parentheses(&mut self, mut rest: Cursor) -> Result<(), Exhausted> {
        while !rest.is_done() {
            let is_replaced = self.is_replaced(rest.span());
            match rest.take_group() {
                None => _ = rest.skip(),
                Some(_) if is_replaced => {}
                Some(group) if group.is_at("SELECT|WITH") => {
                    match self.replacement(&self.text_of(group), group)? {
                        Some(text) => self.edits.push((group.full_span(), text)),
                        None => self.within_query(group)?,
                    }
                }
                Some(group) => self.within_parentheses(group)?,
            }
        }
        Ok(())
    }

    fn is_replaced(&self, token: Span) -> bool {
        self.edits.iter().any(|(edit, _)| edit.range().contains(&token.range().start))
    }

    fn text_of(&self, tokens: Cursor) -> String {
        if tokens.is_done() { String::new() } else { self.file.text_at(tokens.full_span()).to_owned() }
    }

    /// Reads a query that is put together from the statement's text.
    fn read(&self, text: &str) -> Result<Statement, QueryError> {
        let source = &Source::new("part", text);
        read_statement(
            &QueryText::whole(source),
            self.file.dialect,
            &mut &*self.catalog,
            Purpose::Part,
            &mut None,
        )
    }

    /// Whether a text has a word that may mean a common table expression which is declared outside `own`.
    fn may_read_cte(&self, text: &str, own: Span) -> bool {
        let source: &Arc<Source> = &Source::new("part", text);
        let Ok(statements) = SqlFile { source, ..self.file }.split_statements() else { return true };
        let words = statements
            .iter()
            .flat_map(|tokens| Cursor::new(tokens).suffixes())
            .filter_map(Cursor::peek_identifier);
        let outer = self.ctes.iter().filter(|(_, span)| !own.range().contains(&span.range().start));
        words.cartesian_product(outer).any(|(word, (cte, _))| word.matches(cte))
    }

    /// Returns the replacement of the query `part`, which is made from the tokens `origin`.
    fn replacement(&mut self, part: &str, origin: Cursor) -> Result<Option<String>, Exhausted> {
        let Ok(statement) = self.read(part) else { return Ok(None) };
        // A single column without a name may be a value in a condition. If not, `renames_column` sees it.
        let has_names = statement.names.len() == 1 || statement.names.iter().all(Option::is_some);
        if !has_names
            || statement.query.named_relations().next().is_none()
            || self.may_read_cte(part, origin.full_span())
        {
            return Ok(None);
        }
        let replacement =
            (self.replace)(&statement)?.filter(|text| !self.may_read_cte(text, Span::default()));
        Ok(replacement.map(|text| text.trim_end().trim_end_matches(';').to_owned()))
    }

    /// Whether an edit touches a column of a derived table that has no alias. An engine makes up a name from
    /// the text of such a column, and the query around may use that name.
    fn renames_column(&self, statement: Cursor) -> bool {
        let mut starts = Vec::new();
        find_sources(statement, false, &mut starts);
        for query in statement.suffixes().filter_map(cte_query) {
            find_sources(query, true, &mut starts);
        }
        let queries = starts.into_iter().filter(|rest| rest.is_at("SELECT|WITH"));
        let items = queries.flat_map(split_at_selects).flat_map(unnamed_items).map(Cursor::full_span);
        items
            .cartesian_product(&self.edits)
            .any(|(item, (edit, _))| item.start < edit.end && edit.start < item.end)
    }

    /// Returns the text with its edits, and with a blank wherever two words would run together.
    fn edited_text(&self, whole: Span) -> String {
        let mut text = String::new();
        let mut append = |piece: &str| {
            let is_in_word = |character: char| is_word_char(character) || "'\"`".contains(character);
            if text.ends_with(is_in_word) && piece.starts_with(is_in_word) {
                text.push(' ');
            }
            text += piece;
        };
        let mut copied = whole.range().start;
        for (span, replacement) in self.edits.iter().sorted_by_key(|(span, _)| span.start) {
            append(&self.file.source.text[copied..span.range().start]);
            append(replacement);
            copied = span.range().end;
        }
        append(&self.file.source.text[copied..whole.range().end]);
        text
    }

    /// Returns the relations whose names stand outside the replaced parts, where a source could.
    fn remaining_relations(&self, statement: Cursor) -> Vec<usize> {
        let mut starts = Vec::new();
        find_sources(statement, false, &mut starts);
        starts.retain(|rest| !self.is_replaced(rest.span()));
        let names = starts.into_iter().filter_map(|mut rest| rest.take_name());
        let declared =
            || self.catalog.relations.values().map(|relation| (&relation.name[..], relation.number));
        let left_out =
            self.catalog.skipped_views.iter().map(|(name, _)| name).chain(&self.catalog.skipped_tables);
        let left_out = || left_out.clone().map(|name| (&name[..], usize::MAX));
        names.flat_map(|name| Identifier::look_up_qualified(&name, declared().chain(left_out()))).collect()
    }
}
