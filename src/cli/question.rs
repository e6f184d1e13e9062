//! From the command line to a question on files that have been read.

use std::path::{Path, PathBuf};

use itertools::Itertools;

use super::arguments::{Background, Command, RewriteFlags, VocabularyFlags};
use super::methods::{EliminationFlags, InterpolationFlags, KeepFlags};
use crate::answer::Answer;
use crate::api::Sql;
use crate::api::Vocabulary;
use crate::api::{BadInput, Language, Options, Workspace};
use crate::base::Diagnostic;
use crate::files::{Files, is_standard_input, language_by_extension};

/// A command whose files have been read.
pub(super) struct Question<'q> {
    command: &'q Command,
    language: Language,
    /// The names of the files that it is about, in their order on the command line.
    pub(super) names: Vec<String>,
    given: Vec<String>,
}

impl<'q> Question<'q> {
    pub(super) fn read(command: &'q Command, files: &mut Files) -> Result<Self, BadInput> {
        let paths = command.paths();
        let language = language(command, &paths, files)?;
        let given = command.background().into_iter().flat_map(|own| &own.given);
        let mut names = all(paths.iter().copied().chain(given).map(|path| files.load(path, language)))?;
        Ok(Question { command, language, given: names.split_off(paths.len()), names })
    }

    pub(super) fn ask(&self, workspace: &mut Workspace, options: Options) -> Result<Answer, BadInput> {
        self.answer(workspace, options)
            .map_err(|error| self.in_another_language(&error).map_or(error, BadInput::from))
    }

    /// One error for all those of a file whose name says that it is not for this command.
    fn in_another_language(&self, error: &BadInput) -> Option<Diagnostic> {
        let first = error.diagnostics.first()?;
        let (name, _) = first.place()?;
        let named = language_by_extension(Path::new(name)).filter(|own| *own != self.language)?;
        Some(first.clone().help(format!(
            "its name says that `{name}` is {}, and this command reads {}",
            called(named),
            called(self.language)
        )))
    }

    fn answer(&self, workspace: &mut Workspace, mut options: Options) -> Result<Answer, BadInput> {
        let (first, last, is_program) =
            (&self.names[0], &self.names[self.names.len() - 1], self.language == Language::Asp);
        options.given = self.given.clone();
        options.constants = self.command.background().map(|own| own.constants.clone()).unwrap_or_default();
        match self.command {
            Command::Equiv { .. } => workspace.equiv(first, last, &options),
            Command::Synth { vocabulary, .. } => workspace.synth(first, &vocabulary.into(), &options),
            Command::Simplify { .. } => workspace.simplify(first, &options),
            Command::Forget { predicates, keeping, .. } if is_program => {
                workspace.forget_in_program(first, &predicates.join(","), (*keeping).try_into()?, &options)
            }
            Command::Forget { predicates, technique, .. } => {
                workspace.forget_in_theory(first, &predicates.join(","), &technique.over(options))
            }
            Command::Rewrite { flags, .. } => {
                options.alternatives = usize::from(flags.alternatives) - 1;
                match &flags.query {
                    Some(query) => workspace.rewrite_datalog(first, query, &flags.using.join(","), &options),
                    None => workspace.rewrite_sql(first, last, &flags.into(), &options),
                }
            }
            Command::Eliminate { technique, .. } => workspace.eliminate(first, &technique.over(options)),
            Command::Circumscribe { minimize, vary, technique, .. } => {
                workspace.circumscribe(first, &minimize.join(","), &vary.join(","), &technique.over(options))
            }
            Command::Abduce { using, technique, .. } => {
                workspace.abduce(first, &using.join(","), &technique.over(options))
            }
            Command::Interpolate { .. } if is_program => {
                workspace.interpolate_programs(first, last, &options)
            }
            Command::Interpolate { methods, .. } => {
                methods.apply(&mut options);
                workspace.interpolate_theories(first, last, &options)
            }
            Command::Prove { search, .. } => {
                search.apply(&mut options.methods);
                workspace.prove(first, &options)
            }
        }
    }
}

/// The language of the files, unless a flag is for another.
fn language(command: &Command, paths: &[&PathBuf], files: &mut Files) -> Result<Language, BadInput> {
    let language = match command {
        Command::Equiv { .. }
        | Command::Synth { .. }
        | Command::Simplify { .. }
        | Command::Rewrite { sql: None, .. } => Language::Asp,
        Command::Rewrite { .. } => Language::Sql,
        Command::Forget { .. } | Command::Interpolate { .. } => {
            let each = all(paths.iter().map(|path| files.language_of(path)))?;
            each.into_iter()
                .all_equal_value()
                .map_err(|_| Diagnostic::error("one of the files is TPTP and the other is a program"))?
        }
        _ => Language::Tptp,
    };
    let has_background = command.background().is_some_and(|own| *own != Background::default());
    let given = command.background().into_iter().flat_map(|own| &own.given);
    let misuse = match (command, language) {
        (Command::Simplify { program, delivery, .. }, _)
            if delivery.in_place && is_standard_input(program) =>
        {
            "`--in-place` needs a file, not standard input"
        }
        _ if paths.iter().copied().chain(given).filter(|own| is_standard_input(own)).count() > 1 => {
            "standard input can be only one of the files"
        }
        _ if command.common().emit_tptp.as_deref().is_some_and(is_standard_input) => {
            "`--emit-tptp` needs a file, since standard output has the answer"
        }
        (Command::Rewrite { sql: None, flags, .. }, _) if flags.query.is_none() => {
            "`rewrite` needs a query: `QUERY.sql` after a schema in SQL, or `--query` for one in Datalog"
        }
        (Command::Forget { keeping, .. }, Language::Tptp)
            if *keeping != KeepFlags::default() || has_background =>
        {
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
        (_, Language::Tptp) if has_background => {
            "`--given` and `-c` are for programs, and these files are TPTP"
        }
        (_, Language::Sql) if has_background => {
            "`--given` and `-c` are for programs, and these files are SQL"
        }
        _ => return Ok(language),
    };
    Err(Diagnostic::error(misuse).into())
}

fn called(language: Language) -> &'static str {
    match language {
        Language::Asp => "a program",
        Language::Tptp => "TPTP",
        Language::Sql => "SQL",
    }
}

fn joined(lists: &[String]) -> Option<String> {
    (!lists.is_empty()).then(|| lists.join(","))
}

impl From<&VocabularyFlags> for Vocabulary {
    fn from(flags: &VocabularyFlags) -> Vocabulary {
        Vocabulary {
            using: joined(&flags.using),
            without: joined(&flags.without),
            not_in_head: joined(&flags.not_in_head),
            not_in_positive_body: joined(&flags.not_in_positive_body),
        }
    }
}

impl From<&RewriteFlags> for Sql {
    fn from(flags: &RewriteFlags) -> Sql {
        Sql {
            using: joined(&flags.using),
            is_partial: flags.partial,
            is_distinct: flags.distinct,
            dialect: flags.dialect,
        }
    }
}

fn all<T>(results: impl Iterator<Item = Result<T, Diagnostic>>) -> Result<Vec<T>, Vec<Diagnostic>> {
    let (values, errors): (Vec<_>, Vec<_>) = results.partition_result();
    if errors.is_empty() { Ok(values) } else { Err(errors) }
}
