//! Joins statements that one axiom can say: a definition, classes that are pairwise disjoint, and inverse or
//! equivalent properties.
//!
//! Not trusted: the axioms are encoded again, and compared with the statements by proof.

use itertools::Itertools;

use super::axioms::{to_axiom, to_class};
use super::plain::to_property;
use crate::base::{Map, Set};
use crate::owl::dl::{Atom, Concept, Shape, Statement, StatementId, Theory};
use crate::owl::syntax::Axiom;
use crate::owl::syntax::Construct::*;

/// Returns axioms that say what the statements say, each with the statements that it stands for. An axiom may
/// also repeat other statements of the theory.
pub(crate) fn to_axioms(statements: &[StatementId], theory: &Theory) -> Vec<(Axiom, Vec<StatementId>)> {
    let mut left = Set::from_iter(statements.iter().copied());
    let mut axioms = Vec::new();
    // A definition is found from its longest statement.
    let size = |id: &StatementId| theory.statement(*id).size(&theory.concepts);
    for id in statements.iter().copied().sorted_by_key(size).rev() {
        if left.contains(&id)
            && let Some((axiom, converses)) = equivalence(theory.statement(id), theory)
        {
            axioms
                .push((axiom, [id].into_iter().chain(converses).filter(|id| left.swap_remove(id)).collect()));
        }
    }
    left.sort();
    let mut disjoint: Map<Concept, Map<Concept, StatementId>> = Map::default();
    for id in left {
        match disjoint_classes(theory.statement(id), theory) {
            Some([one, other]) => {
                disjoint.entry(one).or_default().insert(other, id);
                disjoint.entry(other).or_default().insert(one, id);
            }
            None => axioms.push((to_axiom(theory.statement(id), &theory.concepts), vec![id])),
        }
    }
    axioms.extend(cliques(disjoint, theory));
    axioms
}

/// Returns an axiom for the statement and its converse, with the statements that make up the converse, if the
/// theory has them.
fn equivalence(statement: &Statement, theory: &Theory) -> Option<(Axiom, Vec<StatementId>)> {
    let concepts = &theory.concepts;
    let present = |statement| theory.find(&statement).filter(|id| theory.is_present(*id));
    if let Statement::Inclusion(chain, role) = statement
        && let [other] = chain[..]
        && other.symbol != role.symbol
    {
        let construct = match other {
            _ if other.is_data => EquivalentDataProperties,
            _ if other.is_inverse => InverseObjectProperties,
            _ => EquivalentObjectProperties,
        };
        let converse = present(Statement::inclusion(&[*role], other))?;
        let properties = [other.named(), *role].map(|role| to_property(role, concepts));
        return Some((Axiom::new(construct, properties.into()), vec![converse]));
    }
    let disjuncts = concepts.disjuncts(statement.as_concept()?);
    disjuncts.iter().filter(|_| disjuncts.len() > 1).find_map(|&literal| {
        let (Shape::Atom(Atom::Class(class)) | Shape::Not(Atom::Class(class))) = concepts.shape(literal)
        else {
            return None;
        };
        let rest = disjuncts.iter().copied().filter(|disjunct| *disjunct != literal);
        let converses =
            rest.clone().map(|disjunct| present(Statement::Concept(concepts.or([!literal, !disjunct]))));
        let converses = converses.collect::<Option<_>>()?;
        let class = concepts.class(class);
        let definition = concepts.or(rest).with_sign(literal != class);
        Some((
            Axiom::new(EquivalentClasses, vec![to_class(class, concepts), to_class(definition, concepts)]),
            converses,
        ))
    })
}

fn disjoint_classes(statement: &Statement, theory: &Theory) -> Option<[Concept; 2]> {
    let [one, other] = theory.concepts.disjuncts(statement.as_concept()?)[..] else { return None };
    let are_classes =
        [one, other].iter().all(|part| matches!(theory.concepts.shape(*part), Shape::Not(Atom::Class(_))));
    are_classes.then_some([!one, !other])
}

/// Covers the pairs of disjoint classes greedily with sets in which all pairs are disjoint.
fn cliques(
    disjoint: Map<Concept, Map<Concept, StatementId>>,
    theory: &Theory,
) -> Vec<(Axiom, Vec<StatementId>)> {
    let mut covered = Set::default();
    let mut axioms = Vec::new();
    for (&first, partners) in &disjoint {
        for (&second, id) in partners {
            if covered.contains(id) {
                continue;
            }
            let mut members = vec![first, second];
            for &candidate in disjoint[&second].keys() {
                if members.iter().all(|member| disjoint[&candidate].contains_key(member)) {
                    members.push(candidate);
                }
            }
            let pairs = members.iter().tuple_combinations().map(|(one, other)| disjoint[one][other]);
            let statements = pairs.filter(|id| covered.insert(*id)).collect();
            let classes = members.iter().sorted().map(|class| to_class(*class, &theory.concepts));
            axioms.push((Axiom::new(DisjointClasses, classes.collect()), statements));
        }
    }
    axioms
}
