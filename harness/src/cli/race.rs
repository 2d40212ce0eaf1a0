use std::path::PathBuf;

use super::flags::{DataFlags, ReadFlags, RunFlags, SettingsFlags};
use super::print::{Output, emit_text};
use super::{Status, signals};
use crate::engine::Context;
use crate::error::{self, Result, ensure};
use crate::quantity::Percent;
use crate::race::{Raced, Request};
use crate::report::plot;
use crate::run::{Function, Shard, Solver};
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
    pub(super) settings: SettingsFlags,
    #[command(flatten)]
    running: RunFlags,
    /// Save the study as CSV: a new file, or a folder to name one in
    #[arg(long, value_name = "PATH", help_heading = "Study")]
    record: Option<PathBuf>,
    /// With --record: run only what has no result yet, such as a further entrant, instance or seed
    #[arg(long, help_heading = "Study")]
    resume: bool,
    /// Run only this part; `tourgate merge` joins the parts' records
    #[arg(long, value_name = "I/N", help_heading = "Study")]
    shard: Option<Shard>,
    /// Take the time until this deviation is reached [default: 1]
    #[arg(long, value_name = "PERCENT", help_heading = "Study")]
    target: Option<Percent>,
    #[command(flatten)]
    output: Output,
    /// Draw deviation against time, as SVG
    #[arg(long, value_name = "PATH")]
    plot: Option<PathBuf>,
    #[command(flatten)]
    read: ReadFlags,
    #[command(flatten)]
    pub(super) data: DataFlags,
}

impl Arguments {
    /// `own` is a suite that the caller has made.
    pub(super) fn race(
        &self,
        own: Option<Suite>,
        (functions, function): (Vec<Solver>, Option<&mut Function<'_>>),
        context: &Context,
        before_running: impl FnOnce() -> Result<()>,
    ) -> Result<Raced> {
        if let Some(path) = &self.plot {
            let is_svg = path.extension().is_some_and(|extension| extension == "svg");
            ensure!(is_svg, Usage, "--plot {} must end in .svg", path.display());
        }
        let of_targets =
            || Suite::of_targets(&self.targets, &self.read.get(), &context.data, &context.monitor);
        let request = Request {
            suite: own.map_or_else(of_targets, Ok)?,
            only: self.running.only.get(),
            functions,
            named: &self.solvers,
            commands: &self.commands,
            relative_to: self.relative_to.as_deref(),
            target: self.target,
            settings: self.settings.get(),
            options: self.running.get(),
            record: self.record.as_deref(),
            resume: self.resume,
            shard: self.shard,
        };
        before_running()?;
        let outputs = self.output.guard().writes("--plot", &self.plot);
        let Raced { race, saved } = request.run(outputs, context, function)?;
        let drawn =
            self.plot.as_deref().map(|path| emit_text(Some(path), &plot::race::render(&race)));
        Ok(Raced { race, saved: error::all([saved].into_iter().chain(drawn)) })
    }
}

pub(super) fn run(arguments: &Arguments) -> Result<Status> {
    arguments.settings.apply()?;
    let context = arguments.data.context();
    let catch = || signals::catch(&context.monitor);
    let Raced { race, saved } = arguments.race(None, (Vec::new(), None), &context, catch)?;
    error::all([saved, arguments.output.print_race(&race)]).map(|()| Status::of(race.passed()))
}
