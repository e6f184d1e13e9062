//! The restrictions of OWL 2 DL on properties and anonymous individuals, which reasoners insist on.
//!
//! A property that a chain implies may not be counted, and the chains must be regular: no property may depend
//! on itself, except as the first or the last link of its own chain.

use petgraph::algo::tarjan_scc;
use petgraph::graphmap::DiGraphMap;
use petgraph::visit::Dfs;

use crate::base::{Map, Set};
use crate::owl::decode::to_axiom;
use crate::owl::dl::{Atom, Concepts, Role, Shape, Statement, Symbol, Theory};
use crate::owl::syntax::{Construct, Expression};

pub(super) fn is_in_owl2_dl(theory: &Theory) -> bool {
    // An edge leads from a link to its superproperty, and is strict if it may be on no cycle.
    let mut order: DiGraphMap<Symbol, bool, rustc_hash::FxBuildHasher> = DiGraphMap::default();
    let mut composite = Set::from_iter([Role::UNIVERSAL.symbol]);
    for property in theory.properties_in_role_axioms() {
        for (chain, role) in theory.inclusions_with(property).filter(|(_, role)| role.symbol == property) {
            composite.extend((chain.len() > 1).then_some(property));
            let links = match chain {
                _ if chain == [role, role] => &[],
                [first, rest @ ..] if *first == role => rest,
                [rest @ .., last] if *last == role => rest,
                _ => chain,
            };
            for link in links {
                let is_strict = chain.len() > 1 || order.edge_weight(link.symbol, property) == Some(&true);
                order.add_edge(link.symbol, property, is_strict);
            }
        }
    }
    let components = tarjan_scc(&order).into_iter().enumerate();
    let component: Map<Symbol, usize> = components
        .flat_map(|(index, members)| members.into_iter().map(move |member| (member, index)))
        .collect();
    if order
        .all_edges()
        .any(|(link, property, is_strict)| *is_strict && component[&link] == component[&property])
    {
        return false;
    }
    let mut search = Dfs::empty(&order);
    search.stack.extend(composite.iter().filter(|property| order.contains_node(**property)));
    composite.extend(std::iter::from_fn(|| search.next(&order)));
    !composite.iter().any(|property| {
        theory.with(*property).any(|id| needs_simple(theory.statement(id), *property, theory))
    })
}

/// Whether the statement uses the property in a way that is allowed only if no chain implies it.
fn needs_simple(statement: &Statement, property: Symbol, theory: &Theory) -> bool {
    let mut is_restricted = |_, shape: &Shape| {
        let is_self = matches!(shape, Shape::Atom(Atom::HasSelf(_)) | Shape::Not(Atom::HasSelf(_)));
        shape.symbol() == Some(property)
            && (is_self || matches!(shape, Shape::AtLeast(2.., ..) | Shape::AllBut(1.., ..)))
    };
    // A reflexive property may be composite.
    let is_reflexivity = statement
        .as_concept()
        .is_some_and(|concept| matches!(theory.concepts.shape(concept), Shape::Atom(_)));
    matches!(statement, Statement::Disjoint(..))
        || !is_reflexivity
            && statement.concepts().any(|concept| theory.concepts.any(concept, &mut is_restricted))
}

pub(super) fn is_anonymous(individual: Symbol, concepts: &Concepts) -> bool {
    matches!(concepts.name(individual), Expression::Anonymous(_))
}

/// Whether the statement has an anonymous individual other than as the subject or object of a positive
/// assertion.
pub(super) fn misplaces_anonymous(statement: &Statement, concepts: &Concepts) -> bool {
    let axiom = to_axiom(statement, concepts);
    let guarded = match axiom.construct {
        Construct::ObjectPropertyAssertion | Construct::DataPropertyAssertion => &[],
        Construct::ClassAssertion => &axiom.arguments[..1],
        _ => &axiom.arguments[..],
    };
    let mut is_found = false;
    for argument in guarded {
        argument.for_each_leaf(&mut |leaf| is_found |= matches!(leaf, Expression::Anonymous(_)));
    }
    is_found
}
