//! SQLite 3.

use super::Operator::{And, Concatenation, Equality, Is, Not, Or, Order, Predicate, Product, Sign, Sum};
use super::functions::Argument::{Any, Number, Text, Time, Whole};
use super::functions::Arguments::{Just, Several};
use super::functions::{Returns, Signature};
use super::types::Storage;
use super::{Adjacent, Escapes, FRAME_EXCLUSION, Lexis, Rules, ViewBinding};
use crate::sql::syntax::kind::Type;

const TEXT: Returns = Returns::Of(Type::Text);
const INTEGER: Returns = Returns::Of(Type::Integer);

pub(super) const RULES: Rules = Rules {
    engine: "SQLite",
    lexis: Lexis {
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
        adjacent_strings: Adjacent::Never,
        substitutes_variables: false,
        operators: &[("==", "=")],
    },
    reserved: "add all alter and as autoincrement between case cast check collate commit constraint create \
        current_date current_time current_timestamp default deferrable delete distinct drop else escape except \
        exists false foreign from group having in index insert intersect into is isnull join limit not nothing \
        notnull null on or order primary raise references returning select set table then to transaction true \
        union unique update using values when where with",
    pseudo_columns: "rowid _rowid_ oid",
    unparsed: &["NOT GLOB|MATCH", "AS SIGNED|UNSIGNED _", FRAME_EXCLUSION],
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
    // Any other name has the type of its affinity.
    types: &[
        ("BOOL, BOOLEAN", Storage::Boolean),
        ("SERIAL, SMALLSERIAL", Storage::Whole(Type::Integer, 64)),
        ("BIGINT, INT8, BIGSERIAL", Storage::Whole(Type::Long, 64)),
        ("NUMERIC, DECIMAL, DEC, NUMBER", Storage::Decimal(None)),
        ("DATE", Storage::Time(Type::Date, 1, 9999)),
        (
            "DATETIME, TIMESTAMP, TIMESTAMP WITHOUT TIME ZONE, TIMESTAMPTZ, TIMESTAMP WITH TIME ZONE",
            Storage::Time(Type::Timestamp, 1, 9999),
        ),
    ],
    binary_collation: "binary",
    collations: "nocase rtrim",
    string: Type::Text,
    sorts_by_bytes: true,
    truncates_quotients: true,
    functions: &[
        Signature("lower upper trim ltrim rtrim", Just(&[Text]), TEXT),
        Signature("trim ltrim rtrim", Just(&[Text, Text]), TEXT),
        Signature("replace", Just(&[Text, Text, Text]), TEXT),
        Signature("substr", Just(&[Time, Whole]), TEXT),
        Signature("substr", Just(&[Time, Whole, Whole]), TEXT),
        Signature("hex quote typeof", Just(&[Any]), TEXT),
        Signature("printf format", Several(Any), TEXT),
        // These came with SQLite 3.44.
        Signature("concat concat_ws", Several(Any), TEXT),
        Signature("length unicode", Just(&[Text]), INTEGER),
        Signature("instr", Just(&[Text, Text]), INTEGER),
        Signature("date time datetime", Just(&[Time]), TEXT),
        Signature("date time datetime strftime", Several(Time), TEXT),
        Signature("julianday", Just(&[Time]), Returns::Real),
        Signature("unixepoch", Just(&[Time]), INTEGER),
        Signature("abs ceil ceiling floor trunc", Just(&[Number]), Returns::Number),
        Signature("sign", Just(&[Number]), INTEGER),
        Signature(
            "round acos asin atan cos degrees exp ln log log10 log2 radians sin sqrt tan",
            Just(&[Number]),
            Returns::Real,
        ),
        Signature("round atan2 log mod pow power", Just(&[Number, Number]), Returns::Real),
        Signature("pi", Just(&[]), Returns::Real),
        Signature("nullif min max", Several(Any), Returns::Choice),
        Signature("json_extract", Just(&[Any, Text]), Returns::Other),
    ],
    statements: &[
        "ANALYZE|VACUUM|REINDEX ..",
        "INSERT|REPLACE|UPDATE|DELETE ..",
        "CREATE TEMP|TEMPORARY? TRIGGER ..",
        "DROP TRIGGER ..",
        "ATTACH ..",
    ],
    settings: "application_id auto_vacuum busy_timeout cache_size defer_foreign_keys foreign_keys journal_mode \
        encoding page_size synchronous temp_store user_version writable_schema",
    column_clauses: &["AUTOINCREMENT", "ON CONFLICT _", "ASC|DESC"],
    table_clauses: &["STRICT", "WITHOUT ROWID"],
    alterations: &[],
    views: ViewBinding::Late,
};
