//! Second-order quantifier elimination: a first-order sentence for `∃p F`. It knows nothing of programs.
//!
//! `order` takes the predicates one by one, each with just the statements that have it, and tries the methods
//! from cheap to dear. Most end in a definition of `p` (`ackermann`), perhaps after moving quantifiers and
//! splitting cases (`dls`, `focus`, `behmann`); `scan` resolves instead.
//!
//! The prover shows that each step's input entails its result. For the converse it shows that the result
//! entails the input with the definition put in, or that a clause that SCAN deletes has no resolvent left.
//! Trusted are the moves in between, none of which touches `p`.

mod ackermann;
mod behmann;
mod dls;
mod focus;
mod order;
mod relation;
mod scan;

pub use self::order::Method;
pub(crate) use self::order::{Elimination, Forgetting};
pub(crate) use self::relation::{Relation, with_parameters};

use crate::base::{Budget, Exhausted};
use crate::engine::prove::entails;
use crate::engine::shorten::tidied;
use crate::logic::{Formula, Function, Symbol};

/// No formula is built that has more literals than this.
pub(crate) const MOST_LITERALS: usize = 20_000;

/// The steps for a proof that may well not exist, and for one that must.
const GUESSING: u64 = 4_000;
const CHECKING: u64 = 3_000_000;

/// A new predicate, which is the least or the greatest that satisfies its definition.
#[derive(Clone, Debug)]
pub(crate) struct Fixpoint {
    pub(crate) is_least: bool,
    pub(crate) name: Symbol,
    /// An atom with variables for its arguments, and what it is equivalent to.
    pub(crate) definition: [Formula; 2],
}

/// A result, or none if the method does not apply.
type Attempt = Result<Option<Formula>, Exhausted>;

/// One attempt on one predicate. All formulas are sentences, with new constants for their parameters.
struct Eliminator<'e> {
    /// What holds besides, and does not have the predicate.
    context: Vec<Formula>,
    /// A name for a fixpoint, if one may be used.
    name_fixpoint: Option<&'e dyn Fn(&Relation) -> Symbol>,
    fixpoints: Vec<Fixpoint>,
    last_symbol: u32,
    budget: &'e Budget,
}

impl Eliminator<'_> {
    fn fresh(&mut self) -> Function {
        self.last_symbol += 1;
        Function::Free(Symbol::numbered("#parameter", self.last_symbol))
    }

    /// Whether the context and the premises entail the goal, by a checked proof.
    fn entails(&self, premises: &[Formula], goal: &Formula, steps: u64) -> Result<bool, Exhausted> {
        entails(&[&self.context, premises].concat(), goal, steps, self.budget)
    }

    fn tidied(&self, sentence: &Formula) -> Result<Formula, Exhausted> {
        let size = sentence.size();
        self.budget.spend(if size > MOST_LITERALS { usize::MAX / 2 } else { 20 * size })?;
        Ok(tidied(sentence))
    }
}
