//! What a history has found.

use std::fmt;

use serde::Serialize;

use super::edge::Key;
use crate::compare::Aspect;
use crate::error::{Error, bail};
use crate::git::CommitId;
use crate::quantity::Seconds;
use crate::report::document::{Block, Table, Text, Tone, plain};
use crate::report::terminal::{self, Screen};
use crate::report::{Format, json, latex, markdown};
use crate::words::{counted, some_of};

/// A table lists the reasons of this many broken commits.
const MOST_BROKEN_SHOWN: usize = 5;
const MOST_REASON_CHARACTERS: usize = 160;

/// What a [`History`](crate::History) has found. It prints as the command's report.
#[derive(Clone, Serialize)]
#[must_use = "a history that nobody looks at shows nothing"]
pub struct HistoryReport {
    pub(super) passed: bool,
    /// The first commit that works.
    pub(super) first: CommitId,
    pub(super) last: String,
    pub(super) commits: usize,
    /// How the last commit is worse than the first.
    pub(super) regressions: Vec<String>,
    /// Whether such a regression is neither shown nor ruled out.
    pub(super) inconclusive: bool,
    pub(super) steps: Vec<Step>,
    pub(super) broken: Vec<Broken>,
    /// The stretches that were not looked into.
    pub(super) unseen: Vec<Stretch>,
    pub(super) notes: Vec<String>,
    pub(super) builds: usize,
    pub(super) comparisons: usize,
    pub(super) stored_comparisons: usize,
    pub(super) seconds: Seconds,
    /// The charts, as SVG.
    #[serde(skip)]
    pub(super) charts: Vec<String>,
    /// The address of a commit's page, up to its hash.
    #[serde(skip)]
    pub(super) pages: Option<String>,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[serde(rename_all = "lowercase")]
pub(super) enum StepKind {
    Step,
    /// A stretch has lost more than the margin, and none of its commits has.
    Drift,
    /// The budget ended before the change was tried on new trials.
    Unconfirmed,
}

/// A change of one figure in one group.
#[derive(Clone, Debug, Serialize)]
pub struct Step {
    pub(super) kind: StepKind,
    pub(super) commit: CommitId,
    pub(super) subject: String,
    /// The commit that it was compared with.
    pub(super) after: CommitId,
    /// How many commits may be the cause. All but `commit` are broken or were not measured.
    pub(super) candidates: usize,
    pub(super) merged_by: Option<CommitId>,
    pub(super) file: String,
    pub(super) figure: Aspect,
    pub(super) change: f64,
    /// The ends of its interval.
    pub(super) low: f64,
    pub(super) high: f64,
    #[serde(skip)]
    pub(super) key: Key,
    /// The place of its commit, or of that commit's merge, in the history.
    #[serde(skip)]
    pub(super) place: usize,
}

#[derive(Clone, Serialize)]
pub(super) struct Broken {
    pub(super) commit: CommitId,
    pub(super) subject: String,
    pub(super) reason: String,
}

#[derive(Clone, Serialize)]
pub(super) struct Stretch {
    pub(super) first: CommitId,
    pub(super) last: CommitId,
    pub(super) commits: usize,
}

pub(super) fn name(aspect: Aspect) -> &'static str {
    match aspect {
        Aspect::Deviation => "deviation",
        Aspect::Time => "time",
        Aspect::Memory => "memory",
        Aspect::Failures => "failures",
    }
}

/// A change as a comparison holds it, in words.
pub(super) fn show(aspect: Aspect, change: f64) -> String {
    if aspect.is_a_ratio() {
        format!("{:+.0}%", 100.0 * change.exp_m1())
    } else {
        format!("{change:+.2} points")
    }
}

impl Step {
    /// The full hash of the commit. For a drift or a range, it is the last commit of that.
    pub fn commit(&self) -> String {
        self.commit.to_string()
    }

    /// The name of the suite's group.
    pub fn group(&self) -> &str {
        &self.file
    }

    /// `"deviation"`, `"time"`, `"memory"` or `"failures"`.
    pub fn figure(&self) -> &str {
        name(self.figure)
    }

    /// The change: in percent for time and memory, and otherwise in points. Above 0 is worse.
    pub fn change(&self) -> f64 {
        self.change
    }

    pub(super) fn is_loss(&self) -> bool {
        self.change > 0.0
    }

    pub(super) fn commits_in_words(&self) -> String {
        match self.candidates {
            1 => self.commit.short(),
            _ => format!("{}..{}", self.after.short(), self.commit.short()),
        }
    }

    pub(super) fn row(&self) -> Vec<Text> {
        let number = |value: f64| {
            if self.figure.is_a_ratio() { format!("{value:+.0}%") } else { format!("{value:+.2}") }
        };
        let subject = match (&self.merged_by, self.candidates) {
            (Some(merge), 1) => format!("{} (merged by {})", self.subject, merge.short()),
            (_, 1) => self.subject.clone(),
            (_, count) if self.kind == StepKind::Drift => format!("{count} commits together"),
            (_, count) => format!("among {count} commits"),
        };
        let result = match (self.kind, self.is_loss()) {
            (StepKind::Step, true) => Text::judged("loss", false),
            (StepKind::Step, false) => Text::judged("gain", true),
            (StepKind::Drift, _) => Text::judged("drift", false),
            (StepKind::Unconfirmed, _) => Text::toned("unconfirmed", Tone::Open),
        };
        let interval = if self.low < self.high {
            format!("{} to {}", number(self.low), number(self.high))
        } else {
            "-".to_owned()
        };
        vec![
            plain(self.commits_in_words()),
            result,
            plain(&self.file),
            plain(name(self.figure)),
            plain(number(self.change)),
            plain(interval),
            plain(subject),
        ]
    }
}

impl HistoryReport {
    /// Whether the last commit is not shown to be worse than the first.
    pub fn passed(&self) -> bool {
        self.passed
    }

    /// The gains, losses and drifts that new trials have confirmed, the oldest first.
    pub fn steps(&self) -> impl Iterator<Item = &Step> {
        self.steps.iter().filter(|step| step.kind != StepKind::Unconfirmed)
    }

    /// The report as the command line writes it: a table, JSON, CSV, Markdown or LaTeX.
    pub fn render(&self, format: Format) -> Result<String, Error> {
        Ok(match format {
            Format::Table => self.to_string(),
            Format::Markdown => markdown::render(&self.view()),
            Format::Latex => latex::render(&self.view()),
            Format::Json => json::render(self),
            Format::Csv => crate::record::csv::render(self.rows()),
            _ => bail!(Usage, "the formats of a history are table, json, csv, markdown and latex"),
        })
    }

    pub(crate) fn rows(&self) -> impl Iterator<Item = &Step> {
        self.steps.iter()
    }

    pub(super) fn table(&self) -> Table {
        let titles = ["commit", "result", "group", "figure", ">change", ">interval", "subject"];
        Table::new(&titles, self.steps.iter().map(Step::row)).with_lesser(&["interval"])
    }

    pub(super) fn remarks(&self) -> Vec<Text> {
        let shown =
            self.broken.iter().take(MOST_BROKEN_SHOWN).map(|Broken { commit, reason, .. }| {
                let reason: String = reason.chars().take(MOST_REASON_CHARACTERS).collect();
                format!("{} is broken, and was stepped over: {reason}", commit.short())
            });
        let mut remarks: Vec<_> = shown.collect();
        if let Some(more @ 1..) = self.broken.len().checked_sub(MOST_BROKEN_SHOWN) {
            remarks.push(format!("So were {more} more."));
        }
        if !self.unseen.is_empty() {
            let mut unseen: Vec<_> = self.unseen.iter().collect();
            unseen.sort_by_key(|stretch| std::cmp::Reverse(stretch.commits));
            let names: Vec<_> = unseen
                .iter()
                .map(|stretch| {
                    if stretch.first == stretch.last {
                        stretch.first.short()
                    } else {
                        format!("{} to {}", stretch.first.short(), stretch.last.short())
                    }
                })
                .collect();
            let commits = counted(unseen.iter().map(|stretch| stretch.commits).sum(), "commit");
            remarks.push(format!("The budget left no time to look at {commits}, where a loss may have come and gone: {}.", some_of(&names)));
        }
        let stored = if self.stored_comparisons > 0 {
            format!(", beside {} from earlier calls", self.stored_comparisons)
        } else {
            String::new()
        };
        remarks.extend(self.notes.iter().cloned());
        remarks.push(format!(
            "It took {}, with {} and {}{stored}.",
            self.seconds,
            counted(self.builds, "build"),
            counted(self.comparisons, "comparison")
        ));
        remarks.into_iter().map(plain).collect()
    }

    pub(super) fn headline(&self) -> Text {
        let mut commits: Vec<_> = self.steps().map(|step| &step.commit).collect();
        commits.sort();
        commits.dedup();
        let found =
            format!("{} in {}.", counted(commits.len(), "step"), counted(self.commits, "commit"));
        let (first, last) = (self.first.short(), &self.last);
        let verdict = match &self.regressions[..] {
            [] if self.inconclusive => {
                return Text::toned(
                    format!(
                        "{found} The comparison from {first} to {last} is inconclusive; raise --budget."
                    ),
                    Tone::Open,
                );
            }
            [] => format!("No regression from {first} to {last}."),
            reasons => format!("Regression from {first} to {last}: {}.", reasons.join("; ")),
        };
        Text::judged(format!("{found} {verdict}"), self.passed)
    }

    pub(crate) fn view(&self) -> Vec<Block> {
        vec![
            Block::Table(self.table()),
            Block::List(self.remarks()),
            Block::Sentence(self.headline()),
        ]
    }
}

impl fmt::Display for HistoryReport {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&terminal::render(&self.view(), Screen::default()))
    }
}

impl fmt::Debug for HistoryReport {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "\n{self}")
    }
}
