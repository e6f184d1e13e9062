//! A program as the questions see it: the statements of a file and of the files that it includes.
//!
//! A [`Program`] is a list of ranges of statements, so it is cheap to join and to filter. Each statement
//! knows its file and its `#program` part.
//!
//! Trusted: every verdict on programs rests on these iterators giving each rule, in its own part.

mod definitions;
pub(crate) mod directives;
mod file;
mod hazards;
mod occurrences;
mod outline;
mod renaming;
mod rewriting;
pub(crate) mod scenario;
mod setting;
mod text;
mod validate;

pub(crate) use self::definitions::{ConstDefinitions, SymbolicConstants};
pub(crate) use self::file::File;
pub(crate) use self::hazards::{Hazard, Hazards, intrinsic_hazard, is_external, is_true_or_free_external};
pub use self::occurrences::Occurrence;
pub(crate) use self::occurrences::occurrences;
pub(crate) use self::outline::{Outline, RuleKey, predicate_names};
pub use self::renaming::Renaming;
pub(crate) use self::renaming::renamed;
pub(crate) use self::rewriting::Replacements;
pub(crate) use self::setting::{Cache, Setting, format_assignment};
pub(crate) use self::validate::{diagnostics, ensure_no_pooled_disjunction_bug, validate, warnings};

use std::borrow::Cow;
use std::fmt;
use std::ops::Range;
use std::sync::Arc;

use itertools::Itertools;

use crate::answer::KnownPredicates;
use crate::asp::syntax::{Atom, Predicate, Rule, Statement, StatementKind, Walk, unpool};
use crate::base::{Diagnostic, Location, Map, Name, Set, Source};
use crate::logic::Signature;

/// A part of a program, such as `#program step(t).` starts.
///
/// Each part is ground on its own, once for each value of its parameters.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Part {
    pub(crate) name: Name,
    pub(crate) parameters: Vec<Name>,
}

impl Part {
    /// The part in which a program starts, and the only one that plain clingo grounds.
    pub(crate) const BASE: Part = Part { name: Name::new_static("base"), parameters: Vec::new() };

    /// Returns the `#program` statement that starts this part.
    fn to_statement(&self) -> StatementKind {
        StatementKind::Part(self.name.clone(), self.parameters.clone())
    }
}

/// Consecutive statements of one file, all in one part.
#[derive(Clone, Debug)]
pub(crate) struct Section {
    pub(crate) file: Arc<File>,
    /// The indices of the statements in the file.
    pub(crate) statements: Range<usize>,
    pub(crate) part: Part,
    /// Whether this is the last section of its file.
    pub(crate) ends_file: bool,
}

/// The statements of some files, in the order in which clingo reads them.
#[derive(Clone, Debug, Default)]
pub(crate) struct Program {
    /// The first section belongs to the main file.
    pub(crate) sections: Vec<Section>,
}

/// A statement, with the file and the part in which it stands.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Place<'p> {
    pub(crate) section: &'p Section,
    pub(crate) statement: &'p Statement,
}

/// A rule, with the statement that it comes from. The statement `p(1;2).` gives two rules.
#[derive(Clone, Debug)]
pub(crate) struct Item<'p> {
    pub(crate) place: Place<'p>,
    pub(crate) rule: Cow<'p, Rule>,
}

impl From<Signature> for Predicate {
    fn from((name, arity): Signature) -> Predicate {
        Predicate { name, arity }
    }
}

impl Program {
    /// Makes the program of a file that has neither `#program` nor `#include`.
    pub(crate) fn from_file(file: Arc<File>) -> Program {
        let statements = 0..file.parsed.statements.len();
        Program { sections: vec![Section { file, statements, part: Part::BASE, ends_file: true }] }
    }

    /// Returns this program followed by `next`.
    pub(crate) fn concat(&self, next: &Program) -> Program {
        Program { sections: [&self.sections[..], &next.sections].concat() }
    }

    /// Returns the program of the statements that pass `is_kept`, which is called on each in order.
    pub(crate) fn filter(&self, mut is_kept: impl FnMut(Place) -> bool) -> Program {
        let mut sections = Vec::new();
        for section in &self.sections {
            for index in section.statements.clone() {
                if is_kept(Place { section, statement: &section.file.parsed.statements[index] }) {
                    // Each statement gets a section of its own, so the result is for proving and not for
                    // printing.
                    sections.push(Section {
                        statements: index..index + 1,
                        ends_file: false,
                        ..section.clone()
                    });
                }
            }
        }
        Program { sections }
    }

    /// Returns the program with a new file for each of its files. That must have as many statements.
    pub(crate) fn map_files(&self, new_file: impl Fn(&File) -> File) -> Program {
        let mut files: Map<*const File, Arc<File>> = Map::default();
        let mut result = self.clone();
        for section in &mut result.sections {
            let file =
                files.entry(Arc::as_ptr(&section.file)).or_insert_with(|| Arc::new(new_file(&section.file)));
            section.file = file.clone();
        }
        result
    }

    /// Returns the file that the question names, as opposed to those that it includes.
    pub(crate) fn main_file(&self) -> Option<&Arc<File>> {
        Some(&self.sections.first()?.file)
    }

    pub(crate) fn is_in_main_file(&self, place: Place) -> bool {
        self.main_file().is_some_and(|main| Arc::ptr_eq(main, &place.section.file))
    }

    /// Returns each statement with its place.
    pub(crate) fn places(&self) -> impl Iterator<Item = Place<'_>> {
        self.sections.iter().flat_map(|section| {
            let statements = &section.file.parsed.statements[section.statements.clone()];
            statements.iter().map(move |statement| Place { section, statement })
        })
    }

    /// Returns what each statement says, without its place.
    pub(crate) fn statement_kinds(&self) -> impl Iterator<Item = &StatementKind> {
        self.places().map(|place| &place.statement.kind)
    }

    /// Returns each rule as it is written, with its pools.
    pub(crate) fn written_rules(&self) -> impl Iterator<Item = Item<'_>> {
        self.places().flat_map(|place| {
            place.statement.rules().iter().map(move |rule| Item { place, rule: Cow::Borrowed(rule) })
        })
    }

    /// Returns the rules with their pools expanded.
    pub(crate) fn unpooled_rules(&self) -> Result<Vec<Item<'_>>, Diagnostic> {
        let mut items = Vec::new();
        for item in self.written_rules() {
            items.extend(item.place.unpool(item.rule)?);
        }
        Ok(items)
    }

    /// Returns the predicates of the rules, and those that only a signature such as `#show p/2.` names.
    pub(crate) fn predicates(&self) -> Set<Predicate> {
        let mut predicates = Set::default();
        for item in self.written_rules() {
            item.rule.literals(|literal| predicates.extend(literal.atoms().iter().map(Atom::predicate)));
        }
        predicates.extend(self.places().filter_map(Place::signature).cloned());
        predicates
    }

    /// Returns the predicates that a question may name. The program must include its background.
    pub(crate) fn known_predicates(&self) -> KnownPredicates {
        let signatures = self.predicates().into_iter().map(|predicate| (predicate.name, predicate.arity));
        KnownPredicates::new(signatures, "neither the program nor the background has")
    }
}

impl<'p> Place<'p> {
    /// Expands the pools of `rule`, as if it were written here.
    pub(crate) fn unpool(self, rule: Cow<'p, Rule>) -> Result<Vec<Item<'p>>, Diagnostic> {
        let item = |rule| Item { place: self, rule };
        match unpool(&rule) {
            Ok(Cow::Owned(rules)) => Ok(rules.into_iter().map(Cow::Owned).map(item).collect()),
            Ok(Cow::Borrowed(_)) => Ok(vec![item(rule)]),
            Err(_) => {
                Err(self
                    .mark(Diagnostic::error("the pools of this statement multiply to over 100,000 rules")))
            }
        }
    }

    /// Returns the `p/2` of a `#show`, `#project` or `#defined`.
    pub(crate) fn signature(self) -> Option<&'p Predicate> {
        match &self.statement.kind {
            StatementKind::ShowSignature(predicate) => predicate.as_ref(),
            StatementKind::ProjectSignature(predicate) | StatementKind::Defined(predicate) => Some(predicate),
            _ => None,
        }
    }

    pub(crate) fn source(self) -> &'p Arc<Source> {
        &self.section.file.source
    }

    pub(crate) fn part(self) -> &'p Part {
        &self.section.part
    }

    /// Points `diagnostic` at this statement.
    pub(crate) fn mark(self, diagnostic: Diagnostic) -> Diagnostic {
        diagnostic.at(self.source(), self.statement.span)
    }

    /// Returns the statement's address, which tells apart two statements that read the same.
    pub(crate) fn identity(self) -> *const Statement {
        self.statement
    }
}

impl From<Place<'_>> for Location {
    fn from(place: Place) -> Location {
        place.source().locate(place.statement.span)
    }
}

/// Prints `file:line`.
impl fmt::Display for Place<'_> {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        Location::from(*self).fmt(f)
    }
}

/// Prints `file:line: rule`.
impl fmt::Display for Item<'_> {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{}: {}", self.place, self.rule)
    }
}

/// Prints `base` or `step(t)`.
impl fmt::Display for Part {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match &self.parameters[..] {
            [] => f.write_str(&self.name),
            parameters => write!(f, "{}({})", self.name, parameters.iter().format(",")),
        }
    }
}
