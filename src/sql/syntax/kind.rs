//! Types, told apart as finely as any engine does: a function may see the difference between equal values.
//!
//! A type is *exact* if its equal values are identical. Under a collation that ignores case, `'a'` equals `'A'`,
//! so that type is not. One value may stand in for an equal one only if their type is exact.

use std::hash::{BuildHasher, Hash};

use itertools::Itertools;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Type {
    Boolean,
    /// An integer whose arithmetic overflows at 8 bits.
    Tiny,
    /// An integer whose arithmetic overflows at 16 bits.
    Small,
    /// Arithmetic on one of those and a literal, which overflows at 32 bits or fewer as the engine has it.
    Narrow,
    Integer,
    Long,
    /// An integer whose arithmetic fails below zero, as in MySQL.
    Unsigned,
    /// A sum of long integers, which PostgreSQL makes a decimal.
    Wide,
    /// A floating-point number or a decimal.
    Real(Origin, Scale),
    /// Text whose equal values have the same bytes.
    Text,
    /// PostgreSQL's `CHAR` of this width, whose blanks at the end only some functions see.
    Padded(u32),
    Date,
    Timestamp,
    /// A timestamp with a time zone, or in MySQL with fractions of a second.
    Instant,
    /// Any other exact type, such as `UUID`, or a number whose type differs between engines.
    Exact(Origin),
    /// Text under a collation, such as `NOCASE`.
    Collated(Collation),
    /// MySQL's `ENUM` or `SET`, which sorts by its declaration until a union or a choice makes it text.
    Enum(Origin),
    /// A type of which nothing is known.
    Other(Origin),
}

/// Whether equal numbers are written alike. `5.0` and `5.00` are not, nor are `0.0` and `-0.0`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Scale {
    Fixed,
    Floating,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Collation {
    pub(crate) origin: Origin,
    /// Whether the dialect's table lists it, so that [`are_apart`] and [`usual_order`] hold of it.
    pub(crate) is_listed: bool,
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
    /// The type of a decimal constant, and what numbers of different types are compared as.
    pub(crate) const REAL: Type = Type::Real(Origin(0), Scale::Floating);

    /// The type of `NULL`, and of hidden columns.
    pub(crate) const UNKNOWN: Type = Type::Exact(Origin(0));

    /// The type of DuckDB's `date_trunc`, which is a date or a timestamp depending on the version.
    pub(crate) const TRUNCATED: Type = Type::Exact(Origin(1));

    /// The type of a parameter such as `$1`, which the engine chooses to suit its place.
    pub(crate) const PARAMETER: Type = Type::Exact(Origin(2));

    /// A length of time. `'1 day'` equals `'24 hours'`.
    pub(crate) const INTERVAL: Type = Type::Other(Origin(1));

    /// A column of SQLite without affinity, which may hold both `1` and `1.0`.
    pub(crate) const ANY: Type = Type::Other(Origin(2));

    /// JSON that can be compared. `[1.0]` equals `[1.00]`.
    pub(crate) const JSON: Type = Type::Other(Origin(4));

    /// A composite type, on which `IS NOT NULL` is not the negation of `IS NULL`.
    pub(crate) const ROW: Type = Type::Other(Origin(3));

    /// The type of a string in MySQL, which has the collation of the connection until it meets a column.
    pub(crate) const CONNECTION: Type = Type::Collated(Collation { origin: Origin(0), is_listed: true });

    pub(crate) fn is_whole(self) -> bool {
        self.family() == Type::Integer
    }

    pub(crate) fn is_real(self) -> bool {
        matches!(self, Type::Real(..))
    }

    pub(crate) fn is_numeric(self) -> bool {
        self.is_whole() || self.is_real()
    }

    pub(crate) fn is_text(self) -> bool {
        matches!(self, Type::Text | Type::Padded(_) | Type::Collated(_))
    }

    pub(crate) fn is_time(self) -> bool {
        matches!(self, Type::Date | Type::Timestamp | Type::Instant) || self == Type::TRUNCATED
    }

    pub(crate) fn is_exact(self) -> bool {
        !matches!(self, Type::Collated(_) | Type::Enum(_) | Type::Other(_))
    }

    /// Whether it is a type that may have no equality, as PostgreSQL's `json` has none.
    pub(crate) fn is_unlisted(self) -> bool {
        matches!(self, Type::Other(_)) && ![Type::ANY, Type::INTERVAL, Type::JSON].contains(&self)
    }

    /// One type for all that compare alike.
    pub(crate) fn family(self) -> Type {
        match self {
            Type::Boolean
            | Type::Tiny
            | Type::Small
            | Type::Narrow
            | Type::Long
            | Type::Unsigned
            | Type::Wide => Type::Integer,
            Type::Real(..) => Type::REAL,
            Type::Instant => Type::Timestamp,
            _ => self,
        }
    }

    /// One type for all that functions treat alike, as long as no integer overflows.
    pub(crate) fn class(self) -> Type {
        if self == Type::Long { Type::Integer } else { self }
    }

    /// Whether values of the two are equal exactly if they are the same.
    pub(crate) fn is_like(self, other: Type) -> bool {
        self.family() == other.family() && self.is_exact()
    }

    /// Whether the text is the one way to write its value of this type.
    pub(crate) fn is_canonical(self, text: &str) -> bool {
        let form = || text.chars().map(|letter| if letter.is_ascii_digit() { '0' } else { letter });
        match self.family() {
            Type::Date | Type::Timestamp if form().eq("0000-00-00".chars()) => true,
            Type::Timestamp => {
                form().eq("0000-00-00 00:00:00".chars())
                    && !text.ends_with(" 00:00:00")
                    && text[11..] < *"24"
                    && text[17..] < *"60"
            }
            Type::Padded(_) => !text.ends_with(' '),
            family => family.is_text(),
        }
    }

    /// The type, or if it is known only by its origin, one that also depends on this.
    pub(crate) fn derived(self, source: impl Hash) -> Type {
        match self {
            Type::Exact(origin) => Type::Exact(Origin::of((origin, source))),
            Type::Other(origin) => Type::Other(Origin::of((origin, source))),
            _ => self,
        }
    }

    /// The type of text that is made from values of these types. Engines differ on which collation it
    /// inherits, so it gets one of its own if there is any to inherit.
    pub(crate) fn text_from(self, sources: &[Type], origin: impl FnOnce() -> Origin) -> Type {
        let mut inexact = sources.iter().filter(|kind| !kind.is_exact() && **kind != self).peekable();
        if inexact.peek().is_none() {
            return self;
        }
        let is_listed = inexact.all(|kind| matches!(kind, Type::Collated(collation) if collation.is_listed));
        Type::Collated(Collation { origin: origin(), is_listed })
    }

    /// The type of a column that has values of all these. The origin is asked for if no one of them will do.
    pub(crate) fn of_all(kinds: &[Type], origin: impl FnOnce() -> Origin) -> Type {
        let all = |test: fn(Type) -> bool| kinds.iter().copied().all(test);
        let widest_first = [Type::Wide, Type::Unsigned, Type::Long, Type::Integer, Type::Narrow, Type::Small];
        match kinds {
            [] => Type::UNKNOWN,
            [Type::Enum(_), _, ..] => Type::Other(origin()),
            [first, ..] if kinds.iter().all_equal() => *first,
            _ if all(Type::is_whole) => {
                widest_first.into_iter().find(|kind| kinds.contains(kind)).unwrap_or(Type::Integer)
            }
            _ if all(|kind| kind.is_numeric() || matches!(kind, Type::Exact(_)))
                && kinds.iter().any(|kind| kind.is_real()) =>
            {
                Type::Real(origin(), Scale::Floating)
            }
            _ if all(|kind| matches!(kind, Type::Text | Type::Collated(_))) => {
                Type::Text.text_from(kinds, origin)
            }
            _ if all(|kind| kind.is_exact() && !matches!(kind, Type::Padded(_) | Type::Real(..))) => {
                Type::Exact(origin())
            }
            _ => Type::Other(origin()),
        }
    }
}

/// The text in lower case, if it has only characters that every listed collation tells apart.
pub(crate) fn folded(text: &str) -> Option<String> {
    let is_plain = text.chars().all(|letter| letter.is_ascii_alphanumeric() || "_-.@ ".contains(letter));
    (is_plain && !text.ends_with(' ')).then(|| text.to_ascii_lowercase())
}

/// Whether two strings differ under every listed collation.
pub(crate) fn are_apart(one: &str, other: &str) -> bool {
    folded(one).zip(folded(other)).is_some_and(|(one, other)| one != other)
}

/// The order of two strings, if it is the same under every listed collation. `'B'` and `'a'` have none.
pub(crate) fn usual_order(one: &str, other: &str) -> Option<std::cmp::Ordering> {
    let common = one.bytes().zip(other.bytes()).take_while(|(one, other)| one == other).count();
    let first_difference = [one, other].into_iter().filter_map(|text| text.as_bytes().get(common));
    let alphabets = [u8::is_ascii_digit, u8::is_ascii_lowercase, u8::is_ascii_uppercase];
    let is_decided = alphabets.into_iter().any(|has| first_difference.clone().all(has));
    (one == other || is_decided && one.is_ascii() && other.is_ascii()).then(|| one.cmp(other))
}
