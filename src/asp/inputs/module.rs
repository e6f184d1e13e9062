//! One side of a comparison as a *module* (Oikarinen and Janhunen): rules whose predicates are either inputs
//! or its own, split into the components of their dependency graph.
//!
//! The name of an own predicate starts with that of the module, as in `left.reach`. No program can write such
//! a name, so the rules of several modules can be put together.
//!
//! Trusted: a derivation takes the components of a module, and which of them are determined, from here.

use std::sync::{Arc, OnceLock};

use itertools::Itertools;
use smol_str::format_smolstr;

use crate::asp::program::{Hazard, Item};
use crate::asp::semantics::{
    Given, GroundProgram, RuleSchema, Stratum, Value, derived_predicates, head_elements,
    positively_read_predicates, read_predicates,
};
use crate::asp::syntax::{
    Aggregate, AggregateFunction, Conjunct, Literal, Predicate, Relation, Rule, Sign, Term, Walk,
    canonical_form, has_predicate,
};
use crate::base::{Budget, Map, Name, Set, in_parallel};
use crate::engine::graph::components;
use crate::logic::EvaluationError;

/// A rule of a module. It has no pool to expand, and is no directive.
pub(super) struct ModuleRule<'p> {
    pub(super) rule: Arc<Rule>,
    /// The rule as the user wrote it, unless betwixt has added it.
    pub(super) item: Option<&'p Item<'p>>,
    /// Why clingo may not give the rule its meaning in logic, if it may not.
    pub(super) hazard: Option<Hazard>,
}

/// Predicates that depend on each other or stand in one head, with the rules that derive them.
pub(super) struct Component {
    pub(super) predicates: Vec<Predicate>,
    pub(super) rules: Vec<usize>,
    /// Whether one of the rules reads one of the predicates.
    pub(super) is_recursive: bool,
}

/// Predicates that depend on each other without `not`.
pub(super) struct PositiveComponent {
    pub(super) predicates: Vec<Predicate>,
    pub(super) is_recursive: bool,
}

/// Rules over inputs and over predicates that no other module has. The numbers are indices into `rules`.
pub(super) struct Module<'p> {
    pub(super) name: Name,
    pub(super) rules: Vec<ModuleRule<'p>>,
    /// The module's own predicates, each with the rules that derive it.
    pub(super) definitions: Map<Predicate, Vec<usize>>,
    /// The rules that derive nothing.
    pub(super) constraints: Vec<usize>,
    /// Each comes after those that it reads.
    pub(super) components: Vec<Component>,
    positive_components: Vec<PositiveComponent>,
    /// For each own predicate, the index of its component and that of its positive component.
    memberships: Vec<[usize; 2]>,
    canonical_forms: OnceLock<Vec<Rule>>,
    schemas: OnceLock<Vec<RuleSchema>>,
}

/// Returns the predicate of the module `owner` that its text calls `predicate`.
pub(super) fn qualified(owner: &str, predicate: &Predicate) -> Predicate {
    Predicate { name: format_smolstr!("{owner}.{}", predicate.name), arity: predicate.arity }
}

/// Returns the name without that of its module.
pub(super) fn bare_name(name: &str) -> &str {
    name.rsplit_once('.').map_or(name, |(_, bare)| bare)
}

impl<'p> Module<'p> {
    /// Splits the rules. `own` has each of their predicates that is no input.
    pub(super) fn new(name: Name, rules: Vec<ModuleRule<'p>>, own: Set<Predicate>) -> Self {
        let mut definitions: Map<_, _> = own.into_iter().map(|predicate| (predicate, Vec::new())).collect();
        let mut constraints = Vec::new();
        let mut reads = Vec::new();
        let mut positive_reads = Vec::new();
        let mut shared_heads = Vec::new();
        for (index, ModuleRule { rule, .. }) in rules.iter().enumerate() {
            let numbers = |predicates: Set<Predicate>| {
                predicates.iter().filter_map(|predicate| definitions.get_index_of(predicate)).collect_vec()
            };
            let heads = numbers(derived_predicates(rule));
            if heads.is_empty() {
                constraints.push(index);
                continue;
            }
            reads.extend(heads.iter().copied().cartesian_product(numbers(read_predicates(rule))));
            positive_reads
                .extend(heads.iter().copied().cartesian_product(numbers(positively_read_predicates(rule))));
            shared_heads.extend(heads.iter().copied().circular_tuple_windows::<(_, _)>());
            for head in heads {
                definitions[head].push(index);
            }
        }

        let predicates_of = |members: &[usize]| {
            members.iter().map(|&member| definitions.keys()[member].clone()).collect_vec()
        };
        let mut memberships = vec![[0, 0]; definitions.len()];
        let mut module_components = Vec::new();
        for members in components(definitions.len(), reads.iter().copied().chain(shared_heads)) {
            members.iter().for_each(|&member| memberships[member][0] = module_components.len());
            let rules =
                members.iter().flat_map(|&member| &definitions[member]).copied().sorted().dedup().collect();
            module_components.push(Component {
                predicates: predicates_of(&members),
                rules,
                is_recursive: false,
            });
        }
        let mut positive_components = Vec::new();
        for members in components(definitions.len(), positive_reads.iter().copied()) {
            members.iter().for_each(|&member| memberships[member][1] = positive_components.len());
            positive_components
                .push(PositiveComponent { predicates: predicates_of(&members), is_recursive: false });
        }
        for (head, read) in reads {
            module_components[memberships[head][0]].is_recursive |=
                memberships[head][0] == memberships[read][0];
        }
        for (head, read) in positive_reads {
            positive_components[memberships[head][1]].is_recursive |=
                memberships[head][1] == memberships[read][1];
        }
        Module {
            name,
            rules,
            definitions,
            constraints,
            components: module_components,
            positive_components,
            memberships,
            canonical_forms: OnceLock::new(),
            schemas: OnceLock::new(),
        }
    }

    pub(super) fn owns(&self, predicate: &Predicate) -> bool {
        self.definitions.contains_key(predicate)
    }

    /// Returns the own predicate that has the bare name and the arity of `predicate`, if there is one.
    pub(super) fn namesake(&self, predicate: &Predicate) -> Option<&Predicate> {
        let bare = Predicate { name: bare_name(&predicate.name).into(), arity: predicate.arity };
        Some(self.definitions.get_key_value(&qualified(&self.name, &bare))?.0)
    }

    /// Returns the index of an own predicate's component.
    pub(super) fn component_index(&self, predicate: &Predicate) -> Option<usize> {
        Some(self.memberships[self.definitions.get_index_of(predicate)?][0])
    }

    /// Returns the positive component of an own predicate.
    pub(super) fn positive_component(&self, predicate: &Predicate) -> Option<&PositiveComponent> {
        Some(&self.positive_components[self.memberships[self.definitions.get_index_of(predicate)?][1]])
    }

    /// Returns the indices of the rules that derive one of these own predicates, in ascending order.
    pub(super) fn rules_for<'q>(&self, predicates: impl IntoIterator<Item = &'q Predicate>) -> Vec<usize> {
        predicates
            .into_iter()
            .flat_map(|predicate| &self.definitions[predicate])
            .copied()
            .sorted()
            .dedup()
            .collect()
    }

    /// Whether the rules give these own predicates just one extension for each extension of all others. That
    /// is so if they are normal rules whose bodies can only gain from more atoms of these predicates.
    pub(super) fn is_determined(&self, predicates: &[Predicate]) -> bool {
        let members: Set<_> = predicates.iter().collect();
        let is_member = |predicate: &Predicate| members.contains(predicate);
        self.rules_for(predicates).into_iter().all(|index| {
            let ModuleRule { rule, hazard, .. } = &self.rules[index];
            // A script call gives the same values each time, but nothing is known of a rule with another
            // hazard.
            hazard.is_none_or(|hazard| hazard == Hazard::ScriptCall)
                && rule.single_head().is_some_and(|head| head.atoms().len() == 1)
                && rule.body.iter().all(|conjunct| is_monotone(conjunct, &is_member))
        })
    }

    /// Returns the recursive predicates that have no base case: each rule for one needs an atom of another.
    pub(super) fn underivable(&self) -> Set<&Predicate> {
        let recursive = self.positive_components.iter().filter(|component| component.is_recursive);
        let mut underivable: Set<_> = recursive.flat_map(|component| &component.predicates).collect();
        let mut readers: Map<Predicate, Vec<&Predicate>> = Map::default();
        for &predicate in &underivable {
            for read in self.definitions[predicate]
                .iter()
                .flat_map(|&index| positively_read_predicates(&self.rules[index].rule))
            {
                readers.entry(read).or_default().push(predicate);
            }
        }
        let mut pending = underivable.iter().copied().collect_vec();
        while let Some(predicate) = pending.pop() {
            let is_false = |literal: &Literal| {
                literal.sign == Sign::Plain && has_predicate(literal, |read| underivable.contains(read))
            };
            let is_blocked = |&index: &usize| {
                let rule = &self.rules[index].rule;
                let mut heads = head_elements(rule)
                    .filter(|(head, _)| has_predicate(*head, |derived| derived == predicate));
                rule.body.iter().filter_map(Conjunct::literal).any(is_false)
                    || heads.all(|(_, condition)| condition.iter().any(is_false))
            };
            if underivable.contains(predicate) && !self.definitions[predicate].iter().all(is_blocked) {
                underivable.swap_remove(predicate);
                pending.extend(readers.get(predicate).into_iter().flatten());
            }
        }
        underivable
    }

    /// Returns the canonical form of each rule.
    pub(super) fn canonical_forms(&self) -> &[Rule] {
        self.canonical_forms.get_or_init(|| {
            let rules = self.rules.iter().map(|rule| &*rule.rule).collect_vec();
            in_parallel(&rules, |rule| canonical_form(rule))
        })
    }

    /// Returns each rule in the form in which it is evaluated. A rule with a hazard is opaque.
    pub(super) fn schemas(&self) -> &[RuleSchema] {
        self.schemas.get_or_init(|| {
            let schema = |ModuleRule { rule, hazard, .. }: &ModuleRule| match hazard {
                Some(_) => RuleSchema::opaque(rule),
                None => RuleSchema::new(rule),
            };
            self.rules.iter().map(schema).collect()
        })
    }

    /// Grounds the module on the atoms of an instance, with these values for the placeholders.
    pub(super) fn ground(
        &self,
        given: Given,
        constants: &[(Name, Value)],
        budget: &Budget,
    ) -> Result<GroundProgram, EvaluationError> {
        let schemas = |rules: &[usize]| rules.iter().map(|&index| &self.schemas()[index]).collect();
        let strata = self.components.iter().map(|Component { predicates, rules, is_recursive }| Stratum {
            predicates,
            rules: schemas(rules),
            is_recursive: *is_recursive,
        });
        let constraints = Stratum { predicates: &[], rules: schemas(&self.constraints), is_recursive: false };
        GroundProgram::new(strata.chain([constraints]), given, constants, budget)
    }
}

/// Whether the conjunct stays true when the predicates that pass `grows` gain atoms.
fn is_monotone(conjunct: &Conjunct, grows: &impl Fn(&Predicate) -> bool) -> bool {
    let is_unharmed = |literal: &Literal| literal.sign == Sign::Plain || !has_predicate(literal, grows);
    match conjunct {
        _ if !has_predicate(conjunct, grows) => true,
        Conjunct::Literal(literal) => is_unharmed(literal),
        Conjunct::Conditional(conditional) => {
            is_unharmed(&conditional.literal) && !has_predicate(&conditional.condition[..], grows)
        }
        Conjunct::Aggregate(Sign::Plain, aggregate) => {
            let mut only_gains = true;
            conjunct.literals(|literal| only_gains &= is_unharmed(literal));
            only_gains && is_kept_by_more_tuples(aggregate)
        }
        Conjunct::Aggregate(..) | Conjunct::Theory(..) => false,
    }
}

/// Whether the aggregate's bounds hold of every superset of a set of tuples of which they hold.
fn is_kept_by_more_tuples(aggregate: &Aggregate) -> bool {
    use Relation::*;
    let has_only =
        |relations: [Relation; 2]| aggregate.guards().all(|guard| relations.contains(&guard.relation));
    let has_no_negative_weight =
        || aggregate.elements.iter().all(|element| matches!(element.tuple[..], [Term::Integer(0..), ..]));
    match aggregate.function {
        AggregateFunction::Min => has_only([Less, LessOrEqual]),
        AggregateFunction::Sum => has_only([Greater, GreaterOrEqual]) && has_no_negative_weight(),
        _ => has_only([Greater, GreaterOrEqual]),
    }
}
