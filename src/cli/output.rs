//! An answer as the bytes of standard output, which are those of the input wherever the format allows.

use std::time::Duration;

use itertools::Itertools;

use super::arguments::Command;
use super::{report, show};
use crate::answer::{Answer, Verdict};
use crate::base::{BYTE_ORDER_MARK, Diagnostic, as_latin1, raw_byte, to_bytes};
use crate::{answer, files};

/// Returns the bytes for standard output. A summary takes the place of the answer's usual text.
pub(super) fn render(
    command: &Command,
    mut answer: Answer,
    summary: Option<String>,
    time: Option<Duration>,
) -> Vec<u8> {
    answer.status =
        matches!(command, Command::Prove { .. }).then(|| answer.status.unwrap_or(answer::SzsStatus::GaveUp));
    if let Verdict::Yes(Some(result)) = &mut answer.verdict {
        // clingo does not read a byte-order mark.
        *result = result.trim_start_matches(BYTE_ORDER_MARK).to_owned();
    }
    let names = command.paths().into_iter().map(|path| files::name_of(path)).collect_vec();
    match command {
        _ if command.common().json => json_in_utf8(&mut answer, time),
        Command::Rewrite { sql: Some(_), .. } => to_bytes(&report::sql(&answer)),
        _ => to_bytes(&summary.unwrap_or_else(|| report::text(&answer, &names))),
    }
}

/// JSON has to be UTF-8. If the answer has other bytes, a warning says how they are written.
fn json_in_utf8(answer: &mut Answer, time: Option<Duration>) -> Vec<u8> {
    let text = report::json(answer, time);
    let bytes = to_bytes(&text);
    if str::from_utf8(&bytes).is_ok() {
        return bytes;
    }
    // Beside characters of UTF-8, Latin-1 would make the two kinds of `é` look the same.
    let is_latin1 = text.chars().all(|character| character.is_ascii() || raw_byte(character).is_some());
    let form = if is_latin1 { "as Latin-1" } else { r"in the form `\xE9`" };
    let warning =
        Diagnostic::warning(format!("the answer has bytes that are not UTF-8, so the JSON has them {form}"))
            .help("without `--json`, the bytes are kept as they are");
    show(std::slice::from_ref(&warning));
    answer.warnings.push(warning);
    let text = report::json(answer, time);
    if is_latin1 {
        return text.chars().map(as_latin1).collect::<String>().into_bytes();
    }
    let mut escaped = Vec::new();
    for chunk in to_bytes(&text).utf8_chunks() {
        escaped.extend(chunk.valid().bytes());
        escaped.extend(chunk.invalid().iter().flat_map(|byte| format!(r"\\x{byte:02X}").into_bytes()));
    }
    escaped
}
