//! Encodes whole rules: one implication in each world for each conjunct of the head.
//!
//! A choice `1 { a; b }` has three such conjuncts: the free choice of `a`, that of `b`, and the bound.
//!
//! Trusted: a program is taken to entail a rule if its premises entail the rule's goals.

use itertools::Itertools;
use smol_str::format_smolstr;

use super::literal::signed;
use super::term::ValueScope;
use super::vocabulary::HtFormula;
use super::{Constants, RuleEncoder, Tally, variable_terms};
use crate::asp::syntax::{
    Aggregate, AggregateFunction, Conjunct, Directive, DirectiveKind, Element, Head, Predicate, Rule, Sign,
    TheoryAtom, predicates, variables,
};
use crate::base::Set;
use crate::logic::{Formula, Symbol, World};

/// What a rule says, as classical sentences.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Encoding {
    /// What may be assumed of a program that has the rule.
    pub(crate) premise: Formula,
    /// A program entails the rule if it entails each of these.
    pub(crate) goals: Vec<Formula>,
    /// Says that the rule's tallies have values wherever its body could need them. It holds in any program.
    pub(crate) totality: Formula,
    pub(crate) tallies: Vec<Tally>,
    pub(crate) predicates: Set<Predicate>,
}

/// Encodes a rule whose pools are expanded, both as a premise for the prover to assume and as goals for it to
/// prove. `a :- b.` has the premise `(b¹ → a¹) ∧ (b⁰ → a⁰)`, and the goal `b⁰ → a⁰`, with ⁰ for the world
/// here and ¹ for the world there.
pub(crate) fn encode(rule: &Rule, constants: &Constants) -> Encoding {
    let rule = &*constants.substitute(rule);
    let mut encoder = RuleEncoder::new(rule, constants);
    let body = rule.body.iter().map(|conjunct| encoder.conjunct(conjunct)).collect_vec();
    // Encoding an aggregate appends its tallies, the relations for its value, so the body's come first.
    let body_tallies = encoder.tallies.len();
    let heads = encoder.head();
    let totality = encoder.totality(&body, body_tallies);
    let body = HtFormula::and(body);

    let mut premises = Vec::new();
    let mut goals = Vec::new();
    for head in heads {
        // What a constraint says there implies what it says here, and a fact is the other way round.
        let is_constraint = head.here == head.there;
        let there = body.at(World::There).implies(head.there).universal_closure();
        let goal = if is_constraint {
            there.clone()
        } else {
            body.at(World::Here).implies(head.here).universal_closure()
        };
        // The formula for the *there* world is a premise only where the goal does not imply it.
        if !is_constraint && !matches!(&goal, Formula::Literal(fact) if fact.positive) {
            premises.push(there);
        }
        premises.push(goal.clone());
        goals.push(goal);
    }
    Encoding {
        premise: Formula::and(premises),
        goals,
        totality,
        tallies: encoder.tallies,
        predicates: predicates(rule),
    }
}

impl RuleEncoder<'_> {
    pub(super) fn conjunct(&mut self, conjunct: &Conjunct) -> HtFormula {
        match conjunct {
            Conjunct::Literal(literal) => self.for_some_value(literal),
            Conjunct::Conditional(conditional) => self.body_conditional(conditional),
            Conjunct::Aggregate(sign, aggregate) => self.body_aggregate(*sign, aggregate),
            Conjunct::Theory(sign, atom) => self.theory_atom(*sign, atom),
        }
    }

    /// Returns the conjuncts of the rule's head.
    pub(super) fn head(&mut self) -> Vec<HtFormula> {
        vec![match &self.rule.head {
            Head::Aggregate(aggregate) => return self.head_aggregate(aggregate),
            Head::Disjunction(disjuncts) => {
                HtFormula::or(disjuncts.iter().map(|disjunct| self.disjunct(disjunct)))
            }
            Head::Theory(atom) => self.theory_atom(Sign::Plain, atom),
            Head::Directive(directive) => self.directive(directive),
        }]
    }

    /// Returns the conjuncts of a head such as `1 { a; b }`: a free choice for each element, and a constraint
    /// for the bounds if there are any.
    fn head_aggregate(&mut self, aggregate: &Aggregate) -> Vec<HtFormula> {
        let mut scope = ValueScope::default();
        // The bounds derive nothing, so they are tested in the *there* world alone.
        let bounds = aggregate.guards().next().map(|_| !self.aggregate(aggregate, &mut scope).fails());
        let choices = aggregate.elements.iter().map(|element| HtFormula {
            here: self.free_choice(aggregate.function, element),
            there: Formula::TRUE,
        });
        let conjuncts = choices.chain(bounds.map(HtFormula::rigid));
        conjuncts.map(|conjunct| conjunct.map(|formula| scope.forall(formula))).collect()
    }

    /// Returns a formula that states that the element's atom may be chosen: it is true here (derived) if it
    /// is true there (assumed) and its condition holds here. For `{ p : c }` that is `c⁰ ∧ p¹ → p⁰`.
    fn free_choice(&mut self, function: AggregateFunction, element: &Element) -> Formula {
        // A negated literal cannot be chosen. It only counts towards the bounds.
        let Some(literal) = element.literal.as_ref().filter(|literal| literal.sign == Sign::Plain) else {
            return Formula::TRUE;
        };
        let (mut scope, condition) = self.choice_condition(function, element);
        let atom = self.literal(literal, &mut scope);
        scope.forall(Formula::and([condition.here, atom.there]).implies(atom.here))
    }

    /// Encodes the condition of an element of a head, and returns it with the scope of its local variables.
    ///
    /// clingo drops an element whose tuple has no weight that the function could use, as in `#sum { a : p }`.
    pub(super) fn choice_condition(
        &mut self,
        function: AggregateFunction,
        element: &Element,
    ) -> (ValueScope, HtFormula) {
        let mut scope = self.local_scope(element);
        let tuple = self.terms(&element.tuple, &mut scope);
        scope.conditions.push(match (function, tuple.first()) {
            (AggregateFunction::Braces | AggregateFunction::Count, _) => Formula::TRUE,
            (AggregateFunction::Sum | AggregateFunction::SumPlus, Some(weight)) => Formula::integer(weight),
            // `#min` and `#max` take any weight. Only an empty tuple has none.
            (_, weight) => Formula::truth(weight.is_some()),
        });
        let condition = self.condition(&element.condition, &mut scope);
        (scope, condition)
    }

    /// Encodes the head of a directive as an atom that records its terms.
    ///
    /// A directive makes that record wherever its body holds in an answer set. So two programs whose
    /// directives entail each other make the same records. The atom's predicate is determined by the kind of
    /// directive, the name of the atom that it is about, and the number of terms.
    fn directive(&mut self, directive: &Directive) -> HtFormula {
        let mut scope = ValueScope::default();
        let mut terms = Vec::new();
        for (index, term) in directive.terms.iter().enumerate() {
            // The weight and the priority of a weak constraint must be integers.
            let is_integer = directive.kind == DirectiveKind::Cost && index < 2;
            terms.push(if is_integer { self.integer(term, &mut scope) } else { self.term(term, &mut scope) });
        }
        let mut subject = "";
        if let Some(atom) = directive.atom.iter().flat_map(|literal| literal.atoms()).next() {
            subject = &atom.name;
            terms.extend(self.terms(&atom.arguments, &mut scope));
        }
        let keyword = match directive.kind {
            DirectiveKind::Cost => "Cost",
            DirectiveKind::Show => "Show",
            DirectiveKind::Edge => "Edge",
            DirectiveKind::Heuristic => "Heuristic",
            DirectiveKind::Project => "Project",
            DirectiveKind::External => "External",
        };
        let symbol = Symbol::named(format_smolstr!("#{keyword} {subject} {}", terms.len()));
        HtFormula::rigid(scope.forall(Formula::atom(symbol, terms)))
    }

    /// Encodes a theory atom as an unknown atom that depends only on its text and its global variables.
    fn theory_atom(&self, sign: Sign, atom: &TheoryAtom) -> HtFormula {
        let globals = &variables(atom) & &self.globals;
        let text = Head::Theory(Box::new(atom.clone()));
        let symbol = Symbol::named(format_smolstr!("#theory {text} [{}]", globals.iter().format(",")));
        HtFormula::rigid(signed(sign, Formula::atom(symbol, variable_terms(globals))))
    }

    /// Returns axioms that state that each tally (the relation for an aggregate's value) has a value wherever
    /// the positive literals of the body hold. For `a :- p(X), #count { Y : e(X,Y) } > 2.` they are
    /// `p(X) → ∃N tally(X,N)`, in each world.
    ///
    /// Tallies have values for all arguments, so the literals only keep the search from asking for them all.
    /// `body` has the encoded conjuncts of the rule's body, and the first `body_tallies` tallies come from
    /// it. The value here matters only for those, and not in a constraint.
    pub(super) fn totality(&self, body: &[HtFormula], body_tallies: usize) -> Formula {
        let positive =
            self.rule.body.iter().zip(body).filter(|(conjunct, _)| {
                conjunct.literal().is_some_and(|literal| literal.sign == Sign::Plain)
            });
        let is_constraint = self.rule.head == Head::Disjunction(Vec::new());
        let mut axioms = Vec::new();
        for (index, tally) in self.tallies.iter().enumerate() {
            for world in [World::There, World::Here] {
                if world == World::There || index < body_tallies && !is_constraint {
                    let guard = Formula::and(positive.clone().map(|(_, literal)| literal.at(world)));
                    axioms.push(guard.implies(tally.has_value(world)).universal_closure());
                }
            }
        }
        Formula::and(axioms)
    }
}
