//! Verdicts from records alone.

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use super::{Concluded, Judge};
use crate::compare::{check_overlap, narrow};
use crate::error::Result;
use crate::instance::Fingerprint;
use crate::monitor::Monitor;
use crate::output::Guard;
use crate::record::store::{self, Record};
use crate::record::study::is_study;
use crate::record::{self, Chosen, Run, Wanted};
use crate::report::Report;

/// Holds a record or a revision against the judge's baseline.
pub(crate) fn compare(new: &Path, judge: &Judge, monitor: &Monitor) -> Result<Concluded> {
    judge.margins.check()?;
    // Where a revision has several records, the other side says which are meant.
    let given = judge.baseline.as_deref().map(Chosen::at_path).transpose()?.flatten();
    let wanted = given.as_ref().map(|base| Wanted::like(&base.run)).unwrap_or_default();
    let chosen = Chosen::find(new, &judge.records, &wanted, monitor)?;
    let is_revision = chosen.sources.iter().any(|(path, _)| path != new);
    let note = is_revision.then(|| format!("{}: {}", new.display(), chosen.describe()));
    let guard = Guard::default().reads("a compared record", chosen.sources.iter().map(|it| &it.0));

    let (run, base) = prepare(chosen.run, given, guard, judge, monitor)?;
    note.into_iter().for_each(|note| monitor.note(note));
    let mut comparison = judge.compare(base.as_ref(), &run);
    if let Some(comparison) = &mut comparison {
        comparison.doubt(&chosen.dirty_groups, "it was recorded with uncommitted changes");
    }
    let report = Report { judges_thresholds: false, ..judge.report(run, comparison) };
    Ok(judge.deliver(report, Ok(())))
}

/// Joins the shards in these files and folders into the run that one machine would have given.
pub(crate) fn merge(sources: &[PathBuf], judge: &Judge, monitor: &Monitor) -> Result<Concluded> {
    judge.margins.check().and(judge.check_has_baseline())?;
    let mut shards: Vec<Record> = Vec::new();
    for source in sources {
        let in_folder = source.is_dir();
        for path in if in_folder { store::paths_in(source)? } else { vec![source.clone()] } {
            if in_folder && is_study(&path) {
                continue;
            }
            let run = Run::read(&path)?;
            // A folder may also hold whole runs, such as an earlier merge.
            shards.extend((!in_folder || run.is_shard()).then_some((path, run)));
        }
    }
    let merged = record::merge(&shards)?;
    if merged.origin.dirty && merged.origin.edits.is_none() {
        monitor.warn("the shards do not say which uncommitted changes they were run with");
    }
    let guard = Guard::default().reads("a shard", shards.iter().map(|shard| &shard.0));
    let (run, base) = prepare(merged, None, guard, judge, monitor)?;
    let comparison = judge.compare(base.as_ref(), &run);
    let report = judge.report(run, comparison);
    let saved = judge.save(&report.run, monitor);
    Ok(judge.deliver(report, saved))
}

/// The chosen groups of a whole run, and their baseline.
fn prepare(
    mut run: Run,
    given: Option<Chosen>,
    guard: Guard,
    judge: &Judge,
    monitor: &Monitor,
) -> Result<(Run, Option<Chosen>)> {
    judge.only.check(&Vec::from_iter(run.groups.iter().map(|group| group.name.as_str())))?;
    let left_out = run.scores().filter(|(group, _)| !judge.only.has(&group.name));
    let left_out: HashSet<Fingerprint> = left_out.map(|it| it.1.fingerprint.clone()).collect();
    run.retain(|group| judge.only.has(&group.name));
    run.origin.whole_suite &= left_out.is_empty();

    let wanted = Wanted::like(&run);
    let mut base =
        given.map_or_else(|| judge.find_baseline(&wanted, monitor), |it| Ok(Some(it)))?;
    judge.guard(guard, base.as_ref(), Some(&run.origin))?;
    if let Some(base) = &mut base {
        check_overlap(base, &wanted)?;
        narrow(base, &judge.only, &wanted, || left_out);
        judge.introduce(base, &run.origin, monitor);
    }
    Ok((run, base))
}
