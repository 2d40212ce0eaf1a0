use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

use super::{Heading, Origin, Record, Results, folder, is_study};
use crate::error::{Error, Result, bail, ensure, error};
use crate::run::Shard;

/// The run that one machine would have given. Every shard must be there, once.
pub(crate) fn merge(records: &[(PathBuf, Record)]) -> Result<Record> {
    let (first_path, first) = records.first().ok_or(error!(
        Record,
        "there are no shards to merge; record them with `tourgate gate --shard I/N --record DIR`"
    ))?;
    for (path, run) in records {
        ensure!(run.is_shard(), Record, "{} is a whole run, not a shard", path.display());
        if let Some(difference) = run.origin.difference_from(&first.origin) {
            return Err(foreign(path, first_path, difference));
        }
    }
    check_all_there(records.iter().map(|(path, run)| (path.as_path(), &*run.origin.shard)))?;

    let machines: BTreeSet<&str> =
        records.iter().map(|(_, run)| run.origin.machine.as_str()).collect();
    let origin = Origin {
        run: Origin::new_id(),
        shard: String::new(),
        machine: machines.into_iter().collect::<Vec<_>>().join(" + "),
        ..first.origin.clone()
    };
    let rows =
        records.iter().flat_map(|(_, run)| run.rows().map(|(place, score)| (place, score.clone())));
    Record::from_rows(origin, rows.collect())
        .checked()
        .map_err(|cause| error!(Record, "the shards do not fit together: {cause}"))
}

/// Each file with its shard.
fn check_all_there<'a>(shards: impl Iterator<Item = (&'a Path, &'a str)>) -> Result<()> {
    let mut seen = BTreeMap::new();
    let mut first = None;
    for (path, shard) in shards {
        let shard: Shard = shard
            .parse()
            .map_err(|cause| error!(Record, "{}: its shard: {cause}", path.display()))?;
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

/// The latest study in these files and folders, joined from its shards. `None` if they hold none,
/// or if a folder also holds the shards of a gate.
pub(crate) fn latest_study(sources: &[PathBuf]) -> Result<Option<Results>> {
    let mut parts = Vec::new();
    for source in sources {
        parts.extend(folder::studies_in(source)?.into_iter().collect::<Result<Vec<_>>>()?);
    }
    let has_gate_shards = |source: &PathBuf| match folder::read_folder(source) {
        Ok((records, _)) => records.iter().any(|(_, record)| record.is_shard()),
        Err(_) => !is_study(source),
    };
    let is_of_a_gate = parts.is_empty() || sources.iter().any(has_gate_shards);
    (!is_of_a_gate).then(|| merge_study(parts)).transpose()
}

/// The study that was written last, with its other shards if it is one.
fn merge_study(mut parts: Vec<(PathBuf, Results)>) -> Result<Results> {
    parts.sort_by(|a, b| b.1.heading.time.cmp(&a.1.heading.time));
    let (_, latest) = parts.first().ok_or(error!(Record, "there is no study"))?;
    if !latest.is_shard() {
        return Ok(parts.swap_remove(0).1);
    }
    let heading = Heading { shard: String::new(), ..latest.heading.clone() };
    // A folder keeps the shards from before an entrant was added or changed.
    parts.retain(|(_, part)| part.is_shard() && part.heading.plan == heading.plan);
    check_all_there(parts.iter().map(|(path, part)| (path.as_path(), &*part.heading.shard)))?;
    let mut rows: Vec<_> = parts.into_iter().flat_map(|(_, study)| study.rows).collect();
    rows.sort_by_key(|row| row.position);
    let merged = Results { heading, rows };
    match merged.fault() {
        Some(cause) => bail!(Record, "the shards do not fit together: {cause}"),
        None => Ok(merged),
    }
}
