//! A solution's graph in which sets of nodes have become one.

use fastrand::Rng;

use super::{NodeSet, Support, WHOLE};

#[derive(Clone)]
pub(super) struct Shrunk {
    /// Both are empty for a node that was merged into another.
    members: Vec<NodeSet>,
    pub(super) around: Vec<Vec<(u32, f64)>>,
    left: usize,
}

impl Shrunk {
    pub(super) fn new(support: &Support) -> Self {
        let left = support.around.len();
        let members = (0..left as u32).map(|node| NodeSet::from_nodes([node])).collect();
        Self { members, around: support.around.clone(), left }
    }

    pub(super) fn len(&self) -> usize {
        self.left
    }

    pub(super) fn edges(&self) -> impl Iterator<Item = ([u32; 2], f64)> {
        (0..).zip(&self.around).flat_map(|(a, edges)| {
            edges.iter().filter(move |edge| a < edge.0).map(move |&(b, value)| ([a, b], value))
        })
    }

    fn whole_edges(&self) -> impl Iterator<Item = [u32; 2]> {
        self.edges().filter(|edge| edge.1 > WHOLE).map(|edge| edge.0)
    }

    pub(super) fn degree(&self, node: u32) -> f64 {
        self.around[node as usize].iter().map(|edge| edge.1).sum()
    }

    pub(super) fn heavy_neighbor(&self, node: u32) -> Option<u32> {
        self.around[node as usize].iter().find(|edge| edge.1 > WHOLE).map(|edge| edge.0)
    }

    pub(super) fn expand(&self, nodes: &[u32]) -> NodeSet {
        NodeSet::from_borders(nodes.iter().flat_map(|&node| self.members[node as usize].borders()))
    }

    /// `a` stands for both.
    pub(super) fn merge(&mut self, a: u32, b: u32) {
        let members = std::mem::take(&mut self.members[b as usize]);
        self.members[a as usize] = self.members[a as usize].symmetric_difference(&members);
        for (other, value) in std::mem::take(&mut self.around[b as usize]) {
            self.around[other as usize].retain(|edge| edge.0 != b);
            if other != a {
                for (from, to) in [(a, other), (other, a)] {
                    let edges = &mut self.around[from as usize];
                    match edges.iter_mut().find(|edge| edge.0 == to) {
                        Some(edge) => edge.1 += value,
                        None => edges.push((to, value)),
                    }
                }
            }
        }
        self.left -= 1;
    }

    /// Each path of whole edges becomes one edge.
    pub(super) fn shorten_paths(&mut self) {
        for node in 0..self.around.len() as u32 {
            if let [(other, one), (_, two)] = self.around[node as usize][..]
                && one.min(two) > WHOLE
                && self.left > 3
            {
                self.merge(other, node);
            }
        }
    }

    /// Merges the ends of some whole edges, and says whether it did: those that then make another
    /// whole edge (Padberg and Grötschel 1985), and if `is_bold` a few at random.
    pub(super) fn merge_some(&mut self, is_bold: bool, rng: &mut Rng) -> bool {
        let (mut edges, before) = (self.whole_edges().collect::<Vec<_>>(), self.left);
        rng.shuffle(&mut edges);
        for [a, b] in edges {
            let [of_a, of_b] = [a, b].map(|node| &self.around[node as usize]);
            let closes = |&(other, value): &(u32, f64)| {
                of_b.iter().any(|edge| edge.0 == other && edge.1 + value > WHOLE)
            };
            let is_wanted = if of_a.iter().any(closes) {
                !is_bold || rng.u8(..4) > 0
            } else {
                is_bold && rng.u8(..4) == 0
            };
            if is_wanted && self.left > 6 && !of_a.is_empty() && !of_b.is_empty() {
                self.merge(a, b);
            }
        }
        self.left < before
    }
}
