//! Forgets in rules without variables, where it is decidable whether that is possible.
//!
//! Rules that share no forgotten atom are dealt with separately. The other rules of the program matter only
//! if one of those groups meets the criterion Ω, since they may exclude the case in which it does.
//!
//! Trusted: the verdict on rules without variables rests on their instances and their groups being complete.

use itertools::Itertools;
use petgraph::unionfind::UnionFind;

use super::TracedRule;
use super::persistence::{ForgettingCircuit, Omega};
use crate::asp::encode::{Constants, interval_bounds};
use crate::asp::semantics::{
    Binding, Fact, Facts, GroundFormula, Grounder, JoinGoal, RuleSchema, Value, ValueSource,
};
use crate::asp::syntax::{Predicate, Rule, Term, Walk, has_term};
use crate::base::effort::GROUND_FORGETTING_STEPS;
use crate::base::{Budget, Map, Set};
use crate::logic::EvaluationError;

/// The limit on the input: an atom whose intervals give it more instances is not written out.
const MAX_INTERVAL_INSTANCES: usize = 10_000;

/// The outcome of forgetting in rules without variables.
pub(super) struct GroundOutcome {
    /// The result if there is one. Otherwise the closest program, which has all the answer sets and some
    /// more.
    pub(super) rules: Vec<TracedRule>,
    /// Shows that there is no result. It is an error if that depends on other rules that have variables.
    pub(super) omega: Result<Option<Omega>, EvaluationError>,
}

/// What is to be forgotten, and in what setting. [`EvaluationError::Unbounded`] says that a rule has
/// variables.
pub(super) struct GroundForgetting<'g> {
    pub(super) forgotten: &'g Set<Predicate>,
    pub(super) constants: &'g Constants,
    pub(super) budget: &'g Budget,
}

impl GroundForgetting<'_> {
    /// Forgets in `rules`. The `others` are the rules of the program that have no forgotten predicate.
    ///
    /// Each group of rules that share forgotten atoms is dealt with alone, which keeps the SAT problems
    /// small. The `others` are ground only if a group meets the criterion Ω, under which no program keeps the
    /// answer sets, since they may exclude the case in which it does.
    pub(super) fn decide(
        &self,
        rules: &[TracedRule],
        others: &[&Rule],
    ) -> Result<GroundOutcome, EvaluationError> {
        let mut result = Vec::new();
        // The old rules of the groups that meet Ω on their own, and the new rules of those that do not.
        let mut doubtful = Vec::new();
        let mut settled = Vec::new();
        for (group, source) in self.connected_groups(rules)? {
            let turn = self.budget.turn(GROUND_FORGETTING_STEPS);
            let mut circuit = ForgettingCircuit::new(&group, self.forgotten, &turn)?;
            let new = circuit.result_rules()?;
            if circuit.certified_omega()?.is_some() {
                doubtful.extend(group);
            } else {
                settled.extend(new.clone());
            }
            result.extend(new.into_iter().map(|rule| TracedRule { rule, source }));
        }
        let rest = settled.iter().chain(others.iter().copied());
        let omega = if doubtful.is_empty() { Ok(None) } else { self.omega_in_whole_program(doubtful, rest) };
        Ok(GroundOutcome { rules: result, omega })
    }

    /// Decides whether the `instances` still meet the criterion Ω beside the `rest` of the program.
    fn omega_in_whole_program<'r>(
        &self,
        mut instances: Vec<GroundFormula>,
        rest: impl Iterator<Item = &'r Rule>,
    ) -> Result<Option<Omega>, EvaluationError> {
        for rule in rest {
            instances.extend(self.ground(rule)?);
        }
        let atoms: Set<_> = instances.iter().flat_map(GroundFormula::atoms).cloned().collect();
        for atom in &atoms {
            // clingo has the constraint `:- -p, p.`
            if let Some(opposite) = atom.positive_counterpart().filter(|opposite| atoms.contains(opposite)) {
                let both = GroundFormula::All(vec![
                    GroundFormula::Atom(atom.clone()),
                    GroundFormula::Atom(opposite),
                ]);
                instances.push(GroundFormula::Not(both.into()));
            }
        }
        let turn = self.budget.turn(GROUND_FORGETTING_STEPS);
        ForgettingCircuit::new(&instances, self.forgotten, &turn)?.certified_omega()
    }

    /// Grounds the rules, and groups the instances that forgotten atoms connect. Each group has its first
    /// source.
    fn connected_groups(
        &self,
        rules: &[TracedRule],
    ) -> Result<Vec<(Vec<GroundFormula>, usize)>, EvaluationError> {
        let mut instances = Vec::new();
        for traced in rules {
            instances
                .extend(self.ground(&traced.rule)?.into_iter().map(|instance| (instance, traced.source)));
        }
        let mut connected = UnionFind::new(instances.len());
        let mut first_mention = Map::default();
        for (index, (instance, _)) in instances.iter().enumerate() {
            for atom in instance.atoms() {
                if self.forgotten.contains(&atom.predicate()) {
                    connected.union(*first_mention.entry(atom).or_insert(index), index);
                }
            }
        }
        let mut groups = Map::default();
        for (index, (instance, source)) in instances.into_iter().enumerate() {
            let (group, first_source) = groups.entry(connected.find(index)).or_insert((Vec::new(), source));
            group.push(instance);
            *first_source = source.min(*first_source);
        }
        Ok(groups.into_values().collect())
    }

    /// Returns the instances of a rule without variables and placeholders, with one for each element of a
    /// choice.
    fn ground(&self, rule: &Rule) -> Result<Vec<GroundFormula>, EvaluationError> {
        let rule = &*self.constants.substitute(rule);
        let is_open = |term: &Term| {
            matches!(term, Term::Variable(..) | Term::Anonymous(_))
                || term.as_name().is_some_and(|name| self.constants.open.contains_key(name))
        };
        let schema = RuleSchema::new(rule);
        // `Unbounded` tells the caller that the rule is not ground, or cannot be evaluated.
        if schema.is_opaque || has_term(rule, is_open) {
            return Err(EvaluationError::Unbounded);
        }
        // A context can make any atom true, so the rule is grounded over all the atoms that it has.
        let mut atoms = Vec::new();
        rule.literals(|literal| atoms.extend(literal.atoms()));
        let mut facts = Facts::default();
        for atom in atoms {
            for arguments in tuple_values(&atom.arguments)? {
                facts.insert(Fact { name: atom.name.clone(), arguments });
            }
        }
        // No atom's truth is known in advance, since that too is up to the context.
        let grounder =
            Grounder { facts: &facts, known_truth: &|_| None, extra_values: &[], budget: self.budget };
        let mut instances = Vec::new();
        grounder.join(
            &mut JoinGoal::for_range(&schema.range),
            ValueSource::Facts,
            &mut Binding::default(),
            &mut |binding| {
                instances.extend(grounder.instantiate(&schema, binding)?.into_conjuncts());
                Ok(())
            },
        )?;
        Ok(instances)
    }
}

/// Returns each combination of the values of the terms.
fn tuple_values(terms: &[Term]) -> Result<Vec<Vec<Value>>, EvaluationError> {
    let values: Vec<_> = terms.iter().map(term_values).try_collect()?;
    if values.iter().map(Vec::len).fold(1, usize::saturating_mul) > MAX_INTERVAL_INSTANCES {
        return Err(EvaluationError::Overflow);
    }
    Ok(values.into_iter().multi_cartesian_product().collect())
}

/// Returns the values of a term. Intervals may stand within tuples and functions, but not within arithmetic.
fn term_values(term: &Term) -> Result<Vec<Value>, EvaluationError> {
    let is_single_valued = |term: &Term| !has_term(term, Term::is_multivalued);
    Ok(match term {
        _ if is_single_valued(term) => Vec::from_iter(Binding::default().evaluate(term)?),
        Term::Interval(low, high) if is_single_valued(low) && is_single_valued(high) => {
            let bounds =
                interval_bounds(term).filter(|[low, high]| high - low < MAX_INTERVAL_INSTANCES as i64);
            let [low, high] = bounds.ok_or(EvaluationError::Overflow)?;
            (low..=high).map(Value::Integer).collect()
        }
        Term::Function(name, arguments) => {
            let apply = |values: &Vec<Value>| {
                Term::Function(name.clone(), values.iter().map(Value::to_term).collect())
            };
            tuple_values(arguments)?.iter().filter_map(|values| Value::from_term(&apply(values))).collect()
        }
        _ => return Err(EvaluationError::Unbounded),
    })
}
