//! One solver's groups, with the thresholds and tolerances that suit it.

use std::ops::RangeInclusive;
use std::thread;

use super::drafts::{Contents, Draft};
use super::noise::{self, Noise};
use super::{Allowance, answers, forms, sizes, timeout_after};
use crate::compare::resolution;
use crate::engine::{Engine, Storage};
use crate::error::{Result, bail, error};
use crate::gate::{repeats, thresholds};
use crate::instance::Problem;
use crate::margins::{DEFAULT_MIN_TRIALS, DEFAULT_TOLERANCE, LOWEST_MIN_TRIALS};
use crate::problem::Workload;
use crate::problem::tsp::{self, Proving};
use crate::quantity::{Percent, Seconds, mean};
use crate::record::{Record, RunKind};
use crate::run::{Functions, Solver};
use crate::score::{GroupResult, Score};
use crate::setup::{RunOptions, Setup};
use crate::suite::{Group, StressLimits};

/// A neutral change is meant to take this share of the budget. Bad luck can triple that.
const TYPICAL_SHARE: f64 = 0.25;
/// A solver with a time limit meets its thresholds with this share of a core too.
const BUSY_SHARE: f64 = 0.25;

/// It takes this many calls to see how a solver uses its seed.
const SEED_CALLS: f64 = 4.0;
/// Those calls may take this long even when the budget is spent.
const SEED_SECONDS: f64 = 3.0;

pub(super) struct Fit {
    pub(super) solver: Solver,
    /// The run that the thresholds come from. It has a result for each of the groups.
    pub(super) record: Record,
    pub(super) groups: Vec<(Contents, Noise)>,
    /// About how long a gate takes.
    pub(super) time: Seconds,
    pub(super) min_trials: usize,
    pub(super) stress: StressLimits,
    /// The kinds of instance that no group has, in words.
    pub(super) uncovered: Vec<String>,
    /// Whether the suite has other solvers too.
    pub(super) is_one_of_several: bool,
}

impl Fit {
    pub(super) fn named_after_its_solver(mut self) -> Self {
        for result in &mut self.record.groups {
            result.name = format!("{}/{}", self.solver.name, result.name);
        }
        Self { is_one_of_several: true, ..self }
    }

    pub(super) fn describe_uncovered(&self) -> String {
        let whose = if self.is_one_of_several {
            format!("for {}, ", self.solver.name)
        } else {
            String::new()
        };
        let most = self.record.scores().map(|(_, score)| score.cities).max().unwrap_or_default();
        let larger = if self.record.has_tours() {
            format!(", or tours of more than {most} cities")
        } else {
            String::new()
        };
        format!("{whose}the suite does not cover {}{larger}", self.uncovered.join(", "))
    }
}

/// `given` are the groups of the user's own instances, if there are any.
pub(super) fn fit(
    setup: &Setup,
    solver: Solver,
    given: Vec<Draft>,
    allowance: Allowance,
) -> Result<Fit> {
    let problems = given.iter().flat_map(|draft| &draft.group.problems);
    let smallest = problems.min_by_key(|problem| problem.instance.cities());
    let name = solver.name.clone();
    let solver = forms::working(setup, solver, smallest, allowance)?;
    let solver = answers::settled(setup, solver, smallest, allowance)?.called(&name);
    let mut timeout = setup.options.timeout;
    let (drafts, stress, uncovered) = if given.is_empty() {
        let sizes = sizes::choose(setup, &solver, allowance)?;
        timeout.get_or_insert(timeout_after(sizes.longest));
        (sizes.drafts, sizes.limits, sizes.uncovered)
    } else {
        (given, StressLimits::default(), vec!["instances unlike yours".to_owned()])
    };
    let setup = &Setup::new(
        setup.suite.clone(),
        RunOptions { timeout, ..setup.options.clone() },
        setup.context.clone(),
    )?;

    let groups: Vec<_> = drafts.iter().map(|draft| draft.group.clone()).collect();
    let mut record = measure(setup, &solver, &groups)?;
    let hurried = solver.settings.time_limit.and_then(|limit| {
        let mut hurried = solver.clone();
        hurried.settings.time_limit = Some(Seconds(BUSY_SHARE * limit.0));
        measure(setup, &hurried, &groups).ok()
    });
    let mut noises = Vec::new();
    for (index, (draft, result)) in drafts.iter().zip(&record.groups).enumerate() {
        let time = Seconds(allowance.left().0 / 2.0 / (drafts.len() - index) as f64);
        noises.push(noise::measure(setup, &solver, draft, result, time)?);
    }
    let (min_trials, time) = set_tolerances(&mut record, &noises, allowance);
    for (index, (result, noise)) in record.groups.iter_mut().zip(&noises).enumerate() {
        let results =
            [&*result].into_iter().chain(hurried.as_ref().map(|record| &record.groups[index]));
        let threshold = results.filter_map(|result| thresholds::fitted(result, Some(noise.spread)));
        let threshold = threshold.max_by(|a, b| a.0.total_cmp(&b.0));
        result.threshold = threshold.ok_or(error!(Solver, "{} has no deviation", result.name))?;
        cap_threshold(setup, &groups[index], result);
    }
    let largest = groups
        .iter()
        .flat_map(|group| &group.problems)
        .max_by_key(|problem| problem.instance.cities());
    if let Some(problem) = largest
        && allowance.left().0.max(SEED_SECONDS)
            > SEED_CALLS * noises.iter().map(|noise| noise.round.0).sum::<f64>() / 2.0
    {
        note_use_of_seed(setup, &solver, problem)?;
    }
    let groups = drafts.into_iter().map(|draft| draft.contents).zip(noises).collect();
    Ok(Fit {
        solver,
        record,
        groups,
        time,
        min_trials,
        stress,
        uncovered,
        is_one_of_several: false,
    })
}

/// Gives each group the tolerance that the budget can settle. It returns the fewest trials of a gate,
/// and about how long one takes.
pub(super) fn set_tolerances(
    record: &mut Record,
    noises: &[Noise],
    allowance: Allowance,
) -> (usize, Seconds) {
    let mut time = 2.0 * record.groups.iter().map(|group| group.seconds().0).sum::<f64>();
    let all_rounds: f64 = noises.iter().map(|noise| noise.round.0).sum();
    let affordable = ((allowance.budget.0 - time) / all_rounds) as usize;
    // Fewer trials miss more faults, so only the user's own budget can ask for that.
    let min_trials = if allowance.is_given {
        affordable.clamp(LOWEST_MIN_TRIALS, DEFAULT_MIN_TRIALS)
    } else {
        DEFAULT_MIN_TRIALS
    };
    let share = TYPICAL_SHARE * allowance.budget.0 / noises.len() as f64;
    for (result, noise) in record.groups.iter_mut().zip(noises) {
        let most_rounds = ((share / noise.round.0) as usize).max(min_trials);
        let (tolerance, rounds) =
            affordable_tolerance(noise.spread, min_trials..=most_rounds, noises.len());
        time += rounds as f64 * noise.round.0;
        result.tolerance = Some(tolerance);
    }
    (min_trials, Seconds(time))
}

/// One pass over the groups. A bad answer is an error.
fn measure(setup: &Setup, solver: &Solver, groups: &[Group]) -> Result<Record> {
    run_once(setup, solver, tsp::workloads(groups.to_vec(), setup, Proving::OverThreshold))
}

pub(super) fn run_once(setup: &Setup, solver: &Solver, workloads: Vec<Workload>) -> Result<Record> {
    let engine = Engine::new(
        setup,
        workloads,
        vec![solver.clone()],
        setup.seeds()?,
        Storage::plain(RunKind::Gate),
    )?;
    let results = engine.run_plan(&mut Functions::default(), None)?;
    if let Some(score) =
        results.rows.iter().map(|row| &row.score).find(|score| score.deviation.is_none())
    {
        bail!(
            Solver,
            "no suite is written, because on {}: {}: {}",
            score.instance,
            score.verdict,
            score.message
        );
    }
    Ok(results.record())
}

/// The least tolerance, in tenths of a point, that so many `rounds` can settle for one of `groups`
/// groups, and the rounds that it takes.
fn affordable_tolerance(
    noise: Percent,
    mut rounds: RangeInclusive<usize>,
    groups: usize,
) -> (Percent, usize) {
    // Both sides of a neutral change may have all the noise, and each its own.
    let settled = |rounds: usize| resolution(std::f64::consts::SQRT_2 * noise.0, rounds, groups);
    let most = *rounds.end();
    let tolerance = ((10.0 * settled(most)).ceil() / 10.0).max(DEFAULT_TOLERANCE.0);
    (Percent(tolerance), rounds.find(|&rounds| settled(rounds) <= tolerance).unwrap_or(most))
}

/// Keeps a threshold from being one that even a random tour would meet.
fn cap_threshold(setup: &Setup, group: &Group, result: &mut GroupResult) {
    let mut rng = fastrand::Rng::with_seed(1);
    let of_random_tour = |(problem, score): (&Problem, &Score)| {
        let instance = &problem.instance;
        let mut order: Vec<_> = (0..instance.cities()).collect();
        rng.shuffle(&mut order);
        let edges = order
            .windows(2)
            .map(|edge| instance.in_user_units(instance.distance(edge[0], edge[1])));
        100.0 * (edges.sum::<f64>() / score.lower.value() - 1.0)
    };
    let random =
        mean(&group.problems.iter().zip(&result.results).map(of_random_tour).collect::<Vec<_>>());
    let reached = result.deviation().unwrap_or_default().0;
    if result.threshold.0 < random {
        return;
    }
    let consequence = if reached < random / 2.0 {
        result.threshold = Percent(reached.midpoint(random).ceil());
        format!("so its threshold is cut to {}, which bad luck may miss", result.threshold)
    } else {
        "and the solver is hardly better, so few losses can fail its threshold".to_owned()
    };
    let name = &group.name;
    setup
        .context
        .monitor
        .warn(format!("{name}: a random tour reaches {random:.0}%, {consequence}"));
}

fn note_use_of_seed(setup: &Setup, solver: &Solver, problem: &Problem) -> Result<()> {
    let length = |seed: u64| {
        let invocation = setup.invocation(solver, std::slice::from_ref(problem), seed);
        Ok::<_, crate::error::Error>(
            setup.call(invocation, &mut Functions::default())?[0].length(problem),
        )
    };
    let first = length(1)?;
    thread::sleep(repeats::CLOCK_TICK);
    let varies = length(1)? != first;
    let takes_seed = solver.has("{seed}");
    let note = if varies && (takes_seed || !solver.is_command()) {
        "the solver's tours vary from run to run with one seed, so a failure may not repeat"
    } else if varies {
        "the solver's tours vary from run to run; give it {seed}, and an unchanged one passes sooner and a failure repeats"
    } else if takes_seed && length(2)? == first && length(3)? == first {
        "the solver gave one length with three seeds: it ignores its {seed}, or is that good"
    } else {
        return Ok(());
    };
    setup.context.monitor.note(note);
    Ok(())
}
