//! The syntax tree of a program, as it was written.
//!
//! An [`Origin`] records where a node stands in the text. Origins are ignored by equality, order and hashing,
//! so two trees are equal if they differ only in layout.
//!
//! Trusted: every verdict on programs is about these trees, and relies on their equality and their accessors.

use crate::base::{Name, Origin, Span};
use crate::logic::Operator;

/// A term, which may have variables, arithmetic, intervals and pools.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) enum Term {
    /// A number. The parser makes no negative ones: `-1` is a [`Term::Unary`].
    Integer(i64),
    /// The content of a string, with its escapes resolved.
    String(Name),
    Infimum,
    Supremum,
    Variable(Name, Origin),
    Anonymous(Origin),
    /// `f(a,b)`. A constant has no arguments, and a tuple has the empty name.
    Function(Name, Vec<Term>),
    /// `@f(…)`, which a script evaluates.
    Call(Name, Vec<Term>),
    Unary(UnaryOperator, Box<Term>),
    Binary(BinaryOperator, Box<Term>, Box<Term>),
    Interval(Box<Term>, Box<Term>),
    /// Two or more alternatives. `f(a;b,c)` is the pool of `f(a)` and `f(b,c)`.
    Pool(Vec<Term>),
}

/// The operator of `-X`, `~X` or `|X|`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) enum UnaryOperator {
    /// Negates a number, and flips the sign of a name or compound term.
    Minus,
    Complement,
    Absolute,
}

/// An operator of integer arithmetic. `And`, `Or` and `Xor` work on bits.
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

/// A predicate with its arguments, such as `p(X,1)`.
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

/// A comparison operator. It compares any two values, in clingo's order of terms.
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

/// A literal without its `not`s.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) enum Proposition {
    Boolean(bool),
    Atom(Atom),
    /// Two or more atoms with one name: `p(a;b,c)`.
    Pool(Vec<Atom>),
    /// A chain of one or more comparisons: `X < Y <= Z`.
    Comparison(Term, Vec<Guard>),
}

/// An atom, a comparison, `#true` or `#false`, after up to two `not`s.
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

/// What an aggregate computes from its set of tuples.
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

/// An element of an aggregate: `tuple : literal : condition`. Between bare braces it has no tuple, and in any
/// other aggregate of a body it has no literal.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Element {
    pub(crate) tuple: Vec<Term>,
    pub(crate) literal: Option<Literal>,
    pub(crate) condition: Vec<Literal>,
    pub(crate) origin: Origin,
}

/// An aggregate or a choice, with its guards: `1 < #count { X : p(X) } <= 3`.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Aggregate {
    pub(crate) function: AggregateFunction,
    pub(crate) elements: Vec<Element>,
    /// Both guards have the aggregate as their left operand, so `1 { … }` has the left guard `>= 1`.
    pub(crate) left: Option<Guard>,
    pub(crate) right: Option<Guard>,
    pub(crate) origin: Origin,
}

/// A term of a theory atom. Only the theory gives its operators a meaning, so they have no precedence here.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) enum TheoryTerm {
    /// A number, string, name, variable, `#inf` or `#sup`.
    Leaf(Term),
    Function(Name, Vec<TheoryTerm>),
    Group(Bracket, Vec<TheoryTerm>),
    /// Operands, each after the operators that precede it.
    Operations(Vec<(Vec<Name>, TheoryTerm)>),
}

/// The brackets around a list of theory terms: `(…)`, `[…]` or `{…}`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) enum Bracket {
    Tuple,
    List,
    Set,
}

/// An element of a theory atom: `tuple : condition`.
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

/// What a statement such as `#external p(X) : q(X).` has in place of a head.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Directive {
    pub(crate) kind: DirectiveKind,
    /// The plain atom of a `#heuristic`, `#project` or `#external`.
    pub(crate) atom: Option<Literal>,
    pub(crate) terms: Vec<Term>,
}

/// The head of a rule.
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

/// `head :- body.`, or a directive that has a body.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Rule {
    pub(crate) head: Head,
    pub(crate) body: Vec<Conjunct>,
    pub(crate) origin: Origin,
}

/// Whether an optimization statement is a `#minimize` or a `#maximize`.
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

/// A statement without its position in the text.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum StatementKind {
    Rule(Rule),
    /// Holds each element as the weak constraint that it stands for, so `#maximize` has negated weights.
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

/// A rule or a directive, with its position in the text.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Statement {
    pub(crate) kind: StatementKind,
    /// Runs from the first token to the full stop, or to the `]` that follows it.
    pub(crate) span: Span,
}

impl Term {
    pub(crate) fn variable(name: impl Into<Name>) -> Term {
        Term::Variable(name.into(), Origin::default())
    }

    pub(crate) fn constant(name: impl Into<Name>) -> Term {
        Term::Function(name.into(), Vec::new())
    }

    /// Returns the name of a symbolic constant, which is a term that `#const` could define.
    pub(crate) fn as_name(&self) -> Option<&Name> {
        match self {
            Term::Function(name, arguments) if arguments.is_empty() && !name.is_empty() => Some(name),
            _ => None,
        }
    }

    /// Returns the term that the parser makes of this number, so `-1` is a minus applied to `1`.
    pub(crate) fn number(value: i64) -> Term {
        match value {
            0.. => Term::Integer(value),
            _ => Term::Integer(value.saturating_neg()).with_minus(),
        }
    }

    /// Returns `-term`, without simplifying it.
    pub(crate) fn with_minus(self) -> Term {
        Term::Unary(UnaryOperator::Minus, Box::new(self))
    }

    pub(crate) fn is_anonymous_variable(&self) -> bool {
        matches!(self, Term::Anonymous(_))
    }

    /// Returns whether the outermost symbol is an arithmetic operation, an interval or a script call.
    pub(crate) fn is_computed(&self) -> bool {
        matches!(self, Term::Unary(..) | Term::Binary(..) | Term::Interval(..) | Term::Call(..))
    }

    /// Returns whether the term is a single named variable, constant, string or number, which may be
    /// negative.
    pub(crate) fn is_atomic(&self) -> bool {
        match self {
            Term::Unary(UnaryOperator::Minus, operand) => matches!(**operand, Term::Integer(_)),
            _ => self.children().next().is_none() && !self.is_multivalued(),
        }
    }

    /// Returns whether the outermost symbol can give the term several values, as in `1..3`, `(a;b)` or `_`.
    pub(crate) fn is_multivalued(&self) -> bool {
        matches!(self, Term::Interval(..) | Term::Pool(_) | Term::Call(..) | Term::Anonymous(_))
    }
}

impl BinaryOperator {
    /// Returns the operator of programs that means `operator`, if there is one.
    pub(crate) fn from_logic(operator: Operator) -> Option<BinaryOperator> {
        use BinaryOperator::*;
        let candidates = [Add, Subtract, Multiply, Divide, Remainder, Power, And, Or, Xor];
        candidates.into_iter().find(|candidate| candidate.to_logic() == operator)
    }

    /// Returns the same operation as an operator of classical formulas.
    pub(crate) fn to_logic(self) -> Operator {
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
    /// Returns the term that is spelt like the atom. Classical negation becomes a unary minus.
    pub(crate) fn to_term(&self) -> Term {
        let function = |name: &str| Term::Function(name.into(), self.arguments.clone());
        match self.name.strip_prefix('-') {
            Some(name) => function(name).with_minus(),
            None => function(&self.name),
        }
    }

    pub(crate) fn predicate(&self) -> Predicate {
        Predicate { name: self.name.clone(), arity: self.arguments.len() }
    }
}

impl Relation {
    /// Returns the relation with its sides swapped: `>` for `<`.
    pub(crate) fn converse(self) -> Relation {
        match self {
            Relation::Equal | Relation::NotEqual => self,
            Relation::Less => Relation::Greater,
            Relation::LessOrEqual => Relation::GreaterOrEqual,
            Relation::Greater => Relation::Less,
            Relation::GreaterOrEqual => Relation::LessOrEqual,
        }
    }

    /// Returns the relation that holds between two values exactly if this one does not: `>=` for `<`.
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

    /// Returns the comparisons of a chain, ignoring its sign: `X < Y` and `Y <= Z` for `not X < Y <= Z`.
    /// Any other literal has none.
    pub(crate) fn comparisons(&self) -> impl Iterator<Item = (&Term, Relation, &Term)> {
        let (first, guards) = match &self.proposition {
            Proposition::Comparison(first, guards) => (Some(first), &guards[..]),
            _ => (None, &[][..]),
        };
        let lefts = first.into_iter().chain(guards.iter().map(|guard| &guard.term));
        lefts.zip(guards).map(|(left, guard)| (left, guard.relation, &guard.term))
    }

    /// Returns whether the literal is a chain of two or more comparisons under one `not`, such as
    /// `not 1 < X < 5`. clingo splits such a literal into one case for each comparison that may fail.
    pub(crate) fn is_negated_chain(&self) -> bool {
        self.sign == Sign::Not && self.comparisons().count() > 1
    }

    /// Returns the literal's atom, or the atoms of its pool. A comparison or a Boolean has none.
    pub(crate) fn atoms(&self) -> &[Atom] {
        match &self.proposition {
            Proposition::Atom(atom) => std::slice::from_ref(atom),
            Proposition::Pool(atoms) => atoms,
            Proposition::Boolean(_) | Proposition::Comparison(..) => &[],
        }
    }

    /// Like [`Literal::atoms`], but the atoms may be changed.
    pub(crate) fn atoms_mut(&mut self) -> &mut [Atom] {
        match &mut self.proposition {
            Proposition::Atom(atom) => std::slice::from_mut(atom),
            Proposition::Pool(atoms) => atoms,
            Proposition::Boolean(_) | Proposition::Comparison(..) => &mut [],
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

    pub(crate) fn has_guard(&self) -> bool {
        self.guards().next().is_some()
    }
}

impl Conjunct {
    /// Returns the conjunct as a literal, unless it is a conditional literal, an aggregate or a theory atom.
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
    /// Returns the rule with a disjunction of literals as its head and a conjunction of literals as its body.
    pub(crate) fn from_literals(
        head: impl IntoIterator<Item = Literal>,
        body: impl IntoIterator<Item = Literal>,
    ) -> Rule {
        let head = Head::Disjunction(head.into_iter().map(Conditional::from).collect());
        Rule { head, body: body.into_iter().map(Conjunct::Literal).collect(), origin: Origin::default() }
    }

    pub(crate) fn directive_kind(&self) -> Option<DirectiveKind> {
        if let Head::Directive(directive) = &self.head { Some(directive.kind) } else { None }
    }

    /// Returns the aggregates of the head and the body.
    pub(crate) fn aggregates(&self) -> impl Iterator<Item = &Aggregate> {
        let in_head = if let Head::Aggregate(aggregate) = &self.head { Some(&**aggregate) } else { None };
        in_head.into_iter().chain(self.body.iter().filter_map(|conjunct| match conjunct {
            Conjunct::Aggregate(_, aggregate) => Some(&**aggregate),
            _ => None,
        }))
    }

    /// Returns whether the body has no conditional literal, aggregate or theory atom.
    pub(crate) fn has_only_literals_in_body(&self) -> bool {
        self.body.iter().all(|conjunct| conjunct.literal().is_some())
    }

    /// Returns the head if it is one literal without a condition.
    pub(crate) fn single_head(&self) -> Option<&Literal> {
        let Head::Disjunction(disjuncts) = &self.head else { return None };
        match &disjuncts[..] {
            [disjunct] if disjunct.condition.is_empty() => Some(&disjunct.literal),
            _ => None,
        }
    }

    /// Returns whether the rule derives one atom from positive atoms and comparisons alone. The grounder
    /// evaluates such a rule by itself.
    pub(crate) fn is_definite(&self) -> bool {
        let is_positive = |literal: &Literal| literal.sign == Sign::Plain || literal.atoms().is_empty();
        self.single_head().is_some_and(|head| head.sign == Sign::Plain && !head.atoms().is_empty())
            && self.body.iter().all(|conjunct| conjunct.literal().is_some_and(is_positive))
    }
}

impl Statement {
    /// Returns the rule, or the weak constraints of a `#minimize`. Other statements have no rules.
    pub(crate) fn rules(&self) -> &[Rule] {
        match &self.kind {
            StatementKind::Rule(rule) => std::slice::from_ref(rule),
            StatementKind::Optimize(_, rules) => rules,
            _ => &[],
        }
    }
}
