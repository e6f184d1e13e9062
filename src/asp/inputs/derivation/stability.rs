//! The goals that make a guess stable.
//!
//! The values of a positive component are stable if its rules hold, and no smaller values satisfy its reduct.
//! So each of its predicates `p` gets a new predicate `derived.p` within it, of which nothing is known but
//! that it is closed under the reduct. The goal is that `p` lies within `derived.p`.
//!
//! ```text
//! { p(Y) } :- p(X), e(X,Y), not q(Y).     gives     derived.p(X) ∧ e(X,Y) ∧ ¬q(Y) ∧ p(Y) → derived.p(Y)
//! ```
//!
//! Without positive recursion that goal is the completion (Fages). A disjunction is shifted: it derives an
//! atom only if its other atoms are false. That loses proofs only where there is a head cycle.
//!
//! Trusted: a guess is taken to be stable once these goals hold.

use itertools::Itertools;

use super::theory::merged;
use super::{Derivation, Subject, inclusion};
use crate::asp::encode::{Encoding, Support, encode_classically, predicate_of, supports, symbol_of};
use crate::asp::inputs::module::qualified;
use crate::asp::syntax::{
    Conjunct, Head, Literal, Predicate, Rule, Sign, Term, WalkMut, has_term, most_general_atom, predicates,
};
use crate::logic::{self, Formula, World};

/// What stands before the name of a predicate in that of its derived part.
const DERIVED: &str = "derived";

/// Whether the predicate is the derived part of another, which has no value of its own.
pub(in crate::asp::inputs) fn is_derived_part(predicate: &Predicate) -> bool {
    predicate.name.split_once('.').is_some_and(|(owner, _)| owner == DERIVED)
}

impl Derivation<'_> {
    /// Whether the predicate has a value that has yet to be shown stable.
    pub(in crate::asp::inputs) fn is_unverified(&self, predicate: &Predicate) -> bool {
        self.unverified.contains(predicate)
    }

    /// Adds the goals that make the positive component of a target's predicate stable. Fails unless all
    /// predicates of its rules have values.
    pub(in crate::asp::inputs) fn require_stability(&mut self, predicate: &Predicate) -> bool {
        let target = self.target;
        let Some(component) = target.positive_component(predicate).filter(|_| self.is_unverified(predicate))
        else {
            return false;
        };
        let members = &component.predicates[..];
        let rules = target.rules_for(members);
        let has_value = |predicate: &Predicate| !self.is_new(predicate);
        let is_ready = |&index: &usize| {
            target.rules[index].hazard.is_none()
                && predicates(&*target.rules[index].rule).iter().all(has_value)
        };
        if !members.iter().all(has_value) || !rules.iter().all(is_ready) {
            return false;
        }
        let closures: Option<Vec<_>> =
            rules.iter().map(|&index| self.closures(&target.rules[index].rule, members)).collect();
        let Some(closures) = closures else { return false };
        let mut closures = closures.into_iter().flatten().into_group_map();
        for member in members {
            let derived = qualified(DERIVED, member);
            let [whole, part] = [member, &derived].map(most_general_atom);
            let is_part = inclusion(part.clone(), self.images[member].apply(&whole));
            let mut sentences = closures.remove(member).unwrap_or_default();
            sentences.push(encode_classically(&is_part, &self.pair.constants));
            self.theory.add_constrained(derived, sentences);
            self.require(inclusion(whole, part), Subject::Support(member.clone()));
            self.unverified.swap_remove(member);
        }
        for index in rules {
            self.require_rule(index);
        }
        true
    }

    /// Returns the sentences that the derived parts of the `members` are closed under the rule's reduct, each
    /// with the member that it derives.
    fn closures(&self, rule: &Rule, members: &[Predicate]) -> Option<Vec<(Predicate, Encoding)>> {
        let mut reduct = reading_parts(rule, members, DERIVED)?;
        // Aggregates are told apart by their predicates, so a body is translated before it is encoded. The
        // head is translated afterwards, since two of its predicates may have one image.
        reduct.body =
            reduct.body.into_iter().map(|conjunct| self.translate(conjunct)).collect::<Option<_>>()?;
        let encoded = supports(&reduct, &self.pair.constants)?;
        let mut vocabulary = merged([&encoded.vocabulary]);
        vocabulary.predicates = predicates(&self.translate(reduct)?);
        let closure = |support: &Support| {
            let derived = qualified(DERIVED, &support.predicate);
            let conclusion = Formula::atom(symbol_of(&derived, World::There), support.arguments.clone());
            let premise =
                Formula::and([support.atom(), support.condition.clone(), support.is_needed.clone()]);
            let mut encoding = vocabulary.clone();
            encoding.premise = self.translate_formula(&premise).implies(conclusion).universal_closure();
            encoding.predicates.insert(derived);
            (support.predicate.clone(), encoding)
        };
        Some(
            encoded
                .supports
                .iter()
                .filter(|support| members.contains(&support.predicate))
                .map(closure)
                .collect(),
        )
    }

    /// Replaces each predicate of the target by its image.
    fn translate_formula(&self, formula: &Formula) -> Formula {
        formula.map_literals(&mut |literal| {
            let predicate = literal.free_predicate().and_then(predicate_of);
            let Some(image) = predicate.and_then(|(predicate, _)| self.image(&predicate)) else {
                return Formula::Literal(literal.clone());
            };
            let arguments: Vec<logic::Term> =
                image.order.iter().map(|&position| literal.atom.arguments[position].clone()).collect();
            Formula::atom(symbol_of(&image.predicate, World::There), arguments).with_sign(literal.positive)
        })
    }
}

/// Returns a rule whose body and conditions hold exactly where the rule's hold in the world here of
/// here-and-there, if that world has only the part `part.p` of each of the `members` `p`.
///
/// An atom without `not` is read in the part. A conditional literal or an aggregate must hold both of the
/// part and of the whole. That cannot be written if it has a bound with several values.
pub(super) fn reading_parts(rule: &Rule, members: &[Predicate], part: &str) -> Option<Rule> {
    let mut read_part = |literal: &mut Literal| {
        if literal.sign == Sign::Plain {
            for atom in literal.atoms_mut().iter_mut().filter(|atom| members.contains(&atom.predicate())) {
                atom.name = qualified(part, &atom.predicate()).name;
            }
        }
    };
    let mut result = Rule { body: Vec::new(), ..rule.clone() };
    for whole in &rule.body {
        let mut conjunct = whole.clone();
        if !matches!(whole, Conjunct::Aggregate(Sign::Not | Sign::NotNot, _)) {
            conjunct.literals_mut(&mut read_part);
        }
        if conjunct != *whole && whole.literal().is_none() {
            if let Conjunct::Aggregate(_, aggregate) = whole
                && aggregate.guards().any(|guard| has_term(guard, Term::is_multivalued))
            {
                return None;
            }
            result.body.push(whole.clone());
        }
        result.body.push(conjunct);
    }
    match &mut result.head {
        Head::Disjunction(disjuncts) => {
            // What a disjunction derives depends on the conditions of all its disjuncts.
            let old = disjuncts.clone();
            disjuncts.iter_mut().flat_map(|disjunct| &mut disjunct.condition).for_each(&mut read_part);
            (*disjuncts == old).then_some(())?;
        }
        Head::Aggregate(choice) => {
            choice.elements.iter_mut().flat_map(|element| &mut element.condition).for_each(&mut read_part);
        }
        Head::Theory(_) | Head::Directive(_) => return None,
    }
    Some(result)
}
