//! `forget` on an ontology: its lists of names, and its answer as a document.

use itertools::Itertools;

use super::arguments::OntologyFlags;
use super::methods::KeepFlags;
use crate::api::{Answer, Diagnostic, OntologySyntax, Question, Selection, Verdict};
use crate::files::{BYTE_ORDER_MARK, Files};

/// Returns the question that the flags ask about the text `ontology`.
pub(super) fn question(
    ontology: &str,
    predicates: &[String],
    flags: &OntologyFlags,
    keeping: KeepFlags,
    files: &mut Files,
) -> Result<Question, Diagnostic> {
    let names = match flags.except.is_empty() {
        true => Selection::Listed(names(predicates, files)?),
        false => {
            let kept = names(&flags.except, files)?;
            if kept.is_empty() && flags.except.iter().any(|value| value.starts_with('@')) {
                return Err(Diagnostic::error(
                    "the file of `--except` has no name, so nothing would be kept",
                ));
            }
            Selection::AllExcept(kept)
        }
    };
    Ok(Question::ForgetInOntology {
        ontology: ontology.into(),
        names,
        keep: keeping.try_into()?,
        syntax: flags.to,
    })
}

/// Returns the names in the values of a flag. Each value is a list, or `@FILE` for a name on each line.
fn names(values: &[String], files: &mut Files) -> Result<Vec<String>, Diagnostic> {
    let mut names = Vec::new();
    for value in values {
        let items = match value.strip_prefix('@') {
            Some(path) => files
                .read_list(path)?
                .trim_start_matches(BYTE_ORDER_MARK)
                .split(['\n', '\r'])
                .map(without_comment)
                .collect(),
            None => split_at_commas(value),
        };
        names.extend(items.into_iter().map(str::trim).filter(|name| !name.is_empty()).map(String::from));
    }
    Ok(names)
}

/// Returns the length of the IRI in angle brackets, or of the label in quotes, with which the text starts. It
/// ends at the first closing mark after which `is_end` accepts the rest, so a label may have an apostrophe.
fn enclosed_length(text: &str, is_end: impl Fn(&str) -> bool) -> usize {
    let closing = match text.chars().next() {
        Some('<') => '>',
        Some(quote @ ('\'' | '"')) => quote,
        _ => return 0,
    };
    let mut ends = text.match_indices(closing).map(|(index, _)| index + 1);
    ends.find(|&end| end > 1 && is_end(text[end..].trim_start())).unwrap_or(0)
}

fn split_at_commas(mut list: &str) -> Vec<&str> {
    let mut items = Vec::new();
    loop {
        list = list.trim_start();
        let start = enclosed_length(list, |rest| rest.is_empty() || rest.starts_with(','));
        let Some(comma) = list[start..].find(',') else { return [items, vec![list]].concat() };
        items.push(&list[..start + comma]);
        list = &list[start + comma + 1..];
    }
}

/// Drops a comment, which starts with `#` at the start of the line or after a space.
fn without_comment(line: &str) -> &str {
    let line = line.trim_start();
    let start = enclosed_length(line, |rest| rest.is_empty() || rest.starts_with('#'));
    let mut marks = line[start..].match_indices('#').map(|(index, _)| start + index);
    let comment = marks.find(|&index| index == 0 || line[..index].ends_with(char::is_whitespace));
    &line[..comment.unwrap_or(line.len())]
}

/// Writes the result or the partial result, and then all else as comments, which XML allows only there.
pub(super) fn document(answer: &Answer, syntax: OntologySyntax) -> String {
    let verdict = match &answer.verdict {
        Verdict::Unknown(reason) => Some(format!("unknown: {reason}")),
        _ => None,
    };
    let comments = verdict.iter().chain(&answer.remarks).map(|remark| syntax.comment(remark)).join("");
    match answer.result().or(answer.partial.as_deref()) {
        Some(document) => format!("{document}\n{comments}"),
        None => comments,
    }
}
