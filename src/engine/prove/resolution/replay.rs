//! Turns the derivation of the empty clause into a ground resolution deduction, with equality by its axioms.
//!
//! It works backwards from the empty clause: a ground instance of a clause determines ground instances of its
//! reasons, from which it follows by unit propagation. Each instance is deduced once, however many
//! steps use it. See Wernhard, *Interpolation with Automated First-Order Reasoning*, section "From a
//! Deduction via a Deduction Tree to a Ground Deduction".

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::{ClauseId, Exhausted, Justification, Refutation, ResolutionProver, TermId};
use crate::base::effort::MAX_REPLAYED_TERM_SIZE;
use crate::logic::{Literal, Term};
use crate::proof::{Deduction, Instance};

/// A ground deduction in the making.
struct Replay<'r, 'p> {
    prover: &'r mut ResolutionProver<'p>,
    /// The constant for variables that may be anything.
    arbitrary: TermId,
    deduction: Deduction,
    /// For each clause and values of its variables, the step that deduces this instance. A tautology has
    /// none.
    steps: FxHashMap<(ClauseId, Vec<TermId>), Option<usize>>,
}

impl ResolutionProver<'_> {
    /// Returns the derivation of the empty clause as a ground tableau in cut normal form.
    pub(super) fn replay(&mut self, empty_clause: ClauseId) -> Refutation {
        let arbitrary = self.terms.intern(&Term::arbitrary());
        let mut replay =
            Replay { prover: self, arbitrary, deduction: Deduction::default(), steps: FxHashMap::default() };
        let last = replay.deduce(empty_clause, Vec::new())?;
        Ok(last.map(|last| replay.deduction.cut_normal_form(last)))
    }
}

impl Replay<'_, '_> {
    /// Returns the term or atom with these values for its first variables, and the arbitrary constant for the
    /// rest.
    fn ground(&mut self, term: TermId, values: &[TermId]) -> Result<TermId, Exhausted> {
        let value_of = |variable| *values.get(variable as usize).unwrap_or(&self.arbitrary);
        // Substitution walks through the term as it is written out, and never shrinks it.
        let is_too_large = self.prover.terms.size(term) > MAX_REPLAYED_TERM_SIZE;
        let ground = if is_too_large { term } else { self.prover.terms.substitute(term, &value_of) };
        let size = self.prover.terms.size(ground);
        self.prover.budget.spend(size as usize / 8)?;
        // Grounding can blow a term up. Too large a one ends the search as if its steps had run out.
        if size > MAX_REPLAYED_TERM_SIZE { Err(Exhausted::Steps) } else { Ok(ground) }
    }

    fn ground_all(&mut self, terms: &[TermId], values: &[TermId]) -> Result<Vec<TermId>, Exhausted> {
        terms.iter().map(|&term| self.ground(term, values)).collect()
    }

    fn export_terms(&mut self, terms: &[TermId]) -> Vec<Term> {
        terms.iter().map(|&term| self.prover.terms.export_term(term)).collect()
    }

    /// Deduces the instance of the clause that has these `values` for its variables, or a subclause of that.
    /// Returns the step, or `None` for a tautology.
    ///
    /// The search has recorded only which clauses each one follows from, but the checker needs ground steps.
    /// So the instances of those reasons are deduced first, and unit propagation finds the resolutions
    /// between them.
    fn deduce(&mut self, clause: ClauseId, mut values: Vec<TermId>) -> Result<Option<usize>, Exhausted> {
        // A variable without a value may be anything.
        values.resize(self.prover.variable_count(clause) as usize, self.arbitrary);
        let key = (clause, values);
        if let Some(&step) = self.steps.get(&key) {
            return Ok(step);
        }
        let (_, values) = &key;
        let mut premises = Vec::new();
        for reason in self.prover.record(clause).reasons.clone() {
            self.add_premises(reason, values, &mut premises)?;
        }
        // The search drops `t ≠ t` without recording a reason, so `t = t` is added for each.
        let mut reflexivities = Vec::new();
        for &(atom, positive) in premises.iter().flat_map(|&step| &self.deduction.steps[step].clause) {
            if !positive
                && let Some([left, right]) = self.deduction.atoms[atom].as_equation()
                && left == right
            {
                reflexivities.push(Instance::reflexivity(left));
            }
        }
        self.add_inputs(reflexivities, &mut premises);
        // Ground the clause itself, and derive it from the premises.
        let mut conclusion = Vec::new();
        for literal in self.prover.literals(clause).to_vec() {
            let atom = self.ground(literal.atom, values)?;
            conclusion.push(self.deduction.intern(&self.prover.terms.export_literal(atom, literal.positive)));
        }
        let step = self.deduction.derive(&conclusion, &premises);
        self.steps.insert(key, step);
        Ok(step)
    }

    /// Makes each instance a leaf of the deduction, and adds its step to the premises.
    fn add_inputs(&mut self, instances: impl IntoIterator<Item = Instance>, premises: &mut Vec<usize>) {
        premises.extend(instances.into_iter().map(|instance| self.deduction.add_input(instance)));
    }

    /// Adds the steps that a justification stands for, given the values of the justified clause's variables.
    ///
    /// An earlier clause is deduced in turn. An input clause becomes a ground instance, and a step of
    /// equality becomes ground lemmas, such as `a = b ∧ p(a) → p(b)`.
    fn add_premises(
        &mut self,
        reason: Justification,
        values: &[TermId],
        premises: &mut Vec<usize>,
    ) -> Result<(), Exhausted> {
        let instance = match reason {
            Justification::Copy(clause) => {
                premises.extend(self.deduce(clause, values.to_vec())?);
                return Ok(());
            }
            Justification::Instance(clause, terms) => {
                let values = self.ground_all(&terms, values)?;
                premises.extend(self.deduce(clause, values)?);
                return Ok(());
            }
            Justification::Input(index) => {
                Some(self.prover.problem.instance(index, self.export_terms(values)))
            }
            Justification::Congruence(pair) => self.congruence(pair, values)?,
            Justification::Transitivity(chain) => {
                let chain = self.ground_all(&chain, values)?;
                Instance::transitivity(&self.export_terms(&chain))
            }
            Justification::Substitution { old, new, replaced } => {
                if let Some(replaced) = replaced {
                    self.add_congruences([old.atom, new], replaced, values, premises)?;
                }
                let old_atom = self.ground(old.atom, values)?;
                let new_atom = self.ground(new, values)?;
                // `¬A` gives `¬B` if `B` implies `A`, so a negative literal needs the lemma the other way
                // round.
                if old.positive {
                    self.implication(old_atom, new_atom)
                } else {
                    self.implication(new_atom, old_atom)
                }
            }
        };
        self.add_inputs(instance, premises);
        Ok(())
    }

    /// Adds a congruence for each subterm that superposition has changed, from the replaced term upwards. If
    /// `a` became `b` in `p(f(g(a)))`, these are `a = b → g(a) = g(b)` and `g(a) = g(b) → f(g(a)) = f(g(b))`.
    fn add_congruences(
        &mut self,
        [old, new]: [TermId; 2],
        replaced: TermId,
        values: &[TermId],
        premises: &mut Vec<usize>,
    ) -> Result<(), Exhausted> {
        for pair @ [old, new] in self.prover.terms.argument_pairs(old, new).collect_vec() {
            if old != new && old != replaced {
                self.add_congruences(pair, replaced, values, premises)?;
                let lemma = self.congruence(pair, values)?;
                self.add_inputs(lemma, premises);
            }
        }
        Ok(())
    }

    /// Returns the ground lemma that two terms are equal if their arguments are, unless they are the same
    /// term.
    fn congruence(&mut self, pair: [TermId; 2], values: &[TermId]) -> Result<Option<Instance>, Exhausted> {
        let ground = [self.ground(pair[0], values)?, self.ground(pair[1], values)?];
        let [left, right] = ground.map(|term| self.prover.terms.export_term(term));
        let lemma =
            || Instance::congruence([left.arguments(), right.arguments()], [Literal::equal(&left, &right)]);
        Ok((ground[0] != ground[1]).then(lemma))
    }

    /// Returns the lemma that one ground atom implies another if their arguments are equal, unless it is
    /// trivial.
    fn implication(&mut self, from: TermId, to: TermId) -> Option<Instance> {
        let terms = &mut self.prover.terms;
        // For two equations the lemma is a chain: `s' = s`, `s = t` and `t = t'` give `s' = t'`.
        if let Some(([left, right], [new_left, new_right])) = terms.sides(from).zip(terms.sides(to)) {
            return Instance::transitivity(&self.export_terms(&[new_left, left, right, new_right]));
        }
        let premise = terms.export_literal(from, false);
        let conclusion = terms.export_literal(to, true);
        let arguments = [&*premise.atom.arguments, &conclusion.atom.arguments];
        (from != to).then(|| Instance::congruence(arguments, [premise.clone(), conclusion.clone()]))
    }
}
