use std::io;
use std::path::PathBuf;
use std::time::Instant;

use tourgate_solver::{Algorithm, Metric};

use super::flags::{Flags, PlotFlags, SourceFlags, use_threads};
use super::print::{Output, emit};
use super::{Status, signals};
use crate::error::{self, Result};
use crate::run::Settings;
use crate::suite::LowerChoice;
use crate::tours::solve::{Method, Request, Solved};
use crate::tours::worker;

#[derive(clap::Args)]
pub(super) struct Arguments {
    /// Write the tour here: as .csv, .json, .geojson, .gpx or .tour, or under any other name in the input's kind
    #[arg(long, value_name = "PATH")]
    tour: Option<PathBuf>,
    /// Improve this tour; the result is never longer
    #[arg(long, value_name = "TOUR")]
    initial: Option<PathBuf>,
    /// What to measure against
    #[arg(long, value_enum, default_value_t)]
    lower: LowerChoice,
    #[command(flatten)]
    method: MethodFlags,
    #[command(flatten)]
    output: Output,
    #[command(flatten)]
    plot: PlotFlags,
    #[command(flatten)]
    source: SourceFlags,
}

#[derive(clap::Args)]
pub(super) struct MethodFlags {
    /// tuned or reference
    #[arg(long, default_value_t, help_heading = "Solver")]
    algorithm: Algorithm,
    /// The same input, seed and effort give the same tour
    #[arg(long, default_value_t = 1, value_name = "N", help_heading = "Solver")]
    seed: u64,
    #[command(flatten)]
    settings: Flags<Settings>,
}

impl MethodFlags {
    fn apply(&self, start: Instant) -> Result<Method> {
        use_threads(self.settings.threads)?;
        Ok(Method {
            algorithm: self.algorithm,
            seed: self.seed,
            settings: self.settings.options,
            start,
        })
    }
}

pub(super) fn run(arguments: Arguments, start: Instant) -> Result<Status> {
    let Arguments { tour, initial, lower, method, output, plot, source } = arguments;
    let method = method.apply(start)?;
    let (source, context) = source.load()?;
    signals::catch(&context.monitor)?;
    let initial = initial.as_deref();
    let tour = tour.as_deref();
    let plot = plot.get();
    let request = Request { source: &source, method, lower, initial, tour, plot };
    let Solved { found, tour_text, written } = request.run(output.guard(), &context)?;
    // A tour on standard output is the result; a table would spoil it for the next program.
    let has_table = tour_text.is_none() || output.output.is_some();
    let tour = tour_text.map(|text| emit(None, |output| output.write_all(&text)));
    let table = has_table.then(|| output.print_tours(&found));
    error::all([written].into_iter().chain(tour).chain(table))
        .map(|()| Status::from_passed(found.passed()))
}

pub(super) fn work(method: &MethodFlags, metric: Metric, start: Instant) -> Result<Status> {
    worker::work(
        method.apply(start)?,
        metric,
        io::stdin().lock(),
        io::BufWriter::new(io::stdout()),
    )?;
    Ok(Status::Passed)
}
