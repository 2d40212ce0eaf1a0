//! Results go to standard output, and messages to standard error.

use std::io::{self, IsTerminal, Write};
use std::path::{Path, PathBuf};

use serde::Serialize;

use crate::error::{IoContext, Result};
use crate::input::is_stdin;
use crate::output::{self, Guard};
use crate::record::{csv, folder};
use crate::report::document::Block;
use crate::report::terminal::{self, Screen};
use crate::report::views::Tours;
use crate::report::{self, Outputs, json, latex, markdown};
use crate::words::printable;

/// Writes to `path`, or to standard output for none or `-`. A closed pipe is no error.
pub(super) fn emit(
    path: Option<&Path>,
    write: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> Result<()> {
    match path.filter(|path| !is_stdin(path)) {
        Some(path) => output::replace(path, write),
        None => match output::buffered(io::stdout().lock(), write) {
            Err(error) if error.kind() == io::ErrorKind::BrokenPipe => Ok(()),
            result => result.or_cannot("write to standard output"),
        },
    }
}

pub(super) fn emit_text(path: Option<&Path>, text: &str) -> Result<()> {
    emit(path, |output| output.write_all(text.as_bytes()))
}

/// Prints a message on standard error, which may be closed. Only an indented line stays a line of
/// its own.
pub(super) fn say(message: impl AsRef<str>) {
    let lines: Vec<String> = message.as_ref().split("\n  ").map(printable).collect();
    writeln!(io::stderr(), "{}", lines.join("\n  ")).ok();
}

/// The screen that standard output goes to.
pub(super) fn screen() -> Screen {
    if !io::stdout().is_terminal() {
        return Screen::default();
    }
    let is_colored = std::env::var_os("NO_COLOR").is_none_or(|value| value.is_empty());
    Screen { is_colored, columns: comfy_table::Table::new().width() }
}

#[derive(Clone, Copy, Default, clap::ValueEnum)]
enum Format {
    #[default]
    Table,
    Json,
    Csv,
    #[value(alias = "md")]
    Markdown,
    Latex,
}

#[derive(clap::Args)]
#[command(next_help_heading = "Output")]
pub(super) struct Output {
    /// How to print the results
    #[arg(long, value_enum, default_value_t)]
    format: Format,
    /// Write them here, not to standard output
    #[arg(long, value_name = "PATH")]
    pub(super) output: Option<PathBuf>,
}

#[derive(Serialize)]
struct Results<'a, T> {
    results: &'a [T],
}

impl Output {
    pub(super) fn guard(&self) -> Guard {
        folder::spare_stored(Guard::default().writes("--output", &self.output))
    }

    /// The same results for people, for JSON and for CSV.
    pub(super) fn print(
        &self,
        blocks: impl FnOnce() -> Vec<Block>,
        whole: &impl Serialize,
        rows: impl Iterator<Item = impl Serialize>,
    ) -> Result<()> {
        let screen = if self.output.is_none() { screen() } else { Screen::default() };
        let text = match self.format {
            Format::Table => terminal::render(&blocks(), screen),
            Format::Markdown => markdown::render(&blocks()),
            Format::Latex => latex::render(&blocks()),
            Format::Json => json::render(whole),
            Format::Csv => csv::render(rows),
        };
        emit_text(self.output.as_deref(), &text)
    }

    pub(super) fn print_list<T: Serialize>(
        &self,
        results: &[T],
        view: fn(&[T]) -> Vec<Block>,
    ) -> Result<()> {
        self.print(|| view(results), &Results { results }, results.iter())
    }

    /// The same choice, for a run that writes its own reports.
    pub(super) fn outputs(&self) -> Outputs {
        let format = match self.format {
            Format::Table => report::Format::Table,
            Format::Json => report::Format::Json,
            Format::Csv => report::Format::Csv,
            Format::Markdown => report::Format::Markdown,
            Format::Latex => report::Format::Latex,
        };
        Outputs { format, output: self.output.clone(), reports: Vec::new() }
    }

    pub(super) fn print_tours(&self, tours: &Tours<'_>) -> Result<()> {
        match self.format {
            Format::Json => emit_text(self.output.as_deref(), &json::render(&tours.to_json())),
            _ => self.print(|| tours.view(), &(), tours.scores.iter()),
        }
    }
}
