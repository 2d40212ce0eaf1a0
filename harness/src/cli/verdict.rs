//! The flags with which `gate`, `merge` and `compare` end, and the printing of their verdict.

use std::path::PathBuf;

use super::Status;
use super::print::{emit_text, screen};
use crate::compare::Margins;
use crate::error::{self, Result};
use crate::gate::VerdictOptions;
use crate::input::is_stdin;
use crate::output::Finished;
use crate::quantity::{Bytes, Percent, Seconds};
use crate::report::{Format, RaceReport, Report, terminal, views};
use crate::suite::Inconclusive;

#[derive(clap::Args)]
#[command(next_help_heading = "Regressions")]
pub(super) struct MarginFlags {
    /// The rise in a file's deviation that is still no regression [default: the file's own, or 0.1]
    #[arg(long, value_name = "POINTS")]
    tolerance: Option<Percent>,
    /// Also fail if a file's time rises by more than this share, and by more than --time-floor
    #[arg(long, value_name = "PERCENT")]
    time_margin: Option<Percent>,
    /// A rise in time that is never a regression
    #[arg(long, default_value = "0.1", value_name = "SECONDS", requires = "time_margin")]
    time_floor: Seconds,
    /// Also fail if a file's peak memory rises by more than this share, and by more than --memory-floor
    #[arg(long, value_name = "PERCENT")]
    memory_margin: Option<Percent>,
    /// A rise in memory that is never a regression
    #[arg(long, default_value = "8", value_name = "MB", requires = "memory_margin")]
    memory_floor: Bytes,
    /// Take the time until this deviation is reached: for --time-margin, or in a study
    #[arg(long, value_name = "PERCENT")]
    target: Option<Percent>,
    /// Also hold the primal integral over --time-limit to the tolerance
    #[arg(long)]
    integral: bool,
}

impl MarginFlags {
    pub(super) fn get(&self) -> Margins {
        let Self {
            tolerance,
            time_margin,
            time_floor,
            memory_margin,
            memory_floor,
            target,
            integral,
        } = *self;
        Margins {
            tolerance,
            time_margin,
            time_floor,
            memory_margin,
            memory_floor,
            target,
            integral,
        }
    }
}

#[derive(clap::Args)]
#[command(next_help_heading = "Output")]
pub(super) struct VerdictFlags {
    /// How to print the results
    #[arg(long, value_enum, default_value_t)]
    format: Format,
    /// Write them here, not to standard output
    #[arg(long, value_name = "PATH")]
    output: Option<PathBuf>,
    /// Also write this report, such as junit=gate.xml; may be repeated
    #[arg(long = "report", value_name = "FORMAT=PATH", value_parser = parse_report)]
    reports: Vec<(Format, PathBuf)>,
    /// List each instance too
    #[arg(long, short = 'v', visible_alias = "verbose")]
    instances: bool,
    #[command(flatten)]
    margins: MarginFlags,
    /// Whether a file fails if a regression is neither shown nor ruled out [default: the suite's, or pass]
    #[arg(long, value_name = "POLICY")]
    inconclusive: Option<Inconclusive>,
    /// The folder in which to look up git revisions
    #[arg(long, default_value = "results", value_name = "DIR")]
    records: PathBuf,
}

fn parse_report(text: &str) -> Result<(Format, PathBuf), String> {
    let (format, path) = text.split_once('=').ok_or("expected FORMAT=PATH")?;
    let format = format.parse().map_err(|_| "the formats are those of --format")?;
    Ok((format, path.into()))
}

impl VerdictFlags {
    /// Each with its flag; `-` is standard output.
    fn destinations(&self) -> impl Iterator<Item = (Format, PathBuf, &'static str)> {
        let main = (self.format, self.output.clone().unwrap_or_else(|| "-".into()), "--output");
        let others = self.reports.iter().map(|(format, path)| (*format, path.clone(), "--report"));
        [main].into_iter().chain(others)
    }

    pub(super) fn get(&self, baseline: Option<PathBuf>) -> VerdictOptions {
        VerdictOptions {
            baseline,
            records: self.records.clone(),
            margins: self.margins.get(),
            inconclusive: self.inconclusive,
            reports: self.destinations().filter(|(_, path, _)| !is_stdin(path)).collect(),
            lists_instances: self.instances,
        }
    }

    pub(super) fn print_race(
        &self,
        Finished { result: race, written: saved }: &Finished<RaceReport>,
    ) -> Result<Status> {
        let print = |(format, path, _): (Format, PathBuf, _)| {
            let screen = if is_stdin(&path) { screen() } else { Default::default() };
            emit_text(Some(&path), &race.0.render(format, screen)?)
        };
        error::all(self.destinations().map(print).chain([saved.clone()]))
            .map(|()| Status::from_passed(race.passed()))
    }

    pub(super) fn print(
        &self,
        Finished { result: report, written }: &Finished<Report>,
    ) -> Result<Status> {
        let print = |format: Format| match format {
            Format::Table => emit_text(None, &terminal::render(&views::report(report), screen())),
            _ => emit_text(None, &report.render(format)),
        };
        let printed =
            self.destinations().filter(|report| is_stdin(&report.1)).map(|report| print(report.0));
        error::all(printed.chain([written.clone()])).map(|()| Status::from_passed(report.passed()))
    }
}
