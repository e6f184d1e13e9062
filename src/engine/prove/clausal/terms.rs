//! Terms and atoms with variables, each stored once and known by a number.

use std::hash::BuildHasher;

use hashbrown::HashTable;
use rustc_hash::{FxBuildHasher, FxHashMap};
use smallvec::SmallVec;

use crate::base::Set;
use crate::logic;
use crate::logic::{Clause, Function, Literal, Predicate, Term};

/// The first so many numbers are the variables. A clause that has more takes no part.
pub(crate) const MOST_VARIABLES: u32 = 256;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Id(pub(crate) u32);

impl Id {
    pub(crate) fn variable(self) -> Option<u32> {
        (self.0 < MOST_VARIABLES).then_some(self.0)
    }
}

/// A function or a predicate, with its arity.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Symbol(pub(crate) u32);

impl Symbol {
    pub(crate) const EQUAL: Symbol = Symbol(0);
    const OF_VARIABLES: Symbol = Symbol(u32::MAX);
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Lit {
    pub(crate) atom: Id,
    pub(crate) positive: bool,
}

#[derive(Clone, PartialEq, Eq, Hash)]
enum Meaning {
    Function(Function),
    Predicate(Predicate),
}

#[derive(Clone, Copy)]
struct Node {
    symbol: Symbol,
    first_argument: u32,
    size: u32,
    arity: u16,
    /// One more than its greatest variable.
    variables: u16,
}

#[derive(Clone)]
pub(crate) struct Terms {
    nodes: Vec<Node>,
    arguments: Vec<Id>,
    table: HashTable<Id>,
    symbols: Set<(Meaning, usize)>,
    /// What [`Terms::term`] has built, so that its results share their parts.
    exported: FxHashMap<Id, Term>,
}

impl Default for Terms {
    fn default() -> Terms {
        let variable = |number| Node {
            symbol: Symbol::OF_VARIABLES,
            first_argument: 0,
            size: 1,
            arity: 0,
            variables: number as u16 + 1,
        };
        Terms {
            nodes: (0..MOST_VARIABLES).map(variable).collect(),
            arguments: Vec::new(),
            table: HashTable::new(),
            symbols: Set::from_iter([(Meaning::Predicate(Predicate::Equal), 2)]),
            exported: FxHashMap::default(),
        }
    }
}

impl Terms {
    pub(crate) fn len(&self) -> usize {
        self.nodes.len()
    }

    pub(crate) fn symbol(&self, term: Id) -> Symbol {
        self.nodes[term.0 as usize].symbol
    }

    pub(crate) fn arguments(&self, term: Id) -> &[Id] {
        let node = self.nodes[term.0 as usize];
        &self.arguments[node.first_argument as usize..][..node.arity.into()]
    }

    /// How many symbols it has when written out.
    pub(crate) fn size(&self, term: Id) -> u32 {
        self.nodes[term.0 as usize].size
    }

    /// One more than its greatest variable.
    pub(crate) fn variables(&self, term: Id) -> u32 {
        self.nodes[term.0 as usize].variables.into()
    }

    pub(crate) fn is_ground(&self, term: Id) -> bool {
        self.variables(term) == 0
    }

    /// The sides, if the atom is an equation.
    pub(crate) fn sides(&self, atom: Id) -> Option<[Id; 2]> {
        (self.symbol(atom) == Symbol::EQUAL).then(|| [self.arguments(atom)[0], self.arguments(atom)[1]])
    }

    pub(crate) fn contains(&self, whole: Id, part: Id) -> bool {
        whole == part
            || self.size(whole) > self.size(part)
                && self.arguments(whole).iter().any(|&own| self.contains(own, part))
    }

    /// Visits the term and its subterms, but no variable.
    pub(crate) fn walk(&self, term: Id, visit: &mut impl FnMut(Id)) {
        if term.variable().is_none() {
            visit(term);
            self.arguments(term).iter().for_each(|&argument| self.walk(argument, visit));
        }
    }

    pub(crate) fn symbols(&self) -> impl ExactSizeIterator<Item = Symbol> + use<> {
        (0..self.symbols.len() as u32).map(Symbol)
    }

    pub(crate) fn arity(&self, symbol: Symbol) -> usize {
        self.symbols[symbol.0 as usize].1
    }

    /// None for a predicate.
    pub(crate) fn function(&self, symbol: Symbol) -> Option<&Function> {
        if let (Meaning::Function(function), _) = &self.symbols[symbol.0 as usize] {
            Some(function)
        } else {
            None
        }
    }

    /// None for a function.
    pub(crate) fn predicate(&self, symbol: Symbol) -> Option<&Predicate> {
        if let (Meaning::Predicate(predicate), _) = &self.symbols[symbol.0 as usize] {
            Some(predicate)
        } else {
            None
        }
    }

    pub(crate) fn apply(&mut self, symbol: Symbol, arguments: &[Id]) -> Id {
        let hash = FxBuildHasher.hash_one((symbol, arguments));
        if let Some(known) =
            self.table.find(hash, |&own| self.symbol(own) == symbol && self.arguments(own) == arguments)
        {
            return *known;
        }
        let size = arguments.iter().fold(1_u32, |size, &argument| size.saturating_add(self.size(argument)));
        let variables = arguments.iter().map(|&argument| self.variables(argument) as u16).max().unwrap_or(0);
        let (id, first_argument) = (Id(self.nodes.len() as u32), self.arguments.len() as u32);
        self.nodes.push(Node { symbol, first_argument, size, arity: arguments.len() as u16, variables });
        self.arguments.extend(arguments);
        let mut table = std::mem::take(&mut self.table);
        table.insert_unique(hash, id, |&own| FxBuildHasher.hash_one((self.symbol(own), self.arguments(own))));
        self.table = table;
        id
    }

    /// The term with each argument changed.
    pub(crate) fn map(&mut self, term: Id, mut change: impl FnMut(&mut Terms, Id) -> Id) -> Id {
        let mut arguments: SmallVec<[Id; 6]> = SmallVec::from_slice(self.arguments(term));
        arguments.iter_mut().for_each(|argument| *argument = change(self, *argument));
        if arguments[..] == *self.arguments(term) { term } else { self.apply(self.symbol(term), &arguments) }
    }

    /// The term with these for its variables.
    pub(crate) fn substitute(&mut self, term: Id, value: &impl Fn(u32) -> Id) -> Id {
        match term.variable() {
            Some(variable) => value(variable),
            None if self.is_ground(term) => term,
            None => self.map(term, |terms, argument| terms.substitute(argument, value)),
        }
    }

    /// The term with `new` for each occurrence of `old`.
    pub(crate) fn replace(&mut self, term: Id, old: Id, new: Id) -> Id {
        match self.size(term) > self.size(old) {
            true => self.map(term, |terms, argument| terms.replace(argument, old, new)),
            false if term == old => new,
            false => term,
        }
    }

    pub(crate) fn intern(&mut self, term: &Term) -> Id {
        match term {
            Term::Variable(variable) => Id(variable.serial()),
            Term::Apply(function, arguments) => {
                self.intern_application(Meaning::Function(function.clone()), arguments)
            }
            Term::Number(_) => unreachable!("the provers that unify get no arithmetic"),
        }
    }

    fn intern_application(&mut self, meaning: Meaning, arguments: &[Term]) -> Id {
        let symbol = Symbol(self.symbols.insert_full((meaning, arguments.len())).0 as u32);
        let arguments: Vec<Id> = arguments.iter().map(|argument| self.intern(argument)).collect();
        self.apply(symbol, &arguments)
    }

    /// None if it has too many variables.
    pub(crate) fn intern_clause(&mut self, clause: &Clause) -> Option<Vec<Lit>> {
        let lit = |Literal { positive, atom }: &Literal| Lit {
            atom: self.intern_application(Meaning::Predicate(atom.predicate.clone()), &atom.arguments),
            positive: *positive,
        };
        (clause.variables() <= MOST_VARIABLES as usize).then(|| clause.literals().iter().map(lit).collect())
    }

    /// A variable comes out without a name.
    pub(crate) fn term(&mut self, term: Id) -> Term {
        if let Some(variable) = term.variable() {
            return Term::Variable(logic::Symbol::numbered("", variable));
        }
        if !self.exported.contains_key(&term) {
            let function = self.function(self.symbol(term)).expect("an atom is no term").clone();
            let built = Term::Apply(function, self.argument_terms(term).into());
            self.exported.insert(term, built);
        }
        self.exported[&term].clone()
    }

    pub(crate) fn argument_terms(&mut self, term: Id) -> Vec<Term> {
        self.arguments(term).to_vec().into_iter().map(|argument| self.term(argument)).collect()
    }

    pub(crate) fn literal(&mut self, lit: Lit) -> Literal {
        let predicate = self.predicate(self.symbol(lit.atom)).expect("a term is no atom").clone();
        Literal { positive: lit.positive, ..Literal::new(predicate, self.argument_terms(lit.atom)) }
    }
}
