use super::one_tree::least_at_ends;
use super::spanning_tree::{Weights, minimum_spanning_tree};
use crate::assignment::Prices;
use crate::geometry::{KdTree, nearest};
use crate::instance::{Instance, with_space};
use crate::length::Length;
use crate::parallel::{self, GRAIN};
use crate::round_trip::RoundTrip;
use crate::space::Space;
use crate::tour::inverse;

/// For this many cities, all pairs are measured sooner than a tree is searched.
const PAIR_BY_PAIR: std::ops::RangeInclusive<usize> = 3..=200;

/// The contest's two bounds. Neither needs the triangle inequality, which rounding breaks.
/// Fixed edges count in full, and the bounds are on the edges that they leave to choose.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct QuickBounds {
    /// Half the sum of each city's distances to its two nearest others, rounded up.
    ///
    /// A tour's two edges at a city are at least that long, and each is counted from both ends.
    /// An open route has only one at each end. With one-way distances it is each city's cheapest
    /// way out, plus what its cheapest way in costs beyond those.
    pub nearest_neighbor: Length,
    /// Circles and moats: a minimum spanning tree plus its longest edge.
    ///
    /// A tour without its longest edge is a spanning tree, and no spanning tree is lighter
    /// than the minimum one or has a shorter longest edge. An open route is a spanning tree itself,
    /// and one-way distances count with their shorter direction.
    pub geometric: Length,
}

impl QuickBounds {
    /// Computes both, exactly.
    pub fn of(instance: &Instance) -> Self {
        let is_plain = instance.is_symmetric()
            && instance.route().ends().is_none()
            && instance.fixed_edges().is_empty();
        if is_plain && instance.plane().is_some() && PAIR_BY_PAIR.contains(&instance.cities()) {
            return with_space!(instance, |space| Self::from_all_pairs(space, instance.cities()));
        }
        with_space!(instance, |space| Self::from_tree(&pinned_tree(space, instance), instance))
    }

    /// Computes [`Self::nearest_neighbor`] alone.
    pub fn nearest_neighbor_of(instance: &Instance) -> Length {
        with_space!(instance, |space| nearest_neighbor(&pinned_tree(space, instance), instance))
    }

    /// Computes [`Self::geometric`] alone.
    pub fn geometric_of(instance: &Instance) -> Length {
        with_space!(instance, |space| geometric(&pinned_tree(space, instance), instance))
    }

    /// The greater of the two.
    pub fn best(self) -> Length {
        self.nearest_neighbor.max(self.geometric)
    }

    /// Prim's algorithm meets each pair once, and so also finds each city's two nearest.
    fn from_all_pairs<S: Space>(space: S, cities: usize) -> Self {
        let mut outside: Vec<_> =
            (0..cities).map(|city| (space.site(city), [i64::MAX; 2])).collect();
        let insert =
            |[first, second]: [i64; 2], new: i64| [first.min(new), second.min(first.max(new))];
        let (mut next, mut twice, mut tree, mut longest) = (0, 0, 0, 0);
        while !outside.is_empty() {
            let (site, mut own) = outside.swap_remove(next);
            let mut lightest = i64::MAX;
            for (index, (other, nearest)) in outside.iter_mut().enumerate() {
                let distance = space.distance(&site, other);
                (own, *nearest) = (insert(own, distance), insert(*nearest, distance));
                (lightest, next) =
                    if nearest[0] < lightest { (nearest[0], index) } else { (lightest, next) };
            }
            twice += own[0] + own[1];
            if !outside.is_empty() {
                (tree, longest) = (tree + lightest, longest.max(lightest));
            }
        }
        Self {
            nearest_neighbor: Length::new((twice + 1) / 2),
            geometric: Length::new(tree + longest),
        }
    }

    pub(super) fn from_tree<S: Space>(tree: &KdTree<S>, instance: &Instance) -> Self {
        Self {
            nearest_neighbor: nearest_neighbor(tree, instance),
            geometric: geometric(tree, instance),
        }
    }
}

/// The tree of an instance, with its fixed edges pinned.
pub(super) fn pinned_tree<S: Space>(space: S, instance: &Instance) -> KdTree<S> {
    let mut tree = KdTree::of_all(space, instance.cities());
    if fixed_length(instance).is_some() {
        let numbers = inverse(&tree.labels);
        for edge in instance.fixed_edges() {
            tree.pin(edge.map(|city| numbers[city as usize]));
        }
    }
    tree
}

/// The length of the edges that are pinned, if any are. Two cities have no choice to take away.
fn fixed_length(instance: &Instance) -> Option<Length> {
    (instance.cities() > 2 && !instance.fixed_edges().is_empty()).then(|| instance.fixed_length())
}

/// A bound on whole tours, from one on their edges that are not pinned.
pub(super) fn with_pinned(rest: i64, instance: &Instance) -> Length {
    Length::new(rest) + fixed_length(instance).unwrap_or_default()
}

/// An open route's ends, in the tree's numbers.
pub(super) fn ends_in<S: Space>(tree: &KdTree<S>, instance: &Instance) -> Option<[Option<u32>; 2]> {
    let place =
        |city: u32| tree.labels.iter().position(|&label| label == city).map(|place| place as u32);
    instance.route().ends().map(|ends| ends.map(|end| place(end?)))
}

fn nearest_neighbor<S: Space>(tree: &KdTree<S>, instance: &Instance) -> Length {
    if !instance.is_symmetric() {
        return Length::new(Prices::cheapest(&RoundTrip::new(instance)).total());
    } else if tree.len() == 2 {
        return geometric(tree, instance);
    }
    let both_edges = |city: u32| {
        let [first, second] = nearest::<2, S>(tree, city);
        match tree.pins_at(city) {
            0 => [first.0, second.0],
            1 => [0, if tree.is_pinned(city, first.1) { second.0 } else { first.0 }],
            _ => [0, 0],
        }
    };
    let cities = parallel::map(tree.len(), GRAIN, |city| both_edges(city as u32)).into_iter();
    let twice = match ends_in(tree, instance) {
        None => cities.map(|[first, second]| first + second).sum(),
        Some(ends) => {
            let (firsts, saved): (Vec<i64>, Vec<i64>) =
                cities.map(|[first, second]| (first, -second)).unzip();
            firsts.iter().sum::<i64>() - saved.iter().sum::<i64>()
                + least_at_ends(&saved, ends) as i64
        }
    };
    with_pinned((twice + 1) / 2, instance)
}

fn geometric<S: Space>(tree: &KdTree<S>, instance: &Instance) -> Length {
    let weights = Weights { scale: 1, penalties: &vec![0; tree.len()] };
    let edges = minimum_spanning_tree(tree, weights, None);
    let lengths = || edges.iter().map(|edge| edge.length);
    let way_back = if instance.route().ends().is_none() { lengths().max() } else { None };
    with_pinned(lengths().sum::<i64>() + way_back.unwrap_or(0), instance)
}
