//! Finds the atoms that a program is sure to derive from some facts, when the world there is fixed.
//!
//! The ground instances are reduced to Horn clauses, as in the reduct of Gelfond and Lifschitz. Their least
//! model is computed by counting the missing premises, as in the algorithm of Dowling and Gallier.
//!
//! Each derived atom is true here in every model that has this world there and those facts here. The converse
//! fails only at a disjunction with several true parts, or where a premise needs less than all its true
//! atoms.
//!
//! Trusted: it shows that the answer set of a witness is minimal.

use itertools::Itertools;

use super::{Evaluator, Fact, GroundFormula, Interpretation, Result, RuleSchema, World};

/// The atoms derived so far, and the clauses that may derive more. An atom is known by its number among the
/// atoms that are true there.
#[derive(Clone)]
pub(crate) struct ForwardChaining<'a> {
    model: &'a Interpretation,
    clauses: Vec<HornClause>,
    /// For each atom, the indices of the clauses that have it as a premise.
    waiting: Vec<Vec<usize>>,
    derived: Vec<bool>,
}

#[derive(Clone)]
struct HornClause {
    conclusion: usize,
    /// The number of premises that have not been derived yet.
    missing: usize,
}

impl<'a> ForwardChaining<'a> {
    /// Derives what the program gives without any facts, when `not` is read in the model's *there* world, as
    /// in the reduct. Opaque rules, such as those with a script call, derive nothing.
    pub(crate) fn new(
        model: &'a Interpretation,
        program: &[RuleSchema],
        evaluator: Evaluator,
    ) -> Result<Self> {
        let atom_count = model.there.len();
        let waiting = vec![Vec::new(); atom_count];
        let mut result = Self { model, clauses: Vec::new(), waiting, derived: vec![false; atom_count] };
        for schema in program.iter().filter(|schema| !schema.is_opaque) {
            evaluator.visit_instances(model, schema, |instance, _| {
                result.add_clauses(instance, &mut Vec::new())
            })?;
        }
        let facts = result.clauses.iter().filter(|clause| clause.missing == 0);
        result.propagate(facts.map(|clause| clause.conclusion).collect());
        Ok(result)
    }

    /// Adds a fact, and derives all that follows. A fact that is not true there is ignored.
    pub(crate) fn assume(&mut self, fact: &Fact) {
        self.propagate(Vec::from_iter(self.model.there.number_of(fact)));
    }

    pub(crate) fn is_derived(&self, fact: &Fact) -> bool {
        self.model.there.number_of(fact).is_some_and(|atom| self.derived[atom])
    }

    /// Adds a Horn clause for each atom that is sure to be true here if the formula and the `premises` are.
    /// With `a` and `b` true there and `c` false, `a :- b, not c.` gives `a ← b`.
    ///
    /// `premises` is a stack with the atoms of the enclosing implications, and is left as it was found.
    fn add_clauses(&mut self, formula: &GroundFormula, premises: &mut Vec<usize>) {
        let model = self.model;
        match formula {
            GroundFormula::Atom(fact) => {
                let Some(conclusion) = model.there.number_of(fact) else { return };
                for &premise in premises.iter() {
                    self.waiting[premise].push(self.clauses.len());
                }
                self.clauses.push(HornClause { conclusion, missing: premises.len() });
            }
            GroundFormula::All(parts) => {
                for part in parts {
                    self.add_clauses(part, premises);
                }
            }
            // A disjunction forces a part only if no other part is true there.
            GroundFormula::Any(parts) => {
                if let Ok(part) = parts.iter().filter(|part| part.holds(model, World::There)).exactly_one() {
                    self.add_clauses(part, premises);
                }
            }
            // A premise that is true there is true here as soon as all its true atoms are.
            GroundFormula::Implies(sides) if sides[0].holds(model, World::There) => {
                let outer_count = premises.len();
                sides[0].visit_positive_atoms(&mut |fact| premises.extend(model.there.number_of(fact)));
                self.add_clauses(&sides[1], premises);
                premises.truncate(outer_count);
            }
            _ => {}
        }
    }

    /// Marks the atoms of the agenda as derived, and then all that follow from them.
    fn propagate(&mut self, mut agenda: Vec<usize>) {
        while let Some(atom) = agenda.pop() {
            if self.derived[atom] {
                continue;
            }
            self.derived[atom] = true;
            for &index in &self.waiting[atom] {
                let clause = &mut self.clauses[index];
                clause.missing -= 1;
                if clause.missing == 0 {
                    agenda.push(clause.conclusion);
                }
            }
        }
    }
}
