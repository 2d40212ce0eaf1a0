//! Any instance as a closed tour over numbered stops.
//!
//! An open route gets one more stop, the *depot*, which is no distance from where the route may
//! start and end. Cut there, a round trip is a route of the same length:
//!
//! ```text
//!   start ── … ── end
//!     └╌╌ depot ╌╌┘
//! ```

use std::sync::OnceLock;

use crate::geometry::NO_CITY;
use crate::instance::{FixedPaths, Instance};
use crate::matrix::{MOST_DISTANCE, Matrix};

/// Distances between points are worked out beforehand for this many cities.
const MOST_TABULATED: usize = 1500;

pub(crate) struct RoundTrip<'a> {
    instance: &'a Instance,
    matrix: Option<&'a Matrix>,
    /// Reading a column of the matrix itself would miss the cache at each entry.
    transposed: OnceLock<Matrix>,
    /// Row by row, or empty.
    table: Vec<i64>,
    cities: u32,
    ends: Option<[Option<u32>; 2]>,
    /// With one-way distances, a fixed edge forbids all other ways from its start and to its end.
    one_way_paths: Option<FixedPaths>,
}

impl<'a> RoundTrip<'a> {
    pub(crate) fn new(instance: &'a Instance) -> Self {
        let cities = instance.cities();
        let rows = if instance.points().is_some() && cities <= MOST_TABULATED { cities } else { 0 };
        let distance = |index: usize| instance.distance(index / cities, index % cities).units();
        let table = (0..rows * cities).map(distance).collect();
        let matrix = instance.matrix.as_ref();
        let (transposed, ends) = (OnceLock::new(), instance.route().ends());
        let has_paths = !instance.is_symmetric() && !instance.fixed_edges().is_empty();
        let one_way_paths = has_paths.then(|| FixedPaths::of(instance));
        Self { instance, matrix, transposed, table, cities: cities as u32, ends, one_way_paths }
    }

    pub(crate) fn instance(&self) -> &Instance {
        self.instance
    }

    pub(crate) fn stops(&self) -> u32 {
        self.cities + u32::from(self.ends.is_some())
    }

    pub(crate) fn depot(&self) -> Option<u32> {
        self.ends.map(|_| self.cities)
    }

    /// The edges that every round trip has, if the instance is symmetric.
    pub(crate) fn pins(&self) -> impl Iterator<Item = [u32; 2]> {
        let at_depot = self.ends.into_iter().flatten().flatten().map(|city| [city, self.cities]);
        at_depot.chain(self.instance.fixed_edges().iter().copied())
    }

    pub(crate) fn has_way(&self, from: u32, to: u32) -> bool {
        let is_road = from.max(to) < self.cities;
        if self.avoids_fixed_edge(from, to) {
            false
        } else if is_road {
            self.instance.has_road(from as usize, to as usize)
        } else {
            !self.breaks_shape(from, to)
        }
    }

    #[inline]
    fn breaks_shape(&self, from: u32, to: u32) -> bool {
        let [start, end] = self.ends.unwrap_or_default();
        (from == self.cities && start.is_some_and(|start| start != to))
            || (to == self.cities && end.is_some_and(|end| end != from))
    }

    #[inline]
    fn avoids_fixed_edge(&self, from: u32, to: u32) -> bool {
        self.one_way_paths.as_ref().is_some_and(|paths| {
            ![NO_CITY, to].contains(&paths.beside(from)[1])
                || ![NO_CITY, from].contains(&paths.beside(to)[0])
        })
    }

    /// A way that the route's shape or a fixed edge forbids costs more than any road.
    #[inline(always)]
    pub(crate) fn cost(&self, from: u32, to: u32) -> i64 {
        match self.matrix {
            _ if self.avoids_fixed_edge(from, to) => MOST_DISTANCE,
            Some(matrix) if from.max(to) < self.cities => matrix.get(from as usize, to as usize),
            _ if self.breaks_shape(from, to) => MOST_DISTANCE,
            _ => self.free_cost(from, to),
        }
    }

    /// The cost of each way out of a stop, by its other end.
    pub(crate) fn costs_from(&self, from: u32) -> Vec<i64> {
        let matrix = self.matrix.filter(|matrix| matrix.is_one_way());
        self.line(matrix, from, |to| self.cost(from, to))
    }

    /// The same for the ways into it.
    pub(crate) fn costs_into(&self, to: u32) -> Vec<i64> {
        let matrix = self.matrix.filter(|matrix| matrix.is_one_way());
        let transposed = matrix.map(|matrix| self.transposed.get_or_init(|| matrix.transposed()));
        self.line(transposed, to, |from| self.cost(from, to))
    }

    fn line(&self, rows: Option<&Matrix>, stop: u32, cost: impl Fn(u32) -> i64) -> Vec<i64> {
        let mut costs = Vec::with_capacity(self.stops() as usize);
        if let Some(rows) = rows
            && stop < self.cities
            && self.one_way_paths.is_none()
        {
            costs.extend(rows.row(stop as usize));
        }
        costs.extend((costs.len() as u32..self.stops()).map(cost));
        costs
    }

    /// The same as if both ends were free. It is symmetric if the instance is.
    #[inline]
    pub(crate) fn free_cost(&self, from: u32, to: u32) -> i64 {
        let (cities, from, to) = (self.cities as usize, from as usize, to as usize);
        match self.matrix {
            _ if from == cities || to == cities => 0,
            Some(matrix) => matrix.get(from, to),
            None if self.table.is_empty() => self.instance.distance(from, to).units(),
            None => self.table[from * cities + to],
        }
    }

    /// From a route's cities in order.
    pub(crate) fn close(&self, order: &[u32]) -> Vec<u32> {
        order.iter().copied().chain(self.depot()).collect()
    }

    /// The cities of a round trip, in the route's order.
    pub(crate) fn open(&self, mut trip: Vec<u32>) -> Vec<u32> {
        if let Some((place, ends)) =
            trip.iter().position(|&stop| stop == self.cities).zip(self.ends)
        {
            trip.rotate_left(place);
            trip.remove(0);
            trip = between(ends, trip, self.instance.is_symmetric());
        }
        trip
    }
}

/// The path with these ends: turned round if it may be and that helps, and else with them moved.
pub(crate) fn between(
    [start, end]: [Option<u32>; 2],
    mut path: Vec<u32>,
    may_turn: bool,
) -> Vec<u32> {
    if may_turn && (path.last().copied() == start || path.first().copied() == end) {
        path.reverse();
    }
    path.retain(|&city| ![start, end].contains(&Some(city)));
    start.into_iter().chain(path).chain(end).collect()
}
