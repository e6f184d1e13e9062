//! From a type's name to its [`Type`], and to the values that a witness may put into a column of it.

use std::ops::RangeInclusive;

use super::{Dialect, lists};
use crate::sql::syntax::kind::{Collation, Origin, Scale, Type};

/// What a column of a listed type stores.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Storage {
    Boolean,
    /// Integers of so many bits, which have this type in arithmetic.
    Whole(Type, u32),
    /// Decimals. Without sizes they have these digits and this scale, or else any scale.
    Decimal(Option<(u32, u32)>),
    Float,
    Double,
    /// Text. Without a size it may have this length, or else any.
    Text(Option<u32>),
    /// Text that is filled up with blanks.
    Padded,
    /// Dates or times of this type, within these years.
    Time(Type, i32, i32),
    Interval,
    Uuid,
    /// Strings of bytes.
    Bytes,
    /// JSON, whose equal values may differ.
    Json,
    Enum,
    /// Values of another exact type.
    Exact,
}

/// The values that a column keeps as they are inserted.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Domain {
    /// All of its type, as in SQLite.
    All,
    Integers(RangeInclusive<f64>),
    Decimals {
        digits: u32,
        scale: u32,
    },
    /// The numbers that 32 bits hold exactly.
    Floats,
    /// Text of at most this length.
    Text(u32),
    Years(RangeInclusive<i32>),
    /// Small numbers, written as the last digits of a UUID.
    Uuids,
    /// Single digits, written as strings.
    Digits,
    /// No value is known to fit, which leaves `NULL`.
    Nothing,
}

/// A type as it is written: `DECIMAL(8, 2) UNSIGNED` has the words `DECIMAL UNSIGNED` and two sizes.
#[derive(Clone, Debug, Hash)]
pub(crate) struct TypeName {
    words: String,
    /// What stands in its parentheses.
    sizes: Vec<String>,
}

impl TypeName {
    /// Takes a type in upper case, but for what is in quotes.
    pub(crate) fn new(written: &str) -> TypeName {
        let written = written.strip_prefix("PG_CATALOG.").unwrap_or(written);
        let parts = written.split_once('(').and_then(|(start, rest)| Some((start, rest.rsplit_once(')')?)));
        match parts {
            Some((start, (sizes, end))) => TypeName {
                words: format!("{}{end}", start.trim_end()),
                sizes: sizes.split(',').map(|size| size.trim().to_owned()).collect(),
            },
            None => TypeName { words: written.to_owned(), sizes: Vec::new() },
        }
    }

    fn size(&self, place: usize) -> Option<u32> {
        self.sizes.get(place)?.parse().ok()
    }
}

impl Dialect {
    /// The type of a column or a cast, before any collation, and what such a column keeps.
    pub(crate) fn type_of(self, name: &TypeName) -> (Type, Domain) {
        let is_meant = |names: &str| names.split(',').any(|listed| listed.trim() == name.words);
        let storage =
            self.rules().types.iter().find(|(names, _)| is_meant(names)).map(|(_, storage)| *storage);
        match (storage, self) {
            (Some(storage), Dialect::Sqlite) => (storage.of(name, self).0, Domain::All),
            (None, Dialect::Sqlite) => (by_affinity(name), Domain::All),
            (Some(storage), _) => storage.of(name, self),
            (None, _) => (Type::Other(Origin::of(name)), Domain::Nothing),
        }
    }

    /// The type of text under the collation with this name.
    pub(crate) fn collated(self, collation: &str) -> Type {
        let rules = self.rules();
        if lists(rules.binary_collation, collation) {
            return Type::Text;
        }
        // Only PostgreSQL has collations whose names differ in case alone.
        let name = if self == Dialect::Postgresql { collation.to_owned() } else { collation.to_lowercase() };
        Type::Collated(Collation { origin: Origin::of(name), is_listed: lists(rules.collations, collation) })
    }
}

impl Storage {
    fn of(self, name: &TypeName, dialect: Dialect) -> (Type, Domain) {
        let origin = Origin::of(name);
        let has_sizes = !name.sizes.is_empty();
        match self {
            Storage::Boolean => (Type::Boolean, Domain::All),
            Storage::Whole(kind, bits) => {
                let count = 2f64.powi(bits as i32);
                let least = if kind == Type::Unsigned { 0.0 } else { -count / 2.0 };
                (kind, Domain::Integers(least..=least + count - 1.0))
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
                let domain = match name.size(0).zip(name.size(1)) {
                    Some((digits, scale)) => Domain::Decimals { digits, scale: scale.min(1) },
                    None if self == Storage::Float || has_sizes => Domain::Floats,
                    None => Domain::All,
                };
                (Type::Real(origin, Scale::Floating), domain)
            }
            Storage::Text(default) => {
                (dialect.rules().string, Domain::Text(name.size(0).or(default).unwrap_or(u32::MAX)))
            }
            Storage::Padded => {
                let width = name.size(0).unwrap_or(1);
                (Type::Padded(width), Domain::Text(width))
            }
            // MySQL writes the fractions of a second that a column has. Its times with any are a type of their own.
            Storage::Time(_, first, last) if dialect == Dialect::Mysql && name.size(0) > Some(0) => {
                (Type::Instant, Domain::Years(first..=last))
            }
            Storage::Time(kind, first, last) => (kind, Domain::Years(first..=last)),
            Storage::Interval => (Type::INTERVAL, Domain::Nothing),
            Storage::Uuid => (Type::Exact(origin), Domain::Uuids),
            Storage::Bytes => (Type::Exact(origin), Domain::Digits),
            Storage::Json => (Type::JSON, Domain::Digits),
            Storage::Enum => (Type::Enum(origin), Domain::Nothing),
            Storage::Exact => (Type::Exact(origin), Domain::Nothing),
        }
    }
}

/// SQLite takes any name for a type, and finds a column's affinity in parts of it.
fn by_affinity(name: &TypeName) -> Type {
    let words = name.words.to_uppercase();
    let has = |parts: &[&str]| parts.iter().any(|part| words.contains(part));
    if has(&["INT"]) {
        Type::Integer
    } else if has(&["CHAR", "CLOB", "TEXT"]) {
        Type::Text
    } else if has(&["BLOB"]) || ["", "ANY"].contains(&&*words) {
        Type::ANY
    } else if has(&["REAL", "FLOA", "DOUB"]) {
        Type::Real(Origin::of(name), Scale::Floating)
    } else {
        Type::Exact(Origin::of(name))
    }
}
