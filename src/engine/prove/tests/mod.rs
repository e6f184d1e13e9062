//! Tests of the provers, on formulas in the notation of `logic::notation`.

mod hyper;
mod portfolio;
mod random;
