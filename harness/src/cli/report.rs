use std::path::PathBuf;

use anyhow::{Result, ensure};

use super::Status;
use crate::compare::Margins;
use crate::input::printable;
use crate::output::{self, say};
use crate::record::store;
use crate::report::html;

#[derive(clap::Args)]
pub(super) struct Arguments {
    /// The folder of records
    #[arg(default_value = "results")]
    records: PathBuf,
    /// Write the page here; - for standard output
    #[arg(long, default_value = "report.html", value_name = "PATH")]
    output: PathBuf,
    /// Where `cargo bench` left its estimates, if anywhere
    #[arg(long, default_value = "target/criterion", value_name = "DIR")]
    criterion: PathBuf,
    #[command(flatten)]
    margins: Margins,
}

pub(super) fn run(Arguments { records, output, criterion, margins }: &Arguments) -> Result<Status> {
    let (runs, faults) = store::read_folder(records)?;
    let faults: Vec<String> = faults.iter().map(|fault| printable(&format!("{fault:#}"))).collect();
    faults.iter().for_each(output::warn);
    ensure!(
        !runs.is_empty(),
        "{} has no record of a whole run; `tourgate gate --record {0}` adds one",
        records.display()
    );
    let page = html::render(&runs, margins, html::criterion::estimates(criterion), faults)?;
    output::emit_text(Some(output), &page)?;
    if !crate::input::is_stdin(output) {
        say(format!("wrote {} from {}", output.display(), output::counted(runs.len(), "run")));
    }
    Ok(Status::Passed)
}
