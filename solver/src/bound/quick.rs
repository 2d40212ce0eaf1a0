use rayon::prelude::*;

use super::spanning_tree::{Weights, minimum_spanning_tree};
use crate::geometry::{GRAIN, KdTree, nearest};
use crate::instance::{Instance, with_space};
use crate::length::Length;
use crate::space::Space;

/// The contest's two bounds. Neither needs the triangle inequality, which rounding breaks.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct QuickBounds {
    /// Half the sum of each city's distances to its two nearest others, rounded up.
    ///
    /// A tour's two edges at a city are at least that long, and each is counted from both ends.
    pub nearest_neighbor: Length,
    /// Circles and moats: a minimum spanning tree plus its longest edge.
    ///
    /// A tour without its longest edge is a spanning tree, and no spanning tree is lighter
    /// than the minimum one or has a shorter longest edge.
    pub geometric: Length,
}

impl QuickBounds {
    /// Computes both, exactly.
    pub fn of(instance: &Instance) -> Self {
        with_space!(instance, |space| Self::from_tree(&KdTree::of_all(space, instance.cities())))
    }

    /// Computes [`Self::nearest_neighbor`] alone.
    pub fn nearest_neighbor_of(instance: &Instance) -> Length {
        with_space!(instance, |space| nearest_neighbor(&KdTree::of_all(space, instance.cities())))
    }

    /// Computes [`Self::geometric`] alone.
    pub fn geometric_of(instance: &Instance) -> Length {
        with_space!(instance, |space| geometric(&KdTree::of_all(space, instance.cities())))
    }

    /// The greater of the two.
    pub fn best(self) -> Length {
        self.nearest_neighbor.max(self.geometric)
    }

    pub(super) fn from_tree<S: Space>(tree: &KdTree<S>) -> Self {
        Self { nearest_neighbor: nearest_neighbor(tree), geometric: geometric(tree) }
    }
}

fn nearest_neighbor<S: Space>(tree: &KdTree<S>) -> Length {
    if tree.len() == 2 {
        return Length::new(2 * tree.distance(0, 1));
    }
    let both_edges =
        |city: u32| nearest::<2, S>(tree, city).iter().map(|found| found.0).sum::<i64>();
    let cities = (0..tree.len() as u32).into_par_iter().with_min_len(GRAIN);
    Length::new((cities.map(both_edges).sum::<i64>() + 1) / 2)
}

fn geometric<S: Space>(tree: &KdTree<S>) -> Length {
    let weights = Weights { scale: 1, penalties: &vec![0; tree.len()] };
    let edges = minimum_spanning_tree(tree, weights, None);
    let lengths = || edges.iter().map(|edge| edge.length);
    Length::new(lengths().sum::<i64>() + lengths().max().unwrap_or(0))
}
