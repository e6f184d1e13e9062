//! The syntax tree of a program, as it was written.

use crate::base::{Name, Origin, Span};
use crate::logic::Operator;

#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) enum Term {
    /// Never negative when parsed: `-1` is a [`Term::Unary`].
    Integer(i64),
    /// Its content, with escapes resolved.
    String(Name),
    Infimum,
    Supremum,
    Variable(Name, Origin),
    Anonymous(Origin),
    /// A constant has no arguments, and a tuple has the empty name.
    Function(Name, Vec<Term>),
    /// `@f(…)`, which a script evaluates.
    Call(Name, Vec<Term>),
    Unary(UnaryOperator, Box<Term>),
    Binary(BinaryOperator, Box<Term>, Box<Term>),
    Interval(Box<Term>, Box<Term>),
    /// Two or more alternatives. `f(a;b,c)` is the pool of `f(a)` and `f(b,c)`.
    Pool(Vec<Term>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) enum UnaryOperator {
    /// Negates a number, and flips the sign of a name or compound term.
    Minus,
    Complement,
    Absolute,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) enum BinaryOperator {
    Add,
    Subtract,
    Multiply,
    Divide,
    Remainder,
    Power,
    And,
    Or,
    Xor,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Atom {
    /// Starts with `-` under classical negation: `-p` is a predicate of its own.
    pub(crate) name: Name,
    pub(crate) arguments: Vec<Term>,
}

/// A name with an arity, such as `p/2` or `-p/2`.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Predicate {
    pub(crate) name: Name,
    pub(crate) arity: usize,
}

/// How many times `not` stands before something.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) enum Sign {
    Plain,
    Not,
    NotNot,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) enum Relation {
    Equal,
    NotEqual,
    Less,
    LessOrEqual,
    Greater,
    GreaterOrEqual,
}

/// A relation and the term on its far side: the `< 3` of `X < 3`.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Guard {
    pub(crate) relation: Relation,
    pub(crate) term: Term,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) enum Proposition {
    Boolean(bool),
    Atom(Atom),
    /// Two or more atoms with one name: `p(a;b,c)`.
    Pool(Vec<Atom>),
    /// A chain of one or more comparisons: `X < Y <= Z`.
    Comparison(Term, Vec<Guard>),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Literal {
    pub(crate) sign: Sign,
    pub(crate) proposition: Proposition,
    pub(crate) origin: Origin,
}

/// `literal : condition`. A disjunct without a colon has the empty condition.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Conditional {
    pub(crate) literal: Literal,
    pub(crate) condition: Vec<Literal>,
    pub(crate) origin: Origin,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) enum AggregateFunction {
    /// Bare braces, which count literals.
    Braces,
    Count,
    Sum,
    SumPlus,
    Min,
    Max,
}

/// `tuple : literal : condition`. Bare braces have no tuple; other aggregates in a body have no literal.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Element {
    pub(crate) tuple: Vec<Term>,
    pub(crate) literal: Option<Literal>,
    pub(crate) condition: Vec<Literal>,
    pub(crate) origin: Origin,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Aggregate {
    pub(crate) function: AggregateFunction,
    pub(crate) elements: Vec<Element>,
    /// Both guards read from the aggregate outwards: `1 { … }` has the left guard `>= 1`.
    pub(crate) left: Option<Guard>,
    pub(crate) right: Option<Guard>,
    pub(crate) origin: Origin,
}

/// A term of a theory atom. Its operators have no meaning to us, and so no precedence.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) enum TheoryTerm {
    /// A number, string, name, variable, `#inf` or `#sup`.
    Leaf(Term),
    Function(Name, Vec<TheoryTerm>),
    Group(Bracket, Vec<TheoryTerm>),
    /// Operands, each after the operators that precede it.
    Operations(Vec<(Vec<Name>, TheoryTerm)>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) enum Bracket {
    Tuple,
    List,
    Set,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct TheoryElement {
    pub(crate) tuple: Vec<TheoryTerm>,
    pub(crate) condition: Vec<Literal>,
}

/// `&name { elements } operator term`.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct TheoryAtom {
    pub(crate) name: Term,
    pub(crate) elements: Vec<TheoryElement>,
    pub(crate) guard: Option<(Name, TheoryTerm)>,
    pub(crate) origin: Origin,
}

/// The statements that have a body as a rule has, but derive nothing.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) enum DirectiveKind {
    /// A weak constraint. Its terms are the weight, the priority (0 if unwritten) and the tuple.
    Cost,
    /// `#show t : body.` Its one term is `t`.
    Show,
    /// Its one term is a pair, or a pool of pairs.
    Edge,
    /// Its terms are the bias, the priority (0 if unwritten) and the modifier.
    Heuristic,
    Project,
    /// Its one term is the initial value (`false` if unwritten).
    External,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Directive {
    pub(crate) kind: DirectiveKind,
    /// The plain atom of a `#heuristic`, `#project` or `#external`.
    pub(crate) atom: Option<Literal>,
    pub(crate) terms: Vec<Term>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) enum Head {
    /// A constraint has no disjunct, and a normal rule has one.
    Disjunction(Vec<Conditional>),
    Aggregate(Box<Aggregate>),
    Theory(Box<TheoryAtom>),
    Directive(Box<Directive>),
}

/// One conjunct of a body. The origin of an aggregate or theory atom here includes its sign.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) enum Conjunct {
    Literal(Literal),
    Conditional(Conditional),
    Aggregate(Sign, Box<Aggregate>),
    Theory(Sign, Box<TheoryAtom>),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Rule {
    pub(crate) head: Head,
    pub(crate) body: Vec<Conjunct>,
    pub(crate) origin: Origin,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Direction {
    Minimize,
    Maximize,
}

/// Whether a `#const` yields to another one for the same name.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Precedence {
    Default,
    Override,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum StatementKind {
    Rule(Rule),
    /// Each element as the weak constraint that it stands for, so `#maximize` has negated weights.
    Optimize(Direction, Vec<Rule>),
    /// `#show p/1.`, or `#show.` without a predicate.
    ShowSignature(Option<Predicate>),
    ProjectSignature(Predicate),
    Defined(Predicate),
    Const(Name, Term, Precedence),
    /// `#program name(parameters).`
    Part(Name, Vec<Name>),
    /// `#include "path".`
    IncludeFile(String),
    /// `#include <name>.`
    IncludeLibrary(Name),
    Script {
        language: Name,
        code: String,
    },
    /// `#theory`, as its tokens with single spaces between them.
    Theory(String),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Statement {
    pub(crate) kind: StatementKind,
    /// From the first token to the full stop, or to the `]` that follows it.
    pub(crate) span: Span,
}

impl Term {
    pub(crate) fn variable(name: impl Into<Name>) -> Term {
        Term::Variable(name.into(), Origin::default())
    }

    pub(crate) fn constant(name: impl Into<Name>) -> Term {
        Term::Function(name.into(), Vec::new())
    }

    /// The name, if the term is one that `#const` could define.
    pub(crate) fn as_name(&self) -> Option<&Name> {
        match self {
            Term::Function(name, arguments) if arguments.is_empty() && !name.is_empty() => Some(name),
            _ => None,
        }
    }

    /// The number as the parser reads it.
    pub(crate) fn number(value: i64) -> Term {
        match value {
            0.. => Term::Integer(value),
            _ => Term::Unary(UnaryOperator::Minus, Box::new(Term::Integer(value.saturating_neg()))),
        }
    }

    /// Whether its outermost symbol is an operation, an interval or a call.
    pub(crate) fn is_computed(&self) -> bool {
        matches!(self, Term::Unary(..) | Term::Binary(..) | Term::Interval(..) | Term::Call(..))
    }

    /// Whether it is one variable, name, string or number, which may be negative.
    pub(crate) fn is_atomic(&self) -> bool {
        match self {
            Term::Unary(UnaryOperator::Minus, operand) => matches!(**operand, Term::Integer(_)),
            _ => self.children().next().is_none() && !self.is_plural(),
        }
    }

    /// Whether its outermost symbol can give it several values.
    pub(crate) fn is_plural(&self) -> bool {
        matches!(self, Term::Interval(..) | Term::Pool(_) | Term::Call(..) | Term::Anonymous(_))
    }
}

impl BinaryOperator {
    pub(crate) fn written(operator: Operator) -> Option<BinaryOperator> {
        use BinaryOperator::*;
        let all = [Add, Subtract, Multiply, Divide, Remainder, Power, And, Or, Xor];
        all.into_iter().find(|written| written.meaning() == operator)
    }

    pub(crate) fn meaning(self) -> Operator {
        match self {
            BinaryOperator::Add => Operator::Add,
            BinaryOperator::Subtract => Operator::Subtract,
            BinaryOperator::Multiply => Operator::Multiply,
            BinaryOperator::Divide => Operator::Divide,
            BinaryOperator::Remainder => Operator::Remainder,
            BinaryOperator::Power => Operator::Power,
            BinaryOperator::And => Operator::And,
            BinaryOperator::Or => Operator::Or,
            BinaryOperator::Xor => Operator::Xor,
        }
    }
}

impl Atom {
    /// The term that is written as the atom is.
    pub(crate) fn to_term(&self) -> Term {
        let function = |name: &str| Term::Function(name.into(), self.arguments.clone());
        match self.name.strip_prefix('-') {
            Some(name) => Term::Unary(UnaryOperator::Minus, Box::new(function(name))),
            None => function(&self.name),
        }
    }

    pub(crate) fn predicate(&self) -> Predicate {
        Predicate { name: self.name.clone(), arity: self.arguments.len() }
    }
}

impl Relation {
    /// The relation with its sides swapped.
    pub(crate) fn converse(self) -> Relation {
        match self {
            Relation::Equal | Relation::NotEqual => self,
            Relation::Less => Relation::Greater,
            Relation::LessOrEqual => Relation::GreaterOrEqual,
            Relation::Greater => Relation::Less,
            Relation::GreaterOrEqual => Relation::LessOrEqual,
        }
    }

    /// The relation that holds between two values exactly if this one does not.
    pub(crate) fn opposite(self) -> Relation {
        match self {
            Relation::Equal => Relation::NotEqual,
            Relation::NotEqual => Relation::Equal,
            Relation::Less => Relation::GreaterOrEqual,
            Relation::LessOrEqual => Relation::Greater,
            Relation::Greater => Relation::LessOrEqual,
            Relation::GreaterOrEqual => Relation::Less,
        }
    }
}

impl Literal {
    pub(crate) fn new(sign: Sign, proposition: Proposition) -> Literal {
        Literal { sign, proposition, origin: Origin::default() }
    }

    pub(crate) fn atom(sign: Sign, atom: Atom) -> Literal {
        Literal::new(sign, Proposition::Atom(atom))
    }

    pub(crate) fn comparison(left: Term, relation: Relation, term: Term) -> Literal {
        Literal::new(Sign::Plain, Proposition::Comparison(left, vec![Guard { relation, term }]))
    }

    /// Each comparison of a chain, whatever its sign: `X < Y` and `Y <= Z` for `X < Y <= Z`.
    pub(crate) fn links(&self) -> impl Iterator<Item = (&Term, Relation, &Term)> {
        let (first, guards) = match &self.proposition {
            Proposition::Comparison(first, guards) => (Some(first), &guards[..]),
            _ => (None, &[][..]),
        };
        let lefts = first.into_iter().chain(guards.iter().map(|guard| &guard.term));
        lefts.zip(guards).map(|(left, guard)| (left, guard.relation, &guard.term))
    }

    /// The atom, or those of the pool.
    pub(crate) fn atoms(&self) -> &[Atom] {
        match &self.proposition {
            Proposition::Atom(atom) => std::slice::from_ref(atom),
            Proposition::Pool(atoms) => atoms,
            Proposition::Boolean(_) | Proposition::Comparison(..) => &[],
        }
    }
}

impl From<Literal> for Conditional {
    fn from(literal: Literal) -> Conditional {
        Conditional { origin: literal.origin, literal, condition: Vec::new() }
    }
}

impl Aggregate {
    pub(crate) fn guards(&self) -> impl Iterator<Item = &Guard> {
        self.left.iter().chain(&self.right)
    }
}

impl Conjunct {
    pub(crate) fn literal(&self) -> Option<&Literal> {
        if let Conjunct::Literal(literal) = self { Some(literal) } else { None }
    }

    pub(crate) fn origin(&self) -> Origin {
        match self {
            Conjunct::Literal(literal) => literal.origin,
            Conjunct::Conditional(conditional) => conditional.origin,
            Conjunct::Aggregate(_, aggregate) => aggregate.origin,
            Conjunct::Theory(_, atom) => atom.origin,
        }
    }
}

impl Rule {
    /// A rule without aggregates and conditions.
    pub(crate) fn plain(
        head: impl IntoIterator<Item = Literal>,
        body: impl IntoIterator<Item = Literal>,
    ) -> Rule {
        let head = Head::Disjunction(head.into_iter().map(Conditional::from).collect());
        Rule { head, body: body.into_iter().map(Conjunct::Literal).collect(), origin: Origin::default() }
    }

    pub(crate) fn directive_kind(&self) -> Option<DirectiveKind> {
        if let Head::Directive(directive) = &self.head { Some(directive.kind) } else { None }
    }

    /// Those of the head and the body.
    pub(crate) fn aggregates(&self) -> impl Iterator<Item = &Aggregate> {
        let in_head = if let Head::Aggregate(aggregate) = &self.head { Some(&**aggregate) } else { None };
        in_head.into_iter().chain(self.body.iter().filter_map(|conjunct| match conjunct {
            Conjunct::Aggregate(_, aggregate) => Some(&**aggregate),
            _ => None,
        }))
    }

    /// The literal that is the whole head, if one is.
    pub(crate) fn single_head(&self) -> Option<&Literal> {
        let Head::Disjunction(disjuncts) = &self.head else { return None };
        match &disjuncts[..] {
            [only] if only.condition.is_empty() => Some(&only.literal),
            _ => None,
        }
    }

    /// Whether it derives one atom from atoms and comparisons, so that the grounder can follow it.
    pub(crate) fn is_definite(&self) -> bool {
        let is_positive = |literal: &Literal| literal.sign == Sign::Plain || literal.atoms().is_empty();
        self.single_head().is_some_and(|head| head.sign == Sign::Plain && !head.atoms().is_empty())
            && self.body.iter().all(|conjunct| conjunct.literal().is_some_and(is_positive))
    }
}

impl Statement {
    /// The rule, or the weak constraints of a `#minimize`.
    pub(crate) fn rules(&self) -> &[Rule] {
        match &self.kind {
            StatementKind::Rule(rule) => std::slice::from_ref(rule),
            StatementKind::Optimize(_, rules) => rules,
            _ => &[],
        }
    }
}
