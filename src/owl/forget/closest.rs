//! `--closest`: removes a name for which there is no exact result, and keeps what it can.
//!
//! Where a class occurs positively, an upper bound takes its place, and elsewhere a lower one. A property
//! gives way to its superproperties and its subproperties in the same manner.

use itertools::Itertools;

use super::bounds::Bounds;
use super::clauses::has_inverse;
use super::eliminator::{Attempt, Eliminator, Scope};
use crate::base::effort::{MAX_APPROXIMATE_BOUND_SIZE, MAX_APPROXIMATE_GROWTH, MAX_BOUND_UNFOLDINGS};
use crate::owl::derivation::{Law, Step};
use crate::owl::dl::{Concept, Concepts, Role, Shape, Statement, Symbol};

impl Eliminator {
    pub(super) fn approximate_class(&mut self, class: Symbol) -> Attempt {
        let checkpoint = self.derivation.checkpoint();
        let concepts = self.concepts.clone();
        let target = self.target(class);
        let literal = concepts.class(class);
        let weaken =
            |concept, [lower, excluded]: [Concept; 2]| concepts.replace(concept, literal, !excluded, !lower);
        // The first round has no bounds, the second has named classes, and each further one unfolds them once
        // more.
        let mut rounds = vec![[Concept::BOTTOM; 2]];
        for round in 0..=MAX_BOUND_UNFOLDINGS {
            let max_size = if round == 0 { 0 } else { MAX_APPROXIMATE_BOUND_SIZE };
            let substitute = |part: Concept| !weaken(!part, rounds[round]);
            rounds.push(target.bounds.each_ref().map(|bounds| self.unfold(bounds, max_size, substitute)));
        }
        let weakened = target.clauses.iter().flat_map(|clause| {
            let size = self.size([clause]);
            let by_round =
                rounds.iter().map(|bounds| self.to_clauses([clause.map(|part| weaken(part, *bounds))]));
            // `P ⊑ B` and `P ⊑ ∃r.B` go to all named subclasses of `P`, however many there are.
            let is_affordable = |(round, new): &(usize, Vec<Statement>)| {
                *round <= usize::from(size <= 3) || self.size(new) <= size + MAX_APPROXIMATE_GROWTH
            };
            by_round.enumerate().take_while(is_affordable).last().into_iter().flat_map(|(_, new)| new)
        });
        self.weaken(class, weakened.collect())?;
        self.remove_predecessors(checkpoint);
        self.shorten(checkpoint);
        Ok(())
    }

    /// Returns the union of the bounds after `substitute`, as far as it stays small. The simplest come first.
    fn unfold(&self, bounds: &Bounds, max_size: usize, substitute: impl Fn(Concept) -> Concept) -> Concept {
        let concepts = &self.concepts;
        let parts = bounds.parts.iter().map(|part| substitute(*part));
        let mut size = 0;
        concepts.or(parts
            .sorted_by_key(|part| (concepts.size(*part), has_inverse(*part, concepts)))
            .take_while(|part| {
                size += concepts.size(*part);
                size <= max_size || concepts.size(*part) <= 1
            }))
    }

    /// Replaces the statements with the symbol by those of the `candidates` that can be proved.
    fn weaken(&mut self, symbol: Symbol, candidates: Vec<Statement>) -> Attempt {
        let statements = self.statements_with(symbol);
        let step = self.step(Law::Weakening, &statements, candidates)?;
        let candidates = step.added.clone();
        if self.within_owl2_dl(|eliminator| eliminator.apply(step, Scope::Step)).is_ok() {
            return Ok(());
        }
        for candidate in candidates {
            let is_on_roles = !candidate.roles().is_empty();
            let add = |eliminator: &mut Self| {
                eliminator.apply(Step::new(Law::Weakening, Vec::new(), vec![candidate]), Scope::Guess)
            };
            _ = if is_on_roles { self.within_owl2_dl(add) } else { add(self) };
        }
        self.drop_statements(symbol)
    }

    /// Removes the statements with the symbol, which takes no proof.
    pub(super) fn drop_statements(&mut self, symbol: Symbol) -> Attempt {
        self.apply(Step::new(Law::Weakening, self.statements_with(symbol), Vec::new()), Scope::Step)
    }

    pub(super) fn approximate_property(&mut self, property: Symbol) -> Attempt {
        let checkpoint = self.derivation.checkpoint();
        let concepts = self.concepts.clone();
        let clauses = self.clauses_of(&self.statements_with(property));
        let mut below = Vec::new();
        let mut above = Vec::new();
        for (chain, role) in self.theory().inclusions_with(property) {
            match chain {
                _ if chain.iter().all(|link| link.symbol != property) => below.push(chain.to_vec()),
                [only] if role.symbol != property => above.push(only.orient(role)),
                _ => {}
            }
        }
        let restrictions = PropertyBounds { property, below, above, domain: self.domain(property, &clauses) };
        let weakened =
            clauses.iter().map(|clause| clause.map(|concept| restrictions.weaken(concept, &concepts)));
        self.weaken(
            property,
            weakened.flat_map(|clause| restrictions.weaken_roles(clause, &concepts)).collect(),
        )?;
        self.shorten(checkpoint);
        Ok(())
    }

    /// Returns what the clauses say of everything that has a successor by the property.
    fn domain(&self, property: Symbol, clauses: &[Statement]) -> Concept {
        let concepts = &self.concepts;
        let is_absence = |part: &Concept| matches!(concepts.shape(*part), Shape::AllBut(0, role, Concept::BOTTOM) if role.symbol == property && !role.is_inverse);
        let domains = clauses.iter().filter_map(Statement::as_concept).filter_map(|clause| {
            let (absence, rest): (Vec<Concept>, Vec<Concept>) =
                concepts.disjuncts(clause).iter().partition(|part| is_absence(part));
            Some(concepts.or(rest))
                .filter(|domain| !absence.is_empty() && !concepts.mentions(*domain, property))
        });
        concepts.and(domains)
    }
}

/// What a property lies between.
struct PropertyBounds {
    property: Symbol,
    /// The chains that it includes.
    below: Vec<Vec<Role>>,
    above: Vec<Role>,
    domain: Concept,
}

impl PropertyBounds {
    fn chains_below(&self, role: Role) -> Vec<Vec<Role>> {
        let oriented = |chain: &Vec<Role>| match role.is_inverse {
            true => chain.iter().rev().map(|link| link.inverse()).collect(),
            false => chain.clone(),
        };
        if role.symbol == self.property {
            self.below.iter().map(oriented).collect()
        } else {
            vec![vec![role]]
        }
    }

    /// Returns a concept without the property that includes this one.
    fn weaken(&self, concept: Concept, concepts: &Concepts) -> Concept {
        let within = |part| self.weaken(part, concepts);
        match concepts.shape(concept) {
            shape if shape.symbol() != Some(self.property) => concepts.map_parts(concept, within),
            Shape::AtLeast(_, role, filler) => {
                let by_superproperties =
                    self.above.iter().map(|sup| concepts.some(role.orient(*sup), within(filler)));
                concepts.and(by_superproperties.chain((!role.is_inverse).then_some(self.domain)))
            }
            Shape::AllBut(count, role, filler) => {
                concepts.and(self.chains_below(role).iter().filter_map(|chain| match chain[..] {
                    [only] => Some(concepts.all_but(count, only, within(filler))),
                    _ => (count == 0).then(|| concepts.all_along(chain, within(filler))),
                }))
            }
            _ => Concept::TOP,
        }
    }

    /// Returns consequences of a statement on roles that lack the property.
    fn weaken_roles(&self, statement: Statement, concepts: &Concepts) -> Vec<Statement> {
        match statement {
            _ if statement.roles().iter().all(|role| role.symbol != self.property) => vec![statement],
            Statement::Inclusion(chain, role) => {
                let supers = if role.symbol == self.property { self.above.clone() } else { vec![role] };
                let chains = chain.iter().map(|link| self.chains_below(*link)).multi_cartesian_product();
                let pairs = chains.take(MAX_APPROXIMATE_BOUND_SIZE).cartesian_product(supers);
                pairs.map(|(chains, sup)| Statement::inclusion(&chains.concat(), sup)).collect()
            }
            _ => {
                let subroles = self.below.iter().filter(|chain| chain.len() == 1);
                subroles.map(|chain| statement.with_role(self.property, chain[0], concepts)).collect()
            }
        }
    }
}
