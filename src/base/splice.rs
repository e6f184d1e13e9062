//! Replaces stretches of a text, and leaves every other byte as it is.
//!
//! Trusted: the text that this makes of a TPTP theory is not read again.

use std::ops::Range;

use super::source::{Source, Span};

/// Returns `range` of the text with the changes made. They must be in order and within it.
///
/// A new text takes the file's line ends. Where it is empty, the blanks beside it go too, and so
/// does the line if nothing else is on it.
pub(crate) fn splice(source: &Source, range: Range<usize>, changes: &[(Span, String)]) -> String {
    let text = &source.text;
    let mut result = String::new();
    // The text before this offset has been copied or replaced.
    let mut copied = range.start;
    for (span, new) in changes {
        result += &text[copied.min(span.range().start)..span.range().start];
        copied = span.range().end;
        if !new.is_empty() {
            result += &new.replace("\r\n", "\n").replace('\n', source.line_end());
            continue;
        }
        let rest = text[copied..range.end].trim_start_matches(BLANKS);
        copied = range.end - rest.len();
        let line_break = ["\r\n", "\n"].into_iter().find(|line_break| rest.starts_with(line_break));
        if line_break.is_some() || rest.is_empty() {
            result.truncate(result.trim_end_matches(BLANKS).len());
            if result.is_empty() && range.start == 0 || result.ends_with('\n') {
                copied += line_break.map_or(0, str::len);
            }
        }
    }
    result + &text[copied..range.end]
}

const BLANKS: [char; 2] = [' ', '\t'];

#[cfg(test)]
mod tests {
    use super::*;

    #[track_caller]
    fn check(text: &str, new: &str, expected: &str) {
        let change = |(start, _)| (Span::new(start, start + 2), new.to_owned());
        let changes: Vec<_> = text.match_indices("x.").map(change).collect();
        assert_eq!(splice(&Source::new("test.lp", text), 0..text.len(), &changes), expected);
    }

    #[test]
    fn a_removal_leaves_no_hole() {
        check("a.\n  x.\nb.\n", "", "a.\nb.\n");
        check("x. x.\r\nb.", "", "b.");
        check("a. x. b.\n", "", "a. b.\n");
        check("a. x.\nb.\n", "", "a.\nb.\n");
        check("a.\nx. % why\n", "", "a.\n% why\n");
    }

    #[test]
    fn new_lines_end_as_the_old_ones_do() {
        check("a.\r\nx.\r\n", "b.\nc.", "a.\r\nb.\r\nc.\r\n");
    }
}
