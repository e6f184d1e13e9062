//! Parameters, which are new constants and functions that stand for variables during an elimination.
//!
//! The methods work on sentences. To eliminate `p` from `∃X F(X)`, they eliminate it from `F(c)` for a new
//! parameter `c`, and then turn `c` back into a variable. Skolem functions are parameters too. No symbol of
//! the input starts with `#`, so the names that this folder makes up are new.
//!
//! Trusted: no proof covers the change from a variable to a parameter and back.

use itertools::Itertools;

use crate::logic::{Formula, Function, Quantifier, Symbol, Term};

/// The name that all parameters have. They differ in their serial numbers.
const PARAMETER_NAME: &str = "#parameter";

pub(super) fn parameter(serial: u32) -> Function {
    Function::Free(Symbol::numbered(PARAMETER_NAME, serial))
}

/// Whether the outermost function of `term` is a parameter.
pub(super) fn is_parameter(term: &Term) -> bool {
    matches!(term, Term::Apply(Function::Free(symbol), _) if symbol.name == PARAMETER_NAME)
}

/// Replaces each of the ground `terms` in `sentence` by a new variable, and quantifies those outermost. With
/// `∀` and the term `c`, the sentence `p(c)` becomes `∀X p(X)`.
pub(super) fn generalize(quantifier: Quantifier, terms: &[Term], sentence: &Formula) -> Formula {
    let (variables, body) = abstract_terms(terms, sentence);
    Formula::quantified(quantifier, variables, body)
}

/// Replaces each of the ground `terms` in `sentence` by a new free variable. Returns the variables, which
/// depend only on the number of terms, and the formula.
pub(super) fn abstract_terms(terms: &[Term], sentence: &Formula) -> (Vec<Symbol>, Formula) {
    let variables = new_variables("#outer", 0..terms.len());
    let body = sentence.with_variables_called("X").replace_terms(terms, &to_terms(&variables));
    (variables, body)
}

/// Returns the variables with this name and these serial numbers.
pub(super) fn new_variables(name: &str, serials: std::ops::Range<usize>) -> Vec<Symbol> {
    serials.map(|serial| Symbol::numbered(name, serial as u32)).collect()
}

pub(super) fn to_terms(variables: &[Symbol]) -> Vec<Term> {
    variables.iter().map(Term::from).collect()
}

/// Applies `transform`, which needs a sentence, to a formula with free variables. Those are replaced by
/// parameters first, and are put back in the result.
pub(crate) fn with_parameters(formula: &Formula, transform: impl FnOnce(Formula) -> Formula) -> Formula {
    let variables = Vec::from_iter(formula.free_variables());
    // These serial numbers count down from the top, and those of an elimination count up from 1.
    let parameters =
        (0..variables.len() as u32).map(|index| Term::constant(parameter(u32::MAX - index))).collect_vec();
    let result = transform(formula.with_variables_called("#bound").substitute(&variables, &parameters));
    result.with_variables_called("#bound").replace_terms(&parameters, &to_terms(&variables))
}
