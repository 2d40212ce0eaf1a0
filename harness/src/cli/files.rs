//! `fetch` and `export`.

use std::path::PathBuf;

use super::Status;
use super::flags::{Flags, context};
use super::print::Output;
use crate::error::{self, Result};
use crate::options::DataOptions;
use crate::report::document::{Block, Table, plain};
use crate::suite::files::{self, Exported, Found};
use crate::suite::{Only, Suite};

#[derive(clap::Args)]
pub(super) struct Fetch {
    /// A built-in suite, or the path of a TOML file
    #[arg(default_value = "dec")]
    suite: PathBuf,
    #[command(flatten)]
    only: Flags<Only>,
    #[command(flatten)]
    output: Output,
    #[command(flatten)]
    data: Flags<DataOptions>,
}

pub(super) fn fetch(Fetch { suite, only, output, data }: Fetch) -> Result<Status> {
    let context = context(&data);
    let found =
        files::fetch(&Suite::open(suite)?, &only, output.guard(), &context.data, &context.monitor)?;
    output.print_list(&found, |found| {
        let row = |entry: &Found| {
            vec![plain(entry.instance), plain(entry.cities), plain(&entry.location)]
        };
        vec![Block::Table(Table::new(&["instance", ">cities", "location"], found.iter().map(row)))]
    })?;
    Ok(Status::Passed)
}

#[derive(clap::Args)]
pub(super) struct Export {
    /// A built-in suite, or the path of a TOML file
    suite: PathBuf,
    /// The folder to write NAME.in to, for each file of the suite
    #[arg(value_name = "DIR")]
    folder: PathBuf,
    #[command(flatten)]
    only: Flags<Only>,
    #[command(flatten)]
    output: Output,
    #[command(flatten)]
    data: Flags<DataOptions>,
}

pub(super) fn export(Export { suite, folder, only, output, data }: Export) -> Result<Status> {
    let context = context(&data);
    let (exported, written) = files::export(
        &Suite::open(suite)?,
        &only,
        &folder,
        output.guard(),
        &context.data,
        &context.monitor,
    )?;
    let printed = output.print_list(&exported, |exported| {
        let row =
            |file: &Exported| vec![plain(&file.group), plain(file.instances), plain(&file.path)];
        vec![Block::Table(Table::new(&["group", ">instances", "path"], exported.iter().map(row)))]
    });
    error::all([written, printed]).map(|()| Status::Passed)
}
