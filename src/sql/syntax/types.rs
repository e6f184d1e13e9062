//! The types of SQL values, told apart as finely as any engine does, since a function may see the difference
//! between equal values: `1 / 2` need not equal `1.0 / 2`.
//!
//! A type is *exact* if its equal values are identical. Under a collation that ignores case, `'a'` equals
//! `'A'`, so that type is not exact. One value may replace an equal one only if their type is exact.
//!
//! A collation is *listed* if the dialect's table has it. The functions at the end of this file say what
//! holds under every listed collation.
//!
//! Trusted: the types decide where the encoding and the evaluator may take equal values to be identical.

use std::cmp::Ordering;
use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher, Hash};

use itertools::Itertools;

use self::Type::*;

/// The type of a column or an expression.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Type {
    Boolean,
    /// An integer whose arithmetic overflows at 8 bits.
    Tiny,
    /// An integer whose arithmetic overflows at 16 bits.
    Small,
    /// The result of arithmetic on a tiny or small integer and a literal. It overflows at 32 bits or fewer,
    /// depending on the engine.
    Narrow,
    /// An integer of 32 bits.
    Integer,
    /// An integer of 64 bits.
    Long,
    /// An integer whose arithmetic fails below zero, as in MySQL.
    Unsigned,
    /// A sum of long integers, which PostgreSQL makes a decimal.
    Wide,
    /// A floating-point number or a decimal.
    Real(Origin, Scale),
    /// Text whose equal values have the same bytes.
    Text,
    /// PostgreSQL's `CHAR` of this width. Only some functions see its trailing blanks.
    Padded(u32),
    Date,
    Timestamp,
    /// A timestamp with a time zone, or in MySQL with fractions of a second.
    Instant,
    /// Any other exact type, such as `UUID`, or a number whose type differs between engines.
    Exact(Origin),
    /// Text under a collation, such as `NOCASE`.
    Collated(Collation),
    /// MySQL's `ENUM` or `SET`, which sorts in the declared order until a `UNION` or a `CASE` makes it text.
    Enum(Origin),
    /// An enum of PostgreSQL or DuckDB. A value equals just the string that is its label, and its order is
    /// not known.
    ExactEnum(Origin),
    /// A type of which nothing is known.
    Other(Origin),
}

/// Whether the equal numbers of a type are written alike.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Scale {
    /// They are, as in `DECIMAL(5, 2)`.
    Fixed,
    /// The type may have both `5.0` and `5.00`, or both `0.0` and `-0.0`.
    Floating,
}

/// A rule by which strings are compared.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Collation {
    pub(crate) origin: Origin,
    /// Whether the dialect's table lists the collation, so that something is known of its equality and order.
    pub(crate) is_listed: bool,
}

/// A fingerprint of where a type comes from: its declaration, or the function and the argument types that it
/// results from. Types with different origins are taken to be different.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Origin(pub(crate) u64);

impl Origin {
    /// Returns the fingerprint of `source`, which is the same in every run.
    pub(crate) fn of(source: impl Hash) -> Origin {
        Origin(BuildHasherDefault::<DefaultHasher>::default().hash_one(source))
    }
}

impl Type {
    /// The type of a constant such as `1.5`, and the type that numbers of different types are compared as.
    pub(crate) const REAL: Type = Real(Origin(0), Scale::Floating);

    /// The type of `NULL`, and of hidden columns.
    pub(crate) const UNKNOWN: Type = Exact(Origin(0));

    /// The type of DuckDB's `date_trunc`, which is a date or a timestamp depending on the version.
    pub(crate) const TRUNCATED: Type = Exact(Origin(1));

    /// The type of a placeholder such as `$1`, which the engine chooses to suit the context.
    pub(crate) const PARAMETER: Type = Exact(Origin(2));

    /// A length of time. `'1 day'` equals `'24 hours'`.
    pub(crate) const INTERVAL: Type = Other(Origin(1));

    /// The type of a column of SQLite without affinity, which may hold both `1` and `1.0`.
    pub(crate) const ANY: Type = Other(Origin(2));

    /// A composite type, on which `IS NOT NULL` is not the negation of `IS NULL`.
    pub(crate) const ROW: Type = Other(Origin(3));

    /// JSON that can be compared. `[1.0]` equals `[1.00]`.
    pub(crate) const JSON: Type = Other(Origin(4));

    /// The type of a string in MySQL, which has the collation of the connection until it meets a column.
    pub(crate) const CONNECTION: Type = Collated(Collation { origin: Origin(0), is_listed: true });

    /// Whether the values are integers of any width. Truth values count as 0 and 1.
    pub(crate) fn is_integer(self) -> bool {
        matches!(self, Boolean | Tiny | Small | Narrow | Integer | Long | Unsigned | Wide)
    }

    pub(crate) fn is_real(self) -> bool {
        matches!(self, Real(..))
    }

    pub(crate) fn is_numeric(self) -> bool {
        self.is_integer() || self.is_real()
    }

    /// Whether the type is numeric, or is an exact type that may be a number, as a quotient of integers is.
    pub(crate) fn may_be_numeric(self) -> bool {
        self.is_numeric() || matches!(self, Exact(_))
    }

    pub(crate) fn is_text(self) -> bool {
        matches!(self, Text | Padded(_) | Collated(_))
    }

    /// Whether the values are dates or timestamps.
    pub(crate) fn is_time(self) -> bool {
        matches!(self, Date | Timestamp | Instant | Type::TRUNCATED)
    }

    /// Whether equal values are identical, which `'a'` and `'A'` under `NOCASE` are not.
    pub(crate) fn is_exact(self) -> bool {
        !matches!(self, Collated(_) | Enum(_) | Other(_))
    }

    /// Returns the type that a value has once an expression passes it on. MySQL's enum then becomes text.
    pub(crate) fn when_computed(self) -> Type {
        if let Enum(_) = self { Other(Origin::of(self)) } else { self }
    }

    /// Whether the type is text under a collation that the dialect's table lists.
    pub(crate) fn has_listed_collation(self) -> bool {
        matches!(self, Collated(collation) if collation.is_listed)
    }

    /// Whether the engine may refuse `=` on this type, as PostgreSQL does on `json`.
    pub(crate) fn may_lack_equality(self) -> bool {
        matches!(self, Other(_)) && !matches!(self, Type::ANY | Type::INTERVAL | Type::JSON)
    }

    /// Returns one representative for all types that compare alike, such as `Integer` for every width.
    pub(crate) fn comparison_class(self) -> Type {
        match self {
            _ if self.is_integer() => Integer,
            Real(..) => Type::REAL,
            Instant => Timestamp,
            _ => self,
        }
    }

    /// Returns one representative for all types that functions treat alike, as long as no integer overflows.
    pub(crate) fn argument_class(self) -> Type {
        if self == Long { Integer } else { self }
    }

    /// Whether a value of this type equals one of the other type exactly if the two are identical.
    pub(crate) fn compares_exactly_with(self, other: Type) -> bool {
        self.comparison_class() == other.comparison_class() && self.is_exact()
    }

    /// Whether `text` is the one way to write its value in this type. `'2020-01-01'` is canonical for a
    /// timestamp, and `'2020-1-1'` and `'2020-01-01 00:00:00'` are not. Two canonical literals are equal only
    /// if their texts are, so the encoder can take each for a string constant.
    pub(crate) fn is_canonical(self, text: &str) -> bool {
        let has_form = |form: &str| {
            text.chars().map(|letter| if letter.is_ascii_digit() { '0' } else { letter }).eq(form.chars())
        };
        match self.comparison_class() {
            Date | Timestamp if has_form("0000-00-00") => true,
            // Hour 24 and second 60 are other ways to write the next day and the next minute.
            Timestamp => {
                has_form("0000-00-00 00:00:00")
                    && !text.ends_with(" 00:00:00")
                    // The hour starts at byte 11, and the second at byte 17.
                    && text[11..] < *"24"
                    && text[17..] < *"60"
            }
            Padded(_) => !text.ends_with(' '),
            ExactEnum(_) => true,
            _ => self.is_text(),
        }
    }

    /// Mixes `source` into the origin of a type that is known only by its origin. Other types stay as they
    /// are. This gives `EXTRACT(YEAR FROM t)` and `EXTRACT(DAY FROM t)` different types where the engine's
    /// type for them has no name here.
    pub(crate) fn refine_origin(self, source: impl Hash) -> Type {
        match self {
            Exact(origin) => Exact(Origin::of((origin, source))),
            Other(origin) => Other(Origin::of((origin, source))),
            _ => self,
        }
    }

    /// Returns the type of text that is computed from values of the types `sources`, where `self` is the type
    /// of plain text. Engines differ on which collation such text inherits. So if there is any to inherit,
    /// the text gets a new collation with the given origin.
    pub(crate) fn inherit_collation(self, sources: &[Type], origin: impl FnOnce() -> Origin) -> Type {
        // Only a type whose equal values may differ, such as text under `NOCASE`, has something to pass on.
        let mut inexact = sources.iter().filter(|ty| !ty.is_exact() && **ty != self).peekable();
        if inexact.peek().is_none() {
            return self;
        }
        Collated(Collation { origin: origin(), is_listed: inexact.all(|ty| ty.has_listed_collation()) })
    }

    /// Returns the type of a column that has values of all these types, as that of a `UNION` or a `CASE` may.
    /// If none of them will do, the result is a new type with the given origin.
    pub(crate) fn supertype(types: &[Type], origin: impl FnOnce() -> Origin) -> Type {
        let are_all = |test: fn(Type) -> bool| types.iter().copied().all(test);
        let widest_first = [Wide, Unsigned, Long, Integer, Narrow, Small];
        match types {
            [] => Type::UNKNOWN,
            // An enum loses its declared order here, even among values of the same enum.
            [Enum(_), _, ..] => Other(origin()),
            [first, ..] if types.iter().all_equal() => *first,
            _ if are_all(Type::is_integer) => {
                widest_first.into_iter().find(|ty| types.contains(ty)).unwrap_or(Integer)
            }
            _ if are_all(Type::may_be_numeric) && types.iter().any(|ty| ty.is_real()) => {
                Real(origin(), Scale::Floating)
            }
            _ if are_all(|ty| matches!(ty, Text | Collated(_))) => Text.inherit_collation(types, origin),
            // The common type is unknown, but its equal values are still identical.
            _ if are_all(|ty| ty.is_exact() && !matches!(ty, Padded(_) | Real(..) | ExactEnum(_))) => {
                Exact(origin())
            }
            _ => Other(origin()),
        }
    }
}

/// Returns the text in lower case, if it has only characters that every listed collation tells apart (but
/// for their case). Accents and trailing blanks are not among them.
pub(crate) fn fold_case(text: &str) -> Option<String> {
    let is_plain = text.chars().all(|letter| letter.is_ascii_alphanumeric() || "_-.@ ".contains(letter));
    (is_plain && !text.ends_with(' ')).then(|| text.to_ascii_lowercase())
}

/// Whether two strings are known to differ under every listed collation, as `'a'` and `'b'` do.
pub(crate) fn differ_in_all_collations(left: &str, right: &str) -> bool {
    fold_case(left).zip(fold_case(right)).is_some_and(|(left, right)| left != right)
}

/// Returns the order of two strings, if it is the same under every listed collation. That is so if they
/// first differ in two digits or in two letters of the same case. `'B'` and `'a'` have no such order.
pub(crate) fn order_in_all_collations(left: &str, right: &str) -> Option<Ordering> {
    let prefix_length = left.bytes().zip(right.bytes()).take_while(|(left, right)| left == right).count();
    let differing_bytes = [left, right].into_iter().filter_map(|text| text.as_bytes().get(prefix_length));
    let alphabets = [u8::is_ascii_digit, u8::is_ascii_lowercase, u8::is_ascii_uppercase];
    let share_alphabet = alphabets.into_iter().any(|contains| differing_bytes.clone().all(contains));
    (left == right || share_alphabet && left.is_ascii() && right.is_ascii()).then(|| left.cmp(right))
}
