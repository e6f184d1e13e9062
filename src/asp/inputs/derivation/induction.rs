//! Lemmas that need induction: on the derivation of an atom, or along the order of terms.
//!
//! Each lemma here is a constraint. For induction on derivations, its first literal is an atom of a complete
//! predicate, and the lemma is a property of that predicate's atoms:
//!
//! ```text
//! :- path(X,Y), path(Y,Z), not path(X,Z).       for each path(X,Y): path(Y,Z) implies path(X,Z)
//! ```
//!
//! An answer set is a minimal model of its reduct. So if the atoms with the property are closed under the
//! rules, then all atoms have it (Park's fixpoint induction). Without recursion this is a proof by cases.
//!
//! Trusted: each of these steps adds a lemma that no first-order proof gives.

use itertools::Itertools;

use super::stability::reading_parts;
use super::theory::merged;
use super::{Derivation, Strategy, inclusion};
use crate::asp::encode::{Encoding, Support, encode_classically, supports, symbol_of};
use crate::asp::inputs::module::qualified;
use crate::asp::syntax::{
    Atom, Conjunct, Head, Literal, Predicate, Proposition, Rule, Sign, global_variables, is_safe,
    most_general_atom,
};
use crate::base::{Budget, Exhausted, Name};
use crate::logic::{Formula, Quantifier, Symbol, Term, World};

/// What stands before the name of a predicate in that of its atoms of which the lemmas are assumed.
const HYPOTHESIS: &str = "hypothesis";

/// What stands before the name of a predicate in that of the one atom that a step is about.
const STEP: &str = "step";

/// The counterexample to a lemma that an induction along the order of terms takes.
#[derive(Clone, Copy)]
pub(in crate::asp::inputs) enum Extremum {
    Least,
    Greatest,
}

/// How an induction on several lemmas has ended.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(in crate::asp::inputs) enum Induction {
    Proved,
    /// The lemma with this index has a step without a proof.
    FailedAt(usize),
}

impl Derivation<'_> {
    /// Proves the lemmas together, by induction on the derivations of their first atoms.
    pub(in crate::asp::inputs) fn induct(
        &mut self,
        lemmas: &[Rule],
        strategy: Strategy,
        budget: &Budget,
    ) -> Result<Induction, Exhausted> {
        let constants = &self.pair.constants;
        let mut subjects = Vec::new();
        for (index, lemma) in lemmas.iter().enumerate() {
            let subject =
                first_atom(lemma).map(Atom::predicate).filter(|subject| self.definition(subject).is_some());
            let Some(subject) = subject.filter(|_| self.is_statement(lemma)) else {
                return Ok(Induction::FailedAt(index));
            };
            subjects.push(subject);
        }
        let members = subjects.iter().unique().cloned().collect_vec();
        let mut hypotheses = lemmas.iter().map(|lemma| with_first_atom_in(lemma, HYPOTHESIS)).collect_vec();
        for member in &members {
            hypotheses.push(inclusion(
                most_general_atom(&qualified(HYPOTHESIS, member)),
                most_general_atom(member),
            ));
        }
        let hypotheses = hypotheses.iter().map(|rule| encode_classically(rule, constants)).collect_vec();

        for (index, (lemma, subject)) in lemmas.iter().zip(&subjects).enumerate() {
            let claim = encode_classically(&with_first_atom_in(lemma, STEP), constants);
            for rule in self.definition(subject).unwrap_or_default().to_vec() {
                let reduct = reading_parts(&rule, &members, HYPOTHESIS);
                let Some(encoded) = reduct.as_ref().and_then(|reduct| supports(reduct, constants)) else {
                    return Ok(Induction::FailedAt(index));
                };
                let steps = encoded.supports.iter().filter(|support| support.predicate == *subject);
                let goals = steps.map(|support| step(support, &claim.premise)).collect();
                let goal = Encoding { goals, ..merged([&encoded.vocabulary, &claim]) };
                let hypotheses = if reduct.as_ref() == Some(&rule) { &[] } else { &hypotheses[..] };
                let caption = || format!("{lemma} for {rule}");
                if !self.theory.proves(&goal, hypotheses, &caption, strategy, budget)? {
                    return Ok(Induction::FailedAt(index));
                }
            }
        }
        for lemma in lemmas {
            self.add_lemma(lemma);
        }
        Ok(Induction::Proved)
    }

    /// Proves a constraint by refuting the instance that has the least or the greatest value for a variable.
    /// There is such an instance if there is any, since the constraint is safe and each predicate is finite.
    pub(in crate::asp::inputs) fn prove_by_order(
        &mut self,
        lemma: &Rule,
        variable: &Name,
        extremum: Extremum,
        strategy: Strategy,
        budget: &Budget,
    ) -> Result<bool, Exhausted> {
        if !(is_constraint(lemma)
            && self.is_statement(lemma)
            && is_safe(lemma)
            && global_variables(lemma).contains(variable))
        {
            return Ok(false);
        }
        let mut goal = encode_classically(lemma, &self.pair.constants);
        let variable = Symbol::named(variable.clone());
        let copy = goal.premise.with_variables_called("#other");
        let (
            Formula::Quantified(Quantifier::Forall, variables, holds),
            Formula::Quantified(_, others, other_holds),
        ) = (goal.premise.clone(), copy)
        else {
            return Ok(false);
        };
        let Some(position) = variables.iter().position(|bound| *bound == variable) else { return Ok(false) };
        let [this, other] = [&variable, &others[position]].map(Term::from);
        let is_beyond = match extremum {
            Extremum::Least => Formula::less(&other, &this),
            Extremum::Greatest => Formula::less(&this, &other),
        };
        let hypothesis = Formula::forall(others, is_beyond.implies(*other_holds));
        goal.goals = vec![Formula::forall(variables, hypothesis.implies(*holds))];
        let is_proved = self.theory.proves(&goal, &[], &|| lemma.to_string(), strategy, budget)?;
        if is_proved {
            self.add_lemma(lemma);
        }
        Ok(is_proved)
    }
}

fn is_constraint(rule: &Rule) -> bool {
    rule.head == Head::Disjunction(Vec::new())
}

/// Returns the atom that an induction on the lemma is about, if it is a constraint that starts with one.
pub(in crate::asp::inputs) fn first_atom(lemma: &Rule) -> Option<&Atom> {
    match lemma.body.first()? {
        Conjunct::Literal(Literal { sign: Sign::Plain, proposition: Proposition::Atom(atom), .. }) => {
            is_constraint(lemma).then_some(atom)
        }
        _ => None,
    }
}

/// Returns the lemma with the predicate `part.p` in place of the `p` of its first atom.
fn with_first_atom_in(lemma: &Rule, part: &str) -> Rule {
    let mut result = lemma.clone();
    if let Some(Conjunct::Literal(literal)) = result.body.first_mut() {
        for atom in literal.atoms_mut() {
            atom.name = qualified(part, &atom.predicate()).name;
        }
    }
    result
}

/// Returns the sentence that the lemma holds of each true atom that has this support. `claim` is the lemma,
/// with a predicate of its own for that atom.
fn step(support: &Support, claim: &Formula) -> Formula {
    let marker: Predicate = qualified(STEP, &support.predicate);
    let marker = symbol_of(&marker, World::There);
    // The support's variables are free, and must not be captured.
    let holds = claim.with_variables_called("#lemma").map_literals(&mut |literal| {
        if literal.free_predicate() == Some(&marker) {
            Formula::all_equal(&literal.atom.arguments, &support.arguments).with_sign(literal.positive)
        } else {
            Formula::Literal(literal.clone())
        }
    });
    Formula::and([support.atom(), support.condition.clone()]).implies(holds).universal_closure()
}
