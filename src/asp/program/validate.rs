//! The errors and warnings of a program, which are found before any question is asked of it.
//!
//! Trusted: the questions take their rules to be safe, and their pools to mean in clingo what they say.

use std::sync::Arc;

use itertools::Itertools;

use super::{File, Place, Program, Setting};
use crate::answer::{Answer, Stop};
use crate::asp::semantics::{find_clingo_bug_triggers, is_pooled_disjunction};
use crate::asp::syntax::{Scope, StatementKind, Term, Walk, clashing_local_variable};
use crate::base::{Diagnostic, Name, Set, Span};

/// Checks the syntax and the safety of the `programs` and the background. Returns `None` if all is well.
///
/// The answer is unknown if clingo would accept every unsafe rule. It drops a rule with `n+1` in it while `n`
/// has no value, before it looks at safety. So it accepts such a rule, but only while the rule does nothing.
pub(crate) fn validate(programs: &[Program], setting: &Setting) -> Result<Option<Answer>, Vec<Diagnostic>> {
    let inputs = programs.iter().chain([setting.given]);
    let files = inputs.clone().flat_map(|program| &program.sections).map(|section| &section.file);
    let mut errors = files
        .unique_by(|file| Arc::as_ptr(file))
        .flat_map(|file| file.parsed.diagnostics.clone())
        .collect_vec();
    let has_syntax_errors = !errors.is_empty();

    // Collect the unsafe statements, each once, and the names that have a value.
    let mut defined: Set<&Name> = setting.overrides.iter().map(|(name, _)| name).collect();
    let mut seen = Set::default();
    let mut unsafe_places = Vec::new();
    for place in inputs.flat_map(Program::places) {
        if let StatementKind::Const(name, ..) = &place.statement.kind {
            defined.insert(name);
        }
        if let Some(safety_errors) = place.section.file.safety_errors.get(&place.statement.span)
            && seen.insert(place.identity())
        {
            errors.extend_from_slice(safety_errors);
            unsafe_places.push(place);
        }
    }
    if errors.is_empty() {
        return Ok(None);
    }
    // The errors stand, unless each unsafe rule computes with a name that has no value.
    let names: Option<Vec<_>> =
        unsafe_places.iter().map(|place| undefined_operand(*place, &defined)).collect();
    let Some(names) = names.filter(|_| !has_syntax_errors) else { return Err(errors) };
    let message = format!("clingo accepts this unsafe rule only while `{}` has no value", names[0]);
    let unknown = Stop::unsupported(message).at(unsafe_places[0]).into_answer()?;
    Ok(Some(Answer { warnings: errors, ..unknown }))
}

/// Returns a name that the statement computes with outside its conditions, and that is not `defined`.
///
/// That is `n` in `p(X) :- q(n+1).` clingo drops such a rule before it can find it unsafe.
fn undefined_operand<'p>(place: Place<'p>, defined: &Set<&Name>) -> Option<&'p Name> {
    let mut operands = Vec::new();
    place.statement.rules().terms(|term, scope| {
        term.visit_subterms(&mut |subterm| {
            if scope == Scope::Global && matches!(subterm, Term::Binary(..)) {
                operands.extend(subterm.children().filter_map(Term::as_name));
            }
        });
    });
    operands.into_iter().find(|name| !defined.contains(name))
}

/// Fails if clingo can misread a disjunction with a pool in the program or its background.
///
/// A question that expands pools first needs this check, since the expanded rules look harmless.
pub(crate) fn ensure_no_pooled_disjunction_bug(program: &Program, given: &Program) -> Result<(), Stop> {
    let written_rules = || program.written_rules().chain(given.written_rules());
    if !written_rules().any(|item| is_pooled_disjunction(&item.rule)) {
        return Ok(());
    }
    let items = written_rules().collect_vec();
    for index in find_clingo_bug_triggers(&items.iter().map(|item| &*item.rule).collect_vec()) {
        if is_pooled_disjunction(&items[index].rule) {
            let stop = Stop::unsupported("clingo 5.8 can ground this disjunction with a pool wrongly");
            return Err(stop.at(items[index].place));
        }
    }
    Ok(())
}

/// Returns every error and warning of a program.
pub(crate) fn diagnostics(program: &Program) -> Vec<Diagnostic> {
    let errors = files(program)
        .flat_map(|file| file.parsed.diagnostics.iter().chain(file.safety_errors.values().flatten()));
    errors.cloned().chain(warnings([program])).collect()
}

/// Warns of what clingo reads otherwise than its author will expect.
pub(crate) fn warnings<'p>(programs: impl IntoIterator<Item = &'p Program>) -> Set<Diagnostic> {
    let mut warnings = Set::default();
    for program in programs {
        for item in program.written_rules() {
            if let Some(name) = clashing_local_variable(&item.rule) {
                let message =
                    format!("clingo 5.8 mixes up the local `{name}` of this head with that of the body");
                warnings.insert(item.place.mark(Diagnostic::warning(message).help("rename one of them")));
            }
        }
        warnings.extend(files(program).filter_map(runaway_comment));
    }
    warnings
}

/// Warns of the first line comment that has a bare carriage return, since only a line feed ends a comment.
fn runaway_comment(file: &File) -> Option<Diagnostic> {
    let span = file.parsed.comments.iter().find(|comment| {
        let text = &file.source.text[comment.range()];
        !text.starts_with("%*") && text.trim_end().contains('\r')
    })?;
    let warning = Diagnostic::warning("this comment runs on past a carriage return, as it does in clingo")
        .at(&file.source, Span { end: span.start + 1, ..*span });
    Some(warning.help("save the file with LF or CRLF line ends"))
}

/// Returns each file of the program once, in the order in which they end.
fn files(program: &Program) -> impl Iterator<Item = &File> {
    program.sections.iter().filter(|section| section.ends_file).map(|section| &*section.file)
}
