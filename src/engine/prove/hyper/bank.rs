//! Ground terms and atoms, each stored once and known by a number (hash consing).
//!
//! The bank only grows, except that it can be rewound to a mark, which removes all that an attempt has added.

use std::ops::Not;

use smallvec::{SmallVec, smallvec};

use crate::base::{Bytewise, Map, Set};
use crate::logic::{Function, Literal, Operator, Predicate, Symbol, Term};

/// A ground term or atom. Its arguments have smaller numbers.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct GroundId(u32);

pub(super) type GroundIds = SmallVec<[GroundId; 4]>;

/// The outermost symbol of a term or an atom. It determines the number of arguments. A `u32` in it is an
/// index among the bank's functions or predicates.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Functor {
    Number(i64),
    Operator(Operator),
    /// A function symbol of a program, whose terms are equal only if they are the same.
    Constructor(u32),
    /// A free function or a Skolem function, whose value may be anything.
    Free(u32),
    /// A Skolem function that occurs only in one head. Any term in its place satisfies the clause.
    Witness(u32),
    Equal,
    Less,
    Integer,
    /// An uninterpreted predicate.
    Predicate(u32),
}

impl Functor {
    /// Returns whether its terms are integers, whatever their arguments are.
    pub(super) fn is_numeric(self) -> bool {
        matches!(self, Self::Number(_) | Self::Operator(_))
    }

    pub(super) fn is_constructor(self) -> bool {
        matches!(self, Self::Constructor(_))
    }

    pub(super) fn is_witness(self) -> bool {
        matches!(self, Self::Witness(_))
    }
}

/// A literal over a [`GroundBank`].
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct GroundLiteral {
    pub(super) atom: GroundId,
    pub(super) positive: bool,
}

impl From<GroundId> for GroundLiteral {
    fn from(atom: GroundId) -> Self {
        Self { atom, positive: true }
    }
}

impl Not for GroundLiteral {
    type Output = Self;

    fn not(self) -> Self {
        Self { positive: !self.positive, ..self }
    }
}

/// What is computed once for each term.
#[derive(Clone)]
struct Properties {
    is_precomputed: bool,
    size: u32,
}

/// A state of the bank to return to.
pub(super) struct Mark {
    nodes: usize,
    functions: usize,
    predicates: usize,
}

impl Mark {
    /// Returns whether the term was in the bank when the mark was made.
    pub(super) fn contains(&self, term: GroundId) -> bool {
        (term.0 as usize) < self.nodes
    }
}

/// The ground terms and atoms of a prover, and their symbols with their arities.
#[derive(Clone, Default)]
pub(crate) struct GroundBank {
    nodes: Map<(Functor, GroundIds), Properties>,
    functions: Set<(Function, usize)>,
    predicates: Set<(Predicate, usize)>,
}

impl GroundBank {
    pub(super) fn mark(&self) -> Mark {
        Mark { nodes: self.nodes.len(), functions: self.functions.len(), predicates: self.predicates.len() }
    }

    pub(super) fn rewind(&mut self, mark: Mark) {
        self.nodes.truncate(mark.nodes);
        self.functions.truncate(mark.functions);
        self.predicates.truncate(mark.predicates);
    }

    /// Returns the term or atom, and stores it if it is new. `s = t` and `t = s` are the same atom.
    pub(super) fn apply(&mut self, functor: Functor, mut arguments: GroundIds) -> GroundId {
        if functor == Functor::Equal {
            arguments.sort_unstable();
        }
        let key = (functor, arguments);
        let index = self.nodes.get_index_of(&key).unwrap_or_else(|| {
            let (_, arguments) = &key;
            // A precomputed term is its own value, as `f(1)` is and `1+1` is not.
            let is_precomputed =
                matches!(functor, Functor::Number(_) | Functor::Constructor(_) | Functor::Predicate(_))
                    && arguments.iter().all(|&argument| self.is_precomputed(argument));
            let size = arguments.iter().map(|&argument| self.size(argument)).fold(1, u32::saturating_add);
            self.nodes.insert_full(key, Properties { is_precomputed, size }).0
        });
        GroundId(index as u32)
    }

    /// Returns the term or atom, if it has been stored.
    pub(super) fn find(&self, functor: Functor, arguments: GroundIds) -> Option<GroundId> {
        Some(GroundId(self.nodes.get_index_of(&(functor, arguments))? as u32))
    }

    pub(super) fn numeral(&mut self, number: i64) -> GroundId {
        self.apply(Functor::Number(number), smallvec![])
    }

    pub(super) fn operation(&mut self, operator: Operator, left: GroundId, right: GroundId) -> GroundId {
        self.apply(Functor::Operator(operator), smallvec![left, right])
    }

    pub(super) fn equal(&mut self, left: GroundId, right: GroundId) -> GroundLiteral {
        self.apply(Functor::Equal, smallvec![left, right]).into()
    }

    pub(super) fn less(&mut self, left: GroundId, right: GroundId) -> GroundLiteral {
        self.apply(Functor::Less, smallvec![left, right]).into()
    }

    /// Returns the literal that says that the term is an integer.
    pub(super) fn integer(&mut self, term: GroundId) -> GroundLiteral {
        self.apply(Functor::Integer, smallvec![term]).into()
    }

    /// Returns the outermost symbol and the arguments.
    pub(super) fn decompose(&self, term: GroundId) -> (Functor, &[GroundId]) {
        let ((functor, arguments), _) =
            self.nodes.get_index(term.0 as usize).expect("no term outlives its mark");
        (*functor, arguments)
    }

    pub(super) fn functor(&self, term: GroundId) -> Functor {
        self.decompose(term).0
    }

    pub(super) fn arguments(&self, term: GroundId) -> &[GroundId] {
        self.decompose(term).1
    }

    /// Returns a copy of the arguments, for a caller that goes on to build terms.
    pub(super) fn copy_arguments(&self, term: GroundId) -> GroundIds {
        GroundIds::from_slice(self.arguments(term))
    }

    /// Pairs each argument of `left` with the argument of `right` at the same position.
    pub(super) fn argument_pairs(
        &self,
        left: GroundId,
        right: GroundId,
    ) -> impl Iterator<Item = (GroundId, GroundId)> + use<> {
        self.copy_arguments(left).into_iter().zip(self.copy_arguments(right))
    }

    /// Returns the number, if the term is a numeral.
    pub(super) fn number(&self, term: GroundId) -> Option<i64> {
        if let Functor::Number(number) = self.functor(term) { Some(number) } else { None }
    }

    /// Returns whether the atom is an equation, a comparison or a test for an integer.
    pub(super) fn is_interpreted(&self, atom: GroundId) -> bool {
        !matches!(self.functor(atom), Functor::Predicate(_))
    }

    /// Returns whether the literal belongs to the body of its clause.
    pub(super) fn is_body(&self, literal: GroundLiteral) -> bool {
        !literal.positive && !self.is_interpreted(literal.atom)
    }

    /// Returns whether the term consists of numerals and constructors, so that it is its own value, as `f(1)`
    /// is and `1+1` is not. An uninterpreted atom is precomputed if its arguments are.
    pub(super) fn is_precomputed(&self, term: GroundId) -> bool {
        self.nodes[term.0 as usize].is_precomputed
    }

    /// Returns how many symbols the term has when it is written out.
    pub(super) fn size(&self, term: GroundId) -> u32 {
        self.nodes[term.0 as usize].size
    }

    /// Returns the key by which clingo orders the term's outermost symbol, if that is a constructor.
    pub(super) fn constructor_key(&self, term: GroundId) -> Option<(u8, usize, Bytewise<&str>)> {
        let Functor::Constructor(index) = self.functor(term) else { return None };
        let (Function::Constructor(constructor), arity) = &self.functions[index as usize] else {
            return None;
        };
        Some(constructor.sort_key(*arity))
    }

    /// Returns the term's symbol, if it is a free constant or a Skolem constant.
    pub(super) fn free_constant(&self, term: GroundId) -> Option<&Symbol> {
        let Functor::Free(index) = self.functor(term) else { return None };
        match &self.functions[index as usize] {
            (Function::Free(symbol) | Function::Skolem(symbol), 0) => Some(symbol),
            _ => None,
        }
    }

    /// Returns the atom's predicate, if it is a free one.
    pub(super) fn free_predicate(&self, atom: GroundId) -> Option<&Symbol> {
        let Functor::Predicate(index) = self.functor(atom) else { return None };
        if let (Predicate::Free(symbol), _) = &self.predicates[index as usize] { Some(symbol) } else { None }
    }

    pub(super) fn intern_function(&mut self, function: &Function, arity: usize) -> Functor {
        let variant = match function {
            Function::Operator(operator) => return Functor::Operator(*operator),
            Function::Constructor(_) => Functor::Constructor,
            Function::Free(_) | Function::Skolem(_) => Functor::Free,
            Function::Witness(_) => Functor::Witness,
        };
        variant(self.functions.insert_full((function.clone(), arity)).0 as u32)
    }

    pub(super) fn intern_predicate(&mut self, predicate: &Predicate, arity: usize) -> Functor {
        match predicate {
            Predicate::Equal => Functor::Equal,
            Predicate::Less => Functor::Less,
            Predicate::Integer => Functor::Integer,
            _ => Functor::Predicate(self.predicates.insert_full((predicate.clone(), arity)).0 as u32),
        }
    }

    /// Stores a term, which must be ground.
    pub(super) fn intern(&mut self, term: &Term) -> GroundId {
        let functor = match term {
            Term::Number(number) => Functor::Number(*number),
            Term::Apply(function, arguments) => self.intern_function(function, arguments.len()),
            Term::Variable(_) => unreachable!("the bank holds ground terms"),
        };
        self.intern_application(functor, term.arguments())
    }

    fn intern_application(&mut self, functor: Functor, arguments: &[Term]) -> GroundId {
        let arguments = arguments.iter().map(|argument| self.intern(argument)).collect();
        self.apply(functor, arguments)
    }

    /// Stores the literals of a clause, which must be ground.
    pub(super) fn intern_clause(&mut self, clause: &[Literal]) -> Vec<GroundLiteral> {
        let intern = |&Literal { positive, ref atom }| {
            let predicate = self.intern_predicate(&atom.predicate, atom.arguments.len());
            GroundLiteral { atom: self.intern_application(predicate, &atom.arguments), positive }
        };
        clause.iter().map(intern).collect()
    }

    pub(super) fn export_terms(&self, terms: &[GroundId]) -> Vec<Term> {
        terms.iter().map(|&term| self.export_term(term)).collect()
    }

    /// Converts a term back to a tree.
    pub(super) fn export_term(&self, term: GroundId) -> Term {
        let function = match self.functor(term) {
            Functor::Number(number) => return Term::Number(number),
            Functor::Operator(operator) => Function::Operator(operator),
            Functor::Constructor(index) | Functor::Free(index) | Functor::Witness(index) => {
                self.functions[index as usize].0.clone()
            }
            _ => unreachable!("an atom is no term"),
        };
        match self.arguments(term) {
            [] => Term::constant(function),
            arguments => {
                Term::Apply(function, arguments.iter().map(|&term| self.export_term(term)).collect())
            }
        }
    }

    pub(super) fn export_literal(&self, GroundLiteral { atom, positive }: GroundLiteral) -> Literal {
        let predicate = match self.functor(atom) {
            Functor::Equal => Predicate::Equal,
            Functor::Less => Predicate::Less,
            Functor::Integer => Predicate::Integer,
            Functor::Predicate(index) => self.predicates[index as usize].0.clone(),
            _ => unreachable!("a term is no atom"),
        };
        Literal { positive, ..Literal::new(predicate, self.export_terms(self.arguments(atom))) }
    }
}
