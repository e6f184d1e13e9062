//! A short notation for the formulas of tests, such as `p(X) & X < $n -> ?Y (q(X+1,Y) | ~int(Y))`.
//!
//! `!X` and `?X` quantify. A name after `$` is a free function, and any other lowercase name in a term is a
//! constructor. Parentheses group formulas, and brackets group terms. Bad text causes a panic.
//!
//! Not trusted: it is compiled only for tests.

use std::iter::Peekable;

use itertools::Itertools;

use super::*;

/// Parses a formula.
pub(crate) fn formula(text: &str) -> Formula {
    parse(text, NotationParser::implication)
}

/// Parses a term.
pub(crate) fn term(text: &str) -> Term {
    parse(text, NotationParser::sum)
}

/// Parses a disjunction of literals, and returns them in their order and without simplification.
pub(crate) fn clause(text: &str) -> Vec<Literal> {
    formula(text).disjuncts().iter().map(|part| part.as_literal().expect("a literal").clone()).collect()
}

/// A recursive-descent parser, with the tokens that it has not read yet.
struct NotationParser(Peekable<std::vec::IntoIter<String>>);

/// A method that parses one nonterminal.
type Nonterminal<T> = fn(&mut NotationParser) -> T;

/// Parses the whole of `text` as `nonterminal`.
fn parse<T>(text: &str, nonterminal: Nonterminal<T>) -> T {
    // Letters are glued into words and operators. `Ok` extends the token, and `Err` starts the next one.
    let tokens = text.chars().map(String::from).coalesce(|token, next_letter| {
        let longer = format!("{token}{next_letter}");
        let is_word = longer.chars().all(|letter| letter.is_alphanumeric() || "$#".contains(letter));
        let is_operator = matches!(&*longer, "->" | "!=" | "<=" | "**");
        if is_word || is_operator { Ok(longer) } else { Err((token, next_letter)) }
    });
    let tokens = tokens.filter(|token| !token.trim().is_empty()).collect_vec();
    let mut parser = NotationParser(tokens.into_iter().peekable());
    let result = nonterminal(&mut parser);
    assert_eq!(parser.0.next(), None, "in {text}");
    result
}

impl NotationParser {
    /// Consumes `token` if it comes next, and returns whether it did.
    fn accept(&mut self, token: &str) -> bool {
        self.0.next_if_eq(token).is_some()
    }

    /// Parses one or more of `item`, with `separator` between them.
    fn list<T>(&mut self, separator: &str, item: Nonterminal<T>) -> Vec<T> {
        let mut items = vec![item(self)];
        while self.accept(separator) {
            items.push(item(self));
        }
        items
    }

    /// Parses `content`, which must be followed by the bracket `closing`.
    fn closed_by<T>(&mut self, closing: &str, content: Nonterminal<T>) -> T {
        let result = content(self);
        assert!(self.accept(closing), "expected {closing}");
        result
    }

    fn implication(&mut self) -> Formula {
        let premise = Formula::or(self.list("|", |parser| Formula::and(parser.list("&", Self::unary))));
        if self.accept("->") { premise.implies(self.implication()) } else { premise }
    }

    /// Parses a negation, a quantified formula, a formula in parentheses or a literal.
    fn unary(&mut self) -> Formula {
        let variable: Nonterminal<_> = |parser| Symbol::named(parser.0.next().unwrap());
        if self.accept("~") {
            !self.unary()
        } else if self.accept("(") {
            self.closed_by(")", Self::implication)
        } else if self.accept("!") {
            Formula::forall(self.list(",", variable), self.unary())
        } else if self.accept("?") {
            Formula::exists(self.list(",", variable), self.unary())
        } else {
            Formula::Literal(self.literal())
        }
    }

    /// Parses a comparison or an atom. An atom is first read as a term, since it looks like one.
    fn literal(&mut self) -> Literal {
        let left = self.sum();
        let comparison = ["=", "!=", "<", "<="].into_iter().find(|sign| self.accept(sign));
        match (comparison, left.constructor()) {
            (Some("="), _) => Literal::equal(&left, &self.sum()),
            (Some("!="), _) => !Literal::equal(&left, &self.sum()),
            (Some("<"), _) => Literal::less(&left, &self.sum()),
            (Some("<="), _) => !Literal::less(&self.sum(), &left),
            (_, Some(Constructor::Named(name))) if name == "int" => Literal::integer(&left.arguments()[0]),
            (_, Some(Constructor::Named(name))) => {
                Literal::new(Predicate::Free(Symbol::named(name.clone())), left.arguments().to_vec())
            }
            _ => panic!("{left} is not an atom"),
        }
    }

    fn sum(&mut self) -> Term {
        use Operator::*;
        self.operations(&[("+", Add), ("-", Subtract)], |parser| {
            let operators = [("*", Multiply), ("/", Divide), ("%", Remainder), ("**", Power), ("^", Xor)];
            parser.operations(&operators, Self::factor)
        })
    }

    /// Parses operands with any of `operators` between them, which associate to the left.
    fn operations(&mut self, operators: &[(&str, Operator)], operand: Nonterminal<Term>) -> Term {
        let mut result = operand(self);
        while let Some(&(_, operator)) = operators.iter().find(|(sign, _)| self.accept(sign)) {
            result = Term::Apply(Function::Operator(operator), [result, operand(self)].into());
        }
        result
    }

    /// Parses a term in brackets, a number, a variable, or a function with its arguments.
    fn factor(&mut self) -> Term {
        if self.accept("[") {
            return self.closed_by("]", Self::sum);
        }
        let name = self.0.next().unwrap();
        if let Ok(number) = name.parse() {
            return Term::Number(number);
        }
        let function = match &*name {
            "#inf" => return Term::infimum(),
            "#sup" => return Term::supremum(),
            "abs" => Function::Operator(Operator::Absolute),
            _ if name.starts_with(char::is_uppercase) => return Term::Variable(Symbol::named(name)),
            _ if name.starts_with('$') => Function::Free(Symbol::named(&name[1..])),
            _ => Function::Constructor(Constructor::Named(name.into())),
        };
        if !self.accept("(") {
            return Term::constant(function);
        }
        Term::Apply(function, self.closed_by(")", |parser| parser.list(",", Self::sum)).into())
    }
}
