//! One-way distances, missing roads and open routes.

use proptest::prelude::*;
use tourgate_solver::{
    Control, Instance, Metric, Options, Point, QuickBounds, Route, SolveError, Tour, held_karp,
    solve,
};

use crate::test_support::{routed, seeded, shortest};
use crate::{improving, with_effort};

#[test]
fn a_reversed_tour_measures_differently() {
    let instance =
        Instance::from_distances(3, |from, to| if (from + 1) % 3 == to { 1.0 } else { 5.0 })
            .unwrap();
    let length = |order: [u32; 3]| instance.length(&Tour::new(order.into(), 3).unwrap()).units();
    assert_eq!([length([0, 1, 2]), length([2, 1, 0])], [3, 15]);
}

#[test]
fn the_one_way_round_is_found_among_missing_roads() {
    let road = |from: usize, to: usize| match (to + 200 - from) % 200 {
        7 => 10.0,
        2 | 4 | 10 => 11.0,
        _ => f64::INFINITY,
    };
    let instance = Instance::from_distances(200, road).unwrap();
    assert_eq!(instance.length(&solve(&instance, &Options::default()).unwrap()).units(), 2000);
}

/// A grid whose streets run both ways, but faster along one round that passes every corner.
fn grid_of_streets(side: usize) -> Instance {
    let is_on_round = |[x, y]: [usize; 2], to: [usize; 2]| match (x, y) {
        (0, 0) => to == [1, 0],
        (0, _) => to == [0, y - 1],
        _ if y % 2 == 0 && x < side - 1 => to == [x + 1, y],
        _ if y % 2 == 1 && (x > 1 || y == side - 1) => to == [x - 1, y],
        _ => to == [x, y + 1],
    };
    let corner = |stop: usize| [stop * 7 % side, stop * 7 / side % side];
    let time = |from: usize, to: usize| {
        let (a, b) = (corner(from), corner(to));
        let blocks = a[0].abs_diff(b[0]) + a[1].abs_diff(b[1]);
        if is_on_round(a, b) { 10.0 } else { 11.0 * blocks as f64 }
    };
    Instance::from_distances(side * side, time).unwrap()
}

#[test]
fn the_fast_round_through_two_way_streets_is_found() {
    let instance = grid_of_streets(16);
    assert_eq!(instance.length(&solve(&instance, &Options::default()).unwrap()).units(), 2560);
}

#[test]
fn a_one_way_population_repeats_on_any_number_of_threads() {
    let mut rng = fastrand::Rng::with_seed(1);
    let times: Vec<_> = (0..300 * 300).map(|_| f64::from(rng.u32(1..1000))).collect();
    let instance = Instance::from_distances(300, |from, to| times[from * 300 + to]).unwrap();
    let [one, three] = [1, 3].map(|threads| {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        pool.install(|| solve(&instance, &with_effort(1.0)).unwrap())
    });
    assert_eq!(one, three);
}

#[test]
fn a_line_of_cities_is_walked_once_at_any_size() {
    for cities in [40, 4000] {
        let points = (0..cities).map(|city| Point::new(f64::from(city * 7 % cities), 0.0));
        let instance = Instance::from_points(points.collect(), Metric::Euc2d).unwrap();
        let instance = instance.with_route(Route::Open { start: None, end: None }).unwrap();
        let length = instance.length(&solve(&instance, &Options::default()).unwrap());
        assert_eq!(
            (length.units(), length),
            (i64::from(cities) - 1, QuickBounds::of(&instance).best())
        );
    }
}

proptest! {
    #![proptest_config(seeded(1500))]

    #[test]
    fn every_shape_is_solved_exactly_and_no_bound_passes_it(instance in routed(2..=9)) {
        let found = solve(&instance, &Options::default());
        let Some(optimum) = shortest(&instance) else {
            prop_assert_eq!(found, Err(SolveError::NoRoute));
            return Ok(());
        };
        prop_assert_eq!(instance.length(&found.unwrap()).units(), optimum);
        let (bound, certificate) = held_karp(&instance, &Control::default());
        prop_assert!(QuickBounds::of(&instance).best() <= bound && bound.units() <= optimum);
        prop_assert_eq!(certificate.verify(&instance), Ok(bound));
    }
}

proptest! {
    #![proptest_config(seeded(200))]

    #[test]
    fn the_search_keeps_to_every_shape(instance in prop_oneof![40 => routed(12..=60), 1 => routed(1600..=1700)], effort in prop_oneof![0.0..2.0, 20.0..30.0]) {
        let effort = if instance.cities() > 60 { effort / 10.0 } else { effort };
        let first = match solve(&instance, &with_effort(effort)) {
            Err(SolveError::NoRoute) if !instance.is_complete() && effort < 1.0 => return Ok(()),
            found => found.unwrap(),
        };
        let second = solve(&instance, &improving(&first, effort / 2.0)).unwrap();
        prop_assert_eq!(instance.check(&second), Ok(()));
        prop_assert!(instance.length(&second) <= instance.length(&first));
        prop_assert!(QuickBounds::of(&instance).best() <= instance.length(&second));
    }
}
