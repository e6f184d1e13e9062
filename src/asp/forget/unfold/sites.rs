//! Putting a definition in each place where a rule reads its predicate.
//!
//! An answer set has the predicate exactly where its definition holds. But a smaller interpretation, which
//! has to fail for it to be an answer set, may have the predicate more often. So a place is sound only if
//! more of the predicate cannot help a positive body there. Otherwise a context could loop through it.

use itertools::Itertools;

use super::MOST_RULES;
use super::ways::{Definition, Way, equation, is_computed, is_simple};
use crate::asp::syntax::{
    Aggregate, AggregateFunction, Conditional, Conjunct, Element, Head, Literal, Proposition, Relation, Rule,
    Scope, Sign, Term, Walk, fresh_variable, global_variables, has_term, occurrences, over_tuples,
    predicates, size, substitute, variables,
};
use crate::base::{Name, Set};

/// A negated atom is split into so many rules at most, if conditional literals can say the same.
const MOST_SPLITS: usize = 8;

/// How large unfolding may make one rule. Definitions that each read the last one twice double its size at each step.
const MAX_SYMBOLS: usize = 2000;

/// What a sentence that starts with the predicate's name goes on with.
type Refusal = String;

/// One of the inner lists has to hold.
type Alternatives<T> = Vec<Vec<T>>;

fn too_large() -> Refusal {
    format!("unfolds to more than {MOST_RULES} further rules or elements")
}

fn too_long() -> Refusal {
    format!("unfolds to a rule of more than {MAX_SYMBOLS} symbols")
}

fn inexpressible() -> Refusal {
    "has a definition that clingo's language has no way to write in this place".to_owned()
}

fn loops_through(place: &str) -> Refusal {
    format!("stands in {place}, where unfolding is unsound since a context can loop through it")
}

impl Definition<'_> {
    fn is_in(&self, node: &(impl Walk + ?Sized)) -> bool {
        predicates(node).contains(self.predicate)
    }

    /// Rules without the predicate, but no more than there is room for.
    pub(super) fn unfolded(&self, rule: &Rule, room: usize) -> Result<Vec<Rule>, Refusal> {
        let longest = self.rules.iter().copied().chain([rule]).map(size).max().unwrap_or_default();
        let max_size = MAX_SYMBOLS.max(longest);
        let (mut open, mut done) = (vec![rule.clone()], Vec::new());
        while let Some(rule) = open.pop() {
            if open.len() + done.len() >= room {
                return Err(too_large());
            }
            if size(&rule) > max_size {
                return Err(too_long());
            }
            match rule.body.iter().position(|conjunct| self.is_in(conjunct)) {
                Some(place) => open.extend(self.in_body(rule, place)?.into_iter().rev()),
                None if self.is_in(&rule.head) => open.push(self.in_head(rule)?),
                None => done.push(Rule { body: rule.body.into_iter().unique().collect(), ..rule }),
            }
        }
        Ok(done)
    }

    fn in_body(&self, mut rule: Rule, place: usize) -> Result<Vec<Rule>, Refusal> {
        let (taken, conjunct) = (variables(&rule), rule.body[place].clone());
        let is_settled = self.is_rigid()
            || rule.directive_kind().is_some()
            || matches!(&rule.head, Head::Disjunction(none) if none.is_empty());
        let alternatives = match &conjunct {
            Conjunct::Literal(literal) => self.for_literal(literal, &rule.body, &taken, Scope::Global)?,
            Conjunct::Conditional(conditional) => {
                vec![self.for_conditional(conditional, is_settled, &rule)?]
            }
            Conjunct::Aggregate(sign, aggregate) => {
                let counted = || aggregate.elements.iter().flat_map(|own| &own.literal);
                let mut aggregate = match counted().any(|own| self.is_in(own)) {
                    true if counted().any(|own| own.atoms().is_empty()) => return Err(inexpressible()),
                    true => over_tuples(aggregate, &rule),
                    false => (**aggregate).clone(),
                };
                if !is_settled
                    && *sign == Sign::Plain
                    && !is_convex(&aggregate)
                    && aggregate.elements.iter().any(|own| self.is_positive_in(&own.condition))
                {
                    let is_sum = aggregate.function == AggregateFunction::Sum;
                    let advice = if is_sum { "; if no weight is negative, write `#sum+`" } else { "" };
                    return Err(loops_through("an aggregate that is not convex") + advice);
                }
                aggregate.elements = self.for_elements(&aggregate, &(&taken | &variables(&aggregate)))?;
                vec![vec![Conjunct::Aggregate(*sign, Box::new(aggregate))]]
            }
            Conjunct::Theory(..) => return Err(inexpressible()),
        };
        rule.body.remove(place);
        let with = |mut new: Vec<Conjunct>| {
            let mut rule = rule.clone();
            if let (Some(Conjunct::Literal(first)), Some(old)) = (new.first_mut(), conjunct.literal()) {
                first.origin = old.origin;
            }
            let count = new.len();
            rule.body.splice(place..place, new);
            (place..place + count).rev().for_each(|place| substitute_equation(&mut rule, place));
            rule
        };
        Ok(alternatives.into_iter().map(with).collect())
    }

    fn in_head(&self, mut rule: Rule) -> Result<Rule, Refusal> {
        let taken = variables(&rule);
        match &mut rule.head {
            Head::Aggregate(choice)
                if !choice.elements.iter().flat_map(|own| &own.literal).any(|own| self.is_in(own)) =>
            {
                choice.elements = self.for_elements(choice, &taken)?;
            }
            Head::Disjunction(disjuncts) => {
                let place = disjuncts.iter().position(|own| self.is_in(own)).unwrap_or_default();
                let own = disjuncts.remove(place);
                if own.condition.is_empty() && is_simple(&own.literal) {
                    let sign = if own.literal.sign == Sign::Not { Sign::NotNot } else { Sign::Not };
                    rule.body.push(Conjunct::Literal(Literal::new(sign, own.literal.proposition)));
                } else if self.is_in(&own.literal) {
                    return Err(inexpressible());
                } else if self.is_positive_in(&own.condition) && !self.is_rigid() {
                    return Err(loops_through("the condition of a disjunct"));
                } else {
                    let conditions = self.for_condition(&own.condition, &taken)?;
                    disjuncts.splice(
                        place..place,
                        conditions
                            .into_iter()
                            .map(|condition| Conditional { condition: or_true(condition), ..own.clone() }),
                    );
                }
            }
            _ => return Err(inexpressible()),
        }
        Ok(rule)
    }

    fn is_positive_in(&self, condition: &[Literal]) -> bool {
        condition.iter().any(|own| own.sign == Sign::Plain && self.is_in(own))
    }

    fn for_literal(
        &self,
        literal: &Literal,
        beside: &[Conjunct],
        taken: &Set<Name>,
        scope: Scope,
    ) -> Result<Alternatives<Conjunct>, Refusal> {
        let (mut atom, mut taken) = (literal.atoms()[0].clone(), taken.clone());
        if literal.sign == Sign::Plain {
            return Ok(self.ways(&atom, &taken).into_iter().map(|way| way.body).collect());
        }
        // Under `not`, each value of a term makes a rule of its own, and a term without one makes none.
        let mut values = Vec::new();
        for argument in atom.arguments.iter_mut().filter(|own| has_term(&**own, is_computed)) {
            let variable = Term::variable(fresh_variable("X", &mut taken));
            if has_term(&*argument, |term| matches!(term, Term::Anonymous(_))) {
                return Err(inexpressible());
            }
            values.push(equation(variable.clone(), std::mem::replace(argument, variable)));
        }
        let mut ways = self.ways(&atom, &taken);
        ways.iter_mut().for_each(|way| {
            way.body.retain(|part| !(beside.contains(part) && part.literal().is_some_and(is_simple)))
        });
        let ways = ways.into_iter().map(Way::with_blanks).collect_vec();
        let alternatives = match literal.sign {
            Sign::NotNot => ways.iter().map(Way::assumed).collect::<Option<_>>().ok_or_else(inexpressible)?,
            _ => denied(&ways, scope)?,
        };
        Ok(alternatives.into_iter().map(|own: Vec<Conjunct>| [values.clone(), own].concat()).collect())
    }

    fn for_condition(
        &self,
        condition: &[Literal],
        taken: &Set<Name>,
    ) -> Result<Alternatives<Literal>, Refusal> {
        let (mut open, mut done) = (vec![condition.to_vec()], Vec::new());
        while let Some(condition) = open.pop() {
            let Some(place) = condition.iter().position(|own| self.is_in(own)) else {
                done.push(condition.into_iter().unique().collect());
                continue;
            };
            for new in self
                .for_literal(&condition[place], &[], &(taken | &variables(&condition[..])), Scope::Local)?
                .into_iter()
                .rev()
            {
                let new = Way { body: new, own: Set::default() }.literals().ok_or_else(inexpressible)?;
                open.push([&condition[..place], &new, &condition[place + 1..]].concat());
            }
            if open.len() + done.len() > MOST_RULES {
                return Err(too_large());
            }
        }
        Ok(done)
    }

    /// Equal tuples and equal atoms count once, but each comparison in braces counts for itself.
    fn for_elements(&self, aggregate: &Aggregate, taken: &Set<Name>) -> Result<Vec<Element>, Refusal> {
        let mut elements = Vec::new();
        for element in &aggregate.elements {
            let is_counted_apart = element.literal.as_ref().is_some_and(|own| own.atoms().is_empty());
            if is_counted_apart && self.is_in(element) {
                return Err(inexpressible());
            }
            elements.extend(
                self.for_condition(&element.condition, taken)?
                    .into_iter()
                    .map(|condition| Element { condition, ..element.clone() }),
            );
        }
        Ok(elements)
    }

    fn for_conditional(
        &self,
        conditional: &Conditional,
        is_settled: bool,
        rule: &Rule,
    ) -> Result<Vec<Conjunct>, Refusal> {
        let (Conditional { literal, condition, origin }, taken) = (conditional, &variables(rule));
        let with = |literal: Literal, condition| {
            Conjunct::Conditional(Conditional { literal, condition: or_true(condition), origin: *origin })
        };
        let never = Literal::new(Sign::Plain, Proposition::Boolean(false));
        if self.is_in(&condition[..]) {
            if !is_settled
                && literal.sign == Sign::Plain
                && !literal.atoms().is_empty()
                && self.is_positive_in(condition)
            {
                return Err(loops_through("the condition of a positive atom"));
            }
            return Ok(self
                .for_condition(condition, taken)?
                .into_iter()
                .map(|condition| with(literal.clone(), condition))
                .collect());
        }
        if !is_simple(literal) {
            return Err(inexpressible());
        }
        if literal.sign != Sign::Plain {
            let sign = if literal.sign == Sign::Not { Sign::Plain } else { Sign::Not };
            return Ok(vec![with(
                never,
                [condition.clone(), vec![Literal::new(sign, literal.proposition.clone())]].concat(),
            )]);
        }
        // A variable that stands only before the colon needs one value for the whole body.
        let is_bound = variables(literal).is_subset(&(&global_variables(rule) | &variables(&condition[..])));
        match &self.ways(&literal.atoms()[0], taken)[..] {
            [] => Ok(vec![with(never, condition.clone())]),
            [way]
                if way.own.is_empty()
                    && (is_bound || way.body.len() == 1)
                    && !has_term(&way.body[..], |term| matches!(term, Term::Anonymous(_))) =>
            {
                Ok(way
                    .literals()
                    .ok_or_else(inexpressible)?
                    .into_iter()
                    .map(|literal| with(literal, condition.clone()))
                    .collect())
            }
            _ => Err(inexpressible()),
        }
    }
}

/// A variable before a colon stays local only as long as there is a condition.
fn or_true(condition: Vec<Literal>) -> Vec<Literal> {
    if condition.is_empty() { vec![Literal::new(Sign::Plain, Proposition::Boolean(true))] } else { condition }
}

/// That every way fails.
fn denied(ways: &[Way], scope: Scope) -> Result<Alternatives<Conjunct>, Refusal> {
    let mut splits = 1_usize;
    let mut factors = Vec::new();
    for way in ways {
        let split = way.failures();
        let is_cheap = split
            .as_ref()
            .is_some_and(|own| own.len() <= 1 || scope == Scope::Local || splits * own.len() <= MOST_SPLITS);
        let factor =
            way.failure().filter(|_| !is_cheap).map(|one| vec![one]).or(split).ok_or_else(inexpressible)?;
        splits = Some(splits * factor.len()).filter(|splits| *splits <= MOST_RULES).ok_or_else(too_large)?;
        factors.push(factor);
    }
    Ok(factors.into_iter().multi_cartesian_product().collect())
}

/// Whether it holds of every set between two of which it holds.
fn is_convex(aggregate: &Aggregate) -> bool {
    let is_weighed_by = |test: fn(&Term) -> bool| {
        aggregate.elements.iter().all(|element| element.tuple.first().is_none_or(test))
    };
    let is_steady = aggregate.function != AggregateFunction::Sum
        || is_weighed_by(|weight| matches!(weight, Term::Integer(_)));
    is_steady && aggregate.guards().all(|guard| guard.relation != Relation::NotEqual)
}

/// Takes `X = t` out of the body and puts `t` for `X`, if `t` has one value and no compound term is copied.
fn substitute_equation(rule: &mut Rule, place: usize) {
    let Some(literal) =
        rule.body[place].literal().filter(|own| own.sign == Sign::Plain && is_simple(*own)).cloned()
    else {
        return;
    };
    if let Ok((Term::Variable(name, _), Relation::Equal, term)) = literal.links().exactly_one()
        && occurrences(term, name) == 0
        && (term.is_atomic() || occurrences(rule, name) <= 2)
        && variables(term).iter().all(|own| {
            rule.body.iter().filter_map(Conjunct::literal).filter(|part| occurrences(*part, own) > 0).count()
                > 1
        })
    {
        rule.body.remove(place);
        substitute(rule, |own| (own == name).then_some(term));
    }
}
