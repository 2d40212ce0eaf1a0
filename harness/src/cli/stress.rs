use std::path::PathBuf;

use super::flags::{Flags, context, use_threads};
use super::print::Output;
use super::{Status, signals};
use crate::error::{self, Result};
use crate::options::DataOptions;
use crate::output::Finished;
use crate::run::Functions;
use crate::stress::{self, StressOptions};
use crate::suite::Suite;

#[derive(clap::Args)]
pub(super) struct Arguments {
    /// The suite whose solver, build, limits and [stress] table to use [default: tourgate.toml if there is one]
    suite: Option<PathBuf>,
    #[command(flatten)]
    stress: Flags<StressOptions>,
    #[command(flatten)]
    output: Output,
}

pub(super) fn run(Arguments { suite, stress, output }: Arguments) -> Result<Status> {
    let suite = Suite::to_stress(suite.as_deref())?;
    use_threads(stress.run.settings.threads)?;
    let context = context(&DataOptions::default());
    signals::catch(&context.monitor)?;
    let Finished { result, written } =
        stress::run(suite, stress.options, context, Functions::default(), output.guard())?;
    let printed = output.print(|| result.view(), &result, result.faults().iter());
    error::all([written, printed]).map(|()| Status::from_passed(result.passed()))
}
