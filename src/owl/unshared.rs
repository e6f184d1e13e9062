//! Finds the axioms of one ontology that another does not have too, and which therefore need a proof.
//!
//! Annotations, the order within a set and the labels of anonymous individuals make no difference. The axioms
//! that are joined by anonymous individuals say one thing together: that there are such individuals. So they
//! count as shared if one renaming turns them all into axioms of the other side.
//!
//! Trusted: an axiom that counts as shared is not proved.

use itertools::Itertools;

use super::syntax::{Axiom, Construct, Expression, LiteralKind};
use crate::base::effort::MAX_RENAMING_STEPS;
use crate::base::{Budget, Exhausted, Map, Name, Set};

const XSD_STRING: &str = "http://www.w3.org/2001/XMLSchema#string";

/// An axiom with anonymous individuals: its form without their labels, and the labels in their order there.
struct Pattern {
    form: Expression,
    labels: Vec<Name>,
}

/// Returns the indexes of those `axioms` that the `others` do not have.
pub(super) fn unshared(axioms: &[&Axiom], others: &[&Axiom], budget: &Budget) -> Vec<usize> {
    // Most axioms are the same as they are written, and are not copied.
    let as_written: Set<_> = others.iter().map(|axiom| (axiom.construct, &axiom.arguments)).collect();
    let mut indexes = axioms
        .iter()
        .positions(|axiom| !as_written.contains(&(axiom.construct, &axiom.arguments)))
        .collect_vec();
    if indexes.is_empty() {
        return indexes;
    }
    let present: Set<_> = axioms.iter().map(|axiom| (axiom.construct, &axiom.arguments)).collect();
    let candidates = others.iter().filter(|axiom| !present.contains(&(axiom.construct, &axiom.arguments)));
    let normal_forms: Set<Expression> = candidates.map(|axiom| normal_form(axiom)).collect();
    indexes.retain(|&index| !normal_forms.contains(&normal_form(axioms[index])));
    if indexes.iter().any(|&index| !anonymous_labels(axioms[index]).is_empty()) {
        let renamed = shared_after_renaming(axioms, others, budget);
        indexes.retain(|index| !renamed.contains(index));
    }
    indexes
}

/// Returns the labels of the anonymous individuals in the arguments of an axiom.
pub(super) fn anonymous_labels(axiom: &Axiom) -> Vec<Name> {
    let mut labels = Vec::new();
    for argument in &axiom.arguments {
        argument.for_each_leaf(&mut |leaf| {
            if let Expression::Anonymous(label) = leaf {
                labels.push(label.clone());
            }
        });
    }
    labels
}

fn normal_form(axiom: &Axiom) -> Expression {
    let mut expression = Expression::Apply(axiom.construct, axiom.arguments.clone());
    normalize(&mut expression);
    expression
}

/// Sorts the arguments whose order has no meaning, and writes each string without its datatype.
fn normalize(expression: &mut Expression) {
    use Construct::*;
    match expression {
        Expression::Literal(literal) if matches!(&literal.kind, LiteralKind::Typed(iri) if iri == XSD_STRING) =>
        {
            literal.kind = LiteralKind::Plain;
        }
        Expression::Apply(construct, arguments) => {
            arguments.iter_mut().for_each(normalize);
            match construct {
                _ if construct.takes_a_set() || construct.is_disjointness() => arguments.sort_unstable(),
                InverseObjectProperties => arguments.sort_unstable(),
                DisjointUnion | DatatypeRestriction => arguments[1..].sort_unstable(),
                _ => {}
            }
        }
        _ => {}
    }
}

fn pattern(axiom: &Axiom) -> Option<Pattern> {
    fn erase(expression: &mut Expression, labels: &mut Vec<Name>) {
        match expression {
            Expression::Anonymous(label) => labels.push(std::mem::take(label)),
            Expression::Apply(_, arguments) => {
                arguments.iter_mut().for_each(|argument| erase(argument, labels))
            }
            _ => {}
        }
    }
    (!anonymous_labels(axiom).is_empty()).then(|| {
        let mut pattern = Pattern { form: normal_form(axiom), labels: Vec::new() };
        erase(&mut pattern.form, &mut pattern.labels);
        pattern
    })
}

/// Returns the indexes of each group of joined `axioms` that some renaming turns into `others`.
fn shared_after_renaming(axioms: &[&Axiom], others: &[&Axiom], budget: &Budget) -> Set<usize> {
    let mut images: Map<Expression, Vec<Vec<Name>>> = Map::default();
    for Pattern { form, labels } in others.iter().filter_map(|axiom| pattern(axiom)) {
        images.entry(form).or_default().push(labels);
    }
    let patterns: Map<usize, Pattern> =
        axioms.iter().enumerate().filter_map(|(index, axiom)| Some((index, pattern(axiom)?))).collect();
    let mut by_label: Map<&Name, Vec<usize>> = Map::default();
    for (&index, pattern) in &patterns {
        pattern.labels.iter().for_each(|label| by_label.entry(label).or_default().push(index));
    }
    let mut shared = Set::default();
    while let Some((_, start)) = by_label.pop() {
        let mut group = Set::from_iter(start);
        let mut visited_count = 0;
        while let Some(&index) = group.get_index(visited_count) {
            group.extend(
                patterns[&index].labels.iter().filter_map(|label| by_label.swap_remove(label)).flatten(),
            );
            visited_count += 1;
        }
        let joined = group.iter().map(|index| &patterns[index]).collect_vec();
        if can_rename(&joined, &images, &mut Map::default(), &budget.turn(MAX_RENAMING_STEPS)) == Ok(true) {
            shared.extend(group);
        }
    }
    shared
}

/// Whether `renaming` can be extended so that it turns each pattern into one of its images.
fn can_rename<'p>(
    patterns: &[&'p Pattern],
    images: &'p Map<Expression, Vec<Vec<Name>>>,
    renaming: &mut Map<&'p Name, &'p Name>,
    budget: &Budget,
) -> Result<bool, Exhausted> {
    let Some((first, rest)) = patterns.split_first() else { return Ok(true) };
    let known_count = renaming.len();
    // Each level of the recursion costs steps too, which bounds its depth.
    budget.spend(16)?;
    for image in images.get(&first.form).into_iter().flatten() {
        budget.spend(1)?;
        let fits =
            first.labels.iter().zip(image).all(|(old, new)| *renaming.entry(old).or_insert(new) == new);
        if fits && can_rename(rest, images, renaming, budget)? {
            return Ok(true);
        }
        renaming.truncate(known_count);
    }
    Ok(false)
}
