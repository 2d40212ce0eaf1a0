//! The text of a first suite, with a comment on each figure.

use std::fmt;

use super::drafts::Contents;
use super::fit::Fit;
use super::noise::Noise;
use crate::instance::Distribution;
use crate::margins::DEFAULT_MIN_TRIALS;
use crate::quantity::Seconds;
use crate::run::Solver;
use crate::score::GroupResult;
use crate::suite::StressLimits;

/// The budget that a gate has anyway, and how many times the usual time it should be at least.
const DEFAULT_BUDGET: f64 = 600.0;
const BUDGET_FACTOR: f64 = 10.0;
/// Margins in percent that paired trials do not reach by noise, even on a busy machine.
const TIME_MARGIN: u32 = 50;
const MEMORY_MARGIN: u32 = 100;

pub(super) struct SuiteFile<'a> {
    pub(super) build: Option<&'a str>,
    pub(super) shares_node_modules: bool,
    pub(super) timeout: Seconds,
    pub(super) memory_megabytes: u32,
    /// The usual time of a gate against a revision.
    pub(super) usual_time: Seconds,
    pub(super) min_trials: usize,
    pub(super) time_floor: Seconds,
    pub(super) memory_floor_megabytes: u32,
    pub(super) branch: &'a str,
    /// The table `[problem]`, if the problem is the user's own.
    pub(super) problem: Option<String>,
    pub(super) fits: &'a [Fit],
}

pub(super) fn quoted(text: &str) -> toml::Value {
    text.into()
}

impl fmt::Display for SuiteFile<'_> {
    fn fmt(&self, file: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { fits, branch, .. } = self;
        let Fit { solver, stress, .. } = &fits[0];
        writeln!(
            file,
            "# `tourgate gate --against {branch}` compares a change with that branch, on fresh instances."
        )?;
        if self.problem.is_none() {
            writeln!(
                file,
                "# The thresholds stop a drift of many small losses; `--tighten` lowers them after a gain."
            )?;
        }
        writeln!(file, "\nsolver = {}", quoted(&solver.name))?;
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
        writeln!(file, "time_margin = {TIME_MARGIN}  # percent by which a group's time may rise")?;
        writeln!(file, "time_floor = {}  # or seconds, if that is more", self.time_floor.0)?;
        writeln!(file, "memory_margin = {MEMORY_MARGIN}  # percent")?;
        writeln!(file, "memory_floor = {}  # MB", self.memory_floor_megabytes)?;
        writeln!(file, "trades = \"pass\"  # better answers may take more time and memory")?;
        if let Some(table) = &self.problem {
            write!(file, "\n{table}")?;
        }
        writeln!(file, "\n[solvers]")?;
        for fit in *fits {
            write_solver(file, &fit.solver)?;
        }
        let StressLimits { max_cities, min_coordinate, max_coordinate, .. } = *stress;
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
        for fit in *fits {
            for ((contents, noise), result) in fit.groups.iter().zip(&fit.record.groups) {
                writeln!(file, "\n[[group]]\nname = {}", quoted(&result.name))?;
                if fit.is_one_of_several {
                    writeln!(file, "solver = {}", quoted(&fit.solver.name))?;
                }
                write_group(file, contents, noise, result)?;
            }
        }
        Ok(())
    }
}

fn write_solver(file: &mut fmt::Formatter<'_>, solver: &Solver) -> fmt::Result {
    let is_bare =
        solver.name.chars().all(|letter| letter.is_ascii_alphanumeric() || "-_".contains(letter));
    let name = if is_bare { solver.name.clone() } else { quoted(&solver.name).to_string() };
    let key = if solver.is_command() { "command" } else { "function" };
    write!(file, "{name} = {{ {key} = {}", quoted(&solver.definition))?;
    if let Some(path) = solver.answer_file() {
        write!(file, ", answer = {}", quoted(path))?;
    }
    for (flag, form) in solver.form_flags() {
        write!(file, ", {} = {}", flag.replace('-', "_"), quoted(&form))?;
    }
    if let Some(form) = solver.form() {
        write!(file, ", takes = {}", serde_json::json!(form))?;
    }
    writeln!(file, " }}")
}

fn write_group(
    file: &mut fmt::Formatter<'_>,
    contents: &Contents,
    noise: &Noise,
    result: &GroupResult,
) -> fmt::Result {
    let reached = result.deviation().unwrap_or_default().0;
    if result.threshold.0.is_finite() {
        writeln!(
            file,
            "threshold = {}  # percent above `lower`; it reached {reached:.2}",
            result.threshold.0
        )?;
    }
    writeln!(
        file,
        "tolerance = {}  # points that a change may lose",
        result.tolerance.unwrap_or_default().0
    )?;
    writeln!(file, "noise = {}  # points by which one instance varies", noise.spread.0)?;
    if let Contents::Named { lower: Some(lower), .. }
    | Contents::Generated { lower: Some(lower), .. } = contents
    {
        writeln!(file, "lower = {}", serde_json::json!(lower))?;
    }
    match (contents, noise.takes_fresh) {
        (Contents::Keys(_), _) => {}
        (_, false) => writeln!(file, "fresh = false  # the solver fails on other instances")?,
        (Contents::Named { .. }, true) => {
            writeln!(file, "fresh = true  # trials shuffle and turn the cities, and drop a few")?
        }
        (Contents::Generated { .. }, true) => {}
    }
    match contents {
        Contents::Keys(keys) => write!(file, "{keys}"),
        Contents::Generated { kinds, cities, seeds, .. } => {
            let entry = |kind: &Distribution| {
                format!(
                    "{{ kind = {}, cities = {cities}, seeds = {seeds:?} }}",
                    quoted(kind.name())
                )
            };
            match &kinds.iter().map(entry).collect::<Vec<_>>()[..] {
                [only] => writeln!(file, "generated = [{only}]"),
                entries => writeln!(file, "generated = [\n  {},\n]", entries.join(",\n  ")),
            }
        }
        Contents::Named { paths, public, .. } => {
            for (key, names) in [("instances", paths), ("public", public)] {
                if !names.is_empty() {
                    writeln!(file, "{key} = {}", toml::Value::from(names.clone()))?;
                }
            }
            Ok(())
        }
    }
}
