//! Encodes queries as defined relations of first-order logic, and a schema's constraints as sentences.
//!
//! The relation of a query has all its columns, the hidden ones too, so it has one tuple for each row of the
//! bag. `NULL` is a constant like any other, and a condition is two formulas: that it is true, and that it is
//! false. For a table `t(id, a)` with the key `id`:
//!
//! ```text
//! SELECT a FROM t WHERE a > 0        rows(A, Id) ↔ t(Id, A) ∧ A ≠ null ∧ 0 < A
//! ```
//!
//! A function or an aggregate becomes an uninterpreted function, with *laws*: formulas that hold of it in
//! every engine. The laws may say too little, which costs a proof, but never too much.
//!
//! This file has the encoder's state and entry points. `query`, `constraint`, `condition` and `value` encode
//! what they are named after, and `equality` deals with values that are equal without being identical.
//!
//! Not trusted: these formulas only guide the search, whose result `equiv` proves.

mod condition;
mod constraint;
mod equality;
mod query;
mod value;

use std::mem::take;

use itertools::Itertools;

use crate::base::{Map, Name, Set};
use crate::logic::{Case, Constructor, Definition, Formula, Function, Symbol, Term, inline_equations};
use crate::sql::syntax::{Block, Catalog, Constant, Expr, Origin, Query, Shape, Table, Type};

/// Something that the prover may assume.
pub(crate) enum Axiom {
    /// A relation, its arity and its definition.
    Definition(Symbol, usize, Definition),
    /// A sentence that holds in every legal database.
    Constraint(Formula),
}

/// Encodes the queries on one schema. It encodes each query once, and gives equal queries the same relation.
pub(crate) struct SqlEncoder<'e> {
    catalog: &'e Catalog,
    /// The axioms that the caller has not taken yet. Each comes after the definitions that it uses.
    pub(crate) new_axioms: Vec<Axiom>,
    relations: Map<Query, Symbol>,
    /// The template that each uninterpreted function stands for, by the function's number.
    templates: Set<Expr>,
    /// For each type that is compared by rank, the rank function and the literals whose order is stated.
    ranks: Map<Type, (Symbol, Set<Constant>)>,
    /// The laws of the functions in the definition that is being encoded.
    laws: Vec<Formula>,
    /// How many fresh symbols have been made.
    symbol_count: u32,
}

/// The terms that an expression's columns and parameters stand for.
#[derive(Clone, Default)]
struct Scope {
    /// The variables for the columns of each source.
    sources: Vec<Vec<Term>>,
    /// The terms for the parameters. Without them, each parameter is a constant.
    parameters: Option<Vec<Term>>,
    /// The atoms that bind the variables, those of enclosing queries included.
    atoms: Vec<Formula>,
}

impl<'e> SqlEncoder<'e> {
    pub(crate) fn new(catalog: &'e Catalog) -> Self {
        SqlEncoder {
            catalog,
            new_axioms: Vec::new(),
            relations: Map::default(),
            templates: Set::default(),
            ranks: Map::default(),
            laws: Vec::new(),
            symbol_count: 0,
        }
    }

    /// Returns the relation of a query. The first call for a query adds its definition to the new axioms, or
    /// its constraints if it is a table.
    pub(crate) fn relation(&mut self, query: &Query) -> Symbol {
        let query = query.unfold();
        if let Some(symbol) = self.relations.get(query) {
            return symbol.clone();
        }
        let table_name = query.as_relation().and_then(|table| table.name.last());
        let symbol = self.fresh_symbol(table_name.map_or("rows", |name| &name.text));
        self.relations.insert(query.clone(), symbol.clone());
        // This call may interrupt the encoding of another query, whose laws must be kept apart.
        let interrupted_laws = take(&mut self.laws);
        if let Shape::Named(relation) = &query.shape {
            self.add_constraints(query, &relation.table);
        } else if let Some(cases) = self.cases(query) {
            self.define(&symbol, query.columns.len(), cases);
        } else {
            self.add_constraints(query, &Table::default());
        }
        self.laws = interrupted_laws;
        symbol
    }

    /// Returns a new relation that has just the outputs of the block, and no hidden columns.
    pub(crate) fn projection(&mut self, block: &Block) -> Symbol {
        let symbol = self.fresh_symbol("values");
        let case = self.block(block, &block.outputs);
        self.define(&symbol, block.outputs.len(), vec![case]);
        symbol
    }

    /// Returns the formula that a template has the value `result`, or without a result that it is true, and
    /// the laws of its functions. Without `arguments`, the template's parameters are constants.
    ///
    /// A template is an expression with parameters for its inputs, such as `p0 < 3`. The formula tells the
    /// search for a rewriting what a test or a function that it may apply means.
    pub(crate) fn template_formula(
        &mut self,
        template: &Expr,
        arguments: Option<&[Term]>,
        result: Option<&Term>,
    ) -> (Formula, Vec<Formula>) {
        let scope = Scope { parameters: arguments.map(Vec::from), ..Scope::default() };
        let formula = match result {
            Some(result) => Formula::equal(result, &self.value(template, &scope)),
            None => self.condition(template, true, &scope),
        };
        (formula, take(&mut self.laws))
    }

    /// Adds the definition of a relation to the new axioms, with the laws that have been collected for it.
    ///
    /// It empties `self.laws`, so that the next definition starts without any.
    fn define(&mut self, symbol: &Symbol, arity: usize, cases: Vec<Case>) {
        let laws = self.laws.drain(..).unique().map(Formula::universal_closure).collect();
        let cases = cases.into_iter().map(inline_equations).collect();
        self.new_axioms.push(Axiom::Definition(symbol.clone(), arity, Definition { cases, laws }));
    }

    /// Adds a law, guarded by the atoms that bind its variables. So it is claimed only of rows that exist.
    fn add_law(&mut self, law: Formula, scope: &Scope) {
        let binder = |variable| scope.atoms.iter().find(|atom| atom.mentions(&variable));
        let guards = law.free_variables().into_iter().filter_map(binder).unique().cloned();
        self.laws.push(Formula::and(guards).implies(law));
    }

    /// Adds a source to the scope with a fresh variable for each column, and returns the atom for its rows.
    fn add_source(&mut self, source: &Query, scope: &mut Scope) -> Formula {
        let columns = source.columns.iter().map(|_| Term::Variable(self.fresh_symbol("X"))).collect_vec();
        let atom = Formula::atom(self.relation(source), columns.clone());
        scope.sources.push(columns);
        scope.atoms.push(atom.clone());
        atom
    }

    fn fresh_symbol(&mut self, name: &str) -> Symbol {
        self.symbol_count += 1;
        Symbol::numbered(name, self.symbol_count)
    }
}

/// Returns the constant for a parameter of a subquery that is encoded on its own. Parameters of different
/// types get different constants, since the laws of one type need not hold of another.
pub(crate) fn parameter_constant(index: usize, ty: Type) -> Term {
    let Origin(fingerprint) = Origin::of(ty);
    uninterpreted(Symbol::numbered(format!("parameter_{fingerprint:x}"), index as u32), &[])
}

/// Applies a function of which the prover knows only what the axioms say.
fn uninterpreted(function: Symbol, arguments: &[Term]) -> Term {
    Term::Apply(Function::Free(function), arguments.into())
}

/// Returns a constant that differs from all numbers and all other strings.
fn string(text: impl Into<Name>) -> Term {
    Term::construct(Constructor::String(text.into()), Vec::new())
}

fn null() -> Term {
    Term::construct(Constructor::Named("null".into()), Vec::new())
}

fn is_null(term: &Term) -> Formula {
    Formula::equal(term, &null())
}

/// Returns the formula if `truth` is true, and otherwise its negation.
fn signed(formula: Formula, truth: bool) -> Formula {
    if truth { formula } else { !formula }
}

/// Quantifies `body` existentially over the variables in `columns`.
fn exists(columns: &[Term], body: Formula) -> Formula {
    let mut variables = Set::default();
    for column in columns {
        column.collect_variables(&mut variables);
    }
    Formula::exists(Vec::from_iter(variables), body)
}
