//! Converts a sentence to clauses that are satisfiable exactly if it is.
//!
//! A subformula is only ever named in one direction, by `name → subformula`, and the name stands as a
//! positive literal where the subformula stood. That keeps range-restricted sentences range-restricted.
//!
//! ```text
//! p(X) → ∃Y (e(X,Y) ∧ q(Y))
//! ¬p(X) ∨ def(X,y(X))     ¬def(X,Y) ∨ e(X,Y)     ¬def(X,Y) ∨ q(Y)
//! ```
//!
//! Trusted: a proof refutes these clauses, and is taken to refute the sentence.

use itertools::{Itertools, chain};

use super::distribution::should_distribute;
use super::term::substitution;
use super::{Clause, Formula, Function, Literal, Predicate, Quantifier, Symbol, Term};
use crate::base::Set;

/// The state of one sentence's conversion.
pub(super) struct Clausifier<'a> {
    /// The last serial number that a new variable, Skolem function or defined predicate has got.
    pub(super) last_serial: &'a mut u32,
    /// Receives each clause.
    pub(super) emit: &'a mut dyn FnMut(Clause),
}

impl Clausifier<'_> {
    /// Emits the clauses of `sentence`, in which no quantifier may shadow another.
    pub(super) fn emit_sentence(&mut self, sentence: Formula) {
        match sentence {
            Formula::And(conjuncts) => {
                for conjunct in conjuncts {
                    self.emit_sentence(conjunct);
                }
            }
            Formula::Quantified(Quantifier::Exists, variables, body) => {
                let constants = self.fresh_terms(&variables, |name| Term::constant(Function::Skolem(name)));
                self.emit_sentence(body.substitute(&variables, &constants));
            }
            Formula::Literal(literal) => (self.emit)(Clause::new(vec![literal])),
            // The `∀` is just dropped, since the variables of a clause are universal.
            Formula::Quantified(Quantifier::Forall, _, body) => self.emit_disjunction(vec![*body]),
            Formula::Or(disjuncts) => self.emit_disjunction(disjuncts),
        }
    }

    /// Emits the clauses of the disjunction of `parts`, whose free variables are universally quantified.
    ///
    /// It either distributes the disjunction over its first conjunction, or names each disjunct that is
    /// not a literal.
    fn emit_disjunction(&mut self, parts: Vec<Formula>) {
        let mut disjuncts = vec![];
        self.flatten(Formula::Or(parts), &mut disjuncts);
        if let Some(index) = disjuncts.iter().position(|part| matches!(part, Formula::And(_)))
            && should_distribute(&disjuncts)
        {
            for conjunct in disjuncts[index].clone().conjuncts() {
                disjuncts[index] = conjunct;
                self.emit_disjunction(disjuncts.clone());
            }
        } else {
            let literals: Set<_> = disjuncts.into_iter().map(|part| self.name_disjunct(part)).collect();
            (self.emit)(Clause::new(Vec::from_iter(literals)));
        }
    }

    /// Adds the disjuncts of `formula` to `disjuncts`, and drops the universal quantifiers around them.
    fn flatten(&mut self, formula: Formula, disjuncts: &mut Vec<Formula>) {
        match formula {
            Formula::Or(parts) => {
                for part in parts {
                    self.flatten(part, disjuncts);
                }
            }
            // Splitting a quantifier over a junction leaves one variable bound in several places, as in
            // `∀X p(X) ∨ ∀X q(X)`. So the variables are renamed apart.
            Formula::Quantified(Quantifier::Forall, variables, body) => {
                let renamed = self.fresh_terms(&variables, Term::Variable);
                self.flatten(body.substitute(&variables, &renamed), disjuncts);
            }
            _ => disjuncts.push(formula),
        }
    }

    /// Returns a literal that implies `disjunct`, and emits the clauses that make it do so.
    ///
    /// The variables of a leading `∃` become Skolem terms in that literal. So `∃Y e(X,Y)` needs no new
    /// predicate, and gives `e(X,y(X))`.
    fn name_disjunct(&mut self, disjunct: Formula) -> Literal {
        if let Formula::Literal(literal) = disjunct {
            return literal;
        }
        let free = disjunct.free_variables().iter().map(Term::from).collect_vec();
        let (bound, body) = match disjunct {
            Formula::Quantified(Quantifier::Exists, bound, body) => (bound, *body),
            _ => (vec![], disjunct),
        };
        let witnesses =
            self.fresh_terms(&bound, |name| Term::Apply(Function::Witness(name), free[..].into()));
        // Only a positive literal of a predicate without a fixed meaning can stand for itself.
        let literal = match body {
            Formula::Literal(literal) if literal.positive && !literal.atom.predicate.is_interpreted() => {
                literal
            }
            _ => self.define(chain(free, bound.iter().map(Term::from)).collect(), body),
        };
        literal.replace(&mut substitution(&bound, &witnesses))
    }

    /// Returns an atom with a new predicate and `arguments`, and emits the clauses of `atom → body`.
    fn define(&mut self, arguments: Vec<Term>, body: Formula) -> Literal {
        *self.last_serial += 1;
        let atom = Literal::new(Predicate::Defined(*self.last_serial), arguments);
        self.emit_disjunction(vec![Formula::Literal(!atom.clone()), body]);
        atom
    }

    /// Makes a new symbol for each of `variables`, and returns the terms that `to_term` builds from them.
    fn fresh_terms(&mut self, variables: &[Symbol], to_term: impl Fn(Symbol) -> Term) -> Vec<Term> {
        variables.iter().map(|variable| to_term(variable.fresh_variant(self.last_serial))).collect()
    }
}
