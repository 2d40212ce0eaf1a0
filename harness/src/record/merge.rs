//! Joining the shards of a run, and choosing the studies to join.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

use super::{Origin, Results, RunKind, folder, join};
use crate::error::{Error, Result, bail, ensure, error};
use crate::monitor::Monitor;
use crate::run::Shard;

type Part = (PathBuf, Results);

/// Joins the shards in these files and folders into the run that one machine would have given.
/// Every shard must be there, once. It also returns the paths of the shards.
/// Whole studies are joined too, the latest of each source.
pub(crate) fn merge(sources: &[PathBuf], monitor: &Monitor) -> Result<(Results, Vec<PathBuf>)> {
    let Found { parts, other_studies } = parts_in(sources)?;
    let (merged, paths) = merge_parts(parts)?;
    let measurements = merged.measurements();
    for (path, study) in other_studies {
        if !study.measurements().is_subset(&measurements) {
            let path_text = path.display();
            ensure!(
                !sources.contains(&path),
                Record,
                "{path_text} does not belong with the others: shards join only with those of their own race"
            );
            monitor.warn(format!(
                "{path_text} is left out, since its folder has a later study; name the files to join them"
            ));
        }
    }
    Ok((merged, paths))
}

fn merge_parts(parts: Vec<Part>) -> Result<(Results, Vec<PathBuf>)> {
    let paths = parts.iter().map(|(path, _)| path.clone()).collect();
    let (first_path, first) = parts.first().ok_or(error!(
        Record,
        "there are no shards to merge; record them with `tourgate gate --shard I/N --record DIR`"
    ))?;
    if first.kind == RunKind::Race && !first.is_shard() {
        return Ok((join::studies(parts)?, paths));
    }
    let mut shards = Vec::new();
    for (path, run) in &parts {
        let whole = || error!(Record, "{} is a whole run, not a shard", path.display());
        shards.push((path.as_path(), run.origin.shard.ok_or_else(whole)?));
        if let Some(difference) = run.origin.difference_from(&first.origin) {
            return Err(foreign(path, first_path, difference));
        }
    }
    check_all_there(&shards)?;

    let mut rows: Vec<_> = parts.iter().flat_map(|(_, run)| run.rows.iter().cloned()).collect();
    rows.sort_by_key(|row| row.position);
    let machines: BTreeSet<_> = rows.iter().map(|row| row.conditions.machine.as_str()).collect();
    let origin = Origin {
        run: Origin::new_id(),
        shard: None,
        machine: machines.into_iter().collect::<Vec<_>>().join(" + "),
        ..first.origin.clone()
    };
    let mut merged = Results { planned: first.planned, ..Results::new(first.kind, origin, rows) };
    merged.settle_lowers();
    merged
        .check_whole()
        .map_err(|cause| error!(Record, "the shards do not fit together: {cause}"))?;
    Ok((merged, paths))
}

struct Found {
    parts: Vec<Part>,
    other_studies: Vec<Part>,
}

/// The shards of a gate, if there are any. Otherwise the latest study with its other shards, or the
/// latest whole study of each source.
fn parts_in(sources: &[PathBuf]) -> Result<Found> {
    let mut shards = Vec::new();
    let mut studies = Vec::new();
    let mut faults_of_records = Vec::new();
    let mut faults_of_studies = Vec::new();
    for source in sources {
        let (mut records, faults) = folder::read_all(source, RunKind::Gate)?;
        if source.is_dir() {
            // A folder may also hold whole runs, such as an earlier merge.
            records.retain(|(_, run)| run.is_shard());
            faults_of_records.extend(faults);
        } else if let Some(fault) = faults.into_iter().next() {
            return Err(fault);
        }
        shards.extend(records);
        let (found, faults) = folder::read_all(source, RunKind::Race)?;
        studies.extend(found);
        faults_of_studies.extend(faults);
    }
    let is_a_race = shards.is_empty() && !(studies.is_empty() && faults_of_studies.is_empty());
    let faults = if is_a_race { faults_of_studies } else { faults_of_records };
    if let Some(fault) = faults.into_iter().next() {
        return Err(fault);
    } else if !is_a_race {
        if let Some((path, _)) = studies.iter().find(|(path, _)| sources.contains(path)) {
            bail!(Record, "{} is the study of a race, and no record of a gate", path.display());
        }
        return Ok(Found { parts: shards, other_studies: Vec::new() });
    }
    studies.sort_by(|(_, a), (_, b)| b.origin.time.cmp(&a.origin.time));
    let latest = studies[0].1.origin.clone();
    // A folder keeps the studies and shards from before an entrant was added or changed.
    let parts = if latest.shard.is_some() {
        studies
            .extract_if(.., |(_, part)| part.is_shard() && part.origin.plan == latest.plan)
            .collect()
    } else {
        let latest_of = |source: &PathBuf| {
            let is_it = |(path, study): &Part| path.starts_with(source) && !study.is_shard();
            Some(studies.remove(studies.iter().position(is_it)?))
        };
        sources.iter().filter_map(latest_of).collect()
    };
    Ok(Found { parts, other_studies: studies })
}

fn check_all_there(shards: &[(&Path, Shard)]) -> Result<()> {
    let mut seen = BTreeMap::new();
    let mut first = None;
    for &(path, shard) in shards {
        let (first_path, count) = *first.get_or_insert((path, shard.count));
        if shard.count != count {
            return Err(foreign(path, first_path, "the number of shards"));
        } else if let Some(earlier) = seen.insert(shard.index, path) {
            bail!(
                Record,
                "shard {shard} is doubled: {} and {}; remove one",
                earlier.display(),
                path.display()
            );
        }
    }
    let count = first.map_or(0, |(_, count)| count);
    let missing = (1..=count).filter(|index| !seen.contains_key(index)).take(10);
    let missing = missing.map(|index| format!("{index}/{count}")).collect::<Vec<_>>().join(", ");
    ensure!(missing.is_empty(), Record, "shard {missing} is missing; run it, and merge again");
    Ok(())
}

fn foreign(path: &Path, first: &Path, difference: &str) -> Error {
    error!(
        Record,
        "{} is a foreign shard: it differs from {} in {difference}",
        path.display(),
        first.display()
    )
}
