//! Reads a program with some predicates renamed, as `--rename` asks.
//!
//! Trusted: a verdict under `--rename` is about the program that this file makes.

use std::str::FromStr;
use std::sync::OnceLock;

use itertools::Itertools;
use smol_str::format_smolstr;

use super::{File, Program};
use crate::answer::{KnownPredicates, PredicateName};
use crate::asp::syntax::{
    Atom, Predicate, Sign, StatementKind, Term, WalkMut, count_occurrences, has_term, most_general_atom,
    parse, substitute, variables,
};
use crate::base::{Diagnostic, Map, Source, Span};

/// Another name for a predicate of a program, or another order or nesting of its arguments.
///
/// It is parsed from `old/2=new/2`, from `old=new` for all arities, or from two atoms with the same
/// variables, such as `on(X,S)=holds(S,X)`. The classical negation `-old` becomes `-new`.
///
/// ```
/// # let (mut workspace, mut options) = (betwixt::Workspace::new(), betwixt::Options::default());
/// workspace.set("a.lp", "on(X,0) :- init(X).");
/// workspace.set("b.lp", "holds(0,X) :- init(X).");
/// options.renamings.push("on(X,S)=holds(S,X)".parse()?);
/// assert_eq!(workspace.equiv("a.lp", "b.lp", &options)?.verdict, betwixt::Verdict::Yes(None));
/// # Ok::<(), betwixt::BadInput>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Renaming {
    old: PredicateName,
    new_name: String,
    /// The variables of the old atom, and the arguments of the new one, unless they stay as they are.
    arguments: Option<[Vec<Term>; 2]>,
}

/// An atom over distinct variables, and what is written for it.
type Replacement = [Atom; 2];

impl FromStr for Renaming {
    type Err = Diagnostic;

    fn from_str(text: &str) -> Result<Renaming, Diagnostic> {
        let error = |message: &str| {
            let error =
                Diagnostic::error(message).at(&Source::new("--rename", text), Span::new(0, text.len()));
            error.help("write `old/2=new/2`, or `on(X,S)=holds(S,X)`")
        };
        let (old, new) = text.split_once('=').ok_or_else(|| error("a renaming has an `=`"))?;
        if !text.contains('(') {
            let [old, new] = [old, new].map(|name| {
                name.parse::<PredicateName>().ok().filter(|name| parse_atom(&name.name).is_some())
            });
            let (old, new) = old.zip(new).ok_or_else(|| error("each side of a renaming is a predicate"))?;
            if old.arity.zip(new.arity).is_some_and(|(old, new)| old != new) {
                return Err(error("a renaming cannot change the number of arguments"));
            }
            return Ok(Renaming {
                old: PredicateName { arity: old.arity.or(new.arity), ..old },
                new_name: new.name,
                arguments: None,
            });
        }
        let (old, new) = parse_atom(old)
            .zip(parse_atom(new))
            .ok_or_else(|| error("each side of this renaming has to be an atom"))?;
        let names = variables(&old.arguments[..]);
        if names.len() < old.arguments.len()
            || !old.arguments.iter().all(|term| matches!(term, Term::Variable(..)))
        {
            return Err(error("the arguments of the old atom have to be distinct variables"));
        }
        let is_one_to_one = variables(&new.arguments[..]) == names
            && names.iter().all(|name| count_occurrences(&new.arguments[..], name) == 1)
            && !has_term(&new.arguments[..], |term| {
                term.is_computed() && !term.is_atomic() || term.is_multivalued()
            });
        if !is_one_to_one {
            return Err(error(
                "the new atom has to have each variable of the old one once, and no arithmetic",
            ));
        }
        let name = PredicateName::new(&*old.name, old.arguments.len());
        Ok(Renaming { old: name, new_name: new.name.into(), arguments: Some([old.arguments, new.arguments]) })
    }
}

fn parse_atom(text: &str) -> Option<Atom> {
    let parsed = parse(&Source::new("--rename", format!("{text}.")));
    let [statement] = &parsed.statements[..] else { return None };
    let StatementKind::Rule(fact) = &statement.kind else { return None };
    let head = fact.single_head().filter(|head| head.sign == Sign::Plain)?;
    head.atoms()
        .iter()
        .exactly_one()
        .ok()
        .filter(|_| fact.body.is_empty() && parsed.diagnostics.is_empty())
        .cloned()
}

/// Returns the program with all the renamings applied at once. Each must name a predicate that it has.
/// The warnings are about predicates that become one.
pub(crate) fn renamed(
    program: &Program,
    renamings: &[Renaming],
) -> Result<(Program, Vec<Diagnostic>), Diagnostic> {
    let signatures = program.predicates().into_iter().map(|predicate| (predicate.name, predicate.arity));
    let known = KnownPredicates::new(signatures, "the left side does not have");
    let mut replacements: Map<Predicate, Replacement> = Map::default();
    for Renaming { old, new_name, arguments } in renamings {
        for predicate in known.resolve::<Predicate>("--rename", std::slice::from_ref(old))? {
            let unchanged = most_general_atom(&predicate).arguments;
            let [old, new] = arguments.clone().unwrap_or([unchanged.clone(), unchanged]);
            let atoms = [
                Atom { name: predicate.name.clone(), arguments: old },
                Atom { name: new_name.into(), arguments: new },
            ];
            if replacements.insert(predicate.clone(), atoms).is_some() {
                return Err(Diagnostic::error(format!("`{predicate}` is renamed twice")));
            }
        }
    }
    for atoms in replacements.clone().into_values().filter(|[old, _]| !old.name.starts_with('-')) {
        let negated = atoms.map(|atom| Atom {
            name: atom.name.strip_prefix('-').map_or(format_smolstr!("-{}", atom.name), Into::into),
            ..atom
        });
        replacements.entry(negated[0].predicate()).or_insert(negated);
    }

    let renamed = program.map_files(|file| renamed_file(file, &replacements));
    let new_name = |old: &Predicate| replacements.get(old).map_or(old.clone(), |[_, new]| new.predicate());
    let merged = program.predicates().iter().map(new_name).duplicates().collect_vec();
    let warning = |new| {
        let warning =
            Diagnostic::warning(format!("`--rename` makes several predicates of the left side one, `{new}`"));
        warning.help(
            "whatever reads or shows one of them now reads or shows them all, as far as its arguments match",
        )
    };
    Ok((renamed, merged.into_iter().map(warning).collect()))
}

fn renamed_file(file: &File, replacements: &Map<Predicate, Replacement>) -> File {
    let mut file = File { summaries: vec![OnceLock::new(); file.summaries.len()], ..file.clone() };
    for statement in &mut file.parsed.statements {
        let rules = match &mut statement.kind {
            StatementKind::Rule(rule) => std::slice::from_mut(rule),
            StatementKind::Optimize(_, rules) => rules,
            StatementKind::ShowSignature(Some(predicate))
            | StatementKind::ProjectSignature(predicate)
            | StatementKind::Defined(predicate) => {
                if let Some([_, new]) = replacements.get(predicate) {
                    *predicate = new.predicate();
                }
                continue;
            }
            _ => continue,
        };
        rules.literals_mut(|literal| {
            for atom in literal.atoms_mut() {
                if let Some([old, new]) = replacements.get(&atom.predicate()) {
                    let position = |name: &_| {
                        old.arguments
                            .iter()
                            .position(|variable| matches!(variable, Term::Variable(own, _) if own == name))
                    };
                    let mut new = new.clone();
                    substitute(&mut new.arguments[..], |name| Some(&atom.arguments[position(name)?]));
                    *atom = new;
                }
            }
        });
    }
    file
}
