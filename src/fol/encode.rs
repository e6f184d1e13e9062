//! Turns TPTP's formulas into negation normal form.
//!
//! Writing out `a <=> b` copies both sides, so deeply nested equivalences get a name with a definition
//! (Tseitin).
//!
//! Trusted: proofs are about the sentences that are made here.

use itertools::Itertools;

use super::syntax as tptp;
use crate::base::Name;
use crate::base::effort::MAX_EQUIVALENCE_DEPTH;
use crate::logic::{Formula, Function, Predicate, Quantifier, Symbol, Term};

/// Returns a sentence with the same models, except for new predicates. Their serial numbers follow
/// `last_serial`.
///
/// The new predicates name nested equivalences. Sentences of one problem share `last_serial`, which is
/// advanced here, so that their names do not clash.
pub(crate) fn sentence(formula: &tptp::Formula, last_serial: &mut u32) -> Formula {
    // The formula is first-order, so there is no quantifier on a predicate to eliminate.
    let eliminate = &mut |_: &[Name], body| body;
    let mut encoder =
        TptpEncoder { last_serial, definitions: Vec::new(), max_depth: MAX_EQUIVALENCE_DEPTH, eliminate };
    let sentence = encoder.formula(formula, 0);
    Formula::and(encoder.definitions.into_iter().chain([sentence]))
}

/// Takes the names of some predicates and a body, and returns a first-order equivalent of
/// `∃ predicates body`.
type Eliminate<'e> = &'e mut dyn FnMut(&[Name], Formula) -> Formula;

/// Returns an equivalent sentence without new predicates, unless it would have more than `max_literals`.
///
/// Quantifiers on predicates go to `eliminate`, from the inside out.
pub(super) fn equivalent_sentence(
    formula: &tptp::Formula,
    max_literals: usize,
    eliminate: Eliminate,
) -> Option<Formula> {
    let mut encoder =
        TptpEncoder { last_serial: &mut 0, definitions: Vec::new(), max_depth: usize::MAX, eliminate };
    (expanded_size(formula) <= max_literals).then(|| encoder.formula(formula, 0))
}

/// Returns the number of literals that the formula has once its equivalences are written out.
fn expanded_size(formula: &tptp::Formula) -> usize {
    let copies = if let tptp::Formula::Iff(_) = formula { 2 } else { 1 };
    formula.parts().iter().map(expanded_size).fold(0, usize::saturating_add).max(1).saturating_mul(copies)
}

struct TptpEncoder<'e> {
    last_serial: &'e mut u32,
    /// The definitions of the equivalences that have been given names.
    definitions: Vec<Formula>,
    /// An equivalence within this many others gets a name.
    max_depth: usize,
    eliminate: Eliminate<'e>,
}

impl TptpEncoder<'_> {
    /// Encodes a formula that stands within `depth` equivalences.
    fn formula(&mut self, formula: &tptp::Formula, depth: usize) -> Formula {
        use tptp::Formula::*;
        match formula {
            Truth(value) => Formula::truth(*value),
            Atom(name, arguments) => {
                Formula::atom(Symbol::named(name.clone()), arguments.iter().map(term).collect())
            }
            Equal([left, right]) => Formula::equal(&term(left), &term(right)),
            Not(inner) => !self.formula(inner, depth),
            And(parts) => Formula::and(parts.iter().map(|part| self.formula(part, depth)).collect_vec()),
            Or(parts) => Formula::or(parts.iter().map(|part| self.formula(part, depth)).collect_vec()),
            Implies(sides) => self.formula(&sides[0], depth).implies(self.formula(&sides[1], depth)),
            Iff(_) if depth >= self.max_depth => {
                // It moves into a definition of its own, where no equivalence is around it.
                let equivalence = self.formula(formula, 0);
                self.define(equivalence)
            }
            Iff(sides) => self.formula(&sides[0], depth + 1).iff(self.formula(&sides[1], depth + 1)),
            Quantified(quantifier, names, body) => {
                let body = self.formula(body, depth);
                self.quantify(*quantifier, names, body)
            }
        }
    }

    /// Binds `names` in `body`. Those that stand for predicates are eliminated, with `∀P F` read as `¬∃P ¬F`.
    fn quantify(&mut self, quantifier: Quantifier, names: &[Name], body: Formula) -> Formula {
        let binds_predicates = body.any_literal(&mut |literal| {
            matches!(&literal.atom.predicate, Predicate::Free(symbol) if names.contains(&symbol.name))
        });
        let body = Formula::quantified(quantifier, names.iter().cloned().map(Symbol::named).collect(), body);
        match quantifier {
            _ if !binds_predicates => body,
            Quantifier::Exists => (self.eliminate)(names, body),
            Quantifier::Forall => !(self.eliminate)(names, !body),
        }
    }

    /// Returns an atom of a new predicate, which is defined to be equivalent to `formula`.
    ///
    /// Its arguments are the formula's free variables, and the definition is added to `self.definitions`.
    fn define(&mut self, formula: Formula) -> Formula {
        *self.last_serial += 1;
        let arguments = formula.free_variables().iter().map_into().collect();
        let atom = Formula::atom(Symbol::numbered("iff", *self.last_serial), arguments);
        self.definitions.push(atom.clone().iff(formula).universal_closure());
        atom
    }
}

fn term(written: &tptp::Term) -> Term {
    match written {
        tptp::Term::Variable(name, _) => Term::Variable(Symbol::named(name.clone())),
        tptp::Term::Apply(name, arguments) => {
            Term::Apply(Function::Free(Symbol::named(name.clone())), arguments.iter().map(term).collect())
        }
    }
}
