//! Evaluates keys and the rules of SWRL. Both speak of named individuals only.
//!
//! Trusted: a model that passes here is a witness.

use itertools::Itertools;

use super::class::Cache;
use super::interpretation::{DataRole, Evaluator, Role};
use super::truth::{Truth, all, any, not};
use super::value::Value;
use crate::base::Map;
use crate::owl::syntax::{Construct, Expression};

/// What an argument of an atom denotes.
#[derive(Clone, PartialEq, Eq, Hash)]
enum Object {
    Element(usize),
    Data(Value),
}

type Binding<'e> = Map<&'e Expression, Object>;

impl Evaluator<'_> {
    /// Whether no two named instances of `class` share a value of each of the properties.
    pub(super) fn has_key(&self, class: &Expression, objects: &[Expression], data: &[Expression]) -> Truth {
        let roles = self.roles(objects)?;
        let data_roles = self.data_roles(data)?;
        let mut cache = Cache::default();
        let mut members = Map::default();
        for &element in self.narrow(&[(class, true)], &self.domain).iter() {
            if self.named.contains(&element) {
                members.insert(element, self.is_in(element, (class, true), &mut cache));
            }
        }
        members.retain(|_, truth| *truth != Some(false));
        let collide = |(left, right): (usize, usize)| {
            let share_element = |role: &Role| {
                Some(
                    role.successors(left)
                        .iter()
                        .any(|&to| self.named.contains(&to) && role.relates(right, to)),
                )
            };
            let share_value = |role: &DataRole| match role.values(left) {
                Some(values) => any(values.map(|value| role.relates(right, value))),
                None => Some(true),
            };
            let share_all = roles.iter().map(share_element).chain(data_roles.iter().map(share_value));
            all([members[&left], members[&right]].into_iter().chain(share_all))
        };
        let elements = members.keys().copied().collect_vec();
        let groups = smallest_groups(elements, &roles, &data_roles);
        not(any(groups.into_iter().flat_map(|group| group.into_iter().tuple_combinations()).map(collide)))
    }

    /// Whether the head holds wherever the body does. An empty head is false.
    pub(super) fn satisfies_rule(&self, body: &[Expression], head: &[Expression]) -> Truth {
        self.holds_from(body, head, &mut Binding::default())
    }

    /// Whether the rule holds under each extension of `binding`.
    fn holds_from<'e>(
        &self,
        body: &'e [Expression],
        head: &'e [Expression],
        binding: &mut Binding<'e>,
    ) -> Truth {
        // An atom about an individual that denotes nothing is false in the body, and true in the head.
        let truth = |atom, if_absent| {
            if self.has_absent_individual(atom) { Some(if_absent) } else { self.atom(atom, binding) }
        };
        let premise = all(body.iter().map(|atom| truth(atom, false)));
        let conclusion =
            if head.is_empty() { Some(false) } else { all(head.iter().map(|atom| truth(atom, true))) };
        let implication = any([not(premise), conclusion]);
        if implication == Some(true) {
            return implication;
        }
        let Some((variable, objects)) = self.next_variable(body, head, binding) else { return implication };
        all(objects.into_iter().map(|object| {
            binding.insert(variable, object);
            let truth = self.holds_from(body, head, binding);
            binding.pop();
            truth
        }))
    }

    /// Chooses an unbound variable, with all that it can denote if the body is to hold.
    fn next_variable<'e>(
        &self,
        body: &'e [Expression],
        head: &'e [Expression],
        binding: &Binding,
    ) -> Option<(&'e Expression, Vec<Object>)> {
        let is_free = |term: &Expression| is_variable(term) && !binding.contains_key(term);
        let named = |elements: &[usize]| {
            let named = elements.iter().filter(|element| self.named.contains(*element));
            named.map(|&element| Object::Element(element)).collect_vec()
        };
        let joined = |atom: &'e Expression| match (atom, atom.arguments()) {
            (Expression::Apply(Construct::ObjectPropertyAtom, _), [property, from, to]) => {
                let role = self.role(property)?;
                let (role, bound, free) =
                    if is_free(to) { (role, from, to) } else { (role.inverse(), to, from) };
                let bound = self.element_of(bound, binding).filter(|_| is_free(free))?;
                Some((free, named(role.successors(bound))))
            }
            (Expression::Apply(Construct::DataPropertyAtom, _), [property, from, to]) if is_free(to) => {
                let values = self.data_role(property)?.values(self.element_of(from, binding)?)?;
                Some((to, values.cloned().map(Object::Data).collect()))
            }
            _ => None,
        };
        let scanned = |atom: &'e Expression| match (atom, atom.arguments()) {
            (Expression::Apply(Construct::ClassAtom, _), [class, term]) if is_free(term) => {
                Some((term, named(&self.narrow(&[(class, true)], &self.domain))))
            }
            (Expression::Apply(Construct::ObjectPropertyAtom, _), [property, from, _]) if is_free(from) => {
                Some((from, named(&self.role(property)?.subjects().collect_vec())))
            }
            _ => None,
        };
        let unconstrained = || {
            let variable = body.iter().chain(head).flat_map(individual_terms).find(|term| is_free(term))?;
            Some((variable, self.named.iter().copied().map(Object::Element).collect()))
        };
        (body.iter().filter_map(joined).min_by_key(|(_, objects)| objects.len()))
            .or_else(|| body.iter().filter_map(scanned).min_by_key(|(_, objects)| objects.len()))
            .or_else(unconstrained)
    }

    /// The truth of an atom, which is not known while it has an unbound variable.
    fn atom(&self, atom: &Expression, binding: &Binding) -> Truth {
        use Construct::*;
        let Expression::Apply(construct, arguments) = atom else { return None };
        let element = |term| self.element_of(term, binding);
        let value = |term: &Expression| match (term, binding.get(term)) {
            (Expression::Literal(literal), _) => Some(Value::of(literal)),
            (_, Some(Object::Data(value))) => Some(value.clone()),
            _ => None,
        };
        match (construct, &arguments[..]) {
            (ClassAtom, [class, term]) => self.is_instance(element(term)?, class),
            (DataRangeAtom, [range, term]) => self.datatypes.contains(range, &value(term)?),
            (ObjectPropertyAtom, [property, from, to]) => {
                Some(self.role(property)?.relates(element(from)?, element(to)?))
            }
            (DataPropertyAtom, [property, from, to]) => {
                self.data_role(property)?.relates(element(from)?, &value(to)?)
            }
            (SameIndividualAtom, [left, right]) => Some(element(left)? == element(right)?),
            (DifferentIndividualsAtom, [left, right]) => Some(element(left)? != element(right)?),
            _ => None,
        }
    }

    fn element_of(&self, term: &Expression, binding: &Binding) -> Option<usize> {
        if let Some(Object::Element(element)) = binding.get(term) {
            Some(*element)
        } else {
            self.element(term)
        }
    }

    fn has_absent_individual(&self, atom: &Expression) -> bool {
        individual_terms(atom).iter().any(|term| !is_variable(term) && self.element(term).is_none())
    }
}

fn is_variable(term: &Expression) -> bool {
    matches!(term, Expression::Apply(Construct::Variable, _))
}

/// The arguments of an atom that stand for individuals.
fn individual_terms(atom: &Expression) -> &[Expression] {
    let terms = match atom {
        Expression::Apply(Construct::ClassAtom | Construct::DataPropertyAtom, terms) => terms.get(1..2),
        Expression::Apply(Construct::ObjectPropertyAtom, terms) => terms.get(1..),
        Expression::Apply(Construct::SameIndividualAtom | Construct::DifferentIndividualsAtom, terms) => {
            terms.get(..)
        }
        _ => None,
    };
    terms.unwrap_or_default()
}

/// Groups `elements` by the values of the property that leaves the fewest pairs. Two that share a value of
/// each property are in a group together.
fn smallest_groups(elements: Vec<usize>, roles: &[Role], data_roles: &[DataRole]) -> Vec<Vec<usize>> {
    let group_by = |objects_of: &dyn Fn(usize) -> Option<Vec<Object>>| {
        let mut groups: Map<Object, Vec<usize>> = Map::default();
        for &element in &elements {
            for object in objects_of(element)? {
                groups.entry(object).or_default().push(element);
            }
        }
        Some(groups.into_values().collect_vec())
    };
    let by_element = roles.iter().filter_map(|role| {
        group_by(&|element| Some(role.successors(element).iter().copied().map(Object::Element).collect()))
    });
    let by_value = data_roles.iter().filter_map(|role| {
        let known = |value: &Value| value.is_known().then(|| Object::Data(value.clone()));
        group_by(&|element| role.values(element)?.map(known).collect())
    });
    let pairs = |groups: &Vec<Vec<usize>>| groups.iter().map(|group| group.len().pow(2)).sum::<usize>();
    by_element.chain(by_value).min_by_key(pairs).unwrap_or_else(|| vec![elements.clone()])
}
