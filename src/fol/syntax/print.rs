//! Prints the syntax tree. Parsing the text gives the tree back.
//!
//! Trusted: a result is not read again.

use std::fmt::{Display, Formatter, Result, from_fn};

use itertools::Itertools;

use super::tree::*;
use crate::logic::Quantifier;

fn write_application(f: &mut Formatter, name: &str, arguments: &[Term]) -> Result {
    match arguments {
        [] => f.write_str(name),
        _ => write!(f, "{name}({})", arguments.iter().format(",")),
    }
}

impl Display for Term {
    fn fmt(&self, f: &mut Formatter) -> Result {
        match self {
            Term::Variable(name, _) => name.fmt(f),
            Term::Apply(name, arguments) => write_application(f, name, arguments),
        }
    }
}

/// In a statement, a formula that is wider than this is broken into lines at its connectives.
const WIDTH: usize = 80;

impl Formula {
    /// Writes the formula as a statement of FOF. A long formula gets lines of its own.
    pub(crate) fn to_statement(&self, name: impl Display, role: &str) -> String {
        self.to_annotated_statement(name, role, "")
    }

    /// Writes the formula as a statement with an annotation, which must start with its comma.
    pub(crate) fn to_annotated_statement(&self, name: impl Display, role: &str, annotation: &str) -> String {
        let gap = if self.is_long(0) { "\n    " } else { " " };
        format!("fof({name}, {role},{gap}{}{annotation}).\n", from_fn(|f| self.write(f, Some(2))))
    }

    /// Whether the formula has connectives, and does not fit on a line with this indent.
    fn is_long(&self, indent: usize) -> bool {
        !self.parts().is_empty() && self.to_string().len() + indent.min(WIDTH / 2) > WIDTH
    }

    /// Writes the formula. With an `indent`, a long one gets a line for each part, with the connective at the
    /// indent.
    fn write(&self, f: &mut Formatter, indent: Option<usize>) -> Result {
        let indent = indent.filter(|indent| self.is_long(*indent));
        // Whatever has no binary connective is written at once.
        let connective = match self {
            Formula::Truth(value) => return write!(f, "${value}"),
            Formula::Atom(name, arguments) => return write_application(f, name, arguments),
            Formula::Equal([left, right]) => return write!(f, "{left} = {right}"),
            Formula::Not(inner) if let Formula::Equal([left, right]) = &**inner => {
                return write!(f, "{left} != {right}");
            }
            Formula::Not(inner) => return f.write_str("~").and_then(|()| inner.write_operand(f, indent)),
            Formula::Quantified(quantifier, variables, body) => {
                write!(
                    f,
                    "{}[{}]: ",
                    if *quantifier == Quantifier::Forall { '!' } else { '?' },
                    variables.iter().format(",")
                )?;
                return body.write_operand(f, indent);
            }
            Formula::And(parts) | Formula::Or(parts) if parts.is_empty() => {
                return Formula::Truth(matches!(self, Formula::And(_))).fmt(f);
            }
            Formula::And(_) => "&",
            Formula::Or(_) => "|",
            Formula::Implies(_) => "=>",
            Formula::Iff(_) => "<=>",
        };
        for (index, part) in self.parts().iter().enumerate() {
            match indent {
                _ if index == 0 => {}
                Some(indent) => write!(f, "\n{:indent$}{connective} ", "")?,
                None => write!(f, " {connective} ")?,
            }
            part.write_operand(f, indent)?;
        }
        Ok(())
    }

    /// Writes the formula as a part of another, in parentheses if it has a binary connective.
    fn write_operand(&self, f: &mut Formatter, outer: Option<usize>) -> Result {
        match outer.map(|outer| outer + 4).filter(|indent| self.is_long(*indent)) {
            _ if self.parts().len() < 2 && !matches!(self, Formula::And(_) | Formula::Or(_)) => {
                self.write(f, outer)
            }
            Some(indent) => write!(f, "(\n{:indent$}  {})", "", from_fn(|f| self.write(f, Some(indent)))),
            None => write!(f, "({self})"),
        }
    }
}

impl Display for Formula {
    fn fmt(&self, f: &mut Formatter) -> Result {
        self.write(f, None)
    }
}
