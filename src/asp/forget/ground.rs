//! Forgetting in rules without variables, which is decidable.
//!
//! Rules that share no forgotten atom are dealt with apart. The other rules of the program matter only if
//! one of those parts meets the criterion Ω, since they may exclude the case in which it does.

use itertools::Itertools;
use petgraph::unionfind::UnionFind;

use super::persistence::{Omega, Persistence};
use super::unfold::Entry;
use crate::asp::encode::Constants;
use crate::asp::semantics::{Binding, Fact, Facts, Goal, Ground, Grounder, Schema, Source, Value};
use crate::asp::syntax::{Predicate, Rule, Term, Walk, has_term};
use crate::base::{Budget, Map, Set};
use crate::logic::Unjudged;

/// The steps for one part. They bound the size of its circuits.
const STEPS: u64 = 30_000_000;

/// An interval with more values is not written out.
const LONGEST_INTERVAL: i64 = 10_000;

pub(crate) struct Decision {
    /// The result if there is one, and else the closest program: it has all the answer sets, and some more.
    pub(crate) entries: Vec<Entry>,
    /// An error if it depends on other rules that have variables.
    pub(crate) omega: Result<Option<Omega>, Unjudged>,
}

/// `others` are the rules without forgotten predicates. [`Unjudged::Unbounded`] says that there are variables.
pub(crate) fn decide(
    entries: &[Entry],
    others: &[&Rule],
    forgotten: &Set<Predicate>,
    constants: &Constants,
    budget: &Budget,
) -> Result<Decision, Unjudged> {
    let is_forgotten = &|fact: &Fact| forgotten.contains(&fact.predicate());
    let mut instances = Vec::new();
    for (rule, origin) in entries {
        instances.extend(grounded(rule, constants, budget)?.into_iter().map(|own| (own, *origin)));
    }
    let (mut result, mut doubtful, mut settled) = (Vec::new(), Vec::new(), Vec::new());
    for (rules, origin) in parts(instances, is_forgotten) {
        let turn = budget.turn(STEPS);
        let mut persistence = Persistence::new(&rules, is_forgotten, &turn)?;
        let (new, is_doubtful) = (persistence.rules()?, persistence.omega()?.is_some());
        persistence.certify()?;
        if is_doubtful {
            doubtful.extend(rules);
        } else {
            settled.extend(new.iter().cloned());
        }
        result.extend(new.into_iter().map(|rule| (rule, origin)));
    }
    let in_the_whole = |mut rules: Vec<Ground>| {
        for rule in settled.iter().chain(others.iter().copied()) {
            rules.extend(grounded(rule, constants, budget)?);
        }
        let atoms: Set<Fact> = rules.iter().flat_map(Ground::atoms).cloned().collect();
        let clashes = atoms
            .iter()
            .filter_map(|atom| Some([atom.clone(), atom.denied().filter(|own| atoms.contains(own))?]));
        rules.extend(clashes.map(|pair| Ground::Not(Box::new(Ground::All(pair.map(Ground::Atom).into())))));
        let turn = budget.turn(STEPS);
        let mut persistence = Persistence::new(&rules, is_forgotten, &turn)?;
        let omega = persistence.omega()?;
        persistence.certify().map(|()| omega)
    };
    Ok(Decision {
        omega: if doubtful.is_empty() { Ok(None) } else { in_the_whole(doubtful) },
        entries: result,
    })
}

/// The groups that forgotten atoms tie together, each with its first origin.
fn parts(instances: Vec<(Ground, usize)>, is_forgotten: &dyn Fn(&Fact) -> bool) -> Vec<(Vec<Ground>, usize)> {
    let (mut groups, mut first) = (UnionFind::new(instances.len()), Map::default());
    for (place, (rule, _)) in instances.iter().enumerate() {
        rule.atoms()
            .into_iter()
            .filter(|atom| is_forgotten(atom))
            .for_each(|atom| _ = groups.union(*first.entry(atom).or_insert(place), place));
    }
    let mut parts: Map<usize, (Vec<Ground>, usize)> = Map::default();
    for (place, (rule, origin)) in instances.into_iter().enumerate() {
        let part = parts.entry(groups.find(place)).or_insert((Vec::new(), origin));
        part.0.push(rule);
        part.1 = part.1.min(origin);
    }
    parts.into_values().collect()
}

/// The rule's instances, with one for each element of a choice.
fn grounded(rule: &Rule, constants: &Constants, budget: &Budget) -> Result<Vec<Ground>, Unjudged> {
    let rule = &*constants.substitute(rule);
    let is_open = |term: &Term| {
        matches!(term, Term::Variable(..) | Term::Anonymous(_))
            || term.as_name().is_some_and(|name| constants.open.contains_key(name))
    };
    let (schema, mut atoms, mut facts) = (Schema::new(rule), Vec::new(), Facts::default());
    if schema.is_opaque || has_term(rule, is_open) {
        return Err(Unjudged::Unbounded);
    }
    rule.literals(|literal| atoms.extend(literal.atoms()));
    for atom in atoms {
        for arguments in tuples(&atom.arguments)? {
            facts.insert(Fact { name: atom.name.clone(), arguments });
        }
    }
    let (grounder, mut instances) =
        (Grounder { facts: &facts, known: &|_| None, spare: &[], budget }, Vec::new());
    grounder.join(&mut Goal::all(&schema.range), Source::Facts, &mut Binding::default(), &mut |binding| {
        instances.extend(grounder.instance(&schema, binding)?.conjuncts());
        Ok(())
    })?;
    Ok(instances)
}

fn tuples(terms: &[Term]) -> Result<Vec<Vec<Value>>, Unjudged> {
    let each: Vec<Vec<Value>> = terms.iter().map(values).try_collect()?;
    let count = each.iter().fold(1_usize, |count, own| count.saturating_mul(own.len()));
    if count > LONGEST_INTERVAL as usize {
        Err(Unjudged::Overflow)
    } else {
        Ok(each.into_iter().multi_cartesian_product().collect())
    }
}

/// Intervals may stand within tuples and functions, but not within arithmetic.
fn values(term: &Term) -> Result<Vec<Value>, Unjudged> {
    let is_plural = |term: &Term| has_term(term, Term::is_plural);
    match term {
        _ if !is_plural(term) => Ok(Binding::default().evaluate(term)?.into_iter().collect()),
        Term::Interval(low, high) if !is_plural(low) && !is_plural(high) => {
            match [low, high].map(|end| Value::of(end).and_then(|own| own.integer())) {
                [Some(low), Some(high)] if high - low < LONGEST_INTERVAL => {
                    Ok((low..=high).map(Value::Integer).collect())
                }
                _ => Err(Unjudged::Overflow),
            }
        }
        Term::Function(name, arguments) => {
            let applied = |own: Vec<Value>| {
                Value::of(&Term::Function(name.clone(), own.iter().map(Value::to_term).collect()))
            };
            Ok(tuples(arguments)?.into_iter().filter_map(applied).collect())
        }
        _ => Err(Unjudged::Unbounded),
    }
}
