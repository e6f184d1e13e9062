//! `interpolate`: what lies between two theories, in the symbols that both have.
//!
//! A proof is found as by `prove`, and found again if an option restricts its kind. Its `extraction` gives
//! candidates, and the shortest that passes every check is the answer. Two `programs` have a road of their own.

mod extraction;
mod requirements;

use bumpalo::Bump;
use itertools::Itertools;

use self::extraction::Extraction;
use crate::answer::{Answer, Stop, Verdict};
use crate::base::{Budget, Diagnostic, Exhausted, after_turn};
use crate::engine::interpolate::{Equality, Shape, Side, System};
use crate::engine::prove::{Engine, Problem, entails};
use crate::fol::claim::{Claim, Decision, checked};
use crate::fol::decode;
use crate::fol::decode::AsWritten;
use crate::fol::export::Exhibits;
use crate::fol::prove::Search;
use crate::fol::syntax::Role;
use crate::fol::theory::Theory;
use crate::logic::{ClauseSet, Formula, Group};
use crate::proof::Proof;

/// The steps for each further proof that might give an alternative, and for telling two results apart.
const DETOUR_STEPS: u64 = 3_000_000;
const COMPARISON_STEPS: u64 = 20_000;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Options {
    pub(crate) search: Search,
    /// By default several are tried, and their results pruned.
    pub(crate) system: Option<System>,
    pub(crate) shape: Option<Shape>,
    pub(crate) equality: Option<Equality>,
    pub(crate) grounding: Grounding,
    /// Who gets a clause that both sides have. By default, the side where the prover took it from.
    pub(crate) side: Option<Side>,
    pub(crate) is_local: bool,
    /// How many more than one are wanted.
    pub(crate) further: usize,
}

/// What a proof has for a variable that any term would do for.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
#[non_exhaustive]
pub enum Grounding {
    /// A constant of the left, which becomes existential.
    Left,
    /// One of the right, which becomes universal.
    #[default]
    Right,
    /// One that both sides have, if there is one.
    Shared,
}

pub(crate) fn interpolate(
    [left, right]: [&Theory; 2],
    options: Options,
    exhibits: &Exhibits,
    budget: &Budget,
) -> Result<Answer, Diagnostic> {
    let job = Job { claim: &Claim::new(&left.statements, right), options, exhibits, budget };
    let mut answer = job.run().or_else(Stop::into_answer)?;
    if let Some(conjecture) = left.statements.iter().find(|own| own.statement.role == Role::Conjecture) {
        let warning = Diagnostic::warning("on the left, a conjecture is assumed like any other statement");
        answer.warnings.push(conjecture.mark(warning));
    }
    Ok(answer)
}

#[derive(Clone, Copy)]
struct Job<'j> {
    claim: &'j Claim<'j>,
    options: Options,
    exhibits: &'j Exhibits,
    budget: &'j Budget,
}

impl Job<'_> {
    fn run(self) -> Result<Answer, Stop> {
        let (Job { claim, options, budget, .. }, arena) = (self, Bump::new());
        self.exhibits.pose(|| claim.posed());
        let mut problem = claim.problem(claim.clauses(|_| true, budget)?, budget)?;
        let mut proof = match claim.decide(&problem, options.search.engine, &arena, budget)? {
            Decision::Proved(proof) => proof,
            Decision::Refuted(model) => return Ok(Verdict::No(model).into()),
        };
        let (used, explanation) = (proof.groups(), vec![claim.explanation(&proof)]);
        if options.equality.is_some() || options.is_local {
            problem =
                self.restricted(claim.clauses(|group| options.is_local || used.contains(&group), budget)?)?;
            proof = self.proved_again(&problem, &arena)?;
        }
        let mut found = Vec::new();
        self.collect(&problem, proof, &mut found)?;
        let detours = used.into_iter().try_for_each(|spared| self.detour(spared, &mut found));
        let Some(first) = found.first() else { return Err(self.why_none()) };
        let mut remarks = self.remarks(first);
        if found.len() <= options.further {
            let how =
                if detours.is_err() { "before time ran out" } else { "from the proofs that were tried" };
            remarks.push(format!("No further interpolant was found {how}."));
        }
        let name = |place: usize| if options.further == 0 { String::new() } else { (place + 1).to_string() };
        let statement = |(place, own)| {
            decode::tree(own, &AsWritten).stated(format_args!("interpolant{}", name(place)), "axiom")
        };
        Ok(Answer {
            remarks,
            explanation,
            ..Verdict::Yes(Some(found.iter().enumerate().map(statement).join(""))).into()
        })
    }

    /// The problem, such that each of its proofs is of the kind that the options ask for.
    fn restricted(self, mut clauses: ClauseSet) -> Result<Problem, Exhausted> {
        let side_of = |group| self.claim.side_of(group);
        if let Some(equality) = self.options.equality {
            clauses = equality.axiomatised(&clauses, &side_of);
        }
        let mut problem = self.claim.problem(clauses, self.budget)?;
        if self.options.is_local {
            problem.colour(|group| side_of(group) as usize);
        }
        Ok(problem)
    }

    fn proved_again<'a>(self, problem: &Problem, arena: &'a Bump) -> Result<Proof<'a>, Stop> {
        let (engine, kind) = match self.options.is_local {
            true => (Engine::Resolution, "local proof"),
            false => (self.options.search.engine, "proof from the axioms of equality"),
        };
        match problem.refute(engine, self.budget) {
            Ok(Some(outline)) => checked(outline, problem, arena),
            Ok(None) => Err(Stop::incomplete(format!(
                "the left entails the right, but the search has ended without a {kind}"
            ))),
            Err(_) => {
                Err(Stop::incomplete(format!("the left entails the right, but time ran out on a {kind}")))
            }
        }
    }

    /// Adds the proof's interpolants that say something new, until there are enough.
    fn collect(self, problem: &Problem, proof: Proof, found: &mut Vec<Formula>) -> Result<(), Stop> {
        let entails = |one: &Formula, other: &Formula| {
            entails(std::slice::from_ref(one), other, COMPARISON_STEPS, self.budget) == Ok(true)
        };
        Extraction { job: self, problem, is_drawn: found.is_empty() }.run(proof, &mut |new| {
            if !found.iter().any(|old| *old == new || entails(old, &new) && entails(&new, old)) {
                found.push(new);
            }
            found.len() > self.options.further
        })
    }

    /// Tries a proof that does without one sentence of the first.
    fn detour(self, spared: Group, found: &mut Vec<Formula>) -> Result<(), Stop> {
        if found.len() > self.options.further {
            return Ok(());
        }
        let (problem, arena) =
            (self.restricted(self.claim.clauses(|group| group != spared, self.budget)?)?, Bump::new());
        match after_turn(problem.refute_quickly(&self.budget.turn(DETOUR_STEPS)))?.flatten() {
            Some(outline) => self.collect(&problem, checked(outline, &problem, &arena)?, found),
            None => Ok(()),
        }
    }
}
