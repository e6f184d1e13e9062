//! Delivers an answer: writes the files that the flags ask for, prints it, and chooses the exit status.

use std::io;
use std::path::Path;
use std::time::Duration;

use itertools::Itertools;

use super::arguments::{Command, CommonFlags, OutputFlags};
use super::output::{Pipe, print, print_diagnostics, render};
use super::question::{Input, Reply};
use super::{ExitStatus, report};
use crate::api::bytes::to_bytes;
use crate::api::{Answer, Diagnostic, Language, Verdict};
use crate::files;

/// Delivers the reply. `time` is how long it took, which `--watch` reports.
pub(super) fn deliver(
    command: &Command,
    Reply { mut answer, input }: Reply,
    time: Option<Duration>,
) -> Result<(ExitStatus, Pipe), Diagnostic> {
    // No other thread can end the process for lack of memory while files are written.
    let _output = io::stdout().lock();
    write_artifacts(command.common(), &mut answer)?;
    print_diagnostics(&answer.warnings);
    // The remarks on forgetting in an ontology end with the counts of axioms.
    let is_on_ontology = input.as_ref().is_some_and(|input| input.language == Language::Owl);
    let has_counts = is_on_ontology && matches!(command, Command::Forget { .. });
    let end = answer.remarks.len().saturating_sub(usize::from(has_counts));
    answer.remarks.splice(end..end, std::mem::take(&mut answer.explanation));
    let mut status = match answer.verdict {
        Verdict::Yes(_) => ExitStatus::Yes,
        Verdict::No(_) => ExitStatus::No,
        Verdict::Unknown(_) => ExitStatus::Unknown,
    };
    let mut summary = None;
    let mut replacement = None;
    if let (Command::Simplify { program, output, .. }, Some(result), Some(input)) =
        (command, answer.result(), &input)
    {
        let is_changed = result != input.text;
        if output.in_place && is_changed {
            replacement = Some((program, input.charset.encode(&input.text), input.charset.encode(result)));
        }
        if output.check && is_changed {
            status = ExitStatus::No;
        } else if output.check && answer.is_partial {
            status = ExitStatus::Unknown;
        }
        summary = change_summary(*output, &answer, input, result);
    }
    // The output is made first, so that memory cannot run out between the change and the report of it.
    let output = render(command, answer, input.as_ref(), summary, time);
    if let Some((path, old, new)) = replacement {
        files::replace(path, &old, &new)?;
    }
    Ok((status, print(&output)?))
}

/// Writes the files of `--proof` and `--emit-tptp`, or warns that there is nothing to put in them.
fn write_artifacts(flags: &CommonFlags, answer: &mut Answer) -> Result<(), Diagnostic> {
    let mut write = |path: &Path, text: Option<String>, missing: &str| {
        let Some(text) = text else {
            let warning = format!("`{}` was not written: this answer has no {missing}", path.display());
            answer.warnings.push(Diagnostic::warning(warning));
            return Ok(());
        };
        files::write(path, &to_bytes(&text))
    };
    if let Some(path) = &flags.proof {
        let is_svg = files::has_extension(path, &["svg"]);
        let picture = answer.proof.as_ref().map(|proof| if is_svg { proof.to_svg() } else { proof.to_dot() });
        write(path, picture, "tableau to draw")?;
    }
    flags.emit_tptp.iter().try_for_each(|path| write(path, answer.problem.take(), "classical problem"))
}

/// Returns what `--diff`, `--in-place` and `--check` print in place of the whole result.
fn change_summary(flags: OutputFlags, answer: &Answer, input: &Input, result: &str) -> Option<String> {
    let mut text = (flags.diff || flags.in_place || flags.check).then(|| report::remarks(answer))?;
    if flags.diff {
        let [old, new] = [&input.text, result].map(|text| text.split_inclusive('\n').collect_vec());
        let lines = similar::TextDiff::configure().newline_terminated(true).diff_slices(&old, &new);
        // `patch` takes a name to end at its first space, unless a tab follows it.
        let name = if input.name.contains(' ') { format!("{}\t", input.name) } else { input.name.clone() };
        text += &lines.unified_diff().header(&name, &name).to_string();
    }
    Some(text)
}
