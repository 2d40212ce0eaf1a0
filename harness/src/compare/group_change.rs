//! One group's outcome, and the reasons for it.

use std::collections::BTreeMap;

use serde::Serialize;

use super::failures::Failure;
use super::families::FamilyChange;
use super::figure::Figure;
use super::pairing::Mover;
use super::speed::{Speed, TimeRatio};
use super::statistics::Test;
use crate::quantity::{Pair, Percent};
use crate::record::{Growth, Outcome};

#[derive(Clone, Copy, Debug, Serialize)]
pub(crate) struct Change {
    /// The change in points of deviation; above 0 is worse.
    pub(crate) change: Percent,
    /// The interval of the change. It is `None` while the data bound nothing.
    pub(crate) interval: Option<[Percent; 2]>,
    pub(crate) test: Test,
    /// How many seeds the base has. In trials, each round has a seed of its own.
    pub(crate) base_seeds: usize,
    pub(crate) new_seeds: usize,
}

#[derive(Clone, Debug, Serialize)]
pub(crate) struct GroupChange {
    pub(crate) name: String,
    /// The suite's instances with valid answers on both sides.
    pub(crate) paired: usize,
    /// How many trials have run. It is `None` against a record.
    pub(crate) trials: Option<usize>,
    /// Whether the trials had fresh instances.
    pub(crate) fresh: bool,
    pub(crate) tolerance: Percent,
    /// The change in deviation. It is `None` without pairs.
    #[serde(flatten)]
    pub(crate) measured: Option<Change>,
    /// Each side's level of the figures that were measured alike on both.
    #[serde(skip)]
    pub(crate) levels: BTreeMap<Figure, Pair<f64>>,
    /// The rise of the primal integral, where that is gated.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) integral_change: Option<Percent>,
    pub(crate) time_ratio: Option<TimeRatio>,
    /// Whether the change is shown to be faster or slower.
    pub(crate) speed: Option<Speed>,
    pub(crate) growth: Option<Growth>,
    /// The change in each family, the worst first, where there are several.
    pub(crate) families: Vec<FamilyChange>,
    /// Each reason why it is a regression, in words.
    pub(crate) regressions: Vec<String>,
    /// The suite's instances that moved most, the farthest first.
    pub(crate) movers: Vec<Mover>,
    /// The instance that lost most, if the group regressed or the loss stands out.
    pub(crate) worst: Option<Mover>,
    /// How the two sides' answers to that instance fall short, in words.
    pub(crate) explanation: Option<String>,
    /// The trial that only the change failed.
    pub(crate) failure: Option<Failure>,
    pub(crate) outcome: Outcome,
    /// Each reason why a regression is not ruled out.
    pub(crate) doubts: Vec<String>,
    /// About how many seeds on each side would settle it, if seeds are what it lacks.
    pub(crate) seeds_needed: Option<usize>,
    /// What was not compared, and why.
    pub(crate) left_out: Vec<String>,
    /// What a reader should know, though it decides nothing.
    pub(crate) remarks: Vec<String>,
    /// Whether more data could change the outcome.
    #[serde(skip)]
    pub(crate) is_open: bool,
    /// Whether a figure has worsened so far beyond its margin that a few trials show it.
    #[serde(skip)]
    pub(crate) is_blatant: bool,
}

impl GroupChange {
    pub(super) fn unmeasured(name: &str, tolerance: Percent) -> Self {
        Self {
            name: name.to_owned(),
            paired: 0,
            trials: None,
            fresh: false,
            tolerance,
            measured: None,
            levels: BTreeMap::new(),
            integral_change: None,
            time_ratio: None,
            speed: None,
            growth: None,
            families: Vec::new(),
            regressions: Vec::new(),
            movers: Vec::new(),
            worst: None,
            explanation: None,
            failure: None,
            outcome: Outcome::Inconclusive,
            doubts: Vec::new(),
            seeds_needed: None,
            left_out: Vec::new(),
            remarks: Vec::new(),
            is_open: false,
            is_blatant: false,
        }
    }

    pub(super) fn regress(&mut self, reason: String) {
        self.regressions.push(reason);
        self.outcome = Outcome::Regressed;
        self.is_open = false;
        self.seeds_needed = None;
    }

    pub(super) fn doubt(&mut self, reason: impl ToString) {
        self.doubts.push(reason.to_string());
        self.outcome = self.outcome.max(Outcome::Inconclusive);
    }

    pub(super) fn lack_seeds(&mut self, reason: String, needed: Option<usize>) {
        self.doubt(reason);
        if self.outcome == Outcome::Inconclusive {
            self.is_open = true;
            self.seeds_needed = self.seeds_needed.max(needed);
        }
    }

    /// Why its outcome is bad or open.
    pub(crate) fn reasons(&self) -> &[String] {
        if self.outcome == Outcome::Regressed { &self.regressions } else { &self.doubts }
    }
}
