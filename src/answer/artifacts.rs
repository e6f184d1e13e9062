//! What a task shows beside its answer if it is asked to: pictures of its proofs, and its classical problem.

use std::cell::RefCell;

use super::{Abbreviations, Problem};
use crate::base::Budget;
use crate::base::legible;
use crate::engine::interpolate::{Side, Sides, picture};
use crate::logic::{Formula, Group, Literal, Predicate, Tag};
use crate::proof::{Branch, Figure, Proof};
use crate::proof::{dot, svg};

/// Further proofs are left out of the picture.
const MOST_FIGURES: usize = 50;

/// Pictures of the tableaux that an answer rests on.
#[derive(Clone, Debug, PartialEq)]
pub struct ProofPicture(Vec<Figure>);

impl ProofPicture {
    /// Draws the tableaux as an SVG image.
    pub fn to_svg(&self) -> String {
        legible(&svg(&self.0))
    }

    /// Writes the tableaux in the language of Graphviz.
    pub fn to_dot(&self) -> String {
        legible(&dot(&self.0))
    }
}

/// Which of them are asked for.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Wishes {
    pub(crate) figures: bool,
    pub(crate) problem: bool,
}

pub(crate) struct Exhibits<P = Problem> {
    wishes: Wishes,
    figures: RefCell<Vec<Figure>>,
    problems: RefCell<Vec<P>>,
    abbreviations: Abbreviations,
}

impl<P> Exhibits<P> {
    pub(crate) fn new(wishes: Wishes) -> Self {
        Exhibits {
            wishes,
            figures: RefCell::default(),
            problems: RefCell::default(),
            abbreviations: Abbreviations::default(),
        }
    }

    pub(crate) fn into_parts(self) -> (Option<ProofPicture>, Vec<P>) {
        let figures = self.figures.into_inner();
        ((!figures.is_empty()).then_some(ProofPicture(figures)), self.problems.into_inner())
    }

    pub(crate) fn wishes(&self) -> Wishes {
        self.wishes
    }

    pub(crate) fn pose(&self, problem: impl FnOnce() -> P) {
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

/// A program's `p` is `p⁰` here and `p¹` there, with a prime for the copy that synthesis makes.
fn with_worlds(literal: &Literal, abbreviations: &Abbreviations) -> Formula {
    let mut literal = literal.clone();
    if let Predicate::Free(symbol) = &mut literal.atom.predicate {
        symbol.name = abbreviations.of(&symbol.name);
        if let (Tag::World(_) | Tag::Primed(_), Some((name, _arity))) =
            (symbol.tag, symbol.name.rsplit_once('/'))
        {
            symbol.name = name.into();
        }
    }
    Formula::Literal(literal)
}
