//! The two sides of a proof as propositional clauses, for the questions that a SAT solver can answer.

use batsat::{Lit, SolverInterface, Var, lbool};
use itertools::Itertools;

use super::sides::{Side, Sides};
use crate::base::{Budget, Exhausted, Set};
use crate::engine::sat::{Sat, is_satisfiable, new_solver};
use crate::logic::{Atom, Formula, Literal};
use crate::proof::Proof;

/// An atom's variable is its place.
pub(crate) struct Split<'p> {
    atoms: Set<&'p Atom>,
    clauses: [Vec<Vec<Lit>>; 2],
}

impl<'p> Split<'p> {
    /// Takes sides that are fixed for each lemma.
    pub(crate) fn new(proof: &'p Proof, sides: &Sides) -> Self {
        let mut atoms = Set::default();
        let mut lit = |literal: &'p Literal| {
            Lit::new(Var::unsafe_from_idx(atoms.insert_full(&literal.atom).0 as u32), literal.positive)
        };
        let clauses = Side::BOTH.map(|side| {
            sides.instances(proof, side).map(|own| own.literals.iter().map(&mut lit).collect()).collect()
        });
        Split { atoms, clauses }
    }

    pub(super) fn solver<'b>(&self, side: Side, budget: &'b Budget) -> Sat<'b> {
        let mut solver = new_solver(budget);
        self.atoms.iter().for_each(|_| _ = solver.new_var_default());
        self.clauses[side as usize]
            .iter()
            .for_each(|clause| _ = solver.add_clause_reuse(&mut clause.clone()));
        solver
    }

    pub(super) fn lit(&self, literal: &Literal) -> Option<Lit> {
        Some(Lit::new(Var::unsafe_from_idx(self.atoms.get_index_of(&literal.atom)? as u32), literal.positive))
    }

    /// Slagle's interpolant, for the left: its shortest consequences, until they contradict the right. For
    /// the right, it is the negation of that side's.
    ///
    /// Each model of the other side is ruled out by one prime implicate, so a Horn side gives Horn clauses.
    pub(super) fn consequences(&self, side: Side, budget: &Budget) -> Result<Formula, Exhausted> {
        let [own, theirs] = [side, side.other()]
            .map(|side| self.clauses[side as usize].iter().flatten().copied().collect::<Set<Lit>>());
        let crossing = theirs.into_iter().filter(|lit| own.contains(&!*lit)).collect_vec();
        let (mut prover, mut sceptic) = (self.solver(side, budget), self.solver(side.other(), budget));
        let mut found = Vec::new();
        while is_satisfiable(&mut sceptic, &[])? {
            budget.spend(self.atoms.len())?;
            let model =
                crossing.iter().copied().filter(|lit| sceptic.value_lit(*lit) == lbool::TRUE).collect();
            let mut clause =
                minimal_core(&mut prover, model, budget)?.into_iter().map(|lit| !lit).collect_vec();
            let literal = |lit: &Lit| {
                Formula::literal(Literal {
                    positive: lit.sign(),
                    atom: self.atoms[lit.var().idx() as usize].clone(),
                })
            };
            found.push(Formula::or(clause.iter().map(literal)));
            sceptic.add_clause_reuse(&mut clause);
        }
        Ok(if side == Side::Left { Formula::and(found) } else { !Formula::and(found) })
    }
}

/// Some of the assumptions, which the solver refutes, and none of which it can spare.
fn minimal_core(solver: &mut Sat, mut core: Vec<Lit>, budget: &Budget) -> Result<Vec<Lit>, Exhausted> {
    for spare in [None].into_iter().chain(core.clone().into_iter().map(Some)) {
        let rest = core.iter().copied().filter(|lit| Some(*lit) != spare).collect_vec();
        if spare.is_none() || rest.len() < core.len() {
            budget.spend(rest.len())?;
            if !is_satisfiable(solver, &rest)? {
                core = rest.into_iter().filter(|lit| solver.unsat_core_contains_var(lit.var())).collect();
            }
        }
    }
    Ok(core)
}
