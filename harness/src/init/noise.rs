//! How much a solver's quality varies from trial to trial.

use std::collections::BTreeMap;
use std::time::Instant;

use tourgate_solver::{Effort, Options, solve};

use super::drafts::{Contents, Draft};
use crate::error::Result;
use crate::instance::{Distribution, MIXED, Problem};
use crate::quantity::{Percent, Seconds, mean, standard_deviation};
use crate::run::{Functions, Solver};
use crate::score::GroupResult;
use crate::setup::Setup;
use crate::suite::Group;

/// A slow solver gets fewer trials than the most, but never fewer than the least.
const LEAST_TRIALS: u32 = 4;
const MOST_TRIALS: u32 = 40;
const MOST_TIME: Seconds = Seconds(4.0);
/// A solver relies on the order of a file's cities if its deviation on their neighbours is this many
/// times that on the file, and this many points more.
const ORDER_FACTOR: f64 = 2.0;
const ORDER_POINTS: f64 = 10.0;
/// The built-in solver comes close to the optimum with this, far sooner than a close bound does.
const REFERENCE_EFFORT: f64 = 0.3;
/// The first seed of the draws, so that they are none of the suite's own instances.
const FIRST_SEED: u32 = 1000;

pub(super) struct Noise {
    /// The standard deviation of the solver's deviation on one instance.
    pub(super) spread: Percent,
    /// The time of one round, for both sides and the harness.
    pub(super) round: Seconds,
    /// Whether fresh instances suit the solver. If not, trials must use the suite's own.
    pub(super) takes_fresh: bool,
}

/// The solver's results on some trials.
#[derive(Default)]
struct Observations {
    /// The deviations of the valid answers, by the family or the instance that each stands for.
    deviations: BTreeMap<usize, Vec<f64>>,
    seconds: Vec<f64>,
    failures: Vec<String>,
}

impl Observations {
    /// The standard deviation about each instance's own mean, and how many deviations it rests on.
    fn pooled_spread(&self) -> (f64, usize) {
        let squares = |values: &Vec<f64>| {
            values.iter().map(|value| (value - mean(values)).powi(2)).sum::<f64>()
        };
        let freedom: usize =
            self.deviations.values().map(|values| values.len().saturating_sub(1)).sum();
        (
            (self.deviations.values().map(squares).sum::<f64>() / freedom.max(1) as f64).sqrt(),
            freedom + 1,
        )
    }

    fn all_deviations(&self) -> Vec<f64> {
        self.deviations.values().flatten().copied().collect()
    }
}

/// Measures a group's noise in about the `time` that is left for it. `own` are the solver's results
/// on the group itself.
///
/// A neutral change gives each instance another tour of the same quality. How far such tours lie
/// apart shows in how the deviation varies between fresh instances.
pub(super) fn measure(
    setup: &Setup,
    solver: &Solver,
    draft: &Draft,
    own: &GroupResult,
    time: Seconds,
) -> Result<Noise> {
    let Draft { group, contents } = draft;
    let monitor = &setup.context.monitor;
    let time = Seconds(time.0.min(MOST_TIME.0));
    let is_generated = matches!(contents, Contents::Generated { .. });
    let mut seen = Observations::default();
    let is_mixed = matches!(contents, Contents::Generated { kinds, .. } if kinds.len() > 1 || kinds[0] == Distribution::Mixed);
    if is_generated && !is_mixed && own.seconds() > time {
        // There is no time for more, and the group's own instances are as good as fresh ones.
        let deviations = own.results.iter().filter_map(|score| Some(score.deviation?.0));
        seen.deviations.insert(0, deviations.collect());
        seen.seconds = own.results.iter().map(|score| score.seconds.0).collect();
    } else {
        seen = observe(setup, solver, group, true, time)?;
    }
    let mut takes_fresh = 2 * seen.failures.len() < seen.seconds.len();
    if let Some(first) = seen.failures.first() {
        let consequence = if takes_fresh {
            "`tourgate stress` may show why"
        } else {
            "so its trials use only its own instances"
        };
        monitor.warn(format!(
            "{}: the solver fails on {} of {} fresh instances, {consequence}; first on {first}",
            group.name,
            seen.failures.len(),
            seen.seconds.len()
        ));
    }
    let deviations = seen.all_deviations();
    let reached = own.deviation().unwrap_or_default();
    if takes_fresh && !is_generated && mean(&deviations) > ORDER_FACTOR * reached.0 + ORDER_POINTS {
        takes_fresh = false;
        monitor.warn(format!(
            "{}: the solver relies on the order of the cities: it reaches {reached} on the file, and {} when they are shuffled; so its trials use only its own instances",
            group.name,
            Percent(mean(&deviations))
        ));
    }
    if !takes_fresh {
        seen = observe(setup, solver, group, false, time)?;
    }
    // Both sides of a trial get the same family, or the same fixed instance, so its level is no noise.
    let (spread, count) = if is_mixed || !takes_fresh {
        seen.pooled_spread()
    } else {
        (standard_deviation(&deviations).unwrap_or(0.0), deviations.len().max(1))
    };
    // Few trials may understate the spread by about one standard error.
    let spread = spread * (1.0 + (2.0 * count as f64).sqrt().recip());
    let calls = if takes_fresh { 2 } else { 2 * group.problems.len() };
    let round = Seconds(calls as f64 * mean(&seen.seconds));
    Ok(Noise {
        spread: Percent((100.0 * spread - 1e-9).ceil().max(0.0) / 100.0),
        round,
        takes_fresh,
    })
}

/// The seed of a fresh instance. With `mixed`, each two in a row give the same family.
fn seed_of_draw(number: u32) -> u32 {
    let families = MIXED.len() as u32;
    (FIRST_SEED + number) * families + number / 2 % families + 1
}

/// Calls the solver on fresh instances like the group's, or else on those themselves with new seeds.
fn observe(
    setup: &Setup,
    solver: &Solver,
    group: &Group,
    is_fresh: bool,
    time: Seconds,
) -> Result<Observations> {
    let task = setup.context.monitor.task("sizing");
    let start = Instant::now();
    let mut seen = Observations::default();
    for number in 0..MOST_TRIALS {
        if number >= LEAST_TRIALS && Seconds::from(start.elapsed()) > time {
            break;
        }
        task.advance(0.0, format!("the noise of {}", group.name));
        let began = Instant::now();
        // Each comes twice in a row, so that even a few trials show how one instance varies.
        let place = number as usize / 2 % group.problems.len();
        let original = &group.problems[place];
        let problem =
            if is_fresh { original.draw_like(seed_of_draw(number))? } else { original.clone() };
        let seed = setup.options.first_seed + u64::from(number);
        let invocation = setup.invocation(solver, std::slice::from_ref(&problem), seed);
        let measured = setup.call(invocation, &mut Functions::default())?.remove(0);
        seen.seconds.push(began.elapsed().as_secs_f64());
        match &measured.answer {
            Ok(tour) => {
                let deviation =
                    above_reference(setup, &problem, problem.instance.length(tour).units());
                let family = problem
                    .distribution
                    .map(|kind| kind.family(seed_of_draw(number)))
                    .filter(|_| is_fresh);
                seen.deviations
                    .entry(family.map_or(place, |family| family as usize))
                    .or_default()
                    .extend(deviation);
            }
            Err(fault) => {
                seen.failures.push(format!("{}: {}: {}", problem.name, fault.verdict, fault.error))
            }
        }
    }
    Ok(seen)
}

/// How many percent a length lies above the built-in solver's tour, or 0 if it is shorter than
/// that.
pub(super) fn above_reference(setup: &Setup, problem: &Problem, length: i64) -> Option<f64> {
    let mut options = Options::default();
    options.effort = Effort::new(REFERENCE_EFFORT);
    options.control = setup.context.monitor.control();
    let reference = problem.instance.length(&solve(&problem.instance, &options).ok()?).units();
    (reference > 0).then(|| (100.0 * (length - reference) as f64 / reference as f64).max(0.0))
}
