//! The connectives of Kleene's logic with three truth values.
//!
//! Trusted: they combine the truth values from which a model is accepted.

/// A truth value, which is `None` if it is not known.
pub(super) type Truth = Option<bool>;

pub(super) fn not(truth: Truth) -> Truth {
    truth.map(|holds| !holds)
}

/// The disjunction, which stops at the first operand that is true.
pub(super) fn any(operands: impl IntoIterator<Item = Truth>) -> Truth {
    let mut result = Some(false);
    for operand in operands {
        match operand {
            Some(true) => return operand,
            Some(false) => {}
            None => result = None,
        }
    }
    result
}

/// The conjunction, which stops at the first operand that is false.
pub(super) fn all(operands: impl IntoIterator<Item = Truth>) -> Truth {
    not(any(operands.into_iter().map(not)))
}

/// Whether a count that lies between `lower` and `upper` is at least `bound`.
pub(super) fn reaches(lower: usize, upper: usize, bound: usize) -> Truth {
    (lower >= bound || upper < bound).then_some(lower >= bound)
}
