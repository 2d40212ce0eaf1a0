//! Seeded simulations of a random solver. `--nocapture` shows the rates that the manual gives.

use std::sync::LazyLock;

use super::statistics::{BySeed, Estimate};
use super::{Comparison, Design, Margins, Test};
use crate::instance::{Distribution, Fingerprint, Problem};
use crate::monitor::Monitor;
use crate::quantity::{Distance, Percent, Seconds};
use crate::record::{Chosen, Origin, Outcome, Run};
use crate::run::Solver;
use crate::score::{GroupResult, Lower, Score};
use crate::suite::LowerKind;

const COMPARISONS: usize = 1000;
const SEED_COUNTS: [usize; 5] = [1, 2, 3, 5, 10];

static BLANK: LazyLock<(Origin, Score)> = LazyLock::new(|| {
    let problem = Problem::generated(Distribution::Uniform, 2, 1, 1).unwrap().remove(0);
    let tour = tourgate_solver::Tour::new(vec![0, 1], 2).unwrap();
    let lower = Lower { length: Default::default(), kind: LowerKind::BestKnown };
    let (solver, plan) = (Solver::function("", Default::default()), Fingerprint::of_text(""));
    let origin = Origin::here_and_now("", &solver, plan, "".as_ref(), &Monitor::default());
    (origin, Score::new(&problem, &Ok(tour), lower).unwrap())
});

/// Each group has one instance, with these deviations for seeds 0, 1, …
fn run(groups: &[Vec<f64>]) -> Run {
    let group = |(number, deviations): (usize, &Vec<f64>)| {
        let fingerprint = Fingerprint::of_text(&number.to_string());
        let score = |(seed, deviation): (u64, &f64)| Score {
            seed: Some(seed),
            fingerprint: fingerprint.clone(),
            lower: Distance::Real(100.0),
            length: Some(Distance::Real(100.0 + deviation)),
            ..BLANK.1.clone()
        };
        let results: Vec<_> = (0..).zip(deviations).map(score).collect();
        let (name, expected) = (number.to_string(), results.len());
        GroupResult { name, threshold: Percent(100.0), tolerance: None, expected, results }
    };
    Run::whole(BLANK.0.clone(), groups.iter().enumerate().map(group).collect())
}

fn compare_as(design: Design, base: &[Vec<f64>], new: &[Vec<f64>], tolerance: f64) -> Comparison {
    let margins = Margins { tolerance: Some(Percent(tolerance)), ..Margins::default() };
    Comparison::of(&Chosen::just(run(base), None), &run(new), &margins, design)
}

fn compare(base: &[f64], new: &[f64], tolerance: f64) -> super::GroupChange {
    compare_as(Design::Fixed, &[base.to_vec()], &[new.to_vec()], tolerance).groups.remove(0)
}

fn normal(rng: &mut fastrand::Rng) -> f64 {
    (-2.0 * (1.0 - rng.f64()).ln()).sqrt() * (std::f64::consts::TAU * rng.f64()).cos()
}

/// The percentage of comparisons with this outcome. `shifts` has each group's true change, and
/// `spreads` each side's seed-to-seed deviation.
fn rate(
    outcome: Outcome,
    shifts: &[f64],
    seeds: [usize; 2],
    spreads: [f64; 2],
    tolerance: f64,
) -> f64 {
    let mut rng = fastrand::Rng::with_seed(1);
    let mut side = |side: usize| -> Vec<Vec<f64>> {
        let mut draw = |shift: f64| 50.0 + side as f64 * shift + spreads[side] * normal(&mut rng);
        shifts.iter().map(|&shift| (0..seeds[side]).map(|_| draw(shift)).collect()).collect()
    };
    let mut is_it = |_: &usize| {
        let found = compare_as(Design::Fixed, &side(0), &side(1), tolerance).outcome();
        found.max(Outcome::Ok) == outcome
    };
    100.0 * (0..COMPARISONS).filter(&mut is_it).count() as f64 / COMPARISONS as f64
}

/// Wherever a side shows its spread.
fn seed_pairs() -> impl Iterator<Item = [usize; 2]> {
    SEED_COUNTS.into_iter().flat_map(|base| SEED_COUNTS.map(|new| [base, new])).skip(1)
}

#[test]
fn an_unchanged_random_solver_seldom_regresses() {
    let mut worst: f64 = 0.0;
    for seeds in seed_pairs() {
        for (groups, tolerance) in [(1, 0.0), (1, 0.1), (5, 0.1)] {
            let rate = rate(Outcome::Regressed, &vec![0.0; groups], seeds, [1.0; 2], tolerance);
            assert!(rate <= 5.0, "{groups} groups, {seeds:?} seeds: {rate}%");
            worst = worst.max(rate);
        }
    }
    println!("false alarms: at most {worst}%");
}

#[test]
fn a_rise_of_twice_the_tolerance_is_seldom_ok() {
    let mut worst: f64 = 0.0;
    for seeds in seed_pairs() {
        // A single seed cannot show that its side's spread is another.
        let kinds = if seeds.contains(&1) { 1 } else { 3 };
        for spreads in [[1.0, 1.0], [0.1, 1.0], [1.0, 0.1]].into_iter().take(kinds) {
            for tolerance in [0.01, 0.3, 3.0] {
                let rate = rate(Outcome::Ok, &[2.0 * tolerance], seeds, spreads, tolerance);
                assert!(
                    rate <= 5.0,
                    "{seeds:?} seeds, {spreads:?}, tolerance {tolerance}: {rate}%"
                );
                worst = worst.max(rate);
            }
        }
    }
    println!("wrongly ok: at most {worst}%");
}

#[test]
fn a_solver_worse_by_twice_its_deviation_is_caught_with_ten_seeds() {
    let one_of_ten = [&[2.0][..], &[0.0; 9]].concat();
    for (shifts, least) in [(vec![2.0], 90.0), (vec![2.0; 10], 90.0), (one_of_ten, 66.0)] {
        let rate = rate(Outcome::Regressed, &shifts, [10, 10], [1.0; 2], 0.0);
        println!("{shifts:?}: caught in {rate}%");
        assert!(rate >= least);
    }
}

#[test]
fn the_interval_is_students() {
    // The differences 1, 2, 3 have mean 2 and standard error 1/√3, and t(0.975, 2) is 4.302653.
    let group = compare(&[5.0, 7.0, 6.0], &[6.0, 9.0, 9.0], 0.1);
    let measured = group.measured.unwrap();
    assert_eq!((measured.test, measured.change), (Test::Paired, Percent(2.0)));
    assert!((measured.interval.unwrap()[1].0 - 2.0 - 4.302_653 / 3_f64.sqrt()).abs() < 1e-4);
    // With four, the radius is 3.182 / 2, which is less than the change.
    assert_eq!((group.outcome, group.seeds_needed), (Outcome::Inconclusive, Some(4)));
}

#[test]
fn a_deterministic_solver_is_compared_exactly() {
    let group = compare(&[5.0, 5.0], &[5.001, 5.001], 0.0);
    assert_eq!((group.measured.unwrap().test, group.outcome), (Test::Exact, Outcome::Regressed));
}

#[test]
fn seeds_that_only_one_side_has_count() {
    let ten = [5.0, 5.5, 4.5, 5.2, 4.8, 5.1, 4.9, 5.3, 4.7, 5.0];
    assert_eq!(compare(&ten, &[9.5, 10.5], 0.1).outcome, Outcome::Regressed);
    let worse_later = [5.0, 5.5, 15.0, 16.0, 15.0, 16.0, 15.0, 16.0, 15.0, 16.0];
    assert!(compare(&ten[..2], &worse_later, 0.1).outcome > Outcome::Ok);
    assert_eq!(compare(&ten, &ten[..2], 0.1).outcome, Outcome::Ok);
}

#[test]
fn shared_seeds_show_a_steady_rise_that_the_spread_would_hide() {
    let group = compare(&[5.0, 45.0, 25.0, 15.0, 35.0], &[7.0, 47.1, 26.9], 0.1);
    assert_eq!((group.measured.unwrap().test, group.outcome), (Test::Paired, Outcome::Regressed));
}

/// The outcome under the stopping rule, and the rounds that it took. The spread is 1 on each side.
fn in_turns(shift: f64, tolerance: f64, rng: &mut fastrand::Rng) -> (Outcome, usize) {
    let (mut base, mut new) = (vec![Vec::new()], vec![Vec::new()]);
    loop {
        base[0].push(50.0 + normal(rng));
        new[0].push(50.0 + shift + normal(rng));
        let group = compare_as(Design::Sequential, &base, &new, tolerance).groups.remove(0);
        if !group.is_open || new[0].len() == 100 {
            return (group.outcome, new[0].len());
        }
    }
}

#[test]
fn the_stopping_rule_raises_few_false_alarms_and_catches_a_rise() {
    const GATES: usize = 400;
    let mut rng = fastrand::Rng::with_seed(1);
    for tolerance in [0.1, 0.5, 1.5] {
        let [(alarms, calm_rounds), (caught, rounds)] = [0.0, tolerance + 1.0].map(|shift| {
            let gates = Vec::from_iter((0..GATES).map(|_| in_turns(shift, tolerance, &mut rng)));
            let regressed = gates.iter().filter(|gate| gate.0 == Outcome::Regressed).count();
            let rounds: usize = gates.iter().map(|gate| gate.1).sum();
            (100.0 * regressed as f64 / GATES as f64, rounds as f64 / GATES as f64)
        });
        let is_as_strong = |&seeds: &usize| {
            rate(Outcome::Regressed, &[tolerance + 1.0], [seeds; 2], [1.0; 2], tolerance)
                >= caught.min(99.0)
        };
        let fixed = Vec::from_iter(2..100).partition_point(|seeds| !is_as_strong(seeds)) + 2;
        println!(
            "tolerance {tolerance}: {alarms}% false alarms in {calm_rounds} seeds; {caught}% caught in {rounds} seeds, where a fixed test takes {fixed}"
        );
        assert!(alarms <= 5.0 && caught >= 90.0);
    }
}

#[test]
fn the_sequential_interval_holds_at_every_look() {
    let mut rng = fastrand::Rng::with_seed(2);
    let ever_misses = |_: &usize| {
        let values = Vec::from_iter((0..100).map(|_| normal(&mut rng)));
        let interval =
            |count: usize| Estimate::of_rounds(values[..count].iter().copied()).interval(0.05);
        (2..=100).filter_map(interval).any(|[low, high]| low > 0.0 || high < 0.0)
    };
    let misses = (0..2000).filter(ever_misses).count();
    assert!((20..=100).contains(&misses), "{misses} of 2000");
}

#[test]
fn a_solver_that_ignores_its_seed_is_settled_in_two_rounds_and_one_that_repeats_in_eight() {
    let is_settled = |values: &[f64]| {
        let side: BySeed = (0..).map(Some).zip(values.iter().copied()).collect();
        Estimate::sequential(&side, &side).interval(0.05).is_some()
    };
    let varied = [1.0, 2.0, 3.0, 4.0, 5.0, 6.0, 7.0, 8.0];
    assert_eq!(
        [&[5.0][..], &[5.0; 2], &varied[..7], &varied].map(is_settled),
        [false, true, false, true]
    );
}

#[test]
fn a_slowdown_shows_through_spells_that_hit_both_sides() {
    let mut rng = fastrand::Rng::with_seed(3);
    let spells = Vec::from_iter((0..12).map(|_| 1.0 + 3.0 * rng.f64()));
    let mut timed = |factor: f64| {
        let mut run = run(&[vec![5.0; spells.len()]]);
        for (score, spell) in run.groups[0].results.iter_mut().zip(&spells) {
            score.seconds = Seconds(factor * spell * (1.0 + 0.03 * normal(&mut rng)));
        }
        run
    };
    let margins = Margins { time_margin: Some(Percent(10.0)), ..Margins::default() };
    let base = Chosen::just(timed(1.0), None);
    let outcomes = [1.0, 1.25]
        .map(|it| Comparison::of(&base, &timed(it), &margins, Design::Sequential).outcome());
    assert_eq!(outcomes, [Outcome::Ok, Outcome::Regressed]);
}
