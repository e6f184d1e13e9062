//! The strongly connected components of a graph, and what can be reached in one.
//!
//! Trusted: programs are split along these components, and an ontology has the imports that are reached.

use std::hash::Hash;

use petgraph::algo::kosaraju_scc;
use petgraph::graph::DiGraph;

use crate::base::Set;

/// Returns the `starts`, followed by all that `successors` leads to from there.
#[cfg_attr(not(feature = "owl"), allow(dead_code))]
pub(crate) fn reachable<T: Copy + Eq + Hash, I: IntoIterator<Item = T>>(
    starts: impl IntoIterator<Item = T>,
    mut successors: impl FnMut(T) -> I,
) -> Set<T> {
    let mut reached = Set::from_iter(starts);
    let mut visited_count = 0;
    while let Some(&node) = reached.get_index(visited_count) {
        visited_count += 1;
        reached.extend(successors(node));
    }
    reached
}

/// Returns the components of the graph on the nodes below `node_count`, each after those that it has an edge
/// to. The nodes of a component are in ascending order.
pub(crate) fn components(
    node_count: usize,
    edges: impl IntoIterator<Item = (usize, usize)>,
) -> Vec<Vec<usize>> {
    let mut graph = DiGraph::<(), ()>::with_capacity(node_count, node_count);
    let nodes: Vec<_> = (0..node_count).map(|_| graph.add_node(())).collect();
    // With the numbers reversed, components that no edge orders come by their least nodes.
    let mirror = |number: usize| node_count - 1 - number;
    for (from, to) in edges {
        graph.add_edge(nodes[mirror(from)], nodes[mirror(to)], ());
    }
    let mut components = Vec::new();
    for component in kosaraju_scc(&graph) {
        let mut members: Vec<_> = component.iter().map(|node| mirror(node.index())).collect();
        members.sort_unstable();
        components.push(members);
    }
    components
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_component_comes_after_those_that_it_reads() {
        assert_eq!(components(4, [(0, 1), (1, 2), (2, 1), (2, 3)]), [vec![3], vec![1, 2], vec![0]]);
        assert_eq!(components(3, []), [[0], [1], [2]]);
    }
}
