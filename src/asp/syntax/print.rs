//! Trees to text, as a person would write it. Parsing the text gives the tree back.

use std::fmt::{Display, Formatter, Result, from_fn};

use itertools::Itertools;

use super::build::signature;
use super::tree::*;

/// How tightly a term holds together, from an interval up to what needs no parentheses anywhere.
fn tightness(term: &Term) -> u8 {
    use BinaryOperator::*;
    match term {
        Term::Interval(..) => 0,
        Term::Binary(Xor, ..) => 1,
        Term::Binary(Or, ..) => 2,
        Term::Binary(And, ..) => 3,
        Term::Binary(Add | Subtract, ..) => 4,
        Term::Binary(Multiply | Divide | Remainder, ..) => 5,
        Term::Binary(Power, ..) => 6,
        _ => 7,
    }
}

fn operand(term: &Term, least: u8) -> impl Display {
    from_fn(move |f| if tightness(term) < least { write!(f, "({term})") } else { term.fmt(f) })
}

/// The items between two texts, or nothing at all if there are none.
fn enclosed<T: Display>(before: &str, items: &[T], separator: &str, after: &str) -> impl Display {
    from_fn(move |f| match items {
        [] => Ok(()),
        _ => write!(f, "{before}{}{after}", items.iter().format(separator)),
    })
}

fn condition(literals: &[Literal]) -> impl Display {
    enclosed(" : ", literals, ", ", "")
}

fn braces<T: Display>(elements: &[T]) -> impl Display {
    from_fn(move |f| write!(f, "{{ {}}}", enclosed("", elements, "; ", " ")))
}

/// A tuple without its parentheses.
fn components<T: Display>(terms: &[T]) -> impl Display {
    enclosed("", terms, ",", if terms.len() == 1 { "," } else { "" })
}

fn quoted(text: &str) -> String {
    format!("\"{}\"", text.replace('\\', "\\\\").replace('"', "\\\"").replace('\n', "\\n"))
}

/// `name(a;b,c)`.
fn pooled<'a>(f: &mut Formatter, name: &str, lists: impl Iterator<Item = &'a [Term]>) -> Result {
    write!(f, "{name}({})", lists.map(|arguments| arguments.iter().format(",")).format(";"))
}

fn pool(f: &mut Formatter, alternatives: &[Term]) -> Result {
    let functions = alternatives.iter().map(|term| match term {
        Term::Function(name, arguments) if !name.is_empty() => Some((name, &arguments[..])),
        _ => None,
    });
    if let Some(functions) = functions.collect::<Option<Vec<_>>>()
        && let Ok(name) = functions.iter().map(|(name, _)| name).all_equal_value()
    {
        return pooled(f, name, functions.iter().map(|&(_, arguments)| arguments));
    }
    let bare = alternatives.iter().map(|term| {
        from_fn(move |f| match term {
            Term::Function(name, terms) if name.is_empty() => components(terms).fmt(f),
            _ => term.fmt(f),
        })
    });
    write!(f, "({})", bare.format(";"))
}

impl Display for Term {
    fn fmt(&self, f: &mut Formatter) -> Result {
        let level = tightness(self);
        match self {
            Term::Integer(value) => value.fmt(f),
            Term::String(text) => quoted(text).fmt(f),
            Term::Infimum => f.write_str("#inf"),
            Term::Supremum => f.write_str("#sup"),
            Term::Variable(name, _) => name.fmt(f),
            Term::Anonymous(_) => f.write_str("_"),
            Term::Function(name, terms) if name.is_empty() => write!(f, "({})", components(terms)),
            Term::Function(name, arguments) => write!(f, "{name}{}", enclosed("(", arguments, ",", ")")),
            Term::Call(name, arguments) => write!(f, "@{name}({})", arguments.iter().format(",")),
            Term::Unary(UnaryOperator::Minus, term) => write!(f, "-{}", operand(term, level)),
            Term::Unary(UnaryOperator::Complement, term) => write!(f, "~{}", operand(term, level)),
            Term::Unary(UnaryOperator::Absolute, term) => write!(f, "|{term}|"),
            Term::Binary(BinaryOperator::Power, left, right) => {
                write!(f, "{}**{}", operand(left, level + 1), operand(right, level))
            }
            Term::Binary(operator, left, right) => {
                write!(f, "{}{operator}{}", operand(left, level), operand(right, level + 1))
            }
            Term::Interval(low, high) => write!(f, "{low}..{}", operand(high, level + 1)),
            Term::Pool(alternatives) => pool(f, alternatives),
        }
    }
}

/// Displays each variant of an enum as a fixed text.
macro_rules! spell {
    ($Enum:ident { $($Variant:ident => $text:literal),* }) => {
        impl Display for $Enum {
            fn fmt(&self, f: &mut Formatter) -> Result {
                f.write_str(match self { $($Enum::$Variant => $text),* })
            }
        }
    };
}

spell!(BinaryOperator {
    Add => "+", Subtract => "-", Multiply => "*", Divide => "/", Remainder => "\\", Power => "**",
    And => "&", Or => "?", Xor => "^"
});
spell!(Relation {
    Equal => "=", NotEqual => "!=", Less => "<", LessOrEqual => "<=", Greater => ">", GreaterOrEqual => ">="
});
spell!(Sign { Plain => "", Not => "not ", NotNot => "not not " });
spell!(AggregateFunction {
    Braces => "", Count => "#count ", Sum => "#sum ", SumPlus => "#sum+ ", Min => "#min ", Max => "#max "
});
spell!(Direction { Minimize => "#minimize", Maximize => "#maximize" });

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
                pooled(f, &atoms[0].name, atoms.iter().map(|atom| &atom.arguments[..]))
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

/// An element without a literal. If it has neither tuple nor condition, its colon shows that it is there.
fn tuple_if<T: Display>(f: &mut Formatter, tuple: &[T], literals: &[Literal]) -> Result {
    match tuple {
        [] => write!(f, ":{}", enclosed(" ", literals, ", ", "")),
        _ => write!(f, "{}{}", tuple.iter().format(","), condition(literals)),
    }
}

impl Display for Element {
    fn fmt(&self, f: &mut Formatter) -> Result {
        let Some(literal) = &self.literal else { return tuple_if(f, &self.tuple, &self.condition) };
        write!(f, "{}{literal}{}", enclosed("", &self.tuple, ",", " : "), condition(&self.condition))
    }
}

impl Aggregate {
    /// One of its elements. Only between bare braces does a literal stand without a colon before it.
    pub(super) fn display_element(&self, element: &Element) -> impl Display {
        let bare = element.tuple.is_empty() && element.literal.is_some();
        let colon = if bare && self.function != AggregateFunction::Braces { ": " } else { "" };
        from_fn(move |f| write!(f, "{colon}{element}"))
    }
}

impl Display for Aggregate {
    fn fmt(&self, f: &mut Formatter) -> Result {
        let bare = self.function == AggregateFunction::Braces;
        match &self.left {
            Some(Guard { relation: Relation::GreaterOrEqual, term }) if bare => write!(f, "{term} ")?,
            Some(Guard { relation, term }) => write!(f, "{term} {} ", relation.converse())?,
            None => {}
        }
        let elements = self.elements.iter().map(|element| self.display_element(element)).collect_vec();
        write!(f, "{}{}", self.function, braces(&elements))?;
        match &self.right {
            Some(Guard { relation: Relation::LessOrEqual, term }) if bare => write!(f, " {term}"),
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
            TheoryTerm::Group(Bracket::Tuple, terms) => write!(f, "({})", components(terms)),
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
        tuple_if(f, &self.tuple, &self.condition)?;
        // `:;` would be an operator.
        f.write_str(if self.tuple.is_empty() && self.condition.is_empty() { " " } else { "" })
    }
}

impl Display for TheoryAtom {
    fn fmt(&self, f: &mut Formatter) -> Result {
        write!(f, "&{} {}", self.name, braces(&self.elements))?;
        self.guard.iter().try_for_each(|(operator, term)| write!(f, " {operator} {term}"))
    }
}

impl Display for Conjunct {
    fn fmt(&self, f: &mut Formatter) -> Result {
        match self {
            Conjunct::Literal(literal) => literal.fmt(f),
            // The colon keeps its variables local.
            Conjunct::Conditional(bare) if bare.condition.is_empty() => write!(f, "{bare} : "),
            Conjunct::Conditional(conditional) => conditional.fmt(f),
            Conjunct::Aggregate(sign, aggregate) => write!(f, "{sign}{aggregate}"),
            Conjunct::Theory(sign, atom) => write!(f, "{sign}{atom}"),
        }
    }
}

/// The body after the text that introduces it, or nothing if it is empty.
fn body(neck: &str, conjuncts: &[Conjunct]) -> impl Display {
    from_fn(move |f| {
        let mut separator = neck;
        conjuncts.iter().try_for_each(|conjunct| {
            write!(f, "{separator}{conjunct}")?;
            separator = if matches!(conjunct, Conjunct::Conditional(_)) { "; " } else { ", " };
            Ok(())
        })
    })
}

/// `weight@priority,tuple`.
fn weighted(weight: &Term, rest: &[Term]) -> impl Display {
    from_fn(move |f| match rest {
        [Term::Integer(0), tuple @ ..] => write!(f, "{weight}{}", enclosed(",", tuple, ",", "")),
        _ => write!(f, "{weight}@{}", rest.iter().format(",")),
    })
}

impl Directive {
    /// What stands between the brackets after the full stop.
    fn annotation(&self) -> Option<String> {
        match (self.kind, &self.terms[..]) {
            (DirectiveKind::Cost | DirectiveKind::Heuristic, [weight, rest @ ..]) => {
                Some(weighted(weight, rest).to_string())
            }
            (DirectiveKind::External, [value]) if *value != Term::constant("false") => {
                Some(value.to_string())
            }
            _ => None,
        }
    }
}

/// Of a directive, only what stands before the body.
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
            DirectiveKind::Show if signature(&terms[0]).is_some() => write!(f, "#show ({})", terms[0]),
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
                directive.annotation().iter().try_for_each(|annotation| write!(f, " [{annotation}]"))
            }
            _ => write!(f, "{head}{}.", body(" :- ", conjuncts)),
        }
    }
}

/// A weak constraint as an element of `#minimize` or `#maximize`, if its body can be a condition.
pub(super) fn cost_element(direction: Direction, rule: &Rule) -> Option<String> {
    let Head::Directive(cost) = &rule.head else { return None };
    let (weight, rest) = cost.terms.split_first().filter(|_| cost.kind == DirectiveKind::Cost)?;
    let weight = match (direction, weight) {
        (Direction::Minimize, _) => weight.clone(),
        (Direction::Maximize, Term::Unary(UnaryOperator::Minus, negated)) => (**negated).clone(),
        (Direction::Maximize, _) => Term::Unary(UnaryOperator::Minus, Box::new(weight.clone())),
    };
    let plain = rule.body.iter().all(|conjunct| matches!(conjunct, Conjunct::Literal(_)));
    plain.then(|| format!("{}{}", weighted(&weight, rest), body(" : ", &rule.body)))
}

impl Display for StatementKind {
    fn fmt(&self, f: &mut Formatter) -> Result {
        match self {
            StatementKind::Rule(rule) => rule.fmt(f),
            StatementKind::Optimize(direction, rules) => {
                match rules.iter().map(|rule| cost_element(*direction, rule)).collect::<Option<Vec<_>>>() {
                    Some(elements) => write!(f, "{direction} {}.", braces(&elements)),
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
