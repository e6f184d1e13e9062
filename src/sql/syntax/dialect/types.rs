//! Maps the name of an SQL type to its [`Type`], and to the values that a witness may store in such a column.
//!
//! In PostgreSQL, `SMALLINT` is an integer type whose columns hold -32768 to 32767. An unlisted type is
//! opaque, and a witness stores only `NULL` in it.
//!
//! Trusted: proofs rely on which types are exact, and witnesses on a column keeping the values of its domain.

use std::ops::RangeInclusive;

use super::{Dialect, contains_word};
use crate::base::Name;
use crate::sql::syntax::types::{Collation, Origin, Scale, Type};

/// What a column of a listed type stores.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Storage {
    Boolean,
    /// Integers, with the type that they have in arithmetic and the number of bits that are stored.
    Integer(Type, u32),
    /// Decimals, with the digits and the scale that apply if none are declared. `None` allows any scale.
    Decimal(Option<(u32, u32)>),
    Float,
    Double,
    /// Text, with the maximum length that applies if none is declared. `None` allows any length.
    Text(Option<u32>),
    /// Text that is padded with blanks to a fixed width.
    Padded,
    /// Dates or timestamps, with their type and the first and last year that can be stored.
    Time(Type, i32, i32),
    Interval,
    Uuid,
    /// Strings of bytes.
    Bytes,
    /// JSON, in which equal values need not be identical.
    Json,
    Enum,
    /// Values of some other type in which equal values are identical.
    Exact,
}

/// The values that a column stores unchanged, without rounding, truncating or rejecting them.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Domain {
    /// All values of the column's type, as in SQLite.
    All,
    Integers(RangeInclusive<f64>),
    Decimals {
        digits: u32,
        scale: u32,
    },
    /// The numbers that a 32-bit float holds exactly.
    Floats,
    /// Text of at most this length.
    Text(u32),
    /// Dates or timestamps within these years.
    Years(RangeInclusive<i32>),
    /// Small numbers, written as the last digits of a UUID.
    Uuids,
    /// Single digits, written as strings.
    Digits,
    /// The labels of an enum, in their order. There is at least one.
    Labels(Vec<Name>),
    /// No value is known to fit, which leaves only `NULL`.
    Nothing,
}

/// A type name in its parts: `DECIMAL(8, 2) UNSIGNED` has the words `DECIMAL UNSIGNED` and the sizes 8 and 2.
#[derive(Hash)]
struct TypeName {
    words: String,
    /// The items in its parentheses.
    sizes: Vec<String>,
}

impl TypeName {
    fn parse(written: &str) -> TypeName {
        let written = written.strip_prefix("PG_CATALOG.").unwrap_or(written);
        if let Some((before, rest)) = written.split_once('(')
            && let Some((sizes, after)) = rest.rsplit_once(')')
        {
            let sizes = sizes.split(',').map(|size| size.trim().to_owned()).collect();
            return TypeName { words: format!("{}{after}", before.trim_end()), sizes };
        }
        TypeName { words: written.to_owned(), sizes: Vec::new() }
    }

    /// Returns the size at `index`, if there is one and it is a number.
    fn size(&self, index: usize) -> Option<u32> {
        self.sizes.get(index)?.parse().ok()
    }

    /// Returns the type that SQLite gives to an unlisted name. SQLite accepts any name as a type, and derives
    /// the column's affinity from its substrings, so `POINT` is an integer type.
    fn sqlite_affinity(&self) -> Type {
        let words = self.words.to_uppercase();
        let contains_any = |substrings: &[&str]| substrings.iter().any(|substring| words.contains(substring));
        if words.contains("INT") {
            Type::Integer
        } else if contains_any(&["CHAR", "CLOB", "TEXT"]) {
            Type::Text
        } else if words.contains("BLOB") || words.is_empty() || words == "ANY" {
            Type::ANY
        } else if contains_any(&["REAL", "FLOA", "DOUB"]) {
            Type::Real(Origin::of(self), Scale::Floating)
        } else {
            Type::Exact(Origin::of(self))
        }
    }
}

impl Dialect {
    /// Returns the type that a column or a cast names, before any collation is applied, and the domain of
    /// such a column. `written` must be in upper case, except for quoted parts. The *domain* is the set of
    /// values that the column stores unchanged, from which a witness takes its values.
    pub(crate) fn resolve_type(self, written: &str) -> (Type, Domain) {
        let name = TypeName::parse(written);
        for (names, storage) in self.table().types {
            if names.split(',').any(|listed| listed.trim() == name.words) {
                let (column_type, domain) = storage.resolve(&name, self);
                // SQLite enforces no declared size or range.
                return (column_type, if self == Dialect::Sqlite { Domain::All } else { domain });
            }
        }
        match self {
            Dialect::Sqlite => (name.sqlite_affinity(), Domain::All),
            // Nothing is known of an unlisted type, so a witness stores only `NULL` in it.
            _ => (Type::Other(Origin::of(name)), Domain::Nothing),
        }
    }

    /// Returns the type of text under the collation with this name.
    pub(crate) fn resolve_collation(self, collation: &str) -> Type {
        let table = self.table();
        if contains_word(table.binary_collation, collation) {
            return Type::Text;
        }
        // Only PostgreSQL has collations whose names differ in case alone.
        let name = if self == Dialect::Postgresql { collation.to_owned() } else { collation.to_lowercase() };
        Type::Collated(Collation {
            origin: Origin::of(name),
            is_listed: contains_word(table.collations, collation),
        })
    }
}

impl Storage {
    /// Returns the type and the domain of a column with this storage, given the sizes in `name`. The *domain*
    /// is the set of values that the column stores unchanged, from which a witness takes its own.
    fn resolve(self, name: &TypeName, dialect: Dialect) -> (Type, Domain) {
        let origin = Origin::of(name);
        match self {
            Storage::Boolean => (Type::Boolean, Domain::All),
            Storage::Integer(integer_type, bits) => {
                let count = 2f64.powi(bits as i32);
                let min = if integer_type == Type::Unsigned { 0.0 } else { -count / 2.0 };
                (integer_type, Domain::Integers(min..=min + count - 1.0))
            }
            Storage::Decimal(default) => {
                let declared = name.size(0).map(|digits| (digits, name.size(1).unwrap_or(0)));
                match declared.or(default) {
                    Some((digits, scale)) => {
                        (Type::Real(origin, Scale::Fixed), Domain::Decimals { digits, scale })
                    }
                    None => (Type::Real(origin, Scale::Floating), Domain::All),
                }
            }
            Storage::Float | Storage::Double => {
                // MySQL's `FLOAT(7, 4)` rounds as a decimal does. A witness uses at most one decimal place of
                // it.
                let domain = match name.size(0).zip(name.size(1)) {
                    Some((digits, scale)) => Domain::Decimals { digits, scale: scale.min(1) },
                    None if self == Storage::Double && name.sizes.is_empty() => Domain::All,
                    None => Domain::Floats,
                };
                (Type::Real(origin, Scale::Floating), domain)
            }
            Storage::Text(default) => {
                let max_length = name.size(0).or(default).unwrap_or(u32::MAX);
                (dialect.table().text_type, Domain::Text(max_length))
            }
            Storage::Padded => {
                let width = name.size(0).unwrap_or(1);
                (Type::Padded(width), Domain::Text(width))
            }
            Storage::Time(time_type, first_year, last_year) => {
                // MySQL prints as many fractional digits as the column declares, so `DATETIME(3)` is a
                // different type from `DATETIME`.
                let has_fractions = dialect == Dialect::Mysql && name.size(0) > Some(0);
                (if has_fractions { Type::Instant } else { time_type }, Domain::Years(first_year..=last_year))
            }
            Storage::Interval => (Type::INTERVAL, Domain::Nothing),
            Storage::Uuid => (Type::Exact(origin), Domain::Uuids),
            Storage::Bytes => (Type::Exact(origin), Domain::Digits),
            Storage::Json => (Type::JSON, Domain::Digits),
            Storage::Enum => (Type::Enum(origin), Domain::Nothing),
            Storage::Exact => (Type::Exact(origin), Domain::Nothing),
        }
    }
}
