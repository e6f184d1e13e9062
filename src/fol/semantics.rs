//! Finite first-order structures: the judge of a "no" about formulas.

use itertools::Itertools;

use crate::base::{Budget, Exhausted, Map, Name};
use crate::fol::syntax::{Extreme, Formula, Signature, Term, Vocabulary};
use crate::logic::Quantifier;
use crate::logic::Structure;

/// A larger table is not written out if nothing depends on it.
const MOST_ROWS: usize = 1 << 20;

impl Structure {
    /// Writes out the tables of just these symbols, in their order.
    pub(crate) fn complete(&mut self, vocabularies: &[Vocabulary]) {
        fn tables<'s, T: Clone + Default>(
            old: &Map<Signature, Vec<T>>,
            symbols: impl Iterator<Item = &'s Signature>,
            size: usize,
        ) -> Map<Signature, Vec<T>> {
            let blank = |arity: usize| {
                size.checked_pow(arity as u32)
                    .filter(|rows| *rows <= MOST_ROWS)
                    .map(|rows| vec![T::default(); rows])
            };
            symbols
                .filter_map(|symbol| {
                    Some((symbol.clone(), old.get(symbol).cloned().or_else(|| blank(symbol.1))?))
                })
                .collect()
        }
        let predicates = vocabularies.iter().flat_map(|own| &own.predicates).map(|(predicate, _)| predicate);
        self.predicates = tables(&self.predicates, predicates.filter(|(name, _)| name != "="), self.size);
        self.functions =
            tables(&self.functions, vocabularies.iter().flat_map(|own| &own.functions), self.size);
    }

    pub(crate) fn satisfies(&self, sentence: &Formula, budget: &Budget) -> Result<bool, Exhausted> {
        self.holds(sentence, &mut Vec::new(), budget)
    }

    /// Gives the predicate of a fixpoint's definition its table, by iteration. Says whether it had another.
    pub(crate) fn settle(
        &mut self,
        definition: &Formula,
        extreme: Extreme,
        budget: &Budget,
    ) -> Result<bool, Exhausted> {
        let Some((predicate, variables, body)) = definition.as_fixpoint() else { return Ok(false) };
        let tuples =
            variables.iter().map(|own| (0..self.size).map(|value| (*own, value))).multi_cartesian_product();
        let tuples: Vec<_> = tuples.map(|own| budget.spend(16).map(|()| own)).try_collect()?;
        let old = self.predicates.insert(predicate.clone(), vec![extreme == Extreme::Greatest; tuples.len()]);
        loop {
            let next: Vec<bool> =
                tuples.iter().map(|own| self.holds(body, &mut own.clone(), budget)).try_collect()?;
            if next == self.predicates[&predicate] {
                return Ok(old != Some(next));
            }
            self.predicates[&predicate] = next;
        }
    }

    fn holds<'f>(
        &self,
        formula: &'f Formula,
        scope: &mut Vec<(&'f Name, usize)>,
        budget: &Budget,
    ) -> Result<bool, Exhausted> {
        budget.spend(1)?;
        let mut some_part_is = |truth: bool| {
            let mut truths = formula.parts().iter().map(|part| self.holds(part, scope, budget));
            truths.find(|own| *own != Ok(!truth)).transpose().map(|found| found.is_some())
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
            let found = self.can_be(truth, others, body, scope, budget)?;
            scope.pop();
            if found {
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
