//! The ground interpolant of a resolution deduction, by four systems.
//!
//! Each literal of a clause has a label that says from which sides it comes. The systems differ in how
//! they label the input, and in what they make of a resolution upon literals that are not from one side.

use super::sides::{Side, Sides};
use crate::base::{Budget, Exhausted, Map, Set};
use crate::logic::Formula;
use crate::proof::{Deduction, Inference, Lit, Proof};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Labelling {
    /// A literal is from the side of its clause. This alone keeps polarities.
    Provenance,
    Huang,
    Hkpym,
    McMillan,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Label {
    Only(Side),
    Both,
}

/// The labels of a clause's literals, and its partial interpolant.
type Labelled = (Map<Lit, Label>, Formula);

/// Takes sides that are fixed for each lemma.
pub(super) fn interpolant(
    proof: &Proof,
    sides: &Sides,
    system: Labelling,
    budget: &Budget,
) -> Result<Formula, Exhausted> {
    let (deduction, last) = Deduction::of(proof);
    let side_of = |place: usize| sides.of(&deduction.instances[place]).unwrap_or(Side::Left);
    let mut atoms: [Set<usize>; 2] = Default::default();
    for step in &deduction.steps {
        if let Inference::Input(place) = step.inference {
            atoms[side_of(place) as usize].extend(step.clause.iter().map(|(atom, _)| atom));
        }
    }
    let mut done: Map<usize, Labelled> = Map::default();
    for step in deduction.ancestors(last) {
        let labelled = match deduction.steps[step].inference {
            Inference::Input(place) => input(&deduction, step, side_of(place), &atoms, system),
            Inference::Resolution { atom, premises } => {
                resolvent(&deduction, atom, premises.map(|own| &done[&own]), system)
            }
        };
        budget.spend(labelled.0.len() + 4 * labelled.1.size())?;
        done.insert(step, labelled);
    }
    Ok(done.swap_remove(&last).map_or(Formula::FALSE, |(_, interpolant)| interpolant))
}

fn input(
    deduction: &Deduction,
    step: usize,
    side: Side,
    atoms: &[Set<usize>; 2],
    system: Labelling,
) -> Labelled {
    let label = |(atom, _): Lit| match system {
        Labelling::Hkpym if atoms[side.other() as usize].contains(&atom) => Label::Both,
        Labelling::McMillan if atoms[Side::Right as usize].contains(&atom) => Label::Only(Side::Right),
        _ => Label::Only(side),
    };
    let labels: Map<Lit, Label> =
        deduction.steps[step].clause.iter().map(|lit| (*lit, label(*lit))).collect();
    let given_away = labels.iter().filter(|(_, label)| **label == Label::Only(side.other()));
    let interpolant = side.join(given_away.map(|(lit, _)| Formula::literal(deduction.literal(*lit))));
    (labels, interpolant)
}

/// The first premise has the atom positively.
fn resolvent(
    deduction: &Deduction,
    atom: usize,
    [one, other]: [&Labelled; 2],
    system: Labelling,
) -> Labelled {
    use Side::{Left, Right};
    let mut labels = Map::default();
    for (premise, gone) in [(one, (atom, true)), (other, (atom, false))] {
        for (lit, label) in premise.0.iter().filter(|(lit, _)| **lit != gone) {
            let merged = labels.entry(*lit).or_insert(*label);
            *merged = if merged == label { *label } else { Label::Both };
        }
    }
    let [holds, fails] = [true, false].map(|sign| Formula::literal(deduction.literal((atom, sign))));
    let (first, second) = (one.1.clone(), other.1.clone());
    let (or, and) = (|one, other| Left.join([one, other]), |one, other| Right.join([one, other]));
    let interpolant = match (one.0[&(atom, true)], other.0[&(atom, false)], system) {
        (Label::Only(own), Label::Only(their), _) if own == their => own.join([first, second]),
        (.., Labelling::Hkpym) => and(or(holds, first), or(fails, second)),
        (Label::Only(Left), _, Labelling::Provenance) => or(first, and(holds, second)),
        (_, Label::Only(Left), Labelling::Provenance) => or(second, and(fails, first)),
        (Label::Only(Right), _, Labelling::Provenance) => and(first, or(fails, second)),
        (_, Label::Only(Right), Labelling::Provenance) => and(second, or(holds, first)),
        _ => or(and(fails, first), and(holds, second)),
    };
    (labels, interpolant)
}
