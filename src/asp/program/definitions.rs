//! The values that `#const` and `-c` give to names.
//!
//! After `#const n = 3.` a user can still pass `-c n=5`, so `n` is a *placeholder*: a proof has to hold for
//! every integer in its place. A name that `-c` or `[override]` has set is *fixed*, and is replaced by its
//! value.
//!
//! Trusted: every verdict on programs rests on the names meaning here what they mean in clingo.

use std::collections::BTreeMap;

use itertools::Itertools;
use petgraph::algo::toposort;
use petgraph::graphmap::DiGraphMap;

use super::{Item, Part, Place, Program, Setting};
use crate::answer::Stop;
use crate::asp::encode::{Constants, ValueRange};
use crate::asp::semantics::Value;
use crate::asp::syntax::{
    Precedence, Relation, Rule, StatementKind, Term, Walk, has_term, replace_terms, variables,
};
use crate::asp::witness::{self, Placeholder};
use crate::base::{Diagnostic, Map, Name, Set};

/// The most subterms that the value of a constant may have, once the constants in it are written out.
const MAX_CONSTANT_SIZE: usize = 2000;

/// The meanings of the names of a program. No term here mentions a fixed name.
#[derive(Clone, Debug, Default)]
pub(crate) struct ConstDefinitions {
    /// The values that `-c` or `[override]` has set, and those that are not numbers.
    pub(crate) fixed: BTreeMap<Name, Term>,
    /// The numbers that a user may still override, each after those that it mentions.
    pub(crate) defaults: Map<Name, Term>,
    /// The names that proofs take to have any value at all, such as `mode` in `a :- mode = fast.`
    switches: Set<Name>,
}

/// How to read a `#const` whose value is not a number, such as `#const mode = fast.`
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum SymbolicConstants {
    /// The name is fixed to that value.
    AsDeclared,
    /// The name may have any value, since a rewritten program has to work with every `-c mode=…` that the
    /// old one worked with.
    Overridable,
}

/// One `#const` statement or `-c` flag.
struct Declaration<'p> {
    term: &'p Term,
    precedence: Precedence,
    /// A flag has no place.
    place: Option<Place<'p>>,
}

impl Declaration<'_> {
    /// Points `diagnostic` at the declaration, if that is in a file.
    fn mark(&self, diagnostic: Diagnostic) -> Diagnostic {
        match self.place {
            Some(place) => place.mark(diagnostic),
            None => diagnostic,
        }
    }
}

impl ConstDefinitions {
    /// Collects the definitions of `program`, of its background and of the `-c` flags.
    ///
    /// Each name ends up in one of three classes. `-c n=3` makes `n` *fixed*, so it is replaced.
    /// `#const n = 3.` gives it a *default*, and proofs cover every integer. `#const mode = fast.` makes
    /// `mode` a *switch*, for which proofs cover every value, if `symbols` is `Overridable`, and otherwise
    /// fixes it.
    pub(crate) fn collect(
        program: &Program,
        setting: &Setting,
        symbols: SymbolicConstants,
    ) -> Result<ConstDefinitions, Stop> {
        let declarations = declarations_in_force(program, setting)?;
        let order = dependency_order(&declarations)?;
        ensure_none_contains_itself(&declarations)?;
        let is_overridable = symbols == SymbolicConstants::Overridable;
        let mut definitions = ConstDefinitions::default();
        // The values of the defaults so far, by which `#const m = n+1.` is seen to be a number too.
        let mut numbers = BTreeMap::new();
        let mut sizes: Map<&Name, usize> = Map::default();
        for name in order {
            let declaration = &declarations[name];
            // `#const b = f(a,a).` doubles the size of `a`, so a short chain of these can be huge.
            let mut size = 0;
            declaration.term.visit_subterms(&mut |term| {
                size += term.as_name().and_then(|used| sizes.get(used)).unwrap_or(&1);
            });
            if size > MAX_CONSTANT_SIZE {
                let message =
                    format!("`{name}` has over {MAX_CONSTANT_SIZE} parts once its constants are written out");
                return Err(declaration.mark(Diagnostic::error(message)).into());
            }
            // Put the name into its class.
            let term = replace_names(declaration.term, &definitions.fixed);
            let is_default = declaration.precedence == Precedence::Default;
            if is_default
                && let Some(number @ Value::Integer(_)) = Value::from_term(&replace_names(&term, &numbers))
            {
                numbers.insert(name.clone(), number.to_term());
                definitions.defaults.insert(name.clone(), term);
                continue;
            }
            sizes.insert(name, size);
            if is_default && is_overridable {
                definitions.switches.insert(name.clone());
            } else {
                definitions.fixed.insert(name.clone(), term);
            }
        }
        if is_overridable {
            // An undeclared name in a test such as `mode = fast` is a switch too.
            let compared = program.written_rules().flat_map(|item| compared_names(&item.rule));
            definitions.switches.extend(compared.filter(|name| !declarations.contains_key(name)));
        }
        Ok(definitions)
    }

    /// Returns the definitions in which each of these `names` is fixed to its default.
    ///
    /// That is the case in which the user passes no `-c` for them. With `#const n = 3. #const m = n+1.`,
    /// fixing `n` leaves `m` the default `3+1`.
    pub(crate) fn with_defaults_fixed(&self, names: &[&Name]) -> ConstDefinitions {
        let mut result = ConstDefinitions::default();
        for (name, term) in &self.defaults {
            let term = replace_names(term, &result.fixed);
            if names.contains(&name) {
                result.fixed.insert(name.clone(), term);
            } else {
                result.defaults.insert(name.clone(), term);
            }
        }
        let newly_fixed = result.fixed.clone();
        for (name, term) in &self.fixed {
            result.fixed.insert(name.clone(), replace_names(term, &newly_fixed));
        }
        result
    }

    /// Returns the definitions without the fixed names, for rules in which those are already replaced.
    pub(crate) fn without_fixed(&self) -> ConstDefinitions {
        ConstDefinitions { fixed: BTreeMap::new(), ..self.clone() }
    }

    /// Returns what the names mean in one `#program` part, given how the `items`, of any part, use them.
    ///
    /// `p(1..n).` makes `n` a placeholder even if no `#const` declares it.
    pub(crate) fn constants<'i, 'p: 'i>(
        &self,
        part: &Part,
        items: impl IntoIterator<Item = &'i Item<'p>>,
    ) -> Constants {
        // An *open* name keeps no value: a proof has to hold for all values in its range.
        let open = self.defaults.keys().map(|name| (name.clone(), ValueRange::Integer)).collect();
        let mut constants = Constants { fixed: self.fixed.clone(), open };
        // A parameter, as the `t` of `#program step(t).`, hides a constant of the same name.
        constants.fixed.retain(|name, _| !part.parameters.contains(name));
        for name in part.parameters.iter().chain(&self.switches) {
            constants.open.insert(name.clone(), ValueRange::Any);
        }
        for item in items {
            constants.open_placeholders(&item.rule, &item.place.part().parameters);
        }
        constants
    }

    /// Returns the names that proofs leave open in `constants`, such as `n` in `p(1..n).`, each with its
    /// default and its range. The search for a witness has to pick a value for each.
    pub(crate) fn placeholders(&self, constants: &Constants) -> Vec<Placeholder> {
        let placeholders = constants.open.iter().map(|(name, range)| Placeholder {
            name: name.clone(),
            default: match self.defaults.get(name).and_then(Value::from_term) {
                Some(Value::Integer(number)) => Some(number),
                _ => None,
            },
            range: match range {
                ValueRange::Integer => witness::ValueRange::Integer,
                _ => witness::ValueRange::IntegerOrItself,
            },
        });
        placeholders.collect()
    }

    /// Whether proofs take some name to have any value at all.
    pub(crate) fn has_switches(&self) -> bool {
        !self.switches.is_empty()
    }

    /// Whether the name is fixed, has a default, or is a switch.
    pub(crate) fn defines(&self, name: &Name) -> bool {
        self.fixed.contains_key(name) || self.defaults.contains_key(name) || self.switches.contains(name)
    }

    /// Returns the term that clingo reads for the name. The names that are not fixed stay as they are.
    pub(crate) fn value(&self, name: &Name) -> Term {
        replace_names(&Term::constant(name.clone()), &self.fixed)
    }

    /// Returns a remark on the undeclared names that a proof has assumed to be integers, if there are any.
    pub(crate) fn caveat(&self, constants: &Constants) -> Option<String> {
        let is_assumed = |name: &&Name| constants.open[*name] == ValueRange::Integer && !self.defines(name);
        let names = constants.open.keys().filter(is_assumed).join("`, `");
        (!names.is_empty())
            .then(|| format!("This holds for every integer value of `{names}`, which must be given one."))
    }
}

/// Returns the names in the rule's equations without variables, as in `option = 1` or `mode != fast`.
/// Such a comparison makes sense only with `-c`.
fn compared_names(rule: &Rule) -> Vec<Name> {
    let mut names = Vec::new();
    rule.literals(|literal| {
        for (left, relation, right) in literal.comparisons() {
            if matches!(relation, Relation::Equal | Relation::NotEqual)
                && variables(left).is_empty()
                && variables(right).is_empty()
            {
                names.extend(left.as_name().into_iter().chain(right.as_name()).cloned());
            }
        }
    });
    names
}

/// Returns `term` with each name that has one of the `values` replaced by it.
fn replace_names(term: &Term, values: &BTreeMap<Name, Term>) -> Term {
    let mut term = term.clone();
    replace_terms(&mut term, |subterm| values.get(subterm.as_name()?).cloned());
    term
}

/// Returns the declaration in force for each name. An override beats a default, and two of a kind clash.
fn declarations_in_force<'p>(
    program: &'p Program,
    setting: &'p Setting,
) -> Result<Map<&'p Name, Declaration<'p>>, Diagnostic> {
    let mut declarations = Vec::new();
    for (name, term) in setting.overrides {
        declarations.push((name, Declaration { term, precedence: Precedence::Override, place: None }));
    }
    // The program and its background may include the same file.
    let mut seen = Set::default();
    for place in program.places().chain(setting.given.places()) {
        if let StatementKind::Const(name, term, precedence) = &place.statement.kind
            && seen.insert(place.identity())
        {
            declarations.push((name, Declaration { term, precedence: *precedence, place: Some(place) }));
        }
    }
    let mut in_force: Map<&Name, Declaration> = Map::default();
    for (name, declaration) in declarations {
        match in_force.get(name) {
            Some(earlier) if earlier.precedence == declaration.precedence => {
                let first = earlier.place.map_or("`-c`".to_owned(), |place| place.to_string());
                let error = Diagnostic::error(format!("the constant `{name}` is defined twice"));
                return Err(declaration.mark(error.help(format!("its first definition is at {first}"))));
            }
            Some(_) if declaration.precedence == Precedence::Default => {}
            _ => _ = in_force.insert(name, declaration),
        }
    }
    Ok(in_force)
}

/// Fails on a declaration such as `a = f(a)`, which clingo unfolds a few times, with no rule to it.
/// `a = a` is fine: clingo takes it to mean that `a` stands for itself.
fn ensure_none_contains_itself(declarations: &Map<&Name, Declaration>) -> Result<(), Stop> {
    for (&name, &Declaration { term, place, .. }) in declarations {
        if term.as_name().is_none() && has_term(term, |subterm| subterm.as_name() == Some(name)) {
            let message =
                format!("the value of `{name}` contains `{name}`, which clingo 5.8 unfolds erratically");
            return Err(match place {
                Some(place) => Stop::unsupported(message).at(place),
                None => Stop::unsupported(format!("`-c`: {message}")),
            });
        }
    }
    Ok(())
}

/// Returns the declared names, each after those that its value mentions.
/// As in clingo, a cycle is an error only if it has two names or more.
fn dependency_order<'p>(declarations: &Map<&'p Name, Declaration>) -> Result<Vec<&'p Name>, Diagnostic> {
    let mut uses: DiGraphMap<&Name, (), rustc_hash::FxBuildHasher> = DiGraphMap::default();
    for (&user, declaration) in declarations {
        uses.add_node(user);
        declaration.term.visit_subterms(&mut |term| {
            if let Some((&used, _)) = term.as_name().and_then(|name| declarations.get_key_value(name))
                && used != user
            {
                uses.add_edge(used, user, ());
            }
        });
    }
    toposort(&uses, None).map_err(|cycle| {
        let name = cycle.node_id();
        declarations[name].mark(Diagnostic::error(format!("the constant `{name}` is defined by itself")))
    })
}
