//! The two modules that are compared, with their interface: the inputs, the outputs and the assumptions.
//!
//! Trusted: a verdict is about the inputs and the outputs that are chosen here.

use itertools::Itertools;

use super::interface::Interface;
use super::lower::{lower_assumptions, lower_side};
use super::module::{Module, bare_name};
use super::outputs::{Outputs, Shown};
use crate::answer::KnownPredicates;
use crate::asp::encode::{Constants, ValueRange};
use crate::asp::program::scenario::Scenario;
use crate::asp::program::{Item, Part, Place, Program, Setting};
use crate::asp::semantics::{Value, derived_predicates, read_predicates};
use crate::asp::syntax::{DirectiveKind, Head, Predicate, Rule, StatementKind, Term, has_term, predicates};
use crate::asp::witness::Placeholder;
use crate::base::{Diagnostic, Map, Name, Set};
use crate::engine::interpolate::Side;

/// The predicates that instances give, and what is compared of each side.
pub(super) struct Signature {
    pub(super) inputs: Set<Predicate>,
    pub(super) shown: [Shown; 2],
    /// The names to which some example gives a value, each with the values that a proof has to cover.
    example_names: Map<Name, ValueRange>,
}

/// Two modules, under one way to set their constants.
pub(super) struct Pair<'p> {
    pub(super) sides: [Module<'p>; 2],
    /// What the user assumes of an instance.
    pub(super) assumed: Module<'p>,
    pub(super) inputs: Set<Predicate>,
    pub(super) outputs: Outputs,
    pub(super) constants: Constants,
    pub(super) placeholders: Vec<Placeholder>,
    scenario: &'p Scenario<'p>,
    pub(super) setting: &'p Setting<'p>,
}

/// What one side, with the background, does with its predicates.
#[derive(Default)]
struct Usage {
    mentioned: Set<Predicate>,
    read: Set<Predicate>,
    derived: Set<Predicate>,
    /// The predicates of its `#show p/1.`, if it has such a statement or a `#show.`
    listed: Option<Set<Predicate>>,
    shows_terms: bool,
}

impl Usage {
    fn of(side: &Program, given: &Program) -> Usage {
        let mut usage = Usage::default();
        for place in side.places().chain(given.places()) {
            if let StatementKind::ShowSignature(predicate) = &place.statement.kind {
                usage.listed.get_or_insert_default().extend(predicate.clone());
            }
            usage.mentioned.extend(place.signature().cloned());
            for rule in place.statement.rules() {
                usage.mentioned.extend(predicates(rule));
                usage.read.extend(read_predicates(rule));
                usage.derived.extend(derived_predicates(rule));
                usage.shows_terms |= rule.directive_kind() == Some(DirectiveKind::Show);
            }
        }
        usage
    }

    fn has_show(&self) -> bool {
        self.listed.is_some() || self.shows_terms
    }

    /// Returns what clingo prints of an answer set. Without a list that is every atom.
    fn shown(&self, inputs: &Set<Predicate>) -> Shown {
        let predicates = self.listed.clone().unwrap_or_else(|| &self.mentioned | inputs);
        Shown { predicates, has_terms: true }
    }
}

impl Signature {
    /// Looks up the names of the `interface`, and takes the defaults for what it leaves open.
    pub(super) fn new(
        sides: [&Program; 2],
        given: &Program,
        interface: &Interface,
        examples: &[Program],
    ) -> Result<Self, Diagnostic> {
        let [left, right] = sides.map(|side| Usage::of(side, given));
        let mentioned = &left.mentioned | &right.mentioned;
        let known = mentioned.iter().map(|predicate| (predicate.name.clone(), predicate.arity));
        let known = KnownPredicates::new(known, "neither side has");
        let inputs = match &interface.inputs {
            Some(names) => known.resolve("--input", names)?,
            None => {
                let read = left.read.union(&right.read);
                let is_derived =
                    |read: &Predicate| left.derived.contains(read) || right.derived.contains(read);
                read.filter(|read| !is_derived(read)).cloned().collect()
            }
        };
        let alike = |predicates: Set<Predicate>| {
            let shown = Shown { predicates, has_terms: false };
            [shown.clone(), shown]
        };
        let shown = match &interface.outputs {
            Some(names) => alike(known.resolve("--output", names)?),
            None if left.has_show() || right.has_show() => [left.shown(&inputs), right.shown(&inputs)],
            None => alike(&left.derived & &right.derived),
        };
        let mut example_names = Map::default();
        for kind in examples.iter().flat_map(Program::statement_kinds) {
            if let StatementKind::Const(name, term, _) = kind {
                let is_integer = Value::from_term(term).is_some_and(|value| value.as_integer().is_some());
                let range = example_names.entry(name.clone()).or_insert(ValueRange::Integer);
                *range = if is_integer { *range } else { ValueRange::Any };
            }
        }
        Ok(Signature { inputs, shown, example_names })
    }

    /// Returns the signature under which a context may add any fact, and whole answer sets are compared.
    pub(super) fn of_all_predicates(scenario: &Scenario) -> Signature {
        let inputs: Set<_> = scenario.items().flat_map(|item| predicates(&*item.rule)).collect();
        let shown = Shown { predicates: inputs.clone(), has_terms: false };
        Signature { inputs, shown: [shown.clone(), shown], example_names: Map::default() }
    }
}

impl<'p> Pair<'p> {
    /// Makes the modules of the scenario's base part. Its background ends with the statements of `assumed`.
    pub(super) fn new(
        scenario: &'p Scenario<'p>,
        Signature { inputs, shown, example_names }: &Signature,
        assumed: &Program,
        setting: &'p Setting<'p>,
    ) -> Pair<'p> {
        let assumed: Set<_> = assumed.places().map(Place::identity).collect();
        let is_assumed = |item: &&Item| assumed.contains(&item.place.identity());
        let probed: Set<_> = scenario.probes.iter().flat_map(|(probe, _)| predicates(probe)).collect();
        let is_probe = |item: &&Item| !probed.is_empty() && !predicates(&*item.rule).is_disjoint(&probed);
        let [left, right, background] = scenario.items_in(&Part::BASE);
        // A scenario may have put the background into each side.
        let assumptions = left.iter().chain(&background).copied().filter(is_assumed).collect_vec();
        let items = [left, right].map(|side| {
            side.into_iter()
                .chain(background.clone())
                .filter(|item| !is_assumed(item) && !is_probe(item))
                .collect_vec()
        });

        let mut constants = scenario.constants(&Part::BASE);
        for (name, &range) in example_names.iter().filter(|(name, _)| !scenario.definitions.defines(name)) {
            if scenario.items().any(|item| has_term(&*item.rule, |term| term.as_name() == Some(name))) {
                let known = constants.open.entry(name.clone()).or_insert(range);
                *known = range.max(*known);
            }
        }
        let showing = Side::BOTH.into_iter().filter(|&side| shown[side as usize].has_terms);
        let terms = showing.flat_map(|side| &items[side as usize]).filter_map(|item| shown_term(&item.rule));
        let outputs = Outputs::new(shown.each_ref(), &terms.collect_vec(), &constants);
        let sides = Side::BOTH.map(|side| {
            lower_side(name_of(side), &items[side as usize], inputs, &outputs, &shown[side as usize])
        });
        Pair {
            sides,
            assumed: lower_assumptions("assumed", &assumptions, inputs),
            inputs: inputs.clone(),
            outputs,
            placeholders: scenario.definitions.placeholders(&constants),
            constants,
            scenario,
            setting,
        }
    }

    pub(super) fn side(&self, side: Side) -> &Module<'p> {
        &self.sides[side as usize]
    }

    /// Whether a predicate of either side is an output.
    pub(super) fn is_output(&self, predicate: &Predicate) -> bool {
        let bare = Predicate { name: bare_name(&predicate.name).into(), arity: predicate.arity };
        bare != *predicate && self.outputs.predicates.contains(&bare)
    }

    /// Returns the number of rules on both sides.
    pub(super) fn size(&self) -> usize {
        self.sides.iter().map(|side| side.rules.len()).sum()
    }

    /// Whether clingo may put a value for this name, so that an instance cannot use it as a symbol.
    pub(super) fn is_defined(&self, name: &Name) -> bool {
        self.scenario.replaces(name)
    }
}

/// Returns the name of a side's module.
pub(super) fn name_of(side: Side) -> &'static str {
    match side {
        Side::Left => "left",
        Side::Right => "right",
    }
}

/// Returns the `t` of `#show t : body.`
fn shown_term(rule: &Rule) -> Option<&Term> {
    match &rule.head {
        Head::Directive(directive) if directive.kind == DirectiveKind::Show => directive.terms.first(),
        _ => None,
    }
}
