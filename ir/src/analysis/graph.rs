//! A directed graph over numbered nodes. Its walks use no recursion, since programs can be deep.

use smallvec::SmallVec;

pub(crate) type Edges = SmallVec<[usize; 2]>;

pub(crate) struct Graph {
    pub(crate) successors: Vec<Edges>,
    pub(crate) predecessors: Vec<Edges>,
}

impl Graph {
    pub(crate) fn new(successors: Vec<Edges>) -> Graph {
        let mut predecessors = vec![Edges::new(); successors.len()];
        for (node, targets) in successors.iter().enumerate() {
            for &target in targets {
                predecessors[target].push(node);
            }
        }
        Graph { successors, predecessors }
    }

    pub(crate) fn len(&self) -> usize {
        self.successors.len()
    }

    /// The nodes that the roots reach, each after its successors. `claim` is asked about each node
    /// that is met, and must agree at most once.
    pub(crate) fn postorder(
        &self,
        roots: impl IntoIterator<Item = usize>,
        mut claim: impl FnMut(usize) -> bool,
    ) -> Vec<usize> {
        let (mut order, mut path) = (Vec::new(), Vec::new());
        for root in roots {
            // The first successor is walked last, which puts it next in the reverse order.
            path.extend(claim(root).then(|| (root, self.successors[root].iter().rev())));
            while let Some((node, rest)) = path.last_mut() {
                match rest.find(|&&next| claim(next)) {
                    Some(&next) => path.push((next, self.successors[next].iter().rev())),
                    None => {
                        order.push(*node);
                        path.pop();
                    }
                }
            }
        }
        order
    }

    /// The nodes that nothing leads to.
    pub(crate) fn roots(&self) -> impl Iterator<Item = usize> {
        (0..self.len()).filter(|&node| self.predecessors[node].is_empty())
    }

    /// The nodes that the roots reach, each before its successors except around loops.
    pub(crate) fn reverse_postorder(&self) -> Vec<usize> {
        let mut seen = vec![false; self.len()];
        let mut order = self.postorder(self.roots(), |node| !std::mem::replace(&mut seen[node], true));
        order.reverse();
        order
    }
}
