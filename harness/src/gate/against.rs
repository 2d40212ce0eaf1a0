//! A gate that compares the solver with a base, trial by trial.

use serde_json::json;

use super::isolation;
use super::revision::Revision;
use super::run::GateRun;
use super::trials::TrialReading;
use super::{Base, growth, loosening, repeats, sides};
use crate::compare::{Comparison, Trials};
use crate::engine::{Budget, Engine, Reading, Storage};
use crate::error::Result;
use crate::output::{Finished, Guard};
use crate::problem::Workload;
use crate::quantity::Pair;
use crate::record::{Against, Findings, Record, Results, Row, RunKind};
use crate::report::Report;
use crate::run::{Functions, Solver};
use crate::score::GroupResult;

/// The places of the two sides among the engine's solvers.
pub(super) const BASE: usize = 0;
pub(super) const CHANGE: usize = 1;
/// With less of a core than this, a solver has waited for one.
const STARVED_SHARE: f64 = 0.75;

pub(super) fn run(
    gate: &GateRun,
    base: &Base,
    workloads: Vec<Workload>,
    solver: Solver,
    functions: &mut Functions<'_>,
) -> Result<Finished<Report>> {
    let guard = Guard::default().reads("a file of the solver", solver.located().files(None));
    let (solvers, revision) = sides::build(gate, base, solver)?;
    let storage = Storage {
        kind: RunKind::Gate,
        records: &gate.options.conclusion.records,
        further_terms: terms(gate, revision.as_ref(), &workloads),
    };
    let seed = gate.setup.seeds()?.start;
    let solvers = solvers.both().collect();
    let mut engine = Engine::new(&gate.setup, workloads, solvers, seed..seed + 1, storage)?;
    engine.store().origin.draws = gate.options.draws;
    gate.prepare(&engine, guard)?;

    let finished = engine.store().finished().cloned();
    let (results, mut comparison) = match finished {
        Some(results) => {
            let comparison = Comparison::of_recorded_trials(&results)?;
            (results, comparison)
        }
        None => measure(gate, &mut engine, revision.as_ref(), functions)?,
    };
    if let Some(revision) = &revision {
        comparison.notes.extend(loosening::of_suite(gate, revision));
        comparison.notes.extend(loosening::of_problem(gate, revision));
        comparison.notes.extend(revision.remarks());
        if results.rows.iter().all(|row| !row.score.is_valid()) {
            comparison.notes.push(
                "Both sides run in clean trees, without the files that git ignores. If the solver needs some, list them under `shared` in the suite, or make them with `build`.".to_owned(),
            );
        }
    }
    Ok(gate.deliver(engine, results, Some(comparison)))
}

/// All that decides a comparison's outcome beyond its solvers and its suite. A run that differs in
/// any of it is another run, and so a resumed one can only repeat what its record says.
fn terms(gate: &GateRun, revision: Option<&Revision<'_>>, workloads: &[Workload]) -> String {
    let labels = workloads.iter().flat_map(|workload| workload.instances.labels());
    let redrawn: Vec<_> = labels.map(|label| label.is_redrawn).collect();
    let commit = revision.map(|revision| &revision.commit);
    let margins = gate.options.conclusion.margins;
    json!([commit, margins, redrawn, gate.setup.options.seeds, env!("CARGO_PKG_VERSION")])
        .to_string()
}

/// Runs the suite's own instances, and then trials.
fn measure(
    gate: &GateRun,
    engine: &mut Engine<'_>,
    revision: Option<&Revision<'_>>,
    functions: &mut Functions<'_>,
) -> Result<(Results, Comparison)> {
    let setup = &gate.setup;
    let margins = gate.options.conclusion.margins;
    engine.store().origin.draws.get_or_insert_with(|| fastrand::u32(1..1_000_000_000));
    let mut budget = Budget::starting_now(gate.options.budget.or(setup.suite.definition.budget));
    let mut overlaps = Vec::new();
    if let Some(revision) = revision {
        let mut solvers =
            Pair { base: BASE, change: CHANGE }.map(|side| engine.solvers[side].clone());
        overlaps = isolation::ensure(setup, revision, &mut solvers, &engine.workloads, &budget)?;
        engine.solvers = solvers.both().collect();
    }
    budget.excluding(|| engine.prepare())?;
    let mut results = engine.run_plan(functions, Some(&budget))?;
    let mut base = results.origin.clone().of_solver(&engine.solvers[BASE]);
    if let Some(revision) = revision {
        base = base.at(&revision.checkout.repository, &revision.commit)?;
    }
    let own = Pair { base: results.record_of(&base), change: results.record() };

    let is_recorded = setup.options.record.is_some();
    let mut reading = TrialReading::new(own.as_ref(), &margins, is_recorded, gate.monitor());
    engine.run_trials(&mut reading, &budget, functions).inspect_err(|_| {
        for group in 0..engine.workloads.len() {
            gate.monitor().note(format!("so far, {}", reading.describe(group)));
        }
    })?;
    let took = budget.spent();
    for row in reading.rows.take().into_iter().flatten().flatten() {
        results.rows.push(Row { position: results.rows.len(), ..row });
    }

    let mut findings = vec![Findings::default(); engine.workloads.len()];
    let mut advice = Vec::new();
    for (overlap, groups) in overlaps {
        if overlap.is_certain
            || !sides_differ(engine, &groups, &reading.trials, &own.change, functions)?
        {
            for group in groups {
                findings[group].caveat = Some(overlap.doubt.to_owned());
            }
            advice.push(overlap.advice);
        }
    }
    let so_far: Vec<_> = (0..findings.len()).map(|group| reading.judge(group)).collect();
    let growth = growth::measure(engine, &so_far, &margins, &budget, functions)?;
    for (group, found) in findings.iter_mut().enumerate() {
        if found.caveat.is_none() {
            found.caveat = busy_machine(engine, own.as_ref(), group, functions)?;
        }
        found.growth = growth.get(&group).copied();
        found.explanation = reading.explain_worst_trial(group, &so_far[group]);
    }
    let names = engine.workloads.iter().map(|workload| workload.name.clone());
    let against = Against { base, margins, findings: names.zip(findings).collect() };
    let mut comparison = Comparison::of_trials(own.as_ref(), &reading.trials, &against, Some(took));
    comparison.notes.extend(advice);
    if let Some(folder) = &setup.options.keep {
        reading.keep_named_trials(&comparison.groups, folder);
    }
    results.against = Some(against);
    Ok((results, comparison))
}

/// Whether the sides are shown not to be one program, by other lengths from a solver that repeats
/// itself.
fn sides_differ(
    engine: &Engine<'_>,
    groups: &[usize],
    trials: &[Trials],
    change: &Record,
    functions: &mut Functions<'_>,
) -> Result<bool> {
    if groups.iter().all(|&group| trials[group].are_all_ties()) {
        return Ok(false);
    }
    let jobs = engine
        .jobs
        .iter()
        .filter(|job| job.solver == CHANGE && groups.contains(&job.group))
        .collect();
    Ok(!repeats::varies(engine, jobs, &change.groups, functions)?)
}

/// A solver that watches the clock does less work on a busy machine. If both sides miss a group's
/// threshold while they wait for a core, the machine may be the cause. The threshold fails all the
/// same: a solver that only varies cannot be told from one that watches the clock.
fn busy_machine(
    engine: &Engine<'_>,
    own: Pair<&Record>,
    group: usize,
    functions: &mut Functions<'_>,
) -> Result<Option<String>> {
    let sides = own.map(|record| &record.groups[group]);
    let Some(deviations) = sides.map(GroupResult::deviation).transpose() else { return Ok(None) };
    let both_miss = deviations.both().all(|deviation| deviation > sides.change.threshold);
    let scores = || sides.both().flat_map(|side| &side.results);
    let cpu: Option<f64> = scores().map(|score| Some(score.cpu_seconds?.0)).sum();
    let share = cpu.map_or(1.0, |cpu| cpu / scores().map(|score| score.seconds.0).sum::<f64>());
    if !both_miss || share >= STARVED_SHARE {
        return Ok(None);
    }
    let jobs =
        engine.jobs.iter().filter(|job| job.solver == CHANGE && job.group == group).collect();
    let may_watch_clock =
        engine.solvers[CHANGE].settings.time_limit.or(engine.workloads[group].time_limit).is_some()
            || repeats::varies(engine, jobs, &own.change.groups, functions)?;
    Ok(may_watch_clock.then(|| {
        format!(
            "a busy machine may be why the threshold is missed: both sides got {:.0}% of a core, and the base reached {}",
            100.0 * share,
            deviations.base
        )
    }))
}
