use std::path::PathBuf;

use super::flags::{Flags, context, use_threads};
use super::{Status, conclusion, signals};
use crate::error::Result;
use crate::gate::{self, GateOptions};
use crate::instance::ReadOptions;
use crate::options::DataOptions;
use crate::run::Functions;
use crate::suite::Suite;

#[derive(clap::Args)]
pub(super) struct Arguments {
    /// builtin, dec, tsplib, atsp, national, vlsi, learned, or the path of a TOML file; or instances, with --threshold
    /// [default: tourgate.toml if there is one, or builtin]
    #[arg(value_name = "SUITE|INSTANCES")]
    targets: Vec<PathBuf>,
    #[command(flatten)]
    gate: Flags<GateOptions>,
    #[command(flatten)]
    read: Flags<ReadOptions>,
    #[command(flatten)]
    data: Flags<DataOptions>,
}

pub(super) fn run(arguments: Arguments) -> Result<Status> {
    let repeat_command = Some(repeat_command(&arguments));
    let Arguments { targets, gate, read, data } = arguments;
    use_threads(gate.run.settings.threads)?;
    let context = context(&data);
    let has_threshold = gate.threshold.is_some();
    let suite = Suite::to_gate(&targets, has_threshold, &read, &context.data, &context.monitor)?;
    signals::catch(&context.monitor)?;
    let outputs = gate.conclusion.outputs.clone();
    let options = GateOptions { repeat_command, ..gate.options };
    conclusion::print(&gate::run(suite, options, context, Functions::default())?, &outputs)
}

/// The command that runs the same solver on the same suite, and measures it alike.
fn repeat_command(Arguments { targets, gate, read, data }: &Arguments) -> String {
    let mut words = vec!["tourgate gate".to_owned()];
    for target in targets {
        let target = target.to_string_lossy();
        let folder = if target.len() > 1 && target.starts_with('-') { "./" } else { "" };
        words.push(shell_words::quote(&format!("{folder}{target}")).into_owned());
    }
    words.extend([&gate.repeated, &read.repeated, &data.repeated].into_iter().flatten().cloned());
    words.join(" ")
}
