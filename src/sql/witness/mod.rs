//! The search for small databases that show a "no".

mod databases;
mod samples;

pub(crate) use self::databases::Observer;
pub(crate) use self::samples::Sampler;
