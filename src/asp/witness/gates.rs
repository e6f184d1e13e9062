//! Circuits over ground rules, for those who need a checked "unsatisfiable" too.

use batsat::Lit;
use bumpalo::Bump;

use super::worlds::{Side, Truth, Worlds};
use crate::asp::semantics::{Fact, Ground, Visibility, World};
use crate::base::Budget;
use crate::engine::prove::refute_ground;
use crate::logic::{Clause, ClauseSet, Group, Literal, Predicate, Universe, Unjudged};
use crate::proof;
use crate::proof::{Instance, Reason};

/// Nothing is ever required of it, so each literal means just what its gates say.
pub(crate) struct Gates<'g> {
    worlds: Worlds<'g>,
    budget: &'g Budget,
}

impl<'g> Gates<'g> {
    pub(crate) fn new(budget: &'g Budget) -> Self {
        let mut worlds = Worlds::new(&|_| Visibility::Everywhere, budget);
        worlds.circuit.make_exact();
        Gates { worlds, budget }
    }

    pub(crate) fn constant(&self, truth: bool) -> Lit {
        self.worlds.circuit.truth() ^ !truth
    }

    pub(crate) fn inputs(&mut self, count: usize) -> Vec<Lit> {
        (0..count).map(|_| self.worlds.circuit.input()).collect()
    }

    pub(crate) fn all(&mut self, parts: Vec<Lit>) -> Lit {
        self.worlds.circuit.all(parts)
    }

    pub(crate) fn any(&mut self, parts: Vec<Lit>) -> Lit {
        self.worlds.circuit.any(parts)
    }

    /// Whether the rules hold if each of their atoms has these values here and there.
    pub(crate) fn holds<'f>(
        &mut self,
        rules: &[Ground],
        atoms: impl Iterator<Item = (&'f Fact, (Lit, Lit))>,
    ) -> Result<Lit, Unjudged> {
        let gap = self.constant(false);
        self.worlds.atoms =
            atoms.map(|(fact, (here, there))| (fact.clone(), [Truth { here, there, gap }; 2])).collect();
        let each = rules
            .iter()
            .map(|rule| self.worlds.literal(rule, Side::Satisfying, World::Here))
            .collect::<Result<_, _>>()?;
        Ok(self.all(each))
    }

    pub(crate) fn solve(&mut self, assumptions: &[Lit]) -> Result<bool, Unjudged> {
        self.worlds.circuit.solve(assumptions)
    }

    /// In the model of the last successful `solve`.
    pub(crate) fn value(&self, literal: Lit) -> bool {
        self.worlds.circuit.value(literal)
    }

    /// Whether the checker accepts a proof that the literal is never true.
    pub(crate) fn is_refuted(&self, claim: Lit) -> Result<bool, Unjudged> {
        let (mut clauses, mut instances) = (ClauseSet::over(Universe::Any), Vec::new());
        let literal = |lit: &Lit| Literal {
            positive: lit.sign(),
            ..Literal::new(Predicate::Defined(lit.var().idx()), Vec::new())
        };
        for clause in self.worlds.circuit.clauses_for(claim) {
            let reason = Reason::Input { clause: instances.len(), group: Group(0), terms: Vec::new() };
            instances.push(Instance { literals: clause.iter().map(literal).collect(), reason });
            clauses.push(Clause::new(clause.iter().map(literal).collect()), Group(0));
        }
        let outline = refute_ground(instances, self.budget)?;
        Ok(outline
            .is_some_and(|outline| proof::check(outline.plant(&Bump::new()), &[&clauses], &|_| true).is_ok()))
    }
}
