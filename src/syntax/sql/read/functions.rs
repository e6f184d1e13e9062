//! What is known of types and functions by their names.

use itertools::Itertools;
use sqlparser::ast;

use crate::syntax::sql::{Dialect, Origin, Type};

/// The type in upper case, but for what is in quotes.
pub(super) fn spelt(written: &ast::DataType) -> String {
    let text = written.to_string();
    let part = |(place, own): (usize, &str)| if place % 2 == 0 { own.to_uppercase() } else { own.to_owned() };
    text.split('"').enumerate().map(part).join("\"")
}

/// Takes a type as it is [`spelt`].
pub(super) fn type_of(written: &str, dialect: Dialect) -> Type {
    let first = written.rsplit('.').next().unwrap_or_default().split([' ', '(']).next().unwrap_or_default();
    match first {
        _ if is_incomparable(first.trim_end_matches("[]"), dialect) => Type::INCOMPARABLE,
        _ if written.ends_with(']') || written.ends_with("ARRAY") => Type::Other(Origin::of(written)),
        "BOOL" | "BOOLEAN" => Type::Boolean,
        "INT" | "INTEGER" | "SMALLINT" | "TINYINT" | "MEDIUMINT" | "INT2" | "INT4" | "SERIAL"
        | "SMALLSERIAL" => Type::Integer,
        "BIGINT" | "INT8" | "BIGSERIAL" | "HUGEINT" => Type::Long,
        "REAL" | "FLOAT" | "FLOAT4" | "FLOAT8" | "DOUBLE" | "NUMERIC" | "DECIMAL" | "DEC" | "NUMBER" => {
            Type::Real(Origin::of(written))
        }
        "CHAR" | "CHARACTER" | "NCHAR" | "BPCHAR"
            if dialect == Dialect::Postgresql && !written.contains("VARYING") =>
        {
            Type::Padded
        }
        "TEXT" | "VARCHAR" | "CHAR" | "CHARACTER" | "NVARCHAR" | "NCHAR" | "BPCHAR" | "CLOB" | "TINYTEXT"
        | "MEDIUMTEXT" | "LONGTEXT" => Type::Text,
        "DATE" => Type::Date,
        "TIMESTAMPTZ" => Type::Instant,
        "TIMESTAMP" if written.ends_with("WITH TIME ZONE") => Type::Instant,
        "TIMESTAMP" | "DATETIME" => Type::Timestamp,
        "CITEXT" => Type::Collated,
        _ if dialect == Dialect::Sqlite
            && ["CHAR", "CLOB", "TEXT"].iter().any(|own| written.contains(own)) =>
        {
            Type::Text
        }
        _ => Type::Other(Origin::of(written)),
    }
}

fn is_incomparable(name: &str, dialect: Dialect) -> bool {
    match dialect {
        Dialect::Postgresql => {
            ["JSON", "XML", "POINT", "LINE", "LSEG", "BOX", "PATH", "POLYGON", "CIRCLE"].contains(&name)
        }
        Dialect::Spark => name.starts_with("MAP<"),
        _ => false,
    }
}

const TO_TEXT: &str = "btrim chr concat concat_ws date_format format hex initcap lcase left lower lpad ltrim md5 printf quote \
    regexp_replace repeat replace reverse right rpad rtrim split_part strftime to_char translate typeof ucase upper";

const TO_INTEGER: &str = "ascii bit_length char_length character_length day dayofmonth dayofweek dayofyear hour instr length \
    locate minute month octet_length quarter strpos unicode week weekday year";

const TO_OTHER: &str = "abs acos asin atan atan2 cbrt ceiling cos date date_add date_part date_sub date_trunc datediff datetime \
    degrees exp greatest json_extract julianday last_day least ln log log10 log2 make_date max min mod nullif pi pow power radians \
    round sign sin sqrt tan time to_date to_number trunc truncate unixepoch";

/// The type of the result, for a function in lower case that has one value a row and the same each time.
///
/// A name that is not listed may be an aggregate, or have a new value at each call.
pub(super) fn deterministic(name: &str, dialect: Dialect) -> Option<Type> {
    // Elsewhere they are aggregates, however many arguments they have.
    if ["min", "max"].contains(&name) && dialect != Dialect::Sqlite {
        return None;
    }
    let is_long = dialect == Dialect::Duckdb && !["ascii", "unicode"].contains(&name);
    let lists = [
        (TO_TEXT, Type::Text),
        (TO_INTEGER, if is_long { Type::Long } else { Type::Integer }),
        (TO_OTHER, Type::UNKNOWN),
    ];
    lists.into_iter().find(|(names, _)| names.split(' ').any(|own| own == name)).map(|(_, kind)| kind)
}
