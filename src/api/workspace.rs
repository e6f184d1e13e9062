//! The workspace: named texts go in, and answers come out.
//!
//! Each step between them is a query of the database, so a question after an edit redoes only what the edit
//! has touched. This file sets the database's inputs, and gives each question its stack and its limits.
//!
//! Trusted: it decides which text each name and each include stands for.

use std::fmt;
use std::ops::Range;
use std::panic::{self, AssertUnwindSafe};

use itertools::Itertools;
use salsa::{Database as _, Setter};

use super::database::{Database, Document};
use super::queries::{self, DBT_CATALOG, InternedRequest, Request};
use super::theories::parse_theory;
use super::{Cause, Language, Options, Question, Reason};
use crate::answer::{Answer, ArtifactOptions, Verdict};
use crate::asp::program::{Occurrence, Program, diagnostics, occurrences};
use crate::asp::syntax::{StatementKind, parse_definition};
use crate::base::{Budget, Diagnostic, Limits, Map, STACK_BYTES, Set, Source, Span, with_large_stack};
use crate::fol::syntax::Entry;
use crate::sql::syntax::is_manifest;

/// The reason of the answer after a panic.
pub(super) const BUG: &str = "the search ended on a bug in betwixt";

/// Named texts, and what has been found out about them. It does no I/O, and can be sent to another thread.
///
/// Each question names its texts, and gives an [`Answer`] unless the input is bad. An `#include` or an
/// `include` stands for the text of that name, or else for the one of that name in the includer's folder. A
/// dbt manifest finds its `catalog.json` in the same way, if there is one.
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
    pub(super) database: Database,
    documents: Map<String, Document>,
    /// For an includer's name and a path in it, the name of the text that [`Workspace::link`] has given.
    links: Map<(String, String), String>,
    stack: Stack,
}

/// Where a workspace finds the [`STACK_BYTES`] that a question needs.
#[derive(Clone, Copy)]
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
    /// The errors, of which there is at least one. Warnings that may explain them come last.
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
    /// The rules that `equiv` and `simplify` have sought a proof for.
    /// A workspace for one question counts none.
    pub goals: usize,
}

impl Workspace {
    /// Makes a workspace without texts.
    ///
    /// ```
    /// assert!(betwixt::Workspace::new().simplify("a.lp", &Default::default()).is_err());
    /// ```
    pub fn new() -> Workspace {
        Workspace { stack: Stack::NewThread, ..Workspace::on_callers_stack() }
    }

    /// Makes a workspace that starts no thread for a question's stack. Its caller must have [`STACK_BYTES`].
    pub fn on_callers_stack() -> Workspace {
        let mut workspace = Workspace::for_one_question();
        workspace.database.is_caching = true;
        workspace
    }

    /// Makes a workspace like [`Workspace::on_callers_stack`] that keeps no proofs for later questions.
    /// Its first answer comes sooner.
    pub fn for_one_question() -> Workspace {
        Workspace {
            database: Database::default(),
            documents: Map::default(),
            links: Map::default(),
            stack: Stack::Caller,
        }
    }

    /// Adds a text, or replaces the one with its name. The next question reads only what has changed.
    ///
    /// Strings compare as their bytes do. The private-use characters U+EF80 to U+EFFF are reserved: each
    /// stands for one of the bytes 0x80 to 0xFF where that is no part of a UTF-8 character.
    ///
    /// ```
    /// # let mut workspace = betwixt::Workspace::new();
    /// workspace.set("a.lp", "p(X).");
    /// workspace.set("a.lp", "p(1).");
    /// assert!(workspace.check("a.lp").is_empty());
    /// ```
    pub fn set(&mut self, name: &str, text: impl Into<String>) {
        let text = text.into();
        if self.text(name) == Some(&text) {
            return;
        }
        let source = Source::new(name, text);
        if let Some(document) = self.documents.get(name) {
            document.set_source(&mut self.database).to(source);
        } else {
            self.documents.insert(name.to_owned(), Document::add(&self.database, source));
        }
    }

    /// Returns the errors and warnings of a program and of all that it includes, without any search.
    ///
    /// ```
    /// # let mut workspace = betwixt::Workspace::new();
    /// workspace.set("a.lp", "p :- q\nr.");
    /// assert!(workspace.check("a.lp")[0].is_error());
    /// ```
    pub fn check(&mut self, program: &str) -> Vec<Diagnostic> {
        match self.run_guarded(|workspace| Ok(diagnostics(&workspace.program(program)?))) {
            Ok(outcome) => outcome.unwrap_or_else(|missing| vec![missing]),
            Err((_, message)) => vec![Diagnostic::error(message)],
        }
    }

    /// Returns how much the workspace has done so far.
    ///
    /// ```
    /// # let mut workspace = betwixt::Workspace::new();
    /// workspace.set("a.lp", "p. q.");
    /// workspace.check("a.lp");
    /// assert_eq!(workspace.work().statements, 2);
    /// ```
    pub fn work(&self) -> Work {
        Work { statements: self.database.parsed_statements.get(), goals: self.database.searched_goals.get() }
    }

    /// Returns the text with this name, if there is one.
    pub fn text(&self, name: &str) -> Option<&str> {
        Some(&self.documents.get(name)?.source(&self.database).text)
    }

    /// Returns `diagnostic` with a place: these bytes of the text with this name.
    pub fn locate(&self, diagnostic: Diagnostic, name: &str, bytes: Range<usize>) -> Diagnostic {
        match self.text(name).and_then(|text| text.get(bytes.clone())) {
            Some(_) => {
                diagnostic.at(self.documents[name].source(&self.database), Span::new(bytes.start, bytes.end))
            }
            None => diagnostic,
        }
    }

    /// Returns each place where a program, or a text that it includes, names a predicate.
    pub fn occurrences(&mut self, program: &str) -> Vec<Occurrence> {
        self.run_guarded(|workspace| occurrences(&workspace.program(program).unwrap_or_default()))
            .unwrap_or_default()
    }

    /// Returns the paths that a text includes, as they are written, each with the bytes of its statement.
    pub fn includes(&mut self, name: &str, language: Language) -> Vec<(String, Range<usize>)> {
        let Some(&document) = self.documents.get(name) else { return Vec::new() };
        self.run_guarded(|workspace| workspace.included_paths(document, language)).unwrap_or_default()
    }

    /// Says that `path`, where the text `includer` includes it, stands for the text `target`.
    pub fn link(&mut self, includer: &str, path: String, target: String) {
        self.links.insert((includer.to_owned(), path), target);
    }

    /// Takes back what [`Workspace::link`] has said about `path` in the text `includer`.
    pub fn unlink(&mut self, includer: &str, path: &str) {
        self.links.swap_remove(&(includer.to_owned(), path.to_owned()));
    }

    /// Answers a question, unless its input is bad.
    ///
    /// ```
    /// use betwixt::{Cause, Options, Question, Workspace};
    ///
    /// let mut workspace = Workspace::new();
    /// workspace.set("s.sql", "CREATE TABLE t (a INT); CREATE VIEW v AS SELECT a FROM t");
    /// workspace.set("q.sql", "SELECT a,\n random() FROM t");
    /// let question =
    ///     Question::RewriteSql { schema: "s.sql".into(), query: "q.sql".into(), sql: Default::default() };
    /// let reason = workspace.ask(&question, &Options::default())?.reason.unwrap();
    /// assert_eq!(reason.cause, Cause::Unsupported);
    /// assert_eq!(reason.location.unwrap().to_string(), "q.sql:2");
    /// # Ok::<(), betwixt::BadInput>(())
    /// ```
    pub fn ask(&mut self, question: &Question, options: &Options) -> Result<Answer, BadInput> {
        let limits = Limits::new(options.timeout, options.memory, options.canceller.0.clone());
        self.database.budget = Some(Budget::within(limits.clone()));
        self.database.progress = options.progress.clone();
        options.progress.set(0, 0);
        let outcome = self.run_guarded(|workspace| {
            let request = workspace.request(question, options)?;
            queries::answer(&workspace.database, InternedRequest::new(&workspace.database, request)).clone()
        });
        // Drop the rules that the prover has indexed for this question.
        self.database.prover.take();
        // A search that was cut short is run again only in a new revision.
        if limits.are_reached() {
            self.database.synthetic_write(salsa::Durability::LOW);
        }
        // A panic, or a thread that could not start, gives unknown. Bad input is returned by the `?`.
        let mut answer = outcome.unwrap_or_else(|(cause, message)| Ok(Answer::unknown(cause, message)))?;
        complete(&mut answer, &limits, options);
        if let (Question::Prove { .. }, Some(reason)) = (question, &answer.reason) {
            answer.status = Some(reason.cause.into());
        }
        Ok(answer)
    }

    /// Finds the texts that a question names, and parses its constants.
    fn request(&mut self, question: &Question, options: &Options) -> Result<Request, Diagnostic> {
        let (language, names) = question.texts();
        let mut documents =
            |names: Vec<_>| names.into_iter().map(|name: &String| self.resolve(name, language)).try_collect();
        // Only programs have constants, and only they and ontologies have a background.
        let has_background = !matches!(language, Language::Tptp | Language::Sql);
        let is_on_programs = language == Language::Asp;
        let constants = options.values.iter().map(|constant| &constant.0).chain(&options.constants);
        Ok(Request {
            question: question.clone(),
            documents: documents(names)?,
            given: documents(options.given.iter().filter(|_| has_background).collect())?,
            overrides: constants
                .filter(|_| is_on_programs)
                .map(|text| parse_definition(text))
                .try_collect()?,
            renamings: options.renamings.clone(),
            alternatives: options.alternatives,
            fixpoints: options.fixpoints,
            methods: options.methods,
            artifacts: ArtifactOptions {
                draw_proof: options.draw_proof,
                export_problem: options.export_problem,
            },
            is_explained: options.explain,
        })
    }

    /// Returns the program with this name, with all that it includes.
    fn program(&mut self, name: &str) -> Result<Program, Diagnostic> {
        let document = self.resolve(name, Language::Asp)?;
        Ok(queries::read_program(&self.database, &[document], &mut Set::default()))
    }

    /// Returns the text with this name, after linking its includes, and theirs, to their texts.
    pub(super) fn resolve(&mut self, name: &str, language: Language) -> Result<Document, Diagnostic> {
        let missing = |name: &str| Diagnostic::error(format!("the workspace has no text called `{name}`"));
        let root = *self.documents.get(name).ok_or_else(|| missing(name))?;
        // `reached` is also the queue, so each text is visited once even if the includes form a cycle.
        let mut reached = Set::from_iter([root]);
        let mut visited_count = 0;
        while let Some(&document) = reached.get_index(visited_count) {
            visited_count += 1;
            let includer = &document.source(&self.database).name;
            let mut links = Vec::new();
            for (path, bytes) in self.included_paths(document, language) {
                let Some(target) = self.find_included(includer, &path) else {
                    if language.tolerates_missing_includes() {
                        continue;
                    }
                    return Err(self.locate(missing(&path), includer, bytes));
                };
                reached.insert(target);
                links.push((path, target));
            }
            // Setting an input starts a new revision, even if its value stays the same.
            if *document.links(&self.database) != links {
                document.set_links(&mut self.database).to(links);
            }
        }
        Ok(root)
    }

    /// Returns the text that `path` stands for in the text `includer`. That is the one linked to it, or the
    /// one of that name, or the one of that name in the includer's folder.
    fn find_included(&self, includer: &str, path: &String) -> Option<Document> {
        let linked = self.links.get(&(includer.to_owned(), path.clone()));
        let in_folder = includer.rfind(['/', '\\']).map(|end| format!("{}{path}", &includer[..=end]));
        linked.into_iter().chain([path]).chain(&in_folder).find_map(|name| self.documents.get(name)).copied()
    }

    /// Returns the paths that a text includes, each with the bytes of its statement.
    fn included_paths(&self, document: Document, language: Language) -> Vec<(String, Range<usize>)> {
        let mut paths = Vec::new();
        match language {
            Language::Asp => {
                for statement in &document.file(&self.database).parsed.statements {
                    if let StatementKind::IncludeFile(path) = &statement.kind {
                        paths.push((path.clone(), statement.span.range()));
                    }
                }
            }
            Language::Tptp => {
                for entry in &parse_theory(&self.database, document).entries {
                    if let Entry::Include(include) = entry {
                        paths.push((include.path.clone(), include.span.range()));
                    }
                }
            }
            #[cfg(feature = "owl")]
            Language::Owl => paths = super::ontologies::imports(&self.database, document),
            Language::Sql => {
                let source = document.source(&self.database);
                let path = DBT_CATALOG.to_owned();
                if is_manifest(&source.text) && self.find_included(&source.name, &path).is_some() {
                    paths.push((path, 0..0));
                }
            }
        }
        paths
    }

    /// Runs `work` with enough stack for deep terms. If it panics or cannot start, returns why.
    pub(super) fn run_guarded<T: Send>(
        &mut self,
        work: impl FnOnce(&mut Workspace) -> T + Send,
    ) -> Result<T, (Cause, String)> {
        let stack = self.stack;
        let guarded = || panic::catch_unwind(AssertUnwindSafe(|| work(self)));
        let outcome = match stack {
            Stack::Caller => guarded(),
            Stack::NewThread => with_large_stack(guarded).map_err(|error| {
                let size = STACK_BYTES >> 20;
                let message = format!("a thread with {size} MB of stack could not start: {error}");
                (Cause::MemoryOut, format!("memory or threads ran out: {message}"))
            })?,
        };
        outcome.map_err(|_| (Cause::Bug, BUG.to_owned()))
    }
}

/// Gives an unknown answer its true cause, and drops an explanation that was not asked for.
pub(super) fn complete(answer: &mut Answer, limits: &Limits, options: &Options) {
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
    }
    answer.explanation.retain(|_| options.explain);
}

impl Default for Workspace {
    fn default() -> Workspace {
        Workspace::new()
    }
}

impl fmt::Debug for Workspace {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.debug_set().entries(self.documents.keys()).finish()
    }
}

impl From<Vec<Diagnostic>> for BadInput {
    fn from(diagnostics: Vec<Diagnostic>) -> BadInput {
        BadInput { diagnostics }
    }
}

impl From<Diagnostic> for BadInput {
    fn from(diagnostic: Diagnostic) -> BadInput {
        vec![diagnostic].into()
    }
}

impl fmt::Display for BadInput {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        self.diagnostics.iter().format("\n\n").fmt(f)
    }
}

impl std::error::Error for BadInput {}
