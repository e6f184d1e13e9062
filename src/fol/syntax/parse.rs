//! Parses a text into statements. Each is parsed on its own, so an error costs only the statement that it is
//! in.
//!
//! Trusted: every verdict on TPTP is about the statements that are read here.

use std::sync::Arc;

use itertools::Itertools;

use super::errors::{self, OTHER_LANGUAGES};
use super::grammar::EntryParser;
use super::lexer::{Lexeme, Token, lexemes};
use super::tree::*;
use crate::base::{Diagnostic, Name, Source};
use crate::logic::Quantifier;

/// Parsing stops after this many errors.
const MAX_ERRORS: usize = 20;

/// How many tokens come before the role of a statement.
const ROLE_INDEX: usize = 4;

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Parsed {
    pub(crate) entries: Vec<Entry>,
    pub(crate) diagnostics: Vec<Diagnostic>,
}

pub(crate) fn parse(source: &Arc<Source>) -> Parsed {
    let mut parsed = Parsed::default();
    // A span stores its offsets in 32 bits.
    if u32::try_from(source.text.len()).is_err() {
        parsed.diagnostics.push(Diagnostic::error(format!("{} is larger than 4 GB", source.name)));
        return parsed;
    }
    let mut tokens = lexemes(&source.text).peekable();
    while tokens.peek().is_some() && parsed.diagnostics.len() < MAX_ERRORS {
        let mut statement: Vec<Lexeme> = Vec::new();
        // A full stop between digits is part of a number.
        while let Some(lexeme) = tokens.next() {
            statement.push(lexeme);
            let is_decimal =
                matches!(tokens.peek(), Some((start, Token::Number(_), _)) if *start == lexeme.2);
            if lexeme.1 == Token::Fixed(".") && !is_decimal {
                break;
            }
        }
        match parse_entry(source, &statement) {
            Ok(entry) => parsed.entries.push(entry),
            Err(diagnostic) => parsed.diagnostics.push(diagnostic),
        }
        // A file in a typed language gets one error, and not one for each statement.
        if matches!(statement[0].1, Token::Word(language) if OTHER_LANGUAGES.contains(&language)) {
            break;
        }
    }

    parsed
}

/// Parses the tokens of one statement or include.
fn parse_entry(source: &Arc<Source>, lexemes: &[Lexeme]) -> Result<Entry, Diagnostic> {
    errors::check_before_parsing(source, lexemes)?;
    let parsed = EntryParser::new().parse(with_role_hyphen(without_fractions(lexemes)));
    let mut entry = parsed.map_err(|failure| errors::explain(source, lexemes, failure))?;
    if let Entry::Statement(statement) = &mut entry {
        bind_variables(source, statement)?;
        // `extreme` says whether the statement defines a least or a greatest fixpoint.
        statement.extreme = fixpoint_annotation(lexemes);
        if statement.extreme.is_some() && statement.formula.as_fixpoint().is_none() {
            let error = Diagnostic::error("this is annotated as a fixpoint, and does not define one");
            return Err(error
                .at(source, statement.span)
                .help("write `![X]: (p(X) <=> …)`, with no negated `p` on the right"));
        }
    }
    Ok(entry)
}

/// Quantifies the variables of a clause. In FOF, and for a predicate, a free variable is an error.
fn bind_variables(source: &Arc<Source>, statement: &mut Statement) -> Result<(), Diagnostic> {
    if statement.formula.is_second_order() {
        let misuse = |message: String| Diagnostic::error(message).at(source, statement.span);
        if let Some((name, _)) = free_predicates(&statement.formula).map_err(misuse)?.first() {
            let error = misuse(format!("`{name}` stands for a predicate, and is not quantified"));
            return Err(error.help("a name that starts with a capital letter is a variable"));
        }
    }
    let free = statement.formula.free_variables();
    let Some((name, span)) = free.first() else { return Ok(()) };
    if !statement.is_clause {
        let help = format!("FOF has no free variables: write `! [{name}] :` before the formula");
        return Err(Diagnostic::error(format!("the variable `{name}` is not quantified"))
            .at(source, *span)
            .help(help));
    }
    let names = free.into_iter().map(|(name, _)| name.clone()).unique().collect();
    // `Truth(true)` only fills the place while the clause is moved under its quantifier.
    let clause = std::mem::replace(&mut statement.formula, Formula::Truth(true));
    statement.formula = Formula::Quantified(Quantifier::Forall, names, Box::new(clause));
    Ok(())
}

/// Reads the annotation `[least]` or `[greatest]` at the end of a `definition`. Its tokens are matched
/// backwards.
fn fixpoint_annotation(lexemes: &[Lexeme]) -> Option<FixpointKind> {
    use Token::{Fixed, Word};
    let is_definition = lexemes.get(ROLE_INDEX).is_some_and(|(_, role, _)| *role == Word("definition"));
    let end = lexemes.iter().rev().map(|(_, token, _)| *token).skip(2).next_tuple().filter(|_| is_definition);
    match end? {
        (Fixed("]"), Word("least"), Fixed("["), Fixed(",")) => Some(FixpointKind::Least),
        (Fixed("]"), Word("greatest"), Fixed("["), Fixed(",")) => Some(FixpointKind::Greatest),
        _ => None,
    }
}

/// Returns the free variables that stand for predicates, with their arities.
///
/// Fails if a bound one is used with two arities, or as a term too.
fn free_predicates(formula: &Formula) -> Result<Vec<(&Name, usize)>, String> {
    let mut free = Vec::from_iter(formula.predicate_variable());
    for part in formula.parts() {
        free.extend(free_predicates(part)?);
    }
    let Formula::Quantified(_, names, body) = formula else { return Ok(free) };
    for name in names {
        // This also removes the bound name from `free`.
        let arities = free.extract_if(.., |(variable, _)| *variable == name).unique().count();
        if arities > 1 {
            return Err(format!("`{name}` stands for predicates of different arities"));
        } else if arities == 1 && body.free_variables().iter().any(|(variable, _)| *variable == name) {
            return Err(format!("`{name}` stands both for a predicate and for an element"));
        }
    }
    Ok(free)
}

/// Makes the point of `0.5` a token that only an annotation may have, since we would not know that it equals
/// `1/2`.
fn without_fractions<'t>(lexemes: &[Lexeme<'t>]) -> impl Iterator<Item = Lexeme<'t>> {
    let last = lexemes.len() - 1;
    lexemes.iter().enumerate().map(move |(index, &(start, token, end))| {
        (start, if token == Token::Fixed(".") && index < last { Token::Defined } else { token }, end)
    })
}

/// Splits the `-1` of the role `axiom-1`, which the lexer takes for one number. `lexemes` are those of one
/// statement. The number's token keeps its sign, since the grammar ignores what follows the hyphen.
fn with_role_hyphen<'t>(lexemes: impl Iterator<Item = Lexeme<'t>>) -> impl Iterator<Item = Lexeme<'t>> {
    let mut follows_role = false;
    lexemes.enumerate().flat_map(move |(index, (start, token, end))| {
        let is_split = follows_role && matches!(token, Token::Number(number) if number.starts_with('-'));
        follows_role = index == ROLE_INDEX && matches!(token, Token::Word(_));
        let hyphen = is_split.then_some((start, Token::Fixed("-"), start + 1));
        hyphen.into_iter().chain([(start + usize::from(is_split), token, end)])
    })
}

/// Parses one formula, which must have no errors.
#[cfg(test)]
pub(crate) fn formula(text: &str) -> Formula {
    match &parse(&Source::new("test.p", format!("cnf(test, axiom, {text})."))) {
        Parsed { entries, .. } if let [Entry::Statement(statement)] = &entries[..] => {
            statement.formula.clone()
        }
        Parsed { diagnostics, .. } => panic!("{}", diagnostics[0]),
    }
}
