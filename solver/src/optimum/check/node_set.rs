//! Sets of nodes as intervals. Nodes are numbered along a short tour, so a set has few of them.

use std::ops::Range;

/// The nodes at which the intervals begin and end, in rising order.
#[derive(Clone, Debug, Default, Hash, PartialEq, Eq, PartialOrd, Ord)]
pub(in crate::optimum) struct NodeSet(Vec<u32>);

impl NodeSet {
    /// The set that changes between out and in at each of these. Two that are equal cancel.
    pub(in crate::optimum) fn from_borders(borders: impl IntoIterator<Item = u32>) -> Self {
        let mut borders: Vec<_> = borders.into_iter().collect();
        borders.sort_unstable();
        let odd = borders.chunk_by(|a, b| a == b).filter(|equal| equal.len() % 2 == 1);
        Self(odd.map(|equal| equal[0]).collect())
    }

    /// The nodes that occur an odd number of times.
    pub(in crate::optimum) fn from_nodes(nodes: impl IntoIterator<Item = u32>) -> Self {
        Self::from_borders(nodes.into_iter().flat_map(|node| [node, node + 1]))
    }

    pub(in crate::optimum) fn borders(&self) -> impl Iterator<Item = u32> {
        self.0.iter().copied()
    }

    pub(in crate::optimum) fn intervals(&self) -> impl Iterator<Item = Range<u32>> {
        self.0.as_chunks().0.iter().map(|&[start, end]| start..end)
    }

    pub(in crate::optimum) fn len(&self) -> usize {
        self.intervals().map(|interval| interval.len()).sum()
    }

    pub(in crate::optimum) fn contains(&self, node: u32) -> bool {
        self.0.partition_point(|&border| border <= node) % 2 == 1
    }

    /// The nodes that are in just one of the two.
    pub(in crate::optimum) fn symmetric_difference(&self, other: &Self) -> Self {
        Self::from_borders(self.borders().chain(other.borders()))
    }

    pub(in crate::optimum) fn complement(&self, nodes: usize) -> Self {
        Self::from_borders(self.borders().chain([0, nodes as u32]))
    }
}
