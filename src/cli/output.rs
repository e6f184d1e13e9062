//! Prints answers and diagnostics. An answer has the very bytes of the input wherever its format allows.

use std::io::{self, IsTerminal, Write};
use std::time::Duration;

use itertools::Itertools;

use super::arguments::Command;
use super::question::Input;
use super::{ontologies, report};
use crate::api::bytes::{as_latin1, raw_byte, to_bytes};
use crate::api::{Answer, Diagnostic, Language, OntologySyntax, Verdict};
use crate::files::{self, BYTE_ORDER_MARK};

/// Whether anyone still reads standard output.
pub(super) enum Pipe {
    Open,
    Closed,
}

/// Writes to standard output. A reader that has stopped reading, as `head` does, is no error.
pub(super) fn print(bytes: &[u8]) -> Result<Pipe, Diagnostic> {
    match io::stdout().write_all(bytes).and_then(|()| io::stdout().flush()) {
        Ok(()) => Ok(Pipe::Open),
        Err(error) if error.kind() == io::ErrorKind::BrokenPipe => Ok(Pipe::Closed),
        Err(error) => Err(Diagnostic::error(format!("cannot write the answer: {error}"))),
    }
}

pub(super) fn print_diagnostics(diagnostics: &[Diagnostic]) {
    let in_colour = io::stderr().is_terminal() && std::env::var_os("NO_COLOR").is_none();
    for diagnostic in diagnostics {
        let text = if in_colour { diagnostic.coloured() } else { diagnostic.to_string() };
        // There is nowhere left to report a failure to.
        drop(writeln!(io::stderr(), "{text}\n"));
    }
}

/// Returns the bytes for standard output. A summary takes the place of the answer's usual text.
/// `input` is the first file, unless the command has given up before it knew that.
pub(super) fn render(
    command: &Command,
    mut answer: Answer,
    input: Option<&Input>,
    summary: Option<String>,
    time: Option<Duration>,
) -> Vec<u8> {
    if let (Command::Prove { .. }, Some(reason)) = (command, &answer.reason) {
        // The library has not set the status if the command itself gave up.
        answer.status = Some(reason.cause.into());
    }
    if let Verdict::Yes(Some(result)) = &mut answer.verdict {
        // clingo does not read a byte-order mark.
        *result = result.trim_start_matches(BYTE_ORDER_MARK).to_owned();
    }
    let names = command.paths().into_iter().map(|path| files::name_of(path)).collect_vec();
    let language =
        input.map(|input| input.language).or_else(|| files::language_by_extension(command.paths()[0]));
    match command {
        _ if command.common().json => json_in_utf8(&mut answer, |answer| report::json(answer, time)),
        _ if command.is_on_sql() => to_bytes(&report::sql(&answer, &names)),
        Command::Equiv { .. } if language == Some(Language::Tptp) => {
            to_bytes(&report::comparison(&answer, &names, "theories", &report::comment))
        }
        Command::Equiv { .. } if language == Some(Language::Owl) => {
            let comment = |text: &str| OntologySyntax::Functional.comment(text);
            to_bytes(&report::comparison(&answer, &names, "ontologies", &comment))
        }
        Command::Forget { ontology, .. } if language == Some(Language::Owl) => {
            let syntax = ontology.to.or_else(|| OntologySyntax::of_text(&input?.text));
            to_bytes(&ontologies::document(&answer, syntax.unwrap_or(OntologySyntax::Functional)))
        }
        _ => to_bytes(&summary.unwrap_or_else(|| report::text(&answer, &names))),
    }
}

/// Returns the answer as JSON, which has to be UTF-8. If the answer has other bytes, a warning says how they
/// are written.
pub(super) fn json_in_utf8(answer: &mut Answer, to_json: impl Fn(&Answer) -> String) -> Vec<u8> {
    let text = to_json(answer);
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
    print_diagnostics(std::slice::from_ref(&warning));
    answer.warnings.push(warning);
    let text = to_json(answer);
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
