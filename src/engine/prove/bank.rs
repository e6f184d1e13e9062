//! Ground terms and atoms, each stored once and known by a number.
//!
//! The bank only grows, except that it can be rewound to a mark: what a goal added goes with it.

use std::ops::Not;

use smallvec::SmallVec;

use crate::base::{Bytewise, Map, Set};
use crate::logic::{Constructor, Function, Literal, Operator, Predicate, Symbol, Term};

/// A ground term or atom. What it is built from has smaller numbers.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) struct Id(u32);

pub(super) type Ids = SmallVec<[Id; 4]>;

/// The outermost symbol of a term or atom. It determines the number of arguments.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Head {
    Number(i64),
    Operator(Operator),
    Constructor(u32),
    /// A free function or a Skolem constant.
    Free(u32),
    Witness(u32),
    Equal,
    Less,
    Integer,
    /// A predicate without a fixed meaning.
    Predicate(u32),
}

impl Head {
    pub(super) fn is_numeric(self) -> bool {
        matches!(self, Head::Number(_) | Head::Operator(_))
    }

    pub(super) fn is_constructor(self) -> bool {
        matches!(self, Head::Constructor(_))
    }

    pub(super) fn is_predicate(self) -> bool {
        matches!(self, Head::Predicate(_))
    }
}

/// A ground literal.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Signed {
    pub(super) atom: Id,
    pub(super) positive: bool,
}

impl From<Id> for Signed {
    fn from(atom: Id) -> Signed {
        Signed { atom, positive: true }
    }
}

impl Not for Signed {
    type Output = Signed;

    fn not(self) -> Signed {
        Signed { atom: self.atom, positive: !self.positive }
    }
}

#[derive(Clone, Copy)]
struct Traits {
    pure: bool,
    size: u32,
}

/// A state of the bank to return to.
#[derive(Clone, Copy)]
pub(super) struct Mark {
    nodes: usize,
    functions: usize,
    predicates: usize,
}

impl Mark {
    pub(super) fn has(self, id: Id) -> bool {
        (id.0 as usize) < self.nodes
    }
}

#[derive(Clone, Default)]
pub(super) struct Bank {
    nodes: Map<(Head, Ids), Traits>,
    functions: Set<(Function, usize)>,
    predicates: Set<(Predicate, usize)>,
}

impl Bank {
    pub(super) fn mark(&self) -> Mark {
        Mark { nodes: self.nodes.len(), functions: self.functions.len(), predicates: self.predicates.len() }
    }

    pub(super) fn rewind(&mut self, mark: Mark) {
        self.nodes.truncate(mark.nodes);
        self.functions.truncate(mark.functions);
        self.predicates.truncate(mark.predicates);
    }

    pub(super) fn apply(&mut self, head: Head, mut arguments: Ids) -> Id {
        if head == Head::Equal {
            arguments.sort_unstable();
        }
        let key = (head, arguments);
        let place = self.nodes.get_index_of(&key).unwrap_or_else(|| {
            let rigid = matches!(head, Head::Number(_) | Head::Constructor(_) | Head::Predicate(_));
            let pure = rigid && key.1.iter().all(|&argument| self.is_pure(argument));
            let size = key.1.iter().fold(1_u32, |size, &argument| size.saturating_add(self.size(argument)));
            self.nodes.insert_full(key, Traits { pure, size }).0
        });
        Id(place as u32)
    }

    /// The term or atom, if it has been built.
    pub(super) fn find(&self, head: Head, arguments: Ids) -> Option<Id> {
        self.nodes.get_index_of(&(head, arguments)).map(|place| Id(place as u32))
    }

    pub(super) fn numeral(&mut self, number: i64) -> Id {
        self.apply(Head::Number(number), Ids::new())
    }

    pub(super) fn pair(&mut self, head: Head, left: Id, right: Id) -> Id {
        self.apply(head, Ids::from_slice(&[left, right]))
    }

    pub(super) fn equal(&mut self, left: Id, right: Id) -> Signed {
        self.pair(Head::Equal, left, right).into()
    }

    pub(super) fn less(&mut self, left: Id, right: Id) -> Signed {
        self.pair(Head::Less, left, right).into()
    }

    pub(super) fn integer(&mut self, term: Id) -> Signed {
        self.apply(Head::Integer, Ids::from_slice(&[term])).into()
    }

    fn node(&self, id: Id) -> &(Head, Ids) {
        self.nodes.get_index(id.0 as usize).expect("no number outlives its mark").0
    }

    pub(super) fn head(&self, id: Id) -> Head {
        self.node(id).0
    }

    pub(super) fn arguments(&self, id: Id) -> &[Id] {
        &self.node(id).1
    }

    /// A copy of the arguments, for a caller that goes on to build terms.
    pub(super) fn parts(&self, id: Id) -> Ids {
        Ids::from_slice(self.arguments(id))
    }

    pub(super) fn number(&self, id: Id) -> Option<i64> {
        if let Head::Number(number) = self.head(id) { Some(number) } else { None }
    }

    /// Whether all its terms are numbers or constructed, so that each is its own value.
    pub(super) fn is_pure(&self, id: Id) -> bool {
        self.nodes[id.0 as usize].pure
    }

    /// How many symbols it has when written out.
    pub(super) fn size(&self, id: Id) -> u32 {
        self.nodes[id.0 as usize].size
    }

    /// Where a constructed term sorts, by [`Constructor::place`].
    pub(super) fn place(&self, id: Id) -> Option<(u8, usize, Bytewise<&str>)> {
        let Head::Constructor(function) = self.head(id) else { return None };
        match &self.functions[function as usize] {
            (Function::Constructor(constructor), arity) => Some(Constructor::place(constructor, *arity)),
            _ => None,
        }
    }

    /// The symbol of a free constant or a Skolem constant.
    pub(super) fn constant(&self, id: Id) -> Option<&Symbol> {
        let Head::Free(function) = self.head(id) else { return None };
        match &self.functions[function as usize] {
            (Function::Free(symbol) | Function::Skolem(symbol), 0) => Some(symbol),
            _ => None,
        }
    }

    pub(super) fn function(&mut self, function: &Function, arity: usize) -> Head {
        let head = match function {
            Function::Operator(operator) => return Head::Operator(*operator),
            Function::Constructor(_) => Head::Constructor,
            Function::Free(_) | Function::Skolem(_) => Head::Free,
            Function::Witness(_) => Head::Witness,
        };
        head(self.functions.insert_full((function.clone(), arity)).0 as u32)
    }

    pub(super) fn predicate(&mut self, predicate: &Predicate, arity: usize) -> Head {
        match predicate {
            Predicate::Equal => Head::Equal,
            Predicate::Less => Head::Less,
            Predicate::Integer => Head::Integer,
            _ => Head::Predicate(self.predicates.insert_full((predicate.clone(), arity)).0 as u32),
        }
    }

    pub(super) fn free_predicate(&self, atom: Id) -> Option<&Symbol> {
        let Head::Predicate(number) = self.head(atom) else { return None };
        if let (Predicate::Free(symbol), _) = &self.predicates[number as usize] { Some(symbol) } else { None }
    }

    /// Takes a ground term.
    pub(super) fn intern(&mut self, term: &Term) -> Id {
        let head = match term {
            Term::Number(number) => Head::Number(*number),
            Term::Apply(function, arguments) => self.function(function, arguments.len()),
            Term::Variable(_) => unreachable!("the bank holds ground terms"),
        };
        let arguments = term.arguments().iter().map(|argument| self.intern(argument)).collect();
        self.apply(head, arguments)
    }

    /// Takes a ground literal.
    pub(super) fn intern_literal(&mut self, literal: &Literal) -> Signed {
        let head = self.predicate(&literal.atom.predicate, literal.atom.arguments.len());
        let arguments = literal.atom.arguments.iter().map(|argument| self.intern(argument)).collect();
        Signed { atom: self.apply(head, arguments), positive: literal.positive }
    }

    pub(super) fn terms(&self, ids: &[Id]) -> Vec<Term> {
        ids.iter().map(|&id| self.term(id)).collect()
    }

    pub(super) fn term(&self, id: Id) -> Term {
        let function = match self.head(id) {
            Head::Number(number) => return Term::Number(number),
            Head::Operator(operator) => Function::Operator(operator),
            Head::Constructor(function) | Head::Free(function) | Head::Witness(function) => {
                self.functions[function as usize].0.clone()
            }
            _ => unreachable!("an atom is no term"),
        };
        match self.arguments(id) {
            [] => Term::constant(function),
            arguments => Term::Apply(function, arguments.iter().map(|&id| self.term(id)).collect()),
        }
    }

    pub(super) fn literal(&self, literal: Signed) -> Literal {
        let predicate = match self.head(literal.atom) {
            Head::Equal => Predicate::Equal,
            Head::Less => Predicate::Less,
            Head::Integer => Predicate::Integer,
            Head::Predicate(predicate) => self.predicates[predicate as usize].0.clone(),
            _ => unreachable!("a term is no atom"),
        };
        let atom = Literal::new(predicate, self.terms(self.arguments(literal.atom)));
        if literal.positive { atom } else { !atom }
    }
}
