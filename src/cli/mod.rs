//! The `betwixt` command: arguments and files in, text and an exit status out.

mod arguments;
mod methods;
mod model;
mod question;
mod report;
mod watch;
mod worker;

use std::io::{self, IsTerminal, Write};
use std::path::Path;
use std::process::ExitCode;
use std::sync::Arc;
use std::time::{Duration, Instant};

use clap::{CommandFactory, Parser};
use itertools::Itertools;

use self::arguments::{Arguments, Command, Common, Delivery, Invocation};
use self::question::Question;
use crate::files::{self, Charset, Files};
use crate::lsp;
use crate::proof::{dot, svg};
use crate::syntax::{BYTE_ORDER_MARK, Diagnostic, Source};
use crate::tasks::{self, Answer, Verdict, Wishes};
use crate::workspace::{BadInput, Canceller, Options, STACK_BYTES, Workspace};

#[derive(Clone, Copy)]
enum Status {
    Yes = 0,
    No = 1,
    BadInput = 2,
    Unknown = 3,
}

/// An answer, and the files that it is about.
struct Reply {
    answer: Answer,
    inputs: Vec<(Arc<Source>, Charset)>,
}

impl Reply {
    fn unknown(reason: String) -> Reply {
        Reply { answer: Verdict::Unknown(reason).into(), inputs: Vec::new() }
    }
}

/// Runs the command on the arguments of this process. It is public only so that the binary can call it.
pub fn main() -> ExitCode {
    let start = Instant::now();
    let status = match Arguments::parse().invocation {
        Invocation::Question(command) if command.common().watch => Ok(watch::watch(&command.into())),
        Invocation::Question(command) => once(command.into(), start),
        Invocation::Lsp { .. } => serve().map_err(BadInput::from),
        Invocation::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Arguments::command(), "betwixt", &mut script);
            print(&script).map(|_| Status::Yes).map_err(BadInput::from)
        }
    };
    ExitCode::from(status.unwrap_or_else(|error| {
        show(&error.diagnostics);
        Status::BadInput
    }) as u8)
}

fn once(command: Arc<Command>, start: Instant) -> Result<Status, BadInput> {
    let job = {
        let command = command.clone();
        // Freeing a large workspace takes time, and the process is about to end.
        move || {
            ask(
                &command,
                &mut std::mem::ManuallyDrop::new(Files::new(Workspace::for_one_question())),
                Canceller::default(),
                start,
            )
        }
    };
    let reply =
        worker::run(command.common(), job, || ()).unwrap_or_else(|reason| Ok(Reply::unknown(reason)))?;
    Ok(deliver(&command, reply, None)?.0)
}

fn serve() -> Result<Status, Diagnostic> {
    let server = std::thread::Builder::new()
        .stack_size(STACK_BYTES)
        .spawn(|| lsp::serve().map_err(|error| error.to_string()));
    let outcome = server
        .ok()
        .and_then(|own| own.join().ok())
        .unwrap_or_else(|| Err("the server ended on a bug in betwixt".to_owned()));
    outcome.map(|is_orderly| if is_orderly { Status::Yes } else { Status::No }).map_err(Diagnostic::error)
}

fn ask(
    command: &Command,
    files: &mut Files,
    canceller: Canceller,
    start: Instant,
) -> Result<Reply, BadInput> {
    let (common, question) = (command.common(), Question::read(command, files)?);
    if let Some(path) =
        [&common.proof, &common.emit_tptp].into_iter().flatten().find(|path| files.has_read(path))
    {
        return Err(Diagnostic::error(format!(
            "`{}` is an input, and will not be overwritten",
            path.display()
        ))
        .into());
    }
    let wishes = Wishes { figures: common.proof.is_some(), problem: common.emit_tptp.is_some() };
    let options = Options {
        timeout: common.timeout.saturating_sub(start.elapsed()),
        canceller,
        explain: common.explain,
        wishes,
        ..Options::default()
    };
    let answer = question.ask(&mut files.workspace, options)?;
    let inputs = question
        .names
        .iter()
        .filter_map(|name| Some((files.workspace.source(name)?.clone(), files.charset(name))));
    Ok(Reply { answer, inputs: inputs.collect() })
}

/// Writes the files that the flags ask for, or warns that there is nothing to put in them.
fn exhibit(common: &Common, answer: &mut Answer) -> Result<(), Diagnostic> {
    let picture = |path: &Path| {
        if files::has_extension(path, &["svg"]) { svg(&answer.figures) } else { dot(&answer.figures) }
    };
    let picture = common.proof.as_ref().map(|path| {
        (path, (!answer.figures.is_empty()).then(|| picture(path)), "this answer has no tableau to draw")
    });
    let problem = common
        .emit_tptp
        .as_ref()
        .map(|path| (path, answer.problem.take(), "this answer has no classical problem"));
    for (path, text, lack) in picture.into_iter().chain(problem) {
        match text {
            Some(text) => files::write(path, &text)?,
            None => answer
                .warnings
                .push(Diagnostic::warning(format!("`{}` was not written: {lack}", path.display()))),
        }
    }
    Ok(())
}

/// With the status comes whether anyone reads the answer.
fn deliver(
    command: &Command,
    Reply { mut answer, inputs }: Reply,
    time: Option<Duration>,
) -> Result<(Status, bool), Diagnostic> {
    for (source, _) in
        inputs.iter().filter(|(_, charset)| *charset == Charset::Latin1 && command.common().json)
    {
        let warning =
            Diagnostic::warning(format!("`{}` is not UTF-8, so the JSON has it as Latin-1", source.name));
        answer.warnings.push(warning.help("without `--json`, its bytes are kept as they are"));
    }
    exhibit(command.common(), &mut answer)?;
    show(&answer.warnings);
    if let Command::Prove { .. } = command {
        let is_full = || worker::is_out_of_memory(command.common());
        answer
            .status
            .get_or_insert_with(|| if is_full() { tasks::Status::MemoryOut } else { tasks::Status::Timeout });
    }
    answer.remarks.append(&mut answer.explanation);
    let mut status = match answer.verdict {
        Verdict::Yes(_) => Status::Yes,
        Verdict::No(_) => Status::No,
        Verdict::Unknown(_) => Status::Unknown,
    };
    let mut summary = None;
    if let (Command::Simplify { program, delivery, .. }, Verdict::Yes(Some(result))) =
        (command, &answer.verdict)
    {
        let (source, charset) = &inputs[0];
        if delivery.in_place && *result != source.text {
            files::replace(program, &charset.encode(&source.text), &charset.encode(result))?;
        }
        match delivery.check {
            true if *result != source.text => status = Status::No,
            true if answer.is_partial => status = Status::Unknown,
            _ => {}
        }
        summary = change_summary(*delivery, &answer, source, result);
    }
    if let Verdict::Yes(Some(result)) = &mut answer.verdict {
        // clingo does not read a byte-order mark.
        *result = result.trim_start_matches(BYTE_ORDER_MARK).to_owned();
    }
    let names = command.paths().into_iter().map(|own| files::name_of(own)).collect_vec();
    let charset = inputs.first().map_or(Charset::Utf8, |(_, charset)| charset.for_clingo());
    let is_read = print(&match command.common().json {
        true => report::json(&answer, time).into_bytes(),
        false if matches!(command, Command::Rewrite { sql: Some(_), .. }) => {
            charset.encode(&report::sql(&answer))
        }
        false => charset.encode(&summary.unwrap_or_else(|| report::text(&answer, &names))),
    })?;
    Ok((status, is_read))
}

/// What is printed in place of the whole result, if a flag asks for that.
fn change_summary(delivery: Delivery, answer: &Answer, source: &Source, result: &str) -> Option<String> {
    let mut text = (delivery.diff || delivery.in_place || delivery.check).then(|| report::remarks(answer))?;
    if delivery.diff {
        let [old, new] = [&source.text, result].map(|own| own.split_inclusive('\n').collect_vec());
        let lines = similar::TextDiff::configure().newline_terminated(true).diff_slices(&old, &new);
        // `patch` takes a name to end at its first space, unless a tab follows it.
        let name = if source.name.contains(' ') { format!("{}\t", source.name) } else { source.name.clone() };
        text += &lines.unified_diff().header(&name, &name).to_string();
    }
    Some(text)
}

/// Says whether the reader is still there. One that has stopped reading is no error.
fn print(bytes: &[u8]) -> Result<bool, Diagnostic> {
    match io::stdout().write_all(bytes).and_then(|()| io::stdout().flush()) {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
            Err(Diagnostic::error(format!("cannot write the answer: {error}")))
        }
        outcome => Ok(outcome.is_ok()),
    }
}

fn show(diagnostics: &[Diagnostic]) {
    let in_colour = io::stderr().is_terminal() && std::env::var_os("NO_COLOR").is_none();
    for diagnostic in diagnostics {
        let text = if in_colour { diagnostic.coloured() } else { diagnostic.to_string() };
        // There is nowhere left to report a failure to.
        drop(writeln!(io::stderr(), "{text}\n"));
    }
}
