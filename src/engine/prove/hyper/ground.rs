//! The ground clauses found so far, and the SAT solver that holds them.
//!
//! The solver prefers false atoms, so its models have no atom that they could do without.

use batsat::{Lit, SolverInterface, Var, lbool};
use rustc_hash::FxBuildHasher;
use smallvec::SmallVec;

use super::template::Source;
use crate::base::{Budget, Exhausted, Map, Set};
use crate::engine::prove::bank::{Bank, Head, Id, Ids, Signed};
use crate::engine::sat::{Sat, is_satisfiable, new_solver};
use crate::proof::{Lemma, Reason};

/// Most attempts end with fewer atoms and clauses than this, and would spend much of their time growing tables.
pub(super) const USUAL_SIZE: usize = 28;

pub(super) enum Origin {
    /// A clause of the problem, with these terms for its variables.
    Input(Source, Ids),
    Lemma(Lemma),
    /// It comes from another tableau.
    Kept(Reason),
}

pub(super) type Lits = SmallVec<[Lit; 6]>;

pub(super) struct Ground<'b> {
    solver: Sat<'b>,
    /// The atom and the solver's variable at each of its indices.
    atoms: Map<Id, Var>,
    pub(super) clauses: Map<Lits, Origin>,
    buffer: Vec<Lit>,
}

impl<'b> Ground<'b> {
    pub(super) fn new(budget: &'b Budget) -> Self {
        Ground {
            solver: new_solver(budget),
            atoms: Map::with_capacity_and_hasher(USUAL_SIZE, FxBuildHasher),
            clauses: Map::with_capacity_and_hasher(USUAL_SIZE, FxBuildHasher),
            buffer: Vec::new(),
        }
    }

    /// All atoms, in the order in which clauses first had them.
    pub(super) fn atoms(&self) -> impl ExactSizeIterator<Item = Id> {
        self.atoms.keys().copied()
    }

    pub(super) fn has(&self, atom: Id) -> bool {
        self.atoms.contains_key(&atom)
    }

    pub(super) fn signed(&self, lit: Lit) -> Signed {
        let (&atom, _) = self.atoms.get_index(lit.var().idx() as usize).expect("each variable has an atom");
        Signed { atom, positive: lit.sign() }
    }

    pub(super) fn add(&mut self, bank: &Bank, clause: &[Signed], origin: Origin) {
        let mut lit = |literal: &Signed| {
            // A true `<` keeps its terms apart, where a false one would let them meet.
            let phase = lbool::new(bank.head(literal.atom) == Head::Less);
            let variable = self.atoms.entry(literal.atom).or_insert_with(|| self.solver.new_var(phase, true));
            Lit::new(*variable, literal.positive)
        };
        let lits: Lits = clause.iter().map(&mut lit).collect();
        if let indexmap::map::Entry::Vacant(entry) = self.clauses.entry(lits) {
            self.buffer.clear();
            self.buffer.extend(entry.key());
            self.solver.add_clause_reuse(&mut self.buffer);
            entry.insert(origin);
        }
    }

    pub(super) fn solve(&mut self) -> Result<bool, Exhausted> {
        self.solver.cb().budget.spend(self.clauses.len())?;
        is_satisfiable(&mut self.solver, &[])
    }

    /// Whether unit propagation alone has found the clauses unsatisfiable.
    pub(super) fn is_refuted(&self) -> bool {
        !self.solver.is_ok()
    }

    /// Whether unit propagation alone makes the atom false.
    pub(super) fn excludes(&self, atom: Id) -> bool {
        self.atoms.get(&atom).is_some_and(|&var| self.solver.value_lvl_0(Lit::new(var, true)) == lbool::FALSE)
    }

    /// The literals of the last model.
    pub(super) fn model(&self) -> impl Iterator<Item = Signed> {
        let values = self.atoms().zip(self.solver.get_model());
        values.map(|(atom, value)| Signed { atom, positive: *value == lbool::TRUE })
    }

    /// Few interpreted literals of the last model that, with its others, satisfy every clause.
    pub(super) fn relevant(&self, bank: &Bank) -> Vec<Signed> {
        let interpreted: Vec<bool> = self.atoms().map(|atom| !bank.head(atom).is_predicate()).collect();
        let mut chosen: Set<Lit> = Set::default();
        let mut choices: Vec<Lits> = Vec::new();
        for clause in self.clauses.keys() {
            let true_lits = clause.iter().copied().filter(|&lit| self.solver.value_lit(lit) == lbool::TRUE);
            if true_lits.clone().all(|lit| interpreted[lit.var().idx() as usize]) {
                match true_lits.collect::<Lits>() {
                    only if only.len() == 1 => chosen.extend(only),
                    several => choices.push(several),
                }
            }
        }
        for lits in choices {
            if !lits.iter().any(|lit| chosen.contains(lit)) {
                chosen.extend(lits.into_iter().min_by_key(|&lit| burden(bank, self.signed(lit))));
            }
        }
        let is_evident =
            |literal: &Signed| bank.arguments(literal.atom).iter().all(|&term| bank.is_pure(term));
        let literals = chosen.into_iter().map(|lit| self.signed(lit));
        literals.filter(|literal| bank.head(literal.atom) == Head::Less || !is_evident(literal)).collect()
    }
}

/// How much it takes to make an interpreted literal true.
fn burden(bank: &Bank, literal: Signed) -> u8 {
    match (bank.head(literal.atom), literal.positive) {
        (Head::Equal, false) => 0,
        (Head::Integer, true) => 1,
        (Head::Less, _) => 2,
        (Head::Integer, false) => 3,
        _ => 4,
    }
}
