//! Visits the literals, terms and variables of any node of the tree, in the order of the text.
//!
//! [`Walk`] visits by shared reference and [`WalkMut`] by mutable reference. Both tell the visitor the
//! [`Scope`] of each position.
//!
//! Trusted: the encoding and the evaluator take a rule's variables, scopes and predicates from these walks.

use super::tree::*;
use crate::base::{Name, Set};

/// Where a term stands. In `p(X) :- q(X,Y) : r(Y).`, only the `X` of the head has a global position.
/// A variable is global if any of its occurrences is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Scope {
    Global,
    /// Inside a conditional literal, or an element of an aggregate or theory atom.
    Local,
}

/// What a walk stops at: a literal, or a term that stands outside any literal, such as a guard.
pub(crate) enum Part<L, T> {
    Literal(L),
    Term(T),
}

/// Defines [`Walk`] or, with a trailing `mut`, [`WalkMut`]. The other arguments name the methods.
macro_rules! define_walk {
    ($Walk:ident, $parts:ident, $literals:ident, $terms:ident, $children:ident, $literal_terms:ident
     $(, $mut:tt)?) => {
        /// A node that holds literals and terms.
        pub(crate) trait $Walk {
            /// Visits each literal, and each term outside literals. `scope` is that of the node itself.
            fn $parts<'a>(
                &'a $($mut)? self,
                scope: Scope,
                visit: &mut impl FnMut(Part<&'a $($mut)? Literal, &'a $($mut)? Term>, Scope),
            );

            /// Visits each literal, also inside conditions and aggregates.
            fn $literals<'a>(&'a $($mut)? self, mut visit: impl FnMut(&'a $($mut)? Literal)) {
                self.$parts(Scope::Global, &mut |part, _| {
                    if let Part::Literal(literal) = part {
                        visit(literal);
                    }
                });
            }

            /// Visits each outermost term: `f(X)` and `1` in `p(f(X),1)`, but not `X`.
            fn $terms<'a>(&'a $($mut)? self, mut visit: impl FnMut(&'a $($mut)? Term, Scope)) {
                self.$parts(Scope::Global, &mut |part, scope| match part {
                    Part::Literal(literal) => literal.$literal_terms(|term| visit(term, scope)),
                    Part::Term(term) => visit(term, scope),
                });
            }
        }

        impl Term {
            /// Returns the direct subterms: the arguments, the operands, or the alternatives of a pool.
            pub(crate) fn $children(&$($mut)? self) -> impl Iterator<Item = &$($mut)? Term> {
                let (operands, list): ([Option<&$($mut)? Term>; 2], &$($mut)? [Term]) = match self {
                    Term::Function(_, list) | Term::Call(_, list) | Term::Pool(list) => ([None, None], list),
                    Term::Unary(_, operand) => ([Some(operand), None], &$($mut)? []),
                    Term::Binary(_, left, right) | Term::Interval(left, right) => {
                        ([Some(left), Some(right)], &$($mut)? [])
                    }
                    _ => ([None, None], &$($mut)? []),
                };
                operands.into_iter().flatten().chain(list)
            }
        }

        impl Literal {
            /// Visits the arguments of an atom, or the sides of a comparison.
            fn $literal_terms<'a>(&'a $($mut)? self, mut visit: impl FnMut(&'a $($mut)? Term)) {
                match &$($mut)? self.proposition {
                    Proposition::Boolean(_) => {}
                    Proposition::Atom(Atom { arguments, .. }) => {
                        for term in arguments {
                            visit(term);
                        }
                    }
                    Proposition::Pool(atoms) => {
                        for Atom { arguments, .. } in atoms {
                            for term in arguments {
                                visit(term);
                            }
                        }
                    }
                    Proposition::Comparison(left, guards) => {
                        visit(left);
                        for Guard { term, .. } in guards {
                            visit(term);
                        }
                    }
                }
            }
        }

        /// Implements the trait for one type of node. The body walks the node's fields.
        macro_rules! implement {
            ($Node:ty, |$node:ident, $scope:ident, $visit:ident| $body:expr) => {
                impl $Walk for $Node {
                    fn $parts<'a>(
                        &'a $($mut)? self,
                        $scope: Scope,
                        $visit: &mut impl FnMut(Part<&'a $($mut)? Literal, &'a $($mut)? Term>, Scope),
                    ) {
                        let $node = self;
                        $body
                    }
                }
            };
        }

        implement!(Term, |term, scope, visit| visit(Part::Term(term), scope));
        implement!(Literal, |literal, scope, visit| visit(Part::Literal(literal), scope));
        implement!(Guard, |guard, scope, visit| guard.term.$parts(scope, visit));
        implement!(Conditional, |conditional, _scope, visit| {
            conditional.literal.$parts(Scope::Local, visit);
            conditional.condition.$parts(Scope::Local, visit);
        });
        implement!(Element, |element, _scope, visit| {
            element.tuple.$parts(Scope::Local, visit);
            if let Some(literal) = &$($mut)? element.literal {
                literal.$parts(Scope::Local, visit);
            }
            element.condition.$parts(Scope::Local, visit);
        });
        implement!(Aggregate, |aggregate, scope, visit| {
            let Aggregate { left, elements, right, .. } = aggregate;
            if let Some(guard) = left {
                guard.$parts(scope, visit);
            }
            elements.$parts(scope, visit);
            if let Some(guard) = right {
                guard.$parts(scope, visit);
            }
        });
        implement!(TheoryTerm, |term, scope, visit| match term {
            TheoryTerm::Leaf(term) => term.$parts(scope, visit),
            TheoryTerm::Function(_, terms) | TheoryTerm::Group(_, terms) => terms.$parts(scope, visit),
            TheoryTerm::Operations(operands) => {
                for (_, term) in operands {
                    term.$parts(scope, visit);
                }
            }
        });
        implement!(TheoryAtom, |atom, scope, visit| {
            let TheoryAtom { name, elements, guard, .. } = atom;
            name.$parts(scope, visit);
            for element in elements {
                element.tuple.$parts(Scope::Local, visit);
                element.condition.$parts(Scope::Local, visit);
            }
            if let Some((_, term)) = guard {
                term.$parts(scope, visit);
            }
        });
        implement!(Head, |head, scope, visit| match head {
            Head::Disjunction(disjuncts) => {
                for disjunct in disjuncts {
                    // A disjunct without a condition is an ordinary literal, whose variables are global.
                    if disjunct.condition.is_empty() {
                        disjunct.literal.$parts(scope, visit);
                    } else {
                        disjunct.$parts(scope, visit);
                    }
                }
            }
            Head::Aggregate(aggregate) => aggregate.$parts(scope, visit),
            Head::Theory(atom) => atom.$parts(scope, visit),
            Head::Directive(directive) => {
                if let Some(atom) = &$($mut)? directive.atom {
                    atom.$parts(scope, visit);
                }
                directive.terms.$parts(scope, visit);
            }
        });
        implement!(Conjunct, |conjunct, scope, visit| match conjunct {
            Conjunct::Literal(literal) => literal.$parts(scope, visit),
            Conjunct::Conditional(conditional) => conditional.$parts(scope, visit),
            Conjunct::Aggregate(_, aggregate) => aggregate.$parts(scope, visit),
            Conjunct::Theory(_, atom) => atom.$parts(scope, visit),
        });
        implement!(Rule, |rule, scope, visit| {
            rule.head.$parts(scope, visit);
            rule.body.$parts(scope, visit);
        });

        impl<T: $Walk> $Walk for [T] {
            fn $parts<'a>(
                &'a $($mut)? self,
                scope: Scope,
                visit: &mut impl FnMut(Part<&'a $($mut)? Literal, &'a $($mut)? Term>, Scope),
            ) {
                for node in self {
                    node.$parts(scope, visit);
                }
            }
        }
    };
}

define_walk!(Walk, parts, literals, terms, children, visit_terms);
define_walk!(WalkMut, parts_mut, literals_mut, terms_mut, children_mut, visit_terms_mut, mut);

impl Term {
    /// Visits all subterms, the inner ones first and the term itself last.
    pub(crate) fn visit_subterms<'a>(&'a self, visit: &mut impl FnMut(&'a Term)) {
        // The test is only a shortcut for the commonest leaves.
        if !matches!(self, Term::Variable(..) | Term::Integer(_)) {
            self.children().for_each(|child| child.visit_subterms(visit));
        }
        visit(self);
    }

    /// Like [`Term::visit_subterms`], but the visitor may change each subterm.
    pub(crate) fn visit_subterms_mut(&mut self, visit: &mut impl FnMut(&mut Term)) {
        if !matches!(self, Term::Variable(..) | Term::Integer(_)) {
            self.children_mut().for_each(|child| child.visit_subterms_mut(visit));
        }
        visit(self);
    }
}

/// Visits each term of the node at any depth, the inner ones first.
pub(super) fn visit_nested_terms(node: &(impl Walk + ?Sized), mut visit: impl FnMut(&Term, Scope)) {
    node.terms(|term, scope| term.visit_subterms(&mut |subterm| visit(subterm, scope)));
}

/// Returns the named variables of a node, global and local, in the order of their first occurrences.
pub(crate) fn variables(node: &(impl Walk + ?Sized)) -> Set<Name> {
    variables_in_scope(node, |_| true)
}

/// Returns the variables that occur outside all conditional literals and aggregate elements.
pub(crate) fn global_variables(node: &(impl Walk + ?Sized)) -> Set<Name> {
    variables_in_scope(node, |scope| scope == Scope::Global)
}

fn variables_in_scope(node: &(impl Walk + ?Sized), is_wanted: impl Fn(Scope) -> bool) -> Set<Name> {
    let mut names = Set::default();
    visit_nested_terms(node, |term, scope| {
        if let Term::Variable(name, _) = term
            && is_wanted(scope)
        {
            names.insert(name.clone());
        }
    });
    names
}

/// Returns the predicates that a node mentions.
pub(crate) fn predicates(node: &(impl Walk + ?Sized)) -> Set<Predicate> {
    let mut predicates = Set::default();
    node.literals(|literal| predicates.extend(literal.atoms().iter().map(Atom::predicate)));
    predicates
}

/// Returns whether some predicate of the node passes the test.
pub(crate) fn has_predicate(node: &(impl Walk + ?Sized), test: impl Fn(&Predicate) -> bool) -> bool {
    let mut is_found = false;
    node.literals(|literal| is_found |= literal.atoms().iter().any(|atom| test(&atom.predicate())));
    is_found
}

/// Returns how many terms of the node, at any depth, pass the test.
fn count_terms(node: &(impl Walk + ?Sized), test: impl Fn(&Term) -> bool) -> usize {
    let mut count = 0;
    visit_nested_terms(node, |term, _| count += usize::from(test(term)));
    count
}

/// Returns whether some term of the node, at any depth, passes the test.
pub(crate) fn has_term(node: &(impl Walk + ?Sized), test: impl Fn(&Term) -> bool) -> bool {
    count_terms(node, test) > 0
}

/// Returns how often the variable is written in the node.
pub(crate) fn count_occurrences(node: &(impl Walk + ?Sized), variable: &Name) -> usize {
    count_terms(node, |term| matches!(term, Term::Variable(name, _) if name == variable))
}

/// Returns the number of literals and of terms at any depth: 3 for `not p(f(X))`.
pub(crate) fn symbol_count(node: &(impl Walk + ?Sized)) -> usize {
    let mut count = count_terms(node, |_| true);
    node.literals(|_| count += 1);
    count
}

/// Replaces each term for which `replacement` returns one, the inner ones first. The new terms are not
/// visited.
pub(crate) fn replace_terms(
    node: &mut (impl WalkMut + ?Sized),
    mut replacement: impl FnMut(&Term) -> Option<Term>,
) {
    let mut replace = |term: &mut Term| {
        if let Some(new_term) = replacement(term) {
            *term = new_term;
        }
    };
    node.terms_mut(|term, _| term.visit_subterms_mut(&mut replace));
}

/// Replaces each variable for which `value` returns a term, all at the same time.
pub(crate) fn substitute<'t>(node: &mut (impl WalkMut + ?Sized), value: impl Fn(&Name) -> Option<&'t Term>) {
    replace_terms(node, |term| if let Term::Variable(name, _) = term { value(name).cloned() } else { None });
}

/// Returns a name that is not in `taken`, and adds it there. For the stem `N` it tries `N`, `N1`, `N2` and
/// so on. For `X` it tries `Y` and `Z` before the numbered names.
pub(crate) fn fresh_variable(stem: &str, taken: &mut Set<Name>) -> Name {
    let unnumbered: &[&str] = if stem == "X" { &["X", "Y", "Z"] } else { &[stem] };
    let numbered = (1..).map(|number| smol_str::format_smolstr!("{stem}{number}"));
    let mut names = unnumbered.iter().map(Name::new).chain(numbered);
    names.find(|name| taken.insert(name.clone())).expect("there is no last number")
}
