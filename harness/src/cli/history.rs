//! `history`.

use std::path::PathBuf;

use super::flags::{Flags, context};
use super::print::Output;
use super::{Status, signals};
use crate::error::{self, Result};
use crate::history::{self, HistoryOptions};
use crate::instance::ReadOptions;
use crate::options::DataOptions;
use crate::output::Finished;
use crate::suite::Suite;

#[derive(clap::Args)]
pub(super) struct Arguments {
    /// A git range, such as v1.0..main [default: all of the current branch]
    range: Option<String>,
    /// The suite whose instances all commits get [default: tourgate.toml if there is one, or builtin]
    #[arg(long, value_name = "SUITE")]
    suite: Option<PathBuf>,
    #[command(flatten)]
    history: Flags<HistoryOptions>,
    #[command(flatten)]
    output: Output,
    #[command(flatten)]
    data: Flags<DataOptions>,
}

pub(super) fn run(Arguments { range, suite, history, output, data }: Arguments) -> Result<Status> {
    let context = context(&data);
    let suite = Suite::to_gate(
        suite.as_slice(),
        false,
        &ReadOptions::default(),
        &context.data,
        &context.monitor,
    )?;
    signals::catch(&context.monitor)?;
    let options = HistoryOptions { range, ..history.options };
    let Finished { result, written } = history::run(suite, options, context, output.guard())?;
    let printed = output.print(|| result.view(), &result, result.rows());
    error::all([written, printed]).map(|()| Status::from_passed(result.passed()))
}
