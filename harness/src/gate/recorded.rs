//! Comparing and merging, from stored results alone.

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use super::ConclusionOptions;
use crate::compare::ranking::Standings;
use crate::compare::{Comparison, check_overlap, narrow};
use crate::error::{self, Result, ensure};
use crate::instance::Fingerprint;
use crate::monitor::Monitor;
use crate::output::{Finished, Guard};
use crate::quantity::{Pair, Seconds};
use crate::record::{self, Criteria, Record, Results, RunKind, Selection, folder};
use crate::report::{RaceReport, Report, plot};
use crate::suite::Only;

/// Holds a record or a revision against the baseline. Without a baseline, the record must be that
/// of a comparison on trials, which holds both sides.
pub(crate) fn compare(
    new: &Path,
    only: &Only,
    options: &ConclusionOptions,
    monitor: &Monitor,
) -> Result<Finished<Report>> {
    let Some(baseline) = &options.baseline else { return compare_sides(new, only, options) };
    options.margins.check()?;
    // Where a revision has several records, the other side says which are meant.
    let given = Selection::at_path(baseline)?;
    let wanted = given.as_ref().map(|base| Criteria::like(&base.record)).unwrap_or_default();
    let chosen = Selection::find(new, &options.records, &wanted, monitor)?;
    let is_revision = chosen.sources.iter().any(|(path, _)| path != new);
    let note = is_revision.then(|| format!("{}: {}", new.display(), chosen.describe()));
    let guard =
        Guard::default().reads("a compared record", chosen.sources.iter().map(|source| &source.0));

    let mut record = chosen.record;
    let left_out = keep_only(&mut record, only)?;
    let baseline = match given {
        Some(given) => given,
        None => Selection::find(baseline, &options.records, &Criteria::like(&record), monitor)?,
    };
    options.guard(guard, Some(&baseline), None, None)?;
    let comparison = hold_against(baseline, &record, only, left_out, options, monitor)?;
    if let Some(note) = note {
        monitor.note(note);
    }
    Ok(options.deliver(options.report_of_change(record, Some(comparison)), Ok(())))
}

/// Judges a recorded comparison again, with the margins that it had unless others are given.
fn compare_sides(
    path: &Path,
    only: &Only,
    options: &ConclusionOptions,
) -> Result<Finished<Report>> {
    let mut results = Results::read(path, RunKind::Gate)?;
    keep_only(&mut results.record(), only)?;
    results.rows.retain(|row| only.has(&row.conditions.group));
    if let Some(against) = &mut results.against {
        against.margins = options.margins.or(against.margins);
        against.margins.check()?;
    }
    options.guard(Guard::default().reads("a compared record", [path]), None, None, None)?;
    let comparison =
        Comparison::of_recorded_trials(&results).map_err(|error| error.after(path.display()))?;
    Ok(options.deliver(options.report_of_change(results.record(), Some(comparison)), Ok(())))
}

/// Each field means what its flag does.
#[derive(Default)]
pub(crate) struct MergeOptions {
    pub(crate) only: Only,
    pub(crate) record: Option<PathBuf>,
    pub(crate) plot: Option<PathBuf>,
    pub(crate) at: Vec<Seconds>,
    pub(crate) conclusion: ConclusionOptions,
}

pub(crate) enum Merged {
    Gate(Box<Finished<Report>>),
    Race(Box<Finished<RaceReport>>),
}

/// Joins the shards in these files and folders into the run that one machine would have given.
pub(crate) fn merge(
    sources: &[PathBuf],
    options: &MergeOptions,
    monitor: &Monitor,
) -> Result<Merged> {
    let (results, shards) = record::merge(sources, monitor)?;
    Ok(match results.kind {
        RunKind::Gate => Merged::Gate(finish_gate(results, &shards, options, monitor)?.into()),
        RunKind::Race => Merged::Race(finish_race(&results, options, monitor)?.into()),
    })
}

fn finish_race(
    study: &Results,
    options: &MergeOptions,
    monitor: &Monitor,
) -> Result<Finished<RaceReport>> {
    let MergeOptions { only, record, plot, at, conclusion } = options;
    let is_plain =
        conclusion.baseline.is_none() && !conclusion.margins.is_set() && only.0.is_empty();
    ensure!(is_plain, Usage, "a study takes no baseline, margin or --only");
    conclusion.margins.check_floors()?;
    if let Some(path) = plot {
        plot::race::check(path)?;
    }
    let destination = |target: &PathBuf| folder::destination(target, study.kind, &study.origin);
    let outputs = conclusion.outputs.guard(Guard::default()).writes("--plot", plot);
    folder::spare_stored(outputs)
        .writes("--record", record.as_ref().map(destination).transpose()?)
        .check()?;
    let saved = save(study, record.as_deref(), monitor);
    let report = RaceReport(
        Standings::new(study, 0, conclusion.margins.target).showing(at, conclusion.lists_instances),
    );
    let written = error::all([saved, report.write(&conclusion.outputs, plot.as_deref())]);
    Ok(Finished { result: report, written })
}

fn finish_gate(
    mut results: Results,
    shards: &[PathBuf],
    options: &MergeOptions,
    monitor: &Monitor,
) -> Result<Finished<Report>> {
    let MergeOptions { only, record: target, plot, at, conclusion } = options;
    ensure!(
        plot.is_none() && at.is_empty(),
        Usage,
        "--plot and --at are for a study, and these are records of a gate"
    );
    conclusion.margins.check()?;
    conclusion.check_has_baseline()?;
    if results.origin.dirty && results.origin.edits.is_none() {
        monitor.warn("the shards do not say which uncommitted changes they were run with");
    }
    let mut record = results.record();
    let left_out = keep_only(&mut record, only)?;
    results.origin = record.origin.clone();
    results.rows.retain(|row| only.has(&row.conditions.group));

    let baseline = conclusion.find_baseline(&Criteria::like(&record), monitor)?;
    let guard = Guard::default().reads("a shard", shards);
    conclusion.guard(guard, baseline.as_ref(), target.as_deref(), Some(&record.origin))?;
    let compare = |baseline| hold_against(baseline, &record, only, left_out, conclusion, monitor);
    let comparison = baseline.map(compare).transpose()?;
    results.outcomes = comparison.as_ref().map(Comparison::outcomes);
    let saved = save(&results, target.as_deref(), monitor);
    Ok(conclusion.deliver(conclusion.report(results, comparison), saved))
}

fn save(results: &Results, target: Option<&Path>, monitor: &Monitor) -> Result<()> {
    if let Some(target) = target {
        monitor.note(format!("recorded {}", folder::save(results, target)?.display()));
    }
    Ok(())
}

/// Keeps the chosen groups of a whole run, and returns the instances of the others.
fn keep_only(record: &mut Record, only: &Only) -> Result<HashSet<Fingerprint>> {
    only.check(&record.groups.iter().map(|group| group.name.as_str()).collect::<Vec<_>>())?;
    let others = record.scores().filter(|(group, _)| !only.has(&group.name));
    let left_out: HashSet<_> = others.map(|(_, score)| score.fingerprint.clone()).collect();
    record.groups.retain(|group| only.has(&group.name));
    record.origin.whole_suite &= left_out.is_empty();
    Ok(left_out)
}

/// Compares `only` some groups of a run with a baseline. The instances `left_out` have not vanished.
fn hold_against(
    mut baseline: Selection,
    record: &Record,
    only: &Only,
    left_out: HashSet<Fingerprint>,
    options: &ConclusionOptions,
    monitor: &Monitor,
) -> Result<Comparison> {
    let wanted = Criteria::like(record);
    check_overlap(&baseline, &wanted)?;
    narrow(&mut baseline, only, &wanted, || left_out);
    options.introduce(&baseline, &record.origin, monitor);
    Ok(Comparison::of_records(Pair { base: &baseline.record, change: record }, &options.margins))
}
