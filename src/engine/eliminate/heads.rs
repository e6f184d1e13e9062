//! Reads a sentence as rules that force a predicate to be true, or dually to be false.
//!
//! The literals of the predicate with one sign are taken as *heads*, and the others as *body literals*. In
//! `∀X (q(X) → p(X)) ∧ ∀X (p(X) → r(X))` with positive heads, the first conjunct forces `p` on all of `q`. So
//! `q` is the *bound* of `p`, and if any `p` satisfies the sentence, then `p = q` does. With negative heads,
//! all of this goes for the complement of `p`.
//!
//! Trusted: the test for guarded heads and the substitution for heads come with no proof of their own.

use super::{MAX_ELIMINATION_LITERALS, Relation};
use crate::logic::{Formula, Quantifier};

/// The literals of one predicate that have one sign, and count as heads.
#[derive(Clone, Copy)]
pub(super) struct HeadLiterals<'h> {
    pub(super) relation: &'h Relation,
    /// Whether the heads are the positive literals.
    pub(super) sign: bool,
}

impl<'h> HeadLiterals<'h> {
    /// Returns the positive and the negative literals of `relation`, each as heads.
    pub(super) fn both(relation: &'h Relation) -> [Self; 2] {
        [true, false].map(|sign| Self { relation, sign })
    }

    /// Returns those of the two choices of heads for which `sentence` is definite.
    pub(super) fn definite(relation: &'h Relation, sentence: &Formula) -> impl Iterator<Item = Self> {
        Self::both(relation).into_iter().filter(|heads| heads.are_definite_in(sentence))
    }

    pub(super) fn occur_in(self, formula: &Formula) -> bool {
        self.relation.occurs_with_sign(formula, self.sign)
    }

    /// Whether `formula` never leaves a choice of which head to make true, as `p(a) ∨ p(b)` and `∃X p(X)` do.
    pub(super) fn are_definite_in(self, formula: &Formula) -> bool {
        let with_heads: Vec<_> = formula.parts().iter().filter(|part| self.occur_in(part)).collect();
        let has_choice = match formula {
            Formula::Quantified(Quantifier::Exists, ..) => !with_heads.is_empty(),
            Formula::Or(_) => with_heads.len() > 1,
            _ => false,
        };
        !has_choice && with_heads.into_iter().all(|part| self.are_definite_in(part))
    }

    /// Whether each clause of `formula` that has a head also has a body literal, as `p(X) → p(f(X))` does.
    /// Then nothing is forced, and all heads can be false.
    pub(super) fn are_guarded_in(self, formula: &Formula) -> bool {
        match formula {
            Formula::Literal(_) => !self.occur_in(formula),
            _ => {
                self.has_body_literal_in_each_clause(formula)
                    || formula.parts().iter().all(|part| self.are_guarded_in(part))
            }
        }
    }

    fn has_body_literal_in_each_clause(self, formula: &Formula) -> bool {
        let holds_of = |part| self.has_body_literal_in_each_clause(part);
        match formula {
            Formula::Literal(_) => self.relation.occurs_with_sign(formula, !self.sign),
            Formula::Or(parts) => parts.iter().any(holds_of),
            _ => formula.parts().iter().all(holds_of),
        }
    }

    /// Returns a definition of the arguments for which the definite `formula` forces the head. With `#1` for
    /// the argument, the bound of `∀X (¬q(X) ∨ p(f(X)))` is `∃X (q(X) ∧ #1 = f(X))`.
    ///
    /// The formula is read as rules for the predicate, and is definite if they never leave a choice between
    /// two heads. The bound is then the disjunction of their bodies, as in Clark's completion.
    pub(super) fn bound(self, formula: &Formula) -> Formula {
        match formula {
            _ if !self.occur_in(formula) => Formula::FALSE,
            // A head is a literal of the predicate with the chosen sign. `p(t)` forces it where `#1 = t`.
            Formula::Literal(head) => Formula::all_equal(&self.relation.arguments(), &head.atom.arguments),
            Formula::And(parts) => Formula::or(parts.iter().map(|part| self.bound(part))),
            // The one disjunct with a head is forced where all the others are false.
            Formula::Or(parts) => Formula::and(
                parts.iter().map(|part| if self.occur_in(part) { self.bound(part) } else { !part.clone() }),
            ),
            Formula::Quantified(_, variables, body) => Formula::exists(variables.clone(), self.bound(body)),
        }
    }

    /// Makes the heads of `sentence` hold just for the arguments that `definition` describes.
    pub(super) fn substitute(self, sentence: &Formula, definition: &Formula) -> Formula {
        self.relation.substitute(sentence, &definition.clone().with_sign(self.sign))
    }

    /// Substitutes `bound` in the body literals of `sentence`, and `⊤` for its heads. The result is what the
    /// sentence still requires, once the heads hold wherever they are forced.
    pub(super) fn residue(self, sentence: &Formula, bound: &Formula) -> Formula {
        let body = &!bound.clone();
        let [positive, negative] = if self.sign { [&Formula::TRUE, body] } else { [body, &Formula::TRUE] };
        self.relation.replace_literals(sentence, positive, negative)
    }

    /// Whether substituting `definition` for the predicate keeps `sentence` within the limit on literals.
    pub(super) fn can_substitute(self, sentence: &Formula, definition: &Formula) -> bool {
        self.relation.substituted_literals(sentence, definition) <= MAX_ELIMINATION_LITERALS
    }
}
