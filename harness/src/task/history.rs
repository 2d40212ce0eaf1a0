//! The page that `tourgate report` builds from a folder of records.

use std::path::Path;

use crate::compare::{Margins, history};
use crate::error::{Result, ensure};
use crate::git::{Graph, Repository};
use crate::monitor::Monitor;
use crate::output::Guard;
use crate::record::store::{self, Record};
use crate::report::html::{self, criterion};
use crate::words::printable;

/// The page, and how many runs it shows. Benchmarks alone make a page too.
pub(crate) fn page(
    folder: &Path,
    criterion_home: Option<&Path>,
    margins: &Margins,
    outputs: Guard,
    monitor: &Monitor,
) -> Result<(String, usize)> {
    let home = criterion_home.map_or_else(criterion::home, Path::to_owned);
    let benchmarks = criterion::estimates(&home, monitor);
    let (mut records, faults) = match folder.exists() || benchmarks.rows.is_empty() {
        true => store::read_folder(folder)?,
        false => Default::default(),
    };
    let damaged = faults.iter().filter_map(|fault| fault.path());
    outputs.reads("a record", records.iter().map(|it| it.0.as_path()).chain(damaged)).check()?;
    let faults: Vec<String> = faults.iter().map(|fault| printable(&fault.to_string())).collect();
    faults.iter().for_each(|fault| monitor.warn(fault));
    records.retain(|(_, run)| !run.is_shard());
    ensure!(
        !records.is_empty() || !benchmarks.rows.is_empty(),
        Record,
        "{} has no record of a whole run; `tourgate gate --record {0}` adds one",
        folder.display()
    );
    let graph = graph(&records).unwrap_or_else(|error| {
        monitor
            .warn(format!("the runs are in the order that their records suggest, because {error}"));
        Graph::default()
    });
    Ok((
        html::render(&history::lineages(&records, &graph, margins), benchmarks, faults),
        records.len(),
    ))
}

fn graph(records: &[Record]) -> Result<Graph> {
    let commits = records.iter().map(|(_, run)| run.origin.commit.as_str());
    Repository::here()?.map_or(Ok(Graph::default()), |repository| repository.graph(commits))
}
