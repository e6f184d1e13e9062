//! Definitions and constraints, and proofs from those of them that a question can reach.
//!
//! A relation that is asserted needs its converse, and one that is denied its cases. Nothing is clausified before
//! some question needs it, so a view that has no part in the question costs next to nothing.

use std::collections::BTreeSet;

use bumpalo::Bump;

use crate::base::{Budget, Exhausted, Map, Set};
use crate::engine::prove::{Attempt, Outcome, Prover, Reach};
use crate::logic::{Case, Definition, Formula, Group, Quantifier, Symbol};
use crate::proof::Proof;

/// The group of a question's first sentence. Axioms have those below it.
const GOAL: usize = 1 << 30;

/// How hard one proof is sought.
#[derive(Clone, Copy)]
pub(crate) struct Effort {
    pub(crate) depth: u32,
    pub(crate) steps: u64,
}

#[derive(Default)]
pub(crate) struct Knowledge {
    /// Each after those that it mentions.
    definitions: Map<Symbol, Defined>,
    constraints: Vec<Formula>,
    /// The constraints that hold anyway while this table is empty, and under no table the others.
    triggers: Map<Option<Symbol>, Vec<usize>>,
    prover: Prover,
    /// What the prover has, by group, with the relations in it.
    assumed: Map<Axiom, Set<(Symbol, bool)>>,
}

struct Defined {
    arity: usize,
    definition: Definition,
    /// Whether it rests on no negated relation.
    is_monotone: bool,
}

#[derive(Clone, PartialEq, Eq, Hash)]
enum Axiom {
    Forward(Symbol),
    Converse(Symbol),
    Reasons(Symbol),
    Laws(Symbol),
    Constraint(usize),
}

pub(super) enum Finding {
    /// The places of the sentences that the proof used.
    Refuted(Vec<usize>),
    /// The atoms of a model, as far as it has been built.
    Open(Vec<(Symbol, Vec<usize>)>),
    Undecided,
}

/// Is shown a proof, and which of its groups are sentences of the question, by their places.
pub(crate) type Onlooker<'o> = &'o dyn Fn(&Proof, &dyn Fn(Group) -> Option<usize>);

impl Effort {
    pub(crate) fn in_round(round: usize) -> Effort {
        Effort { depth: 3 + 2 * round.min(20) as u32, steps: 60_000 << (2 * round).min(30) }
    }
}

impl Knowledge {
    pub(crate) fn define(&mut self, relation: Symbol, arity: usize, definition: Definition) {
        debug_assert!(definition.cases.iter().all(Case::is_bound), "{definition:?}");
        let is_monotone = !definition.cases.iter().any(|case| {
            case.body.any(&mut |literal| {
                literal.relation().is_some_and(|own| !literal.positive || !self.is_monotone(own))
            })
        });
        self.definitions.insert(relation, Defined { arity, definition, is_monotone });
    }

    /// Takes a sentence whose relations have their definitions already. Returns its number.
    pub(crate) fn constrain(&mut self, sentence: Formula) -> usize {
        let is_table = |formula: &Formula| match formula {
            Formula::Literal(literal) if !literal.positive => {
                literal.relation().filter(|own| self.definition(own).is_none()).cloned()
            }
            _ => None,
        };
        let matrix =
            if let Formula::Quantified(Quantifier::Forall, _, body) = &sentence { body } else { &sentence };
        let trigger = matrix.clone().disjuncts().iter().find_map(is_table);
        self.triggers.entry(trigger).or_default().push(self.constraints.len());
        self.constraints.push(sentence);
        self.constraints.len() - 1
    }

    pub(crate) fn definition(&self, relation: &Symbol) -> Option<&Definition> {
        self.definitions.get(relation).map(|own| &own.definition)
    }

    fn definitions(&self) -> impl Iterator<Item = (&Symbol, &Definition)> {
        self.definitions.iter().map(|(relation, own)| (relation, &own.definition))
    }

    pub(crate) fn constraints(&self) -> &[Formula] {
        &self.constraints
    }

    fn is_monotone(&self, relation: &Symbol) -> bool {
        self.definitions.get(relation).is_none_or(|own| own.is_monotone)
    }

    /// The numbers of the constraints in a checked proof that the sentences cannot all hold, if one is found.
    pub(crate) fn refutes(
        &mut self,
        sentences: &[Formula],
        effort: Effort,
        onlooker: Option<Onlooker>,
        budget: &Budget,
    ) -> Result<Option<BTreeSet<usize>>, Exhausted> {
        let arena = Bump::new();
        let Some(Outcome::Proved(proof)) = self.attempt(sentences, &[], effort, &arena, budget)? else {
            return Ok(None);
        };
        onlooker.inspect(|show| show(&proof, &|group| group.0.checked_sub(GOAL)));
        let constraint = |group: Group| match self.assumed.get_index(group.0)? {
            (Axiom::Constraint(number), _) => Some(*number),
            _ => None,
        };
        Ok(Some(proof.groups().into_iter().filter_map(constraint).collect()))
    }

    /// A model has the atoms of the watched relations too.
    pub(super) fn examine(
        &mut self,
        sentences: &[Formula],
        watched: &[Symbol],
        effort: Effort,
        budget: &Budget,
    ) -> Result<Finding, Exhausted> {
        Ok(match self.attempt(sentences, watched, effort, &Bump::new(), budget)? {
            Some(Outcome::Proved(proof)) => Finding::Refuted(
                proof.groups().iter().filter_map(|group| group.0.checked_sub(GOAL)).collect(),
            ),
            Some(Outcome::Open(model)) => Finding::Open(model.atoms),
            Some(Outcome::Flawed(_)) | None => Finding::Undecided,
        })
    }

    fn attempt<'a>(
        &mut self,
        sentences: &[Formula],
        watched: &[Symbol],
        effort: Effort,
        arena: &'a Bump,
        budget: &Budget,
    ) -> Result<Option<Outcome<'a>>, Exhausted> {
        let admitted = self.reached(sentences.iter().flat_map(Formula::relations).collect(), watched);
        budget.spend(20 * sentences.len() + 4 * admitted.len())?;
        let goal: Vec<(Formula, Group)> = sentences.iter().cloned().zip((GOAL..).map(Group)).collect();
        let admits = |group: Group| admitted.contains(&group.0);
        let attempt = Attempt { goal: &goal, admits: Some(&admits), reach: Reach::Depth(effort.depth) };
        budget.share(effort.steps, |turn| self.prover.refute(&attempt, arena, turn))
    }

    /// The axioms that a proof about these relations may use, whichever sign they have.
    pub(crate) fn axioms_for(&mut self, relations: impl Iterator<Item = Symbol>) -> Vec<Formula> {
        let groups =
            self.reached(relations.flat_map(|own| [(own.clone(), true), (own, false)]).collect(), &[]);
        groups
            .iter()
            .filter_map(|group| self.assumed.get_index(*group))
            .map(|(axiom, _)| self.sentence(axiom))
            .collect()
    }

    /// The groups that these signed relations lead to.
    fn reached(&mut self, mut signed: Set<(Symbol, bool)>, watched: &[Symbol]) -> Set<usize> {
        let (mut groups, mut done) = (Set::default(), 0);
        for number in self.triggers.get(&None).cloned().unwrap_or_default() {
            self.admit(Axiom::Constraint(number), &mut groups, &mut signed);
        }
        self.close(&mut groups, &mut signed, &mut done);
        if !watched.is_empty() {
            let possible = self.possible(&signed);
            for relation in watched.iter().filter(|own| possible.contains(*own)) {
                signed.insert((relation.clone(), false));
                // Otherwise a model could have the atom where one that it negates holds.
                signed.extend((!self.is_monotone(relation)).then(|| (relation.clone(), true)));
            }
            self.close(&mut groups, &mut signed, &mut done);
        }
        groups
    }

    fn close(&mut self, groups: &mut Set<usize>, signed: &mut Set<(Symbol, bool)>, done: &mut usize) {
        while let Some((relation, sign)) = signed.get_index(*done).cloned() {
            *done += 1;
            let axioms: Vec<Axiom> = if self.definitions.contains_key(&relation) {
                let direction = if sign { Axiom::Converse } else { Axiom::Forward };
                let has_both = signed.contains(&(relation.clone(), !sign));
                let kinds = [direction, Axiom::Laws]
                    .into_iter()
                    .chain(has_both.then_some(Axiom::Reasons as fn(_) -> _));
                kinds.map(|kind| kind(relation.clone())).collect()
            } else {
                self.triggers
                    .get(&Some(relation))
                    .filter(|_| sign)
                    .into_iter()
                    .flatten()
                    .copied()
                    .map(Axiom::Constraint)
                    .collect()
            };
            axioms.into_iter().for_each(|axiom| self.admit(axiom, groups, signed));
        }
    }

    fn admit(&mut self, axiom: Axiom, groups: &mut Set<usize>, signed: &mut Set<(Symbol, bool)>) {
        let group = self.assumed.get_index_of(&axiom).unwrap_or_else(|| {
            let sentence = self.sentence(&axiom);
            self.prover.assume(&sentence, Group(self.assumed.len()));
            let mut needs = sentence.relations();
            match &axiom {
                Axiom::Forward(own) | Axiom::Converse(own) => needs.retain(|(relation, _)| relation != own),
                Axiom::Reasons(_) | Axiom::Laws(_) => needs.clear(),
                Axiom::Constraint(_) => {}
            }
            self.assumed.insert_full(axiom, needs).0
        });
        if groups.insert(group) {
            signed.extend(self.assumed[group].iter().cloned());
        }
    }

    fn sentence(&self, axiom: &Axiom) -> Formula {
        let converse =
            |own: &Symbol| self.definitions[own].definition.converse(own, self.definitions[own].arity);
        match axiom {
            Axiom::Forward(own) => self.definitions[own].definition.forward(own),
            Axiom::Converse(own) => converse(own)[0].clone(),
            Axiom::Reasons(own) => converse(own)[1].clone(),
            Axiom::Laws(own) => Formula::and(self.definitions[own].definition.laws.iter().cloned()),
            Axiom::Constraint(number) => self.constraints[*number].clone(),
        }
    }

    /// The defined relations that can have a tuple if only the asserted tables have any.
    fn possible(&self, signed: &Set<(Symbol, bool)>) -> Set<Symbol> {
        fn may_hold(formula: &Formula, possible: &Set<Symbol>) -> bool {
            match formula {
                Formula::Literal(literal) => {
                    !literal.positive || literal.relation().is_none_or(|own| possible.contains(own))
                }
                Formula::Or(parts) => parts.iter().any(|part| may_hold(part, possible)),
                Formula::Quantified(Quantifier::Forall, ..) => true,
                _ => formula.parts().iter().all(|part| may_hold(part, possible)),
            }
        }
        let mut possible: Set<Symbol> =
            signed.iter().filter(|(_, sign)| *sign).map(|(own, _)| own.clone()).collect();
        for (relation, own) in self.definitions() {
            if own.cases.iter().any(|case| may_hold(&case.body, &possible)) {
                possible.insert(relation.clone());
            }
        }
        possible
    }

    /// The tables that these relations rest on.
    pub(crate) fn tables_under(&self, relations: impl IntoIterator<Item = Symbol>) -> Set<Symbol> {
        self.under(relations).into_iter().filter(|own| self.definition(own).is_none()).collect()
    }

    /// These relations, and all that they rest on.
    pub(crate) fn under(&self, relations: impl IntoIterator<Item = Symbol>) -> Set<Symbol> {
        let (mut all, mut done): (Set<Symbol>, _) = (relations.into_iter().collect(), 0);
        while let Some(relation) = all.get_index(done) {
            let cases = self.definition(relation).into_iter().flat_map(|own| &own.cases);
            all.extend(cases.flat_map(|case| case.body.relations()).map(|(own, _)| own));
            done += 1;
        }
        all
    }
}
