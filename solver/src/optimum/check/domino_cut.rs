//! Subtour cuts and domino-parity cuts (Letchford 2000).
//!
//! A *domino* is two sets that are apart and leave some node out. A tour crosses the border of each
//! half twice, and that of their union, the *tooth*, too. So it has three edges that leave the tooth
//! or join its halves. For an odd number `k` of dominoes and any set, the *handle*, let an edge count
//!
//! ```text
//! teeth that it leaves + dominoes whose halves it joins + (1 or 0)
//! ```
//!
//! with the last chosen so that the last two terms are odd just if it leaves the handle. A tour
//! crosses each border an even number of times, so its count is even. It is at least `3k`, and
//! therefore at least `3k + 1`. A comb is the case in which the handle divides each tooth into its
//! halves. With no domino, the count is the crossings of the handle, which are at least 2.

use super::node_set::NodeSet;

#[derive(Clone, Debug, Hash, PartialEq, Eq, PartialOrd, Ord)]
pub(in crate::optimum) struct DominoCut {
    pub(in crate::optimum) handle: NodeSet,
    pub(in crate::optimum) dominoes: Vec<[NodeSet; 2]>,
}

impl DominoCut {
    pub(super) fn least_count(&self) -> u32 {
        (3 * self.dominoes.len() as u32 + 1).max(2)
    }

    pub(in crate::optimum) fn is_valid(&self, nodes: usize) -> bool {
        let is_domino = |[first, second]: &[NodeSet; 2]| {
            let tooth = first.symmetric_difference(second).len();
            first.len().min(second.len()) > 0
                && tooth == first.len() + second.len()
                && tooth < nodes
        };
        match self.dominoes.len() {
            0 => (1..nodes).contains(&self.handle.len()),
            count => count % 2 == 1 && self.dominoes.iter().all(is_domino),
        }
    }

    /// From a handle, and then both halves of each domino or an odd number of a comb's teeth.
    pub(super) fn from_sets(sets: &[NodeSet]) -> Option<Self> {
        let (handle, rest) = sets.split_first()?;
        let halves = |tooth: &NodeSet| {
            let nodes = tooth.intervals().flatten();
            let inside = NodeSet::from_nodes(nodes.filter(|&node| handle.contains(node)));
            [tooth.symmetric_difference(&inside), inside]
        };
        let dominoes = match rest.as_chunks() {
            (pairs, []) => pairs.to_vec(),
            _ => rest.iter().map(halves).collect(),
        };
        Some(Self { handle: handle.clone(), dominoes })
    }
}
