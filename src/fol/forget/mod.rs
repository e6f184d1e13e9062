//! `forget`, and the questions that come down to eliminating predicates.

mod job;
mod questions;
mod theory;

pub(crate) use self::job::Technique;

pub(crate) use self::job::Job;
pub(crate) use self::questions::{abduce, circumscribe, eliminate};
pub use self::theory::Polarity;
pub(crate) use self::theory::forget;
