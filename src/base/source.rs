//! Named texts, and places in them.
//!
//! A [`Span`] is a range of bytes, and means something only beside its [`Source`]. A [`Location`] stands
//! alone.

use std::cmp::Ordering;
use std::fmt::{self, Display, Formatter};
use std::hash::{Hash, Hasher};
use std::ops::Range;
use std::sync::Arc;

/// A text and the name by which the user knows it.
#[derive(Debug, Default, PartialEq, Eq)]
pub(crate) struct Source {
    pub(crate) name: String,
    pub(crate) text: String,
    /// The offset of each line feed.
    line_ends: Vec<usize>,
}

impl Source {
    pub(crate) fn new(name: impl Into<String>, text: impl Into<String>) -> Arc<Source> {
        let text = text.into();
        // In XML, a carriage return alone ends a line too.
        let line_end = if text.starts_with('<') && !text.contains('\n') { '\r' } else { '\n' };
        let line_ends = text.match_indices(line_end).map(|(offset, _)| offset).collect();
        Arc::new(Source { name: name.into(), text, line_ends })
    }

    /// Returns the line on which the span starts, counted from 1.
    pub(crate) fn line_of(&self, span: Span) -> usize {
        self.line_ends.partition_point(|&end| end < span.start as usize) + 1
    }

    pub(crate) fn locate(&self, span: Span) -> Location {
        Location { file: self.name.clone(), bytes: span.range(), line: self.line_of(span) }
    }

    /// Returns the line end that the text uses, going by its first line.
    pub(crate) fn line_end(&self) -> &'static str {
        if self.line_ends.first().is_some_and(|&end| self.text[..end].ends_with('\r')) {
            "\r\n"
        } else {
            "\n"
        }
    }

    /// Returns the whole lines that the span touches, without the last line feed or a byte-order mark.
    pub(crate) fn lines_around(&self, span: Span) -> Range<usize> {
        let start = match self.line_of(span) {
            1 => self.text.len() - self.text.trim_start_matches(BYTE_ORDER_MARK).len(),
            line => self.line_ends[line - 2] + 1,
        };
        let last = self.line_ends.partition_point(|&end| end < span.end as usize);
        start..self.line_ends.get(last).copied().unwrap_or(self.text.len())
    }
}

/// Leaves the text out, so that hashing a diagnostic does not read the whole file.
impl Hash for Source {
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        (&self.name, self.text.len()).hash(hasher);
    }
}

pub(crate) const BYTE_ORDER_MARK: char = '\u{feff}';

/// A range of bytes in a [`Source`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Span {
    pub(crate) start: u32,
    pub(crate) end: u32,
}

impl Span {
    pub(crate) fn new(start: usize, end: usize) -> Span {
        Span { start: start as u32, end: end as u32 }
    }

    pub(crate) fn range(self) -> Range<usize> {
        self.start as usize..self.end as usize
    }
}

/// A stretch of one of the workspace's texts. It is displayed as `file:line`.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Location {
    /// The name of the text.
    pub file: String,
    /// The offsets of its bytes.
    pub bytes: Range<usize>,
    /// The line on which it starts, counted from 1.
    pub line: usize,
}

impl Display for Location {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        write!(f, "{}:{}", self.file, self.line)
    }
}

/// Where a node of a tree was written, unless betwixt made the node.
///
/// All origins are equal, so that trees compare by what they say and not by where they say it.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Origin(pub(crate) Option<Span>);

impl PartialEq for Origin {
    fn eq(&self, _: &Self) -> bool {
        true
    }
}

impl Eq for Origin {}

impl PartialOrd for Origin {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl Ord for Origin {
    fn cmp(&self, _: &Self) -> Ordering {
        Ordering::Equal
    }
}

impl Hash for Origin {
    fn hash<H: Hasher>(&self, _: &mut H) {}
}
