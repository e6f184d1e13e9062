//! What the questions that eliminate predicates share: fresh names and the call of the engine.
//!
//! Trusted: it keeps elimination away from the definitions of fixpoints, and prints those that it makes.

use std::cell::RefCell;

use itertools::Itertools;

use crate::answer::{ArtifactOptions, KnownPredicates, PredicateName, Stop};
use crate::base::{Budget, Diagnostic, Map, Name, Set};
use crate::engine::eliminate::{
    Elimination, EliminationMethod, EliminationTask, Fixpoint, MAX_ELIMINATION_LITERALS, Relation,
};
use crate::fol::decode::{self, AsWritten};
use crate::fol::encode;
use crate::fol::export::TptpArtifacts;
use crate::fol::syntax::{Role, Vocabulary, quoted};
use crate::fol::theory::{LocatedStatement, Theory};
use crate::logic::{Formula, Signature, Symbol};

#[derive(Clone, Copy, Default)]
pub(crate) struct EliminationOptions {
    pub(crate) method: EliminationMethod,
    /// Whether the result may define new predicates as fixpoints.
    pub(crate) allows_fixpoints: bool,
}

/// Eliminates predicates for one question on one theory.
pub(crate) struct TheoryEliminator<'e> {
    pub(super) theory: &'e Theory,
    vocabulary: Vocabulary,
    /// The predicates that a list may name, indexed once for all its items.
    known: KnownPredicates,
    pub(super) options: EliminationOptions,
    pub(super) artifacts: &'e TptpArtifacts,
    pub(super) budget: &'e Budget,
    /// The names of the theory's symbols and statements, and the fresh names that have been given out.
    used_names: RefCell<Set<Name>>,
    /// The last number that was tried after each stem of a fresh name.
    last_numbers: RefCell<Map<String, usize>>,
}

/// Returns the engine's form of a predicate of the input.
pub(super) fn relation((name, arity): &Signature) -> Relation {
    Relation { symbol: Symbol::named(name.clone()), arity: *arity }
}

/// Returns a copy of a predicate: one of the same name and arity that the input cannot have.
pub(super) fn copy(relation: &Relation) -> Relation {
    Relation { symbol: Symbol::numbered(relation.symbol.name.clone(), 1), arity: relation.arity }
}

/// Returns the statement in negation normal form, unless its equivalences make that too large.
pub(super) fn sentence(located: &LocatedStatement) -> Result<Formula, Stop> {
    // The statement is first-order, so the callback for quantified predicates has nothing to do.
    encode::equivalent_sentence(&located.statement.formula, MAX_ELIMINATION_LITERALS, &mut |_, body| body)
        .ok_or_else(|| too_large(located))
}

pub(super) fn too_large(located: &LocatedStatement) -> Stop {
    let message = format!(
        "{located} has over {MAX_ELIMINATION_LITERALS} literals once its equivalences are written out"
    );
    Stop::too_large(message).about(located)
}

/// Writes a sentence as a statement of TPTP.
pub(super) fn statement_text(name: &str, role: Role, sentence: &Formula) -> String {
    decode::to_tptp(sentence, &AsWritten).to_statement(name, role.name())
}

impl<'e> TheoryEliminator<'e> {
    pub(crate) fn new(
        theory: &'e Theory,
        options: EliminationOptions,
        artifacts: &'e TptpArtifacts,
        budget: &'e Budget,
    ) -> Self {
        let mut vocabulary = Vocabulary::default();
        let mut names = Set::default();
        for LocatedStatement { statement, .. } in &theory.statements {
            vocabulary.add(&statement.formula);
            names.insert(statement.name.clone());
        }
        vocabulary.predicates.retain(|((name, _), _)| name != "=");
        let symbols =
            vocabulary.predicates.iter().map(|(predicate, _)| predicate).chain(&vocabulary.functions);
        names.extend(symbols.map(|(name, _)| name.clone()));
        let predicates = vocabulary.predicates.iter().map(|(predicate, _)| predicate.clone());
        let known = KnownPredicates::new(predicates, "no statement has the predicate");
        Self {
            theory,
            vocabulary,
            known,
            options,
            artifacts,
            budget,
            used_names: names.into(),
            last_numbers: RefCell::default(),
        }
    }

    /// Returns the theory's predicates, without equality.
    pub(super) fn predicates(&self) -> impl Iterator<Item = &Signature> {
        self.vocabulary.predicates.iter().map(|(predicate, _)| predicate).unique()
    }

    /// Returns the predicates that `list` names, which is the value of `flag`.
    pub(super) fn resolve(&self, flag: &str, list: &[PredicateName]) -> Result<Set<Signature>, Diagnostic> {
        let is_function =
            |item: &&PredicateName| self.vocabulary.functions.iter().any(|(name, _)| *name == item.name);
        self.known.resolve(flag, list).map_err(|error| match list.iter().find(is_function) {
            Some(item) => error.help(format!("`{item}` is a constant or a function, and those stay fixed")),
            None => error,
        })
    }

    /// Returns the first of `stem`, `stem_2`, `stem_3` and so on that has not been used as a name.
    pub(super) fn fresh_name(&self, stem: &str) -> Name {
        let mut last_numbers = self.last_numbers.borrow_mut();
        let number = last_numbers.entry(stem.into()).or_default();
        loop {
            *number += 1;
            let name = quoted(&if *number == 1 { stem.into() } else { format!("{stem}_{number}") });
            if self.used_names.borrow_mut().insert(name.clone()) {
                return name;
            }
        }
    }

    /// Eliminates the `relations` from the conjunction of the `sentences`, as far as the methods can.
    ///
    /// The result lists those that remain, so callers must pass it to [`Self::ensure_complete`]. If artifacts
    /// are asked for, the claim that the sentences entail the result is added to them.
    pub(super) fn eliminate(&self, sentences: Vec<Formula>, relations: &[Relation]) -> Elimination {
        let fixpoint_name = |relation: &Relation| {
            let name = relation.symbol.name.trim_matches('\'').to_lowercase();
            Symbol::named(self.fresh_name(&format!("{name}_fixpoint")))
        };
        let name_fixpoint = self.options.allows_fixpoints.then_some(&fixpoint_name as _);
        let premises = (self.artifacts.options() != ArtifactOptions::default()).then(|| sentences.clone());
        let elimination =
            EliminationTask { relations, method: self.options.method, name_fixpoint, budget: self.budget }
                .run_with_grouping(sentences);
        // To prove a result with a fixpoint would take induction.
        if let Some(premises) = premises.filter(|_| elimination.fixpoints.is_empty()) {
            self.add_artifacts(&premises, &elimination.sentence_from(premises.len()));
        }
        elimination
    }

    /// Fails if the definition of a fixpoint has a predicate that is to be eliminated.
    ///
    /// Elimination would see only the equivalence in the definition, and not that it is least or greatest.
    pub(super) fn ensure_no_fixpoint_has(
        &self,
        is_eliminated: impl Fn(&Relation) -> bool,
    ) -> Result<(), Stop> {
        for definition in self.theory.statements.iter().filter(|located| located.statement.extreme.is_some())
        {
            for (predicate @ (name, _), _) in &Vocabulary::of(&definition.statement.formula).predicates {
                if is_eliminated(&relation(predicate)) {
                    let message = format!(
                        "{definition} defines a fixpoint with `{name}`, which elimination cannot reason about"
                    );
                    return Err(Stop::unsupported(message).about(definition));
                }
            }
        }
        Ok(())
    }

    /// Fails if some predicate is left after the elimination. `origin` gives the statement behind an input's
    /// index.
    pub(super) fn ensure_complete<'s>(
        &self,
        elimination: &Elimination,
        origin: impl Fn(usize) -> Option<&'s LocatedStatement>,
    ) -> Result<(), Stop> {
        let Some(first) = elimination.remaining.first() else { return Ok(()) };
        Err(self.why_incomplete(first, elimination, origin))
    }
}

/// Writes the definitions of those fixpoints that the sentence needs, directly or through later fixpoints.
pub(super) fn fixpoint_definitions(fixpoints: &[Fixpoint], sentence: &Formula) -> String {
    let mut needed = Relation::all_in(sentence);
    let mut text = String::new();
    for Fixpoint { is_least, name, definition: sides @ [atom, body] } in fixpoints.iter().rev() {
        // The atom has just the fixpoint's own predicate.
        if Relation::all_in(atom).is_subset(&needed) {
            needed.extend(Relation::all_in(body));
            let annotation = if *is_least { ", [least]" } else { ", [greatest]" };
            text.insert_str(
                0,
                &decode::definition(sides).to_annotated_statement(&name.name, "definition", annotation),
            );
        }
    }
    text
}
