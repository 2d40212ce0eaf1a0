//! Verdicts from records alone.

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use super::ConclusionOptions;
use crate::compare::ranking::Standings;
use crate::compare::{Comparison, check_overlap, narrow};
use crate::error::{self, Result, ensure};
use crate::instance::Fingerprint;
use crate::monitor::Monitor;
use crate::output::{Finished, Guard};
use crate::record::folder::{self, Stored};
use crate::record::{self, Criteria, Record, Results, Selection, is_study};
use crate::report::{RaceReport, Report, plot};
use crate::suite::Only;

/// Holds a record or a revision against the baseline.
pub(crate) fn compare(
    new: &Path,
    only: &Only,
    options: &ConclusionOptions,
    monitor: &Monitor,
) -> Result<Finished<Report>> {
    options.margins.check()?;
    // Where a revision has several records, the other side says which are meant.
    let given = options.baseline.as_deref().map(Selection::at_path).transpose()?.flatten();
    let wanted = given.as_ref().map(|base| Criteria::like(&base.record)).unwrap_or_default();
    let chosen = Selection::find(new, &options.records, &wanted, monitor)?;
    let is_revision = chosen.sources.iter().any(|(path, _)| path != new);
    let note = is_revision.then(|| format!("{}: {}", new.display(), chosen.describe()));
    let guard =
        Guard::default().reads("a compared record", chosen.sources.iter().map(|source| &source.0));

    let (record, base) = prepare(chosen.record, given, guard, only, None, options, monitor)?;
    for note in note.into_iter() {
        monitor.note(note);
    }
    let mut comparison = base.map(|base| Comparison::of_records(&base, &record, &options.margins));
    let groups = comparison.iter_mut().flat_map(|comparison| &mut comparison.groups);
    let dirty = groups.filter(|group| chosen.dirty_groups.contains(&group.name));
    for group in dirty {
        group.doubt("it was recorded with uncommitted changes");
    }
    let report = Report { judges_thresholds: false, ..options.report(record, comparison) };
    Ok(options.deliver(report, Ok(())))
}

/// Each field means what its flag does.
#[derive(Default)]
pub(crate) struct MergeOptions {
    pub(crate) only: Only,
    pub(crate) record: Option<PathBuf>,
    pub(crate) plot: Option<PathBuf>,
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
    if let Some(study) = record::latest_study(sources)? {
        return Ok(Merged::Race(finish_study(study, options, monitor)?.into()));
    }
    let MergeOptions { only, record, plot, conclusion } = options;
    ensure!(plot.is_none(), Usage, "--plot is for a study, and these are records of a gate");
    Ok(Merged::Gate(merge_gate(sources, only, record.as_deref(), conclusion, monitor)?.into()))
}

fn finish_study(
    study: Results,
    options: &MergeOptions,
    monitor: &Monitor,
) -> Result<Finished<RaceReport>> {
    let MergeOptions { only, record, plot, conclusion } = options;
    let is_plain =
        conclusion.baseline.is_none() && !conclusion.margins.is_set() && only.0.is_empty();
    ensure!(is_plain, Usage, "a study takes no baseline, margin or --only");
    conclusion.margins.check_floors()?;
    if let Some(path) = plot {
        plot::race::check_name(path)?;
    }
    let destination = record
        .as_ref()
        .map(|target| folder::study_destination(target, &study.heading))
        .transpose()?;
    let outputs = conclusion.outputs.guard(Guard::default()).writes("--plot", plot);
    folder::spare_stored(outputs).writes("--record", destination).check()?;
    let saved = record.as_ref().map_or(Ok(()), |target| {
        let path = folder::save_study(&study, target)?;
        monitor.note(format!("recorded {}", path.display()));
        Ok(())
    });
    let report = RaceReport(Standings::new(study, 0, conclusion.margins.target));
    let written = error::all([saved, report.write(&conclusion.outputs, plot.as_deref())]);
    Ok(Finished { result: report, written })
}

fn merge_gate(
    sources: &[PathBuf],
    only: &Only,
    target: Option<&Path>,
    options: &ConclusionOptions,
    monitor: &Monitor,
) -> Result<Finished<Report>> {
    options.margins.check().and(options.check_has_baseline())?;
    let mut shards: Vec<Stored> = Vec::new();
    for source in sources {
        let in_folder = source.is_dir();
        for path in if in_folder { folder::paths_in(source)? } else { vec![source.clone()] } {
            if in_folder && is_study(&path) {
                continue;
            }
            let record = Record::read(&path)?;
            // A folder may also hold whole runs, such as an earlier merge.
            shards.extend((!in_folder || record.is_shard()).then_some((path, record)));
        }
    }
    let merged = record::merge(&shards)?;
    if merged.origin.dirty && merged.origin.edits.is_none() {
        monitor.warn("the shards do not say which uncommitted changes they were run with");
    }
    let guard = Guard::default().reads("a shard", shards.iter().map(|shard| &shard.0));
    let (record, base) = prepare(merged, None, guard, only, target, options, monitor)?;
    let comparison = base.map(|base| Comparison::of_records(&base, &record, &options.margins));
    let report = options.report(record, comparison);
    let save = |target| {
        folder::save(&report.record, target)
            .map(|path| monitor.note(format!("recorded {}", path.display())))
    };
    let saved = target.map_or(Ok(()), save);
    Ok(options.deliver(report, saved))
}

/// The chosen groups of a whole run, and their baseline.
fn prepare(
    mut record: Record,
    given: Option<Selection>,
    guard: Guard,
    only: &Only,
    target: Option<&Path>,
    options: &ConclusionOptions,
    monitor: &Monitor,
) -> Result<(Record, Option<Selection>)> {
    only.check(&record.groups.iter().map(|group| group.name.as_str()).collect::<Vec<_>>())?;
    let left_out = record.scores().filter(|(group, _)| !only.has(&group.name));
    let left_out: HashSet<Fingerprint> =
        left_out.map(|scored| scored.1.fingerprint.clone()).collect();
    record.retain(|group| only.has(&group.name));
    record.origin.whole_suite &= left_out.is_empty();

    let wanted = Criteria::like(&record);
    let mut base =
        given.map_or_else(|| options.find_baseline(&wanted, monitor), |found| Ok(Some(found)))?;
    options.guard(guard, base.as_ref(), target, Some(&record.origin))?;
    if let Some(base) = &mut base {
        check_overlap(base, &wanted)?;
        narrow(base, only, &wanted, || left_out);
        options.introduce(base, &record.origin, monitor);
    }
    Ok((record, base))
}
