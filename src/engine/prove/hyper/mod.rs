//! The hyper prover: it finds ground instances first, and builds the tableau afterwards.
//!
//! A SAT solver proposes a model of the instances so far, the theory gives its terms values, and the
//! clauses are joined against it to find instances that it violates (`search`, `round`, `join`). Once
//! the instances are unsatisfiable, a small core of them becomes a hyper tableau (`core`, `tableau`).
//!
//! Assumed clauses are indexed once (`index`). A local attempt touches only what its goal reaches, and
//! leaves nothing behind.

mod core;
mod ground;
mod index;
mod join;
mod plan;
mod round;
mod search;
mod store;
mod tableau;
mod template;

use std::sync::Arc;

use bumpalo::Bump;

use self::ground::{Ground, Origin};
use self::index::Index;
use self::search::{End, Search};
use self::template::Template;
use super::bank::{Bank, Signed};
use super::problem::Problem;
use crate::base::{Budget, Exhausted};
use crate::logic::{Clause, ClauseSet, Formula, Group, Symbol, Term};
use crate::proof;
use crate::proof::{Flaw, Instance, Outline, Proof, Tableau};

/// Some assumed sentences, against which many goals can be tried. Its copies share most of it.
#[derive(Clone, Default)]
pub(crate) struct Prover {
    clauses: Arc<ClauseSet>,
    index: Arc<Index>,
    /// The clauses of the latest attempt. They are numbered after the assumed ones.
    goal: ClauseSet,
    bank: Bank,
}

/// One question: are these sentences inconsistent with the assumed ones?
pub(crate) struct Attempt<'g> {
    /// The sentences that hold for this attempt only: the negated conjecture, and its axioms.
    pub(crate) goal: &'g [(Formula, Group)],
    /// Which assumed groups may be used, if not all. The goal's sentences always may.
    pub(crate) admits: Option<&'g dyn Fn(Group) -> bool>,
    pub(crate) reach: Reach,
}

/// Which consequences of the assumed sentences a search draws.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Reach {
    /// Those that involve the goal, with few new terms. It costs nothing for the rest.
    Local,
    /// Also those that follow without the goal.
    Global,
    /// The same, with terms of at least so many generations. An open search gives its model's atoms.
    Depth(u32),
    /// The same, and there is no limit to the terms.
    Unlimited,
}

#[derive(Debug)]
pub(crate) enum Outcome<'a> {
    /// A hyper tableau: each negative literal of an uninterpreted predicate is a leaf.
    Proved(Proof<'a>),
    /// The search found nothing more to try.
    Open(Countermodel),
    Flawed(Flaw),
}

/// What the last model of an open search made of the constants. It is only a hint.
#[derive(Debug, Default)]
pub(crate) struct Countermodel {
    values: Vec<(Symbol, Term)>,
    /// The true atoms of free predicates, with a number for each value.
    pub(crate) atoms: Vec<(Symbol, Vec<usize>)>,
}

impl Countermodel {
    /// A term of numbers and constructors for each Skolem constant and free constant that the search met.
    pub(crate) fn values(&self) -> impl Iterator<Item = (&Symbol, Term)> {
        self.values.iter().map(|(symbol, value)| (symbol, value.clone()))
    }
}

impl Prover {
    pub(crate) fn assume(&mut self, sentence: &Formula, group: Group) {
        let (clauses, index) = (Arc::make_mut(&mut self.clauses), Arc::make_mut(&mut self.index));
        let first = clauses.clauses().len();
        clauses.avoid(&self.goal);
        clauses.add(sentence, group);
        for template in compile(&clauses.clauses()[first..], first, &mut self.bank) {
            index.add(&mut self.bank, template);
        }
    }

    pub(crate) fn refute<'a>(
        &mut self,
        attempt: &Attempt,
        arena: &'a Bump,
        budget: &Budget,
    ) -> Result<Outcome<'a>, Exhausted> {
        if !self.index.has_watches() {
            Arc::make_mut(&mut self.index).place_watches();
        }
        self.goal = self.goal.emptied();
        self.goal.avoid(&self.clauses);
        attempt.goal.iter().for_each(|(sentence, group)| self.goal.add(sentence, *group));
        let mark = self.bank.mark();
        let goal = compile(self.goal.clauses(), self.clauses.clauses().len(), &mut self.bank);
        let outcome = self.search(attempt, &goal, arena, budget);
        self.bank.rewind(mark);
        outcome
    }

    fn search<'a>(
        &mut self,
        attempt: &Attempt,
        goal: &[Template],
        arena: &'a Bump,
        budget: &Budget,
    ) -> Result<Outcome<'a>, Exhausted> {
        let ground = match Search::new(&mut self.bank, &self.index, attempt, goal, budget).run()? {
            End::Open(countermodel) => return Ok(Outcome::Open(countermodel)),
            End::Refuted(ground) => ground,
        };
        let core = core::small_core(&ground, budget)?;
        let tableau = tableau::build(
            &self.bank,
            &ground,
            &core,
            |literal| is_body(&self.bank, literal),
            arena,
            budget,
        )?;
        let admits = |group| {
            attempt.admits.is_none_or(|admits| admits(group))
                || attempt.goal.iter().any(|part| part.1 == group)
        };
        Ok(proof::check(tableau, &[&self.clauses, &self.goal], &admits)
            .map_or_else(Outcome::Flawed, Outcome::Proved))
    }
}

fn is_body(bank: &Bank, literal: Signed) -> bool {
    !literal.positive && bank.head(literal.atom).is_predicate()
}

/// A hyper tableau for any clauses. Where a body leaves a variable open, the terms met so far are tried.
pub(super) fn refute(problem: &Problem, budget: &Budget) -> Result<Option<Outline>, Exhausted> {
    let (mut bank, mut index) = (Bank::default(), Index::default());
    let (mut goal, is_syntactic) = (Vec::new(), !problem.asserts_equations());
    for input in &problem.inputs {
        let (clause, group) = &problem.clauses.clauses()[input.place];
        let Some(mut template) = Template::new(&mut bank, clause, input.place, *group) else { continue };
        template.is_syntactic = is_syntactic;
        // An assumed clause would wait to be asked for a head that its body does not determine.
        if input.is_goal || template.offers().next().is_some() {
            goal.push(template);
        } else {
            index.add(&mut bank, template);
        }
    }
    index.place_watches();
    let attempt = Attempt { goal: &[], admits: None, reach: Reach::Unlimited };
    let symbols = problem.terms.symbols();
    let functions = symbols
        .filter_map(|own| {
            Some((
                bank.function(problem.terms.function(own)?, problem.terms.arity(own)),
                problem.terms.arity(own),
            ))
        })
        .collect();
    let mut search = Search::new(&mut bank, &index, &attempt, &goal, budget);
    search.functions = functions;
    let End::Refuted(ground) = search.run()? else {
        return Ok(None);
    };
    let (core, arena) = (core::small_core(&ground, budget)?, Bump::new());
    Ok(Some(tableau::build(&bank, &ground, &core, |literal| is_body(&bank, literal), &arena, budget)?.into()))
}

/// A regular tableau of some of these unsatisfiable instances, in which the literals that pass the test are leaves.
pub(super) fn rebuilt<'a, 'i>(
    instances: impl Iterator<Item = &'i Instance>,
    is_leaf: impl Fn(Signed) -> bool,
    arena: &'a Bump,
    budget: &Budget,
) -> Result<Tableau<'a>, Exhausted> {
    let (mut bank, mut ground) = (Bank::default(), Ground::new(budget));
    for instance in instances {
        let clause: Vec<Signed> =
            instance.literals.iter().map(|literal| bank.intern_literal(literal)).collect();
        ground.add(&bank, &clause, Origin::Kept(instance.reason.clone()));
    }
    let core = core::small_core(&ground, budget)?;
    tableau::build(&bank, &ground, &core, is_leaf, arena, budget)
}

/// The clauses, numbered from `first` on, except tautologies.
fn compile(clauses: &[(Clause, Group)], first: usize, bank: &mut Bank) -> Vec<Template> {
    let numbered = clauses.iter().zip(first..);
    numbered.filter_map(|((clause, group), place)| Template::new(bank, clause, place, *group)).collect()
}
