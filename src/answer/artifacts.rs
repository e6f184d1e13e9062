//! What a task shows beside its answer if it is asked to: pictures of its proofs, and its classical problem.

use std::cell::RefCell;

use itertools::Itertools;

use super::export::Abbreviations;
use super::verdict::Answer;
use crate::asp::encode::predicate_of;
use crate::base::Budget;
use crate::engine::interpolate::{Side, Sides, picture};
use crate::fol::syntax as tptp;
use crate::logic::{Formula, Group, Literal, Predicate, Symbol};
use crate::proof::{Branch, Figure, Proof};

/// Further proofs are left out of the picture.
const MOST_FIGURES: usize = 50;

/// Which of them are asked for.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Wishes {
    pub(crate) figures: bool,
    pub(crate) problem: bool,
}

#[derive(Default)]
pub(crate) struct Exhibits {
    wishes: Wishes,
    figures: RefCell<Vec<Figure>>,
    problems: RefCell<Vec<Posed>>,
    abbreviations: Abbreviations,
}

/// Without a conjecture, the claim is that the axioms are unsatisfiable.
pub(crate) struct Posed {
    pub(crate) axioms: Vec<tptp::Formula>,
    pub(crate) conjecture: Option<tptp::Formula>,
}

impl Exhibits {
    pub(crate) fn new(wishes: Wishes) -> Exhibits {
        Exhibits { wishes, ..Exhibits::default() }
    }

    pub(crate) fn attach_to(self, answer: &mut Answer) {
        (answer.figures, answer.problem) = (self.figures.into_inner(), in_tptp(self.problems.into_inner()));
    }

    pub(crate) fn wishes(&self) -> Wishes {
        self.wishes
    }

    pub(crate) fn pose(&self, problem: impl FnOnce() -> Posed) {
        self.problems.borrow_mut().extend(self.wishes.problem.then(problem));
    }

    pub(crate) fn draw_by_groups(
        &self,
        caption: &str,
        legend: [&str; 2],
        proof: &Proof,
        side_of: &dyn Fn(Group) -> Side,
        budget: &Budget,
    ) {
        self.draw(caption, legend, proof, &Sides::by_groups(side_of), budget);
    }

    pub(crate) fn draw(
        &self,
        caption: &str,
        legend: [&str; 2],
        proof: &Proof,
        sides: &Sides,
        budget: &Budget,
    ) {
        let Some(mut figures) = self.wishes.figures.then(|| self.figures.borrow_mut()) else { return };
        if figures.len() < MOST_FIGURES {
            let root = picture(
                proof,
                sides,
                &|formula| formula.map_literals(&mut |own| with_worlds(own, &self.abbreviations)).to_string(),
                budget,
            );
            figures.push(Figure { caption: caption.to_owned(), legend: legend.map(str::to_owned), root });
        } else if figures.len() == MOST_FIGURES {
            let root = Branch { label: "…".to_owned(), ..Default::default() };
            figures.push(Figure {
                caption: format!("Only the first {MOST_FIGURES} proofs are drawn"),
                legend: Default::default(),
                root,
            });
        }
    }
}

/// Several problems, as for the parts of a program, become one conjecture.
fn in_tptp(problems: Vec<Posed>) -> Option<String> {
    let claim = |own: Posed| {
        tptp::Formula::Implies(Box::new([
            tptp::Formula::And(own.axioms),
            own.conjecture.unwrap_or(tptp::Formula::Truth(false)),
        ]))
    };
    let Posed { axioms, conjecture } = match problems.into_iter().at_most_one() {
        Ok(only) => only?,
        Err(all) => {
            Posed { axioms: Vec::new(), conjecture: Some(tptp::Formula::And(all.map(claim).collect())) }
        }
    };
    let axioms =
        axioms.iter().zip(1..).map(|(axiom, number)| axiom.stated(format_args!("axiom{number}"), "axiom"));
    Some(axioms.chain(conjecture.map(|goal| goal.stated("goal", "conjecture"))).collect())
}

/// A program's `p` is `p⁰` here and `p¹` there, with a prime for the copy that synthesis makes.
fn with_worlds(literal: &Literal, abbreviations: &Abbreviations) -> Formula {
    let mut literal = literal.clone();
    if let Predicate::Free(symbol) = &mut literal.atom.predicate {
        let own = predicate_of(&Symbol::new(symbol.name.clone(), 0)).map(|(predicate, _)| predicate.name);
        if let Some(name) =
            own.or_else(|| symbol.name.starts_with('#').then(|| abbreviations.of(&symbol.name)))
        {
            *symbol = Symbol::new(format!("{name}{}", ["⁰", "¹", "⁰′", "¹′"][symbol.index as usize % 4]), 0);
        }
    }
    Formula::Literal(literal)
}
