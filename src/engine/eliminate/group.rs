//! Merges the clauses that say the same of the predicates to eliminate, under different conditions.
//!
//! A clause is read as `side ∨ core`, where only the *core* has one of the predicates. Clauses with the same
//! core become one, so `∀X (a(X) → p(X)) ∧ ∀X (b(X) → p(X))` becomes `∀X (a(X) ∨ b(X) → p(X))`. Whatever is
//! then substituted for `p` is written once, and not once for each clause.
//!
//! Trusted: no proof shows that the merged clauses are equivalent to the sentence.

use itertools::chain;

use super::Relation;
use super::parameter::{new_variables, to_terms};
use crate::base::{Map, Set};
use crate::logic::{Formula, Literal, Quantifier};

/// The clause `side ∨ core`, whose free variables are universally quantified.
struct Clause {
    side: Formula,
    core: Formula,
}

/// How much of a clause goes into its side.
#[derive(Clone, Copy, PartialEq)]
enum Depth {
    /// The disjuncts without a target. The core of `¬a(X) ∨ ∀Y (¬r(X,Y) ∨ p(Y))` is the second disjunct.
    Disjuncts,
    /// Also what is under `∀`, and the arguments of a literal. The core of that clause is `p(Y)`.
    Literals,
}

/// Returns sentences whose conjunction is equivalent to that of `sentences`, with one for each core.
pub(super) fn group(targets: &[Relation], sentences: Vec<Formula>) -> Vec<Formula> {
    // The first round merges larger cores, so that their other literals are written once too.
    let merged = group_at(Depth::Disjuncts, targets, sentences);
    group_at(Depth::Literals, targets, merged)
}

/// Splits `sentence` into clauses, as far as that parts the targets from the rest. So `a → b ∧ c ∧ p` gives
/// `a → b ∧ c` and `a → p`.
pub(super) fn split(targets: &[Relation], sentence: &Formula) -> Vec<Formula> {
    let clauses = clauses(Depth::Disjuncts, targets, sentence).into_iter();
    clauses.map(|Clause { side, core }| Formula::or([side, core]).universal_closure()).collect()
}

fn group_at(depth: Depth, targets: &[Relation], sentences: Vec<Formula>) -> Vec<Formula> {
    let mut sides_by_core: Map<Formula, Set<Formula>> = Map::default();
    for clause in sentences.iter().flat_map(|sentence| clauses(depth, targets, sentence)) {
        let Clause { side, core } = clause.with_standard_variables();
        sides_by_core.entry(core).or_default().insert(side);
    }
    let merged = sides_by_core.into_iter().map(|(core, sides)| Formula::or([Formula::and(sides), core]));
    merged.map(Formula::universal_closure).collect()
}

fn clauses(depth: Depth, targets: &[Relation], sentence: &Formula) -> Vec<Clause> {
    let mut clauses = vec![];
    let mut pending = vec![Clause { side: Formula::FALSE, core: sentence.with_variables_called("X") }];
    let has_target = |part: &Formula| Relation::any_occurs_in(targets, part);
    while let Some(Clause { side, core }) = pending.pop() {
        match core {
            _ if !has_target(&core) => {
                clauses.push(Clause { side: Formula::or([side, core]), core: Formula::FALSE });
            }
            Formula::Quantified(Quantifier::Forall, _, body)
                if side == Formula::FALSE || depth == Depth::Literals =>
            {
                pending.push(Clause { side, core: *body });
            }
            Formula::Or(parts) if !parts.iter().all(has_target) => {
                let (with, without): (Vec<_>, Vec<_>) = parts.into_iter().partition(has_target);
                pending.push(Clause { side: Formula::or(chain([side], without)), core: Formula::or(with) });
            }
            Formula::And(parts) if !parts.iter().all(has_target) => {
                let (with, without): (Vec<_>, Vec<_>) = parts.into_iter().partition(has_target);
                pending.push(Clause { side: side.clone(), core: Formula::and(with) });
                pending.push(Clause { side, core: Formula::and(without) });
            }
            Formula::Literal(literal) if depth == Depth::Literals => {
                clauses.push(Clause::with_variables_as_arguments(side, literal));
            }
            _ => clauses.push(Clause { side, core }),
        }
    }
    clauses
}

impl Clause {
    /// Writes `side ∨ p(t)` as `(V ≠ t ∨ side) ∨ p(V)`.
    fn with_variables_as_arguments(side: Formula, mut literal: Literal) -> Clause {
        let variables = to_terms(&new_variables("#value", 0..literal.atom.arguments.len()));
        let arguments = std::mem::replace(&mut literal.atom.arguments, variables.clone());
        let side = Formula::or([!Formula::all_equal(&variables, &arguments), side]);
        Clause { side, core: Formula::Literal(literal) }
    }

    /// Names the variables by their places, so that clauses which differ only in those names are equal. The
    /// side binds the variables that the core lacks.
    fn with_standard_variables(self) -> Clause {
        let shared = self.core.free_variables();
        let local = Vec::from_iter(&self.side.free_variables() - &shared);
        let shared = Vec::from_iter(shared);
        let standard = to_terms(&new_variables("#shared", 0..shared.len()));
        let rename = |formula: Formula| formula.substitute(&shared, &standard).with_variables_by_depth();
        Clause { side: rename(Formula::forall(local, self.side)), core: rename(self.core) }
    }
}
