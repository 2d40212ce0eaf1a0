//! A symmetric instance as the search sees it. The cities at one position are one *spot*, and a path
//! of fixed edges is two spots, its ends, which are pinned together.

use crate::geometry::{KdTree, Repeats};
use crate::instance::FixedPaths;
use crate::space::Space;
use crate::tour::inverse;

pub(super) struct Spots<'a> {
    repeats: Repeats,
    paths: &'a FixedPaths,
    /// The spot of each of the tree's cities, and the other way round.
    labels: Vec<u32>,
    numbers: Vec<u32>,
}

impl<'a> Spots<'a> {
    /// Also returns their tree, in whose numbers all methods speak of spots.
    pub(super) fn new<S: Space>(
        space: S,
        cities: usize,
        paths: &'a FixedPaths,
    ) -> (Self, KdTree<S>) {
        let key = |city: u32| match paths.degree(city) {
            0 => S::position(&space.site(city as usize)),
            _ => [f64::INFINITY, f64::from(city), 0.0],
        };
        let repeats =
            Repeats::among((0..cities as u32).filter(|&city| paths.degree(city) < 2), key);
        let first_at = |spot: u32| repeats.cities_at(spot)[0];
        let sites = repeats.spots().map(|spot| (space.site(first_at(spot) as usize), spot));
        let mut tree = KdTree::new(space, sites.collect());
        let numbers = inverse(&tree.labels);
        let ends: Vec<_> =
            repeats.spots().filter(|&spot| paths.degree(first_at(spot)) == 1).collect();
        let mut pinned: Vec<_> =
            ends.iter().map(|&spot| (first_at(spot), numbers[spot as usize])).collect();
        pinned.sort_unstable();
        for &(city, number) in &pinned {
            let far_end = paths.far_end(city);
            if city < far_end {
                tree.pin([number, pinned[pinned.partition_point(|end| end.0 < far_end)].1]);
            }
        }
        (Self { repeats, paths, labels: tree.labels.clone(), numbers }, tree)
    }

    /// In linear time. The city is not inside a fixed path.
    pub(super) fn spot_of(&self, city: u32) -> u32 {
        self.numbers[self.repeats.spot_of(city) as usize]
    }

    /// The spots in the order of a tour of the cities.
    pub(super) fn contract(&self, order: &[u32]) -> Vec<u32> {
        self.repeats.contract(order).map(|spot| self.numbers[spot as usize]).collect()
    }

    /// The cities in the order of a tour of the spots.
    pub(super) fn expand(&self, order: &[u32]) -> Vec<u32> {
        let visible = self.repeats.expand(order.iter().map(|&spot| self.labels[spot as usize]));
        let mut cities = Vec::with_capacity(visible.len());
        // A round trip may begin with the second end of the path that it ends with.
        let is_split =
            self.paths.degree(visible[0]) == 1 && self.paths.far_end(visible[0]) != visible[1];
        for &city in &visible[usize::from(is_split)..] {
            if cities.last() != Some(&city) {
                cities.extend(self.paths.from(city));
            }
        }
        cities
    }
}
