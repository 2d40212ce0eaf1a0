use super::neighbors::Quadrants;
use super::{Bounds, KdTree, NO_CITY, nearest};
use crate::parallel::{self, GRAIN};
use crate::space::Space;

const NEAREST: usize = 8;
/// The nearest cities, and one more for each quadrant that they leave empty.
const WIDTH: usize = NEAREST + 4;
const PART: usize = 4 * GRAIN;

/// An edge with `a < b`, and its length.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Edge {
    pub(crate) a: u32,
    pub(crate) b: u32,
    pub(crate) length: i64,
}

impl Edge {
    pub(crate) fn between<S: Space>(tree: &KdTree<S>, a: u32, b: u32) -> Self {
        Self { a: a.min(b), b: a.max(b), length: tree.distance(a, b) }
    }

    /// The length with both ends' penalties.
    #[inline]
    pub(crate) fn weight(&self, penalties: &[f64]) -> f64 {
        self.length as f64 + penalties[self.a as usize] + penalties[self.b as usize]
    }
}

/// The edges from each city to its nearest ones and into each quadrant around it, once each.
/// The quadrants supply the edges between clusters.
pub(crate) fn neighbor_graph<S: Space>(tree: &KdTree<S>) -> Vec<Edge> {
    let lists = parallel::map(tree.len(), GRAIN, |city| neighbors(tree, city as u32));
    // For each city, a bit for each slot whose edge it contributes.
    let own: Vec<u16> = parallel::map(tree.len(), 4 * GRAIN, |city| {
        let is_own = |other: u32| {
            other != NO_CITY
                && (city < other as usize || !lists[other as usize].contains(&(city as u32)))
        };
        (0..WIDTH).fold(0, |own, slot| own | u16::from(is_own(lists[city][slot])) << slot)
    });
    // Written in place, since this is the largest list of a search.
    let count = |own: &[u16]| own.iter().map(|own| own.count_ones() as usize).sum();
    let mut edges = vec![Edge::default(); count(&own)];
    let mut rest = &mut edges[..];
    let mut parts: Vec<_> = own.chunks(PART).map(|own| rest.split_off_mut(..count(own))).collect();
    parallel::for_each(&mut parts, 1, |index, part| {
        let mut places = part.iter_mut().flat_map(|part| part.iter_mut());
        for city in index * PART..tree.len().min((index + 1) * PART) {
            let slots = (0..WIDTH).filter(|slot| own[city] >> slot & 1 == 1);
            for (slot, place) in slots.zip(&mut places) {
                *place = Edge::between(tree, city as u32, lists[city][slot]);
            }
        }
    });
    edges
}

fn neighbors<S: Space>(tree: &KdTree<S>, city: u32) -> [u32; WIDTH] {
    if !S::HAS_POSITIONS {
        return nearest::<WIDTH, S>(tree, city).map(|(_, other)| other);
    }
    let quadrants = Quadrants::around(tree, city);
    let mut list = [NO_CITY; WIDTH];
    let mut covered = 0;
    for (slot, (_, other)) in nearest::<NEAREST, S>(tree, city).into_iter().enumerate() {
        if other != NO_CITY {
            list[slot] = other;
            covered |= quadrants.reached_by(&Bounds::point(tree.position(other)));
        }
    }
    for quadrant in (0..4).filter(|quadrant| covered & (1 << quadrant) == 0) {
        list[NEAREST + quadrant] = quadrants.nearest_in(tree, city, quadrant);
    }
    list
}

/// The nearest city in each quadrant, and then the nearest of the others.
pub(crate) fn spread_neighbors<const K: usize, S: Space>(tree: &KdTree<S>, city: u32) -> [u32; K] {
    let quadrants = Quadrants::around(tree, city);
    let mut covered = if S::HAS_POSITIONS { 0 } else { u8::MAX };
    let others = neighbors(tree, city).into_iter().filter(|&other| other != NO_CITY);
    let (first, rest): (Vec<u32>, Vec<u32>) = others.partition(|&other| {
        let before = covered;
        covered |= quadrants.reached_by(&Bounds::point(tree.position(other)));
        covered != before
    });
    let mut chosen = first.into_iter().chain(rest);
    std::array::from_fn(|_| chosen.next().unwrap_or(NO_CITY))
}
