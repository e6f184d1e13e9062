//! Prints trees as a person would write them.
//!
//! Parsing the printed text gives the tree back.
//!
//! Not trusted: each result is read again by `read_back`.

mod term;

use std::fmt::{Display, Formatter, Result, from_fn};

use itertools::Itertools;

use self::term::{display_as, enclosed, quoted, tuple_contents, write_pooled_arguments};
use super::actions::as_signature;
use super::tree::*;

/// Displays ` : a, b`, or nothing for an empty condition.
fn condition(literals: &[Literal]) -> impl Display {
    enclosed(" : ", literals, ", ", "")
}

/// Displays `{ a; b }`, or `{ }` if there are no elements.
fn braces<T: Display>(elements: &[T]) -> impl Display {
    from_fn(move |f| write!(f, "{{ {}}}", enclosed("", elements, "; ", " ")))
}

display_as!(Relation {
    Equal => "=", NotEqual => "!=", Less => "<", LessOrEqual => "<=", Greater => ">", GreaterOrEqual => ">="
});
display_as!(Sign { Plain => "", Not => "not ", NotNot => "not not " });
display_as!(AggregateFunction {
    Braces => "", Count => "#count ", Sum => "#sum ", SumPlus => "#sum+ ", Min => "#min ", Max => "#max "
});
display_as!(Direction { Minimize => "#minimize", Maximize => "#maximize" });

impl Display for Atom {
    fn fmt(&self, f: &mut Formatter) -> Result {
        write!(f, "{}{}", self.name, enclosed("(", &self.arguments, ",", ")"))
    }
}

impl Display for Predicate {
    fn fmt(&self, f: &mut Formatter) -> Result {
        write!(f, "{}/{}", self.name, self.arity)
    }
}

impl Display for Guard {
    fn fmt(&self, f: &mut Formatter) -> Result {
        write!(f, "{} {}", self.relation, self.term)
    }
}

impl Display for Literal {
    fn fmt(&self, f: &mut Formatter) -> Result {
        self.sign.fmt(f)?;
        match &self.proposition {
            Proposition::Boolean(value) => write!(f, "#{value}"),
            Proposition::Atom(atom) => atom.fmt(f),
            Proposition::Pool(atoms) => {
                write_pooled_arguments(f, &atoms[0].name, atoms.iter().map(|atom| &atom.arguments[..]))
            }
            Proposition::Comparison(left, guards) => write!(f, "{left} {}", guards.iter().format(" ")),
        }
    }
}

impl Display for Conditional {
    fn fmt(&self, f: &mut Formatter) -> Result {
        write!(f, "{}{}", self.literal, condition(&self.condition))
    }
}

/// Writes an element that has no literal. If it has neither tuple nor condition, a lone colon shows that it
/// is there.
fn write_tuple_and_condition<T: Display>(f: &mut Formatter, tuple: &[T], literals: &[Literal]) -> Result {
    match tuple {
        [] => write!(f, ":{}", enclosed(" ", literals, ", ", "")),
        _ => write!(f, "{}{}", tuple.iter().format(","), condition(literals)),
    }
}

impl Display for Element {
    fn fmt(&self, f: &mut Formatter) -> Result {
        let Some(literal) = &self.literal else {
            return write_tuple_and_condition(f, &self.tuple, &self.condition);
        };
        write!(f, "{}{literal}{}", enclosed("", &self.tuple, ",", " : "), condition(&self.condition))
    }
}

impl Aggregate {
    /// Displays an element of this aggregate. In `#sum { : a }` the literal `a` needs a colon for its empty
    /// tuple, which it does not between bare braces.
    fn display_element(&self, element: &Element) -> impl Display {
        let starts_with_literal = element.tuple.is_empty() && element.literal.is_some();
        let colon = if starts_with_literal && self.function != AggregateFunction::Braces { ": " } else { "" };
        from_fn(move |f| write!(f, "{colon}{element}"))
    }
}

impl Display for Aggregate {
    fn fmt(&self, f: &mut Formatter) -> Result {
        // The usual bounds of bare braces go without their operators: `1 { a; b } 2`.
        let is_bare = self.function == AggregateFunction::Braces;
        match &self.left {
            Some(Guard { relation: Relation::GreaterOrEqual, term }) if is_bare => write!(f, "{term} ")?,
            Some(Guard { relation, term }) => write!(f, "{term} {} ", relation.converse())?,
            None => {}
        }
        let elements = self.elements.iter().map(|element| self.display_element(element)).collect_vec();
        write!(f, "{}{}", self.function, braces(&elements))?;
        match &self.right {
            Some(Guard { relation: Relation::LessOrEqual, term }) if is_bare => write!(f, " {term}"),
            Some(guard) => write!(f, " {guard}"),
            None => Ok(()),
        }
    }
}

impl Display for TheoryTerm {
    fn fmt(&self, f: &mut Formatter) -> Result {
        match self {
            TheoryTerm::Leaf(term) => term.fmt(f),
            TheoryTerm::Function(name, arguments) => write!(f, "{name}({})", arguments.iter().format(",")),
            TheoryTerm::Group(Bracket::Tuple, terms) => write!(f, "({})", tuple_contents(terms)),
            TheoryTerm::Group(Bracket::List, terms) => write!(f, "[{}]", terms.iter().format(",")),
            TheoryTerm::Group(Bracket::Set, terms) => write!(f, "{{{}}}", terms.iter().format(",")),
            TheoryTerm::Operations(operands) => {
                // Operators that touch would be read as one.
                let spaced = operands.iter().format_with(" ", |(operators, term), write| {
                    write(&enclosed("", operators, " ", " "))?;
                    match term {
                        TheoryTerm::Operations(_) => write(&format_args!("({term})")),
                        _ => write(term),
                    }
                });
                spaced.fmt(f)
            }
        }
    }
}

impl Display for TheoryElement {
    fn fmt(&self, f: &mut Formatter) -> Result {
        write_tuple_and_condition(f, &self.tuple, &self.condition)?;
        // A lone colon needs a space after it, since `:;` would be read as an operator.
        f.write_str(if self.tuple.is_empty() && self.condition.is_empty() { " " } else { "" })
    }
}

impl Display for TheoryAtom {
    fn fmt(&self, f: &mut Formatter) -> Result {
        write!(f, "&{} {}", self.name, braces(&self.elements))?;
        let Some((operator, term)) = &self.guard else { return Ok(()) };
        write!(f, " {operator} {term}")
    }
}

impl Display for Conjunct {
    fn fmt(&self, f: &mut Formatter) -> Result {
        match self {
            Conjunct::Literal(literal) => literal.fmt(f),
            // Even without a condition the colon is needed, since it keeps the variables local.
            Conjunct::Conditional(conditional) if conditional.condition.is_empty() => {
                write!(f, "{conditional} : ")
            }
            Conjunct::Conditional(conditional) => conditional.fmt(f),
            Conjunct::Aggregate(sign, aggregate) => write!(f, "{sign}{aggregate}"),
            Conjunct::Theory(sign, atom) => write!(f, "{sign}{atom}"),
        }
    }
}

/// Displays the neck, such as ` :- `, and then the conjuncts. Displays nothing for an empty body.
fn body(neck: &str, conjuncts: &[Conjunct]) -> impl Display {
    from_fn(move |f| {
        let mut separator = neck;
        for conjunct in conjuncts {
            write!(f, "{separator}{conjunct}")?;
            // After a condition, a comma would continue that condition.
            separator = if matches!(conjunct, Conjunct::Conditional(_)) { "; " } else { ", " };
        }
        Ok(())
    })
}

/// Displays `weight@priority,tuple`, where `rest` is the priority and then the tuple. A priority of 0 is left
/// out.
fn weight_and_priority(weight: &Term, rest: &[Term]) -> impl Display {
    from_fn(move |f| match rest {
        [Term::Integer(0), tuple @ ..] => write!(f, "{weight}{}", enclosed(",", tuple, ",", "")),
        _ => write!(f, "{weight}@{}", rest.iter().format(",")),
    })
}

impl Directive {
    /// Returns what stands between the brackets after the full stop, as in `:~ a. [1@2]`.
    fn annotation(&self) -> Option<String> {
        match (self.kind, &self.terms[..]) {
            (DirectiveKind::Cost | DirectiveKind::Heuristic, [weight, rest @ ..]) => {
                Some(weight_and_priority(weight, rest).to_string())
            }
            (DirectiveKind::External, [value]) if *value != Term::constant("false") => {
                Some(value.to_string())
            }
            _ => None,
        }
    }
}

/// For a directive, this displays only what stands before the body.
impl Display for Head {
    fn fmt(&self, f: &mut Formatter) -> Result {
        let Directive { kind, atom, terms } = match self {
            Head::Disjunction(disjuncts) if disjuncts.is_empty() => return f.write_str("#false"),
            Head::Disjunction(disjuncts) => return disjuncts.iter().format("; ").fmt(f),
            Head::Aggregate(aggregate) => return aggregate.fmt(f),
            Head::Theory(atom) => return atom.fmt(f),
            Head::Directive(directive) => &**directive,
        };
        let atom = atom.iter().format("");
        match kind {
            DirectiveKind::Cost => f.write_str(":~"),
            // Without parentheses, the quotient `p/1` would be read as a predicate.
            DirectiveKind::Show if as_signature(&terms[0]).is_some() => write!(f, "#show ({})", terms[0]),
            DirectiveKind::Show => write!(f, "#show {}", terms[0]),
            DirectiveKind::Edge => write!(f, "#edge {}", terms[0]),
            DirectiveKind::Heuristic => write!(f, "#heuristic {atom}"),
            DirectiveKind::Project => write!(f, "#project {atom}"),
            DirectiveKind::External => write!(f, "#external {atom}"),
        }
    }
}

impl Display for Rule {
    fn fmt(&self, f: &mut Formatter) -> Result {
        let Rule { head, body: conjuncts, .. } = self;
        match head {
            Head::Disjunction(disjuncts) if disjuncts.is_empty() && !conjuncts.is_empty() => {
                write!(f, "{}.", body(":- ", conjuncts))
            }
            Head::Directive(directive) => {
                match directive.kind {
                    DirectiveKind::Cost => write!(f, "{head} {}.", body("", conjuncts))?,
                    _ => write!(f, "{head}{}.", body(" : ", conjuncts))?,
                }
                let Some(annotation) = directive.annotation() else { return Ok(()) };
                write!(f, " [{annotation}]")
            }
            _ => write!(f, "{head}{}.", body(" :- ", conjuncts)),
        }
    }
}

/// Returns the text of a weak constraint as an element of `#minimize` or `#maximize`: `X : p(X)` for
/// `:~ p(X). [X]`. That is possible only if its body has nothing but literals, and for `#maximize` only if
/// its weight has a minus.
pub(super) fn to_optimize_element(direction: Direction, rule: &Rule) -> Option<String> {
    let Head::Directive(cost) = &rule.head else { return None };
    if cost.kind != DirectiveKind::Cost || !rule.has_only_literals_in_body() {
        return None;
    }
    let (weight, rest) = cost.terms.split_first()?;
    let weight = match (direction, weight) {
        (Direction::Minimize, _) => weight,
        // The tree holds the weights of `#maximize` negated, which is undone here.
        (Direction::Maximize, Term::Unary(UnaryOperator::Minus, negated)) => negated,
        (Direction::Maximize, _) => return None,
    };
    Some(format!("{}{}", weight_and_priority(weight, rest), body(" : ", &rule.body)))
}

impl Display for StatementKind {
    fn fmt(&self, f: &mut Formatter) -> Result {
        match self {
            StatementKind::Rule(rule) => rule.fmt(f),
            StatementKind::Optimize(direction, rules) => {
                match rules
                    .iter()
                    .map(|rule| to_optimize_element(*direction, rule))
                    .collect::<Option<Vec<_>>>()
                {
                    Some(elements) => write!(f, "{direction} {}.", braces(&elements)),
                    // Some body cannot stand in an element, so all are printed as weak constraints.
                    None => rules.iter().format("\n").fmt(f),
                }
            }
            StatementKind::ShowSignature(None) => f.write_str("#show."),
            StatementKind::ShowSignature(Some(predicate)) => write!(f, "#show {predicate}."),
            StatementKind::ProjectSignature(predicate) => write!(f, "#project {predicate}."),
            StatementKind::Defined(predicate) => write!(f, "#defined {predicate}."),
            StatementKind::Const(name, value, Precedence::Default) => write!(f, "#const {name} = {value}."),
            StatementKind::Const(name, value, Precedence::Override) => {
                write!(f, "#const {name} = {value}. [override]")
            }
            StatementKind::Part(name, parameters) => {
                write!(f, "#program {name}{}.", enclosed("(", parameters, ",", ")"))
            }
            StatementKind::IncludeFile(path) => write!(f, "#include {}.", quoted(path)),
            StatementKind::IncludeLibrary(name) => write!(f, "#include <{name}>."),
            StatementKind::Script { language, code } => write!(f, "#script ({language}){code}#end."),
            StatementKind::Theory(tokens) => tokens.fmt(f),
        }
    }
}
