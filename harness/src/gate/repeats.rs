//! Against a record, a result that has moved counts as real if nothing shows noise. So before a
//! gate says `exact`, it finds out whether the solver repeats itself.

use std::thread;
use std::time::{Duration, Instant};

use crate::compare::{Comparison, GroupChange, Test};
use crate::engine::{Engine, Job};
use crate::error::Result;
use crate::margins::Margins;
use crate::quantity::Pair;
use crate::record::Record;
use crate::run::Functions;
use crate::score::{GroupResult, Score};

/// A solver that seeds itself from the clock in whole seconds repeats itself for up to this long.
pub(crate) const CLOCK_TICK: Duration = Duration::from_millis(1050);
/// The quickest of the jobs that moved are repeated. One of them could match by chance.
const JOBS_REPEATED: usize = 3;
/// The passes that show the spread of a solver that varies.
const PASSES: u64 = 8;

pub(super) fn compare(
    engine: &Engine<'_>,
    records: Pair<&Record>,
    margins: &Margins,
    functions: &mut Functions<'_>,
) -> Result<Comparison> {
    let record = records.change;
    let mut comparison = Comparison::of_records(records, margins);
    let solver = &engine.solvers[0];
    let is_exact =
        |change: &GroupChange| change.measured.is_some_and(|measured| measured.test == Test::Exact);
    let moved = comparison.groups.iter().take(record.groups.len()).enumerate();
    let moved: Vec<_> =
        moved.filter(|(_, change)| is_exact(change) && !change.movers.is_empty()).collect();
    let has_moved = |job: &&Job| {
        let movers = moved
            .iter()
            .filter(|(group, _)| *group == job.group)
            .flat_map(|(_, change)| &change.movers);
        movers.clone().any(|mover| job.labels().iter().any(|label| label.name == mover.instance))
    };
    let jobs: Vec<_> =
        engine.jobs.iter().filter(|job| job.seed == engine.seeds.start).filter(has_moved).collect();
    let is_repeatable = jobs
        .iter()
        .map(|job| engine.solver_of(job))
        .all(|solver| solver.algorithm().is_some() && solver.settings.time_limit.is_none());
    if !is_repeatable && varies(engine, jobs, &record.groups, functions)? {
        let groups: Vec<_> = moved.into_iter().map(|(group, _)| group).collect();
        let change = &with_passes(engine, record, &groups, functions)?;
        comparison = Comparison::of_records(Pair { change, ..records }, margins);
        comparison.notes.push(format!(
            "The solver's tours vary from run to run with one seed, so {PASSES} more passes measured that noise. Record the baseline with --seeds 10 for a sharper verdict."
        ));
    } else if solver.has("{seed}")
        && engine.seeds.clone().count() > 1
        && record.groups.iter().all(ignores_seeds)
    {
        comparison.notes.push(
            "The solver ignores the seed that it gets, so the seeds add no evidence; --against tries fresh instances.".to_owned(),
        );
    }
    Ok(comparison)
}

/// Whether any of the quickest of these jobs gives other lengths than it has in the `groups`.
pub(super) fn varies(
    engine: &Engine<'_>,
    mut jobs: Vec<&Job>,
    groups: &[GroupResult],
    functions: &mut Functions<'_>,
) -> Result<bool> {
    let seeds = engine.seeds.clone().count();
    let earlier = |job: &Job| {
        let results = &groups[job.group].results;
        job.part.clone().map(move |index| &results[index * seeds])
    };
    jobs.sort_by_key(|job| earlier(job).map(|score| score.seconds.duration()).sum::<Duration>());
    if !jobs.is_empty() {
        thread::sleep(CLOCK_TICK);
    }
    for job in jobs.into_iter().take(JOBS_REPEATED) {
        let again = engine.check(std::slice::from_ref(job), functions)?.concat();
        if earlier(job).zip(&again).any(|(first, second)| first.length != second.length) {
            return Ok(true);
        }
    }
    Ok(false)
}

/// The record with further passes over these groups. They are not saved.
fn with_passes(
    engine: &Engine<'_>,
    record: &Record,
    groups: &[usize],
    functions: &mut Functions<'_>,
) -> Result<Record> {
    let mut extended = record.groups.clone();
    let first_pass = engine
        .jobs
        .iter()
        .filter(|job| job.seed == engine.seeds.start && groups.contains(&job.group));
    for pass in 0..PASSES {
        let start = Instant::now();
        let seed = engine.seeds.end.wrapping_add(pass);
        let jobs: Vec<_> = first_pass.clone().map(|job| Job { seed, ..job.clone() }).collect();
        for (job, scores) in jobs.iter().zip(engine.check(&jobs, functions)?) {
            extended[job.group].results.extend(scores);
        }
        thread::sleep(CLOCK_TICK.saturating_sub(start.elapsed()));
    }
    Ok(Record::new(record.origin.clone(), extended))
}

/// An optimal tour is the same with any seed, and shows nothing.
fn ignores_seeds(group: &GroupResult) -> bool {
    let mut instances = group.results.chunk_by(|a: &Score, b| a.fingerprint == b.fingerprint);
    group.deviation().is_some_and(|deviation| deviation.0 > 0.0)
        && instances.all(|runs| runs.iter().all(|setup| setup.length == runs[0].length))
}
