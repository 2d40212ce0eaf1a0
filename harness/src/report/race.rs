//! A race in each format that has a meaning for it.

use std::fmt;
use std::path::Path;

use serde::Serialize;

use super::terminal::{self, Screen};
use super::{Format, Outputs, RunResult, json, latex, markdown, plot, views};
use crate::compare::ranking::Standings;
use crate::error::{self, Error, Result, bail};
use crate::output::replace_text;
use crate::record::csv;

/// What a [`Race`](crate::Race) has found. It prints as the leaderboard.
#[derive(Clone)]
pub struct RaceReport(pub(crate) Standings);

impl RaceReport {
    /// Whether every answer is valid. A late answer or a missed threshold fails no race.
    pub fn passed(&self) -> bool {
        self.0.passed()
    }

    /// One more than the entrants that are shown to be ahead of this one, over all groups.
    pub fn rank(&self, solver: &str) -> Option<usize> {
        Some(self.0.overall.entries.iter().find(|entry| entry.solver == solver)?.place.rank)
    }

    /// One for each entrant, instance and seed.
    pub fn results(&self) -> impl Iterator<Item = RunResult<'_>> {
        self.0.scores().map(|(group, entry, score)| RunResult {
            solver: &entry.solver,
            group: &group.name,
            score,
        })
    }

    /// The report as the command line writes it: a table, JSON, CSV, Markdown or LaTeX.
    pub fn render(&self, format: Format) -> Result<String, Error> {
        self.0.render(format, Screen::default())
    }

    /// Writes the `outputs` that are files, and the `plot`. One that fails does not cost the others.
    pub(crate) fn write(&self, outputs: &Outputs, plot: Option<&Path>) -> Result<()> {
        let reports =
            outputs.files().map(|(format, path)| replace_text(path, &self.render(format)?));
        let drawn = plot.map(|path| plot::race::write(path, &self.0));
        error::all(reports.chain(drawn))
    }
}

impl fmt::Display for RaceReport {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&terminal::render(&views::race(&self.0), Screen::default()))
    }
}

impl fmt::Debug for RaceReport {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "\n{self}")
    }
}

#[derive(Serialize)]
struct Names<'a> {
    file: &'a str,
    solver: &'a str,
}

impl Standings {
    /// One for each run.
    pub(crate) fn rows(&self) -> impl Iterator<Item = impl Serialize> {
        self.scores().map(|(group, entry, score)| {
            (Names { file: &group.name, solver: &entry.solver }, score)
        })
    }

    pub(crate) fn render(&self, format: Format, screen: Screen) -> Result<String> {
        Ok(match format {
            Format::Table => terminal::render(&views::race(self), screen),
            Format::Markdown => markdown::render(&views::race(self)),
            Format::Latex => latex::render(&views::race::for_a_paper(self)),
            Format::Json => json::render(self),
            Format::Csv => csv::render(self.rows()),
            Format::Junit | Format::GithubBenchmark | Format::Bencher => {
                bail!(Usage, "the formats of a study are table, json, csv, markdown and latex")
            }
        })
    }
}
