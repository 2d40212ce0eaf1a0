//! The edges of a fractional solution.

use super::WHOLE;
use crate::optimum::indexed_cut::IndexedCut;

pub(in crate::optimum) struct Support {
    /// Each with its fraction.
    pub(super) edges: Vec<([u32; 2], f64)>,
    pub(super) around: Vec<Vec<(u32, f64)>>,
    /// For each node, the fraction of its edge to the node before it. Most edges are such.
    from_previous: Vec<f64>,
    /// The other edges.
    chords: Vec<([u32; 2], f64)>,
}

impl Support {
    pub(in crate::optimum) fn new(nodes: usize, edges: Vec<([u32; 2], f64)>) -> Self {
        let mut around = vec![Vec::new(); nodes];
        let (mut from_previous, mut chords) = (vec![0.0; nodes], Vec::new());
        for &([a, b], value) in &edges {
            around[a as usize].push((b, value));
            around[b as usize].push((a, value));
            if a + 1 == b {
                from_previous[b as usize] = value;
            } else {
                chords.push(([a, b], value));
            }
        }
        Self { edges, around, from_previous, chords }
    }

    pub(in crate::optimum) fn nodes(&self) -> usize {
        self.around.len()
    }

    pub(in crate::optimum) fn fractions(&self) -> impl Iterator<Item = ([u32; 2], f64)> {
        self.edges.iter().copied().filter(|edge| edge.1 < WHOLE)
    }

    /// The nodes in order, if it is a tour.
    pub(in crate::optimum) fn cycle(&self) -> Option<Vec<u32>> {
        let links = |around: &Vec<(u32, f64)>| <[_; 2]>::try_from(&around[..]).ok();
        let links = self.around.iter().map(|edges| Some(links(edges)?.map(|edge| edge.0)));
        let links: Vec<[u32; 2]> = links.collect::<Option<_>>()?;
        Some(crate::tour::walk_cycle(&links, 0).collect::<Vec<_>>())
            .filter(|cycle| cycle.len() == links.len())
    }

    /// By how much the solution falls short of a cut's least count.
    pub(in crate::optimum) fn shortfall(&self, indexed: &IndexedCut) -> f64 {
        let mut count = 0.0;
        for run in 1..indexed.starts.len() - 1 {
            count += self.from_previous[indexed.starts[run] as usize]
                * f64::from(indexed.count(run - 1, run));
        }
        for (chord, times) in indexed.counts(self.chords.iter().map(|chord| chord.0)) {
            count += times * self.chords[chord as usize].1;
        }
        f64::from(indexed.cut.least_count()) - count
    }

    /// The work of one [`Self::shortfall`].
    pub(in crate::optimum) fn shortfall_work(&self) -> u64 {
        100 + 2 * self.chords.len() as u64
    }
}
