//! Answers small questions of classical entailment, such as whether `p(X)` and `∀Y (p(Y) → q(Y))` entail
//! `q(X)`.
//!
//! Trusted: a yes rests on how the question is split and turned into the sentences whose refutation is
//! checked.

use bumpalo::Bump;

use super::{HyperProver, Problem, ProofAttempt, ProofOutcome, SearchScope};
use crate::base::{Budget, Exhausted};
use crate::logic::{ClauseSet, Formula, Function, Group, Literal, Predicate, Symbol, Term, Universe};
use crate::proof;

const CONTEXT: Group = Group(0);
const GOAL: Group = Group(1);

/// Returns whether each conjunct of the goal has a checked proof from the context. Each search gets `steps`,
/// and some more for large formulas. A free variable stands for the same constant in all the formulas.
///
/// `false` means only that no proof was found, not that there is a countermodel.
pub(crate) fn entails(
    context: &[Formula],
    goal: &Formula,
    steps: u64,
    budget: &Budget,
) -> Result<bool, Exhausted> {
    let conjuncts = if let Formula::And(parts) = goal { parts } else { std::slice::from_ref(goal) };
    for conjunct in conjuncts.iter().filter(|conjunct| !context.contains(conjunct)) {
        let size: usize = context.iter().chain([conjunct]).map(Formula::size).sum();
        // Copying and clausifying the formulas is paid for by their size, before any search.
        budget.spend(12 * size)?;
        let mut sentences: Vec<_> = context.iter().map(|formula| (freeze(formula), CONTEXT)).collect();
        sentences.push((freeze(&!conjunct.clone()), GOAL));
        let needs_theory =
            sentences.iter().any(|(sentence, _)| sentence.any_literal(&mut has_program_symbol));
        let refute = if needs_theory { refute_on_program_terms } else { refute_on_any_universe };
        // A search that uses up its share of steps gives `None`, which counts as no proof.
        if budget.share(steps + 20 * size as u64, |turn| refute(&sentences, turn))? != Some(true) {
            return Ok(false);
        }
    }
    Ok(true)
}

/// Replaces each free variable by a constant. Its serial number is positive, unlike that of a constant of the
/// input.
fn freeze(formula: &Formula) -> Formula {
    let variables = Vec::from_iter(formula.free_variables());
    let to_constant = |variable: &Symbol| {
        Term::constant(Function::Free(Symbol::numbered(variable.name.clone(), variable.serial() + 1)))
    };
    formula.substitute(&variables, &Vec::from_iter(variables.iter().map(to_constant)))
}

/// Returns whether the literal has a symbol that only programs have: `<`, the test for integers, a number, an
/// arithmetic operator or a constructor.
///
/// Such a symbol has a fixed meaning, which only the hyper prover knows.
fn has_program_symbol(Literal { atom, .. }: &Literal) -> bool {
    let mut is_interpreted = |term: &Term| term.is_numeric() || term.constructor().is_some();
    matches!(atom.predicate, Predicate::Less | Predicate::Integer)
        || atom.arguments.iter().any(|argument| argument.any_subterm(&mut is_interpreted))
}

/// Whether the hyper prover finds a checked refutation of the sentences, read over clingo's terms with their
/// order and arithmetic.
fn refute_on_program_terms(sentences: &[(Formula, Group)], budget: &Budget) -> Result<bool, Exhausted> {
    // The prover starts without axioms, so all sentences are its goal, and there are none to exclude.
    let attempt = ProofAttempt { goal: sentences, admits: None, scope: SearchScope::Global };
    Ok(matches!(HyperProver::default().refute(&attempt, &Bump::new(), budget)?, ProofOutcome::Proved(_)))
}

/// Whether there is a checked refutation of the sentences in plain first-order logic with equality. The
/// questions are small, so one prover is enough.
fn refute_on_any_universe(sentences: &[(Formula, Group)], budget: &Budget) -> Result<bool, Exhausted> {
    let mut clauses = ClauseSet::with_universe(Universe::Any);
    for (sentence, group) in sentences {
        clauses.add_skolemized(sentence, *group);
    }
    let mut problem = Problem::new(clauses, |group| group == GOAL);
    // No interpolant is sought, so any two groups count as one side, and may simplify each other.
    problem.preprocess(&|_, _| true, budget)?;
    // The checker lets the tableau use every group of clauses.
    Ok(problem.refute_quickly(budget)?.is_some_and(|owned_tableau| {
        proof::check(owned_tableau.into_tableau(&Bump::new()), &[problem.clauses()], &|_| true).is_ok()
    }))
}
