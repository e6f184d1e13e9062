//! Reads and writes the four syntaxes of OWL 2.

mod tree;

pub(crate) use self::tree::*;
