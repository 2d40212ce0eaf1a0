//! Printing the reports with which `gate`, `race`, `merge` and `compare` end.

use super::Status;
use super::print::{emit_text, screen};
use crate::error::{self, Result};
use crate::output::Finished;
use crate::report::{Format, Outputs, RaceReport, Report, terminal, views};

pub(super) fn print(finished: &Finished<Report>, outputs: &Outputs) -> Result<Status> {
    let Finished { result: report, written } = finished;
    let printed = outputs.printed().map(|format| match format {
        Format::Table => emit_text(None, &terminal::render(&views::report(report), screen())),
        _ => emit_text(None, &report.render(format)),
    });
    error::all(printed.chain([written.clone()]))?;
    Ok(Status::from_passed(report.passed()))
}

pub(super) fn print_race(finished: &Finished<RaceReport>, outputs: &Outputs) -> Result<Status> {
    let Finished { result: race, written } = finished;
    let printed =
        outputs.printed().map(|format| emit_text(None, &race.0.render(format, screen())?));
    error::all(printed.chain([written.clone()]))?;
    Ok(Status::from_passed(race.passed()))
}
