//! A query over the relations that may be read, by interpolation. It knows no query language.
//!
//! On the left, the query holds of some tuple. On the right is a second database, in which it does not. What may
//! be read *crosses* from one to the other, until that is absurd, and the crossings are the rewriting.
//!
//! `joins` lets atoms cross to the right only, one model of the left at a time, and `fewest` picks the cheapest
//! that will do. `walk` lets them cross both ways, and reads a formula off the tableau. `twins` looks for two
//! databases that show that nothing will do. None of them is trusted: `knowledge` proves each result again.

mod diagram;
mod fewest;
mod joins;
mod knowledge;
mod walk;

pub(crate) use self::joins::{Goal, Negation, union_of_joins};
pub(crate) use self::knowledge::{Effort, Knowledge};
pub(crate) use self::walk::interpolant;

use crate::logic::{Formula, Function, Symbol, Term};

/// One way to read a relation.
#[derive(Clone, Debug)]
pub(crate) struct Access {
    pub(crate) relation: Symbol,
    pub(crate) modes: Vec<Mode>,
    pub(crate) kind: Kind,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Mode {
    /// It must be known before the relation is read.
    Input,
    Output,
    /// It cannot be read, but may be an answer that is not shown, such as the identity of a row.
    Hidden,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Kind {
    /// A view or a table, and what it costs to read it.
    Stored(usize),
    /// A test, a function or a constant, which costs nothing. The relation has the tuples that are worth a try.
    Computed {
        /// What holds of a tuple, with [`place`] for its values.
        meaning: Formula,
        /// Those of a lower rank are used first.
        rank: u8,
    },
}

/// An atom of a rewriting. Its variables are numbers, and one that occurs nowhere else has none.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Read {
    pub(crate) access: usize,
    pub(crate) is_negated: bool,
    pub(crate) arguments: Vec<Option<usize>>,
}

/// Atoms in an order in which they can be read, and the variable of each answer.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Join {
    pub(crate) reads: Vec<Read>,
    pub(crate) answers: Vec<usize>,
}

/// The variable for the value at this place of a computed relation.
pub(crate) fn place(number: usize) -> Symbol {
    Symbol::numbered("#place", number as u32)
}

/// So many new constants.
pub(crate) fn constants(name: &'static str, count: usize) -> Vec<Term> {
    (0..count).map(|number| constant(name, number)).collect()
}

pub(crate) fn constant(name: &'static str, number: usize) -> Term {
    Term::constant(Function::Free(Symbol::numbered(name, number as u32 + 1)))
}

impl Access {
    pub(crate) fn cost(&self) -> usize {
        if let Kind::Stored(cost) = self.kind { cost } else { 0 }
    }
}

impl Read {
    fn formula(&self, accesses: &[Access], term: impl Fn(usize) -> Term) -> Formula {
        let (access, mut own) = (&accesses[self.access], Vec::new());
        let mut any = || {
            own.push(Symbol::numbered("_", own.len() as u32));
            Term::from(&own[own.len() - 1])
        };
        let terms: Vec<Term> =
            self.arguments.iter().map(|argument| argument.map_or_else(&mut any, &term)).collect();
        let atom = match &access.kind {
            Kind::Stored(_) => Formula::atom(access.relation.clone(), terms),
            Kind::Computed { meaning, .. } => {
                meaning.substitute(&(0..terms.len()).map(place).collect::<Vec<_>>(), &terms)
            }
        };
        if self.is_negated { !Formula::exists(own, atom) } else { Formula::exists(own, atom) }
    }

    /// Its variables of one mode. A negated atom needs all that it has.
    pub(crate) fn variables<'r>(
        &'r self,
        accesses: &'r [Access],
        mode: Mode,
    ) -> impl Iterator<Item = usize> + 'r {
        let places = self.arguments.iter().zip(&accesses[self.access].modes);
        places
            .filter(move |(_, own)| mode == if self.is_negated { Mode::Input } else { **own })
            .filter_map(|(own, _)| *own)
    }
}

impl Join {
    /// That the join has this answer.
    pub(crate) fn formula(&self, accesses: &[Access], answers: &[Term]) -> Formula {
        let variable = |number: usize| Symbol::numbered("#V", number as u32);
        let term = |number| Term::Variable(variable(number));
        let equations =
            self.answers.iter().zip(answers).map(|(own, answer)| Formula::equal(&term(*own), answer));
        let body = Formula::and(self.reads.iter().map(|read| read.formula(accesses, term)).chain(equations));
        Formula::exists(body.free_variables().into_iter().filter(|own| own.name == "#V").collect(), body)
    }
}
