//! Walks over the tree: its literals, terms and variables, in the order of the text.

use super::tree::*;
use crate::base::{Name, Set};

/// Whether a variable at some place belongs to the whole rule, or only to its element.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Scope {
    Global,
    Local,
}

/// A literal, or a term that stands outside any literal.
pub(crate) enum Part<L, T> {
    Literal(L),
    Term(T),
}

/// Writes a trait of walks and its implementations once, for shared and for mutable references.
macro_rules! walks {
    ($Walk:ident, $parts:ident, $literals:ident, $terms:ident, $subterms:ident, $children:ident, $sides:ident,
     $iter:ident, [$($a:lifetime)?] $($mut:tt)?) => {
        /// A node that holds literals and terms.
        pub(crate) trait $Walk {
            fn $parts<$($a)?>(&$($a)? $($mut)? self, scope: Scope,
                visit: &mut impl FnMut(Part<&$($a)? $($mut)? Literal, &$($a)? $($mut)? Term>, Scope));

            /// Every literal, also inside conditions and aggregates.
            fn $literals<$($a)?>(&$($a)? $($mut)? self, mut visit: impl FnMut(&$($a)? $($mut)? Literal)) {
                self.$parts(Scope::Global, &mut |part, _| {
                    if let Part::Literal(literal) = part {
                        visit(literal);
                    }
                });
            }

            /// Every outermost term.
            fn $terms<$($a)?>(&$($a)? $($mut)? self, mut visit: impl FnMut(&$($a)? $($mut)? Term, Scope)) {
                self.$parts(Scope::Global, &mut |part, scope| match part {
                    Part::Literal(literal) => literal.$sides(&mut |term| visit(term, scope)),
                    Part::Term(term) => visit(term, scope),
                });
            }
        }

        impl Term {
            pub(crate) fn $children(&$($mut)? self) -> impl Iterator<Item = &$($mut)? Term> {
                let (boxed, listed): ([Option<&$($mut)? Term>; 2], &$($mut)? [Term]) = match self {
                    Term::Function(_, terms) | Term::Call(_, terms) | Term::Pool(terms) => ([None, None], terms),
                    Term::Unary(_, term) => ([Some(term), None], &$($mut)? []),
                    Term::Binary(_, left, right) | Term::Interval(left, right) => {
                        ([Some(left), Some(right)], &$($mut)? [])
                    }
                    _ => ([None, None], &$($mut)? []),
                };
                boxed.into_iter().flatten().chain(listed)
            }

            /// The term and all its subterms, the inner ones first.
            pub(crate) fn $subterms<$($a)?>(&$($a)? $($mut)? self, visit: &mut impl FnMut(&$($a)? $($mut)? Term)) {
                if !matches!(self, Term::Variable(..) | Term::Integer(_)) {
                    self.$children().for_each(|child| child.$subterms(visit));
                }
                visit(self);
            }
        }

        impl Literal {
            fn $sides<$($a)?>(&$($a)? $($mut)? self, visit: &mut impl FnMut(&$($a)? $($mut)? Term)) {
                match &$($mut)? self.proposition {
                    Proposition::Boolean(_) => {}
                    Proposition::Atom(atom) => atom.arguments.$iter().for_each(visit),
                    Proposition::Pool(atoms) => atoms.$iter().flat_map(|atom| atom.arguments.$iter()).for_each(visit),
                    Proposition::Comparison(left, guards) => {
                        visit(left);
                        guards.$iter().for_each(|guard| visit(&$($mut)? guard.term));
                    }
                }
            }
        }

        walks!(@impl $Walk, $parts, [$($a)?] [$($mut)?] Term, |term, scope, visit| visit(Part::Term(term), scope));
        walks!(@impl $Walk, $parts, [$($a)?] [$($mut)?] Literal, |literal, scope, visit| {
            visit(Part::Literal(literal), scope)
        });
        walks!(@impl $Walk, $parts, [$($a)?] [$($mut)?] Guard, |guard, scope, visit| guard.term.$parts(scope, visit));
        walks!(@impl $Walk, $parts, [$($a)?] [$($mut)?] Conditional, |conditional, _scope, visit| {
            conditional.literal.$parts(Scope::Local, visit);
            conditional.condition.$parts(Scope::Local, visit);
        });
        walks!(@impl $Walk, $parts, [$($a)?] [$($mut)?] Element, |element, _scope, visit| {
            element.tuple.$parts(Scope::Local, visit);
            element.literal.$iter().for_each(|literal| literal.$parts(Scope::Local, visit));
            element.condition.$parts(Scope::Local, visit);
        });
        walks!(@impl $Walk, $parts, [$($a)?] [$($mut)?] Aggregate, |aggregate, scope, visit| {
            aggregate.left.$iter().for_each(|guard| guard.$parts(scope, visit));
            aggregate.elements.$parts(scope, visit);
            aggregate.right.$iter().for_each(|guard| guard.$parts(scope, visit));
        });
        walks!(@impl $Walk, $parts, [$($a)?] [$($mut)?] TheoryTerm, |term, scope, visit| match term {
            TheoryTerm::Leaf(term) => term.$parts(scope, visit),
            TheoryTerm::Function(_, terms) | TheoryTerm::Group(_, terms) => terms.$parts(scope, visit),
            TheoryTerm::Operations(operands) => operands.$iter().for_each(|(_, term)| term.$parts(scope, visit)),
        });
        walks!(@impl $Walk, $parts, [$($a)?] [$($mut)?] TheoryAtom, |atom, scope, visit| {
            atom.name.$parts(scope, visit);
            for element in atom.elements.$iter() {
                element.tuple.$parts(Scope::Local, visit);
                element.condition.$parts(Scope::Local, visit);
            }
            atom.guard.$iter().for_each(|(_, term)| term.$parts(scope, visit));
        });
        walks!(@impl $Walk, $parts, [$($a)?] [$($mut)?] Head, |head, scope, visit| match head {
            Head::Disjunction(disjuncts) => {
                for disjunct in disjuncts {
                    match disjunct.condition.len() {
                        0 => disjunct.literal.$parts(scope, visit),
                        _ => disjunct.$parts(scope, visit),
                    }
                }
            }
            Head::Aggregate(aggregate) => aggregate.$parts(scope, visit),
            Head::Theory(atom) => atom.$parts(scope, visit),
            Head::Directive(directive) => {
                let Directive { atom, terms, .. } = &$($mut)? **directive;
                atom.$iter().for_each(|atom| atom.$parts(scope, visit));
                terms.$parts(scope, visit);
            }
        });
        walks!(@impl $Walk, $parts, [$($a)?] [$($mut)?] Conjunct, |conjunct, scope, visit| match conjunct {
            Conjunct::Literal(literal) => literal.$parts(scope, visit),
            Conjunct::Conditional(conditional) => conditional.$parts(scope, visit),
            Conjunct::Aggregate(_, aggregate) => aggregate.$parts(scope, visit),
            Conjunct::Theory(_, atom) => atom.$parts(scope, visit),
        });
        walks!(@impl $Walk, $parts, [$($a)?] [$($mut)?] Rule, |rule, scope, visit| {
            rule.head.$parts(scope, visit);
            rule.body.$parts(scope, visit);
        });

        impl<T: $Walk> $Walk for [T] {
            fn $parts<$($a)?>(&$($a)? $($mut)? self, scope: Scope,
                visit: &mut impl FnMut(Part<&$($a)? $($mut)? Literal, &$($a)? $($mut)? Term>, Scope)) {
                self.$iter().for_each(|node| node.$parts(scope, visit));
            }
        }
    };
    (@impl $Walk:ident, $parts:ident, [$($a:lifetime)?] [$($mut:tt)?] $Node:ty,
     |$node:ident, $scope:ident, $visit:ident| $body:expr) => {
        impl $Walk for $Node {
            fn $parts<$($a)?>(&$($a)? $($mut)? self, $scope: Scope,
                $visit: &mut impl FnMut(Part<&$($a)? $($mut)? Literal, &$($a)? $($mut)? Term>, Scope)) {
                let $node = self;
                $body
            }
        }
    };
}

walks!(Walk, parts, literals, terms, subterms, children, sides, iter, ['a]);
walks!(WalkMut, parts_mut, literals_mut, terms_mut, subterms_mut, children_mut, sides_mut, iter_mut, [] mut);

/// The named variables of a node, global and local.
pub(crate) fn variables(node: &(impl Walk + ?Sized)) -> Set<Name> {
    variables_where(node, |_| true)
}

/// The variables that occur outside all conditional literals and aggregate elements.
pub(crate) fn global_variables(node: &(impl Walk + ?Sized)) -> Set<Name> {
    variables_where(node, |scope| scope == Scope::Global)
}

fn variables_where(node: &(impl Walk + ?Sized), wanted: impl Fn(Scope) -> bool) -> Set<Name> {
    let mut found = Set::default();
    node.terms(|term, scope| {
        term.subterms(&mut |term| match term {
            Term::Variable(name, _) if wanted(scope) => drop(found.insert(name.clone())),
            _ => {}
        });
    });
    found
}

/// The predicates that a node mentions.
pub(crate) fn predicates(node: &(impl Walk + ?Sized)) -> Set<Predicate> {
    let mut found = Set::default();
    node.literals(|literal| found.extend(literal.atoms().iter().map(Atom::predicate)));
    found
}

/// Whether some term of the node, at any depth, passes the test.
pub(crate) fn has_term(node: &(impl Walk + ?Sized), test: impl Fn(&Term) -> bool) -> bool {
    let mut found = false;
    node.terms(|term, _| term.subterms(&mut |term| found |= test(term)));
    found
}

/// Replaces each term for which there is a replacement, the inner ones first.
pub(crate) fn replace_terms(
    node: &mut (impl WalkMut + ?Sized),
    mut replacement: impl FnMut(&Term) -> Option<Term>,
) {
    node.terms_mut(|term, _| {
        term.subterms_mut(&mut |term| {
            if let Some(new) = replacement(term) {
                *term = new;
            }
        });
    });
}

/// Puts the term for each variable that has one.
pub(crate) fn substitute<'t>(node: &mut (impl WalkMut + ?Sized), value: impl Fn(&Name) -> Option<&'t Term>) {
    replace_terms(node, |term| if let Term::Variable(name, _) = term { value(name).cloned() } else { None });
}

/// How often the variable is written.
pub(crate) fn occurrences(node: &(impl Walk + ?Sized), variable: &Name) -> usize {
    let mut count = 0;
    node.terms(|term, _| {
        term.subterms(&mut |term| {
            count += usize::from(matches!(term, Term::Variable(name, _) if name == variable))
        });
    });
    count
}

/// Takes a name like this one that is not yet taken.
pub(crate) fn fresh_variable(like: &str, taken: &mut Set<Name>) -> Name {
    let letters = if like == "X" { &["X", "Y", "Z"][..] } else { &[like][..] };
    let numbered = (1..).map(|number| smol_str::format_smolstr!("{like}{number}"));
    let mut names = letters.iter().map(Name::new).chain(numbered);
    names.find(|name| taken.insert(name.clone())).expect("there is no last number")
}

/// An element of an aggregate, or a conditional literal: what has variables of its own.
pub(crate) struct Local<'r> {
    pub(crate) tuple: &'r mut [Term],
    pub(crate) literal: Option<&'r mut Literal>,
    pub(crate) condition: &'r mut Vec<Literal>,
}

impl Rule {
    /// The parts that have a condition, head first. Those of theory atoms are left out.
    pub(crate) fn locals(&mut self) -> Vec<Local<'_>> {
        fn of_conditional(Conditional { literal, condition, .. }: &mut Conditional) -> Local<'_> {
            Local { tuple: &mut [], literal: Some(literal), condition }
        }
        fn of_element(Element { tuple, literal, condition, .. }: &mut Element) -> Local<'_> {
            Local { tuple, literal: literal.as_mut(), condition }
        }
        let mut locals = match &mut self.head {
            Head::Disjunction(disjuncts) => disjuncts.iter_mut().map(of_conditional).collect(),
            Head::Aggregate(aggregate) => aggregate.elements.iter_mut().map(of_element).collect(),
            Head::Theory(_) | Head::Directive(_) => Vec::new(),
        };
        for conjunct in &mut self.body {
            match conjunct {
                Conjunct::Conditional(conditional) => locals.push(of_conditional(conditional)),
                Conjunct::Aggregate(_, aggregate) => {
                    locals.extend(aggregate.elements.iter_mut().map(of_element))
                }
                Conjunct::Literal(_) | Conjunct::Theory(..) => {}
            }
        }
        locals.retain(|local| !local.condition.is_empty());
        locals
    }
}

impl WalkMut for Local<'_> {
    fn parts_mut(&mut self, _: Scope, visit: &mut impl FnMut(Part<&mut Literal, &mut Term>, Scope)) {
        self.tuple.parts_mut(Scope::Local, visit);
        self.literal.iter_mut().for_each(|literal| literal.parts_mut(Scope::Local, visit));
        self.condition.parts_mut(Scope::Local, visit);
    }
}

/// How many symbols it takes to write the node.
pub(crate) fn size(node: &(impl Walk + ?Sized)) -> usize {
    let mut count = 0;
    node.literals(|_| count += 1);
    node.terms(|term, _| term.subterms(&mut |_| count += 1));
    count
}
