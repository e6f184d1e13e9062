//! Eliminates a predicate by defining it: Ackermann's lemma, its special cases, and its fixpoint form.
//!
//! The lemma says that `∃p (∀X (A(X) → p(X)) ∧ B)` is `B` with `A` for `p`, if `p` does not occur in `A` and
//! occurs only negatively in `B`. It also holds with all signs of `p` reversed. `heads` explains the terms
//! that cover both forms. If `p` occurs in `A`, its definition is a fixpoint (Nonnengart and Szałas).
//!
//! Trusted: this module states the goals whose proofs justify a definition, and applies induction itself.

use itertools::{Itertools, chain};

use super::candidates::candidates;
use super::eliminator::{Eliminator, MethodResult};
use super::group::group;
use super::heads::HeadLiterals;
use super::parameter::{abstract_terms, is_parameter};
use super::{Fixpoint, MAX_ELIMINATION_LITERALS, Obstacle, Relation};
use crate::base::effort::{
    CANDIDATE_PROOF_STEPS, ELIMINATION_CHECK_STEPS, ELIMINATION_GUESS_STEPS, ELIMINATION_STEPS_PER_LITERAL,
    MAX_UNGROUPED_GROWTH, MAX_UNROLLING_ROUNDS,
};
use crate::base::{Exhausted, Map, Set};
use crate::engine::shorten::solve_equations;
use crate::logic::Formula;

impl Eliminator<'_> {
    /// Tries the two methods that need no rewriting of `sentence`.
    pub(super) fn by_definition_or_ackermann(&self, relation: &Relation, sentence: &Formula) -> MethodResult {
        match self.by_definition(relation, sentence)? {
            None => self.by_ackermann(relation, sentence),
            result => Ok(result),
        }
    }

    /// Substitutes a truth value for `relation` if nothing forces the opposite. Otherwise substitutes the
    /// shortest explicit definition, which is a formula `A` such that one conjunct says `A → p` and one says
    /// `p → A`.
    pub(super) fn by_definition(&self, relation: &Relation, sentence: &Formula) -> MethodResult {
        let [positive, negative] = HeadLiterals::both(relation);
        for heads in [positive, negative] {
            // Each clause with a literal of this sign also has one of the other, so all of this sign can be
            // false.
            if heads.are_guarded_in(sentence) {
                return Ok(Some(heads.substitute(sentence, &Formula::FALSE)));
            }
        }
        let conjuncts = sentence.clone().conjuncts();
        // A lower bound is the `A` of a conjunct `A → p`, and an upper bound that of `p → A`. A formula that
        // is both defines `p`.
        let lower_bounds = self.conjunct_bounds(positive, &conjuncts)?;
        let upper_bounds = self.conjunct_bounds(negative, &conjuncts)?;
        let distinct_upper_bounds: Set<_> = upper_bounds.values().collect();
        let definitions = lower_bounds.values().filter(|bound| distinct_upper_bounds.contains(bound));
        let Some(definition) = definitions.min_by_key(|definition| definition.size()) else {
            return Ok(None);
        };

        // A conjunct that is one direction of the definition becomes valid, and is dropped once that is
        // proved.
        let mut kept = vec![];
        for (index, conjunct) in conjuncts.into_iter().enumerate() {
            let is_direction = lower_bounds.get(&index) == Some(definition) && !negative.occur_in(&conjunct)
                || upper_bounds.get(&index) == Some(definition) && !positive.occur_in(&conjunct);
            if !is_direction
                || self.entails(&[], &relation.substitute(&conjunct, definition), ELIMINATION_GUESS_STEPS)
                    != Ok(true)
            {
                kept.push(conjunct);
            }
        }
        let rest = self.grouped_for(relation, definition, Formula::and(kept));
        if !positive.can_substitute(&rest, definition) {
            self.note(Obstacle::Size);
            return Ok(None);
        }
        Ok(Some(relation.substitute(&rest, definition)))
    }

    /// Merges the clauses of `sentence`, if there would otherwise be many copies of a long `definition`.
    fn grouped_for(&self, relation: &Relation, definition: &Formula, sentence: Formula) -> Formula {
        let limit = MAX_UNGROUPED_GROWTH * (sentence.size() + definition.size());
        if !self.may_group || relation.substituted_literals(&sentence, definition) <= limit {
            return sentence;
        }
        Formula::and(group(std::slice::from_ref(relation), sentence.conjuncts()))
    }

    /// Substitutes the first candidate of which `sentence` is proved to hold, if it holds of any value.
    ///
    /// If `t` is transitive, that turns "`r` is transitive and `s ⊆ r ⊆ t`" into `s ⊆ t`. A result entails
    /// `∃r` of the sentence, since it names a value.
    pub(super) fn by_candidate(&self, relation: &Relation, sentence: &Formula) -> MethodResult {
        // The recursive conjuncts go first, since most candidates fail on them.
        let (recursive, plain) =
            sentence.clone().partition_conjuncts(|conjunct| relation.recurs_in(conjunct));
        let [recursive, plain] = [recursive, plain].map(Formula::and);
        let premises = sentence.clone().conjuncts();
        for candidate in candidates(relation, sentence, &self.context) {
            let plain = self.grouped_for(relation, &candidate, plain.clone());
            if [&recursive, &plain]
                .iter()
                .any(|part| relation.substituted_literals(part, &candidate) > MAX_ELIMINATION_LITERALS / 2)
            {
                continue;
            }
            let recursive = self.tidy(&relation.substitute(&recursive, &candidate))?;
            if !self.proves(&premises, &recursive, CANDIDATE_PROOF_STEPS)? {
                continue;
            }
            let plain = self.tidy(&relation.substitute(&plain, &candidate))?;
            let steps = CANDIDATE_PROOF_STEPS + ELIMINATION_STEPS_PER_LITERAL * plain.size() as u64;
            if self.proves(&premises, &plain, steps)? {
                let is_implied =
                    self.entails(&plain.clone().conjuncts(), &recursive, CANDIDATE_PROOF_STEPS)?;
                return Ok(Some(if is_implied { plain } else { Formula::and([plain, recursive]) }));
            }
        }
        Ok(None)
    }

    /// Returns the bound that each of `conjuncts` puts on the predicate, by the conjunct's index. With
    /// positive `heads` it is the `A` of `A → p`, and with negative ones that of `p → A`. Conjuncts that give
    /// no bound, or a recursive one, are left out.
    fn conjunct_bounds(
        &self,
        heads: HeadLiterals,
        conjuncts: &[Formula],
    ) -> Result<Map<usize, Formula>, Exhausted> {
        let mut bounds = Map::default();
        for (index, conjunct) in conjuncts.iter().enumerate() {
            if heads.occur_in(conjunct) && heads.are_definite_in(conjunct) {
                let bound = heads.bound(conjunct);
                if !heads.relation.occurs_in(&bound) {
                    bounds.insert(index, self.tidy(&bound.with_sign(heads.sign))?);
                }
            }
        }
        Ok(bounds)
    }

    /// Applies Ackermann's lemma, in whichever of its two forms gives the shorter result.
    ///
    /// It turns `∀X (q(X) → p(X)) ∧ ∀X (p(X) → r(X))` into `∀X (q(X) → r(X))`, by taking for `p` either the
    /// least that is forced (`q`) or the most that is allowed (`r`). That formula is the *bound*. Returns
    /// `None` if each form leaves a choice, or has a bound that is recursive or too large, or if the check
    /// fails.
    pub(super) fn by_ackermann(&self, relation: &Relation, sentence: &Formula) -> MethodResult {
        let mut candidates = vec![];
        for heads in HeadLiterals::definite(relation, sentence) {
            let bound = self.tidy(&heads.bound(sentence))?;
            if relation.occurs_in(&bound) {
                continue;
            }
            if heads.can_substitute(sentence, &bound) {
                candidates.push((heads, bound));
            } else {
                self.note(Obstacle::Size);
            }
        }
        match candidates.iter().min_by_key(|(heads, bound)| heads.residue(sentence, bound).size()) {
            // The residue is what the sentence still requires of the bound. Its proof gets no further
            // premises.
            Some((heads, bound)) => self.checked_residue(*heads, sentence, bound, vec![]),
            None => Ok(None),
        }
    }

    /// Unrolls a recursive bound, starting from `⊥`, until the prover shows that another round adds nothing.
    ///
    /// For `p(a) ∧ ∀X ∀Y (p(X) ∧ X = a ∧ Y = b → p(Y))`, the approximations of `p` are ∅, {a} and {a, b}.
    /// Both choices of heads take turns, since either may end first.
    pub(super) fn by_unrolling(&self, relation: &Relation, sentence: &Formula) -> MethodResult {
        // The heads are the predicate's literals of one sign, and the bound says where the sentence forces
        // them.
        let mut unrollings = HeadLiterals::definite(relation, sentence)
            .map(|heads| (heads, heads.bound(sentence), Formula::FALSE))
            .collect_vec();
        for _ in 0..MAX_UNROLLING_ROUNDS {
            unrollings.retain(|(heads, bound, approximation)| {
                heads.can_substitute(bound, approximation) && heads.can_substitute(sentence, approximation)
            });
            for (heads, bound, approximation) in &mut unrollings {
                let next = self.list_tuples(self.tidy(&heads.substitute(bound, approximation))?)?;
                let premises = [next.clone(), heads.residue(sentence, approximation)];
                // The approximation is final if the next one implies it, given what the sentence still
                // requires.
                if self.entails(&premises, approximation, 5 * ELIMINATION_GUESS_STEPS)? {
                    return self.checked_residue(*heads, sentence, approximation, vec![]);
                }
                *approximation = next;
            }
        }
        Ok(None)
    }

    /// Rewrites an approximation that has only equations as a list of tuples, such as `#1 = a ∨ #1 = b`. That
    /// keeps it from doubling in each round.
    fn list_tuples(&self, approximation: Formula) -> Result<Formula, Exhausted> {
        if approximation.any_literal(&mut |literal| literal.atom.as_equation().is_none()) {
            return Ok(approximation);
        }
        self.budget.spend(200 * approximation.size())?;
        Ok(solve_equations(&approximation).to_dnf().map_or(approximation, Formula::or))
    }

    /// Introduces a new predicate for the least fixpoint of a recursive bound, and substitutes that.
    ///
    /// For `p(a) ∧ ∀X ∀Y (p(X) ∧ e(X,Y) → p(Y))`, the new predicate holds of all that is reachable from `a`.
    /// With negative heads, it is the complement of the least fixpoint, and so a greatest one.
    pub(super) fn by_fixpoint(&mut self, relation: &Relation, sentence: &Formula) -> MethodResult {
        // There is no way to name a fixpoint unless this step may use one.
        let Some(name_fixpoint) = self.name_fixpoint else { return Ok(None) };
        // Take a sign whose literals, the heads, the sentence forces without a choice. The bound says where.
        let Some(heads) = HeadLiterals::definite(relation, sentence).next() else { return Ok(None) };
        let bound = self.tidy(&heads.bound(sentence))?;
        let name = name_fixpoint(relation);
        // The definition stands outside the sentence, so the parameters of the bound become further
        // arguments. That is impossible for a Skolem function.
        let parameters = bound.find_terms(is_parameter);
        if parameters.iter().any(|term| !term.arguments().is_empty()) {
            return Ok(None);
        }
        let arguments = chain(parameters, relation.arguments()).collect_vec();
        let atom = Formula::atom(name.clone(), arguments.clone());
        let fixpoint = atom.clone().with_sign(heads.sign);
        let unfolded = self.tidy(&heads.substitute(&bound, &fixpoint))?;

        // The result entails that the fixpoint satisfies the sentence, given that it is closed under the
        // bound. Conversely, the sentence makes the heads closed under the bound. By induction they then
        // include the fixpoint, and with that the sentence must entail the result.
        let head = relation.atom().with_sign(heads.sign);
        let are_heads_closed = self.entails(
            std::slice::from_ref(sentence),
            &relation.implication(&bound, &head),
            ELIMINATION_CHECK_STEPS,
        )?;
        let fixpoint_is_closed = relation.implication(&unfolded, &fixpoint);
        let Some(result) = self.checked_residue(heads, sentence, &fixpoint, vec![fixpoint_is_closed])? else {
            return Ok(None);
        };
        let premises = [sentence.clone(), relation.implication(&fixpoint, &head)];
        if !are_heads_closed || !self.entails(&premises, &result, ELIMINATION_CHECK_STEPS)? {
            return Ok(None);
        }
        // Record the definition in `self.fixpoints`, with variables for the arguments.
        let definition =
            [atom, unfolded.with_sign(heads.sign)].map(|side| abstract_terms(&arguments, &side).1);
        self.fixpoints.push(Fixpoint { is_least: heads.sign, name, definition });
        Ok(Some(result))
    }

    /// Returns what `sentence` still requires if the heads hold just for `bound`.
    ///
    /// The result is returned only if, with `premises`, it is proved to entail the conjuncts that have heads,
    /// with the bound substituted. The bound then is a value of the predicate that satisfies the sentence.
    fn checked_residue(
        &self,
        heads: HeadLiterals,
        sentence: &Formula,
        bound: &Formula,
        mut premises: Vec<Formula>,
    ) -> MethodResult {
        let residue = self.tidy(&heads.residue(sentence, bound))?;
        let (with_heads, _) = sentence.clone().partition_conjuncts(|conjunct| heads.occur_in(conjunct));
        let goal = self.tidy(&heads.substitute(&Formula::and(with_heads), bound))?;
        premises.push(residue.clone());
        Ok(self.check(&premises, &goal)?.then_some(residue))
    }
}
