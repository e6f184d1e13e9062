//! Ground resolution deductions, and their conversion to and from tableaux.
//!
//! Clauses are sets, so resolution merges equal literals. A step is stored once however often it is used,
//! and is referred to by its index. See "Deduction Trees and Clausal Tableaux" in Wernhard's *Interpolation
//! with Automated First-Order Reasoning*.
//!
//! Not trusted: a deduction counts as a proof only once the checker has accepted it as a tableau.

use itertools::Itertools;

use super::{Instance, Lemma, OwnedTableau, Proof};
use crate::base::{Map, Set};
use crate::logic::{Atom, Literal};

/// A literal of a deduction: the index of its atom, and whether it is positive.
pub(crate) type SignedAtom = (usize, bool);

/// How a step's clause was obtained.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Inference {
    /// The clause is the deduction's instance at this index.
    Input(usize),
    /// The clause is the resolvent of two steps. The first has the atom positively, the second negatively.
    Resolution { atom: usize, premises: [usize; 2] },
}

/// A clause of a deduction, with the inference that gave it.
#[derive(Clone, Debug)]
pub(crate) struct Step {
    /// The literals, sorted and without duplicates.
    pub(crate) clause: Vec<SignedAtom>,
    pub(crate) inference: Inference,
}

/// A list of ground clauses, each of which is an input or a resolvent of two earlier ones.
#[derive(Clone, Debug, Default)]
pub(crate) struct Deduction {
    pub(crate) instances: Vec<Instance>,
    pub(crate) atoms: Set<Atom>,
    pub(crate) steps: Vec<Step>,
    /// The step of each input clause.
    input_steps: Map<Vec<SignedAtom>, usize>,
}

impl Deduction {
    /// Returns `literal` with an index for its atom, which is added to the atoms if it is new.
    pub(crate) fn intern(&mut self, Literal { positive, atom }: &Literal) -> SignedAtom {
        let index = self.atoms.get_index_of(atom).unwrap_or_else(|| self.atoms.insert_full(atom.clone()).0);
        (index, *positive)
    }

    /// Returns the literal that an interned one stands for.
    pub(crate) fn literal(&self, (atom, positive): SignedAtom) -> Literal {
        Literal { positive, atom: self.atoms[atom].clone() }
    }

    /// Adds an input clause, and returns its step. Of two instances with the same literals, the first stands
    /// for both.
    pub(crate) fn add_input(&mut self, instance: Instance) -> usize {
        let clause = instance.literals.iter().map(|literal| self.intern(literal)).sorted().dedup().collect();
        *self.input_steps.entry(clause).or_insert_with_key(|clause| {
            let inference = Inference::Input(self.instances.len());
            self.instances.push(instance);
            self.steps.push(Step { clause: clause.clone(), inference });
            self.steps.len() - 1
        })
    }

    /// Resolves the step `with_pivot`, which has the literal `pivot`, against the step `with_complement`, and
    /// returns the new step. A premise that lacks its literal subsumes the resolvent, and is returned
    /// instead.
    fn resolve(
        &mut self,
        pivot @ (atom, positive): SignedAtom,
        with_pivot: usize,
        with_complement: usize,
    ) -> usize {
        let complement = (atom, !positive);
        let first = &self.steps[with_pivot].clause;
        let second = &self.steps[with_complement].clause;
        if first.binary_search(&pivot).is_err() {
            return with_pivot;
        }
        if second.binary_search(&complement).is_err() {
            return with_complement;
        }
        let first_rest = first.iter().filter(|literal| **literal != pivot);
        let second_rest = second.iter().filter(|literal| **literal != complement);
        let clause = first_rest.merge(second_rest).dedup().copied().collect();
        // A resolution step lists the premise with the positive atom first.
        let premises = if positive { [with_pivot, with_complement] } else { [with_complement, with_pivot] };
        self.steps.push(Step { clause, inference: Inference::Resolution { atom, premises } });
        self.steps.len() - 1
    }

    /// Derives a subset of the clause `conclusion` from the steps `premises`, and returns its step.
    ///
    /// This is reverse unit propagation. It assumes that the conclusion is false, propagates units until a
    /// premise is false, and then resolves that premise with the reasons of the propagated literals, the
    /// latest first. Returns `None` if propagation finds no conflict.
    ///
    /// A search can therefore record just a clause and its premises, and leave the single resolution steps to
    /// this function.
    pub(crate) fn derive(&mut self, conclusion: &[SignedAtom], premises: &[usize]) -> Option<usize> {
        let mut occurrences: Map<SignedAtom, Vec<usize>> = Map::default();
        for &step in premises {
            for &literal in &self.steps[step].clause {
                occurrences.entry(literal).or_default().push(step);
            }
        }
        // Each false literal, with the step that made its complement true. An assumption has no such step.
        let mut falsified: Map<_, _> = conclusion.iter().map(|&literal| (literal, None)).collect();
        let mut pending = premises.iter().rev().copied().collect_vec();
        let mut conflict = loop {
            let step = pending.pop()?;
            let not_false =
                self.steps[step].clause.iter().filter(|literal| !falsified.contains_key(*literal));
            match not_false.at_most_one() {
                Ok(None) => break step,
                Ok(Some(&(atom, positive))) if !falsified.contains_key(&(atom, !positive)) => {
                    falsified.insert((atom, !positive), Some(step));
                    pending.extend(occurrences.get(&(atom, !positive)).into_iter().flatten());
                }
                _ => {}
            }
        };
        // The assumptions came first and have no reason, so the loop stops when it reaches them.
        while let Some((literal, Some(reason))) = falsified.pop() {
            conflict = self.resolve(literal, conflict, reason);
        }
        Some(conflict)
    }

    /// Returns the step `last` and all steps that it rests on, in ascending order.
    pub(crate) fn ancestors(&self, last: usize) -> Vec<usize> {
        let mut is_needed = vec![false; last + 1];
        is_needed[last] = true;
        // Premises come before their resolvents, so one pass backwards reaches them all.
        for step in (0..=last).rev() {
            if is_needed[step]
                && let Inference::Resolution { premises, .. } = self.steps[step].inference
            {
                for premise in premises {
                    is_needed[premise] = true;
                }
            }
        }
        (0..=last).filter(|step| is_needed[*step]).collect()
    }

    /// Converts the deduction of the step `last` to a tableau in cut normal form. Each resolution upon an
    /// atom `A` becomes a cut `¬A ∨ A` with the two premises below it, and the inputs are at the leaves.
    pub(crate) fn cut_normal_form(&self, last: usize) -> OwnedTableau {
        let mut tableau = OwnedTableau::default();
        let mut node_of_step = Map::default();
        let mut cut_of_atom = Map::default();
        for step in self.ancestors(last) {
            let node = match self.steps[step].inference {
                Inference::Input(index) => {
                    let input = &self.instances[index];
                    let instance = tableau.add_instance(input.clone());
                    tableau.add_node(instance, vec![None; input.literals.len()])
                }
                Inference::Resolution { atom, premises } => {
                    let cut = *cut_of_atom.entry(atom).or_insert_with(|| {
                        let literals = vec![self.literal((atom, false)), self.literal((atom, true))];
                        tableau.add_instance(Instance::from_lemma(Lemma::Cut, literals))
                    });
                    // The first premise has `A`, so it goes below `¬A`, against which that literal closes.
                    tableau.add_node(cut, premises.map(|premise| Some(node_of_step[&premise])).into())
                }
            };
            node_of_step.insert(step, node);
        }
        tableau
    }

    /// Converts `proof` to a deduction of the empty clause, and returns that with its last step.
    ///
    /// Each node's clause is resolved with the clauses of its children. What remains are the complements of
    /// the literals that the node needs above it. A cut just resolves its two children with each other, so
    /// this undoes [`Deduction::cut_normal_form`].
    pub(crate) fn from_proof(proof: &Proof) -> (Deduction, usize) {
        let mut deduction = Deduction::default();
        let mut step_of_node = vec![];
        for node in proof.nodes() {
            let instance = &proof.instances()[node.instance];
            let mut children = vec![];
            for (literal, branch) in instance.literals.iter().zip(node.branches) {
                let pivot = deduction.intern(literal);
                if let Some(child) = branch {
                    children.push((pivot, step_of_node[child.index]));
                }
            }
            // A cut is no input clause. Its first child takes its place, and is resolved with the other.
            let mut step = if instance.is_cut() && !children.is_empty() {
                children.remove(0).1
            } else {
                deduction.add_input(instance.clone())
            };
            for (pivot, child_step) in children {
                step = deduction.resolve(pivot, step, child_step);
            }
            step_of_node.push(step);
        }
        (deduction, step_of_node[proof.root().index])
    }
}
