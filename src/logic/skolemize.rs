//! Skolemisation before clausification, for the provers that take any clause.

use super::Symbol;
use super::clause::{ClauseSet, Group};
use super::formula::{Formula, Quantifier};
use super::term::{Function, Term};

impl ClauseSet {
    /// Adds the sentence with its quantifiers moved inwards, and a Skolem function of as few variables
    /// as that leaves for each existential one.
    pub(crate) fn add_skolemized(&mut self, sentence: &Formula, group: Group) {
        let last_index = self.last_index();
        let universal =
            sentence.normalized(last_index).miniscoped().skolemized(&|_| true, &mut |variable, _| {
                *last_index += 1;
                Function::Skolem(Symbol::numbered(variable.name.clone(), *last_index))
            });
        self.add(&universal, group);
    }
}

impl Formula {
    /// Replaces the existential quantifiers that pass the test, as must all around them. `fresh` gives a function
    /// for a variable and an arity. No quantifier may bind a variable that is already in scope.
    pub(crate) fn skolemized(
        self,
        test: &dyn Fn(&Formula) -> bool,
        fresh: &mut dyn FnMut(&Symbol, usize) -> Function,
    ) -> Formula {
        let free: Vec<Term> = match self {
            Formula::Quantified(Quantifier::Exists, ..) if !test(&self) => return self,
            Formula::Quantified(Quantifier::Exists, ..) => {
                self.free_variables().iter().map(Term::from).collect()
            }
            _ => Vec::new(),
        };
        match self {
            Formula::Literal(_) => self,
            Formula::And(parts) => Formula::and(parts.into_iter().map(|part| part.skolemized(test, fresh))),
            Formula::Or(parts) => Formula::or(parts.into_iter().map(|part| part.skolemized(test, fresh))),
            Formula::Quantified(Quantifier::Forall, variables, body) => {
                Formula::forall(variables, body.skolemized(test, fresh))
            }
            Formula::Quantified(Quantifier::Exists, variables, body) => {
                let witnesses: Vec<Term> = variables
                    .iter()
                    .map(|own| Term::Apply(fresh(own, free.len()), free.as_slice().into()))
                    .collect();
                body.substitute(&variables, &witnesses).skolemized(test, fresh)
            }
        }
    }
}
