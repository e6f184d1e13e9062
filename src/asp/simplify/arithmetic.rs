//! The shortest way to write a sum of products, found in an e-graph: `X*Y+Z*X` becomes `X*(Y+Z)`.
//!
//! Each class knows its polynomial and holds that polynomial's normal form, so no rewrite has to reorder
//! sums. The rewrites only factor. Whether an operand is an integer is left to the proof of the edit.

use std::collections::BTreeMap;
use std::sync::LazyLock;
use std::time::Duration;

use egg::{Analysis, AstSize, DidMerge, Extractor, Id, RecExpr, Rewrite, Runner, define_language, rewrite};
use itertools::{Itertools, iproduct};

use crate::asp::syntax::BinaryOperator::{Add, Multiply, Subtract};
use crate::asp::syntax::{Term, UnaryOperator, symbol_count};
use crate::base::Set;
use crate::base::effort::{MAX_ARITHMETIC_NODES, MAX_POLYNOMIAL_SUMMANDS, MAX_SHORTENED_TERM_SIZE};

define_language! {
    enum Node {
        Number(i64),
        "+" = Add([Id; 2]),
        "-" = Subtract([Id; 2]),
        "*" = Multiply([Id; 2]),
        "minus" = Negate(Id),
        // Any other term, such as `X` or `X/2`, by its index among the leaves.
        Leaf(usize),
    }
}

type EGraph = egg::EGraph<Node, PolynomialAnalysis>;

/// The coefficient of each product of leaves. None is zero, and each fits clingo's integers.
type Polynomial = BTreeMap<Vec<usize>, i64>;

/// Gives each class its polynomial, unless that is too large, and merges the class with its normal form.
#[derive(Default)]
struct PolynomialAnalysis;

impl Analysis<Node> for PolynomialAnalysis {
    type Data = Option<Polynomial>;

    fn make(graph: &mut EGraph, node: &Node, _: Id) -> Self::Data {
        let scaled = |class: Id, factor: i64| {
            let summands = graph[class].data.clone()?.into_iter();
            Some(summands.map(|(product, coefficient)| (product, coefficient * factor)).collect_vec())
        };
        collect_like_terms(match *node {
            Node::Number(number) => vec![(Vec::new(), number)],
            Node::Leaf(leaf) => vec![(vec![leaf], 1)],
            Node::Negate(operand) => scaled(operand, -1)?,
            Node::Add([left, right]) => [scaled(left, 1)?, scaled(right, 1)?].concat(),
            Node::Subtract([left, right]) => [scaled(left, 1)?, scaled(right, -1)?].concat(),
            Node::Multiply([left, right]) => iproduct!(scaled(left, 1)?, scaled(right, 1)?)
                .map(|((left, left_factor), (right, right_factor))| {
                    (itertools::merge(left, right).collect(), left_factor * right_factor)
                })
                .collect(),
        })
    }

    fn merge(&mut self, known: &mut Self::Data, new: Self::Data) -> DidMerge {
        egg::merge_option(known, new, |_, _| DidMerge(false, false))
    }

    fn modify(graph: &mut EGraph, class: Id) {
        if let Some(polynomial) = graph[class].data.clone() {
            let normal_form = add_normal_form(graph, &polynomial);
            graph.union(class, normal_form);
        }
    }
}

/// Returns the sum of the `summands`, unless it is too long or a coefficient is too large.
fn collect_like_terms(summands: Vec<(Vec<usize>, i64)>) -> Option<Polynomial> {
    let mut sum = Polynomial::new();
    for (product, coefficient) in summands {
        let total = sum.entry(product).or_default();
        *total = total.checked_add(coefficient)?;
    }
    sum.retain(|_, coefficient| *coefficient != 0);
    let fits = sum.values().all(|coefficient| coefficient.unsigned_abs() <= i32::MAX as u64);
    (fits && sum.len() <= MAX_POLYNOMIAL_SUMMANDS).then_some(sum)
}

/// Adds the polynomial to the graph, in a form such as `2*X+3-Y`. What is added comes before what is
/// subtracted, and in each group the number comes last.
fn add_normal_form(graph: &mut EGraph, polynomial: &Polynomial) -> Id {
    let summands =
        polynomial.iter().sorted_by_key(|&(product, &coefficient)| (coefficient < 0, product.is_empty()));
    let mut sum = None;
    for (product, &coefficient) in summands {
        let mut factors = Vec::new();
        if coefficient.abs() != 1 || product.is_empty() {
            factors.push(graph.add(Node::Number(coefficient.abs())));
        }
        factors.extend(product.iter().map(|&leaf| graph.add(Node::Leaf(leaf))));
        let summand = factors.into_iter().reduce(|left, right| graph.add(Node::Multiply([left, right])));
        sum = summand.map(|summand| match (sum, coefficient < 0) {
            (None, false) => summand,
            (None, true) => graph.add(Node::Negate(summand)),
            (Some(sum), false) => graph.add(Node::Add([sum, summand])),
            (Some(sum), true) => graph.add(Node::Subtract([sum, summand])),
        });
    }
    sum.unwrap_or_else(|| graph.add(Node::Number(0)))
}

/// The rewrites of the e-graph.
static FACTORINGS: LazyLock<[Rewrite<Node, PolynomialAnalysis>; 3]> = LazyLock::new(|| {
    [
        rewrite!("commute"; "(* ?a ?b)" => "(* ?b ?a)"),
        rewrite!("factor a sum"; "(+ (* ?a ?b) (* ?a ?c))" => "(* ?a (+ ?b ?c))"),
        rewrite!("factor a difference"; "(- (* ?a ?b) (* ?a ?c))" => "(* ?a (- ?b ?c))"),
    ]
});

/// Returns shorter ways to write the term, best first. `X+0` follows `X`: it says that `X` is an integer.
pub(super) fn shorter_forms(term: &Term) -> Vec<Term> {
    if symbol_count(term) > MAX_SHORTENED_TERM_SIZE {
        return Vec::new();
    }
    let mut terms = TermGraph::default();
    let root = terms.add(term);
    let mut forms = Vec::from(shortest(terms, [root]));
    if let [variable @ Term::Variable(..)] = &forms[..] {
        forms.push(Term::Binary(Add, variable.clone().into(), Term::Integer(0).into()));
    }
    forms.retain(|form| symbol_count(form) < symbol_count(term));
    forms
}

/// Returns two terms with the same difference and fewer symbols, as `X` and `Y` are for `X+1` and `Y+1`.
pub(super) fn shorter_sides(left: &Term, right: &Term) -> Option<[Term; 2]> {
    let old_size = symbol_count(left) + symbol_count(right);
    // With fewer than three symbols, both sides are atomic already.
    if !(3..=MAX_SHORTENED_TERM_SIZE).contains(&old_size) {
        return None;
    }
    let mut terms = TermGraph::default();
    let sides = [terms.add(left), terms.add(right)];
    let difference = terms.graph.add(Node::Subtract(sides));
    let (added, mut subtracted): (Polynomial, Polynomial) =
        terms.graph[difference].data.clone()?.into_iter().partition(|(_, coefficient)| *coefficient > 0);
    for coefficient in subtracted.values_mut() {
        *coefficient *= -1;
    }
    // What is added stays on the left, and what is subtracted goes to the right.
    let roots = [added, subtracted].map(|side| add_normal_form(&mut terms.graph, &side));
    let [left, right] = shortest(terms, roots);
    (symbol_count(&left) + symbol_count(&right) < old_size).then_some([left, right])
}

/// Factors the terms in the graph, and returns the smallest term in each of the classes `roots`.
fn shortest<const N: usize>(terms: TermGraph, roots: [Id; N]) -> [Term; N] {
    let runner: Runner<_, _> = Runner::default()
        .with_egraph(terms.graph)
        // Only counts limit the search, so that the result does not depend on the machine's speed.
        .with_time_limit(Duration::MAX)
        .with_node_limit(MAX_ARITHMETIC_NODES)
        .run(&*FACTORINGS);
    let extractor = Extractor::new(&runner.egraph, AstSize);
    roots.map(|root| {
        let (_, best) = extractor.find_best(root);
        to_term(&best, best.root(), &terms.leaves)
    })
}

/// An e-graph, with the terms that its leaves stand for.
#[derive(Default)]
struct TermGraph<'t> {
    graph: EGraph,
    leaves: Set<&'t Term>,
}

impl<'t> TermGraph<'t> {
    /// Adds the term, and returns its class.
    fn add(&mut self, term: &'t Term) -> Id {
        let node = match term {
            Term::Integer(number) => Node::Number(*number),
            Term::Unary(UnaryOperator::Minus, operand) => Node::Negate(self.add(operand)),
            Term::Binary(Add, left, right) => Node::Add([self.add(left), self.add(right)]),
            Term::Binary(Subtract, left, right) => Node::Subtract([self.add(left), self.add(right)]),
            Term::Binary(Multiply, left, right) => Node::Multiply([self.add(left), self.add(right)]),
            _ => Node::Leaf(self.leaves.insert_full(term).0),
        };
        self.graph.add(node)
    }
}

/// Returns the term for the node `root` of the expression. A number goes first in a product, as in `2*X`.
fn to_term(expression: &RecExpr<Node>, root: Id, leaves: &Set<&Term>) -> Term {
    let operand = |node| Box::new(to_term(expression, node, leaves));
    match expression[root] {
        Node::Number(number) => Term::number(number),
        Node::Leaf(leaf) => leaves[leaf].clone(),
        Node::Negate(inner) => Term::Unary(UnaryOperator::Minus, operand(inner)),
        Node::Add([left, right]) => Term::Binary(Add, operand(left), operand(right)),
        Node::Subtract([left, right]) => Term::Binary(Subtract, operand(left), operand(right)),
        Node::Multiply([left, right]) => match (operand(left), operand(right)) {
            (left, right) if matches!(*right, Term::Integer(_)) => Term::Binary(Multiply, right, left),
            (left, right) => Term::Binary(Multiply, left, right),
        },
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::asp::syntax::parse_rules;

    /// Checks the shorter forms of `term`, which `expected` joins by "or".
    #[track_caller]
    fn check(term: &str, expected: &str) {
        let rule = parse_rules(&format!("p({term}).")).remove(0);
        let term = &rule.single_head().unwrap().atoms()[0].arguments[0];
        assert_eq!(shorter_forms(term).iter().join(" or "), expected);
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
        for term in ["T-1", "1+T", "(X+1)*(Y+1)", "-X", "-3", "65536*65536"] {
            check(term, "");
        }
    }
}
