//! Draws a refutation as a tree of facts in the notation of description logic, which branches at each lemma.

use itertools::Itertools;

use crate::base::Set;
use crate::owl::derivation::{Calculus, Fact, Inference, ROOT, Refutation, Rule};
use crate::owl::dl::{Atom, Concept, Role, Shape, Symbol, Theory};
use crate::owl::names::local_name;
use crate::owl::syntax::{Construct, Expression, print_expressions};
use crate::proof::FigureNode;

/// What the two colours of a picture stand for.
pub(super) const LEGEND: [&str; 2] = ["by an axiom", "by logic"];

const MAX_DRAWN_FACTS: usize = 200;

/// A larger concept is shown as `…`.
const MAX_DRAWN_CONCEPT_SIZE: usize = 100;

struct Drawing<'d> {
    calculus: Calculus<'d>,
    /// The facts of the current branch.
    facts: Set<Fact>,
    drawn_count: usize,
}

pub(super) fn draw(refutation: &Refutation, concept: Concept, theory: &Theory) -> FigureNode {
    let calculus = Calculus { theory, witnesses: &refutation.witnesses };
    let mut drawing = Drawing { calculus, facts: Set::default(), drawn_count: 0 };
    drawing.branch(Fact::Member(ROOT, concept), None, &refutation.inferences)
}

impl Drawing<'_> {
    /// Draws the fact, and below it the inferences that go on from there.
    fn branch(&mut self, fact: Fact, side: Option<usize>, inferences: &[Inference]) -> FigureNode {
        let leaf = |label: &str, side| FigureNode { label: label.into(), side, ..FigureNode::default() };
        let count = self.facts.len();
        self.facts.insert(fact);
        self.drawn_count += 1;
        let children = match inferences {
            [] => Vec::new(),
            _ if self.drawn_count > MAX_DRAWN_FACTS => vec![leaf("…", None)],
            [Inference::Lemma(assumed, refutation), rest @ ..] => {
                vec![self.branch(*assumed, None, refutation), self.branch(!*assumed, None, rest)]
            }
            [Inference::Rule(rule), rest @ ..] => {
                let side = Some(usize::from(!matches!(rule, Rule::Premise(..) | Rule::Roles(..))));
                let mut literals = self.calculus.clause(rule).into_iter().flatten();
                match literals.find(|literal| !(!*literal).is_valid() && !self.facts.contains(&!*literal)) {
                    Some(derived) => vec![self.branch(derived, side, rest)],
                    None => vec![leaf("⊥", side)],
                }
            }
        };
        self.facts.truncate(count);
        FigureNode { children, ..leaf(&self.fact(fact), side) }
    }

    fn fact(&self, fact: Fact) -> String {
        match fact {
            Fact::Member(node, concept) => format!("x{node}: {}", self.concept(concept)),
            Fact::Edge(from, role, to, true) => format!("{}(x{from}, x{to})", self.role(role)),
            Fact::Edge(..) => format!("¬{}", self.fact(!fact)),
            Fact::Equal(one, other, sign) => format!("x{one} {} x{other}", if sign { "=" } else { "≠" }),
        }
    }

    fn concept(&self, concept: Concept) -> String {
        let concepts = &self.calculus.theory.concepts;
        let joined = |parts: &[Concept], sign| {
            format!("({})", parts.iter().map(|part| self.concept(*part)).format(sign))
        };
        match concepts.shape(concept) {
            _ if concept == Concept::TOP => "⊤".to_owned(),
            _ if concept == Concept::BOTTOM => "⊥".to_owned(),
            _ if concepts.size(concept) > MAX_DRAWN_CONCEPT_SIZE => "…".to_owned(),
            Shape::Atom(Atom::Class(symbol) | Atom::DataRange(symbol)) => self.name(symbol),
            Shape::Atom(Atom::Nominal(individual)) => format!("{{{}}}", self.name(individual)),
            Shape::Atom(Atom::HasSelf(role)) => format!("∃{}.Self", self.role(role)),
            Shape::Not(_) => format!("¬{}", self.concept(!concept)),
            Shape::And(parts) => joined(&parts, " ⊓ "),
            Shape::Or(parts) => joined(&parts, " ⊔ "),
            Shape::AtLeast(1, role, filler) => format!("∃{}.{}", self.role(role), self.concept(filler)),
            Shape::AllBut(0, role, filler) => format!("∀{}.{}", self.role(role), self.concept(filler)),
            Shape::AtLeast(count, role, filler) => {
                format!("≥{count} {}.{}", self.role(role), self.concept(filler))
            }
            Shape::AllBut(count, role, filler) => {
                format!("≤{count} {}.{}", self.role(role), self.concept(!filler))
            }
        }
    }

    fn role(&self, role: Role) -> String {
        self.name(role.symbol) + if role.is_inverse { "⁻" } else { "" }
    }

    fn name(&self, symbol: Symbol) -> String {
        match self.calculus.theory.concepts.name(symbol) {
            Expression::Entity(entity) => local_name(&entity.iri).to_owned(),
            Expression::Number(_) => "marker".to_owned(),
            Expression::Apply(Construct::DataOneOf, values) => {
                format!("{{{}}}", print_expressions(&values, &Default::default()))
            }
            other => print_expressions(&[other], &Default::default()),
        }
    }
}
