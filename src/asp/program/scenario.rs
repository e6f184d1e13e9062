//! The ways in which the constants of two programs can be set.
//!
//! A `-c` sets a name on both sides at once. Where the sides have different defaults, leaving the name alone
//! is one more case to compare. A context can show the value of a name, so the sides differ even if no rule
//! mentions it: `q(c).` tells `#const c = 1.` from the empty program.
//!
//! Trusted: a yes rests on the scenarios covering every use of `-c`.

use std::borrow::Cow;

use itertools::Itertools;

use super::directives;
use crate::answer::Stop;
use crate::asp::encode::Constants;
use crate::asp::program::{ConstDefinitions, Item, Part, Place, Program, Setting, SymbolicConstants};
use crate::asp::semantics::Value;
use crate::asp::syntax::{Atom, DirectiveKind, Head, Literal, Rule, Sign, StatementKind, Term, predicates};
use crate::base::effort::MAX_DIFFERING_DEFAULTS;
use crate::base::{Diagnostic, Name, Set};

/// Both programs and the background, with their pools expanded and their fixed constants replaced.
pub(crate) struct Scenario<'p> {
    /// The definitions of the two sides, merged.
    pub(crate) definitions: ConstDefinitions,

    background: Vec<Item<'p>>,
    sides: [Vec<Item<'p>>; 2],
    /// A *probe* is a fact such as `value_of_n(n).`, which shows the value of a name on which the sides
    /// disagree. A context could add it, so both sides get it. Each comes with a remark on the two values.
    pub(crate) probes: Vec<(Rule, String)>,
    /// The fixed names that stand for themselves on both sides, as after `-c a=a`.
    unreplaced: Set<Name>,
    /// A witness leaves the graph of `#edge` empty. These constraints say so.
    pub(crate) no_edges: Vec<Rule>,
    /// The first statement that may take grounding and solving out of the hands of plain clingo.
    pub(crate) custom_control: Option<Place<'p>>,
}

/// Returns the definitions of each side.
pub(crate) fn definitions(sides: [&Program; 2], setting: &Setting) -> Result<[ConstDefinitions; 2], Stop> {
    let [left, right] =
        sides.map(|side| ConstDefinitions::collect(side, setting, SymbolicConstants::AsDeclared));
    Ok([left?, right?])
}

/// Returns, for each case that `equiv` has to compare, the names that keep their defaults. For
/// `#const n = 1.` against `#const n = 2.` those are `[n]`, and `[]` for a `-c` that sets `n` on both sides.
///
/// If too many defaults differ, some cases are left out, and `doubt` is set to rule out a yes.
pub(crate) fn choices_of_defaults<'d>(
    [left, right]: &'d [ConstDefinitions; 2],
    doubt: &mut Option<Stop>,
) -> Vec<Vec<&'d Name>> {
    let declared = [left, right].into_iter().flat_map(|side| side.defaults.keys().chain(side.fixed.keys()));
    let differing =
        declared.unique().filter(|&name| !have_same_value(left.defaults.get(name), right.defaults.get(name)));
    // What one side has fixed is not for `-c` to set, so the other side keeps its default.
    let (always_kept, mut optional): (Vec<_>, Vec<_>) =
        differing.partition(|&name| left.fixed.contains_key(name) || right.fixed.contains_key(name));
    if optional.len() > MAX_DIFFERING_DEFAULTS {
        let message = format!("the defaults of more than {MAX_DIFFERING_DEFAULTS} constants differ");
        doubt.get_or_insert(Stop::too_large(message));
        optional.truncate(MAX_DIFFERING_DEFAULTS);
    }
    let mut choices = optional.into_iter().powerset().update(|kept| kept.extend(&always_kept)).collect_vec();
    // The case without any `-c`, in which all names keep their defaults, comes first.
    choices.reverse();
    choices
}

/// Whether both terms are missing, or are written alike, or have the same value, as `1+1` and `2` do.
fn have_same_value(left: Option<&Term>, right: Option<&Term>) -> bool {
    left == right
        || left
            .and_then(Value::from_term)
            .is_some_and(|value| Some(value) == right.and_then(Value::from_term))
}

impl<'p> Scenario<'p> {
    /// Makes the scenario in which the `kept` names have their defaults, and the others are set alike.
    ///
    /// If a name then has different values on the two sides, both get a *probe* such as `value_of_n(n).` Once
    /// the name is replaced, the difference shows as one between rules.
    pub(crate) fn new(
        [left_program, right_program]: [&'p Program; 2],
        definitions: &[ConstDefinitions; 2],
        kept: &[&Name],
        setting: &Setting<'p>,
    ) -> Result<Self, Diagnostic> {
        let programs = [left_program, right_program, setting.given];
        let [left, right] = definitions.each_ref().map(|side| side.with_defaults_fixed(kept));
        let mut sides = [left_program.unpooled_rules()?, right_program.unpooled_rules()?];
        let mut background = setting.given.unpooled_rules()?;
        // Compare the value of each name that some side has fixed.
        let mut probes = Vec::new();
        let mut unreplaced = Set::default();
        for name in left.fixed.keys().chain(right.fixed.keys()).unique() {
            let left_value = left.value(name);
            let right_value = right.value(name);
            if left_value == right_value && left_value.as_name() == Some(name) {
                unreplaced.insert(name.clone());
            } else if !have_same_value(Some(&left_value), Some(&right_value)) {
                let fact = probe(name, sides.iter().flatten().chain(&background));
                for items in &mut sides {
                    let rule = Cow::Owned(fact.clone());
                    items.extend(probe_place(programs, name).map(|place| Item { place, rule }));
                }
                let remark = format!(
                    "`{name}` stands for `{left_value}` on the left, and for `{right_value}` on the right."
                );
                probes.push((fact, remark));
            }
        }
        if left.fixed != right.fixed {
            // The background reads differently on each side.
            sides[0].extend_from_slice(&background);
            sides[1].append(&mut background);
        }
        // The background is empty by now unless both sides fix the names alike, so `left` does for it.
        replace_fixed_names(&mut background, &left);
        replace_fixed_names(&mut sides[0], &left);
        replace_fixed_names(&mut sides[1], &right);
        Ok(Scenario {
            definitions: merge(left, right),
            no_edges: background.iter().chain(sides.iter().flatten()).filter_map(forbid_edge).collect(),
            custom_control: programs.into_iter().find_map(directives::custom_control),
            background,
            sides,
            probes,
            unreplaced,
        })
    }

    /// Returns the rules of the background and of both sides.
    pub(crate) fn items(&self) -> impl Iterator<Item = &Item<'p>> {
        self.background.iter().chain(self.sides.iter().flatten())
    }

    /// Returns the rules that `part` has on the left, on the right and in the background.
    pub(crate) fn items_in(&self, part: &Part) -> [Vec<&Item<'p>>; 3] {
        [&self.sides[0], &self.sides[1], &self.background]
            .map(|items| items.iter().filter(|item| item.place.part() == part).collect())
    }

    /// Returns the parts that have rules, and the base part in any case.
    pub(crate) fn parts(&self) -> Set<&'p Part> {
        static BASE: Part = Part::BASE;
        self.items().map(|item| item.place.part()).dedup().chain([&BASE]).collect()
    }

    /// Whether clingo would put a value for the name, on one side at least.
    pub(crate) fn replaces(&self, name: &Name) -> bool {
        self.definitions.defines(name) && !self.unreplaced.contains(name)
    }

    /// Returns what the names mean that are left in the rules of `part`.
    pub(crate) fn constants(&self, part: &Part) -> Constants {
        let mut constants = self.definitions.without_fixed().constants(part, self.items());
        // Where a name is fixed on one side, on the other it can only stand for itself.

        constants
            .open
            .retain(|name, _| part.parameters.contains(name) || !self.definitions.fixed.contains_key(name));
        constants
    }
}

/// Returns the definitions of both sides as one. A name without a common default gets itself as its default,
/// so that a witness has to set it.
fn merge(mut merged: ConstDefinitions, right: ConstDefinitions) -> ConstDefinitions {
    merged.fixed.extend(right.fixed);
    for name in merged.defaults.clone().keys().chain(right.defaults.keys()) {
        if !have_same_value(merged.defaults.get(name), right.defaults.get(name)) {
            merged.defaults.insert(name.clone(), Term::constant(name.clone()));
        }
    }
    merged
}

/// Returns the fact `value_of_n(n).` for the constant `n`, over a predicate that none of the `items` has.
fn probe<'i>(constant: &Name, items: impl Iterator<Item = &'i Item<'i>>) -> Rule {
    let taken: Set<Name> =
        items.flat_map(|item| predicates(&*item.rule)).map(|predicate| predicate.name).collect();
    let mut name = format!("value_of_{constant}");
    while taken.contains(name.as_str()) {
        name.push('\'');
    }
    let atom = Atom { name: name.into(), arguments: vec![Term::constant(constant.clone())] };
    Rule::from_literals([Literal::atom(Sign::Plain, atom)], [])
}

/// Returns where a probe is taken to stand. That is the name's declaration, but if that is outside the base
/// part it is some statement of the base part, since `#const` holds in all parts.
fn probe_place<'p>(programs: [&'p Program; 3], name: &Name) -> Option<Place<'p>> {
    let places = || programs.into_iter().flat_map(Program::places);
    let declaration = places().find(
        |place| matches!(&place.statement.kind, StatementKind::Const(declared, ..) if declared == name),
    );
    declaration.into_iter().chain(places()).find(|place| *place.part() == Part::BASE).or(declaration)
}

/// Returns `:- a.` for an `#edge (1,2) : a.` of the base part.
fn forbid_edge(item: &Item) -> Option<Rule> {
    (item.rule.directive_kind()? == DirectiveKind::Edge && *item.place.part() == Part::BASE)
        .then(|| Rule { head: Head::Disjunction(Vec::new()), ..Rule::clone(&item.rule) })
}

/// Puts its value for each fixed name, except where a parameter of the part hides the name.
fn replace_fixed_names(items: &mut [Item], definitions: &ConstDefinitions) {
    for same_part in items.chunk_by_mut(|item, next| item.place.part() == next.place.part()) {
        // No rules are passed, since they only add placeholders, and just the fixed names matter here.
        let constants = definitions.constants(same_part[0].place.part(), []);
        for item in same_part {
            if let Cow::Owned(rule) = constants.substitute(&item.rule) {
                item.rule = Cow::Owned(rule);
            }
        }
    }
}
