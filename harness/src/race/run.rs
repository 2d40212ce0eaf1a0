//! One race, from its options to its report.

use std::collections::{BTreeSet, HashMap};
use std::path::Path;

use super::{RaceOptions, confirmation, entrants};
use crate::compare::ranking::Standings;
use crate::engine::{Engine, Storage};
use crate::error::{self, Result, ensure, error};
use crate::instance::{Distribution, Problem};
use crate::output::{Finished, Guard};
use crate::problem::{self, Proving};
use crate::quantity::Seconds;
use crate::record::{RunKind, folder};
use crate::report::{RaceReport, plot};
use crate::run::{Functions, Solver, kept_tour};
use crate::setup::{Context, Setup};
use crate::suite::Suite;

/// A start-up is timed on an instance of this size, and given up after this long.
const STARTUP_CITIES: usize = 10;
const STARTUP_TIMEOUT: Seconds = Seconds(10.0);

pub(crate) fn run(
    suite: Suite,
    options: RaceOptions,
    context: Context,
    mut functions: Functions<'_>,
) -> Result<Finished<RaceReport>> {
    let RaceOptions { run, parameters, relative_to, at, lists_instances, target, plot, outputs } =
        options;
    let setup = &Setup::new(suite, run, context)?;
    if let Some(path) = &plot {
        plot::race::check(path)?;
    }
    if setup.options.keep_tours.is_some() || setup.options.time_per_city.is_some() {
        setup.suite.require_tours()?;
    }
    let workloads = problem::load(setup, Default::default(), Proving::WhereUnpublished)?;
    let solvers = entrants::build(setup, &parameters)?;
    let names: Vec<_> = solvers.iter().map(|solver| solver.name.as_str()).collect();
    let place = |chosen: &String| {
        let place = names.iter().position(|name| name == chosen);
        place.ok_or_else(|| {
            error!(Usage, "--relative-to names no entrant; they are {}", names.join(", "))
        })
    };
    let reference = relative_to.as_ref().map(place).transpose()?;

    let engine =
        Engine::new(setup, workloads, solvers, setup.seeds()?, Storage::plain(RunKind::Race))?;
    let destination = match setup.options.record.as_deref() {
        Some(file) if setup.options.resume && file.is_file() => Some(file.to_owned()),
        Some(target) => Some(folder::destination(target, RunKind::Race, &engine.store().origin)?),
        None => None,
    };
    let files = folder::spare_stored(outputs.guard(Guard::default()).writes("--plot", &plot));
    engine.guard(files.writes("--record", destination)).check()?;
    engine.resume()?;
    if let Some(folder) = &setup.options.keep_tours {
        check_can_keep_tours(&engine, folder)?;
    }
    for solver in engine.jobs_to_run().map(|job| job.solver).collect::<BTreeSet<_>>() {
        let startup = startup(setup, &engine.solvers[solver])?;
        engine.store().entrant(solver).update(|conditions| conditions.startup_seconds = startup);
    }
    let results = engine.run_plan(&mut functions, None)?;
    let solvers = engine.solvers.clone();
    let saved = engine.save(&results);
    let mut standings =
        Standings::new(&results, reference.unwrap_or(0), target).showing(&at, lists_instances);
    let confirmed =
        confirmation::of_winners(setup, &solvers, &standings, reference, &mut functions)
            .map(|confirmations| standings.confirmations = confirmations);
    let report = RaceReport(standings);
    let written = error::all([saved, confirmed, report.write(&outputs, plot.as_deref())]);
    Ok(Finished { result: report, written })
}

/// Fails if a tour would replace another, and warns of the results that will have none.
fn check_can_keep_tours(engine: &Engine<'_>, folder: &Path) -> Result<()> {
    let Setup { options, context, .. } = engine.setup;
    let mut owners = HashMap::new();
    for job in &engine.jobs {
        for label in job.labels() {
            let path = kept_tour(folder, &engine.solvers[job.solver].name, &label.name, job.seed);
            let owner = (job.solver, &label.fingerprint);
            ensure!(
                *owners.entry(path.clone()).or_insert(owner) == owner,
                Usage,
                "two tours would be kept as {}; rename an entrant or an instance",
                path.display()
            );
            ensure!(
                options.resume || !path.exists(),
                Usage,
                "{} exists, and a kept tour is not overwritten; name another folder",
                path.display()
            );
        }
    }
    let to_run: usize = engine.jobs_to_run().map(|job| job.part.len()).sum();
    if owners.keys().filter(|path| !path.exists()).count() > to_run {
        context
            .monitor
            .warn(format!("{} lacks the tours of some earlier results", folder.display()));
    }
    Ok(())
}

/// Measures a solver's time for a tiny instance, with no time to spend.
fn startup(setup: &Setup, solver: &Solver) -> Result<Option<Seconds>> {
    let Some(idling) =
        solver.idling(&setup.context.host).filter(|_| setup.suite.definition.problem.is_none())
    else {
        return Ok(None);
    };
    let problem = Problem::generated(Distribution::Uniform, STARTUP_CITIES, 1, 1)?.remove(0);
    let (_, measured) =
        setup.probe(&idling, &problem, STARTUP_TIMEOUT, &mut Functions::default())?;
    Ok(measured.answer.is_ok().then_some(measured.cost.seconds))
}
