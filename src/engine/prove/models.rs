//! Searches for a finite model of some clauses, with one size of the domain after another.
//!
//! As in McCune's Mace, the cells of the tables of all functions and predicates are variables of a SAT
//! solver. But a clause is instantiated for some elements only when the solver's model violates it there.

use std::iter::zip;

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::clausal::{Functor, Lit, SymbolId, TermBank, TermId};
use crate::base::effort::{MAX_MODEL_INSTANCES_PER_ROUND, MAX_MODEL_SAT_CLAUSES, MAX_MODEL_TABLE_VARIABLES};
use crate::base::{Budget, Exhausted};
use crate::engine::sat::{self, SatSolver};
use crate::logic::{ClauseSet, Function, Predicate, Structure};

/// The unknown value of a term or an atom. A term has a SAT literal for each element of the domain, of which
/// exactly one is true. An atom has a single literal.
type Cell = Vec<sat::Lit>;

/// The search for a model whose elements are `0..size`.
struct ModelFinder<'f> {
    terms: &'f TermBank,
    size: usize,
    budget: &'f Budget,
    solver: SatSolver<'f>,
    /// The SAT literal that is always true.
    truth: sat::Lit,
    /// For each symbol, a cell for each tuple of arguments.
    cells: Vec<Vec<Cell>>,
    /// The values of those cells in the solver's last model: elements, or 1 for true and 0 for false.
    tables: Vec<Vec<usize>>,
    /// The cells of applications whose arguments are unknown themselves, such as `f(g(0))`.
    nested_cells: FxHashMap<(SymbolId, Vec<Cell>), Cell>,
}

/// Returns a model of all the clauses, or `None` if there is no room to go on.
///
/// For each size of the domain, a SAT solver proposes tables for all symbols, and is given the instances of
/// the clauses that those violate. That repeats until none is violated, or the size proves too small.
pub(super) fn find(clauses: &ClauseSet, budget: &Budget) -> Result<Option<Structure>, Exhausted> {
    let mut terms = TermBank::default();
    let interned: Option<Vec<_>> =
        clauses.clauses().iter().map(|(clause, _)| terms.intern_clause(clause)).collect();
    // A clause has too many variables, and a model of the rest would prove nothing.
    let Some(clauses) = interned else { return Ok(None) };
    // A predicate needs a SAT variable for each tuple of arguments, and a function one for each tuple and
    // value.
    for size in 1_usize.. {
        let table_variables =
            |symbol| size.saturating_pow(terms.arity(symbol) as u32 + u32::from(terms.is_function(symbol)));
        let variables = terms.symbols().map(table_variables).fold(0, usize::saturating_add);
        budget.spend(variables.min(MAX_MODEL_TABLE_VARIABLES) * size)?;
        if variables > MAX_MODEL_TABLE_VARIABLES {
            break;
        }
        let mut finder = ModelFinder::new(&terms, size, budget);
        while finder.solver.solve(&[])? {
            finder.read_tables()?;
            let mut is_model = true;
            for clause in &clauses {
                is_model &= finder.add_violated_instances(clause)? == 0;
            }
            // Too many SAT clauses end the whole search, and not just this size.
            if is_model || finder.solver.clause_count() > MAX_MODEL_SAT_CLAUSES {
                return Ok(is_model.then(|| finder.to_structure()));
            }
        }
    }
    Ok(None)
}

impl<'f> ModelFinder<'f> {
    /// Makes the cells of all tables, without any instance of a clause.
    ///
    /// A *cell* is one unknown entry of a table, such as the value of `f(0,1)`, in SAT variables.
    fn new(terms: &'f TermBank, size: usize, budget: &'f Budget) -> Self {
        let mut solver = SatSolver::new(budget);
        let truth = solver.new_variable();
        solver.add_clause([truth]);
        let (cells, tables, nested_cells) = Default::default();
        let mut finder = ModelFinder { terms, size, budget, solver, truth, cells, tables, nested_cells };
        let mut constants = 0;
        for symbol in terms.symbols() {
            let arity = terms.arity(symbol);
            // Equality is identity of elements, and needs no table.
            let rows = if symbol == SymbolId::EQUAL { 0 } else { size.pow(arity as u32) };
            let table = (0..rows).map(|_| finder.new_cell(symbol)).collect_vec();
            // Elements can be renamed, so the nth constant may as well be one of the first n elements.
            if terms.is_function(symbol) && arity == 0 {
                constants += 1;
                for &value in table[0].iter().skip(constants) {
                    finder.solver.add_clause([!value]);
                }
            }
            finder.cells.push(table);
        }
        finder
    }

    /// Makes a cell for a value of this function or predicate.
    ///
    /// A cell is an unknown value in SAT variables: one for a predicate, and for a function one for each
    /// element of the domain, of which exactly one is true.
    fn new_cell(&mut self, symbol: SymbolId) -> Cell {
        if !self.terms.is_function(symbol) {
            return vec![self.solver.new_variable()];
        }
        let cell: Cell = (0..self.size).map(|_| self.solver.new_variable()).collect();
        self.solver.add_clause(cell.iter().copied());
        for (&value, &other) in cell.iter().tuple_combinations() {
            self.solver.add_clause([!value, !other]);
        }
        cell
    }

    /// Fills the tables from the solver's model.
    fn read_tables(&mut self) -> Result<(), Exhausted> {
        self.tables.clear();
        for (symbol, cells) in zip(self.terms.symbols(), &self.cells) {
            let read = |cell: &Cell| {
                if self.terms.is_function(symbol) {
                    // Exactly one literal of a function's cell is true, so the fallback is never used.
                    cell.iter().position(|&value| self.solver.is_true(value)).unwrap_or(0)
                } else {
                    self.solver.is_true(cell[0]).into()
                }
            };
            self.tables.push(cells.iter().map(read).collect());
        }
        self.budget.spend(self.solver.variable_count() / 2)
    }

    /// Returns the row of a table that belongs to these arguments.
    fn row(&self, arguments: impl Iterator<Item = usize>) -> usize {
        arguments.fold(0, |row, element| row * self.size + element)
    }

    /// Evaluates a term or an atom by the tables. The assignment has an element for each variable.
    fn evaluate(&self, term: TermId, assignment: &[usize]) -> usize {
        if let Some(variable) = term.variable() {
            return assignment[variable as usize];
        }
        let mut arguments =
            self.terms.arguments(term).iter().map(|&argument| self.evaluate(argument, assignment));
        match self.terms.symbol(term) {
            SymbolId::EQUAL => arguments.all_equal().into(),
            symbol => self.tables[symbol.index()][self.row(arguments)],
        }
    }

    /// Gives the solver instances of the clause that the tables violate, and returns their number.
    ///
    /// The tables are the solver's last model, so the new SAT clauses rule that model out. `x ^ condition` is
    /// the complement of `x` if the condition holds.
    fn add_violated_instances(&mut self, clause: &[Lit]) -> Result<usize, Exhausted> {
        let mut violations = Vec::new();
        self.find_violations(clause, &mut Vec::new(), &mut violations)?;
        for assignment in &violations {
            let mut instance = Vec::new();
            for literal in clause {
                instance.push(self.encode(literal.atom, assignment)?[0] ^ !literal.positive);
            }
            self.solver.add_clause(instance);
        }
        Ok(violations.len())
    }

    /// Collects the ways to complete the assignment so that the clause is false. Each literal is evaluated as
    /// soon as all its variables have elements.
    fn find_violations(
        &self,
        clause: &[Lit],
        assignment: &mut Vec<usize>,
        violations: &mut Vec<Vec<usize>>,
    ) -> Result<(), Exhausted> {
        self.budget.spend(1)?;
        let assigned = assignment.len() as u32;
        // `variable_count` is one more than the atom's last variable, so these are the atoms that have just
        // become ground.
        let has_become_true = |&Lit { atom, positive }: &Lit| {
            self.terms.variable_count(atom) == assigned
                && self.evaluate(atom, assignment) == usize::from(positive)
        };
        if clause.iter().any(has_become_true) {
            return Ok(());
        }
        if clause.iter().all(|literal| self.terms.variable_count(literal.atom) <= assigned) {
            violations.push(assignment.clone());
            return Ok(());
        }
        for element in 0..self.size {
            if violations.len() < MAX_MODEL_INSTANCES_PER_ROUND {
                assignment.push(element);
                self.find_violations(clause, assignment, violations)?;
                assignment.pop();
            }
        }
        Ok(())
    }

    /// Returns the cell that holds the value of a term or an atom under the assignment.
    ///
    /// `g(0)` is a cell of the table of `g`. `f(g(0))` gets a new cell, and for each element `e` there are
    /// clauses that make it equal to the cell of `f(e)` if `g(0) = e`.
    /// A *cell* has a SAT literal for each element that a term may be, or a single one for an atom.
    fn encode(&mut self, term: TermId, assignment: &[usize]) -> Result<Cell, Exhausted> {
        let truth = self.truth;
        // A variable's cell is constant: true for its element, and false for all others.
        if let Some(variable) = term.variable() {
            return Ok((0..self.size)
                .map(|element| truth ^ (element != assignment[variable as usize]))
                .collect());
        }
        let symbol = self.terms.symbol(term);
        let arguments = self.terms.arguments(term).iter().map(|&argument| self.encode(argument, assignment));
        let key = (symbol, arguments.try_collect()?);
        self.budget.spend(4)?;
        if let Some(cell) = self.nested_cells.get(&key) {
            return Ok(cell.clone());
        }
        let possible_values = |cell: &Cell| {
            cell.iter().copied().enumerate().filter(|&(_, value)| value != !truth).collect_vec()
        };
        let mut result = None;
        // A case has an element for each argument, with the SAT literal that says that the argument has it.
        for case in key.1.iter().map(possible_values).multi_cartesian_product() {
            let mut elements = case.iter().map(|&(element, _)| element);
            let table_cell = match symbol {
                SymbolId::EQUAL => vec![truth ^ !elements.all_equal()],
                _ => self.cells[symbol.index()][self.row(elements)].clone(),
            };
            // All arguments are known, so this is the only case and the table's own cell will do.
            if case.iter().all(|&(_, condition)| condition == truth) {
                return Ok(table_cell);
            }
            self.budget.spend(4 * table_cell.len())?;
            let new_cell = result.get_or_insert_with(|| self.new_cell(symbol));
            for (table_value, &mut new_value) in zip(table_cell, new_cell) {
                for implication in [[!table_value, new_value], [table_value, !new_value]] {
                    self.solver.add_clause(case.iter().map(|&(_, condition)| !condition).chain(implication));
                }
            }
        }
        Ok(self.nested_cells.entry(key).or_insert(result.unwrap_or_default()).clone())
    }

    /// Returns the tables of the input's own symbols, without those that clausification has introduced.
    fn to_structure(&self) -> Structure {
        let mut structure = Structure { size: self.size, ..Structure::default() };
        for (symbol, table) in zip(self.terms.symbols(), &self.tables) {
            let arity = self.terms.arity(symbol);
            match self.terms.functor(symbol) {
                Functor::Function(Function::Free(function)) => {
                    structure.functions.insert((function.name.clone(), arity), table.clone());
                }
                // Equality, Skolem functions and the predicates that stand for subformulas are left out.
                Functor::Predicate(Predicate::Free(predicate)) if predicate.is_plain() => {
                    let truths = table.iter().map(|&value| value == 1).collect();
                    structure.predicates.insert((predicate.name.clone(), arity), truths);
                }
                _ => {}
            }
        }
        structure
    }
}
