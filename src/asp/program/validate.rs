//! What is wrong with the input before any question can be asked of it.

use itertools::Itertools;

use super::setting::Setting;
use super::{Place, Program};
use crate::answer::{Answer, Verdict};
use crate::asp::semantics::{is_pooled_disjunction, misread_by_clingo};
use crate::asp::syntax::{Scope, StatementKind, Term, Walk, confused_variable};
use crate::base::{Diagnostic, Name, Set, Span};

/// Every error, or else an "unknown" if that is all that any task can say.
///
/// clingo drops a rule with `n+1` in it while `n` has no value, before it looks at its safety. So it
/// accepts such a rule, but only for as long as the rule does nothing.
pub(crate) fn screen(programs: &[Program], setting: &Setting) -> Result<Option<Answer>, Vec<Diagnostic>> {
    let all = || programs.iter().chain([setting.given]);
    let files = all().flat_map(|program| &program.sections).map(|section| &*section.file);
    let files = files.unique_by(|file| std::ptr::from_ref(*file));
    let mut errors = files.flat_map(|file| file.parsed.diagnostics.iter().cloned()).collect_vec();
    let is_readable = errors.is_empty();
    let places = all().flat_map(Program::places).filter(|place| !place.unsafety().is_empty());
    let places = places.unique_by(|place| place.identity()).collect_vec();
    errors.extend(places.iter().flat_map(|place| place.unsafety().iter().cloned()));
    if errors.is_empty() {
        return Ok(None);
    }
    let declared = all().flat_map(Program::kinds).filter_map(|kind| match kind {
        StatementKind::Const(name, ..) => Some(name),
        _ => None,
    });
    let defined: Set<&Name> = declared.chain(setting.overrides.iter().map(|(name, _)| name)).collect();
    let excuses: Option<Vec<&Name>> =
        places.iter().map(|place| undefined_operand(*place, &defined)).collect();
    match excuses.filter(|_| is_readable) {
        Some(names) => {
            let reason = format!(
                "{}: clingo accepts this unsafe rule only while `{}` has no value",
                places[0], names[0]
            );
            Ok(Some(Answer { warnings: errors, ..Verdict::Unknown(reason).into() }))
        }
        None => Err(errors),
    }
}

/// An "unknown" for the tasks that expand pools first, and would then take the rule for a harmless one.
pub(crate) fn misread_pool(program: &Program, given: &Program) -> Option<Verdict> {
    let all = || program.written_rules().chain(given.written_rules());
    all().find(|own| is_pooled_disjunction(&own.rule))?;
    let items = all().collect_vec();
    let misread = misread_by_clingo(&items.iter().map(|own| &*own.rule).collect_vec());
    let item = misread.into_iter().map(|place| &items[place]).find(|own| is_pooled_disjunction(&own.rule))?;
    Some(Verdict::Unknown(format!(
        "{}: clingo 5.8 can ground this disjunction with a pool wrongly",
        item.place
    )))
}

fn undefined_operand<'p>(place: Place<'p>, defined: &Set<&Name>) -> Option<&'p Name> {
    let mut operands = Vec::new();
    place.statement.rules().terms(|term, scope| {
        term.subterms(&mut |term| {
            let is_arithmetic = scope == Scope::Global && matches!(term, Term::Binary(..));
            operands.extend(term.children().filter_map(Term::as_name).filter(|_| is_arithmetic));
        });
    });
    operands.into_iter().find(|name| !defined.contains(name))
}

/// Every error and warning of a program that no question is asked of.
pub(crate) fn problems(program: &Program) -> Vec<Diagnostic> {
    let files = program.sections.iter().filter(|own| own.ends_file).map(|own| &own.file);
    let errors =
        files.flat_map(|file| file.parsed.diagnostics.iter().chain(file.unsafety.values().flatten()));
    errors.cloned().chain(surprises([program].into_iter())).collect()
}

/// Warns of what clingo reads otherwise than its author will expect.
pub(crate) fn surprises<'p>(programs: impl Iterator<Item = &'p Program>) -> Vec<Diagnostic> {
    programs.flat_map(|program| confusions(program).chain(swallowed_lines(program))).unique().collect()
}

/// Only a line feed ends a comment, so in a file with bare carriage returns the first one never ends.
fn swallowed_lines(program: &Program) -> impl Iterator<Item = Diagnostic> {
    program.sections.iter().filter(|section| section.ends_file).filter_map(|section| {
        let (source, comments) = (&section.file.source, &section.file.parsed.comments);
        let runs_on = |text: &str| !text.starts_with("%*") && text.trim_end().contains('\r');
        let span = comments.iter().find(|comment| runs_on(&source.text[comment.range()]))?;
        let warning =
            Diagnostic::warning("this comment runs on past a carriage return, as it does in clingo");
        Some(
            warning
                .at(source, Span { end: span.start + 1, ..*span })
                .help("save the file with LF or CRLF line ends"),
        )
    })
}

fn confusions(program: &Program) -> impl Iterator<Item = Diagnostic> {
    program.written_rules().filter_map(|item| {
        let name = confused_variable(&item.rule)?;
        let warning = Diagnostic::warning(format!(
            "clingo 5.8 mixes up the local `{name}` of this head with that of the body"
        ));
        Some(item.place.mark(warning.help("rename one of them")))
    })
}
