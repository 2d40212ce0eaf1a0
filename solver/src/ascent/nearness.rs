//! Helsgaun's α-nearness: an edge's weight less that of the edge it would push out of the
//! 1-tree, which is the heaviest on the tree's path between its ends.

use rayon::slice::ParallelSliceMut;

use crate::geometry::Edge;

pub(crate) struct Nearness<'a> {
    penalties: &'a [f64],
    special: u32,
    heavier_spoke: f64,
    merges: Merges,
}

impl<'a> Nearness<'a> {
    pub(super) fn new(mut one_tree: Vec<Edge>, penalties: &'a [f64], special: u32) -> Self {
        let spokes = one_tree.extract_if(.., |edge| edge.a == special || edge.b == special);
        let heavier_spoke = spokes.map(|edge| edge.weight(penalties)).fold(f64::MIN, f64::max);
        Self { penalties, special, heavier_spoke, merges: Merges::new(one_tree, penalties) }
    }

    /// How much heavier the 1-tree gets if it must contain this edge.
    pub(crate) fn alpha(&self, edge: &Edge) -> f64 {
        let pushed_out = if edge.a == self.special || edge.b == self.special {
            self.heavier_spoke
        } else {
            self.merges.heaviest_between(edge.a, edge.b)
        };
        (edge.weight(self.penalties) - pushed_out).max(0.0)
    }
}

/// Kruskal's merges, by size and without shortcuts: for each city, the (weight, city) under
/// which it was put. Weights rise on the way up, and the way is logarithmic.
struct Merges(Vec<(f64, u32)>);

impl Merges {
    fn new(tree: Vec<Edge>, penalties: &[f64]) -> Self {
        let mut sorted: Vec<(f64, u32, u32)> =
            tree.into_iter().map(|edge| (edge.weight(penalties), edge.a, edge.b)).collect();
        sorted.par_sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
        let mut above: Vec<(f64, u32)> =
            (0..penalties.len() as u32).map(|city| (f64::INFINITY, city)).collect();
        let mut size = vec![1_u32; penalties.len()];
        for (weight, a, b) in sorted {
            let [a, b] = [a, b].map(|mut city| {
                while above[city as usize].1 != city {
                    city = above[city as usize].1;
                }
                city as usize
            });
            let (small, large) = if size[a] < size[b] { (a, b) } else { (b, a) };
            above[small] = (weight, large as u32);
            size[large] += size[small];
        }
        Self(above)
    }

    fn heaviest_between(&self, mut a: u32, mut b: u32) -> f64 {
        let mut heaviest = f64::MIN;
        while a != b {
            if self.0[a as usize].0 > self.0[b as usize].0 {
                std::mem::swap(&mut a, &mut b);
            }
            (heaviest, a) = self.0[a as usize];
        }
        heaviest
    }
}
