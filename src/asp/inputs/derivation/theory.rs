//! What is known of one answer set, and first-order proofs from that.
//!
//! The premises are the rules that hold in the answer set, and the completions of the predicates whose rules
//! are all known. A premise is encoded only once some proof may need it, so a small edit of a large program
//! costs little.
//!
//! Trusted: a proof may use each premise that is added here, and the completion of each complete predicate.

use std::collections::BTreeSet;
use std::sync::Arc;

use itertools::Itertools;

use super::relevance::PremiseGraph;
use crate::answer::Problem;
use crate::asp::encode::{Constants, Encoding, completion, encode_classically, export_axioms, supports};
use crate::asp::entail::{Effort, Entailment, PremiseIndex, ProofObserver, ProofRequest};
use crate::asp::program::Setting;
use crate::asp::semantics::derived_predicates;
use crate::asp::syntax::{Predicate, Rule, predicates};
use crate::base::effort::MAX_PARTNER_TALLIES;
use crate::base::{Budget, Exhausted, Map, Set};
use crate::logic::Formula;

/// How a first-order proof is sought. No choice here can make a proof wrong.
#[derive(Clone, Copy)]
pub(in crate::asp::inputs) struct Strategy {
    /// The searches to run in turn: how far from the goal each takes its premises, and its effort.
    pub(in crate::asp::inputs) attempts: &'static [(usize, Effort)],
    /// The steps of each search.
    pub(in crate::asp::inputs) steps: u64,
}

/// Something that holds of the answer set.
enum Premise {
    Rule(Arc<Rule>),
    Completion(Predicate),
    Encoded(Arc<Encoding>),
}

/// Premises about one answer set. A premise is known by its index.
pub(super) struct Theory<'t> {
    constants: &'t Constants,
    setting: &'t Setting<'t>,
    premises: Vec<Premise>,
    /// The predicates that premises may mention. Each is finite. One that is *complete* has all the rules
    /// that derive it here, and the answer set is stable for them.
    predicates: Map<Predicate, Option<Vec<Arc<Rule>>>>,
    graph: PremiseGraph,
    index: PremiseIndex,
    /// The encodings of the premises that are in the index.
    encodings: Map<usize, Arc<Encoding>>,
    /// The premises that some proof has used.
    pub(super) used: BTreeSet<usize>,
}

impl<'t> Theory<'t> {
    /// Makes the theory that knows nothing of the inputs but that they are finite.
    pub(super) fn new(inputs: &Set<Predicate>, constants: &'t Constants, setting: &'t Setting) -> Self {
        Theory {
            constants,
            setting,
            premises: Vec::new(),
            predicates: inputs.iter().map(|input| (input.clone(), None)).collect(),
            graph: PremiseGraph::default(),
            index: PremiseIndex::new(constants),
            encodings: Map::default(),
            used: BTreeSet::new(),
        }
    }

    pub(super) fn premise_count(&self) -> usize {
        self.premises.len()
    }

    pub(super) fn knows(&self, predicate: &Predicate) -> bool {
        self.predicates.contains_key(predicate)
    }

    /// Returns the rules that derive a predicate, if it is complete.
    pub(super) fn definition(&self, predicate: &Predicate) -> Option<&[Arc<Rule>]> {
        self.predicates.get(predicate)?.as_deref()
    }

    /// Adds new predicates, for whose rules the answer set is stable. `None` stands for a rule with a hazard,
    /// which leaves them all incomplete.
    pub(super) fn add_definitions(&mut self, defined: &[Predicate], rules: Vec<Option<Arc<Rule>>>) {
        let is_complete = rules.iter().all(Option::is_some);
        for predicate in defined {
            self.predicates.insert(predicate.clone(), is_complete.then(Vec::new));
            if is_complete {
                self.add(Premise::Completion(predicate.clone()), [predicate.clone()], [predicate.clone()]);
            }
        }
        for rule in rules.into_iter().flatten() {
            let heads = derived_predicates(&rule);
            for head in &heads {
                self.predicates[head].iter_mut().for_each(|definition| definition.push(rule.clone()));
            }
            self.add(Premise::Rule(rule.clone()), heads, predicates(&*rule));
        }
    }

    /// Adds a rule that holds in the answer set.
    pub(super) fn add_lemma(&mut self, rule: Arc<Rule>) {
        let mentioned = predicates(&*rule);
        self.add(Premise::Rule(rule), [], mentioned);
    }

    /// Adds a new predicate of which only these sentences are known.
    pub(super) fn add_constrained(&mut self, predicate: Predicate, sentences: Vec<Encoding>) {
        for encoding in sentences {
            let mentioned = encoding.predicates.clone();
            self.add(Premise::Encoded(Arc::new(encoding)), [predicate.clone()], mentioned);
        }
        self.predicates.insert(predicate, None);
    }

    fn add(
        &mut self,
        premise: Premise,
        defined: impl IntoIterator<Item = Predicate>,
        mentioned: impl IntoIterator<Item = Predicate>,
    ) {
        self.graph.add(defined, mentioned);
        self.premises.push(premise);
    }

    /// Whether there is a checked proof of the goal from the premises and the `hypotheses`. `caption` says
    /// what the goal is, for a picture of the proof.
    pub(super) fn proves(
        &mut self,
        goal: &Encoding,
        hypotheses: &[Encoding],
        caption: &dyn Fn() -> String,
        strategy: Strategy,
        budget: &Budget,
    ) -> Result<bool, Exhausted> {
        let roots: Set<_> = [goal].into_iter().chain(hypotheses).flat_map(|part| &part.predicates).collect();
        let artifacts = self.setting.artifacts;
        let draw: ProofObserver = &|proof, side_of| {
            let legend = ["what is known of the answer set", "the claim, denied"];
            artifacts.draw_by_groups(&caption(), legend, proof, side_of, budget);
        };
        let mut tried = Set::default();
        for &(radius, effort) in strategy.attempts {
            let selected = self.graph.near(&roots, radius);
            self.encode(&selected, budget)?;
            let has_tallies = selected.iter().any(|number| !self.encodings[number].tallies.is_empty());
            let effort = match effort {
                Effort::Counting if !has_tallies && goal.tallies.is_empty() => Effort::Quick,
                _ => effort,
            };
            if !tried.insert((selected.len(), effort)) {
                continue;
            }
            let mut assumed = hypotheses.to_vec();
            assumed.extend(self.partners(goal, &selected, effort));
            let request = ProofRequest {
                goal,
                admits: &|number| selected.contains(&number),
                // That `-p` excludes `p` is one of the constraints, which may be what is to be proved.
                assumes_consistency: false,
                assumed: &assumed,
                partners: &[],
                effort,
                observer: artifacts.options().draw_proof.then_some(draw),
            };
            let outcome = budget.share(strategy.steps, |turn| self.index.entail(&request, turn))?;
            if let Some(Entailment::Proved(used)) = outcome {
                self.used.extend(used);
                artifacts.export(|| self.problem(goal, &selected, &assumed));
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Gives the prover those of the premises that it does not have yet.
    fn encode(&mut self, numbers: &Set<usize>, budget: &Budget) -> Result<(), Exhausted> {
        for &number in numbers {
            if self.encodings.contains_key(&number) {
                continue;
            }
            let encoding = match &self.premises[number] {
                Premise::Rule(rule) => Arc::new(encode_classically(rule, self.constants)),
                Premise::Completion(predicate) => Arc::new(self.completion(predicate)),
                Premise::Encoded(encoding) => encoding.clone(),
            };
            budget.spend(16 * encoding.premise.size())?;
            self.index.add(number, &encoding);
            self.encodings.insert(number, encoding);
        }
        Ok(())
    }

    /// Encodes the completion of a complete predicate. It says nothing if some rule has no known supports.
    fn completion(&self, predicate: &Predicate) -> Encoding {
        let rules = self.definition(predicate).unwrap_or_default();
        let all: Option<Vec<_>> = rules.iter().map(|rule| supports(rule, self.constants)).collect();
        let Some(all) = all else { return merged([]) };
        let premise = completion(predicate, all.iter().flat_map(|of_rule| &of_rule.supports));
        Encoding { premise, ..merged(all.iter().map(|of_rule| &of_rule.vocabulary)) }
    }

    /// Returns an encoding that says nothing, but has the aggregates that may be those of the goal in other
    /// words. The prover compares the goal's aggregates only with such *partners*.
    fn partners(&self, goal: &Encoding, selected: &Set<usize>, effort: Effort) -> Option<Encoding> {
        if goal.tallies.is_empty() {
            return None;
        }
        let own = (goal.tallies.len() > 1 && effort != Effort::Quick).then_some(goal);
        let premises = selected
            .iter()
            .map(|number| &*self.encodings[number])
            .filter(|premise| !premise.tallies.is_empty());
        let similar = premises
            .sorted_by_key(|premise| premise.predicates.symmetric_difference(&goal.predicates).count());
        let mut partners = merged(own);
        for premise in similar {
            if partners.tallies.len() < MAX_PARTNER_TALLIES {
                partners = merged([&partners, premise]);
            }
        }
        Some(partners)
    }

    /// Returns the classical problem of one proof, for other provers.
    fn problem(&self, goal: &Encoding, selected: &Set<usize>, assumed: &[Encoding]) -> Problem {
        let mut encodings =
            selected.iter().map(|number| &*self.encodings[number]).chain(assumed).collect_vec();
        let mut axioms = encodings.iter().map(|encoding| encoding.premise.clone()).collect_vec();
        encodings.push(goal);
        let tallies_alone = Encoding { predicates: Set::default(), ..merged(encodings) };
        axioms.extend(export_axioms(&[&tallies_alone]));
        axioms.push(self.constants.axioms());
        Problem::new(axioms, &Formula::and(goal.goals.clone()))
    }
}

/// Returns an encoding without a premise or goals that has the tallies and the predicates of all the `parts`.
pub(super) fn merged<'e>(parts: impl IntoIterator<Item = &'e Encoding>) -> Encoding {
    let mut result = Encoding {
        premise: Formula::TRUE,
        goals: Vec::new(),
        totality: Formula::TRUE,
        tallies: Vec::new(),
        predicates: Set::default(),
    };
    let mut totality = Set::default();
    for part in parts {
        totality.extend(part.totality.clone().conjuncts());
        result.predicates.extend(part.predicates.iter().cloned());
        for tally in &part.tallies {
            if !result.tallies.iter().any(|known| known.says_all_of(tally)) {
                result.tallies.push(tally.clone());
            }
        }
    }
    Encoding { totality: Formula::and(totality), ..result }
}
