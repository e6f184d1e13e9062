//! `forget`, and the questions that come down to eliminating predicates.

mod job;
mod questions;
mod theory;

pub(crate) use self::job::Technique;

use self::job::Job;
use crate::answer::{Answer, Exhibits, Stop};
use crate::base::{Budget, Diagnostic};
use crate::fol::theory::Theory;

/// A question on a theory. Each string is a list of predicates as the user wrote it.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum SecondOrder {
    Forget { predicates: String },
    Eliminate,
    Circumscribe { minimize: String, vary: String },
    Abduce { using: String },
}

pub(crate) fn second_order(
    theory: &Theory,
    question: &SecondOrder,
    technique: Technique,
    exhibits: &Exhibits,
    budget: &Budget,
) -> Result<Answer, Diagnostic> {
    let job = &Job::new(theory, technique, exhibits, budget);
    let answer = match question {
        SecondOrder::Forget { predicates } => theory::forget(job, predicates),
        SecondOrder::Eliminate => questions::eliminate(job),
        SecondOrder::Circumscribe { minimize, vary } => questions::circumscribe(job, minimize, vary),
        SecondOrder::Abduce { using } => questions::abduce(job, using),
    };
    answer.or_else(Stop::into_answer)
}
