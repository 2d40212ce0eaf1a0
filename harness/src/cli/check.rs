use std::num::NonZeroUsize;
use std::path::PathBuf;

use super::Status;
use super::flags::{PlotFlags, SourceFlags, use_threads};
use super::print::Output;
use crate::error::{self, Result};
use crate::score::Score;
use crate::suite::LowerChoice;
use crate::task::check::check;

#[derive(clap::Args)]
pub(super) struct Arguments {
    #[command(flatten)]
    source: SourceFlags,
    /// A TSPLIB tour, judge output, a list of cities, Concorde's or linkern's output, or reordered rows
    #[arg(help_heading = None::<&str>)]
    tour: PathBuf,
    /// What to measure against
    #[arg(long, value_enum, default_value_t, help_heading = None::<&str>)]
    lower: LowerChoice,
    /// For the bounds [default: all cores]
    #[arg(long, value_name = "N", help_heading = None::<&str>)]
    threads: Option<NonZeroUsize>,
    #[command(flatten)]
    output: Output,
    #[command(flatten)]
    plot: PlotFlags,
}

pub(super) fn run(
    Arguments { source, tour, lower, threads, output, plot }: Arguments,
) -> Result<Status> {
    use_threads(threads)?;
    let (source, context) = source.load()?;
    let (scores, drawn) = check(&source, &tour, lower, plot.get(), output.guard(), &context)?;
    error::all([drawn, output.print_tours(&scores)])?;
    Ok(Status::of(scores.iter().all(Score::is_valid)))
}
