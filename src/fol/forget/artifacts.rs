//! States the claim that a theory entails the result of an elimination, to be exported or drawn.
//!
//! Not trusted: no verdict rests on an exported problem or a picture.

use super::eliminator::TheoryEliminator;
use crate::base::effort::ELIMINATION_PICTURE_STEPS;
use crate::base::{Name, Span};
use crate::fol::decode::{self, AsWritten};
use crate::fol::entailment::Entailment;
use crate::fol::prove::{ProofOptions, prove};
use crate::fol::syntax::{Role, Statement, quoted};
use crate::fol::theory::{LocatedStatement, Theory};
use crate::logic::{Formula, Function, Naming, Predicate, Symbol};

impl TheoryEliminator<'_> {
    /// Adds the claim that the premises entail the result to the artifacts, with its proof if that is to be
    /// drawn.
    pub(super) fn add_artifacts(&self, premises: &[Formula], result: &Formula) {
        let source = &self.theory.source;
        let state = |sentence: &Formula, role: Role| {
            let formula = decode::to_tptp(sentence, &WithSerials);
            let name = role.name().into();
            let statement =
                Statement { is_clause: false, name, role, formula, extreme: None, span: Span::default() };
            LocatedStatement { source: source.clone(), statement }
        };
        let axioms = premises
            .iter()
            .filter(|premise| **premise != Formula::TRUE)
            .map(|premise| state(premise, Role::Axiom));
        let problem = Theory {
            source: source.clone(),
            statements: axioms.chain([state(result, Role::Conjecture)]).collect(),
        };
        if self.artifacts.options().draw_proof {
            // The proof is sought only for the artifacts that `prove` adds, so its verdict is ignored.
            _ = prove(
                &problem,
                ProofOptions::default(),
                self.artifacts,
                &self.budget.turn(ELIMINATION_PICTURE_STEPS),
            );
        } else {
            self.artifacts.export(|| Entailment::new(&[], &problem).to_tptp());
        }
    }
}

/// Names that are valid in TPTP also for copies, parameters and quantified predicates, such as `'p 1'`.
struct WithSerials;

impl WithSerials {
    fn name(symbol: &Symbol) -> Name {
        let name = &symbol.name;
        let is_valid = symbol.is_plain() && !name.starts_with(char::is_uppercase);
        if is_valid {
            name.clone()
        } else {
            quoted(&format!("{} {}", name.trim_matches('\''), symbol.serial()))
        }
    }
}

impl Naming for WithSerials {
    fn function(&self, function: &Function, arity: usize) -> Name {
        if let Function::Free(symbol) = function {
            Self::name(symbol)
        } else {
            AsWritten.function(function, arity)
        }
    }

    fn predicate(&self, predicate: &Predicate) -> Name {
        if let Predicate::Free(symbol) = predicate {
            Self::name(symbol)
        } else {
            AsWritten.predicate(predicate)
        }
    }
}
