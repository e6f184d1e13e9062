//! Makes up a schema for queries that come without one.
//!
//! The queries are bound again and again. Each time the binder misses a table or a column, that is added. A
//! column is text if it is compared with a string, and otherwise a decimal.
//!
//! Not trusted: the schema is shown to the user, and read as any other.

use std::sync::Arc;

use itertools::Itertools;
use sqlparser::tokenizer::{Token, TokenWithSpan};

use super::{Cursor, Missing, SqlFile, read_schema, read_statement};
use crate::base::{Map, Source};
use crate::sql::syntax::print::print_name;
use crate::sql::syntax::{Dialect, Identifier};

/// How many tables and columns are added at most.
const MAX_ADDITIONS: usize = 1_000;

/// The column that stands for all that the queries do not name, but which `*` would show.
const OTHER_COLUMNS: &str = "other_columns";

/// Returns the text of a schema that has the tables and the columns that the queries name.
pub(crate) fn infer_schema(queries: [&Arc<Source>; 2], dialect: Dialect) -> Arc<Source> {
    let files = queries.map(|source| SqlFile { source, dialect });
    let tokens =
        files.iter().flat_map(|file| file.split_statements().unwrap_or_default()).flatten().collect_vec();
    let mut tables: Map<Vec<Identifier>, Vec<Identifier>> = Map::default();
    let mut additions = 0;
    loop {
        let statements = tables.iter().map(|(table, columns)| {
            let columns = columns.iter().map(|column| {
                format!(
                    "{} {}",
                    print_name(std::slice::from_ref(column), dialect),
                    guess_type(column, &tokens, dialect)
                )
            });
            let columns = columns.chain([format!("{OTHER_COLUMNS} INTEGER")]).join(", ");
            format!("CREATE TABLE {} ({columns});\n", print_name(table, dialect))
        });
        let schema = Source::new("the inferred schema", statements.collect::<String>());
        let Ok(catalog) = read_schema(&schema, dialect) else { return schema };
        let missing = files.iter().filter_map(|&file| {
            let mut missing = None;
            drop(read_statement(file, &mut &catalog, &mut missing));
            missing
        });
        // A column with its table's name before it goes first, since it may settle one without.
        let likeliest = missing
            .min_by_key(|missing| if let Missing::Column(owners, _) = missing { owners.len() } else { 0 });
        additions += 1;
        match likeliest.filter(|_| additions <= MAX_ADDITIONS) {
            Some(Missing::Table(name)) if !tables.contains_key(&name) => _ = tables.insert(name, Vec::new()),
            Some(Missing::Column(owners, name)) => {
                let lacks = |owner: &&Vec<Identifier>| {
                    tables
                        .get(*owner)
                        .is_some_and(|columns| !columns.iter().any(|other| other.matches(&name)))
                };
                let Some(owner) = owners.iter().find(lacks) else { return schema };
                tables[owner].push(name);
            }
            _ => return schema,
        }
    }
}

/// Returns the type for a column, by what follows its name in the queries.
fn guess_type(column: &Identifier, tokens: &[TokenWithSpan], dialect: Dialect) -> &'static str {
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
            Some(Token::SingleQuotedString(text)) if crate::sql::syntax::Type::Date.is_canonical(text) => {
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
