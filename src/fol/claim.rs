//! That some first-order sentences are inconsistent: the question behind `prove` and `interpolate`.

use std::borrow::Cow;

use bumpalo::Bump;
use itertools::Itertools;

use crate::answer::{Stop, Witness};
use crate::base::{Budget, Exhausted, Set};
use crate::engine::interpolate::Side;
use crate::engine::prove::{Engine, Finding, Problem};
use crate::fol::encode;
use crate::fol::export::Posed;
use crate::fol::syntax::{Formula, Role, Signature, Term, Vocabulary, is_distinct_object};
use crate::fol::theory::{Theory, Written};
use crate::logic::Structure;
use crate::logic::{ClauseSet, Function, Group, Universe};
use crate::proof;
use crate::proof::{Outline, Proof};

/// With more numbers and distinct objects than this, the provers are not told that they all differ.
const MOST_OBJECTS: usize = 200;

const PREPROCESSING_STEPS: u64 = 2_000_000;

/// The group of a sentence's clauses is its place here.
pub(crate) struct Claim<'t> {
    pub(crate) sentences: Vec<Sentence<'t>>,
    /// Of each side's sentences, so with the conjecture denied.
    pub(crate) vocabularies: [Vocabulary; 2],
}

pub(crate) struct Sentence<'t> {
    pub(crate) tree: Cow<'t, Formula>,
    pub(crate) side: Side,
    pub(crate) is_goal: bool,
    /// One statement, or all the conjectures, or none for what holds of distinct objects.
    pub(crate) written: Vec<&'t Written>,
}

pub(crate) enum Decision<'a> {
    Proved(Proof<'a>),
    Refuted(Witness),
}

impl<'t> Claim<'t> {
    /// That the left statements, whatever their roles, entail what the problem on the right says.
    pub(crate) fn new(left: &'t [Written], right: &'t Theory) -> Claim<'t> {
        let assumed = |side, own: &'t Written| Sentence {
            tree: Cow::Borrowed(&own.statement.formula),
            side,
            is_goal: own.statement.role == Role::NegatedConjecture,
            written: vec![own],
        };
        let (conjectures, axioms): (Vec<_>, Vec<_>) =
            right.statements.iter().partition(|own| own.statement.role == Role::Conjecture);
        let mut sentences = left.iter().map(|own| assumed(Side::Left, own)).collect_vec();
        sentences.extend(axioms.into_iter().map(|own| assumed(Side::Right, own)));
        if !conjectures.is_empty() {
            let all = conjectures.iter().map(|own| own.statement.formula.clone());
            let denial = !all.exactly_one().unwrap_or_else(|several| Formula::And(several.collect()));
            sentences.push(Sentence {
                tree: Cow::Owned(denial),
                side: Side::Right,
                is_goal: true,
                written: conjectures,
            });
        }
        let mut vocabularies = [Vocabulary::default(), Vocabulary::default()];
        sentences.iter().for_each(|own| vocabularies[own.side as usize].add(&own.tree, &[true]));
        let mut claim = Claim { sentences, vocabularies };
        claim.tell_objects_apart();
        claim
    }

    fn objects(&self) -> Set<&Signature> {
        self.vocabularies
            .iter()
            .flat_map(|own| &own.functions)
            .filter(|(name, _)| is_distinct_object(name))
            .collect()
    }

    fn tell_objects_apart(&mut self) {
        let objects = Some(self.objects()).filter(|all| all.len() <= MOST_OBJECTS).unwrap_or_default();
        let differ = |pair: [&Signature; 2]| {
            let side = if pair.iter().all(|own| self.vocabularies[0].functions.contains(*own)) {
                Side::Left
            } else {
                Side::Right
            };
            let tree = !Formula::Equal(pair.map(|(name, _)| Term::Apply(name.clone(), Vec::new())));
            Sentence { tree: Cow::Owned(tree), side, is_goal: false, written: Vec::new() }
        };
        let axioms = objects.into_iter().array_combinations().map(differ).collect_vec();
        self.sentences.extend(axioms);
    }

    pub(crate) fn side_of(&self, Group(place): Group) -> Side {
        self.sentences[place].side
    }

    /// Whether the statements of both sides have the function.
    pub(crate) fn shares(&self, function: &Function, arity: usize) -> bool {
        let Function::Free(symbol) = function else { return false };
        self.vocabularies.iter().all(|own| own.functions.contains(&(symbol.name.clone(), arity)))
    }

    pub(crate) fn has_conjecture(&self) -> bool {
        self.sentences.iter().any(Sentence::is_conjecture)
    }

    pub(crate) fn clauses(
        &self,
        admits: impl Fn(Group) -> bool,
        budget: &Budget,
    ) -> Result<ClauseSet, Exhausted> {
        let (mut clauses, mut last_name) = (ClauseSet::over(Universe::Any), 0);
        for (place, sentence) in self.sentences.iter().enumerate().filter(|(place, _)| admits(Group(*place)))
        {
            budget.check_time()?;
            clauses.add_skolemized(&encode::sentence(&sentence.tree, &mut last_name), Group(place));
        }
        Ok(clauses)
    }

    /// The clauses, simplified within each side.
    pub(crate) fn problem(&self, clauses: ClauseSet, budget: &Budget) -> Result<Problem, Exhausted> {
        let mut problem = Problem::new(clauses, |Group(place)| self.sentences[place].is_goal);
        problem.preprocess(
            &|one, other| self.side_of(one) == self.side_of(other),
            &budget.turn(PREPROCESSING_STEPS),
        )?;
        Ok(problem)
    }

    pub(crate) fn decide<'a>(
        &self,
        problem: &Problem,
        engine: Engine,
        arena: &'a Bump,
        budget: &Budget,
    ) -> Result<Decision<'a>, Stop> {
        match problem.search(engine, budget)? {
            Some(Finding::Tableau(outline)) => Ok(Decision::Proved(checked(outline, problem, arena)?)),
            Some(Finding::Model(structure)) => Ok(Decision::Refuted(self.witness(structure, budget)?)),
            None => Err(Stop::incomplete(
                "every search has ended, or run out of room, without a proof or a finite model".to_owned(),
            )),
        }
    }

    /// The model with a table for each symbol, once it has been held against the statements as written.
    fn witness(&self, mut model: Structure, budget: &Budget) -> Result<Witness, Stop> {
        model.complete(&self.vocabularies);
        if !self.objects().iter().map(|object| model.functions.get(*object)).all_unique() {
            return Err(Stop::incomplete(format!(
                "a model would have to keep more than {MOST_OBJECTS} distinct objects apart"
            )));
        }
        let mended = self.settle_fixpoints(&mut model, budget)?;
        let mut holds = self.settle_fixpoints(&mut model, budget)?.is_none();
        for sentence in &self.sentences {
            holds &= model.satisfies(&sentence.tree, budget)?;
        }
        match mended {
            _ if holds => Ok(Witness::Structure(model)),
            Some(written) => Err(Stop::incomplete(format!(
                "{written} defines an extreme fixpoint, and the model that was found has only some fixpoint; a proof may need induction"
            ))),
            None => Err(Stop::bug("a model was found, but it fails a statement")),
        }
    }

    /// The search knows a fixpoint only by its equivalence. Returns a definition whose table had to change.
    fn settle_fixpoints(
        &self,
        model: &mut Structure,
        budget: &Budget,
    ) -> Result<Option<&'t Written>, Exhausted> {
        let mut mended = None;
        for written in self.sentences.iter().flat_map(|own| &own.written) {
            if let Some(extreme) = written.statement.extreme
                && model.settle(&written.statement.formula, extreme, budget)?
            {
                mended = mended.or(Some(*written));
            }
        }
        Ok(mended)
    }

    /// The statements that the proof rests on.
    pub(crate) fn explanation(&self, proof: &Proof) -> String {
        let used = proof.groups().into_iter().flat_map(|Group(place)| &self.sentences[place].written);
        format!("The proof uses{}", used.map(|own| format!("\n  {own}")).join(""))
    }

    pub(crate) fn posed(&self) -> Posed {
        let (goal, axioms): (Vec<_>, Vec<_>) = self.sentences.iter().partition(|own| own.is_conjecture());
        let conjecture = goal.first().map(|denial| denial.tree.parts()[0].clone());
        Posed { axioms: axioms.iter().map(|own| Formula::clone(&own.tree)).collect(), conjecture }
    }
}

impl Sentence<'_> {
    fn is_conjecture(&self) -> bool {
        self.is_goal && self.written[0].statement.role == Role::Conjecture
    }
}

pub(crate) fn checked<'a>(outline: Outline, problem: &Problem, arena: &'a Bump) -> Result<Proof<'a>, Stop> {
    Ok(proof::check(outline.plant(arena), &[problem.clauses()], &|_| true)?)
}
