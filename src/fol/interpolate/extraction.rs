//! Reads short interpolants off one proof.
//!
//! Each system of interpolation gives a ground interpolant, which is pruned, factored and lifted. A lifted
//! interpolant is offered only once both of its entailments have passed the checker.

use std::slice;

use bumpalo::Bump;
use itertools::Itertools;

use super::{Grounding, Interpolation};
use crate::answer::Stop;
use crate::base::effort::{
    FIRST_EXTRACTION_STEPS, INTERPOLANT_TRIMMING_STEPS, MAX_EXTRACTION_STEPS, RESULT_SHORTENING_STEPS,
};
use crate::base::unless_out_of_steps;
use crate::engine::interpolate::{
    ClauseSides, ExtractionSystem, FunctionOwners, InterpolationProblem, Labelling, LiftedInterpolant,
    PropositionalSides, Side, restore_equality,
};
use crate::engine::prove::{Problem, TableauForm, convert_proof, refute_ground};
use crate::engine::shorten::{factorize, tidy_sentence, trim_sentence};
use crate::fol::entailment::check_tableau;
use crate::fol::prove::convert_and_check;
use crate::logic::{Formula, Function, Quantifier, Symbol, Term};
use crate::proof::{self, Instance, Justification, Proof};

/// The systems that are tried by default. The first two do not depend on the form of the proof.
const DEFAULT_SYSTEMS: [ExtractionSystem; 4] = [
    ExtractionSystem::Consequences(Side::Left),
    ExtractionSystem::Consequences(Side::Right),
    ExtractionSystem::Tableau,
    ExtractionSystem::Deduction(Labelling::Provenance),
];

pub(super) struct Extraction<'e> {
    pub(super) interpolation: Interpolation<'e>,
    pub(super) problem: &'e Problem,
    /// Whether this proof goes into the picture.
    pub(super) is_drawn: bool,
}

/// An interpolant that has not been checked yet.
struct Candidate {
    lifted: LiftedInterpolant,
    /// The same interpolant as it would be printed.
    sentence: Formula,
}

impl Extraction<'_> {
    /// Passes checked interpolants to `accept`, the shortest first, until that returns true.
    ///
    /// An interpolant that is shortened after its check is passed on only if it still meets the requirements.
    pub(super) fn run(&self, proof: Proof, accept: &mut dyn FnMut(Formula) -> bool) -> Result<(), Stop> {
        let Interpolation { entailment, options, artifacts, budget } = self.interpolation;
        let arena = Bump::new();
        // Adapt the proof to the options. `None` means that it stays as it is.
        let proof = self.reassign(&proof, &arena)?.unwrap_or(proof);
        let proof = &self.convert(&proof, &arena)?.unwrap_or(proof);
        // Give a side to each function that is not shared, and to each lemma about equality.
        let side_of = |group| entailment.side_of(group);
        let grounding_side = if options.grounding == Grounding::Left { Side::Left } else { Side::Right };
        let is_shared = |function: &Function, arity| entailment.shares(function, arity);
        let owners = FunctionOwners::new(proof, &side_of, &is_shared, grounding_side);
        let sides =
            ClauseSides::with_fixed_lemmas(proof, &side_of, &owners, options.side.unwrap_or(Side::Right));
        if self.is_drawn {
            let caption = "A closed tableau, with its ground interpolants in brackets";
            artifacts.draw(caption, ["the left", "the right, denied"], proof, &sides, budget);
        }
        // Check each candidate that has only allowed symbols, and drop its redundant subformulas.
        let base = InterpolationProblem { clauses: self.problem.clauses(), proof, sides, owners };
        for Candidate { lifted, sentence } in self.candidates(&base)? {
            if !self.interpolation.allows(&sentence) {
                continue;
            }
            if !base.verify(&lifted, budget)? {
                return Err(Stop::bug("an interpolant was found, but its check failed"));
            }
            let shorter = trim_sentence(&sentence, &[], &budget.turn(INTERPOLANT_TRIMMING_STEPS));
            if accept(if self.interpolation.allows(&shorter) { shorter } else { sentence }) {
                break;
            }
        }
        Ok(())
    }

    /// Rebuilds the proof for `--grounding=shared` and `--side`. Returns `None` if neither applies.
    ///
    /// The first puts a shared constant for each variable that the proof left open. The second takes each
    /// clause that both sides have from the chosen side.
    fn reassign<'a>(&self, proof: &Proof, arena: &'a Bump) -> Result<Option<Proof<'a>>, Stop> {
        let Interpolation { entailment, options, budget, .. } = self.interpolation;
        let [left, right] = &entailment.vocabularies;
        let constant = left.functions.intersection(&right.functions).find(|(_, arity)| *arity == 0);
        let constant = constant
            .filter(|_| options.grounding == Grounding::Shared)
            .map(|(name, _)| Term::constant(Function::Free(Symbol::named(name.clone()))));
        if constant.is_none() && options.side.is_none() {
            return Ok(None);
        }
        let reassign_instance = |instance: &Instance| {
            let instance =
                instance.replace(&mut |term| constant.clone().filter(|_| *term == Term::arbitrary()));
            match (options.side, &instance.reason) {
                (Some(side), Justification::Input { group, .. }) if entailment.side_of(*group) != side => {
                    self.problem
                        .find_subsuming_instance(&instance, |group| entailment.side_of(group) == side)
                        .unwrap_or(instance)
                }
                _ => instance,
            }
        };
        // The changed ground clauses are refuted anew, by SAT. Cuts are tautologies, and are left out.
        let instances = proof.instances().iter().filter(|instance| !instance.is_cut()).map(reassign_instance);
        refute_ground(instances, budget)?
            .map(|owned_tableau| check_tableau(owned_tableau, self.problem, arena))
            .transpose()
    }

    /// Converts the proof to the form that is asked for, or else to hyper form if that is quick.
    ///
    /// A hyper tableau passes the left side's shape on to the interpolant, and is the easiest to read.
    fn convert<'a>(&self, proof: &Proof, arena: &'a Bump) -> Result<Option<Proof<'a>>, Stop> {
        let Interpolation { options, budget, artifacts, .. } = self.interpolation;
        if let Some(form) = options.proof.form.or(options.shape.map(|_| TableauForm::Hyper)) {
            return convert_and_check(proof, form, self.problem, arena, budget).map(Some);
        }
        // `None` keeps the proof as it is, here and where the conversion runs out of steps.
        if matches!(options.system, Some(ExtractionSystem::Deduction(_))) {
            return Ok(None);
        }
        let is_needed = options.system.is_some() || artifacts.options().draw_proof;
        let steps = if is_needed { MAX_EXTRACTION_STEPS } else { FIRST_EXTRACTION_STEPS };
        let tableau =
            unless_out_of_steps(convert_proof(proof, TableauForm::Hyper, arena, &budget.turn(steps)))?;
        // `&|_| true` admits the clauses of every sentence as premises.
        Ok(tableau.map(|tableau| proof::check(tableau, &[self.problem.clauses()], &|_| true)).transpose()?)
    }

    /// Lifts each ground interpolant: the terms that only one side has become quantified variables. Both `∀`
    /// and `∃` are tried as the first quantifier. Returns the distinct results, the shortest first.
    fn candidates(&self, base: &InterpolationProblem) -> Result<Vec<Candidate>, Stop> {
        let ground = self.ground_interpolants(base)?;
        let lift = |(interpolant, first_quantifier)| {
            let lifted = LiftedInterpolant::new(interpolant, &base.owners, first_quantifier);
            Candidate { sentence: tidy_sentence(&restore_equality(&lifted.to_sentence())), lifted }
        };
        let candidates = ground.iter().cartesian_product([Quantifier::Forall, Quantifier::Exists]).map(lift);
        let distinct = candidates.unique_by(|candidate| candidate.sentence.clone());
        Ok(distinct.sorted_by_cached_key(|candidate| candidate.sentence.size()).collect())
    }

    /// Returns the ground interpolants of the first round in which some system succeeds.
    ///
    /// The systems take turns of growing length, since each is exponential on some proofs where another is
    /// not.
    fn ground_interpolants(&self, base: &InterpolationProblem) -> Result<Vec<Formula>, Stop> {
        let Interpolation { options, budget, .. } = self.interpolation;
        let split = &PropositionalSides::new(base.proof, &base.sides);
        let systems = options.system.as_ref().map_or(&DEFAULT_SYSTEMS[..], slice::from_ref);
        // A shape, or alternatives, may need a system that is not the quickest.
        let needs_choice = options.shape.is_some() || options.alternatives > 0;
        let mut steps = if needs_choice { 50 * FIRST_EXTRACTION_STEPS } else { FIRST_EXTRACTION_STEPS };
        while steps <= MAX_EXTRACTION_STEPS {
            let mut interpolants = Vec::new();
            for system in systems {
                let interpolant =
                    unless_out_of_steps(system.ground_interpolant(base, split, &budget.turn(steps)))?;
                // The result of a system that the user has chosen is not pruned.
                interpolants.extend(interpolant.map(|interpolant| match options.system {
                    Some(_) => interpolant,
                    None => split.prune(interpolant, &budget.turn(RESULT_SHORTENING_STEPS)),
                }));
            }
            if !interpolants.is_empty() {
                return Ok(interpolants.iter().unique().map(factorize).collect());
            }
            steps *= 8;
        }
        Err(Stop::too_large(
            "the left entails the right, but the proof's interpolant is too large to write out",
        ))
    }
}
