//! The dialect table of MySQL 8 and later, and of MariaDB, in their default `sql_mode`.
//!
//! No text type is exact here: the default collations ignore case and accents, and most others ignore
//! trailing blanks.
//!
//! Trusted: every verdict in this dialect assumes that MySQL behaves as the table says.

use super::Operator::*;
use super::functions::{Argument::*, Arguments::*, DATE, INTEGER, Returns, Signature, TEXT};
use super::types::Storage;
use super::{AdjacentStrings, DialectTable, Escapes, LexicalRules, NullOrder, ViewBinding};
use crate::sql::syntax::Type;

/// The values of `sql_mode` that change nothing for queries.
pub(crate) const HARMLESS_SQL_MODES: &str = "allow_invalid_dates error_for_division_by_zero \
    no_auto_create_user no_auto_value_on_zero no_engine_substitution no_zero_date no_zero_in_date \
    only_full_group_by strict_all_tables strict_trans_tables traditional";

pub(super) const TABLE: DialectTable = DialectTable {
    engine: "MySQL",
    lexical_rules: LexicalRules {
        line_comments: &["-- ", "#"],
        line_ends: "\n",
        continues_comments: false,
        nests_comments: false,
        runs_comments: true,
        name_quotes: "`",
        has_names_with_digits_first: true,
        strings: &[
            ("'", Escapes::Mysql),
            ("\"", Escapes::Mysql),
            ("n'", Escapes::Mysql),
            ("_utf8'", Escapes::Mysql),
            ("_utf8mb3'", Escapes::Mysql),
            ("_utf8mb4'", Escapes::Mysql),
        ],
        doubles_quotes: true,
        has_dollar_quotes: false,
        adjacent_strings: AdjacentStrings::Always,
        substitutes_variables: false,
        operators: &[("<=>", "<=>"), ("&&", "AND"), ("!", "!")],
    },
    reserved: "accessible add all alter analyze and as asc asensitive before between bigint binary blob both \
        by call cascade case change char character check collate column condition constraint continue \
        convert create cross cube cume_dist current_date current_role current_time current_timestamp \
        current_user cursor database databases day_hour day_microsecond day_minute day_second dec decimal \
        declare default delayed delete dense_rank desc describe deterministic distinct distinctrow div \
        double drop dual each else elseif empty enclosed escaped except exists exit explain external false \
        fetch first_value float float4 float8 for force foreign from fulltext function generated get grant \
        group grouping groups having high_priority hour_microsecond hour_minute hour_second if ignore in \
        index infile inner inout insensitive insert int int1 int2 int3 int4 int8 integer intersect interval \
        into io_after_gtids io_before_gtids is iterate join json_table key keys kill lag last_value lateral \
        lead leading leave left library like limit linear lines load localtime localtimestamp lock long \
        longblob longtext loop low_priority manual match maxvalue mediumblob mediumint mediumtext middleint \
        minute_microsecond minute_second mod modifies natural no_write_to_binlog not nth_value ntile null \
        numeric of offset on optimize optimizer_costs option optionally or order out outer outfile over \
        parallel partition percent_rank precision primary procedure purge qualify range rank read read_write \
        reads real recursive references regexp release rename repeat replace require resignal restrict \
        return returning revoke right rlike row row_number rows schema schemas second_microsecond select \
        sensitive separator set sets show signal smallint spatial specific sql sql_big_result \
        sql_buffer_result sql_calc_found_rows sql_no_cache sql_small_result sqlexception sqlstate sqlwarning \
        ssl starting stored straight_join system table tablesample terminated then tinyblob tinyint tinytext \
        to trailing trigger true undo union unique unlock unsigned update usage use using utc_date utc_time \
        utc_timestamp values varbinary varchar varcharacter varying virtual when where while window with \
        write xor year_month zerofill",
    pseudo_columns: "_rowid",
    unparsed_syntax: &[
        "AS CHAR ()? CHARSET",
        "AS SIGNED|UNSIGNED INT",
        "USING _ )",
        "SOUNDS LIKE",
        "WEIGHT_STRING (",
    ],
    // `||` means `OR` or concatenation, depending on `sql_mode`, so the binder refuses it.
    precedence: &[
        &[Or, Concatenation],
        &[And],
        &[Not],
        &[Is, Equality, Order],
        &[Predicate],
        &[Sum],
        &[Product],
        &[Sign],
    ],
    // Arithmetic has 64 bits, whatever the width of a column.
    types: &[
        ("TINYINT, BOOL, BOOLEAN", Storage::Integer(Type::Integer, 8)),
        ("SMALLINT", Storage::Integer(Type::Integer, 16)),
        ("MEDIUMINT", Storage::Integer(Type::Integer, 24)),
        ("INT, INTEGER", Storage::Integer(Type::Integer, 32)),
        ("BIGINT, SIGNED, SIGNED INTEGER", Storage::Integer(Type::Long, 64)),
        ("TINYINT UNSIGNED", Storage::Integer(Type::Unsigned, 8)),
        ("SMALLINT UNSIGNED", Storage::Integer(Type::Unsigned, 16)),
        ("MEDIUMINT UNSIGNED", Storage::Integer(Type::Unsigned, 24)),
        ("INT UNSIGNED, INTEGER UNSIGNED", Storage::Integer(Type::Unsigned, 32)),
        ("BIGINT UNSIGNED, SERIAL, UNSIGNED, UNSIGNED INTEGER", Storage::Integer(Type::Unsigned, 64)),
        ("DECIMAL, NUMERIC, DEC", Storage::Decimal(Some((10, 0)))),
        ("FLOAT", Storage::Float),
        ("DOUBLE, DOUBLE PRECISION, REAL", Storage::Double),
        ("VARCHAR, NVARCHAR, CHARACTER VARYING, TEXT, MEDIUMTEXT, LONGTEXT", Storage::Text(None)),
        ("TINYTEXT", Storage::Text(Some(63))),
        ("CHAR, CHARACTER, NCHAR", Storage::Text(Some(1))),
        ("DATE", Storage::Time(Type::Date, 1000, 9999)),
        ("DATETIME", Storage::Time(Type::Timestamp, 1000, 9999)),
        ("TIMESTAMP", Storage::Time(Type::Timestamp, 1971, 2037)),
        ("VARBINARY, TINYBLOB, BLOB, MEDIUMBLOB, LONGBLOB", Storage::Bytes),
        ("JSON", Storage::Json),
        ("ENUM, SET", Storage::Enum),
    ],
    binary_collation: "",
    // The name of a character set stands for its default collation.
    collations: "ascii ascii_bin ascii_general_ci latin1 latin1_bin latin1_general_ci latin1_swedish_ci utf8 \
        utf8_bin utf8_general_ci utf8_unicode_ci utf8mb3 utf8mb3_bin utf8mb3_general_ci utf8mb3_unicode_ci \
        utf8mb4 utf8mb4_0900_ai_ci utf8mb4_0900_as_ci utf8mb4_0900_as_cs utf8mb4_0900_bin utf8mb4_bin \
        utf8mb4_general_ci utf8mb4_unicode_520_ci utf8mb4_unicode_ci",
    text_type: Type::CONNECTION,
    sorts_by_bytes: false,
    truncates_quotients: false,
    null_order: NullOrder::Smallest,
    aggregates: "stddev stddev_pop stddev_samp variance var_pop var_samp bit_and bit_or bit_xor",
    ordered_aggregates: "group_concat",
    functions: &[
        Signature("lower upper lcase ucase trim ltrim rtrim reverse quote", Exactly(&[Text]), TEXT),
        Signature("left right repeat substr", Exactly(&[Text, Integer]), TEXT),
        Signature("substr", Exactly(&[Text, Integer, Integer]), TEXT),
        Signature("lpad rpad", Exactly(&[Text, Integer, Text]), TEXT),
        Signature("replace regexp_replace", Exactly(&[Text, Text, Text]), TEXT),
        Signature("hex", Exactly(&[Any]), TEXT),
        Signature("concat concat_ws", TwoOrMore(Any), TEXT),
        Signature("format", Exactly(&[Number, Integer]), TEXT),
        Signature("date_format", Exactly(&[Time, Text]), TEXT),
        Signature(
            "ascii bit_length char_length character_length length octet_length",
            Exactly(&[Text]),
            INTEGER,
        ),
        Signature("instr locate position", Exactly(&[Text, Text]), INTEGER),
        Signature(
            "quarter month week day dayofmonth dayofweek dayofyear weekday hour minute",
            Exactly(&[Time]),
            INTEGER,
        ),
        // The function `YEAR` returns a value of the type `YEAR`, which is not a plain integer.
        Signature("year extract", Exactly(&[Time]), Returns::Rounded),
        Signature("datediff", Exactly(&[Time, Time]), INTEGER),
        Signature("date last_day", Exactly(&[Time]), DATE),
        Signature("time", Exactly(&[Time]), Returns::Other),
        Signature("date_add date_sub", Exactly(&[Time, Of(Type::INTERVAL)]), Returns::Other),
        Signature("abs", Exactly(&[Number]), Returns::Number),
        Signature("mod", Exactly(&[Number, Number]), Returns::Number),
        Signature("ceil ceiling floor round sign", Exactly(&[Number]), Returns::Rounded),
        Signature("round truncate", Exactly(&[Number, Integer]), Returns::Rounded),
        Signature(
            "acos asin atan cos degrees exp ln log log10 log2 radians sin sqrt tan",
            Exactly(&[Number]),
            Returns::Real,
        ),
        Signature("atan2 log pow power", Exactly(&[Number, Number]), Returns::Real),
        Signature("pi", Exactly(&[]), Returns::Real),
        Signature("nullif greatest least", TwoOrMore(Any), Returns::Choice),
        Signature("json_extract", Exactly(&[Any, Text]), Returns::Other),
    ],
    harmless_statements: &[
        "ANALYZE|OPTIMIZE|TRUNCATE|LOCK|UNLOCK|FLUSH ..",
        "INSERT|REPLACE|UPDATE|DELETE ..",
        "GRANT|REVOKE ..",
        "CREATE TRIGGER|PROCEDURE|EVENT|USER ..",
        "DROP TRIGGER|PROCEDURE|EVENT|USER ..",
    ],
    harmless_settings: "autocommit character_set_client character_set_results foreign_key_checks gtid_purged \
        names character_set_connection collation_connection note_verbosity sql_log_bin sql_notes time_zone \
        unique_checks character default_storage_engine",
    harmless_column_clauses: &[
        "COMMENT _",
        "ON UPDATE _ ()?",
        "VISIBLE",
        "COLUMN_FORMAT|STORAGE _",
        "SRID _",
    ],
    harmless_table_clauses: &[
        "ENGINE =? InnoDB|MyISAM|MEMORY|ARCHIVE|CSV|Aria",
        "AUTO_INCREMENT|AVG_ROW_LENGTH|CHECKSUM|COMMENT|COMPRESSION|DELAY_KEY_WRITE|ENCRYPTION =? _",
        "KEY_BLOCK_SIZE|MAX_ROWS|MIN_ROWS|PACK_KEYS|ROW_FORMAT|TABLESPACE|PAGE_CHECKSUM =? _",
        "STATS_AUTO_RECALC|STATS_PERSISTENT|STATS_SAMPLE_PAGES =? _",
        "PARTITION BY ..",
    ],
    harmless_alterations: &[
        "ALTER INDEX _ VISIBLE|INVISIBLE",
        "DISABLE|ENABLE KEYS",
        "AUTO_INCREMENT|COMMENT|ALGORITHM|LOCK =? _",
        "ALTER COLUMN? _ SET DEFAULT ..",
        "ALTER COLUMN? _ DROP DEFAULT",
    ],
    view_binding: ViewBinding::EarlyColumns,
};
