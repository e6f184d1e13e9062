//! Writes the classical problem of a question in TPTP, for other provers.
//!
//! Not trusted: no verdict rests on an exported problem.

use itertools::Itertools;

use super::decode;
use super::entailment::Entailment;
use super::syntax::{self as tptp, quoted};
use crate::answer::{self, Abbreviations, Problem};
use crate::base::Name;
use crate::logic::{Function, Naming, Predicate};

/// The artifacts of a question on TPTP, which exports its statements as they were written.
pub(crate) type TptpArtifacts = answer::Artifacts<TptpProblem>;

/// The claim that the axioms entail the conjecture, or without one that they are unsatisfiable.
pub(crate) struct TptpProblem {
    pub(crate) axioms: Vec<tptp::Formula>,
    pub(crate) conjecture: Option<tptp::Formula>,
}

impl From<Problem> for TptpProblem {
    fn from(problem: Problem) -> TptpProblem {
        let naming = &InAscii(Abbreviations::default());
        let axioms = problem.axioms.iter().map(|axiom| decode::to_tptp(axiom, naming)).collect();
        TptpProblem { axioms, conjecture: Some(decode::to_tptp(&problem.conjecture, naming)) }
    }
}

/// Quotes and escapes names, so that every prover reads them.
struct InAscii(Abbreviations);

impl Naming for InAscii {
    fn function(&self, function: &Function, arity: usize) -> Name {
        let name = self.0.function(function, arity);
        let is_distinct_object = matches!(function, Function::Free(_)) && name.starts_with('"');
        if is_distinct_object { name } else { in_ascii(&name) }
    }

    fn predicate(&self, predicate: &Predicate) -> Name {
        in_ascii(&self.0.predicate(predicate))
    }
}

fn in_ascii(text: &str) -> Name {
    let escape = |character: char| {
        if character == ' ' || character.is_ascii_graphic() {
            character.to_string()
        } else {
            character.escape_unicode().to_string()
        }
    };
    quoted(&text.chars().map(escape).collect::<String>())
}

/// Writes the problems as one text. Several, as for the parts of a program, become one conjecture.
pub(crate) fn problem_text(problems: Vec<impl Into<TptpProblem>>) -> Option<String> {
    let implication = |problem: TptpProblem| {
        tptp::Formula::Implies(Box::new([
            tptp::Formula::And(problem.axioms),
            problem.conjecture.unwrap_or(tptp::Formula::Truth(false)),
        ]))
    };
    let TptpProblem { axioms, conjecture } = match problems.into_iter().map(Into::into).at_most_one() {
        // Without any problem there is no text.
        Ok(problem) => problem?,
        Err(several) => TptpProblem {
            axioms: Vec::new(),
            conjecture: Some(tptp::Formula::And(several.map(implication).collect())),
        },
    };
    let axioms = axioms
        .iter()
        .zip(1..)
        .map(|(axiom, number)| axiom.to_statement(format_args!("axiom{number}"), "axiom"));
    Some(axioms.chain(conjecture.map(|goal| goal.to_statement("goal", "conjecture"))).collect())
}

impl Entailment<'_> {
    /// States the claim for other provers, with the conjecture no longer negated.
    pub(super) fn to_tptp(&self) -> TptpProblem {
        let (goals, axioms): (Vec<_>, Vec<_>) =
            self.sentences.iter().partition(|sentence| sentence.is_conjecture());
        let conjecture = goals.first().map(|negation| negation.formula.parts()[0].clone());
        TptpProblem {
            axioms: axioms.iter().map(|axiom| tptp::Formula::clone(&axiom.formula)).collect(),
            conjecture,
        }
    }
}
