//! The edits that are worth trying on a rule's literals and terms.
//!
//! An edit is only a guess, which the verifier proves or rejects. Each makes the rule shorter or plainer, so
//! a sequence of edits ends.

use std::sync::Arc;

use itertools::Itertools;

use super::arithmetic::{shorter_forms, shorter_sides};
use crate::asp::syntax::{
    Aggregate, AggregateFunction, BinaryOperator, Conjunct, Element, Head, Literal, Predicate, Relation,
    Rule, Scope, Sign, Term, Walk, WalkMut, count_occurrences, global_variables, has_term, predicates,
    replace_terms, substitute, variables,
};
use crate::base::{Name, Origin, Set};

/// A new version of a rule.
pub(super) struct RuleEdit {
    pub(super) rule: Arc<Rule>,
    /// What was done, such as "dropped `p(X)`".
    pub(super) description: String,
    pub(super) tendency: Tendency,
}

/// What an edit does to the rule on its own. It only decides which direction is proved first.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Tendency {
    Stronger,
    Weaker,
}

/// Applies `change` to a copy of the rule, which it tends to make stronger.
/// `change` returns its description, or `None` if it does not apply.
pub(super) fn strengthen(rule: &Rule, change: impl FnOnce(&mut Rule) -> Option<String>) -> Option<RuleEdit> {
    let mut rule = rule.clone();
    let description = change(&mut rule)?;
    // A conditional literal that has lost its whole condition is a literal.
    for conjunct in &mut rule.body {
        if let Conjunct::Conditional(conditional) = conjunct
            && conditional.condition.is_empty()
        {
            *conjunct = Conjunct::Literal(conditional.literal.clone());
        }
    }
    Some(RuleEdit { rule: rule.into(), description, tendency: Tendency::Stronger })
}

/// Is like [`strengthen`], for a change that tends to make the rule weaker.
pub(super) fn weaken(rule: &Rule, change: impl FnOnce(&mut Rule) -> Option<String>) -> Option<RuleEdit> {
    Some(RuleEdit { tendency: Tendency::Weaker, ..strengthen(rule, change)? })
}

/// Drops the conjuncts at these positions of the body, which are in descending order.
pub(super) fn drop_conjuncts(rule: &Rule, positions: &[usize]) -> RuleEdit {
    let mut rule = rule.clone();
    let dropped = positions.iter().map(|&position| rule.body.remove(position)).collect_vec();
    let description = format!("dropped `{}`", dropped.iter().rev().format("`, `"));
    RuleEdit { rule: rule.into(), description, tendency: Tendency::Stronger }
}

/// Returns the predicates that the rule has under `not` in its body.
pub(super) fn negated_predicates(rule: &Rule) -> Set<Predicate> {
    let literals = rule.body.iter().filter_map(Conjunct::literal);
    literals.filter(|literal| literal.sign == Sign::Not).flat_map(predicates).collect()
}

/// Drops a literal for which another rule may have the opposite case. That is a comparison, or a literal of
/// one of the `negated` predicates.
///
/// This proposes `a :- b.` for `a :- b, not c.`, in the hope that it can replace `a :- b, c.` too.
pub(super) fn drop_case_distinctions(
    rule: &Rule,
    negated: &Set<Predicate>,
) -> impl Iterator<Item = RuleEdit> {
    let is_case = |conjunct: &Conjunct| {
        conjunct.literal().is_some_and(|literal| predicates(literal).is_subset(negated))
    };
    rule.body.iter().positions(is_case).rev().map(|position| drop_conjuncts(rule, &[position]))
}

/// Drops a disjunct of the head, restores a choice, or drops a `not not`.
pub(super) fn basic_edits(rule: &Rule) -> Vec<RuleEdit> {
    let mut edits = Vec::new();
    if let Head::Disjunction(disjuncts) = &rule.head {
        for position in (0..disjuncts.len()).rev() {
            edits.extend(strengthen(rule, |rule| {
                let Head::Disjunction(disjuncts) = &mut rule.head else { return None };
                Some(format!("dropped `{}` from the head", disjuncts.remove(position)))
            }));
        }
    }
    edits.extend(strengthen(rule, restore_choice));
    for (position, conjunct) in rule.body.iter().enumerate() {
        if let Some(literal @ Literal { sign: Sign::NotNot, .. }) = conjunct.literal() {
            let plain = Literal { sign: Sign::Plain, ..literal.clone() };
            edits.extend(weaken(rule, |rule| replace_conjunct(rule, position, plain)));
        }
    }
    edits
}

/// Puts the `new` literal at this position of the body.
pub(super) fn replace_conjunct(rule: &mut Rule, position: usize, new: Literal) -> Option<String> {
    let description = format!("wrote `{}` as `{new}`", rule.body[position]);
    rule.body[position] = Conjunct::Literal(new);
    Some(description)
}

/// Writes `a :- not not a.` or `a; not a.` as `{ a }.`
fn restore_choice(rule: &mut Rule) -> Option<String> {
    let Head::Disjunction(disjuncts) = &rule.head else { return None };
    let (positive, negated): (Vec<_>, Vec<_>) =
        disjuncts.iter().partition(|disjunct| disjunct.literal.sign == Sign::Plain);
    let [chosen] = positive[..] else { return None };
    if !chosen.condition.is_empty() || chosen.literal.atoms().is_empty() {
        return None;
    }
    let with_sign = |sign| Literal { sign, ..chosen.literal.clone() };
    // Without `not a` in the head, the body must have `not not a`.
    match negated[..] {
        [] => {
            let twice_negated = Conjunct::Literal(with_sign(Sign::NotNot));
            let position = rule.body.iter().position(|conjunct| *conjunct == twice_negated)?;
            rule.body.remove(position);
        }
        [opposite] if *opposite == with_sign(Sign::Not).into() => {}
        _ => return None,
    }
    let origin = Origin::default();
    let literal = Some(chosen.literal.clone());
    let elements = vec![Element { tuple: Vec::new(), literal, condition: Vec::new(), origin }];
    let choice = Aggregate { function: AggregateFunction::Braces, elements, left: None, right: None, origin };
    rule.head = Head::Aggregate(choice.into());
    Some(format!("wrote the choice as `{}`", rule.head))
}

/// Substitutes an equation, joins two comparisons, or drops a literal of a condition.
pub(super) fn comparison_and_condition_edits(rule: &Rule) -> impl Iterator<Item = RuleEdit> {
    let comparisons = rule.body.iter().positions(|conjunct| body_comparison(conjunct).is_some());
    let substitutions =
        comparisons.clone().map(|position| strengthen(rule, |rule| substitute_globally(rule, position)));
    let joins = comparisons
        .tuple_combinations()
        .map(|(first, second)| strengthen(rule, |rule| join_comparisons(rule, first, second)));
    // A site is the index of a condition, and the position of a literal in it.
    let mut sites = Vec::new();
    for (index, local) in rule.clone().local_scopes().iter().enumerate() {
        sites.extend((0..local.condition.len()).rev().map(|position| (index, position)));
    }
    let in_conditions = sites.into_iter().flat_map(|(index, position)| {
        let dropped = strengthen(rule, |rule| {
            Some(format!(
                "dropped `{}` from a condition",
                rule.local_scopes()[index].condition.remove(position)
            ))
        });
        [dropped, strengthen(rule, |rule| substitute_locally(rule, index, position))]
    });
    substitutions.chain(joins).chain(in_conditions).flatten()
}

/// Returns the literal as a single comparison, if it is one. `not X < Y` gives `X >= Y`.
fn as_comparison(literal: &Literal) -> Option<(&Term, Relation, &Term)> {
    let (left, relation, right) = literal.comparisons().exactly_one().ok()?;
    Some((left, if literal.sign == Sign::Not { relation.opposite() } else { relation }, right))
}

/// Is like [`as_comparison`], for any conjunct of a body.
pub(super) fn body_comparison(conjunct: &Conjunct) -> Option<(&Term, Relation, &Term)> {
    as_comparison(conjunct.literal()?)
}

/// Returns the literal `left relation right`, for the place of `old` in the text.
fn comparison_at(old: &Conjunct, left: &Term, relation: Relation, right: &Term) -> Literal {
    Literal { origin: old.origin(), ..Literal::comparison(left.clone(), relation, right.clone()) }
}

/// Returns each variable that the literal defines, with its term. `X = Y+1` defines `X`, and `X = Y` both.
fn defined_variables(literal: &Literal) -> Vec<(&Name, &Term)> {
    let mut definitions = Vec::new();
    if let Some((left, Relation::Equal, right)) = as_comparison(literal) {
        for sides in [(right, left), (left, right)] {
            if let (Term::Variable(name, _), term) = sides
                && count_occurrences(term, name) == 0
            {
                definitions.push((name, term));
            }
        }
    }
    definitions
}

/// Whether `term` should replace a variable with so many `uses`. A compound term is never copied.
fn is_worth_substituting(term: &Term, uses: usize) -> bool {
    uses == 1 || uses > 1 && term.is_atomic()
}

/// Whether `term` reads well for the variable `name` in `outer`. `X+1` does in `2*Y`, and `-X` not in `|Y|`.
fn reads_well_in(outer: &Term, name: &Name, term: &Term) -> bool {
    use BinaryOperator::{Add, Multiply, Subtract};
    let is_polynomial = |term: &Term| matches!(term, Term::Binary(Add | Subtract | Multiply, ..));
    let is_awkward = |parent: &Term| {
        parent.is_computed()
            && parent.children().any(|child| matches!(child, Term::Variable(variable, _) if variable == name))
            && !(is_polynomial(parent) && is_polynomial(term))
    };
    term.children().next().is_none() || !has_term(outer, is_awkward)
}

/// Substitutes the equation at this position of the body: `p(Y) :- q(X), Y = X+1.` becomes `p(X+1) :- q(X).`
fn substitute_globally(rule: &mut Rule, position: usize) -> Option<String> {
    let Conjunct::Literal(equation) = rule.body.remove(position) else { return None };
    let (name, term) =
        defined_variables(&equation).into_iter().min_by_key(|(name, _)| count_occurrences(rule, name))?;
    let mut is_suitable = is_worth_substituting(term, count_occurrences(rule, name));
    rule.terms(|outer, scope| {
        // An aggregate is ground once for each value of its global variables, so it must not get more.
        let adds_globals =
            scope == Scope::Local && count_occurrences(outer, name) > 0 && variables(term).len() > 1;
        is_suitable &= !adds_globals && reads_well_in(outer, name, term);
    });
    substitute(rule, |variable| (variable == name).then_some(term));
    is_suitable.then(|| format!("substituted `{equation}`"))
}

/// Substitutes for a local variable the equation at `position` in the rule's condition with this `index`.
///
/// `#count { Y : p(X), Y = X+1 }` becomes `#count { X+1 : p(X) }`. Returns a description of the edit. After
/// `None` the rule may be half changed, and has to be discarded.
fn substitute_locally(rule: &mut Rule, index: usize, position: usize) -> Option<String> {
    let globals = global_variables(rule);
    let mut local = rule.local_scopes().swap_remove(index);
    let equation = local.condition.remove(position);
    let (name, term) = defined_variables(&equation).into_iter().find(|(name, _)| !globals.contains(*name))?;
    let mut uses = 0;
    let mut reads_well = true;
    local.terms_mut(|outer, _| {
        uses += count_occurrences(outer, name);
        reads_well &= reads_well_in(outer, name, term);
    });
    substitute(&mut local, |variable| (variable == name).then_some(term));
    (reads_well && is_worth_substituting(term, uses)).then(|| format!("substituted `{equation}`"))
}

/// The relations, in the order of their [`outcomes`], which run from 1 to 6.
const RELATIONS: [Relation; 6] = {
    use Relation::*;
    [Less, Equal, LessOrEqual, Greater, NotEqual, GreaterOrEqual]
};

/// Returns the outcomes for which the relation holds, as bits: 1 for less, 2 for equal and 4 for greater.
fn outcomes(relation: Relation) -> usize {
    RELATIONS.iter().take_while(|&&earlier| earlier != relation).count() + 1
}

/// Joins the comparisons at two positions of the body: `X <= Y, X != Y` becomes `X < Y`.
fn join_comparisons(rule: &mut Rule, first_position: usize, second_position: usize) -> Option<String> {
    let second = rule.body.remove(second_position);
    let first = &mut rule.body[first_position];
    let (left, first_relation, right) = body_comparison(first)?;
    let second_relation = match body_comparison(&second)? {
        (from, relation, to) if (from, to) == (left, right) => relation,
        (from, relation, to) if (to, from) == (left, right) => relation.converse(),
        _ => return None,
    };
    // The outcomes that both allow. There are none for `X < Y, X > Y`, which is left as it is.
    let relation = RELATIONS[(outcomes(first_relation) & outcomes(second_relation)).checked_sub(1)?];
    let joined = comparison_at(first, left, relation, right);
    let description = format!("wrote `{first}` and `{second}` as `{joined}`");
    *first = Conjunct::Literal(joined);
    Some(description)
}

/// Widens a comparison, as from `X < Y` to `X <= Y` or `X != Y`. The rule gets stronger, but no longer.
///
/// `merge_rules` tries these, since the wider rule may make another redundant, such as one with `X = Y`.
pub(super) fn wider_comparisons(rule: &Rule) -> Vec<RuleEdit> {
    let mut edits = Vec::new();
    for (position, conjunct) in rule.body.iter().enumerate() {
        let Some((left, relation, right)) = body_comparison(conjunct) else { continue };
        for wider in RELATIONS {
            if wider != relation && outcomes(relation) & !outcomes(wider) == 0 {
                let new = comparison_at(conjunct, left, wider, right);
                edits.extend(strengthen(rule, |rule| {
                    rule.body[position] = Conjunct::Literal(new);
                    Some(format!("widened `{conjunct}` to `{}`", rule.body[position]))
                }));
            }
        }
    }
    edits
}

/// Writes an arithmetic term, or a comparison of two, with fewer symbols.
pub(super) fn shorter_terms(rule: &Rule) -> Vec<RuleEdit> {
    let mut operations = Set::default();
    rule.terms(|term, _| {
        term.visit_subterms(&mut |subterm| {
            if let Term::Binary(..) | Term::Unary(..) = subterm {
                operations.insert(subterm);
            }
        });
    });
    let mut edits = Vec::new();
    for old in operations.into_iter().rev() {
        for new in shorter_forms(old) {
            edits.extend(strengthen(rule, |rule| {
                replace_terms(rule, |term| (term == old).then(|| new.clone()));
                Some(format!("wrote `{old}` as `{new}`"))
            }));
        }
    }
    for (position, conjunct) in rule.body.iter().enumerate() {
        if let Some((left, relation, right)) = body_comparison(conjunct)
            && let Some([left, right]) = &shorter_sides(left, right)
        {
            let new = comparison_at(conjunct, left, relation, right);
            edits.extend(strengthen(rule, |rule| replace_conjunct(rule, position, new)));
        }
    }
    edits
}
