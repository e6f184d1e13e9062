//! The functions that the grammar calls to build the nodes of the tree.
//!
//! Trusted: every verdict on programs is about the tree that these functions build.

use itertools::Itertools;
use lalrpop_util::ParseError;

use super::lexer::Lexer;
use super::token::Token;
use super::tree::*;
use super::walk::has_term;
use crate::base::{Name, Origin, Span};

/// Why a statement could not be parsed. An action that rejects its input gives a span and a message.
pub(super) type SyntaxError<'t> = ParseError<usize, Token<'t>, (Span, String)>;

/// A name, and the argument lists that `;` separates. `f(a;b,c)` has the lists `a` and `b,c`.
pub(super) type NameAndArguments<'t> = (&'t str, Vec<Vec<Term>>);

pub(super) fn origin(start: usize, end: usize) -> Origin {
    Origin(Some(Span::new(start, end)))
}

fn error_at<'t>(start: usize, end: usize, message: String) -> SyntaxError<'t> {
    ParseError::User { error: (Span::new(start, end), message) }
}

pub(super) fn append<T>(mut items: Vec<T>, item: T) -> Vec<T> {
    items.push(item);
    items
}

/// Resolves the escapes `\n`, `\"` and `\\` of a string. The lexer has rejected all others.
pub(super) fn unescape(text: &str) -> Name {
    let mut characters = text.chars();
    std::iter::from_fn(|| match characters.next()? {
        '\\' => characters.next().map(|escaped| if escaped == 'n' { '\n' } else { escaped }),
        character => Some(character),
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

/// Returns the pool of the alternatives, or the alternative itself if there is only one.
pub(super) fn pool(alternatives: impl IntoIterator<Item = Term>) -> Term {
    alternatives.into_iter().exactly_one().unwrap_or_else(|several| Term::Pool(several.collect()))
}

/// Returns the term `f(a)`, or for `f(a;b)` the pool of `f(a)` and `f(b)`. The constructor is
/// [`Term::Function`] or [`Term::Call`].
pub(super) fn function_or_pool(
    constructor: fn(Name, Vec<Term>) -> Term,
    (name, argument_lists): NameAndArguments,
) -> Term {
    pool(argument_lists.into_iter().map(|arguments| constructor(name.into(), arguments)))
}

/// Returns the atom `p(a)`, or for `p(a;b)` the pool of `p(a)` and `p(b)`.
pub(super) fn atom_or_pool(name: Name, argument_lists: Vec<Vec<Term>>) -> Proposition {
    let atoms = argument_lists.into_iter().map(|arguments| Atom { name: name.clone(), arguments });
    match atoms.exactly_one() {
        Ok(atom) => Proposition::Atom(atom),
        Err(several) => Proposition::Pool(several.collect()),
    }
}

pub(super) fn classically_negated(name: &str) -> Name {
    smol_str::format_smolstr!("-{name}")
}

/// Returns the disjunctive head. A lone `#false` becomes the empty head of a constraint.
pub(super) fn disjunction(mut disjuncts: Vec<Conditional>) -> Head {
    if disjuncts == [Conditional::from(Literal::new(Sign::Plain, Proposition::Boolean(false)))] {
        disjuncts.clear();
    }
    disjuncts.shrink_to_fit();
    Head::Disjunction(disjuncts)
}

pub(super) fn directive(kind: DirectiveKind, atom: Option<Literal>, terms: Vec<Term>) -> Head {
    Head::Directive(Box::new(Directive { kind, atom, terms }))
}

/// Returns a `#minimize` or `#maximize` statement. The weights of `#maximize` are negated.
pub(super) fn optimize(direction: Direction, mut elements: Vec<Rule>) -> StatementKind {
    for element in &mut elements {
        if direction == Direction::Maximize
            && let Head::Directive(cost) = &mut element.head
        {
            cost.terms[0] = cost.terms[0].clone().with_minus();
        }
    }
    StatementKind::Optimize(direction, elements)
}

/// Returns the statement `#show term.`, whose text is `written`. The text matters: `#show p/1.` names a
/// predicate, but to clingo a parenthesis or a comment, as in `#show (p/1).`, makes it a quotient.
pub(super) fn show(written: &str, term: Term, origin: Origin) -> StatementKind {
    let signature = as_signature(&term);
    if signature.is_some() && !written.contains(['(', '%']) {
        return StatementKind::ShowSignature(signature);
    }
    let head = directive(DirectiveKind::Show, None, vec![term]);
    StatementKind::Rule(Rule { head, body: Vec::new(), origin })
}

/// Returns the predicate that a quotient such as `-p/2` looks like.
pub(super) fn as_signature(term: &Term) -> Option<Predicate> {
    let constant_name = |term: &Term| match term {
        Term::Function(name, arguments) if arguments.is_empty() => Some(name.clone()),
        _ => None,
    };
    let Term::Binary(BinaryOperator::Divide, dividend, divisor) = term else { return None };
    let Term::Integer(arity) = **divisor else { return None };
    let name = match &**dividend {
        Term::Unary(UnaryOperator::Minus, operand) => classically_negated(&constant_name(operand)?),
        _ => constant_name(dividend)?,
    };
    Some(Predicate { name, arity: arity.try_into().ok()? })
}

/// Accepts the term as the value of a `#const`, unless it has a variable, an interval or a pool.
pub(super) fn check_constant_value<'t>(
    start: usize,
    term: Term,
    end: usize,
) -> Result<Term, SyntaxError<'t>> {
    use Term::*;
    if has_term(&term, |term| matches!(term, Variable(..) | Anonymous(_) | Interval(..) | Pool(_))) {
        return Err(error_at(
            start,
            end,
            "the value of a constant cannot hold a variable, `..` or `;`".into(),
        ));
    }
    Ok(term)
}

/// Accepts the token from `start` to `end` only if it has one of the allowed spellings. This is for words
/// such as `override`, which the lexer takes for ordinary names.
pub(super) fn expect_spelling<'t>(
    allowed: &[&str],
    text: &str,
    start: usize,
    end: usize,
) -> Result<(), SyntaxError<'t>> {
    let written = &text[start..end];
    if allowed.contains(&written) {
        return Ok(());
    }
    Err(error_at(start, end, format!("expected `{}`, found `{written}`", allowed.join("` or `"))))
}

/// Returns the theory term for some operands, each with the operators before it. A single operand without
/// operators stands for itself.
pub(super) fn theory_term(mut operands: Vec<(Vec<Name>, TheoryTerm)>) -> TheoryTerm {
    match &operands[..] {
        [(operators, _)] if operators.is_empty() => operands.remove(0).1,
        _ => TheoryTerm::Operations(operands),
    }
}

/// Returns the tokens of the text with single spaces between them, and without comments.
pub(super) fn normalize_spacing(text: &str) -> String {
    Lexer::new(text).map(|(start, _, end)| &text[start..end]).join(" ")
}
