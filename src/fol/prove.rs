//! `prove`: is it a theorem?

use bumpalo::Bump;

use crate::answer::{Answer, Stop, SzsStatus, Verdict};
use crate::base::{Budget, Diagnostic};
use crate::engine::interpolate::Side;
use crate::engine::prove;
use crate::engine::prove::{Engine, Form, Problem};
use crate::fol::claim::{Claim, Decision};
use crate::fol::export::Exhibits;
use crate::fol::theory::Theory;
use crate::logic::Group;
use crate::proof;
use crate::proof::Proof;

/// How a first-order proof is found, and what is made of it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Search {
    pub(crate) engine: Engine,
    pub(crate) form: Option<Form>,
}

pub(crate) fn prove(
    theory: &Theory,
    search: Search,
    exhibits: &Exhibits,
    budget: &Budget,
) -> Result<Answer, Diagnostic> {
    decide(&Claim::new(&[], theory), search, exhibits, budget).or_else(Stop::into_answer)
}

fn decide(claim: &Claim, search: Search, exhibits: &Exhibits, budget: &Budget) -> Result<Answer, Stop> {
    exhibits.pose(|| claim.posed());
    let (problem, arena) = (claim.problem(claim.clauses(|_| true, budget)?, budget)?, Bump::new());
    match claim.decide(&problem, search.engine, &arena, budget)? {
        Decision::Refuted(model) => {
            let status =
                if claim.has_conjecture() { SzsStatus::CounterSatisfiable } else { SzsStatus::Satisfiable };
            Ok(Answer { status: Some(status), ..Verdict::No(model).into() })
        }
        Decision::Proved(found) => {
            let converted =
                search.form.map(|form| in_form(&found, form, &problem, &arena, budget)).transpose()?;
            let proof = converted.as_ref().unwrap_or(&found);
            let side_of =
                |Group(place)| if claim.sentences[place].is_goal { Side::Right } else { Side::Left };
            exhibits.draw_by_groups(
                "A closed tableau",
                ["the axioms", "the denied conjecture"],
                proof,
                &side_of,
                budget,
            );
            let status = if claim.has_conjecture() { SzsStatus::Theorem } else { SzsStatus::Unsatisfiable };
            Ok(Answer {
                status: Some(status),
                explanation: vec![claim.explanation(proof)],
                ..Verdict::Yes(None).into()
            })
        }
    }
}

/// The proof converted, and checked again.
pub(crate) fn in_form<'a>(
    proof: &Proof,
    form: Form,
    problem: &Problem,
    arena: &'a Bump,
    budget: &Budget,
) -> Result<Proof<'a>, Stop> {
    Ok(proof::check(prove::converted(proof, form, arena, budget)?, &[problem.clauses()], &|_| true)?)
}
