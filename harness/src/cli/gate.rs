use std::path::PathBuf;

use tourgate_solver::Algorithm;

use super::flags::{DataFlags, ReadFlags, RunFlags, SettingsFlags};
use super::verdict::TrackingFlags;
use super::{Status, signals};
use crate::engine::Context;
use crate::error::{Result, ensure};
use crate::gate::{Concluded, Gate, Subject};
use crate::quantity::{Percent, Seconds};
use crate::run::{Choice, Function, Shard, Solver};
use crate::suite::Suite;
use crate::task::thresholds;

#[derive(clap::Args)]
pub(super) struct Arguments {
    /// builtin, dec, tsplib, atsp, national, vlsi, learned, or the path of a TOML file; or instances, with --threshold
    /// [default: tourgate.toml if there is one, or builtin]
    #[arg(value_name = "SUITE|INSTANCES")]
    targets: Vec<PathBuf>,
    /// The mean deviation that a file may have [default: its own]
    #[arg(long, value_name = "PERCENT")]
    threshold: Option<Percent>,
    /// If the gate passes, lower the suite's thresholds to 1.5 to 2 points above what was reached
    #[arg(long, conflicts_with_all = ["threshold", "lower", "shard", "metric"])]
    tighten: bool,
    /// tuned or reference [default: the suite's solver, or tuned]
    #[arg(long, group = "subject", help_heading = "Solver")]
    algorithm: Option<Algorithm>,
    /// Your own program. It speaks the judge format, or takes {instance}, {csv}, {matrix} or < {plain}; also {tour}, {seed} and {time_limit}
    #[arg(long, group = "subject", value_name = "PROGRAM ARGS", help_heading = "Solver")]
    command: Option<String>,
    /// linkern, lkh, concorde or ga-eax, by name or path and with any options; or a solver named in the suite
    #[arg(long, group = "subject", value_name = "NAME OPTIONS", help_heading = "Solver")]
    solver: Option<String>,
    /// A shell line that builds the solver first [default: the suite's]
    #[arg(long, value_name = "COMMAND", help_heading = "Solver")]
    build: Option<String>,
    #[command(flatten)]
    pub(super) settings: SettingsFlags,
    #[command(flatten)]
    running: RunFlags,
    /// Run only this part of the suite; `tourgate merge` joins the parts' records
    #[arg(long, value_name = "I/N")]
    shard: Option<Shard>,
    /// With --record: run only the jobs that a stopped run has no result for
    #[arg(long)]
    resume: bool,
    /// Build this git revision, run it in turns with the working tree, and fail on a regression
    #[arg(long, value_name = "REV", help_heading = "Regressions")]
    against: Option<String>,
    /// With --against: begin no further seed after so long [default: 600]
    #[arg(long, value_name = "SECONDS", help_heading = "Regressions")]
    budget: Option<Seconds>,
    #[command(flatten)]
    tracking: TrackingFlags,
    #[command(flatten)]
    read: ReadFlags,
    #[command(flatten)]
    pub(super) data: DataFlags,
}

impl Arguments {
    /// `own` is a suite that the caller has made, and `function` a solver in the caller's process.
    pub(super) fn conclude<'a>(
        &self,
        own: Option<Suite>,
        function: Option<(Solver, &'a mut Function<'a>)>,
        context: &Context,
        before_running: impl FnOnce() -> Result<()>,
    ) -> Result<Concluded> {
        let Self { targets, threshold, tighten, running, tracking, .. } = self;
        let (data, monitor) = (&context.data, &context.monitor);
        let of_targets =
            || Suite::to_gate(targets, threshold.is_some(), &self.read.get(), data, monitor);
        let suite = own.map_or_else(of_targets, Ok)?;
        if *tighten {
            thresholds::check_can_tighten(&suite)?;
        }
        let choice = (self.command.clone().map(Choice::Command))
            .or(self.solver.clone().map(Choice::Named))
            .or(self.algorithm.map(Choice::Algorithm));
        ensure!(function.is_none() || choice.is_none(), Usage, "give one solver, not two");
        let tightened = tighten.then(|| suite.clone());

        let mut gate = Gate::new(suite);
        (gate.context, gate.settings, gate.options) =
            (context.clone(), self.settings.get(), running.get());
        (gate.judge, gate.threshold) = (tracking.judge(running.only.get()), *threshold);
        (gate.shard, gate.resume) = (self.shard, self.resume);
        (gate.against, gate.build, gate.budget) =
            (self.against.clone(), self.build.clone(), self.budget);
        before_running()?;
        let Concluded { report, written } = gate.conclude(match function {
            Some((solver, function)) => Subject::Function(solver.into(), function),
            None => Subject::Chosen(choice.unwrap_or_default()),
        })?;
        let tighten =
            |()| tightened.map_or(Ok(()), |suite| thresholds::tighten(&suite, &report, monitor));
        Ok(Concluded { written: written.and_then(tighten), report })
    }
}

pub(super) fn run(arguments: &Arguments) -> Result<Status> {
    arguments.settings.apply()?;
    let context = arguments.data.context();
    let catch = || signals::catch(&context.monitor);
    arguments.tracking.verdict.print(&arguments.conclude(None, None, &context, catch)?)
}
