//! Open routes and one-way distances, as the closed, symmetric tours that the search knows.
//! All three ways rest on *pinned* edges, which no move may remove.

mod contracted;
mod stops;
mod subtours;

use super::spots::Spots;
use super::{exact, search};
use crate::assignment::Prices;
use crate::bound::Guide;
use crate::control::Progress;
use crate::geometry::{Edge, FORBIDDEN, KdTree, NO_CITY, neighbor_graph};
use crate::instance::{FixedPaths, Instance};
use crate::length::Length;
use crate::options::{Effort, Options};
use crate::round_trip::{RoundTrip, between};
use crate::space::Space;
use crate::tour::{cycle_edges, inverse};
use crate::union_find::UnionFind;
pub(crate) use contracted::contracted;
use stops::Stops;

const MOST_WITH_DEPOT: usize = 1500;
/// With few moves that keep the direction, one tour is easily trapped. So below this many stops,
/// an effort is up to this many times the work, which pays for a population.
const BOOSTED_STOPS: f64 = 400.0;
const MOST_BOOST: f64 = 4.0;
const ASSIGNMENT_PASSES: usize = 40;
/// The assignment is close if a tour is longer by at most 1/N.
const CLOSE_PARTS: i64 = 500;

/// With a depot, the search itself chooses the free ends, but has no geometry to help it.
pub(crate) fn needs_depot(instance: &Instance, ends: [Option<u32>; 2]) -> bool {
    let can_afford = instance.cities() <= MOST_WITH_DEPOT || instance.points().is_none();
    instance.cities() < exact::MAX_CITIES || (ends.contains(&None) && can_afford)
}

/// The optimal round trip, if there are few enough stops. Any fixed edges are symmetric.
pub(crate) fn exactly(trip: &RoundTrip<'_>) -> Option<Vec<u32>> {
    let stops = trip.stops() as usize;
    let cost = |to: usize, from: usize| {
        let [from, to] = [from as u32, to as u32];
        let is_fixed = trip.instance().fixed_edges().contains(&[from.min(to), from.max(to)]);
        if is_fixed { exact::PINNED } else { trip.cost(from, to) }
    };
    (stops <= exact::MAX_CITIES).then(|| exact::optimal_cycle(stops, cost))
}

/// A symmetric round trip, with the fixed ends pinned to its depot.
pub(crate) fn through_depot(trip: &RoundTrip<'_>, options: &Options<'_>) -> Vec<u32> {
    let initial = options.initial.map(|tour| trip.close(tour.order()));
    search_stops(Stops { trip, guide: None }, trip.pins(), initial, options)
}

/// Jonker and Volgenant's doubling: each stop becomes an entrance and an exit, pinned together,
/// and only an exit and an entrance can be joined. So no move can turn a path round.
///
/// ```text
///   … ── in(a) ═ out(a) ── in(b) ═ out(b) ── …
/// ```
pub(crate) fn one_way(trip: &RoundTrip<'_>, options: &Options<'_>) -> Vec<u32> {
    let is_brief = options.effort.is_some_and(|effort| effort.multiple() < 1.0);
    let length =
        |order: &Vec<u32>| cycle_edges(order).map(|(from, to)| trip.cost(from, to)).sum::<i64>();
    let share = |share: f64| options.control.with_time_share(share);
    // All else builds on a complete assignment, so it gets most of the time if it needs that.
    let assignment = Prices::optimal(trip, ASSIGNMENT_PASSES, &share(0.8));
    let searches = options.effort.is_none_or(|effort| effort.multiple() > 0.0);
    let branched = searches.then(|| subtours::branch(trip, &assignment, &share(0.6))).flatten();
    let is_final =
        |order: &Vec<u32>| length(order) == assignment.total() || options.control.should_stop();
    if let Some(order) = branched.clone().filter(is_final) {
        return order;
    }
    // An ascent can only close the gap between the assignment and a tour.
    let is_close = |order| length(order) - assignment.total() <= assignment.total() / CLOSE_PARTS;
    let is_brief = is_brief || branched.as_ref().is_some_and(is_close);
    let guide = Guide::new(trip, &assignment, is_brief, &share(0.4));
    let stops = Stops { trip, guide: Some(&guide) };
    let watch = |progress: Progress| {
        options
            .control
            .report(progress.done, (progress.best + Length::new(guide.prices.total())).units());
    };
    let mut shifted = *options;
    let effort =
        options.effort.map(Effort::multiple).or(options.control.deadline.is_none().then_some(1.0));
    let boost = (BOOSTED_STOPS / f64::from(trip.stops())).clamp(1.0, MOST_BOOST);
    shifted.effort = effort.and_then(|multiple| Effort::new((boost * multiple).min(f64::MAX)));
    shifted.control.progress = options.control.progress.map(|_| &watch as _);
    let double = |stop: u32| [2 * stop, 2 * stop + 1];
    let starts = options.initial.map(|tour| trip.close(tour.order())).into_iter().chain(branched);
    let initial =
        starts.min_by_key(length).map(|order| order.into_iter().flat_map(double).collect());
    let pins = (0..trip.stops()).map(double);
    let halve = |mut order: Vec<u32>| {
        let place = order.iter().position(|&node| node == 0).unwrap_or(0);
        if order[(place + 1) % order.len()] != 1 {
            order.reverse();
        }
        order.into_iter().filter(|node| node % 2 == 0).map(|node| node / 2).collect()
    };
    shifted.translating(halve, |halved| search_stops(stops, pins, initial, halved))
}

fn search_stops(
    stops: Stops<'_>,
    pins: impl Iterator<Item = [u32; 2]>,
    initial: Option<Vec<u32>>,
    options: &Options<'_>,
) -> Vec<u32> {
    let mut tree = KdTree::of_all(stops, stops.cities());
    let city_at = inverse(&tree.labels);
    for ends in pins {
        tree.pin(ends.map(|end| city_at[end as usize]));
    }
    let initial = initial.map(|order| order.iter().map(|&stop| city_at[stop as usize]).collect());
    let edge = |&[from, to]: &[u32; 2]| {
        Edge::between(&tree, city_at[2 * from as usize + 1], city_at[2 * to as usize])
    };
    let shortest_first = || {
        let mut edges = neighbor_graph(&tree);
        edges.sort_by_key(|edge| edge.length);
        edges
    };
    let edges =
        stops.guide.map_or_else(shortest_first, |guide| guide.ways.iter().map(edge).collect());
    options.translating(
        |order| order.into_iter().map(|city| tree.labels[city as usize]).collect(),
        |options| search(&tree, || edges, initial, options),
    )
}

/// A symmetric route of any size: its two ends are pinned together, and nothing else changes.
/// A free end is first fixed where the spanning tree reaches farthest.
pub(crate) fn between_ends<S: Space>(
    space: S,
    cities: usize,
    paths: &FixedPaths,
    ends: [Option<u32>; 2],
    options: &Options<'_>,
) -> Vec<u32> {
    let (spots, mut tree) = Spots::new(space, cities, paths);
    let given = options.initial.map(|tour| [0, cities - 1].map(|place| Some(tour.order()[place])));
    let fixed = given.unwrap_or(ends).map(|end| end.map(|city| spots.spot_of(city)));
    let to_route = |order: Vec<u32>| between(ends, spots.expand(&order), false);
    if tree.len() < exact::MAX_CITIES {
        return to_route(few_spots(&tree, fixed));
    }
    let [first, last] = choose_ends(&tree, fixed);
    if first != last {
        tree.pin([first, last]);
    }
    let initial = options.initial.map(|tour| {
        between(
            [Some(first), Some(last).filter(|&end| end != first)],
            spots.contract(tour.order()),
            false,
        )
    });
    let cut_open = |mut order: Vec<u32>| {
        let place = order.iter().position(|&city| city == first).unwrap_or(0);
        order.rotate_left(place);
        if order[1] == last {
            order[1..].reverse();
        }
        to_route(order)
    };
    options
        .translating(cut_open, |options| search(&tree, || neighbor_graph(&tree), initial, options))
}

fn few_spots<S: Space>(tree: &KdTree<S>, [start, end]: [Option<u32>; 2]) -> Vec<u32> {
    let depot = tree.len() as u32;
    // Where both ends lie on one spot, the route comes back to it.
    let way_home = |city: u32, fixed: Option<u32>| match fixed.filter(|&end| end != city) {
        Some(fixed) if start == end => tree.distance(city, fixed),
        Some(_) => FORBIDDEN,
        None => 0,
    };
    let cost = |to: usize, from: usize| match [from as u32, to as u32] {
        [from, to] if from == depot => way_home(to, start),
        [from, to] if to == depot => way_home(from, end),
        [from, to] if tree.is_pinned(from, to) => exact::PINNED,
        [from, to] => tree.distance(from, to),
    };
    exact::optimal_cycle(tree.len() + 1, cost).into_iter().filter(|&city| city != depot).collect()
}

/// A round trip goes along each branch of the spanning tree twice, and a route saves one way.
fn choose_ends<S: Space>(tree: &KdTree<S>, fixed: [Option<u32>; 2]) -> [u32; 2] {
    if let [Some(first), Some(last)] = fixed {
        return [first, last];
    }
    let (cities, edges) = (tree.len(), neighbor_graph(tree));
    // As a forest in which each city points at its parent, built by peeling off leaves.
    let mut sets = UnionFind::new(cities);
    let (mut degree, mut neighbors, mut lengths) =
        (vec![0_u32; cities], vec![0; cities], vec![0; cities]);
    let by_length = crate::greedy::ranked(edges.len(), |index| edges[index].length as f64);
    for Edge { a, b, length } in
        by_length.map(|index| edges[index]).filter(|edge| sets.join(edge.a, edge.b))
    {
        for (city, other) in [(a as usize, b), (b as usize, a)] {
            degree[city] += 1;
            neighbors[city] ^= other;
            lengths[city] ^= length;
        }
    }
    let farthest_from = |root: u32| {
        let (mut degree, mut parent, mut length) =
            (degree.clone(), neighbors.clone(), lengths.clone());
        let mut peeled = Vec::with_capacity(cities);
        for mut city in 0..cities {
            while degree[city] == 1 && city != root as usize {
                let above = parent[city] as usize;
                (degree[city], degree[above]) = (0, degree[above] - 1);
                parent[above] ^= city as u32;
                length[above] ^= length[city];
                peeled.push(city);
                city = above;
            }
        }
        let mut depth = vec![0; cities];
        for &city in peeled.iter().rev() {
            depth[city] = depth[parent[city] as usize] + length[city];
        }
        let others = peeled.into_iter().filter(|&city| !tree.is_pinned(root, city as u32));
        others.max_by_key(|&city| depth[city]).map_or(NO_CITY, |city| city as u32)
    };
    let first =
        fixed[0].unwrap_or_else(|| farthest_from(fixed[1].unwrap_or_else(|| farthest_from(0))));
    [first, fixed[1].unwrap_or_else(|| farthest_from(first))]
}
