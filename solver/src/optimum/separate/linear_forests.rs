//! A small graph's *linear forests*: the sets of edges that form paths. What a tour has within a few
//! nodes is one.

use super::WHOLE;
use crate::optimum::check::local_cut::MOST_PARTS;

pub(super) const TOLERANCE: f64 = 1e-7;
/// A search gives up after this much work.
const MOST_WORK: u64 = 200_000;
/// A smaller gain in weight is not worth a longer search.
const LEAST_STEP: f64 = 0.02;

pub(super) type Ends = [usize; 2];

/// A bit for each edge.
pub(super) type Forest = u128;

/// A linear forest, as far as further edges depend on it.
#[derive(Clone, Copy)]
struct Paths {
    /// How many more edges each node can take.
    room: [u8; MOST_PARTS],
    /// For the end of a path of some edges, its other end.
    far_ends: [Option<u8>; MOST_PARTS],
}

impl Paths {
    const NONE: Self = Self { room: [2; MOST_PARTS], far_ends: [None; MOST_PARTS] };

    fn can_take(&self, [a, b]: Ends) -> bool {
        self.room[a] > 0 && self.room[b] > 0 && self.far_ends[a] != Some(b as u8)
    }

    fn with(mut self, ends: Ends) -> Self {
        let [a, b] = ends.map(|node| self.far_ends[node].unwrap_or(node as u8));
        (self.far_ends[usize::from(a)], self.far_ends[usize::from(b)]) = (Some(b), Some(a));
        for node in ends {
            self.room[node] -= 1;
        }
        self
    }
}

/// The forests that `fractions` can be a mixture of, or some of them: those with each whole edge,
/// and with two edges at each node whose fractions sum to two.
pub(super) fn tight(edges: &[Ends], fractions: &[f64], work: &mut u64) -> Vec<Forest> {
    let (mut sums, mut degrees) = ([0.0; MOST_PARTS], [0_u8; MOST_PARTS]);
    for (&ends, fraction) in edges.iter().zip(fractions) {
        for node in ends {
            (sums[node], degrees[node]) = (sums[node] + fraction, degrees[node] + 1);
        }
    }
    // For each node, how many of its edges may be left out.
    let spare: [u8; MOST_PARTS] =
        std::array::from_fn(|node| degrees[node] - 2 * u8::from(sums[node] > 1.0 + WHOLE));
    let (mut forests, mut stack, limit) =
        (Vec::new(), vec![(0, 0, Paths::NONE, spare)], *work + MOST_WORK / 4);
    while let Some((index, forest, paths, mut spare)) = stack.pop()
        && *work < limit
    {
        *work += 8;
        let Some(&ends @ [a, b]) = edges.get(index) else {
            forests.push(forest);
            continue;
        };
        if paths.can_take(ends) {
            stack.push((index + 1, forest | 1 << index, paths.with(ends), spare));
        }
        if fractions[index] < WHOLE && spare[a] > 0 && spare[b] > 0 {
            (spare[a], spare[b]) = (spare[a] - 1, spare[b] - 1);
            stack.push((index + 1, forest, paths, spare));
        }
    }
    forests
}

/// A search that was too long.
pub(super) struct GaveUp;

/// Branch and bound for the heaviest linear forest. It decides the heaviest edges first.
pub(super) struct Search {
    /// Each with its weight and its index.
    edges: Vec<(Ends, f64, usize)>,
    best: Option<(Forest, f64)>,
    /// A forest is of interest from this weight on, which is `step` above that of the best.
    wanted: f64,
    step: f64,
    /// It ends with the first forest of this weight.
    enough: f64,
    work: u64,
}

impl Search {
    fn new(edges: &[Ends], weights: &[f64], [wanted, step, enough]: [f64; 3]) -> Self {
        let all = (0..edges.len()).map(|index| (edges[index], weights[index], index));
        let mut edges: Vec<_> = all.filter(|edge| edge.1 > TOLERANCE).collect();
        edges.sort_by(|a, b| b.1.total_cmp(&a.1));
        Self { edges, best: None, wanted, step, enough, work: 200 }
    }

    /// About the heaviest forest, if any weighs more than 1.
    pub(super) fn above_one(
        edges: &[Ends],
        weights: &[f64],
        work: &mut u64,
    ) -> Result<Option<Forest>, GaveUp> {
        let search = Self::new(edges, weights, [1.0 + 10.0 * TOLERANCE, LEAST_STEP, f64::INFINITY]);
        Ok(search.run(Paths::NONE, work)?.map(|best| best.0))
    }

    /// The greatest weight of the other edges of a forest that has the edge `forced`. The weights
    /// are whole, and no forest weighs more than `limit`.
    pub(super) fn heaviest_beside(
        forced: Ends,
        edges: &[Ends],
        weights: &[f64],
        limit: f64,
        work: &mut u64,
    ) -> Result<f64, GaveUp> {
        let search = Self::new(edges, weights, [1.0, 1.0, limit]);
        Ok(search.run(Paths::NONE.with(forced), work)?.map_or(0.0, |best| best.1))
    }

    fn run(mut self, paths: Paths, work: &mut u64) -> Result<Option<(Forest, f64)>, GaveUp> {
        self.extend(0, 0, paths, 0.0);
        *work += self.work;
        if self.work < MOST_WORK { Ok(self.best) } else { Err(GaveUp) }
    }

    fn extend(&mut self, first: usize, forest: Forest, paths: Paths, weight: f64) {
        // Each node can gain half of each of its heaviest edges that it has room for.
        let (mut room, mut gain, mut next) = (paths.room, 0.0, None);
        for (place, &(ends, weight, _)) in self.edges.iter().enumerate().skip(first) {
            if paths.can_take(ends) {
                next = next.or(Some(place));
                for node in ends {
                    gain += weight / 2.0 * f64::from(room[node] > 0);
                    room[node] = room[node].saturating_sub(1);
                }
            }
        }
        self.work += 10 + 2 * (self.edges.len() - first) as u64;
        if weight + gain < self.wanted {
            return;
        }
        let Some(next) = next else {
            (self.best, self.wanted) = (Some((forest, weight)), weight + self.step);
            return;
        };
        let (ends, more, index) = self.edges[next];
        self.extend(next + 1, forest | 1 << index, paths.with(ends), weight + more);
        if self.wanted <= self.enough && self.work < MOST_WORK {
            self.extend(next + 1, forest, paths, weight);
        }
    }
}
