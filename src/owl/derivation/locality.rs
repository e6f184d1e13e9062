//! The law that makes many names empty at once, or many classes full, where all their statements then hold.
//!
//! `P ⊑ ∃r.Q` and `Q ⊑ A ⊓ ∃r.P` hold if `P` and `Q` are empty, whatever else is so. Such statements are
//! called *local*, and the others form a *module* (Cuenca Grau, Horrocks, Kazakov and Sattler).
//!
//! Trusted: a statement that is said to be local is removed without a proof.

use crate::base::Set;
use crate::owl::dl::{Atom, Concept, Concepts, Role, Shape, Statement, Symbol};

pub(crate) struct Locality {
    pub(crate) symbols: Set<Symbol>,
    pub(crate) extension: Extension,
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Extension {
    /// The classes and properties are empty.
    Empty,
    /// The classes have all objects. A property may have any value.
    Full,
}

impl Locality {
    /// Whether the form of the statement shows that it holds if the symbols have their extension.
    pub(crate) fn satisfies(&self, statement: &Statement, concepts: &Concepts) -> bool {
        let holds = |concept: Concept| self.is_everything(concept, concepts);
        match statement {
            Statement::Concept(concept) => holds(*concept),
            Statement::Inclusion(chain, _) => chain.iter().any(|link| self.is_empty(*link)),
            Statement::Disjoint(one, other) => self.is_empty(*one) || self.is_empty(*other),
            // The concepts of a body are complemented.
            Statement::Opaque(rule) => {
                rule.concepts.iter().any(|&(concept, is_in_head)| !is_in_head && holds(concept))
                    || rule.roles.iter().any(|&(role, is_in_head)| !is_in_head && self.is_empty(role))
            }
        }
    }

    fn has(&self, symbol: Symbol, extension: Extension) -> bool {
        self.extension == extension && self.symbols.contains(&symbol)
    }

    fn is_empty(&self, role: Role) -> bool {
        self.has(role.symbol, Extension::Empty)
    }

    fn is_everything(&self, concept: Concept, concepts: &Concepts) -> bool {
        match concepts.shape(concept) {
            Shape::Atom(Atom::Class(class)) => self.has(class, Extension::Full),
            Shape::Not(Atom::Class(class)) => self.has(class, Extension::Empty),
            Shape::Not(Atom::HasSelf(role)) => self.is_empty(role),
            Shape::And(parts) => parts.iter().all(|part| self.is_everything(*part, concepts)),
            Shape::Or(parts) => parts.iter().any(|part| self.is_everything(*part, concepts)),
            Shape::AllBut(_, role, filler) => self.is_empty(role) || self.is_everything(filler, concepts),
            Shape::Atom(_) | Shape::Not(_) | Shape::AtLeast(..) => false,
        }
    }
}
