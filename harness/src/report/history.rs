//! The page that `tourgate report` builds from a folder of records.

use std::path::Path;

use super::{criterion, html};
use crate::compare::history;
use crate::compare::ranking::Standings;
use crate::error::{Result, ensure};
use crate::git::{Graph, Repository};
use crate::margins::Margins;
use crate::monitor::Monitor;
use crate::output::Guard;
use crate::record::folder::{Stored, read_all, read_folder, spare_stored};
use crate::record::{Results, RunKind, is_study};
use crate::words::printable;

/// The page, and how many runs it shows. Benchmarks alone make a page too.
pub(crate) fn page(
    folder: &Path,
    criterion_home: Option<&Path>,
    margins: &Margins,
    outputs: Guard,
    monitor: &Monitor,
) -> Result<(String, usize)> {
    margins.check_floors()?;
    let home = criterion_home.map_or_else(criterion::home, Path::to_owned);
    let benchmarks = html::estimates(&home, monitor);
    let (mut records, mut faults) =
        if (folder.exists() || benchmarks.rows.is_empty()) && !is_study(folder) {
            read_folder(folder)?
        } else {
            Default::default()
        };
    let (studies, faults_of_studies) = read_all(folder, RunKind::Race)?;
    faults.extend(faults_of_studies);
    let studies: Vec<_> = studies.into_iter().map(|(_, study)| study).collect();
    let damaged = faults.iter().filter_map(|fault| fault.path());
    let outputs = spare_stored(outputs);
    outputs
        .reads("a record", records.iter().map(|stored| stored.0.as_path()).chain(damaged))
        .check()?;
    let has_shards = studies.iter().any(Results::is_shard);
    let races: Vec<_> = Results::current(studies)
        .into_iter()
        .map(|study| Standings::new(&study, 0, margins.target))
        .collect();
    if has_shards && races.is_empty() {
        monitor
            .warn("the shards of a study are left out; `tourgate merge --record` makes it whole");
    }
    let faults: Vec<String> = faults.iter().map(|fault| printable(&fault.to_string())).collect();
    for fault in &faults {
        monitor.warn(fault);
    }
    records.retain(|(_, record)| !record.is_shard());
    ensure!(
        !records.is_empty() || !races.is_empty() || !benchmarks.rows.is_empty(),
        Record,
        "{} has no record of a whole run; `tourgate gate --record {0}` adds one",
        folder.display()
    );
    let graph = graph(&records).unwrap_or_else(|error| {
        monitor
            .warn(format!("the runs are in the order that their records suggest, because {error}"));
        Graph::default()
    });
    let page =
        html::render(&races, &history::lineages(&records, &graph, margins), benchmarks, faults);
    Ok((page, records.len() + races.len()))
}

fn graph(records: &[Stored]) -> Result<Graph> {
    let commits = records.iter().filter_map(|(_, record)| record.origin.commit.as_ref());
    Repository::here()?.map_or(Ok(Graph::default()), |repository| repository.graph(commits))
}
