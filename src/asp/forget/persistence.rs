//! Computes what forgetting leaves of some ground rules, by SAT (after Gonçalves, Knorr and Leite).
//!
//! Let Y be the kept atoms that are assumed, and X those that are derived. A set A of forgotten atoms is
//! *relevant* if Y ∪ A is a model, and ceases to be one if some of A is not derived. A *reaches* X if X with
//! some part of A is a model here, beside Y ∪ A there. The result holds of X and Y if some A is relevant, and
//! each relevant A reaches X. That is right in every context unless, for some Y, each relevant A reaches an X
//! that another does not. That is the *criterion Ω*, under which no program is right.
//!
//! ```text
//! a :- p. b :- q. p :- not q. q :- not p.
//! For Y = {a,b}, {p} reaches {a} and {q} reaches {b}: Ω holds.
//! ```
//!
//! A quantifier over forgotten atoms is replaced by a few of its instances, which a SAT solver finds. Each
//! answer "unsatisfiable" that counts is proved again at the end, through the checker.
//! [`EvaluationError::Opaque`] says that one of the checks has failed.
//!
//! Trusted: both verdicts on rules without variables rest on these circuits being the definitions above.

use itertools::Itertools;

use crate::asp::semantics::{Fact, GroundFormula, Interpretation, Value, World};
use crate::asp::syntax::{Atom, Literal, Predicate, Rule, Sign};
use crate::asp::witness::ExactCircuit;
use crate::base::effort::MAX_GROUND_FORGETTING_CASES;
use crate::base::{Budget, Set};
use crate::engine::sat::Lit;
use crate::logic::EvaluationError;

/// Shows that the criterion Ω holds, so that forgetting is impossible.
pub(super) struct Omega {
    /// The set Y.
    pub(super) kept: Vec<Fact>,
    /// Each relevant set, with a set X that it reaches and another does not.
    pub(super) alternatives: Vec<(Vec<Fact>, Vec<Fact>)>,
}

/// A set of atoms, as one literal for each atom of a list that says whether the set has it.
type AtomSet = Vec<Lit>;

/// A literal of the circuit, unless a limit is reached.
type Output = Result<Lit, EvaluationError>;

/// A circuit whose inputs are X and Y, and whose output says that the result of forgetting holds of them.
pub(super) struct ForgettingCircuit<'c> {
    rules: &'c [GroundFormula],
    kept: Vec<Fact>,
    forgotten: Vec<Fact>,
    gates: ExactCircuit<'c>,
    /// The set Y.
    there: AtomSet,
    /// The set X.
    here: AtomSet,
    /// Sets to drop from A. If A is not minimal, dropping one of these shows it.
    minimality_drops: Vec<AtomSet>,
    /// Sets to drop from A. If A reaches X, dropping one of these shows it.
    reaching_drops: Vec<AtomSet>,
    /// Says that the result holds.
    result: Lit,
    /// The conjunctions that the solver has found unsatisfiable, for the checker.
    refuted: Vec<Lit>,
}

impl<'c> ForgettingCircuit<'c> {
    /// Builds the circuit for forgetting the atoms of `predicates` in the ground `rules`. This already runs
    /// the SAT solver, to find the few sets of forgotten atoms that can stand for each quantifier over them.
    pub(super) fn new(
        rules: &'c [GroundFormula],
        predicates: &Set<Predicate>,
        budget: &'c Budget,
    ) -> Result<Self, EvaluationError> {
        let atoms = rules.iter().flat_map(GroundFormula::atoms).unique().cloned();
        let (forgotten, kept): (Vec<_>, _) = atoms.partition(|atom| predicates.contains(&atom.predicate()));
        let mut gates = ExactCircuit::new(budget);
        let there = gates.inputs(kept.len());
        let derived = gates.inputs(kept.len());
        // X is a subset of Y by construction.
        let here = intersection(&mut gates, &there, derived);
        let set = &gates.inputs(forgotten.len());
        // The result is a stand-in until its gates are built below.
        let result = gates.constant(false);
        let (minimality_drops, reaching_drops, refuted) = Default::default();
        let mut circuit = Self {
            rules,
            kept,
            forgotten,
            gates,
            there,
            here,
            minimality_drops,
            reaching_drops,
            result,
            refuted,
        };
        // Replace the quantifiers over what is dropped from `set` by a few instances each.
        circuit.minimality_drops =
            circuit.covering_sets(|circuit, dropped| circuit.can_drop(set, dropped))?;
        circuit.reaching_drops =
            circuit.covering_sets(|circuit, dropped| circuit.is_model(World::Here, set, dropped))?;
        // The result holds if some set is relevant, and no relevant set fails to reach X.
        let conditions =
            vec![circuit.exists(Self::is_relevant)?, !circuit.exists(Self::is_relevant_and_misses)?];
        circuit.result = circuit.gates.all(conditions);
        Ok(circuit)
    }

    /// Says that the rules hold with Y and `set` there, and with a smaller interpretation here.
    ///
    /// Here has the kept atoms of `world`, which are X or Y, and `set` without `dropped`.
    fn is_model(&mut self, world: World, set: &AtomSet, dropped: &AtomSet) -> Output {
        let remaining = intersection(&mut self.gates, set, dropped.iter().map(|&bit| !bit));
        let here = if world == World::Here { &self.here } else { &self.there };
        let values = here.iter().copied().chain(remaining).zip(self.there.iter().chain(set).copied());
        self.gates.rules_hold(self.rules, self.kept.iter().chain(&self.forgotten).zip(values))
    }

    /// Says that `dropped` takes something from `set`, and what is left is still a model with Y.
    fn can_drop(&mut self, set: &AtomSet, dropped: &AtomSet) -> Output {
        let taken = intersection(&mut self.gates, set, dropped.clone());
        let conditions = vec![self.gates.any(taken), self.is_model(World::There, set, dropped)?];
        Ok(self.gates.all(conditions))
    }

    /// Says that `set` is *relevant* for Y: with Y it is a model of the rules, and none of its atoms can be
    /// left underived.
    fn is_relevant(&mut self, set: &AtomSet) -> Output {
        let mut conditions = Vec::new();
        for dropped in self.minimality_drops.clone() {
            conditions.push(!self.can_drop(set, &dropped)?);
        }
        conditions.push(self.is_model(World::There, set, &vec![self.gates.constant(false); set.len()])?);
        Ok(self.gates.all(conditions))
    }

    /// Says that `set` reaches X.
    fn reaches(&mut self, set: &AtomSet) -> Output {
        self.any_of(self.reaching_drops.clone(), |circuit, dropped| {
            circuit.is_model(World::Here, set, dropped)
        })
    }

    /// Says that `set` is relevant and does not reach X.
    fn is_relevant_and_misses(&mut self, set: &AtomSet) -> Output {
        let conditions = vec![self.is_relevant(set)?, !self.reaches(set)?];
        Ok(self.gates.all(conditions))
    }

    /// Returns enough constant sets of forgotten atoms that one of them has the property whenever any set
    /// does.
    ///
    /// This eliminates "there is a set such that" without listing all subsets. The solver is asked for inputs
    /// at which some set has the property and none of those found so far does, until there are no such
    /// inputs.
    fn covering_sets(
        &mut self,
        property: impl Fn(&mut Self, &AtomSet) -> Output,
    ) -> Result<Vec<AtomSet>, EvaluationError> {
        let unknown = self.gates.inputs(self.forgotten.len());
        let mut uncovered = vec![property(self, &unknown)?];
        let mut sets = Vec::new();
        while self.is_satisfiable(&[&uncovered])? {
            let set = self.constant_in_model(&unknown);
            uncovered.push(!property(self, &set)?);
            sets.push(set);
        }
        Ok(sets)
    }

    /// Says that some set of forgotten atoms has the property.
    fn exists(&mut self, property: fn(&mut Self, &AtomSet) -> Output) -> Output {
        let sets = self.covering_sets(property)?;
        self.any_of(sets, property)
    }

    /// Says that one of the sets has the property.
    fn any_of(&mut self, sets: Vec<AtomSet>, property: impl Fn(&mut Self, &AtomSet) -> Output) -> Output {
        let cases = sets.iter().map(|set| property(self, set)).try_collect()?;
        Ok(self.gates.any(cases))
    }

    /// Whether all these literals can be true. If not, their conjunction is recorded for the checker.
    fn is_satisfiable(&mut self, literals: &[&[Lit]]) -> Result<bool, EvaluationError> {
        let literals = literals.concat();
        // Up to two literals for each kept atom fix X and Y. The callers add one more for each set A that
        // they find, so this limit ends their loops.
        if literals.len() > MAX_GROUND_FORGETTING_CASES + 2 * self.kept.len() {
            return Err(EvaluationError::Overflow);
        }
        let is_satisfiable = self.gates.solve(&literals)?;
        if !is_satisfiable {
            self.refuted.push(self.gates.all(literals));
        }
        Ok(is_satisfiable)
    }

    /// Fails unless these literals cannot all be true, and records that for the checker.
    fn ensure_unsatisfiable(&mut self, literals: &[&[Lit]]) -> Result<(), EvaluationError> {
        if self.is_satisfiable(literals)? { Err(EvaluationError::Opaque) } else { Ok(()) }
    }

    /// Returns the value of `set` in the solver's last model, as constants.
    fn constant_in_model(&self, set: &AtomSet) -> AtomSet {
        set.iter().map(|&bit| self.gates.constant(self.gates.value(bit))).collect()
    }

    /// Returns literals that say that `set` has its value of the solver's last model.
    fn literals_in_model(&self, set: &AtomSet) -> Vec<Lit> {
        set.iter().map(|&bit| bit ^ !self.gates.value(bit)).collect()
    }

    /// Returns those of the `atoms` that `set` has in the solver's last model.
    fn atoms_in_model(&self, atoms: &[Fact], set: &AtomSet) -> Vec<Fact> {
        select(atoms, set, |bit| self.gates.value(bit)).cloned().sorted().collect()
    }

    /// Returns a minimal part of the literals that contradicts `output`. The early ones are dropped first.
    fn minimal_conflict(&mut self, output: Lit, literals: &[Lit]) -> Result<Vec<Lit>, EvaluationError> {
        let mut conflict = literals.to_vec();
        for candidate in literals {
            let mut rest = conflict.clone();
            rest.retain(|literal| literal != candidate);
            if !self.gates.solve(&[&[output], &rest[..]].concat())? {
                conflict = rest;
            }
        }
        self.ensure_unsatisfiable(&[&[output], &conflict])?;
        Ok(conflict)
    }

    /// Returns rules with just the models of the result.
    ///
    /// Each rule excludes one interpretation that is no model, and as many others as it can.
    pub(super) fn result_rules(&mut self) -> Result<Vec<Rule>, EvaluationError> {
        let mut not_yet_excluded = vec![!self.result];
        let mut rules = Vec::new();
        while self.is_satisfiable(&[&not_yet_excluded])? {
            // Take an interpretation that is no model, and keep only the literals that make it none.
            let (derived, underived) =
                self.literals_in_model(&self.here).into_iter().partition(|bit| self.here.contains(bit));
            let interpretation = [derived, self.literals_in_model(&self.there), underived].concat();
            let conflict = self.minimal_conflict(self.result, &interpretation)?;
            // A rule also excludes each interpretation that violates it there.
            let conflict_there = conflict.iter().map(|&literal| self.read_there(literal)).collect_vec();
            self.ensure_unsatisfiable(&[&[self.result], &conflict_there])?;
            rules.push(self.rule_excluding(&conflict));
            not_yet_excluded.extend([conflict, conflict_there].map(|literals| !self.gates.all(literals)));
        }
        Ok(rules)
    }

    /// Turns a literal about X into the same about Y, and leaves one about Y as it is.
    fn read_there(&self, literal: Lit) -> Lit {
        let index = self.here.iter().position(|bit| bit.var() == literal.var());
        index.map_or(literal, |index| self.there[index] ^ (literal != self.here[index]))
    }

    /// Returns the rule that is violated here exactly if all literals of `conflict` are true.
    ///
    /// An atom that is not in X goes to the head, and one in X to the positive body. An atom that is not in Y
    /// gets `not`, and one in Y gets `not not`, which a constraint can do without.
    fn rule_excluding(&self, conflict: &[Lit]) -> Rule {
        let literals = |set, value: bool, sign| {
            let facts = select(&self.kept, set, |bit| conflict.contains(&(bit ^ !value)));
            facts.map(|fact| Literal::atom(sign, to_atom(fact))).collect_vec()
        };
        let head = literals(&self.here, false, Sign::Plain);
        let body = [
            literals(&self.here, true, Sign::Plain),
            literals(&self.there, false, Sign::Not),
            literals(&self.there, true, if head.is_empty() { Sign::Plain } else { Sign::NotNot }),
        ];
        Rule::from_literals(head, body.concat())
    }

    /// Decides the criterion Ω, and has the checker accept a refutation of all that was found unsatisfiable.
    pub(super) fn certified_omega(mut self) -> Result<Option<Omega>, EvaluationError> {
        let omega = self.find_omega()?;
        let any_refuted = self.gates.any(self.refuted);
        if self.gates.is_refuted(any_refuted)? { Ok(omega) } else { Err(EvaluationError::Opaque) }
    }

    /// Searches for a witness that forgetting is impossible: a set Y of kept atoms whose relevant sets each
    /// reach an X of which the result does not hold. The module's comment defines these words.
    ///
    /// The outer loop guesses Y, and the inner one lists its relevant sets. A witness is confirmed by
    /// evaluating the rules, and `Opaque` says that this has failed.
    fn find_omega(&mut self) -> Result<Option<Omega>, EvaluationError> {
        let unknown = &self.gates.inputs(self.forgotten.len());
        let unknown_is_relevant = self.is_relevant(unknown)?;
        // A candidate is a Y with at least one such set.
        let mut candidates = vec![unknown_is_relevant, self.reaches(unknown)?, !self.result];
        'candidates: while self.is_satisfiable(&[&candidates])? {
            // `there` fixes Y to the solver's guess.
            let there = &self.literals_in_model(&self.there);
            let mut omega =
                Omega { kept: self.atoms_in_model(&self.kept, &self.there), alternatives: Vec::new() };
            let mut not_yet_listed = Vec::new();
            while self.is_satisfiable(&[&[unknown_is_relevant], there, &not_yet_listed])? {
                let set = &self.constant_in_model(unknown);
                let is_this_set = self.literals_in_model(unknown);
                let atoms = self.atoms_in_model(&self.forgotten, unknown);
                let is_relevant = self.is_relevant(set)?;
                let reaches = self.reaches(set)?;
                let reaches_too_much = self.gates.all(vec![reaches, !self.result]);
                let is_not_least = self.gates.any(vec![!is_relevant, reaches_too_much]);
                if !self.gates.solve(&[&[is_not_least], &there[..]].concat())? {
                    // This set reaches only what all others do. That rules out this Y, and those like it.
                    let conflict = self.minimal_conflict(is_not_least, there)?;
                    candidates.push(!self.gates.all(conflict));
                    continue 'candidates;
                }
                // Note the set with the X that it reaches, and record both claims for the checker.
                omega.alternatives.push((atoms, self.atoms_in_model(&self.kept, &self.here)));
                let here = self.literals_in_model(&self.here);
                self.ensure_unsatisfiable(&[&[self.result], there, &here])?;
                self.ensure_unsatisfiable(&[&[!is_relevant], there])?;
                not_yet_listed.push(!self.gates.all(is_this_set));
            }
            let is_confirmed = omega.alternatives.len() > 1
                && omega
                    .alternatives
                    .iter()
                    .all(|(set, reached)| self.evaluates_to_reach(&omega.kept, set, reached));
            return if is_confirmed { Ok(Some(omega)) } else { Err(EvaluationError::Opaque) };
        }
        Ok(None)
    }

    /// Whether `set` reaches `reached` beside `kept`, by evaluating the rules themselves instead of the
    /// circuit.
    fn evaluates_to_reach(&self, kept: &[Fact], set: &[Fact], reached: &[Fact]) -> bool {
        self.reaching_drops.iter().any(|dropped| {
            let mut underived: Set<_> =
                select(&self.forgotten, dropped, |bit| bit == self.gates.constant(true)).collect();
            underived.extend(kept.iter().filter(|atom| !reached.contains(atom)));
            let first_world = |atom| if underived.contains(atom) { World::There } else { World::Here };
            let model: Interpretation =
                kept.iter().chain(set).map(|atom| (atom.clone(), first_world(atom))).collect();
            self.rules.iter().all(|rule| rule.holds(&model, World::Here))
        })
    }
}

fn intersection(gates: &mut ExactCircuit, left: &AtomSet, right: impl IntoIterator<Item = Lit>) -> AtomSet {
    left.iter().zip(right).map(|(&left, right)| gates.all(vec![left, right])).collect()
}

/// Returns those of the `atoms` whose literal in `set` passes `test`.
fn select<'a>(
    atoms: &'a [Fact],
    set: &AtomSet,
    test: impl Fn(Lit) -> bool,
) -> impl Iterator<Item = &'a Fact> {
    atoms.iter().zip(set).filter_map(move |(atom, &bit)| test(bit).then_some(atom))
}

fn to_atom(fact: &Fact) -> Atom {
    Atom { name: fact.name.clone(), arguments: fact.arguments.iter().map(Value::to_term).collect() }
}
