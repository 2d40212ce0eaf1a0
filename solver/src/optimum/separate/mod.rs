//! Finding cuts that a fractional solution violates.

mod blossoms;
mod domino_parity;
mod dominoes;
mod facet;
mod flow;
mod linear_forests;
mod local;
mod planar;
mod shrunk;
mod subtours;
mod support;
mod tighten;

use std::sync::Arc;

use fastrand::Rng;

use super::check::cut::Cut;
use super::check::domino_cut::DominoCut;
use super::check::node_set::NodeSet;
use super::indexed_cut::IndexedCut;
use crate::parallel;
use crate::union_find::UnionFind;
use shrunk::Shrunk;
pub(super) use support::Support;

/// A cut that falls short by less is not worth a row.
const VIOLATED: f64 = 1e-3;
/// A cut with more slack is not worth tightening.
const MOST_SLACK: f64 = 0.1;
/// An edge with more than this is whole.
const WHOLE: f64 = 1.0 - 1e-6;

pub(super) struct Violated {
    pub(super) cut: Arc<IndexedCut>,
    pub(super) shortfall: f64,
}

/// Seeks the cuts for one solution, and counts its work.
pub(super) struct Separator<'a> {
    pub(super) support: &'a Support,
    pub(super) work: u64,
}

impl Separator<'_> {
    /// Those of these cuts that are violated.
    pub(super) fn among(&mut self, cuts: &[Arc<IndexedCut>]) -> Vec<Violated> {
        self.work += cuts.len() as u64 * self.support.shortfall_work();
        let shortfalls =
            parallel::map(cuts.len(), 128, |index| self.support.shortfall(&cuts[index]));
        let violated = cuts.iter().zip(shortfalls).filter(|measured| measured.1 > VIOLATED);
        violated.map(|(cut, shortfall)| Violated { cut: cut.clone(), shortfall }).collect()
    }

    pub(super) fn subtours(&mut self) -> Vec<Violated> {
        let cuts = subtours::find(self.support, &mut self.work);
        self.among(&self.indexed(cuts.into_iter().map(Cut::Domino).collect()))
    }

    /// Violated cuts near those of these that have little slack.
    pub(super) fn tightened(&mut self, cuts: &[Arc<IndexedCut>]) -> Vec<Violated> {
        let support = self.support;
        let tighten = |cut: &IndexedCut, work: &mut u64| {
            let slack = -support.shortfall(cut);
            let is_worth_it = slack < MOST_SLACK;
            let tighter = is_worth_it.then(|| tighten::tighten(support, cut, slack, work))??;
            IndexedCut::new(Cut::Domino(tighter), support.nodes()).map(Arc::new)
        };
        let found = parallel::map(cuts.len(), 8, |index| {
            let mut work = support.shortfall_work();
            (tighten(&cuts[index], &mut work), work)
        });
        self.work += found.iter().map(|tried| tried.1).sum::<u64>();
        self.among(&found.into_iter().filter_map(|tried| tried.0).collect::<Vec<_>>())
    }

    /// Blossoms, and then those of graphs in which sets that are crossed just twice are one node.
    pub(super) fn combs(&mut self, tries: usize, rng: &mut Rng) -> Vec<Violated> {
        let mut base = Shrunk::new(self.support);
        base.shorten_paths();
        let mut cuts = blossoms::find(&base, &mut self.work);
        for attempt in 0..tries {
            let mut shrunk = base.clone();
            while shrunk.merge_some(attempt > 0, rng) {
                shrunk.shorten_paths();
                cuts.extend(blossoms::find(&shrunk, &mut self.work));
            }
        }
        self.among(&self.indexed(cuts.into_iter().map(Cut::Domino).collect()))
    }

    /// If the solution's graph is planar and meets all subtour cuts, one is found if there is any.
    pub(super) fn domino_parity(&mut self, rng: &mut Rng) -> Vec<Violated> {
        let cuts = domino_parity::find(&self.safely_shrunk(rng), rng, &mut self.work);
        let cuts = self.indexed(cuts.into_iter().map(Cut::Domino).collect());
        let mut violated = self.among(&cuts);
        violated.extend(self.tightened(&cuts));
        violated
    }

    pub(super) fn local(&mut self, rng: &mut Rng) -> Vec<Violated> {
        let cuts = local::find(&self.safely_shrunk(rng), rng, &mut self.work);
        self.among(&self.indexed(cuts))
    }

    /// A smaller graph that still has a violated cut if the solution has one.
    fn safely_shrunk(&self, rng: &mut Rng) -> Shrunk {
        let mut shrunk = Shrunk::new(self.support);
        shrunk.shorten_paths();
        while shrunk.merge_some(false, rng) {
            shrunk.shorten_paths();
        }
        shrunk
    }

    /// The valid ones, each once.
    fn indexed(&self, cuts: Vec<Cut>) -> Vec<Arc<IndexedCut>> {
        let nodes = self.support.nodes();
        let index = |cut: usize| IndexedCut::new(cuts[cut].clone(), nodes).map(Arc::new);
        let mut cuts: Vec<_> = parallel::map(cuts.len(), 32, index).into_iter().flatten().collect();
        cuts.sort_by(|a, b| a.cut.cmp(&b.cut));
        cuts.dedup_by(|a, b| a.cut == b.cut);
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
