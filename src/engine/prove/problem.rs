//! A first-order problem in clause form, as every prover of the portfolio gets it.
//!
//! It holds its clauses twice: as a `ClauseSet` for the checker, and over a term bank for the provers.

use super::clausal::{Bindings, Lit, Subsumption, SymbolId, TermBank, test_subsumption};
use crate::logic::{Clause, ClauseSet, Group, Term};
use crate::proof::{Instance, Justification};

/// A set of sides of an interpolation problem, with one bit for each of the two.
pub(super) type Colours = u8;

pub(super) const BOTH_COLOURS: Colours = 0b11;

/// Clauses that are to be refuted.
pub(crate) struct Problem {
    /// The clauses that proofs are checked against. Preprocessing keeps them equivalent to the input.
    pub(super) clauses: ClauseSet,
    pub(super) terms: TermBank,
    /// The clauses that a proof may need.
    pub(super) inputs: Vec<InputClause>,
    /// For each symbol, the side that alone has it, if any. This is empty unless a local proof is sought.
    pub(super) colours: Vec<Colours>,
}

/// A clause of the problem, over its term bank.
pub(super) struct InputClause {
    pub(super) literals: Vec<Lit>,
    /// The clause's index in the problem's `ClauseSet`.
    pub(super) index: usize,
    pub(super) group: Group,
    /// Whether it comes from the negated conjecture, or has taken over from a clause that does.
    pub(super) is_goal: bool,
}

impl Problem {
    /// Makes the problem of refuting the clauses. A clause with too many variables is hidden from the
    /// provers.
    pub(crate) fn new(clauses: ClauseSet, is_goal: impl Fn(Group) -> bool) -> Problem {
        let mut terms = TermBank::default();
        let mut inputs = Vec::new();
        for (index, &(ref clause, group)) in clauses.clauses().iter().enumerate() {
            if let Some(literals) = terms.intern_clause(clause) {
                inputs.push(InputClause { literals, index, group, is_goal: is_goal(group) });
            }
        }
        Problem { clauses, terms, inputs, colours: Vec::new() }
    }

    pub(crate) fn clauses(&self) -> &ClauseSet {
        &self.clauses
    }

    /// Makes resolution look for a *local* proof, in which no inference has both a symbol that only side 0
    /// has and a symbol that only side 1 has.
    ///
    /// The sides are the two formulas between which an interpolant is sought. A symbol's *colour* is the side
    /// that alone has it.
    pub(crate) fn require_local_proof(&mut self, side_of: impl Fn(Group) -> usize) {
        // For each symbol, a bit for each side that has it. Equality belongs to neither.
        let mut users = vec![0; self.terms.symbols().len()];
        for input in &self.inputs {
            let colour = 1 << side_of(input.group);
            self.terms.visit_symbols(&input.literals, |symbol| users[symbol] |= colour);
        }
        users[SymbolId::EQUAL.index()] = 0;
        // A symbol that both sides use has no colour.
        self.colours = users.into_iter().map(|sides| sides % BOTH_COLOURS).collect();
    }

    /// Returns an instance of an admitted input clause whose literals are all among those of `instance`.
    ///
    /// A clause is admitted if its group passes `admits`. Interpolation uses this to move a clause of a proof
    /// to the other side, where that side implies it too.
    pub(crate) fn find_subsuming_instance(
        &self,
        instance: &Instance,
        admits: impl Fn(Group) -> bool,
    ) -> Option<Instance> {
        let mut terms = self.terms.clone();
        let mut bindings = Bindings::default();
        let literals = terms.intern_clause(&Clause::new(instance.literals.clone()))?;
        let subsumer = self.inputs.iter().filter(|input| admits(input.group)).find(|input| {
            let (outcome, _) = test_subsumption(&terms, &mut bindings, &input.literals, &literals);
            outcome == Some(Subsumption::Subsumes)
        })?;
        // The search stopped at the subsumer, so `bindings` still holds its match.
        let variables = 0..terms.clause_variable_count(&subsumer.literals);
        let values = variables.map(|variable| terms.export_term(bindings.matched(variable)));
        Some(self.instance(subsumer.index, values.collect()))
    }

    /// Returns the literals of all input clauses.
    pub(super) fn literals(&self) -> impl Iterator<Item = &Lit> {
        self.inputs.iter().flat_map(|input| &input.literals)
    }

    /// Returns whether some equation occurs positively. If none does, equality needs only reflexivity.
    pub(super) fn has_positive_equation(&self) -> bool {
        self.literals().any(|literal| literal.positive && self.terms.is_equation(literal.atom))
    }

    /// Returns the clause at this index of the `ClauseSet`.
    pub(super) fn clause(&self, index: usize) -> &Clause {
        &self.clauses.clauses()[index].0
    }

    /// Returns the instance of the clause at this index that has these terms for its variables.
    pub(super) fn instance(&self, index: usize, terms: Vec<Term>) -> Instance {
        let (clause, group) = &self.clauses.clauses()[index];
        Instance {
            literals: clause.instantiate(&terms).collect(),
            reason: Justification::Input { clause: index, group: *group, terms },
        }
    }
}
