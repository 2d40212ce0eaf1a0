//! The Delaunay triangulation united with each point's 10 nearest neighbours.

use std::num::NonZero;

use kiddo::{ImmutableKdTree, SquaredEuclidean};

use super::{Position, squared_distance};
use crate::geometry::Bounds;
use crate::parallel::{self, GRAIN};
use crate::point::Point;

const NEAREST: usize = 10;

/// Points this close to one line, relative to its length, are not triangulated: delaunator
/// loses some of them, and takes quadratic time over it.
const THIN: f64 = 1e-7;

/// A connected graph on distinct points, as adjacency lists.
pub(super) struct CandidateGraph {
    /// Point `i`'s neighbours are `neighbors[starts[i]..starts[i + 1]]`.
    starts: Vec<usize>,
    neighbors: Vec<u32>,
}

impl CandidateGraph {
    pub(super) fn new(points: &[Position]) -> Self {
        let count = points.len() as u32;
        let edges: Vec<[u32; 2]> = if points.len() <= NEAREST + 1 {
            (0..count).flat_map(|a| (0..a).map(move |b| [a, b])).collect()
        } else {
            let (nearest, mut edges) =
                parallel::join(|| nearest_neighbors(points), || triangulation(points));
            let lists = |a: u32, b: u32| nearest[a as usize].contains(&b);
            edges.retain(|&[a, b]| !lists(a, b) && !lists(b, a));
            for (a, list) in (0..count).zip(&nearest) {
                edges.extend(list.iter().filter(|&&b| a < b || !lists(b, a)).map(|&b| [a, b]));
            }
            edges
        };
        let mut starts = vec![0; points.len() + 1];
        for &point in edges.as_flattened() {
            starts[point as usize] += 1;
        }
        for point in 1..starts.len() {
            starts[point] += starts[point - 1];
        }
        let mut neighbors = vec![0; 2 * edges.len()];
        for (from, to) in edges.into_iter().flat_map(|[a, b]| [(a, b), (b, a)]) {
            starts[from as usize] -= 1;
            neighbors[starts[from as usize]] = to;
        }
        Self { starts, neighbors }
    }

    #[inline]
    pub(super) fn neighbors(&self, point: u32) -> &[u32] {
        &self.neighbors[self.starts[point as usize]..self.starts[point as usize + 1]]
    }
}

/// Builds the candidate graph of distinct points and counts its edges. For the benchmarks only.
#[doc(hidden)]
pub fn candidate_edges(points: &[Point]) -> usize {
    let positions: Vec<Position> = points.iter().map(|point| [point.x, point.y]).collect();
    CandidateGraph::new(&positions).neighbors.len() / 2
}

/// Each point's nearest neighbours. The points are distinct, and more than [`NEAREST`].
///
/// kiddo's mutable tree refuses the long rows of equal coordinates that circuit boards have, so
/// this is the immutable one.
fn nearest_neighbors(points: &[Position]) -> Vec<[u32; NEAREST]> {
    const WITH_ITSELF: NonZero<usize> = NonZero::new(NEAREST + 1).unwrap();
    let tree = ImmutableKdTree::<f64, 2>::new_from_slice(points)
        .expect("the immutable tree takes any finite points");
    parallel::map(points.len(), GRAIN, |point| {
        let query = tree.query(&points[point]);
        let mut found = query.nearest_n::<SquaredEuclidean<f64>>(WITH_ITSELF).execute();
        // kiddo orders ties by distance alone.
        found.sort_unstable_by(|a, b| a.distance.total_cmp(&b.distance).then(a.item.cmp(&b.item)));
        let mut others = found.iter().map(|near| near.item).filter(|&near| near as usize != point);
        std::array::from_fn(|_| others.next().unwrap_or(point as u32))
    })
}

/// The Delaunay edges. If they leave a point out, also a chain through all points along the
/// longer axis, which on a line is the triangulation.
fn triangulation(points: &[Position]) -> Vec<[u32; 2]> {
    let bounds = Bounds::around(points.iter().map(|&[x, y]| [x, y, 0.0]));
    let axis = usize::from(bounds.side(1) > bounds.side(0));
    let mut edges = Vec::new();
    if !is_thin(points, axis) {
        // delaunator's tolerance is absolute, so it gets the points at the scale of 1.
        let unit = |value: f64, of: usize| (value - bounds.low[of]) / bounds.side(axis);
        let scaled: Vec<delaunator::Point> = points
            .iter()
            .map(|&[x, y]| delaunator::Point { x: unit(x, 0), y: unit(y, 1) })
            .collect();
        let delaunator::Triangulation { triangles, halfedges, .. } =
            delaunator::triangulate(&scaled);
        // Of two twins the lesser stands for the edge; one on the hull has the twin `EMPTY`.
        let halves = (0..triangles.len()).filter(|&half| half < halfedges[half]);
        edges.extend(
            halves.map(|half| {
                [half, delaunator::next_halfedge(half)].map(|end| triangles[end] as u32)
            }),
        );
    }
    let mut covered = vec![false; points.len()];
    for &point in edges.as_flattened() {
        covered[point as usize] = true;
    }
    if covered.contains(&false) {
        let mut chain: Vec<u32> = (0..points.len() as u32).collect();
        chain.sort_by(|&a, &b| points[a as usize][axis].total_cmp(&points[b as usize][axis]));
        edges.extend(chain.windows(2).map(|pair| [pair[0], pair[1]]));
    }
    edges
}

fn is_thin(points: &[Position], axis: usize) -> bool {
    let ends = |(low, high): (Position, Position), &point: &Position| {
        (
            if point[axis] < low[axis] { point } else { low },
            if point[axis] > high[axis] { point } else { high },
        )
    };
    let (a, b) = points.iter().fold((points[0], points[0]), ends);
    let area = |c: &Position| ((b[0] - a[0]) * (c[1] - a[1]) - (b[1] - a[1]) * (c[0] - a[0])).abs();
    points.iter().all(|point| area(point) <= THIN * squared_distance(a, b))
}
