//! Small questions of classical entailment.

use bumpalo::Bump;

use super::first_order::Engine;
use super::hyper::{Attempt, Outcome, Prover, Reach};
use super::problem::Problem;
use crate::base::{Budget, Exhausted};
use crate::logic::{ClauseSet, Formula, Function, Group, Literal, Predicate, Symbol, Term, Universe};
use crate::proof;

/// Beyond so many steps, a question is worth the threads of a portfolio.
const QUICK_STEPS: u64 = 100_000;

/// Whether the checker accepts a proof of each conjunct of the goal, found within so many steps each. A free
/// variable is one constant throughout.
pub(crate) fn entails(
    context: &[Formula],
    goal: &Formula,
    steps: u64,
    budget: &Budget,
) -> Result<bool, Exhausted> {
    let conjuncts = if let Formula::And(parts) = goal { parts } else { std::slice::from_ref(goal) };
    for conjunct in conjuncts.iter().filter(|own| !context.contains(own)) {
        let denial = !conjunct.clone();
        let size: usize = context.iter().chain([conjunct]).map(Formula::size).sum();
        budget.spend(12 * size)?;
        let sentences: Vec<(Formula, Group)> =
            context.iter().map(|own| (frozen(own), Group(0))).chain([(frozen(&denial), Group(1))]).collect();
        let refute = if sentences.iter().any(|(own, _)| own.any(&mut is_about_terms)) {
            among_terms
        } else {
            in_any_universe
        };
        if budget.share(steps + 20 * size as u64, |turn| refute(&sentences, turn))? != Some(true) {
            return Ok(false);
        }
    }
    Ok(true)
}

fn frozen(formula: &Formula) -> Formula {
    let free: Vec<Symbol> = formula.free_variables().into_iter().collect();
    let constant =
        |own: &Symbol| Term::constant(Function::Free(Symbol::numbered(own.name.clone(), own.serial() + 1)));
    formula.substitute(&free, &free.iter().map(constant).collect::<Vec<_>>())
}

/// Whether it has a symbol that only programs have.
fn is_about_terms(Literal { atom, .. }: &Literal) -> bool {
    let is_fixed = |term: &Term| term.any(&mut |own| own.is_numeric() || own.constructor().is_some());
    matches!(atom.predicate, Predicate::Less | Predicate::Integer) || atom.arguments.iter().any(is_fixed)
}

fn among_terms(sentences: &[(Formula, Group)], budget: &Budget) -> Result<bool, Exhausted> {
    let attempt = Attempt { goal: sentences, admits: None, reach: Reach::Global };
    Ok(matches!(Prover::default().refute(&attempt, &Bump::new(), budget)?, Outcome::Proved(_)))
}

fn in_any_universe(sentences: &[(Formula, Group)], budget: &Budget) -> Result<bool, Exhausted> {
    let mut clauses = ClauseSet::over(Universe::Any);
    sentences.iter().for_each(|(sentence, group)| clauses.add_skolemized(sentence, *group));
    let mut problem = Problem::new(clauses, |group| group == Group(1));
    problem.preprocess(&|_, _| true, budget)?;
    let outline = match budget.share(QUICK_STEPS, |turn| problem.refute_quickly(turn))? {
        Some(outcome) => outcome,
        None => problem.refute(Engine::Auto, budget)?,
    };
    Ok(outline.is_some_and(|outline| {
        proof::check(outline.plant(&Bump::new()), &[problem.clauses()], &|_| true).is_ok()
    }))
}
