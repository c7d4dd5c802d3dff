//! The nesting of loops, as nested strongly connected components. GOTO makes loops with several
//! ways in, which a search for natural loops would miss.

use super::graph::Graph;

/// Deeper loops are left as part of their parent, which keeps the search linear.
const MAX_DEPTH: usize = 12;

pub(crate) struct Loop {
    /// Those of the inner loops too, in ascending order.
    pub(crate) nodes: Vec<usize>,
    /// The nodes that can be reached from outside.
    pub(crate) headers: Vec<usize>,
    pub(crate) children: Vec<usize>,
    /// 0 for an outermost loop.
    pub(crate) depth: usize,
}

impl Loop {
    pub(crate) fn contains(&self, node: usize) -> bool {
        self.nodes.binary_search(&node).is_ok()
    }
}

/// Every loop, each before its children.
pub(crate) fn find_loops(graph: &Graph) -> Vec<Loop> {
    let mut loops = Vec::new();
    let mut marks = vec![Mark::Outside; graph.len()];
    split(graph, &(0..graph.len()).collect::<Vec<_>>(), 0, &mut marks, &mut loops);
    let mut next = 0;
    while let Some(parent) = loops.get(next) {
        let (first_child, depth) = (loops.len(), parent.depth + 1);
        // Without its headers a loop falls apart into its inner loops.
        let body: Vec<usize> =
            parent.nodes.iter().copied().filter(|node| parent.headers.binary_search(node).is_err()).collect();
        if depth < MAX_DEPTH {
            split(graph, &body, depth, &mut marks, &mut loops);
        }
        loops[next].children = (first_child..loops.len()).collect();
        next += 1;
    }
    loops
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Mark {
    Outside,
    Unvisited,
    Visited,
}

/// Appends the cyclic components among `nodes`, by Kosaraju's algorithm.
fn split(graph: &Graph, nodes: &[usize], depth: usize, marks: &mut [Mark], loops: &mut Vec<Loop>) {
    let mut advance = |node: usize, from: Mark, to: Mark| {
        let matches = marks[node] == from;
        if matches {
            marks[node] = to;
        }
        matches
    };
    for &node in nodes {
        _ = advance(node, Mark::Outside, Mark::Unvisited);
    }
    let order = graph.postorder(nodes.iter().copied(), |node| advance(node, Mark::Unvisited, Mark::Visited));
    let mut component = Vec::new();
    for &root in order.iter().rev() {
        component.clear();
        component.extend(advance(root, Mark::Visited, Mark::Outside).then_some(root));
        let mut next = 0;
        while let Some(&node) = component.get(next) {
            component.extend(
                graph.predecessors[node].iter().filter(|&&from| advance(from, Mark::Visited, Mark::Outside)),
            );
            next += 1;
        }
        if component.len() > 1 || (component.len() == 1 && graph.successors[root].contains(&root)) {
            let mut found =
                Loop { nodes: component.clone(), headers: Vec::new(), children: Vec::new(), depth };
            found.nodes.sort_unstable();
            let is_entered = |&node: &usize| {
                node == 0 || graph.predecessors[node].iter().any(|&from| !found.contains(from))
            };
            found.headers = found.nodes.iter().copied().filter(is_entered).collect();
            if found.headers.is_empty() {
                found.headers.push(found.nodes[0]);
            }
            loops.push(found);
        }
    }
}
