//! The contest's reference method: rectangle decomposition. It is the baseline, so it gets no
//! local search.
//!
//! 1. Cut the bounding box into ⁴√n × ⁴√n rectangles.
//! 2. Measure between two rectangles by the closest pair of points on their convex hulls.
//! 3. Order the rectangles by farthest insertion.
//! 4. In each, run a path between its two link points, by farthest insertion over a candidate graph.
//! 5. Join the paths.

mod candidate_graph;
mod hull;
mod meta_tour;
mod path;

use crate::geometry::{Bounds, KdTree, Repeats};
use crate::parallel;
use crate::point::Point;
use crate::space::Plane;
pub use candidate_graph::candidate_edges;
use hull::Hull;

type Position = [f64; 2];

#[inline]
fn squared_distance(a: Position, b: Position) -> f64 {
    (a[0] - b[0]) * (a[0] - b[0]) + (a[1] - b[1]) * (a[1] - b[1])
}

/// How many rectangles the reference method puts along each side of the bounding box.
pub fn reference_grid(cities: usize) -> usize {
    cities.isqrt().isqrt().max(1)
}

/// A rectangle with cities in it. Its *points* are their distinct positions: delaunator drops
/// repeats.
struct Rectangle {
    repeats: Repeats,
    /// In curve order, for the cache's sake.
    points: Vec<Position>,
    spots: Vec<u32>,
}

impl Rectangle {
    fn new(cities: &[u32], points: &[Point]) -> Self {
        let repeats =
            Repeats::among(cities.iter().copied(), |city| points[city as usize].to_array());
        let labelled = repeats.spots().map(|spot| {
            let Point { x, y, .. } = points[repeats.cities_at(spot)[0] as usize];
            ([x, y], spot)
        });
        let KdTree { sites, labels, .. } = KdTree::new(Plane::new(points), labelled.collect());
        Self { repeats, points: sites, spots: labels }
    }

    fn path(&self, [entry, exit]: [u32; 2]) -> Vec<u32> {
        let path = path::farthest_insertion(&self.points, entry, exit);
        self.repeats.expand(path.into_iter().map(|point| self.spots[point as usize]))
    }
}

pub(crate) fn solve(points: &[Point]) -> Vec<u32> {
    let cities = cut(points);
    let rectangles = parallel::tasks(cities.len(), |index| Rectangle::new(&cities[index], points));
    let hulls = parallel::tasks(cities.len(), |index| Hull::new(&rectangles[index].points));
    let visits = meta_tour::farthest_insertion(&hulls);
    parallel::gather(visits.len(), 1, |index| {
        rectangles[visits[index].rectangle].path(visits[index].link_points)
    })
}

/// The cities of each rectangle that has any.
fn cut(points: &[Point]) -> Vec<Vec<u32>> {
    let side = reference_grid(points.len());
    let bounds = Bounds::around(points.iter().map(|point| point.to_array()));
    // Where the box has no width, 0 / 0 casts to the first rectangle.
    let cell = |value: f64, axis: usize| {
        (((value - bounds.low[axis]) / bounds.side(axis) * side as f64) as usize).min(side - 1)
    };
    let mut rectangles = vec![Vec::new(); side * side];
    for (city, point) in points.iter().enumerate() {
        rectangles[cell(point.y, 1) * side + cell(point.x, 0)].push(city as u32);
    }
    rectangles.retain(|cities| !cities.is_empty());
    rectangles
}
