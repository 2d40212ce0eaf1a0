use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Instant;

use proptest::prelude::*;

use super::budget::Budget;
use super::round::merge;
use super::start::Start;
use crate::geometry::{KdTree, neighbor_graph};
use crate::greedy::greedy_tour;
use crate::space::{Plane, Space};
use crate::test_support::{instances, optimum, seeded};
use crate::tour::cycle_edges;
use crate::{
    Control, Effort, Instance, Metric, Options, Point, Progress, QuickBounds, Tour, held_karp,
    solve,
};

fn scattered(cities: usize) -> Instance {
    let mut rng = fastrand::Rng::with_seed(7);
    Instance::from_points(
        (0..cities).map(|_| Point::new(1e6 * rng.f64(), 1e6 * rng.f64())).collect(),
        Metric::Euc2d,
    )
    .unwrap()
}

fn with_effort(multiple: f64) -> Options<'static> {
    Options { effort: Effort::new(multiple), ..Options::default() }
}

#[test]
fn results_do_not_depend_on_the_threads() {
    // The first three breed a population, and the third bears its members in regions.
    for (cities, effort) in [(300, 3.0), (1500, 4.0), (8100, 12.0), (20_000, 1.0)] {
        let instance = scattered(cities);
        let [one, three] = [1, 3].map(|threads| {
            let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
            pool.install(|| {
                (
                    solve(&instance, &with_effort(effort)).unwrap(),
                    held_karp(&instance, &Control::default()),
                )
            })
        });
        assert!(one == three, "{cities} cities");
    }
}

fn random_matrix(stops: usize, is_symmetric: bool) -> Instance {
    let mut rng = fastrand::Rng::with_seed(7);
    let costs = Vec::from_iter((0..stops * stops).map(|_| f64::from(rng.u32(1..1_000_000))));
    let cost = |from: usize, to: usize| match is_symmetric {
        true => costs[from.min(to) * stops + from.max(to)],
        false => costs[from * stops + to],
    };
    Instance::from_distances(stops, cost).unwrap()
}

#[test]
fn random_matrices_end_near_their_bound_on_any_number_of_threads() {
    for is_symmetric in [true, false] {
        let instance = random_matrix(700, is_symmetric);
        let [one, three] = [1, 3].map(|threads| {
            let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
            pool.install(|| solve(&instance, &with_effort(0.2)).unwrap())
        });
        assert_eq!(one, three);
        let bound = held_karp(&instance, &Control::default()).0.units() as f64;
        let deviation = 100.0 * (instance.length(&one).units() as f64 / bound - 1.0);
        assert!(deviation < 0.15, "{deviation}");
    }
}

#[test]
fn memory_matters_only_where_it_limits_the_population() {
    let instance = scattered(400);
    let with_memory = |memory: Option<u64>| {
        let lengths = Mutex::new(Vec::new());
        let watch = |progress: Progress| lengths.lock().unwrap().push(progress.best);
        let mut options = Options { memory, ..with_effort(3.0) };
        options.control.progress = Some(&watch);
        solve(&instance, &options).unwrap();
        lengths.into_inner().unwrap()
    };
    let [default, plenty, little, none] =
        [None, Some(u64::MAX), Some(400 * 850), Some(0)].map(with_memory);
    assert!(default == plenty && default != little && little != none);
}

#[test]
fn more_effort_gives_shorter_tours_down_to_near_the_bound() {
    let instance = scattered(5000);
    let lengths = [0.0, 0.2, 3.0]
        .map(|effort| instance.length(&solve(&instance, &with_effort(effort)).unwrap()).units());
    assert!(lengths.is_sorted_by(|a, b| a > b), "{lengths:?}");
    assert!(
        (lengths[2] as f64) < 1.012 * held_karp(&instance, &Control::default()).0.units() as f64
    );
}

#[test]
fn another_seed_gives_another_tour() {
    let instance = scattered(3000);
    assert_ne!(
        solve(&instance, &Options::default()),
        solve(&instance, &Options { seed: 2, ..Options::default() })
    );
}

#[test]
fn a_deadline_that_has_passed_gives_the_first_tour() {
    let instance = scattered(3000);
    let control = Control { deadline: Some(Instant::now()), ..Control::default() };
    assert_eq!(
        solve(&instance, &Options { control, ..Options::default() }),
        solve(&instance, &with_effort(0.0))
    );
}

#[test]
fn an_interrupt_returns_the_best_tour_so_far() {
    let instance = scattered(3000);
    for reports in 1..5 {
        let (interrupt, seen) = (AtomicBool::new(false), Mutex::new(Vec::new()));
        let progress = |progress: Progress| {
            let mut seen = seen.lock().unwrap();
            seen.push(progress.best);
            interrupt.store(seen.len() >= reports, Ordering::Relaxed);
        };
        let control = Control {
            interrupt: Some(&interrupt),
            progress: Some(&progress),
            ..Control::default()
        };
        let tour = solve(&instance, &Options { control, ..with_effort(1e9) }).unwrap();
        let seen = seen.into_inner().unwrap();
        assert!(seen.is_sorted_by(|a, b| a >= b), "{seen:?}");
        assert!(instance.length(&tour) <= seen[reports - 1]);
        assert_eq!(seen[0] > seen[reports - 1], reports > 1);
    }
}

#[test]
fn the_first_tour_makes_each_island_one_path() {
    // Three strips of 200 by 8 cities, with moats five times as wide as the spacing.
    let mut rng = fastrand::Rng::with_seed(3);
    let mut city = |index: u32| {
        let (column, row) = (index % 200, index / 200);
        let [x, y] = [column, row + 4 * (row / 8)].map(|step| 100 * step + rng.u32(..40));
        Point::new(x.into(), y.into())
    };
    let points: Vec<_> = (0..4800).map(&mut city).collect();
    let tree = KdTree::of_all(Plane::new(&points), points.len());
    let crossings = |order: &[u32]| {
        let strip = |city: u32| tree.labels[city as usize] / 1600;
        cycle_edges(order).filter(|&(a, b)| strip(a) != strip(b)).count()
    };
    let edges = neighbor_graph(&tree);
    let plain = greedy_tour(&tree, &edges);
    let start = Start::new(&tree, edges, &plain, &mut Budget::new(4800, true, &with_effort(1.0)));
    assert!(crossings(&plain) > 10);
    assert_eq!(crossings(&start.unwrap().order), 3);
}

#[test]
fn merging_takes_the_better_half_of_each_tour() {
    let on_circle = |index: u8| (f64::from(index) * std::f64::consts::TAU / 20.0).sin_cos();
    let points: Vec<_> =
        (0..20).map(on_circle).map(|(y, x)| Point::new(1000.0 * x, 1000.0 * y)).collect();
    let space = Plane::new(&points);
    let tree = KdTree::of_all(space, 20);
    let with_swap = |place: usize| {
        let mut order = crate::tour::inverse(&tree.labels);
        order.swap(place, place + 1);
        order
    };
    let merged = merge(&tree, with_swap(2), with_swap(12), &Control::default());
    assert_eq!(tree.tour_length(&merged), space.cycle_length((0..20).map(|city| space.site(city))));
}

proptest! {
    #![proptest_config(seeded(300))]

    #[test]
    fn a_handful_of_cities_is_solved_exactly(instance in instances(2..=9)) {
        prop_assert_eq!(instance.length(&solve(&instance, &Options::default()).unwrap()).units(), optimum(&instance));
    }

    #[test]
    fn every_metric_gets_a_tour_that_a_second_run_never_worsens(instance in prop_oneof![30 => instances(13..=90), 1 => instances(1000..=1200)], effort in 0.0..2.0) {
        let first = solve(&instance, &with_effort(effort)).unwrap();
        let second = solve(&instance, &Options { initial: Some(&first), seed: 2, ..with_effort(effort / 2.0) }).unwrap();
        prop_assert!(Tour::new(second.order().to_vec(), instance.cities()).is_ok());
        prop_assert!(instance.length(&second) <= instance.length(&first));
        prop_assert!(QuickBounds::of(&instance).best() <= instance.length(&second));
    }
}

#[test]
fn a_poor_initial_tour_does_no_harm() {
    let mut rng = fastrand::Rng::with_seed(1);
    let points = (0..5000).map(|_| crate::Point::new(rng.f64(), rng.f64())).collect();
    let instance = crate::Instance::from_points(points, crate::Metric::Euclidean).unwrap();
    let poor = crate::Tour::new((0..5000).collect(), 5000).unwrap();
    let from = |initial| crate::solve(&instance, &Options { initial, ..Options::default() });
    assert_eq!(from(Some(&poor)), from(None));
}
