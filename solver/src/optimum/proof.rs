//! A proof that no tour is shorter than a given one, and its checker, which does not search.
//!
//! A tour touches each node twice, and crosses the borders of a cut's sets at least `least(cut)`
//! times in all. So for any prices `y` on the nodes and `z ≥ 0` on the cuts, its length is at least
//!
//! ```text
//! 2·Σy + Σ z·least + Σ r(e) over its edges,   where r(ab) = d(ab) − y(a) − y(b) − Σ z·crossings(ab)
//! ```
//!
//! The last sum is at least that over all edges that are taken or have `r < 0`, which gives a bound.
//! To decide any other edge against the sign of its `r` adds `|r|`; if that reaches the given
//! length, the edge is settled for all shorter tours. A case that is still open splits on an edge.

use super::MAX_PROVEN_CITIES;
use super::graph::{Edge, Graph};
use crate::bound::CertificateError::{self, Malformed, OutOfRange};
use crate::instance::Instance;
use crate::length::Length;
use crate::tour::Tour;

/// This many units of price make one unit of length.
pub(super) const SCALE: i128 = 1 << 16;

/// A tour, and the cases which show that none is shorter.
/// Whatever it holds, [`Self::verify`] gives a true bound.
///
/// Its nodes are the cities from 0, and then an open route's depot. With one-way distances those
/// are for entering, and as many follow for leaving.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Proof {
    /// The cities in order.
    pub tour: Vec<u32>,
    /// Each is a set of nodes, or a comb: its handle, and then its teeth.
    pub cuts: Vec<Vec<Vec<u32>>>,
    /// A tree, each case before its two halves.
    pub cases: Vec<Case>,
}

/// The tours that agree with all splits above.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Case {
    /// For each node, in 65,536ths of a unit. With none, the case keeps its parent's bound.
    pub node_prices: Vec<i64>,
    /// Likewise for some of the cuts, by their index.
    pub cut_prices: Vec<(u32, u64)>,
    /// An edge. The half that uses it comes first, and then the half that does not.
    pub split: Option<[u32; 2]>,
}

impl Proof {
    /// No tour is shorter than this. It is the length of [`Self::tour`] if the proof is whole.
    pub fn verify(&self, instance: &Instance) -> Result<Length, CertificateError> {
        let tour = Tour::new(self.tour.clone(), instance.cities()).ok();
        let tour = tour.filter(|tour| instance.check(tour).is_ok()).ok_or(Malformed("tour"))?;
        let target = instance.length(&tour).units();
        if instance.cities() > MAX_PROVEN_CITIES {
            return Err(OutOfRange("number of cities"));
        }
        let graph = Graph::new(instance);
        if graph.trip.stops() <= 2 {
            return Ok(Length::new(target));
        } else if !self.cuts.iter().all(|cut| is_cut(cut, graph.nodes())) {
            return Err(Malformed("list of cuts"));
        }
        let (mut open, mut proven) = (vec![(0, graph.edges())], target);
        for case in &self.cases {
            let (mut bound, mut edges) = open.pop().ok_or(Malformed("tree of cases"))?;
            if case.node_prices.len() == graph.nodes()
                && case.cut_prices.len() <= self.cuts.len().min(1 << 20)
                && case.cut_prices.iter().all(|&(cut, _)| (cut as usize) < self.cuts.len())
            {
                let reduced = case.reduce(&self.cuts, &edges);
                bound = reduced.bound(target).max(bound);
                reduced.settle(&mut edges, target);
            } else if !case.node_prices.is_empty() {
                return Err(Malformed("list of prices"));
            }
            let Some(ends) = case.split else {
                proven = proven.min(bound);
                continue;
            };
            // A half that contradicts what is settled has no shorter tour.
            let half = |is_taken| {
                decide(&edges, ends, is_taken).map_or((target, vec![]), |decided| (bound, decided))
            };
            open.extend([half(false), half(true)]);
        }
        if open.is_empty() { Ok(Length::new(proven)) } else { Err(Malformed("tree of cases")) }
    }
}

/// The edges that are left if this one is taken, or is not. `None` if it is settled otherwise.
pub(super) fn decide(edges: &[Edge], [a, b]: [u32; 2], is_taken: bool) -> Option<Vec<Edge>> {
    let mut edges = edges.to_vec();
    match edges.iter().position(|edge| edge.ends == [a.min(b), a.max(b)]) {
        Some(index) if is_taken => edges[index].is_taken = true,
        Some(index) if !edges[index].is_taken => _ = edges.remove(index),
        None if !is_taken => {}
        _ => return None,
    }
    Some(edges)
}

/// A tour leaves and enters any set. Of a comb with `k` teeth, it crosses each tooth and the part
/// of the handle's border inside it three times; and each border is crossed an even number of times.
pub(super) fn least_crossings(cut: &[Vec<u32>]) -> usize {
    (3 * (cut.len() - 1) + 1).max(2)
}

/// A proper set; and an odd number of teeth that are apart, each partly inside it and partly not.
pub(super) fn is_cut(cut: &[Vec<u32>], nodes: usize) -> bool {
    let Some((handle, teeth)) = cut.split_first() else { return false };
    let (mut in_handle, mut in_teeth) = (vec![false; nodes], vec![false; nodes]);
    let mark = |marks: &mut [bool], node: u32| {
        marks.get_mut(node as usize).is_some_and(|mark| !std::mem::replace(mark, true))
    };
    let straddles = |tooth: &Vec<u32>, in_handle: &[bool]| {
        (1..tooth.len()).contains(&tooth.iter().filter(|&&node| in_handle[node as usize]).count())
    };
    (1..nodes).contains(&handle.len())
        && handle.iter().all(|&node| mark(&mut in_handle, node))
        && teeth.iter().flatten().all(|&node| mark(&mut in_teeth, node))
        && teeth.iter().all(|tooth| straddles(tooth, &in_handle))
        && (teeth.is_empty() || (teeth.len() >= 3 && teeth.len() % 2 == 1))
}

/// What a case's prices show, in units of price.
pub(super) struct Reduced {
    /// `r`, for each edge.
    pub(super) costs: Vec<i128>,
    least_total: i128,
}

impl Case {
    pub(super) fn reduce(&self, cuts: &[Vec<Vec<u32>>], edges: &[Edge]) -> Reduced {
        let mut prices: Vec<_> = self.node_prices.iter().map(|&price| i128::from(price)).collect();
        let mut least_total = 2 * prices.iter().sum::<i128>();
        let mut sets = Vec::new();
        for &(cut, price) in &self.cut_prices {
            let (cut, price) = (&cuts[cut as usize], i128::from(price));
            least_total += price * least_crossings(cut) as i128;
            sets.extend(cut.iter().map(|set| (set, price)));
        }
        // An edge crosses the sets that hold one of its ends, but not those that hold both.
        let words = sets.len().div_ceil(64);
        let mut holders = vec![0_u64; prices.len() * words];
        for (index, &(set, price)) in sets.iter().enumerate() {
            for &node in set {
                prices[node as usize] += price;
                holders[node as usize * words + index / 64] |= 1 << (index % 64);
            }
        }
        let reduce = |edge: &Edge| {
            let [a, b] = edge.ends.map(|node| node as usize);
            let mut cost = SCALE * i128::from(edge.cost) - prices[a] - prices[b];
            for word in 0..words {
                let mut both = holders[a * words + word] & holders[b * words + word];
                while both != 0 {
                    cost += 2 * sets[64 * word + both.trailing_zeros() as usize].1;
                    both &= both - 1;
                }
            }
            least_total += if edge.is_taken { cost } else { cost.min(0) };
            cost
        };
        Reduced { costs: edges.iter().map(reduce).collect(), least_total }
    }
}

impl Reduced {
    /// On the tours of the case that are shorter than `target`.
    pub(super) fn bound(&self, target: i64) -> i64 {
        (self.least_total + SCALE - 1).div_euclid(SCALE).clamp(0, target.into()) as i64
    }

    /// Drops the edges that no such tour uses, and takes those that all do.
    pub(super) fn settle(&self, edges: &mut Vec<Edge>, target: i64) {
        let (room, mut costs) =
            (SCALE * i128::from(target - 1) - self.least_total, self.costs.iter());
        edges.retain_mut(|edge| {
            let cost = *costs.next().expect("there is a cost for each edge");
            edge.is_taken |= cost < 0 && -cost > room;
            edge.is_taken || cost <= room
        });
    }
}
