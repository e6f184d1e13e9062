//! The search for a closed tableau or for a model, in the manner of hyper tableaux.
//!
//! The facts of the branch describe an interpretation, in which all else is false. A union or a restriction
//! is acted on only if that interpretation violates it. So Horn ontologies need no choice, and a branch that
//! violates nothing is a model.
//!
//! Below some depth, nodes share one witness for each restriction, which keeps the branch finite. If a
//! conflict rests on that, the caller tries again with a greater depth.

use std::cell::Cell;

use itertools::Itertools;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::Premises;
use super::branch::{Branch, Conflict, Reason};
use super::triggers::Trigger;
use crate::base::{Budget, Exhausted};
use crate::owl::derivation::{Fact, Node, ROOT, Refutation, Rule, Witness};
use crate::owl::dl::{Atom, Concept, Concepts, Role, Shape, Symbol};

/// What ends the work on a branch early.
pub(super) enum Interruption {
    Conflict(Box<Conflict>),
    Exhausted(Exhausted),
}

pub(super) type Progress = Result<(), Interruption>;

/// How a search has ended.
pub(super) enum End<'e> {
    Closed(Refutation),
    Open(Box<Branch<'e>>),
    /// All branches are closed, but some only because nodes share a witness.
    TooShallow,
}

/// What a sweep over the constraints may do. A later stage is reached only when the earlier ones are idle.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Stage {
    Units,
    Choices,
    Witnesses,
}

/// A pass over the constraints that the branch had at its start.
struct Sweep {
    stage: Stage,
    next: usize,
    end: usize,
    has_acted: bool,
}

pub(super) struct Search<'s> {
    pub(super) premises: Premises<'s>,
    pub(super) branch: Branch<'s>,
    sweep: Sweep,
    /// The depth from which on nodes share their witnesses.
    sharing_depth: usize,
    /// For each restriction, a node that has its own witnesses for it, or has had them on another branch.
    owners: FxHashMap<Concept, Node>,
    /// The steps of evaluation that are not yet charged.
    evaluations: Cell<usize>,
    budget: &'s Budget,
}

impl From<Box<Conflict>> for Interruption {
    fn from(conflict: Box<Conflict>) -> Self {
        Interruption::Conflict(conflict)
    }
}

impl<'s> Search<'s> {
    pub(super) fn new(premises: Premises<'s>, sharing_depth: usize, budget: &'s Budget) -> Self {
        let sweep = Sweep { stage: Stage::Units, next: 0, end: 0, has_acted: true };
        let (owners, evaluations) = Default::default();
        Search {
            premises,
            branch: Branch::new(premises.theory),
            sweep,
            sharing_depth,
            owners,
            evaluations,
            budget,
        }
    }

    /// Searches for a model that has the `individuals`, and in which the root is in `concept`.
    pub(super) fn run(mut self, concept: Concept, individuals: &[Symbol]) -> Result<End<'s>, Exhausted> {
        let mark = self.branch.mark();
        let mut conflict = match self.start(concept, individuals).and_then(|()| self.complete()) {
            Ok(()) => return Ok(End::Open(Box::new(self.branch))),
            Err(Interruption::Exhausted(exhausted)) => return Err(exhausted),
            Err(Interruption::Conflict(conflict)) => conflict,
        };
        self.branch.backtrack(mark, &mut conflict);
        conflict.inferences.reverse();
        let refutation = Refutation { witnesses: self.branch.witnesses, inferences: conflict.inferences };
        Ok(if conflict.rests_on_sharing { End::TooShallow } else { End::Closed(refutation) })
    }

    fn start(&mut self, concept: Concept, individuals: &[Symbol]) -> Progress {
        if concept == Concept::BOTTOM {
            return Err(Interruption::Conflict(Box::default()));
        }
        self.branch.add(Fact::Member(ROOT, concept), Reason::Choice);
        for &individual in individuals {
            self.apply_if_unit(Rule::Individual(individual))?;
        }
        self.branch.nodes.insert(ROOT);
        self.trigger(ROOT, Trigger::Always)
    }

    pub(super) fn concepts(&self) -> &'s Concepts {
        &self.premises.theory.concepts
    }

    pub(super) fn spend(&self, steps: usize) -> Progress {
        self.budget.spend(steps + self.evaluations.take() / 2).map_err(Interruption::Exhausted)
    }

    /// Extends the branch until it violates no constraint.
    fn complete(&mut self) -> Progress {
        loop {
            self.propagate()?;
            let Some((node, concept)) = self.next_constraint() else { return Ok(()) };
            self.spend(1)?;
            if self.branch.is_merged(node) {
                continue;
            }
            let count = self.branch.fact_count();
            let rule = match self.concepts().shape(concept) {
                Shape::Or(_) if !self.holds_by_parts(node, concept) => Some(Rule::Or(node, concept)),
                Shape::AllBut(count, role, filler) => {
                    let exceptions =
                        self.branch.successors(node, role).filter(|next| !self.holds(*next, filler));
                    let exceptions: SmallVec<_> = exceptions.take(count as usize + 1).collect();
                    (exceptions.len() > count as usize).then_some(Rule::AllBut(node, concept, exceptions))
                }
                Shape::AtLeast(count, role, filler) if self.sweep.stage == Stage::Witnesses => {
                    if !self.holds_by_parts(node, concept) {
                        self.add_witnesses(node, concept, count, role, filler)?;
                    }
                    None
                }
                _ => None,
            };
            if let Some(rule) = rule
                && let alternatives @ [_, _, ..] = &self.apply_if_unit(rule.clone())?[..]
                && self.sweep.stage >= Stage::Choices
                && self.choose(rule, alternatives)?
            {
                return Ok(());
            }
            self.sweep.has_acted |= self.branch.fact_count() > count;
        }
    }

    /// Returns the next constraint to look at, or `None` once a sweep of the last stage has done nothing.
    fn next_constraint(&mut self) -> Option<(Node, Concept)> {
        let sweep = &mut self.sweep;
        while sweep.next >= sweep.end.min(self.branch.constraints.len()) {
            let stage = match sweep.stage {
                _ if sweep.has_acted => Stage::Units,
                Stage::Units => Stage::Choices,
                Stage::Choices => Stage::Witnesses,
                Stage::Witnesses => return None,
            };
            *sweep = Sweep { stage, next: 0, end: self.branch.constraints.len(), has_acted: false };
        }
        sweep.next += 1;
        Some(self.branch.constraints[sweep.next - 1])
    }

    /// Derives the one literal of the rule's clause that cannot be shown false. If there are several, it
    /// returns them instead.
    pub(super) fn apply_if_unit(&mut self, rule: Rule) -> Result<Vec<Fact>, Interruption> {
        let clause = self.branch.calculus().clause(&rule).expect("the search applies only rules that fit");
        self.spend(clause.len() / 2)?;
        let open = clause.iter().copied().filter(|literal| !self.falsify(*literal)).collect_vec();
        if open.len() <= 1 {
            self.branch.derive(open.first().copied().unwrap_or(clause[0]), rule)?;
        }
        Ok(open)
    }

    /// Tries the alternatives in turn, and returns whether one has led to a model. Otherwise the branch goes
    /// on with the last.
    fn choose(&mut self, rule: Rule, alternatives: &[Fact]) -> Result<bool, Interruption> {
        for &alternative in &alternatives[..alternatives.len() - 1] {
            self.propagate()?;
            self.sweep.has_acted = true;
            if self.branch.has(alternative) {
                return Ok(false);
            } else if self.branch.has(!alternative) {
                continue;
            }
            let mark = self.branch.mark();
            self.branch.add(alternative, Reason::Choice);
            let mut conflict = match self.complete() {
                Err(Interruption::Conflict(conflict)) => conflict,
                other => return other.map(|()| true),
            };
            if !self.branch.backtrack(mark, &mut conflict) {
                return Err(conflict.into());
            }
            self.branch.add(!alternative, Reason::Lemma(conflict));
            self.sweep = Sweep { stage: Stage::Units, next: 0, end: 0, has_acted: true };
        }
        self.branch.derive(alternatives[alternatives.len() - 1], rule)?;
        Ok(false)
    }

    fn add_witnesses(
        &mut self,
        parent: Node,
        restriction: Concept,
        count: u32,
        role: Role,
        filler: Concept,
    ) -> Progress {
        self.spend(10 * (count as usize).saturating_mul(count as usize).min(usize::MAX / 32))?;
        let owner = self.owner(parent, restriction, role, filler);
        let nodes = (0..count)
            .map(|index| self.branch.node_of(Witness { parent: owner, restriction, index }))
            .collect_vec();
        for (index, &node) in nodes.iter().enumerate() {
            if owner != parent {
                let edge = Fact::edge(parent, role, self.branch.representative(node));
                if self.branch.has(!edge) {
                    return Err(Box::new(Conflict::by_sharing()).into());
                }
                self.branch.add(edge, Reason::Sharing);
                continue;
            }
            // A constraint on all objects must look at a new one, even if that has no fact.
            self.sweep.has_acted |= self.branch.nodes.insert(node);
            if role != Role::UNIVERSAL {
                self.branch.derive(Fact::edge(parent, role, node), Rule::WitnessEdge(node))?;
            }
            self.branch.derive(Fact::Member(node, filler), Rule::WitnessFiller(node))?;
            for &sibling in &nodes[..index] {
                self.branch.derive(!Fact::equal(sibling, node), Rule::WitnessesDiffer(sibling, node))?;
            }
            self.trigger(node, Trigger::Always)?;
        }
        Ok(())
    }

    /// Returns the node whose witnesses `parent` uses for the restriction.
    fn owner(&mut self, parent: Node, restriction: Concept, role: Role, filler: Concept) -> Node {
        let branch = &self.branch;
        let has_witnesses = |node: Node| {
            let witness = branch.witnesses.get_index_of(&Witness { parent: node, restriction, index: 0 });
            witness.is_some_and(|index| branch.nodes.contains(&(index as Node + 1)))
        };
        let Some(&owner) = self.owners.get(&restriction).filter(|owner| has_witnesses(**owner)) else {
            self.owners.insert(restriction, parent);
            return parent;
        };
        let ancestors = std::iter::successors(Some(parent), |node| {
            node.checked_sub(1).map(|index| branch.witnesses[index as usize].parent)
        });
        let is_deep = ancestors.skip(1).take(self.sharing_depth).count() == self.sharing_depth;
        // These witnesses have no successors, or are merged at once.
        let is_finite = role.is_data || self.concepts().is_nominal(filler);
        if is_deep && !is_finite && role != Role::UNIVERSAL && !has_witnesses(parent) {
            owner
        } else {
            parent
        }
    }

    /// Whether the node is in the concept, in the interpretation that the branch describes. A concept that
    /// the node has as a fact counts as true, since it is a constraint of its own.
    fn holds(&self, node: Node, concept: Concept) -> bool {
        self.branch.has(Fact::Member(node, concept)) || self.holds_by_parts(node, concept)
    }

    pub(super) fn holds_by_parts(&self, node: Node, concept: Concept) -> bool {
        self.evaluations.update(|count| count + 1);
        match self.concepts().shape(concept) {
            Shape::Atom(Atom::HasSelf(role)) => self.branch.has(Fact::edge(node, role, node)),
            Shape::Not(Atom::HasSelf(role)) => !self.branch.has(Fact::edge(node, role, node)),
            // A value is chosen only at the end, to fit the facts about it.
            Shape::Atom(_) | Shape::Not(Atom::DataRange(_)) | Shape::AtLeast(2.., ..) => false,
            // This also concerns individuals that have no node yet. They get one when it is a fact.
            Shape::AllBut(_, Role::UNIVERSAL, _) => false,
            Shape::Not(_) => !self.branch.has(Fact::Member(node, !concept)),
            Shape::And(parts) => {
                self.contradicted_part(node, &parts).is_none()
                    && parts.iter().all(|part| self.holds(node, *part))
            }
            Shape::Or(parts) => parts.iter().any(|part| self.holds(node, *part)),
            Shape::AtLeast(_, role, filler) => {
                self.branch.successors(node, role).any(|next| self.holds(next, filler))
            }
            Shape::AllBut(count, role, filler) => {
                let mut exceptions =
                    self.branch.successors(node, role).filter(|next| !self.holds(*next, filler));
                exceptions.nth(count as usize).is_none()
            }
        }
    }

    /// Returns one of the sorted parts whose complement the node has, if they are so many that it pays to go
    /// by the node's facts.
    fn contradicted_part(&self, node: Node, parts: &[Concept]) -> Option<Concept> {
        let facts = Some(&self.branch.at(node).concepts).filter(|facts| 4 * facts.len() < parts.len())?;
        facts.iter().map(|fact| !*fact).find(|part| parts.binary_search(part).is_ok())
    }

    /// Whether the literal is false by the facts about its parts. If so, its complement is on the branch
    /// afterwards. `∀r.¬A` is false if some successor is in `A`.
    fn falsify(&mut self, literal: Fact) -> bool {
        self.evaluations.update(|count| count + 1);
        if self.branch.has(!literal) {
            return true;
        }
        let Fact::Member(node, concept) = literal else { return false };
        let rule = match self.concepts().shape(concept) {
            _ if self.branch.has(literal) => None,
            Shape::And(parts) => {
                let part = self.contradicted_part(node, &parts);
                let part = part
                    .or_else(|| parts.iter().copied().find(|part| self.falsify(Fact::Member(node, *part))));
                part.map(|part| Rule::And(node, concept, part))
            }
            Shape::Or(parts) => parts
                .iter()
                .all(|part| self.falsify(Fact::Member(node, *part)))
                .then_some(Rule::Or(node, concept)),
            Shape::AllBut(0, role, filler) => {
                let successors: SmallVec<[Node; 8]> = self.branch.successors(node, role).collect();
                let exception = successors.into_iter().find(|next| self.falsify(Fact::Member(*next, filler)));
                exception.map(|next| Rule::AllBut(node, concept, [next][..].into()))
            }
            _ => None,
        };
        rule.map(|rule| self.branch.add(!literal, Reason::Rule(rule))).is_some()
    }
}
