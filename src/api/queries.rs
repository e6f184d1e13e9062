//! The memoised steps.

use std::sync::{Arc, Mutex};

use super::FileId;
use super::theories::{first_order, theories};
use crate::answer::{Answer, Exhibits, Wishes};
use crate::asp::datalog::DatalogQuestion;
use crate::asp::encode::{Constants, Encoding, encode};
use crate::asp::equiv::Ledger;
use crate::asp::forget::Keep;
use crate::asp::program::{File, Part, Program, Section, Setting};
use crate::asp::syntax::{Rule, StatementKind, Term};
use crate::asp::synth::Vocabulary;
use crate::asp::{
    datalog, equiv, forget as asp_forget, interpolate as asp_interpolate, program, simplify, synth,
};
use crate::base::{Budget, Diagnostic, Limits, Name, Set, Source, in_parallel};
use crate::fol::forget::{SecondOrder, Technique};
use crate::fol::interpolate::Options;
use crate::fol::prove::Search;
use crate::fol::{forget as fol_forget, interpolate as fol_interpolate, prove};
use crate::sql::rewrite;
use crate::sql::rewrite::Sql;

#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) enum ProgramTask {
    Equiv { left: FileId, right: FileId },
    Synth { program: FileId, lists: Vocabulary },
    Simplify { program: FileId },
    Forget { program: FileId, predicates: String, keep: Keep },
    Rewrite { program: FileId, question: DatalogQuestion },
    InterpolatePrograms { left: FileId, right: FileId },
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) enum Task {
    OnPrograms { task: ProgramTask, given: Vec<FileId>, overrides: Vec<(Name, Term)> },
    RewriteSql { schema: FileId, query: FileId, question: Sql },
    Prove { problem: FileId, search: Search },
    Interpolate { left: FileId, right: FileId, options: Options },
    SecondOrder { theory: FileId, question: SecondOrder, technique: Technique },
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Question {
    pub(super) task: Task,
    pub(super) wishes: Wishes,
    pub(super) is_explained: bool,
}

#[salsa::db]
pub(super) trait Db: salsa::Database {
    /// No query may depend on it, unless it runs out.
    fn budget(&self) -> Budget;

    /// It spares a query work, and changes no verdict.
    fn ledger(&self) -> Option<&Mutex<Ledger>>;
}

#[salsa::db]
#[derive(Clone, Default)]
pub(super) struct Database {
    storage: salsa::Storage<Self>,
    pub(super) limits: Limits,
    pub(super) ledger: Option<Arc<Mutex<Ledger>>>,
}

#[salsa::db]
impl salsa::Database for Database {}

#[salsa::db]
impl Db for Database {
    fn budget(&self) -> Budget {
        Budget::within(self.limits.clone())
    }

    fn ledger(&self) -> Option<&Mutex<Ledger>> {
        self.ledger.as_deref()
    }
}

#[salsa::input]
pub(super) struct Document {
    pub(super) source: Arc<Source>,
    /// The source as a program, if it has been read as one.
    pub(super) program: Option<Arc<File>>,
    pub(super) links: Vec<(String, FileId)>,
}

#[salsa::interned]
pub(super) struct Asked<'db> {
    question: Question,
}

/// Rules that read the same are one, so an edit elsewhere in the file encodes nothing again.
#[salsa::interned]
struct RuleInContext<'db> {
    rule: Rule,
    constants: Arc<Constants>,
}

#[salsa::tracked]
fn encoding<'db>(db: &'db dyn Db, rule: RuleInContext<'db>) -> Arc<Encoding> {
    Arc::new(encode(rule.rule(db), rule.constants(db)))
}

#[salsa::tracked]
pub(super) fn answer<'db>(db: &'db dyn Db, asked: Asked<'db>) -> Result<Answer, Vec<Diagnostic>> {
    let Question { task, wishes, is_explained } = asked.question(db);
    let (exhibits, budget) = (Exhibits::new(*wishes), &db.budget());
    let mut answer = match task {
        Task::OnPrograms { task, given, overrides } => {
            on_programs(db, task, given, overrides, (&exhibits, *is_explained), budget)?
        }
        Task::RewriteSql { schema, query, question } => {
            rewrite::rewrite_sql([schema, query].map(|own| own.0.source(db)), question, &exhibits, budget)?
        }
        Task::Prove { problem, search } => {
            prove::prove(&first_order(db, [*problem])?[0], *search, &exhibits, budget)?
        }
        Task::Interpolate { left, right, options } => fol_interpolate::interpolate(
            first_order(db, [*left, *right])?.each_ref(),
            *options,
            &exhibits,
            budget,
        )?,
        Task::SecondOrder { theory, question, technique } => {
            let read = if *question == SecondOrder::Eliminate { theories } else { first_order };
            fol_forget::second_order(&read(db, [*theory])?[0], question, *technique, &exhibits, budget)?
        }
    };
    if budget.check_time().is_err() {
        db.report_untracked_read();
    }
    exhibits.attach_to(&mut answer);
    Ok(answer)
}

fn on_programs(
    db: &dyn Db,
    task: &ProgramTask,
    given: &[FileId],
    overrides: &[(Name, Term)],
    (exhibits, is_explained): (&Exhibits, bool),
    budget: &Budget,
) -> Result<Answer, Vec<Diagnostic>> {
    let (programs, given) = match task {
        ProgramTask::Equiv { left, right } | ProgramTask::InterpolatePrograms { left, right } => {
            let read = |files: &[FileId]| program(db, files, &mut Set::default());
            (vec![read(&[*left]), read(&[*right])], read(given))
        }
        // The file that is to change is no background for itself. What both include is background.
        ProgramTask::Synth { program: main, .. }
        | ProgramTask::Simplify { program: main }
        | ProgramTask::Rewrite { program: main, .. }
        | ProgramTask::Forget { program: main, .. } => {
            let mut seen = Set::from_iter([*main]);
            let given = program(db, given, &mut seen);
            seen.swap_remove(main);
            (vec![program(db, &[*main], &mut seen)], given)
        }
    };
    // A fact is encoded faster than it is looked up, and without a ledger nobody will ask again.
    let encodings = |rules: &[&Rule], constants: &Arc<Constants>| {
        let fresh = |rule: &&Rule| Arc::new(encode(rule, constants));
        let known =
            |rule: &Rule| encoding(db, RuleInContext::new(db, rule.clone(), constants.clone())).clone();
        match db.ledger() {
            None => in_parallel(rules, fresh),
            Some(_) => {
                rules.iter().map(|own| if own.body.is_empty() { fresh(own) } else { known(own) }).collect()
            }
        }
    };
    // A picture needs its proofs.
    let ledger = db.ledger().filter(|_| exhibits.wishes() == Wishes::default());
    let setting =
        Setting { given: &given, overrides, encodings: &encodings, exhibits, is_explained, ledger, budget };
    if let Some(answer) = program::screen(&programs, &setting)? {
        return Ok(answer);
    }
    let answer = match task {
        ProgramTask::Simplify { .. } => simplify::simplify(&programs[0], &setting),
        _ if let Some(verdict) = programs.iter().find_map(|own| program::misread_pool(own, &given)) => {
            Ok(verdict.into())
        }
        ProgramTask::Equiv { .. } => equiv::equiv_again([&programs[0], &programs[1]], &setting),
        ProgramTask::InterpolatePrograms { .. } => {
            asp_interpolate::interpolate_programs([&programs[0], &programs[1]], &setting)
        }
        ProgramTask::Synth { lists, .. } => synth::synth(&programs[0], lists, &setting),
        ProgramTask::Forget { predicates, keep, .. } => {
            asp_forget::forget_in_program(&programs[0], predicates, *keep, &setting)
        }
        ProgramTask::Rewrite { question, .. } => datalog::rewrite_datalog(&programs[0], question, &setting),
    };
    let mut answer = answer?;
    answer.warnings.extend(program::surprises(programs.iter().chain([&given])));
    Ok(answer)
}

/// The files and all that they include. As in clingo, a file is read once, however often it is named.
pub(super) fn program(db: &dyn Db, files: &[FileId], seen: &mut Set<FileId>) -> Program {
    let mut program = Program::default();
    files.iter().for_each(|file| append(db, *file, Part::BASE, seen, &mut program));
    program
}

/// An included file starts in the part that includes it, and the base part resumes after it.
fn append(db: &dyn Db, id: FileId, mut part: Part, seen: &mut Set<FileId>, program: &mut Program) {
    let (Some(file), true, mut start) = (id.0.program(db), seen.insert(id), 0) else { return };
    for (place, statement) in file.parsed.statements.iter().enumerate() {
        let (next, included) = match &statement.kind {
            StatementKind::Part(name, parameters) => {
                (Part { name: name.clone(), parameters: parameters.clone() }, None)
            }
            StatementKind::IncludeFile(path) => {
                let linked = id.0.links(db).iter().find(|(written, _)| written == path);
                match linked.filter(|(_, target)| !seen.contains(target)) {
                    Some((_, target)) => (Part::BASE, Some(*target)),
                    None => continue,
                }
            }
            _ => continue,
        };
        program.sections.push(Section {
            file: file.clone(),
            statements: start..place + 1,
            part: part.clone(),
            ends_file: false,
        });
        included.into_iter().for_each(|target| append(db, target, part.clone(), seen, program));
        (start, part) = (place + 1, next);
    }
    program.sections.push(Section {
        file: file.clone(),
        statements: start..file.parsed.statements.len(),
        part,
        ends_file: true,
    });
}
