//! Any instance as a cycle through an undirected graph.
//!
//! An open route has a depot (see [`RoundTrip`]). With one-way distances each stop is two nodes,
//! which a taken edge joins, so a cycle keeps one direction:
//!
//! ```text
//!   i ════ stops + i ──── j ════ stops + j
//!     free           d(i, j)
//! ```
//!
//! Those numbers are the nodes' *names*, which a proof uses. Everywhere else the nodes are numbered
//! along a tour.

use crate::instance::Instance;
use crate::round_trip::RoundTrip;

/// An edge that a shorter tour may still use.
#[derive(Clone, Copy, Debug)]
pub(in crate::optimum) struct Edge {
    /// The lesser first.
    pub(in crate::optimum) ends: [u32; 2],
    pub(in crate::optimum) cost: i64,
    /// Whether such a tour must use it.
    pub(in crate::optimum) is_taken: bool,
}

/// The edges that are left in a case.
#[derive(Clone)]
pub(in crate::optimum) enum Edges {
    /// Those of the whole graph, which are too many to store.
    All,
    /// These, sorted by their ends.
    Listed(Vec<Edge>),
}

impl Edges {
    /// What is left of a list if one edge is taken, or is not. `None` if it is settled otherwise.
    pub(in crate::optimum) fn decide(edges: &[Edge], ends: [u32; 2], take: bool) -> Option<Self> {
        let mut edges = edges.to_vec();
        match edges.binary_search_by_key(&ends, |edge| edge.ends) {
            Ok(index) if take => edges[index].is_taken = true,
            Ok(index) if !edges[index].is_taken => _ = edges.remove(index),
            Err(_) if !take => {}
            _ => return None,
        }
        Some(Self::Listed(edges))
    }
}

pub(in crate::optimum) struct Graph<'a> {
    trip: RoundTrip<'a>,
    is_doubled: bool,
    names: Vec<u32>,
    nodes_by_name: Vec<u32>,
    /// For each name, the names that every tour joins it to.
    pinned: Vec<Vec<u32>>,
}

impl<'a> Graph<'a> {
    /// Numbers the nodes along `route`, which has each city once.
    pub(in crate::optimum) fn new(instance: &'a Instance, route: &[u32]) -> Self {
        let (trip, is_doubled) = (RoundTrip::new(instance), !instance.is_symmetric());
        let halves = if is_doubled { &[0, trip.stops()][..] } else { &[0] };
        let stops = trip.close(route).into_iter();
        let names: Vec<_> =
            stops.flat_map(|stop| halves.iter().map(move |half| stop + half)).collect();
        let mut nodes_by_name = vec![0; names.len()];
        for (node, &name) in (0..).zip(&names) {
            nodes_by_name[name as usize] = node;
        }
        let pins: Vec<_> = if is_doubled {
            (0..trip.stops()).map(|stop| [stop, trip.stops() + stop]).collect()
        } else {
            trip.pins().collect()
        };
        let mut pinned = vec![Vec::new(); names.len()];
        for [a, b] in pins {
            pinned[a as usize].push(b);
            pinned[b as usize].push(a);
        }
        Self { trip, is_doubled, names, nodes_by_name, pinned }
    }

    pub(in crate::optimum) fn nodes(&self) -> usize {
        self.names.len()
    }

    /// Whether there is just one round trip.
    pub(in crate::optimum) fn is_trivial(&self) -> bool {
        self.trip.stops() <= 2
    }

    pub(in crate::optimum) fn name(&self, node: u32) -> u32 {
        self.names[node as usize]
    }

    pub(in crate::optimum) fn node(&self, name: u32) -> Option<u32> {
        self.nodes_by_name.get(name as usize).copied()
    }

    /// The edge between two nodes, if there is one. Each tour is a cycle of its length on these.
    #[inline]
    pub(in crate::optimum) fn edge(&self, a: u32, b: u32) -> Option<Edge> {
        let (trip, stops) = (&self.trip, self.trip.stops());
        let (low, high) = (self.name(a).min(self.name(b)), self.name(a).max(self.name(b)));
        let cost = if !self.is_doubled {
            let exists = trip.depot() == Some(high) || trip.has_way(high, low);
            exists.then(|| trip.free_cost(high, low))?
        } else if high == stops + low {
            0
        } else {
            let from = high.checked_sub(stops).filter(|_| low < stops)?;
            trip.has_way(from, low).then(|| trip.cost(from, low))?
        };
        let is_taken = self.pinned[self.name(a) as usize].contains(&self.name(b));
        Some(Edge { ends: [a.min(b), a.max(b)], cost, is_taken })
    }

    /// The cities of a cycle through all nodes, in the route's order.
    pub(in crate::optimum) fn route_of(&self, cycle: &[u32]) -> Vec<u32> {
        let mut names: Vec<_> = cycle.iter().map(|&node| self.name(node)).collect();
        let first = names.iter().position(|&name| name == 0).unwrap_or(0);
        names.rotate_left(first);
        if self.is_doubled && names[1] != self.trip.stops() {
            names[1..].reverse();
        }
        names.retain(|&name| name < self.trip.stops());
        self.trip.open(names)
    }
}
