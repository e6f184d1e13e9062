//! Answer set programs in the language of clingo 5, and Datalog.

pub(crate) mod datalog;
pub(crate) mod decode;
pub(crate) mod encode;
pub(crate) mod entail;
pub(crate) mod equiv;
pub(crate) mod forget;
pub(crate) mod interpolate;
pub(crate) mod program;
pub(crate) mod semantics;
pub(crate) mod simplify;
pub(crate) mod syntax;
pub(crate) mod synth;
pub(crate) mod witness;
