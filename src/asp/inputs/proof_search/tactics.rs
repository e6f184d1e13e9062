//! The ways to make a rule a lemma, from the cheapest to the dearest.
//!
//! | Tactic | Proves, for example |
//! |---|---|
//! | A first-order proof | `:- bad(X,Y), not clash.` |
//! | Induction on the derivation of an atom | `:- seen(Y), not met(Y).` |
//! | Closure: the greater side satisfies the rules of the lesser | left against right recursion |
//! | The cases of an atom, each by these tactics | what rests on a recursion further down |
//! | Induction along the order of terms | that a finite set has a least member |
//! | Lemmas that the samples suggest, and then the first two again | a magic set against the whole closure |

use itertools::Itertools;

use super::lemmas::{conjectures, keys};
use super::samples::Samples;
use super::strategy;
use super::unfold::{
    as_constraint, closure_conditions, existence_conditions, positive_atoms, range_conditions, starting_at,
    unfold, with_named_variables,
};
use crate::asp::inputs::derivation::{Derivation, Extremum, Induction, Strategy, first_atom};
use crate::asp::syntax::{
    Atom, Literal, Predicate, Rule, Sign, global_variables, most_general_atom, predicates,
};
use crate::base::effort::{MAX_CASES, MAX_ORDER_VARIABLES, MAX_TACTIC_DEPTH};
use crate::base::{Budget, Exhausted, Map, Name, Set};

type Result<T> = std::result::Result<T, Exhausted>;

/// A derivation, and all that guides the search for its lemmas.
pub(super) struct Tactics<'t> {
    pub(super) derivation: Derivation<'t>,
    pub(super) samples: &'t Samples,
    pub(super) strategy: Strategy,
    /// How deeply tactics may call each other.
    depth: usize,
    /// The conjectures that the samples have suggested, and that have been tried in vain.
    tried: Set<Rule>,
    /// The goals without a first-order proof, each with the number of premises that there were.
    failures: Map<Rule, usize>,
    /// The lemmas that have needed induction.
    pub(super) inductions: Vec<Rule>,
    pub(super) budget: &'t Budget,
}

impl<'t> Tactics<'t> {
    pub(super) fn new(
        derivation: Derivation<'t>,
        samples: &'t Samples,
        round: usize,
        budget: &'t Budget,
    ) -> Self {
        let depth = if round == 0 { 0 } else { MAX_TACTIC_DEPTH };
        let (tried, failures, inductions) = Default::default();
        Tactics { derivation, samples, strategy: strategy(round), depth, tried, failures, inductions, budget }
    }

    /// Makes the goal a lemma if the first two tactics can. An induction may assume the `companions` too.
    pub(super) fn try_simply(&mut self, goal: &Rule, companions: &[Rule]) -> Result<bool> {
        self.establish(goal, companions, 0)
    }

    /// Proves that the source's predicates without a base case are empty.
    pub(super) fn prove_underivable_empty(&mut self) -> Result<()> {
        if self.may_try_hard() {
            let is_empty = |predicate: &Predicate| {
                Rule::from_literals([], [Literal::atom(Sign::Plain, most_general_atom(predicate))])
            };
            self.induct(self.derivation.source.underivable().into_iter().map(is_empty).collect(), 0)?;
        }
        Ok(())
    }

    pub(super) fn may_try_hard(&self) -> bool {
        self.depth > 0
    }

    /// Makes the goal a lemma if one of the later tactics can.
    pub(super) fn try_hard(&mut self, goal: &Rule, companions: &[Rule]) -> Result<bool> {
        if !self.may_try_hard() || self.samples.refute(goal, self.budget)? {
            return Ok(false);
        }
        if (self.prove_keys(goal)? | self.prove_order_lemmas(goal)?) && self.directly(goal)? {
            return Ok(true);
        }
        Ok(self.by_subgoals(goal, companions, self.depth)? || self.by_lemmas(goal, companions)?)
    }

    fn establish(&mut self, goal: &Rule, companions: &[Rule], depth: usize) -> Result<bool> {
        if self.derivation.holds(goal) {
            return Ok(true);
        }
        if self.samples.refute(goal, self.budget)? {
            return Ok(false);
        }
        // A first-order search through a recursion may never end, so induction goes first.
        if let Some(constraint) = as_constraint(goal)
            && self.by_induction(&constraint, companions)?
            && self.derivation.holds(goal)
        {
            return Ok(true);
        }
        Ok(self.directly(goal)? || depth > 0 && self.by_subgoals(goal, companions, depth)?)
    }

    fn directly(&mut self, goal: &Rule) -> Result<bool> {
        let premise_count = self.derivation.premise_count();
        let is_new = self.failures.get(goal) != Some(&premise_count);
        if self.derivation.holds(goal) || is_new && self.derivation.prove(goal, self.strategy, self.budget)? {
            return Ok(true);
        }
        self.failures.insert(goal.clone(), premise_count);
        Ok(false)
    }

    fn by_subgoals(&mut self, goal: &Rule, companions: &[Rule], depth: usize) -> Result<bool> {
        let Some(constraint) = as_constraint(goal) else { return Ok(false) };
        let is_proved = self.by_closure(&constraint, companions, depth - 1)?
            || self.by_cases(&constraint, depth - 1)?
            || self.by_order(&constraint)?;
        Ok(is_proved && self.directly(goal)?)
    }

    /// Tries an induction on each atom of a recursive predicate.
    fn by_induction(&mut self, constraint: &Rule, companions: &[Rule]) -> Result<bool> {
        for (position, atom) in positive_atoms(constraint) {
            let Some(members) = self.recursion_of(&atom.predicate()) else { continue };
            let lemma = starting_at(constraint, position);
            let is_on_member =
                |other: &&Rule| first_atom(other).is_some_and(|atom| members.contains(&atom.predicate()));
            let mut lemmas = vec![lemma];
            lemmas.extend(
                companions.iter().filter(is_on_member).filter(|other| !self.derivation.holds(other)).cloned(),
            );
            self.add_lemmas_on(members, &mut lemmas);
            if self.induct(lemmas.into_iter().unique().collect(), 1)? {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Adds what the lemmas need of the other `members` of their recursion, which can be read off their
    /// cases.
    fn add_lemmas_on(&self, members: &[Predicate], lemmas: &mut Vec<Rule>) {
        let subject = |lemma: &Rule| first_atom(lemma).map(Atom::predicate);
        let mut covered: Set<_> = lemmas.iter().filter_map(subject).collect();
        let mut newest = lemmas[..1].to_vec();
        while !newest.is_empty() && lemmas.len() < MAX_CASES {
            let on_other_member = |case: Rule| {
                let is_uncovered =
                    |atom: &Atom| members.contains(&atom.predicate()) && !covered.contains(&atom.predicate());
                positive_atoms(&case)
                    .find(|(_, atom)| is_uncovered(atom))
                    .map(|(position, _)| starting_at(&case, position))
            };
            newest = newest
                .iter()
                .filter_map(|lemma| self.cases(lemma))
                .flatten()
                .filter_map(on_other_member)
                .collect();
            covered.extend(newest.iter().filter_map(subject));
            lemmas.extend_from_slice(&newest);
        }
    }

    /// Proves the greatest inductive subset of the lemmas (Flanagan and Leino's Houdini), unless that lacks
    /// one of the first `needed` ones, or is empty.
    fn induct(&mut self, mut lemmas: Vec<Rule>, needed: usize) -> Result<bool> {
        while !lemmas.is_empty() {
            match self.derivation.induct(&lemmas, self.strategy, self.budget)? {
                Induction::Proved => {
                    self.inductions.extend(lemmas);
                    return Ok(true);
                }
                Induction::FailedAt(index) if index < needed => break,
                Induction::FailedAt(index) => _ = lemmas.remove(index),
            }
        }
        Ok(false)
    }

    fn by_closure(&mut self, inclusion: &Rule, companions: &[Rule], depth: usize) -> Result<bool> {
        let part = first_atom(inclusion)
            .map(|atom| atom.predicate())
            .filter(|part| self.recursion_of(part).is_some());
        let definition = part.and_then(|part| self.derivation.definition(&part));
        let Some(conditions) = definition.and_then(|definition| closure_conditions(inclusion, definition))
        else {
            return Ok(false);
        };
        Ok(self.establish_all(&conditions, depth)? && self.by_induction(inclusion, companions)?)
    }

    /// Tries the cases of the first atom that has a definition without recursion.
    fn by_cases(&mut self, constraint: &Rule, depth: usize) -> Result<bool> {
        let is_plain = |predicate: Predicate| {
            self.recursion_of(&predicate).is_none() && self.derivation.definition(&predicate).is_some()
        };
        let position = positive_atoms(constraint)
            .find(|(_, atom)| is_plain(atom.predicate()))
            .map(|(position, _)| position);
        let Some(cases) = position.and_then(|position| self.cases(&starting_at(constraint, position))) else {
            return Ok(false);
        };
        Ok(cases.len() <= MAX_CASES && self.establish_all(&cases, depth)? && self.directly(constraint)?)
    }

    fn establish_all(&mut self, goals: &[Rule], depth: usize) -> Result<bool> {
        for goal in goals {
            if !self.establish(goal, &[], depth)? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    fn by_order(&mut self, constraint: &Rule) -> Result<bool> {
        if !self.has_order(&self.predicates_near(constraint)) {
            return Ok(false);
        }
        let constraint = &with_named_variables(constraint);
        let variables = global_variables(constraint);
        for variable in variables.iter().rev().take(MAX_ORDER_VARIABLES) {
            if self.by_order_of(constraint, variable)? {
                return Ok(true);
            }
        }
        Ok(false)
    }

    fn by_order_of(&mut self, constraint: &Rule, variable: &Name) -> Result<bool> {
        for extremum in [Extremum::Least, Extremum::Greatest] {
            if self.derivation.prove_by_order(constraint, variable, extremum, self.strategy, self.budget)? {
                self.inductions.push(constraint.clone());
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Proves, for the rules near the goal that pick a least or a greatest value, that there is one, and for
    /// those that count up or down, that they leave no gap. Returns whether there is a new lemma.
    fn prove_order_lemmas(&mut self, goal: &Rule) -> Result<bool> {
        let near = self.predicates_near(goal);
        let rules = near.iter().filter_map(|predicate| self.derivation.definition(predicate)).flatten();
        let conjectures = rules
            .flat_map(|rule| existence_conditions(rule).into_iter().chain(range_conditions(rule)))
            .filter(|_| self.has_order(&near))
            .collect_vec();
        let mut has_new = false;
        for (conjecture, variable) in conjectures {
            if self.tried.insert(conjecture.clone()) && !self.samples.refute(&conjecture, self.budget)? {
                has_new |= self.by_order_of(&conjecture, &variable)?;
            }
        }
        Ok(has_new)
    }

    /// If there are aggregates near the goal, proves the keys that the samples suggest for the predicates in
    /// them. Returns whether there is a new one.
    fn prove_keys(&mut self, goal: &Rule) -> Result<bool> {
        let near = self.predicates_near(goal);
        let rules = near
            .iter()
            .filter_map(|predicate| self.derivation.definition(predicate))
            .flatten()
            .map(|rule| &**rule);
        let aggregated: Set<_> =
            rules.chain([goal]).flat_map(Rule::aggregates).flat_map(predicates).collect();
        let mut has_new = false;
        for key in
            aggregated.iter().filter(|predicate| self.samples.show(predicate)).flat_map(keys).collect_vec()
        {
            has_new |= self.tried.insert(key.clone()) && self.establish(&key, &[], 0)?;
        }
        Ok(has_new)
    }

    /// Proves what the samples suggest about the recursions near the goal, until the goal follows.
    fn by_lemmas(&mut self, goal: &Rule, companions: &[Rule]) -> Result<bool> {
        let vocabulary = self.vocabulary(goal);
        let mut open = conjectures(self.samples, &vocabulary, self.budget)?;
        open.retain(|conjecture| !self.derivation.holds(conjecture));
        let is_new = open.iter().any(|conjecture| !self.tried.contains(conjecture));
        while is_new && !open.is_empty() {
            let open_count = open.len();
            for conjecture in std::mem::take(&mut open) {
                match self.prove_conjecture(&conjecture)? {
                    Some(true) if self.establish(goal, companions, 0)? => return Ok(true),
                    Some(_) => {}
                    None => open.push(conjecture),
                }
            }
            if open.len() == open_count {
                break;
            }
        }
        self.tried.extend(open.iter().cloned());
        // Some lemmas are inductive only together.
        open.retain(|conjecture| {
            first_atom(conjecture).is_some_and(|atom| vocabulary.recursive.contains(&atom.predicate()))
        });
        Ok(is_new && self.induct(open, 0)? && self.establish(goal, companions, 0)?)
    }

    /// Returns whether the conjecture has become a lemma or follows without one, or `None` if it has no
    /// proof.
    fn prove_conjecture(&mut self, conjecture: &Rule) -> Result<Option<bool>> {
        let usual = std::mem::replace(&mut self.strategy, super::CONJECTURE_STRATEGY);
        let mut attempt = || -> Result<Option<bool>> {
            if self.derivation.entails(conjecture, self.strategy, self.budget)? {
                return Ok(Some(false));
            }
            let has_comparison = conjecture.body.iter().any(|conjunct| predicates(conjunct).is_empty());
            let is_proved =
                self.by_induction(conjecture, &[])? || has_comparison && self.by_order(conjecture)?;
            Ok(is_proved.then_some(true))
        };
        let outcome = attempt();
        self.strategy = usual;
        outcome
    }

    fn cases(&self, constraint: &Rule) -> Option<Vec<Rule>> {
        let atom = first_atom(constraint)?;
        Some(unfold(constraint, atom, self.derivation.definition(&atom.predicate())?))
    }
}
