use std::path::PathBuf;

use super::flags::{Flags, context, use_threads};
use super::print::Output;
use super::{Status, conclusion, signals};
use crate::error::Result;
use crate::instance::ReadOptions;
use crate::options::DataOptions;
use crate::race::{self, RaceOptions};
use crate::run::Functions;
use crate::suite::Suite;

#[derive(clap::Args)]
pub(super) struct Arguments {
    /// One suite; or instances, as files or by their public names
    #[arg(default_value = "builtin", value_name = "SUITE|INSTANCES")]
    targets: Vec<PathBuf>,
    #[command(flatten)]
    race: Flags<RaceOptions>,
    #[command(flatten)]
    output: Output,
    #[command(flatten)]
    read: Flags<ReadOptions>,
    #[command(flatten)]
    data: Flags<DataOptions>,
}

pub(super) fn run(Arguments { targets, race, output, read, data }: Arguments) -> Result<Status> {
    use_threads(race.run.settings.threads)?;
    let context = context(&data);
    let suite = Suite::of_targets(&targets, &read, &context.data, &context.monitor)?;
    signals::catch(&context.monitor)?;
    let options = RaceOptions { outputs: output.outputs(), ..race.options };
    let finished = race::run(suite, options, context, Functions::default())?;
    conclusion::print_race(&finished, &output.outputs())
}
