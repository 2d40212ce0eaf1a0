//! The direction of a step.
//!
//! A far-off cluster with one edge in the 1-tree lacks a single edge, however many cities it has.
//! To get it, all its penalties must fall together, by about the width of the moat around it.
//! Steps city by city would take for ever. So each cluster of the single-linkage hierarchy
//! steps as one, by its own excess degree and in proportion to its moat.

use crate::geometry::Edge;
use crate::parallel::{self, GRAIN};
use crate::union_find::UnionFind;

/// A cluster steps as one if its moat is at least this share of the longest edge inside it.
const LEAST_MOAT: f64 = 0.1;
const MOST_EXCESS: i32 = 3;

/// A city or a cluster, as something that takes steps.
#[derive(Clone, Copy, Default)]
struct Mover {
    /// The next larger cluster. It comes later in the list; the last one holds everything.
    parent: u32,
    /// The length of a full step.
    stride: f32,
    /// The running mean of the excess degree.
    trend: f32,
}

impl Mover {
    #[inline]
    fn step(&mut self, excess: i32, size: f64, momentum: f32) -> f64 {
        // Past the moat, all cities of a cluster change sides at once: a cliff, not a slope.
        let excess = excess.clamp(-MOST_EXCESS, MOST_EXCESS) as f32;
        self.trend = momentum * self.trend + (1.0 - momentum) * excess;
        size * f64::from(self.stride * self.trend)
    }
}

pub(crate) struct Clusters {
    cities: Vec<Mover>,
    clusters: Vec<Mover>,
}

impl Clusters {
    /// From a minimum 1-tree without penalties, sorted by length, and the shortest lengths at each city.
    pub(crate) fn new(one_tree: &[Edge], nearest: &[[i64; 2]]) -> Self {
        let count = nearest.len();
        // Nodes of the hierarchy: the cities, then one for each merge.
        let mut parent = vec![0; 2 * count - 1];
        let mut height = vec![0.0; count];
        let mut node_of: Vec<u32> = (0..count as u32).collect();
        let mut sets = UnionFind::new(count);
        for edge in one_tree {
            let (a, b) = (sets.find(edge.a), sets.find(edge.b));
            if sets.join(a, b) {
                let node = height.len() as u32;
                parent[node_of[a as usize] as usize] = node;
                parent[node_of[b as usize] as usize] = node;
                node_of[a.min(b) as usize] = node;
                height.push(edge.length as f64);
            }
        }
        let root = 2 * count - 2;
        let moat = |node: usize| height[parent[node] as usize] - height[node];
        let is_distinct = |node: usize| moat(node) > LEAST_MOAT * height[node];
        let kept = (count..root).filter(|&node| is_distinct(node)).count();
        let mut clusters = vec![Mover::default(); kept + 1];
        // The smallest distinct cluster that is, or contains, each node.
        let mut home = vec![kept as u32; root + 1];
        let mut next = kept;
        for node in (count..root).rev() {
            home[node] = home[parent[node] as usize];
            if is_distinct(node) {
                next -= 1;
                clusters[next] =
                    Mover { parent: home[node], stride: moat(node) as f32, trend: 0.0 };
                home[node] = next as u32;
            }
        }
        let city = |city: usize| {
            let [a, b] = nearest[city].map(|length| length as f64);
            let stride = a.midpoint(b);
            Mover { parent: home[parent[city] as usize], stride: stride as f32, trend: 0.0 }
        };
        Self { cities: (0..count).map(city).collect(), clusters }
    }

    /// Moves the penalties by `size` strides for each edge too many or too few.
    pub(crate) fn step(&mut self, excess: &[i32], size: f64, momentum: f32, penalties: &mut [f64]) {
        let top = self.clusters.len() - 1;
        let mut sums = vec![0; top + 1];
        for (city, &excess) in self.cities.iter().zip(excess) {
            sums[city.parent as usize] += excess;
        }
        for (index, cluster) in self.clusters[..top].iter().enumerate() {
            sums[cluster.parent as usize] += sums[index];
        }
        let mut shifts = vec![0.0; top + 1];
        for (index, cluster) in self.clusters[..top].iter_mut().enumerate().rev() {
            shifts[index] =
                shifts[cluster.parent as usize] + cluster.step(sums[index], size, momentum);
        }
        const CHUNK: usize = 16 * GRAIN;
        let mut chunks: Vec<_> =
            self.cities.chunks_mut(CHUNK).zip(penalties.chunks_mut(CHUNK)).collect();
        parallel::for_each(&mut chunks, 1, |chunk, (cities, penalties)| {
            let excess = &excess[chunk * CHUNK..];
            for ((city, penalty), &excess) in cities.iter_mut().zip(&mut **penalties).zip(excess) {
                *penalty += shifts[city.parent as usize] + city.step(excess, size, momentum);
            }
        });
    }
}
