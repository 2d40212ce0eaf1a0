//! The search for closed tours.

use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Instant;

use proptest::prelude::*;
use tourgate_solver::{
    Control, Instance, Metric, Options, Point, Progress, QuickBounds, Tour, held_karp, solve,
};

use crate::test_support::{instances, optimum, seeded};
use crate::{improving, with_effort};

fn scattered(cities: usize) -> Instance {
    let mut rng = fastrand::Rng::with_seed(7);
    Instance::from_points(
        (0..cities).map(|_| Point::new(1e6 * rng.f64(), 1e6 * rng.f64())).collect(),
        Metric::Euc2d,
    )
    .unwrap()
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
    let costs: Vec<_> = (0..stops * stops).map(|_| f64::from(rng.u32(1..1_000_000))).collect();
    let cost = |from: usize, to: usize| {
        if is_symmetric {
            costs[from.min(to) * stops + from.max(to)]
        } else {
            costs[from * stops + to]
        }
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
        let mut options = with_effort(3.0);
        options.memory = memory;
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
    let mut other = Options::default();
    other.seed = 2;
    assert_ne!(solve(&instance, &Options::default()), solve(&instance, &other));
}

#[test]
fn a_deadline_that_has_passed_gives_the_first_tour() {
    let instance = scattered(3000);
    let mut late = Options::default();
    late.control.deadline = Some(Instant::now());
    assert_eq!(solve(&instance, &late), solve(&instance, &with_effort(0.0)));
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
        let mut options = with_effort(1e9);
        options.control.interrupt = Some(&interrupt);
        options.control.progress = Some(&progress);
        let tour = solve(&instance, &options).unwrap();
        let seen = seen.into_inner().unwrap();
        assert!(seen.is_sorted_by(|a, b| a >= b), "{seen:?}");
        assert!(instance.length(&tour) <= seen[reports - 1]);
        assert_eq!(seen[0] > seen[reports - 1], reports > 1);
    }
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
        let second = solve(&instance, &improving(&first, effort / 2.0)).unwrap();
        prop_assert!(Tour::new(second.order().to_vec(), instance.cities()).is_ok());
        prop_assert!(instance.length(&second) <= instance.length(&first));
        prop_assert!(QuickBounds::of(&instance).best() <= instance.length(&second));
    }
}

#[test]
fn a_poor_initial_tour_does_no_harm() {
    let mut rng = fastrand::Rng::with_seed(1);
    let points = (0..5000).map(|_| Point::new(rng.f64(), rng.f64())).collect();
    let instance = Instance::from_points(points, Metric::Euclidean).unwrap();
    let poor = Tour::new((0..5000).collect(), 5000).unwrap();
    let mut from_poor = Options::default();
    from_poor.initial = Some(&poor);
    assert_eq!(solve(&instance, &from_poor), solve(&instance, &Options::default()));
}

#[test]
fn a_small_instance_leaves_a_vast_effort_unspent() {
    let mut rng = fastrand::Rng::with_seed(1);
    let points = (0..40).map(|_| Point::new(rng.f64(), rng.f64())).collect();
    let instance = Instance::from_points(points, Metric::Euclidean).unwrap();
    let optimum = tourgate_solver::prove(&instance, &Options::default()).unwrap().verify(&instance);
    assert_eq!(Ok(instance.length(&solve(&instance, &with_effort(1e12)).unwrap())), optimum);
}
