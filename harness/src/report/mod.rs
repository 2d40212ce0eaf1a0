//! Reports. Each is a view of the same results, and each format has a file.

mod bencher;
pub(crate) mod csv;
pub(crate) mod document;
mod github_benchmark;
pub(crate) mod html;
pub(crate) mod json;
mod junit;
pub(crate) mod markdown;
pub(crate) mod plot;
pub(crate) mod terminal;
pub(crate) mod views;

use anyhow::Result;

use crate::compare::Comparison;
use crate::record::{Origin, Run};

/// What a gate, a merge or a comparison has found.
pub(crate) struct Findings<'a> {
    pub(crate) run: &'a Run,
    /// The baseline, and what has changed since.
    pub(crate) against: Option<(&'a Origin, &'a Comparison)>,
    /// `compare` asks only about the change.
    pub(crate) judges_thresholds: bool,
    pub(crate) lists_instances: bool,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum)]
pub(crate) enum GateFormat {
    #[default]
    Table,
    Json,
    Csv,
    #[value(alias = "md")]
    Markdown,
    Junit,
    /// customSmallerIsBetter, for github-action-benchmark
    #[value(alias = "github-action-benchmark")]
    GithubBenchmark,
    /// Bencher's metric format
    Bencher,
}

impl Findings<'_> {
    pub(crate) fn passed(&self) -> bool {
        (!self.judges_thresholds || self.run.passed())
            && self.against.is_none_or(|(_, comparison)| comparison.passed())
    }

    pub(crate) fn render(&self, format: GateFormat, colored: bool) -> Result<String> {
        Ok(match (format, self.against) {
            (GateFormat::Table, _) => terminal::render(&views::findings(self), colored),
            (GateFormat::Markdown, _) => markdown::render(&views::findings(self)),
            (GateFormat::Json, _) => json::findings(self)?,
            (GateFormat::Csv, Some((_, comparison))) if !self.judges_thresholds => {
                csv::comparison(comparison)?
            }
            (GateFormat::Csv, _) => self.run.to_csv()?,
            (GateFormat::Junit, _) => junit::render(self)?,
            (GateFormat::GithubBenchmark, _) => github_benchmark::render(self.run)?,
            (GateFormat::Bencher, _) => bencher::render(self.run)?,
        })
    }
}
