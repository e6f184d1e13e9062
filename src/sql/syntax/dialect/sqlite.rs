//! The dialect table of SQLite 3.
//!
//! Trusted: every verdict in this dialect assumes that SQLite behaves as the table says.

use super::Operator::*;
use super::functions::{Argument::*, Arguments::*, INTEGER, Returns, Signature, TEXT};
use super::types::Storage;
use super::{AdjacentStrings, DialectTable, Escapes, FRAME_EXCLUSION, LexicalRules, NullOrder, ViewBinding};
use crate::sql::syntax::Type;

pub(super) const TABLE: DialectTable = DialectTable {
    engine: "SQLite",
    lexical_rules: LexicalRules {
        line_comments: &["--"],
        line_ends: "\n",
        continues_comments: false,
        nests_comments: false,
        runs_comments: false,
        name_quotes: "\"`[",
        has_names_with_digits_first: false,
        strings: &[("'", Escapes::None)],
        doubles_quotes: true,
        has_dollar_quotes: false,
        adjacent_strings: AdjacentStrings::Never,
        substitutes_variables: false,
        operators: &[("==", "=")],
    },
    reserved: "add all alter and as autoincrement between case cast check collate commit constraint create \
        current_date current_time current_timestamp default deferrable delete distinct drop else escape \
        except exists false foreign from group having in index insert intersect into is isnull join limit \
        not nothing notnull null on or order primary raise references returning select set table then to \
        transaction true union unique update using values when where with",
    pseudo_columns: "rowid _rowid_ oid",
    unparsed_syntax: &["NOT GLOB|MATCH", "AS SIGNED|UNSIGNED _", FRAME_EXCLUSION],
    precedence: &[
        &[Or],
        &[And],
        &[Not],
        &[Is, Equality, Predicate],
        &[Order],
        &[Sum],
        &[Product],
        &[Concatenation],
        &[Sign],
    ],
    // A type name that is not listed here gets the type of its affinity.
    types: &[
        ("BOOL, BOOLEAN", Storage::Boolean),
        ("SERIAL, SMALLSERIAL", Storage::Integer(Type::Integer, 64)),
        ("BIGINT, INT8, BIGSERIAL", Storage::Integer(Type::Long, 64)),
        ("NUMERIC, DECIMAL, DEC, NUMBER", Storage::Decimal(None)),
        ("DATE", Storage::Time(Type::Date, 1, 9999)),
        (
            "DATETIME, TIMESTAMP, TIMESTAMP WITHOUT TIME ZONE, TIMESTAMPTZ, TIMESTAMP WITH TIME ZONE",
            Storage::Time(Type::Timestamp, 1, 9999),
        ),
    ],
    binary_collation: "binary",
    collations: "nocase rtrim",
    text_type: Type::Text,
    sorts_by_bytes: true,
    truncates_quotients: true,
    null_order: NullOrder::Smallest,
    aggregates: "total",
    ordered_aggregates: "group_concat json_group_array",
    functions: &[
        Signature("lower upper trim ltrim rtrim", Exactly(&[Text]), TEXT),
        Signature("trim ltrim rtrim", Exactly(&[Text, Text]), TEXT),
        Signature("replace", Exactly(&[Text, Text, Text]), TEXT),
        Signature("substr", Exactly(&[Time, Integer]), TEXT),
        Signature("substr", Exactly(&[Time, Integer, Integer]), TEXT),
        Signature("hex quote typeof", Exactly(&[Any]), TEXT),
        Signature("printf format", TwoOrMore(Any), TEXT),
        // These two functions need SQLite 3.44.
        Signature("concat concat_ws", TwoOrMore(Any), TEXT),
        Signature("length unicode", Exactly(&[Text]), INTEGER),
        Signature("instr", Exactly(&[Text, Text]), INTEGER),
        Signature("date time datetime", Exactly(&[Time]), TEXT),
        Signature("date time datetime strftime", TwoOrMore(Time), TEXT),
        Signature("julianday", Exactly(&[Time]), Returns::Real),
        Signature("unixepoch", Exactly(&[Time]), INTEGER),
        Signature("abs ceil ceiling floor trunc", Exactly(&[Number]), Returns::Number),
        Signature("sign", Exactly(&[Number]), INTEGER),
        Signature(
            "round acos asin atan cos degrees exp ln log log10 log2 radians sin sqrt tan",
            Exactly(&[Number]),
            Returns::Real,
        ),
        Signature("round atan2 log mod pow power", Exactly(&[Number, Number]), Returns::Real),
        Signature("pi", Exactly(&[]), Returns::Real),
        Signature("nullif min max", TwoOrMore(Any), Returns::Choice),
        Signature("json_extract", Exactly(&[Any, Text]), Returns::Other),
    ],
    harmless_statements: &[
        "ANALYZE|VACUUM|REINDEX ..",
        "INSERT|REPLACE|UPDATE|DELETE ..",
        "CREATE TEMP|TEMPORARY? TRIGGER ..",
        "DROP TRIGGER ..",
        "ATTACH ..",
    ],
    harmless_settings: "application_id auto_vacuum busy_timeout cache_size defer_foreign_keys foreign_keys \
        journal_mode encoding page_size synchronous temp_store user_version writable_schema",
    harmless_column_clauses: &["AUTOINCREMENT", "ON CONFLICT _", "ASC|DESC"],
    harmless_table_clauses: &["STRICT", "WITHOUT ROWID"],
    harmless_alterations: &[],
    view_binding: ViewBinding::Late,
};
