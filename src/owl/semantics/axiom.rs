//! Decides whether an interpretation satisfies an axiom, as in section 2.3 of the direct semantics of OWL 2.
//!
//! Trusted: a model that passes here is a witness.

use itertools::Itertools;

use super::class::{Cache, Signed, limits};
use super::interpretation::{DataRole, Evaluator, Role};
use super::truth::{Truth, all, not};
use super::value::Value;
use crate::base::{Map, Set};
use crate::owl::syntax::{Axiom, Construct, Expression, RDFS_LITERAL};

impl Evaluator<'_> {
    /// Whether the interpretation satisfies an axiom. It satisfies all that are not logical.
    pub(crate) fn satisfies(&self, axiom: &Axiom) -> Option<bool> {
        use Construct::*;
        if !axiom.is_logical() {
            return Some(true);
        }
        if !self.is_well_formed {
            return None;
        }
        let arguments = &axiom.arguments[..];
        match (axiom.construct, arguments) {
            (SubClassOf, [sub, sup]) => self.is_empty(&[(sub, true), (sup, false)]),
            (EquivalentClasses, _) => {
                let pairs = arguments.iter().circular_tuple_windows();
                all(pairs.map(|(sub, sup)| self.is_empty(&[(sub, true), (sup, false)])))
            }
            (DisjointClasses, _) => self.are_disjoint(arguments),
            (DisjointUnion, [whole, parts @ ..]) => {
                let rest = parts.iter().map(|part| (part, false)).chain([(whole, true)]).collect_vec();
                let are_inside = all(parts.iter().map(|part| self.is_empty(&[(part, true), (whole, false)])));
                all([are_inside, self.is_empty(&rest), self.are_disjoint(parts)])
            }
            (ObjectPropertyDomain, [property, class]) => self.are_in(self.role(property)?.subjects(), class),
            (ObjectPropertyRange, [property, class]) => {
                self.are_in(self.role(property)?.inverse().subjects(), class)
            }
            (DataPropertyDomain, [property, class]) => match self.data_role(property)?.subjects() {
                Some(subjects) => self.are_in(subjects, class),
                None => self.is_empty(&[(class, false)]),
            },
            (DataPropertyRange, [_, Expression::Entity(range)]) if range.iri == RDFS_LITERAL => Some(true),
            (DataPropertyRange, [property, range]) => {
                let role = self.data_role(property)?;
                all(role.subjects()?.map(|from| not(self.has_values(from, role, Some((range, false)), 1))))
            }
            (FunctionalDataProperty, [property]) => {
                let role = self.data_role(property)?;
                let Some(subjects) = role.subjects() else { return Some(self.domain.is_empty()) };
                all(subjects.map(|from| not(self.has_values(from, role, None, 2))))
            }
            (SubDataPropertyOf, [sub, sup]) => data_is_included(self.data_role(sub)?, self.data_role(sup)?),
            (EquivalentDataProperties, _) => {
                let pairs = self.data_roles(arguments)?.into_iter().circular_tuple_windows();
                all(pairs.map(|(sub, sup)| data_is_included(sub, sup)))
            }
            (DisjointDataProperties, _) => {
                let pairs = self.data_roles(arguments)?.into_iter().tuple_combinations();
                all(pairs.map(|(left, right)| {
                    data_are_disjoint(left, right).or_else(|| data_are_disjoint(right, left))
                }))
            }
            (DatatypeDefinition, [Expression::Entity(datatype), range]) => {
                self.datatypes.defines(&datatype.iri, range)
            }
            (HasKey, [class, objects, data]) => self.has_key(class, objects.arguments(), data.arguments()),
            (DLSafeRule, [body, head]) => self.satisfies_rule(body.arguments(), head.arguments()),
            (ClassAssertion, [class, individual]) => self.are_in(self.element(individual).into_iter(), class),
            (ObjectPropertyAssertion | NegativeObjectPropertyAssertion, [property, from, to]) => {
                let Some((from, to)) = self.element(from).zip(self.element(to)) else { return Some(true) };
                Some(self.role(property)?.relates(from, to) == (axiom.construct == ObjectPropertyAssertion))
            }
            (
                DataPropertyAssertion | NegativeDataPropertyAssertion,
                [property, from, Expression::Literal(to)],
            ) => {
                let Some(from) = self.element(from) else { return Some(true) };
                let holds = self.data_role(property)?.relates(from, &Value::of(to))?;
                Some(holds == (axiom.construct == DataPropertyAssertion))
            }
            (SameIndividual, _) => Some(arguments.iter().filter_map(|name| self.element(name)).all_equal()),
            (DifferentIndividuals, _) => {
                Some(arguments.iter().filter_map(|name| self.element(name)).all_unique())
            }
            (SubObjectPropertyOf, [Expression::Apply(ObjectPropertyChain, chain), sup]) => {
                chain_is_included(&self.roles(chain)?, self.role(sup)?)
            }
            (construct, _) => self.satisfies_role_axiom(construct, &self.roles(arguments)?),
        }
    }

    /// Evaluates an axiom whose arguments are all object property expressions.
    fn satisfies_role_axiom(&self, construct: Construct, roles: &[Role]) -> Truth {
        use Construct::*;
        let is_functional = |role: Role| role.subjects().all(|from| role.successors(from).len() == 1);
        Some(match (construct, roles) {
            (SubObjectPropertyOf, &[sub, sup]) => is_included(sub, sup),
            (EquivalentObjectProperties, _) => {
                roles.iter().circular_tuple_windows().all(|(&sub, &sup)| is_included(sub, sup))
            }
            (InverseObjectProperties, &[left, right]) => {
                is_included(left, right.inverse()) && is_included(right.inverse(), left)
            }
            (DisjointObjectProperties, _) => {
                roles.iter().tuple_combinations().all(|(&left, &right)| are_disjoint(left, right))
            }
            (FunctionalObjectProperty, &[role]) => is_functional(role),
            (InverseFunctionalObjectProperty, &[role]) => is_functional(role.inverse()),
            (ReflexiveObjectProperty, &[role]) => self.domain.iter().all(|&from| role.relates(from, from)),
            (IrreflexiveObjectProperty, &[role]) => role.subjects().all(|from| !role.relates(from, from)),
            (SymmetricObjectProperty, &[role]) => is_included(role, role.inverse()),
            (AsymmetricObjectProperty, &[role]) => are_disjoint(role, role.inverse()),
            (TransitiveObjectProperty, &[role]) => chain_is_included(&[role, role], role)?,
            _ => return None,
        })
    }

    fn are_in(&self, elements: impl Iterator<Item = usize>, class: &Expression) -> Truth {
        let mut cache = Cache::default();
        all(elements.map(|element| self.is_in(element, (class, true), &mut cache)))
    }

    /// Whether no element is in all of `classes`.
    fn is_empty(&self, classes: &[Signed]) -> Truth {
        let mut cache = Cache::default();
        let mut is_in_all =
            |element| all(classes.iter().map(|&class| self.is_in(element, class, &mut cache)));
        all(self.narrow(classes, &self.domain).iter().map(|&element| not(is_in_all(element))))
    }

    /// Whether no element is in two of `classes`. The largest is only tested on the members of the others.
    fn are_disjoint(&self, classes: &[Expression]) -> Truth {
        let mut candidates: Vec<Option<Vec<usize>>> = vec![None; classes.len()];
        for limit in limits(self.domain.len()) {
            for (found, class) in candidates.iter_mut().zip(classes).filter(|(found, _)| found.is_none()) {
                *found = self.candidates((class, true), limit);
            }
            if candidates.iter().filter(|found| found.is_none()).count() <= 1 {
                break;
            }
        }
        let largest = candidates.iter().position(Option::is_none);
        let mut cache = Cache::default();
        let mut memberships: Map<usize, Vec<Truth>> = Map::default();
        for (position, class) in classes.iter().enumerate().filter(|&(position, _)| Some(position) != largest)
        {
            for &element in candidates[position].as_ref().unwrap_or(&self.domain) {
                let truth = self.is_in(element, (class, true), &mut cache);
                if truth != Some(false) {
                    memberships.entry(element).or_default().push(truth);
                }
            }
        }
        all(memberships.into_iter().map(|(element, mut truths)| {
            truths
                .extend(largest.map(|position| self.is_in(element, (&classes[position], true), &mut cache)));
            all(truths.into_iter().tuple_combinations().map(|(left, right)| not(all([left, right]))))
        }))
    }
}

fn is_included(sub: Role, sup: Role) -> bool {
    matches!(sup, Role::Universal(_)) || sub.pairs().all(|(from, to)| sup.relates(from, to))
}

fn are_disjoint(left: Role, right: Role) -> bool {
    if left.subjects().len() > right.subjects().len() {
        return are_disjoint(right, left);
    }
    left.pairs().all(|(from, to)| !right.relates(from, to))
}

/// Follows the chain from those elements only from which a path leads to its smallest link.
fn chain_is_included(chain: &[Role], sup: Role) -> Truth {
    if let Role::Universal(_) = sup {
        return Some(true);
    }
    let smallest = chain.iter().position_min_by_key(|link| link.subjects().len())?;
    let back = chain[..smallest].iter().rev().map(|link| link.inverse());
    let starts = back.fold(chain[smallest].subjects().collect(), image);
    Some(starts.into_iter().all(|from| {
        let ends = chain.iter().copied().fold(Set::from_iter([from]), image);
        ends.into_iter().all(|to| sup.relates(from, to))
    }))
}

fn image(elements: Set<usize>, role: Role) -> Set<usize> {
    let distinct = if let Role::Universal(_) = role { 1 } else { elements.len() };
    elements.into_iter().take(distinct).flat_map(|element| role.successors(element)).copied().collect()
}

fn data_is_included(sub: DataRole, sup: DataRole) -> Truth {
    if let DataRole::Universal = sup {
        return Some(true);
    }
    all(sub.subjects()?.map(|from| all(sub.values(from)?.map(|value| sup.relates(from, value)))))
}

fn data_are_disjoint(left: DataRole, right: DataRole) -> Truth {
    all(left.subjects()?.map(|from| all(left.values(from)?.map(|value| not(right.relates(from, value))))))
}
