use std::collections::{BTreeMap, BTreeSet};
use std::path::PathBuf;

use anyhow::{Context, Result, anyhow, bail, ensure};

use super::{Origin, Run};
use crate::run::Shard;

/// The run that one machine would have given. Every shard must be there, once.
pub(crate) fn merge(records: &[(PathBuf, Run)]) -> Result<Run> {
    let (first_path, first) = records.first().context(
        "there are no shards to merge; record them with `tourgate gate --shard I/N --record DIR`",
    )?;
    let shard_of = |run: &Run| run.origin.shard.parse::<Shard>().ok();
    let count = shard_of(first).map_or(0, |shard| shard.count);
    let mut seen = BTreeMap::new();
    for (path, run) in records {
        let shard = shard_of(run)
            .with_context(|| format!("{} is a whole run, not a shard", path.display()))?;
        let difference = match &run.origin {
            _ if shard.count != count => Some("the number of shards"),
            origin
                if (&origin.commit, origin.dirty) != (&first.origin.commit, first.origin.dirty) =>
            {
                Some("the commit")
            }
            origin if origin.plan != first.origin.plan => {
                Some("the suite, the solver, the seeds or the limits")
            }
            _ => None,
        };
        if let Some(difference) = difference {
            bail!(
                "{} is a foreign shard: it differs from {} in {difference}",
                path.display(),
                first_path.display()
            );
        } else if let Some(earlier) = seen.insert(shard.index, path) {
            bail!("shard {shard} is doubled: {} and {}", earlier.display(), path.display());
        }
    }
    let missing: Vec<String> = (1..=count)
        .filter(|index| !seen.contains_key(index))
        .take(10)
        .map(|index| format!("{index}/{count}"))
        .collect();
    ensure!(missing.is_empty(), "shard {} is missing; run it, and merge again", missing.join(", "));

    let machines: BTreeSet<&str> =
        records.iter().map(|(_, run)| run.origin.machine.as_str()).collect();
    let origin = Origin {
        run: Origin::new_id(),
        shard: String::new(),
        machine: Vec::from_iter(machines).join(" + "),
        ..first.origin.clone()
    };
    let rows = records
        .iter()
        .flat_map(|(_, run)| run.rows().map(|(place, outcome)| (place, outcome.clone())));
    Run::from_rows(origin, rows.collect())
        .checked()
        .map_err(|cause| anyhow!("the shards do not fit together: {cause}"))
}
