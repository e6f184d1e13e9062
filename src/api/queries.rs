//! The memoised steps.

use std::sync::{Arc, Mutex};

use super::theories::{first_order, theories};
use super::workspace::FileId;
use super::{Language, Methods, Question};
use crate::answer::{Answer, Exhibits, Stop, Wishes};
use crate::asp::encode::{Constants, Encoding, encode};
use crate::asp::equiv::Ledger;
use crate::asp::program::{File, Part, Program, Section, Setting};
use crate::asp::syntax::{Rule, StatementKind, Term};
use crate::base::{Budget, Diagnostic, Limits, Name, Set, Source, in_parallel};
use crate::fol::export::{Posed, in_tptp};
use crate::fol::forget::{Job, Technique};
use crate::{asp, fol, sql};

/// A question with its texts found, and with those of its options that an answer depends on.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Request {
    pub(super) question: Question,
    /// The texts that the question names, in their order there.
    pub(super) files: Vec<FileId>,
    pub(super) given: Vec<FileId>,
    pub(super) overrides: Vec<(Name, Term)>,
    pub(super) alternatives: usize,
    pub(super) fixpoints: bool,
    pub(super) methods: Methods,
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
    pub(super) limits: Option<Arc<Limits>>,
    pub(super) ledger: Option<Arc<Mutex<Ledger>>>,
}

#[salsa::db]
impl salsa::Database for Database {}

#[salsa::db]
impl Db for Database {
    fn budget(&self) -> Budget {
        Budget::within(self.limits.clone().expect("only a question searches"))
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
    request: Request,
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
    let request = asked.request(db);
    let budget = &db.budget();
    let answer = match &request.question {
        Question::RewriteSql { sql, .. } => with_exhibits(request, |exhibits| {
            let sources = [0, 1].map(|index| request.files[index].0.source(db));
            sql::rewrite::rewrite_sql(sources, sql, request.alternatives, exhibits, budget)
        }),
        question if question.texts().0 == Language::Asp => {
            with_exhibits(request, |exhibits| on_programs(db, request, exhibits, budget))
        }
        _ => with_exhibits(request, |exhibits| on_theories(db, request, exhibits, budget)),
    };
    if budget.check_time().is_err() {
        db.report_untracked_read();
    }
    answer
}

/// Runs `work`, and adds to its answer the pictures and the exported problem that the request asks for.
fn with_exhibits<P: Into<Posed>>(
    request: &Request,
    work: impl FnOnce(&Exhibits<P>) -> Result<Answer, Vec<Diagnostic>>,
) -> Result<Answer, Vec<Diagnostic>> {
    let exhibits = Exhibits::new(request.wishes);
    let answer = work(&exhibits)?;
    let (proof, problems) = exhibits.into_parts();
    Ok(Answer { proof, problem: in_tptp(problems), ..answer })
}

fn on_theories(
    db: &dyn Db,
    request: &Request,
    exhibits: &Exhibits<Posed>,
    budget: &Budget,
) -> Result<Answer, Vec<Diagnostic>> {
    let Request { question, files, methods, .. } = request;
    if let [left, right] = files[..] {
        let options = methods.interpolation(request.alternatives);
        return Ok(fol::interpolate::interpolate(
            first_order(db, [left, right])?.each_ref(),
            options,
            exhibits,
            budget,
        )?);
    }
    let read = if matches!(question, Question::Eliminate { .. }) { theories } else { first_order };
    let [theory] = &read(db, [files[0]])?;
    let technique = Technique { method: methods.elimination, has_fixpoints: request.fixpoints };
    let job = || Job::new(theory, technique, exhibits, budget);
    let answer = match question {
        Question::ForgetInTheory { predicates, .. } => fol::forget::forget(&job(), predicates),
        Question::Eliminate { .. } => fol::forget::eliminate(&job()),
        Question::Circumscribe { minimize, vary, .. } => fol::forget::circumscribe(&job(), minimize, vary),
        Question::Abduce { using, .. } => fol::forget::abduce(&job(), using),
        _ => return Ok(fol::prove::prove(theory, methods.search(), exhibits, budget)?),
    };
    Ok(answer.or_else(Stop::into_answer)?)
}

fn on_programs(
    db: &dyn Db,
    request: &Request,
    exhibits: &Exhibits,
    budget: &Budget,
) -> Result<Answer, Vec<Diagnostic>> {
    let Request { question, files, given, overrides, is_explained, .. } = request;
    let is_explained = *is_explained;
    let (programs, given) = if let [main] = &files[..] {
        // The file that is to change is no background for itself. What both include is background.
        let mut seen = Set::from_iter([*main]);
        let given = program(db, given, &mut seen);
        seen.swap_remove(main);
        (vec![program(db, files, &mut seen)], given)
    } else {
        let read = |files: &[FileId]| program(db, files, &mut Set::default());
        (files.chunks(1).map(read).collect(), read(given))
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
    if let Some(answer) = asp::program::screen(&programs, &setting)? {
        return Ok(answer);
    }
    let first = &programs[0];
    let answer = match question {
        Question::Simplify { .. } => asp::simplify::simplify(first, &setting),
        _ if let Some(verdict) =
            programs.iter().find_map(|program| asp::program::misread_pool(program, &given)) =>
        {
            Ok(verdict.into())
        }
        Question::InterpolatePrograms { .. } => {
            asp::interpolate::interpolate_programs([first, &programs[1]], &setting)
        }
        Question::Synth { restrictions, .. } => asp::synth::synth(first, restrictions, &setting),
        Question::ForgetInProgram { predicates, keep, .. } => {
            asp::forget::forget_in_program(first, predicates, *keep, &setting)
        }
        Question::RewriteDatalog { query, views, .. } => {
            asp::datalog::rewrite_datalog(first, query, views, request.alternatives, &setting)
        }
        _ => asp::equiv::equiv_again([first, &programs[1]], &setting),
    };
    let mut answer = answer?;
    answer.warnings.extend(asp::program::surprises(programs.iter().chain([&given])));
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
