//! Reads the files of a command line, and asks the workspace its question.

use std::path::{Path, PathBuf};
use std::time::Instant;

use itertools::Itertools;

use super::arguments::{BackgroundFlags, Command, InstanceFlags, OntologyFlags, RewriteFlags};
use super::methods::{EliminationFlags, InterpolationFlags};
use super::ontologies;
use super::worker::Failure;
use super::workload::Workload;
use crate::api::{
    Answer, BadInput, Canceller, Diagnostic, Interface, Language, Options, Progress, Sql, SqlComparison,
    Vocabulary,
};
use crate::files::{Charset, Files, is_standard_input, language_by_extension};

/// An answer, and the first file that it is about.
pub(super) struct Reply {
    pub(super) answer: Answer,
    pub(super) input: Option<Input>,
}

/// What a command line comes to.
pub(super) enum Outcome {
    Answered(Box<Reply>),
    /// It has several queries, which are yet to be answered.
    Workload(Box<Workload>),
}

/// A file as it was read.
pub(super) struct Input {
    pub(super) name: String,
    pub(super) text: String,
    pub(super) charset: Charset,
    pub(super) language: Language,
}

impl From<Reply> for Outcome {
    fn from(reply: Reply) -> Outcome {
        Outcome::Answered(Box::new(reply))
    }
}

impl Reply {
    pub(super) fn unknown((cause, message): Failure) -> Reply {
        Reply { answer: Answer::unknown(cause, message), input: None }
    }
}

/// Reads the command's files and answers its question. The timeout counts from `start`.
pub(super) fn ask(
    command: &Command,
    files: &mut Files,
    canceller: Canceller,
    progress: Progress,
    start: Instant,
) -> Result<Outcome, BadInput> {
    let paths = command.paths();
    if command.all_paths().into_iter().filter(|path| is_standard_input(path)).count() > 1 {
        return Err(Diagnostic::error("standard input can be only one of the files").into());
    }
    let language = find_language(command, &paths, files)?;
    check_flags(command, language)?;
    let mut all_paths = command.all_paths().into_iter().cloned().collect_vec();
    let mut has_folder = false;
    if let Command::Rewrite { sql, .. } = command {
        has_folder = sql.iter().any(|path| path.is_dir());
        let queries = all_or_errors(sql.iter().map(|path| files.queries_at(path)))?.concat();
        all_paths.splice(1..=sql.len(), queries);
    }
    let mut names = all_or_errors(all_paths.iter().map(|path| files.load(path, language)))?;
    let flags = command.common();
    if let Some(path) = flags.proof.iter().chain(&flags.emit_tptp).find(|path| files.has_read(path)) {
        let message = format!("`{}` is an input, and will not be overwritten", path.display());
        return Err(Diagnostic::error(message).into());
    }
    let mut options = Options::default();
    options.timeout = flags.timeout.saturating_sub(start.elapsed());
    options.canceller = canceller;
    options.progress = progress;
    options.explain = flags.explain;
    options.draw_proof = flags.proof.is_some();
    options.export_problem = flags.emit_tptp.is_some();
    options.given = names.split_off(names.len() - command.given().len());
    options.constants =
        command.background().map(|background| background.constants.clone()).unwrap_or_default();
    if let (Command::Rewrite { flags: views, .. }, [schema, queries @ ..]) = (command, &names[..])
        && language == Language::Sql
        && (has_folder
            || queries.len() > 1
            || files.workspace.count_statements(&queries[0], views.dialect) > 1)
    {
        options.timeout = flags.timeout;
        options.alternatives = usize::from(views.alternatives) - 1;
        let sql = sql_options(views, files)?;
        return Ok(Outcome::Workload(Box::new(Workload::new(files, schema, queries, sql, options)?)));
    }
    let answer = dispatch(command, language, &names, files, options)
        .map_err(|error| wrong_language(&error, language, files).map_or(error, BadInput::from))?;
    let name = names.swap_remove(0);
    let input = Some(Input { text: files.text(&name).into(), charset: files.charset(&name), language, name });
    Ok(Reply { answer, input }.into())
}

/// Calls the workspace's method for the command. `names` are those of its files, in their order.
fn dispatch(
    command: &Command,
    language: Language,
    names: &[String],
    files: &mut Files,
    mut options: Options,
) -> Result<Answer, BadInput> {
    let first = &names[0];
    let last = &names[names.len() - 1];
    match command {
        Command::Equiv { queries, .. } if language == Language::Sql => {
            let mut sql = SqlComparison::default();
            sql.is_distinct = queries.distinct;
            sql.dialect = queries.dialect.unwrap_or_default();
            let schema = options.given.pop();
            files.workspace.equiv_sql(first, last, schema.as_deref(), sql, &options)
        }
        Command::Equiv { .. } if language == Language::Tptp => {
            files.workspace.equiv_theories(first, last, &options)
        }
        Command::Equiv { .. } if language == Language::Owl => {
            files.workspace.equiv_ontologies(first, last, &options)
        }
        Command::Equiv { rename, instances, .. } => {
            options.renamings = all_or_errors(rename.iter().map(|renaming| renaming.parse()))?;
            if *instances == InstanceFlags::default() {
                return files.workspace.equiv(first, last, &options);
            }
            let interface = interface(instances, &names[2..], files)?;
            files.workspace.equiv_on_inputs(first, &names[1], &interface, &options)
        }
        Command::Synth { vocabulary: flags, .. } => {
            let mut vocabulary = Vocabulary::default();
            vocabulary.using = files.list(&flags.using)?;
            vocabulary.without = files.list(&flags.without)?;
            vocabulary.not_in_head = files.list(&flags.not_in_head)?;
            vocabulary.not_in_positive_body = files.list(&flags.not_in_positive_body)?;
            files.workspace.synth(first, &vocabulary, &options)
        }
        Command::Simplify { .. } => files.workspace.simplify(first, &options),
        Command::Forget { predicates, keeping, .. } if language == Language::Asp => {
            let predicates = files.list(predicates)?.unwrap_or_default();
            files.workspace.forget_in_program(first, &predicates, (*keeping).try_into()?, &options)
        }
        Command::Forget { predicates, ontology, keeping, technique, .. } if language == Language::Owl => {
            let question = ontologies::question(first, predicates, ontology, *keeping, files)?;
            files.workspace.ask(&question, &technique.applied_to(options))
        }
        Command::Forget { predicates, technique, .. } => {
            let predicates = files.list(predicates)?.unwrap_or_default();
            files.workspace.forget_in_theory(first, &predicates, &technique.applied_to(options))
        }
        Command::Rewrite { flags, .. } => {
            options.alternatives = usize::from(flags.alternatives) - 1;
            if let Some(query) = &flags.query {
                let using = files.list(&flags.using)?.unwrap_or_default();
                return files.workspace.rewrite_datalog(first, query, &using, &options);
            }
            let sql = sql_options(flags, files)?;
            files.workspace.rewrite_sql(first, last, &sql, &options)
        }
        Command::Eliminate { technique, .. } => {
            files.workspace.eliminate(first, &technique.applied_to(options))
        }
        Command::Circumscribe { minimize, vary, technique, .. } => {
            let minimize = files.list(minimize)?.unwrap_or_default();
            let vary = files.list(vary)?.unwrap_or_default();
            files.workspace.circumscribe(first, &minimize, &vary, &technique.applied_to(options))
        }
        Command::Abduce { using, technique, .. } => {
            let using = files.list(using)?.unwrap_or_default();
            files.workspace.abduce(first, &using, &technique.applied_to(options))
        }
        Command::Interpolate { .. } if language == Language::Asp => {
            files.workspace.interpolate_programs(first, last, &options)
        }
        Command::Interpolate { methods, .. } => {
            methods.apply(&mut options);
            files.workspace.interpolate_theories(first, last, &options)
        }
        Command::Prove { search, .. } => {
            search.apply(&mut options.methods);
            files.workspace.prove(first, &options)
        }
    }
}

fn sql_options(flags: &RewriteFlags, files: &mut Files) -> Result<Sql, Diagnostic> {
    let mut sql = Sql::default();
    sql.using = files.list(&flags.using)?;
    sql.is_partial = flags.partial;
    sql.is_distinct = flags.distinct;
    sql.dialect = flags.dialect;
    Ok(sql)
}

/// Returns the interface that the flags describe. `names` are those of the assumptions, and then the
/// examples.
fn interface(flags: &InstanceFlags, names: &[String], files: &mut Files) -> Result<Interface, Diagnostic> {
    let mut interface = Interface::default();
    let (assumptions, examples) = names.split_at(flags.assume.len());
    interface.assumptions = assumptions.to_vec();
    interface.examples = examples.to_vec();
    if let Some(list) = files.list(&flags.input)? {
        interface = interface.with_inputs(&list)?;
    }
    match files.list(&flags.output)? {
        Some(list) => interface.with_outputs(&list),
        None => Ok(interface),
    }
}

/// If the first error is in a file whose extension is that of another language, returns one error that says
/// so. So it does for an ontology, which is known by its content.
fn wrong_language(error: &BadInput, expected: Language, files: &Files) -> Option<Diagnostic> {
    let first = error.diagnostics.first()?;
    let (name, _) = first.place()?;
    if expected != Language::Owl && Language::evident_in(files.text(name)) == Some(Language::Owl) {
        let message = format!("`{name}` is an ontology, and here {} is expected", describe(expected));
        let help = match language_by_extension(Path::new(name)) {
            None | Some(Language::Owl) => "`forget` reads an ontology, and `equiv` compares two",
            Some(_) => "`forget` and `equiv` read it if its name ends in `.owl`",
        };
        return Some(Diagnostic::error(message).help(help));
    }
    let actual = language_by_extension(Path::new(name)).filter(|language| *language != expected)?;
    let [actual, expected] = [actual, expected].map(describe);
    Some(
        first
            .clone()
            .help(format!("its name says that `{name}` is {actual}, and this command reads {expected}")),
    )
}

/// Returns the language of the files, which `equiv`, `forget` and `interpolate` tell from the files
/// themselves.
fn find_language(command: &Command, paths: &[&PathBuf], files: &mut Files) -> Result<Language, BadInput> {
    let is_named_program = |path: &&PathBuf| language_by_extension(path) == Some(Language::Asp);
    Ok(match command {
        _ if command.is_on_sql() => Language::Sql,
        Command::Equiv { .. } if paths.iter().any(is_named_program) => Language::Asp,
        Command::Equiv { .. } => {
            let languages = all_or_errors(paths.iter().map(|path| files.evident_language_of(path)))?;
            let evident = languages.into_iter().flatten().min_by_key(|language| *language != Language::Owl);
            evident.unwrap_or(Language::Asp)
        }
        Command::Synth { .. } | Command::Simplify { .. } | Command::Rewrite { .. } => Language::Asp,
        Command::Forget { .. } | Command::Interpolate { .. } => {
            let languages = all_or_errors(paths.iter().map(|path| files.language_of(path)))?;
            if matches!(command, Command::Interpolate { .. }) && languages.contains(&Language::Owl) {
                let error = Diagnostic::error("`interpolate` reads programs and TPTP, and not an ontology");
                return Err(error
                    .help("`forget --except` keeps what an ontology says about some names")
                    .into());
            }
            languages
                .into_iter()
                .all_equal_value()
                .map_err(|_| Diagnostic::error("one of the files is TPTP and the other is a program"))?
        }
        Command::Eliminate { .. }
        | Command::Circumscribe { .. }
        | Command::Abduce { .. }
        | Command::Prove { .. } => Language::Tptp,
    })
}

/// Fails if a flag is for another language, or does not fit the use of standard input.
fn check_flags(command: &Command, language: Language) -> Result<(), BadInput> {
    // The background is `--given` and `-c`.
    let has_background = command.background().is_some_and(|flags| *flags != BackgroundFlags::default());
    let misuse = match (command, language) {
        (Command::Simplify { program, output, .. }, _) if output.in_place && is_standard_input(program) => {
            "`--in-place` needs a file, not standard input"
        }
        _ if command.common().emit_tptp.as_deref().is_some_and(is_standard_input) => {
            "`--emit-tptp` needs a file, since standard output has the answer"
        }
        (Command::Rewrite { sql, flags, .. }, _) if sql.is_empty() && flags.query.is_none() => {
            "`rewrite` needs a query: `QUERY.sql` after a schema in SQL, or `--query` for one in Datalog"
        }
        (Command::Forget { ontology, .. }, Language::Asp | Language::Tptp)
            if *ontology != OntologyFlags::default() =>
        {
            "`--except` and `--to` are for ontologies, and this file is none"
        }
        (Command::Forget { technique, .. }, Language::Owl) if technique.has_method() => {
            "`--method` is for TPTP, and this file is an ontology"
        }
        (_, Language::Owl) if command.background().is_some_and(|flags| !flags.constants.is_empty()) => {
            "`-c` is for programs, and not for ontologies"
        }
        (Command::Equiv { rename, instances, .. }, Language::Owl)
            if !rename.is_empty() || *instances != InstanceFlags::default() =>
        {
            "`--rename` and the flags on instances are for programs, and these files are ontologies"
        }
        (Command::Forget { keeping, .. }, Language::Tptp) if !keeping.are_default() || has_background => {
            "`--keep`, `--closest`, `--given` and `-c` are for programs, and this file is TPTP"
        }
        (Command::Forget { technique, .. }, Language::Asp) if *technique != EliminationFlags::default() => {
            "`--method` and `--fixpoint` are for TPTP, and this file is a program"
        }
        (Command::Interpolate { methods, .. }, Language::Asp)
            if *methods != InterpolationFlags::default() =>
        {
            "the flags that choose a method are for TPTP, and these files are programs"
        }
        (Command::Equiv { rename, instances, .. }, Language::Tptp)
            if !rename.is_empty() || *instances != InstanceFlags::default() =>
        {
            "`--rename` and the flags on instances are for programs, and these files are TPTP"
        }
        (_, Language::Tptp) if has_background => {
            "`--given` and `-c` are for programs, and these files are TPTP"
        }
        (Command::Equiv { rename, instances, background, .. }, Language::Sql) => {
            if !rename.is_empty()
                || *instances != InstanceFlags::default()
                || !background.constants.is_empty()
            {
                "`--rename`, `-c` and the flags on instances are for programs, and these files are SQL"
            } else if background.given.len() > 1 {
                "queries in SQL have one schema, and `--given` names several files"
            } else {
                return Ok(());
            }
        }
        (_, Language::Sql) if has_background => {
            "`--given` and `-c` are for programs, and these files are SQL"
        }
        _ => return Ok(()),
    };
    Err(Diagnostic::error(misuse).into())
}

fn describe(language: Language) -> &'static str {
    match language {
        Language::Asp => "a program",
        Language::Tptp => "TPTP",
        Language::Owl => "an ontology",
        _ => "SQL",
    }
}

fn all_or_errors<T>(results: impl Iterator<Item = Result<T, Diagnostic>>) -> Result<Vec<T>, Vec<Diagnostic>> {
    let (values, errors): (Vec<_>, Vec<_>) = results.partition_result();
    if errors.is_empty() { Ok(values) } else { Err(errors) }
}
