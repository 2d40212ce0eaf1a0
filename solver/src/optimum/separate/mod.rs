//! Finding cuts that a fractional solution violates.

mod blossoms;
mod flow;
mod shrunk;
mod tighten;

use fastrand::Rng;

use super::proof::least_crossings;
use crate::parallel;
use crate::union_find::UnionFind;
use flow::Network;
use shrunk::Shrunk;

/// A set, or a handle and its teeth.
pub(super) type Cut = Vec<Vec<u32>>;

/// A cut that falls short by less is not worth a row.
pub(super) const VIOLATED: f64 = 1e-3;
/// A comb with more slack is not worth tightening, which costs this much work.
const MOST_SLACK: f64 = 0.1;
const TIGHTEN_WORK: usize = 8000;
/// An edge with more than this is whole.
const WHOLE: f64 = 1.0 - 1e-6;

/// The edges of a solution, with their fractions.
pub(super) struct Support {
    edges: Vec<([u32; 2], f64)>,
    around: Vec<Vec<(u32, f64)>>,
}

impl Support {
    pub(super) fn new(nodes: usize, edges: Vec<([u32; 2], f64)>) -> Self {
        let mut around = vec![Vec::new(); nodes];
        for &([a, b], value) in &edges {
            around[a as usize].push((b, value));
            around[b as usize].push((a, value));
        }
        Self { edges, around }
    }

    pub(super) fn fractions(&self) -> impl Iterator<Item = ([u32; 2], f64)> {
        self.edges.iter().copied().filter(|edge| edge.1 < WHOLE)
    }

    /// The nodes in order from node 0, if it is a tour.
    pub(super) fn cycle(&self) -> Option<Vec<u32>> {
        let links = |around: &Vec<(u32, f64)>| <[_; 2]>::try_from(&around[..]).ok();
        let links = self.around.iter().map(|edges| Some(links(edges)?.map(|edge| edge.0)));
        let links: Vec<[u32; 2]> = links.collect::<Option<_>>()?;
        Some(crate::tour::walk_cycle(&links, 0).collect::<Vec<_>>())
            .filter(|cycle| cycle.len() == links.len())
    }

    /// `marks` is false for each node, before and after.
    pub(super) fn shortfall(&self, cut: &[Vec<u32>], marks: &mut [bool]) -> f64 {
        let mut crossings = 0.0;
        for set in cut {
            for &node in set {
                marks[node as usize] = true;
            }
            let edges = set.iter().flat_map(|&node| &self.around[node as usize]);
            crossings +=
                edges.filter(|edge| !marks[edge.0 as usize]).map(|edge| edge.1).sum::<f64>();
            for &node in set {
                marks[node as usize] = false;
            }
        }
        least_crossings(cut) as f64 - crossings
    }

    fn parts(&self) -> Vec<Vec<u32>> {
        parts(self.around.len(), self.edges.iter().map(|edge| edge.0))
    }

    /// There is one if any set is crossed less than twice.
    pub(super) fn subtours(&self, work: &mut u64) -> Vec<Cut> {
        let parts = self.parts();
        if parts.len() > 1 {
            return parts.into_iter().map(|part| vec![part]).collect();
        }
        // Some least cut keeps the ends of a whole edge together (Padberg and Rinaldi 1990).
        let (mut shrunk, mut cuts) = (Shrunk::new(self), Vec::new());
        while let Some([a, b]) = shrunk.whole_edge()
            && shrunk.len() > 2
        {
            let mut pair = Some([a, b]);
            while let Some([a, b]) = pair
                && shrunk.len() > 2
            {
                shrunk.merge(a, b);
                if shrunk.degree(a) < 2.0 - VIOLATED {
                    cuts.push(vec![shrunk.expand(&[a])]);
                }
                pair = shrunk.heavy_neighbor(a).map(|b| [a, b]);
            }
        }
        if cuts.is_empty() {
            let sides = Network::new(shrunk.edges()).least_cuts(2.0 - VIOLATED, work);
            cuts.extend(sides.iter().map(|side| vec![shrunk.expand(side)]));
        }
        cuts
    }

    /// Violated combs near those of these `cuts` that have little slack.
    pub(super) fn tightened(&self, cuts: &[&Cut], work: &mut u64) -> Vec<Cut> {
        let nodes = self.around.len();
        let found = parallel::map(cuts.len(), 8, |index| {
            let cut = Some(cuts[index]).filter(|cut| cut.len() > 1)?;
            let slack = -self.shortfall(cut, &mut vec![false; nodes]);
            (slack < MOST_SLACK).then(|| tighten::tighten(self, cut, slack))
        });
        *work += (found.iter().flatten().count() * (TIGHTEN_WORK + 4 * nodes)) as u64;
        found.into_iter().flatten().flatten().collect()
    }

    /// Blossoms, and then those of graphs in which sets that are crossed just twice are one node.
    pub(super) fn combs(&self, tries: usize, rng: &mut Rng, work: &mut u64) -> Vec<Cut> {
        let mut base = Shrunk::new(self);
        base.shorten_paths();
        let mut cuts = blossoms::find(&base, work);
        for attempt in 0..tries {
            let mut shrunk = base.clone();
            while shrunk.merge_some(attempt > 0, rng) {
                shrunk.shorten_paths();
                cuts.extend(blossoms::find(&shrunk, work));
            }
        }
        cuts
    }
}

/// The connected parts of a graph, lone nodes too.
fn parts(nodes: usize, edges: impl Iterator<Item = [u32; 2]>) -> Vec<Vec<u32>> {
    let (mut sets, mut parts) = (UnionFind::new(nodes), vec![Vec::new(); nodes]);
    for [a, b] in edges {
        sets.join(a, b);
    }
    for (node, &root) in (0..).zip(sets.roots()) {
        parts[root as usize].push(node);
    }
    parts.retain(|part| !part.is_empty());
    parts
}
