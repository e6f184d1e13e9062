//! From a sentence to clauses that are satisfiable exactly if it is.
//!
//! Subformulas are only ever named by `name → subformula`, with the name as a positive literal
//! where the subformula stood. That keeps range-restricted sentences range-restricted.

use super::Symbol;
use super::clause::Clause;
use super::formula::{Formula, Literal, Predicate, Quantifier};
use super::term::{Function, Term};
use crate::base::Set;

/// A disjunction is multiplied out while that gives at most this many clauses.
const MOST_DISTRIBUTED: usize = 16;

/// The same for its parts and theirs together, since each copy of a part is multiplied out again.
const MOST_IN_ALL: usize = 256;

pub(super) struct Clausifier<'a> {
    pub(super) last_index: &'a mut u32,
    pub(super) emit: &'a mut dyn FnMut(Clause),
}

impl Clausifier<'_> {
    /// Takes a sentence in which no quantifier shadows another.
    pub(super) fn sentence(&mut self, sentence: Formula) {
        match sentence {
            Formula::And(parts) => parts.into_iter().for_each(|part| self.sentence(part)),
            Formula::Quantified(Quantifier::Exists, variables, body) => {
                let skolem = |variable| Term::constant(Function::Skolem(self.fresh(variable)));
                let constants: Vec<Term> = variables.iter().map(skolem).collect();
                self.sentence(body.substitute(&variables, &constants));
            }
            Formula::Literal(literal) => (self.emit)(Clause::new(vec![literal])),
            Formula::Quantified(Quantifier::Forall, _, body) => self.disjunction(vec![*body]),
            Formula::Or(parts) => self.disjunction(parts),
        }
    }

    /// Emits the clauses of a disjunction whose free variables are universally quantified.
    fn disjunction(&mut self, parts: Vec<Formula>) {
        let mut disjuncts = Vec::new();
        parts.into_iter().for_each(|part| self.flatten(part, &mut disjuncts));
        let widths =
            disjuncts.iter().map(|part| if let Formula::And(parts) = part { parts.len() } else { 1 });
        let (product, widest) =
            widths.fold((1_usize, 1), |(all, most), one| (all.saturating_mul(one), most.max(one)));
        let conjunction = disjuncts.iter().position(|part| matches!(part, Formula::And(_)));
        // A name for the only part that is no literal would lead here again.
        let is_alone = disjuncts.iter().filter(|part| !matches!(part, Formula::Literal(_))).count() == 1;
        match conjunction {
            Some(place) if is_alone || product <= MOST_DISTRIBUTED.max(widest) && stays_small(&disjuncts) => {
                for conjunct in disjuncts[place].clone().conjuncts() {
                    disjuncts[place] = conjunct;
                    self.disjunction(disjuncts.clone());
                }
            }
            _ => {
                let literals: Set<Literal> =
                    disjuncts.into_iter().map(|part| self.literal_for(part)).collect();
                (self.emit)(Clause::new(literals.into_iter().collect()));
            }
        }
    }

    fn flatten(&mut self, formula: Formula, disjuncts: &mut Vec<Formula>) {
        match formula {
            Formula::Or(parts) => parts.into_iter().for_each(|part| self.flatten(part, disjuncts)),
            // Splitting a quantifier over a junction leaves one variable bound in several places.
            Formula::Quantified(Quantifier::Forall, variables, body) => {
                let apart: Vec<Term> = variables.iter().map(|old| Term::Variable(self.fresh(old))).collect();
                self.flatten(body.substitute(&variables, &apart), disjuncts);
            }
            _ => disjuncts.push(formula),
        }
    }

    /// A literal that implies the formula, given the clauses emitted on the way.
    fn literal_for(&mut self, formula: Formula) -> Literal {
        if let Formula::Literal(literal) = formula {
            return literal;
        }
        let free: Vec<Term> = formula.free_variables().iter().map(Term::from).collect();
        let (bound, body) = match formula {
            Formula::Quantified(Quantifier::Exists, bound, body) => (bound, *body),
            _ => (Vec::new(), formula),
        };
        let witness = |variable| Term::Apply(Function::Witness(self.fresh(variable)), free.as_slice().into());
        let witnesses: Vec<Term> = bound.iter().map(witness).collect();
        let literal = match body {
            Formula::Literal(literal) if literal.positive && !literal.atom.predicate.is_interpreted() => {
                literal
            }
            _ => self.define(free.into_iter().chain(bound.iter().map(Term::from)).collect(), body),
        };
        literal.replace(&mut |term| match term {
            Term::Variable(variable) => {
                bound.iter().position(|v| v == variable).map(|i| witnesses[i].clone())
            }
            _ => None,
        })
    }

    fn define(&mut self, arguments: Vec<Term>, body: Formula) -> Literal {
        *self.last_index += 1;
        let name = Literal::new(Predicate::Defined(*self.last_index), arguments);
        self.disjunction(vec![Formula::Literal(!name.clone()), body]);
        name
    }

    fn fresh(&mut self, like: &Symbol) -> Symbol {
        *self.last_index += 1;
        Symbol::numbered(like.name.clone(), *self.last_index)
    }
}

fn stays_small(disjuncts: &[Formula]) -> bool {
    fn clauses(formula: &Formula) -> usize {
        let counts = formula.parts().iter().map(clauses);
        if let Formula::And(_) = formula {
            counts.fold(0, usize::saturating_add)
        } else {
            counts.fold(1, usize::saturating_mul)
        }
    }
    let (all, most) = disjuncts
        .iter()
        .map(clauses)
        .fold((1_usize, 1), |(all, most), one| (all.saturating_mul(one), most.max(one)));
    all <= MOST_IN_ALL || all == most && most < usize::MAX
}
