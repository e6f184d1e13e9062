//! Terms and atoms with variables, each stored once and known by a number (hash consing).
//!
//! Two terms are the same exactly if their numbers are. An atom is stored as a term whose outermost symbol is
//! a predicate. The variables of each clause are numbered from 0.

use std::hash::BuildHasher;
use std::iter::zip;

use hashbrown::HashTable;
use rustc_hash::{FxBuildHasher, FxHashMap};
use smallvec::SmallVec;

use crate::base::Set;
use crate::logic::{Clause, Function, Literal, Predicate, Symbol, Term};

/// The first so many term numbers are the variables. A clause that has more variables takes no part in a
/// search.
pub(crate) const MAX_VARIABLES: u32 = 256;

/// A term or an atom of a [`TermBank`]. Variable `n` is `TermId(n)`.
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct TermId(pub(crate) u32);

impl TermId {
    pub(crate) fn is_variable(self) -> bool {
        self.0 < MAX_VARIABLES
    }

    /// Returns the number of the variable, if the term is one.
    pub(crate) fn variable(self) -> Option<u32> {
        self.is_variable().then_some(self.0)
    }
}

/// A function or a predicate of a [`TermBank`], with its arity.
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct SymbolId(u32);

impl SymbolId {
    pub(crate) const EQUAL: Self = Self(0);
    /// What stands for the outermost symbol of a variable.
    const VARIABLE: Self = Self(u32::MAX);

    /// Returns the symbol's index in a table that has an entry for each symbol of the bank.
    pub(crate) fn index(self) -> usize {
        self.0 as usize
    }
}

/// A literal over a [`TermBank`].
#[derive(Clone, Copy, PartialEq)]
pub(crate) struct Lit {
    pub(crate) atom: TermId,
    pub(crate) positive: bool,
}

/// What a symbol stands for outside the bank.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) enum Functor {
    Function(Function),
    Predicate(Predicate),
}

/// A stored term.
#[derive(Clone, Copy)]
struct Node {
    symbol: SymbolId,
    /// Where its arguments start in the bank's list of arguments.
    first_argument: u32,
    size: u32,
    arity: u16,
    variable_count: u16,
}

/// The terms, atoms and symbols of a search. It only grows.
#[derive(Clone)]
pub(crate) struct TermBank {
    nodes: Vec<Node>,
    /// The arguments of all nodes, end to end.
    arguments: Vec<TermId>,
    /// Finds a term by its symbol and its arguments.
    table: HashTable<TermId>,
    /// Each symbol with its arity.
    symbols: Set<(Functor, usize)>,
    /// What [`TermBank::export_term`] has built, so that its results share their parts.
    exported: FxHashMap<TermId, Term>,
}

impl Default for TermBank {
    fn default() -> Self {
        let variable = |variable_count| Node {
            symbol: SymbolId::VARIABLE,
            first_argument: 0,
            size: 1,
            arity: 0,
            variable_count,
        };
        TermBank {
            nodes: (1..=MAX_VARIABLES as u16).map(variable).collect(),
            arguments: Vec::new(),
            table: HashTable::new(),
            symbols: Set::from_iter([(Functor::Predicate(Predicate::Equal), 2)]),
            exported: FxHashMap::default(),
        }
    }
}

impl TermBank {
    pub(crate) fn len(&self) -> usize {
        self.nodes.len()
    }

    fn node(&self, term: TermId) -> &Node {
        &self.nodes[term.0 as usize]
    }

    /// Returns the outermost symbol.
    pub(crate) fn symbol(&self, term: TermId) -> SymbolId {
        self.node(term).symbol
    }

    pub(crate) fn have_same_symbol(&self, left: TermId, right: TermId) -> bool {
        self.symbol(left) == self.symbol(right)
    }

    pub(crate) fn arguments(&self, term: TermId) -> &[TermId] {
        let node = self.node(term);
        &self.arguments[node.first_argument as usize..][..node.arity.into()]
    }

    /// Pairs each argument of `left` with the argument of `right` at the same position.
    pub(crate) fn argument_pairs(&self, left: TermId, right: TermId) -> impl Iterator<Item = [TermId; 2]> {
        zip(self.arguments(left), self.arguments(right)).map(|(&left, &right)| [left, right])
    }

    /// Returns how many symbols and variables the term has when it is written out.
    pub(crate) fn size(&self, term: TermId) -> u32 {
        self.node(term).size
    }

    pub(crate) fn clause_size(&self, clause: &[Lit]) -> u32 {
        clause.iter().map(|literal| self.size(literal.atom)).fold(0, u32::saturating_add)
    }

    pub(crate) fn largest_atom(&self, clause: &[Lit]) -> Option<TermId> {
        clause.iter().map(|literal| literal.atom).max_by_key(|&atom| self.size(atom))
    }

    /// Returns one more than the number of the term's greatest variable, or 0 for a ground term.
    pub(crate) fn variable_count(&self, term: TermId) -> u32 {
        self.node(term).variable_count.into()
    }

    /// Returns one more than the number of the clause's greatest variable, or 0 for a ground clause.
    pub(crate) fn clause_variable_count(&self, clause: &[Lit]) -> u32 {
        clause.iter().map(|literal| self.variable_count(literal.atom)).fold(0, u32::max)
    }

    pub(crate) fn is_ground(&self, term: TermId) -> bool {
        self.variable_count(term) == 0
    }

    pub(crate) fn is_equation(&self, atom: TermId) -> bool {
        self.symbol(atom) == SymbolId::EQUAL
    }

    /// Returns the two sides, if the atom is an equation.
    pub(crate) fn sides(&self, atom: TermId) -> Option<[TermId; 2]> {
        if self.is_equation(atom) { self.arguments(atom).try_into().ok() } else { None }
    }

    /// Returns whether `subterm` is `term` or occurs in it.
    pub(crate) fn contains(&self, term: TermId, subterm: TermId) -> bool {
        term == subterm
            || self.size(term) > self.size(subterm)
                && self.arguments(term).iter().any(|&argument| self.contains(argument, subterm))
    }

    /// Visits the term and then its subterms, except for variables.
    pub(crate) fn visit_subterms(&self, term: TermId, visit: &mut impl FnMut(TermId)) {
        if !term.is_variable() {
            visit(term);
            for &argument in self.arguments(term) {
                self.visit_subterms(argument, visit);
            }
        }
    }

    /// Calls `visit` with the symbol's index for each occurrence of a symbol in the clause.
    pub(crate) fn visit_symbols(&self, clause: &[Lit], mut visit: impl FnMut(usize)) {
        for literal in clause {
            self.visit_subterms(literal.atom, &mut |term| visit(self.symbol(term).index()));
        }
    }

    pub(crate) fn symbols(&self) -> impl ExactSizeIterator<Item = SymbolId> + use<> {
        (0..self.symbols.len() as u32).map(SymbolId)
    }

    pub(crate) fn functor(&self, symbol: SymbolId) -> &Functor {
        &self.symbols[symbol.index()].0
    }

    pub(crate) fn arity(&self, symbol: SymbolId) -> usize {
        self.symbols[symbol.index()].1
    }

    /// Returns whether the symbol is a function rather than a predicate.
    pub(crate) fn is_function(&self, symbol: SymbolId) -> bool {
        matches!(self.functor(symbol), Functor::Function(_))
    }

    /// Returns the term with this symbol and these arguments, and stores it if it is new.
    pub(crate) fn apply(&mut self, symbol: SymbolId, arguments: &[TermId]) -> TermId {
        let hash = FxBuildHasher.hash_one((symbol, arguments));
        let key = |term| (self.symbol(term), self.arguments(term));
        if let Some(&term) = self.table.find(hash, |&term| key(term) == (symbol, arguments)) {
            return term;
        }
        let term = TermId(self.len() as u32);
        self.nodes.push(Node {
            symbol,
            first_argument: self.arguments.len() as u32,
            size: arguments.iter().map(|&argument| self.size(argument)).fold(1, u32::saturating_add),
            arity: arguments.len() as u16,
            variable_count: arguments.iter().map(|&term| self.node(term).variable_count).fold(0, u16::max),
        });
        self.arguments.extend(arguments);
        // The table is taken out, because it reads the rest of the bank when it grows.
        let mut table = std::mem::take(&mut self.table);
        let rehash = |&term: &TermId| FxBuildHasher.hash_one((self.symbol(term), self.arguments(term)));
        table.insert_unique(hash, term, rehash);
        self.table = table;
        term
    }

    pub(crate) fn equation(&mut self, left: TermId, right: TermId) -> TermId {
        self.apply(SymbolId::EQUAL, &[left, right])
    }

    /// Returns the term that has the outermost symbol of `term` and these arguments.
    pub(crate) fn with_arguments(&mut self, term: TermId, arguments: &[TermId]) -> TermId {
        if arguments == self.arguments(term) { term } else { self.apply(self.symbol(term), arguments) }
    }

    /// Returns a copy of the arguments, for a caller that goes on to build terms.
    pub(crate) fn copy_arguments(&self, term: TermId) -> SmallVec<[TermId; 6]> {
        SmallVec::from_slice(self.arguments(term))
    }

    /// Returns the term with `change` applied to each argument.
    pub(super) fn map_arguments(
        &mut self,
        term: TermId,
        mut change: impl FnMut(&mut Self, TermId) -> TermId,
    ) -> TermId {
        let mut arguments = self.copy_arguments(term);
        for argument in &mut arguments {
            *argument = change(self, *argument);
        }
        self.with_arguments(term, &arguments)
    }

    /// Returns the term with each variable replaced by its value.
    pub(crate) fn substitute(&mut self, term: TermId, value_of: &impl Fn(u32) -> TermId) -> TermId {
        match term.variable() {
            Some(variable) => value_of(variable),
            None if self.is_ground(term) => term,
            None => self.map_arguments(term, |terms, argument| terms.substitute(argument, value_of)),
        }
    }

    /// Returns the term with each occurrence of `old` replaced by `new`.
    pub(crate) fn replace(&mut self, term: TermId, old: TermId, new: TermId) -> TermId {
        if self.size(term) > self.size(old) {
            return self.map_arguments(term, |terms, argument| terms.replace(argument, old, new));
        }
        if term == old { new } else { term }
    }

    pub(crate) fn intern(&mut self, term: &Term) -> TermId {
        match term {
            Term::Variable(variable) => TermId(variable.serial()),
            Term::Apply(function, arguments) => {
                self.intern_application(Functor::Function(function.clone()), arguments)
            }
            Term::Number(_) => unreachable!("the provers that unify get no arithmetic"),
        }
    }

    fn intern_application(&mut self, functor: Functor, arguments: &[Term]) -> TermId {
        let (index, _) = self.symbols.insert_full((functor, arguments.len()));
        let arguments: Vec<_> = arguments.iter().map(|argument| self.intern(argument)).collect();
        self.apply(SymbolId(index as u32), &arguments)
    }

    /// Returns the clause over this bank, or `None` if it has more than [`MAX_VARIABLES`] variables.
    pub(crate) fn intern_clause(&mut self, clause: &Clause) -> Option<Vec<Lit>> {
        let intern = |&Literal { positive, ref atom }| Lit {
            atom: self.intern_application(Functor::Predicate(atom.predicate.clone()), &atom.arguments),
            positive,
        };
        (clause.variable_count() <= MAX_VARIABLES as usize)
            .then(|| clause.literals().iter().map(intern).collect())
    }

    /// Converts a term back to a tree. Its variables have their numbers, but no names.
    pub(crate) fn export_term(&mut self, term: TermId) -> Term {
        if let Some(variable) = term.variable() {
            return Term::Variable(Symbol::numbered("", variable));
        }
        if !self.exported.contains_key(&term) {
            let Functor::Function(function) = self.functor(self.symbol(term)).clone() else {
                unreachable!("an atom is no term")
            };
            let tree = Term::Apply(function, self.export_arguments(term).into());
            self.exported.insert(term, tree);
        }
        self.exported[&term].clone()
    }

    fn export_arguments(&mut self, term: TermId) -> Vec<Term> {
        self.copy_arguments(term).into_iter().map(|argument| self.export_term(argument)).collect()
    }

    pub(crate) fn export_literal(&mut self, atom: TermId, positive: bool) -> Literal {
        let Functor::Predicate(predicate) = self.functor(self.symbol(atom)).clone() else {
            unreachable!("a term is no atom")
        };
        Literal { positive, ..Literal::new(predicate, self.export_arguments(atom)) }
    }
}
