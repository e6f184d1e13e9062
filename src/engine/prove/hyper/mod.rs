//! The hyper prover, which finds the ground instances of a refutation first and builds the tableau
//! afterwards.
//!
//! The negative literals of uninterpreted predicates are a clause's *body*, and the positive ones its
//! *heads*. The other literals, of `=`, `<` and the test for integers, are *interpreted*. Safe rules give
//! clauses whose bodies bind all variables, so instances are found by joins, as in Datalog:
//!
//! 1. A SAT solver proposes a model of the `ground` instances so far.
//! 2. The `theory` gives values to its terms, or rejects the model with lemmas.
//! 3. The `search` joins the clauses against the model, adds the instances that it violates, and repeats.
//! 4. Once the instances are unsatisfiable, a small `core` of them becomes a hyper `tableau`.
//!
//! The clauses are `compile`d once, each with its join `plan`s, and kept in an `index` for all goals. Ground
//! terms live in the `bank`, and true atoms in a `store`. `prover` is the entry for sentences with many
//! goals.

mod bank;
mod compile;
mod core;
mod ground;
mod index;
mod plan;
mod prover;
mod search;
mod store;
mod tableau;
mod theory;

pub(crate) use self::prover::{HyperProver, ProofAttempt, ProofOutcome};
pub(crate) use self::search::{Countermodel, SearchScope};

use bumpalo::Bump;

use self::bank::{Functor, GroundBank, GroundId, GroundIds, GroundLiteral};
use self::compile::{ClauseSource, CompiledClause, LiteralPattern, Pattern};
use self::ground::{GroundClauses, Origin};
use self::index::ClauseIndex;
use self::search::{InstanceSearch, SearchEnd};
use self::store::{AtomKey, AtomStore};
use super::{Problem, Refutation, TableauForm, clausal};
use crate::base::{Budget, Exhausted};
use crate::proof::{Proof, Tableau};

/// Most attempts end with fewer atoms and clauses than this, and would spend much of their time growing
/// tables.
const INITIAL_CAPACITY: usize = 28;

/// Searches for a hyper tableau of any clauses. A variable that no body binds takes the terms met so far.
///
/// This is the hyper prover's entry in the race of provers. A clause's *body* is its negative literals other
/// than equations, and in a hyper tableau those are leaves. `None` does not show satisfiability.
pub(super) fn refute(problem: &Problem, budget: &Budget) -> Refutation {
    let mut bank = GroundBank::default();
    let mut index = ClauseIndex::default();
    let mut goal = Vec::new();
    // Without a positive equation, different terms need never be equal, so they can be matched as written.
    let is_syntactic = !problem.has_positive_equation();
    for input in &problem.inputs {
        let source = ClauseSource { index: input.index, group: input.group };
        // A tautology compiles to nothing.
        let Some(mut clause) = CompiledClause::new(&mut bank, problem.clause(input.index), source) else {
            continue;
        };
        clause.is_syntactic = is_syntactic;
        // In the index, a clause with on-demand heads would wait until some body needs them.
        if input.is_goal || clause.on_demand_heads().next().is_some() {
            goal.push(clause);
        } else {
            index.add(&mut bank, clause);
        }
    }
    index.update_watches();
    // The search applies these functions to old terms, to get terms that no instance would bring in.
    let mut functions = Vec::new();
    for symbol in problem.terms.symbols() {
        if let clausal::Functor::Function(function) = problem.terms.functor(symbol) {
            let arity = problem.terms.arity(symbol);
            functions.push((bank.intern_function(function, arity), arity));
        }
    }
    // The search reads only the settings of the attempt. It gets the goal below, as compiled clauses.
    let attempt = ProofAttempt { goal: &[], admits: None, scope: SearchScope::Unlimited };
    let search = InstanceSearch::new(&mut bank, &index, &attempt, &goal, &functions, budget);
    let SearchEnd::Refuted(ground) = search.run()? else { return Ok(None) };
    Ok(Some(tableau::build(&bank, &ground, GroundBank::is_body, &Bump::new(), budget)?.into()))
}

/// Builds a regular tableau from some of the proof's clauses, without its cuts. In the hyper form, all
/// negative literals are leaves.
///
/// This is how a proof from any prover is converted to a regular or a hyper tableau. The result is unchecked.
pub(super) fn rebuild<'a>(
    proof: &Proof,
    form: TableauForm,
    arena: &'a Bump,
    budget: &Budget,
) -> Result<Tableau<'a>, Exhausted> {
    let mut bank = GroundBank::default();
    let mut ground = GroundClauses::new(budget);
    for instance in proof.instances().iter().filter(|instance| !instance.is_cut()) {
        let clause = bank.intern_clause(&instance.literals);
        ground.add(&bank, &clause, Origin::Tableau(instance.reason.clone()));
    }
    // The closure tells which literals must be leaves. The regular form requires that of none.
    tableau::build(
        &bank,
        &ground,
        |_, literal| form == TableauForm::Hyper && !literal.positive,
        arena,
        budget,
    )
}
