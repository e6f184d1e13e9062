//! A program as a schema: tables, definitions and constraints.

use itertools::Itertools;
use petgraph::algo::kosaraju_scc;
use petgraph::graphmap::DiGraphMap;

use crate::asp::encode::{bounds, case_of, relation_of};
use crate::asp::program::{Item, Part, Place, Program};
use crate::asp::semantics::{Value, derived_predicates};
use crate::asp::syntax as asp;
use crate::asp::syntax::{DirectiveKind, Predicate, StatementKind, Walk, predicates};
use crate::base::{Diagnostic, Map, Name, Set};
use crate::engine::views::Knowledge;
use crate::logic::{Case, Definition, Formula, Symbol, Term};

#[derive(Default)]
pub(super) struct Schema<'p> {
    pub(super) knowledge: Knowledge,
    /// The rules that define something, each after those for its body.
    pub(super) rules: Vec<&'p Item<'p>>,
    /// By their numbers in the knowledge.
    pub(super) constraints: Vec<&'p Item<'p>>,
    /// What each of those says.
    pub(super) cases: Vec<Case>,
    /// The predicates that have no definition in Datalog, though they are no tables.
    pub(super) obstacles: Map<Predicate, Obstacle<'p>>,
    /// What has been left out, though it may rule a database out.
    pub(super) gaps: Vec<Obstacle<'p>>,
}

/// Which constraints a schema has. With fewer, more databases are legal, so a rewriting still holds with all.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Constraints {
    All,
    OnTables,
}

#[derive(Clone)]
pub(super) struct Obstacle<'p> {
    pub(super) place: Place<'p>,
    pub(super) cause: Cause,
}

#[derive(Clone)]
pub(super) enum Cause {
    Recursion(Predicate),
    Construct(&'static str),
}

impl Obstacle<'_> {
    pub(super) fn reason(&self) -> String {
        match &self.cause {
            Cause::Recursion(predicate) => format!("`{predicate}` is recursive"),
            Cause::Construct(what) => format!("Datalog does not have {what}"),
        }
    }

    pub(super) fn warning(&self, what: &str) -> Diagnostic {
        self.place.mark(Diagnostic::warning(format!("{what} is left out, since {}", self.reason())))
    }
}

impl<'p> Schema<'p> {
    pub(super) fn read(program: &'p Program, items: &'p [Item<'p>], constraints: Constraints) -> Schema<'p> {
        let mut schema = Schema::default();
        let is_script = |place: &Place| {
            matches!(place.statement.kind, StatementKind::Script { .. } | StatementKind::IncludeLibrary(_))
        };
        schema.gaps.extend(
            program
                .places()
                .filter(is_script)
                .map(|place| Obstacle { place, cause: Cause::Construct("scripts") }),
        );
        let (mut definitions, mut denials) = (Map::<Predicate, Vec<&Item>>::default(), Vec::new());
        // The other directives say what to show or to prefer, and not which databases there are.
        for item in items.iter().filter(|item| {
            matches!(item.rule.directive_kind(), None | Some(DirectiveKind::External | DirectiveKind::Edge))
        }) {
            let derived = derived_predicates(&item.rule);
            denials.extend(derived.is_empty().then_some(item));
            derived.into_iter().for_each(|own| definitions.entry(own).or_default().push(item));
        }
        let mut graph: DiGraphMap<usize, (), rustc_hash::FxBuildHasher> = DiGraphMap::default();
        for (number, items) in definitions.values().enumerate() {
            graph.add_node(number);
            let read = items.iter().flat_map(|item| predicates(&item.rule.body[..]));
            graph.extend(read.filter_map(|own| Some((number, definitions.get_index_of(&own)?))));
        }
        for component in kosaraju_scc(&graph) {
            let is_recursive = component.len() > 1 || graph.contains_edge(component[0], component[0]);
            for (predicate, items) in component.into_iter().filter_map(|number| definitions.get_index(number))
            {
                schema.define(predicate, items, is_recursive);
            }
        }
        denials.retain(|item| constraints == Constraints::All || !schema.reads_view(item));
        for item in denials {
            match schema.case(item, 0) {
                Ok(case) => {
                    schema.knowledge.constrain((!case.body.clone()).closed());
                    schema.constraints.push(item);
                    schema.cases.push(case);
                }
                Err(obstacle) => schema.gaps.push(obstacle),
            }
        }
        schema
    }

    fn define(&mut self, predicate: &Predicate, items: &[&'p Item<'p>], is_recursive: bool) {
        let cases: Result<Vec<Case>, _> = match is_recursive {
            true => Err(Obstacle {
                place: items[items.len() - 1].place,
                cause: Cause::Recursion(predicate.clone()),
            }),
            false => items.iter().enumerate().map(|(place, item)| self.case(item, place)).try_collect(),
        };
        match cases {
            Ok(cases) => {
                self.rules.extend(items);
                self.cases.extend(cases.iter().cloned());
                self.knowledge.define(
                    relation_of(predicate),
                    predicate.arity,
                    Definition { cases, laws: Vec::new() },
                );
            }
            Err(obstacle) => {
                let may_clash = predicate.name.starts_with('-');
                let may_fail = may_clash || !items.iter().all(|item| item.rule.is_definite());
                self.gaps.extend(may_fail.then(|| obstacle.clone()));
                self.obstacles.insert(predicate.clone(), obstacle);
            }
        }
    }

    /// So many cases of the same definition come before it.
    fn case(&self, item: &Item<'p>, earlier: usize) -> Result<Case, Obstacle<'p>> {
        let beyond = |what| Obstacle { place: item.place, cause: Cause::Construct(what) };
        if *item.place.part() != Part::BASE {
            return Err(beyond("parts beside the base"));
        }
        let case = case_of(&item.rule, (self.cases.len() + earlier) as u32).map_err(beyond)?;
        let read = if self.obstacles.is_empty() { Set::default() } else { predicates(&*item.rule) };
        read.iter().find_map(|own| self.obstacles.get(own)).map_or(Ok(case), |obstacle| Err(obstacle.clone()))
    }

    fn reads_view(&self, item: &Item) -> bool {
        predicates(&*item.rule)
            .iter()
            .any(|predicate| self.knowledge.definition(&relation_of(predicate)).is_some())
    }

    pub(super) fn has_constraints_on_views(&self) -> bool {
        self.constraints.iter().any(|item| self.reads_view(item))
    }

    fn items(&self) -> impl Iterator<Item = &'p Item<'p>> {
        self.rules.iter().chain(&self.constraints).copied()
    }

    pub(super) fn evaluation_order(&self) -> impl Iterator<Item = &'p asp::Rule> {
        self.items().map(|item| &*item.rule)
    }

    pub(super) fn constants(&self) -> Set<Value> {
        let mut found = Set::default();
        let ends = |term| bounds(term).into_iter().flatten().map(Value::Integer);
        self.items().for_each(|item| {
            item.rule.terms(|term, _| found.extend(Value::of(term).into_iter().chain(ends(term))))
        });
        found
    }

    /// The first variable at this place of the relation: in a head, if one has it.
    pub(super) fn column(&self, relation: &Symbol, place: usize) -> Option<Name> {
        let heads = self.rules.iter().filter_map(|item| item.rule.single_head());
        let bodies = self.items().flat_map(|item| item.rule.body.iter().filter_map(asp::Conjunct::literal));
        let mut atoms = heads
            .chain(bodies)
            .flat_map(asp::Literal::atoms)
            .filter(|atom| relation_of(&atom.predicate()) == *relation);
        atoms.find_map(|atom| {
            if let asp::Term::Variable(name, _) = &atom.arguments[place] { Some(name.clone()) } else { None }
        })
    }

    /// The predicates that facts alone define.
    pub(super) fn fixed(&self) -> Vec<Predicate> {
        let heads = |is_fact: bool| {
            self.rules
                .iter()
                .filter(move |item| item.rule.body.is_empty() == is_fact)
                .flat_map(|item| derived_predicates(&item.rule))
        };
        let fixed: Set<Predicate> = heads(true).collect();
        if fixed.is_empty() {
            Vec::new()
        } else {
            (&fixed - &heads(false).collect::<Set<_>>()).into_iter().collect()
        }
    }
}

/// Each comparison of a case, with the atoms that give its variables their values.
pub(super) fn comparisons(case: &Case) -> impl Iterator<Item = (&Formula, Formula)> {
    let is_atom =
        |own: &&Formula| matches!(own, Formula::Literal(own) if own.positive && own.relation().is_some());
    let tests = case.body.parts().iter().filter(|own| !own.any(&mut |own| own.relation().is_some()));
    tests.map(move |test| {
        let binder = |variable: Symbol| {
            case.body.parts().iter().filter(is_atom).find(|own| own.mentions(&variable)).cloned()
        };
        (test, Formula::and(test.free_variables().into_iter().filter_map(binder).unique()))
    })
}

pub(super) fn variables(symbols: &[Symbol]) -> Vec<Term> {
    symbols.iter().map(Term::from).collect()
}
