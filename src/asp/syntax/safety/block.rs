//! A rule as clingo's grounder sees it: literals that may bind, and terms that must be bound.
//!
//! The body is one block, and each condition is a block inside it. clingo moves some parts of a
//! head into the body or a condition, where they can bind, and so do we.

use crate::asp::syntax::*;
use crate::base::{Name, Set};

/// Starts the name of a variable that stands for an `_`. No variable of the input can.
pub(super) const ANONYMOUS: &str = "_#";

#[derive(Default)]
pub(super) struct Block {
    pub(super) kind: Kind,
    /// Plain atoms, and comparisons of any sign.
    pub(super) literals: Vec<Literal>,
    /// The terms that bind nothing, among them the global variables of inner blocks.
    pub(super) needed: Vec<Term>,
    /// The `t` of each `t = aggregate`, after the global variables of its elements.
    pub(super) assignments: Vec<(Set<Name>, Term)>,
    /// Each interval and script call, after the variable that took its place.
    pub(super) generators: Vec<(Name, Term)>,
    pub(super) inner: Vec<Block>,
}

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) enum Kind {
    #[default]
    Body,
    Condition,
    /// What stands before a colon, or an element of a theory atom: inequalities bind nothing there.
    WithoutBounds,
}

struct Builder<'a> {
    globals: &'a Set<Name>,
    block: Block,
    fresh: usize,
}

impl Block {
    /// The rule has no pools but those before a colon.
    pub(super) fn of_rule(rule: &Rule, globals: &Set<Name>) -> Block {
        let mut builder = Builder { globals, block: Block::default(), fresh: 0 };
        builder.head(&rule.head);
        rule.body.iter().for_each(|conjunct| builder.conjunct(conjunct));
        builder.block
    }
}

impl Builder<'_> {
    fn head(&mut self, head: &Head) {
        match head {
            Head::Disjunction(disjuncts) => match &disjuncts[..] {
                [only] if only.condition.is_empty() && !only.literal.atoms().is_empty() => {
                    self.need(&only.literal)
                }
                _ => disjuncts.iter().for_each(|disjunct| self.disjunct(disjunct)),
            },
            Head::Aggregate(aggregate) => match (&aggregate.elements[..], aggregate.guards().next()) {
                ([only], None) if !splits(only) => self.head_element(only),
                (elements, _) => {
                    aggregate.guards().for_each(|guard| self.need(guard));
                    for element in elements {
                        self.nest(Kind::Condition, element, |inner| inner.head_element(element));
                    }
                }
            },
            Head::Theory(atom) => self.theory_atom(atom),
            Head::Directive(directive) => {
                self.need(&directive.terms[..]);
                match directive.kind {
                    DirectiveKind::Heuristic | DirectiveKind::Project => self.assume(&directive.atom),
                    _ => self.need(directive.atom.as_slice()),
                }
            }
        }
    }

    fn disjunct(&mut self, disjunct: &Conditional) {
        let conclude = |builder: &mut Self, literal: &Literal| match (literal.sign, literal.atoms()) {
            (Sign::Plain, [_]) => builder.need(literal),
            (Sign::Not, _) => builder.assume([&Literal { sign: Sign::NotNot, ..literal.clone() }]),
            _ => builder.assume([&Literal { sign: Sign::Not, ..literal.clone() }]),
        };
        match disjunct.condition[..] {
            [] => conclude(self, &disjunct.literal),
            _ => self.conditional(disjunct, conclude),
        }
    }

    fn head_element(&mut self, element: &Element) {
        self.need(&element.tuple[..]);
        self.assume(&element.condition);
        match &element.literal {
            Some(literal) if !literal.atoms().is_empty() => self.need(literal),
            comparison => self.counted(comparison),
        }
    }

    fn conjunct(&mut self, conjunct: &Conjunct) {
        match conjunct {
            Conjunct::Literal(literal) => self.assume([literal]),
            Conjunct::Conditional(conditional) => {
                self.conditional(conditional, |inner, literal| inner.assume([literal]));
            }
            // It holds whatever its elements are, so clingo does not look at them.
            Conjunct::Aggregate(_, aggregate) if aggregate.guards().next().is_none() => {}
            Conjunct::Aggregate(sign, aggregate) => self.body_aggregate(*sign, aggregate),
            Conjunct::Theory(_, atom) => self.theory_atom(atom),
        }
    }

    fn conditional(&mut self, conditional: &Conditional, conclude: impl Fn(&mut Self, &Literal)) {
        self.nest(Kind::Condition, conditional, |inner| {
            inner.assume(&conditional.condition);
            for literal in conditional.literal.alternatives() {
                inner.nest(Kind::WithoutBounds, &literal, |inner| conclude(inner, &literal));
            }
        });
    }

    fn body_aggregate(&mut self, sign: Sign, aggregate: &Aggregate) {
        for guard in aggregate.guards() {
            if sign == Sign::Plain && guard.relation == Relation::Equal {
                let assignment =
                    (&variables(&aggregate.elements[..]) & self.globals, self.named(&guard.term));
                self.block.assignments.push(assignment);
            } else {
                self.need(guard);
            }
        }
        for element in &aggregate.elements {
            self.nest(Kind::Condition, element, |inner| {
                inner.need(&element.tuple[..]);
                inner.counted(&element.literal);
                inner.assume(&element.condition);
            });
        }
    }

    /// An element's literal that acts as part of its condition, and whose instances are told apart.
    fn counted(&mut self, literal: &Option<Literal>) {
        self.assume(literal);
        self.need_variables(literal.as_slice(), |_| true);
        // Each link of a negated chain becomes an element, and its tuple has the `_` of the others.
        for chain in literal.iter().filter(|own| own.sign == Sign::Not && own.links().count() > 1) {
            let mut blanks = Vec::new();
            chain.terms(|term, _| {
                term.subterms(&mut |own| blanks.extend(matches!(own, Term::Anonymous(_)).then_some(own)))
            });
            blanks.into_iter().for_each(|blank| self.need(blank));
        }
    }

    fn theory_atom(&mut self, atom: &TheoryAtom) {
        self.need(&atom.name);
        atom.guard.iter().for_each(|(_, term)| self.need(term));
        for TheoryElement { tuple, condition } in &atom.elements {
            self.need_variables(&tuple[..], |name| self.globals.contains(name));
            self.nest(Kind::WithoutBounds, &condition[..], |inner| {
                inner.need(&tuple[..]);
                inner.assume(condition);
            });
        }
    }

    fn nest(&mut self, kind: Kind, node: &(impl Walk + ?Sized), fill: impl FnOnce(&mut Self)) {
        self.need_variables(node, |name| self.globals.contains(name));
        let outer = std::mem::replace(&mut self.block, Block { kind, ..Block::default() });
        fill(self);
        let inner = std::mem::replace(&mut self.block, outer);
        self.block.inner.push(inner);
    }

    fn need(&mut self, node: &(impl Walk + ?Sized)) {
        node.terms(|term, _| {
            let term = self.named(term);
            self.block.needed.push(term);
        });
    }

    fn need_variables(&mut self, node: &(impl Walk + ?Sized), wanted: impl Fn(&Name) -> bool) {
        node.terms(|term, _| {
            term.subterms(&mut |term| match term {
                Term::Variable(name, _) if wanted(name) => self.block.needed.push(term.clone()),
                _ => {}
            });
        });
    }

    fn assume<'l>(&mut self, literals: impl IntoIterator<Item = &'l Literal>) {
        for mut literal in literals.into_iter().cloned() {
            match &mut literal.proposition {
                Proposition::Atom(atom) if literal.sign != Sign::Plain => {
                    if !atom.name.starts_with('-') {
                        project(&mut atom.arguments);
                    }
                    self.need(&literal);
                }
                _ => {
                    replace_terms(&mut literal, |term| self.stand_in(term));
                    self.block.literals.push(literal);
                }
            }
        }
    }

    fn named(&mut self, term: &Term) -> Term {
        let mut term = term.clone();
        replace_terms(&mut term, |term| self.stand_in(term));
        term
    }

    /// A fresh variable for an `_`, an interval or a script call.
    fn stand_in(&mut self, term: &Term) -> Option<Term> {
        let (Term::Anonymous(_) | Term::Interval(..) | Term::Call(..)) = term else { return None };
        self.fresh += 1;
        if let Term::Anonymous(origin) = term {
            return Some(Term::Variable(format!("{ANONYMOUS}{}", self.fresh).into(), *origin));
        }
        let name = Name::from(format!("#{}", self.fresh));
        self.block.generators.push((name.clone(), term.clone()));
        Some(Term::variable(name))
    }
}

/// Whether it denies a chain of comparisons, so that it is one case for each link that may fail.
pub(super) fn denies_chain(literal: &Literal) -> bool {
    literal.sign == Sign::Not && literal.links().count() > 1
}

fn splits(element: &Element) -> bool {
    element.literal.iter().chain(&element.condition).any(denies_chain)
}

/// Drops each `_` that stands under nothing but functions and tuples: under `not` it needs no value.
fn project(arguments: &mut Vec<Term>) {
    arguments.retain(|argument| !matches!(argument, Term::Anonymous(_)));
    for argument in arguments {
        if let Term::Function(_, arguments) = argument {
            project(arguments);
        }
    }
}
