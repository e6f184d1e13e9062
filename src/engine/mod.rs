//! The searches and methods of classical logic. They know no input language.

pub(crate) mod eliminate;
pub(crate) mod interpolate;
pub(crate) mod prove;
pub(crate) mod sat;
pub(crate) mod shorten;
pub(crate) mod views;
