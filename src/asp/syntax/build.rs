//! The grammar's actions: from what was read to the nodes of the tree.

use itertools::Itertools;
use lalrpop_util::ParseError;

use super::lexer::Lexer;
use super::token::Token;
use super::tree::*;
use super::walk::has_term;
use crate::base::{Name, Origin, Span};

/// Why a statement was not read. The last parameter is an action's complaint and its place.
pub(super) type Failure<'t> = ParseError<usize, Token<'t>, (Span, String)>;

/// A name and each of the argument lists that `;` separates.
pub(super) type Application<'t> = (&'t str, Vec<Vec<Term>>);

pub(super) fn origin(start: usize, end: usize) -> Origin {
    Origin(Some(Span::new(start, end)))
}

fn refuse<'t, T>(start: usize, end: usize, message: String) -> Result<T, Failure<'t>> {
    Err(ParseError::User { error: (Span::new(start, end), message) })
}

pub(super) fn pushed<T>(mut items: Vec<T>, item: T) -> Vec<T> {
    items.push(item);
    items
}

pub(super) fn unescape(text: &str) -> Name {
    let mut characters = text.chars();
    std::iter::from_fn(|| match characters.next()? {
        '\\' => characters.next().map(|escaped| if escaped == 'n' { '\n' } else { escaped }),
        plain => Some(plain),
    })
    .collect()
}

pub(super) fn unary(operator: UnaryOperator, term: Term) -> Term {
    Term::Unary(operator, Box::new(term))
}

pub(super) fn binary(left: Term, operator: BinaryOperator, right: Term) -> Term {
    Term::Binary(operator, Box::new(left), Box::new(right))
}

pub(super) fn tuple(terms: Vec<Term>) -> Term {
    Term::Function(Name::default(), terms)
}

/// The only alternative, or the pool of them all.
pub(super) fn pool(alternatives: impl IntoIterator<Item = Term>) -> Term {
    alternatives.into_iter().exactly_one().unwrap_or_else(|several| Term::Pool(several.collect()))
}

pub(super) fn applied(make: fn(Name, Vec<Term>) -> Term, (name, lists): Application) -> Term {
    pool(lists.into_iter().map(|arguments| make(name.into(), arguments)))
}

pub(super) fn atom(name: Name, lists: Vec<Vec<Term>>) -> Proposition {
    let atoms = lists.into_iter().map(|arguments| Atom { name: name.clone(), arguments });
    atoms.exactly_one().map_or_else(|several| Proposition::Pool(several.collect()), Proposition::Atom)
}

pub(super) fn classically_negated(name: &str) -> Name {
    smol_str::format_smolstr!("-{name}")
}

/// A head that is just `#false` is that of a constraint.
pub(super) fn disjunction(mut disjuncts: Vec<Conditional>) -> Head {
    if let [Conditional { literal, condition, .. }] = &disjuncts[..]
        && condition.is_empty()
        && *literal == Literal::new(Sign::Plain, Proposition::Boolean(false))
    {
        disjuncts.clear();
    }
    disjuncts.shrink_to_fit();
    Head::Disjunction(disjuncts)
}

pub(super) fn directive(kind: DirectiveKind, atom: Option<Literal>, terms: Vec<Term>) -> Head {
    Head::Directive(Box::new(Directive { kind, atom, terms }))
}

pub(super) fn optimize(direction: Direction, mut elements: Vec<Rule>) -> StatementKind {
    for element in &mut elements {
        if let (Direction::Maximize, Head::Directive(cost)) = (direction, &mut element.head) {
            cost.terms[0] = unary(UnaryOperator::Minus, cost.terms[0].clone());
        }
    }
    StatementKind::Optimize(direction, elements)
}

/// `#show p/1.` names a predicate, but to clingo `#show (p/1).` shows a quotient.
pub(super) fn show(written: &str, term: Term, origin: Origin) -> StatementKind {
    match signature(&term) {
        Some(predicate) if !written.contains(['(', '%']) => StatementKind::ShowSignature(Some(predicate)),
        _ => {
            let head = directive(DirectiveKind::Show, None, vec![term]);
            StatementKind::Rule(Rule { head, body: Vec::new(), origin })
        }
    }
}

/// The predicate that a term such as `-p/2` looks like.
pub(super) fn signature(term: &Term) -> Option<Predicate> {
    let constant = |term: &Term| match term {
        Term::Function(name, arguments) if arguments.is_empty() => Some(name.clone()),
        _ => None,
    };
    let Term::Binary(BinaryOperator::Divide, name, arity) = term else { return None };
    let Term::Integer(arity) = **arity else { return None };
    let name = match &**name {
        Term::Unary(UnaryOperator::Minus, name) => classically_negated(&constant(name)?),
        name => constant(name)?,
    };
    Some(Predicate { name, arity: arity.try_into().ok()? })
}

pub(super) fn constant_value<'t>(start: usize, term: Term, end: usize) -> Result<Term, Failure<'t>> {
    use Term::*;
    if has_term(&term, |term| matches!(term, Variable(..) | Anonymous(_) | Interval(..) | Pool(_))) {
        return refuse(start, end, "the value of a constant cannot hold a variable, `..` or `;`".into());
    }
    Ok(term)
}

/// Accepts a token that the lexer does not tell from others of its kind.
pub(super) fn one_of<'t>(allowed: &[&str], text: &str, start: usize, end: usize) -> Result<(), Failure<'t>> {
    if allowed.contains(&&text[start..end]) {
        return Ok(());
    }
    refuse(start, end, format!("expected `{}`, found `{}`", allowed.join("` or `"), &text[start..end]))
}

pub(super) fn operations(operands: Vec<(Vec<Name>, TheoryTerm)>) -> TheoryTerm {
    match <[_; 1]>::try_from(operands) {
        Ok([(operators, term)]) if operators.is_empty() => term,
        Ok(operand) => TheoryTerm::Operations(operand.into()),
        Err(operands) => TheoryTerm::Operations(operands),
    }
}

pub(super) fn spaced_tokens(text: &str) -> String {
    Lexer::new(text).map(|(start, _, end)| &text[start..end]).join(" ")
}
