//! Chooses which name is forgotten next, and what becomes of those that resist.
//!
//! The cheapest name goes first, and a cost is counted again before it is acted on. The classes that go
//! without inverses go before the others, since an inverse hides the names within it from Ackermann's lemma.
//! A name that resists is tried again once others have changed its statements, and then in a new start,
//! before all others. Any order gives a correct result.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use itertools::Itertools;

use super::eliminator::{Attempt, Eliminator, Scope};
use super::{Forgetting, Obstacle, Preservation, Resistance, Task};
use crate::base::effort::{
    FINAL_PRUNING_STEPS, MAX_ONTOLOGY_RESTARTS, MIN_ONTOLOGY_NAME_STEPS, ONTOLOGY_NAME_STEPS,
    ONTOLOGY_NAME_STEPS_PER_SYMBOL, ONTOLOGY_RESTART_STEPS,
};
use crate::base::{Budget, Map, Set};
use crate::owl::derivation::{Law, Step};
use crate::owl::dl::{Shape, Statement, StatementId, Symbol};
use crate::owl::syntax::{Entity, EntityKind, Expression};

/// Why a name has resisted, and the statements that it had then.
type Failures = Map<Symbol, (Obstacle, Vec<StatementId>)>;

/// Which methods a pass over the names may use.
#[derive(Clone, Copy, PartialEq)]
enum Methods {
    /// Those for a class that bring in neither inverses nor definers.
    Plain,
    All,
}

impl Eliminator {
    /// Forgets the symbols as far as the task allows. The result has no axioms yet. `overtime` is the budget
    /// for the steps that must be taken even if time has run out.
    pub(super) fn forget_all(&mut self, symbols: &Set<Symbol>, task: &Task, overtime: &Budget) -> Forgetting {
        let start = self.derivation.checkpoint();
        let on_progress = |left: usize| (task.on_progress)(symbols.len() - left, symbols.len());
        let mut failures = self.forget_exactly(symbols, &on_progress);
        failures.sort_keys();

        let mut forgetting = Forgetting {
            removed: Vec::new(),
            added: Vec::new(),
            helpers: Vec::new(),
            preserved: Preservation::Models,
            resisting: Vec::new(),
            approximated: Vec::new(),
        };
        for (symbol, (obstacle, statements)) in
            failures.into_iter().sorted_by_cached_key(|(symbol, _)| self.cost(*symbol))
        {
            // An approximation may have cleared the way.
            if !forgetting.approximated.is_empty()
                && self.statements_with(symbol) != statements
                && self.forget(symbol, Methods::Plain).is_ok()
            {
                continue;
            }
            let resistance = self.resistance(symbol, obstacle, task);
            if task.allows_helpers
                && obstacle == Obstacle::Cycle
                && let Ok(helper) = self.name_fixpoint(symbol)
            {
                forgetting.helpers.push(helper);
            } else if self.required == Preservation::Closest {
                self.approximate(symbol, overtime);
                forgetting.approximated.push(resistance);
            } else {
                forgetting.resisting.push(resistance);
            }
        }
        if !forgetting.approximated.is_empty() {
            _ = self.restore_subsumptions(symbols);
        }
        self.prune_within(start, FINAL_PRUNING_STEPS);
        forgetting
    }

    /// Forgets what has an exact result, in the best of a few orders.
    fn forget_exactly(&mut self, symbols: &Set<Symbol>, on_progress: &dyn Fn(usize)) -> Failures {
        self.extract_module(symbols);
        let start = self.derivation.checkpoint();
        let mut fewest = self.forget_until_stuck(symbols.iter().copied(), on_progress);
        let mut best = self.derivation.snapshot();
        let mut first: Vec<Symbol> = Vec::new();
        let mut resisting = fewest.keys().copied().collect_vec();
        for _ in 0..MAX_ONTOLOGY_RESTARTS {
            let is_hopeless = resisting.iter().all(|symbol| first.contains(symbol)) || symbols.len() == 1;
            if is_hopeless || self.budget.spent() > ONTOLOGY_RESTART_STEPS {
                break;
            }
            self.derivation.rewind(start);
            first = resisting.into_iter().chain(first).unique().collect();
            if self.forget_until_stuck(first.iter().copied(), &|_| {}).len() == first.len() {
                break;
            }
            let failures = self.forget_until_stuck(symbols.iter().copied(), &|_| {});
            resisting = failures.keys().copied().collect();
            if failures.len() < fewest.len() {
                fewest = failures;
                best = self.derivation.snapshot();
            }
        }
        self.derivation.restore(best);
        fewest
    }

    /// Forgets symbols until all that are left resist.
    fn forget_until_stuck(
        &mut self,
        symbols: impl Iterator<Item = Symbol>,
        on_progress: &dyn Fn(usize),
    ) -> Failures {
        let untried = || (Obstacle::Time, Vec::new());
        let mut failures: Failures = symbols.map(|symbol| (symbol, untried())).collect();
        for methods in [Methods::Plain, Methods::All] {
            failures.values_mut().for_each(|failure| *failure = untried());
            while self.forget_cheapest_first(&mut failures, methods, on_progress)
                || self.extract_module(&failures.keys().copied().collect())
            {}
        }
        failures
    }

    /// Tries each name whose statements have changed since it last failed. Returns whether one has gone.
    fn forget_cheapest_first(
        &mut self,
        failures: &mut Failures,
        methods: Methods,
        on_progress: &dyn Fn(usize),
    ) -> bool {
        let count = failures.len();
        let mut queue: BinaryHeap<_> =
            failures.keys().map(|symbol| Reverse((self.cost(*symbol), *symbol))).collect();
        while let Some(Reverse((old_cost, symbol))) = queue.pop()
            && self.budget.check_time().is_ok()
        {
            let cost = self.cost(symbol);
            if cost > old_cost {
                queue.push(Reverse((cost, symbol)));
                continue;
            }
            let statements = self.statements_with(symbol);
            if statements.is_empty() || statements != failures[&symbol].1 {
                match self.forget(symbol, methods) {
                    Ok(()) => _ = failures.swap_remove(&symbol),
                    Err(obstacle) => failures[&symbol] = (obstacle, statements),
                }
                on_progress(failures.len());
            }
        }
        failures.len() < count
    }

    fn entity(&self, symbol: Symbol) -> Entity {
        let Expression::Entity(entity) = self.concepts.name(symbol) else {
            unreachable!("only entities are forgotten")
        };
        entity
    }

    fn forget(&mut self, symbol: Symbol, methods: Methods) -> Attempt {
        let checkpoint = self.derivation.checkpoint();
        let size = self.size(self.theory().with(symbol).map(|id| self.theory().statement(id)));
        let spent = self.budget.spent();
        let steps = ONTOLOGY_NAME_STEPS + ONTOLOGY_NAME_STEPS_PER_SYMBOL * size as u64;
        // Where much has failed, more will, so each failure leaves fewer steps for the next attempt.
        let penalty = if methods == Methods::All { self.wasted_steps / 3 } else { 0 };
        let steps = steps.saturating_sub(penalty).max(MIN_ONTOLOGY_NAME_STEPS);
        let outcome =
            self.within_steps(steps, |eliminator| match (eliminator.entity(symbol).kind, methods) {
                _ if size == 0 => Ok(()),
                (EntityKind::Class, Methods::Plain) => eliminator.substitute_without_inverses(symbol),
                (EntityKind::Class, Methods::All) => eliminator.forget_class(symbol, 0),
                (_, Methods::Plain) => Err(Obstacle::Inexpressible),
                (_, Methods::All) => eliminator.forget_property(symbol),
            });
        self.wasted_steps += if outcome.is_err() { self.budget.spent() - spent } else { 0 };
        self.shorten(checkpoint);
        outcome.map_err(|obstacle| if self.budget.check_time().is_err() { Obstacle::Time } else { obstacle })
    }

    /// Returns the size of the statements that have the symbol positively, and of those that have it
    /// negatively.
    fn sizes_by_polarity(&self, symbol: Symbol, statement: &Statement) -> [usize; 2] {
        let size = self.size([statement]);
        let mut sizes =
            [if statement.roles().iter().any(|role| role.symbol == symbol) { size } else { 0 }; 2];
        for concept in statement.concepts() {
            self.concepts.visit(concept, |_, shape| {
                if shape.symbol() == Some(symbol) {
                    sizes[usize::from(matches!(shape, Shape::Not(_) | Shape::AllBut(..)))] = size;
                }
            });
        }
        sizes
    }

    /// Estimates how much forgetting the symbol adds: each positive occurrence meets each negative one.
    pub(super) fn cost(&self, symbol: Symbol) -> usize {
        let sizes =
            self.theory().with(symbol).map(|id| self.sizes_by_polarity(symbol, self.theory().statement(id)));
        let [positive, negative] = sizes.fold([0, 0], |sums, sizes| [sums[0] + sizes[0], sums[1] + sizes[1]]);
        positive.saturating_mul(negative)
    }

    /// Blames the statements that have the symbol with both polarities, or else those that are most complex.
    /// Of the axioms behind them, it names those with the symbol first, and none without a forgotten name.
    fn resistance(&self, symbol: Symbol, obstacle: Obstacle, task: &Task) -> Resistance {
        let rank = |id: &StatementId| {
            let sizes = self.sizes_by_polarity(symbol, self.theory().statement(*id));
            (!sizes.contains(&0), sizes[0].max(sizes[1]) > 2)
        };
        let blamed = self.theory().with(symbol).max_set_by_key(rank);
        let entity = self.entity(symbol);
        let sources = self.derivation.sources(blamed).into_iter();
        let axioms = sources
            .filter(|&index| task.axioms[index].any_entity(|other| task.forgotten.contains(other)))
            .sorted_by_key(|&index| (!task.axioms[index].any_entity(|other| *other == entity), index))
            .collect();
        Resistance { entity, obstacle, axioms }
    }

    /// Puts a new class in the place of one that depends on itself. It stands for a fixpoint, as a definer
    /// does that cannot be removed.
    fn name_fixpoint(&mut self, class: Symbol) -> Result<Entity, Obstacle> {
        let Entity { kind: EntityKind::Class, iri } = self.entity(class) else { return Err(Obstacle::Cycle) };
        let names = (1..).map(|number| {
            if number == 1 { format!("{iri}_fixpoint") } else { format!("{iri}_fixpoint_{number}") }
        });
        let mut classes = names.map(|name| Expression::entity(EntityKind::Class, name));
        let name = classes.find(|name| self.concepts.find_symbol(name).is_none()).ok_or(Obstacle::Cycle)?;
        let helper = self.concepts.symbol(&name);
        let value = self.concepts.class(helper);
        let removed = self.statements_with(class);
        let added = removed
            .iter()
            .map(|id| self.theory().statement(*id).with_class(class, value, &self.concepts))
            .collect();
        let helpers = vec![(helper, self.concepts.class(class))];
        self.apply(
            Step { helpers, ..Step::new(Law::ClassValue(class, value), removed, added) },
            Scope::Step,
        )?;
        Ok(self.entity(helper))
    }

    fn approximate(&mut self, symbol: Symbol, overtime: &Budget) {
        let outcome = match self.entity(symbol).kind {
            _ if self.budget.check_time().is_err() => Err(Obstacle::Time),
            EntityKind::Class => self.approximate_class(symbol),
            _ => self.approximate_property(symbol),
        };
        if outcome.is_err() {
            let budget = std::mem::replace(&mut self.budget, overtime.clone());
            _ = self.drop_statements(symbol);
            self.budget = budget;
        }
    }
}
