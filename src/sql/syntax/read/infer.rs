//! Makes up a schema for queries that come without one.
//!
//! The queries are bound again and again. Each time the binder misses a table or a column, that is added. A
//! column is text if it is compared with a string, and otherwise a decimal.
//!
//! Not trusted: the schema is shown to the user, and read as any other.

use std::sync::Arc;

use itertools::Itertools;
use sqlparser::tokenizer::{Token, TokenWithSpan};

use super::{Cursor, Missing, Purpose, QueryText, SqlFile, read_schema, read_statement};
use crate::base::{Map, Source};
use crate::sql::syntax::print::print_name;
use crate::sql::syntax::{Dialect, Identifier, Type};

/// How many tables and columns are added at most.
const MAX_ADDITIONS: usize = 1_000;

/// The column that stands for all that the queries do not name, but which `*` would show.
const OTHER_COLUMNS: &str = "other_columns";

/// The names of the columns that have been found so far, by the name of their table.
type Tables = Map<Vec<Identifier>, Vec<Identifier>>;

/// Which columns a table is printed with.
#[derive(Clone, Copy, PartialEq)]
enum Columns {
    Named,
    /// The named ones, and [`OTHER_COLUMNS`].
    All,
}

/// Returns the text of a schema that has the tables and the columns that the queries name.
pub(crate) fn infer_schema(queries: [&Arc<Source>; 2], dialect: Dialect) -> Arc<Source> {
    let files = queries.map(|source| SqlFile { source, dialect });
    let tokens =
        files.iter().flat_map(|file| file.split_statements().unwrap_or_default()).flatten().collect_vec();
    let mut tables = Tables::default();
    for _ in 0..MAX_ADDITIONS {
        let schema = print_schema(&tables, Columns::All, &tokens, dialect);
        let Ok(catalog) = read_schema(&schema, dialect) else { break };
        let missing = files.iter().filter_map(|&file| {
            let mut missing = None;
            drop(read_statement(
                &QueryText::whole(file.source),
                dialect,
                &mut &catalog,
                Purpose::Query,
                &mut missing,
            ));
            missing
        });
        // A column with its table's name before it goes first, since it may settle one without.
        let likeliest = missing
            .min_by_key(|missing| if let Missing::Column(owners, _) = missing { owners.len() } else { 0 });
        match likeliest {
            Some(Missing::Table(name)) if !tables.contains_key(&name) => _ = tables.insert(name, Vec::new()),
            Some(Missing::Column(owners, name)) => {
                let lacks = |owner: &&Vec<Identifier>| {
                    tables
                        .get(*owner)
                        .is_some_and(|columns| !columns.iter().any(|other| other.matches(&name)))
                };
                let Some(owner) = owners.iter().find(lacks) else { break };
                tables[owner].push(name);
            }
            _ => break,
        }
    }
    let reads_all_columns = |rest: Cursor| {
        rest.is_at("NATURAL") || rest.peek() == Some(&Token::Mul) && rest.after(1).is_at("FROM|,")
    };
    let columns =
        if Cursor::new(&tokens).suffixes().any(reads_all_columns) { Columns::All } else { Columns::Named };
    print_schema(&tables, columns, &tokens, dialect)
}

fn print_schema(tables: &Tables, shown: Columns, tokens: &[TokenWithSpan], dialect: Dialect) -> Arc<Source> {
    let declare = |column: &Identifier| {
        format!(
            "{} {}",
            print_name(std::slice::from_ref(column), dialect),
            guess_type(column, tokens, dialect)
        )
    };
    let statements = tables.iter().map(|(table, columns)| {
        let others =
            (shown == Columns::All || columns.is_empty()).then(|| format!("{OTHER_COLUMNS} INTEGER"));
        let declarations = columns.iter().map(declare).chain(others).join(", ");
        format!("CREATE TABLE {} ({declarations});\n", print_name(table, dialect))
    });
    Source::new("the inferred schema", statements.collect::<String>())
}

/// Returns the type for a column, by what follows its name in the queries.
pub(super) fn guess_type(column: &Identifier, tokens: &[TokenWithSpan], dialect: Dialect) -> &'static str {
    let uses = Cursor::new(tokens)
        .suffixes()
        .filter(|rest| rest.peek_identifier().is_some_and(|name| name.matches(column)));
    for mut rest in uses.map(|rest| rest.after(1)) {
        let is_operator = matches!(
            rest.peek(),
            Some(Token::Eq | Token::Neq | Token::Lt | Token::LtEq | Token::Gt | Token::GtEq)
        );
        if rest.is_at("NOT? LIKE|ILIKE") || rest.peek() == Some(&Token::StringConcat) {
            return text_type(dialect);
        }
        if is_operator {
            rest = rest.after(1);
        } else if !rest.eat_any(&["NOT? IN (", "NOT? BETWEEN"]) {
            continue;
        }
        rest.eat("DATE");
        match rest.peek() {
            Some(Token::SingleQuotedString(text)) if Type::Date.is_canonical(text) => {
                return "DATE";
            }
            Some(Token::SingleQuotedString(_)) => return text_type(dialect),
            _ if rest.is_at("TRUE|FALSE") => return "BOOLEAN",
            _ => {}
        }
    }
    "DECIMAL(18, 3)"
}

fn text_type(dialect: Dialect) -> &'static str {
    if dialect == Dialect::Spark { "STRING" } else { "TEXT" }
}
