//! How a value gets the type of the one that it stands in for, as far as its engine minds.

use super::Dialect;
use super::Dialect::{Duckdb, Mysql, Postgresql, Spark, Sqlite};
use crate::sql::syntax::catalog::Catalog;
use crate::sql::syntax::expression::{Comparison, Expr};
use crate::sql::syntax::function::Function;
use crate::sql::syntax::kind::Type;

impl Dialect {
    /// What [`Function::Retyped`] stands for. Takes `NULL`, an integer, a truth value or a real number.
    pub(crate) fn converted(self, value: &Expr, kind: Type, catalog: &Catalog) -> Expr {
        let cast =
            |name: &str, kind: Type| Expr::Apply(Function::Cast(name.into(), kind), vec![value.clone()]);
        let is_narrow = !matches!(value.kind(), Type::Long | Type::Wide);
        match (value.kind(), kind, self) {
            (Type::UNKNOWN, _, Postgresql | Duckdb | Spark)
                if let Some(name) = self.name_of(kind, catalog) =>
            {
                cast(name, kind)
            }
            (Type::Unsigned, Type::Boolean | Type::Integer | Type::Long, Mysql) => cast("SIGNED", kind),
            (Type::Long | Type::Unsigned, Type::Wide, Mysql) => cast("DECIMAL(65)", kind),
            (.., Sqlite | Mysql) => value.clone(),
            (_, Type::Boolean, _) => value.clone().compare(Comparison::NotEqual, Expr::integer(0)),
            (Type::Boolean, Type::Long | Type::Wide, _) => {
                self.converted(&cast("INTEGER", Type::Integer), kind, catalog)
            }
            // A wider integer gives the same results as a narrow one, and a cast to the narrow one might fail.
            (Type::Integer | Type::Long | Type::Wide, Type::Tiny | Type::Small, _) => value.clone(),
            (_, Type::Tiny | Type::Small | Type::Narrow | Type::Integer, _) => cast("INTEGER", Type::Integer),
            (_, Type::Long, Postgresql | Duckdb) => cast("BIGINT", kind),
            (_, Type::Long | Type::Wide, Spark) if is_narrow => cast("BIGINT", kind),
            (_, Type::Wide, Postgresql) => cast("NUMERIC", kind),
            (_, Type::Wide, Duckdb) => cast("HUGEINT", kind),
            _ => value.clone(),
        }
    }

    /// Whether the conversion fails on some values.
    pub(crate) fn narrows(self, from: Type, to: Type) -> bool {
        matches!((from, to), (Type::Long | Type::Wide, Type::Integer | Type::Narrow))
            && !matches!(self, Sqlite | Mysql)
    }

    /// Whether a `NULL` can be written so that it passes for a value of this type. PostgreSQL takes a bare one
    /// for text.
    pub(crate) fn has_null_of(self, kind: Type, catalog: &Catalog) -> bool {
        self != Postgresql || kind.is_whole() || self.name_of(kind, catalog).is_some()
    }

    /// The type to cast a `NULL` to, which an engine would otherwise take for text or an integer.
    fn name_of(self, kind: Type, catalog: &Catalog) -> Option<&str> {
        let declared = || {
            let mut types = catalog.relations.values().flat_map(|relation| &relation.table.types);
            let declared =
                types.find(|declared| declared.kind == kind).filter(|_| catalog.dialect == self)?;
            Some(&*declared.written).filter(|name| !name.contains(['\'', '<', '`']))
        };
        match kind {
            Type::Boolean => Some("BOOLEAN"),
            Type::Text | Type::Collated(_) if self == Spark => Some("STRING"),
            Type::Text | Type::Collated(_) => Some("TEXT"),
            Type::Date => Some("DATE"),
            Type::Instant if self != Spark => Some("TIMESTAMPTZ"),
            _ if kind.is_time() => Some("TIMESTAMP"),
            Type::Real(..) => declared().or(Some(if self == Postgresql { "NUMERIC" } else { "DOUBLE" })),
            Type::INTERVAL if self != Spark => Some("INTERVAL"),
            _ if kind.is_whole() => None,
            _ => declared(),
        }
    }
}
