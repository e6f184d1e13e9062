//! The query that answers a question: it reads the question's texts, and hands them to their language.
//!
//! Trusted: a verdict on programs rests on each `#include` and `#program` being followed as clingo does.

use super::database::{Db, Document, search};
use super::theories::{first_order_theories, theories};
use super::{Language, Methods, Question, Renaming};
use crate::answer::{Answer, ArtifactOptions, Artifacts, Stop};
use crate::asp::inputs::Instances;
use crate::asp::program::{
    Part, Program, Section, Setting, ensure_no_pooled_disjunction_bug, renamed, validate, warnings,
};
use crate::asp::syntax::{StatementKind, Term};
use crate::base::{Budget, Diagnostic, Name, Set};
use crate::fol::export::{TptpProblem, problem_text};
use crate::fol::forget::{EliminationOptions, TheoryEliminator};
use crate::sql::rewrite::Extras;
use crate::sql::syntax::{QueryText, SchemaText};
use crate::{asp, fol, sql};

/// A question with its texts found, and with those of its options that an answer depends on.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Request {
    pub(super) question: Question,
    /// The texts that the question names, in their order there.
    pub(super) documents: Vec<Document>,
    /// The texts of the background.
    pub(super) given: Vec<Document>,
    /// The constants fixed by `-c`.
    pub(super) overrides: Vec<(Name, Term)>,
    pub(super) renamings: Vec<Renaming>,
    pub(super) alternatives: usize,
    pub(super) fixpoints: bool,
    pub(super) methods: Methods,
    pub(super) artifacts: ArtifactOptions,
    pub(super) is_explained: bool,
}

/// A request as the key of a query.
#[salsa::interned]
pub(super) struct InternedRequest<'db> {
    request: Request,
}

/// An answer, or everything that is wrong with the input.
pub(super) type Outcome = Result<Answer, Vec<Diagnostic>>;

/// Answers a request. The same request on the same texts gets the same answer at once.
#[salsa::tracked(no_eq)]
pub(super) fn answer<'db>(db: &'db dyn Db, request: InternedRequest<'db>) -> Outcome {
    let request = request.request(db);
    search(db, |budget| match &request.question {
        Question::RewriteSql { sql, .. } => with_artifacts(request, |artifacts| {
            let query = &QueryText::whole(request.documents[1].source(db));
            let extras =
                Extras { alternatives: request.alternatives, is_explained: request.is_explained, artifacts };
            sql::rewrite::rewrite_sql(schema_text(db, request.documents[0]), query, sql, extras, budget)
        }),
        Question::EquivSql { sql, .. } => with_artifacts(request, |artifacts| {
            let queries = [0, 1].map(|index| request.documents[index].source(db));
            let schema = request.documents.get(2).map(|&schema| schema_text(db, schema));
            sql::equiv::equiv_sql(queries, schema, *sql, request.is_explained, artifacts, budget)
        }),
        #[cfg(feature = "owl")]
        question if question.texts().0 == Language::Owl => {
            with_artifacts(request, |artifacts| super::ontologies::answer(db, request, artifacts, budget))
        }
        question if question.texts().0 == Language::Asp => {
            with_artifacts(request, |artifacts| answer_on_programs(db, request, artifacts, budget))
        }
        _ => with_artifacts(request, |artifacts| answer_on_theories(db, request, artifacts, budget)),
    })
}

/// The text beside a dbt manifest that has the columns of its tables.
pub(super) const DBT_CATALOG: &str = "catalog.json";

pub(super) fn schema_text(db: &dyn Db, schema: Document) -> SchemaText<'_> {
    let dbt_catalog = schema.target_of(db, DBT_CATALOG).map(|catalog| catalog.source(db));
    SchemaText { source: schema.source(db), dbt_catalog }
}

/// Runs `work`, and adds to its answer the pictures and the exported problem that the request asks for.
fn with_artifacts<P: Into<TptpProblem>>(
    request: &Request,
    work: impl FnOnce(&Artifacts<P>) -> Outcome,
) -> Outcome {
    let artifacts = Artifacts::new(request.artifacts);
    let answer = work(&artifacts)?;
    let (proof, problems) = artifacts.into_parts();
    Ok(Answer { proof, problem: problem_text(problems), ..answer })
}

/// Answers a question whose texts are in TPTP.
fn answer_on_theories(
    db: &dyn Db,
    request: &Request,
    artifacts: &Artifacts<TptpProblem>,
    budget: &Budget,
) -> Outcome {
    let Request { question, documents, methods, .. } = request;
    // Only comparison and interpolation have two texts.
    if let [left, right] = documents[..] {
        let sides = first_order_theories(db, [left, right])?;
        if let Question::EquivTheories { .. } = question {
            return Ok(fol::equiv::equiv(&sides, request.is_explained, artifacts, budget)?);
        }
        let options = methods.interpolation(request.alternatives);
        return Ok(fol::interpolate::interpolate(sides.each_ref(), options, artifacts, budget)?);
    }
    // Only `eliminate` accepts quantifiers on predicates.
    let read = if let Question::Eliminate { .. } = question { theories } else { first_order_theories };
    let [theory] = &read(db, [documents[0]])?;
    let technique = EliminationOptions { method: methods.elimination, allows_fixpoints: request.fixpoints };
    let eliminator = || TheoryEliminator::new(theory, technique, artifacts, budget);
    let answer = match question {
        Question::ForgetInTheory { predicates, .. } => fol::forget::forget(&eliminator(), predicates),
        Question::Eliminate { .. } => fol::forget::eliminate(&eliminator()),
        Question::Circumscribe { minimize, vary, .. } => {
            fol::forget::circumscribe(&eliminator(), minimize, vary)
        }
        Question::Abduce { using, .. } => fol::forget::abduce(&eliminator(), using),
        _ => return Ok(fol::prove::prove(theory, methods.search(), artifacts, budget)?),
    };
    Ok(answer.or_else(Stop::into_answer)?)
}

/// Answers a question whose texts are logic programs.
fn answer_on_programs(db: &dyn Db, request: &Request, artifacts: &Artifacts, budget: &Budget) -> Outcome {
    let Request { question, documents, .. } = request;
    // Read the programs, and the background rules that are `given` beside them.
    let mut seen = Set::default();
    let given;
    let mut programs = if let [main] = documents[..] {
        // The file that is to change is no background for itself. What both include is background.
        seen.insert(main);
        given = read_program(db, &request.given, &mut seen);
        seen.swap_remove(&main);
        vec![read_program(db, documents, &mut seen)]
    } else {
        given = read_program(db, &request.given, &mut seen);
        documents.chunks(1).map(|side| read_program(db, side, &mut Set::default())).collect()
    };
    // A picture or an exported problem needs all its proofs and rules.
    let is_caching = db.state().is_caching && request.artifacts == ArtifactOptions::default();
    // The setting is what every question on programs gets beside the programs themselves.
    let setting = &Setting {
        given: &given,
        overrides: &request.overrides,
        artifacts,
        is_explained: request.is_explained,
        cache: is_caching.then_some(db.state()),
        budget,
    };
    // Bad input is an error here, and `Some` is an answer that ends the question before any search.
    if let Some(answer) = validate(&programs, setting)? {
        return Ok(answer);
    }
    let mut renaming_warnings = Vec::new();
    if matches!(question, Question::Equiv { .. } | Question::EquivOnInputs { .. })
        && !request.renamings.is_empty()
    {
        (programs[0], renaming_warnings) = renamed(&programs[0], &request.renamings)?;
    }
    let first = &programs[0];
    let mut answer = match question {
        Question::Simplify { .. } => asp::simplify::simplify(first, setting).or_else(Stop::into_answer),
        // All questions but `simplify` stop where clingo's bug with pools in disjunctions may strike.
        _ if let Err(stop) =
            programs.iter().try_for_each(|program| ensure_no_pooled_disjunction_bug(program, &given)) =>
        {
            stop.into_answer()
        }
        Question::EquivOnInputs { interface, .. } => {
            // The two sides come first among the documents, then the assumptions, and then the examples.
            let examples = &programs[2 + interface.assumptions.len()..];
            let assumed =
                &read_program(db, &documents[2..documents.len() - examples.len()], &mut Set::default());
            asp::inputs::equiv_on_inputs(
                [first, &programs[1]],
                &Instances { interface, assumed, examples },
                setting,
            )
        }
        Question::InterpolatePrograms { .. } => {
            asp::interpolate::interpolate_programs([first, &programs[1]], setting)
        }
        Question::Synth { restrictions, .. } => asp::synth::synth(first, restrictions, setting),
        Question::ForgetInProgram { predicates, keep, .. } => {
            asp::forget::forget_in_program(first, predicates, *keep, setting)
        }
        Question::RewriteDatalog { query, views, .. } => {
            asp::datalog::rewrite_datalog(first, query, views, request.alternatives, setting)
        }
        _ => asp::equiv::equiv_incrementally([first, &programs[1]], setting),
    }?;
    answer.warnings.extend(renaming_warnings);
    answer.warnings.extend(warnings(programs.iter().chain([&given])));
    Ok(answer)
}

/// Returns the program of the `documents` and of all that they include, except those that are already `seen`.
/// As in clingo, a file is read once, however often it is named.
pub(super) fn read_program(db: &dyn Db, documents: &[Document], seen: &mut Set<Document>) -> Program {
    Program {
        sections: documents.iter().flat_map(|&document| sections(db, document, Part::BASE, seen)).collect(),
    }
}

/// Returns the sections of a document that starts in `part`, with those of the files that it includes.
/// An included file starts in the part that includes it, and the base part resumes after it.
fn sections(db: &dyn Db, document: Document, part: Part, seen: &mut Set<Document>) -> Vec<Section> {
    let mut result = Vec::new();
    if !seen.insert(document) {
        return result;
    }
    let file = document.file(db);
    let statements = &file.parsed.statements;
    // A section is a run of one file's statements within one `#program` part. `rest` is the one not yet
    // ended.
    let mut rest = Section { file: file.clone(), statements: 0..statements.len(), part, ends_file: true };
    for (index, statement) in statements.iter().enumerate() {
        // A `#program` ends the section, and so does the `#include` of a file that has not been read.
        let (next_part, included) = match &statement.kind {
            StatementKind::Part(name, parameters) => {
                (Part { name: name.clone(), parameters: parameters.clone() }, Vec::new())
            }
            StatementKind::IncludeFile(path)
                if let Some(target) = document.target_of(db, path)
                    && !seen.contains(&target) =>
            {
                (Part::BASE, sections(db, target, rest.part.clone(), seen))
            }
            _ => continue,
        };
        result.push(Section {
            statements: rest.statements.start..index + 1,
            ends_file: false,
            ..rest.clone()
        });
        result.extend(included);
        rest.statements.start = index + 1;
        rest.part = next_part;
    }
    result.push(rest);
    result
}
