//! Treats equality as an ordinary predicate with axioms, so that an interpolant keeps its polarities too.
//!
//! The axioms are placed such that `=` occurs positively in the interpolant only if it does on the left. See
//! "Craig-Lyndon Interpolation and Equality" in Wernhard's *Interpolation with Automated First-Order
//! Reasoning*, for the theorems of Oberschelp and Fujiwara.
//!
//! Trusted: a refutation of the axiomatised clauses is taken to refute the clauses with equality.

use itertools::{Itertools, chain};

use super::Side;
use crate::base::{Map, Set};
use crate::logic::{Clause, ClauseSet, Formula, Function, Group, Literal, Predicate, Symbol, Term};

/// How equality is axiomatised, so that an interpolant keeps the polarities of equality too.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
#[non_exhaustive]
pub enum EqualityAxioms {
    /// Add axioms of substitution. A function that only one side has may get into the interpolant.
    Oberschelp,
    /// Flatten the clauses, so that they need no axioms of substitution.
    Fujiwara,
}

/// Returns the free predicate that stands in for equality.
fn stand_in() -> Predicate {
    Predicate::Free(Symbol::named("="))
}

/// Returns `left = right`, written with the stand-in.
fn equation(left: &Term, right: &Term) -> Literal {
    Literal::new(stand_in(), vec![left.clone(), right.clone()])
}

/// Turns the stand-in for equality back into equality, in an interpolant of axiomatised clauses.
pub(crate) fn restore_equality(formula: &Formula) -> Formula {
    formula.map_literals(&mut |literal| match &literal.atom.arguments[..] {
        [left, right] if literal.atom.predicate == stand_in() => {
            Formula::equal(left, right).with_sign(literal.positive)
        }
        _ => Formula::Literal(literal.clone()),
    })
}

impl EqualityAxioms {
    /// Returns clauses without equality that are unsatisfiable exactly if `clauses` are. A free predicate
    /// stands in for `=`, so that an interpolant keeps its polarities as it does those of any predicate.
    ///
    /// Each axiom gets the group of the first clause on its side.
    pub(crate) fn axiomatize(self, clauses: &ClauseSet, side_of: &dyn Fn(Group) -> Side) -> ClauseSet {
        let mut result = clauses.without_clauses();
        // Copy the clauses with the stand-in for `=`, and note the symbols of each side.
        let mut vocabularies: [SideVocabulary; 2] = Default::default();
        for (clause, group) in clauses.clauses() {
            vocabularies[side_of(*group) as usize].add(clause, *group);
            let literals = clause.literals().iter().map(|literal| match literal.atom.as_equation() {
                Some([left, right]) => Literal { positive: literal.positive, ..equation(left, right) },
                None => literal.clone(),
            });
            let literals = if self == Self::Fujiwara { flatten(literals) } else { literals.collect() };
            result.push(Clause::new(literals), *group);
        }

        // The host gets the axioms with a positive equation. The left may have them only if it has such an
        // equation already, or if the right has no clause.
        let [left, right] = &vocabularies;
        let host =
            if left.has_positive_equation || right.first_group.is_none() { Side::Left } else { Side::Right };
        // Reflexivity, symmetry and transitivity. Fujiwara's flat clauses need no axioms of substitution.
        let [x, y, z] = &[0, 1, 2].map(axiom_variable);
        let mut axioms = vec![
            (host, vec![equation(x, x)]),
            (host, vec![!equation(x, y), equation(y, x)]),
            (host, vec![!equation(x, y), !equation(y, z), equation(x, z)]),
        ];
        if self == Self::Oberschelp {
            axioms.extend(left.substitution_axioms(Side::Left, right, host));
            axioms.extend(right.substitution_axioms(Side::Right, left, host));
        }
        // A group labels the sentence of a clause, and so tells its side. A side without clauses gets no
        // axiom.
        for (side, literals) in axioms {
            if let Some(group) = vocabularies[side as usize].first_group {
                result.push(Clause::new(literals), group);
            }
        }
        result
    }
}

/// The symbols of one side's clauses, each with its arity.
#[derive(Default)]
struct SideVocabulary {
    first_group: Option<Group>,
    has_positive_equation: bool,
    /// The signs that each predicate other than equality occurs with.
    predicates: Map<(Predicate, usize), Set<bool>>,
    /// The free functions. Skolem functions need no axioms, since the sentences did not have them.
    functions: Set<(Function, usize)>,
}

impl SideVocabulary {
    fn add(&mut self, clause: &Clause, group: Group) {
        self.first_group.get_or_insert(group);
        for Literal { positive, atom } in clause.literals() {
            if atom.predicate == Predicate::Equal {
                self.has_positive_equation |= positive;
            } else {
                let key = (atom.predicate.clone(), atom.arguments.len());
                self.predicates.entry(key).or_default().insert(*positive);
            }
            for term in &atom.arguments {
                term.for_each_function(&mut |function, arity| {
                    if let Function::Free(_) = function {
                        self.functions.insert((function.clone(), arity));
                    }
                });
            }
        }
    }

    /// Returns the axioms of substitution for these symbols of `side`, each with the side that it goes to.
    ///
    /// `X = Y ∧ p(X) → p(Y)` has `p` with both signs, so it is made for the side that has more of them, and
    /// in a tie for `host`. `X = Y → f(X) = f(Y)` has a positive equation, so it goes to `host` unless `side`
    /// has one already.
    fn substitution_axioms(&self, side: Side, other_side: &Self, host: Side) -> Vec<(Side, Vec<Literal>)> {
        let hypothesis = !equation(&axiom_variable(0), &axiom_variable(1));
        let mut axioms = vec![];
        for (key @ (predicate, arity), signs) in &self.predicates {
            let other_sign_count = other_side.predicates.get(key).map_or(0, Set::len);
            if signs.len() > other_sign_count || signs.len() == other_sign_count && side == host {
                for pair in argument_variants(*arity) {
                    let [before, after] = pair.map(|arguments| Literal::new(predicate.clone(), arguments));
                    axioms.push((side, vec![hypothesis.clone(), !before, after]));
                }
            }
        }
        let function_side = if self.has_positive_equation { side } else { host };
        for (function, arity) in &self.functions {
            for pair in argument_variants(*arity) {
                let [before, after] = &pair.map(|arguments| Term::Apply(function.clone(), arguments.into()));
                axioms.push((function_side, vec![hypothesis.clone(), equation(before, after)]));
            }
        }
        axioms
    }
}

fn axiom_variable(serial: usize) -> Term {
    Term::numbered_variable("E", serial)
}

/// Returns two lists of distinct variables for each argument position. They differ only at that position,
/// where the first has variable 0 and the second has variable 1.
fn argument_variants(arity: usize) -> impl Iterator<Item = [Vec<Term>; 2]> {
    (0..arity).map(move |position| {
        [0, 1].map(|serial| {
            let mut arguments = (2..arity + 2).map(axiom_variable).collect_vec();
            arguments[position] = axiom_variable(serial);
            arguments
        })
    })
}

/// Pulls each term that is not a variable out of a clause: `p(f(a))` becomes `a ≠ X ∨ f(X) ≠ Y ∨ p(Y)`.
fn flatten(literals: impl Iterator<Item = Literal>) -> Vec<Literal> {
    let mut flat_terms = Set::default();
    let mut to_variable = |term: &Term| Some(pull_out(term, &mut flat_terms));
    let flat_literals = literals.map(|literal| literal.replace(&mut to_variable)).collect_vec();
    let definitions =
        flat_terms.iter().enumerate().map(|(index, term)| !equation(term, &variable_for(index)));
    chain(definitions, flat_literals).collect()
}

/// Returns a variable that stands for `term`. The term and its subterms are added to `flat_terms`, with
/// variables for their arguments.
fn pull_out(term: &Term, flat_terms: &mut Set<Term>) -> Term {
    let Term::Apply(function, arguments) = term else { return term.clone() };
    let arguments = arguments.iter().map(|argument| pull_out(argument, flat_terms)).collect();
    variable_for(flat_terms.insert_full(Term::Apply(function.clone(), arguments)).0)
}

/// Returns the variable that stands for the flat term at `index`.
fn variable_for(index: usize) -> Term {
    Term::numbered_variable("#", index)
}
