use std::path::PathBuf;

use clap::ArgMatches;
use clap::parser::ValueSource;

use super::flags::{DataFlags, ReadFlags, RunFlags, SettingsFlags, SolverFlags};
use super::verdict::VerdictFlags;
use super::{Status, signals};
use crate::error::Result;
use crate::gate::{Base, Gate};
use crate::quantity::{Percent, Seconds};
use crate::run::Functions;
use crate::suite::Suite;

/// The flags that say which solver runs on which instances, and how.
#[rustfmt::skip]
const REPEATED: &[&str] = &[
    "targets", "threshold", "command", "answer", "function", "solver", "algorithm", "build", "effort", "time_limit", "timeout",
    "memory", "memory_limit", "input_format", "metric", "x", "y", "z", "lat", "lon", "cost", "part", "skip", "decimal", "hash", "open",
    "start", "end", "data", "cache", "offline",
];

#[derive(clap::Args)]
pub(super) struct Arguments {
    /// builtin, dec, tsplib, atsp, national, vlsi, learned, or the path of a TOML file; or instances, with --threshold
    /// [default: tourgate.toml if there is one, or builtin]
    #[arg(value_name = "SUITE|INSTANCES")]
    targets: Vec<PathBuf>,
    /// The mean deviation that a file may have [default: its own]
    #[arg(long, value_name = "PERCENT")]
    threshold: Option<Percent>,
    /// If the gate passes, lower the suite's thresholds to a little above what was reached
    #[arg(long, conflicts_with_all = ["threshold", "lower", "shard", "metric"])]
    tighten: bool,
    #[command(flatten)]
    solver: SolverFlags,
    #[command(flatten)]
    settings: SettingsFlags,
    #[command(flatten)]
    running: RunFlags,
    /// Compare with this git revision or other solver on fresh trials, and fail on a regression
    #[arg(long, value_name = "REV|SOLVER", help_heading = "Regressions")]
    against: Option<String>,
    /// With --against: end after this long [default: the suite's, or 600]
    #[arg(long, value_name = "SECONDS", help_heading = "Regressions")]
    budget: Option<Seconds>,
    /// With --against: repeat the instances that an earlier gate drew, by the number in its report
    #[arg(long, value_name = "NUMBER", help_heading = "Regressions")]
    draws: Option<u32>,
    /// With --against: try neighbours of your own instances, as `fresh = true` in a suite does
    #[arg(long, help_heading = "Regressions")]
    fresh: bool,
    /// Compare with this record, or a git revision's, and fail on a regression
    #[arg(long, value_name = "BASE", help_heading = "Regressions")]
    baseline: Option<PathBuf>,
    #[command(flatten)]
    verdict: VerdictFlags,
    #[command(flatten)]
    read: ReadFlags,
    #[command(flatten)]
    data: DataFlags,
}

pub(super) fn run(arguments: &Arguments, given: &ArgMatches) -> Result<Status> {
    let Arguments { targets, threshold, verdict, .. } = arguments;
    let settings = arguments.settings.apply()?;
    let context = arguments.data.context();
    let suite = Suite::to_gate(
        targets,
        threshold.is_some(),
        &arguments.read.get(),
        &context.data,
        &context.monitor,
    )?;
    signals::catch(&context.monitor)?;
    let mut gate = Gate::from_run(arguments.running.get(suite, settings, context));
    arguments.solver.set(&mut gate.run);
    gate.verdict = verdict.get(arguments.baseline.clone());
    gate.threshold = *threshold;
    gate.tighten = arguments.tighten;
    gate.against = arguments.against.clone().map(Base::Named);
    gate.budget = arguments.budget;
    gate.draws = arguments.draws;
    gate.fresh = arguments.fresh;
    gate.command = Some(same_solver_again(given));
    verdict.print(&gate.finish(Functions::default())?)
}

fn same_solver_again(given: &ArgMatches) -> String {
    let mut words = vec!["tourgate".to_owned(), "gate".to_owned()];
    for &name in
        REPEATED.iter().filter(|name| given.value_source(name) == Some(ValueSource::CommandLine))
    {
        words.extend((name != "targets").then(|| format!("--{}", name.replace('_', "-"))));
        let values = given
            .get_raw(name)
            .into_iter()
            .flatten()
            .filter(|_| !["open", "offline"].contains(&name));
        words.extend(values.map(|value| value.to_string_lossy().into_owned()));
    }
    shell_words::join(words)
}
