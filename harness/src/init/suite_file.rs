//! The text of a first suite, with a comment on each figure.

use std::fmt;

use super::drafts::{Contents, Draft};
use super::noise::Noise;
use crate::margins::DEFAULT_MIN_TRIALS;
use crate::quantity::{Percent, Seconds};
use crate::run::Solver;
use crate::suite::StressLimits;

/// The budget that a gate has anyway, and how many times the usual time it should be at least.
const DEFAULT_BUDGET: f64 = 600.0;
const BUDGET_FACTOR: f64 = 10.0;

pub(super) struct SuiteFile<'a> {
    pub(super) solver: &'a Solver,
    pub(super) build: Option<&'a str>,
    pub(super) shares_node_modules: bool,
    pub(super) timeout: Seconds,
    pub(super) memory_megabytes: u32,
    /// The usual time of a gate against a revision.
    pub(super) usual_time: Seconds,
    pub(super) min_trials: usize,
    pub(super) stress: StressLimits,
    pub(super) branch: &'a str,
    pub(super) groups: &'a [FittedGroup],
}

pub(super) struct FittedGroup {
    pub(super) draft: Draft,
    pub(super) threshold: Percent,
    pub(super) reached: Percent,
    pub(super) tolerance: Percent,
    pub(super) noise: Noise,
}

fn quoted(text: &str) -> toml::Value {
    text.into()
}

impl fmt::Display for SuiteFile<'_> {
    fn fmt(&self, file: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { solver, branch, .. } = self;
        writeln!(
            file,
            "# `tourgate gate --against {branch}` compares a change with that branch, on fresh instances."
        )?;
        writeln!(
            file,
            "# The thresholds stop a drift of many small losses; `--tighten` lowers them after a gain."
        )?;
        writeln!(file, "\nsolver = \"mine\"")?;
        if let Some(line) = self.build {
            writeln!(file, "build = {}", quoted(line))?;
        }
        if let Some(limit) = solver.settings.time_limit {
            writeln!(file, "time_limit = {}  # seconds that the solver is told it has", limit.0)?;
        }
        writeln!(file, "timeout = {}  # seconds until a process is stopped", self.timeout.0)?;
        writeln!(file, "memory_limit = {}  # MB", self.memory_megabytes)?;
        if BUDGET_FACTOR * self.usual_time.0 > DEFAULT_BUDGET {
            writeln!(
                file,
                "budget = {:.0}  # seconds for --against, at most",
                BUDGET_FACTOR * self.usual_time.0
            )?;
        }
        if self.min_trials < DEFAULT_MIN_TRIALS {
            writeln!(
                file,
                "min_trials = {}  # what the budget allows; the usual {DEFAULT_MIN_TRIALS} miss fewer rare faults",
                self.min_trials
            )?;
        }
        if self.shares_node_modules {
            writeln!(
                file,
                "shared = [\"node_modules\"]  # untracked, and used by both sides of --against"
            )?;
        }
        writeln!(file, "inconclusive = \"fail\"  # what is not shown has not passed")?;
        let key = if solver.is_command() { "command" } else { "function" };
        let answer = solver
            .answer_file()
            .map_or(String::new(), |path| format!(", answer = {}", quoted(path)));
        let takes = solver
            .form()
            .map_or(String::new(), |form| format!(", takes = {}", serde_json::json!(form)));
        writeln!(
            file,
            "\n[solvers]\nmine = {{ {key} = {}{answer}{takes} }}",
            quoted(&solver.definition)
        )?;
        let StressLimits { max_cities, min_coordinate, max_coordinate, .. } = self.stress;
        let limits = [
            ("max_cities", max_cities.map(|count| count as f64)),
            ("min_coordinate", min_coordinate),
            ("max_coordinate", max_coordinate),
        ];
        if limits.iter().any(|(_, limit)| limit.is_some()) {
            writeln!(
                file,
                "\n[stress]  # the solver fails beyond these; remove them once it should not"
            )?;
        }
        for (key, limit) in limits {
            if let Some(limit) = limit {
                writeln!(file, "{key} = {limit}")?;
            }
        }
        for group in self.groups {
            write!(file, "\n{group}")?;
        }
        Ok(())
    }
}

impl fmt::Display for FittedGroup {
    fn fmt(&self, file: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Draft { group, contents } = &self.draft;
        writeln!(file, "[[file]]\nname = {}", quoted(&group.name))?;
        writeln!(
            file,
            "threshold = {}  # percent above `lower`; it reached {:.2}",
            self.threshold.0, self.reached.0
        )?;
        writeln!(file, "tolerance = {}  # points that a change may lose", self.tolerance.0)?;
        writeln!(file, "noise = {}  # points by which one instance varies", self.noise.spread.0)?;
        if let Some(lower) = group.lower {
            writeln!(file, "lower = {}", serde_json::json!(lower))?;
        }
        match (contents, self.noise.takes_fresh) {
            (_, false) => writeln!(file, "fresh = false  # the solver fails on other instances")?,
            (Contents::Named { .. }, true) => writeln!(
                file,
                "fresh = true  # trials shuffle and turn the cities, and drop a few"
            )?,
            (Contents::Generated { .. }, true) => {}
        }
        match contents {
            Contents::Generated { kind, cities, seeds } => {
                writeln!(
                    file,
                    "generated = [{{ kind = {}, cities = {cities}, seeds = {seeds:?} }}]",
                    quoted(kind.name())
                )
            }
            Contents::Named { paths, public } => {
                let mut lists = [("instances", paths), ("public", public)]
                    .into_iter()
                    .filter(|(_, names)| !names.is_empty());
                lists.try_for_each(|(key, names)| {
                    writeln!(file, "{key} = {}", toml::Value::from(names.clone()))
                })
            }
        }
    }
}
