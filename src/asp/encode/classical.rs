//! Encodes what a rule says of one answer set: that it holds there, and which atoms it can support.
//!
//! Only the world there of here-and-there is used. Each atom of an answer set has a *support*, an instance of
//! a rule that has the atom in its head and a true body. The *completion* of a predicate says so (Clark):
//!
//! ```text
//! a(X) :- b(X).   { a(X+1) } :- c(X).     give     a(V) → b(V) ∨ ∃X (c(X) ∧ integer(X) ∧ V = X+1)
//! ```
//!
//! Trusted: proofs about encodings on their instances take an answer set to satisfy these formulas.

use itertools::Itertools;

use super::term::ValueScope;
use super::vocabulary::{HtFormula, symbol_of};
use super::{Constants, Encoding, RuleEncoder};
use crate::asp::semantics::derived_predicates;
use crate::asp::syntax::{
    self, Aggregate, Atom, Conditional, Head, Predicate, Relation, Rule, Sign, has_predicate, predicates,
};
use crate::base::effort::ASSIGNED_COUNT_EXACT_UP_TO;
use crate::logic::{Formula, Term, World};

/// A way in which a rule derives an atom. Its formulas and terms share their free variables.
pub(crate) struct Support {
    pub(crate) predicate: Predicate,
    pub(crate) arguments: Vec<Term>,
    /// Says that the body holds, and the condition of the atom in the head.
    pub(crate) condition: Formula,
    /// Says that a disjunctive head would be false without this atom. It is true for any other head.
    pub(crate) is_needed: Formula,
}

/// The supports of one rule.
pub(crate) struct Supports {
    pub(crate) supports: Vec<Support>,
    /// The tallies and the predicates that the supports mention. It has no premise and no goal.
    pub(crate) vocabulary: Encoding,
}

impl Support {
    /// Returns the atom that is derived.
    pub(crate) fn atom(&self) -> Formula {
        Formula::atom(symbol_of(&self.predicate, World::There), self.arguments.clone())
    }
}

/// Encodes that the rule holds in a set of atoms, both as a premise and as goals. A choice says nothing but
/// its bounds.
pub(crate) fn encode_classically(rule: &Rule, constants: &Constants) -> Encoding {
    let mut encoder = RuleEncoder::new(rule, constants);
    let body = rule.body.iter().map(|conjunct| encoder.conjunct(conjunct)).collect_vec();
    let heads = encoder.head();
    let premise = HtFormula::and(body.clone()).there;
    let sentences = heads.into_iter().map(|head| premise.clone().implies(head.there).universal_closure());
    let goals = sentences.filter(|sentence| *sentence != Formula::TRUE).collect_vec();
    Encoding { premise: Formula::and(goals.clone()), goals, ..encoder.into_vocabulary(&body) }
}

/// Returns the supports of a rule, unless a condition of its disjunction has a predicate that it derives.
pub(crate) fn supports(rule: &Rule, constants: &Constants) -> Option<Supports> {
    let mut encoder = RuleEncoder::new(rule, constants);
    let body = rule.body.iter().map(|conjunct| encoder.conjunct(conjunct)).collect_vec();
    let mut supports = match &rule.head {
        Head::Disjunction(disjuncts) => encoder.disjunction_supports(disjuncts)?,
        Head::Aggregate(aggregate) => encoder.choice_supports(aggregate),
        Head::Theory(_) | Head::Directive(_) => return None,
    };
    let premise = HtFormula::and(body.clone()).there;
    for support in &mut supports {
        support.condition = Formula::and([premise.clone(), support.condition.clone()]);
    }
    Some(Supports { supports, vocabulary: encoder.into_vocabulary(&body) })
}

/// Returns the sentence that each atom of the predicate has one of these supports.
pub(crate) fn completion<'s>(predicate: &Predicate, supports: impl Iterator<Item = &'s Support>) -> Formula {
    // No rule can have a variable of this name.
    let arguments =
        (0..predicate.arity).map(|index| Term::numbered_variable("#argument", index)).collect_vec();
    let cases = supports.filter(|support| support.predicate == *predicate).map(|support| {
        let is_derived = Formula::and([support.condition.clone(), support.is_needed.clone()]);
        let mut variables = is_derived.free_variables();
        for argument in &support.arguments {
            argument.collect_variables(&mut variables);
        }
        let is_this_atom = Formula::all_equal(&arguments, &support.arguments);
        Formula::exists(Vec::from_iter(variables), Formula::and([is_this_atom, is_derived]))
    });
    Formula::atom(symbol_of(predicate, World::There), arguments.clone())
        .implies(Formula::or(cases))
        .universal_closure()
}

impl RuleEncoder<'_> {
    /// Returns an encoding with just the rule's tallies and predicates. `body` has its encoded conjuncts.
    fn into_vocabulary(mut self, body: &[HtFormula]) -> Encoding {
        // A count that is put into a variable may be compared with a number in another rule.
        let is_assigned = self.rule.aggregates().flat_map(Aggregate::guards).any(|guard| {
            guard.relation == Relation::Equal && matches!(guard.term, syntax::Term::Variable(..))
        });
        for tally in &mut self.tallies {
            tally.worlds = &[World::There];
            tally.exact_up_to =
                tally.exact_up_to.max(if is_assigned { ASSIGNED_COUNT_EXACT_UP_TO } else { 1 });
        }
        Encoding {
            premise: Formula::TRUE,
            goals: Vec::new(),
            // No tally needs a value in the world here.
            totality: self.totality(body, 0),
            tallies: self.tallies,
            predicates: predicates(self.rule),
        }
    }

    /// Returns a support for each atom that the head lets be chosen, without the rule's body.
    fn choice_supports(&mut self, aggregate: &Aggregate) -> Vec<Support> {
        // A bound without a value drops the instance of the rule, and so its choices too.
        let mut bounds = ValueScope::default();
        for guard in aggregate.guards() {
            self.term(&guard.term, &mut bounds);
        }
        let mut supports = Vec::new();
        for element in &aggregate.elements {
            let literals = element.literal.iter().filter(|literal| literal.sign == Sign::Plain);
            for atom in literals.flat_map(|literal| literal.atoms()) {
                let (scope, condition) = self.choice_condition(aggregate.function, element);
                supports.push(self.support(atom, Formula::and([condition.there, bounds.condition()]), scope));
            }
        }
        supports
    }

    /// Returns a support for each atom of the head, without the rule's body.
    fn disjunction_supports(&mut self, disjuncts: &[Conditional]) -> Option<Vec<Support>> {
        let derived = derived_predicates(self.rule);
        let is_derived = |predicate: &Predicate| derived.contains(predicate);
        if disjuncts.iter().any(|disjunct| has_predicate(&disjunct.condition[..], is_derived)) {
            return None;
        }
        let mut supports = Vec::new();
        for disjunct in disjuncts.iter().filter(|disjunct| disjunct.literal.sign == Sign::Plain) {
            for atom in disjunct.literal.atoms() {
                let mut scope = ValueScope::default();
                let condition = self.condition(&disjunct.condition, &mut scope);
                let mut support = self.support(atom, condition.there, scope);
                if self.rule.single_head().is_none() {
                    support.is_needed = !self.head_without(disjuncts, &support);
                }
                supports.push(support);
            }
        }
        Some(supports)
    }

    fn support(&mut self, atom: &Atom, condition: Formula, mut scope: ValueScope) -> Support {
        let arguments = self.terms(&atom.arguments, &mut scope);
        let condition = Formula::and([condition, scope.condition()]);
        Support { predicate: atom.predicate(), arguments, condition, is_needed: Formula::TRUE }
    }

    /// Says that the disjunction holds even if the atom of the support is taken to be false. For `p(X)` in
    /// `p(X); p(Y); q` that is `(p(Y) ∧ Y ≠ X) ∨ q`.
    fn head_without(&mut self, disjuncts: &[Conditional], support: &Support) -> Formula {
        let symbol = symbol_of(&support.predicate, World::There);
        Formula::or(disjuncts.iter().map(|disjunct| {
            // The support's own variables are free, and must not be captured.
            let holds = self.disjunct(disjunct).there.with_variables_called("#other");
            holds.map_literals(&mut |literal| {
                let is_affected =
                    disjunct.literal.sign == Sign::Plain && literal.free_predicate() == Some(&symbol);
                let is_removed = if is_affected {
                    Formula::all_equal(&literal.atom.arguments, &support.arguments)
                } else {
                    Formula::FALSE
                };
                Formula::and([Formula::Literal(literal.clone()), !is_removed])
            })
        }))
    }
}
