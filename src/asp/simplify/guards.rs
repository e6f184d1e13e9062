//! The claim that a new rule has no more ground instances than the rules that it replaces.
//!
//! A *guard* is a part of a rule by which the grounder leaves instances out: an atom has to be possible, a
//! negated atom must be no fact, and a comparison has to hold. The claim is that the new guards imply the old
//! ones. To drop `d(X)` from `:- p(X), d(X).` it is that
//!
//! ```text
//! :- ?instance(X), d(X).    entails    :- ?instance(X), p(X).
//! ```
//!
//! where an atom means "is possible". The new predicate makes it a claim about each value of `X`. Each
//! condition of an element or a conditional literal has such a claim too.
//!
//! Not trusted: the promise that a result grounds no larger rests on these claims, but no verdict does.

use itertools::Itertools;
use smol_str::format_smolstr;

use super::domains::Domains;
use crate::asp::semantics::head_elements;
use crate::asp::syntax::{
    Atom, Conjunct, Head, Literal, Predicate, Proposition, Relation, Rule, Scope, Sign, Term, Walk,
    global_variables, has_term, most_general_atom, predicates, substitute, variables,
};
use crate::base::{Map, Name, Set};

/// The prefix of the predicate that holds of the facts of another: `?fact p(1)` says that `p(1)` is a fact.
const FACT_PREFIX: &str = "?fact ";

/// A goal that has to follow from the assumed rules, and from the rules that hold of the grounder's atoms.
pub(super) struct Obligation {
    pub(super) assumed: Vec<Rule>,
    pub(super) goal: Rule,
}

/// Returns what has to be proved for the `new` rule to ground no larger, or `None` if that cannot be stated.
///
/// The new rule is an edit of `old`, and may take the place of `absorbed` too.
///
/// A *guard* is a literal by which the grounder leaves instances out. There is one obligation if the body has
/// lost a guard, and one for each condition that has. Dropping `d(X)` from `:- p(X), d(X).` obliges `d(X)` to
/// be possible wherever `p(X)` is.
pub(super) fn obligations(
    domains: &Domains,
    old: &Rule,
    absorbed: Option<&Rule>,
    new: &Rule,
) -> Option<Vec<Obligation>> {
    let old_globals = global_variables(old);
    let globals = global_variables(new);
    if !old_globals.is_empty() && !globals.is_subset(&old_globals) {
        // A new global variable could multiply the instances.
        return None;
    }
    let old_guards = rule_guards(domains, old);
    let new_guards = rule_guards(domains, new);
    // The obligation for the body.
    let mut obligations = Vec::new();
    if let Some(mut obligation) = implication(domains, &globals & &old_globals, &old_guards, &new_guards) {
        obligation.assumed.extend(absorbed.and_then(|absorbed| absorption_premise(domains, absorbed, new)));
        obligations.push(obligation);
    }
    // The obligations for the conditions, which are paired by position.
    let old_conditions = conditions(old);
    let new_conditions = conditions(new);
    if old_conditions.len() == new_conditions.len() {
        for (old_condition, new_condition) in old_conditions.iter().zip(&new_conditions) {
            if old_condition != new_condition {
                obligations.extend(implication(
                    domains,
                    &globals | &variables(&new_condition[..]),
                    &condition_guards(domains, old, &old_guards, old_condition),
                    &condition_guards(domains, new, &new_guards, new_condition),
                ));
            }
        }
    } else if !new_conditions.iter().all(|condition| old_conditions.contains(condition)) {
        // An edit that drops an element has to leave the others as they are.
        return None;
    }
    // Each obligation may assume that a fact is a possible atom.
    for Obligation { assumed, .. } in &mut obligations {
        assumed.extend(predicates(&assumed[..]).into_iter().filter_map(facts_are_possible));
    }
    Some(obligations)
}

/// Returns the claim that the `new` guards imply the `old` ones for each value of the variables with these
/// `names`, unless every old guard is still there.
///
/// The claim is put as an entailment between constraints, which the prover can take:
/// `:- ?instance(X), lost guards.` entails `:- ?instance(X), new guards.`
fn implication(
    domains: &Domains,
    names: Set<Name>,
    old: &[Conjunct],
    new: &[Conjunct],
) -> Option<Obligation> {
    let mut lost = old.to_vec();
    lost.retain(|guard| !new.contains(guard));
    // The grounder may keep an instance although an aggregate is false of the possible atoms.
    let mut reliable = new.to_vec();
    reliable.retain(|guard| guard.literal().is_some() || domains.evaluates(guard) || !old.contains(guard));
    let tuple = names.into_iter().map(Term::variable).collect_vec();
    (!lost.is_empty()).then(|| Obligation {
        assumed: vec![no_instance(tuple.clone(), lost)],
        goal: no_instance(tuple, reliable),
    })
}

/// Returns the premise that lets an instance of the `absorbed` rule stand for one of the `new` rule.
///
/// Each variable of the new rule is paired with the term at the same argument of the absorbed rule, or else
/// with the variable of the same name. Any pairing is sound, since each instance then stands for one at most.
fn absorption_premise(domains: &Domains, absorbed: &Rule, new: &Rule) -> Option<Rule> {
    let absorbed_globals = global_variables(absorbed);
    let absorbed_arguments = body_arguments(absorbed);
    let new_arguments = body_arguments(new);
    let mut pairing = Map::default();
    for name in global_variables(new) {
        let variable = Term::variable(name.clone());
        let mut positions = new_arguments.iter().filter(|(_, term)| ***term == variable);
        let by_position = positions.find_map(|(position, _)| absorbed_arguments.get(position).copied());
        let by_name = absorbed_globals.contains(&name).then_some(&variable);
        pairing.insert(
            name,
            by_position.filter(|term| !has_term(*term, Term::is_multivalued)).or(by_name)?.clone(),
        );
    }
    // A guard that the new rule has too is already in the goal, so the premise leaves it out.
    let mut shared = rule_guards(domains, new);
    substitute(&mut shared[..], |name| pairing.get(name));
    let mut guards = rule_guards(domains, absorbed);
    guards.retain(|guard| !shared.contains(guard));
    Some(no_instance(pairing.into_values().collect(), guards))
}

/// Returns the arguments of the positive body, by their predicate, the count of its occurrences so far, and
/// their position in the atom.
fn body_arguments(rule: &Rule) -> Map<(Predicate, usize, usize), &Term> {
    let literals = rule.body.iter().filter_map(Conjunct::literal);
    let mut arguments = Map::default();
    let mut counts: Map<Predicate, usize> = Map::default();
    for atom in literals.filter(|literal| literal.sign == Sign::Plain).flat_map(Literal::atoms) {
        let count = counts.entry(atom.predicate()).or_default();
        *count += 1;
        for (position, term) in atom.arguments.iter().enumerate() {
            arguments.insert((atom.predicate(), *count, position), term);
        }
    }
    arguments
}

/// Returns the constraint `:- ?instance(arguments), guards.`
fn no_instance(arguments: Vec<Term>, guards: Vec<Conjunct>) -> Rule {
    let marker = Literal::atom(Sign::Plain, Atom { name: "?instance".into(), arguments });
    let mut rule = Rule::from_literals([], [marker]);
    rule.body.extend(guards);
    rule
}

/// Returns the guards of a rule: those of its body, that its head is not true already, and that each
/// operation is defined.
///
/// A *guard* is a test by which the grounder leaves instances out. Those of `a(X+1) :- d(X).` are `d(X)`,
/// that `a(X+1)` is no fact yet, and `X+1 = X+1`.
fn rule_guards(domains: &Domains, rule: &Rule) -> Vec<Conjunct> {
    let mut guards = Vec::new();
    for conjunct in &rule.body {
        match conjunct {
            Conjunct::Literal(literal) => guards.extend(literal_guard(domains, rule, literal)),
            _ => guards.push(conjunct.clone()),
        }
    }
    // An instance whose head is true already is left out. In a choice of several atoms, no one decides that.
    if matches!(rule.head, Head::Disjunction(_)) || head_elements(rule).count() == 1 {
        for (literal, _) in head_elements(rule).filter(|(_, condition)| condition.is_empty()) {
            let sign = if literal.sign == Sign::Not { Sign::NotNot } else { Sign::Not };
            guards.extend(literal_guard(domains, rule, &Literal::new(sign, literal.proposition.clone())));
            literal.terms(|term, _| guards.extend(definedness(term).map(Conjunct::Literal)));
        }
    }
    rule.terms(|term, scope| {
        if scope == Scope::Global {
            guards.extend(definedness(term).map(Conjunct::Literal));
        }
    });
    guards
}

/// Returns the comparison `t = t`, which holds if the term has a value, for a term that may have none.
fn definedness(term: &Term) -> Option<Literal> {
    let is_open = !variables(term).is_empty() || has_term(term, |part| matches!(part, Term::Interval(..)));
    let is_comparable = !has_term(term, |part| matches!(part, Term::Anonymous(_) | Term::Pool(_)));
    (is_open && is_comparable && has_term(term, Term::is_computed))
        .then(|| Literal::comparison(term.clone(), Relation::Equal, term.clone()))
}

/// Returns what has to hold of the possible atoms and the facts for the grounder to keep an instance of
/// `rule` with this literal, unless it always does.
///
/// In the result an atom means "is possible". So `p(X)` stays as it is. For a `p` that the solver decides,
/// `not p(X)` becomes `not ?fact p(X)`, since the grounder drops the instance only if `p(X)` is a fact.
fn literal_guard(domains: &Domains, rule: &Rule, literal: &Literal) -> Option<Conjunct> {
    let as_fact = |atom: &Atom| Atom { name: format_smolstr!("{FACT_PREFIX}{}", atom.name), ..atom.clone() };
    Some(Conjunct::Literal(match (literal.sign, literal.atoms()) {
        (sign, _) if sign == Sign::Plain || domains.evaluates(literal) => literal.clone(),
        (Sign::NotNot, _) if !domains.is_recursive(rule, literal) => {
            Literal { sign: Sign::Plain, ..literal.clone() }
        }
        (Sign::Not, [atom]) if domains.may_be_fact(literal) => Literal::atom(Sign::Not, as_fact(atom)),
        (Sign::Not, atoms) if domains.may_be_fact(literal) => {
            Literal::new(Sign::Not, Proposition::Pool(atoms.iter().map(as_fact).collect()))
        }
        _ => return None,
    }))
}

/// Returns, for each element and conditional literal of the rule, the literals that select its instances.
fn conditions(rule: &Rule) -> Vec<Vec<Literal>> {
    let mut conditions = Vec::new();
    for (literal, condition) in head_elements(rule) {
        let mut condition = condition.to_vec();
        literal.terms(|term, _| condition.extend(definedness(term)));
        conditions.push(condition);
    }
    for conjunct in &rule.body {
        match conjunct {
            Conjunct::Conditional(conditional) => conditions.push(conditional.condition.clone()),
            Conjunct::Aggregate(_, aggregate) => {
                for element in &aggregate.elements {
                    let literals = element.literal.as_slice();
                    let mut condition = [literals, &element.condition].concat();
                    literals.terms(|term, _| condition.extend(definedness(term)));
                    condition.extend(element.tuple.iter().filter_map(definedness));
                    conditions.push(condition);
                }
            }
            _ => {}
        }
    }
    conditions
}

/// Returns the guards of a `condition` of the rule, after the literals among the rule's `outer` guards.
fn condition_guards(
    domains: &Domains,
    rule: &Rule,
    outer: &[Conjunct],
    condition: &[Literal],
) -> Vec<Conjunct> {
    let inner = condition.iter().filter_map(|literal| literal_guard(domains, rule, literal));
    outer.iter().filter(|guard| guard.literal().is_some()).cloned().chain(inner).collect()
}

/// Returns the rule `p(X) :- ?fact p(X).`, if `facts` is such a predicate as `?fact p`.
fn facts_are_possible(facts: Predicate) -> Option<Rule> {
    let possible = Predicate { name: facts.name.strip_prefix(FACT_PREFIX)?.into(), ..facts };
    let literal = |predicate| Literal::atom(Sign::Plain, most_general_atom(predicate));
    Some(Rule::from_literals([literal(&possible)], [literal(&facts)]))
}
