//! Errors and warnings about the input, which are shown with the line that they are about.

use std::fmt;
use std::ops::Range;
use std::sync::Arc;

use annotate_snippets::{AnnotationKind, Group, Level, Renderer, Snippet};

use super::bytes::legible;
use super::source::{Source, Span};

/// An error or a warning about the input. It is displayed with the line that it is about.
///
/// ```
/// # let mut workspace = betwixt::Workspace::new();
/// workspace.set("a.lp", "p.\nq(X).");
/// let error = &workspace.check("a.lp")[0];
/// assert!(error.to_string().contains("q(X)."));
/// ```
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Diagnostic {
    severity: Severity,
    message: String,
    place: Option<(Arc<Source>, Span)>,
    help: Option<String>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
enum Severity {
    Error,
    Warning,
}

impl Diagnostic {
    /// Makes an error without a place.
    pub fn error(message: impl Into<String>) -> Diagnostic {
        Diagnostic { severity: Severity::Error, message: message.into(), place: None, help: None }
    }

    /// Makes a warning without a place.
    pub fn warning(message: impl Into<String>) -> Diagnostic {
        Diagnostic { severity: Severity::Warning, ..Diagnostic::error(message) }
    }

    pub(crate) fn at(self, source: &Arc<Source>, span: Span) -> Diagnostic {
        Diagnostic { place: Some((source.clone(), span)), ..self }
    }

    /// Adds what the user can do about it.
    pub fn help(self, text: impl Into<String>) -> Diagnostic {
        Diagnostic { help: Some(text.into()), ..self }
    }

    /// Turns this error into a warning that `consequence` happens because of it.
    pub(crate) fn as_warning(&self, consequence: &str) -> Diagnostic {
        Diagnostic {
            severity: Severity::Warning,
            message: format!("{consequence}: {}", self.message),
            ..self.clone()
        }
    }

    /// Whether it is an error, and no warning.
    ///
    /// ```
    /// # let mut workspace = betwixt::Workspace::new();
    /// workspace.set("a.lp", "p.\nq(X).");
    /// let error = &workspace.check("a.lp")[0];
    /// assert!(error.is_error());
    /// ```
    pub fn is_error(&self) -> bool {
        self.severity == Severity::Error
    }

    /// What is wrong, in one sentence.
    ///
    /// ```
    /// # let mut workspace = betwixt::Workspace::new();
    /// workspace.set("a.lp", "p.\nq(X).");
    /// let error = &workspace.check("a.lp")[0];
    /// assert!(error.message().contains("`X`"));
    /// ```
    pub fn message(&self) -> &str {
        &self.message
    }

    /// The name of the text that it is about, and the bytes there.
    ///
    /// ```
    /// # let mut workspace = betwixt::Workspace::new();
    /// workspace.set("a.lp", "p.\nq(X).");
    /// let error = &workspace.check("a.lp")[0];
    /// assert_eq!(error.place(), Some(("a.lp", 5..6)));
    /// ```
    pub fn place(&self) -> Option<(&str, Range<usize>)> {
        self.span().map(|(source, span)| (&*source.name, span.range()))
    }

    /// Where it starts. Both count from 1, and a column is a character.
    ///
    /// ```
    /// # let mut workspace = betwixt::Workspace::new();
    /// workspace.set("a.lp", "p.\nq(X).");
    /// let error = &workspace.check("a.lp")[0];
    /// assert_eq!(error.line_and_column(), Some((2, 3)));
    /// ```
    pub fn line_and_column(&self) -> Option<(usize, usize)> {
        let (source, span) = self.span()?;
        let before = source.text.get(source.lines_around(span).start..span.range().start).unwrap_or_default();
        Some((source.line_of(span), before.chars().count() + 1))
    }

    /// What the user can do about it, if that is known.
    pub fn advice(&self) -> Option<&str> {
        self.help.as_deref()
    }

    pub(crate) fn span(&self) -> Option<(&Source, Span)> {
        self.place.as_ref().map(|(source, span)| (&**source, *span))
    }

    /// Returns `file:line: message`, or the message alone if there is no place.
    pub fn one_line(&self) -> String {
        match &self.place {
            Some((source, span)) => format!("{}:{}: {}", source.name, source.line_of(*span), self.message),
            None => self.message.clone(),
        }
    }

    /// Returns the text that is displayed, with a terminal's colours.
    pub fn coloured(&self) -> String {
        self.render(&Renderer::styled())
    }

    fn render(&self, renderer: &Renderer) -> String {
        let level = if self.is_error() { Level::ERROR } else { Level::WARNING };
        let group = Group::with_title(level.primary_title(&self.message))
            .elements(self.place.iter().map(|(source, span)| {
                let lines = source.lines_around(*span);
                let within = |offset: u32| (offset as usize).clamp(lines.start, lines.end) - lines.start;
                Snippet::source(&source.text[lines.clone()])
                    .path(&source.name)
                    .line_start(source.line_of(*span))
                    .annotation(AnnotationKind::Primary.span(within(span.start)..within(span.end)))
            }))
            .elements(self.help.iter().map(|help| Level::HELP.message(help)));
        legible(&renderer.render(&[group]))
    }
}

impl fmt::Display for Diagnostic {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(&self.render(&Renderer::plain()))
    }
}

impl std::error::Error for Diagnostic {}

impl From<Diagnostic> for Vec<Diagnostic> {
    fn from(only: Diagnostic) -> Self {
        vec![only]
    }
}
