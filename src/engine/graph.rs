//! The strongly connected components of a graph whose nodes are numbers.
//!
//! Trusted: programs are split along these components.

use petgraph::algo::kosaraju_scc;
use petgraph::graph::DiGraph;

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
