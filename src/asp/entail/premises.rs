//! Encoded rules that are indexed once, and the proofs of other rules from some of them.
//!
//! A *tally* is the function that stands for the value of an aggregate such as `#sum { X : p(X) }`. Two
//! tallies are related only by the axioms that are added here, for the goal and a few likely partners.
//!
//! Trusted: the checker accepts any proof from the sentences that are admitted here, so each has to be an
//! admitted rule or to hold in every program.

use std::collections::BTreeSet;
use std::sync::Arc;

use bumpalo::Bump;
use itertools::Itertools;

use crate::asp::decode;
use crate::asp::encode::{Constants, Encoding, Tally, TupleMatching, persistence_and_consistency};
use crate::asp::semantics::Value;
use crate::asp::syntax::Predicate;
use crate::asp::witness::Hint;
use crate::base::effort::MAX_PARTNER_CANDIDATES;
use crate::base::{Budget, Exhausted, Map, Set};
use crate::engine::interpolate::Side;
use crate::engine::prove::{Countermodel, HyperProver, ProofAttempt, ProofOutcome, SearchScope};
use crate::logic::{Formula, Group};
use crate::proof::Proof;

/// How far a search goes before it leaves a goal open.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Effort {
    /// Follows the consequences of the goal's body, and knows aggregates only by their elements.
    Quick,
    /// Also has the axioms for the values of aggregates such as `#count` and `#sum`, so it can count.
    Counting,
    /// Also follows the consequences of facts.
    Thorough,
}

impl Effort {
    /// Returns the next greater effort, if there is one.
    pub(crate) fn next(self) -> Option<Effort> {
        match self {
            Effort::Quick => Some(Effort::Counting),
            Effort::Counting => Some(Effort::Thorough),
            Effort::Thorough => None,
        }
    }
}

/// A rule to prove, and what its proof may use.
pub(crate) struct ProofRequest<'r> {
    pub(crate) goal: &'r Encoding,
    /// Whether the premise with this number may be used.
    pub(crate) admits: &'r dyn Fn(usize) -> bool,
    /// Whether `-p` excludes `p`. It does in an answer set, but not among the grounder's possible atoms.
    pub(crate) assumes_consistency: bool,
    /// Further premises, for this request only.
    pub(crate) assumed: &'r [Encoding],
    /// The numbers of the premises whose aggregates may be those of the goal in other words.
    pub(crate) partners: &'r [usize],
    pub(crate) effort: Effort,
    pub(crate) observer: Option<ProofObserver<'r>>,
}

/// Is shown each proof, and the side of each group: the premises are on the left, the denied goal right.
pub(crate) type ProofObserver<'o> = &'o dyn Fn(&Proof, &dyn Fn(Group) -> Side);

/// How a search ended.
pub(crate) enum Entailment {
    /// The checker has accepted a proof from the premises with these numbers.
    Proved(BTreeSet<usize>),
    /// No proof was found. These values of the goal's variables may show why.
    Open(Hint),
}

/// What a group of clauses says. A number is that of a premise.
#[derive(Clone, Copy, PartialEq)]
enum Role {
    Axiom,
    DeniedGoal,
    /// `-p` excludes `p`.
    Consistency,
    Rule(usize),
    /// What is cheap to know of a rule's tallies. It holds whether or not the rule does.
    TallyBasics(usize),
    /// What a rule's tallies mean.
    TallyMeaning(usize),
}

/// Packs a role into a number. Its remainder by four tells the variant, and its quotient the premise.
impl From<Role> for Group {
    fn from(role: Role) -> Group {
        Group(match role {
            Role::Axiom => 0,
            Role::DeniedGoal => 4,
            Role::Consistency => 8,
            Role::Rule(number) => 4 * number + 1,
            Role::TallyBasics(number) => 4 * number + 2,
            Role::TallyMeaning(number) => 4 * number + 3,
        })
    }
}

impl From<Group> for Role {
    fn from(Group(group): Group) -> Role {
        match (group / 4, group % 4) {
            (0, 0) => Role::Axiom,
            (1, 0) => Role::DeniedGoal,
            (_, 0) => Role::Consistency,
            (number, 1) => Role::Rule(number),
            (number, 2) => Role::TallyBasics(number),
            (number, _) => Role::TallyMeaning(number),
        }
    }
}

/// Numbered premises, in a prover that serves any number of requests.
#[derive(Clone, Default)]
pub(crate) struct PremiseIndex {
    prover: HyperProver,
    /// The predicates whose axioms the prover has.
    predicates: Set<Predicate>,
    /// The premises that have tallies, by their numbers.
    with_tallies: Map<usize, Arc<Encoding>>,
    /// The numbers of those premises, by the predicates that they mention.
    with_tallies_by_predicate: Map<Predicate, Vec<usize>>,
    /// For how many of those premises the prover has the tallies' meaning. Most comparisons never need it.
    meanings_assumed: usize,
}

impl PremiseIndex {
    pub(crate) fn new(constants: &Constants) -> PremiseIndex {
        let mut index = PremiseIndex::default();
        index.prover.assume(&constants.axioms(), Role::Axiom.into());
        index
    }

    /// Adds `rule` as a premise, under a number that no premise has yet. Of its *tallies*, the functions for
    /// the values of its aggregates, the prover gets only the cheap axioms for now.
    pub(crate) fn add(&mut self, number: usize, rule: &Encoding) {
        self.assume_predicate_axioms(rule);
        self.prover.assume(&rule.premise, Role::Rule(number).into());
        for sentence in rule.tallies.iter().map(Tally::basic_axioms).chain([rule.totality.clone()]) {
            self.prover.assume(&sentence, Role::TallyBasics(number).into());
        }
        if !rule.tallies.is_empty() {
            self.with_tallies.insert(number, Arc::new(rule.clone()));
            for predicate in &rule.predicates {
                self.with_tallies_by_predicate.entry(predicate.clone()).or_default().push(number);
            }
        }
    }

    /// Tells the prover, for each new predicate `p` of the rule, that an atom of the *here* world of
    /// here-and-there is also in the *there* world, and that `-p` excludes `p`.
    fn assume_predicate_axioms(&mut self, rule: &Encoding) {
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

    /// Tells the prover what the tallies of the premises mean, as far as it does not know yet.
    ///
    /// A tally is the function that stands for an aggregate's value. Quick searches do without these axioms,
    /// so they are added only on demand.
    pub(crate) fn assume_tally_meanings(&mut self) {
        for (&number, rule) in &self.with_tallies[self.meanings_assumed..] {
            for tally in &rule.tallies {
                self.prover.assume(&tally.value_axioms(), Role::TallyMeaning(number).into());
            }
        }
        self.meanings_assumed = self.with_tallies.len();
    }

    /// Returns the eligible premises whose aggregates are most likely those of `goal` in other words.
    /// The premise that differs from the goal in the fewest predicates comes first.
    pub(crate) fn similar_premises(
        &self,
        goal: &Encoding,
        is_eligible: impl Fn(usize) -> bool,
    ) -> impl Iterator<Item = usize> {
        let mut candidates = Set::default();
        // A goal without aggregates needs no such premise.
        if !goal.tallies.is_empty() {
            for numbers in
                goal.predicates.iter().filter_map(|shared| self.with_tallies_by_predicate.get(shared))
            {
                let eligible = numbers.iter().copied().filter(|&number| is_eligible(number));
                candidates.extend(eligible.take(MAX_PARTNER_CANDIDATES));
            }
        }
        candidates.into_iter().sorted_by_cached_key(|number| {
            self.with_tallies[number].predicates.symmetric_difference(&goal.predicates).count()
        })
    }

    /// Searches for a proof that the admitted premises entail the request's goal in here-and-there.
    ///
    /// Most of the work is to gather axioms on *tallies*, the functions that stand for the values of
    /// aggregates: that they have values, what they mean (unless the effort is quick), and how the goal's
    /// relate to those of its partners.
    pub(crate) fn entail(
        &mut self,
        request: &ProofRequest,
        budget: &Budget,
    ) -> Result<Entailment, Exhausted> {
        let is_quick = request.effort == Effort::Quick;
        // A local search would not come upon a partner's aggregate that has no guard.
        let mut axioms =
            self.partners(request).chain([request.goal]).map(|rule| rule.totality.clone()).collect_vec();
        axioms.extend(request.assumed.iter().map(|rule| rule.premise.clone()));
        for rule in request.assumed.iter().chain([request.goal]) {
            self.assume_predicate_axioms(rule);
            for tally in &rule.tallies {
                axioms.push(tally.basic_axioms());
                if !is_quick {
                    axioms.push(tally.value_axioms());
                }
            }
        }
        if !is_quick {
            self.assume_tally_meanings();
        }
        // Relate the goal's aggregates to the partners', and then prove the goal with all these axioms.
        let mut used = BTreeSet::new();
        for tally in &request.goal.tallies {
            axioms.extend(self.relate_to_partners(tally, request, &mut used, budget)?);
        }
        self.prove_all(&request.goal.goals, &axioms, used, request, budget)
    }

    /// Returns the rules whose tallies are compared with those of the goal.
    fn partners<'r>(&'r self, request: &'r ProofRequest) -> impl Iterator<Item = &'r Encoding> {
        let premises = request.partners.iter().filter_map(|number| self.with_tallies.get(number));
        premises.map(Arc::as_ref).chain(request.assumed)
    }

    /// Returns axioms that relate a `tally`, the function for the value of one of the goal's aggregates, to
    /// those of similar rules (its *partners*). Adds the premises on which the axioms rest to `used`.
    ///
    /// Most tallies are a partner's in other words, as `#sum { X : p(X), q(X) }` is `#sum { Y : p(Y) }` given
    /// `q(X) :- p(X).` A small proof for each element shows that. Only the other tallies burden the main
    /// proof with comparing sets.
    fn relate_to_partners(
        &mut self,
        tally: &Tally,
        request: &ProofRequest,
        used: &mut BTreeSet<usize>,
        budget: &Budget,
    ) -> Result<Vec<Formula>, Exhausted> {
        let partners = self.partners(request).flat_map(|rule| rule.tallies.clone()).collect_vec();
        let is_quick = request.effort == Effort::Quick;
        let mut axioms = Vec::new();
        if is_quick && partners.iter().any(|partner| partner.has_same_definition(tally)) {
            return Ok(axioms);
        }
        let quick_request = ProofRequest { effort: Effort::Quick, ..*request };
        // First try to identify the tally with each partner's, by quick side proofs.
        let mut unidentified = Vec::new();
        for partner in partners.iter().filter(|partner| !partner.has_same_definition(tally)) {
            if let Some(identification) = tally.identification(partner)
                && let Entailment::Proved(premises) =
                    self.prove_all(&identification.conditions, &[], BTreeSet::new(), &quick_request, budget)?
            {
                used.extend(premises);
                axioms.push(identification.consequence);
            } else {
                unidentified.push(partner);
            }
        }
        // Compare it with the rest as sets. A quick search spares itself that once one is identified.
        if !is_quick || axioms.is_empty() {
            let matching = if is_quick { TupleMatching::SameOrder } else { TupleMatching::AnyOrder };
            axioms.extend(unidentified.into_iter().map(|partner| tally.comparison_axioms(partner, matching)));
        }
        Ok(axioms)
    }

    /// Proves each of the `goals` from the admitted premises and the `axioms`, which rest on the premises in
    /// `used`. Stops at the first goal for which no proof is found.
    fn prove_all(
        &mut self,
        goals: &[Formula],
        axioms: &[Formula],
        mut used: BTreeSet<usize>,
        request: &ProofRequest,
        budget: &Budget,
    ) -> Result<Entailment, Exhausted> {
        // Each group of clauses has a role, which decides whether this request may use it.
        let admits = |group: Group| match group.into() {
            Role::Axiom | Role::DeniedGoal => true,
            Role::Consistency => request.assumes_consistency,
            Role::Rule(number) | Role::TallyBasics(number) => (request.admits)(number),
            Role::TallyMeaning(number) => request.effort != Effort::Quick && (request.admits)(number),
        };
        let reach = if request.effort == Effort::Thorough { SearchScope::Global } else { SearchScope::Local };
        for goal in goals {
            let mut sentences = axioms.iter().map(|axiom| (axiom.clone(), Role::Axiom.into())).collect_vec();
            sentences.push((!goal.clone(), Role::DeniedGoal.into()));
            let attempt = ProofAttempt { goal: &sentences, admits: Some(&admits), scope: reach };
            let arena = Bump::new();
            let proof = match self.prover.refute(&attempt, &arena, budget)? {
                ProofOutcome::Proved(proof) => proof,
                ProofOutcome::Open(countermodel) => return Ok(Entailment::Open(witness_hint(&countermodel))),
                ProofOutcome::Flawed(flaw) => {
                    debug_assert!(false, "the checker rejected a proof: {flaw}");
                    return Ok(Entailment::Open(Hint::default()));
                }
            };
            if let Some(observer) = request.observer {
                observer(&proof, &|group| {
                    if Role::DeniedGoal == group.into() { Side::Right } else { Side::Left }
                });
            }
            // Only rules count as used, since the axioms hold in every program.
            for group in proof.groups() {
                if let Role::Rule(number) = group.into() {
                    used.insert(number);
                }
            }
        }
        Ok(Entailment::Proved(used))
    }
}

/// Returns the values that an open search gave to the variables and the placeholders.
pub(crate) fn witness_hint(countermodel: &Countermodel) -> Hint {
    let value = |term| Value::from_term(&decode::ground_term(&term)?);
    countermodel.values().filter_map(|(symbol, term)| Some((symbol.name.clone(), value(term)?))).collect()
}
