//! Classical problems in TPTP, for other provers.
//!
//! Not trusted: no verdict rests on an exported problem.

use itertools::Itertools;

use super::decode;
use super::syntax::{self as tptp, quoted};
use crate::answer::{self, Abbreviations, Problem};
use crate::base::Name;
use crate::logic::{Function, Naming, Predicate};

/// A question on TPTP exports its statements as they were written.
pub(crate) type Exhibits = answer::Exhibits<Posed>;

/// Without a conjecture, the claim is that the axioms are unsatisfiable.
pub(crate) struct Posed {
    pub(crate) axioms: Vec<tptp::Formula>,
    pub(crate) conjecture: Option<tptp::Formula>,
}

impl From<Problem> for Posed {
    fn from(problem: Problem) -> Posed {
        let naming = &InAscii(Abbreviations::default());
        let axioms = problem.axioms.iter().map(|axiom| decode::tree(axiom, naming)).collect();
        Posed { axioms, conjecture: Some(decode::tree(&problem.conjecture, naming)) }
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
    let plain = |letter: char| {
        if letter == ' ' || letter.is_ascii_graphic() {
            letter.to_string()
        } else {
            letter.escape_unicode().to_string()
        }
    };
    quoted(&text.chars().map(plain).collect::<String>())
}

/// Several problems, as for the parts of a program, become one conjecture.
pub(crate) fn in_tptp(problems: Vec<impl Into<Posed>>) -> Option<String> {
    let claim = |own: Posed| {
        tptp::Formula::Implies(Box::new([
            tptp::Formula::And(own.axioms),
            own.conjecture.unwrap_or(tptp::Formula::Truth(false)),
        ]))
    };
    let Posed { axioms, conjecture } = match problems.into_iter().map(Into::into).at_most_one() {
        Ok(only) => only?,
        Err(all) => {
            Posed { axioms: Vec::new(), conjecture: Some(tptp::Formula::And(all.map(claim).collect())) }
        }
    };
    let axioms =
        axioms.iter().zip(1..).map(|(axiom, number)| axiom.stated(format_args!("axiom{number}"), "axiom"));
    Some(axioms.chain(conjecture.map(|goal| goal.stated("goal", "conjecture"))).collect())
}
