//! Concepts in negation normal form. Each is stored once, so equal concepts have equal numbers.
//!
//! A concept and its complement are stored side by side, which makes negation free. Intersections and unions
//! are flat and sorted, and have no `⊤`, `⊥` or pair of complements among their parts.
//!
//! Trusted: the checker reads concepts through these shapes, and laws build them with these constructors.

use std::cell::RefCell;
use std::ops::Not;
use std::rc::Rc;

use crate::base::Set;
use crate::owl::syntax::{EntityKind, Expression, TOP_OBJECT_PROPERTY};

/// The number of a class, a property, an individual or a data range.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Symbol(u32);

/// An object property, its inverse, or a data property.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Role {
    pub(crate) symbol: Symbol,
    pub(crate) is_inverse: bool,
    pub(crate) is_data: bool,
}

/// A concept in a table of [`Concepts`]. The filler of a data property is a concept of data values.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Concept(u32);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Atom {
    Class(Symbol),
    /// The concept `{a}`, whose only instance is this individual.
    Nominal(Symbol),
    /// What is related to itself by the role.
    HasSelf(Role),
    /// A datatype, a restriction of one, or a single value.
    DataRange(Symbol),
}

/// The outermost constructor of a concept. Every concept is monotone in the concepts that its shape has.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Shape {
    Atom(Atom),
    Not(Atom),
    And(Rc<[Concept]>),
    Or(Rc<[Concept]>),
    /// At least so many successors are in the filler. With 1, this is `∃r.C`.
    AtLeast(u32, Role, Concept),
    /// All successors but at most so many are in the filler. With 0 this is `∀r.C`, and with 1 it is
    /// `≤1 r.¬C`.
    AllBut(u32, Role, Concept),
}

/// The symbols and concepts of one question. The table only grows.
pub(crate) struct Concepts {
    symbols: RefCell<Set<Expression>>,
    shapes: RefCell<Set<Shape>>,
    /// The size of each pair of complements, when written out.
    sizes: RefCell<Vec<usize>>,
}

impl Symbol {
    /// A class that no statement has, with which a goal marks an element.
    pub(crate) const MARKER_CLASS: Symbol = Symbol(1);
    /// An individual that no statement has.
    pub(crate) const MARKER_INDIVIDUAL: Symbol = Symbol(2);

    pub(crate) fn index(self) -> usize {
        self.0 as usize
    }
}

impl Role {
    /// The role that relates all objects, which is `owl:topObjectProperty`.
    pub(crate) const UNIVERSAL: Role = Role { symbol: Symbol(0), is_inverse: false, is_data: false };

    pub(crate) fn of_object_property(symbol: Symbol) -> Role {
        Role { symbol, is_inverse: false, is_data: false }
    }

    pub(crate) fn inverse(self) -> Role {
        Role { is_inverse: !self.is_inverse && self != Role::UNIVERSAL, ..self }
    }

    /// Returns the property itself, also for its inverse.
    pub(crate) fn named(self) -> Role {
        Role { is_inverse: false, ..self }
    }

    /// Returns `other` if this role is a property, and its inverse if this is an inverse.
    pub(crate) fn orient(self, other: Role) -> Role {
        if self.is_inverse { other.inverse() } else { other }
    }
}

impl Concept {
    pub(crate) const TOP: Concept = Concept(0);
    pub(crate) const BOTTOM: Concept = Concept(1);

    pub(crate) fn with_sign(self, is_positive: bool) -> Concept {
        if is_positive { self } else { !self }
    }
}

impl Not for Concept {
    type Output = Concept;

    fn not(self) -> Concept {
        Concept(self.0 ^ 1)
    }
}

impl Atom {
    pub(crate) fn symbol(self) -> Symbol {
        match self {
            Atom::Class(symbol) | Atom::Nominal(symbol) | Atom::DataRange(symbol) => symbol,
            Atom::HasSelf(role) => role.symbol,
        }
    }
}

impl Shape {
    /// Returns the parts of an intersection or a union, or the filler of a restriction.
    pub(crate) fn parts(&self) -> &[Concept] {
        match self {
            Shape::Atom(_) | Shape::Not(_) => &[],
            Shape::And(parts) | Shape::Or(parts) => parts,
            Shape::AtLeast(_, _, filler) | Shape::AllBut(_, _, filler) => std::slice::from_ref(filler),
        }
    }

    /// Returns the individual of a nominal, or of its complement.
    pub(crate) fn individual(&self) -> Option<Symbol> {
        match self {
            Shape::Atom(Atom::Nominal(individual)) | Shape::Not(Atom::Nominal(individual)) => {
                Some(*individual)
            }
            _ => None,
        }
    }

    /// Returns the symbol of an atom, or the property of a restriction.
    pub(crate) fn symbol(&self) -> Option<Symbol> {
        match self {
            Shape::Atom(atom) | Shape::Not(atom) => Some(atom.symbol()),
            Shape::And(_) | Shape::Or(_) => None,
            Shape::AtLeast(_, role, _) | Shape::AllBut(_, role, _) => Some(role.symbol),
        }
    }
}

impl Default for Concepts {
    fn default() -> Concepts {
        // No entity is written as a number, so the markers are fresh.
        let universal = Expression::entity(EntityKind::ObjectProperty, TOP_OBJECT_PROPERTY);
        let symbols = Set::from_iter([universal, Expression::Number(1), Expression::Number(2)]);
        let shapes = Set::from_iter([Shape::And(Rc::default()), Shape::Or(Rc::default())]);
        Concepts { symbols: symbols.into(), shapes: shapes.into(), sizes: vec![1].into() }
    }
}

impl Concepts {
    /// Returns the symbol of an entity, an anonymous individual or a data range.
    pub(crate) fn symbol(&self, expression: &Expression) -> Symbol {
        let symbol = self.find_symbol(expression);
        symbol.unwrap_or_else(|| Symbol(self.symbols.borrow_mut().insert_full(expression.clone()).0 as u32))
    }

    pub(crate) fn find_symbol(&self, expression: &Expression) -> Option<Symbol> {
        self.symbols.borrow().get_index_of(expression).map(|index| Symbol(index as u32))
    }

    /// Returns what the symbol stands for.
    pub(crate) fn name(&self, symbol: Symbol) -> Expression {
        self.symbols.borrow()[symbol.index()].clone()
    }

    pub(crate) fn shape(&self, concept: Concept) -> Shape {
        self.shapes.borrow()[concept.0 as usize].clone()
    }

    /// Returns how many atoms and restrictions the concept has when it is written out.
    pub(crate) fn size(&self, concept: Concept) -> usize {
        self.sizes.borrow()[concept.0 as usize / 2]
    }

    /// Returns the concept of this shape. A new one is stored with its `complement`.
    fn intern(&self, shape: Shape, complement: impl FnOnce(&Shape) -> Shape) -> Concept {
        let mut shapes = self.shapes.borrow_mut();
        if let Some(index) = shapes.get_index_of(&shape) {
            return Concept(index as u32);
        }
        let sizes = shape.parts().iter().map(|part| self.size(*part));
        let size = sizes.fold(usize::from(shape.symbol().is_some()), usize::saturating_add);
        self.sizes.borrow_mut().push(size);
        let complement = complement(&shape);
        shapes.extend([shape, complement]);
        Concept(shapes.len() as u32 - 2)
    }

    pub(crate) fn atom(&self, atom: Atom) -> Concept {
        match atom {
            Atom::HasSelf(Role::UNIVERSAL) => Concept::TOP,
            Atom::HasSelf(role) if role.is_inverse => self.atom(Atom::HasSelf(role.inverse())),
            _ => self.intern(Shape::Atom(atom), |_| Shape::Not(atom)),
        }
    }

    pub(crate) fn class(&self, symbol: Symbol) -> Concept {
        self.atom(Atom::Class(symbol))
    }

    pub(crate) fn and(&self, parts: impl IntoIterator<Item = Concept>) -> Concept {
        let mut conjuncts = Vec::new();
        for part in parts {
            match self.shape(part) {
                _ if part == Concept::BOTTOM => return part,
                Shape::And(inner) => conjuncts.extend_from_slice(&inner),
                _ => conjuncts.push(part),
            }
        }
        // The sort merges runs, which the parts of the parts are. Complements end up side by side.
        conjuncts.sort();
        conjuncts.dedup();
        match conjuncts[..] {
            [only] => only,
            _ if conjuncts.windows(2).any(|pair| pair[0] == !pair[1]) => Concept::BOTTOM,
            _ => self.intern(Shape::And(conjuncts.into()), |shape| {
                Shape::Or(shape.parts().iter().map(|part| !*part).collect())
            }),
        }
    }

    pub(crate) fn or(&self, parts: impl IntoIterator<Item = Concept>) -> Concept {
        !self.and(parts.into_iter().map(Not::not))
    }

    pub(crate) fn at_least(&self, count: u32, role: Role, filler: Concept) -> Concept {
        match (count, filler) {
            (0, _) => Concept::TOP,
            (_, Concept::BOTTOM) => Concept::BOTTOM,
            (1, Concept::TOP) if role == Role::UNIVERSAL => Concept::TOP,
            _ => {
                self.intern(Shape::AtLeast(count, role, filler), |_| Shape::AllBut(count - 1, role, !filler))
            }
        }
    }

    pub(crate) fn all_but(&self, count: u32, role: Role, filler: Concept) -> Concept {
        !self.at_least(count + 1, role, !filler)
    }

    pub(crate) fn some(&self, role: Role, filler: Concept) -> Concept {
        self.at_least(1, role, filler)
    }

    pub(crate) fn all(&self, role: Role, filler: Concept) -> Concept {
        self.all_but(0, role, filler)
    }

    /// Returns `∀r₁.…∀rₙ.C` for the roles of the chain.
    pub(crate) fn all_along(&self, chain: &[Role], filler: Concept) -> Concept {
        chain.iter().rev().fold(filler, |inner, role| self.all(*role, inner))
    }

    pub(crate) fn is_nominal(&self, concept: Concept) -> bool {
        matches!(self.shape(concept), Shape::Atom(Atom::Nominal(_)))
    }

    /// Returns the parts of an intersection, or else the concept alone.
    pub(crate) fn conjuncts(&self, concept: Concept) -> Rc<[Concept]> {
        if let Shape::And(parts) = self.shape(concept) { parts } else { [concept].into() }
    }

    /// Returns the parts of a union, or else the concept alone.
    pub(crate) fn disjuncts(&self, concept: Concept) -> Rc<[Concept]> {
        if let Shape::Or(parts) = self.shape(concept) { parts } else { [concept].into() }
    }

    /// Returns the concept with `change` applied to each of its parts, unless that fails for one.
    pub(crate) fn try_map_parts(
        &self,
        concept: Concept,
        change: impl FnMut(Concept) -> Option<Concept>,
    ) -> Option<Concept> {
        let shape = self.shape(concept);
        let parts: Vec<Concept> = shape.parts().iter().copied().map(change).collect::<Option<_>>()?;
        Some(match shape {
            _ if parts == shape.parts() => concept,
            Shape::Atom(_) | Shape::Not(_) => concept,
            Shape::And(_) => self.and(parts),
            Shape::Or(_) => self.or(parts),
            Shape::AtLeast(count, role, _) => self.at_least(count, role, parts[0]),
            Shape::AllBut(count, role, _) => self.all_but(count, role, parts[0]),
        })
    }

    pub(crate) fn map_parts(&self, concept: Concept, mut change: impl FnMut(Concept) -> Concept) -> Concept {
        self.try_map_parts(concept, |part| Some(change(part))).unwrap_or(concept)
    }

    /// Whether the concept itself, or one within it, passes `test`.
    pub(crate) fn any(&self, concept: Concept, test: &mut impl FnMut(Concept, &Shape) -> bool) -> bool {
        let shape = self.shape(concept);
        test(concept, &shape) || shape.parts().iter().any(|part| self.any(*part, test))
    }

    /// Visits the concept and all those within it.
    pub(crate) fn visit(&self, concept: Concept, mut visit: impl FnMut(Concept, &Shape)) {
        self.any(concept, &mut |part, shape| {
            visit(part, shape);
            false
        });
    }

    /// Whether `part` occurs in the concept as it is, and not only as its complement.
    pub(crate) fn contains(&self, concept: Concept, part: Concept) -> bool {
        self.any(concept, &mut |candidate, _| candidate == part)
    }

    pub(crate) fn mentions(&self, concept: Concept, symbol: Symbol) -> bool {
        self.any(concept, &mut |_, shape| shape.symbol() == Some(symbol))
    }

    /// Replaces `literal` by `value` and its complement by `complement`.
    pub(crate) fn replace(
        &self,
        concept: Concept,
        literal: Concept,
        value: Concept,
        complement: Concept,
    ) -> Concept {
        match concept {
            _ if concept == literal => value,
            _ if concept == !literal => complement,
            _ => self.map_parts(concept, |part| self.replace(part, literal, value, complement)),
        }
    }
}
