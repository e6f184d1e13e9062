//! Behmann's normal form of a monadic sentence with equality, on which DLS cannot fail.
//!
//! From the inside out, each quantifier is replaced by *counting atoms*, which say that at least so many
//! elements have some property. For example, `∃X (p(X) ∧ X ≠ Y)` says that there is at least one `p`, and at
//! least two if `p(Y)`. Written out, a counting atom has no quantifier within another, except under its
//! leading existential ones.
//!
//! Trusted: no proof shows that the normal form entails the sentence.

use itertools::{Itertools, chain};

use super::eliminator::{Eliminator, MethodResult};
use super::parameter::{new_variables, to_terms};
use super::{MAX_ELIMINATION_LITERALS, Obstacle, Relation};
use crate::base::Set;
use crate::base::effort::MAX_BEHMANN_DISEQUATIONS;
use crate::logic::{Formula, Literal, Predicate, Symbol, Term};

impl Eliminator<'_> {
    /// Eliminates `relation` from a monadic sentence, on which the algorithm of Doherty, Łukaszewicz and
    /// Szałas (DLS) alone may fail. Returns `None` if the sentence is not monadic, or if its normal form is
    /// too large.
    ///
    /// Behmann's normal form has no quantifiers but in *counting atoms*, such as "at least two elements have
    /// `p(X) ∧ ¬q(X)`". Those are written out with quantifiers again, and DLS gets the result.
    pub(super) fn by_behmann(&mut self, relation: &Relation, sentence: &Formula) -> MethodResult {
        let mut atoms = CountingAtoms::default();
        let Some(normal_form) = atoms.normalize(&sentence.with_variables_called("X")) else {
            if !sentence.any_literal(&mut links_variables) {
                self.note(Obstacle::Size);
            }
            return Ok(None);
        };
        self.by_dls(relation, &normal_form.map_literals(&mut |literal| atoms.write_out(literal)))
    }
}

/// Whether `literal` has two variables, and is more than an equation between them.
fn links_variables(literal: &Literal) -> bool {
    let compares_variables =
        literal.atom.as_equation().is_some_and(|sides| sides.iter().all(|side| side.as_variable().is_some()));
    !compares_variables && literal.atom.arguments.iter().flat_map(Term::variables).unique().count() > 1
}

/// The meaning of each counting atom. The defined predicate `i` stands for the entry at index `i`, which says
/// that at least so many elements have the property. A property is a formula about the variable [`element`].
#[derive(Default)]
struct CountingAtoms(Set<(usize, Formula)>);

/// Returns the free variable of all properties.
fn element() -> Symbol {
    Symbol::named("#element")
}

/// Replaces `variable` by `term` in `formula`.
fn substitute(formula: &Formula, variable: &Symbol, term: &Term) -> Formula {
    formula.replace_terms(&[variable.into()], std::slice::from_ref(term))
}

/// Returns the formula that all `terms` have `property` and are pairwise different.
fn are_distinct_with(property: &Formula, terms: &[Term]) -> Formula {
    let instances = terms.iter().map(|term| substitute(property, &element(), term));
    let disequations = terms.iter().tuple_combinations().map(|(left, right)| !Formula::equal(left, right));
    Formula::and(chain(instances, disequations))
}

/// If `formula` is `variable = t` or `variable ≠ t`, returns whether it is positive, and `t`.
fn as_comparison<'f>(formula: &'f Formula, variable: &Symbol) -> Option<(bool, &'f Term)> {
    let literal = formula.as_literal()?;
    match literal.atom.as_equation()? {
        [side, term] | [term, side] if side.as_variable() == Some(variable) => Some((literal.positive, term)),
        _ => None,
    }
}

impl CountingAtoms {
    /// Returns an equivalent formula that has counting atoms in the place of quantifiers. Fails if `formula`
    /// is not monadic, or if the result is too large.
    ///
    /// A counting atom says that at least so many elements have some property: `∃X p(X)` becomes "at least
    /// one has `p`".
    fn normalize(&mut self, formula: &Formula) -> Option<Formula> {
        let parts: Vec<_> = formula.parts().iter().map(|part| self.normalize(part)).collect::<Option<_>>()?;
        let result = if let Formula::Quantified(_, variables, _) = formula {
            // `∀X F` is treated as `¬∃X ¬F`.
            let sign = formula.is_existential();
            let mut body = Formula::and(parts).with_sign(sign);
            for variable in variables.iter().rev() {
                body = self.eliminate_exists(variable, body)?;
            }
            body.with_sign(sign)
        } else {
            formula.with_parts(parts)
        };
        (result.size() <= MAX_ELIMINATION_LITERALS).then_some(result)
    }

    /// Returns a formula without quantifiers for `∃ variable body`, by treating each case of the disjunctive
    /// normal form of `body` on its own.
    fn eliminate_exists(&mut self, variable: &Symbol, body: Formula) -> Option<Formula> {
        let mut cases = vec![];
        // The cases are the negated clauses of the negation. Subformulas without the variable stay whole.
        for negated_case in (!body).to_cnf(&|part| !part.mentions(variable))? {
            let conjuncts = negated_case.into_iter().map(|part| !part).collect();
            cases.push(self.eliminate_from_case(variable, conjuncts)?);
        }
        Some(Formula::or(cases))
    }

    /// Returns a formula without quantifiers for `∃ variable` of the conjunction of `conjuncts`.
    ///
    /// If a conjunct equates the variable with a term, the term is substituted. Otherwise the conjuncts say
    /// that the variable has some property, and differs from some other variables. Such an element exists
    /// exactly if, whenever `n` of those others are distinct and have the property, at least `n + 1` elements
    /// have it.
    fn eliminate_from_case(&mut self, variable: &Symbol, conjuncts: Vec<Formula>) -> Option<Formula> {
        let mut unequal_variables = vec![];
        let mut property = vec![];
        let mut result = vec![];
        for conjunct in &conjuncts {
            match as_comparison(conjunct, variable) {
                Some((true, term)) if !term.mentions(variable) => {
                    return Some(substitute(&Formula::and(conjuncts.clone()), variable, term));
                }
                Some((false, term @ Term::Variable(_))) => unequal_variables.push(term.clone()),
                _ if !conjunct.mentions(variable) => result.push(conjunct.clone()),
                _ if conjunct.free_variables().len() == 1 => {
                    property.push(substitute(conjunct, variable, &Term::Variable(element())))
                }
                // The conjunct links the variable with another one, as `e(X,Y)` does, so it is not monadic.
                _ => return None,
            }
        }
        if unequal_variables.len() > MAX_BEHMANN_DISEQUATIONS {
            return None;
        }
        // In sorted order, the same conjuncts always give the same property, and so the same atoms.
        property.sort();
        let property = Formula::and(property);
        // One implication for each subset, which is why the number of these variables is limited.
        for subset in unequal_variables.into_iter().powerset() {
            result.push(
                are_distinct_with(&property, &subset).implies(self.at_least(subset.len() + 1, &property)),
            );
        }
        Some(Formula::and(result))
    }

    /// Returns the counting atom which says that at least `count` elements have `property`.
    fn at_least(&mut self, count: usize, property: &Formula) -> Formula {
        let (index, _) = self.0.insert_full((count, property.clone()));
        Formula::Literal(Literal::new(Predicate::Defined(index as u32), vec![]))
    }

    /// Writes a literal with a counting atom as a first-order sentence, and returns any other literal as it
    /// is.
    ///
    /// Both signs start with `∃`. "At least two have `p`" is `∃X ∃Y (p(X) ∧ p(Y) ∧ X ≠ Y)`, and its negation
    /// is `∃X ∀Z (p(Z) → Z = X)`.
    fn write_out(&self, literal: &Literal) -> Formula {
        let Predicate::Defined(index) = literal.atom.predicate else {
            return Formula::Literal(literal.clone());
        };
        let (count, property) = &self.0[index as usize];
        if literal.positive {
            let variables = new_variables("X", 0..*count);
            let body = are_distinct_with(property, &to_terms(&variables));
            return Formula::exists(variables, body);
        }
        // "Fewer than `count`" says that `count - 1` elements cover all that have the property.
        let variables = new_variables("X", 1..*count);
        let equations =
            variables.iter().map(|variable| Formula::equal(&Term::Variable(element()), &variable.into()));
        let body = Formula::forall(vec![element()], property.clone().implies(Formula::or(equations)));
        Formula::exists(variables, body)
    }
}
