//! `interpolate`: a Craig-Lyndon interpolant of two theories.
//!
//! A proof is found as by `prove`, and found again if an option restricts its kind. [`extraction`] reads
//! candidates off it, and the shortest that meets the [`requirements`] and passes its check is the answer.
//! This is the two-stage method of the chapter: first a ground interpolant, and then its lifting.
//!
//! For instance, `p` lies between `p & q` and `p | r`.

mod extraction;
mod remarks;
mod requirements;

use std::slice;

use bumpalo::Bump;
use itertools::Itertools;

use super::decode::{self, AsWritten};
use super::entailment::{Decision, Entailment, check_tableau};
use super::export::TptpArtifacts;
use super::prove::ProofOptions;
use super::syntax::Role;
use super::theory::Theory;
use crate::answer::{Answer, Stop, Verdict};
use crate::base::effort::{ALTERNATIVE_PROOF_STEPS, SHORTENING_CHECK_STEPS};
use crate::base::{Budget, Diagnostic, Exhausted, unless_out_of_steps};
use crate::engine::interpolate::{EqualityAxioms, ExtractionSystem, InterpolantShape, Side};
use crate::engine::prove::{Problem, ProverKind, entails};
use crate::logic::{ClauseSet, Formula, Group};
use crate::proof::Proof;

#[derive(Clone, Copy)]
pub(crate) struct InterpolationOptions {
    pub(crate) proof: ProofOptions,
    /// By default several systems are tried, and their results are pruned.
    pub(crate) system: Option<ExtractionSystem>,
    pub(crate) shape: Option<InterpolantShape>,
    pub(crate) equality: Option<EqualityAxioms>,
    pub(crate) grounding: Grounding,
    /// The side that gets a clause that both have. By default, it is the side that the prover took it from.
    pub(crate) side: Option<Side>,
    pub(crate) is_local: bool,
    /// How many interpolants are wanted beyond the first.
    pub(crate) alternatives: usize,
}

/// Which constant stands for a variable that a proof leaves open.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
#[non_exhaustive]
pub enum Grounding {
    /// A constant of the left side, which becomes an existential variable.
    Left,
    /// A constant of the right side, which becomes a universal variable.
    #[default]
    Right,
    /// A constant that both sides have, if there is one.
    Shared,
}

pub(crate) fn interpolate(
    [left, right]: [&Theory; 2],
    options: InterpolationOptions,
    artifacts: &TptpArtifacts,
    budget: &Budget,
) -> Result<Answer, Diagnostic> {
    let entailment = &Entailment::new(&left.statements, right);
    let mut answer =
        Interpolation { entailment, options, artifacts, budget }.run().or_else(Stop::into_answer)?;
    if let Some(conjecture) =
        left.statements.iter().find(|located| located.statement.role == Role::Conjecture)
    {
        let warning = Diagnostic::warning("on the left, a conjecture is assumed like any other statement");
        answer.warnings.push(conjecture.mark(warning));
    }
    Ok(answer)
}

/// One question of `interpolate`.
#[derive(Clone, Copy)]
struct Interpolation<'i> {
    entailment: &'i Entailment<'i>,
    options: InterpolationOptions,
    artifacts: &'i TptpArtifacts,
    budget: &'i Budget,
}

impl Interpolation<'_> {
    /// Proves that the left entails the right, and answers with as many interpolants as are wanted and found.
    fn run(self) -> Result<Answer, Stop> {
        let Self { entailment, options, budget, .. } = self;
        let arena = Bump::new();
        self.artifacts.export(|| entailment.to_tptp());
        // The first search has the clauses of all sentences.
        let mut problem = entailment.problem(entailment.clauses(|_| true, budget)?, budget)?;
        let mut proof = match entailment.decide(&problem, options.proof.prover, &arena, budget)? {
            Decision::Proved(proof) => proof,
            Decision::Refuted(model) => return Ok(Verdict::No(model).into()),
        };
        let used = proof.groups();
        let explanation = vec![entailment.explanation(&proof)];
        // These options need another proof. For `--equality`, the sentences that the first one used are
        // enough.
        if options.equality.is_some() || options.is_local {
            let clauses = entailment.clauses(|group| options.is_local || used.contains(&group), budget)?;
            problem = self.restricted_problem(clauses)?;
            proof = self.prove_restricted(&problem, &arena)?;
        }
        // Read interpolants off the proof, and then off proofs that each avoid one of its sentences.
        let mut interpolants = Vec::new();
        self.add_interpolants(&problem, proof, &mut interpolants)?;
        let further_search =
            used.into_iter().try_for_each(|group| self.try_without(group, &mut interpolants));
        // Write the answer. `alternatives` counts the interpolants that are wanted beyond the first.
        let mut remarks = self.remarks(interpolants.first().ok_or_else(|| self.why_none_is_allowed())?);
        if interpolants.len() <= options.alternatives {
            let limit = if further_search.is_err() {
                "before time ran out"
            } else {
                "from the proofs that were tried"
            };
            remarks.push(format!("No further interpolant was found {limit}."));
        }
        let statement = |(interpolant, number)| {
            let name =
                if options.alternatives == 0 { "interpolant".into() } else { format!("interpolant{number}") };
            decode::to_tptp(interpolant, &AsWritten).to_statement(name, "axiom")
        };
        let text = interpolants.iter().zip(1..).map(statement).join("");
        Ok(Answer { remarks, explanation, ..Verdict::Yes(Some(text)).into() })
    }

    /// Makes a problem of the clauses, such that each of its proofs is of the kind that the options ask for.
    ///
    /// `--equality` adds axioms for equality. In a *local* proof, no inference has both a symbol that only
    /// the left side has and one that only the right side has.
    fn restricted_problem(self, mut clauses: ClauseSet) -> Result<Problem, Exhausted> {
        let side_of = |group| self.entailment.side_of(group);
        if let Some(equality) = self.options.equality {
            clauses = equality.axiomatize(&clauses, &side_of);
        }
        let mut problem = self.entailment.problem(clauses, self.budget)?;
        if self.options.is_local {
            problem.require_local_proof(|group| side_of(group) as usize);
        }
        Ok(problem)
    }

    /// Proves a [restricted problem](Self::restricted_problem). Only the resolution prover finds local
    /// proofs.
    fn prove_restricted<'a>(self, problem: &Problem, arena: &'a Bump) -> Result<Proof<'a>, Stop> {
        let (prover, wanted) = match self.options.is_local {
            true => (ProverKind::Resolution, "local proof"),
            false => (self.options.proof.prover, "proof from the axioms of equality"),
        };
        match problem.refute(prover, self.budget) {
            Ok(Some(owned_tableau)) => check_tableau(owned_tableau, problem, arena),
            Ok(None) => Err(Stop::incomplete(format!(
                "the left entails the right, but the search has ended without a {wanted}"
            ))),
            Err(_) => {
                Err(Stop::timeout(format!("the left entails the right, but time ran out on a {wanted}")))
            }
        }
    }

    /// Adds the proof's interpolants until there are enough. It skips those that are equivalent to an earlier
    /// one.
    fn add_interpolants(
        self,
        problem: &Problem,
        proof: Proof,
        interpolants: &mut Vec<Formula>,
    ) -> Result<(), Stop> {
        let entails = |premise: &Formula, conclusion: &Formula| {
            entails(slice::from_ref(premise), conclusion, SHORTENING_CHECK_STEPS, self.budget) == Ok(true)
        };
        let extraction =
            extraction::Extraction { interpolation: self, problem, is_drawn: interpolants.is_empty() };
        extraction.run(proof, &mut |new| {
            if !interpolants.iter().any(|old| *old == new || entails(old, &new) && entails(&new, old)) {
                interpolants.push(new);
            }
            // True ends the extraction: there is the first interpolant, and each alternative that is wanted.
            interpolants.len() > self.options.alternatives
        })
    }

    /// If more interpolants are wanted, adds those of a proof that does not use the `omitted` sentence.
    ///
    /// It is called for each sentence of the first proof, since a proof that avoids one may give another
    /// interpolant. The search is brief, and it is no error if it finds nothing.
    fn try_without(self, omitted: Group, interpolants: &mut Vec<Formula>) -> Result<(), Stop> {
        if interpolants.len() > self.options.alternatives {
            return Ok(());
        }
        let problem =
            self.restricted_problem(self.entailment.clauses(|group| group != omitted, self.budget)?)?;
        match unless_out_of_steps(problem.refute_quickly(&self.budget.turn(ALTERNATIVE_PROOF_STEPS)))?
            .flatten()
        {
            Some(owned_tableau) => self.add_interpolants(
                &problem,
                check_tableau(owned_tableau, &problem, &Bump::new())?,
                interpolants,
            ),
            None => Ok(()),
        }
    }
}
