//! Any instance as a cycle through an undirected graph.
//!
//! An open route has a depot (see [`RoundTrip`]). With one-way distances each stop is two nodes,
//! which a taken edge joins, so a cycle keeps one direction:
//!
//! ```text
//!   i ════ stops + i ──── j ════ stops + j
//!     free           d(i, j)
//! ```

use crate::instance::Instance;
use crate::round_trip::RoundTrip;

/// An edge that a shorter tour may still use.
#[derive(Clone, Copy, Debug)]
pub(super) struct Edge {
    /// The lesser first.
    pub(super) ends: [u32; 2],
    pub(super) cost: i64,
    /// Whether such a tour must use it.
    pub(super) is_taken: bool,
}

pub(super) struct Graph<'a> {
    pub(super) trip: RoundTrip<'a>,
    is_doubled: bool,
}

impl<'a> Graph<'a> {
    pub(super) fn new(instance: &'a Instance) -> Self {
        Self { trip: RoundTrip::new(instance), is_doubled: !instance.is_symmetric() }
    }

    pub(super) fn nodes(&self) -> usize {
        (self.trip.stops() as usize) << usize::from(self.is_doubled)
    }

    /// Sorted by their ends. Each tour is a cycle of the same length on these.
    pub(super) fn edges(&self) -> Vec<Edge> {
        let (trip, stops) = (&self.trip, self.trip.stops());
        let mut edges = Vec::new();
        for b in 0..stops {
            if self.is_doubled {
                let froms = (0..stops).filter(|&a| a == b || trip.has_way(a, b));
                edges.extend(froms.map(|a| Edge {
                    ends: [b, stops + a],
                    cost: if a == b { 0 } else { trip.cost(a, b) },
                    is_taken: a == b,
                }));
            } else {
                let others =
                    (b + 1..stops).filter(|&a| trip.depot() == Some(a) || trip.has_way(a, b));
                edges.extend(others.map(|a| Edge {
                    ends: [b, a],
                    cost: trip.free_cost(a, b),
                    is_taken: trip.pins().any(|pin| pin == [b, a]),
                }));
            }
        }
        edges
    }

    /// The nodes of a route, in order.
    pub(super) fn cycle_of(&self, route: &[u32]) -> Vec<u32> {
        let halves = if self.is_doubled { &[0, self.trip.stops()][..] } else { &[0] };
        let stops = self.trip.close(route).into_iter();
        stops.flat_map(|stop| halves.iter().map(move |half| stop + half)).collect()
    }

    /// From a cycle that begins at node 0.
    pub(super) fn route_of(&self, mut cycle: Vec<u32>) -> Vec<u32> {
        if self.is_doubled && cycle[1] != self.trip.stops() {
            cycle[1..].reverse();
        }
        cycle.retain(|&node| node < self.trip.stops());
        self.trip.open(cycle)
    }
}
