//! The dominoes of a planar solution (Letchford 2000; Cook, Espinoza and Goycoolea 2007).
//!
//! In the dual graph, whose nodes are the faces, the edges between a domino's three parts are three
//! paths that join two faces and share no edge. The lightest are a least-cost flow of three units.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::planar::Faces;
use crate::parallel;

/// A fraction, in millionths.
pub(super) type Weight = i32;
pub(super) const ONE: Weight = 1_000_000;

/// Edge `e` is the arcs `2e` and `2e + 1`.
pub(super) struct Dual {
    pub(super) weights: Vec<Weight>,
    /// For each face, the arcs that lead to it, with the faces that they come from.
    pub(super) entering: Vec<Vec<(u32, u32)>>,
    /// The face that each arc leads to.
    heads: Vec<u32>,
}

#[derive(Clone)]
pub(super) struct Domino {
    pub(super) faces: [u32; 2],
    /// By how much its edges outweigh 3.
    pub(super) slack: Weight,
    pub(super) edges: Vec<u32>,
}

impl Dual {
    pub(super) fn new(faces: &Faces, weights: Vec<Weight>) -> Self {
        let heads = faces.beside.as_flattened().to_vec();
        let mut entering = vec![Vec::new(); faces.count];
        for (arc, &head) in heads.iter().enumerate() {
            entering[head as usize].push((arc as u32, heads[arc ^ 1]));
        }
        Self { weights, entering, heads }
    }

    /// For each pair of faces, its lightest domino if that has less slack than `limit`.
    pub(super) fn dominoes(&self, limit: Weight, work: &mut u64) -> Vec<Domino> {
        let found = parallel::map_ranges(self.entering.len(), 16, |sources| {
            let mut flow = Flow::new(self);
            let dominoes =
                sources.flat_map(|source| flow.dominoes_from(source as u32, 3 * ONE + limit));
            (dominoes.collect::<Vec<_>>(), flow.work)
        });
        *work += found.iter().map(|part| part.1).sum::<u64>();
        found.into_iter().flat_map(|part| part.0).collect()
    }
}

/// Successive shortest paths from one face. The first path to each other face comes from one search.
/// With its distances as potentials, each later path is sought backwards, and sees few faces.
struct Flow<'a> {
    dual: &'a Dual,
    potentials: Vec<Weight>,
    /// Whether each arc carries a unit.
    is_used: Vec<bool>,
    /// For each face that the last search reached: its distance to the goal, and its arc towards it.
    labels: Vec<(Weight, u32)>,
    reached: Vec<u32>,
    heap: BinaryHeap<Reverse<(Weight, u32)>>,
    work: u64,
}

const UNREACHED: (Weight, u32) = (Weight::MAX, 0);

impl<'a> Flow<'a> {
    fn new(dual: &'a Dual) -> Self {
        let faces = dual.entering.len();
        let (potentials, labels) = (vec![0; faces], vec![UNREACHED; faces]);
        let (is_used, heap) = (vec![false; dual.heads.len()], BinaryHeap::new());
        Self { dual, potentials, is_used, labels, reached: Vec::new(), heap, work: 0 }
    }

    /// Those to faces of a higher number whose paths weigh less than `limit` in all.
    fn dominoes_from(&mut self, source: u32, limit: Weight) -> Vec<Domino> {
        self.potentials.fill(0);
        self.search(None, source, limit / 2);
        let tree = self.labels.clone();
        for (potential, label) in self.potentials.iter_mut().zip(&tree) {
            *potential = label.0.min(limit / 2);
        }
        let is_near = |&face: &u32| face > source && 3 * tree[face as usize].0 < limit;
        let sinks: Vec<_> = self.reached.iter().copied().filter(is_near).collect();
        sinks.into_iter().filter_map(|sink| self.domino([source, sink], &tree, limit)).collect()
    }

    fn domino(
        &mut self,
        faces @ [source, sink]: [u32; 2],
        tree: &[(Weight, u32)],
        limit: Weight,
    ) -> Option<Domino> {
        let mut arcs: Vec<_> = self.path(tree, sink, source).map(|arc| arc ^ 1).collect();
        self.send(&arcs);
        // Each path is at least as long as the one before, so what it adds counts for the rest too.
        let (mut least, mut raised) = (3 * tree[sink as usize].0, Vec::new());
        let has_all = [2, 1].into_iter().all(|paths_left| {
            let Some(longer_by) = self.search(Some(source), sink, (limit - least) / paths_left)
            else {
                return false;
            };
            least += paths_left * longer_by;
            let path: Vec<_> = self.path(&self.labels, source, sink).collect();
            self.send(&path);
            arcs.extend(path);
            for &face in &self.reached {
                let rise = (longer_by - self.labels[face as usize].0).max(0);
                self.potentials[face as usize] += rise;
                raised.push((face, rise));
            }
            true
        });
        for (face, rise) in raised {
            self.potentials[face as usize] -= rise;
        }
        arcs.retain(|&arc| std::mem::take(&mut self.is_used[arc as usize]));
        let edges = arcs.into_iter().map(|arc| arc / 2);
        has_all.then(|| Domino { faces, slack: (least - 3 * ONE).max(0), edges: edges.collect() })
    }

    /// The arcs from a face to the goal of the search that gave these labels.
    fn path(
        &self,
        labels: &[(Weight, u32)],
        mut face: u32,
        goal: u32,
    ) -> impl Iterator<Item = u32> {
        std::iter::from_fn(move || {
            let arc = (face != goal).then(|| labels[face as usize].1)?;
            face = self.dual.heads[arc as usize];
            Some(arc)
        })
    }

    /// A unit against an earlier one cancels it.
    fn send(&mut self, arcs: &[u32]) {
        for &arc in arcs {
            self.is_used[arc as usize] = !std::mem::take(&mut self.is_used[arc as usize ^ 1]);
        }
    }

    /// Labels faces backwards from `goal`, until it finds the distance of `origin`, or `limit`.
    fn search(&mut self, origin: Option<u32>, goal: u32, limit: Weight) -> Option<Weight> {
        for face in self.reached.drain(..) {
            self.labels[face as usize] = UNREACHED;
        }
        self.heap.clear();
        self.heap.push(Reverse((0, goal)));
        self.labels[goal as usize].0 = 0;
        self.reached.push(goal);
        while let Some(Reverse((distance, face))) = self.heap.pop() {
            if Some(face) == origin {
                return Some(distance);
            } else if distance > self.labels[face as usize].0 {
                continue;
            }
            self.work += 20 + 4 * self.dual.entering[face as usize].len() as u64;
            let onward = distance - self.potentials[face as usize];
            for &(arc, tail) in &self.dual.entering[face as usize] {
                let weight = self.dual.weights[arc as usize / 2];
                let cost = if self.is_used[arc as usize ^ 1] { -weight } else { weight };
                let through = onward + cost + self.potentials[tail as usize];
                let label = &mut self.labels[tail as usize];
                if through < label.0.min(limit) && !self.is_used[arc as usize] {
                    self.reached.extend((*label == UNREACHED).then_some(tail));
                    *label = (through, arc);
                    self.heap.push(Reverse((through, tail)));
                }
            }
        }
        None
    }
}
