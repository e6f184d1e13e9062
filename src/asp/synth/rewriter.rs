//! Rewrites any rule over the allowed predicates.
//!
//! The conditions inside the rule come first, each as a problem of its own: the condition of
//! `#count { X : p(X) }` is rewritten as the body of `goal(X) :- p(X).` Then the rule as a whole is
//! abstracted and interpolated.

use std::collections::BTreeSet;

use itertools::Itertools;

use super::abstraction::{Abstraction, Arithmetic, GOAL, atom_over};
use super::interpolator::{Failure, Interpolant, PremiseLevel, RuleInterpolator};
use super::layout::arrange_like;
use crate::asp::decode::integer_test;
use crate::asp::simplify::{Domains, Validity};
use crate::asp::syntax::{
    Aggregate, AggregateFunction, Conditional, Conjunct, Element, Head, Literal, Relation, Rule, Sign, Term,
    extract_intervals, global_variables, has_predicate, rename_apart, unpool, variables,
    with_explicit_tuples,
};
use crate::base::{Budget, Name, Set};
use crate::engine::prove::SearchScope;

/// The predicate of an atom that binds the global variables while a condition is rewritten on its own.
const BOUND: &str = "?bound";

/// The settings of one attempt at a rule.
#[derive(Clone, Copy)]
pub(super) struct RewriteStrategy {
    pub(super) level: PremiseLevel,
    reach: SearchScope,
    arithmetic: Arithmetic,
}

/// The strategies that stay closest to the rule as it was written come first.
pub(super) const STRATEGIES: [RewriteStrategy; 4] = {
    use {Arithmetic::*, PremiseLevel::*};
    [
        RewriteStrategy { level: KeptRules, reach: SearchScope::Local, arithmetic: Abstracted },
        RewriteStrategy { level: KeptRules, reach: SearchScope::Global, arithmetic: Interpreted },
        RewriteStrategy { level: Everything, reach: SearchScope::Global, arithmetic: Abstracted },
        RewriteStrategy { level: Everything, reach: SearchScope::Global, arithmetic: Interpreted },
    ]
};

/// Several things that together stand for one.
type Rewritten<T> = Result<Vec<T>, Failure>;

/// One attempt at rewriting a rule.
pub(super) struct RuleRewriter<'r, 'i> {
    pub(super) interpolator: &'r mut RuleInterpolator<'i>,
    /// What the grounder knows of the predicates, or `None` if the size of the grounding is of no concern.
    pub(super) domains: Option<&'r Domains>,
    pub(super) strategy: RewriteStrategy,
    pub(super) budget: &'r Budget,
    /// The indices of the premises that the proofs have used.
    pub(super) used: BTreeSet<usize>,
}

impl RuleRewriter<'_, '_> {
    /// Returns allowed rules that can stand for `rule`. They need not be safe.
    pub(super) fn rewrite(&mut self, rule: &Rule) -> Rewritten<Rule> {
        self.rewrite_each(&unpool(rule).map_err(|_| Failure::Inexpressible)?)
    }

    fn rewrite_each(&mut self, rules: &[Rule]) -> Rewritten<Rule> {
        rules.iter().map(|rule| self.rewrite_unpooled(rule)).flatten_ok().collect()
    }

    /// Rewrites a rule without pools. A choice that cannot be rewritten as a whole is taken apart.
    fn rewrite_unpooled(&mut self, rule: &Rule) -> Rewritten<Rule> {
        let allowed = self.interpolator.allowed;
        if allowed.allows(rule) {
            return Ok(vec![rule.clone()]);
        }
        let outcome = match self.rewrite_conditions(rule) {
            Ok(rule) if !allowed.allows(&rule) => self.rewrite_top_level(&rule, self.strategy.level),
            outcome => outcome.map(|rule| vec![rule]),
        };
        match (outcome, &rule.head) {
            (Err(Failure::Unproved(_) | Failure::Inexpressible), Head::Aggregate(choice)) => {
                self.rewrite_each(&split_choice(rule, choice))
            }
            (outcome, _) => outcome,
        }
    }

    /// Rewrites a rule whose aggregates and conditional literals are already allowed.
    ///
    /// If the first result has lost a literal that the grounder needs, the rule is interpolated again with
    /// that literal pinned in its body.
    fn rewrite_top_level(&mut self, rule: &Rule, level: PremiseLevel) -> Rewritten<Rule> {
        // A directive cannot take in what the replaced rules say.
        let level = if rule.directive_kind().is_some() { PremiseLevel::KeptRules } else { level };
        // At first no literal is pinned.
        let mut interpolant = self.interpolate(rule, &[], level)?;
        let lost = self.lost_guards(rule, &interpolant);
        if !lost.is_empty() {
            interpolant = self.interpolate(rule, &lost, level)?;
        }
        self.used.extend(interpolant.used);
        Ok(interpolant.rules.into_iter().map(|new| arrange_like(rule, new)).collect())
    }

    /// Returns allowed rules for `rule`, each of which keeps the `pinned` conjuncts of its body. `level` says
    /// which rules the proof may use.
    ///
    /// Interpolation takes only plain rules. So aggregates, choices and the like are replaced by new atoms
    /// first, and put back in the result.
    fn interpolate(
        &mut self,
        rule: &Rule,
        pinned: &[&Conjunct],
        level: PremiseLevel,
    ) -> Result<Interpolant, Failure> {
        let (plain, abstraction) = Abstraction::of(rule, pinned, self.strategy.arithmetic);
        let Interpolant { rules, used } =
            self.interpolator.express(&plain, level, self.strategy.reach, self.budget)?;
        match abstraction.restore(rules) {
            Some(rules) if rules.iter().all(|rule| self.interpolator.allowed.allows(rule)) => {
                Ok(Interpolant { rules, used })
            }
            _ => Err(Failure::Inexpressible),
        }
    }

    /// Returns the allowed literals that the interpolant lacks, if its proof used a rule that only the solver
    /// enforces.
    ///
    /// Beside `:- p(X), not d(X).` an interpolant can do without the `d(X)` of `p(X), d(X)`, but the grounder
    /// cannot.
    fn lost_guards<'c>(&self, rule: &'c Rule, interpolant: &Interpolant) -> Vec<&'c Conjunct> {
        let mut used = interpolant.used.iter().map(|&index| &self.interpolator.premises[index].item.rule);
        let needs_solver = self
            .domains
            .is_some_and(|domains| used.any(|premise| domains.validity(premise) == Validity::InAnswerSets));
        let is_lost = |conjunct: &&Conjunct| {
            needs_solver
                && conjunct.literal().is_some_and(|literal| self.may_read(literal))
                && interpolant.rules.iter().any(|new| !new.body.contains(conjunct))
        };
        rule.body.iter().filter(is_lost).collect()
    }

    fn may_read(&self, literal: &Literal) -> bool {
        self.interpolator.allowed.allows_reading(literal)
    }

    /// Rewrites the aggregates and conditional literals of the rule, and leaves the rest as it is.
    fn rewrite_conditions(&mut self, old: &Rule) -> Result<Rule, Failure> {
        let globals = &global_variables(old);
        let mut rule = old.clone();
        match &mut rule.head {
            Head::Disjunction(disjuncts) => {
                for disjunct in std::mem::take(disjuncts) {
                    disjuncts.extend(self.rewrite_after_colon(&disjunct, globals)?);
                }
            }
            Head::Aggregate(choice) => self.rewrite_elements(choice, globals)?,
            _ => {}
        }
        for mut conjunct in std::mem::take(&mut rule.body) {
            if let Conjunct::Conditional(conditional) = &conjunct {
                rule.body.extend(self.rewrite_body_conditional(conditional, globals)?);
                continue;
            }
            if let Conjunct::Aggregate(_, aggregate) = &mut conjunct {
                // The atom that braces count can only be rewritten once it stands in the condition of a
                // tuple.
                if !aggregate
                    .elements
                    .iter()
                    .flat_map(|element| &element.literal)
                    .all(|literal| self.may_read(literal))
                {
                    **aggregate = with_explicit_tuples(aggregate, old);
                }
                self.rewrite_elements(aggregate, globals)?;
            }
            rule.body.push(conjunct);
        }
        Ok(rule)
    }

    /// Replaces each element by one for each alternative of its rewritten condition.
    fn rewrite_elements(&mut self, aggregate: &mut Aggregate, globals: &Set<Name>) -> Result<(), Failure> {
        for mut element in std::mem::take(&mut aggregate.elements) {
            let old = std::mem::take(&mut element.condition);
            for condition in self.rewrite_condition(&old, &variables(&element), globals)? {
                aggregate.elements.push(Element { condition, ..element.clone() });
            }
        }
        Ok(())
    }

    /// Returns a conditional literal for each alternative of the rewritten condition.
    fn rewrite_after_colon(&mut self, old: &Conditional, globals: &Set<Name>) -> Rewritten<Conditional> {
        let conditions = self.rewrite_condition(&old.condition, &variables(&old.literal), globals)?;
        Ok(conditions.into_iter().map(|condition| Conditional { condition, ..old.clone() }).collect())
    }

    /// Rewrites both sides of a conditional literal in a body. What stands before the colon may become a
    /// conjunction.
    fn rewrite_body_conditional(&mut self, old: &Conditional, globals: &Set<Name>) -> Rewritten<Conjunct> {
        let bound = globals | &variables(old);
        // The literal binds nothing itself, so all variables count both as outputs and as bound from outside.
        let alternatives = self.rewrite_condition(std::slice::from_ref(&old.literal), &bound, &bound)?;
        let [literals] = &alternatives[..] else { return Err(Failure::Inexpressible) };
        let pairs = literals.iter().cloned().cartesian_product(self.rewrite_after_colon(old, globals)?);
        let conjuncts = pairs.map(|(literal, conditional)| match conditional.condition[..] {
            [] => Conjunct::Literal(literal),
            _ => Conjunct::Conditional(Conditional { literal, ..conditional }),
        });
        Ok(conjuncts.collect())
    }

    /// Returns allowed conditions, one of which holds of the `outputs` and the `globals` exactly if `old`
    /// does.
    ///
    /// The `outputs` are the variables that the rest of the element uses. The condition is rewritten as the
    /// body of a made-up rule: for `#count { X : p(X,G) }` with a global `G`, that is
    /// `?goal(X,G) :- p(X,G), ?bound(G).`
    fn rewrite_condition(
        &mut self,
        old: &[Literal],
        outputs: &Set<Name>,
        globals: &Set<Name>,
    ) -> Rewritten<Vec<Literal>> {
        if old.iter().all(|literal| self.may_read(literal)) {
            return Ok(vec![old.to_vec()]);
        }
        let goal = atom_over(GOAL, &(outputs | globals));
        let rule =
            Rule::from_literals([goal.clone()], old.iter().cloned().chain([atom_over(BOUND, globals)]));
        // A condition cannot take in what the replaced rules say, so only the kept rules are premises.
        let mut rules = self.rewrite_top_level(&rule, PremiseLevel::KeptRules)?;
        // A rule without the goal follows from the other rules.
        rules.retain(|rule| has_predicate(rule, |predicate| predicate.name == GOAL));
        rules.iter().map(|rule| body_as_condition(rule, &goal).ok_or(Failure::Inexpressible)).collect()
    }
}

/// Returns the condition under which `rule` derives `goal`, if the rule has that head and a body of literals.
///
/// For the goal `goal(X,Y)`, the rule `goal(X,1) :- q(X).` gives `q(X), Y = 1`.
fn body_as_condition(rule: &Rule, goal: &Literal) -> Option<Vec<Literal>> {
    let head = rule.single_head()?.atoms().first().filter(|atom| atom.name == GOAL)?;
    let mut condition: Vec<_> =
        rule.body.iter().map(|conjunct| conjunct.literal().cloned()).collect::<Option<_>>()?;
    // The made-up atom that bound the global variables goes again.
    condition.retain(|literal| literal.atoms().iter().all(|atom| atom.name != BOUND));
    for (variable, value) in goal.atoms()[0].arguments.iter().zip(&head.arguments) {
        if variable != value {
            condition.push(Literal::comparison(variable.clone(), Relation::Equal, value.clone()));
        }
    }
    Some(condition)
}

/// Splits a choice rule into one rule for each element, and a constraint for its bounds.
///
/// `1 { a; b } :- c.` gives `a :- c, not not a.`, the same for `b`, and `:- c, not 1 { a; b }.` Unlike the
/// choice, these have their atoms where interpolation can rewrite them.
fn split_choice(rule: &Rule, choice: &Aggregate) -> Vec<Rule> {
    let mut rules = choice
        .elements
        .iter()
        .filter_map(|element| element_rule(rule, choice.function, element.clone()))
        .collect_vec();
    if choice.guards().next().is_some() {
        let counted = if choice.function == AggregateFunction::Braces {
            choice.clone()
        } else {
            with_explicit_tuples(choice, rule)
        };
        let mut constraint = Rule::from_literals([], []);
        constraint.body.push(Conjunct::Aggregate(Sign::Not, counted.into()));
        rules.push(constraint);
    }
    // Each of the new rules starts with the body of the choice rule.
    for new in &mut rules {
        new.body.splice(..0, rule.body.clone());
        new.origin = rule.origin;
    }
    rules
}

/// Returns `a :- c, not not a.` for the element `a : c` of the choice of `rule`, unless it can derive
/// nothing.
fn element_rule(rule: &Rule, function: AggregateFunction, mut element: Element) -> Option<Rule> {
    let locals = &variables(&element) - &global_variables(rule);
    rename_apart(&mut element, &locals, &variables(&rule.body[..]));
    let literal =
        element.literal.filter(|literal| literal.sign == Sign::Plain && !literal.atoms().is_empty())?;
    let mut body = element.condition;
    // In `{ p(1..2) }` the head and its `not not` must have the same value, so a variable names it.
    let (literal, equations) = extract_intervals(literal, &mut (&variables(rule) | &variables(&body[..])));
    body.extend(equations);
    // A sum drops the elements whose weight is no integer.
    if let (AggregateFunction::Sum | AggregateFunction::SumPlus, [weight, ..]) =
        (function, &element.tuple[..])
        && !matches!(weight, Term::Integer(_))
    {
        body.push(integer_test(weight));
    }
    body.push(Literal::new(Sign::NotNot, literal.proposition.clone()));
    Some(Rule::from_literals([literal], body))
}
