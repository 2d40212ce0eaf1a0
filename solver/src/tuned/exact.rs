//! The optimal tour of a handful of cities, by dynamic programming over subsets.

use crate::space::Space;

/// Beyond this the table costs more than the search.
pub(super) const MAX_CITIES: usize = 12;

/// The cost of an edge that a tour must have. No other choice makes up for leaving it out.
pub(super) const PINNED: i64 = -(1 << 52);

pub(super) fn optimal_tour<S: Space>(
    space: S,
    sites: &[S::Site],
    is_pinned: impl Fn(usize, usize) -> bool,
) -> Vec<u32> {
    if sites.len() <= 3 {
        return (0..sites.len() as u32).collect();
    }
    optimal_cycle(sites.len(), |a, b| {
        if is_pinned(a, b) { PINNED } else { space.distance(&sites[a], &sites[b]) }
    })
}

/// It starts at the last city. `cost(a, b)` is for the way to `a` from `b`.
pub(super) fn optimal_cycle(cities: usize, cost: impl Fn(usize, usize) -> i64) -> Vec<u32> {
    let home = cities - 1;
    let mut distance = [[0; MAX_CITIES]; MAX_CITIES];
    for (a, row) in distance.iter_mut().enumerate().take(cities) {
        for b in (0..cities).filter(|&b| b != a) {
            row[b] = cost(a, b);
        }
    }
    // At `set * home + last`: the shortest path from home through `set` that ends at `last`.
    let mut shortest = vec![0; home << home];
    let arrivals = |shortest: &[i64], set: usize, city: usize| {
        let via = |last: usize| (shortest[set * home + last] + distance[last][city], last);
        members(set).map(via).min_by_key(|way| way.0).unwrap_or((distance[home][city], home))
    };
    for set in 1..1_usize << home {
        for last in members(set) {
            shortest[set * home + last] = arrivals(&shortest, set ^ (1 << last), last).0;
        }
    }
    let mut order = vec![home as u32];
    let (mut set, mut city) = ((1 << home) - 1, home);
    while set != 0 {
        city = arrivals(&shortest, set, city).1;
        set ^= 1 << city;
        order.push(city as u32);
    }
    order
}

fn members(mut set: usize) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let member = (set != 0).then(|| set.trailing_zeros() as usize);
        set &= set.wrapping_sub(1);
        member
    })
}
