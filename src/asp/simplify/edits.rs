//! The changes that are worth trying on a rule. Each makes it shorter or plainer, so they end.

use std::iter::once;

use itertools::Itertools;

use super::arithmetic::Normalizer;
use crate::asp::syntax::{
    Aggregate, AggregateFunction, BinaryOperator, Conjunct, Element, Head, Literal, Predicate, Relation,
    Rule, Scope, Sign, Term, Walk, WalkMut, global_variables, has_term, occurrences, predicates,
    replace_terms, substitute, variables,
};
use crate::base::{Name, Set};

pub(super) struct Edit {
    pub(super) rule: Rule,
    pub(super) what: String,
    pub(super) tendency: Tendency,
}

/// What the edit does to the rule on its own. It only decides which proof is tried first.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Tendency {
    Stronger,
    Weaker,
}

/// The rule after a change that says what it did, if it applies.
pub(super) fn edited(
    rule: &Rule,
    tendency: Tendency,
    change: impl FnOnce(&mut Rule) -> Option<String>,
) -> Option<Edit> {
    let mut rule = rule.clone();
    let what = change(&mut rule)?;
    for conjunct in &mut rule.body {
        if let Conjunct::Conditional(bare) = conjunct
            && bare.condition.is_empty()
        {
            *conjunct = Conjunct::Literal(bare.literal.clone());
        }
    }
    Some(Edit { rule, what, tendency })
}

pub(super) fn without_conjuncts(rule: &Rule, places: &[usize]) -> Edit {
    let (mut rule, mut numbers) = (rule.clone(), 0..);
    let gone = rule.body.extract_if(.., |_| numbers.next().is_some_and(|place| places.contains(&place)));
    let what = format!("dropped `{}`", gone.format("`, `"));
    Edit { rule, what, tendency: Tendency::Stronger }
}

/// The predicates that these rules have under `not` in their bodies.
pub(super) fn negated_predicates<'r>(rules: impl Iterator<Item = &'r Rule>) -> Set<Predicate> {
    let literals = rules.flat_map(|rule| &rule.body).filter_map(Conjunct::literal);
    literals.filter(|literal| literal.sign == Sign::Not).flat_map(predicates).collect()
}

/// Drops a literal for which another rule may have the opposite case: a comparison, or one of a negated predicate.
pub(super) fn without_case(rule: &Rule, negated: &Set<Predicate>) -> impl Iterator<Item = Edit> {
    let is_case =
        |conjunct: &Conjunct| conjunct.literal().is_some_and(|case| predicates(case).is_subset(negated));
    rule.body.iter().positions(is_case).rev().map(|place| without_conjuncts(rule, &[place]))
}

/// Drops a disjunct, restores a choice, or drops `not not`.
pub(super) fn tidying(rule: &Rule) -> impl Iterator<Item = Edit> {
    let count = if let Head::Disjunction(disjuncts) = &rule.head { disjuncts.len() } else { 0 };
    let disjuncts = (0..count).rev().map(|place| {
        edited(rule, Tendency::Stronger, |rule| {
            let Head::Disjunction(disjuncts) = &mut rule.head else { return None };
            Some(format!("dropped `{}` from the head", disjuncts.remove(place)))
        })
    });
    let is_double =
        |(_, conjunct): &(usize, &Conjunct)| conjunct.literal().is_some_and(|own| own.sign == Sign::NotNot);
    let doubles = rule.body.iter().enumerate().filter(is_double).map(|(place, conjunct)| {
        edited(rule, Tendency::Weaker, |rule| {
            let Conjunct::Literal(literal) = &mut rule.body[place] else { return None };
            literal.sign = Sign::Plain;
            Some(format!("wrote `{conjunct}` as `{literal}`"))
        })
    });
    disjuncts.chain(once(edited(rule, Tendency::Stronger, as_choice))).chain(doubles).flatten()
}

/// `a :- not not a` and `a; not a` are `{ a }`.
fn as_choice(rule: &mut Rule) -> Option<String> {
    let Head::Disjunction(disjuncts) = &rule.head else { return None };
    let (chosen, others): (Vec<_>, Vec<_>) =
        disjuncts.iter().partition(|own| own.literal.sign == Sign::Plain);
    let chosen =
        chosen.into_iter().exactly_one().ok().filter(|own| own.condition.is_empty())?.literal.clone();
    let with = |sign| Literal { sign, ..chosen.clone() };
    match others[..] {
        _ if chosen.atoms().is_empty() => return None,
        [] => drop(
            rule.body.remove(rule.body.iter().position(|own| own.literal() == Some(&with(Sign::NotNot)))?),
        ),
        [other] if *other == with(Sign::Not).into() => {}
        _ => return None,
    }
    let element = Element {
        tuple: Vec::new(),
        literal: Some(chosen),
        condition: Vec::new(),
        origin: Default::default(),
    };
    let (function, elements) = (AggregateFunction::Braces, vec![element]);
    rule.head = Head::Aggregate(Box::new(Aggregate {
        function,
        elements,
        left: None,
        right: None,
        origin: Default::default(),
    }));
    Some(format!("wrote the choice as `{}`", rule.head))
}

/// Substitutes an equation, joins two comparisons, or drops a part of a condition.
pub(super) fn deeper(rule: &Rule) -> impl Iterator<Item = Edit> {
    let comparisons = || rule.body.iter().positions(|conjunct| conjunct.literal().and_then(link).is_some());
    let equations =
        comparisons().map(|place| edited(rule, Tendency::Stronger, |rule| substitute_globally(rule, place)));
    let joined = comparisons().collect_vec().into_iter().tuple_combinations();
    let joined =
        joined.map(|(first, second)| edited(rule, Tendency::Stronger, |rule| join(rule, first, second)));

    let mut copy = rule.clone();
    let lengths = copy.locals().iter().map(|local| local.condition.len()).collect_vec();
    let sites = lengths
        .into_iter()
        .enumerate()
        .flat_map(|(local, length)| (0..length).rev().map(move |place| (local, place)));
    let conditions = sites.flat_map(|(local, place)| {
        let dropped = edited(rule, Tendency::Stronger, |rule| {
            Some(format!("dropped `{}` from a condition", rule.locals()[local].condition.remove(place)))
        });
        [dropped, edited(rule, Tendency::Stronger, |rule| substitute_locally(rule, local, place))]
    });
    equations.chain(joined).chain(conditions).flatten()
}

/// A single comparison, with `not` moved into its relation.
pub(super) fn link(literal: &Literal) -> Option<(&Term, Relation, &Term)> {
    let (left, relation, right) = literal.links().exactly_one().ok()?;
    Some((left, if literal.sign == Sign::Not { relation.opposite() } else { relation }, right))
}

/// The variables that an equation defines, each with its term.
fn definitions(literal: &Literal) -> impl Iterator<Item = (&Name, &Term)> {
    let sides = link(literal).filter(|(_, relation, _)| *relation == Relation::Equal);
    sides.into_iter().flat_map(|(left, _, right)| [(right, left), (left, right)]).filter_map(|sides| {
        match sides {
            (Term::Variable(name, _), term) if occurrences(term, name) == 0 => Some((name, term)),
            _ => None,
        }
    })
}

/// A compound term is never copied to save a variable.
fn is_worth_substituting(term: &Term, uses: usize) -> bool {
    uses == 1 || uses > 1 && term.is_atomic()
}

/// Whether the term would read well in this one, as `X+1` does in `2*Y` and `-X` does not in `|Y|`.
fn fits_in(outer: &Term, name: &Name, term: &Term) -> bool {
    use BinaryOperator::{Add, Multiply, Subtract};
    let is_sum = |term: &Term| matches!(term, Term::Binary(Add | Subtract | Multiply, ..));
    let holds_it =
        |own: &Term| own.children().any(|child| matches!(child, Term::Variable(found, _) if found == name));
    let is_awkward = |own: &Term| own.is_computed() && holds_it(own) && !(is_sum(own) && is_sum(term));
    term.children().next().is_none() || !has_term(outer, is_awkward)
}

fn substitute_globally(rule: &mut Rule, place: usize) -> Option<String> {
    let Conjunct::Literal(equation) = rule.body.remove(place) else { return None };
    let (name, term) = definitions(&equation).min_by_key(|(name, _)| occurrences(rule, name))?;
    // An aggregate is ground once for each value of its global variables, so it must not get more.
    let mut is_in_condition = false;
    let mut fits = true;
    rule.terms(|own, scope| {
        is_in_condition |= scope == Scope::Local && occurrences(own, name) > 0;
        fits &= fits_in(own, name, term);
    });
    if !fits
        || !is_worth_substituting(term, occurrences(rule, name))
        || is_in_condition && variables(term).len() > 1
    {
        return None;
    }
    substitute(rule, |found| (found == name).then_some(term));
    Some(format!("substituted `{equation}`"))
}

fn substitute_locally(rule: &mut Rule, local: usize, place: usize) -> Option<String> {
    let globals = global_variables(rule);
    let mut local = rule.locals().swap_remove(local);
    let equation = local.condition.remove(place);
    let (name, term) = definitions(&equation).find(|(name, _)| !globals.contains(*name))?;
    let (mut uses, mut fits) = (0, true);
    local.terms_mut(|own, _| {
        uses += occurrences(own, name);
        fits &= fits_in(own, name, term);
    });
    substitute(&mut local, |found| (found == name).then_some(term));
    (fits && is_worth_substituting(term, uses)).then(|| format!("substituted `{equation}`"))
}

const RELATIONS: [Relation; 6] = {
    use Relation::*;
    [Less, Equal, LessOrEqual, Greater, NotEqual, GreaterOrEqual]
};

/// One bit each for less, equal and greater.
fn outcomes(relation: Relation) -> usize {
    RELATIONS.iter().take_while(|other| **other != relation).count() + 1
}

/// `X <= Y, X != Y` is `X < Y`.
fn join(rule: &mut Rule, first: usize, second: usize) -> Option<String> {
    let Conjunct::Literal(other) = rule.body.remove(second) else { return None };
    let Conjunct::Literal(literal) = &mut rule.body[first] else { return None };
    let (left, relation, right) = link(literal)?;
    let theirs = match link(&other)? {
        (one, relation, two) if (one, two) == (left, right) => relation,
        (one, relation, two) if (two, one) == (left, right) => relation.converse(),
        _ => return None,
    };
    let both = RELATIONS[(outcomes(relation) & outcomes(theirs)).checked_sub(1)?];
    let new = Literal { origin: literal.origin, ..Literal::comparison(left.clone(), both, right.clone()) };
    let old = std::mem::replace(literal, new);
    Some(format!("wrote `{old}` and `{other}` as `{literal}`"))
}

/// Stronger rules of the same length, with a wider comparison.
pub(super) fn widenings(rule: &Rule) -> impl Iterator<Item = Edit> {
    let wider = (0..rule.body.len()).cartesian_product(RELATIONS).map(|(place, wider)| {
        let (left, relation, right) = link(rule.body[place].literal()?)?;
        let is_wider = wider != relation && outcomes(relation) & !outcomes(wider) == 0;
        let new = Literal {
            origin: rule.body[place].origin(),
            ..Literal::comparison(left.clone(), wider, right.clone())
        };
        let what = is_wider.then(|| format!("widened `{}` to `{new}`", rule.body[place]))?;
        edited(rule, Tendency::Stronger, |rule| {
            rule.body[place] = Conjunct::Literal(new);
            Some(what)
        })
    });
    wider.flatten()
}

/// Writes an arithmetic term, or a comparison of two, with fewer symbols.
pub(super) fn shorter_terms(rule: &Rule, normalizer: &Normalizer) -> Vec<Edit> {
    let mut terms = Set::default();
    rule.terms(|term, _| {
        term.subterms(&mut |term| {
            terms.extend(matches!(term, Term::Binary(..) | Term::Unary(..)).then_some(term))
        })
    });
    let pairs = terms
        .into_iter()
        .rev()
        .flat_map(|old| normalizer.shorter(old).into_iter().map(move |new| (old, new)));
    let terms = pairs.map(|(old, new)| {
        edited(rule, Tendency::Stronger, |rule| {
            replace_terms(rule, |term| (term == old).then(|| new.clone()));
            Some(format!("wrote `{old}` as `{new}`"))
        })
    });
    let comparisons = rule.body.iter().enumerate().map(|(place, conjunct)| {
        let (left, relation, right) = link(conjunct.literal()?)?;
        let (left, right) = normalizer.shorter_sides(left, right)?;
        let new = Literal { origin: conjunct.origin(), ..Literal::comparison(left, relation, right) };
        edited(rule, Tendency::Stronger, |rule| {
            let what = format!("wrote `{conjunct}` as `{new}`");
            rule.body[place] = Conjunct::Literal(new);
            Some(what)
        })
    });
    terms.chain(comparisons).flatten().collect()
}
