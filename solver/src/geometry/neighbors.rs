use super::{Bounds, KdTree, NO_CITY, Search};
use crate::space::Space;

/// The `K` nearest cities seen so far, the nearest first, as (distance, city).
struct Nearest<const K: usize>([(i64, u32); K]);

impl<const K: usize> Nearest<K> {
    const NONE: Self = Self([(i64::MAX, NO_CITY); K]);
}

impl<const K: usize> Search for Nearest<K> {
    /// Ties are not entered: that keeps a heap of equal points from being searched whole.
    #[inline]
    fn enters(&self, _: usize, _: &Bounds, at_least: i64) -> bool {
        at_least < self.0[K - 1].0
    }

    #[inline]
    fn visit(&mut self, city: u32, distance: i64) {
        if distance >= self.0[K - 1].0 {
            return;
        }
        let mut slot = K - 1;
        while slot > 0 && distance < self.0[slot - 1].0 {
            self.0[slot] = self.0[slot - 1];
            slot -= 1;
        }
        self.0[slot] = (distance, city);
    }
}

/// The `K` nearest other cities, as (distance, city), padded with [`NO_CITY`].
pub(crate) fn nearest<const K: usize, S: Space>(tree: &KdTree<S>, city: u32) -> [(i64, u32); K] {
    let mut found = Nearest::NONE;
    tree.search(city, &mut found);
    found.0
}

/// The four quarters of the plane around a city. Each owns one of the half-axes.
///
/// ```text
///         1 | 0
///       ----+----
///         2 | 3
/// ```
#[derive(Clone, Copy)]
pub(crate) struct Quadrants {
    center: [f64; 3],
    axes: [usize; 2],
}

impl Quadrants {
    /// In space and on the globe, the plane is the one in which the nearby cities spread most.
    pub(crate) fn around<S: Space>(tree: &KdTree<S>, city: u32) -> Self {
        let [first, second, _] = tree.surroundings(city).axes_by_width();
        Self { center: tree.position(city), axes: [first, second] }
    }

    /// One bit for each quadrant that `bounds` reaches into.
    #[inline]
    pub(crate) fn reached_by(&self, bounds: &Bounds) -> u8 {
        let [left, bottom] = self.axes.map(|axis| bounds.low[axis] - self.center[axis]);
        let [right, top] = self.axes.map(|axis| bounds.high[axis] - self.center[axis]);
        u8::from((right > 0.0) & (top >= 0.0))
            | u8::from((left <= 0.0) & (top > 0.0)) << 1
            | u8::from((left < 0.0) & (bottom <= 0.0)) << 2
            | u8::from((right >= 0.0) & (bottom < 0.0)) << 3
    }

    /// The nearest city in one quadrant, or [`NO_CITY`].
    pub(super) fn nearest_in<S: Space>(self, tree: &KdTree<S>, city: u32, quadrant: usize) -> u32 {
        let bit = 1 << quadrant;
        let mut search =
            InQuadrant { tree, quadrants: self, bit, found: Nearest::NONE, entered: 0.into() };
        tree.search(city, &mut search);
        search.found.0[0].1
    }
}

/// Along a curve, all cities of a quadrant can be almost equally far. A near one will do.
const MOST_NODES_IN_QUADRANT: u32 = 64;

struct InQuadrant<'a, S: Space> {
    tree: &'a KdTree<S>,
    quadrants: Quadrants,
    bit: u8,
    found: Nearest<1>,
    entered: std::cell::Cell<u32>,
}

impl<S: Space> Search for InQuadrant<'_, S> {
    #[inline]
    fn enters(&self, node: usize, bounds: &Bounds, at_least: i64) -> bool {
        self.found.enters(node, bounds, at_least)
            && self.quadrants.reached_by(bounds) & self.bit != 0
            && self.entered.replace(self.entered.get() + 1) < MOST_NODES_IN_QUADRANT
    }

    #[inline]
    fn visit(&mut self, city: u32, distance: i64) {
        if self.quadrants.reached_by(&Bounds::point(self.tree.position(city))) & self.bit != 0 {
            self.found.visit(city, distance);
        }
    }
}

#[cfg(test)]
mod tests {
    use std::num::NonZero;

    use kiddo::{ImmutableKdTree, SquaredEuclidean};
    use proptest::prelude::*;

    use super::*;
    use crate::point::Point;
    use crate::space::Plane;

    const K: usize = 5;

    proptest! {
        /// A narrow strip has repeated points and long rows of equal coordinates.
        #[test]
        fn the_nearest_cities_are_as_far_as_kiddo_finds_them(
            width in prop::sample::select(vec![1, 4, 50, 1_000_000]),
            draws in prop::collection::vec((0..1_000_000_u32, 0..300_u32), K + 1..400),
        ) {
            let positions: Vec<[f64; 2]> =
                draws.iter().map(|&(x, y)| [f64::from(x % width), f64::from(y)]).collect();
            let points: Vec<Point> = positions.iter().map(|&[x, y]| Point::new(x, y)).collect();
            let ours = KdTree::of_all(Plane::new(&points), points.len());
            let kiddos = ImmutableKdTree::<f64, 2>::new_from_slice(&positions).unwrap();
            for (city, &label) in (0..).zip(&ours.labels) {
                let with_itself = NonZero::new(K + 1).unwrap();
                let query = kiddos.query(&positions[label as usize]);
                let found = query.nearest_n::<SquaredEuclidean<f64>>(with_itself).execute();
                let expected: Vec<i64> =
                    found[1..].iter().map(|near| near.distance.sqrt().round() as i64).collect();
                let distances = nearest::<K, _>(&ours, city).map(|(distance, _)| distance);
                prop_assert_eq!(&distances[..], expected);
            }
        }
    }
}
