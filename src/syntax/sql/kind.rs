//! Types, told apart as finely as any engine does: a function may see the difference between equal values.

use std::hash::{BuildHasher, Hash};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Type {
    Boolean,
    Integer,
    Long,
    /// A sum of long integers, which PostgreSQL makes a decimal.
    Wide,
    /// Also a decimal.
    Real(Origin),
    Text,
    /// PostgreSQL's `CHAR`, whose blanks at the end only some functions see.
    Padded,
    Date,
    Timestamp,
    /// A timestamp with a time zone.
    Instant,
    /// Any other type, or one that is not known. Its equal values are interchangeable.
    Other(Origin),
    /// Text whose equal values may differ, as under `NOCASE`.
    Collated,
}

/// Stands for a type as it was declared, or for the function and the types that it results from.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Origin(u64);

impl Origin {
    pub(crate) fn of(source: impl Hash) -> Origin {
        Origin(std::hash::BuildHasherDefault::<std::hash::DefaultHasher>::default().hash_one(source))
    }
}

impl Type {
    /// That of a decimal constant, and what numbers of different types are compared as.
    pub(crate) const REAL: Type = Type::Real(Origin(0));

    /// That of `NULL`.
    pub(crate) const UNKNOWN: Type = Type::Other(Origin(0));

    /// One that the engine cannot compare or group by, such as PostgreSQL's `json`.
    pub(crate) const INCOMPARABLE: Type = Type::Other(Origin(1));

    pub(crate) fn is_whole(self) -> bool {
        self.family() == Type::Integer
    }

    pub(crate) fn is_numeric(self) -> bool {
        self.is_whole() || self.family() == Type::REAL
    }

    /// One type for all that compare alike.
    pub(crate) fn family(self) -> Type {
        match self {
            Type::Boolean | Type::Long | Type::Wide => Type::Integer,
            Type::Real(_) => Type::REAL,
            Type::Padded => Type::Text,
            Type::Instant => Type::Timestamp,
            _ => self,
        }
    }

    /// One type for all that functions treat alike. Integers are unbounded, so their widths make no difference.
    pub(crate) fn class(self) -> Type {
        if self == Type::Long { Type::Integer } else { self }
    }

    /// Whether values of the two are equal exactly if they are the same.
    pub(crate) fn is_like(self, other: Type) -> bool {
        self.family() == other.family() && self != Type::Collated
    }

    /// Whether the text is the one way to write its value of this type, so that values compare as their texts do.
    pub(crate) fn is_canonical(self, text: &str) -> bool {
        let form = || text.chars().map(|own| if own.is_ascii_digit() { '0' } else { own });
        match self.family() {
            Type::Date | Type::Timestamp if form().eq("0000-00-00".chars()) => true,
            Type::Timestamp => {
                form().eq("0000-00-00 00:00:00".chars())
                    && !text.ends_with(" 00:00:00")
                    && text[11..] < *"24"
                    && text[17..] < *"60"
            }
            family => family == Type::Text,
        }
    }

    /// The type of a column that has values of all these. The origin is asked for if no one of them will do.
    pub(crate) fn of_all(kinds: &[Type], origin: impl FnOnce() -> Origin) -> Type {
        let all = |test: &dyn Fn(Type) -> bool| kinds.iter().copied().all(test);
        match kinds {
            [] => Type::UNKNOWN,
            [first, ..] if all(&|own| own == *first) => *first,
            _ if kinds.contains(&Type::Collated) => Type::Collated,
            _ if all(&Type::is_whole) && kinds.contains(&Type::Wide) => Type::Wide,
            _ if all(&Type::is_whole) && kinds.contains(&Type::Long) => Type::Long,
            _ if all(&Type::is_whole) => Type::Integer,
            _ if all(&Type::is_numeric) => Type::Real(origin()),
            _ if all(&|own| own.family() == Type::Text) => Type::Padded,
            _ => Type::Other(origin()),
        }
    }
}
