//! Clauses as the search uses them: over the bank's symbols, with numbered slots for variables.
//!
//! The negative literals of uninterpreted predicates are a clause's *body*, the positive ones its *heads*.

use std::sync::OnceLock;

use super::plan::Plan;
use super::store::Key;
use crate::engine::prove::bank::{Bank, Head, Id, Ids, Signed};
use crate::logic::{Atom, Clause, Group, Literal, Term};

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum Pattern {
    Slot(usize),
    /// A ground term without witnesses.
    Ground(Id),
    Apply(Head, Vec<Pattern>),
}

impl Pattern {
    fn new(bank: &mut Bank, term: &Term) -> Pattern {
        match term {
            Term::Variable(variable) => Pattern::Slot(variable.serial() as usize),
            Term::Number(number) => Pattern::Ground(bank.numeral(*number)),
            Term::Apply(function, arguments) => {
                let head = bank.function(function, arguments.len());
                let arguments: Vec<Pattern> = arguments.iter().map(|term| Pattern::new(bank, term)).collect();
                match arguments.iter().map(Pattern::ground).collect() {
                    Some(ground) if !matches!(head, Head::Witness(_)) => {
                        Pattern::Ground(bank.apply(head, ground))
                    }
                    _ => Pattern::Apply(head, arguments),
                }
            }
        }
    }

    fn ground(&self) -> Option<Id> {
        if let Pattern::Ground(term) = self { Some(*term) } else { None }
    }

    /// Whether the pattern or one of its parts passes the test.
    pub(super) fn any(&self, test: &mut impl FnMut(&Pattern) -> bool) -> bool {
        test(self) || matches!(self, Pattern::Apply(_, parts) if parts.iter().any(|part| part.any(test)))
    }

    pub(super) fn has_witness(&self) -> bool {
        self.any(&mut |part| matches!(part, Pattern::Apply(Head::Witness(_), _)))
    }

    pub(super) fn fill(&self, bank: &mut Bank, slots: &[Id]) -> Id {
        match self {
            Pattern::Slot(slot) => slots[*slot],
            Pattern::Ground(term) => *term,
            Pattern::Apply(head, parts) => {
                let arguments = parts.iter().map(|part| part.fill(bank, slots)).collect();
                bank.apply(*head, arguments)
            }
        }
    }
}

#[derive(Clone, Debug)]
pub(super) struct LiteralPattern {
    pub(super) positive: bool,
    pub(super) predicate: Head,
    pub(super) arguments: Vec<Pattern>,
    /// What every atom that it matches is filed under, if its predicate is uninterpreted.
    pub(super) key: Option<Key>,
    plan: OnceLock<Box<Plan>>,
}

impl LiteralPattern {
    fn new(bank: &mut Bank, literal: &Literal) -> LiteralPattern {
        let predicate = bank.predicate(&literal.atom.predicate, literal.atom.arguments.len());
        let arguments: Vec<Pattern> =
            literal.atom.arguments.iter().map(|term| Pattern::new(bank, term)).collect();
        let mut fixed =
            arguments.iter().enumerate().filter_map(|(place, argument)| Some((place, argument.ground()?)));
        let key = Key::new(predicate, fixed.find(|&(_, term)| bank.is_pure(term)));
        LiteralPattern { positive: literal.positive, predicate, arguments, key, plan: OnceLock::new() }
    }

    pub(super) fn is_body(&self) -> bool {
        !self.positive && self.key.is_some()
    }

    pub(super) fn is_head(&self) -> bool {
        self.positive && self.key.is_some()
    }

    pub(super) fn mentions(&self, slot: usize) -> bool {
        self.arguments.iter().any(|argument| argument.any(&mut |part| *part == Pattern::Slot(slot)))
    }

    pub(super) fn fill(&self, bank: &mut Bank, slots: &[Id]) -> Signed {
        let arguments: Ids = self.arguments.iter().map(|argument| argument.fill(bank, slots)).collect();
        Signed { atom: bank.apply(self.predicate, arguments), positive: self.positive }
    }
}

/// Which clause of the problem something comes from.
#[derive(Clone, Copy, Debug)]
pub(super) struct Source {
    pub(super) clause: usize,
    pub(super) group: Group,
}

#[derive(Clone, Debug)]
pub(super) struct Template {
    pub(super) source: Source,
    pub(super) variables: usize,
    pub(super) literals: Vec<LiteralPattern>,
    /// The largest magnitude of a number in it.
    pub(super) largest: u64,
    /// Whether free functions can be matched as constructors are, since no equation is ever true.
    pub(super) is_syntactic: bool,
    plan: OnceLock<Box<Plan>>,
}

impl Template {
    /// None for a tautology.
    pub(super) fn new(bank: &mut Bank, clause: &Clause, place: usize, group: Group) -> Option<Template> {
        let literals = clause.literals();
        let is_denied = |atom: &Atom| literals.iter().any(|other| !other.positive && other.atom == *atom);
        if literals.iter().any(|literal| literal.positive && is_denied(&literal.atom)) {
            return None;
        }
        Some(Template {
            source: Source { clause: place, group },
            variables: clause.variables(),
            literals: literals.iter().map(|literal| LiteralPattern::new(bank, literal)).collect(),
            largest: largest_number(literals.iter().flat_map(|literal| &literal.atom.arguments)),
            is_syntactic: false,
            plan: OnceLock::new(),
        })
    }

    /// The place and key of each literal of the body.
    pub(super) fn body(&self) -> impl Iterator<Item = (usize, Key)> + Clone {
        self.keys().filter(|&(place, _)| !self.literals[place].positive)
    }

    /// The place and key of each head.
    pub(super) fn heads(&self) -> impl Iterator<Item = (usize, Key)> {
        self.keys().filter(|&(place, _)| self.literals[place].positive)
    }

    fn keys(&self) -> impl Iterator<Item = (usize, Key)> + Clone {
        self.literals.iter().enumerate().filter_map(|(place, literal)| Some((place, literal.key?)))
    }

    /// The heads that reasoning forward from the body does not find, or not all instances of.
    pub(super) fn offers(&self) -> impl Iterator<Item = (usize, Key)> {
        let is_bound = |slot| self.literals.iter().any(|literal| literal.is_body() && literal.mentions(slot));
        let loose: Vec<usize> = (0..self.variables).filter(|&slot| !is_bound(slot)).collect();
        let bodiless = self.body().next().is_none();
        self.heads().filter(move |&(place, _)| {
            bodiless || loose.iter().any(|&slot| self.literals[place].mentions(slot))
        })
    }

    /// How to find its violated instances, given an atom for the literal at this place, or none.
    pub(super) fn plan(&self, start: Option<usize>) -> &Plan {
        start
            .map_or(&self.plan, |place| &self.literals[place].plan)
            .get_or_init(|| Box::new(Plan::new(self, start)))
    }
}

fn largest_number<'t>(terms: impl IntoIterator<Item = &'t Term>) -> u64 {
    let largest =
        |term: &Term| term.number().map_or_else(|| largest_number(term.arguments()), i64::unsigned_abs);
    terms.into_iter().map(largest).max().unwrap_or(0)
}
