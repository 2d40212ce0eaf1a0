//! What changed between two runs, and whether that is a regression.

mod pairing;
mod statistics;
#[cfg(test)]
mod tests;

use std::collections::HashSet;

use anyhow::{Result, ensure};
use serde::Serialize;

use crate::instance::Fingerprint;
use crate::quantity::{Bytes, Percent, Seconds};
use crate::score::FileResult;
pub(crate) use pairing::Mover;
use pairing::{ByInstance, Pair, by_instance};
use statistics::Estimate;
pub(crate) use statistics::Test;

const DEFAULT_TOLERANCE: Percent = Percent(0.1);
const MOVERS_KEPT: usize = 5;

/// How much worse is too much.
#[derive(Clone, Copy, Debug, clap::Args)]
#[command(next_help_heading = "Regressions")]
pub(crate) struct Margins {
    /// The rise in a file's deviation that is still no regression [default: the file's own, or 0.1]
    #[arg(long, value_name = "POINTS")]
    tolerance: Option<Percent>,
    /// Also fail if a file's time rises by more than this share, and by more than --time-floor
    #[arg(long, value_name = "PERCENT")]
    time_margin: Option<Percent>,
    /// A rise in time that is never a regression
    #[arg(long, default_value = "0.1", value_name = "SECONDS", requires = "time_margin")]
    time_floor: Seconds,
    /// Also fail if a file's peak memory rises by more than this share, and by more than --memory-floor
    #[arg(long, value_name = "PERCENT")]
    memory_margin: Option<Percent>,
    /// A rise in memory that is never a regression
    #[arg(long, default_value = "8", value_name = "MB", requires = "memory_margin")]
    memory_floor: Bytes,
}

impl Margins {
    pub(crate) fn gates_resources(&self) -> bool {
        self.time_margin.is_some() || self.memory_margin.is_some()
    }

    pub(crate) fn is_set(&self) -> bool {
        self.tolerance.is_some() || self.gates_resources()
    }
}

#[derive(Clone, Copy, Debug, Serialize)]
pub(crate) struct Change {
    /// In points of deviation; above 0 is worse.
    pub(crate) change: Percent,
    pub(crate) interval: [Percent; 2],
    pub(crate) test: Test,
    pub(crate) base_seconds: Seconds,
    pub(crate) new_seconds: Seconds,
    pub(crate) base_peak_memory_bytes: Bytes,
    pub(crate) new_peak_memory_bytes: Bytes,
}

#[derive(Clone, Debug, Serialize)]
pub(crate) struct FileChange {
    pub(crate) name: String,
    /// Instances with valid answers on both sides.
    pub(crate) paired: usize,
    pub(crate) tolerance: Percent,
    /// `None` without pairs.
    #[serde(flatten)]
    pub(crate) measured: Option<Change>,
    /// Each reason why this file is a regression, in words.
    pub(crate) regressions: Vec<String>,
    /// The instances that moved most, the farthest first.
    pub(crate) movers: Vec<Mover>,
}

impl FileChange {
    pub(crate) fn has_improved(&self) -> bool {
        self.measured.is_some_and(|measured| {
            measured.interval[1].0 < 0.0 && -measured.change.0 > self.tolerance.0
        })
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Comparison {
    pub(crate) files: Vec<FileChange>,
}

impl Comparison {
    pub(crate) fn of(base: &[&FileResult], new: &[FileResult], margins: &Margins) -> Result<Self> {
        let base_groups: Vec<(&str, ByInstance<'_>)> =
            base.iter().map(|file| (file.name.as_str(), by_instance(file))).collect();
        let present: HashSet<&Fingerprint> =
            new.iter().flat_map(|file| &file.results).map(|outcome| &outcome.fingerprint).collect();
        check_overlap(base, |fingerprint| present.contains(fingerprint))?;

        let new_groups: Vec<ByInstance<'_>> = new.iter().map(by_instance).collect();
        let pairs: Vec<Vec<Pair<'_>>> = new
            .iter()
            .zip(&new_groups)
            .map(|(file, groups)| pair_up(&file.name, groups, &base_groups))
            .collect();
        let estimate = |pairs: &Vec<Pair<'_>>| {
            let [base, new] = pairing::deviations(pairs);
            (!pairs.is_empty()).then(|| Estimate::of(&base, &new))
        };
        let estimates: Vec<Option<Estimate>> = pairs.iter().map(estimate).collect();
        let tested =
            estimates.iter().flatten().filter(|estimate| estimate.test != Test::Exact).count();
        let judge =
            |((file, pairs), estimate): ((&FileResult, &Vec<Pair<'_>>), Option<Estimate>)| {
                file_change(
                    file,
                    pairs,
                    estimate.map(|estimate| measure(pairs, estimate, tested)),
                    margins,
                )
            };
        let mut comparison =
            Self { files: new.iter().zip(&pairs).zip(estimates).map(judge).collect() };
        for (name, groups) in &base_groups {
            let vanished =
                groups.iter().filter(|(fingerprint, _)| !present.contains(**fingerprint));
            comparison.note_vanished(
                name,
                &vanished.map(|(_, outcomes)| outcomes[0].instance.as_str()).collect::<Vec<&str>>(),
            );
        }
        Ok(comparison)
    }

    fn note_vanished(&mut self, name: &str, instances: &[&str]) {
        if instances.is_empty() {
            return;
        }
        let reason = format!("{} vanished", some_of(instances));
        match self.files.iter_mut().find(|file| file.name == name) {
            Some(file) => file.regressions.push(reason),
            None => {
                let (name, regressions) = (name.to_owned(), vec![reason]);
                self.files.push(FileChange {
                    name,
                    paired: 0,
                    tolerance: Percent(0.0),
                    measured: None,
                    regressions,
                    movers: Vec::new(),
                });
            }
        }
    }

    pub(crate) fn passed(&self) -> bool {
        self.files.iter().all(|file| file.regressions.is_empty())
    }
}

pub(crate) fn check_overlap(
    base: &[&FileResult],
    is_in_run: impl Fn(&Fingerprint) -> bool,
) -> Result<()> {
    let overlaps =
        base.iter().flat_map(|file| &file.results).any(|outcome| is_in_run(&outcome.fingerprint));
    ensure!(
        overlaps,
        "the baseline shares no instance with this run; record one from the same suite"
    );
    Ok(())
}

/// An instance is looked for in the baseline's file of the same name first, and then in the others.
fn pair_up<'a>(
    name: &str,
    groups: &'a ByInstance<'a>,
    base: &'a [(&str, ByInstance<'a>)],
) -> Vec<Pair<'a>> {
    let files = || base.iter().filter(|file| file.0 == name).chain(base);
    groups
        .iter()
        .filter_map(|(fingerprint, new)| {
            Pair::new(files().find_map(|file| file.1.get(fingerprint))?, new)
        })
        .collect()
}

fn measure(pairs: &[Pair<'_>], estimate: Estimate, tested: usize) -> Change {
    let ([base_seconds, new_seconds], [base_peak_memory_bytes, new_peak_memory_bytes]) =
        (pairing::seconds(pairs), pairing::peak_memory(pairs));
    let (change, interval, test) =
        (Percent(estimate.change), estimate.interval(tested), estimate.test);
    Change {
        change,
        interval,
        test,
        base_seconds,
        new_seconds,
        base_peak_memory_bytes,
        new_peak_memory_bytes,
    }
}

fn file_change(
    file: &FileResult,
    pairs: &[Pair<'_>],
    measured: Option<Change>,
    margins: &Margins,
) -> FileChange {
    let tolerance = margins.tolerance.or(file.tolerance).unwrap_or(DEFAULT_TOLERANCE);
    let mut regressions =
        measured.map_or(Vec::new(), |measured| measured.regressions(tolerance, margins));
    let invalid: Vec<String> = file
        .results
        .iter()
        .filter(|outcome| !outcome.is_valid())
        .map(|outcome| format!("{} ({})", outcome.instance, outcome.verdict))
        .collect();
    if !invalid.is_empty() {
        regressions.push(format!(
            "no valid answer for {}",
            some_of(&invalid.iter().map(String::as_str).collect::<Vec<&str>>())
        ));
    }
    let mut movers: Vec<Mover> =
        pairs.iter().map(Pair::mover).filter(|mover| mover.change.0 != 0.0).collect();
    movers.sort_by(|a, b| b.change.0.abs().total_cmp(&a.change.0.abs()));
    movers.truncate(MOVERS_KEPT);
    FileChange {
        name: file.name.clone(),
        paired: pairs.len(),
        tolerance,
        measured,
        regressions,
        movers,
    }
}

impl Change {
    fn regressions(&self, tolerance: Percent, margins: &Margins) -> Vec<String> {
        let exceeds = |base: f64, new: f64, margin: Option<Percent>, floor: f64| {
            margin.is_some_and(|margin| new - base > floor.max(base * margin.0 / 100.0))
        };
        let (base_memory, new_memory) = (self.base_peak_memory_bytes, self.new_peak_memory_bytes);
        let is_longer = self.interval[0].0 > 0.0 && self.change > tolerance;
        let is_slower = exceeds(
            self.base_seconds.0,
            self.new_seconds.0,
            margins.time_margin,
            margins.time_floor.0,
        );
        let is_larger = exceeds(
            base_memory.0 as f64,
            new_memory.0 as f64,
            margins.memory_margin,
            margins.memory_floor.0 as f64,
        );
        let reasons = [
            is_longer.then(|| {
                format!(
                    "deviation rose by {:.3} points, over the tolerance of {}",
                    self.change.0, tolerance.0
                )
            }),
            is_slower
                .then(|| format!("time rose from {} to {}", self.base_seconds, self.new_seconds)),
            is_larger.then(|| format!("peak memory rose from {base_memory} to {new_memory}")),
        ];
        reasons.into_iter().flatten().collect()
    }
}

fn some_of(names: &[&str]) -> String {
    match names.split_at_checked(3) {
        Some((first, rest)) if !rest.is_empty() => {
            format!("{} and {} more", first.join(", "), rest.len())
        }
        _ => names.join(", "),
    }
}
