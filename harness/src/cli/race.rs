use std::path::PathBuf;

use serde::Serialize;

use super::flags::{DataFlags, ReadFlags, RunFlags, SettingsFlags};
use super::print::{Output, emit_text};
use super::{Status, signals};
use crate::error::{self, Result, ensure};
use crate::race::Request;
use crate::report::{plot, views};
use crate::suite::Suite;

#[derive(clap::Args)]
pub(super) struct Arguments {
    /// One suite; or instances, as files or by their public names
    #[arg(default_value = "builtin", value_name = "SUITE|INSTANCES")]
    targets: Vec<PathBuf>,
    /// An entrant, such as 'tuned --effort 4', 'quick=linkern -R 0' or 'lkh MAX_TRIALS=1'; repeat it
    /// [default: the suite's solvers, or tuned and reference]
    #[arg(
        long = "solver",
        visible_alias = "algorithm",
        value_name = "[LABEL=]NAME OPTIONS",
        help_heading = "Solver"
    )]
    solvers: Vec<String>,
    /// Your own program as an entrant, as for `gate`; repeat it
    #[arg(long = "command", value_name = "[LABEL=]PROGRAM ARGS", help_heading = "Solver")]
    commands: Vec<String>,
    /// The entrant that ratios refer to [default: the first]
    #[arg(long, value_name = "NAME", help_heading = "Solver")]
    relative_to: Option<String>,
    #[command(flatten)]
    settings: SettingsFlags,
    #[command(flatten)]
    running: RunFlags,
    #[command(flatten)]
    output: Output,
    /// Draw deviation against time, as SVG
    #[arg(long, value_name = "PATH")]
    plot: Option<PathBuf>,
    #[command(flatten)]
    read: ReadFlags,
    #[command(flatten)]
    data: DataFlags,
}

#[derive(Serialize)]
struct Lane<'a> {
    file: &'a str,
    solver: &'a str,
}

pub(super) fn run(arguments: Arguments) -> Result<Status> {
    let Arguments { running, output, plot, .. } = &arguments;
    let (settings, context) = (arguments.settings.apply()?, arguments.data.context());
    if let Some(path) = plot {
        let is_svg = path.extension().is_some_and(|extension| extension == "svg");
        ensure!(is_svg, Usage, "--plot {} must end in .svg", path.display());
    }
    let request = Request {
        suite: Suite::of_targets(
            &arguments.targets,
            &arguments.read.get(),
            &context.data,
            &context.monitor,
        )?,
        only: running.only.get(),
        named: &arguments.solvers,
        commands: &arguments.commands,
        relative_to: arguments.relative_to.as_deref(),
        settings,
        options: running.get(),
    };
    signals::catch(&context.monitor)?;
    let (race, programs) = request.run(output.guard().writes("--plot", plot), &context)?;

    let rows = race
        .scores()
        .map(|(group, entry, score)| (Lane { file: &group.name, solver: &entry.solver }, score));
    let printed = output.print(|| views::race(&race), &race, rows);
    let drawn =
        plot.as_deref().map(|path| emit_text(Some(path), &plot::race::render(&race, &programs)));
    error::all([printed].into_iter().chain(drawn))?;
    Ok(Status::of(race.scores().all(|(_, _, score)| score.is_valid())))
}
