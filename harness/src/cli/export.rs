use std::collections::BTreeSet;
use std::path::PathBuf;

use anyhow::{Result, ensure};
use serde::Serialize;
use tourgate_solver::Metric;

use super::Status;
use super::shared::{Output, Results};
use crate::instance::portable;
use crate::output::{self, warn};
use crate::report::document::{Block, Table, plain};
use crate::suite::Suite;
use crate::suite::public_data::PublicData;

#[derive(clap::Args)]
pub(super) struct Arguments {
    /// builtin, dec, or the path of a TOML file
    suite: PathBuf,
    /// The folder to write NAME.in to, for each file of the suite
    #[arg(value_name = "DIR")]
    folder: PathBuf,
    /// Write only this file of the suite; may be repeated
    #[arg(long, value_name = "FILE", value_delimiter = ',')]
    only: Vec<String>,
    #[command(flatten)]
    output: Output,
    #[command(flatten)]
    data: PublicData,
}

#[derive(Serialize)]
struct Written<'a> {
    file: &'a str,
    instances: usize,
    path: String,
}

pub(super) fn run(Arguments { suite, folder, only, output, data }: &Arguments) -> Result<Status> {
    let files = Suite::open(suite, only)?.load(data)?;
    let problems = || files.iter().flat_map(|file| &file.problems);
    problems().try_for_each(|problem| portable::require_plane(problem, "the judge format"))?;
    let paths: Vec<PathBuf> =
        files.iter().map(|file| folder.join(output::file_name(&file.name) + ".in")).collect();
    ensure!(
        BTreeSet::from_iter(&paths).len() == paths.len(),
        "two of the suite's files would get one file name; rename one"
    );

    let mut results = Vec::new();
    for (file, path) in files.iter().zip(paths) {
        output::replace(&path, |output| portable::write_judge(output, &file.problems))?;
        results.push(Written {
            file: &file.name,
            instances: file.problems.len(),
            path: path.display().to_string(),
        });
    }
    let changed: Vec<&str> = problems()
        .filter(|problem| problem.instance.metric() != Metric::Euc2d)
        .map(|problem| problem.name.as_str())
        .collect();
    if !changed.is_empty() {
        warn(format!(
            "the judge format is always EUC_2D, so lengths will differ for {}",
            changed.join(", ")
        ));
    }
    let rows = results
        .iter()
        .map(|written| vec![plain(written.file), plain(written.instances), plain(&written.path)]);
    output.print(
        &[Block::Table(Table::new(&["file", ">instances", "path"], rows))],
        &Results { results: &results },
        results.iter(),
    )?;
    Ok(Status::Passed)
}
