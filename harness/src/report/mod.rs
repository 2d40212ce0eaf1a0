//! Reports. Each is a view of the same results, and each format has a file.

mod bencher;
mod costs;
#[cfg(any(feature = "cli", feature = "criterion"))]
pub(crate) mod criterion;
mod csv;
pub(crate) mod document;
mod github_benchmark;
#[cfg(feature = "cli")]
pub(crate) mod history;
#[cfg(feature = "cli")]
pub(crate) mod html;
pub(crate) mod json;
mod junit;
pub(crate) mod latex;
pub(crate) mod markdown;
mod outputs;
pub(crate) mod plot;
mod race;
mod run_result;
pub(crate) mod terminal;
pub(crate) mod views;

use std::collections::BTreeMap;
use std::fmt;

use crate::compare::Comparison;
use crate::record::{Outcome, Record, Results};
use crate::suite::Inconclusive;
use costs::Costs;
pub(crate) use outputs::{ExtraReport, Outputs};
pub use race::RaceReport;
pub use run_result::RunResult;

/// What a gate has found. It prints as the table, followed by any warnings.
///
/// ```
/// use tourgate::{Format, Gate, Suite};
///
/// let gate = Gate::new(Suite::builtin()).only("dec-0");
/// let report = gate.run(|instance, _seed| (0..instance.cities()).collect())?;
/// assert!(!report.passed() && report.deviation("dec-0") > Some(38.5));
/// assert!(report.to_string().contains("is over the threshold of 38.5%"));
/// assert!(report.render(Format::Junit).contains("<failure"));
/// # Ok::<(), tourgate::Error>(())
/// ```
#[derive(Clone)]
#[must_use = "a gate that nobody asks whether it has passed cannot fail"]
pub struct Report {
    pub(crate) record: Record,
    pub(crate) comparison: Option<Comparison>,
    pub(crate) inconclusive: Inconclusive,
    /// The table that the record is part of. `compare` has none: it asks only about the change.
    pub(crate) table: Option<Results>,
    pub(crate) lists_instances: bool,
    pub(crate) warnings: Vec<String>,
    /// For each group, the command that runs its solver on the same suite, if the front knows it.
    pub(crate) commands: BTreeMap<String, String>,
}

/// The forms that a [`Report`] can take.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Format {
    /// A table for a terminal.
    #[default]
    Table,
    /// JSON for programs.
    Json,
    /// A record; or for a comparison alone, a row for each group.
    Csv,
    /// Markdown for a pull request or a job summary.
    Markdown,
    /// Tables to put into a paper.
    Latex,
    /// JUnit XML for a CI system's test viewer.
    Junit,
    /// `customSmallerIsBetter`, for github-action-benchmark.
    GithubBenchmark,
    /// Bencher's metric format.
    Bencher,
}

impl std::str::FromStr for Format {
    type Err = String;

    /// Finds a format by its name as `--format` takes it.
    fn from_str(name: &str) -> Result<Self, String> {
        Ok(match &*name.to_lowercase() {
            "table" => Self::Table,
            "json" => Self::Json,
            "csv" => Self::Csv,
            "markdown" | "md" => Self::Markdown,
            "latex" => Self::Latex,
            "junit" => Self::Junit,
            "github-benchmark" | "github-action-benchmark" => Self::GithubBenchmark,
            "bencher" => Self::Bencher,
            _ => return Err(format!("there is no format {name:?}")),
        })
    }
}

impl Report {
    pub(crate) fn judges_thresholds(&self) -> bool {
        self.table.is_some()
    }

    /// Whether every answer is valid, every threshold is met, and nothing has regressed.
    pub fn passed(&self) -> bool {
        (!self.judges_thresholds() || self.record.meets_thresholds())
            && self.outcome().is_none_or(|outcome| outcome.passes(self.inconclusive))
    }

    /// How the group that fared worst compares with the baseline, if there is one.
    pub fn outcome(&self) -> Option<Outcome> {
        self.comparison.as_ref().map(Comparison::outcome)
    }

    /// A group's mean deviation in percent, unless it did not run or has a bad answer.
    pub fn deviation(&self, group: &str) -> Option<f64> {
        Some(self.record.groups.iter().find(|result| result.name == group)?.deviation()?.0)
    }

    /// One for each of the suite's instances and each seed. The trials of a comparison are in its
    /// [record](crate::Gate::record).
    pub fn results(&self) -> impl Iterator<Item = RunResult<'_>> {
        let solver = &self.record.origin.solver;
        self.record.scores().map(move |(group, score)| RunResult {
            solver,
            group: &group.name,
            score,
        })
    }

    /// The whole report, as the command line writes it.
    pub fn render(&self, format: Format) -> String {
        match format {
            Format::Table => terminal::render(&views::report(self), Default::default()),
            Format::Markdown => markdown::render(&views::report(self)),
            Format::Latex => latex::render(&views::report(self)),
            Format::Json => json::report(self),
            Format::Csv => csv::render(self),
            Format::Junit => junit::render(self),
            Format::GithubBenchmark => github_benchmark::render(self),
            Format::Bencher => bencher::render(&self.record),
        }
    }
}

impl fmt::Display for Report {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{}", self.render(Format::Table))?;
        self.warnings.iter().try_for_each(|warning| writeln!(formatter, "warning: {warning}"))
    }
}

impl fmt::Debug for Report {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "\n{self}")
    }
}
