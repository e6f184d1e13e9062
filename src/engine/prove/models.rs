//! The search for a finite model, one size after another.
//!
//! The cells of the tables are variables of a SAT solver. A clause is instantiated for some elements
//! only when a model violates it there.

use batsat::{Lit as Bit, SolverInterface, lbool};
use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::clausal::{Id, Lit, Symbol, Terms};
use crate::base::{Budget, Exhausted};
use crate::engine::sat::{Sat, is_satisfiable, new_solver};
use crate::logic::Structure;
use crate::logic::{ClauseSet, Function, Predicate};

/// A size is given up, and with it the search, at so many cells or clauses.
const MOST_CELLS: usize = 1 << 20;
const MOST_CLAUSES: u64 = 3_000_000;

/// The instances of one clause that are added in a round, before the solver is asked again.
const BATCH: usize = 200;

/// A bit for each element, which is set if a term has that value.
type Values = Vec<Bit>;

struct Search<'s> {
    terms: &'s Terms,
    size: usize,
    budget: &'s Budget,
    solver: Sat<'s>,
    truth: Bit,
    /// For each symbol and row: one bit for a predicate, and one for each value of a function.
    cells: Vec<Vec<Values>>,
    /// The same as the last model has them.
    tables: Vec<Vec<usize>>,
    /// Each application to the values of other terms.
    applications: FxHashMap<(Symbol, Vec<Values>), Values>,
}

/// A model of all the clauses, unless there is no room to go on.
pub(super) fn find(clauses: &ClauseSet, budget: &Budget) -> Result<Option<Structure>, Exhausted> {
    let mut terms = Terms::default();
    let Some(clauses) =
        clauses.clauses().iter().map(|(clause, _)| terms.intern_clause(clause)).collect::<Option<Vec<_>>>()
    else {
        return Ok(None);
    };
    for size in 1_usize.. {
        let cells = terms.symbols().map(|symbol| {
            size.saturating_pow(terms.arity(symbol) as u32 + u32::from(terms.function(symbol).is_some()))
        });
        let cells = cells.fold(0, usize::saturating_add);
        budget.spend(cells.min(MOST_CELLS) * size)?;
        if cells > MOST_CELLS {
            break;
        }
        let mut search = Search::new(&terms, size, budget);
        while is_satisfiable(&mut search.solver, &[])? {
            search.read_tables()?;
            let mut is_model = true;
            for clause in &clauses {
                is_model &= search.enforce(clause)?;
            }
            if is_model || search.solver.num_clauses() > MOST_CLAUSES {
                return Ok(is_model.then(|| search.structure()));
            }
        }
    }
    Ok(None)
}

impl<'s> Search<'s> {
    fn new(terms: &'s Terms, size: usize, budget: &'s Budget) -> Self {
        let mut solver = new_solver(budget);
        let truth = Bit::new(solver.new_var_default(), true);
        let (cells, tables, applications) = Default::default();
        let mut search = Search { terms, size, budget, solver, truth, cells, tables, applications };
        search.require([truth]);
        let mut constants = 0;
        for symbol in terms.symbols() {
            let rows = if symbol == Symbol::EQUAL { 0 } else { size.pow(terms.arity(symbol) as u32) };
            let column: Vec<Values> = (0..rows).map(|_| search.cell(symbol)).collect();
            // Elements can be renamed, so the nth constant may as well be one of the first n.
            if terms.function(symbol).is_some() && terms.arity(symbol) == 0 {
                constants += 1;
                column[0].iter().skip(constants).for_each(|bit| search.require([!*bit]));
            }
            search.cells.push(column);
        }
        search
    }

    fn bit(&mut self) -> Bit {
        Bit::new(self.solver.new_var(lbool::UNDEF, true), true)
    }

    fn cell(&mut self, symbol: Symbol) -> Values {
        if self.terms.function(symbol).is_none() {
            return vec![self.bit()];
        }
        let values: Values = (0..self.size).map(|_| self.bit()).collect();
        self.require(values.iter().copied());
        values.iter().tuple_combinations().for_each(|(one, other)| self.require([!*one, !*other]));
        values
    }

    fn require(&mut self, clause: impl IntoIterator<Item = Bit>) {
        self.solver.add_clause_reuse(&mut clause.into_iter().collect());
    }

    fn read_tables(&mut self) -> Result<(), Exhausted> {
        let is_set = |bit: &Bit| self.solver.value_lit(*bit) == lbool::TRUE;
        let column = |symbol: Symbol| {
            let read = |cell: &Values| match self.terms.function(symbol) {
                Some(_) => cell.iter().position(is_set).unwrap_or(0),
                None => usize::from(is_set(&cell[0])),
            };
            self.cells[symbol.0 as usize].iter().map(read).collect()
        };
        self.tables = self.terms.symbols().map(column).collect();
        self.budget.spend(self.solver.num_vars() as usize / 2)
    }

    /// The element, or 1 for a true atom and 0 for a false one.
    fn evaluate(&self, term: Id, elements: &[usize]) -> usize {
        if let Some(variable) = term.variable() {
            return elements[variable as usize];
        }
        let mut values = self.terms.arguments(term).iter().map(|argument| self.evaluate(*argument, elements));
        match self.terms.symbol(term) {
            Symbol::EQUAL => usize::from(values.all_equal()),
            symbol => self.tables[symbol.0 as usize][values.fold(0, |row, value| row * self.size + value)],
        }
    }

    /// Adds instances that the last model violates. Returns whether there were none.
    fn enforce(&mut self, clause: &[Lit]) -> Result<bool, Exhausted> {
        let mut violations = Vec::new();
        self.seek_violations(clause, &mut Vec::new(), &mut violations)?;
        for elements in &violations {
            let bits: Vec<Bit> = clause
                .iter()
                .map(|lit| Ok(self.encode(lit.atom, elements)?[0] ^ !lit.positive))
                .try_collect()?;
            self.require(bits);
        }
        Ok(violations.is_empty())
    }

    /// Each literal is tried as soon as its variables have elements.
    fn seek_violations(
        &self,
        clause: &[Lit],
        elements: &mut Vec<usize>,
        found: &mut Vec<Vec<usize>>,
    ) -> Result<(), Exhausted> {
        self.budget.spend(1)?;
        let (known, variables) = (elements.len() as u32, |lit: &Lit| self.terms.variables(lit.atom));
        if clause.iter().any(|lit| {
            variables(lit) == known && self.evaluate(lit.atom, elements) == usize::from(lit.positive)
        }) {
            return Ok(());
        }
        if clause.iter().all(|lit| variables(lit) <= known) {
            found.push(elements.clone());
            return Ok(());
        }
        for element in 0..self.size {
            if found.len() < BATCH {
                elements.push(element);
                self.seek_violations(clause, elements, found)?;
                elements.pop();
            }
        }
        Ok(())
    }

    fn encode(&mut self, term: Id, elements: &[usize]) -> Result<Values, Exhausted> {
        if let Some(variable) = term.variable() {
            return Ok((0..self.size)
                .map(|element| self.truth ^ (element != elements[variable as usize]))
                .collect());
        }
        let (terms, never) = (self.terms, !self.truth);
        let arguments: Vec<Values> =
            terms.arguments(term).iter().map(|own| self.encode(*own, elements)).try_collect()?;
        let key @ (symbol, _) = (terms.symbol(term), arguments);
        self.budget.spend(4)?;
        if let Some(known) = self.applications.get(&key) {
            return Ok(known.clone());
        }
        let possible = |values: &Values| {
            values.iter().copied().enumerate().filter(|(_, bit)| *bit != never).collect_vec()
        };
        let mut result = None;
        for choice in key.1.iter().map(possible).multi_cartesian_product() {
            let cell = match symbol {
                Symbol::EQUAL => vec![self.truth ^ (choice[0].0 != choice[1].0)],
                _ => self.cells[symbol.0 as usize]
                    [choice.iter().fold(0, |row, (element, _)| row * self.size + element)]
                .clone(),
            };
            if choice.iter().all(|(_, bit)| *bit == self.truth) {
                return Ok(cell);
            }
            self.budget.spend(4 * cell.len())?;
            let own = result.get_or_insert_with(|| self.cell(symbol)).clone();
            for (from, to) in cell.into_iter().zip(own) {
                for implication in [[!from, to], [from, !to]] {
                    self.require(choice.iter().map(|(_, bit)| !*bit).chain(implication));
                }
            }
        }
        Ok(self.applications.entry(key).or_insert(result.unwrap_or_default()).clone())
    }

    /// The tables of the input's own symbols.
    fn structure(&self) -> Structure {
        let mut structure = Structure { size: self.size, ..Structure::default() };
        for (symbol, table) in self.terms.symbols().zip(&self.tables) {
            let arity = self.terms.arity(symbol);
            match (self.terms.function(symbol), self.terms.predicate(symbol)) {
                (Some(Function::Free(own)), _) => {
                    drop(structure.functions.insert((own.name.clone(), arity), table.clone()))
                }
                (_, Some(Predicate::Free(own))) if own.is_plain() => {
                    structure
                        .predicates
                        .insert((own.name.clone(), arity), table.iter().map(|truth| *truth == 1).collect());
                }
                _ => {}
            }
        }
        structure
    }
}
