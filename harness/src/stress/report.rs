//! What `stress` has found.

use std::fmt;
use std::path::{Path, PathBuf};

use serde::Serialize;

use super::input::Cause;
use crate::error::{Error, bail};
use crate::quantity::Seconds;
use crate::report::document::{Block, Table, Text, plain};
use crate::report::terminal::{self, Screen};
use crate::report::{Format, json, latex, markdown};
use crate::verify::Verdict;
use crate::words::counted;

/// What a [`Stress`](crate::Stress) test has found. It prints as the command's report.
#[derive(Clone, Serialize)]
#[must_use = "a test that nobody asks whether it has passed cannot fail"]
pub struct StressReport {
    pub(super) passed: bool,
    pub(super) solver: String,
    /// The calls of the solver, those of shrinking among them.
    pub(super) calls: usize,
    /// How many kinds of input the budget left no time for.
    pub(super) kinds_left: usize,
    pub(super) most_cities: usize,
    pub(super) matrices: bool,
    pub(super) seconds: Seconds,
    pub(super) faults: Vec<StressFault>,
}

/// One kind of failure, with the smallest input that was found for it.
#[derive(Clone, Debug, Serialize)]
pub struct StressFault {
    pub(super) kind: Cause,
    pub(super) cause: &'static str,
    pub(super) cities: usize,
    pub(super) verdict: Verdict,
    pub(super) message: String,
    pub(super) path: PathBuf,
    /// The command that repeats the fault. It is `None` for a function in the caller's process.
    pub(super) command: Option<String>,
    pub(super) suite_line: String,
    /// A few cities, for a reader.
    #[serde(skip)]
    pub(super) shown: Option<String>,
}

impl StressFault {
    /// The likely reason, such as "two cities at one point".
    pub fn cause(&self) -> &str {
        self.cause
    }

    /// The size of the shrunk input.
    pub fn cities(&self) -> usize {
        self.cities
    }

    /// What went wrong. It is [`Verdict::Valid`] for a tour that is over the threshold.
    pub fn verdict(&self) -> Verdict {
        self.verdict
    }

    /// What went wrong.
    pub fn message(&self) -> &str {
        &self.message
    }

    /// The file in which the input is saved, as TSPLIB.
    pub fn path(&self) -> &Path {
        &self.path
    }

    fn verdict_in_words(&self) -> String {
        if self.verdict == Verdict::Valid {
            "over the threshold".to_owned()
        } else {
            self.verdict.to_string()
        }
    }
}

impl StressReport {
    /// Whether every kind of input was tried, and none broke the solver.
    pub fn passed(&self) -> bool {
        self.passed
    }

    /// One for each kind of failure.
    pub fn faults(&self) -> &[StressFault] {
        &self.faults
    }

    /// The report as the command line writes it: a table, JSON, CSV, Markdown or LaTeX.
    pub fn render(&self, format: Format) -> Result<String, Error> {
        Ok(match format {
            Format::Table => self.to_string(),
            Format::Markdown => markdown::render(&self.view()),
            Format::Latex => latex::render(&self.view()),
            Format::Json => json::render(self),
            Format::Csv => crate::record::csv::render(self.faults.iter()),
            _ => bail!(
                Usage,
                "the formats of a stress test are table, json, csv, markdown and latex"
            ),
        })
    }

    pub(crate) fn view(&self) -> Vec<Block> {
        let row = |fault: &StressFault| {
            vec![
                plain(fault.cause),
                plain(fault.cities),
                Text::judged(fault.verdict_in_words(), false),
            ]
        };
        let mut blocks = vec![Block::Table(Table::new(
            &["likely cause", ">cities", "verdict"],
            self.faults.iter().map(row),
        ))];
        for fault in &self.faults {
            let lines = [
                Some(format!("{}: {}", fault.cause, fault.message)),
                fault.shown.as_ref().map(|cities| format!("the input: {cities}")),
                Some(
                    fault
                        .command
                        .as_ref()
                        .map_or(format!("saved as {}", fault.path.display()), |command| {
                            format!("repeat it with: {command}")
                        }),
                ),
                Some(format!(
                    "keep it as a test, in a [[group]] of the suite: {}",
                    fault.suite_line
                )),
            ];
            blocks.push(Block::List(lines.into_iter().flatten().map(plain).collect()));
        }
        let kinds = if self.matrices { "points and matrices" } else { "points" };
        let tried = format!(
            "{} of {} in {}, on {kinds} of up to {} cities",
            counted(self.calls, "call"),
            self.solver,
            self.seconds,
            self.most_cities
        );
        blocks.push(Block::Sentence(match self.faults.len() {
            0 if !self.passed => Text::judged(format!("Too few calls for a pass: {tried}. That leaves {} of input untried; raise --budget.", counted(self.kinds_left, "kind")), false),
            0 => Text::judged(format!("No fault in {tried}."), true),
            count if self.most_cities == 0 => Text::judged(format!("Found {}: {} fails on ordinary inputs, so no others were tried.", counted(count, "fault"), self.solver), false),
            count => Text::judged(format!("Found {} in {tried}. A suite's [stress] table can say what a solver need not handle.", counted(count, "fault")), false),
        }));
        blocks
    }
}

impl fmt::Display for StressReport {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&terminal::render(&self.view(), Screen::default()))
    }
}

impl fmt::Debug for StressReport {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "\n{self}")
    }
}
