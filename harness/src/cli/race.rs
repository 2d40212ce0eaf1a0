use std::path::PathBuf;

use clap::ArgMatches;

use super::flags::{DataFlags, ReadFlags, RunFlags, SettingsFlags};
use super::print::Output;
use super::{Status, signals};
use crate::error::{self, Result};
use crate::output::Finished;
use crate::quantity::Percent;
use crate::race::Race;
use crate::run::Choice;
use crate::suite::Suite;

#[derive(clap::Args)]
pub(super) struct Arguments {
    /// One suite; or instances, as files or by their public names
    #[arg(default_value = "builtin", value_name = "SUITE|INSTANCES")]
    targets: Vec<PathBuf>,
    /// An entrant, such as 'tuned --effort 4', 'quick=linkern -R 0' or 'lkh MAX_TRIALS=1'; repeat it
    /// [default: the suite's solvers, or tuned and reference]
    #[arg(
        long,
        visible_alias = "algorithm",
        value_name = "[LABEL=]NAME OPTIONS",
        help_heading = "Solver"
    )]
    solver: Vec<String>,
    /// Your own program as an entrant, as for `gate`; repeat it
    #[arg(long, value_name = "[LABEL=]PROGRAM ARGS", help_heading = "Solver")]
    command: Vec<String>,
    /// Your own Python function as an entrant; repeat it
    #[arg(long, value_name = "[LABEL=]MODULE:NAME", help_heading = "Solver")]
    function: Vec<String>,
    /// A shell line that builds the entrants first [default: the suite's]
    #[arg(long, value_name = "COMMAND", help_heading = "Solver")]
    build: Option<String>,
    /// The entrant that ratios refer to [default: the first]
    #[arg(long, value_name = "NAME", help_heading = "Solver")]
    relative_to: Option<String>,
    #[command(flatten)]
    settings: SettingsFlags,
    #[command(flatten)]
    running: RunFlags,
    #[command(flatten)]
    output: Output,
    /// Take the time until this deviation is reached [default: 1]
    #[arg(long, value_name = "PERCENT")]
    target: Option<Percent>,
    /// Draw deviation against time, as SVG
    #[arg(long, value_name = "PATH")]
    plot: Option<PathBuf>,
    #[command(flatten)]
    read: ReadFlags,
    #[command(flatten)]
    data: DataFlags,
}

pub(super) fn run(arguments: &Arguments, given: &ArgMatches) -> Result<Status> {
    let settings = arguments.settings.apply()?;
    let context = arguments.data.context();
    let suite = Suite::of_targets(
        &arguments.targets,
        &arguments.read.get(),
        &context.data,
        &context.monitor,
    )?;
    signals::catch(&context.monitor)?;
    let mut race = Race::from_run(arguments.running.get(suite, settings, context));
    race.run.solvers = entrants(arguments, given);
    race.run.build = arguments.build.clone();
    race.relative_to = arguments.relative_to.clone();
    race.target = arguments.target;
    race.plot = arguments.plot.clone();
    let Finished { result, written } = race.finish(arguments.output.guard())?;
    error::all([written, arguments.output.print_race(&result.0)])
        .map(|()| Status::from_passed(result.passed()))
}

/// In the order of the command line, whichever flag gives each.
fn entrants(arguments: &Arguments, given: &ArgMatches) -> Vec<Choice> {
    let places = |flag: &str| given.indices_of(flag).into_iter().flatten();
    let mut all: Vec<_> =
        places("solver").zip(arguments.solver.iter().cloned().map(Choice::Named)).collect();
    all.extend(places("command").zip(arguments.command.iter().map(Choice::command)));
    all.extend(places("function").zip(arguments.function.iter().cloned().map(Choice::Python)));
    all.sort_by_key(|(place, _)| *place);
    all.into_iter().map(|(_, choice)| choice).collect()
}
