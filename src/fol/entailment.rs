//! Decides whether some statements entail a conjecture, for `prove`, `interpolate` and `equiv`.
//!
//! The conjecture is negated, so a proof refutes the sentences and a countermodel satisfies them all. A proof
//! goes through the checker, and a model is evaluated on the statements as they were written.
//!
//! Trusted: it chooses the sentences that a proof may use, and accepts a model.

use std::borrow::Cow;

use bumpalo::Bump;
use itertools::Itertools;

use super::encode;
use super::syntax::{Formula, Role, Term, Vocabulary, is_distinct_object};
use super::theory::{LocatedStatement, Theory};
use crate::answer::{Stop, Witness};
use crate::base::effort::{MAX_DISTINCT_OBJECTS, PREPROCESSING_STEPS};
use crate::base::{Budget, Exhausted, Set};
use crate::engine::interpolate::Side;
use crate::engine::prove::{Problem, ProofOrModel, ProverKind};
use crate::logic::{ClauseSet, Function, Group, Signature, Structure, Universe};
use crate::proof::{self, OwnedTableau, Proof};

/// The claim that some sentences are inconsistent. The clauses of the sentence with index `i` form
/// `Group(i)`.
pub(super) struct Entailment<'t> {
    pub(super) sentences: Vec<Sentence<'t>>,
    /// The symbols of each side's sentences. The conjecture counts as negated.
    pub(super) vocabularies: [Vocabulary; 2],
}

/// An assumed statement, the negation of all conjectures, or an axiom that two distinct objects differ.
pub(super) struct Sentence<'t> {
    pub(super) formula: Cow<'t, Formula>,
    pub(super) side: Side,
    /// Whether it is a negated conjecture, from which the provers start.
    pub(super) is_goal: bool,
    /// The statements that it comes from.
    pub(super) origins: Vec<&'t LocatedStatement>,
}

pub(super) enum Decision<'a> {
    Proved(Proof<'a>),
    Refuted(Witness),
}

impl<'t> Entailment<'t> {
    /// Claims that the left statements, whatever their roles, entail the problem on the right.
    pub(super) fn new(left: &'t [LocatedStatement], right: &'t Theory) -> Self {
        let assume = |side, origin: &'t LocatedStatement| Sentence {
            formula: Cow::Borrowed(&origin.statement.formula),
            side,
            is_goal: origin.statement.role == Role::NegatedConjecture,
            origins: vec![origin],
        };
        let (conjectures, axioms) = right.conjectures_and_axioms();
        let mut sentences = left.iter().map(|statement| assume(Side::Left, statement)).collect_vec();
        sentences.extend(axioms.into_iter().map(|axiom| assume(Side::Right, axiom)));
        // All conjectures must follow, so their conjunction is negated as one sentence.
        if !conjectures.is_empty() {
            let formulas = conjectures.iter().map(|conjecture| conjecture.statement.formula.clone());
            let formula = Cow::Owned(!Formula::conjunction(formulas.collect()));
            sentences.push(Sentence { formula, side: Side::Right, is_goal: true, origins: conjectures });
        }
        Entailment::over(sentences, Vocabulary::default())
    }

    /// Claims that the sentences are inconsistent. A model must also interpret the `further` symbols.
    pub(super) fn over(sentences: Vec<Sentence<'t>>, further: Vocabulary) -> Self {
        let mut vocabularies = [further, Vocabulary::default()];
        for sentence in &sentences {
            vocabularies[sentence.side as usize].add(&sentence.formula);
        }
        let mut entailment = Entailment { sentences, vocabularies };
        // Numbers and names in double quotes denote different things, which the provers must be told.
        entailment.sentences.extend(entailment.distinctness_axioms());
        entailment
    }

    fn distinct_objects(&self) -> Set<&Signature> {
        let functions = self.vocabularies.iter().flat_map(|vocabulary| &vocabulary.functions);
        functions.filter(|(name, _)| is_distinct_object(name)).collect()
    }

    /// Returns `"a" != "b"` for each pair of distinct objects. It goes to the left side if that has both.
    ///
    /// A distinct object is a number or a name in double quotes, which the provers take for any constant.
    /// With too many of them there are no axioms, and `check_model` refuses a model that makes two equal.
    fn distinctness_axioms(&self) -> Vec<Sentence<'t>> {
        let objects = self.distinct_objects();
        if objects.len() > MAX_DISTINCT_OBJECTS {
            return Vec::new();
        }
        let axiom = |pair: [&Signature; 2]| {
            let is_left = pair.iter().all(|object| self.vocabularies[0].functions.contains(*object));
            let side = if is_left { Side::Left } else { Side::Right };
            let formula = !Formula::Equal(pair.map(|(name, _)| Term::Apply(name.clone(), Vec::new())));
            Sentence { formula: Cow::Owned(formula), side, is_goal: false, origins: Vec::new() }
        };
        objects.into_iter().array_combinations().map(axiom).collect()
    }

    pub(super) fn side_of(&self, Group(index): Group) -> Side {
        self.sentences[index].side
    }

    /// Whether the statements of both sides have the function.
    pub(super) fn shares(&self, function: &Function, arity: usize) -> bool {
        let Function::Free(symbol) = function else { return false };
        self.vocabularies
            .iter()
            .all(|vocabulary| vocabulary.functions.contains(&(symbol.name.clone(), arity)))
    }

    pub(super) fn has_conjecture(&self) -> bool {
        self.sentences.iter().any(Sentence::is_conjecture)
    }

    /// Returns the Skolemised clauses of the wanted sentences, where `Group(i)` stands for the sentence with
    /// index `i`. `interpolate` leaves sentences out to find another proof.
    pub(super) fn clauses(
        &self,
        is_wanted: impl Fn(Group) -> bool,
        budget: &Budget,
    ) -> Result<ClauseSet, Exhausted> {
        let mut clauses = ClauseSet::with_universe(Universe::Any);
        let mut last_serial = 0;
        for (index, sentence) in self.sentences.iter().enumerate() {
            if is_wanted(Group(index)) {
                budget.check_time()?;
                clauses.add_skolemized(&encode::sentence(&sentence.formula, &mut last_serial), Group(index));
            }
        }
        Ok(clauses)
    }

    /// Makes the provers' problem. No simplification combines a left clause with a right one, so an
    /// interpolant of the simplified sides is one of the original sides too.
    pub(super) fn problem(&self, clauses: ClauseSet, budget: &Budget) -> Result<Problem, Exhausted> {
        let mut problem = Problem::new(clauses, |Group(index)| self.sentences[index].is_goal);
        let are_on_one_side = |group, other| self.side_of(group) == self.side_of(other);
        problem.preprocess(&are_on_one_side, &budget.turn(PREPROCESSING_STEPS))?;
        Ok(problem)
    }

    /// Races a prover against the search for a finite model. Neither is trusted, so a proof goes through the
    /// checker, and a model is evaluated on the sentences.
    pub(super) fn decide<'a>(
        &self,
        problem: &Problem,
        prover: ProverKind,
        arena: &'a Bump,
        budget: &Budget,
    ) -> Result<Decision<'a>, Stop> {
        match problem.find_proof_or_model(prover, budget)? {
            Some(ProofOrModel::Tableau(owned_tableau)) => {
                Ok(Decision::Proved(check_tableau(owned_tableau, problem, arena)?))
            }
            Some(ProofOrModel::Model(model)) => {
                Ok(Decision::Refuted(Witness::Structure(self.check_model(model, budget)?)))
            }
            None => Err(Stop::incomplete(
                "every search has ended, or run out of room, without a proof or a finite model",
            )),
        }
    }

    /// Gives the model a table for each symbol, and returns it if it satisfies every sentence.
    pub(super) fn check_model(&self, mut model: Structure, budget: &Budget) -> Result<Structure, Stop> {
        model.complete(&self.vocabularies);
        // Distinct objects, such as `1` and `"a"`, get no axioms if there are too many, so the model may
        // equate them.
        if !self.distinct_objects().iter().map(|object| model.functions.get(*object)).all_unique() {
            return Err(Stop::too_large(format!(
                "a model would have to keep more than {MAX_DISTINCT_OBJECTS} distinct objects apart"
            )));
        }
        let corrected = self.recompute_fixpoints(&mut model, budget)?;
        // One fixpoint may read another, so the tables are right only if a second pass changes nothing.
        let mut is_model = self.recompute_fixpoints(&mut model, budget)?.is_none();
        for sentence in &self.sentences {
            is_model &= model.satisfies(&sentence.formula, budget)?;
        }
        // A failure is expected if a fixpoint's table had to be corrected. Any other is a bug of the search.
        match corrected {
            _ if is_model => Ok(model),
            Some(definition) => {
                let message = format!(
                    "{definition} defines an extreme fixpoint, and the model that was found has only some \
                     fixpoint; a proof may need induction"
                );
                Err(Stop::unsupported(message).about(definition))
            }
            None => Err(Stop::bug("a model was found, but it fails a statement")),
        }
    }

    /// Gives each least or greatest fixpoint its true table. Returns the first definition whose table
    /// changed.
    ///
    /// The search sees only the equivalence in a definition, which every fixpoint satisfies.
    fn recompute_fixpoints(
        &self,
        model: &mut Structure,
        budget: &Budget,
    ) -> Result<Option<&'t LocatedStatement>, Exhausted> {
        let mut corrected = None;
        for &definition in self.sentences.iter().flat_map(|sentence| &sentence.origins) {
            if let Some(kind) = definition.statement.extreme
                && model.compute_fixpoint(&definition.statement.formula, kind, budget)?
            {
                corrected.get_or_insert(definition);
            }
        }
        Ok(corrected)
    }
}

impl Sentence<'_> {
    pub(super) fn is_conjecture(&self) -> bool {
        self.is_goal && self.origins[0].statement.role == Role::Conjecture
    }
}

/// Turns the unchecked tableau that a prover has found into a `Proof` by having the checker
/// accept it. The provers are not trusted, so a rejection is a prover's bug, and makes the verdict unknown.
pub(super) fn check_tableau<'a>(
    owned_tableau: OwnedTableau,
    problem: &Problem,
    arena: &'a Bump,
) -> Result<Proof<'a>, Stop> {
    // `&|_| true` admits the clauses of every sentence as premises: the proof may use the whole problem.
    Ok(proof::check(owned_tableau.into_tableau(arena), &[problem.clauses()], &|_| true)?)
}
