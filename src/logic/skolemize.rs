//! Skolemisation, which turns `∀X ∃Y e(X,Y)` into `∀X e(X,y(X))`. The result is satisfiable exactly if the
//! sentence is.
//!
//! Clausification can do without this step, and then keeps clauses range-restricted. Skolemising first
//! suits the provers that take any clause.
//!
//! Trusted: a refutation of the Skolemised sentence is taken to refute the sentence.

use super::{ClauseSet, Formula, Function, Group, Quantifier, Symbol, Term};

impl ClauseSet {
    /// Skolemises `sentence`, and adds its clauses under the label `group`. The quantifiers are first moved
    /// inwards, so that the Skolem functions get few arguments.
    pub(crate) fn add_skolemized(&mut self, sentence: &Formula, group: Group) {
        let miniscoped = sentence.normalize(&mut self.last_serial).miniscope();
        // The test `|_| true` selects every existential subformula.
        let universal = miniscoped.skolemize(&|_| true, &mut |variable, _| {
            Function::Skolem(variable.fresh_variant(&mut self.last_serial))
        });
        self.add(&universal, group);
    }
}

impl Formula {
    /// Replaces the variables of each existential subformula that passes `is_selected` by Skolem terms. An
    /// existential subformula that does not pass stays as it is, with all that is inside it.
    ///
    /// `new_function` returns the Skolem function for a variable and an arity. No quantifier may bind a
    /// variable that is already in scope.
    pub(crate) fn skolemize(
        self,
        is_selected: &dyn Fn(&Formula) -> bool,
        new_function: &mut dyn FnMut(&Symbol, usize) -> Function,
    ) -> Formula {
        let Formula::Quantified(Quantifier::Exists, variables, body) = &self else {
            return self.map_parts(|part| part.skolemize(is_selected, new_function));
        };
        if !is_selected(&self) {
            return self;
        }
        let free: Vec<_> = self.free_variables().iter().map(Term::from).collect();
        let skolem_term = |variable| Term::Apply(new_function(variable, free.len()), free[..].into());
        let skolem_terms: Vec<_> = variables.iter().map(skolem_term).collect();
        body.substitute(variables, &skolem_terms).skolemize(is_selected, new_function)
    }
}
