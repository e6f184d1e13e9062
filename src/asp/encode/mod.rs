//! Rules to classical formulas, by the two worlds of here-and-there, and TPTP's trees to formulas.
//!
//! This folder is trusted: a proof about its formulas is taken for a proof about the rules. Each
//! HT interpretation extends to a classical one that satisfies all axioms made here, and satisfies a
//! rule's formulas exactly if the rule holds in it.

mod aggregate;
mod constants;
mod datalog;
mod export;
mod literal;
mod matching;
mod rule;
mod tally;
mod term;
mod vocabulary;

pub(crate) use self::constants::{Constants, Range};
pub(crate) use self::datalog::{bounds, case_of, range, relation_of};
pub(crate) use self::export::axioms_for;
pub(crate) use self::matching::Matching;
pub(crate) use self::rule::{Encoding, encode};
pub(crate) use self::tally::Tally;
pub(crate) use self::vocabulary::{axioms_of, persistence_and_consistency, predicate_of, symbol_of};

use crate::asp::syntax::Rule;
use crate::base::{Name, Set};
use crate::logic::Symbol;

/// The state of encoding one rule.
struct Encoder<'a> {
    rule: &'a Rule,
    constants: &'a Constants,
    globals: Set<Name>,
    last_variable: u32,
    /// The aggregates met so far, each with the terms for its parameters.
    tallies: Vec<(Tally, Vec<crate::logic::Term>)>,
}

impl Encoder<'_> {
    /// The rule's own variables have index 0.
    fn fresh(&mut self, name: &str) -> Symbol {
        self.last_variable += 1;
        Symbol::numbered(name, self.last_variable)
    }
}
