//! Properties of a formula's normal forms, found without building them.

use crate::logic::{Formula, Quantifier, Symbol};

/// A syntactic form that an interpolant can be required to have.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
#[non_exhaustive]
pub enum Shape {
    /// No clause has two positive literals.
    Horn,
    /// Each universal variable of a clause is in one of its negative literals.
    RangeRestricted,
}

impl Shape {
    pub(crate) fn fits(self, sentence: &Formula) -> bool {
        match self {
            Shape::Horn => most_heads(sentence) <= 1,
            Shape::RangeRestricted => {
                let sentence = sentence.with_distinct_variables();
                let mut universal = Vec::new();
                collect_universal(&sentence, &mut universal);
                universal.into_iter().all(|variable| exposure(&sentence, variable) != Exposure::Unguarded)
            }
        }
    }
}

fn most_heads(formula: &Formula) -> usize {
    match formula {
        Formula::Literal(literal) => literal.positive.into(),
        Formula::And(parts) => parts.iter().map(most_heads).max().unwrap_or(0),
        Formula::Or(parts) => parts.iter().map(most_heads).sum(),
        Formula::Quantified(_, _, body) => most_heads(body),
    }
}

fn collect_universal<'f>(formula: &'f Formula, found: &mut Vec<&'f Symbol>) {
    if let Formula::Quantified(Quantifier::Forall, variables, _) = formula {
        found.extend(variables);
    }
    formula.parts().iter().for_each(|part| collect_universal(part, found));
}

/// How the worst clause has a variable.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Exposure {
    Guarded,
    Absent,
    Unguarded,
}

fn exposure(formula: &Formula, variable: &Symbol) -> Exposure {
    let parts: Vec<Exposure> = formula.parts().iter().map(|part| exposure(part, variable)).collect();
    match formula {
        Formula::Literal(literal) if formula.mentions(variable) && literal.positive => Exposure::Unguarded,
        Formula::Literal(_) if formula.mentions(variable) => Exposure::Guarded,
        Formula::Or(_) if parts.contains(&Exposure::Guarded) => Exposure::Guarded,
        _ => parts.into_iter().max().unwrap_or(Exposure::Absent),
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::logic::notation::formula;

    #[test]
    fn looks_at_each_clause() {
        let shapes =
            |text| [Shape::Horn, Shape::RangeRestricted].map(|shape| shape.fits(&formula(text).closed()));
        assert_eq!(shapes("(p(X) | q(X)) -> r(X) & ?Y e(X,Y)"), [true, true]);
        assert_eq!(shapes("(p(X) | q) -> r(X)"), [true, false]);
        assert_eq!(shapes("p(X) -> r(X) | (q & ~s)"), [false, true]);
        assert_eq!(shapes("!X ~p(X) | !X q(X)"), [true, false]);
    }
}
