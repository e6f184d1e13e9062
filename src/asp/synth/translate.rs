//! Any rule over the allowed predicates: first the conditions inside it, each as a problem of its
//! own, and then the rule as a whole.

use std::collections::BTreeSet;

use itertools::Itertools;

use super::carriers::{BOUND, Carriers, GOAL, Numbers, marker};
use super::interpolator::{Breadth, Failure, Interpolant, Interpolator};
use super::likeness::arranged_like;
use crate::asp::decode::type_test;
use crate::asp::simplify::{Domains, Validity};
use crate::asp::syntax::{
    Aggregate, AggregateFunction, Conditional, Conjunct, Element, Head, Literal, Relation, Rule, Sign, Term,
    global_variables, over_tuples, predicates, rename_apart, unpool, variables, without_intervals,
};
use crate::base::{Budget, Name, Set};
use crate::engine::prove::Reach;

/// One way to go about it.
#[derive(Clone, Copy)]
pub(super) struct Strategy {
    pub(super) breadth: Breadth,
    reach: Reach,
    numbers: Numbers,
}

/// Those that stay closest to the rule as it was written come first.
pub(super) const STRATEGIES: [Strategy; 4] = [
    Strategy { breadth: Breadth::KeptRules, reach: Reach::Local, numbers: Numbers::Carried },
    Strategy { breadth: Breadth::KeptRules, reach: Reach::Global, numbers: Numbers::Interpreted },
    Strategy { breadth: Breadth::Everything, reach: Reach::Global, numbers: Numbers::Carried },
    Strategy { breadth: Breadth::Everything, reach: Reach::Global, numbers: Numbers::Interpreted },
];

pub(super) struct Translator<'t, 'i> {
    pub(super) interpolator: &'t mut Interpolator<'i>,
    /// The classes of the predicates, unless the size of the grounding is of no concern.
    pub(super) domains: Option<&'t Domains>,
    pub(super) strategy: Strategy,
    pub(super) budget: &'t Budget,
    /// The places of the premises that the proofs have used.
    pub(super) used: BTreeSet<usize>,
}

impl Translator<'_, '_> {
    pub(super) fn rule(&mut self, rule: &Rule) -> Result<Vec<Rule>, Failure> {
        let alternatives = unpool(rule).map_err(|_| Failure::Inexpressible)?;
        self.each(&alternatives)
    }

    fn each(&mut self, rules: &[Rule]) -> Result<Vec<Rule>, Failure> {
        rules.iter().map(|rule| self.unpooled(rule)).flatten_ok().collect()
    }

    fn unpooled(&mut self, rule: &Rule) -> Result<Vec<Rule>, Failure> {
        let vocabulary = self.interpolator.vocabulary;
        if vocabulary.allows(rule) {
            return Ok(vec![rule.clone()]);
        }
        let outcome = self.with_inner_parts(rule).and_then(|rule| match vocabulary.allows(&rule) {
            true => Ok(vec![rule]),
            false => self.plain(&rule, self.strategy.breadth),
        });
        match (outcome, &rule.head) {
            (Err(Failure::Open(_) | Failure::Inexpressible), Head::Aggregate(choice)) => {
                self.each(&split(rule, choice))
            }
            (outcome, _) => outcome,
        }
    }

    /// Takes a rule whose aggregates and conditional literals are already allowed.
    fn plain(&mut self, rule: &Rule, breadth: Breadth) -> Result<Vec<Rule>, Failure> {
        let breadth = if rule.directive_kind().is_some() { breadth.min(Breadth::KeptRules) } else { breadth };
        let mut interpolant = self.interpolated(rule, &[], breadth)?;
        let lost = self.lost_guards(rule, &interpolant);
        if !lost.is_empty() {
            interpolant = self.interpolated(rule, &lost, breadth)?;
        }
        self.used.extend(interpolant.used);
        Ok(interpolant.rules.into_iter().map(|new| arranged_like(rule, new)).collect())
    }

    /// Allowed rules for the rule, each with the `pinned` conjuncts of its body.
    fn interpolated(
        &mut self,
        rule: &Rule,
        pinned: &[&Conjunct],
        breadth: Breadth,
    ) -> Result<Interpolant, Failure> {
        let (plain, carriers) = Carriers::abstracted(rule, pinned, self.strategy.numbers);
        let interpolant = self.interpolator.express(&plain, breadth, self.strategy.reach, self.budget)?;
        let rules = carriers.restored(interpolant.rules).ok_or(Failure::Inexpressible)?;
        if !rules.iter().all(|rule| self.interpolator.vocabulary.allows(rule)) {
            return Err(Failure::Inexpressible);
        }
        Ok(Interpolant { rules, used: interpolant.used })
    }

    /// The allowed literals that the interpolant has left out, if its proof used a rule that only the solver enforces.
    ///
    /// Beside `:- p(X), not d(X).` an interpolant can do without the `d(X)` of `p(X), d(X)`, but the grounder cannot.
    fn lost_guards<'r>(&self, rule: &'r Rule, interpolant: &Interpolant) -> Vec<&'r Conjunct> {
        let is_for_solver = |place: &usize| {
            let premise = self.interpolator.premises[*place].rule;
            self.domains.is_some_and(|domains| domains.validity(premise) == Validity::InAnswerSets)
        };
        if !interpolant.used.iter().any(is_for_solver) {
            return Vec::new();
        }
        let is_lost = |conjunct: &&Conjunct| {
            conjunct.literal().is_some_and(|literal| self.interpolator.vocabulary.allows_reading(literal))
                && interpolant.rules.iter().any(|new| !new.body.contains(conjunct))
        };
        rule.body.iter().filter(is_lost).collect()
    }

    fn with_inner_parts(&mut self, old: &Rule) -> Result<Rule, Failure> {
        let (globals, mut rule) = (&global_variables(old), Rule { body: Vec::new(), ..old.clone() });
        match &mut rule.head {
            Head::Disjunction(disjuncts) => {
                *disjuncts =
                    disjuncts.iter().map(|own| self.conditional(own, globals)).flatten_ok().try_collect()?;
            }
            Head::Aggregate(choice) => self.elements(choice, globals)?,
            Head::Theory(_) | Head::Directive(_) => {}
        }
        for conjunct in &old.body {
            match conjunct {
                Conjunct::Conditional(conditional) => rule.body.extend(self.premises(conditional, globals)?),
                Conjunct::Aggregate(sign, aggregate) => {
                    let mut literals =
                        aggregate.elements.iter().filter_map(|element| element.literal.as_ref());
                    let is_allowed =
                        literals.all(|literal| self.interpolator.vocabulary.allows_reading(literal));
                    let mut aggregate =
                        if is_allowed { (**aggregate).clone() } else { over_tuples(aggregate, old) };
                    self.elements(&mut aggregate, globals)?;
                    rule.body.push(Conjunct::Aggregate(*sign, Box::new(aggregate)));
                }
                _ => rule.body.push(conjunct.clone()),
            }
        }
        Ok(rule)
    }

    fn elements(&mut self, aggregate: &mut Aggregate, globals: &Set<Name>) -> Result<(), Failure> {
        for element in std::mem::take(&mut aggregate.elements) {
            let seen = variables(&Element { condition: Vec::new(), ..element.clone() });
            let conditions = self.conditions(&element.condition, &seen, globals)?;
            aggregate
                .elements
                .extend(conditions.into_iter().map(|condition| Element { condition, ..element.clone() }));
        }
        Ok(())
    }

    fn conditional(&mut self, old: &Conditional, globals: &Set<Name>) -> Result<Vec<Conditional>, Failure> {
        let conditions = self.conditions(&old.condition, &variables(&old.literal), globals)?;
        Ok(conditions.into_iter().map(|condition| Conditional { condition, ..old.clone() }).collect())
    }

    /// A conditional literal of a body. What stands before its colon may become a conjunction.
    fn premises(&mut self, old: &Conditional, globals: &Set<Name>) -> Result<Vec<Conjunct>, Failure> {
        let ways = self.conditions(
            std::slice::from_ref(&old.literal),
            &Set::default(),
            &(globals | &variables(old)),
        )?;
        let literals = ways.into_iter().exactly_one().map_err(|_| Failure::Inexpressible)?;
        let conjunct = |(literal, own): (Literal, Conditional)| match own.condition.is_empty() {
            true => Conjunct::Literal(literal),
            false => Conjunct::Conditional(Conditional { literal, ..own }),
        };
        Ok(literals.into_iter().cartesian_product(self.conditional(old, globals)?).map(conjunct).collect())
    }

    /// Allowed conditions, one of which holds of the `seen` variables exactly if this one does.
    fn conditions(
        &mut self,
        old: &[Literal],
        seen: &Set<Name>,
        globals: &Set<Name>,
    ) -> Result<Vec<Vec<Literal>>, Failure> {
        if old.iter().all(|literal| self.interpolator.vocabulary.allows_reading(literal)) {
            return Ok(vec![old.to_vec()]);
        }
        let (goal, bound) = (marker(GOAL, &(seen | globals)), marker(BOUND, globals));
        let rule = Rule::plain([goal.clone()], old.iter().cloned().chain([bound]));
        let rules = self.plain(&rule, Breadth::KeptRules)?;
        let condition = |rule: &Rule| {
            let arguments =
                goal.atoms()[0].arguments.iter().zip(&rule.single_head()?.atoms().first()?.arguments);
            let equations = arguments.filter(|(old, new)| old != new);
            let equations = equations
                .map(|(old, new)| Some(Literal::comparison(old.clone(), Relation::Equal, new.clone())));
            let is_own = |conjunct: &&Conjunct| {
                conjunct.literal().is_none_or(|own| own.atoms().iter().all(|atom| atom.name != BOUND))
            };
            rule.body
                .iter()
                .filter(is_own)
                .map(|conjunct| conjunct.literal().cloned())
                .chain(equations)
                .collect()
        };
        // A rule without the goal follows from the other rules.
        let is_about_goal = |rule: &&Rule| predicates(*rule).iter().any(|own| own.name == GOAL);
        let derives_goal = |rule: &&Rule| {
            rule.single_head().is_some_and(|head| head.atoms().iter().all(|atom| atom.name == GOAL))
        };
        let rules = rules.iter().filter(is_about_goal);
        rules
            .map(|rule| Some(rule).filter(derives_goal).and_then(condition))
            .collect::<Option<_>>()
            .ok_or(Failure::Inexpressible)
    }
}

/// A rule `a :- c, not not a` for each element of a choice, and a constraint for its bounds.
fn split(rule: &Rule, choice: &Aggregate) -> Vec<Rule> {
    let (globals, in_body) = (global_variables(rule), variables(&rule.body[..]));
    let chosen = choice.elements.iter().filter_map(|element| {
        let (mut element, locals) = (element.clone(), &variables(element) - &globals);
        rename_apart(&mut element, &locals, &in_body);
        let literal =
            element.literal.filter(|literal| literal.sign == Sign::Plain && !literal.atoms().is_empty())?;
        let (literal, equations) =
            without_intervals(literal, &mut (&variables(rule) | &variables(&element.condition[..])));
        let is_sum = matches!(choice.function, AggregateFunction::Sum | AggregateFunction::SumPlus);
        let weighed = element
            .tuple
            .first()
            .filter(|weight| is_sum && !matches!(weight, Term::Integer(_)))
            .map(type_test);
        let assumed = Literal { sign: Sign::NotNot, origin: Default::default(), ..literal.clone() };
        let own = Rule::plain(
            [literal],
            element.condition.into_iter().chain(equations).chain(weighed).chain([assumed]),
        );
        Some(Rule { body: [rule.body.clone(), own.body].concat(), head: own.head, origin: rule.origin })
    });
    let bounds = choice.guards().next().map(|_| {
        let counted = if choice.function == AggregateFunction::Braces {
            choice.clone()
        } else {
            over_tuples(choice, rule)
        };
        let outside = Conjunct::Aggregate(Sign::Not, Box::new(counted));
        Rule {
            head: Head::Disjunction(Vec::new()),
            body: [rule.body.clone(), vec![outside]].concat(),
            origin: rule.origin,
        }
    });
    chosen.chain(bounds).collect()
}
