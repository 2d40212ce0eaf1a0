//! What prices on the nodes and cuts prove, in exact arithmetic.
//!
//! A tour touches each node twice, and reaches each cut's least count. So for any prices `y` on the
//! nodes and `z ≥ 0` on the cuts, its length is at least
//!
//! ```text
//! 2·Σy + Σ z·least + Σ r(e) over its edges,   where r(ab) = d(ab) − y(a) − y(b) − Σ z·count(ab)
//! ```
//!
//! The last sum is at least that over all edges that are taken or have a *reduced cost* `r < 0`,
//! which gives a bound. To decide any other edge against the sign of its `r` adds `|r|`; if that
//! reaches the given length, the edge is settled for all shorter tours.

use std::sync::atomic::{AtomicUsize, Ordering};

use super::cut::Cut;
use super::graph::{Edge, Edges, Graph};
use super::local_cut::LocalCut;
use super::node_set::NodeSet;
use crate::parallel;

/// This many units of price make one unit of length.
pub(in crate::optimum) const SCALE: i128 = 1 << 16;
/// A case that leaves more edges than this cannot be split. It bounds the memory of a case.
const MOST_LISTED: usize = 1 << 21;
/// One task prices the edges of this many nodes, or this many listed edges.
const NODES_PER_TASK: usize = 128;
const EDGES_PER_TASK: usize = 1 << 14;

/// A set of nodes, with the price of its cut.
struct PricedSet<'a> {
    price: i128,
    role: Role<'a>,
}

#[derive(Clone, Copy)]
enum Role<'a> {
    /// It is a handle or a tooth of the cut whose handle has this index.
    WithHandle(usize),
    /// It is all parts of this cut.
    Parts(&'a LocalCut),
}

pub(in crate::optimum) struct Pricing<'a> {
    graph: &'a Graph<'a>,
    edges: &'a Edges,
    /// For each node, its own price and what the cuts would charge for an edge from it to far away.
    prices: Vec<i128>,
    /// `2·Σy + Σ z·least`.
    constant: i128,
    sets: Vec<PricedSet<'a>>,
    /// For each node, a bit for each set that holds it, and for each whose second half does.
    holders: Bits,
    second_halves: Bits,
}

/// A bound in units of price.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub(in crate::optimum) struct Total(i128);

impl Total {
    /// The bound on the tours of the case that are shorter than `target`.
    pub(in crate::optimum) fn bound(self, target: i64) -> i64 {
        (self.0 + SCALE - 1).div_euclid(SCALE).clamp(0, target.into()) as i64
    }
}

impl<'a> Pricing<'a> {
    pub(in crate::optimum) fn new(
        graph: &'a Graph<'a>,
        edges: &'a Edges,
        node_prices: &[i64],
        cut_prices: &[(&'a Cut, u64)],
    ) -> Self {
        let mut prices: Vec<_> = node_prices.iter().map(|&price| i128::from(price)).collect();
        let mut constant = 2 * prices.iter().sum::<i128>();
        let (mut sets, mut members, mut second_halves) = (Vec::new(), Vec::new(), Vec::new());
        let mut steps = vec![0; prices.len() + 1];
        let mut hold = |set: usize, nodes: &'a NodeSet, charge: i128| {
            members.push((set, nodes));
            for interval in nodes.intervals() {
                steps[interval.start as usize] += charge;
                steps[interval.end as usize] -= charge;
            }
        };
        for &(cut, price) in cut_prices {
            let (price, first) = (i128::from(price), sets.len());
            constant += price * i128::from(cut.least_count());
            match cut {
                Cut::Domino(cut) => {
                    hold(first, &cut.handle, price);
                    for (tooth, halves) in (first + 1..).zip(&cut.dominoes) {
                        hold(tooth, &halves[0], price);
                        hold(tooth, &halves[1], price);
                        second_halves.push((tooth, &halves[1]));
                    }
                    sets.resize_with(first + 1 + cut.dominoes.len(), || PricedSet {
                        price,
                        role: Role::WithHandle(first),
                    });
                }
                Cut::Local(cut) => {
                    for (index, part) in cut.parts().iter().enumerate() {
                        hold(first, part, price * i128::from(cut.count(index, cut.parts().len())));
                    }
                    sets.push(PricedSet { price, role: Role::Parts(cut) });
                }
            }
        }
        let mut held = 0;
        for (price, step) in prices.iter_mut().zip(steps) {
            held += step;
            *price += held;
        }
        let [holders, second_halves] =
            [members, second_halves].map(|parts| Bits::new(prices.len(), sets.len(), &parts));
        Self { graph, edges, prices, constant, sets, holders, second_halves }
    }

    /// The bound. Beside it come the lists that `note` makes of the edges that lower or raise it,
    /// from their reduced costs.
    pub(in crate::optimum) fn total_noting<T: Send>(
        &self,
        note: impl Fn(&mut Vec<T>, Edge, i128) + Sync,
    ) -> (Total, Vec<T>) {
        let parts = self.scan(-1, |(sum, notes): &mut (i128, Vec<T>), edge, cost| {
            *sum += cost;
            note(notes, edge, cost);
        });
        let total = self.constant + parts.iter().map(|part| part.0).sum::<i128>();
        (Total(total), parts.into_iter().flat_map(|part| part.1).collect())
    }

    pub(in crate::optimum) fn total(&self) -> Total {
        self.total_noting::<()>(|_, _, _| {}).0
    }

    /// Drops the edges that no tour below `target` uses, and takes those that all do.
    /// `None` if too many are left.
    pub(in crate::optimum) fn settle(&self, total: Total, target: i64) -> Option<Vec<Edge>> {
        let (room, count) = (SCALE * i128::from(target - 1) - total.0, AtomicUsize::new(0));
        let is_listed = matches!(self.edges, Edges::Listed(_));
        let parts = self.scan(room.max(-1), |left: &mut Vec<Edge>, edge, cost| {
            if is_listed || count.fetch_add(1, Ordering::Relaxed) < MOST_LISTED {
                left.push(Edge { is_taken: edge.is_taken || (cost < 0 && -cost > room), ..edge });
            }
        });
        (count.into_inner() <= MOST_LISTED).then(|| parts.concat())
    }

    /// Visits each edge that is taken or whose reduced cost is at most `limit`, in order.
    /// Each task has a result of its own.
    fn scan<T: Default + Send>(
        &self,
        limit: i128,
        visit: impl Fn(&mut T, Edge, i128) + Sync,
    ) -> Vec<T> {
        let examine = |result: &mut T, edge: Edge| {
            let [a, b] = edge.ends.map(|node| node as usize);
            // The shared sets only add to this, so it spares most edges the look at them.
            let least = SCALE * i128::from(edge.cost) - self.prices[a] - self.prices[b];
            if edge.is_taken || least <= limit {
                let cost = least + self.overcount(a, b);
                if edge.is_taken || cost <= limit {
                    visit(result, edge, cost);
                }
            }
        };
        let nodes = self.graph.nodes();
        match self.edges {
            Edges::All => parallel::map_ranges(nodes, NODES_PER_TASK, |range| {
                let mut result = T::default();
                for a in range {
                    for edge in (a + 1..nodes).filter_map(|b| self.graph.edge(a as u32, b as u32)) {
                        examine(&mut result, edge);
                    }
                }
                result
            }),
            Edges::Listed(edges) => parallel::map_ranges(edges.len(), EDGES_PER_TASK, |range| {
                let mut result = T::default();
                for &edge in &edges[range] {
                    examine(&mut result, edge);
                }
                result
            }),
        }
    }

    /// What the prices of two nodes charge their edge beyond its counts.
    ///
    /// They charge twice for a set that holds both, which the edge does not leave. Of the dominoes
    /// of one cut whose halves it joins, every second one does count twice: from the first on, or
    /// from the second if it leaves the handle. In a local cut they charge for a detour through the rest.
    fn overcount(&self, a: usize, b: usize) -> i128 {
        let (mut sum, mut handle, mut counts_twice) = (0, usize::MAX, false);
        for (word, (of_a, of_b)) in self.holders.of(a).iter().zip(self.holders.of(b)).enumerate() {
            let mut both = of_a & of_b;
            while both != 0 {
                let index = 64 * word + both.trailing_zeros() as usize;
                both &= both - 1;
                let PricedSet { price, role } = self.sets[index];
                let times = match role {
                    Role::WithHandle(own) if self.second_halves.differ(a, b, index) => {
                        if handle != own {
                            (handle, counts_twice) = (own, self.holders.differ(a, b, own));
                        }
                        counts_twice = !counts_twice;
                        if counts_twice { 0 } else { 2 }
                    }
                    Role::WithHandle(_) => 2,
                    Role::Parts(cut) => {
                        let ([a, b], rest) =
                            ([a, b].map(|node| cut.part_of(node as u32)), cut.parts().len());
                        cut.count(a, rest) + cut.count(rest, b) - cut.count(a, b)
                    }
                };
                sum += i128::from(times) * price;
            }
        }
        sum
    }
}

/// A line of bits for each node.
struct Bits {
    words_per_node: usize,
    words: Vec<u64>,
}

impl Bits {
    /// Each part is a bit and nodes that have it. The parts of one bit are apart.
    fn new(nodes: usize, bits: usize, parts: &[(usize, &NodeSet)]) -> Self {
        let words_per_node = bits.div_ceil(64);
        let mut words = vec![0_u64; (nodes + 1) * words_per_node];
        for &(bit, set) in parts {
            for border in set.borders() {
                words[border as usize * words_per_node + bit / 64] ^= 1 << (bit % 64);
            }
        }
        for index in words_per_node..words.len() {
            words[index] ^= words[index - words_per_node];
        }
        Self { words_per_node, words }
    }

    fn of(&self, node: usize) -> &[u64] {
        &self.words[node * self.words_per_node..][..self.words_per_node]
    }

    fn differ(&self, a: usize, b: usize, bit: usize) -> bool {
        (self.of(a)[bit / 64] ^ self.of(b)[bit / 64]) >> (bit % 64) & 1 == 1
    }
}
