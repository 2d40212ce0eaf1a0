use std::path::PathBuf;

use anyhow::Result;
use serde::Serialize;

use super::Status;
use super::shared::{Output, Results};
use crate::output::say;
use crate::report::document::{Block, Table, plain};
use crate::suite::Suite;
use crate::suite::catalogue::Entry;
use crate::suite::public_data::PublicData;

#[derive(clap::Args)]
pub(super) struct Arguments {
    /// dec, or the path of a TOML file
    #[arg(default_value = "dec")]
    suite: PathBuf,
    /// Fetch only this file of the suite; may be repeated
    #[arg(long, value_name = "FILE", value_delimiter = ',')]
    only: Vec<String>,
    #[command(flatten)]
    output: Output,
    #[command(flatten)]
    data: PublicData,
}

#[derive(Serialize)]
struct Found {
    instance: &'static str,
    cities: usize,
    location: String,
}

pub(super) fn run(Arguments { suite, only, output, data }: &Arguments) -> Result<Status> {
    let suite = Suite::open(suite, only)?;
    let fetch = |entry: &'static Entry| {
        Ok(Found { instance: &entry.name, cities: entry.cities, location: data.obtain(entry)?.1 })
    };
    let results: Vec<Found> =
        suite.public_entries().into_iter().map(fetch).collect::<Result<_>>()?;
    if results.is_empty() {
        say(format!("{} needs no public instances", suite.name));
    }
    let rows = results
        .iter()
        .map(|found| vec![plain(found.instance), plain(found.cities), plain(&found.location)]);
    output.print(
        &[Block::Table(Table::new(&["instance", ">cities", "location"], rows))],
        &Results { results: &results },
        results.iter(),
    )?;
    Ok(Status::Passed)
}
