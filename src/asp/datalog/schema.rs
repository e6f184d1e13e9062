//! Reads a program as a database schema.
//!
//! A predicate that no rule derives is a table, and may have any rows that satisfy the constraints. The other
//! predicates are defined by their rules. What is beyond nonrecursive Datalog is left out and recorded.
//!
//! Trusted: both verdicts of `rewrite` rest on the theory and the list of gaps saying what the program says.

use petgraph::algo::kosaraju_scc;
use petgraph::graphmap::DiGraphMap;

use crate::asp::encode::{encode_datalog_rule, interval_bounds, relation_of};
use crate::asp::program::{Item, Part, Place, Program};
use crate::asp::semantics::{Value, derived_predicates};
use crate::asp::syntax::{DirectiveKind, Predicate, Rule, StatementKind, Walk, has_predicate, predicates};
use crate::base::{Map, Set};
use crate::engine::views::SchemaTheory;
use crate::logic::{Case, Definition};

/// The definitions and constraints of a program, both as rules and as a theory.
#[derive(Default)]
pub(super) struct Schema<'p> {
    pub(super) theory: SchemaTheory,
    /// The rules that define a predicate. Each comes after the rules for the predicates in its body.
    pub(super) definitions: Vec<&'p Item<'p>>,
    /// The constraints, in the order of their numbers in the theory.
    pub(super) constraints: Vec<&'p Item<'p>>,
    /// The encodings of the definitions, and then of the constraints.
    pub(super) cases: Vec<Case>,
    /// The predicates that are not tables, and yet have no definition in nonrecursive Datalog.
    pub(super) obstacles: Map<Predicate, Obstacle<'p>>,
    /// The statements that are left out, although they may rule a database out.
    pub(super) gaps: Vec<Obstacle<'p>>,
}

/// Which constraints a schema gets. With fewer, more databases are legal, so a rewriting still holds with
/// all.
#[derive(PartialEq)]
pub(super) enum ConstraintChoice {
    All,
    /// Only the constraints that mention no defined predicate.
    OnTables,
}

/// A statement that is beyond nonrecursive Datalog.
#[derive(Clone)]
pub(super) struct Obstacle<'p> {
    pub(super) place: Place<'p>,
    pub(super) cause: ObstacleCause,
}

/// Why a statement is beyond nonrecursive Datalog.
#[derive(Clone)]
pub(super) enum ObstacleCause {
    Recursion(Predicate),
    /// The name of a construct that Datalog does not have.
    Construct(&'static str),
}

impl<'p> Schema<'p> {
    /// Reads the schema of a program whose rules, with their pools expanded, are `items`.
    pub(super) fn read(program: &'p Program, items: &'p [Item<'p>], choice: ConstraintChoice) -> Self {
        let mut schema = Schema::default();
        // A script may rule any database out, so it is a *gap*: a statement that the theory lacks.
        for place in program.places() {
            if let StatementKind::Script { .. } | StatementKind::IncludeLibrary(_) = place.statement.kind {
                schema.gaps.push(Obstacle { place, cause: ObstacleCause::Construct("scripts") });
            }
        }
        // Sort the rules into definitions and constraints.
        let mut rules_for: Map<Predicate, Vec<&Item>> = Map::default();
        let mut constraints = Vec::new();
        for item in items {
            // The other directives say what to show or to prefer, and not which databases are legal.
            if let None | Some(DirectiveKind::External | DirectiveKind::Edge) = item.rule.directive_kind() {
                let derived = derived_predicates(&item.rule);
                if derived.is_empty() {
                    constraints.push(item);
                }
                for predicate in derived {
                    rules_for.entry(predicate).or_default().push(item);
                }
            }
        }
        schema.define_all(&rules_for);
        constraints.retain(|item| choice == ConstraintChoice::All || !schema.reads_view(item));
        for item in constraints {
            // The index is 0, since each constraint is added to `cases` before the next is encoded.
            match schema.encode(item, 0) {
                Ok(case) => {
                    schema.theory.constrain((!case.body.clone()).universal_closure());
                    schema.constraints.push(item);
                    schema.cases.push(case);
                }
                Err(obstacle) => schema.gaps.push(obstacle),
            }
        }
        schema
    }

    /// Defines each predicate after those that its rules read, or records why it has no definition.
    fn define_all(&mut self, rules_for: &Map<Predicate, Vec<&'p Item<'p>>>) {
        let mut dependencies: DiGraphMap<usize, (), rustc_hash::FxBuildHasher> = DiGraphMap::default();
        for (index, items) in rules_for.values().enumerate() {
            dependencies.add_node(index);
            let read = items.iter().flat_map(|item| predicates(&item.rule.body[..]));
            dependencies
                .extend(read.filter_map(|predicate| Some((index, rules_for.get_index_of(&predicate)?))));
        }
        // A component comes after those that it depends on.
        for component in kosaraju_scc(&dependencies) {
            let is_recursive = component.len() > 1 || dependencies.contains_edge(component[0], component[0]);
            for (predicate, items) in component.into_iter().filter_map(|index| rules_for.get_index(index)) {
                let encoded: Result<Vec<Case>, _> = if is_recursive {
                    let cause = ObstacleCause::Recursion(predicate.clone());
                    Err(Obstacle { place: items[items.len() - 1].place, cause })
                } else {
                    items.iter().enumerate().map(|(index, item)| self.encode(item, index)).collect()
                };
                match encoded {
                    Ok(cases) => {
                        self.definitions.extend(items);
                        self.cases.extend(cases.clone());
                        let definition = Definition { cases, laws: Vec::new() };
                        self.theory.define(relation_of(predicate), predicate.arity, definition);
                    }
                    Err(obstacle) => {
                        // Definite rules rule no database out, unless they derive `-p`, which clashes with
                        // `p`.
                        if predicate.name.starts_with('-')
                            || !items.iter().all(|item| item.rule.is_definite())
                        {
                            self.gaps.push(obstacle.clone());
                        }
                        self.obstacles.insert(predicate.clone(), obstacle);
                    }
                }
            }
        }
    }

    /// Encodes a rule, with variables that no other rule has. `index` is its index among the rules for its
    /// predicate. Fails if the rule, or a predicate that it reads, is beyond Datalog.
    fn encode(&self, item: &Item<'p>, index: usize) -> Result<Case, Obstacle<'p>> {
        let unsupported =
            |construct| Obstacle { place: item.place, cause: ObstacleCause::Construct(construct) };
        if *item.place.part() != Part::BASE {
            return Err(unsupported("program parts other than `base`"));
        }
        let case = encode_datalog_rule(&item.rule, (self.cases.len() + index) as u32).map_err(unsupported)?;
        if !self.obstacles.is_empty()
            && let Some(obstacle) = predicates(&*item.rule).iter().find_map(|read| self.obstacles.get(read))
        {
            return Err(obstacle.clone());
        }
        Ok(case)
    }

    /// Returns whether the rule mentions a defined predicate.
    fn reads_view(&self, item: &Item) -> bool {
        has_predicate(&*item.rule, |predicate| !self.theory.is_table(&relation_of(predicate)))
    }

    pub(super) fn has_constraints_on_views(&self) -> bool {
        self.constraints.iter().any(|item| self.reads_view(item))
    }

    /// Returns the definitions and the constraints, in an order in which they can be evaluated.
    pub(super) fn rules(&self) -> impl Iterator<Item = &'p Rule> {
        self.definitions.iter().chain(&self.constraints).map(|item| &*item.rule)
    }

    /// Returns the values that are written in the rules, including the ends of intervals.
    pub(super) fn constants(&self) -> Set<Value> {
        let mut constants = Set::default();
        for rule in self.rules() {
            rule.terms(|term, _| {
                constants.extend(Value::from_term(term));
                constants.extend(interval_bounds(term).into_iter().flatten().map(Value::Integer));
            });
        }
        constants
    }
}
