//! What a program is sure to derive from some facts, when the world there is fixed.
//!
//! Each derived atom is true here in every model that has this world there and those facts here. The
//! converse fails only at a disjunction with several true parts, or where a premise needs less than
//! all its true atoms.

use super::facts::{Interpretation, World};
use super::ground::Ground;
use super::schema::Schema;
use super::value::Fact;
use super::witness::Judge;
use crate::logic::Unjudged;

/// Horn clauses over the numbers of the atoms that are true there, propagated by counting.
#[derive(Clone)]
pub(crate) struct Derivation<'a> {
    model: &'a Interpretation,
    /// For each clause, its conclusion and the number of premises that are still missing.
    clauses: Vec<(usize, usize)>,
    /// For each atom, the clauses that wait for it.
    waiting: Vec<Vec<usize>>,
    derived: Vec<bool>,
}

impl<'a> Derivation<'a> {
    pub(crate) fn new(model: &'a Interpretation, program: &[Schema], judge: Judge) -> Result<Self, Unjudged> {
        let atoms = model.there.len();
        let (waiting, derived) = (vec![Vec::new(); atoms], vec![false; atoms]);
        let mut derivation = Derivation { model, clauses: Vec::new(), waiting, derived };
        for schema in program.iter().filter(|schema| !schema.is_opaque) {
            judge
                .instances(model, schema, |instance, _| derivation.add_clauses(instance, &mut Vec::new()))?;
        }
        let given = derivation.clauses.iter().filter(|(_, missing)| *missing == 0);
        derivation.propagate(given.map(|(conclusion, _)| *conclusion).collect());
        Ok(derivation)
    }

    pub(crate) fn assume(&mut self, fact: &Fact) {
        self.propagate(self.model.there.number(fact).into_iter().collect());
    }

    pub(crate) fn has(&self, fact: &Fact) -> bool {
        self.model.there.number(fact).is_some_and(|atom| self.derived[atom])
    }

    fn add_clauses(&mut self, formula: &Ground, premises: &mut Vec<usize>) {
        let model = self.model;
        match formula {
            Ground::Atom(fact) => {
                if let Some(conclusion) = model.there.number(fact) {
                    premises.iter().for_each(|&premise| self.waiting[premise].push(self.clauses.len()));
                    self.clauses.push((conclusion, premises.len()));
                }
            }
            Ground::All(parts) => parts.iter().for_each(|part| self.add_clauses(part, premises)),
            Ground::Any(parts) => {
                let mut possible = parts.iter().filter(|part| part.holds(model, World::There));
                if let (Some(only), None) = (possible.next(), possible.next()) {
                    self.add_clauses(only, premises);
                }
            }
            // A formula that is true there is true here as soon as all its true atoms are.
            Ground::Implies(sides) if sides[0].holds(model, World::There) => {
                let outer = premises.len();
                sides[0].positive_atoms(&mut |fact| premises.extend(model.there.number(fact)));
                self.add_clauses(&sides[1], premises);
                premises.truncate(outer);
            }
            Ground::Implies(_) | Ground::Not(_) | Ground::Aggregate(_) => {}
        }
    }

    fn propagate(&mut self, mut agenda: Vec<usize>) {
        while let Some(atom) = agenda.pop() {
            if std::mem::replace(&mut self.derived[atom], true) {
                continue;
            }
            for &clause in &self.waiting[atom] {
                let (conclusion, missing) = &mut self.clauses[clause];
                *missing -= 1;
                if *missing == 0 {
                    agenda.push(*conclusion);
                }
            }
        }
    }
}
