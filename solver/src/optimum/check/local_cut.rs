//! Local cuts (Applegate, Bixby, Chvátal and Cook 2001), which follow no template.
//!
//! The nodes are divided into a few *parts* and the rest. An edge's count depends only on where its
//! ends are, and is 0 within a part or the rest. A tour is a closed walk through them all, so it
//! counts at least as much as the shortest such walk, which is found here by trying all.

use super::node_set::NodeSet;

/// Each further part doubles the time that a check takes.
pub(in crate::optimum) const MOST_PARTS: usize = 16;
/// With this limit, the count of a walk fits 15 bits.
const MOST_COUNT: u32 = 1000;

#[derive(Clone, Debug, Hash, PartialEq, Eq, PartialOrd, Ord)]
pub(in crate::optimum) struct LocalCut {
    parts: Vec<NodeSet>,
    /// Between each two of the parts and the rest, which comes last. No detour lowers one.
    counts: Vec<Vec<u32>>,
    least_count: u32,
}

impl LocalCut {
    /// `listed` has the lower triangle of the counts, row by row. One that a detour lowers is lowered.
    /// `None` unless the parts are apart, and each of them and the rest has a node.
    pub(in crate::optimum) fn new(
        parts: Vec<NodeSet>,
        listed: &[u32],
        nodes: usize,
    ) -> Option<Self> {
        let size = parts.len() + 1;
        let union = NodeSet::from_borders(parts.iter().flat_map(NodeSet::borders)).len();
        let is_valid = (1..=MOST_PARTS).contains(&parts.len())
            && parts.iter().all(|part| part.len() > 0)
            && union == parts.iter().map(NodeSet::len).sum()
            && union < nodes
            && listed.len() == size * (size - 1) / 2
            && listed.iter().all(|&count| count <= MOST_COUNT);
        if !is_valid {
            return None;
        }
        let mut counts = vec![vec![0; size]; size];
        for ((a, b), &count) in lower_triangle(size).zip(listed) {
            (counts[a][b], counts[b][a]) = (count, count);
        }
        for via in 0..size {
            for (a, b) in lower_triangle(size) {
                let count = counts[a][b].min(counts[a][via] + counts[via][b]);
                (counts[a][b], counts[b][a]) = (count, count);
            }
        }
        Some(Self { parts, least_count: shortest_cycle(&counts), counts })
    }

    pub(in crate::optimum) fn parts(&self) -> &[NodeSet] {
        &self.parts
    }

    /// The index of a node's part. That of the rest is the number of parts.
    pub(in crate::optimum) fn part_of(&self, node: u32) -> usize {
        self.parts.iter().position(|part| part.contains(node)).unwrap_or(self.parts.len())
    }

    #[inline]
    pub(in crate::optimum) fn count(&self, a: usize, b: usize) -> u32 {
        self.counts[a][b]
    }

    pub(super) fn least_count(&self) -> u32 {
        self.least_count
    }

    pub(super) fn listed_counts(&self) -> Vec<u32> {
        lower_triangle(self.counts.len()).map(|(a, b)| self.counts[a][b]).collect()
    }
}

pub(in crate::optimum) fn lower_triangle(size: usize) -> impl Iterator<Item = (usize, usize)> {
    (0..size).flat_map(|a| (0..a).map(move |b| (a, b)))
}

/// By dynamic programming over sets. Where no detour is shorter, no closed walk beats this cycle.
fn shortest_cycle(counts: &[Vec<u32>]) -> u32 {
    let rest = counts.len() - 1;
    let row =
        |from: &Vec<u32>| std::array::from_fn(|to| from.get(to).map_or(0, |&count| count as i16));
    let rows: Vec<[i16; MOST_PARTS]> = counts.iter().map(row).collect();
    // For each set of parts: the shortest walk from the rest through them, and on to each part.
    let mut onward = vec![rows[rest]; 1 << rest];
    for set in 1..onward.len() {
        let (mut shortest, mut members) = ([i16::MAX; MOST_PARTS], set);
        while members != 0 {
            let last = members.trailing_zeros() as usize;
            members &= members - 1;
            let length = onward[set ^ (1 << last)][last];
            shortest = std::array::from_fn(|next| shortest[next].min(length + rows[last][next]));
        }
        onward[set] = shortest;
    }
    let all = onward.len() - 1;
    let closed = |last: usize| onward[all ^ (1 << last)][last] as u32 + counts[last][rest];
    (0..rest).map(closed).min().unwrap_or(0)
}
