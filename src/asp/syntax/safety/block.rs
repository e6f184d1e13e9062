//! A rule as clingo's grounder sees it: literals that may bind variables, and terms that must be bound.
//!
//! The body is one block, and each condition is a block inside it. clingo moves some parts of a head into
//! the body or a condition, where they can bind, and so does this module. For example, `X != 1 :- not q(X).`
//! is safe, because it is read as `:- X = 1, not q(X).`
//!
//! Trusted: it is part of the safety check.

use crate::asp::syntax::walk::visit_nested_terms;
use crate::asp::syntax::*;
use crate::base::{Name, Set};

/// Starts the name of a variable that stands for an `_`. No variable of the input can start so.
pub(super) const ANONYMOUS_PREFIX: &str = "_#";

/// A body or a condition. In its terms, variables have taken the places of `_`, intervals and script calls.
#[derive(Default)]
pub(super) struct Block {
    pub(super) kind: BlockKind,
    /// The literals that may bind: positive atoms, and comparisons of any sign.
    pub(super) literals: Vec<Literal>,
    /// The terms that bind nothing but must be bound. The global variables of inner blocks are among them.
    pub(super) required: Vec<Term>,
    /// For each `t = aggregate`, the global variables of the aggregate's elements, and the term `t`.
    pub(super) assignments: Vec<(Set<Name>, Term)>,
    /// For each interval and script call, the variable that took its place, and the term itself.
    pub(super) generators: Vec<(Name, Term)>,
    pub(super) inner: Vec<Block>,
}

/// Which part of a rule a block is.
#[derive(Default, PartialEq)]
pub(super) enum BlockKind {
    #[default]
    Body,
    Condition,
    /// The literal before a colon, or an element of a theory atom. Inequalities bind nothing there.
    WithoutInequalities,
}

/// Sorts the parts of one rule into blocks.
struct BlockBuilder<'a> {
    globals: &'a Set<Name>,
    /// The block that is being filled.
    block: Block,
    fresh_count: usize,
}

impl Block {
    /// Returns the outermost block of a rule, whose only pools must be those before a colon.
    pub(super) fn from_rule(rule: &Rule, globals: &Set<Name>) -> Block {
        let mut builder = BlockBuilder { globals, block: Block::default(), fresh_count: 0 };
        builder.add_head(&rule.head);
        for conjunct in &rule.body {
            builder.add_conjunct(conjunct);
        }
        builder.block
    }
}

impl BlockBuilder<'_> {
    /// Records what the head needs to have bound, and adds as premises those parts that clingo moves into the
    /// body, such as the atom of `#project p(X).`
    fn add_head(&mut self, head: &Head) {
        match head {
            Head::Disjunction(disjuncts) => match &disjuncts[..] {
                // A lone atom stays in the head, even under `not`.
                [Conditional { literal, condition, .. }]
                    if condition.is_empty() && !literal.atoms().is_empty() =>
                {
                    self.require(literal)
                }
                _ => {
                    for disjunct in disjuncts {
                        self.add_disjunct(disjunct);
                    }
                }
            },
            Head::Aggregate(aggregate) => self.add_head_aggregate(aggregate),
            Head::Theory(atom) => self.add_theory_atom(atom),
            Head::Directive(directive) => {
                self.require(&directive.terms[..]);
                match directive.kind {
                    DirectiveKind::Heuristic | DirectiveKind::Project => self.add_premises(&directive.atom),
                    _ => self.require(directive.atom.as_slice()),
                }
            }
        }
    }

    fn add_disjunct(&mut self, disjunct: &Conditional) {
        if disjunct.condition.is_empty() {
            self.add_head_literal(&disjunct.literal);
        } else {
            self.add_conditional(disjunct, Self::add_head_literal);
        }
    }

    /// Adds the literal of a disjunct. Unless it is a positive atom, its negation acts as a premise.
    fn add_head_literal(&mut self, literal: &Literal) {
        let sign = match (literal.sign, literal.atoms()) {
            (Sign::Plain, [_]) => return self.require(literal),
            (Sign::Not, _) => Sign::NotNot,
            _ => Sign::Not,
        };
        self.add_premise(&Literal { sign, ..literal.clone() });
    }

    /// Adds a choice or another head aggregate. Its bounds need bound variables, and each element is an inner
    /// block.
    fn add_head_aggregate(&mut self, aggregate: &Aggregate) {
        // The condition of a lone element without bounds moves into the body, so that it binds the `X` of
        // `{ p(X) : q(X) } :- not r(X).` An element with a negated chain is not lone, since it is split.
        if let [element] = &aggregate.elements[..]
            && !aggregate.has_guard()
            && !element.literal.iter().chain(&element.condition).any(Literal::is_negated_chain)
        {
            return self.add_head_element(element);
        }
        for guard in aggregate.guards() {
            self.require(guard);
        }
        for element in &aggregate.elements {
            self.nest(BlockKind::Condition, element, |inner| inner.add_head_element(element));
        }
    }

    /// Adds an element of a head aggregate. Its condition may bind, but its tuple and its atom only need
    /// values.
    fn add_head_element(&mut self, element: &Element) {
        self.require(&element.tuple[..]);
        self.add_premises(&element.condition);
        match &element.literal {
            Some(literal) if literal.atoms().is_empty() => self.add_counted_literal(literal),
            literal => self.require(literal.as_slice()),
        }
    }

    fn add_conjunct(&mut self, conjunct: &Conjunct) {
        match conjunct {
            Conjunct::Literal(literal) => self.add_premise(literal),
            Conjunct::Conditional(conditional) => self.add_conditional(conditional, Self::add_premise),
            // An aggregate without bounds holds whatever its elements are, so clingo does not look at them.
            Conjunct::Aggregate(_, aggregate) if !aggregate.has_guard() => {}
            Conjunct::Aggregate(sign, aggregate) => self.add_body_aggregate(*sign, aggregate),
            Conjunct::Theory(_, atom) => self.add_theory_atom(atom),
        }
    }

    /// Adds a block for the condition, and inside it one for each alternative of the literal before the
    /// colon. `add_literal` fills those.
    fn add_conditional(&mut self, conditional: &Conditional, add_literal: fn(&mut Self, &Literal)) {
        self.nest(BlockKind::Condition, conditional, |inner| {
            inner.add_premises(&conditional.condition);
            for literal in conditional.literal.alternatives() {
                inner.nest(BlockKind::WithoutInequalities, &literal, |inner| add_literal(inner, &literal));
            }
        });
    }

    /// Adds an aggregate of a body, with an inner block for each element. A guard such as `N = #count { … }`
    /// binds `N` once the elements' global variables are bound. Any other guard binds nothing.
    fn add_body_aggregate(&mut self, sign: Sign, aggregate: &Aggregate) {
        for guard in aggregate.guards() {
            if sign == Sign::Plain && guard.relation == Relation::Equal {
                let needs = &variables(&aggregate.elements[..]) & self.globals;
                let term = self.with_fresh_variables(&guard.term);
                self.block.assignments.push((needs, term));
            } else {
                self.require(guard);
            }
        }
        for element in &aggregate.elements {
            self.nest(BlockKind::Condition, element, |inner| {
                inner.require(&element.tuple[..]);
                if let Some(literal) = &element.literal {
                    inner.add_counted_literal(literal);
                }
                inner.add_premises(&element.condition);
            });
        }
    }

    /// Adds the literal of an element, where it acts as part of the condition. Its instances are counted, so
    /// its variables must be bound.
    fn add_counted_literal(&mut self, literal: &Literal) {
        self.add_premise(literal);
        self.require_variables(literal, |_| true);
        // Each comparison of a negated chain becomes an element, whose tuple has the `_` of the others.
        if literal.is_negated_chain() {
            visit_nested_terms(literal, |term, _| {
                if term.is_anonymous_variable() {
                    self.require(term);
                }
            });
        }
    }

    /// Adds a theory atom. It binds nothing outside itself, and each element is an inner block in which only
    /// the condition binds.
    fn add_theory_atom(&mut self, atom: &TheoryAtom) {
        self.require(&atom.name);
        if let Some((_, term)) = &atom.guard {
            self.require(term);
        }
        for TheoryElement { tuple, condition } in &atom.elements {
            self.require_variables(&tuple[..], |name| self.globals.contains(name));
            self.nest(BlockKind::WithoutInequalities, &condition[..], |inner| {
                inner.require(&tuple[..]);
                inner.add_premises(condition);
            });
        }
    }

    /// Adds an inner block for `node`, which `fill` fills. It cannot bind the node's global variables, so the
    /// current block has to.
    fn nest(&mut self, kind: BlockKind, node: &(impl Walk + ?Sized), fill: impl FnOnce(&mut Self)) {
        self.require_variables(node, |name| self.globals.contains(name));
        let outer = std::mem::replace(&mut self.block, Block { kind, ..Block::default() });
        fill(self);
        let inner = std::mem::replace(&mut self.block, outer);
        self.block.inner.push(inner);
    }

    /// Records that all terms of the node must be bound.
    fn require(&mut self, node: &(impl Walk + ?Sized)) {
        node.terms(|term, _| {
            let term = self.with_fresh_variables(term);
            self.block.required.push(term);
        });
    }

    /// Records that the named variables of the node that pass the test must be bound.
    fn require_variables(&mut self, node: &(impl Walk + ?Sized), test: impl Fn(&Name) -> bool) {
        visit_nested_terms(node, |term, _| {
            if matches!(term, Term::Variable(name, _) if test(name)) {
                self.block.required.push(term.clone());
            }
        });
    }

    fn add_premises<'l>(&mut self, literals: impl IntoIterator<Item = &'l Literal>) {
        for literal in literals {
            self.add_premise(literal);
        }
    }

    /// Adds a literal of a body or a condition. A negated atom binds nothing, and any other literal may.
    fn add_premise(&mut self, literal: &Literal) {
        let mut literal = literal.clone();
        if literal.sign != Sign::Plain
            && let Proposition::Atom(atom) = &mut literal.proposition
        {
            // clingo accepts `not p(_)`, but not `not -p(_)`.
            if !atom.name.starts_with('-') {
                drop_projected(&mut atom.arguments);
            }
            self.require(&literal);
        } else {
            replace_terms(&mut literal, |term| self.fresh_variable_for(term));
            self.block.literals.push(literal);
        }
    }

    /// Returns the term with a fresh variable for each `_`, interval and script call.
    fn with_fresh_variables(&mut self, term: &Term) -> Term {
        let mut term = term.clone();
        replace_terms(&mut term, |subterm| self.fresh_variable_for(subterm));
        term
    }

    /// Returns a fresh variable if the term is an `_`, an interval or a script call. The last two are
    /// recorded as the variable's generator.
    fn fresh_variable_for(&mut self, term: &Term) -> Option<Term> {
        let (Term::Anonymous(_) | Term::Interval(..) | Term::Call(..)) = term else { return None };
        self.fresh_count += 1;
        if let Term::Anonymous(origin) = term {
            return Some(Term::Variable(format!("{ANONYMOUS_PREFIX}{}", self.fresh_count).into(), *origin));
        }
        let name = Name::from(format!("#{}", self.fresh_count));
        self.block.generators.push((name.clone(), term.clone()));
        Some(Term::variable(name))
    }
}

/// Drops each `_` that stands under nothing but functions and tuples. Under `not` it needs no value, so
/// `not p(f(_))` is safe, but `not p(_+1)` is not.
fn drop_projected(arguments: &mut Vec<Term>) {
    arguments.retain(|argument| !argument.is_anonymous_variable());
    for argument in arguments {
        if let Term::Function(_, arguments) = argument {
            drop_projected(arguments);
        }
    }
}
