//! Derives that two bags of the calculus are equal.
//!
//! A derivation works from the outside in. It matches the rows of the two bags, then their conditions and
//! outputs, and then the bags of the aggregates in those. Its leaves are first-order proofs.
//!
//! | File | Its job | Trusted |
//! |---|---|---|
//! | `checker` | The rules, and their side conditions. Only it can make a [`Theorem`] | Yes |
//! | `first_order` | Encodes a goal for the hyper prover | Yes |
//! | `search`, `bijection` | Choose the rules | No |

mod bijection;
mod checker;
mod first_order;
mod search;

pub(crate) use self::checker::{Checker, Goal};
pub(crate) use self::first_order::{Axioms, Refutation, Satisfiability};
pub(crate) use self::search::DerivationSearch;
