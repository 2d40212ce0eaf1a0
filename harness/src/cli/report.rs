use std::path::PathBuf;

use super::flags::Flags;
use super::print::{emit_text, say};
use super::{Status, progress};
use crate::error::Result;
use crate::input::is_stdin;
use crate::margins::Margins;
use crate::output::Guard;
use crate::report::history;
use crate::words::counted;

#[derive(clap::Args)]
pub(super) struct Arguments {
    /// The folder of records, or one study
    #[arg(default_value = "results")]
    records: PathBuf,
    /// Write the page here; - for standard output
    #[arg(long, default_value = "report.html", value_name = "PATH")]
    output: PathBuf,
    /// Where `cargo bench` left its estimates, if anywhere [default: where criterion puts them]
    #[arg(long, value_name = "DIR")]
    criterion: Option<PathBuf>,
    #[command(flatten)]
    margins: Flags<Margins>,
}

pub(super) fn run(Arguments { records, output, criterion, margins }: Arguments) -> Result<Status> {
    let guard = Guard::default().writes("--output", [&output]);
    let monitor = progress::monitor();
    let (page, runs) = history::page(&records, criterion.as_deref(), &margins, guard, &monitor)?;
    emit_text(Some(&output), &page)?;
    if !is_stdin(&output) {
        say(format!("wrote {} from {}", output.display(), counted(runs, "run")));
    }
    Ok(Status::Passed)
}
