//! How much worse is too much.

use serde::{Deserialize, Serialize};

use crate::error::{Result, ensure};
use crate::quantity::{Bytes, Percent, Seconds};

pub(crate) const DEFAULT_TOLERANCE: Percent = Percent(0.1);
/// A failure or a large loss in one trial of twenty stays hidden in this many with a chance below 5%.
/// No interval can allow for what has not been seen, so no pass comes sooner, unless the budget ends.
pub(crate) const DEFAULT_MIN_TRIALS: usize = 60;
/// Fewer trials than this bound nothing.
pub(crate) const LOWEST_MIN_TRIALS: usize = 8;
const DEFAULT_TIME_FLOOR: Seconds = Seconds(0.1);
const DEFAULT_MEMORY_FLOOR: Bytes = Bytes::megabytes(8);

/// Each field means what its flag does.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Margins {
    #[serde(rename = "given_tolerance")]
    pub(crate) tolerance: Option<Percent>,
    pub(crate) time_margin: Option<Percent>,
    pub(crate) time_floor: Option<Seconds>,
    pub(crate) memory_margin: Option<Percent>,
    #[serde(rename = "memory_floor_bytes")]
    pub(crate) memory_floor: Option<Bytes>,
    pub(crate) target: Option<Percent>,
    pub(crate) integral: bool,
    /// The suite's key of this name.
    pub(crate) min_trials: Option<usize>,
    /// Whether time and memory may pass their margins where the deviation has improved.
    #[serde(default)]
    pub(crate) trades_pass: bool,
}

impl Margins {
    /// Returns these margins, with the `other` ones where these are not set. A margin for time or
    /// memory among these holds for trades too.
    pub(crate) fn or(self, other: Self) -> Self {
        Self {
            tolerance: self.tolerance.or(other.tolerance),
            time_margin: self.time_margin.or(other.time_margin),
            time_floor: self.time_floor.or(other.time_floor),
            memory_margin: self.memory_margin.or(other.memory_margin),
            memory_floor: self.memory_floor.or(other.memory_floor),
            target: self.target.or(other.target),
            integral: self.integral || other.integral,
            min_trials: self.min_trials.or(other.min_trials),
            trades_pass: other.trades_pass && !self.gates_resources(),
        }
    }

    pub(crate) fn min_trials(&self) -> usize {
        self.min_trials.unwrap_or(DEFAULT_MIN_TRIALS)
    }

    pub(crate) fn time_floor(&self) -> Seconds {
        self.time_floor.unwrap_or(DEFAULT_TIME_FLOOR)
    }

    pub(crate) fn memory_floor(&self) -> Bytes {
        self.memory_floor.unwrap_or(DEFAULT_MEMORY_FLOOR)
    }

    pub(crate) fn gates_resources(&self) -> bool {
        self.time_margin.is_some() || self.memory_margin.is_some()
    }

    /// The deviation up to which times are taken, if they are not those of whole runs.
    pub(crate) fn timed_target(&self) -> Option<Percent> {
        self.time_margin.and(self.target)
    }

    pub(crate) fn is_set(&self) -> bool {
        self.tolerance.is_some() || self.gates_resources() || self.integral
    }

    /// Refuses a floor without its margin.
    pub(crate) fn check_floors(&self) -> Result<()> {
        let has_time_margin = self.time_floor.is_none() || self.time_margin.is_some();
        ensure!(has_time_margin, Usage, "--time-floor needs --time-margin");
        let has_memory_margin = self.memory_floor.is_none() || self.memory_margin.is_some();
        ensure!(has_memory_margin, Usage, "--memory-floor needs --memory-margin");
        Ok(())
    }

    /// Refuses what would have no effect on a comparison.
    pub(crate) fn check(&self) -> Result<()> {
        let has_margin = self.target.is_none() || self.time_margin.is_some();
        ensure!(has_margin, Usage, "--target needs --time-margin");
        self.check_floors()
    }
}
