//! The ground clauses of a proof as input for a SAT solver, and interpolants made of prime implicates.
//!
//! The use of a side's consequences as an interpolant goes back to Slagle (1970).

use itertools::Itertools;

use super::{ClauseSides, Side};
use crate::base::{Budget, Exhausted, Set};
use crate::engine::sat::{Lit, SatSolver, literal_of, variable_index};
use crate::logic::{Atom, Formula, Literal};
use crate::proof::Proof;

/// The ground clauses of a proof's left and right side, as propositional clauses.
pub(crate) struct PropositionalSides<'p> {
    /// The atom that each propositional variable stands for.
    atoms: Set<&'p Atom>,
    clauses: [Vec<Vec<Lit>>; 2],
}

impl<'p> PropositionalSides<'p> {
    /// Collects the clauses of `proof`. `sides` must have a fixed side for each lemma.
    pub(crate) fn new(proof: &'p Proof, sides: &ClauseSides) -> Self {
        let mut atoms = Set::default();
        let mut intern =
            |literal: &'p Literal| sat_literal(atoms.insert_full(&literal.atom).0, literal.positive);
        let clauses = Side::BOTH.map(|side| {
            let instances = sides.instances(proof, side);
            instances.map(|instance| instance.literals.iter().map(&mut intern).collect()).collect()
        });
        PropositionalSides { atoms, clauses }
    }

    /// Returns a solver with the clauses of `side`, and with a variable for each atom of either side.
    pub(super) fn solver<'b>(&self, side: Side, budget: &'b Budget) -> SatSolver<'b> {
        let mut solver = SatSolver::new(budget);
        for _ in &self.atoms {
            solver.new_variable();
        }
        for clause in &self.clauses[side as usize] {
            solver.add_clause(clause.iter().copied());
        }
        solver
    }

    /// Returns the solver's literal for `literal`, if the proof has its atom.
    pub(super) fn to_sat_literal(&self, literal: &Literal) -> Option<Lit> {
        Some(sat_literal(self.atoms.get_index_of(&literal.atom)?, literal.positive))
    }

    fn to_formula(&self, lit: Lit) -> Formula {
        Formula::literal(Literal { positive: lit.sign(), atom: self.atoms[variable_index(lit)].clone() })
    }

    /// Collects prime implicates of `side` until they contradict the other side. Their conjunction is an
    /// interpolant if `side` is the left, and the negation of one if it is the right.
    ///
    /// Each model of the other side is ruled out by one prime implicate, so a Horn side gives Horn clauses.
    pub(super) fn interpolant(&self, side: Side, budget: &Budget) -> Result<Formula, Exhausted> {
        let literals_of = |side| self.clauses[side as usize].iter().flatten().copied().collect::<Set<_>>();
        let side_literals = literals_of(side);
        // Only those literals of the other side matter whose complements this side has.
        let mut relevant = literals_of(side.other());
        relevant.retain(|lit| side_literals.contains(&!*lit));

        let mut solver = self.solver(side, budget);
        let mut other_solver = self.solver(side.other(), budget);
        let mut implicates = vec![];
        // Each round takes a model of the other side (`&[]` assumes nothing), finds a minimal set of its
        // literals that this side refutes, and adds their negation as a clause.
        while other_solver.solve(&[])? {
            budget.spend(self.atoms.len())?;
            let model = relevant.iter().copied().filter(|lit| other_solver.is_true(*lit));
            let core = minimal_core(&mut solver, model.collect(), budget)?;
            let implicate = core.into_iter().map(|lit| !lit).collect_vec();
            implicates.push(Formula::or(implicate.iter().map(|lit| self.to_formula(*lit))));
            other_solver.add_clause(implicate);
        }
        Ok(Formula::and(implicates).with_sign(side == Side::Left))
    }
}

fn sat_literal(atom_index: usize, positive: bool) -> Lit {
    literal_of(atom_index, positive)
}

/// Returns a minimal subset of `assumptions` that `solver` refutes. It must refute them as a whole.
fn minimal_core(
    solver: &mut SatSolver,
    assumptions: Vec<Lit>,
    budget: &Budget,
) -> Result<Vec<Lit>, Exhausted> {
    // If the solver refutes `subset`, the core becomes the part of it that the refutation has used.
    let mut try_subset = |core: &mut Vec<Lit>, mut subset: Vec<Lit>| {
        budget.spend(subset.len())?;
        if !solver.solve(&subset)? {
            subset.retain(|lit| solver.is_in_core(*lit));
            *core = subset;
        }
        Ok(())
    };
    let mut core = assumptions.clone();
    try_subset(&mut core, assumptions.clone())?;
    // Try to do without each literal that is still in the core.
    for candidate in assumptions {
        if core.contains(&candidate) {
            let rest = core.iter().copied().filter(|lit| *lit != candidate).collect();
            try_subset(&mut core, rest)?;
        }
    }
    Ok(core)
}
