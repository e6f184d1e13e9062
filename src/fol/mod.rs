//! First-order formulas in TPTP.

pub(crate) mod claim;
pub(crate) mod decode;
pub(crate) mod encode;
pub(crate) mod export;
pub(crate) mod forget;
pub(crate) mod interpolate;
pub(crate) mod prove;
pub(crate) mod semantics;
pub(crate) mod syntax;
pub(crate) mod theory;
pub(crate) mod witness;
