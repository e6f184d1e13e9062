//! The statements of a theory in description logic.
//!
//! Trusted: a substitution in a statement is what a law obliges a step to prove.

use std::rc::Rc;

use super::{Atom, Concept, Concepts, Role, Shape, Symbol};
use crate::owl::syntax::Axiom;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Statement {
    /// Every object is an instance of the concept.
    Concept(Concept),
    /// What the chain relates, the role relates too. That role is no inverse.
    Inclusion(Rc<[Role]>, Role),
    /// No pair is in both roles.
    Disjoint(Role, Role),
    Opaque(Rc<Opaque>),
}

/// A rule, a key or the definition of a datatype. Proofs use one only to show that a weaker one holds.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Opaque {
    /// The axiom as it was read, whose classes and properties are replaced by the ones below.
    pub(crate) template: Rc<Axiom>,
    /// The class expressions, from left to right, with whether they are in a head. Those that are not are
    /// complemented, so that a larger concept always makes a weaker statement.
    pub(crate) concepts: Vec<(Concept, bool)>,
    /// The properties, from left to right, with whether they are in a head.
    pub(crate) roles: Vec<(Role, bool)>,
}

impl Statement {
    pub(crate) const TRUE: Statement = Statement::Concept(Concept::TOP);

    pub(crate) fn inclusion(chain: &[Role], role: Role) -> Statement {
        match chain {
            _ if role == Role::UNIVERSAL || chain == [role] => Statement::TRUE,
            _ if role.is_inverse => {
                Statement::Inclusion(chain.iter().rev().map(|link| link.inverse()).collect(), role.inverse())
            }
            _ => Statement::Inclusion(chain.into(), role),
        }
    }

    pub(crate) fn transitivity(role: Role) -> Statement {
        Statement::inclusion(&[role, role], role)
    }

    pub(crate) fn functionality(role: Role, concepts: &Concepts) -> Statement {
        Statement::Concept(concepts.all_but(1, role, Concept::BOTTOM))
    }

    pub(crate) fn disjoint(one: Role, other: Role) -> Statement {
        let first = one.min(other);
        Statement::Disjoint(first.named(), first.orient(one.max(other)))
    }

    pub(crate) fn as_concept(&self) -> Option<Concept> {
        if let Statement::Concept(concept) = self { Some(*concept) } else { None }
    }

    /// Returns the concepts of the statement, in which it is monotone.
    pub(crate) fn concepts(&self) -> impl Iterator<Item = Concept> {
        let inner = if let Statement::Opaque(opaque) = self { &opaque.concepts[..] } else { &[] };
        self.as_concept().into_iter().chain(inner.iter().map(|(concept, _)| *concept))
    }

    /// Returns the roles that stand outside its concepts.
    pub(crate) fn roles(&self) -> Vec<Role> {
        match self {
            Statement::Concept(_) => Vec::new(),
            Statement::Inclusion(chain, role) => chain.iter().chain([role]).copied().collect(),
            Statement::Disjoint(one, other) => vec![*one, *other],
            Statement::Opaque(opaque) => opaque.roles.iter().map(|(role, _)| *role).collect(),
        }
    }

    /// Returns each symbol of the statement once.
    pub(crate) fn symbols(&self, concepts: &Concepts) -> Vec<Symbol> {
        let mut symbols: Vec<Symbol> = self.roles().into_iter().map(|role| role.symbol).collect();
        for concept in self.concepts() {
            concepts.visit(concept, |_, shape| symbols.extend(shape.symbol()));
        }
        symbols.sort_unstable();
        symbols.dedup();
        symbols
    }

    pub(crate) fn size(&self, concepts: &Concepts) -> usize {
        self.concepts().map(|concept| concepts.size(concept)).fold(self.roles().len(), usize::saturating_add)
    }

    /// Returns the statement with `change` applied to each of its concepts, unless that fails for one.
    pub(crate) fn try_map(&self, mut change: impl FnMut(Concept) -> Option<Concept>) -> Option<Statement> {
        Some(match self {
            Statement::Concept(concept) => Statement::Concept(change(*concept)?),
            Statement::Opaque(opaque) => {
                let mut opaque = Opaque::clone(opaque);
                for (concept, is_in_head) in &mut opaque.concepts {
                    *concept = change(*concept)?;
                    // A rule whose body needs an instance of `⊥` says nothing.
                    if *concept == Concept::TOP && !*is_in_head {
                        return Some(Statement::TRUE);
                    }
                }
                Statement::Opaque(opaque.into())
            }
            _ => self.clone(),
        })
    }

    pub(crate) fn map(&self, mut change: impl FnMut(Concept) -> Concept) -> Statement {
        self.try_map(|concept| Some(change(concept))).unwrap_or_else(|| self.clone())
    }

    /// Puts `value` for a class.
    pub(crate) fn with_class(&self, class: Symbol, value: Concept, concepts: &Concepts) -> Statement {
        let literal = concepts.class(class);
        self.map(|concept| concepts.replace(concept, literal, value, !value))
    }

    /// Puts `value` for a property, and its inverse for the inverse.
    pub(crate) fn with_role(&self, property: Symbol, value: Role, concepts: &Concepts) -> Statement {
        let change = |role: Role| if role.symbol == property { role.orient(value) } else { role };
        match self.map(|concept| map_roles(concept, &change, concepts)) {
            Statement::Inclusion(chain, role) => {
                Statement::inclusion(&Vec::from_iter(chain.iter().copied().map(change)), change(role))
            }
            Statement::Disjoint(one, other) => Statement::disjoint(change(one), change(other)),
            Statement::Opaque(opaque) => {
                let roles =
                    opaque.roles.iter().map(|&(role, is_in_head)| (change(role), is_in_head)).collect();
                Statement::Opaque(Opaque { roles, ..Opaque::clone(&opaque) }.into())
            }
            statement => statement,
        }
    }
}

fn map_roles(concept: Concept, change: &impl Fn(Role) -> Role, concepts: &Concepts) -> Concept {
    let within = |part| map_roles(part, change, concepts);
    match concepts.shape(concept) {
        Shape::Atom(Atom::HasSelf(role)) => concepts.atom(Atom::HasSelf(change(role))),
        Shape::Not(Atom::HasSelf(role)) => !concepts.atom(Atom::HasSelf(change(role))),
        Shape::AtLeast(count, role, filler) => concepts.at_least(count, change(role), within(filler)),
        Shape::AllBut(count, role, filler) => concepts.all_but(count, change(role), within(filler)),
        _ => concepts.map_parts(concept, within),
    }
}
