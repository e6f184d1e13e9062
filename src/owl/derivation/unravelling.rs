//! The laws that hold in tree-shaped models, and the conditions under which a theory has such models.
//!
//! To *unravel* a model is to give each element a fresh copy of a successor for each role and each
//! restriction that leads there. The copies satisfy the same class expressions with and, or, not, some and
//! only. So if the unravelled models of a new theory satisfy an old one that entails it, both have the same
//! such consequences.
//!
//! Nominals, bounds on successors and restrictions that ask for a predecessor can each forbid the copies. The
//! laws check that none of them concerns the roles at hand. The named individuals keep their edges to each
//! other, and a copy that needs one as a value gets an edge to it.
//!
//! Trusted: these are the obligations and the side conditions of the laws.

use std::rc::Rc;

use itertools::Itertools;

use crate::base::{Budget, Map, Set};
use crate::engine::graph::reachable;
use crate::owl::dl::{Concept, Feature, Role, Shape, Statement, Symbol, Theory};

/// The most `∀r⁻.C` in one filler that are not conjuncts of it. Each may double the result.
const MAX_CASE_SPLITS: usize = 8;

/// How many chains may be nested in their last links. `t ∘ r ⊑ r` is nested without end.
const MAX_CHAIN_DEPTH: usize = 3;

pub(crate) struct Unravelling<'u> {
    theory: &'u Theory,
    /// For each property, what [`Self::last_links`] returns.
    last_links: Map<Symbol, Option<Rc<Set<Role>>>>,
    is_unbounded: Map<Symbol, bool>,
    rewritten: Map<Concept, Concept>,
    budget: &'u Budget,
}

/// The concept `∀role⁻.filler`.
struct PredecessorRestriction {
    whole: Concept,
    role: Role,
    filler: Concept,
    last_links: Rc<Set<Role>>,
}

impl<'u> Unravelling<'u> {
    /// Returns `None` if no element may be copied: the theory has nominals, restricts all objects, or may
    /// count the copies that have an individual as their value.
    pub(crate) fn of(theory: &'u Theory, budget: &'u Budget) -> Option<Self> {
        let (last_links, is_unbounded, rewritten) = Default::default();
        let mut unravelling = Unravelling { theory, last_links, is_unbounded, rewritten, budget };
        let can_copy = theory.features().all(|feature| match feature {
            Feature::Nominal | Feature::Universal => false,
            Feature::Value(property) => {
                let property = Role::of_object_property(property);
                unravelling.is_unbounded(property) || unravelling.has_no_inverse(property)
            }
            // This is outside OWL 2 DL. The copies along a chain would be counted.
            Feature::UpperBound(role) => {
                !unravelling.subroles(role.named()).iter().any(|subrole| unravelling.has_chain(*subrole))
            }
            _ => true,
        });
        can_copy.then_some(unravelling)
    }

    /// Returns the roles that inclusions without chains connect with this one, each in the direction that it
    /// has.
    fn connected(&self, role: Role) -> Set<Role> {
        reachable([role], |role| {
            let simple = self.theory.inclusions_with(role.symbol).filter(|(chain, _)| chain.len() == 1);
            let pairs = simple.flat_map(|(chain, sup)| [[chain[0], sup], [sup, chain[0]]]);
            let pairs = pairs.filter(move |[end, _]| end.symbol == role.symbol);
            pairs.map(move |[end, other]| role.orient(end.orient(other)))
        })
    }

    /// Whether no connected role has an upper bound, so that each edge can have a successor of its own.
    fn is_unbounded(&mut self, role: Role) -> bool {
        if let Some(known) = self.is_unbounded.get(&role.symbol) {
            return *known;
        }
        let mut both_ways = self.connected(role).into_iter().flat_map(|role| [role, role.inverse()]);
        let is_unbounded = !both_ways.any(|role| self.theory.has(Feature::UpperBound(role)));
        self.is_unbounded.insert(role.symbol, is_unbounded);
        is_unbounded
    }

    /// Whether nothing counts the predecessors by a connected role, or asks for one.
    fn has_no_inverse(&self, property: Role) -> bool {
        self.connected(property).into_iter().all(|role| {
            !role.is_inverse
                && !self.theory.has(Feature::UpperBound(role.inverse()))
                && !self.theory.has(Feature::Predecessor(role.symbol))
        })
    }

    /// Whether each successor by the role is a child, or else can be. A bound may force a successor to be a
    /// named individual, or the parent.
    fn has_children(&mut self, role: Role) -> bool {
        self.is_unbounded(role)
            || self.has_no_inverse(role)
                && !self.connected(role).iter().any(|role| self.leads_to_individual(*role))
    }

    fn leads_to_individual(&self, role: Role) -> bool {
        self.theory.has(Feature::Assertion(role.symbol)) || self.theory.has(Feature::Value(role.symbol))
    }

    /// Returns the roles by which a child by this one may be reached too, since a bound makes them share it.
    fn companions(&mut self, role: Role) -> Set<Role> {
        if self.is_unbounded(role) { Set::from_iter([role]) } else { self.connected(role) }
    }

    fn chains_below(&self, role: Role) -> impl Iterator<Item = &'u [Role]> + use<'u> {
        self.theory.inclusions_with(role.symbol).filter(move |(_, sup)| *sup == role).map(|(chain, _)| chain)
    }

    fn has_chain(&self, role: Role) -> bool {
        self.chains_below(role.named()).any(|chain| chain.len() > 1)
    }

    /// Returns the roles with which a path that implies this one can end, if they all lead only downwards.
    /// Such a path then reaches a copy only through its parent.
    fn last_links(&mut self, role: Role) -> Option<Rc<Set<Role>>> {
        if role.is_inverse || role == Role::UNIVERSAL {
            return None;
        }
        if let Some(known) = self.last_links.get(&role.symbol) {
            return known.clone();
        }
        let links = reachable([role], |role| self.chains_below(role).filter_map(<[_]>::last).copied());
        let lead_down = links.iter().all(|&link| {
            !link.is_inverse
                && link != Role::UNIVERSAL
                && !self.theory.has(Feature::Predecessor(link.symbol))
                && self.has_children(link)
        });
        self.last_links.entry(role.symbol).or_insert(lead_down.then(|| links.into())).clone()
    }

    /// Returns the role and those that it includes.
    fn subroles(&self, role: Role) -> Set<Role> {
        reachable([role], |role| {
            let simple = self.chains_below(role.named()).filter(|chain| chain.len() == 1);
            simple.map(move |chain| role.orient(chain[0]))
        })
    }

    /// Returns what a parent must be if its child by `edge` is to have all its predecessors by `role` in
    /// `filler`. With `s ∘ edge ⊑ role`, that is `∀s⁻.filler`.
    fn parent_condition(&mut self, role: Role, edge: Role, filler: Concept, depth: usize) -> Option<Concept> {
        let concepts = &self.theory.concepts;
        if !self.last_links(role)?.contains(&edge) {
            return Some(Concept::TOP);
        }
        self.budget.spend(10).ok().filter(|()| depth <= MAX_CHAIN_DEPTH)?;
        // Any number of steps by a transitive role may come before the last, and together they are one step.
        let mut last_steps = vec![(role, filler)];
        for subrole in self.subroles(role) {
            if self.theory.contains(&Statement::transitivity(subrole)) {
                last_steps.push((subrole, concepts.all(subrole.inverse(), filler)));
            }
        }
        let mut conditions = Vec::new();
        for (role, filler) in last_steps {
            for subrole in self.subroles(role) {
                conditions.extend((subrole == edge).then_some(filler));
                for chain in self.chains_below(subrole).filter(|chain| *chain != [subrole, subrole]) {
                    let [before @ .., last] = chain else { continue };
                    if !before.is_empty() {
                        let filler =
                            before.iter().fold(filler, |inner, link| concepts.all(link.inverse(), inner));
                        conditions.push(self.parent_condition(*last, edge, filler, depth + 1)?);
                    }
                }
            }
        }
        Some(concepts.and(conditions))
    }

    /// Whether the class occurs positively only as the filler of restrictions that have successors of their
    /// own.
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
            Shape::AtLeast(_, role, filler) if filler == class => self.is_unbounded(role),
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
            Shape::AtLeast(count, role, filler) if self.has_children(role) => {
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
        let subroles = self.last_links(role).filter(|_| !restrictions.is_empty())?;
        // A named individual has other predecessors than a parent.
        if subroles.iter().any(|subrole| self.leads_to_individual(*subrole)) {
            return None;
        }
        let mut restricted = Set::clone(&subroles);
        restricted.retain(|subrole| {
            let companions = self.companions(*subrole);
            restrictions.iter().any(|restriction| !restriction.last_links.is_disjoint(&companions))
        });
        // A chain also reaches the children of other elements.
        if !restricted.is_empty() && subroles.iter().any(|subrole| self.has_chain(*subrole)) {
            return None;
        }
        let edges = subroles.iter().filter(|subrole| **subrole == role || restricted.contains(*subrole));
        let parts: Option<Vec<Concept>> =
            edges.map(|&edge| self.lift(filler, edge, &|filler| concepts.all(edge, filler))).collect();
        Some(concepts.and(parts?))
    }

    /// Returns each `∀r⁻.C` of the filler that is within no other restriction, and whose `r` has last links.
    fn predecessor_restrictions(&mut self, filler: Concept) -> Vec<PredecessorRestriction> {
        match self.theory.concepts.shape(filler) {
            Shape::And(parts) | Shape::Or(parts) => parts
                .iter()
                .flat_map(|part| self.predecessor_restrictions(*part))
                .unique_by(|restriction| restriction.whole)
                .collect(),
            Shape::AllBut(0, inverse, inner)
                if inverse.is_inverse
                    && let Some(last_links) = self.last_links(inverse.inverse()) =>
            {
                vec![PredecessorRestriction {
                    whole: filler,
                    role: inverse.inverse(),
                    filler: inner,
                    last_links,
                }]
            }
            _ => Vec::new(),
        }
    }

    /// Rewrites a restriction on the children that are reached by `edge`. `restrict` makes it from its
    /// filler.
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
        for PredecessorRestriction { whole, role, filler, .. } in self.predecessor_restrictions(filler) {
            let condition = self.parent_condition(role, edge, filler, 0)?;
            for companion in self.companions(edge) {
                if concepts.and([condition, self.parent_condition(role, companion, filler, 0)?]) != condition
                {
                    return None;
                }
            }
            conditions.insert(whole, condition);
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
