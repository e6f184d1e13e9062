//! Answer set programs in the language of clingo 5, and Datalog.
//!
//! Two programs are *strongly equivalent* if they have the same answer sets whatever rules are added to both.
//! That is equivalence in the logic of here-and-there (HT), which has a translation into classical logic.
//! A "yes" is a checked proof about that translation. A "no" is a witness that [`semantics`] has evaluated
//! on the rules themselves. To follow one question from end to end, start at [`equiv`].
//!
//! These modules serve all questions:
//!
//! | Module | Its job |
//! |---|---|
//! | [`syntax`] | Parses and prints statements, expands pools, and checks safety. |
//! | [`program`] | Assembles a file and its includes into a program, and resolves its constants. |
//! | [`semantics`] | Evaluates rules on one finite interpretation. |
//! | [`encode`] | Translates rules into classical formulas. |
//! | [`decode`] | Translates classical formulas back into rules. |
//! | [`entail`] | Asks the prover whether some rules entail another in HT. |
//! | [`witness`] | Searches for interpretations that tell two programs apart. |
//!
//! Each of these answers one question:
//!
//! | Module | Its question |
//! |---|---|
//! | [`equiv`] | Are two programs strongly equivalent? |
//! | [`inputs`] | Do two encodings have the same answers on every instance? |
//! | [`simplify`] | Is there a shorter program that is strongly equivalent? |
//! | [`synth`] | Can the program be written over other predicates? |
//! | [`interpolate`] | Which program over their shared predicates lies between two programs? |
//! | [`forget`] | Can some predicates be removed, so that the rest of each answer set stays the same? |
//! | [`datalog`] | Can a Datalog query be answered from views? |

pub(crate) mod datalog;
pub(crate) mod decode;
pub(crate) mod encode;
pub(crate) mod entail;
pub(crate) mod equiv;
pub(crate) mod forget;
pub(crate) mod inputs;
pub(crate) mod interpolate;
pub(crate) mod program;
pub(crate) mod semantics;
pub(crate) mod simplify;
pub(crate) mod syntax;
pub(crate) mod synth;
pub(crate) mod witness;
