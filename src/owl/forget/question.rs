//! `forget` on an ontology: from the user's names to the printed result.
//!
//! The logical axioms of the ontology and its imports go to a [`Task`]. [`assembly`](super::assembly) puts
//! its outcome back among the declarations and annotations, and the text is read again before it counts.
//!
//! Trusted: the verdict is yes only if no name resists, and the text says what was proved.

use std::time::Duration;

use itertools::Itertools;

use super::assembly::{Assembly, assemble};
use super::remarks::Remarks;
use super::{Forgetting, Preservation, Task};
use crate::answer::{Answer, Artifacts, Stop, Verdict};
use crate::base::effort::{PRINTING_MICROSECONDS_PER_AXIOM, PRINTING_NANOSECONDS_PER_BYTE};
use crate::base::{Budget, Diagnostic, Set, Source};
use crate::owl::export::{self, OwlProblem};
use crate::owl::imports::Closure;
use crate::owl::names::{Names, Selection};
use crate::owl::prove::Reasoner;
use crate::owl::syntax::{Entity, OntologySyntax, difference, parse, print, print_axiom};

/// What is to stay the same when names are forgotten in an ontology.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum OntologyKeep {
    /// The inclusions between class expressions over the kept names that use and, or, not, some and only.
    #[default]
    Consequences,
    /// The models: each model of the result extends to one of the input.
    Models,
    /// As much as can be kept. The input entails the result, from which the names are always gone.
    Closest,
}

/// A question of `forget`, without its ontology.
pub(crate) struct ForgetOptions<'o> {
    pub(crate) names: &'o Selection,
    pub(crate) keep: OntologyKeep,
    /// The syntax of the result, if it is not that of the input.
    pub(crate) syntax: Option<OntologySyntax>,
    pub(crate) allows_helpers: bool,
    pub(crate) is_explained: bool,
    /// Is told how many names are done, and how many there are.
    pub(crate) on_progress: &'o dyn Fn(usize, usize),
}

pub(crate) fn forget_in_ontology(
    closure: &Closure,
    options: &ForgetOptions,
    artifacts: &Artifacts<OwlProblem>,
    budget: &Budget,
) -> Result<Answer, Vec<Diagnostic>> {
    let names = Names::new(closure);
    let forgotten = names.select(options.names)?;
    let mut answer = forget(closure, &names, &forgotten, options, artifacts, budget)
        .or_else(Stop::into_answer)
        .map_err(|error| [vec![error], closure.warnings.clone()].concat())?;
    answer.warnings.splice(0..0, closure.warnings.iter().cloned());
    Ok(answer)
}

fn forget(
    closure: &Closure,
    names: &Names,
    forgotten: &Set<Entity>,
    options: &ForgetOptions,
    artifacts: &Artifacts<OwlProblem>,
    budget: &Budget,
) -> Result<Answer, Stop> {
    let placed = closure.logical_axioms();
    let axioms = placed.iter().map(|placed| placed.axiom).collect_vec();
    budget.reserve(printing_time(closure));
    let required = match options.keep {
        OntologyKeep::Models => Preservation::Models,
        OntologyKeep::Consequences => Preservation::Consequences,
        OntologyKeep::Closest => Preservation::Closest,
    };
    let &ForgetOptions { allows_helpers, on_progress, .. } = options;
    let lists_sources = options.is_explained || artifacts.wants_picture();
    let forgetting = match forgotten.is_empty() {
        true => unchanged(),
        false => {
            Task { axioms: &axioms, forgotten, required, allows_helpers, lists_sources, on_progress, budget }
                .run()?
        }
    };
    artifacts.export(|| export::entailment(&axioms, forgetting.added.iter().map(|(axiom, _)| axiom)));
    for (axiom, sources) in forgetting.added.iter().take_while(|_| artifacts.wants_picture()) {
        let premises = sources.iter().map(|&index| axioms[index]).collect_vec();
        Reasoner::draw(&premises, axiom, &print_axiom(axiom, &closure.prefixes), artifacts, budget);
    }

    let resisting: Set<&Entity> = forgetting.resisting.iter().map(|resistance| &resistance.entity).collect();
    let gone = forgotten.iter().filter(|entity| !resisting.contains(entity)).cloned().collect();
    let mut assembly = assemble(closure, names, &placed, &forgetting, &gone);
    if assembly.ontology.axioms.iter().any(|axiom| axiom.any_entity(|entity| gone.contains(entity))) {
        return Err(Stop::bug("a forgotten name is still in the result"));
    }
    if resisting.is_empty() && forgetting.preserved > required {
        return Err(Stop::bug("the result keeps less than was asked for"));
    }
    assembly.ontology.syntax = options.syntax.unwrap_or(assembly.ontology.syntax);
    let text = print_and_check(&assembly)?;

    let remarks = Remarks { closure, placed: &placed, forgetting: &forgetting, options };
    let answer = match remarks.obstacle(forgotten.len()) {
        None => Verdict::Yes(Some(text)).into(),
        Some(stop) => Answer { partial: Some(text), ..stop.into_answer()? },
    };
    Ok(Answer {
        remarks: remarks.all(&assembly, gone.len()),
        explanation: if options.is_explained { remarks.explanation() } else { Vec::new() },
        is_partial: remarks.has_timed_out(),
        warnings: assembly.warnings,
        ..answer
    })
}

/// Returns the outcome of forgetting nothing, as when an ontology is only converted.
fn unchanged() -> Forgetting {
    let (removed, added, helpers, resisting, approximated) = Default::default();
    Forgetting { removed, added, helpers, preserved: Preservation::Models, resisting, approximated }
}

/// Estimates how long it takes to print the result and to read it again.
fn printing_time(closure: &Closure) -> Duration {
    let times = closure.members.iter().map(|member| {
        Duration::from_micros(PRINTING_MICROSECONDS_PER_AXIOM * member.ontology.axioms.len() as u64)
            + Duration::from_nanos(PRINTING_NANOSECONDS_PER_BYTE * member.source.text.len() as u64)
    });
    times.sum()
}

fn print_and_check(Assembly { ontology, imported, .. }: &Assembly) -> Result<String, Stop> {
    let unwritable = |cause: String| {
        Diagnostic::error(format!("the result cannot be written: {cause}"))
            .help("`--to` chooses another syntax")
    };
    let text = print(ontology).map_err(unwritable)?;
    let read = parse(&Source::new("the result", text.as_str()), imported);
    if let Some(error) = read.diagnostics.iter().find(|diagnostic| diagnostic.is_error()) {
        return Err(Stop::bug(format_args!("the printed text cannot be read ({})", error.one_line())));
    }
    match difference(ontology, &read.ontology) {
        None => Ok(text),
        // Outside OWL 2 DL, different axioms can have the same triples.
        Some(part) if ontology.syntax.is_rdf() => {
            Err(unwritable(format!("in {}, {part} would not be read as it is meant", ontology.syntax.name()))
                .into())
        }
        Some(part) => Err(Stop::bug(format_args!("the printed text differs from the result in {part}"))),
    }
}
