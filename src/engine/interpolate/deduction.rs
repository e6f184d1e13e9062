//! Computes the ground interpolant of a resolution deduction, by one of four systems.
//!
//! Each clause of the deduction gets a partial interpolant, and each of its literals a label that says from
//! which sides it comes. The partial interpolant of the empty clause is the result. The systems differ in how
//! they label the input, and in how they treat a resolution upon literals that are not from one side.
//!
//! See "Interpolant Calculation from a Ground Deduction" in Wernhard's *Interpolation with Automated
//! First-Order Reasoning*.

use super::ClauseSides;
use super::Side::{self, Left, Right};
use crate::base::{Budget, Exhausted, Map, Set};
use crate::logic::Formula;
use crate::proof::{Deduction, Inference, Proof, SignedAtom};

/// An interpolation system for resolution.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Labelling {
    /// An input literal is labelled with the side of its clause. This system alone keeps polarities.
    Provenance,
    /// The same labels, with one rule for all resolutions upon literals that are not from one side.
    Huang,
    /// The system that Bonacina and Johansson call HKPYM. An atom that both sides have is labelled with both.
    Hkpym,
    /// An atom that both sides have is labelled as if only the right had it.
    McMillan,
}

/// The sides that a literal of a clause comes from.
#[derive(Clone, Copy, PartialEq)]
enum Label {
    Only(Side),
    Both,
}

/// A clause of the deduction, with the labels of its literals and its partial interpolant.
struct LabelledClause {
    labels: Map<SignedAtom, Label>,
    interpolant: Formula,
}

impl Labelling {
    /// Converts `proof` to a deduction, and returns its interpolant. `sides` must have a fixed side for each
    /// lemma.
    ///
    /// It goes from the inputs to the empty clause. Each clause gets a partial interpolant, and each of its
    /// literals a label that tells from which sides it comes. That of the empty clause is the result.
    pub(super) fn interpolant(
        self,
        proof: &Proof,
        sides: &ClauseSides,
        budget: &Budget,
    ) -> Result<Formula, Exhausted> {
        let (deduction, last) = Deduction::from_proof(proof);
        // Note the atoms of each side's inputs, on which the labels of HKPYM and McMillan depend.
        let side_of = |index: usize| sides.side(&deduction.instances[index]).unwrap_or(Left);
        let mut input_atoms = Set::default();
        for step in &deduction.steps {
            if let Inference::Input(index) = step.inference {
                let side = side_of(index);
                input_atoms.extend(step.clause.iter().map(|&(atom, _)| (side, atom)));
            }
        }
        // Label the steps that the empty clause, `last`, depends on, each after its premises.
        let mut clauses = Map::default();
        for index in deduction.ancestors(last) {
            let step = &deduction.steps[index];
            let clause = match step.inference {
                Inference::Input(instance) => {
                    self.label_input(&deduction, &step.clause, side_of(instance), &input_atoms)
                }
                Inference::Resolution { atom, premises } => {
                    self.resolve(&deduction, atom, premises.map(|premise| &clauses[&premise]))
                }
            };
            budget.spend(clause.labels.len() + 4 * clause.interpolant.size())?;
            clauses.insert(index, clause);
        }
        Ok(clauses[&last].interpolant.clone())
    }

    /// Labels an input `clause` of `side`. `input_atoms` pairs each side with the atoms of its clauses.
    ///
    /// The partial interpolant consists of the literals that are labelled with the other side alone. Only
    /// McMillan's system has any, so it is otherwise `⊥` on the left and `⊤` on the right.
    fn label_input(
        self,
        deduction: &Deduction,
        clause: &[SignedAtom],
        side: Side,
        input_atoms: &Set<(Side, usize)>,
    ) -> LabelledClause {
        let mut labels = Map::default();
        let mut foreign_literals = vec![];
        for &literal @ (atom, _) in clause {
            let label = match self {
                Self::Hkpym if input_atoms.contains(&(side.other(), atom)) => Label::Both,
                Self::McMillan if input_atoms.contains(&(Right, atom)) => Label::Only(Right),
                _ => Label::Only(side),
            };
            if label == Label::Only(side.other()) {
                foreign_literals.push(Formula::literal(deduction.literal(literal)));
            }
            labels.insert(literal, label);
        }
        LabelledClause { labels, interpolant: side.combine(foreign_literals) }
    }

    /// Resolves two clauses upon `atom`. The first of `premises` has it positively, the second negatively.
    ///
    /// A literal that the premises label differently gets both labels. The partial interpolant depends on the
    /// labels of the two literals that are resolved upon.
    fn resolve(self, deduction: &Deduction, atom: usize, premises: [&LabelledClause; 2]) -> LabelledClause {
        use Label::*;
        let pivots = [(atom, true), (atom, false)];
        let mut labels = Map::default();
        for (premise, pivot) in premises.iter().zip(pivots) {
            for (&literal, &label) in &premise.labels {
                if literal != pivot && *labels.entry(literal).or_insert(label) != label {
                    labels.insert(literal, Both);
                }
            }
        }
        let [holds, fails] = pivots.map(|pivot| Formula::literal(deduction.literal(pivot)));
        let [first, second] = premises.map(|premise| premise.interpolant.clone());
        // `combine` is "or" for the left and "and" for the right, and drops duplicates.
        let or = |left, right| Left.combine([left, right]);
        let and = |left, right| Right.combine([left, right]);
        let interpolant = match (premises[0].labels[&pivots[0]], premises[1].labels[&pivots[1]], self) {
            (Only(side), Only(second_side), _) if side == second_side => side.combine([first, second]),
            (.., Self::Hkpym) => and(or(holds, first), or(fails, second)),
            (Only(Left), _, Self::Provenance) => or(first, and(holds, second)),
            (_, Only(Left), Self::Provenance) => or(second, and(fails, first)),
            (Only(Right), _, Self::Provenance) => and(first, or(fails, second)),
            (_, Only(Right), Self::Provenance) => and(second, or(holds, first)),
            // Huang's rule, which all remaining cases use: if the atom holds then `second`, else `first`.
            _ => or(and(fails, first), and(holds, second)),
        };
        LabelledClause { labels, interpolant }
    }
}
