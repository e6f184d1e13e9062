//! Tests whether the clauses of a sentence are Horn or range-restricted, without building those clauses.
//!
//! Trusted: no other check tells whether an interpolant has the shape that was asked for.

use crate::logic::{Formula, Quantifier, Symbol};

/// A syntactic form that an interpolant can be required to have.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
#[non_exhaustive]
pub enum InterpolantShape {
    /// No clause has two positive literals.
    Horn,
    /// Each universal variable of a clause occurs in one of its negative literals.
    RangeRestricted,
}

impl InterpolantShape {
    /// Whether the conjunctive normal form of `sentence` has this shape.
    pub(crate) fn is_satisfied_by(self, sentence: &Formula) -> bool {
        match self {
            Self::Horn => max_positive_literals(sentence) <= 1,
            Self::RangeRestricted => is_range_restricted(&sentence.with_distinct_variables()),
        }
    }
}

/// Returns the greatest number of positive literals that a clause of `formula` has.
fn max_positive_literals(formula: &Formula) -> usize {
    let counts = formula.parts().iter().map(max_positive_literals);
    match formula {
        Formula::Literal(literal) => literal.positive.into(),
        Formula::And(_) => counts.max().unwrap_or(0),
        _ => counts.sum(),
    }
}

/// Whether each clause has all its universal variables in negative literals. No two quantifiers of `formula`
/// may bind the same variable.
fn is_range_restricted(formula: &Formula) -> bool {
    if let Formula::Quantified(Quantifier::Forall, variables, body) = formula
        && variables.iter().any(|variable| worst_occurrence(body, variable) == Occurrence::OnlyPositive)
    {
        return false;
    }
    formula.parts().iter().all(is_range_restricted)
}

/// How a variable occurs in a clause. A later variant is worse for range restriction.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
enum Occurrence {
    /// The variable is in a negative literal, so it is restricted whatever else joins the clause.
    Negative,
    Absent,
    OnlyPositive,
}

/// Returns the worst way in which `variable` occurs in a clause of `formula`.
fn worst_occurrence(formula: &Formula, variable: &Symbol) -> Occurrence {
    use Occurrence::*;
    let parts: Vec<_> = formula.parts().iter().map(|part| worst_occurrence(part, variable)).collect();
    match formula {
        Formula::Literal(literal) if formula.mentions(variable) => {
            if literal.positive {
                OnlyPositive
            } else {
                Negative
            }
        }
        // Each clause of a disjunction includes a clause of each disjunct.
        Formula::Or(_) if parts.contains(&Negative) => Negative,
        _ => parts.into_iter().max().unwrap_or(Absent),
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::logic::notation::formula;

    #[test]
    fn each_clause_must_have_the_shape() {
        let horn_and_restricted = |text| {
            [InterpolantShape::Horn, InterpolantShape::RangeRestricted]
                .map(|shape| shape.is_satisfied_by(&formula(text).universal_closure()))
        };
        assert_eq!(horn_and_restricted("(p(X) | q(X)) -> r(X) & ?Y e(X,Y)"), [true, true]);
        assert_eq!(horn_and_restricted("(p(X) | q) -> r(X)"), [true, false]);
        assert_eq!(horn_and_restricted("p(X) -> r(X) | (q & ~s)"), [false, true]);
        assert_eq!(horn_and_restricted("!X ~p(X) | !X q(X)"), [true, false]);
    }
}
