//! A suite's instances as files: fetched to the cache, or exported for a judge.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use serde::Serialize;
use tourgate_solver::Metric;

use super::catalogue::Entry;
use super::{Only, PublicData, Suite};
use crate::error::{self, Result, ensure};
use crate::instance::{instances, portable};
use crate::monitor::Monitor;
use crate::output::{self, Guard};
use crate::words::file_name;

#[derive(Serialize)]
pub(crate) struct Found {
    pub(crate) instance: &'static str,
    pub(crate) cities: usize,
    pub(crate) location: String,
}

pub(crate) fn fetch(
    suite: &Suite,
    only: &Only,
    outputs: Guard,
    data: &PublicData,
    monitor: &Monitor,
) -> Result<Vec<Found>> {
    only.check(&suite.group_names())?;
    outputs.reads("the suite", &suite.path).reads("an instance", suite.instance_paths()).check()?;
    let fetch = |entry: &'static Entry| {
        Ok(Found {
            instance: &entry.name,
            cities: entry.cities,
            location: data.obtain(entry, monitor)?.1,
        })
    };
    let groups = suite.definition.groups().filter(|group| only.has(&group.name));
    let found: Vec<Found> =
        groups.flat_map(|group| group.public_entries()).map(fetch).collect::<Result<_>>()?;
    if found.is_empty() {
        monitor.note(format!("{} needs no public instances", suite.definition.name));
    }
    Ok(found)
}

#[derive(Serialize)]
pub(crate) struct Exported {
    #[serde(rename = "file")]
    pub(crate) group: String,
    pub(crate) instances: usize,
    pub(crate) path: String,
}

/// Writes each group in the judge format. The second result is that of writing them.
pub(crate) fn export(
    suite: &Suite,
    only: &Only,
    folder: &Path,
    outputs: Guard,
    data: &PublicData,
    monitor: &Monitor,
) -> Result<(Vec<Exported>, Result<()>)> {
    let groups = suite.load(only, data, monitor)?;
    let problems = || groups.iter().flat_map(|group| &group.problems);
    problems().try_for_each(|problem| problem.require_closed_plane("the judge format"))?;
    let paths: Vec<PathBuf> =
        groups.iter().map(|group| folder.join(file_name(&group.name) + ".in")).collect();
    ensure!(
        paths.iter().collect::<BTreeSet<_>>().len() == paths.len(),
        Usage,
        "two of the suite's groups would get one file name; rename one"
    );
    let guard = outputs.reads("the suite", &suite.path).writes("the export", &paths);
    let loaded = groups.iter().flat_map(|group| &group.paths);
    guard.reads("an instance", suite.instance_paths().iter().chain(loaded)).check()?;

    let changed = problems().filter(|problem| problem.instance.metric() != Metric::Euc2d);
    let changed: Vec<&str> = changed.map(|problem| problem.name.as_str()).collect();
    if !changed.is_empty() {
        let names = changed.join(", ");
        monitor
            .warn(format!("the judge format is always EUC_2D, so lengths will differ for {names}"));
    }
    let mut exported = Vec::new();
    let written = error::all(groups.iter().zip(paths).map(|(group, path)| {
        output::replace(&path, |output| {
            portable::write_judge(output, &instances(&group.problems))
        })?;
        let instances = group.problems.len();
        let path = path.display().to_string();
        exported.push(Exported { group: group.name.clone(), instances, path });
        Ok(())
    }));
    Ok((exported, written))
}
