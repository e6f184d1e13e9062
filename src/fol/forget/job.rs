//! What the questions on second-order formulas have in common: their names, their limits and their reports.

use std::cell::RefCell;

use itertools::Itertools;

use crate::answer::{Known, PredicateName, Stop, Wishes};
use crate::base::{Budget, Diagnostic, Map, Name, Set, Span};
use crate::engine::eliminate::{Elimination, Fixpoint, Forgetting, MOST_LITERALS, Method, Relation};
use crate::fol::claim::Claim;
use crate::fol::decode::AsWritten;
use crate::fol::export::Exhibits;
use crate::fol::prove::{Search, prove};
use crate::fol::syntax::{Role, Signature, Statement, Vocabulary, quoted};
use crate::fol::theory::{Theory, Written};
use crate::fol::{decode, encode};
use crate::logic::Naming;
use crate::logic::{Formula, Function, Predicate, Symbol};

const PICTURE_STEPS: u64 = 20_000_000;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Technique {
    pub(crate) method: Method,
    pub(crate) has_fixpoints: bool,
}

pub(crate) struct Job<'j> {
    pub(super) theory: &'j Theory,
    pub(super) vocabulary: Vocabulary,
    technique: Technique,
    exhibits: &'j Exhibits,
    pub(super) budget: &'j Budget,
    /// The names of symbols and statements, with those that have been given out.
    taken: RefCell<Set<Name>>,
    /// For each stem of a fresh name, how many numbers have been tried.
    tried: RefCell<Map<String, usize>>,
}

pub(super) fn relation((name, arity): &Signature) -> Relation {
    Relation { symbol: Symbol::named(name.clone()), arity: *arity }
}

/// A predicate of the same name that the input cannot have.
pub(super) fn copy(relation: &Relation) -> Relation {
    Relation { symbol: Symbol::numbered(relation.symbol.name.clone(), 1), arity: relation.arity }
}

/// The statement in negation normal form, unless its equivalences make that too large.
pub(super) fn sentence(written: &Written) -> Result<Formula, Stop> {
    encode::expanded(&written.statement.formula, MOST_LITERALS, &mut |_, body| body)
        .ok_or_else(|| too_large(written))
}

pub(super) fn too_large(written: &Written) -> Stop {
    Stop::incomplete(format!(
        "{written} has over {MOST_LITERALS} literals once its equivalences are written out"
    ))
}

impl<'j> Job<'j> {
    pub(crate) fn new(
        theory: &'j Theory,
        technique: Technique,
        exhibits: &'j Exhibits,
        budget: &'j Budget,
    ) -> Self {
        let mut vocabulary = Vocabulary::default();
        theory.statements.iter().for_each(|own| vocabulary.add(&own.statement.formula, &[true]));
        vocabulary.predicates.retain(|((name, _), _)| name != "=");
        let symbols = vocabulary
            .predicates
            .iter()
            .map(|(own, _)| own)
            .chain(&vocabulary.functions)
            .map(|(name, _)| name);
        let taken = symbols.chain(theory.statements.iter().map(|own| &own.statement.name)).cloned().collect();
        Job {
            theory,
            vocabulary,
            technique,
            exhibits,
            budget,
            taken: RefCell::new(taken),
            tried: RefCell::default(),
        }
    }

    pub(super) fn predicates(&self) -> impl Iterator<Item = &Signature> {
        self.vocabulary.predicates.iter().map(|(own, _)| own).unique()
    }

    /// Returns the predicates that `list` names, which is the value of `flag`.
    pub(super) fn listed(&self, flag: &str, list: &[PredicateName]) -> Result<Set<Signature>, Diagnostic> {
        let known = Known::new(self.predicates().cloned(), "no statement has the predicate");
        known.resolve(flag, list).map_err(|error| {
            match list
                .iter()
                .find(|item| self.vocabulary.functions.iter().any(|(name, _)| *name == item.name))
            {
                Some(item) => {
                    error.help(format!("`{item}` is a constant or a function, and those stay fixed"))
                }
                None => error,
            }
        })
    }

    /// The name with this ending, and a number if that is taken.
    pub(super) fn fresh(&self, name: &str, ending: &str) -> Name {
        let stem = format!("{}{ending}", name.trim_matches('\''));
        let mut tried = self.tried.borrow_mut();
        let number = tried.entry(stem.clone()).or_default();
        loop {
            *number += 1;
            let name = quoted(&if *number == 1 { stem.clone() } else { format!("{stem}_{number}") });
            if self.taken.borrow_mut().insert(name.clone()) {
                return name;
            }
        }
    }

    pub(super) fn forget(&self, statements: Vec<Formula>, relations: &[Relation]) -> Elimination {
        let name = |relation: &Relation| {
            Symbol::named(self.fresh(&relation.symbol.name.to_lowercase(), "_fixpoint"))
        };
        let name_fixpoint = self.technique.has_fixpoints.then_some(&name as _);
        let premises = (self.exhibits.wishes() != Wishes::default()).then(|| statements.clone());
        let elimination =
            Forgetting { relations, method: self.technique.method, name_fixpoint, budget: self.budget }
                .run(statements);
        // A fixpoint would need induction.
        if let Some(premises) = premises.filter(|_| elimination.fixpoints.is_empty()) {
            self.exhibit(&premises, &elimination.sentence_from(premises.len()));
        }
        elimination
    }

    /// Elimination sees only the equivalence in a fixpoint's definition, so it may touch nothing there.
    pub(super) fn ensure_no_fixpoint_has(&self, is_touched: impl Fn(&Relation) -> bool) -> Result<(), Stop> {
        for written in self.theory.statements.iter().filter(|own| own.statement.extreme.is_some()) {
            let mut vocabulary = Vocabulary::default();
            vocabulary.add(&written.statement.formula, &[true]);
            if let Some(((name, _), _)) =
                vocabulary.predicates.iter().find(|(own, _)| is_touched(&relation(own)))
            {
                return Err(Stop::incomplete(format!(
                    "{written} defines a fixpoint with `{name}`, which elimination cannot reason about"
                )));
            }
        }
        Ok(())
    }

    /// Why the elimination is not complete, if it is not. `written` gives the statement behind an input.
    pub(super) fn failure<'w>(
        &self,
        elimination: &Elimination,
        written: impl Fn(usize) -> Option<&'w Written>,
    ) -> Option<String> {
        let at = |own: &Relation| {
            elimination
                .obstacle(own)
                .and_then(&written)
                .map(|statement| format!(" at {statement}"))
                .unwrap_or_default()
        };
        let resisting = elimination
            .resisting
            .iter()
            .map(|own| format!("`{}` resists{}", own.symbol.name, at(own)))
            .take(5)
            .join(", and ");
        let more = elimination
            .resisting
            .len()
            .checked_sub(5)
            .filter(|more| *more > 0)
            .map(|more| format!(", and so do {more} more"))
            .unwrap_or_default();
        let cause = match self.technique {
            _ if self.budget.check_time().is_err() => "time ran out",
            Technique { method: Method::Behmann, .. } => {
                "Behmann's method is for monadic formulas without functions, and stops at a limit of size"
            }
            Technique { has_fixpoints: false, .. } => {
                "no first-order equivalent was found, and if the cause is a recursion, `--fixpoint` may help"
            }
            _ => "no method has found an equivalent, and there may be none; more time would not help",
        };
        (!resisting.is_empty()).then(|| format!("{resisting}{more}; {cause}"))
    }

    /// The definitions of those fixpoints that the sentence needs.
    pub(super) fn definitions(&self, fixpoints: &[Fixpoint], sentence: &Formula) -> String {
        let mut needed = Relation::all_in(sentence);
        let mut texts = Vec::new();
        for Fixpoint { is_least, name, definition: sides @ [atom, step] } in fixpoints.iter().rev() {
            if Relation::all_in(atom).is_subset(&needed) {
                needed.extend(Relation::all_in(step));
                let annotation = if *is_least { ", [least]" } else { ", [greatest]" };
                texts.push(decode::definition(sides, &AsWritten).annotated(
                    &name.name,
                    "definition",
                    annotation,
                ));
            }
        }
        texts.into_iter().rev().collect()
    }

    /// Shows that the premises entail the result.
    fn exhibit(&self, premises: &[Formula], result: &Formula) {
        let source = &self.theory.source;
        let written = |(sentence, role): (&Formula, Role)| {
            let (name, formula) = (role.name().into(), decode::tree(sentence, &WithIndices));
            let statement =
                Statement { is_clause: false, name, role, formula, extreme: None, span: Span::default() };
            Written { source: source.clone(), statement }
        };
        let premises = premises.iter().filter(|own| **own != Formula::TRUE).map(|own| (own, Role::Axiom));
        let statements = premises.chain([(result, Role::Conjecture)]).map(written).collect();
        let problem = Theory { source: source.clone(), statements };
        if self.exhibits.wishes().figures {
            _ = prove(&problem, Search::default(), self.exhibits, &self.budget.turn(PICTURE_STEPS));
        } else {
            self.exhibits.pose(|| Claim::new(&[], &problem).posed());
        }
    }
}

/// Names in TPTP also for copies, parameters and quantified predicates.
struct WithIndices;

impl WithIndices {
    fn name(symbol: &Symbol) -> Name {
        let name = &symbol.name;
        let is_written = symbol.is_plain() && !name.starts_with(char::is_uppercase);
        if is_written {
            name.clone()
        } else {
            quoted(&format!("{} {}", name.trim_matches('\''), symbol.serial()))
        }
    }
}

impl Naming for WithIndices {
    fn function(&self, function: &Function, arity: usize) -> Name {
        if let Function::Free(own) = function { Self::name(own) } else { AsWritten.function(function, arity) }
    }

    fn predicate(&self, predicate: &Predicate) -> Name {
        if let Predicate::Free(own) = predicate { Self::name(own) } else { AsWritten.predicate(predicate) }
    }
}

pub(super) fn stated(name: &str, role: &str, sentence: &Formula) -> String {
    decode::tree(sentence, &AsWritten).stated(name, role)
}
