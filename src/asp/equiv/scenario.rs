//! The ways in which the constants of two programs can be set.
//!
//! A `-c` sets a name on both sides at once. Where the sides have different defaults, leaving the
//! name alone is one more case to compare. A context can show the value of a name, so the sides differ
//! even if no rule has it: `q(c).` tells `#const c = 1.` from the empty program.

use std::borrow::Cow;

use itertools::Itertools;

use super::{Findings, surroundings};
use crate::answer::Stop;
use crate::asp::encode::Constants;
use crate::asp::program::{Definitions, Item, Part, Place, Program, Setting, Symbols};
use crate::asp::semantics::Value;
use crate::asp::syntax::{
    Atom, DirectiveKind, Head, Literal, Proposition, Rule, Sign, StatementKind, Term, predicates,
};
use crate::base::{Diagnostic, Name, Set};

/// Each name with different defaults doubles the number of scenarios.
const MOST_DIFFERING: usize = 6;

pub(super) struct Choice {
    definitions: [Definitions; 2],
    /// The names that keep each side's own default.
    kept: Vec<Name>,
}

/// Both programs and the background, with their fixed constants substituted.
pub(super) struct Scenario<'p> {
    pub(super) definitions: Definitions,
    kept: Vec<Name>,
    background: Vec<Item<'p>>,
    sides: [Vec<Item<'p>>; 2],
    pub(super) probes: Vec<Probe>,
    /// The fixed names that stand for themselves on both sides, as after `-c a=a`.
    unreplaced: Set<Name>,
    /// A witness leaves the graph of `#edge` empty: these are the constraints that say so.
    pub(super) no_edges: Vec<Rule>,
    pub(super) overrides: &'p [(Name, Term)],
    pub(super) own_control: Option<Place<'p>>,
}

/// A fact that shows the value of a name on which the sides disagree. A context could add it.
pub(super) struct Probe {
    pub(super) fact: Rule,
    /// A sentence that gives the two values.
    pub(super) remark: String,
}

pub(super) fn all(
    sides: [&Program; 2],
    setting: &Setting,
    findings: &mut Findings,
) -> Result<Vec<Choice>, Stop> {
    let [left, right] = sides.map(|side| Definitions::of(side, setting, Symbols::AsDeclared));
    let (left, right) = (left?, right?);
    let declared = [&left, &right].into_iter().flat_map(|side| side.defaults.keys().chain(side.fixed.keys()));
    let declared = declared.unique().collect_vec();
    let differs = |name: &&Name| !same(left.defaults.get(*name), right.defaults.get(*name));
    // What one side has fixed is not for `-c` to set, so the other side keeps its default.
    let is_fixed = |name: &&Name| left.fixed.contains_key(*name) || right.fixed.contains_key(*name);
    let (settled, differing): (Vec<&Name>, Vec<&Name>) =
        declared.iter().copied().filter(differs).partition(is_fixed);
    if differing.len() > MOST_DIFFERING {
        findings.doubt.get_or_insert(format!("the defaults of more than {MOST_DIFFERING} constants differ"));
    }
    let subsets = differing.iter().copied().take(MOST_DIFFERING).powerset().collect_vec();
    let choice = |kept: Vec<&Name>| Choice {
        definitions: [left.fixing(&kept), right.fixing(&kept)],
        kept: kept.into_iter().cloned().collect(),
    };
    Ok(subsets.into_iter().rev().map(|kept| choice([kept, settled.clone()].concat())).collect())
}

fn same(left: Option<&Term>, right: Option<&Term>) -> bool {
    left == right || left.and_then(Value::of).is_some_and(|value| Some(value) == right.and_then(Value::of))
}

fn declaration<'p>(program: &'p Program, name: &Name) -> Option<Place<'p>> {
    program
        .places()
        .find(|place| matches!(&place.statement.kind, StatementKind::Const(found, ..) if found == name))
}

impl Choice {
    pub(super) fn load<'p>(
        self,
        programs: [&'p Program; 2],
        setting: &Setting<'p>,
    ) -> Result<Scenario<'p>, Diagnostic> {
        let [left, right] = &self.definitions;
        let mut sides = [programs[0].items()?, programs[1].items()?];
        let mut background = setting.given.items()?;
        let fixed: Set<&Name> = left.fixed.keys().chain(right.fixed.keys()).collect();
        let mut probes = Vec::new();
        for name in fixed.iter().copied() {
            let values = [left.value(name), right.value(name)];
            if same(Some(&values[0]), Some(&values[1])) {
                continue;
            }
            let fact = probe(name, sides.iter().flatten().chain(&background));
            let place = probe_place([programs[0], programs[1], setting.given], name);
            for items in &mut sides {
                items.extend(place.map(|place| Item { place, rule: Cow::Owned(fact.clone()) }));
            }
            let remark = format!(
                "`{name}` stands for `{}` on the left, and for `{}` on the right.",
                values[0], values[1]
            );
            probes.push(Probe { fact, remark });
        }
        if left.fixed == right.fixed {
            substitute(&mut background, left);
        } else {
            // The background then reads differently on each side.
            sides.iter_mut().for_each(|items| items.extend(background.iter().cloned()));
            background.clear();
        }
        sides
            .iter_mut()
            .zip(&self.definitions)
            .for_each(|(items, definitions)| substitute(items, definitions));

        let is_unreplaced =
            |name: &&Name| [left, right].iter().all(|side| side.value(name).as_name() == Some(name));
        let unreplaced = fixed.into_iter().filter(is_unreplaced).cloned().collect();
        let [mut definitions, right] = self.definitions;
        definitions.fixed.extend(right.fixed);
        let names: Vec<Name> = definitions.defaults.keys().chain(right.defaults.keys()).cloned().collect();
        for name in names {
            if !same(definitions.defaults.get(&name), right.defaults.get(&name)) {
                // It has no common default, so a witness has to set it.
                definitions.defaults.insert(name.clone(), Term::constant(name));
            }
        }
        let no_edges = background.iter().chain(sides.iter().flatten()).filter_map(no_edge).collect();
        let own_control = programs.into_iter().chain([setting.given]).find_map(surroundings::own_control);
        Ok(Scenario {
            definitions,
            kept: self.kept,
            background,
            sides,
            probes,
            unreplaced,
            no_edges,
            overrides: setting.overrides,
            own_control,
        })
    }
}

/// Where a probe is taken to stand: at the name's declaration, but in the base part, since `#const` holds in all.
fn probe_place<'p>(programs: [&'p Program; 3], name: &Name) -> Option<Place<'p>> {
    let declared = programs.into_iter().find_map(|program| declaration(program, name));
    let others = programs.into_iter().flat_map(Program::places);
    declared.into_iter().chain(others).find(|place| *place.part() == Part::BASE).or(declared)
}

/// The fact `value_of_n(n).`, over a predicate that is new.
fn probe<'i>(constant: &Name, items: impl Iterator<Item = &'i Item<'i>>) -> Rule {
    let taken: Set<Name> =
        items.flat_map(|item| predicates(&*item.rule)).map(|predicate| predicate.name).collect();
    let mut name = format!("value_of_{constant}");
    while taken.contains(name.as_str()) {
        name.push('\'');
    }
    let atom = Atom { name: name.into(), arguments: vec![Term::constant(constant.clone())] };
    let head = Head::Disjunction(vec![Literal::new(Sign::Plain, Proposition::Atom(atom)).into()]);
    Rule { head, body: Vec::new(), origin: Default::default() }
}

fn no_edge(item: &Item) -> Option<Rule> {
    let is_edge =
        matches!(&item.rule.head, Head::Directive(directive) if directive.kind == DirectiveKind::Edge);
    let constraint = || Rule { head: Head::Disjunction(Vec::new()), ..Rule::clone(&item.rule) };
    (is_edge && *item.place.part() == Part::BASE).then(constraint)
}

fn substitute(items: &mut [Item], definitions: &Definitions) {
    for items in items.chunk_by_mut(|one, other| one.place.part() == other.place.part()) {
        let constants = definitions.constants(items[0].place.part(), []);
        for item in items {
            if let Cow::Owned(rule) = constants.substitute(&item.rule) {
                item.rule = Cow::Owned(rule);
            }
        }
    }
}

impl<'p> Scenario<'p> {
    fn items(&self) -> impl Iterator<Item = &Item<'p>> {
        self.background.iter().chain(self.sides.iter().flatten())
    }

    /// Whether clingo would put a value for the name, on one side at least.
    pub(super) fn replaces(&self, name: &Name) -> bool {
        self.definitions.defines(name) && !self.unreplaced.contains(name)
    }

    pub(super) fn rules(&self) -> Vec<&Rule> {
        self.items().map(|item| &*item.rule).collect()
    }

    /// The base part is one even without rules, since the ledger has to learn what the names mean there.
    pub(super) fn parts(&self) -> Set<&'p Part> {
        static BASE: Part = Part::BASE;
        self.items().map(|item| item.place.part()).dedup().chain([&BASE]).collect()
    }

    /// The part's rules in the background, and on each side.
    pub(super) fn items_in(&self, part: &Part) -> (Vec<&Item<'p>>, [Vec<&Item<'p>>; 2]) {
        let [background, left, right] = [&self.background, &self.sides[0], &self.sides[1]]
            .map(|items| items.iter().filter(|item| item.place.part() == part).collect());
        (background, [left, right])
    }

    pub(super) fn constants(&self, part: &Part) -> Constants {
        let open = self.definitions.without_fixed();
        let mut constants = open.constants(part, self.items());
        // Where a name is fixed on one side, on the other it can only stand for itself.
        let is_fixed = |name: &Name| self.kept.contains(name) || self.definitions.fixed.contains_key(name);
        constants.open.retain(|name, _| part.parameters.contains(name) || !is_fixed(name));
        constants
    }
}
