//! The symbols of variables, functions and predicates.
//!
//! Two symbols are the same only if their names and their tags are, so an encoding can make new symbols from
//! a user's name. The program's predicate `p/1` becomes `p/1` tagged [`World::Here`] and `p/1` tagged
//! [`World::There`].
//!
//! Trusted: the checker compares symbols.

use crate::base::Name;

/// A name, with a tag that distinguishes it from other symbols of that name.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Symbol {
    pub(crate) tag: Tag,
    pub(crate) name: Name,
}

/// What distinguishes symbols that have the same name.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) enum Tag {
    /// A serial number. A name of the input has the number 0, and a clause numbers its variables from 0.
    Serial(u32),
    /// The arity of a Datalog relation, since `p/1` and `p/2` are unrelated.
    Arity(u32),
    /// The world in which a program's predicate is read.
    World(World),
    /// The world of a primed copy of a program's predicate, as synthesis makes of the hidden ones.
    Primed(World),
}

/// A world of the logic of here-and-there. An atom is true *there* if it is assumed, and *here* if it is
/// also derived.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) enum World {
    Here,
    There,
}

impl Symbol {
    /// Returns the symbol for a name as the input has it.
    pub(crate) fn named(name: impl Into<Name>) -> Symbol {
        Symbol::numbered(name, 0)
    }

    pub(crate) fn numbered(name: impl Into<Name>, serial: u32) -> Symbol {
        Symbol::tagged(name, Tag::Serial(serial))
    }

    pub(crate) fn tagged(name: impl Into<Name>, tag: Tag) -> Symbol {
        Symbol { name: name.into(), tag }
    }

    /// Advances the counter `last_serial`, and returns a symbol with this name and that serial number.
    pub(super) fn fresh_variant(&self, last_serial: &mut u32) -> Symbol {
        *last_serial += 1;
        Symbol::numbered(self.name.clone(), *last_serial)
    }

    /// Whether the symbol is its bare name, and so no copy or variant of it.
    pub(crate) fn is_plain(&self) -> bool {
        self.tag == Tag::Serial(0)
    }

    /// Returns the serial number of a variable or a function. Only predicates have other tags.
    pub(crate) fn serial(&self) -> u32 {
        if let Tag::Serial(serial) = self.tag { serial } else { 0 }
    }

    /// Returns the world in which a predicate is read. One that does not depend on the world counts as here.
    pub(crate) fn world(&self) -> World {
        if let Tag::World(world) | Tag::Primed(world) = self.tag { world } else { World::Here }
    }
}
