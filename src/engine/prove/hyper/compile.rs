//! Compiles clauses to the form in which the search joins them: over the bank's symbols, with numbered slots
//! for their variables.

use std::sync::OnceLock;

use super::plan::JoinPlan;
use super::{AtomKey, Functor, GroundBank, GroundId, GroundLiteral};
use crate::logic::{Atom, Clause, Group, Literal, Term};

/// A term of a compiled clause.
#[derive(Clone, PartialEq)]
pub(super) enum Pattern {
    /// A variable, or another term that a join keeps in this slot.
    Slot(usize),
    /// A ground term without witness functions.
    Ground(GroundId),
    Apply(Functor, Vec<Pattern>),
}

impl Pattern {
    fn new(bank: &mut GroundBank, term: &Term) -> Self {
        match term {
            Term::Variable(variable) => Self::Slot(variable.serial() as usize),
            Term::Number(number) => Self::Ground(bank.numeral(*number)),
            Term::Apply(function, arguments) => {
                let functor = bank.intern_function(function, arguments.len());
                let arguments = Self::list(bank, arguments);
                // A witness function, the Skolem function of one head, stays a pattern so that it can match
                // any term.
                match arguments.iter().map(Self::as_ground).collect() {
                    Some(ground) if !functor.is_witness() => Self::Ground(bank.apply(functor, ground)),
                    _ => Self::Apply(functor, arguments),
                }
            }
        }
    }

    fn list(bank: &mut GroundBank, terms: &[Term]) -> Vec<Self> {
        terms.iter().map(|term| Self::new(bank, term)).collect()
    }

    fn as_ground(&self) -> Option<GroundId> {
        if let Self::Ground(term) = self { Some(*term) } else { None }
    }

    /// Returns whether the pattern or one of its subpatterns passes the test.
    pub(super) fn any(&self, test: &impl Fn(&Self) -> bool) -> bool {
        test(self) || matches!(self, Self::Apply(_, parts) if parts.iter().any(|part| part.any(test)))
    }

    pub(super) fn has_witness(&self) -> bool {
        self.any(&|part| matches!(part, Self::Apply(Functor::Witness(_), _)))
    }

    /// Returns the ground term that has these terms in its slots.
    pub(super) fn instantiate(&self, bank: &mut GroundBank, slots: &[GroundId]) -> GroundId {
        match self {
            Self::Slot(slot) => slots[*slot],
            Self::Ground(term) => *term,
            Self::Apply(functor, parts) => instantiate_application(*functor, parts, bank, slots),
        }
    }
}

fn instantiate_application(
    functor: Functor,
    arguments: &[Pattern],
    bank: &mut GroundBank,
    slots: &[GroundId],
) -> GroundId {
    let arguments = arguments.iter().map(|argument| argument.instantiate(bank, slots)).collect();
    bank.apply(functor, arguments)
}

/// A literal of a compiled clause.
#[derive(Clone)]
pub(super) struct LiteralPattern {
    pub(super) positive: bool,
    pub(super) predicate: Functor,
    pub(super) arguments: Vec<Pattern>,
    /// A key that all matching atoms have: `p(_,1)` for `p(X,1)`. An interpreted literal has none.
    pub(super) key: Option<AtomKey>,
    /// The plan for a join that starts from an atom for this literal.
    plan: OnceLock<Box<JoinPlan>>,
}

impl LiteralPattern {
    fn new(bank: &mut GroundBank, &Literal { positive, ref atom }: &Literal) -> Self {
        let predicate = bank.intern_predicate(&atom.predicate, atom.arguments.len());
        let arguments = Pattern::list(bank, &atom.arguments);
        // The key takes the first argument that is its own value, such as `1` but not `1+1` or `X`.
        let first_value = arguments.iter().enumerate().find_map(|(position, argument)| {
            Some((position, argument.as_ground().filter(|&term| bank.is_precomputed(term))?))
        });
        Self {
            positive,
            predicate,
            arguments,
            key: AtomKey::new(predicate, first_value),
            plan: OnceLock::new(),
        }
    }

    pub(super) fn is_body(&self) -> bool {
        !self.positive && self.key.is_some()
    }

    pub(super) fn is_head(&self) -> bool {
        self.positive && self.key.is_some()
    }

    fn has_variable(&self, variable: usize) -> bool {
        self.arguments.iter().any(|argument| argument.any(&|part| *part == Pattern::Slot(variable)))
    }

    /// Returns the ground literal that has these terms in its slots.
    pub(super) fn instantiate(&self, bank: &mut GroundBank, slots: &[GroundId]) -> GroundLiteral {
        let atom = instantiate_application(self.predicate, &self.arguments, bank, slots);
        GroundLiteral { atom, positive: self.positive }
    }
}

/// The clause of the problem that something comes from.
#[derive(Clone, Copy)]
pub(super) struct ClauseSource {
    /// The clause's index, as the checker counts.
    pub(super) index: usize,
    pub(super) group: Group,
}

/// A clause that is ready for joins. Each of its plans is made when it is first needed.
#[derive(Clone)]
pub(super) struct CompiledClause {
    pub(super) source: ClauseSource,
    pub(super) variable_count: usize,
    pub(super) literals: Vec<LiteralPattern>,
    /// The largest magnitude of a number in the clause.
    pub(super) largest_number: u64,
    /// Whether free functions can be matched as constructors are, because the problem has no positive
    /// equation.
    pub(super) is_syntactic: bool,
    /// The plan for a join that starts from no atom.
    plan: OnceLock<Box<JoinPlan>>,
}

impl CompiledClause {
    /// Compiles a clause for joins, and stores its ground terms in the bank. Returns `None` for a tautology,
    /// which no model violates.
    pub(super) fn new(bank: &mut GroundBank, clause: &Clause, source: ClauseSource) -> Option<Self> {
        let literals = clause.literals();
        let is_negated =
            |atom: &Atom| literals.iter().any(|literal| !literal.positive && literal.atom == *atom);
        if literals.iter().any(|literal| literal.positive && is_negated(&literal.atom)) {
            return None;
        }
        Some(Self {
            source,
            variable_count: clause.variable_count(),
            literals: literals.iter().map(|literal| LiteralPattern::new(bank, literal)).collect(),
            largest_number: largest_number(literals.iter().flat_map(|literal| &literal.atom.arguments)),
            // A caller that knows that the problem has no positive equation sets this afterwards.
            is_syntactic: false,
            plan: OnceLock::new(),
        })
    }

    /// Returns the position and the key of each literal of the body.
    pub(super) fn body(&self) -> impl Iterator<Item = (usize, AtomKey)> {
        self.keys_with_sign(false)
    }

    /// Returns the position and the key of each head.
    pub(super) fn heads(&self) -> impl Iterator<Item = (usize, AtomKey)> {
        self.keys_with_sign(true)
    }

    fn keys_with_sign(&self, positive: bool) -> impl Iterator<Item = (usize, AtomKey)> {
        let literals =
            self.literals.iter().enumerate().filter(move |(_, literal)| literal.positive == positive);
        literals.filter_map(|(position, literal)| Some((position, literal.key?)))
    }

    /// Returns whether all its literals are interpreted.
    pub(super) fn is_interpreted(&self) -> bool {
        self.literals.iter().all(|literal| literal.key.is_none())
    }

    /// Returns the heads whose instances forward chaining cannot enumerate, because the clause has no body or
    /// the body does not bind their variables. They are derived *on demand*: `p(1..1000000)` gives `p(77)`
    /// only when some body needs that atom.
    pub(super) fn on_demand_heads(&self) -> impl Iterator<Item = (usize, AtomKey)> {
        let is_bound = |variable| {
            self.literals.iter().any(|literal| literal.is_body() && literal.has_variable(variable))
        };
        let unbound: Vec<_> = (0..self.variable_count).filter(|&variable| !is_bound(variable)).collect();
        let has_body = self.body().next().is_some();
        self.heads().filter(move |&(position, _)| {
            !has_body || unbound.iter().any(|&variable| self.literals[position].has_variable(variable))
        })
    }

    /// Returns the plan that finds the violated instances, given an atom for the literal at position `start`,
    /// or given nothing.
    pub(super) fn plan(&self, start: Option<usize>) -> &JoinPlan {
        let plan = start.map_or(&self.plan, |position| &self.literals[position].plan);
        plan.get_or_init(|| Box::new(JoinPlan::new(self, start)))
    }
}

/// Returns the largest magnitude of a number in the terms, or 0.
fn largest_number<'t>(terms: impl IntoIterator<Item = &'t Term>) -> u64 {
    let largest =
        |term: &Term| term.as_number().map_or_else(|| largest_number(term.arguments()), i64::unsigned_abs);
    terms.into_iter().map(largest).fold(0, u64::max)
}
