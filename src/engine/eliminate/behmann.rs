//! Behmann's normal form of a monadic sentence with equality, on which DLS cannot fail.
//!
//! From the inside out, each quantifier gives way to statements that so many elements have some property.
//! Those have no quantifier within another but for their leading existential ones.

use itertools::Itertools;

use super::relation::Relation;
use super::{Attempt, Eliminator, MOST_LITERALS};
use crate::base::Set;
use crate::logic::{Formula, Literal, Predicate, Quantifier, Symbol, Term};

/// With more unequal variables than this, their subsets are too many.
const MOST_UNEQUAL: usize = 8;

impl Eliminator<'_> {
    pub(super) fn by_behmann(&mut self, relation: &Relation, sentence: &Formula) -> Attempt {
        let mut counts = Counts::default();
        let Some(normal) = counts.normal(&sentence.with_variables_called("X")) else { return Ok(None) };
        self.by_dls(relation, &normal.map_literals(&mut |literal| counts.written_out(literal)))
    }
}

/// A defined predicate stands for the entry at its index: at least so many elements have the property.
#[derive(Default)]
struct Counts(Set<(usize, Formula)>);

fn element() -> Symbol {
    Symbol::named("#element")
}

fn of(property: &Formula, term: &Term) -> Formula {
    property.substitute(&[element()], std::slice::from_ref(term))
}

fn all_different(terms: &[Term], property: &Formula) -> Formula {
    let unequal = terms.iter().tuple_combinations().map(|(one, other)| !Formula::equal(one, other));
    Formula::and(terms.iter().map(|term| of(property, term)).chain(unequal))
}

impl Counts {
    /// A formula without quantifiers, unless this one is not monadic or the result too large.
    fn normal(&mut self, formula: &Formula) -> Option<Formula> {
        let parts: Vec<Formula> =
            formula.parts().iter().map(|part| self.normal(part)).collect::<Option<_>>()?;
        let result = match formula {
            Formula::Literal(_) => formula.clone(),
            Formula::And(_) => Formula::and(parts),
            Formula::Or(_) => Formula::or(parts),
            Formula::Quantified(Quantifier::Exists, variables, _) => {
                variables.iter().try_rfold(Formula::and(parts), |body, own| self.exists(own, body))?
            }
            Formula::Quantified(Quantifier::Forall, variables, _) => {
                !variables.iter().try_rfold(!Formula::and(parts), |body, own| self.exists(own, body))?
            }
        };
        (result.size() <= MOST_LITERALS).then_some(result)
    }

    fn exists(&mut self, variable: &Symbol, body: Formula) -> Option<Formula> {
        let cubes = (!body).clauses(&|part| !part.mentions(variable))?;
        cubes
            .into_iter()
            .map(|clause| self.of_cube(variable, clause.into_iter().map(|part| !part).collect()))
            .collect::<Option<Vec<_>>>()
            .map(Formula::or)
    }

    /// An element beyond some others has a property if there is always one more than those among them.
    fn of_cube(&mut self, variable: &Symbol, cube: Vec<Formula>) -> Option<Formula> {
        let (own, mut unequal, mut property, mut rest) =
            (Term::from(variable), Vec::new(), Vec::new(), Vec::new());
        for part in &cube {
            let sides = if let Formula::Literal(literal) = part {
                literal.atom.sides().map(|sides| (literal.positive, sides))
            } else {
                None
            };
            let other = sides.and_then(|(sign, sides)| {
                Some((sign, &sides[1 - sides.iter().position(|side| *side == own)?]))
            });
            match other {
                Some((true, term)) if !term.mentions(variable) => {
                    return Some(
                        Formula::and(cube.clone())
                            .substitute(std::slice::from_ref(variable), std::slice::from_ref(term)),
                    );
                }
                Some((false, term @ Term::Variable(_))) => unequal.push(term.clone()),
                _ if !part.mentions(variable) => rest.push(part.clone()),
                _ if part.free_variables().len() == 1 => {
                    property.push(part.substitute(std::slice::from_ref(variable), &[Term::from(&element())]))
                }
                _ => return None,
            }
        }
        let property = Formula::and(property.into_iter().sorted_by_cached_key(Formula::to_string));
        let subsets = (unequal.len() <= MOST_UNEQUAL).then(|| unequal.into_iter().powerset())?;
        let cases = subsets.map(|others| {
            all_different(&others, &property).implies(self.at_least(others.len() + 1, &property))
        });
        Some(Formula::and(rest.into_iter().chain(cases)))
    }

    fn at_least(&mut self, count: usize, property: &Formula) -> Formula {
        let index = self.0.insert_full((count, property.clone())).0;
        Formula::Literal(Literal::new(Predicate::Defined(index as u32), Vec::new()))
    }

    /// That fewer have the property is said with an existential prefix too.
    fn written_out(&self, literal: &Literal) -> Formula {
        let Predicate::Defined(index) = literal.atom.predicate else {
            return Formula::Literal(literal.clone());
        };
        let (count, property) = &self.0[index as usize];
        let variables = (usize::from(!literal.positive)..*count)
            .map(|place| Symbol::numbered("X", place as u32))
            .collect_vec();
        let terms = variables.iter().map(Term::from).collect_vec();
        let is_among = Formula::or(terms.iter().map(|term| Formula::equal(&Term::from(&element()), term)));
        let body = if literal.positive {
            all_different(&terms, property)
        } else {
            Formula::forall(vec![element()], property.clone().implies(is_among))
        };
        Formula::exists(variables, body)
    }
}
