//! Whether some rules entail another in here-and-there: the one question that all tasks put to the prover.

mod comparison;

pub(crate) use self::comparison::{Comparison, Member, explain, members, pose};

use std::collections::BTreeSet;
use std::sync::Arc;

use bumpalo::Bump;
use itertools::Itertools;

use crate::asp::decode;
use crate::asp::encode::{Constants, Encoding, Matching, Tally, persistence_and_consistency};
use crate::asp::semantics::Value;
use crate::asp::syntax::Predicate;
use crate::asp::witness::Hint;
use crate::base::{Budget, Exhausted, Map, Set};
use crate::engine::interpolate::Side;
use crate::engine::prove::{Attempt, Countermodel, Outcome, Prover, Reach};
use crate::logic::{Formula, Group};
use crate::proof::Proof;

/// How many rules with aggregates are looked at for each predicate, to find the most similar.
const MOST_CANDIDATES: usize = 32;

/// How far a search goes before it leaves a question open.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Effort {
    /// Follows the consequences of the rule's body, and knows aggregates only by their elements.
    Quick,
    /// Also knows what aggregates mean.
    Counting,
    /// Also follows the consequences of facts.
    Thorough,
}

impl Effort {
    pub(crate) fn next(self) -> Option<Effort> {
        match self {
            Effort::Quick => Some(Effort::Counting),
            Effort::Counting => Some(Effort::Thorough),
            Effort::Thorough => None,
        }
    }
}

pub(crate) struct Question<'q> {
    pub(crate) rule: &'q Encoding,
    /// Which premises may be used.
    pub(crate) admits: &'q dyn Fn(usize) -> bool,
    /// Whether `-p` excludes `p`. It does in an answer set, but not among the atoms that the grounder finds possible.
    pub(crate) assumes_consistency: bool,
    /// Further premises, for this question only.
    pub(crate) assumed: &'q [Encoding],
    /// The premises whose aggregates may be the rule's own in other words.
    pub(crate) partners: &'q [usize],
    pub(crate) effort: Effort,
    pub(crate) observer: Option<Observer<'q>>,
}

/// Is shown each proof, with the premises on the left and the denied goal on the right.
pub(crate) type Observer<'o> = &'o dyn Fn(&Proof, &dyn Fn(Group) -> Side);

pub(crate) enum Entailment {
    /// The checker has accepted a proof from these premises.
    Proved(BTreeSet<usize>),
    /// No proof was found. These values of the rule's variables may show why.
    Open(Hint),
}

/// What a group of clauses says.
#[derive(Clone, Copy)]
enum Role {
    Axiom,
    Goal,
    /// That `-p` excludes `p`.
    Consistency,
    Rule(usize),
    /// What is cheap to know of a rule's aggregates. It holds whether or not the rule does.
    Basics(usize),
    /// What they mean.
    Meaning(usize),
}

impl From<Role> for Group {
    fn from(role: Role) -> Group {
        Group(match role {
            Role::Axiom => 0,
            Role::Goal => 4,
            Role::Consistency => 8,
            Role::Rule(number) => 4 * number + 1,
            Role::Basics(number) => 4 * number + 2,
            Role::Meaning(number) => 4 * number + 3,
        })
    }
}

impl From<Group> for Role {
    fn from(Group(group): Group) -> Role {
        let number = group / 4;
        [
            [Role::Axiom, Role::Goal, Role::Consistency][number.min(2)],
            Role::Rule(number),
            Role::Basics(number),
            Role::Meaning(number),
        ][group % 4]
    }
}

/// Rules, numbered as they are added. They are indexed once, for any number of questions.
#[derive(Clone, Default)]
pub(crate) struct Premises {
    prover: Prover,
    predicates: Set<Predicate>,
    count: usize,
    /// The rules that have aggregates.
    counting: Map<usize, Arc<Encoding>>,
    /// Their numbers, by their predicates.
    counters: Map<Predicate, Vec<usize>>,
    /// How many rules have had their aggregates' meaning assumed. Most comparisons never need it.
    explained: usize,
}

impl Premises {
    pub(crate) fn new(constants: &Constants) -> Premises {
        let mut prover = Prover::default();
        prover.assume(&constants.axioms(), Role::Axiom.into());
        Premises { prover, ..Premises::default() }
    }

    pub(crate) fn add(&mut self, rule: &Encoding) -> usize {
        self.add_as(self.count, rule);
        self.count - 1
    }

    /// Takes a number that no rule has yet.
    pub(crate) fn add_as(&mut self, number: usize, rule: &Encoding) {
        self.count = self.count.max(number + 1);
        self.introduce(rule);
        self.prover.assume(&rule.premise, Role::Rule(number).into());
        for sentence in rule.tallies.iter().map(Tally::basic_axioms).chain([rule.totality.clone()]) {
            self.prover.assume(&sentence, Role::Basics(number).into());
        }
        if !rule.tallies.is_empty() {
            self.counting.insert(number, Arc::new(rule.clone()));
            rule.predicates
                .iter()
                .for_each(|predicate| self.counters.entry(predicate.clone()).or_default().push(number));
        }
    }

    /// The eligible premises whose aggregates are most likely the rule's in other words, best first.
    pub(crate) fn similar(
        &self,
        rule: &Encoding,
        is_eligible: impl Fn(usize) -> bool,
    ) -> impl Iterator<Item = usize> {
        let sharing = |predicate| {
            let numbers = self.counters.get(predicate).into_iter().flatten().copied();
            numbers.filter(|number| is_eligible(*number)).take(MOST_CANDIDATES)
        };
        let distance =
            |number: &usize| self.counting[number].predicates.symmetric_difference(&rule.predicates).count();
        let predicates = rule.predicates.iter().filter(|_| !rule.tallies.is_empty());
        predicates.flat_map(sharing).unique().sorted_by_cached_key(distance)
    }

    pub(crate) fn has_tallies(&self) -> bool {
        !self.counting.is_empty()
    }

    fn introduce(&mut self, rule: &Encoding) {
        for predicate in &rule.predicates {
            if self.predicates.insert(predicate.clone()) {
                let [persistence, consistency] = persistence_and_consistency(predicate);
                self.prover.assume(&persistence, Role::Axiom.into());
                if consistency != Formula::TRUE {
                    self.prover.assume(&consistency, Role::Consistency.into());
                }
            }
        }
    }

    pub(crate) fn entail(&mut self, question: &Question, budget: &Budget) -> Result<Entailment, Exhausted> {
        question.assumed.iter().chain([question.rule]).for_each(|rule| self.introduce(rule));
        if question.effort > Effort::Quick {
            self.explain_tallies();
        }
        let mut used = BTreeSet::new();
        let mut axioms = self.axioms_for(question);
        for tally in &question.rule.tallies {
            axioms.extend(self.relate(tally, question, &mut used, budget)?);
        }
        for goal in &question.rule.goals {
            match self.prove(goal, &axioms, question, budget)? {
                Entailment::Proved(premises) => used.extend(premises),
                open => return Ok(open),
            }
        }
        Ok(Entailment::Proved(used))
    }

    /// How one of the rule's aggregates relates to those of its partners.
    ///
    /// Most are one of those in other words, which a small proof for each element shows. Only the
    /// others burden the main proof with comparing sets.
    fn relate(
        &mut self,
        tally: &Tally,
        question: &Question,
        used: &mut BTreeSet<usize>,
        budget: &Budget,
    ) -> Result<Vec<Formula>, Exhausted> {
        let theirs = self.partners(question).flat_map(|rule| &rule.tallies).cloned().collect_vec();
        let (is_quick, mut axioms) = (question.effort == Effort::Quick, Vec::new());
        if is_quick && theirs.iter().any(|other| other.is(tally)) {
            return Ok(axioms);
        }
        let mut unlike = Vec::new();
        for other in theirs.iter().filter(|other| !other.is(tally)) {
            let Some(identification) = tally.identification(other) else {
                unlike.push(other);
                continue;
            };
            match self.prove_each(
                &identification.conditions,
                &Question { effort: Effort::Quick, ..*question },
                budget,
            )? {
                Some(premises) => {
                    used.extend(premises);
                    axioms.push(identification.consequence);
                }
                None => unlike.push(other),
            }
        }
        if !is_quick || axioms.is_empty() {
            let matching = if is_quick { Matching::SameOrder } else { Matching::AnyOrder };
            axioms.extend(unlike.into_iter().map(|other| tally.compared_with(other, matching)));
        }
        Ok(axioms)
    }

    fn prove_each(
        &mut self,
        goals: &[Formula],
        question: &Question,
        budget: &Budget,
    ) -> Result<Option<BTreeSet<usize>>, Exhausted> {
        let mut used = BTreeSet::new();
        for goal in goals {
            let Entailment::Proved(premises) = self.prove(goal, &[], question, budget)? else {
                return Ok(None);
            };
            used.extend(premises);
        }
        Ok(Some(used))
    }

    fn prove(
        &mut self,
        goal: &Formula,
        axioms: &[Formula],
        question: &Question,
        budget: &Budget,
    ) -> Result<Entailment, Exhausted> {
        let axioms = axioms.iter().map(|axiom| (axiom.clone(), Role::Axiom.into()));
        let sentences = axioms.chain([(!goal.clone(), Role::Goal.into())]).collect_vec();
        let admits = |group: Group| match group.into() {
            Role::Axiom | Role::Goal => true,
            Role::Consistency => question.assumes_consistency,
            Role::Rule(number) | Role::Basics(number) => (question.admits)(number),
            Role::Meaning(number) => question.effort > Effort::Quick && (question.admits)(number),
        };
        let reach = if question.effort == Effort::Thorough { Reach::Global } else { Reach::Local };
        let arena = Bump::new();
        let attempt = Attempt { goal: &sentences, admits: Some(&admits), reach };
        let rule_of = |group: Group| if let Role::Rule(number) = group.into() { Some(number) } else { None };
        Ok(match self.prover.refute(&attempt, &arena, budget)? {
            Outcome::Proved(proof) => {
                let side_of =
                    |group: Group| if matches!(group.into(), Role::Goal) { Side::Right } else { Side::Left };
                question.observer.inspect(|observer| observer(&proof, &side_of));
                Entailment::Proved(proof.groups().into_iter().filter_map(rule_of).collect())
            }
            Outcome::Open(countermodel) => Entailment::Open(hint(&countermodel)),
            Outcome::Flawed(flaw) => {
                debug_assert!(false, "the checker rejected a proof: {flaw}");
                Entailment::Open(Hint::default())
            }
        })
    }

    /// The first question that is more than quick does this, if nothing else has.
    pub(crate) fn explain_tallies(&mut self) {
        for (number, rule) in &self.counting[self.explained..] {
            rule.tallies
                .iter()
                .for_each(|tally| self.prover.assume(&tally.meaning(), Role::Meaning(*number).into()));
        }
        self.explained = self.counting.len();
    }

    fn partners<'q>(&'q self, question: &'q Question) -> impl Iterator<Item = &'q Encoding> {
        question
            .partners
            .iter()
            .filter_map(|partner| Some(&**self.counting.get(partner)?))
            .chain(question.assumed)
    }

    /// What is assumed for this question, and what is known of each of its aggregates alone.
    fn axioms_for(&self, question: &Question) -> Vec<Formula> {
        // A local search would not come upon a partner's aggregate that has no guard.
        let mut axioms =
            self.partners(question).chain([question.rule]).map(|rule| rule.totality.clone()).collect_vec();
        axioms.extend(question.assumed.iter().map(|rule| rule.premise.clone()));
        for tally in question.assumed.iter().chain([question.rule]).flat_map(|rule| &rule.tallies) {
            axioms.push(tally.basic_axioms());
            axioms.extend((question.effort > Effort::Quick).then(|| tally.meaning()));
        }
        axioms
    }
}

/// The values that an open search gave to the variables and placeholders.
pub(crate) fn hint(countermodel: &Countermodel) -> Hint {
    let value = |term| Value::of(&decode::term(&term)?);
    countermodel.values().filter_map(|(symbol, term)| Some((symbol.name.clone(), value(term)?))).collect()
}
