//! The values that `#const` and `-c` give to names.

use std::collections::BTreeMap;

use itertools::Itertools;
use petgraph::algo::toposort;
use petgraph::graphmap::DiGraphMap;

use super::setting::Setting;
use super::{Item, Part, Place, Program};
use crate::answer::Stop;
use crate::asp::encode::{Constants, Range};
use crate::asp::semantics::Value;
use crate::asp::syntax::{
    Precedence, Relation, Rule, StatementKind, Term, Walk, has_term, replace_terms, variables,
};
use crate::asp::witness;
use crate::asp::witness::Placeholder;
use crate::base::{Diagnostic, Map, Name, Set};

/// The value of a constant may have so many subterms.
const LARGEST: usize = 2000;

/// Each term is over the names in `defaults` and undefined ones.
#[derive(Clone, Debug, Default)]
pub(crate) struct Definitions {
    /// What `-c` or `[override]` has set, and what is no number.
    pub(crate) fixed: BTreeMap<Name, Term>,
    /// The numbers that a user may still override, each after those that it mentions.
    pub(crate) defaults: Map<Name, Term>,
    /// Names that proofs take to have any value at all.
    symbolic: Set<Name>,
}

/// How to read a `#const` whose value is no number.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Symbols {
    AsDeclared,
    /// A rewritten program has to work with every `-c mode=…` that the old one worked with.
    Overridable,
}

struct Declaration<'p> {
    term: &'p Term,
    precedence: Precedence,
    place: Option<Place<'p>>,
}

impl Definitions {
    pub(crate) fn of(program: &Program, setting: &Setting, symbols: Symbols) -> Result<Definitions, Stop> {
        let declarations = declarations(program, setting)?;
        let order = in_order_of_use(&declarations)?;
        ensure_none_contains_itself(&declarations)?;
        let mut definitions = Definitions::default();
        let mut numbers: Map<Name, Term> = Map::default();
        let mut sizes: Map<&Name, usize> = Map::default();
        for place in order {
            let (name, declaration) = declarations.get_index(place).expect("the graph has only places");
            let mut size = 0;
            declaration
                .term
                .subterms(&mut |own| size += own.as_name().and_then(|name| sizes.get(name)).unwrap_or(&1));
            if size > LARGEST {
                let message = format!("`{name}` has over {LARGEST} parts once its constants are written out");
                return Err(marked(Diagnostic::error(message), declaration.place).into());
            }
            let term = with_names(declaration.term, |name| definitions.fixed.get(name));
            match Value::of(&with_names(&term, |name| numbers.get(name))).map(|value| value.to_term()) {
                Some(number)
                    if declaration.precedence == Precedence::Default && as_number(&number).is_some() =>
                {
                    numbers.insert(name.clone(), number);
                    definitions.defaults.insert(name.clone(), term);
                }
                _ if declaration.precedence == Precedence::Default && symbols == Symbols::Overridable => {
                    sizes.insert(name, size);
                    definitions.symbolic.insert(name.clone());
                }
                _ => {
                    sizes.insert(name, size);
                    definitions.fixed.insert(name.clone(), term);
                }
            }
        }
        if symbols == Symbols::Overridable {
            let switches = program.written_rules().flat_map(|item| switches(&item.rule)).collect_vec();
            let undeclared = switches.into_iter().filter(|name| !declarations.contains_key(name));
            definitions.symbolic.extend(undeclared);
        }
        Ok(definitions)
    }

    /// The same, with the defaults of these names fixed.
    pub(crate) fn fixing(&self, names: &[&Name]) -> Definitions {
        let mut result = Definitions::default();
        for (name, term) in &self.defaults {
            let term = with_names(term, |name| result.fixed.get(name));
            if names.contains(&name) {
                result.fixed.insert(name.clone(), term);
            } else {
                result.defaults.insert(name.clone(), term);
            }
        }
        let settled =
            |(name, term): (&Name, &Term)| (name.clone(), with_names(term, |name| result.fixed.get(name)));
        let others: Vec<_> = self.fixed.iter().map(settled).collect();
        result.fixed.extend(others);
        result
    }

    /// What the names mean in the part, given how these rules of any part use them.
    pub(crate) fn constants<'i, 'p: 'i>(
        &self,
        part: &Part,
        items: impl IntoIterator<Item = &'i Item<'p>>,
    ) -> Constants {
        let mut constants = Constants { fixed: self.fixed.clone(), open: BTreeMap::new() };
        constants.open.extend(self.defaults.keys().map(|name| (name.clone(), Range::Integer)));
        for parameter in &part.parameters {
            constants.fixed.remove(parameter);
            constants.open.insert(parameter.clone(), Range::Any);
        }
        constants.open.extend(self.symbolic.iter().map(|name| (name.clone(), Range::Any)));
        items
            .into_iter()
            .for_each(|item| constants.open_placeholders(&item.rule, &item.place.part().parameters));
        constants
    }

    /// The open names, for the search for a witness.
    pub(crate) fn placeholders(&self, constants: &Constants) -> Vec<Placeholder> {
        let placeholder = |(name, range): (&Name, &Range)| Placeholder {
            name: name.clone(),
            default: self.defaults.get(name).and_then(as_number),
            range: if *range == Range::Integer {
                witness::Range::Integer
            } else {
                witness::Range::IntegerOrItself
            },
        };
        constants.open.iter().map(placeholder).collect()
    }

    pub(crate) fn has_switches(&self) -> bool {
        !self.symbolic.is_empty()
    }

    pub(crate) fn defines(&self, name: &Name) -> bool {
        self.fixed.contains_key(name) || self.defaults.contains_key(name) || self.symbolic.contains(name)
    }

    /// The term that clingo reads for the name, with the names that are not fixed left as they are.
    pub(crate) fn value(&self, name: &Name) -> Term {
        self.fixed.get(name).cloned().unwrap_or_else(|| Term::constant(name.clone()))
    }

    /// What a proof has assumed of names that no `#const` declares, if anything.
    pub(crate) fn caveat(&self, constants: &Constants) -> Option<String> {
        let assumed =
            constants.open.iter().filter(|(name, range)| **range == Range::Integer && !self.defines(name));
        let names = assumed.map(|(name, _)| name).join("`, `");
        (!names.is_empty())
            .then(|| format!("This holds for every integer value of `{names}`, which must be given one."))
    }

    /// The same without the fixed names, for rules in which those are already replaced.
    pub(crate) fn without_fixed(&self) -> Definitions {
        Definitions { fixed: BTreeMap::new(), ..self.clone() }
    }
}

/// The names in comparisons without variables, as in `option = 1`. Those make sense only with `-c`.
fn switches(rule: &Rule) -> Vec<Name> {
    let mut names = Vec::new();
    rule.literals(|literal| {
        let ground = literal
            .links()
            .filter(|(left, _, right)| variables(*left).is_empty() && variables(*right).is_empty());
        let equations =
            ground.filter(|(_, relation, _)| matches!(relation, Relation::Equal | Relation::NotEqual));
        names.extend(equations.flat_map(|(left, _, right)| [left, right]).filter_map(Term::as_name).cloned());
    });
    names
}

fn as_number(term: &Term) -> Option<i64> {
    if let Value::Integer(number) = Value::of(term)? { Some(number) } else { None }
}

fn with_names<'t>(term: &Term, definition: impl Fn(&Name) -> Option<&'t Term>) -> Term {
    let mut term = term.clone();
    replace_terms(&mut term, |term| term.as_name().and_then(&definition).cloned());
    term
}

/// The declaration in force for each name.
fn declarations<'p>(
    program: &'p Program,
    setting: &'p Setting,
) -> Result<Map<Name, Declaration<'p>>, Diagnostic> {
    let flags = setting.overrides.iter().map(|(name, term)| (name, term, Precedence::Override, None));
    let written =
        program.places().chain(setting.given.places()).unique_by(|place| place.identity()).filter_map(
            |place| match &place.statement.kind {
                StatementKind::Const(name, term, precedence) => Some((name, term, *precedence, Some(place))),
                _ => None,
            },
        );
    let mut found: Map<Name, Declaration> = Map::default();
    for (name, term, precedence, place) in flags.chain(written) {
        match found.get(name) {
            Some(earlier) if earlier.precedence == precedence => {
                let first = earlier.place.map_or("`-c`".to_owned(), |place| place.to_string());
                let error = Diagnostic::error(format!("the constant `{name}` is defined twice"));
                return Err(marked(error.help(format!("its first definition is at {first}")), place));
            }
            Some(_) if precedence == Precedence::Default => {}
            _ => drop(found.insert(name.clone(), Declaration { term, precedence, place })),
        }
    }
    Ok(found)
}

/// clingo takes `a = a` to mean that `a` stands for itself. It unfolds `a = f(a)` a few times, with no rule to it.
fn ensure_none_contains_itself(declarations: &Map<Name, Declaration>) -> Result<(), Stop> {
    for (name, Declaration { term, place, .. }) in declarations {
        if term.as_name().is_none() && has_term(*term, |part| part.as_name() == Some(name)) {
            let source = place.map_or("`-c`".to_owned(), |place| place.to_string());
            return Err(Stop::incomplete(format!(
                "{source}: the value of `{name}` contains `{name}`, which clingo 5.8 unfolds erratically"
            )));
        }
    }
    Ok(())
}

/// As in clingo, a cycle is an error only if it has two names or more.
fn in_order_of_use(declarations: &Map<Name, Declaration>) -> Result<Vec<usize>, Diagnostic> {
    let mut uses: DiGraphMap<usize, (), rustc_hash::FxBuildHasher> = DiGraphMap::default();
    for (user, declaration) in declarations.values().enumerate() {
        uses.add_node(user);
        declaration.term.subterms(&mut |term| {
            if let Some(used) = term.as_name().and_then(|name| declarations.get_index_of(name))
                && used != user
            {
                uses.add_edge(used, user, ());
            }
        });
    }
    toposort(&uses, None).map_err(|cycle| {
        let (name, declaration) = declarations.get_index(cycle.node_id()).expect("the graph has only places");
        marked(Diagnostic::error(format!("the constant `{name}` is defined by itself")), declaration.place)
    })
}

fn marked(diagnostic: Diagnostic, place: Option<Place>) -> Diagnostic {
    match place {
        Some(place) => place.mark(diagnostic),
        None => diagnostic,
    }
}
