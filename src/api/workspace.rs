//! Texts in, verdicts out, and every step between them remembered:
//! file → statements → encoded rules → verdict.

use std::fmt;
use std::ops::Range;
use std::panic::{self, AssertUnwindSafe};
use std::sync::{Arc, Mutex};

use itertools::Itertools;
use salsa::{Database as _, Setter};

use super::queries::{self, Asked, Database, Document, Request};
use super::{Cause, Language, Options, Question, Reason, theories};
use crate::answer::Wishes;
use crate::answer::{Answer, Verdict};
use crate::asp::equiv::Ledger;
use crate::asp::program;
use crate::asp::program::{File, Occurrence, Program, occurrences};
use crate::asp::syntax::StatementKind;
use crate::asp::syntax::parse_definition;
use crate::base::{Diagnostic, Limits, Map, Set, Source, Span};
use crate::base::{STACK_BYTES, with_large_stack};
use crate::fol::syntax::Entry;

/// A text in the workspace.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct FileId(pub(super) Document);

/// Named texts, and what has been found out about them. It does no I/O, and can be sent to another thread.
///
/// Each question names its texts, and gives an [`Answer`] unless the input is bad. An `#include` or an `include`
/// stands for the text of that name, or else for the one of that name in the includer's folder.
///
/// ```
/// use betwixt::{Options, Verdict, Workspace};
///
/// let mut workspace = Workspace::new();
/// workspace.set("a.lp", "p :- q. q.");
/// workspace.set("b.lp", "p. q.");
/// assert_eq!(workspace.equiv("a.lp", "b.lp", &Options::default())?.verdict, Verdict::Yes(None));
/// # Ok::<(), betwixt::BadInput>(())
/// ```
pub struct Workspace {
    database: Database,
    files: Map<String, FileId>,
    /// The files that the includes of a text stand for, where its user has looked for them.
    found: Map<(String, String), String>,
    statements_read: usize,
    stack: Stack,
}

/// Where a workspace finds the [`STACK_BYTES`] that a question needs.
#[derive(Clone, Copy, PartialEq)]
enum Stack {
    NewThread,
    Caller,
}

/// Everything that is wrong with the input of a question.
///
/// ```
/// # let mut workspace = betwixt::Workspace::new();
/// workspace.set("a.lp", "p(X) :- not q(X).");
/// let error = workspace.simplify("a.lp", &Default::default()).unwrap_err();
/// assert_eq!(error.diagnostics[0].line_and_column(), Some((1, 3)));
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct BadInput {
    /// There is at least one.
    pub diagnostics: Vec<Diagnostic>,
}

/// How much a workspace has had to do so far, which shows what it has been spared.
///
/// ```
/// assert_eq!(betwixt::Workspace::new().work().goals, 0);
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Work {
    /// The statements of programs that it has parsed.
    pub statements: usize,
    /// The rules that `equiv` has sought a proof for.
    pub goals: usize,
}

impl Workspace {
    /// One without texts.
    ///
    /// ```
    /// assert!(betwixt::Workspace::new().simplify("a.lp", &Default::default()).is_err());
    /// ```
    pub fn new() -> Workspace {
        Workspace { stack: Stack::NewThread, ..Workspace::on_callers_stack() }
    }

    /// Makes a workspace that starts no thread for a question's stack. Its caller must have [`STACK_BYTES`] of it.
    pub fn on_callers_stack() -> Workspace {
        let mut workspace = Workspace::for_one_question();
        workspace.database.ledger = Some(Arc::new(Mutex::new(Ledger::default())));
        workspace
    }

    /// Makes a workspace like [`Workspace::on_callers_stack`] that keeps nothing for later questions, which is faster.
    pub fn for_one_question() -> Workspace {
        Workspace {
            database: Database::default(),
            files: Map::default(),
            found: Map::default(),
            statements_read: 0,
            stack: Stack::Caller,
        }
    }

    /// Adds a text, or replaces the one with its name. The next question reads only what has changed.
    ///
    /// Strings compare as their bytes do. The private-use characters U+EF80 to U+EFFF are reserved: each stands for
    /// one of the bytes 0x80 to 0xFF where that is no part of a UTF-8 character.
    ///
    /// ```
    /// # let mut workspace = betwixt::Workspace::new();
    /// workspace.set("a.lp", "p(X).");
    /// workspace.set("a.lp", "p(1).");
    /// assert!(workspace.check("a.lp").is_empty());
    /// ```
    pub fn set(&mut self, name: &str, text: impl Into<String>) {
        let text = text.into();
        match self.files.get(name) {
            Some(FileId(document)) if document.source(&self.database).text == text => {}
            Some(FileId(document)) => _ = document.set_source(&mut self.database).to(Source::new(name, text)),
            None => {
                _ = self.files.insert(
                    name.to_owned(),
                    FileId(Document::new(&self.database, Source::new(name, text), None, Vec::new())),
                )
            }
        }
    }

    /// The errors and warnings of a program and of all that it includes, without any search.
    ///
    /// ```
    /// # let mut workspace = betwixt::Workspace::new();
    /// workspace.set("a.lp", "p :- q\nr.");
    /// assert!(workspace.check("a.lp")[0].is_error());
    /// ```
    pub fn check(&mut self, program: &str) -> Vec<Diagnostic> {
        let found = self.with_room(|this| this.program(program).map(|own| program::problems(&own)));
        found.unwrap_or_else(|(_, message)| Err(Diagnostic::error(message))).unwrap_or_else(Vec::from)
    }

    /// What it has done so far.
    ///
    /// ```
    /// # let mut workspace = betwixt::Workspace::new();
    /// workspace.set("a.lp", "p. q.");
    /// workspace.check("a.lp");
    /// assert_eq!(workspace.work().statements, 2);
    /// ```
    pub fn work(&self) -> Work {
        let goals = self.database.ledger.as_ref().and_then(|own| Some(own.lock().ok()?.attempts));
        Work { statements: self.statements_read, goals: goals.unwrap_or(0) }
    }

    /// Returns the text with this name, if there is one.
    pub fn text(&self, name: &str) -> Option<&str> {
        self.source(name).map(|source| &*source.text)
    }

    /// Returns `diagnostic` with a place: these bytes of the text with this name.
    pub fn locate(&self, diagnostic: Diagnostic, name: &str, bytes: Range<usize>) -> Diagnostic {
        match self.source(name).filter(|source| source.text.get(bytes.clone()).is_some()) {
            Some(source) => diagnostic.at(source, Span::new(bytes.start, bytes.end)),
            None => diagnostic,
        }
    }

    fn source(&self, name: &str) -> Option<&Arc<Source>> {
        self.files.get(name).map(|file| file.0.source(&self.database))
    }

    fn program(&mut self, name: &str) -> Result<Program, Diagnostic> {
        let file = self.file(name, Language::Asp)?;
        Ok(queries::program(&self.database, &[file], &mut Set::default()))
    }

    /// Returns each place where a program, or a text that it includes, names a predicate.
    pub fn occurrences(&mut self, program: &str) -> Vec<Occurrence> {
        let outcome = self.with_room(|workspace| Some(occurrences(&workspace.program(program).ok()?)));
        outcome.ok().flatten().unwrap_or_default()
    }

    /// Returns the paths that a text includes, as they are written, each with the bytes of its statement.
    pub fn includes(&mut self, name: &str, language: Language) -> Vec<(String, Range<usize>)> {
        let paths = self.with_room(|workspace| workspace.included_paths(name, language)).unwrap_or_default();
        paths.into_iter().map(|(path, span)| (path, span.range())).collect()
    }

    fn included_paths(&mut self, name: &str, language: Language) -> Vec<(String, Span)> {
        match (self.files.get(name).copied(), language) {
            (None, _) | (_, Language::Sql) => Vec::new(),
            (Some(file), Language::Tptp) => {
                let path = |entry: &Entry| {
                    if let Entry::Include(own) = entry { Some((own.path.clone(), own.span)) } else { None }
                };
                theories::parsed(&self.database, file.0).entries.iter().filter_map(path).collect()
            }
            (Some(file), Language::Asp) => {
                let program = self.read_program(file);
                let paths = program.parsed.statements.iter().filter_map(|own| match &own.kind {
                    StatementKind::IncludeFile(path) => Some((path.clone(), own.span)),
                    _ => None,
                });
                paths.collect()
            }
        }
    }

    /// Says that `path`, where the text `includer` includes it, stands for the text `target`.
    pub fn link(&mut self, includer: &str, path: String, target: String) {
        self.found.insert((includer.to_owned(), path), target);
    }

    /// The statements are an input and no query, so that an edit can change them in place.
    fn read_program(&mut self, FileId(document): FileId) -> Arc<File> {
        let source = document.source(&self.database).clone();
        if let Some(known) =
            document.program(&self.database).as_ref().filter(|own| Arc::ptr_eq(&own.source, &source))
        {
            return known.clone();
        }
        let program = match document.set_program(&mut self.database).to(None) {
            Some(mut old) => {
                self.statements_read += Arc::make_mut(&mut old).update(source);
                old
            }
            None => {
                let new = File::read(source);
                self.statements_read += new.parsed.statements.len();
                Arc::new(new)
            }
        };
        document.set_program(&mut self.database).to(Some(program.clone()));
        program
    }

    /// The text of this name, ready for a question, as are all that it includes.
    fn file(&mut self, name: &str, language: Language) -> Result<FileId, Diagnostic> {
        let missing = |name: &str| Diagnostic::error(format!("the workspace has no text called `{name}`"));
        let first = *self.files.get(name).ok_or_else(|| missing(name))?;
        let (mut all, mut done) = (Set::from_iter([first]), 0);
        while let Some(&FileId(document)) = all.get_index(done) {
            let (source, mut links) = (document.source(&self.database).clone(), Vec::new());
            for (path, span) in self.included_paths(&source.name, language) {
                let beside =
                    source.name.rfind(['/', '\\']).map(|end| format!("{}{path}", &source.name[..=end]));
                let names = self
                    .found
                    .get(&(source.name.clone(), path.clone()))
                    .into_iter()
                    .chain([&path])
                    .chain(&beside);
                let target = *names
                    .filter_map(|own| self.files.get(own))
                    .next()
                    .ok_or_else(|| missing(&path).at(&source, span))?;
                all.insert(target);
                links.push((path, target));
            }
            if *document.links(&self.database) != links {
                document.set_links(&mut self.database).to(links);
            }
            done += 1;
        }
        Ok(first)
    }

    /// Runs `work` with enough stack for deep terms. If it panics or cannot start, returns the unknown answer.
    fn with_room<T: Send>(
        &mut self,
        work: impl FnOnce(&mut Workspace) -> T + Send,
    ) -> Result<T, (Cause, String)> {
        let stack = self.stack;
        let guarded = || panic::catch_unwind(AssertUnwindSafe(|| work(self)));
        let outcome = match stack {
            Stack::Caller => guarded(),
            Stack::NewThread => with_large_stack(guarded).map_err(|error| {
                (
                    Cause::MemoryOut,
                    format!(
                        "memory or threads ran out: a thread with {} MB of stack could not start: {error}",
                        STACK_BYTES >> 20
                    ),
                )
            })?,
        };
        outcome.map_err(|_| (Cause::Bug, "the search ended on a bug in betwixt".to_owned()))
    }

    /// Answers a question, unless its input is bad.
    ///
    /// ```
    /// use betwixt::{Cause, Options, Question, Workspace};
    ///
    /// let mut workspace = Workspace::new();
    /// workspace.set("s.sql", "CREATE TABLE t (a INT); CREATE VIEW v AS SELECT a FROM t");
    /// workspace.set("q.sql", "SELECT a,\n RANK() OVER (ORDER BY a) FROM t");
    /// let question = Question::RewriteSql { schema: "s.sql".into(), query: "q.sql".into(), sql: Default::default() };
    /// let reason = workspace.ask(&question, &Options::default())?.reason.unwrap();
    /// assert_eq!(reason.cause, Cause::Unsupported);
    /// assert_eq!(reason.location.unwrap().to_string(), "q.sql:2");
    /// # Ok::<(), betwixt::BadInput>(())
    /// ```
    pub fn ask(&mut self, question: &Question, options: &Options) -> Result<Answer, BadInput> {
        let limits = Limits::new(options.timeout, options.memory, options.canceller.0.clone());
        self.database.limits = Some(limits.clone());
        let outcome = self.with_room(|workspace| {
            let request = workspace.request(question, options)?;
            let answer =
                queries::answer(&workspace.database, Asked::new(&workspace.database, request)).clone();
            // An answer that was cut short must not be reused for the same question with more time.
            if limits.are_reached() {
                workspace.database.synthetic_write(salsa::Durability::LOW);
            }
            answer
        });
        let mut answer = outcome.unwrap_or_else(|(cause, message)| Ok(Answer::unknown(cause, message)))?;
        if let Verdict::Unknown(message) = &mut answer.verdict {
            let reason = answer.reason.get_or_insert(Reason { cause: Cause::Incomplete, location: None });
            // A search knows only that the question is over, and not which limit has ended it.
            if options.canceller.is_cancelled() {
                reason.cause = Cause::Cancelled;
                *message = "the question was cancelled".to_owned();
            } else if limits.is_out_of_memory() {
                reason.cause = Cause::MemoryOut;
                *message = "memory ran out".to_owned();
            } else if reason.cause == Cause::Incomplete && limits.are_reached() {
                reason.cause = Cause::Timeout;
            }
            answer.status = matches!(question, Question::Prove { .. }).then_some(reason.cause.into());
        }
        answer.explanation.retain(|_| options.explain);
        Ok(answer)
    }

    /// Finds the texts that a question names, and parses its constants.
    fn request(&mut self, question: &Question, options: &Options) -> Result<Request, Diagnostic> {
        let (language, names) = question.texts();
        let files = names.into_iter().map(|name| self.file(name, language)).try_collect()?;
        let is_on_programs = language == Language::Asp;
        let given = options.given.iter().filter(|_| is_on_programs);
        let constants = options.values.iter().map(|constant| &constant.0).chain(&options.constants);
        Ok(Request {
            question: question.clone(),
            files,
            given: given.map(|name| self.file(name, language)).try_collect()?,
            overrides: constants
                .filter(|_| is_on_programs)
                .map(|text| parse_definition(text))
                .try_collect()?,
            alternatives: options.alternatives,
            fixpoints: options.fixpoints,
            methods: options.methods,
            wishes: Wishes { figures: options.draw_proof, problem: options.export_problem },
            is_explained: options.explain,
        })
    }
}

impl Default for Workspace {
    fn default() -> Workspace {
        Workspace::new()
    }
}

impl fmt::Debug for Workspace {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.debug_set().entries(self.files.keys()).finish()
    }
}

impl From<Vec<Diagnostic>> for BadInput {
    fn from(diagnostics: Vec<Diagnostic>) -> BadInput {
        BadInput { diagnostics }
    }
}

impl From<Diagnostic> for BadInput {
    fn from(only: Diagnostic) -> BadInput {
        vec![only].into()
    }
}

impl fmt::Display for BadInput {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        self.diagnostics.iter().format("\n\n").fmt(f)
    }
}

impl std::error::Error for BadInput {}
