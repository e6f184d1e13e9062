//! The two kinds of witness, and what it takes for one to be believed.

use itertools::Itertools;

use super::derivation::Derivation;
use super::evaluate::Binding;
use super::facts::{Interpretation, World};
use super::ground::Ground;
use super::grounder::Grounder;
use super::join::{Goal, Source};
use super::misread::misread_beside;
use super::reading::transparent_constraint;
use super::schema::Schema;
use super::value::{Fact, Value};
use crate::asp::syntax::{Predicate, Rule};
use crate::base::{Budget, Name, Set};
use crate::logic::Unjudged;

/// A context in which one of two programs has an answer set that the other lacks.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Separation {
    pub(crate) constants: Vec<(Name, Value)>,
    pub(crate) facts: Vec<Fact>,
    /// Atoms that the context makes derive each other.
    pub(crate) cycle: Vec<Fact>,
    pub(crate) answer_set: Vec<Fact>,
    pub(crate) owner: Owner,
    /// The place of the violated rule in the falsified program.
    pub(crate) culprit: usize,
    /// The global variables of the violated instance.
    pub(crate) instance: Vec<(Name, Value)>,
    /// Whether clingo can be expected to finish grounding both programs in this context.
    pub(crate) grounds_finitely: bool,
}

/// Which program has the answer set.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Owner {
    Satisfied,
    Falsified,
}

impl Separation {
    /// The rules to add to both programs, one a line.
    pub(crate) fn context(&self) -> String {
        let constants =
            self.constants.iter().map(|(name, value)| format!("#const {name} = {value}. [override]\n"));
        let facts = self.facts.iter().map(|fact| format!("{fact}.\n"));
        let links = self.cycle.iter().circular_tuple_windows().filter(|(head, body)| head != body);
        constants.chain(facts).chain(links.map(|(head, body)| format!("{head} :- {body}.\n"))).collect()
    }

    /// The answer set there, and all of it but the cycle here.
    fn model(&self) -> Interpretation {
        let cycle: Set<&Fact> = self.cycle.iter().collect();
        let world = |fact| if cycle.contains(fact) { World::There } else { World::Here };
        self.answer_set.iter().map(|fact| (fact.clone(), world(fact))).collect()
    }
}

/// Two models of the background that no program over the visible predicates can tell apart, though
/// the given program does.
#[derive(Clone, Debug)]
pub(crate) struct Lookalikes {
    pub(crate) constants: Vec<(Name, Value)>,
    pub(crate) satisfying: Interpretation,
    pub(crate) falsifying: Interpretation,
    /// The global variables of the violated instance.
    pub(crate) instance: Vec<(Name, Value)>,
}

/// Where a synthesised program may use a predicate.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Visibility {
    Hidden,
    Everywhere,
    NotInHead,
    NotInPositiveBody,
    OnlyUnderNot,
}

impl Visibility {
    /// Whether a rule could object that an atom is missing here.
    pub(crate) fn in_head(self) -> bool {
        matches!(self, Visibility::Everywhere | Visibility::NotInPositiveBody)
    }

    /// Whether a rule could object that an atom is present here.
    pub(crate) fn in_positive_body(self) -> bool {
        matches!(self, Visibility::Everywhere | Visibility::NotInHead)
    }
}

/// Evaluates rules under one choice of values for the placeholders.
#[derive(Clone, Copy)]
pub(crate) struct Judge<'a> {
    pub(crate) constants: &'a [(Name, Value)],
    pub(crate) budget: &'a Budget,
}

impl Judge<'_> {
    pub(crate) fn satisfies(self, model: &Interpretation, program: &[Schema]) -> Result<bool, Unjudged> {
        for schema in program {
            if self.violation(model, schema, World::Here)?.is_some() {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// The global variables of an instance that is false in this world, if there is one.
    pub(crate) fn violation(
        self,
        model: &Interpretation,
        schema: &Schema,
        world: World,
    ) -> Result<Option<Vec<(Name, Value)>>, Unjudged> {
        let mut found = None;
        self.instances(model, schema, |instance, binding| {
            if found.is_none() && !instance.holds(model, world) {
                let value = |name: &Name| Some((name.clone(), binding.get(name)?.clone()));
                found = Some(schema.variables.iter().filter_map(value).collect());
            }
        })?;
        if found.is_some() && schema.is_opaque { Err(Unjudged::Opaque) } else { Ok(found) }
    }

    /// Whether the owner has the answer set in the context, and the other program does not.
    ///
    /// Without a cycle, the answer set is derived by its owner and violates the culprit. With one,
    /// the owner derives all but the cycle. The cycle holds as a whole or not at all, and the culprit
    /// rules out the second, which the other program allows.
    pub(crate) fn confirms_separation(
        self,
        witness: &Separation,
        satisfied: &[Schema],
        falsified: &[Schema],
    ) -> Result<bool, Unjudged> {
        let model = witness.model();
        let well_formed = model.is_consistent()
            && witness.facts.iter().all(|fact| model.holds(fact, World::Here))
            && witness.cycle.iter().all(|fact| model.holds(fact, World::There))
            && witness.cycle.is_empty() == (witness.owner == Owner::Satisfied);
        let differs = self.violation(&model, &falsified[witness.culprit], World::Here)?.is_some();
        if !(well_formed && differs && self.satisfies(&model, satisfied)?) {
            return Ok(false);
        }
        let owner = if witness.owner == Owner::Satisfied { satisfied } else { falsified };
        let mut derivation = Derivation::new(&model, owner, self)?;
        witness.facts.iter().for_each(|fact| derivation.assume(fact));
        let is_derived = model.here().all(|fact| derivation.has(fact));
        Ok(is_derived && (witness.owner == Owner::Satisfied || self.satisfies(&model.total(), falsified)?))
    }

    /// Whether the answer set makes the body of a rule true that clingo may misread in this context.
    pub(crate) fn may_mislead_clingo(
        self,
        witness: &Separation,
        program: &[&Rule],
    ) -> Result<bool, Unjudged> {
        let misread = misread_beside(program, &witness.cycle);
        let constraint = |place| Schema::new(&transparent_constraint(program[place]));
        let bodies: Vec<Schema> = misread.into_iter().map(constraint).collect();
        Ok(!bodies.is_empty() && !self.satisfies(&witness.model(), &bodies)?)
    }

    /// Whether every rule over the visible predicates that the one model satisfies holds in the other,
    /// while the program holds in the one and its suspect fails in the other.
    pub(crate) fn confirms_lookalikes(
        self,
        Lookalikes { satisfying, falsifying, .. }: &Lookalikes,
        (background, program): (&[Schema], &[Schema]),
        suspect: &Schema,
        visibility: &dyn Fn(&Predicate) -> Visibility,
    ) -> Result<bool, Unjudged> {
        let looks_alike = |fact: &Fact| {
            let visibility = visibility(&fact.predicate());
            let there = satisfying.holds(fact, World::There) == falsifying.holds(fact, World::There);
            let here = match (satisfying.holds(fact, World::Here), falsifying.holds(fact, World::Here)) {
                (true, false) => !visibility.in_head(),
                (false, true) => !visibility.in_positive_body(),
                _ => true,
            };
            visibility == Visibility::Hidden || (there && here)
        };
        Ok(satisfying.there().chain(falsifying.there()).all(looks_alike)
            && satisfying.is_consistent()
            && falsifying.is_consistent()
            && self.satisfies(satisfying, background)?
            && self.satisfies(satisfying, program)?
            && self.satisfies(falsifying, background)?
            && self.violation(falsifying, suspect, World::Here)?.is_some())
    }

    /// Visits the instances whose positive body is true there. All others hold in both worlds.
    pub(super) fn instances(
        self,
        model: &Interpretation,
        schema: &Schema,
        mut visit: impl FnMut(&Ground, &Binding),
    ) -> Result<(), Unjudged> {
        let known = |fact: &Fact| Some(model.holds(fact, World::There));
        let grounder = Grounder { facts: &model.there, known: &known, spare: &[], budget: self.budget };
        let mut binding = Binding::new(self.constants);
        grounder.join(&mut Goal::all(&schema.range), Source::Facts, &mut binding, &mut |binding| {
            // A comparison in a head can make a variable safe that the body leaves open.
            if schema.variables.iter().any(|name| binding.get(name).is_none()) {
                return Err(Unjudged::Unbounded);
            }
            visit(&grounder.instance(schema, binding)?, binding);
            Ok(())
        })
    }
}
