//! Seeded simulations of a random solver.

use clap::Parser;

use super::{Comparison, Margins, Test};
use crate::instance::{Distribution, Problem};
use crate::quantity::{Distance, Percent};
use crate::score::{FileResult, Lower, LowerKind, Outcome};

const COMPARISONS: usize = 200;

#[derive(Parser)]
struct Flags {
    #[command(flatten)]
    margins: Margins,
}

/// A file of one instance, with these deviations for seeds 0, 1, …
fn file(number: u32, deviations: impl Iterator<Item = f64>) -> FileResult {
    let problem = Problem::generated(Distribution::Uniform, 2, number).unwrap();
    let tour = tourgate_solver::Tour::new(vec![0, 1], 2).unwrap();
    let blank = Outcome::score(
        &problem,
        &Ok(tour),
        Lower { length: Default::default(), kind: LowerKind::BestKnown },
    )
    .unwrap();
    let outcome = |(seed, deviation)| Outcome {
        seed: Some(seed),
        lower: Distance::Real(100.0),
        length: Some(Distance::Real(100.0 + deviation)),
        ..blank.clone()
    };
    let results: Vec<_> = (0..).zip(deviations).map(outcome).collect();
    FileResult {
        name: number.to_string(),
        threshold: Percent(100.0),
        tolerance: None,
        expected: results.len(),
        results,
    }
}

fn compare(base: &[FileResult], new: &[FileResult]) -> Comparison {
    Comparison::of(
        &base.iter().collect::<Vec<_>>(),
        new,
        &Flags::parse_from(["", "--tolerance", "0"]).margins,
    )
    .unwrap()
}

/// In how many comparisons the gate fires. `shifts` has each file's true change, in seed-to-seed deviations.
fn alarms(shifts: &[f64], [base_seeds, new_seeds]: [usize; 2]) -> usize {
    let mut rng = fastrand::Rng::with_seed(1);
    let mut run = |seeds: usize, weight: f64| -> Vec<FileResult> {
        let mut normal =
            || (-2.0 * (1.0 - rng.f64()).ln()).sqrt() * (std::f64::consts::TAU * rng.f64()).cos();
        (1..)
            .zip(shifts)
            .map(|(number, shift)| {
                file(number, (0..seeds).map(|_| 10.0 + weight * shift + normal()))
            })
            .collect()
    };
    (0..COMPARISONS)
        .filter(|_| !compare(&run(base_seeds, 0.0), &run(new_seeds, 1.0)).passed())
        .count()
}

#[test]
fn a_random_solver_against_itself_raises_few_false_alarms() {
    for (files, seeds) in [(1, [10, 10]), (10, [10, 10]), (10, [3, 3]), (10, [10, 1]), (5, [1, 5])]
    {
        let alarms = alarms(&vec![0.0; files], seeds);
        println!("{files} files, {seeds:?} seeds: {alarms} false alarms");
        assert!(alarms <= COMPARISONS / 20);
    }
}

#[test]
fn a_solver_worse_by_twice_its_deviation_is_caught() {
    for files in [1, 5, 10] {
        let alarms = alarms(&vec![2.0; files], [10, 10]);
        println!("{files} files: caught {alarms} times");
        assert!(alarms >= COMPARISONS * 9 / 10);
    }
}

#[test]
fn a_change_in_one_file_of_ten_is_mostly_caught() {
    let alarms = alarms(&[&[2.0][..], &[0.0; 9]].concat(), [10, 10]);
    println!("one file of ten: caught {alarms} times");
    assert!(alarms >= COMPARISONS * 2 / 3);
}

#[test]
fn the_interval_is_students() {
    // The differences 1, 2, 3 have mean 2 and standard error 1/√3, and t(0.975, 2) is 4.302653.
    let measured =
        compare(&[file(1, [5.0, 7.0, 6.0].into_iter())], &[file(1, [6.0, 9.0, 9.0].into_iter())])
            .files[0]
            .measured
            .unwrap();
    assert_eq!((measured.test, measured.change), (Test::Paired, Percent(2.0)));
    assert!((measured.interval[1].0 - 2.0 - 4.302_653 / 3_f64.sqrt()).abs() < 1e-4);
}

#[test]
fn a_deterministic_solver_is_compared_exactly() {
    let comparison =
        compare(&[file(1, [5.0, 5.0].into_iter())], &[file(1, [5.001, 5.001].into_iter())]);
    assert_eq!(
        (comparison.files[0].measured.unwrap().test, comparison.passed()),
        (Test::Exact, false)
    );
}
