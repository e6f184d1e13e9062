//! Text to statements. An error costs only the statement that it is in.

use std::sync::Arc;

use itertools::Itertools;

use super::grammar::EntryParser;
use super::lexer::{Lexeme, Token, lexemes};
use super::mistake;
use super::mistake::OTHER_LANGUAGES;
use super::tree::*;
use crate::base::{Diagnostic, Name, Source};
use crate::logic::Quantifier;

const MOST_ERRORS: usize = 20;

/// How many tokens come before the role of a statement.
const ROLE_PLACE: usize = 4;

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Parsed {
    pub(crate) entries: Vec<Entry>,
    pub(crate) diagnostics: Vec<Diagnostic>,
}

/// Whether the text starts as a TPTP problem does.
pub(crate) fn looks_like_tptp(text: &str) -> bool {
    match lexemes(text).map(|(_, token, _)| token).next_tuple() {
        Some((Token::Word(word), Token::Fixed("("))) => {
            ["fof", "cnf"].contains(&word) || OTHER_LANGUAGES.contains(&word)
        }
        first => first == Some((Token::Fixed("include"), Token::Fixed("("))),
    }
}

pub(crate) fn parse(source: &Arc<Source>) -> Parsed {
    let mut parsed = Parsed::default();
    if u32::try_from(source.text.len()).is_err() {
        parsed.diagnostics.push(Diagnostic::error(format!("{} is larger than 4 GB", source.name)));
        return parsed;
    }
    let mut tokens = lexemes(&source.text).peekable();
    while tokens.peek().is_some() && parsed.diagnostics.len() < MOST_ERRORS {
        let mut own: Vec<Lexeme> = Vec::new();
        // A full stop between digits is part of a number.
        while let Some(lexeme) = tokens.next() {
            own.push(lexeme);
            let is_decimal =
                matches!(tokens.peek(), Some((start, Token::Number(_), _)) if *start == lexeme.2);
            if lexeme.1 == Token::Fixed(".") && !is_decimal {
                break;
            }
        }
        match entry(source, &own) {
            Ok(entry) => parsed.entries.push(entry),
            Err(diagnostic) => parsed.diagnostics.push(diagnostic),
        }
        // Saying it once is enough.
        if matches!(own[0].1, Token::Word(language) if OTHER_LANGUAGES.contains(&language)) {
            break;
        }
    }

    parsed
}

fn entry(source: &Arc<Source>, lexemes: &[Lexeme]) -> Result<Entry, Diagnostic> {
    mistake::before_parsing(source, lexemes)?;
    let parsed = EntryParser::new().parse(with_role_hyphen(without_fractions(lexemes)));
    let mut entry = parsed.map_err(|failure| mistake::explain(source, lexemes, failure))?;
    if let Entry::Statement(statement) = &mut entry {
        close(source, statement)?;
        statement.extreme = extreme(lexemes);
        if statement.extreme.is_some() && statement.formula.as_fixpoint().is_none() {
            let error = Diagnostic::error("this is annotated as a fixpoint, and does not define one");
            return Err(error
                .at(source, statement.span)
                .help("write `![X]: (p(X) <=> …)`, with no negated `p` on the right"));
        }
    }
    Ok(entry)
}

/// Quantifies the variables of a clause. A formula must have seen to its own.
fn close(source: &Arc<Source>, statement: &mut Statement) -> Result<(), Diagnostic> {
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
    let clause = std::mem::replace(&mut statement.formula, Formula::Truth(true));
    statement.formula = Formula::Quantified(Quantifier::Forall, names, Box::new(clause));
    Ok(())
}

/// What the annotation `[least]` or `[greatest]` says of a `definition`.
fn extreme(lexemes: &[Lexeme]) -> Option<Extreme> {
    use Token::{Fixed, Word};
    let is_definition = lexemes.get(ROLE_PLACE).is_some_and(|(_, role, _)| *role == Word("definition"));
    let end = lexemes.iter().rev().map(|(_, token, _)| *token).skip(2).next_tuple().filter(|_| is_definition);
    match end? {
        (Fixed("]"), Word("least"), Fixed("["), Fixed(",")) => Some(Extreme::Least),
        (Fixed("]"), Word("greatest"), Fixed("["), Fixed(",")) => Some(Extreme::Greatest),
        _ => None,
    }
}

/// The variables that stand for predicates, with their arities. A bound one must be used in one way only.
fn free_predicates(formula: &Formula) -> Result<Vec<(&Name, usize)>, String> {
    let mut found = Vec::from_iter(formula.predicate_variable());
    for part in formula.parts() {
        found.extend(free_predicates(part)?);
    }
    let Formula::Quantified(_, names, body) = formula else { return Ok(found) };
    for name in names {
        let arities = found.extract_if(.., |(own, _)| *own == name).unique().count();
        if arities > 1 {
            return Err(format!("`{name}` stands for predicates of different arities"));
        } else if arities == 1 && body.free_variables().iter().any(|(own, _)| *own == name) {
            return Err(format!("`{name}` stands both for a predicate and for an element"));
        }
    }
    Ok(found)
}

/// `0.5` as one token that only an annotation can have: we would not know that it equals `1/2`.
fn without_fractions<'t>(lexemes: &[Lexeme<'t>]) -> impl Iterator<Item = Lexeme<'t>> {
    let last = lexemes.len() - 1;
    lexemes.iter().enumerate().map(move |(place, &(start, token, end))| {
        (start, if token == Token::Fixed(".") && place < last { Token::Defined } else { token }, end)
    })
}

/// Splits the `-1` of the role `axiom-1`, which the lexer takes for one number.
fn with_role_hyphen<'t>(lexemes: impl Iterator<Item = Lexeme<'t>>) -> impl Iterator<Item = Lexeme<'t>> {
    let mut follows_role = false;
    lexemes.enumerate().flat_map(move |(place, (start, token, end))| {
        let is_split = follows_role && matches!(token, Token::Number(number) if number.starts_with('-'));
        follows_role = place == ROLE_PLACE && matches!(token, Token::Word(_));
        let hyphen = is_split.then_some((start, Token::Fixed("-"), start + 1));
        hyphen.into_iter().chain([(start + usize::from(is_split), token, end)])
    })
}

/// The formula of a text without errors.
#[cfg(test)]
pub(crate) fn formula(text: &str) -> Formula {
    match &parse(&Source::new("test.p", format!("cnf(test, axiom, {text})."))) {
        Parsed { entries, .. } if let [Entry::Statement(statement)] = &entries[..] => {
            statement.formula.clone()
        }
        Parsed { diagnostics, .. } => panic!("{}", diagnostics[0]),
    }
}
