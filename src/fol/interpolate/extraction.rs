//! From one proof to interpolants that are short and checked.

use bumpalo::Bump;
use itertools::Itertools;

use super::{Grounding, Job};
use crate::answer::Stop;
use crate::base::{Budget, Exhausted, after_turn};
use crate::engine::interpolate::{
    Base, Labelling, Lifted, Owners, Side, Sides, Split, System, with_equality,
};
use crate::engine::prove::{Form, Problem, converted, refute_ground};
use crate::engine::shorten::{factored, tidied, trimmed};
use crate::fol::claim::checked;
use crate::fol::prove::in_form;
use crate::logic::{Formula, Function, Quantifier, Symbol, Term};
use crate::proof;
use crate::proof::{Instance, Proof, Reason};

/// Those that are tried by default. The first two do not depend on the shape of the proof.
const SYSTEMS: [System; 4] = [
    System::Consequences(Side::Left),
    System::Consequences(Side::Right),
    System::Tableau,
    System::Deduction(Labelling::Provenance),
];

/// The steps of a system in the first round, and at most. No person wants a result that takes more.
const FIRST_STEPS: u64 = 20_000;
const MOST_STEPS: u64 = 50_000_000;

/// The steps for each kind of shortening.
const PRUNING_STEPS: u64 = 300_000;
const TRIMMING_STEPS: u64 = 30_000;

pub(super) struct Extraction<'e> {
    pub(super) job: Job<'e>,
    pub(super) problem: &'e Problem,
    pub(super) is_drawn: bool,
}

struct Candidate {
    lifted: Lifted,
    /// The same, as it would be printed.
    sentence: Formula,
}

impl Extraction<'_> {
    /// Offers interpolants, the best first, until one is said to be enough.
    pub(super) fn run(&self, proof: Proof, is_enough: &mut dyn FnMut(Formula) -> bool) -> Result<(), Stop> {
        let (Job { claim, options, budget, .. }, arena) = (self.job, Bump::new());
        let proof = self.reassigned(&proof, &arena)?.unwrap_or(proof);
        let proof = &self.reformed(&proof, &arena)?.unwrap_or(proof);
        let (side_of, is_shared) =
            (|group| claim.side_of(group), |function: &Function, arity| claim.shares(function, arity));
        let owners = Owners::new(
            proof,
            &side_of,
            &is_shared,
            if options.grounding == Grounding::Left { Side::Left } else { Side::Right },
        );
        let sides = Sides::fixed(proof, &side_of, &owners, options.side.unwrap_or(Side::Right));
        if self.is_drawn {
            self.job.exhibits.draw(
                "A closed tableau, with its ground interpolants in brackets",
                ["the left", "the right, denied"],
                proof,
                &sides,
                budget,
            );
        }
        let base = Base { clauses: self.problem.clauses(), proof, sides, owners };
        for Candidate { lifted, sentence } in
            self.candidates(&base)?.into_iter().filter(|own| self.job.admits(&own.sentence))
        {
            if !base.confirms(&lifted, budget)? {
                return Err(Stop::bug("an interpolant was found, but its check failed"));
            }
            let shorter = trimmed(&sentence, &[], &budget.turn(TRIMMING_STEPS));
            if is_enough(if self.job.admits(&shorter) { shorter } else { sentence }) {
                break;
            }
        }
        Ok(())
    }

    /// The proof with the constant and the sides that the options choose, unless it has them already.
    fn reassigned<'a>(&self, proof: &Proof, arena: &'a Bump) -> Result<Option<Proof<'a>>, Stop> {
        let Job { claim, options, budget, .. } = self.job;
        let constants = claim.vocabularies[0]
            .functions
            .intersection(&claim.vocabularies[1].functions)
            .filter(|(_, arity)| *arity == 0);
        let shared = { constants }.next().filter(|_| options.grounding == Grounding::Shared);
        let shared = shared.map(|(name, _)| Term::constant(Function::Free(Symbol::named(name.clone()))));
        if shared.is_none() && options.side.is_none() {
            return Ok(None);
        }
        let reassign = |instance: &Instance| {
            let instance =
                instance.replace(&mut |term| shared.clone().filter(|_| *term == Term::arbitrary()));
            let is_movable = |side: &Side| matches!(instance.reason, Reason::Input { group, .. } if claim.side_of(group) != *side);
            let moved = options
                .side
                .filter(is_movable)
                .and_then(|side| self.problem.subsuming(&instance, |group| claim.side_of(group) == side));
            moved.unwrap_or(instance)
        };
        let outline =
            refute_ground(proof.instances().iter().filter(|own| !own.is_cut()).map(reassign), budget)?;
        outline.map(|outline| checked(outline, self.problem, arena)).transpose()
    }

    /// The proof in the form that is asked for. Shapes carry over in hyper form, which also reads best.
    fn reformed<'a>(&self, proof: &Proof, arena: &'a Bump) -> Result<Option<Proof<'a>>, Stop> {
        let Job { options, budget, exhibits, .. } = self.job;
        if let Some(form) = options.search.form.or(options.shape.map(|_| Form::Hyper)) {
            return in_form(proof, form, self.problem, arena, budget).map(Some);
        }
        if matches!(options.system, Some(System::Deduction(_))) {
            return Ok(None);
        }
        let steps =
            if options.system.is_some() || exhibits.wishes().figures { MOST_STEPS } else { FIRST_STEPS };
        let tableau = after_turn(converted(proof, Form::Hyper, arena, &budget.turn(steps)))?;
        Ok(tableau.map(|tableau| proof::check(tableau, &[self.problem.clauses()], &|_| true)).transpose()?)
    }

    /// Each ground interpolant with each order of quantifiers, the shortest first.
    fn candidates(&self, base: &Base) -> Result<Vec<Candidate>, Stop> {
        let split = Split::new(base.proof, &base.sides);
        let ground = self.ground_interpolants(base, &split)?;
        let lift = |(ground, first): (&Formula, Quantifier)| {
            let lifted = Lifted::new(ground, &base.owners, first);
            Candidate { sentence: tidied(&with_equality(&lifted.sentence())), lifted }
        };
        let candidates = ground.iter().cartesian_product([Quantifier::Forall, Quantifier::Exists]).map(lift);
        Ok(candidates
            .unique_by(|own| own.sentence.clone())
            .sorted_by_cached_key(|own| own.sentence.size())
            .collect())
    }

    /// The systems take turns of growing length, since each is exponential where another is not.
    fn ground_interpolants(&self, base: &Base, split: &Split) -> Result<Vec<Formula>, Stop> {
        let Job { options, budget, .. } = self.job;
        let turn = |system: System, turn: &Budget| -> Result<Option<Formula>, Exhausted> {
            let ground = after_turn(system.ground_interpolant(base, split, turn))?;
            Ok(ground.map(|own| {
                if options.system.is_some() { own } else { split.pruned(own, &budget.turn(PRUNING_STEPS)) }
            }))
        };
        let systems = options.system.as_ref().map_or(&SYSTEMS[..], std::slice::from_ref);
        let first =
            if options.shape.is_some() || options.further > 0 { 50 * FIRST_STEPS } else { FIRST_STEPS };
        for steps in std::iter::successors(Some(first), |steps| Some(8 * steps))
            .take_while(|steps| *steps <= MOST_STEPS)
        {
            let found: Vec<Formula> =
                systems.iter().map(|system| turn(*system, &budget.turn(steps))).flatten_ok().try_collect()?;
            if !found.is_empty() {
                return Ok(found.iter().unique().map(factored).collect());
            }
        }
        Err(Stop::incomplete(
            "the left entails the right, but the proof's interpolant is too large to write out".to_owned(),
        ))
    }
}
