//! Counting the pairs of edges that cross, with a tree of boxes around the edges.

use tourgate_solver::Point;

/// The pairs of boxes that may be looked at. A random tour has quadratically many crossings.
const LEAST_WORK: usize = 5_000_000;
const WORK_PER_EDGE: usize = 200;
/// The places of this many crossings are kept for a picture.
const MOST_PLACES: usize = 2000;

type Place = [f64; 2];

#[derive(Default)]
pub(crate) struct Crossings {
    pub(crate) count: usize,
    /// Whether all were counted.
    pub(crate) is_complete: bool,
    pub(crate) places: Vec<Place>,
}

/// Some edges, and the box around them. A node with more than one edge has two halves.
struct Node {
    low: Place,
    high: Place,
    edges: usize,
    content: Content,
}

enum Content {
    Edge([Place; 2]),
    Halves(Box<[Node; 2]>),
}

impl Crossings {
    /// Edges that only touch or overlap do not cross.
    pub(super) fn of_edges(points: &[Point], edges: impl Iterator<Item = [u32; 2]>) -> Self {
        let place = |city: u32| [points[city as usize].x, points[city as usize].y];
        let mut edges: Vec<_> = edges.map(|edge| edge.map(place)).collect();
        let mut work_left = LEAST_WORK.max(WORK_PER_EDGE * edges.len());
        let mut crossings = Self::default();
        crossings.add_within(&Node::new(&mut edges), &mut work_left);
        Self { is_complete: work_left > 0, ..crossings }
    }

    fn add_within(&mut self, node: &Node, work_left: &mut usize) {
        if let Content::Halves(halves) = &node.content {
            self.add_within(&halves[0], work_left);
            self.add_within(&halves[1], work_left);
            self.add_between(&halves[0], &halves[1], work_left);
        }
    }

    fn add_between(&mut self, a: &Node, b: &Node, work_left: &mut usize) {
        *work_left = work_left.saturating_sub(1);
        let are_apart =
            (0..2).any(|axis| a.high[axis] <= b.low[axis] || b.high[axis] <= a.low[axis]);
        if are_apart || *work_left == 0 {
            return;
        }
        let [larger, smaller] = if a.edges >= b.edges { [a, b] } else { [b, a] };
        match (&larger.content, &smaller.content) {
            (Content::Halves(halves), _) => {
                self.add_between(&halves[0], smaller, work_left);
                self.add_between(&halves[1], smaller, work_left);
            }
            (&Content::Edge(one), &Content::Edge(other)) => {
                if let Some(place) = crossing(one, other) {
                    self.count += 1;
                    if self.places.len() < MOST_PLACES {
                        self.places.push(place);
                    }
                }
            }
            (Content::Edge(_), Content::Halves(_)) => unreachable!("the larger has halves too"),
        }
    }
}

impl Node {
    fn new(edges: &mut [[Place; 2]]) -> Self {
        let along = |axis: usize| edges.as_flattened().iter().map(move |place| place[axis]);
        let low = [0, 1].map(|axis| along(axis).fold(f64::MAX, f64::min));
        let high = [0, 1].map(|axis| along(axis).fold(f64::MIN, f64::max));
        let count = edges.len();
        if let [edge] = *edges {
            return Self { low, high, edges: count, content: Content::Edge(edge) };
        }
        let axis = usize::from(high[1] - low[1] > high[0] - low[0]);
        let middle = |[from, to]: &[Place; 2]| from[axis] + to[axis];
        edges.select_nth_unstable_by(count / 2, |a, b| middle(a).total_cmp(&middle(b)));
        let halves: [_; 2] = edges.split_at_mut(count / 2).into();
        Self { low, high, edges: count, content: Content::Halves(Box::new(halves.map(Self::new))) }
    }
}

/// The place at which each of two edges passes from one side of the other to its other side.
fn crossing(one: [Place; 2], other: [Place; 2]) -> Option<Place> {
    let sides = |[a, b]: [Place; 2], ends: [Place; 2]| {
        ends.map(|end| (b[0] - a[0]) * (end[1] - a[1]) - (b[1] - a[1]) * (end[0] - a[0]))
    };
    let [before, after] = sides(other, one);
    let [left, right] = sides(one, other);
    let share = before / (before - after);
    (before * after < 0.0 && left * right < 0.0)
        .then(|| [0, 1].map(|axis| one[0][axis] + share * (one[1][axis] - one[0][axis])))
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    proptest! {
        #[test]
        fn the_count_is_that_of_brute_force(cities in prop::collection::vec((0..12_i32, 0..12_i32), 2..60)) {
            let count = cities.len();
            let side = |a: usize, b: usize, c: usize| {
                let [a, b, c] = [a, b, c].map(|city| cities[city % count]);
                ((b.0 - a.0) * (c.1 - a.1) - (b.1 - a.1) * (c.0 - a.0)).signum()
            };
            let parts = |i: usize, j: usize| side(i, i + 1, j) * side(i, i + 1, j + 1) < 0;
            let pairs = (0..count).flat_map(|i| (0..i).map(move |j| (i, j)));
            let points: Vec<_> = cities.iter().map(|&(x, y)| Point::new(x.into(), y.into())).collect();
            let edges = (0..count as u32).map(|city| [city, (city + 1) % count as u32]);
            let found = Crossings::of_edges(&points, edges);
            prop_assert_eq!(found.count, pairs.filter(|&(i, j)| parts(i, j) && parts(j, i)).count());
        }
    }
}
