//! Edges that every tour must have.

use proptest::prelude::*;
use tourgate_solver::{
    Control, Instance, InstanceError, Metric, MoveKind, Options, Point, QuickBounds, Route,
    RouteError, SolveError, Tour, held_karp, missed_moves, prove, solve,
};

use crate::test_support::{routed, seeded};
use crate::{improving, with_effort};

/// The instance with some edges of a random tour fixed, as far as they are roads.
fn with_some_fixed(instance: Instance, seed: u64) -> Instance {
    let mut rng = fastrand::Rng::with_seed(seed);
    let mut order: Vec<_> = (0..instance.cities() as u32).collect();
    rng.shuffle(&mut order);
    if let Route::Open { start, end } = instance.route() {
        order.sort_by_key(|&city| (Some(city) == end, Some(city) != start));
    } else {
        order.push(order[0]);
    }
    let share = [0.05, 0.3, 0.6, 0.95][rng.usize(..4)];
    let is_road = |edge: &[u32; 2]| instance.has_road(edge[0] as usize, edge[1] as usize);
    let edges: Vec<_> =
        order.array_windows().copied().filter(|edge| is_road(edge) && rng.f64() < share).collect();
    instance.with_fixed_edges(edges).unwrap()
}

/// Calls `visit` with every order of the cities.
fn each_order(order: &mut [u32], placed: usize, visit: &mut impl FnMut(&[u32])) {
    if placed == order.len() {
        return visit(order);
    }
    for next in placed..order.len() {
        order.swap(placed, next);
        each_order(order, placed + 1, visit);
        order.swap(placed, next);
    }
}

/// The shortest of all tours that pass the check.
fn shortest(instance: &Instance) -> Option<i64> {
    let mut lengths = Vec::new();
    each_order(&mut (0..instance.cities() as u32).collect::<Vec<_>>(), 0, &mut |order| {
        let tour = Tour::new(order.to_vec(), order.len()).unwrap();
        lengths.extend(instance.check(&tour).is_ok().then(|| instance.length(&tour).units()));
    });
    lengths.into_iter().min()
}

fn on_a_line(cities: u32) -> Instance {
    let points = (0..cities).map(|city| Point::new(f64::from(10 * city), 0.0));
    Instance::from_points(points.collect(), Metric::Euc2d).unwrap()
}

#[test]
fn a_tour_without_a_fixed_edge_is_invalid() {
    let tour = |order: [u32; 4]| Tour::new(order.into(), 4).unwrap();
    let closed = on_a_line(4).with_fixed_edges([[3, 1]]).unwrap();
    assert_eq!(closed.check(&tour([0, 1, 2, 3])), Err(RouteError::LacksFixedEdge(1, 3)));
    assert_eq!(closed.check(&tour([1, 0, 2, 3])), Ok(()));
    let open = closed.with_route(Route::Open { start: None, end: None }).unwrap();
    assert_eq!(open.check(&tour([1, 0, 2, 3])), Err(RouteError::LacksFixedEdge(1, 3)));
    let one_way = Instance::from_distances(4, |from, to| (from + 2 * to) as f64).unwrap();
    let one_way = one_way.with_fixed_edges([[3, 1]]).unwrap();
    assert_eq!(one_way.check(&tour([1, 3, 0, 2])), Err(RouteError::LacksFixedEdge(3, 1)));
    assert_eq!(one_way.check(&tour([3, 1, 0, 2])), Ok(()));
}

#[test]
fn fixed_edges_are_refused_just_if_no_tour_has_them_all() {
    let mut rng = fastrand::Rng::with_seed(1);
    for _ in 0..3000 {
        let (cities, is_one_way) = (rng.u32(2..=5), rng.bool());
        let distance = |from: usize, to: usize| (from + to + usize::from(is_one_way) * to) as f64;
        let [start, end] = [0, 1].map(|city| rng.bool().then_some(city));
        let route = if rng.bool() { Route::Closed } else { Route::Open { start, end } };
        let plain =
            Instance::from_distances(cities as usize, distance).unwrap().with_route(route).unwrap();
        let edges: Vec<_> =
            (0..rng.u32(1..=cities)).map(|_| [0; 2].map(|_| rng.u32(..cities))).collect();
        let mut is_possible = false;
        each_order(&mut (0..cities).collect::<Vec<_>>(), 0, &mut |order| {
            let way_back = (route == Route::Closed).then_some(order[0]);
            let stops: Vec<_> = order.iter().copied().chain(way_back).collect();
            let has = |&[a, b]: &[u32; 2]| {
                stops.windows(2).any(|leg| leg == [a, b] || (!is_one_way && leg == [b, a]))
            };
            let tour = Tour::new(order.to_vec(), order.len()).unwrap();
            is_possible |= plain.check(&tour).is_ok() && edges.iter().all(has);
        });
        let fixed = plain.with_fixed_edges(edges.clone());
        assert!(matches!(fixed, Ok(_) | Err(InstanceError::BadFixedEdge { .. })));
        assert_eq!(fixed.is_ok(), is_possible, "{cities} {is_one_way} {route:?} {edges:?}");
    }
}

#[test]
fn no_missed_move_removes_a_fixed_edge() {
    let tour = Tour::new(vec![0, 2, 1, 3], 4).unwrap();
    let fixed = on_a_line(4).with_fixed_edges([[0, 2], [1, 2], [1, 3]]).unwrap();
    assert_eq!(missed_moves(&on_a_line(4), &tour, MoveKind::TwoOpt).gain.units(), 20);
    for kind in [MoveKind::TwoOpt, MoveKind::OrOpt] {
        assert_eq!(missed_moves(&fixed, &tour, kind).gain.units(), 0);
    }
}

#[test]
fn strokes_are_ordered_well_and_the_bound_counts_them() {
    let mut rng = fastrand::Rng::with_seed(1);
    let points = (0..1200).map(|_| Point::new(1e5 * rng.f64(), 1e5 * rng.f64()));
    let instance = Instance::from_points(points.collect(), Metric::Euc2d).unwrap();
    let instance =
        instance.with_fixed_edges((0..600).map(|stroke| [2 * stroke, 2 * stroke + 1])).unwrap();
    let drawn: i64 =
        (0..600).map(|stroke| instance.distance(2 * stroke, 2 * stroke + 1).units()).sum();
    let between = instance.length(&solve(&instance, &Options::default()).unwrap()).units() - drawn;
    let least = held_karp(&instance, &Control::default()).0.units() - drawn;
    // On long strokes the bound lies about 6% below the optimum.
    assert!(least <= between && between < least + least / 14, "{between} above {least}");
}

proptest! {
    #![proptest_config(seeded(1500))]

    #[test]
    fn a_few_cities_are_solved_and_proven_exactly(instance in routed(2..=7), seed: u64) {
        let instance = with_some_fixed(instance, seed);
        let found = solve(&instance, &Options::default());
        let Some(optimum) = shortest(&instance) else {
            prop_assert_eq!(found, Err(SolveError::NoRoute));
            return Ok(());
        };
        prop_assert_eq!(instance.length(&found.unwrap()).units(), optimum);
        let (bound, certificate) = held_karp(&instance, &Control::default());
        prop_assert!(QuickBounds::of(&instance).best() <= bound && bound.units() <= optimum);
        prop_assert_eq!(certificate.verify(&instance), Ok(bound));
        let proof = prove(&instance, &Options::default()).unwrap();
        prop_assert_eq!(proof.verify(&instance).unwrap().units(), optimum);
    }
}

proptest! {
    #![proptest_config(seeded(300))]

    #[test]
    fn the_search_keeps_them_and_no_bound_passes_it(
        instance in prop_oneof![60 => routed(10..=60), 1 => routed(1600..=1700)],
        seed: u64,
        effort in prop_oneof![0.0..2.0, 20.0..30.0],
    ) {
        let instance = with_some_fixed(instance, seed);
        let is_small = instance.cities() <= 60;
        let effort = if is_small { effort } else { effort / 100.0 };
        let first = match solve(&instance, &with_effort(effort)) {
            Err(SolveError::NoRoute) if !instance.is_complete() => return Ok(()),
            found => found.unwrap(),
        };
        let second = solve(&instance, &improving(&first, effort / 2.0)).unwrap();
        prop_assert_eq!(instance.check(&second), Ok(()));
        prop_assert!(QuickBounds::of(&instance).best() <= instance.length(&second));
        if is_small {
            let optimum = prove(&instance, &Options::default()).unwrap().verify(&instance).unwrap();
            prop_assert!(held_karp(&instance, &Control::default()).0 <= optimum && optimum <= instance.length(&second));
        }
    }
}
