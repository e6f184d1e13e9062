//! The `betwixt` command: arguments and files in, text and an exit status out.

mod arguments;
mod memory;
mod methods;
mod output;
mod question;
mod report;
mod watch;
mod worker;

pub use self::memory::out_of_memory;

use std::ffi::OsString;
use std::io::{self, IsTerminal, Write};
use std::process::ExitCode;
use std::sync::Arc;
use std::time::{Duration, Instant};

use clap::{CommandFactory, Parser};
use itertools::Itertools;

use self::arguments::{Arguments, Command, Common, Delivery, Invocation};
use self::output::render;
use self::question::Question;
use self::worker::Interruption;
use crate::answer::{Answer, Verdict};
use crate::api::{BadInput, Canceller, Options, STACK_BYTES, Workspace, workspace::no_thread};
use crate::base::{Diagnostic, Source, to_bytes};
use crate::files::{Charset, Files, Readable};
use crate::{answer, files, lsp};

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

impl From<Interruption> for Reply {
    fn from(Interruption { reason, status }: Interruption) -> Reply {
        let mut reply = Reply::unknown(reason);
        reply.answer.status = Some(status);
        reply
    }
}

/// Runs the command on the arguments of this process. It is public only so that the binary can call it.
pub fn main() -> ExitCode {
    let start = Instant::now();
    let status = match Arguments::parse().invocation {
        Invocation::Question(command) => {
            memory::prepare(answer_without_memory(&command));
            match command.common().watch {
                true => Ok(watch::watch(&command.into())),
                false => once(command.into(), start),
            }
        }
        Invocation::Lsp { flags } => serve(&flags).map_err(BadInput::from),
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
                &mut std::mem::ManuallyDrop::new(Files::new(
                    Workspace::for_one_question(),
                    Readable::Anything,
                )),
                Canceller::default(),
                start,
            )
        }
    };
    let reply =
        worker::run(command.common(), job, || ()).unwrap_or_else(|interruption| Ok(interruption.into()));
    // A job that was given up may still run out of memory. The lock keeps it from printing a second answer.
    std::mem::forget(io::stdout().lock());
    Ok(deliver(&command, reply?, None)?.0)
}

fn answer_without_memory(command: &Command) -> Vec<u8> {
    let mut answer = Answer::from(Verdict::Unknown(memory::ALLOCATION_FAILED.to_owned()));
    answer.status = Some(answer::SzsStatus::MemoryOut);
    render(command, answer, None, None)
}

/// Runs the language server. Editors pass flags of their own, which are ignored unless they ask for another channel.
fn serve(flags: &[OsString]) -> Result<Status, Diagnostic> {
    for flag in flags.iter().map(|flag| flag.to_string_lossy()).filter(|flag| flag.starts_with('-')) {
        match flag.split('=').next().unwrap_or_default() {
            "--stdio" | "--clientProcessId" => {}
            "--pipe" | "--socket" | "--port" | "--tcp" | "--node-ipc" => {
                let error = Diagnostic::error(format!("the server cannot talk over `{flag}`"));
                return Err(error.help("set the editor's transport to standard input and output"));
            }
            _ => show(&[Diagnostic::warning(format!("`{flag}` is ignored"))]),
        }
    }
    let server = std::thread::Builder::new().stack_size(STACK_BYTES).spawn(lsp::serve);
    match server.map_err(|error| Diagnostic::error(no_thread(&error)))?.join() {
        Ok(Ok(true)) => Ok(Status::Yes),
        Ok(Ok(false)) => Ok(Status::No),
        Ok(Err(error)) => Err(Diagnostic::error(format!("the server could not start: {error}"))),
        Err(_) => Err(Diagnostic::error("the server ended on a bug in betwixt")),
    }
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
    let options = Options {
        timeout: common.timeout.saturating_sub(start.elapsed()),
        canceller,
        explain: common.explain,
        draw_proof: common.proof.is_some(),
        export_problem: common.emit_tptp.is_some(),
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
    let picture = common.proof.as_ref().map(|path| {
        let draw = if files::has_extension(path, &["svg"]) {
            crate::api::ProofPicture::to_svg
        } else {
            crate::api::ProofPicture::to_dot
        };
        (path, answer.proof.as_ref().map(draw), "this answer has no tableau to draw")
    });
    let problem = common
        .emit_tptp
        .as_ref()
        .map(|path| (path, answer.problem.take(), "this answer has no classical problem"));
    for (path, text, lack) in picture.into_iter().chain(problem) {
        match text {
            Some(text) => files::write(path, &to_bytes(&text))?,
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
    // No other thread can end the process for lack of memory while files are written.
    let _output = io::stdout().lock();
    exhibit(command.common(), &mut answer)?;
    show(&answer.warnings);
    answer.remarks.append(&mut answer.explanation);
    let mut status = match answer.verdict {
        Verdict::Yes(_) => Status::Yes,
        Verdict::No(_) => Status::No,
        Verdict::Unknown(_) => Status::Unknown,
    };
    let mut summary = None;
    let mut replacement = None;
    if let (Command::Simplify { program, delivery, .. }, Verdict::Yes(Some(result))) =
        (command, &answer.verdict)
    {
        let (source, charset) = &inputs[0];
        if delivery.in_place && *result != source.text {
            replacement = Some((program, charset.encode(&source.text), charset.encode(result)));
        }
        match delivery.check {
            true if *result != source.text => status = Status::No,
            true if answer.is_partial => status = Status::Unknown,
            _ => {}
        }
        summary = change_summary(*delivery, &answer, source, result);
    }
    // The output is made first, so that memory cannot run out between the change and the report of it.
    let output = render(command, answer, summary, time);
    if let Some((path, old, new)) = replacement {
        files::replace(path, &old, &new)?;
    }
    Ok((status, print(&output)?))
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
