//! The laws that hold in tree-shaped models, and the conditions under which a theory has such models.
//!
//! To *unravel* a model is to give each element a fresh copy of a successor for each role and each restriction
//! that leads there. The copies satisfy the same class expressions with and, or, not, some and only. So if the
//! unravelled models of a new theory satisfy an old one that entails it, both have the same such consequences.
//!
//! Nominals, bounds on successors and restrictions that ask for a predecessor can each forbid the copies. The
//! laws check that none of them concerns the roles at hand.
//!
//! Trusted: these are the obligations and the side conditions of the laws.

use std::rc::Rc;

use itertools::Itertools;

use crate::base::{Budget, Map, Set};
use crate::owl::dl::{Concept, Feature, Role, Shape, Statement, Symbol, Theory};

/// The most `∀r⁻.C` in one filler that are not conjuncts of it. Each may double the result.
const MAX_CASE_SPLITS: usize = 8;

pub(crate) struct Unravelling<'u> {
    theory: &'u Theory,
    /// For each property, what [`Self::downward_subroles`] returns.
    subroles: Map<Symbol, Option<Rc<Set<Role>>>>,
    is_unbounded: Map<Symbol, bool>,
    rewritten: Map<Concept, Concept>,
    budget: &'u Budget,
}

impl<'u> Unravelling<'u> {
    /// Returns `None` if the theory has nominals or restricts all objects, so that no element may be copied.
    pub(crate) fn of(theory: &'u Theory, budget: &'u Budget) -> Option<Self> {
        let (subroles, is_unbounded, rewritten) = Default::default();
        let can_copy = !theory.has(Feature::Nominal) && !theory.has(Feature::Universal);
        can_copy.then_some(Unravelling { theory, subroles, is_unbounded, rewritten, budget })
    }

    /// Whether no property that inclusions connect with this one has an upper bound, so that each of its edges
    /// can have a successor of its own.
    fn is_unbounded(&mut self, property: Symbol) -> bool {
        let theory = self.theory;
        *self.is_unbounded.entry(property).or_insert_with(|| {
            let connected = reachable(property, |symbol| {
                let simple = theory.inclusions_with(symbol).filter(|(chain, _)| chain.len() == 1);
                simple.flat_map(|(chain, role)| [chain[0].symbol, role.symbol]).collect()
            });
            !connected.into_iter().any(|symbol| theory.has(Feature::UpperBound(symbol)))
        })
    }

    /// Returns the role and all that it includes, if it leads only downwards in an unravelled model: from an
    /// element to its children, or through a transitive role to its descendants.
    pub(crate) fn downward_subroles(&mut self, role: Role) -> Option<Rc<Set<Role>>> {
        if role.is_inverse || role == Role::UNIVERSAL || !self.is_unbounded(role.symbol) {
            return None;
        }
        let theory = self.theory;
        let chains_below =
            |role: Role| theory.inclusions_with(role.symbol).filter(move |(_, sup)| *sup == role);
        let subroles = self.subroles.entry(role.symbol).or_insert_with(|| {
            let subroles =
                reachable(role, |role| chains_below(role).flat_map(|(chain, _)| chain).copied().collect());
            let leads_down = |role: &Role| {
                !role.is_inverse
                    && !theory.has(Feature::Predecessor(role.symbol))
                    && !theory.has(Feature::Assertion(role.symbol))
                    && chains_below(*role).all(|(chain, _)| chain.len() == 1 || chain == [*role, *role])
            };
            subroles.iter().all(leads_down).then(|| subroles.into())
        });
        subroles.clone()
    }

    fn is_transitive(&self, role: Role) -> bool {
        self.theory.contains(&Statement::transitivity(role))
    }

    /// Whether the class occurs positively only as the filler of restrictions that have successors of their own.
    pub(super) fn marks_witnesses(&mut self, class: Symbol) -> bool {
        let theory = self.theory;
        let class = theory.concepts.class(class);
        let symbol = theory.concepts.shape(class).symbol();
        let mut statements =
            symbol.into_iter().flat_map(|symbol| theory.with(symbol)).map(|id| theory.statement(id));
        statements
            .all(|statement| statement.concepts().all(|concept| self.has_only_as_filler(concept, class)))
    }

    fn has_only_as_filler(&mut self, concept: Concept, class: Concept) -> bool {
        match self.theory.concepts.shape(concept) {
            Shape::AtLeast(_, role, filler) if filler == class => self.is_unbounded(role.symbol),
            shape => {
                concept != class && shape.parts().iter().all(|part| self.has_only_as_filler(*part, class))
            }
        }
    }

    /// Returns a statement whose models unravel into models of this one, and in which restrictions on
    /// predecessors are moved out of the fillers where that is possible.
    pub(crate) fn without_predecessors(&mut self, statement: &Statement) -> Option<Statement> {
        statement.try_map(|concept| self.rewrite(concept))
    }

    fn rewrite(&mut self, concept: Concept) -> Option<Concept> {
        if let Some(known) = self.rewritten.get(&concept) {
            return Some(*known);
        }
        let concepts = &self.theory.concepts;
        let inner = concepts.try_map_parts(concept, |part| self.rewrite(part))?;
        let outer = match concepts.shape(inner) {
            Shape::AtLeast(count, role, filler) if self.is_unbounded(role.symbol) => {
                self.lift(filler, role, &|filler| concepts.at_least(count, role, filler))
            }
            Shape::AllBut(0, role, filler) => self.lift_universal(role, filler),
            _ => None,
        };
        self.budget.check_time().ok()?;
        self.rewritten.insert(concept, outer.unwrap_or(inner));
        Some(outer.unwrap_or(inner))
    }

    /// Rewrites `∀role.filler`, with a restriction for each subrole by which a child may be reached.
    fn lift_universal(&mut self, role: Role, filler: Concept) -> Option<Concept> {
        let concepts = &self.theory.concepts;
        let restrictions = self.predecessor_restrictions(filler);
        let subroles = self.downward_subroles(role).filter(|_| !restrictions.is_empty())?;
        let is_restricted = |subrole: &Role| restrictions.iter().any(|(_, roles, _)| roles.contains(subrole));
        // A transitive role also reaches descendants, whose predecessors are other elements.
        if subroles.iter().any(is_restricted) && subroles.iter().any(|subrole| self.is_transitive(*subrole)) {
            return None;
        }
        let edges = subroles.iter().filter(|subrole| **subrole == role || is_restricted(subrole));
        let parts: Option<Vec<Concept>> =
            edges.map(|&edge| self.lift(filler, edge, &|filler| concepts.all(edge, filler))).collect();
        Some(concepts.and(parts?))
    }

    /// Returns each `∀r⁻.C` of the filler that is within no other restriction, and whose `r` leads only
    /// downwards. It comes with the subroles of `r`, and with `C`.
    fn predecessor_restrictions(&mut self, filler: Concept) -> Vec<(Concept, Rc<Set<Role>>, Concept)> {
        match self.theory.concepts.shape(filler) {
            Shape::And(parts) | Shape::Or(parts) => parts
                .iter()
                .flat_map(|part| self.predecessor_restrictions(*part))
                .unique_by(|found| found.0)
                .collect(),
            Shape::AllBut(0, role, inner) if role.is_inverse => Vec::from_iter(
                self.downward_subroles(role.inverse()).map(|subroles| (filler, subroles, inner)),
            ),
            _ => Vec::new(),
        }
    }

    /// Rewrites a restriction on the children that are reached by `edge`. `restrict` makes it from its filler.
    ///
    /// What the filler says about a child's predecessors becomes a concept of the parent.
    fn lift(
        &mut self,
        filler: Concept,
        edge: Role,
        restrict: &dyn Fn(Concept) -> Concept,
    ) -> Option<Concept> {
        let concepts = &self.theory.concepts;
        let mut conditions = Map::default();
        for (restriction, subroles, inner) in self.predecessor_restrictions(filler) {
            let mut condition = Vec::from_iter(subroles.contains(&edge).then_some(inner));
            // By a transitive role in between, the parent's predecessors are the child's too.
            for &between in subroles.iter() {
                if self.is_transitive(between) && self.downward_subroles(between)?.contains(&edge) {
                    condition.push(concepts.all(between.inverse(), inner));
                }
            }
            conditions.insert(restriction, concepts.and(condition));
        }
        let conjuncts = concepts.conjuncts(filler);
        let (required, optional): (Vec<Concept>, Vec<Concept>) = conditions
            .keys()
            .filter(|restriction| conditions[*restriction] != Concept::TOP)
            .partition(|restriction| conjuncts.binary_search(restriction).is_ok());
        if optional.len() > MAX_CASE_SPLITS {
            return None;
        }
        // For each set of restrictions: one of them is true, or the filler does without them all.
        let mut cases = Vec::new();
        for unmet in optional.iter().copied().powerset() {
            let value = |restriction| {
                conditions
                    .contains_key(&restriction)
                    .then(|| Concept::TOP.with_sign(!unmet.contains(&restriction)))
            };
            let weakened = restrict(self.assign(filler, &value));
            cases
                .push(concepts.or(unmet.iter().map(|restriction| conditions[restriction]).chain([weakened])));
        }
        cases.extend(
            required
                .iter()
                .map(|restriction| concepts.or([conditions[restriction], restrict(Concept::BOTTOM)])),
        );
        Some(concepts.and(cases))
    }

    /// Replaces the parts of a concept that have a `value`, outside of restrictions.
    fn assign(&self, concept: Concept, value: &dyn Fn(Concept) -> Option<Concept>) -> Concept {
        let concepts = &self.theory.concepts;
        match concepts.shape(concept) {
            Shape::And(_) | Shape::Or(_) => concepts.map_parts(concept, |part| self.assign(part, value)),
            _ => value(concept).unwrap_or(concept),
        }
    }
}

/// Returns `start` and all that `next` leads to from there.
fn reachable<T: Copy + Eq + std::hash::Hash>(start: T, next: impl Fn(T) -> Vec<T>) -> Set<T> {
    let mut reached = Set::from_iter([start]);
    let mut visited_count = 0;
    while let Some(&item) = reached.get_index(visited_count) {
        visited_count += 1;
        reached.extend(next(item));
    }
    reached
}
