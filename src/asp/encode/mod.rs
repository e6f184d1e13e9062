//! Encodes rules as classical formulas over the two worlds of here-and-there (HT), following Lin.
//!
//! Each HT interpretation extends to a classical one that satisfies all axioms made here, and that
//! satisfies a rule's formulas exactly if the rule holds in the HT interpretation.
//!
//! ```text
//! a :- b, not c.     becomes     (b⁰ ∧ ¬c¹ → a⁰) ∧ (b¹ ∧ ¬c¹ → a¹)     with ⁰ for here and ¹ for there
//! ```
//!
//! The symbols that the encoding invents start with `#`, so no program can write them.
//!
//! Trusted: a proof about these formulas is taken for a proof about the rules.

mod aggregate;
mod classical;
mod constants;
mod datalog;
mod export;
mod literal;
mod rule;
mod tally;
mod tally_comparison;
mod tally_identity;
mod term;
mod vocabulary;

pub(crate) use self::classical::{Support, completion, encode_classically, supports};
pub(crate) use self::constants::{Constants, ValueRange};
pub(crate) use self::datalog::{as_range_test, encode_datalog_rule, interval_bounds, relation_of};
pub(crate) use self::export::export_axioms;
pub(crate) use self::rule::{Encoding, encode};
pub(crate) use self::tally::Tally;
pub(crate) use self::tally_comparison::TupleMatching;
pub(crate) use self::vocabulary::{
    axioms_of, generic_atom, persistence_and_consistency, predicate_of, symbol_of,
};

use crate::asp::syntax::{Rule, global_variables};
use crate::base::{Name, Set};
use crate::logic::{Symbol, Term};

/// The state of encoding one rule.
struct RuleEncoder<'a> {
    rule: &'a Rule,
    constants: &'a Constants,
    /// The global variables of the rule.
    globals: Set<Name>,
    /// The serial number of the latest fresh variable.
    last_serial: u32,
    /// The tallies of the aggregates that have been encoded so far.
    tallies: Vec<Tally>,
}

impl<'a> RuleEncoder<'a> {
    fn new(rule: &'a Rule, constants: &'a Constants) -> Self {
        RuleEncoder { rule, constants, globals: global_variables(rule), last_serial: 0, tallies: Vec::new() }
    }

    /// Returns a new variable. It differs from the rule's variables, whose serial number is 0.
    fn fresh_variable(&mut self, name: &str) -> Symbol {
        self.last_serial += 1;
        Symbol::numbered(name, self.last_serial)
    }
}

/// Returns the classical variables that stand for these variables of a rule.
fn variable_terms(names: Set<Name>) -> Vec<Term> {
    names.into_iter().map(Symbol::named).map(Term::Variable).collect()
}
