//! The casts that give a value in a rewriting the type of the value that it replaces.
//!
//! If the query has `COUNT(*)` and the rewriting has `SUM(n)`, PostgreSQL makes the first a `BIGINT` and the
//! second a `NUMERIC`, so the rewriting needs `CAST(SUM(n) AS BIGINT)`. A cast is written only where the
//! engine could tell the difference.
//!
//! Not trusted: the printed text is read again, and its casts are proved like any others.

use super::Dialect::{self, *};
use crate::sql::syntax::{Catalog, Comparison, Expr, Function, Type};

impl Dialect {
    /// Returns the SQL expression that gives `value` the type `target`. The value must be `NULL`, an integer,
    /// a truth value or a real number. If the engine needs no cast, that is `value` itself. The printer
    /// spells out `Function::Retyped` in this way.
    pub(crate) fn convert(self, value: &Expr, target: Type, catalog: &Catalog) -> Expr {
        let cast = |name: &str, result| Expr::Apply(Function::Cast(name.into(), result), vec![value.clone()]);
        // `Long` has 64 bits, and `Wide` is the type of a sum of such integers.
        let is_narrow = !matches!(value.ty(), Type::Long | Type::Wide);
        match (value.ty(), target, self) {
            // The value is a bare `NULL`.
            (Type::UNKNOWN, _, Postgresql | Duckdb | Spark)
                if let Some(name) = self.null_type_name(target, catalog) =>
            {
                cast(name, target)
            }
            // The value was narrowed, and is widened again.
            (_, Type::Wide, _)
                if let Expr::Apply(Function::Retyped(_), operands) = value
                    && operands[0].ty() == target =>
            {
                operands[0].clone()
            }
            (Type::Unsigned, Type::Boolean | Type::Integer | Type::Long, Mysql) => cast("SIGNED", target),
            (Type::Long | Type::Unsigned, Type::Wide, Mysql) => cast("DECIMAL(65)", target),
            // These engines compute with all other integers in 64 bits, and their truth values are integers.
            (.., Sqlite | Mysql) => value.clone(),
            (_, Type::Boolean, _) => value.clone().compare(Comparison::NotEqual, Expr::integer(0)),
            // PostgreSQL casts a truth value to no integer type but `INTEGER`, so this takes two steps.
            (Type::Boolean, Type::Long | Type::Wide, _) => {
                self.convert(&cast("INTEGER", Type::Integer), target, catalog)
            }
            // A wider integer gives the same results as a narrow one, and a narrowing cast might fail.
            (Type::Integer | Type::Long | Type::Wide, Type::Tiny | Type::Small, _) => value.clone(),
            (_, Type::Tiny | Type::Small | Type::Narrow | Type::Integer, _) => cast("INTEGER", Type::Integer),
            (_, Type::Long, Postgresql | Duckdb) => cast("BIGINT", target),
            (_, Type::Long | Type::Wide, Spark) if is_narrow => cast("BIGINT", target),
            (_, Type::Wide, Postgresql) => cast("NUMERIC", target),
            (_, Type::Wide, Duckdb) => cast("HUGEINT", target),
            _ => value.clone(),
        }
    }

    /// Returns whether the conversion from `source` to `target` fails on some values.
    pub(crate) fn conversion_may_overflow(self, source: Type, target: Type) -> bool {
        matches!((source, target), (Type::Long | Type::Wide, Type::Integer | Type::Narrow))
            && !matches!(self, Sqlite | Mysql)
    }

    /// Returns whether a `NULL` of the type `target` can be written. PostgreSQL takes a bare `NULL` for text,
    /// so it needs a type name to cast to.
    pub(crate) fn can_write_null(self, target: Type, catalog: &Catalog) -> bool {
        self != Postgresql || target.is_integer() || self.null_type_name(target, catalog).is_some()
    }

    /// Returns the type name for `CAST(NULL AS …)`, without which an engine takes `NULL` for text or for an
    /// integer. There is none for the integer types, which are converted as any other integer is.
    fn null_type_name(self, target: Type, catalog: &Catalog) -> Option<&str> {
        match target {
            Type::Boolean => Some("BOOLEAN"),
            Type::Text | Type::Collated(_) => Some(if self == Spark { "STRING" } else { "TEXT" }),
            Type::Date => Some("DATE"),
            Type::Instant if self != Spark => Some("TIMESTAMPTZ"),
            _ if target.is_time() => Some("TIMESTAMP"),
            Type::Real(..) => {
                let default = if self == Postgresql { "NUMERIC" } else { "DOUBLE" };
                self.declared_type_name(target, catalog).or(Some(default))
            }
            Type::INTERVAL if self != Spark => Some("INTERVAL"),
            _ if target.is_integer() => None,
            _ => self.declared_type_name(target, catalog),
        }
    }

    /// Returns the name under which the schema first declares a column of the type `target`, provided that
    /// the schema is in this dialect and the name is simple enough to stand in a cast.
    fn declared_type_name(self, target: Type, catalog: &Catalog) -> Option<&str> {
        let mut columns = catalog.relations.values().flat_map(|relation| &relation.table.types);
        let name = &columns.find(|column| column.ty == target)?.written;
        (catalog.dialect == self && !name.contains(['\'', '<', '`'])).then_some(name)
    }
}
