//! Thresholds from what a solver has reached.

use std::collections::BTreeMap;

use crate::error::{Result, ensure, error};
use crate::input::InFile;
use crate::monitor::Monitor;
use crate::quantity::{Percent, mean, standard_deviation};
use crate::report::Report;
use crate::run::{Choice, Solver};
use crate::score::GroupResult;
use crate::setup::Setup;
use crate::suite::{GroupDefinition, Suite};
use crate::{input, output};

/// The contest's thresholds lie this much, and up to one step more, above what its author reached.
const HEADROOM: f64 = 1.5;
const STEP: f64 = 0.5;
/// The room above a group's mean, in standard deviations of that mean. A neutral change moves the
/// mean by √2 of one, so it misses the threshold by bad luck about once in 5,000 times.
const DEVIATIONS_OF_HEADROOM: f64 = 5.0;
/// A suite without `noise` may have a tolerance of this many seed-to-seed deviations.
const DEVIATIONS_OF_TOLERANCE: f64 = 1.5;

/// A threshold with room for luck. `noise` is the standard deviation on a single instance.
/// `None` after a bad answer.
pub(crate) fn fitted(group: &GroupResult, noise: Option<Percent>) -> Option<Percent> {
    let by_seed = group.deviation_by_seed()?;
    let of_noise = noise.map(|noise| noise.0 / (group.instances() as f64).sqrt());
    let of_seeds = standard_deviation(&by_seed);
    let of_tolerance = group.tolerance.map_or(0.0, |points| points.0 / DEVIATIONS_OF_TOLERANCE);
    let spread = of_noise.into_iter().chain(of_seeds).reduce(f64::max).unwrap_or(of_tolerance);
    let least = mean(&by_seed) + HEADROOM.max(DEVIATIONS_OF_HEADROOM * spread);
    Some(Percent((least / STEP).ceil() * STEP))
}

/// A suite's thresholds are about its own solver, with its own settings.
pub(super) fn check_can_tighten(setup: &Setup, solver: &Solver) -> Result<()> {
    let (suite, definition) = (&setup.suite, &setup.suite.definition);
    let path = suite.path.as_deref().filter(|path| path.is_file());
    output::check_writable(
        path.ok_or(error!(Usage, "--tighten needs a suite in a file of your own"))?,
    )?;
    let names = definition.solver_names();
    let is_for_it = |group: &GroupDefinition| {
        let name = definition.solver_of(group);
        !setup.options.only.has(&group.name) || solver.has_members() || solver.name == name
    };
    ensure!(
        !definition.has_several_solvers() || definition.groups().all(is_for_it),
        Usage,
        "--tighten takes only the results of each group's own solver, and this gates {}",
        solver.name
    );
    let own = match definition.solver {
        _ if definition.has_several_solvers() => Vec::new(),
        Some(_) => vec![Choice::OfSuite],
        None if names.is_empty() => return Ok(()),
        None => names.into_iter().map(|name| Choice::Named(name.to_owned())).collect(),
    };
    let is_the_same = |choice: &Choice| {
        choice
            .solver(setup.options.settings, suite)
            .is_ok_and(|own| own.definition == solver.definition)
    };
    ensure!(
        own.is_empty() || own.iter().any(is_the_same),
        Usage,
        "--tighten takes only the results of the suite's own solver, and this gates {}",
        solver.name
    );
    ensure!(
        setup.options.settings.effort.is_none()
            && setup.options.settings.memory.is_none()
            && setup
                .options
                .settings
                .time_limit
                .is_none_or(|limit| definition.time_limit.is_none_or(|own| own == limit)),
        Usage,
        "--tighten takes only results with the suite's own effort, memory and time limit"
    );
    Ok(())
}

/// Lowers the thresholds that the `report` leaves room for. All else in the suite's file stays.
pub(super) fn tighten(suite: &Suite, report: &Report, monitor: &Monitor) -> Result<()> {
    let Some(path) = suite.path.as_deref() else { return Ok(()) };
    if !report.passed() {
        monitor.note("the gate has failed, so no threshold is tightened");
        return Ok(());
    }
    let mut text = std::fs::read_to_string(path)
        .map_err(|cause| input::InputError::whole(cause).in_file(path))?;
    let now: Suite = text.parse().map_err(|error: input::InputError| error.in_file(path))?;
    let thresholds = |suite: &Suite| {
        suite
            .definition
            .groups()
            .map(|group| (group.name.clone(), group.threshold()))
            .collect::<BTreeMap<_, _>>()
    };
    ensure!(
        thresholds(&now) == thresholds(suite),
        Usage,
        "{} has changed during the run",
        path.display()
    );
    let mut changes = Vec::new();
    // From the end, so that the places of the earlier ones stay true.
    for group in now.definition.groups().collect::<Vec<_>>().into_iter().rev() {
        let result = report.record.groups.iter().find(|result| result.name == group.name);
        let Some(written) = &group.threshold else { continue };
        let old = *written.get_ref();
        let new = result.and_then(|result| fitted(result, group.noise));
        if let Some(new) = new.filter(|&new| new < old) {
            text.replace_range(written.span(), &new.0.to_string());
            changes.insert(0, format!("{} from {} to {}", group.name, old.0, new.0));
        }
    }
    if changes.is_empty() {
        monitor.note("no threshold has room to be tightened");
    } else {
        output::replace_text(path, &text)?;
        monitor.note(format!("tightened {}", changes.join(", ")));
    }
    Ok(())
}
