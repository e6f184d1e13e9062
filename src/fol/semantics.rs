//! Evaluates TPTP's formulas in a finite structure, by Tarski's definition of truth.
//!
//! It works on the statements as they were written, and knows nothing of their encoding.
//!
//! Trusted: a model is a witness if this finds all statements true in it.

use itertools::Itertools;

use crate::base::{Budget, Exhausted, Map, Name};
use crate::fol::syntax::{FixpointKind, Formula, Term, Vocabulary};
use crate::logic::Quantifier;
use crate::logic::Signature;
use crate::logic::Structure;

/// A table that the search left out, since nothing depends on it, is not written out if it has more rows.
const MAX_TABLE_ROWS: usize = 1 << 20;

impl Structure {
    /// Gives the structure the tables of exactly these symbols, in their order. A missing table is filled
    /// with defaults.
    ///
    /// The search returns tables for the symbols of the clauses, but a witness must show those of the
    /// statements. A missing table with more than `MAX_TABLE_ROWS` rows stays missing, and is read as
    /// defaults.
    pub(crate) fn complete(&mut self, vocabularies: &[Vocabulary]) {
        fn tables<'s, T: Clone + Default>(
            old: &Map<Signature, Vec<T>>,
            symbols: impl Iterator<Item = &'s Signature>,
            size: usize,
        ) -> Map<Signature, Vec<T>> {
            let default_table = |arity: usize| {
                size.checked_pow(arity as u32)
                    .filter(|rows| *rows <= MAX_TABLE_ROWS)
                    .map(|rows| vec![T::default(); rows])
            };
            symbols
                .filter_map(|symbol| {
                    Some((symbol.clone(), old.get(symbol).cloned().or_else(|| default_table(symbol.1))?))
                })
                .collect()
        }
        let predicates =
            vocabularies.iter().flat_map(|vocabulary| &vocabulary.predicates).map(|(predicate, _)| predicate);
        self.predicates = tables(&self.predicates, predicates.filter(|(name, _)| name != "="), self.size);
        self.functions = tables(
            &self.functions,
            vocabularies.iter().flat_map(|vocabulary| &vocabulary.functions),
            self.size,
        );
    }

    pub(crate) fn satisfies(&self, sentence: &Formula, budget: &Budget) -> Result<bool, Exhausted> {
        self.holds(sentence, &mut Vec::new(), budget)
    }

    /// Computes the table of the predicate that `definition` defines, by iterating from the empty or the full
    /// table. Returns whether that table differs from the one that the structure had.
    pub(crate) fn compute_fixpoint(
        &mut self,
        definition: &Formula,
        extreme: FixpointKind,
        budget: &Budget,
    ) -> Result<bool, Exhausted> {
        // The parser has refused any annotated definition that lacks this form.
        let Some((predicate, variables, body)) = definition.as_fixpoint() else { return Ok(false) };
        let bindings = variables
            .iter()
            .map(|variable| (0..self.size).map(|value| (*variable, value)))
            .multi_cartesian_product();
        let bindings: Vec<_> = bindings.map(|binding| budget.spend(16).map(|()| binding)).try_collect()?;
        let old = self
            .predicates
            .insert(predicate.clone(), vec![extreme == FixpointKind::Greatest; bindings.len()]);
        // The body has the predicate only positively, so the table only grows or only shrinks, and this ends.
        loop {
            let next: Vec<bool> = bindings
                .iter()
                .map(|binding| self.holds(body, &mut binding.clone(), budget))
                .try_collect()?;
            if next == self.predicates[&predicate] {
                return Ok(old != Some(next));
            }
            self.predicates[&predicate] = next;
        }
    }

    /// Evaluates a formula. `scope` has the values of its free variables, the innermost last.
    fn holds<'f>(
        &self,
        formula: &'f Formula,
        scope: &mut Vec<(&'f Name, usize)>,
        budget: &Budget,
    ) -> Result<bool, Exhausted> {
        budget.spend(1)?;
        // Whether some immediate subformula has this truth value. It stops at the first, or at an error.
        let mut some_part_is = |truth: bool| {
            let mut truths = formula.parts().iter().map(|part| self.holds(part, scope, budget));
            truths.find(|value| *value != Ok(!truth)).transpose().map(|value| value.is_some())
        };
        Ok(match formula {
            Formula::Truth(truth) => *truth,
            Formula::Atom(name, arguments) => self.look_up(&self.predicates, name, arguments, scope),
            Formula::Equal([left, right]) => self.value(left, scope) == self.value(right, scope),
            Formula::Not(_) => some_part_is(false)?,
            Formula::And(_) => !some_part_is(false)?,
            Formula::Or(_) => some_part_is(true)?,
            Formula::Implies(sides) => {
                !self.holds(&sides[0], scope, budget)? || self.holds(&sides[1], scope, budget)?
            }
            Formula::Iff(sides) => {
                self.holds(&sides[0], scope, budget)? == self.holds(&sides[1], scope, budget)?
            }
            Formula::Quantified(quantifier, variables, body) => {
                // An existential formula is true if the body can be true, and a universal one false if it can
                // be false.
                let decisive = *quantifier == Quantifier::Exists;
                self.can_be(decisive, variables, body, scope, budget)? == decisive
            }
        })
    }

    /// Whether some values of the variables give the body this truth value.
    fn can_be<'f>(
        &self,
        truth: bool,
        variables: &'f [Name],
        body: &'f Formula,
        scope: &mut Vec<(&'f Name, usize)>,
        budget: &Budget,
    ) -> Result<bool, Exhausted> {
        let Some((first, others)) = variables.split_first() else {
            return Ok(self.holds(body, scope, budget)? == truth);
        };
        for element in 0..self.size {
            scope.push((first, element));
            let is_possible = self.can_be(truth, others, body, scope, budget)?;
            scope.pop();
            if is_possible {
                return Ok(true);
            }
        }
        Ok(false)
    }

    fn value(&self, term: &Term, scope: &[(&Name, usize)]) -> usize {
        match term {
            Term::Variable(name, _) => {
                scope.iter().rfind(|(bound, _)| *bound == name).expect("a sentence has no free variable").1
            }
            Term::Apply(name, arguments) => self.look_up(&self.functions, name, arguments, scope),
        }
    }

    /// Returns the entry of a symbol's table for the values of these arguments.
    ///
    /// The arguments are the digits of the row's number, in base `self.size`. Without a table, the entry is
    /// false or the first element.
    fn look_up<T: Copy + Default>(
        &self,
        tables: &Map<Signature, Vec<T>>,
        name: &Name,
        arguments: &[Term],
        scope: &[(&Name, usize)],
    ) -> T {
        tables.get(&(name.clone(), arguments.len())).map_or_else(T::default, |table| {
            table[arguments.iter().fold(0, |row, argument| row * self.size + self.value(argument, scope))]
        })
    }
}

#[cfg(test)]
mod tests {
    use std::time::Duration;

    use super::*;
    use crate::fol::syntax::formula;

    #[test]
    fn evaluates_on_a_cycle_of_three() {
        let functions = Map::from_iter([(("s".into(), 1), vec![1, 2, 0])]);
        let predicates = Map::from_iter([(("lt".into(), 2), (0..9).map(|row| row / 3 < row % 3).collect())]);
        let structure = Structure { size: 3, functions, predicates };
        let holds = |text| structure.satisfies(&formula(text), &Budget::lasting(Duration::MAX)).unwrap();
        assert!(holds("![X]: (s(s(s(X))) = X & s(X) != X)") && holds("?[X]: ![Y]: (X = Y <~> lt(X,Y))"));
        assert!(!holds("![X]: lt(X,s(X))") && !holds("![X]: ?[Y]: lt(X,Y)") && !holds("lt(a,s(a)) => p"));
    }
}
