//! The questions that people ask, one file or folder each.

mod artifacts;
mod evidence;
mod export;
mod lists;
mod omissions;
mod verdict;

pub(crate) use self::artifacts::{Exhibits, Posed, Wishes};
pub(crate) use self::evidence::{Claim, constraints, exhibit};
pub(crate) use self::export::{axioms_for, posed};
pub(crate) use self::lists::{Known, nearest};
pub(crate) use self::omissions::{Omissions, ROUNDS};
pub use self::verdict::{Answer, Model, Verdict, Witness};
pub(crate) use self::verdict::{Change, Status, Stop};
