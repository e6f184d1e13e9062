//! A program as the tasks see it: the statements of a file and of those it includes.

mod definitions;
mod hazards;
mod occurrences;
mod rewriting;
mod setting;
mod validate;

pub(crate) use self::definitions::{Definitions, Symbols};
pub(crate) use self::hazards::{Hazards, is_live_external, opacity};
pub use self::occurrences::Occurrence;
pub(crate) use self::occurrences::occurrences;
pub(crate) use self::rewriting::Rewriting;
pub(crate) use self::setting::{Setting, assignment};
pub(crate) use self::validate::{misread_pool, problems, screen, surprises};

use std::borrow::Cow;
use std::fmt;
use std::ops::Range;
use std::sync::{Arc, OnceLock};

use itertools::Itertools;

use crate::answer::Known;
use crate::asp::equiv::Digest;
use crate::asp::syntax::{
    Parsed, Predicate, Rule, Statement, StatementKind, check_safety, parse, predicates, unpool,
};
use crate::base::Location;
use crate::base::{Diagnostic, Map, Name, Set, Source, Span, in_parallel};
use crate::logic::Signature;

#[derive(Clone, Debug)]
pub(crate) struct File {
    pub(crate) source: Arc<Source>,
    pub(crate) parsed: Parsed,
    /// The errors of each statement that is unsafe.
    pub(crate) unsafety: Map<Span, Vec<Diagnostic>>,
    /// One for each statement, made when it is first needed.
    pub(crate) digests: Vec<OnceLock<Digest>>,
}

impl File {
    pub(crate) fn read(source: Arc<Source>) -> File {
        let parsed = parse(&source);
        let (unsafety, digests) =
            (unsafety(&source, parsed.statements.iter()), vec![OnceLock::new(); parsed.statements.len()]);
        File { source, parsed, unsafety, digests }
    }

    /// Becomes what [`File::read`] makes of the new text. Says how many statements that took.
    pub(crate) fn update(&mut self, source: Arc<Source>) -> usize {
        let mut is_stale =
            self.parsed.statements.iter().map(|own| self.unsafety.contains_key(&own.span)).collect_vec();
        let (gone, count) = self.parsed.update(&self.source, &source);
        is_stale.splice(gone.clone(), vec![true; count]);
        self.digests.splice(gone, vec![OnceLock::new(); count]);
        let stale =
            self.parsed.statements.iter().zip(is_stale).filter_map(|(own, is_stale)| is_stale.then_some(own));
        (self.unsafety, self.source) = (unsafety(&source, stale), source);
        count
    }
}

fn unsafety<'s>(
    source: &Arc<Source>,
    statements: impl Iterator<Item = &'s Statement>,
) -> Map<Span, Vec<Diagnostic>> {
    in_parallel(&statements.collect_vec(), |own| (own.span, check_safety(source, own)))
        .into_iter()
        .filter(|(_, errors)| !errors.is_empty())
        .collect()
}

/// What `#program` starts. Each part is ground on its own, once for each value of its parameters.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Part {
    pub(crate) name: Name,
    pub(crate) parameters: Vec<Name>,
}

impl Part {
    pub(crate) const BASE: Part = Part { name: Name::new_static("base"), parameters: Vec::new() };
}

/// Consecutive statements of one file, all in one part.
#[derive(Clone, Debug)]
pub(crate) struct Section {
    pub(crate) file: Arc<File>,
    pub(crate) statements: Range<usize>,
    pub(crate) part: Part,
    pub(crate) ends_file: bool,
}

/// The first section belongs to the main file.
#[derive(Clone, Debug, Default)]
pub(crate) struct Program {
    pub(crate) sections: Vec<Section>,
}

/// A statement, and where it stands.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Place<'p> {
    pub(crate) section: &'p Section,
    pub(crate) statement: &'p Statement,
}

/// A rule, and the statement that it stands for, alone or with others.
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
    /// Returns the predicates that a question may name. The program must include its background.
    pub(crate) fn known_predicates(&self) -> Known {
        let signatures = self.predicates().into_iter().map(|predicate| (predicate.name, predicate.arity));
        Known::new(signatures, "neither the program nor the background has")
    }

    /// Takes a file without `#program` and `#include`.
    pub(crate) fn of(file: Arc<File>) -> Program {
        Program {
            sections: vec![Section {
                statements: 0..file.parsed.statements.len(),
                file,
                part: Part::BASE,
                ends_file: true,
            }],
        }
    }

    pub(crate) fn joined(&self, other: &Program) -> Program {
        Program { sections: [&self.sections[..], &other.sections].concat() }
    }

    /// The statements that pass the test.
    pub(crate) fn filtered(&self, mut test: impl FnMut(Place) -> bool) -> Program {
        let mut sections = Vec::new();
        for section in &self.sections {
            let kept = section.statements.clone().filter(|number| {
                test(Place { section, statement: &section.file.parsed.statements[*number] })
            });
            sections.extend(kept.map(|number| Section {
                statements: number..number + 1,
                ends_file: false,
                ..section.clone()
            }));
        }
        Program { sections }
    }

    pub(crate) fn main_file(&self) -> Option<&Arc<File>> {
        self.sections.first().map(|section| &section.file)
    }

    pub(crate) fn is_in_main_file(&self, place: Place) -> bool {
        self.main_file().is_some_and(|main| Arc::ptr_eq(main, &place.section.file))
    }

    /// Each rule as it is written, with its pools.
    pub(crate) fn written_rules(&self) -> impl Iterator<Item = Item<'_>> {
        let item = |place, rule| Item { place, rule: Cow::Borrowed(rule) };
        self.places().flat_map(move |place| place.statement.rules().iter().map(move |rule| item(place, rule)))
    }

    pub(crate) fn places(&self) -> impl Iterator<Item = Place<'_>> {
        self.sections.iter().flat_map(|section| {
            let statements = &section.file.parsed.statements[section.statements.clone()];
            statements.iter().map(move |statement| Place { section, statement })
        })
    }

    pub(crate) fn kinds(&self) -> impl Iterator<Item = &StatementKind> {
        self.places().map(|place| &place.statement.kind)
    }

    /// Also those that only a signature has.
    pub(crate) fn predicates(&self) -> Set<Predicate> {
        let in_rules = self.written_rules().flat_map(|item| predicates(&*item.rule));
        in_rules.chain(self.places().filter_map(Place::signature).cloned()).collect()
    }

    /// The rules with their pools expanded.
    pub(crate) fn items(&self) -> Result<Vec<Item<'_>>, Diagnostic> {
        let mut items = Vec::new();
        for Item { place, rule } in self.written_rules() {
            items.extend(place.items(rule)?);
        }
        Ok(items)
    }
}

impl<'p> Place<'p> {
    /// The rules that this one stands for, as if it were written here.
    pub(crate) fn items(self, rule: Cow<'p, Rule>) -> Result<Vec<Item<'p>>, Diagnostic> {
        let too_many =
            |_| self.mark(Diagnostic::error("the pools of this statement multiply to over 100,000 rules"));
        let rules = match unpool(&rule).map_err(too_many)? {
            Cow::Owned(rules) => rules.into_iter().map(Cow::Owned).collect(),
            Cow::Borrowed(_) => vec![rule],
        };
        Ok(rules.into_iter().map(|rule| Item { place: self, rule }).collect())
    }

    /// The `p/2` of a `#show`, `#project` or `#defined`.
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

    pub(crate) fn unsafety(self) -> &'p [Diagnostic] {
        self.section.file.unsafety.get(&self.statement.span).map_or(&[], Vec::as_slice)
    }

    pub(crate) fn part(self) -> &'p Part {
        &self.section.part
    }

    pub(crate) fn mark(self, diagnostic: Diagnostic) -> Diagnostic {
        diagnostic.at(self.source(), self.statement.span)
    }

    /// Tells statements apart that read the same.
    pub(crate) fn identity(self) -> *const Statement {
        self.statement
    }
}

impl From<Place<'_>> for Location {
    fn from(place: Place) -> Location {
        place.source().locate(place.statement.span)
    }
}

/// `file:line`.
impl fmt::Display for Place<'_> {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{}:{}", self.source().name, self.source().line_of(self.statement.span))
    }
}

/// `file:line: rule`.
impl fmt::Display for Item<'_> {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{}: {}", self.place, self.rule)
    }
}

impl fmt::Display for Part {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match &self.parameters[..] {
            [] => write!(f, "{}", self.name),
            parameters => write!(f, "{}({})", self.name, parameters.iter().format(",")),
        }
    }
}
