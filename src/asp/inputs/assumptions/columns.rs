//! Sorts the argument positions of the predicates into types, by the variables that the rules share among
//! them.
//!
//! `:- edge(X,Y), color(X,C), color(Y,C).` puts both columns of `edge` and the first of `color` into one
//! type. A type is *numeric* if some rule computes with it.

use petgraph::unionfind::UnionFind;

use crate::asp::inputs::lower::COST;
use crate::asp::inputs::module::bare_name;
use crate::asp::inputs::pair::Pair;
use crate::asp::syntax::{AggregateFunction, Atom, Predicate, Rule, Term, Walk, variables};
use crate::base::{Map, Name, Set};

/// A position in the atoms of a predicate, as the indices of the arguments that lead down to it.
type Position = (Predicate, Vec<usize>);

/// The type of each position.
pub(super) struct Types {
    nodes: Map<Position, usize>,
    classes: UnionFind<usize>,
    numeric: Set<usize>,
    with_extremum: Set<usize>,
}

/// A variable of a pattern.
pub(super) struct Column {
    pub(super) variable: Name,
    pub(super) type_number: usize,
    pub(super) is_numeric: bool,
    /// Whether some `#min` or `#max` ranges over its type.
    pub(super) has_extremum: bool,
}

impl Types {
    pub(super) fn new(pair: &Pair) -> Types {
        let mut types = Types {
            nodes: Map::default(),
            classes: UnionFind::new_empty(),
            numeric: Set::default(),
            with_extremum: Set::default(),
        };
        for rule in pair.sides.iter().flat_map(|side| &side.rules) {
            types.add_rule(&rule.rule);
        }
        types.numeric = types.numeric.iter().map(|&node| types.classes.find(node)).collect();
        types.with_extremum = types.with_extremum.iter().map(|&node| types.classes.find(node)).collect();
        types
    }

    /// Returns the variables of an atom with their types.
    pub(super) fn columns(&self, pattern: &Atom) -> Vec<Column> {
        let mut columns = Vec::new();
        visit_positions(pattern, &mut |position, variable| {
            let type_number = self.nodes.get(&position).map_or(usize::MAX, |&node| self.classes.find(node));
            columns.push(Column {
                variable: variable.clone(),
                type_number,
                is_numeric: self.numeric.contains(&type_number),
                has_extremum: self.with_extremum.contains(&type_number),
            });
        });
        columns
    }

    fn add_rule(&mut self, rule: &Rule) {
        let nodes: Map<Name, usize> =
            variables(rule).into_iter().map(|name| (name, self.classes.new_set())).collect();
        let nodes_of = |term: &Term| Vec::from_iter(variables(term).iter().map(|name| nodes[name]));
        rule.literals(|literal| {
            for atom in literal.atoms() {
                if bare_name(&atom.name) == COST.name {
                    self.numeric.extend(nodes_of(&atom.arguments[0]));
                    continue;
                }
                visit_positions(atom, &mut |position, variable| {
                    let node = *self.nodes.entry(position).or_insert_with(|| self.classes.new_set());
                    self.classes.union(node, nodes[variable]);
                });
            }
            for (left, _, right) in literal.comparisons() {
                match (left, right) {
                    (Term::Variable(left, _), Term::Variable(right, _)) => {
                        _ = self.classes.union(nodes[left], nodes[right])
                    }
                    (Term::Variable(name, _), other) | (other, Term::Variable(name, _))
                        if other.is_computed() || matches!(other, Term::Integer(_)) =>
                    {
                        self.numeric.insert(nodes[name]);
                    }
                    _ => {}
                }
            }
        });
        rule.terms(|term, _| {
            term.visit_subterms(&mut |part| {
                self.numeric.extend(part.is_computed().then(|| nodes_of(part)).into_iter().flatten())
            })
        });
        for aggregate in rule.aggregates() {
            let bounds = aggregate.guards().flat_map(|guard| nodes_of(&guard.term));
            let weights =
                aggregate.elements.iter().filter_map(|element| element.tuple.first()).flat_map(nodes_of);
            match aggregate.function {
                AggregateFunction::Min | AggregateFunction::Max => {
                    self.with_extremum.extend(bounds.chain(weights))
                }
                AggregateFunction::Sum | AggregateFunction::SumPlus => {
                    self.numeric.extend(bounds.chain(weights))
                }
                AggregateFunction::Braces | AggregateFunction::Count => self.numeric.extend(bounds),
            }
        }
    }
}

/// Visits each variable of the atom with its position. The first variable of an operation such as `T-1` has
/// the position of that operation.
fn visit_positions(atom: &Atom, visit: &mut impl FnMut(Position, &Name)) {
    fn descend(terms: &[Term], position: &mut Position, visit: &mut impl FnMut(Position, &Name)) {
        for (index, term) in terms.iter().enumerate() {
            position.1.push(index);
            match term {
                Term::Function(_, arguments) => descend(arguments, position, visit),
                _ => variables(term).first().into_iter().for_each(|name| visit(position.clone(), name)),
            }
            position.1.pop();
        }
    }
    let predicate = Predicate { name: bare_name(&atom.name).into(), arity: atom.arguments.len() };
    descend(&atom.arguments, &mut (predicate, Vec::new()), visit);
}
