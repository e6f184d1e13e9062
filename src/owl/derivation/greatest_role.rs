//! The law that gives a property the greatest value that its restrictions allow.
//!
//! Each *constraint* `C ⊔ ∀r.D` says that `r` may relate `x` to `y` only if `x` is in `C` or `y` is in `D`.
//! With `r ⊑ t` too, the greatest `r` is the part of `t` that meets all constraints. Then `∃r.E` is
//! `∃t.E ⊓ (C ⊔ ∃t.(E ⊓ D))`, and so on for each further constraint. Without a superproperty, `t` is the
//! universal role `U`. This is Ackermann's lemma for roles, after Zhao and Schmidt.
//!
//! `∃U.E` adds no consequence if `E` has an instance in some model without named individuals, since that
//! model can be put beside any other. Such a model lets the law drop the restriction. If each successor is in
//! a copy of its own, the property is also irreflexive, asymmetric, and disjoint from all others.
//!
//! Trusted: these are the obligations and the side conditions of the law.

use itertools::Itertools;

use super::Preservation;
use crate::base::{Map, Set};
use crate::owl::decode::{datatype_definitions, plain_axiom, to_expression};
use crate::owl::dl::{Atom, Concept, Concepts, Feature, Role, Shape, Statement, Symbol, Theory};
use crate::owl::semantics::{Evaluator, Interpretation, is_in_range};
use crate::owl::syntax::{EntityKind, Literal};

pub(crate) struct GreatestRole {
    pub(crate) property: Symbol,
    /// How each existential restriction on the property gets its successor.
    pub(crate) cases: Map<Concept, Cases>,
    pub(crate) instances: Instances,
}

/// A model of the theory that has no named individual. It is empty if no case refers to it.
pub(crate) type Instances = Interpretation;

/// A distinction of cases on which constraints apply to the element that needs a successor. On the way to a
/// leaf, some constraints are assumed to apply and some not to, and the others are still open.
pub(crate) enum Cases {
    /// The case must not arise.
    Impossible,
    /// The superproperty must have a successor that meets all constraints that may apply.
    Successor,
    /// This element of the instances is such a successor.
    Instance(usize),
    /// This data value is such a successor.
    Value(Literal),
    /// The cases in which the constraint with this index applies, and those in which it does not.
    Split(usize, Box<[Cases; 2]>),
}

/// What the statements with a property say about it.
#[derive(Default)]
pub(crate) struct RoleConstraints {
    /// The `C` and the `D` of each `C ⊔ ∀r.D`.
    constraints: Vec<[Concept; 2]>,
    pub(crate) superproperty: Option<Role>,
    chains: Vec<Vec<Role>>,
    is_transitive: bool,
    is_symmetric: bool,
    /// Whether some pairs are forbidden by more than the classes of their ends.
    needs_copies: bool,
    /// The direction in which the number of successors has an upper bound somewhere, if any.
    functional: Option<Role>,
    /// The statements in which the property has only existential restrictions, upper bounds and absent loops.
    others: Vec<Statement>,
    pub(crate) existentials: Set<Concept>,
}

impl RoleConstraints {
    /// Sorts the statements by what they say about the property. Fails if one has no form that the law
    /// covers.
    pub(crate) fn of(
        property: Symbol,
        statements: &[&Statement],
        concepts: &Concepts,
    ) -> Option<RoleConstraints> {
        let mut sorted = RoleConstraints::default();
        for &statement in statements {
            match statement {
                Statement::Inclusion(chain, role) => match chain[..] {
                    [one, other] if one == *role && other == *role => sorted.is_transitive = true,
                    [only] if only == role.inverse() => sorted.is_symmetric = true,
                    [only] if role.symbol != property && sorted.superproperty.is_none() => {
                        sorted.superproperty = Some(only.orient(*role));
                    }
                    _ if chain.iter().any(|link| link.symbol == property) => return None,
                    _ => sorted.chains.push(chain.to_vec()),
                },
                // A property that is disjoint from itself is empty.
                Statement::Disjoint(one, other) if !one.is_data && one != other => sorted.needs_copies = true,
                _ if statement.roles().iter().any(|role| role.symbol == property) => return None,
                _ => sorted.add_concepts(property, statement, concepts)?,
            }
        }
        if sorted.is_symmetric {
            let converses = sorted.constraints.iter().map(|&[one, other]| [other, one]).collect_vec();
            sorted.constraints.extend(converses);
        }
        // Constraints that share one side are joined.
        for side in [0, 1] {
            let mut groups: Map<Concept, Vec<Concept>> = Map::default();
            sorted
                .constraints
                .iter()
                .for_each(|pair| groups.entry(pair[side]).or_default().push(pair[1 - side]));
            let pairs = groups.into_iter().map(|(shared, others)| (shared, concepts.and(others)));
            sorted.constraints = pairs
                .map(|(shared, other)| if side == 0 { [shared, other] } else { [other, shared] })
                .collect();
        }
        if sorted.needs_copies && (sorted.is_transitive || sorted.is_symmetric || !sorted.chains.is_empty()) {
            return None;
        }
        // A part of the greatest value meets all upper bounds: each element keeps the one successor that it
        // needs.
        let needs_one_successor = |direction: Role| {
            let is_simple = |restriction: &Concept| matches!(concepts.shape(*restriction), Shape::AtLeast(1, role, _) if role == direction);
            sorted.existentials.len() <= 1
                && sorted.existentials.iter().all(is_simple)
                && sorted.chains.is_empty()
                && !sorted.is_symmetric
        };
        sorted
            .functional
            .is_none_or(|direction| needs_one_successor(direction) && !sorted.is_transitive)
            .then_some(sorted)
    }

    fn add_concepts(&mut self, property: Symbol, statement: &Statement, concepts: &Concepts) -> Option<()> {
        let disjuncts = statement.as_concept().map(|concept| concepts.disjuncts(concept)).unwrap_or_default();
        let (with, without): (Vec<Concept>, Vec<Concept>) =
            disjuncts.iter().partition(|disjunct| concepts.mentions(**disjunct, property));
        match with.iter().map(|disjunct| concepts.shape(*disjunct)).exactly_one() {
            Ok(Shape::AllBut(0, role, filler))
                if role.symbol == property && !concepts.mentions(filler, property) =>
            {
                let rest = concepts.or(without);
                self.constraints.push(if role.is_inverse { [filler, rest] } else { [rest, filler] });
            }
            _ => {
                let mut is_other_use = |part, shape: &Shape| match shape {
                    _ if shape.symbol() != Some(property) => false,
                    Shape::AtLeast(..) => {
                        self.existentials.insert(part);
                        false
                    }
                    Shape::Not(Atom::HasSelf(_)) => {
                        self.needs_copies = true;
                        false
                    }
                    Shape::AllBut(1.., role, _) => *self.functional.get_or_insert(*role) != *role,
                    _ => true,
                };
                if statement.concepts().any(|concept| concepts.any(concept, &mut is_other_use)) {
                    return None;
                }
                self.others.push(statement.clone());
            }
        }
        Some(())
    }

    /// Returns the constraints on the role, which may be the inverse. Each is a concept that exempts an
    /// element, and one that the successors of all other elements must be in.
    pub(crate) fn along(&self, role: Role) -> Vec<[Concept; 2]> {
        self.constraints
            .iter()
            .map(|&[one, other]| if role.is_inverse { [other, one] } else { [one, other] })
            .collect()
    }

    /// Returns what the subproperties, transitivity and symmetry require of the greatest value.
    fn obligations_on_roles(&self, concepts: &Concepts) -> Vec<Statement> {
        let mut obligations = Vec::new();
        for chain in &self.chains {
            obligations.extend(self.superproperty.map(|role| Statement::inclusion(chain, role)));
            let along_chain =
                |&[exempt, filler]: &[Concept; 2]| concepts.or([exempt, concepts.all_along(chain, filler)]);
            obligations.extend(self.constraints.iter().map(along_chain).map(Statement::Concept));
        }
        obligations.extend(self.superproperty.filter(|_| self.is_transitive).map(Statement::transitivity));
        let symmetry = |role: Role| Statement::inclusion(&[role.inverse()], role);
        obligations.extend(self.superproperty.filter(|_| self.is_symmetric).map(symmetry));
        obligations
    }

    /// Whether the constraints describe a transitive relation. One does if no element that it admits as a
    /// successor is exempt from it, or if it restricts only the domain or only the range.
    fn are_transitive(&self, concepts: &Concepts) -> bool {
        self.constraints.iter().all(|&[exempt, filler]| concepts.and([exempt, filler]) == Concept::BOTTOM)
    }
}

impl GreatestRole {
    pub(super) fn preserves(&self) -> Preservation {
        if self.instances.size == 0 { Preservation::Models } else { Preservation::Consequences }
    }

    /// Returns statements under which the `statements`, which are all that have the property, hold.
    pub(super) fn obligations(&self, statements: &[&Statement], theory: &Theory) -> Option<Vec<Statement>> {
        let concepts = &*theory.concepts;
        let sorted = RoleConstraints::of(self.property, statements, concepts)?;
        let definitions = datatype_definitions(theory);
        let evaluator = Evaluator::new(&self.instances, definitions.iter());
        if self.instances.size > 0 {
            let is_satisfied = |id| {
                plain_axiom(theory.statement(id), concepts)
                    .is_none_or(|axiom| evaluator.satisfies(&axiom) == Some(true))
            };
            let can_stand_beside = self.instances.individuals.is_empty() && !theory.has(Feature::Universal);
            if !can_stand_beside || sorted.superproperty.is_some() || !theory.present().all(is_satisfied) {
                return None;
            }
        }
        if sorted.is_transitive && !sorted.are_transitive(concepts) {
            return None;
        }
        let substitution = Substitution { law: self, sorted: &sorted, evaluator, concepts };
        let others =
            sorted.others.iter().map(|statement| statement.try_map(|concept| substitution.apply(concept)));
        others.chain(sorted.obligations_on_roles(concepts).into_iter().map(Some)).collect()
    }
}

struct Substitution<'s> {
    law: &'s GreatestRole,
    sorted: &'s RoleConstraints,
    evaluator: Evaluator<'s>,
    concepts: &'s Concepts,
}

impl Substitution<'_> {
    /// Returns a concept without the property that is included in this one.
    fn apply(&self, concept: Concept) -> Option<Concept> {
        match self.concepts.shape(concept) {
            Shape::AtLeast(count, role, filler) if role.symbol == self.law.property => {
                let constraints = self.sorted.along(role);
                let mut may_apply = vec![true; constraints.len()];
                self.expand(
                    self.law.cases.get(&concept)?,
                    (count, role, filler),
                    &constraints,
                    &mut may_apply,
                )
            }
            Shape::AllBut(1.., role, _) | Shape::Not(Atom::HasSelf(role))
                if role.symbol == self.law.property =>
            {
                Some(Concept::TOP)
            }
            _ => self.concepts.try_map_parts(concept, |part| self.apply(part)),
        }
    }

    /// Returns a concept whose instances have their successors, if they are exempt from all constraints but
    /// those that `may_apply`.
    fn expand(
        &self,
        cases: &Cases,
        restriction @ (count, role, filler): (u32, Role, Concept),
        constraints: &[[Concept; 2]],
        may_apply: &mut [bool],
    ) -> Option<Concept> {
        let concepts = self.concepts;
        let required = |filler| {
            let fillers = constraints.iter().zip(&*may_apply).filter(|(_, applies)| **applies);
            concepts.and(fillers.map(|([_, filler], _)| *filler).chain([filler]))
        };
        let top_if = |holds| (holds == Some(true)).then_some(Concept::TOP);
        match cases {
            Cases::Impossible => Some(Concept::BOTTOM),
            Cases::Successor if !self.sorted.needs_copies => {
                let along = match self.sorted.superproperty {
                    Some(superproperty) => role.orient(superproperty),
                    None if count == 1 && !role.is_data => Role::UNIVERSAL,
                    None => return None,
                };
                Some(concepts.at_least(count, along, required(self.apply(filler)?)))
            }
            // There can be as many copies of the instances as a restriction needs.
            Cases::Instance(element) if *element < self.law.instances.size && !role.is_data => {
                let class = to_expression(required(filler), EntityKind::Class, concepts);
                top_if(self.evaluator.is_instance(*element, &class))
            }
            Cases::Value(literal) if count == 1 && role.is_data && self.sorted.superproperty.is_none() => {
                top_if(is_in_range(literal, &to_expression(required(filler), EntityKind::Datatype, concepts)))
            }
            Cases::Split(index, cases) if *may_apply.get(*index)? => {
                let if_applies = self.expand(&cases[0], restriction, constraints, may_apply)?;
                may_apply[*index] = false;
                let otherwise = self.expand(&cases[1], restriction, constraints, may_apply);
                may_apply[*index] = true;
                Some(concepts.and([otherwise?, concepts.or([constraints[*index][0], if_applies])]))
            }
            _ => None,
        }
    }
}
