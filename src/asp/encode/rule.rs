//! Whole rules.

use smol_str::format_smolstr;

use super::Encoder;
use super::constants::Constants;
use super::tally::Tally;
use super::term::Choices;
use super::vocabulary::Worlds;
use crate::asp::syntax::{
    Aggregate, AggregateFunction, Conjunct, Directive, DirectiveKind, Element, Head, Predicate, Rule, Sign,
    TheoryAtom, global_variables, predicates, variables,
};
use crate::base::Set;
use crate::logic::World;
use crate::logic::{Formula, Symbol, Term};

/// What a rule says, as sentences.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Encoding {
    /// What may be assumed of a program that has the rule.
    pub(crate) premise: Formula,
    /// A program entails the rule if it entails each of these.
    pub(crate) goals: Vec<Formula>,
    /// That the rule's tallies have values wherever its body could need them. It holds in any program.
    pub(crate) totality: Formula,
    pub(crate) tallies: Vec<Tally>,
    pub(crate) predicates: Set<Predicate>,
}

/// Encodes a rule whose pools are expanded.
pub(crate) fn encode(rule: &Rule, constants: &Constants) -> Encoding {
    let rule = &*constants.substitute(rule);
    let mut encoder =
        Encoder { rule, constants, globals: global_variables(rule), last_variable: 0, tallies: Vec::new() };
    let body: Vec<Worlds> = rule.body.iter().map(|conjunct| encoder.conjunct(conjunct)).collect();
    let in_body = encoder.tallies.len();
    let heads = encoder.head(&rule.head);
    let totality = encoder.totality(&body, in_body);
    let body = Worlds::and(body);

    let (mut premises, mut goals) = (Vec::new(), Vec::new());
    for head in heads {
        let is_constraint = head.here == head.there;
        let there = body.there.clone().implies(head.there).closed();
        // What a constraint says there implies what it says here, and a fact is the other way round.
        let goal = if is_constraint { there.clone() } else { body.here.clone().implies(head.here).closed() };
        if !is_constraint && !matches!(&goal, Formula::Literal(fact) if fact.positive) {
            premises.push(there);
        }
        premises.push(goal.clone());
        goals.push(goal);
    }
    let tallies = encoder.tallies.into_iter().map(|(tally, _)| tally).collect();
    Encoding { premise: Formula::and(premises), goals, totality, tallies, predicates: predicates(rule) }
}

impl Encoder<'_> {
    fn conjunct(&mut self, conjunct: &Conjunct) -> Worlds {
        match conjunct {
            Conjunct::Literal(literal) => self.for_some_value(literal),
            Conjunct::Conditional(conditional) => self.body_conditional(conditional),
            Conjunct::Aggregate(sign, aggregate) => self.body_aggregate(*sign, aggregate),
            Conjunct::Theory(sign, atom) => self.theory_atom(*sign, atom),
        }
    }

    /// The conjuncts of the head.
    fn head(&mut self, head: &Head) -> Vec<Worlds> {
        match head {
            Head::Disjunction(disjuncts) => {
                vec![Worlds::or(disjuncts.iter().map(|disjunct| self.disjunct(disjunct)))]
            }
            Head::Aggregate(aggregate) => self.head_aggregate(aggregate),
            Head::Theory(atom) => vec![self.theory_atom(Sign::Plain, atom)],
            Head::Directive(directive) => vec![Worlds::rigid(self.observation(directive))],
        }
    }

    /// A free choice of each element, and a constraint for the bounds.
    fn head_aggregate(&mut self, aggregate: &Aggregate) -> Vec<Worlds> {
        let mut choices = Choices::default();
        let bounds =
            aggregate.guards().next().map(|_| !self.aggregate(aggregate, &mut choices).fails(World::There));
        let free = aggregate
            .elements
            .iter()
            .map(|element| Worlds { here: self.choice(aggregate.function, element), there: Formula::TRUE });
        let conjuncts = free.chain(bounds.map(Worlds::rigid));
        conjuncts.map(|conjunct| conjunct.map(|formula| choices.for_all(formula))).collect()
    }

    /// An atom that is assumed is derived, unless its tuple has no weight that the function could use.
    fn choice(&mut self, function: AggregateFunction, element: &Element) -> Formula {
        let Some(literal) = element.literal.as_ref().filter(|literal| literal.sign == Sign::Plain) else {
            return Formula::TRUE;
        };
        let mut choices = self.locals(element);
        let tuple = self.terms(&element.tuple, &mut choices);
        choices.conditions.push(match (function, tuple.first()) {
            (AggregateFunction::Braces | AggregateFunction::Count, _) => Formula::TRUE,
            (AggregateFunction::Sum | AggregateFunction::SumPlus, Some(weight)) => Formula::integer(weight),
            (_, weight) => Formula::truth(weight.is_some()),
        });
        let condition = self.condition(&element.condition, &mut choices);
        let atom = self.literal(literal, &mut choices);
        choices.for_all(Formula::and([condition.here, atom.there]).implies(atom.here))
    }

    /// A directive records its terms wherever its body holds in an answer set. Two programs whose
    /// directives entail each other make the same records.
    fn observation(&mut self, directive: &Directive) -> Formula {
        let mut choices = Choices::default();
        let numbers = if directive.kind == DirectiveKind::Cost { 2 } else { 0 };
        let mut terms: Vec<Term> = Vec::new();
        for (place, term) in directive.terms.iter().enumerate() {
            terms.push(if place < numbers {
                self.integer(term, &mut choices)
            } else {
                self.term(term, &mut choices)
            });
        }
        let about = directive.atom.iter().flat_map(|literal| literal.atoms()).next();
        terms.extend(self.terms(about.map_or(&[], |atom| &atom.arguments), &mut choices));
        let name =
            format_smolstr!("#{:?} {} {}", directive.kind, about.map_or("", |atom| &atom.name), terms.len());
        choices.for_all(Formula::atom(Symbol::named(name), terms))
    }

    /// An atom of which nothing is known but that it depends on its text and its global variables.
    fn theory_atom(&mut self, sign: Sign, atom: &TheoryAtom) -> Worlds {
        let globals: Vec<_> =
            variables(atom).into_iter().filter(|name| self.globals.contains(name)).collect();
        let name = format_smolstr!("#theory {} {globals:?}", Head::Theory(Box::new(atom.clone())));
        let arguments = globals.into_iter().map(|name| Term::Variable(Symbol::named(name))).collect();
        Worlds::rigid(super::literal::signed(sign, Formula::atom(Symbol::named(name), arguments)))
    }

    /// Tallies have values for all arguments. The guard only keeps the search from asking for them all.
    fn totality(&self, body: &[Worlds], in_body: usize) -> Formula {
        let is_guard = |conjunct: &Conjunct| matches!(conjunct, Conjunct::Literal(literal) if literal.sign == Sign::Plain);
        let guards = || self.rule.body.iter().zip(body).filter(|(conjunct, _)| is_guard(conjunct));
        Formula::and(self.tallies.iter().enumerate().flat_map(|(place, (tally, arguments))| {
            let is_derived_from =
                place < in_body && !matches!(&self.rule.head, Head::Disjunction(none) if none.is_empty());
            let worlds = [World::There].into_iter().chain(is_derived_from.then_some(World::Here));
            worlds.map(|world| {
                let guard = Formula::and(guards().map(|(_, literal)| literal.at(world)));
                guard.implies(tally.totality(world, arguments)).closed()
            })
        }))
    }
}
