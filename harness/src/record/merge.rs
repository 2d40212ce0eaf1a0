use std::collections::{BTreeMap, BTreeSet};
use std::path::PathBuf;

use super::{Origin, Run};
use crate::error::{Result, bail, ensure, error};
use crate::run::Shard;

/// The run that one machine would have given. Every shard must be there, once.
pub(crate) fn merge(records: &[(PathBuf, Run)]) -> Result<Run> {
    let (first_path, first) = records.first().ok_or(error!(
        Record,
        "there are no shards to merge; record them with `tourgate gate --shard I/N --record DIR`"
    ))?;
    let shard_of = |run: &Run| run.origin.shard.parse::<Shard>().ok();
    let count = shard_of(first).map_or(0, |shard| shard.count);
    let mut seen = BTreeMap::new();
    for (path, run) in records {
        let shard = shard_of(run)
            .ok_or_else(|| error!(Record, "{} is a whole run, not a shard", path.display()))?;
        let difference = (shard.count != count).then_some("the number of shards");
        let difference = difference.or_else(|| run.origin.difference_from(&first.origin));
        if let Some(difference) = difference {
            bail!(
                Record,
                "{} is a foreign shard: it differs from {} in {difference}",
                path.display(),
                first_path.display()
            );
        } else if let Some(earlier) = seen.insert(shard.index, path) {
            bail!(
                Record,
                "shard {shard} is doubled: {} and {}; remove one",
                earlier.display(),
                path.display()
            );
        }
    }
    let missing: Vec<String> = (1..=count)
        .filter(|index| !seen.contains_key(index))
        .take(10)
        .map(|index| format!("{index}/{count}"))
        .collect();
    ensure!(
        missing.is_empty(),
        Record,
        "shard {} is missing; run it, and merge again",
        missing.join(", ")
    );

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
