//! Puts a definition in each position where a rule reads its predicate.
//!
//! An answer set has the predicate exactly where its definition holds. But a smaller interpretation, which
//! has to fail for it to be an answer set, may have the predicate more often. So unfolding is sound only
//! where more of the predicate cannot help a positive body. Otherwise a context could loop through it, as
//! through the `p` of `a :- r(X) : p(X).`
//!
//! Trusted: the unfolded rules are taken to keep the answer sets, and no proof checks that.

use itertools::Itertools;

use super::MAX_UNFOLDED_RULES;
use super::definition::{
    Definition, Support, equation, is_anonymous, is_operation, is_positive_atom, is_simple,
};
use super::negation::{as_literals, boolean, negate};
use super::obstacle::Obstacle::{self, Inexpressible, Loop, RuleTooLong, TooManyRules};
use crate::asp::syntax::{
    Aggregate, AggregateFunction, Conditional, Conjunct, Element, Head, Literal, Relation, Rule, Scope, Sign,
    Term, count_occurrences, fresh_variable, global_variables, has_term, substitute, symbol_count, variables,
    with_explicit_tuples,
};
use crate::base::effort::MAX_RULES_PER_UNFOLDED_NEGATION;
use crate::base::{Name, Set};

/// The limit on the result: how many symbols unfolding may give one rule.
///
/// Definitions that each read the last one twice double the size of a rule at each step.
pub(super) const MAX_UNFOLDED_RULE_SIZE: usize = 2000;

/// Several things that together stand for one, unless there is an obstacle.
type Unfolded<T> = Result<Vec<T>, Obstacle>;

impl Definition<'_> {
    /// Returns rules without the predicate that stand for `rule`, if there is `room` for so many.
    ///
    /// Given `p :- b. p :- c.` the rule `a :- p, d.` gives `a :- b, d.` and `a :- c, d.`
    pub(super) fn unfold_rule(&self, rule: &Rule, room: usize) -> Unfolded<Rule> {
        // A rule that the user has written is never too long.
        let max_size = self
            .rules
            .iter()
            .copied()
            .chain([rule])
            .map(symbol_count)
            .fold(MAX_UNFOLDED_RULE_SIZE, usize::max);
        // Unfold one occurrence at a time, those in the body first, until no rule has any.
        let mut pending = vec![rule.clone()];
        let mut done = Vec::new();
        while let Some(rule) = pending.pop() {
            if pending.len() + done.len() >= room {
                return Err(TooManyRules);
            }
            if symbol_count(&rule) > max_size {
                return Err(RuleTooLong);
            }
            match rule.body.iter().position(|conjunct| self.occurs_in(conjunct)) {
                Some(index) => {
                    for alternative in self.unfold_conjunct(&rule, index)?.into_iter().rev() {
                        pending.push(replace_conjunct(rule.clone(), index, alternative));
                    }
                }
                None if self.occurs_in(&rule.head) => pending.push(self.unfold_head(rule)?),
                None => done.push(Rule { body: rule.body.into_iter().unique().collect(), ..rule }),
            }
        }
        Ok(done)
    }

    /// Unfolds the conjunct at `index` of the body. It holds exactly if one of the returned conjunctions
    /// does.
    fn unfold_conjunct(&self, rule: &Rule, index: usize) -> Unfolded<Vec<Conjunct>> {
        Ok(vec![match &rule.body[index] {
            Conjunct::Literal(literal) => {
                return self.unfold_literal(literal, &rule.body, variables(rule), Scope::Global);
            }
            Conjunct::Conditional(conditional) => self.unfold_conditional(conditional, rule)?,
            Conjunct::Aggregate(sign, aggregate) => {
                vec![Conjunct::Aggregate(*sign, self.unfold_aggregate(*sign, aggregate, rule)?.into())]
            }
            Conjunct::Theory(..) => return Err(Inexpressible),
        }])
    }

    /// Whether a context could make a positive loop through the rule and through the predicate in
    /// `condition`.
    ///
    /// Nothing is derived by a constraint or a directive, so no loop runs through those.
    fn may_loop(&self, rule: &Rule, condition: &[Literal]) -> bool {
        !self.is_loop_free()
            && rule.directive_kind().is_none()
            && rule.head != Head::Disjunction(Vec::new())
            && condition.iter().any(|literal| literal.sign == Sign::Plain && self.occurs_in(literal))
    }

    /// Unfolds the elements of an aggregate that stands under `sign` in the body of `rule`.
    ///
    /// Given `p(X) :- b(X). p(X) :- c(X).` the aggregate `#count { X : p(X) }` becomes
    /// `#count { X : b(X); X : c(X) }`. An unnegated aggregate that is not convex is refused if a positive
    /// loop could run through it, since more atoms of the predicate can then make it true again.
    fn unfold_aggregate(
        &self,
        sign: Sign,
        aggregate: &Aggregate,
        rule: &Rule,
    ) -> Result<Aggregate, Obstacle> {
        // An atom that braces count can only be unfolded once it stands in the condition of a tuple.
        let mut aggregate = aggregate.clone();
        if self.is_counted_in(&aggregate) {
            if aggregate.elements.iter().any(counts_comparison) {
                return Err(Inexpressible);
            }
            aggregate = with_explicit_tuples(&aggregate, rule);
        }
        if sign == Sign::Plain
            && !is_convex(&aggregate)
            && aggregate.elements.iter().any(|element| self.may_loop(rule, &element.condition))
        {
            let is_sum = aggregate.function == AggregateFunction::Sum;
            let advice = if is_sum { "; if no weight is negative, write `#sum+`" } else { "" };
            return Err(Loop("an aggregate that is not convex", advice));
        }
        aggregate.elements =
            self.unfold_elements(&aggregate, &(&variables(rule) | &variables(&aggregate)))?;
        Ok(aggregate)
    }

    /// Whether the predicate stands before the colon of an element, as in `{ p(X) : q(X) }`.
    fn is_counted_in(&self, aggregate: &Aggregate) -> bool {
        aggregate.elements.iter().flat_map(|element| &element.literal).any(|literal| self.occurs_in(literal))
    }

    /// Unfolds the conditions of a choice, or the first disjunct that has the predicate.
    fn unfold_head(&self, rule: Rule) -> Result<Rule, Obstacle> {
        let taken = &variables(&rule);
        let mut unfolded = rule.clone();
        match &mut unfolded.head {
            Head::Aggregate(choice) if !self.is_counted_in(choice) => {
                choice.elements = self.unfold_elements(choice, taken)?
            }
            Head::Disjunction(disjuncts) => {
                let index =
                    disjuncts.iter().position(|disjunct| self.occurs_in(disjunct)).unwrap_or_default();
                let disjunct = disjuncts.remove(index);
                if disjunct.condition.is_empty() && is_simple(&disjunct.literal) {
                    // The rule does not define the predicate, so the disjunct is negated: `not p :- b` is
                    // `:- b, not not p`.
                    let Literal { sign, proposition, .. } = disjunct.literal;
                    unfolded.body.push(Conjunct::Literal(Literal::new(negate(sign), proposition)));
                } else if self.occurs_in(&disjunct.literal) {
                    return Err(Inexpressible);
                } else if self.may_loop(&rule, &disjunct.condition) {
                    return Err(Loop("the condition of a disjunct", ""));
                } else {
                    disjuncts.splice(index..index, self.unfold_after_colon(&disjunct, taken)?);
                }
            }
            _ => return Err(Inexpressible),
        }
        Ok(unfolded)
    }

    /// Unfolds a literal of the predicate. It holds exactly if one of the returned conjunctions does. Given
    /// `p :- b, c.` the literal `p` gives `b, c`, and `not p` gives the two alternatives `not b` and `not c`.
    ///
    /// The `neighbours` stand in the same body, so a negation need not allow for their being false. New
    /// variables avoid the names in `taken`. `scope` is `Local` if the literal stands in a condition.
    fn unfold_literal(
        &self,
        literal: &Literal,
        neighbours: &[Conjunct],
        mut taken: Set<Name>,
        scope: Scope,
    ) -> Unfolded<Vec<Conjunct>> {
        let mut atom = literal.atoms()[0].clone();
        if literal.sign == Sign::Plain {
            return Ok(self.supports(&atom, &taken).into_iter().map(|support| support.body).collect());
        }
        // Under `not`, each value of a term makes a rule of its own, and a term without one makes none. So
        // `not p(X+1)` is first written as `Y = X+1, not p(Y)`.
        let mut equations = Vec::new();
        for argument in &mut atom.arguments {
            if has_term(argument, is_operation) {
                if has_term(argument, is_anonymous) {
                    return Err(Inexpressible);
                }
                let variable = Term::variable(fresh_variable("X", &mut taken));
                equations.push(equation(variable.clone(), std::mem::replace(argument, variable)));
            }
        }
        // A *support* is the body of a rule for the atom. What the neighbours already say is left out of it.
        let mut supports = self.supports(&atom, &taken);
        for support in &mut supports {
            support.body.retain(|conjunct| {
                !(neighbours.contains(conjunct) && conjunct.literal().is_some_and(is_simple))
            });
            support.anonymize_singletons();
        }
        let alternatives = match literal.sign {
            Sign::NotNot => {
                supports.iter().map(Support::negate_twice).collect::<Option<_>>().ok_or(Inexpressible)?
            }
            _ => negate_all(&supports, scope)?,
        };
        Ok(alternatives.into_iter().map(|alternative| [equations.clone(), alternative].concat()).collect())
    }

    /// Returns conditions without the predicate, one of which holds exactly if `condition` does.
    fn unfold_condition(&self, condition: &[Literal], taken: &Set<Name>) -> Unfolded<Vec<Literal>> {
        let mut pending = vec![condition.to_vec()];
        let mut done = Vec::new();
        while let Some(condition) = pending.pop() {
            let Some(index) = condition.iter().position(|literal| self.occurs_in(literal)) else {
                done.push(condition.into_iter().unique().collect());
                continue;
            };
            let taken = taken | &variables(&condition[..]);
            // `&[]` passes no neighbours, so no literal of a negated body is left out.
            for alternative in self.unfold_literal(&condition[index], &[], taken, Scope::Local)?.iter().rev()
            {
                let literals = as_literals(alternative).ok_or(Inexpressible)?;
                pending.push([&condition[..index], &literals, &condition[index + 1..]].concat());
            }
            if pending.len() + done.len() > MAX_UNFOLDED_RULES {
                return Err(TooManyRules);
            }
        }
        Ok(done)
    }

    /// Returns one element for each alternative of each unfolded condition.
    ///
    /// That is sound since equal tuples and equal atoms count once. But each comparison in braces counts for
    /// itself.
    fn unfold_elements(&self, aggregate: &Aggregate, taken: &Set<Name>) -> Unfolded<Element> {
        let mut elements = Vec::new();
        for element in &aggregate.elements {
            if counts_comparison(element) && self.occurs_in(element) {
                return Err(Inexpressible);
            }
            for condition in self.unfold_condition(&element.condition, taken)? {
                elements.push(Element { condition, ..element.clone() });
            }
        }
        Ok(elements)
    }

    /// Returns a conditional literal for each alternative of the unfolded condition.
    fn unfold_after_colon(&self, old: &Conditional, taken: &Set<Name>) -> Unfolded<Conditional> {
        let conditions = self.unfold_condition(&old.condition, taken)?;
        Ok(conditions
            .into_iter()
            .map(|condition| conditional_like(old, old.literal.clone(), condition))
            .collect())
    }

    /// Returns conjuncts that stand for a conditional literal in the body of `rule`. They may need more
    /// unfolding.
    fn unfold_conditional(&self, old: &Conditional, rule: &Rule) -> Unfolded<Conjunct> {
        let Conditional { literal, condition, .. } = old;
        let conditionals = if self.occurs_in(&condition[..]) {
            if is_positive_atom(literal) && self.may_loop(rule, condition) {
                return Err(Loop("the condition of a positive atom", ""));
            }
            self.unfold_after_colon(old, &variables(rule))?
        } else if !is_simple(literal) {
            return Err(Inexpressible);
        } else if literal.sign == Sign::Plain {
            let literals = self.unfold_before_colon(old, rule).ok_or(Inexpressible)?;
            literals.into_iter().map(|literal| conditional_like(old, literal, condition.clone())).collect()
        } else {
            // `not p : c` is `#false : c, p`, and `not not p : c` is `#false : c, not p`.
            let sign = if literal.sign == Sign::Not { Sign::Plain } else { Sign::Not };
            let moved = Literal::new(sign, literal.proposition.clone());
            vec![conditional_like(old, boolean(false), [condition, &[moved][..]].concat())]
        };
        Ok(conditionals.into_iter().map(Conjunct::Conditional).collect())
    }

    /// Returns literals that can each stand before the colon, for the positive atom that stands there.
    ///
    /// That takes a definition that is one conjunction without existential variables, or is empty.
    ///
    /// Given `p(X) :- b(X), c(X).` the conditional literal `p(X) : d(X)` gives `b(X)` and `c(X)`.
    fn unfold_before_colon(&self, old: &Conditional, rule: &Rule) -> Option<Vec<Literal>> {
        // A variable that stands only before the colon needs one value for the whole conjunction.
        let bound = &global_variables(rule) | &variables(&old.condition[..]);
        match &self.supports(&old.literal.atoms()[0], &variables(rule))[..] {
            [] => Some(vec![boolean(false)]),
            [Support { body, existential }]
                if existential.is_empty()
                    && (body.len() == 1 || variables(&old.literal).is_subset(&bound))
                    && !has_term(&body[..], is_anonymous) =>
            {
                as_literals(body)
            }
            _ => None,
        }
    }
}

/// Whether the element is a comparison or a truth value in braces, as in `{ X < 3 : p(X) }`.
fn counts_comparison(element: &Element) -> bool {
    element.literal.iter().any(|literal| literal.atoms().is_empty())
}

/// Returns `literal : condition` with the origin of `old`.
///
/// An empty condition becomes `#true`, since a variable before the colon is local only if there is a
/// condition.
fn conditional_like(old: &Conditional, literal: Literal, mut condition: Vec<Literal>) -> Conditional {
    if condition.is_empty() {
        condition.push(boolean(true));
    }
    Conditional { literal, condition, ..*old }
}

/// Returns conjunctions of which one holds exactly if every support fails.
///
/// Splitting the rule reads best while it makes few rules. In a condition it is the only way, since
/// conditional literals do not nest.
///
/// This is what `not p` unfolds to. For `p :- b, c. p :- d.` the conjunctions are `not b, not d` and
/// `not c, not d`. Where that would make too many rules, `not c : b` stands for the first support.
fn negate_all(supports: &[Support], scope: Scope) -> Unfolded<Vec<Conjunct>> {
    // Each rule body for `p` (a *support*) gives a factor: the ways in which it can fail.
    let mut rule_count = 1;
    let mut factors = Vec::new();
    for support in supports {
        let is_cheap = |count| {
            count <= 1 || scope == Scope::Local || rule_count * count <= MAX_RULES_PER_UNFOLDED_NEGATION
        };
        let factor = match (support.negate_as_alternatives(), support.negate_as_conditional()) {
            (Some(alternatives), _) if is_cheap(alternatives.len()) => alternatives,
            (_, Some(conditional)) => vec![conditional],
            (alternatives, None) => alternatives.ok_or(Inexpressible)?,
        };
        rule_count *= factor.len();
        if rule_count > MAX_UNFOLDED_RULES {
            return Err(TooManyRules);
        }
        factors.push(factor);
    }
    Ok(factors.into_iter().multi_cartesian_product().collect())
}

/// Whether the aggregate surely holds of every set that lies between two sets of which it holds.
///
/// That fails for `!=`, and for a `#sum` with a weight that may be negative.
fn is_convex(aggregate: &Aggregate) -> bool {
    let mut weights = aggregate.elements.iter().filter_map(|element| element.tuple.first());
    // A negative number is written with a unary minus, so `Term::Integer` is never negative.
    (aggregate.function != AggregateFunction::Sum || weights.all(|weight| matches!(weight, Term::Integer(_))))
        && aggregate.guards().all(|guard| guard.relation != Relation::NotEqual)
}

/// Puts `new` in place of the conjunct at `index` of the body, and substitutes away its equations where
/// possible.
fn replace_conjunct(mut rule: Rule, index: usize, mut new: Vec<Conjunct>) -> Rule {
    if let (Conjunct::Literal(old), [Conjunct::Literal(first), ..]) = (&rule.body[index], &mut new[..]) {
        first.origin = old.origin;
    }
    let inserted = index..index + new.len();
    rule.body.splice(index..=index, new);
    for index in inserted.rev() {
        substitute_equation(&mut rule, index);
    }
    rule
}

/// Takes the conjunct at `index` out of the body if it is `X = t`, and puts `t` for `X`.
///
/// `t` must have exactly one value, and its variables must occur in other literals. No compound term is
/// copied.
///
/// This tidies up the equations that matching leaves: `a(X) :- b(Y), X = Y.` becomes `a(Y) :- b(Y).`
fn substitute_equation(rule: &mut Rule, index: usize) {
    let is_used_elsewhere = |name: &Name| {
        rule.body
            .iter()
            .filter_map(Conjunct::literal)
            .filter(|literal| count_occurrences(*literal, name) > 0)
            .count()
            > 1
    };
    if let Conjunct::Literal(literal) = rule.body[index].clone()
        && literal.sign == Sign::Plain
        && is_simple(&literal)
        && let Ok((Term::Variable(variable, _), Relation::Equal, term)) = literal.comparisons().exactly_one()
        && count_occurrences(term, variable) == 0
        // Two occurrences are this equation and one use.
        && (term.is_atomic() || count_occurrences(rule, variable) <= 2)
        && variables(term).iter().all(is_used_elsewhere)
    {
        rule.body.remove(index);
        substitute(rule, |name| (name == variable).then_some(term));
    }
}
