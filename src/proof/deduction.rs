//! Ground resolution deductions, and their conversion to and from tableaux.
//!
//! Clauses are sets, so merging is part of resolution. A step is stored once however often it is used.

use itertools::Itertools;

use super::check::Proof;
use super::tableau::{Instance, Lemma, Outline, Reason};
use crate::base::{Map, Set};
use crate::logic::{Atom, Literal};

/// An atom by its number, and whether it is positive.
pub(crate) type Lit = (usize, bool);

#[derive(Clone, Copy, Debug)]
pub(crate) enum Inference {
    /// The instance at this place.
    Input(usize),
    /// The steps that have the atom positively and negatively.
    Resolution { atom: usize, premises: [usize; 2] },
}

#[derive(Clone, Debug)]
pub(crate) struct Step {
    /// Ascending.
    pub(crate) clause: Vec<Lit>,
    pub(crate) inference: Inference,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Deduction {
    pub(crate) instances: Vec<Instance>,
    pub(crate) atoms: Set<Atom>,
    pub(crate) steps: Vec<Step>,
    inputs: Map<Vec<Lit>, usize>,
}

impl Deduction {
    pub(crate) fn lit(&mut self, literal: &Literal) -> Lit {
        let known = self.atoms.get_index_of(&literal.atom);
        (known.unwrap_or_else(|| self.atoms.insert_full(literal.atom.clone()).0), literal.positive)
    }

    pub(crate) fn literal(&self, (atom, positive): Lit) -> Literal {
        Literal { positive, atom: self.atoms[atom].clone() }
    }

    /// Returns its step. Of two instances with the same literals, the first stands for both.
    pub(crate) fn input(&mut self, instance: Instance) -> usize {
        let clause = instance.literals.iter().map(|literal| self.lit(literal)).sorted().dedup().collect_vec();
        *self.inputs.entry(clause).or_insert_with_key(|clause| {
            self.steps
                .push(Step { clause: clause.clone(), inference: Inference::Input(self.instances.len()) });
            self.instances.push(instance);
            self.steps.len() - 1
        })
    }

    /// The resolvent of a step that has the literal and one that has its complement. A premise that
    /// lacks its literal is already stronger than that.
    fn resolve(&mut self, lit @ (atom, positive): Lit, with: usize, against: usize) -> usize {
        let has = |step: usize, lit| self.steps[step].clause.binary_search(&lit).is_ok();
        if !has(with, lit) || !has(against, (atom, !positive)) {
            return if has(with, lit) { against } else { with };
        }
        let rest =
            |step: usize, gone| self.steps[step].clause.iter().copied().filter(move |own| *own != gone);
        let clause = rest(with, lit).merge(rest(against, (atom, !positive))).dedup().collect();
        let premises = if positive { [with, against] } else { [against, with] };
        self.steps.push(Step { clause, inference: Inference::Resolution { atom, premises } });
        self.steps.len() - 1
    }

    /// A step whose clause is within the conclusion, if unit propagation on these steps finds one.
    pub(crate) fn derive(&mut self, conclusion: &[Lit], from: &[usize]) -> Option<usize> {
        let mut occurrences: Map<Lit, Vec<usize>> = Map::default();
        for &step in from {
            self.steps[step].clause.iter().for_each(|lit| occurrences.entry(*lit).or_default().push(step));
        }
        // The false literals, each with the step that made its complement true.
        let mut falsified: Map<Lit, Option<usize>> = conclusion.iter().map(|lit| (*lit, None)).collect();
        let mut due: Vec<usize> = from.iter().rev().copied().collect();
        let conflict = loop {
            let step = due.pop()?;
            match self.steps[step].clause.iter().filter(|lit| !falsified.contains_key(*lit)).at_most_one() {
                Ok(None) => break step,
                Ok(Some(&(atom, positive))) if !falsified.contains_key(&(atom, !positive)) => {
                    falsified.insert((atom, !positive), Some(step));
                    due.extend(occurrences.get(&(atom, !positive)).into_iter().flatten());
                }
                _ => {}
            }
        };
        let reasons = falsified.into_iter().rev().filter_map(|(lit, reason)| Some((lit, reason?)));
        Some(reasons.fold(conflict, |step, (lit, reason)| self.resolve(lit, step, reason)))
    }

    /// The steps that this one rests on, and itself, ascending.
    pub(crate) fn ancestors(&self, last: usize) -> Vec<usize> {
        let mut is_needed = vec![false; last + 1];
        is_needed[last] = true;
        for step in (0..=last).rev() {
            if let (true, Inference::Resolution { premises, .. }) =
                (is_needed[step], self.steps[step].inference)
            {
                premises.into_iter().for_each(|premise| is_needed[premise] = true);
            }
        }
        is_needed.into_iter().positions(|is_needed| is_needed).collect()
    }

    /// The tableau in cut normal form: an atomic cut for each resolution, and the inputs at the leaves.
    pub(crate) fn cut_normal_form(&self, last: usize) -> Outline {
        let (mut outline, mut nodes, mut cuts) = (Outline::default(), Map::default(), Map::default());
        for step in self.ancestors(last) {
            let node = match self.steps[step].inference {
                Inference::Input(place) => {
                    let instance = outline.add_instance(self.instances[place].clone());
                    outline.add_node(instance, vec![None; self.instances[place].literals.len()])
                }
                Inference::Resolution { atom, premises } => {
                    let literals = || vec![self.literal((atom, false)), self.literal((atom, true))];
                    let new = || {
                        outline.add_instance(Instance {
                            literals: literals(),
                            reason: Reason::Lemma(Lemma::Cut),
                        })
                    };
                    let cut = *cuts.entry(atom).or_insert_with(new);
                    outline.add_node(cut, premises.map(|premise| Some(nodes[&premise])).into())
                }
            };
            nodes.insert(step, node);
        }
        outline
    }

    /// A deduction of the empty clause from the proof's instances, and its last step.
    ///
    /// Each node gives the clause that denies what it needs above it. A cut resolves its two branches, so
    /// this undoes [`Deduction::cut_normal_form`].
    pub(crate) fn of(proof: &Proof) -> (Deduction, usize) {
        let mut deduction = Deduction::default();
        let mut steps: Vec<usize> = Vec::new();
        for node in proof.nodes() {
            let instance = &proof.instances()[node.instance];
            let lits = instance.literals.iter().map(|literal| deduction.lit(literal)).collect_vec();
            let mut below = lits
                .into_iter()
                .zip(node.branches)
                .filter_map(|(lit, below)| Some((lit, steps[(*below)?.number])));
            let first = if instance.is_cut() { below.next().map(|(_, step)| step) } else { None };
            let first = first.unwrap_or_else(|| deduction.input(instance.clone()));
            let step = below.fold(first, |step, (lit, child)| deduction.resolve(lit, step, child));
            steps.push(step);
        }
        (deduction, steps[proof.root().number])
    }
}
