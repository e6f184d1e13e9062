//! `equiv`: can one program replace the other in every context?
//!
//! That is strong equivalence, which is equivalence in the logic of here-and-there (Lifschitz, Pearce and
//! Valverde, 2001). `p :- q. q.` can replace `p. q.`, but `p :- not q.` cannot replace `p.`: add `q.`
//!
//! The sides are compared for each way to set their constants (`program::scenario`), and in each `#program`
//! part (`goals`). After an edit, a `slice` of the rules is often enough.
//!
//! Trusted: a yes rests on every scenario and part being compared, and on no doubt being lost.

mod counterexample;
mod goals;
mod last_proof;
mod slice;

pub(crate) use self::last_proof::LastProof;
pub(crate) use self::slice::{StatementSummary, equiv_incrementally};

use itertools::Itertools;

use self::counterexample::Counterexample;
use crate::answer::{Answer, Stop, Verdict};
use crate::asp::program::scenario::{self, Scenario};
use crate::asp::program::{Place, Program, Setting, directives};
use crate::base::Diagnostic;

/// Answers whether the two sides are strongly equivalent, given the setting's background.
pub(crate) fn equiv(sides: [&Program; 2], setting: &Setting) -> Result<Answer, Diagnostic> {
    compare(sides, setting).map_or_else(Stop::into_answer, |findings| findings.into_answer(sides, setting))
}

/// Compares the sides in each scenario and `#program` part, until one has a counterexample.
///
/// A *scenario* is one choice of the constants that keep their defaults, where the sides' `#const` differ.
fn compare(sides: [&Program; 2], setting: &Setting) -> Result<Findings, Stop> {
    // First come the differences that no proof about rules can see. A *doubt* rules out a yes.
    let doubt = directives::reordered_external(sides).or_else(|| directives::unmatched_extension(sides));
    let mut findings = Findings { answer: Verdict::Yes(None).into(), doubt, counterexample: None };
    for place in directives::unmatched_signatures(sides) {
        findings.warn_of_output(place);
    }
    let definitions = scenario::definitions(sides, setting)?;
    for kept in scenario::choices_of_defaults(&definitions, &mut findings.doubt) {
        let scenario = Scenario::new(sides, &definitions, &kept, setting)?;
        for part in scenario.parts() {
            findings.counterexample = goals::compare_part(&scenario, part, setting, &mut findings)?;
            if findings.counterexample.is_some() {
                return Ok(findings);
            }
        }
    }
    Ok(findings)
}

/// What a comparison has found so far.
struct Findings {
    /// The answer if there is neither a doubt nor a counterexample.
    answer: Answer,
    /// The first reason why the answer cannot be yes. A counterexample may still turn up.
    doubt: Option<Stop>,
    counterexample: Option<Counterexample>,
}

impl Findings {
    /// Warns that the other side has no match for the directive at `place`, which is about output.
    fn warn_of_output(&mut self, place: Place) {
        let warning = Diagnostic::warning("the other side has nothing like this directive")
            .help("the verdict is about whole answer sets, but clingo may print them differently");
        self.answer.warnings.push(place.mark(warning));
        self.answer.may_print_differently = true;
    }

    /// Gives the verdict: no if there is a counterexample, else unknown if there is a doubt, and else yes.
    fn into_answer(self, sides: [&Program; 2], setting: &Setting) -> Result<Answer, Diagnostic> {
        let mut answer = self.answer;
        if let Some(counterexample) = self.counterexample {
            let verdict = Verdict::No(counterexample.to_witness(setting));
            let advice = counterexample.advice(sides);
            return Ok(Answer {
                verdict,
                remarks: counterexample.remarks.into_iter().chain(advice).collect(),
                explanation: Vec::new(),
                ..answer
            });
        }
        // Several scenarios can say the same.
        answer.explanation = answer.explanation.into_iter().unique().collect();
        answer.remarks = answer.remarks.into_iter().unique().collect();
        answer.warnings = answer.warnings.into_iter().unique().collect();
        if let Some(doubt) = self.doubt {
            let Answer { verdict, reason, remarks, .. } = doubt.into_answer()?;
            return Ok(Answer { verdict, reason, remarks, ..answer });
        }
        if answer.explanation.is_empty() && setting.is_explained {
            answer.explanation.push("Both sides have the same rules, up to renaming and order.".to_owned());
        }
        Ok(answer)
    }
}
