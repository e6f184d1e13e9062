//! Reads the formulas of tests, such as `p(X) & X < $n -> ?Y (q(X+1,Y) | ~int(Y))`.
//!
//! `!X` and `?X` quantify, a name after `$` is a free function, and any other is a constructor.
//! Parentheses group formulas, and brackets group terms.

use std::iter::Peekable;

use itertools::Itertools;

use super::Symbol;
use super::formula::{Formula, Literal, Predicate};
use super::term::{Constructor, Function, Operator, Term};

pub(crate) fn formula(text: &str) -> Formula {
    Reader::read(text, Reader::implication)
}

pub(crate) fn term(text: &str) -> Term {
    Reader::read(text, Reader::sum)
}

/// The literals of a disjunction, as they are written.
pub(crate) fn clause(text: &str) -> Vec<Literal> {
    let literal =
        |part| if let Formula::Literal(literal) = part { literal } else { panic!("no clause: {text}") };
    formula(text).disjuncts().into_iter().map(literal).collect()
}

struct Reader {
    tokens: Peekable<std::vec::IntoIter<String>>,
}

impl Reader {
    fn read<T>(text: &str, part: fn(&mut Reader) -> T) -> T {
        let is_word = |token: &str| token.chars().all(|c| c.is_alphanumeric() || "$#".contains(c));
        let tokens = text.chars().map(String::from).coalesce(|left, right| {
            let both = format!("{left}{right}");
            if is_word(&both) || ["->", "!=", "<=", "**"].contains(&&*both) {
                Ok(both)
            } else {
                Err((left, right))
            }
        });
        let tokens = tokens.filter(|token| !token.trim().is_empty()).collect_vec();
        let mut reader = Reader { tokens: tokens.into_iter().peekable() };
        let result = part(&mut reader);
        assert_eq!(reader.tokens.next(), None, "in {text}");
        result
    }

    fn take(&mut self, token: &str) -> bool {
        self.tokens.next_if(|next| next == token).is_some()
    }

    fn list<T>(&mut self, separator: &str, part: fn(&mut Reader) -> T) -> Vec<T> {
        let mut parts = vec![part(self)];
        while self.take(separator) {
            parts.push(part(self));
        }
        parts
    }

    fn before<T>(&mut self, end: &str, part: fn(&mut Reader) -> T) -> T {
        let inner = part(self);
        assert!(self.take(end), "expected {end}");
        inner
    }

    fn implication(&mut self) -> Formula {
        let premise = Formula::or(self.list("|", |this| Formula::and(this.list("&", Reader::unary))));
        if self.take("->") { premise.implies(self.implication()) } else { premise }
    }

    fn unary(&mut self) -> Formula {
        let Some(prefix) = self.tokens.next_if(|next| ["~", "(", "!", "?"].contains(&&**next)) else {
            return Formula::Literal(self.literal());
        };
        let variable = |this: &mut Reader| Symbol::named(this.tokens.next().unwrap());
        match &*prefix {
            "~" => !self.unary(),
            "(" => self.before(")", Reader::implication),
            "!" => Formula::forall(self.list(",", variable), self.unary()),
            _ => Formula::exists(self.list(",", variable), self.unary()),
        }
    }

    fn literal(&mut self) -> Literal {
        let left = self.sum();
        match (
            self.tokens.next_if(|next| ["=", "!=", "<", "<="].contains(&&**next)).as_deref(),
            left.constructor(),
        ) {
            (Some("="), _) => Literal::equal(&left, &self.sum()),
            (Some("!="), _) => !Literal::equal(&left, &self.sum()),
            (Some("<"), _) => Literal::less(&left, &self.sum()),
            (Some(_), _) => !Literal::less(&self.sum(), &left),
            (None, Some(Constructor::Named(name))) if name == "int" => Literal::integer(&left.arguments()[0]),
            (None, Some(Constructor::Named(name))) => {
                Literal::new(Predicate::Free(Symbol::named(name.clone())), left.arguments().to_vec())
            }
            _ => panic!("no atom: {left:?}"),
        }
    }

    fn sum(&mut self) -> Term {
        self.operations(&[("+", Operator::Add), ("-", Operator::Subtract)], |this| {
            use Operator::*;
            this.operations(
                &[("*", Multiply), ("/", Divide), ("%", Remainder), ("**", Power), ("^", Xor)],
                Reader::factor,
            )
        })
    }

    fn operations(&mut self, operators: &[(&str, Operator)], operand: fn(&mut Reader) -> Term) -> Term {
        let mut result = operand(self);
        while let Some(&(_, operator)) = operators.iter().find(|(sign, _)| self.take(sign)) {
            result = Term::Apply(Function::Operator(operator), [result, operand(self)].into());
        }
        result
    }

    fn factor(&mut self) -> Term {
        if self.take("[") {
            return self.before("]", Reader::sum);
        }
        let name = self.tokens.next().unwrap();
        if let Ok(number) = name.parse() {
            return Term::Number(number);
        }
        if name.starts_with(char::is_uppercase) {
            return Term::Variable(Symbol::named(name));
        }
        let arguments =
            if self.take("(") { self.before(")", |this| this.list(",", Reader::sum)) } else { Vec::new() };
        let function = match &*name {
            "#inf" => return Term::infimum(),
            "#sup" => return Term::supremum(),
            "abs" => Function::Operator(Operator::Absolute),
            free if free.starts_with('$') => Function::Free(Symbol::named(&free[1..])),
            _ => Function::Constructor(Constructor::Named(name.into())),
        };
        Term::Apply(function, arguments.into())
    }
}
