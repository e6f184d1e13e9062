//! What a question makes beside its answer if it is asked to: pictures of its proofs, and its classical
//! problem.
//!
//! Nothing is made unless it is asked for, and no verdict rests on it.

use std::cell::RefCell;

use super::{Abbreviations, Problem};
use crate::base::{Budget, legible};
use crate::engine::interpolate::{ClauseSides, Side, draw_tableau};
use crate::logic::{Formula, Group, Literal, Predicate, Tag};
use crate::proof::{Figure, FigureNode, Proof, render_dot, render_svg};

/// Proofs beyond this many are left out of the picture.
const MAX_FIGURES: usize = 50;

/// Pictures of the tableaux that an answer rests on.
#[derive(Clone, Debug, PartialEq)]
pub struct ProofPicture(Vec<Figure>);

impl ProofPicture {
    /// Draws the tableaux as an SVG image.
    pub fn to_svg(&self) -> String {
        legible(&render_svg(&self.0))
    }

    /// Writes the tableaux in the language of Graphviz.
    pub fn to_dot(&self) -> String {
        legible(&render_dot(&self.0))
    }
}

/// Which artifacts are asked for.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct ArtifactOptions {
    pub(crate) draw_proof: bool,
    pub(crate) export_problem: bool,
}

/// Collects the artifacts of one question. `P` is the type in which it states its classical problems.
pub(crate) struct Artifacts<P = Problem> {
    options: ArtifactOptions,
    figures: RefCell<Vec<Figure>>,
    problems: RefCell<Vec<P>>,
    abbreviations: Abbreviations,
}

impl<P> Artifacts<P> {
    pub(crate) fn new(options: ArtifactOptions) -> Self {
        let (figures, problems, abbreviations) = Default::default();
        Self { options, figures, problems, abbreviations }
    }

    pub(crate) fn into_parts(self) -> (Option<ProofPicture>, Vec<P>) {
        let figures = self.figures.into_inner();
        ((!figures.is_empty()).then_some(ProofPicture(figures)), self.problems.into_inner())
    }

    pub(crate) fn options(&self) -> ArtifactOptions {
        self.options
    }

    /// Adds a classical problem, if problems are asked for.
    pub(crate) fn export(&self, problem: impl FnOnce() -> P) {
        self.problems.borrow_mut().extend(self.options.export_problem.then(problem));
    }

    /// Draws a proof like [`Self::draw`], with each clause on the side of its group.
    pub(crate) fn draw_by_groups(
        &self,
        caption: &str,
        legend: [&str; 2],
        proof: &Proof,
        side_of: &dyn Fn(Group) -> Side,
        budget: &Budget,
    ) {
        self.draw(caption, legend, proof, &ClauseSides::from_groups(side_of), budget);
    }

    /// Adds a picture of the proof, if pictures are asked for. The `legend` says what its two sides stand
    /// for.
    pub(crate) fn draw(
        &self,
        caption: &str,
        legend: [&str; 2],
        proof: &Proof,
        sides: &ClauseSides,
        budget: &Budget,
    ) {
        let label =
            |formula: &Formula| formula.map_literals(&mut |literal| self.abbreviate(literal)).to_string();
        self.draw_tree(caption, legend, || draw_tableau(proof, sides, &label, budget));
    }

    /// Whether pictures are asked for, and there is room for another.
    pub(crate) fn wants_picture(&self) -> bool {
        // One figure beyond the limit is added, which only says that the rest is left out.
        self.options.draw_proof && self.figures.borrow().len() <= MAX_FIGURES
    }

    /// Adds a picture of any tree, if one is wanted.
    pub(crate) fn draw_tree(&self, caption: &str, legend: [&str; 2], tree: impl FnOnce() -> FigureNode) {
        if !self.wants_picture() {
            return;
        }
        let mut figures = self.figures.borrow_mut();
        let figure = if figures.len() < MAX_FIGURES {
            Figure { caption: caption.into(), legend: legend.map(String::from), root: tree() }
        } else {
            let caption = format!("Only the first {MAX_FIGURES} proofs are drawn");
            Figure {
                caption,
                legend: Default::default(),
                root: FigureNode { label: "…".into(), ..Default::default() },
            }
        };
        figures.push(figure);
    }

    /// Shortens the name of a literal's predicate for a picture: a program's `p/2` is shown as `p`.
    fn abbreviate(&self, literal: &Literal) -> Formula {
        let mut literal = literal.clone();
        if let Predicate::Free(symbol) = &mut literal.atom.predicate {
            symbol.name = self.abbreviations.of(&symbol.name);
            if let (Tag::World(_) | Tag::Primed(_), Some((name, _arity))) =
                (symbol.tag, symbol.name.rsplit_once('/'))
            {
                symbol.name = name.into();
            }
        }
        Formula::Literal(literal)
    }
}
