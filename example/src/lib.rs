//! The nearest-neighbour heuristic.

use tourgate::Instance;

/// Starts at a city that the seed chooses, and always goes to the nearest one left.
pub fn solve(instance: &Instance, seed: u64) -> Vec<usize> {
    let mut tour: Vec<usize> = (0..instance.cities()).collect();
    tour.swap(0, (seed % instance.cities() as u64) as usize);
    for place in 1..tour.len() {
        let distance = |&other: &usize| instance.distance(tour[place - 1], tour[other]);
        let nearest = (place..tour.len()).min_by_key(distance).unwrap_or(place);
        tour.swap(place, nearest);
    }
    tour
}
