//! How much a solver's quality varies from trial to trial.

use std::time::Instant;

use tourgate_solver::{Effort, Options, solve};

use crate::error::Result;
use crate::instance::Problem;
use crate::quantity::{Percent, Seconds, standard_deviation};
use crate::run::{Functions, Solver};
use crate::setup::Setup;
use crate::suite::Group;

/// A slow solver gets fewer trials than the second, but never fewer than the first.
const LEAST_TRIALS: u32 = 5;
const MOST_TRIALS: u32 = 40;
const MOST_TIME: Seconds = Seconds(4.0);
/// The built-in solver comes close to the optimum with this, far sooner than a close bound does.
const REFERENCE_EFFORT: f64 = 0.3;
/// The first seed of the draws, so that they are none of the suite's own instances.
const FIRST_SEED: u32 = 1000;

pub(super) struct Noise {
    /// The standard deviation of the solver's deviation on one instance.
    pub(super) spread: Percent,
    /// The time of one round, for both sides and the harness.
    pub(super) round: Seconds,
    /// Whether the solver answers fresh instances. If not, trials must use the suite's own.
    pub(super) takes_fresh: bool,
}

/// A neutral change gives each instance another tour of the same quality. How far such tours lie
/// apart shows in how the deviation varies between fresh instances.
pub(super) fn measure(setup: &Setup, solver: &Solver, group: &Group) -> Result<Noise> {
    let task = setup.context.monitor.task("sizing");
    let start = Instant::now();
    let mut deviations = Vec::new();
    let mut seconds = Vec::new();
    let mut failures = Vec::new();
    for (number, original) in (0..MOST_TRIALS).zip(group.problems.iter().cycle()) {
        if number >= LEAST_TRIALS && Seconds::from(start.elapsed()) > MOST_TIME {
            break;
        }
        task.advance(0.0, format!("the noise of {}", group.name));
        let began = Instant::now();
        let problem = original.draw_like(FIRST_SEED + number)?;
        let invocation = setup.invocation(
            solver,
            std::slice::from_ref(&problem),
            setup.options.first_seed + u64::from(number),
        );
        let measured = setup.call(invocation, &mut Functions::default())?.remove(0);
        seconds.push(began.elapsed().as_secs_f64());
        match &measured.answer {
            Ok(tour) => deviations.extend(above_reference(
                setup,
                &problem,
                problem.instance.length(tour).units(),
            )),
            Err(fault) => {
                failures.push(format!("{}: {}: {}", problem.name, fault.verdict, fault.error))
            }
        }
    }
    let trials = seconds.len();
    let takes_fresh = 2 * failures.len() < seconds.len();
    if let Some(first) = failures.first() {
        let consequence = if takes_fresh {
            "`tourgate stress` may show why"
        } else {
            "so its trials use only its own instances"
        };
        setup.context.monitor.warn(format!(
            "{}: the solver fails on {} of {trials} fresh instances, {consequence}; first on {first}",
            group.name,
            failures.len()
        ));
    }
    // Few trials may understate the spread by about one standard error.
    let allowance = 1.0 + (2.0 * deviations.len().max(1) as f64).sqrt().recip();
    let spread = standard_deviation(&deviations).unwrap_or(0.0) * allowance;
    let calls = if takes_fresh { 2 } else { 2 * group.problems.len() };
    let round = Seconds(calls as f64 * crate::quantity::mean(&seconds));
    Ok(Noise { spread: Percent((100.0 * spread).ceil() / 100.0), round, takes_fresh })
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
