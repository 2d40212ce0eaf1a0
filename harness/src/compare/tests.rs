//! Seeded simulations of a random solver. `--nocapture` shows the rates that the manual gives.

use super::statistics::{Estimate, Sample};
use super::{Comparison, Test, Trials, judge_trials};
use crate::instance::Fingerprint;
use crate::margins::Margins;
use crate::quantity::{Distance, Pair, Percent, Seconds};
use crate::record::{Origin, Outcome, Record, Trial};
use crate::score::{FirstFailure, GroupResult, Score};
use crate::verify::Verdict;

const COMPARISONS: usize = 1000;
const SEED_COUNTS: [usize; 5] = [1, 2, 3, 5, 10];

/// Each group has one instance, with these deviations for seeds 0, 1, …
fn run(groups: &[Vec<f64>]) -> Record {
    let group = |(number, deviations): (usize, &Vec<f64>)| {
        let fingerprint = Fingerprint::of_text(&number.to_string());
        let score = |(seed, deviation): (u64, &f64)| Score {
            seed: Some(seed),
            fingerprint: fingerprint.clone(),
            ..score(*deviation, 0.0)
        };
        let results: Vec<_> = (0..).zip(deviations).map(score).collect();
        let name = number.to_string();
        let expected = results.len();
        GroupResult {
            name,
            threshold: Percent(100.0),
            tolerance: None,
            expected,
            results,
            is_dirty: false,
        }
    };
    Record::new(
        Origin::new("", Fingerprint::of_text("")),
        groups.iter().enumerate().map(group).collect(),
    )
}

fn compare_groups(base: &[Vec<f64>], new: &[Vec<f64>], tolerance: f64) -> Comparison {
    let margins = Margins { tolerance: Some(Percent(tolerance)), ..Margins::default() };
    Comparison::of_records(Pair { base: &run(base), change: &run(new) }, &margins)
}

fn compare(base: &[f64], new: &[f64], tolerance: f64) -> super::GroupChange {
    compare_groups(&[base.to_vec()], &[new.to_vec()], tolerance).groups.remove(0)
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
        let found = compare_groups(&side(0), &side(1), tolerance).outcome();
        found.max(Outcome::Ok) == outcome
    };
    100.0 * (0..COMPARISONS).filter(&mut is_it).count() as f64 / COMPARISONS as f64
}

/// The numbers of seeds on the two sides with which one of them shows its spread.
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

/// The ways in which one trial's difference can vary. Each has a mean of 0 and a variance of 1.
#[derive(Clone, Copy, Debug)]
enum Noise {
    Normal,
    /// Mostly a little better, and sometimes much worse; with -1, the other way round.
    Skewed(f64),
    /// The tours are the same in four trials of five.
    MostlyTies,
    /// One trial in twenty is far off, to either side.
    Outliers,
    /// Mostly a little worse, with a long tail of gains.
    LogNormalGains,
}

impl Noise {
    fn draw(self, rng: &mut fastrand::Rng) -> f64 {
        match self {
            Self::Normal => normal(rng),
            Self::Skewed(sign) => sign * (-(1.0 - rng.f64()).ln() - 1.0),
            Self::LogNormalGains => {
                let e = std::f64::consts::E;
                (e.sqrt() - normal(rng).exp()) / (e * (e - 1.0)).sqrt()
            }
            Self::MostlyTies => f64::from(rng.u8(..5) == 0) * normal(rng) * 5_f64.sqrt(),
            Self::Outliers => {
                normal(rng) * if rng.u8(..20) == 0 { 4.0 } else { (0.2_f64 / 0.95).sqrt() }
            }
        }
    }
}

fn score(deviation: f64, seconds: f64) -> Score {
    let score = Score::of_length(Distance::Real(100.0 + deviation), Distance::Real(100.0));
    Score { seconds: Seconds(seconds), ..score }
}

/// The outcome under the gate's rule for stopping, and the trials that it took.
fn on_trials(margins: &Margins, mut trial: impl FnMut() -> Pair<Score>) -> (Outcome, usize) {
    let own = run(&[vec![50.0]]).groups.remove(0);
    let mut trials = Trials::new(Pair { base: &own, change: &own }, margins);
    loop {
        let place = Trial { round: trials.rounds + 1, original: 0, is_fresh: true };
        trials.add_round(&[(place, trial().as_ref())]);
        if trials.is_due() {
            let change = judge_trials(Pair { base: &own, change: &own }, &trials, None, margins, 1);
            if trials.settle(&change) {
                return (change.outcome, trials.count);
            }
        }
    }
}

/// The percentage of gates that regress, and their mean number of trials.
fn regression_rate(
    tolerance: f64,
    mut difference: impl FnMut(&mut fastrand::Rng) -> f64,
) -> (f64, usize) {
    const GATES: usize = 400;
    let margins = Margins { tolerance: Some(Percent(tolerance)), ..Margins::default() };
    let mut rng = fastrand::Rng::with_seed(1);
    let mut trial = || {
        Pair { base: 50.0, change: 50.0 + difference(&mut rng) }
            .map(|deviation| score(deviation, 1.0))
    };
    let gates: Vec<_> = (0..GATES).map(|_| on_trials(&margins, &mut trial)).collect();
    let regressed = gates.iter().filter(|(outcome, _)| *outcome == Outcome::Regressed).count();
    (
        100.0 * regressed as f64 / GATES as f64,
        gates.iter().map(|(_, trials)| trials).sum::<usize>() / GATES,
    )
}

#[test]
fn trials_raise_few_false_alarms_and_catch_twice_the_tolerance_under_any_noise() {
    for noise in
        [Noise::Normal, Noise::Skewed(1.0), Noise::Skewed(-1.0), Noise::MostlyTies, Noise::Outliers]
    {
        for tolerance in [0.15, 0.5] {
            let [(alarms, calm_trials), (caught, trials)] = [0.0, 2.0 * tolerance]
                .map(|rise| regression_rate(tolerance, |rng| rise + noise.draw(rng)));
            println!(
                "{noise:?}, tolerance {tolerance}: {alarms}% false alarms in {calm_trials} trials; {caught}% caught in {trials}"
            );
            assert!(alarms <= 5.0 && caught >= 90.0);
        }
    }
}

#[test]
fn a_rise_that_comes_all_from_rare_large_losses_is_caught() {
    for one_in in [3, 12, 20] {
        for spread in [0.0, 1.0] {
            let loss = |rng: &mut fastrand::Rng| {
                f64::from(rng.u8(..one_in) == 0) * f64::from(one_in) + spread * normal(rng)
            };
            let (caught, trials) = regression_rate(0.5, loss);
            println!(
                "one loss in {one_in}, other noise {spread}: {caught}% caught in {trials} trials"
            );
            assert!(caught >= 90.0);
        }
    }
}

#[test]
fn the_sequential_interval_holds_at_every_look() {
    let mut rng = fastrand::Rng::with_seed(2);
    let ever_misses = |_: &usize| {
        let mut sample = Sample::default();
        let mut intervals = (0..100).filter_map(|_| {
            sample.push(normal(&mut rng));
            Estimate::sequential(sample).interval(0.05)
        });
        intervals.any(|[low, high]| low > 0.0 || high < 0.0)
    };
    let misses = (0..2000).filter(ever_misses).count();
    assert!((20..=100).contains(&misses), "{misses} of 2000");
}

#[test]
fn equal_tours_pass_after_sixty_trials() {
    assert_eq!(regression_rate(0.1, |_| 0.0), (0.0, 60));
}

#[test]
fn a_slowdown_shows_through_spells_that_hit_both_sides() {
    let margins = Margins { time_margin: Some(Percent(10.0)), ..Margins::default() };
    let mut rng = fastrand::Rng::with_seed(3);
    let outcomes = [1.0, 1.25].map(|factor| {
        let trial = || {
            let spell = 1.0 + 3.0 * rng.f64();
            Pair { base: 1.0, change: factor }
                .map(|time| score(5.0, time * spell * (1.0 + 0.03 * normal(&mut rng))))
        };
        on_trials(&margins, trial).0
    });
    assert_eq!(outcomes, [Outcome::Ok, Outcome::Regressed]);
}

#[test]
fn a_blatant_loss_ends_within_fifteen_trials_and_skewed_noise_seldom_passes_for_one() {
    for noise in [Noise::Normal, Noise::Skewed(1.0), Noise::Skewed(-1.0), Noise::LogNormalGains] {
        let margins = Margins { tolerance: Some(Percent(0.15)), ..Margins::default() };
        let mut rng = fastrand::Rng::with_seed(4);
        let [false_alarms, caught] = [0.0, 15.0 * 0.15].map(|rise| {
            let mut trial = || {
                Pair { base: 50.0, change: 50.0 + rise + noise.draw(&mut rng) }
                    .map(|deviation| score(deviation, 1.0))
            };
            let gates = (0..400).map(|_| on_trials(&margins, &mut trial));
            let most = if rise > 0.0 { 15 } else { 59 };
            gates
                .filter(|&(outcome, trials)| outcome == Outcome::Regressed && trials <= most)
                .count() as f64
                / 4.0
        });
        println!("{noise:?}: {false_alarms}% stop early by mistake; {caught}% caught in 15 trials");
        assert!(false_alarms <= 0.5 && caught >= 90.0);
    }
}

/// The percentage of gates that regress where each side's calls fail at these rates. A failed call
/// is repeated four times, as the engine does.
fn failure_rate(rates: Pair<f64>) -> (f64, usize) {
    let mut rng = fastrand::Rng::with_seed(5);
    let mut trial = || {
        rates.map(|rate| {
            let failure = FirstFailure { verdict: Verdict::Crashed, message: String::new() };
            match (0..5).position(|_| rng.f64() >= rate) {
                Some(0) => score(5.0, 1.0),
                Some(_) => Score { first_failure: Some(failure), ..score(5.0, 1.0) },
                None => Score { verdict: failure.verdict, length: None, ..score(5.0, 1.0) },
            }
        })
    };
    let gates: Vec<_> = (0..400).map(|_| on_trials(&Margins::default(), &mut trial)).collect();
    let regressed = gates.iter().filter(|(outcome, _)| *outcome == Outcome::Regressed).count();
    (regressed as f64 / 4.0, gates.iter().map(|(_, trials)| trials).sum::<usize>() / 400)
}

#[test]
fn an_old_flaky_failure_is_seldom_blamed_and_a_new_one_is_caught() {
    for rate in [0.01, 0.03, 0.1] {
        let (alarms, trials) = failure_rate(Pair { base: rate, change: rate });
        println!("both sides fail at {rate}: {alarms}% false alarms in {trials} trials");
        assert!(alarms <= 5.0);
    }
    let (caught, trials) = failure_rate(Pair { base: 0.0, change: 0.05 });
    println!("from no failures to one in twenty: {caught}% caught in {trials} trials");
    assert!(caught >= 90.0);
}

#[test]
fn a_slowdown_of_one_instance_in_eight_fails_the_time_margin() {
    let margins = Margins { time_margin: Some(Percent(50.0)), ..Margins::default() };
    let mut rng = fastrand::Rng::with_seed(6);
    let mut trial = || {
        let change = if rng.u8(..8) == 0 { 15.0 } else { 0.7 };
        Pair { base: 1.0, change }.map(|time| score(5.0, time * (1.0 + 0.03 * normal(&mut rng))))
    };
    let gates = (0..200).map(|_| on_trials(&margins, &mut trial).0);
    assert!(gates.filter(|&outcome| outcome == Outcome::Regressed).count() >= 190);
}
