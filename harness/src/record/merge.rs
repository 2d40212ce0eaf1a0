use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

use super::{Origin, Run};
use crate::error::{Error, Result, bail, ensure, error};
use crate::run::Shard;

/// The run that one machine would have given. Every shard must be there, once.
pub(crate) fn merge(records: &[(PathBuf, Run)]) -> Result<Run> {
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
        machine: Vec::from_iter(machines).join(" + "),
        ..first.origin.clone()
    };
    let rows =
        records.iter().flat_map(|(_, run)| run.rows().map(|(place, score)| (place, score.clone())));
    Run::from_rows(origin, rows.collect())
        .checked()
        .map_err(|cause| error!(Record, "the shards do not fit together: {cause}"))
}

/// Each file with its shard.
pub(super) fn check_all_there<'a>(shards: impl Iterator<Item = (&'a Path, &'a str)>) -> Result<()> {
    let (mut seen, mut first) = (BTreeMap::new(), None);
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
    let missing = Vec::from_iter(missing.map(|index| format!("{index}/{count}"))).join(", ");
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
