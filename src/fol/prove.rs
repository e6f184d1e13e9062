//! `prove`: is a problem in TPTP a theorem?
//!
//! The answer has its status in the SZS ontology (Sutcliffe, Zimmer and Schulz), as other provers print it.

use bumpalo::Bump;
use itertools::Itertools;

use super::entailment::{Decision, Entailment};
use super::export::TptpArtifacts;
use super::theory::Theory;
use crate::answer::{Answer, Stop, SzsStatus, Verdict};
use crate::base::{Budget, Diagnostic};
use crate::engine::interpolate::Side;
use crate::engine::prove::{Problem, ProverKind, TableauForm, convert_proof};
use crate::logic::Group;
use crate::proof::{self, Proof};

/// Which prover finds a first-order proof, and into which form the proof is converted.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct ProofOptions {
    pub(crate) prover: ProverKind,
    pub(crate) form: Option<TableauForm>,
}

pub(crate) fn prove(
    theory: &Theory,
    options: ProofOptions,
    artifacts: &TptpArtifacts,
    budget: &Budget,
) -> Result<Answer, Diagnostic> {
    decide(&Entailment::new(&[], theory), options, artifacts, budget).or_else(Stop::into_answer)
}

/// Answers yes with a checked proof of the entailment, or no with a checked finite model, and makes the
/// artifacts that are asked for.
fn decide(
    entailment: &Entailment,
    options: ProofOptions,
    artifacts: &TptpArtifacts,
    budget: &Budget,
) -> Result<Answer, Stop> {
    artifacts.export(|| entailment.to_tptp());
    // The problem has the clauses of all sentences.
    let problem = entailment.problem(entailment.clauses(|_| true, budget)?, budget)?;
    let arena = Bump::new();
    // TPTP's status words (SZS) depend on whether there is a conjecture.
    let [proved, refuted] = match entailment.has_conjecture() {
        true => [SzsStatus::Theorem, SzsStatus::CounterSatisfiable],
        false => [SzsStatus::Unsatisfiable, SzsStatus::Satisfiable],
    };
    let mut proof = match entailment.decide(&problem, options.prover, &arena, budget)? {
        Decision::Proved(proof) => proof,
        Decision::Refuted(model) => return Ok(Answer { status: Some(refuted), ..Verdict::No(model).into() }),
    };
    if let Some(form) = options.form {
        proof = convert_and_check(&proof, form, &problem, &arena, budget)?;
    }
    // The sides are only for the picture, which sets the negated conjecture apart from the axioms.
    let side_of = |Group(index)| if entailment.sentences[index].is_goal { Side::Right } else { Side::Left };
    artifacts.draw_by_groups(
        "A closed tableau",
        ["the axioms", "the denied conjecture"],
        &proof,
        &side_of,
        budget,
    );
    Ok(Answer {
        status: Some(proved),
        explanation: vec![entailment.explanation(&proof)],
        ..Verdict::Yes(None).into()
    })
}

/// Converts the proof to another form, and has the checker accept the result.
pub(super) fn convert_and_check<'a>(
    proof: &Proof,
    form: TableauForm,
    problem: &Problem,
    arena: &'a Bump,
    budget: &Budget,
) -> Result<Proof<'a>, Stop> {
    // `&|_| true` admits the clauses of every sentence as premises. A rejection is a bug in the conversion.
    Ok(proof::check(convert_proof(proof, form, arena, budget)?, &[problem.clauses()], &|_| true)?)
}

impl Entailment<'_> {
    /// Lists the statements that the proof rests on.
    pub(super) fn explanation(&self, proof: &Proof) -> String {
        let used = proof.groups().into_iter().flat_map(|Group(index)| &self.sentences[index].origins);
        format!("The proof uses{}", used.map(|statement| format!("\n  {statement}")).join(""))
    }
}
