//! The shortest way to write a sum of products, by an e-graph.
//!
//! Each class knows its polynomial and holds that polynomial's normal form, so no rewrite has to
//! reorder sums. The rewrites only factor. Whether an operand is an integer is left to the proof.

use std::collections::BTreeMap;
use std::sync::OnceLock;
use std::time::Duration;

use egg::{Analysis, AstSize, DidMerge, Extractor, Id, RecExpr, Rewrite, Runner, define_language, rewrite};
use itertools::{Itertools, iproduct};

use crate::asp::syntax::{BinaryOperator, Term, UnaryOperator, size};
use crate::base::Set;

/// Counts bound the search, so that its result does not depend on the machine.
const MOST_NODES: usize = 500;
const MOST_ITERATIONS: usize = 4;

/// Longer polynomials get no normal form, and nor do larger terms.
const MOST_SUMMANDS: usize = 12;
const LARGEST_TERM: usize = 64;

define_language! {
    enum Node {
        Number(i64),
        "+" = Add([Id; 2]),
        "-" = Subtract([Id; 2]),
        "*" = Multiply([Id; 2]),
        "minus" = Negate(Id),
        // Any other term, by its place among the leaves.
        Leaf(usize),
    }
}

type EGraph = egg::EGraph<Node, Polynomials>;

/// The coefficient of each product of leaves. None is zero, and each fits clingo's integers.
type Polynomial = BTreeMap<Vec<usize>, i64>;

#[derive(Default)]
struct Polynomials;

impl Analysis<Node> for Polynomials {
    type Data = Option<Polynomial>;

    fn make(graph: &mut EGraph, node: &Node, _: Id) -> Self::Data {
        let scaled = |id: &Id, factor: i64| {
            Some(graph[*id].data.as_ref()?.iter().map(move |(product, own)| (product.clone(), own * factor)))
        };
        match node {
            Node::Number(number) => sum([(Vec::new(), *number)]),
            Node::Leaf(leaf) => sum([(vec![*leaf], 1)]),
            Node::Negate(operand) => sum(scaled(operand, -1)?),
            Node::Add([left, right]) => sum(scaled(left, 1)?.chain(scaled(right, 1)?)),
            Node::Subtract([left, right]) => sum(scaled(left, 1)?.chain(scaled(right, -1)?)),
            Node::Multiply([left, right]) => sum(iproduct!(scaled(left, 1)?, scaled(right, 1)?)
                .map(|((one, a), (other, b))| (itertools::merge(one, other).collect(), a * b))),
        }
    }

    fn merge(&mut self, known: &mut Self::Data, other: Self::Data) -> DidMerge {
        egg::merge_option(known, other, |_, _| DidMerge(false, false))
    }

    fn modify(graph: &mut EGraph, class: Id) {
        if let Some(polynomial) = graph[class].data.clone() {
            let normal = normal_form(graph, &polynomial);
            graph.union(class, normal);
        }
    }
}

fn sum(summands: impl IntoIterator<Item = (Vec<usize>, i64)>) -> Option<Polynomial> {
    let mut total = Polynomial::new();
    for (product, coefficient) in summands {
        let entry = total.entry(product).or_default();
        *entry = entry.checked_add(coefficient)?;
    }
    total.retain(|_, coefficient| *coefficient != 0);
    let fits = total.values().all(|coefficient| coefficient.unsigned_abs() <= i32::MAX as u64);
    (fits && total.len() <= MOST_SUMMANDS).then_some(total)
}

/// What is added comes before what is subtracted, and in each the number comes last.
fn normal_form(graph: &mut EGraph, polynomial: &Polynomial) -> Id {
    let mut total = None;
    for (product, &coefficient) in
        polynomial.iter().sorted_by_key(|(product, own)| (**own < 0, product.is_empty()))
    {
        let number =
            (coefficient.abs() != 1 || product.is_empty()).then_some(Node::Number(coefficient.abs()));
        let factors = number.into_iter().chain(product.iter().map(|leaf| Node::Leaf(*leaf)));
        let factors = factors.map(|factor| graph.add(factor)).collect_vec();
        let summand = factors.into_iter().reduce(|left, right| graph.add(Node::Multiply([left, right])));
        total = summand.map(|summand| match (total, coefficient < 0) {
            (None, false) => summand,
            (None, true) => graph.add(Node::Negate(summand)),
            (Some(total), false) => graph.add(Node::Add([total, summand])),
            (Some(total), true) => graph.add(Node::Subtract([total, summand])),
        });
    }
    total.unwrap_or_else(|| graph.add(Node::Number(0)))
}

#[derive(Default)]
pub(super) struct Normalizer {
    rewrites: OnceLock<Vec<Rewrite<Node, Polynomials>>>,
}

impl Normalizer {
    /// Shorter ways to write the term, best first. `X+0` follows `X`, since it says that `X` is an integer.
    pub(super) fn shorter(&self, term: &Term) -> Vec<Term> {
        let mut builder = Builder::default();
        let Some(root) = (size(term) <= LARGEST_TERM).then(|| builder.add(term)) else { return Vec::new() };
        let [best] = self.shortest(builder, [root]);
        let typed = Term::Binary(BinaryOperator::Add, Box::new(best.clone()), Box::new(Term::Integer(0)));
        let typed = matches!(best, Term::Variable(..)).then_some(typed);
        [best].into_iter().chain(typed).filter(|new| size(new) < size(term)).collect()
    }

    /// Two terms with the same difference and fewer symbols, if there are any.
    pub(super) fn shorter_sides(&self, left: &Term, right: &Term) -> Option<(Term, Term)> {
        let before = Some(size(left) + size(right)).filter(|size| (3..=LARGEST_TERM).contains(size))?;
        let mut builder = Builder::default();
        let sides = [builder.add(left), builder.add(right)];
        let difference = builder.graph.add(Node::Subtract(sides));
        let summands = builder.graph[difference].data.clone()?.into_iter();
        let (plus, minus): (Polynomial, Polynomial) = summands.partition(|(_, coefficient)| *coefficient > 0);
        let minus = minus.into_iter().map(|(product, coefficient)| (product, -coefficient)).collect();
        let roots = [plus, minus].map(|side| normal_form(&mut builder.graph, &side));
        let [left, right] = self.shortest(builder, roots);
        (size(&left) + size(&right) < before).then_some((left, right))
    }

    fn shortest<const N: usize>(&self, Builder { graph, leaves }: Builder, roots: [Id; N]) -> [Term; N] {
        let rewrites = self.rewrites.get_or_init(|| {
            vec![
                rewrite!("commute"; "(* ?a ?b)" => "(* ?b ?a)"),
                rewrite!("factor a sum"; "(+ (* ?a ?b) (* ?a ?c))" => "(* ?a (+ ?b ?c))"),
                rewrite!("factor a difference"; "(- (* ?a ?b) (* ?a ?c))" => "(* ?a (- ?b ?c))"),
            ]
        });
        let runner = Runner::<Node, Polynomials>::default().with_egraph(graph).with_time_limit(Duration::MAX);
        let runner = runner.with_node_limit(MOST_NODES).with_iter_limit(MOST_ITERATIONS).run(rewrites);
        let extractor = Extractor::new(&runner.egraph, AstSize);
        roots.map(|root| {
            let (_, best) = extractor.find_best(root);
            written(&best, best.root(), &leaves)
        })
    }
}

#[derive(Default)]
struct Builder<'t> {
    graph: EGraph,
    leaves: Set<&'t Term>,
}

impl<'t> Builder<'t> {
    fn add(&mut self, term: &'t Term) -> Id {
        let node = match term {
            Term::Integer(number) => Node::Number(*number),
            Term::Unary(UnaryOperator::Minus, operand) => Node::Negate(self.add(operand)),
            Term::Binary(BinaryOperator::Add, left, right) => Node::Add([self.add(left), self.add(right)]),
            Term::Binary(BinaryOperator::Subtract, left, right) => {
                Node::Subtract([self.add(left), self.add(right)])
            }
            Term::Binary(BinaryOperator::Multiply, left, right) => {
                Node::Multiply([self.add(left), self.add(right)])
            }
            _ => Node::Leaf(self.leaves.insert_full(term).0),
        };
        self.graph.add(node)
    }
}

fn written(expression: &RecExpr<Node>, at: Id, leaves: &Set<&Term>) -> Term {
    let operand = |id: Id| Box::new(written(expression, id, leaves));
    match expression[at] {
        Node::Number(number) => Term::number(number),
        Node::Leaf(leaf) => leaves[leaf].clone(),
        Node::Negate(inner) => Term::Unary(UnaryOperator::Minus, operand(inner)),
        Node::Add([left, right]) => Term::Binary(BinaryOperator::Add, operand(left), operand(right)),
        Node::Subtract([left, right]) => {
            Term::Binary(BinaryOperator::Subtract, operand(left), operand(right))
        }
        Node::Multiply([left, right]) => match (operand(left), operand(right)) {
            (left, right) if matches!(*right, Term::Integer(_)) => {
                Term::Binary(BinaryOperator::Multiply, right, left)
            }
            (left, right) => Term::Binary(BinaryOperator::Multiply, left, right),
        },
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::asp::syntax::rules;

    #[track_caller]
    fn check(term: &str, expected: &str) {
        let rule = rules(&format!("p({term}).")).remove(0);
        let term = &rule.single_head().unwrap().atoms()[0].arguments[0];
        assert_eq!(Normalizer::default().shorter(term).iter().join(" or "), expected);
    }

    #[test]
    fn collects_and_factors() {
        check("X+1+Y-X+2", "Y+3");
        check("X+X+X", "3*X");
        check("2*(X+1)-2", "2*X");
        check("X*Y+Z*X", "X*(Y+Z)");
        check("1-(2-X/2)", "X/2-1");
        check("T+1-1", "T or T+0");
    }

    #[test]
    fn leaves_what_is_short_or_would_overflow() {
        ["T-1", "1+T", "(X+1)*(Y+1)", "-X", "-3", "65536*65536"].into_iter().for_each(|term| check(term, ""));
    }
}
