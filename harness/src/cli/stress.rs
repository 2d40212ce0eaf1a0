use std::path::{Path, PathBuf};

use super::flags::{DataFlags, LimitFlags, SettingsFlags, SolverFlags};
use super::print::Output;
use super::{Status, signals};
use crate::engine::Run;
use crate::error::{self, Result};
use crate::output::Finished;
use crate::quantity::{Percent, Seconds};
use crate::run::Functions;
use crate::stress::Stress;
use crate::suite::{LOCAL, LowerChoice, Suite};

#[derive(clap::Args)]
pub(super) struct Arguments {
    /// The suite whose solver, build, limits and [stress] table to use [default: tourgate.toml if there is one]
    suite: Option<PathBuf>,
    /// Search for this long [default: 30]
    #[arg(long, value_name = "SECONDS")]
    budget: Option<Seconds>,
    /// Save the shrunk inputs here [default: stress]
    #[arg(long, value_name = "DIR")]
    keep: Option<PathBuf>,
    /// A tour that deviates by more is a fault too; 0 holds an exact solver to the optimum
    #[arg(long, value_name = "PERCENT")]
    threshold: Option<Percent>,
    /// What --threshold measures against [default: optimum]
    #[arg(long)]
    lower: Option<LowerChoice>,
    /// The seed of the inputs, and the one that the solver gets
    #[arg(long, default_value_t = 1, value_name = "N")]
    seed: u64,
    #[command(flatten)]
    solver: SolverFlags,
    #[command(flatten)]
    settings: SettingsFlags,
    #[command(flatten)]
    limits: LimitFlags,
    #[command(flatten)]
    output: Output,
}

pub(super) fn run(arguments: &Arguments) -> Result<Status> {
    let Arguments { budget, threshold, lower, seed: first_seed, .. } = *arguments;
    let local = Some(Path::new(LOCAL)).filter(|path| path.exists());
    let suite =
        arguments.suite.as_deref().or(local).map_or_else(|| Ok(Suite::default()), Suite::open)?;
    let settings = arguments.settings.apply()?;
    let keep = arguments.keep.clone();
    let mut run =
        Run { settings, lower, first_seed, keep, ..Run::new(suite, DataFlags::default_context()) };
    arguments.solver.set(&mut run);
    arguments.limits.set(&mut run);
    signals::catch(&run.context.monitor)?;
    let Finished { result, written } =
        Stress { run, budget, threshold }.finish(Functions::default(), arguments.output.guard())?;
    let printed = arguments.output.print(|| result.view(), &result, result.faults().iter());
    error::all([written, printed]).map(|()| Status::from_passed(result.passed()))
}
