//! Seeded simulations of the search. `--nocapture` shows the rates that the manual gives.

use super::edge::{Edge, Role};
use super::line::{Line, Version};
use super::search::Request;
use super::series::{Series, Span};
use crate::compare::{Aspect, Shift};
use crate::git::{CommitId, LoggedCommit};
use crate::quantity::Pair;

const COMMITS: usize = 200;
/// The standard deviation of a trial's difference is 1.
const TOLERANCE: f64 = 0.5;

/// A solver whose inner seed changes with every commit.
struct MadeUp {
    number: u64,
    /// The true level of each commit, or `None` for a broken one.
    levels: Vec<Option<f64>>,
}

impl MadeUp {
    fn new(number: u64, steps: &[(usize, f64)]) -> Self {
        let level = |place: usize| {
            steps.iter().filter(|step| step.0 <= place).map(|step| step.1 * TOLERANCE).sum()
        };
        Self { number, levels: (0..COMMITS).map(|place| Some(level(place))).collect() }
    }

    fn compare(&self, line: &Line, Request { span, role }: Request) -> Edge {
        let places = Pair { base: span.0, change: span.1 };
        let draws = if role == Role::Confirm { 1 + span.0 + span.1 } else { 0 };
        let mut rngs = places.map(|place| {
            fastrand::Rng::with_seed((self.number << 40) + ((draws as u64) << 20) + place as u64)
        });
        let mut shifts = Vec::new();
        if let Some(levels) = places.map(|place| self.levels[place]).transpose() {
            let noise = |rng: &mut fastrand::Rng| {
                (-(1.0 - rng.f64()).ln()).sqrt() * (std::f64::consts::TAU * rng.f64()).cos()
            };
            let mut differences = Vec::new();
            let least = if role == Role::Confirm { 60 } else { 20 };
            while shifts.is_empty() {
                differences.extend(
                    (0..4).map(|_| levels.rise() + noise(&mut rngs.change) - noise(&mut rngs.base)),
                );
                let shift = Shift::of_differences(&differences, TOLERANCE, role.error() / 3.0);
                if differences.len() >= least && shift.is_settled() {
                    shifts.push(((0, Aspect::Deviation), shift));
                }
            }
        }
        Edge {
            commits: places.map(|place| line.versions[place].commit.id.clone()),
            role,
            faults: places.map(|place| self.levels[place].is_none().then(String::new)),
            shifts: shifts.into_iter().collect(),
        }
    }

    /// The steps and the drifts that are confirmed, and how many commits were measured.
    fn search(&self, looks_everywhere: bool) -> (Vec<Span>, Vec<Span>, usize) {
        let version = |place: usize| {
            let id = CommitId::from_digits(&place.to_string());
            Version {
                commit: LoggedCommit {
                    id,
                    parents: Vec::new(),
                    subject: String::new(),
                    files: Vec::new(),
                },
                place,
                commits: 1,
            }
        };
        let line = Line { versions: (0..COMMITS).map(version).collect(), names: Vec::new() };
        let mut edges = Vec::new();
        loop {
            let series = Series::new(&line, &edges);
            let unseen = || if looks_everywhere { series.next_unseen(|_| true) } else { None };
            let Some(request) =
                series.next_for_steps().or_else(unseen).or_else(|| series.next_for_totals())
            else {
                let is_confirmed = |span: &Span| series.confirmation(*span).is_some();
                let drifts = series.drifts().into_iter().map(|(_, span)| span).filter(is_confirmed);
                return (
                    series.neighbors().filter(is_confirmed).collect(),
                    drifts.collect(),
                    series.working.len(),
                );
            };
            edges.push(self.compare(&line, request));
        }
    }
}

/// The percentages of steps that are named to the commit, and of histories with a false finding.
fn rates(histories: u64, looks_everywhere: bool) -> (f64, f64) {
    let mut rng = fastrand::Rng::with_seed(1);
    let [mut planted, mut named, mut with_false] = [0; 3];
    for number in 0..histories {
        let places = rng.choose_multiple(1..COMMITS, number as usize % 5);
        let sign =
            |rng: &mut fastrand::Rng| if looks_everywhere && rng.bool() { -2.0 } else { 2.0 };
        let steps: Vec<_> = places.iter().map(|&place| (place, sign(&mut rng))).collect();
        let (found, drifts, _) = MadeUp::new(number, &steps).search(looks_everywhere);
        let right =
            found.iter().filter(|(from, to)| from + 1 == *to && places.contains(to)).count();
        planted += steps.len();
        named += right;
        with_false += usize::from(found.len() + drifts.len() > right);
    }
    (100.0 * named as f64 / planted as f64, 100.0 * with_false as f64 / histories as f64)
}

#[test]
fn steps_of_twice_the_tolerance_are_named_and_false_ones_are_rare() {
    for (histories, looks_everywhere) in [(300, false), (60, true)] {
        let (named, with_false) = rates(histories, looks_everywhere);
        println!(
            "{histories} histories: {named:.1}% of the steps are named; {with_false:.1}% have a false one"
        );
        assert!(named >= 90.0 && with_false <= 5.0);
    }
}

#[test]
fn one_lasting_step_takes_ten_commits() {
    let (steps, _, measured) = MadeUp::new(1, &[(137, 2.0)]).search(false);
    assert!(steps == [(136, 137)] && measured <= 10, "{steps:?} by {measured}");
}

#[test]
fn a_loss_that_the_next_commit_recovers_is_found() {
    assert_eq!(MadeUp::new(1, &[(71, 2.0), (72, -2.0)]).search(true).0, [(70, 71), (71, 72)]);
}

#[test]
fn a_step_among_broken_commits_is_a_range() {
    let mut history = MadeUp::new(1, &[(100, 2.0)]);
    history.levels[..30].fill(None);
    history.levels[97..104].fill(None);
    assert_eq!(history.search(false).0, [(96, 104)]);
}

#[test]
fn many_small_losses_are_a_drift() {
    let losses: Vec<_> = (80..120).map(|place| (place, 0.1)).collect();
    let (steps, drifts, _) = MadeUp::new(1, &losses).search(true);
    assert!(
        steps.is_empty() && matches!(drifts[..], [(70..100, 100..130)]),
        "{steps:?} {drifts:?}"
    );
}
