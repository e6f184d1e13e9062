//! The claim that a new rule has no more ground instances than the rules that it replaces.
//!
//! A *guard* is a part of a rule by which the grounder leaves instances out: an atom has to be possible, a negated
//! atom must be no fact, and a comparison has to hold. The claim is that the new guards imply the old ones. To drop
//! `d(X)` from `:- p(X), d(X).` it is that `:- ?instance(X), d(X).` entails `:- ?instance(X), p(X).`, where an atom
//! means "is possible". The new predicate makes it a claim about each value of `X`. Each condition has one too.

use itertools::Itertools;
use smol_str::format_smolstr;

use super::domains::Domains;
use crate::asp::semantics::head_elements;
use crate::asp::syntax::{
    Atom, Conjunct, Head, Literal, Predicate, Proposition, Relation, Rule, Scope, Sign, Term, Walk,
    general_atom, global_variables, has_term, predicates, substitute, variables,
};
use crate::base::{Map, Name, Set};

/// The prefix of the predicate that holds of the facts of another.
const FACT: &str = "?fact ";

/// The goal has to follow from these rules, and from those that hold of the grounder's atoms.
pub(super) struct Obligation {
    pub(super) assumed: Vec<Rule>,
    pub(super) goal: Rule,
}

/// What has to be proved for the new rule to ground no larger, or `None` if it cannot be.
///
/// The new rule is an edit of `old`, and may take the place of `absorbed` too.
pub(super) fn obligations(
    domains: &Domains,
    old: &Rule,
    absorbed: Option<&Rule>,
    new: &Rule,
) -> Option<Vec<Obligation>> {
    let old_globals = global_variables(old);
    let globals = global_variables(new);
    if !old_globals.is_empty() && !globals.is_subset(&old_globals) {
        return None;
    }
    let old_guards = rule_guards(domains, old);
    let new_guards = rule_guards(domains, new);
    let mut all = Vec::new();
    if let Some(mut obligation) = implication(domains, &(&globals & &old_globals), &old_guards, &new_guards) {
        obligation.assumed.extend(absorbed.and_then(|absorbed| covered_by(domains, absorbed, new)));
        all.push(obligation);
    }
    let old_conditions = conditions(old);
    let new_conditions = conditions(new);
    for (place, condition) in new_conditions.iter().enumerate() {
        if old_conditions.len() != new_conditions.len() {
            // An edit that drops an element leaves the others as they are.
            old_conditions.contains(condition).then_some(())?;
        } else if old_conditions[place] != *condition {
            let old_guards = condition_guards(domains, old, &old_guards, &old_conditions[place]);
            let new_guards = condition_guards(domains, new, &new_guards, condition);
            let names = &globals | &variables(&condition[..]);
            all.extend(implication(domains, &names, &old_guards, &new_guards));
        }
    }
    for obligation in &mut all {
        obligation.assumed.extend(facts_are_possible(&obligation.assumed));
    }
    Some(all)
}

/// The claim that the new guards imply the old ones for each value of the variables, unless that is plain to see.
fn implication(
    domains: &Domains,
    names: &Set<Name>,
    old: &[Conjunct],
    new: &[Conjunct],
) -> Option<Obligation> {
    let lost = old.iter().filter(|guard| !new.contains(guard)).cloned().collect_vec();
    // The grounder may keep an instance although an aggregate is false of the possible atoms.
    let is_known =
        |guard: &&Conjunct| guard.literal().is_some() || domains.evaluates(*guard) || !old.contains(guard);
    let known = new.iter().filter(is_known).cloned().collect();
    let tuple = names.iter().cloned().map(Term::variable).collect_vec();
    (!lost.is_empty()).then(|| Obligation {
        assumed: vec![no_instance(tuple.clone(), lost)],
        goal: no_instance(tuple, known),
    })
}

/// The premise that lets an instance of the absorbed rule stand for one of the new rule.
///
/// Any pairing of their variables is sound, since each instance then stands for one other at most.
fn covered_by(domains: &Domains, absorbed: &Rule, new: &Rule) -> Option<Rule> {
    let absorbed_globals = global_variables(absorbed);
    let absorbed_arguments = arguments(absorbed);
    let new_arguments = arguments(new);
    let counterpart = |name: Name| {
        let variable = Term::variable(name.clone());
        let mut places = new_arguments.iter().filter(|(_, term)| ***term == variable);
        let by_place = places.find_map(|(place, _)| absorbed_arguments.get(place).copied().cloned());
        let by_name = absorbed_globals.contains(&name).then_some(variable);
        Some((name, by_place.filter(|term| !has_term(term, Term::is_plural)).or(by_name)?))
    };
    let pairing: Map<Name, Term> =
        global_variables(new).into_iter().map(counterpart).collect::<Option<_>>()?;
    let mut shared = rule_guards(domains, new);
    substitute(&mut shared[..], |name| pairing.get(name));
    let mut guards = rule_guards(domains, absorbed);
    guards.retain(|guard| !shared.contains(guard));
    Some(no_instance(pairing.into_values().collect(), guards))
}

/// The arguments of the positive body, by their predicate, the number of its occurrence, and their position.
fn arguments(rule: &Rule) -> Map<(Predicate, usize, usize), &Term> {
    let positive =
        rule.body.iter().filter_map(Conjunct::literal).filter(|literal| literal.sign == Sign::Plain);
    let mut found = Map::default();
    let mut counts: Map<Predicate, usize> = Map::default();
    for atom in positive.flat_map(Literal::atoms) {
        let occurrence = counts.entry(atom.predicate()).or_default();
        *occurrence += 1;
        for (position, term) in atom.arguments.iter().enumerate() {
            found.insert((atom.predicate(), *occurrence, position), term);
        }
    }
    found
}

fn no_instance(arguments: Vec<Term>, guards: Vec<Conjunct>) -> Rule {
    let marker = Literal::atom(Sign::Plain, Atom { name: "?instance".into(), arguments });
    let mut rule = Rule::plain([], [marker]);
    rule.body.extend(guards);
    rule
}

/// The guards of the body, that the head is not true already, and that each operation is defined.
fn rule_guards(domains: &Domains, rule: &Rule) -> Vec<Conjunct> {
    let guard = |conjunct: &Conjunct| match conjunct {
        Conjunct::Literal(literal) => literal_guard(domains, rule, literal).map(Conjunct::Literal),
        _ => Some(conjunct.clone()),
    };
    let mut guards = rule.body.iter().filter_map(guard).collect_vec();
    if matches!(rule.head, Head::Disjunction(_)) || head_elements(rule).count() == 1 {
        for (literal, _) in head_elements(rule).filter(|(_, condition)| condition.is_empty()) {
            let sign = if literal.sign == Sign::Not { Sign::NotNot } else { Sign::Not };
            let denied = Literal::new(sign, literal.proposition.clone());
            let head_guards =
                with_definedness(literal_guard(domains, rule, &denied).as_slice(), Some(literal), &[]);
            guards.extend(head_guards.into_iter().map(Conjunct::Literal));
        }
    }
    rule.terms(|term, scope| {
        if scope == Scope::Global {
            guards.extend(definedness(term).map(Conjunct::Literal));
        }
    });
    guards
}

/// The comparison `t = t`, which holds if the term has a value, for a term that may have none.
fn definedness(term: &Term) -> Option<Literal> {
    let is_open = !variables(term).is_empty() || has_term(term, |part| matches!(part, Term::Interval(..)));
    let is_comparable = !has_term(term, |part| matches!(part, Term::Anonymous(_) | Term::Pool(_)));
    (is_open && is_comparable && has_term(term, Term::is_computed))
        .then(|| Literal::comparison(term.clone(), Relation::Equal, term.clone()))
}

/// The condition, and that the terms of the parts which it governs have values.
fn with_definedness(condition: &[Literal], literal: Option<&Literal>, tuple: &[Term]) -> Vec<Literal> {
    let mut guards = condition.to_vec();
    literal.into_iter().for_each(|literal| literal.terms(|term, _| guards.extend(definedness(term))));
    guards.extend(tuple.iter().filter_map(definedness));
    guards
}

/// What has to hold of the possible atoms and the facts for the literal to be kept, unless it always is.
fn literal_guard(domains: &Domains, rule: &Rule, literal: &Literal) -> Option<Literal> {
    match literal.sign {
        Sign::Plain => Some(literal.clone()),
        _ if domains.evaluates(literal) => Some(literal.clone()),
        Sign::NotNot => {
            (!domains.is_recursive(rule, literal)).then(|| Literal { sign: Sign::Plain, ..literal.clone() })
        }
        Sign::Not => domains.may_be_fact(literal).then(|| {
            let as_fact = |atom: &Atom| Atom { name: format_smolstr!("{FACT}{}", atom.name), ..atom.clone() };
            let proposition = match literal.atoms() {
                [atom] => Proposition::Atom(as_fact(atom)),
                atoms => Proposition::Pool(atoms.iter().map(as_fact).collect()),
            };
            Literal::new(Sign::Not, proposition)
        }),
    }
}

/// What selects the instances of each element and each conditional literal.
fn conditions(rule: &Rule) -> Vec<Vec<Literal>> {
    let mut all = head_elements(rule)
        .map(|(literal, condition)| with_definedness(condition, Some(literal), &[]))
        .collect_vec();
    for conjunct in &rule.body {
        match conjunct {
            Conjunct::Conditional(conditional) => all.push(conditional.condition.clone()),
            Conjunct::Aggregate(_, aggregate) => all.extend(aggregate.elements.iter().map(|element| {
                let condition = [element.literal.as_slice(), &element.condition].concat();
                with_definedness(&condition, element.literal.as_ref(), &element.tuple)
            })),
            Conjunct::Literal(_) | Conjunct::Theory(..) => {}
        }
    }
    all
}

/// The guards of a condition, with the literals among those of its rule.
fn condition_guards(
    domains: &Domains,
    rule: &Rule,
    outer: &[Conjunct],
    condition: &[Literal],
) -> Vec<Conjunct> {
    let inner = condition.iter().filter_map(|literal| literal_guard(domains, rule, literal));
    outer.iter().filter_map(Conjunct::literal).cloned().chain(inner).map(Conjunct::Literal).collect()
}

/// The rule `p(X) :- ?fact p(X).` for each predicate whose facts these rules read.
fn facts_are_possible(rules: &[Rule]) -> Vec<Rule> {
    let rule = |facts: Predicate| {
        let predicate = Predicate { name: facts.name.strip_prefix(FACT)?.into(), arity: facts.arity };
        let [head, body] =
            [&predicate, &facts].map(|either| Literal::atom(Sign::Plain, general_atom(either)));
        Some(Rule::plain([head], [body]))
    };
    predicates(rules).into_iter().filter_map(rule).collect()
}
