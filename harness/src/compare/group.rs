//! One group's outcome, and the reasons for it.

use serde::Serialize;

use super::cost::{self, Costs};
use super::pairing::{Mover, Pairing};
use super::statistics::{Estimate, Test};
use super::{Design, Margins};
use crate::quantity::Percent;
use crate::record::Outcome;
use crate::score::GroupResult;
use crate::words::{counted, some_of};

pub(crate) const DEFAULT_TOLERANCE: Percent = Percent(0.1);
const MOVERS_KEPT: usize = 5;

#[derive(Clone, Copy, Debug, Serialize)]
pub(crate) struct Change {
    /// In points of deviation; above 0 is worse.
    pub(crate) change: Percent,
    /// `None` while the data bound nothing.
    pub(crate) interval: Option<[Percent; 2]>,
    pub(crate) test: Test,
    #[serde(flatten)]
    pub(crate) costs: Costs,
    pub(crate) base_seeds: usize,
    pub(crate) new_seeds: usize,
}

#[derive(Clone, Debug, Serialize)]
pub(crate) struct GroupChange {
    pub(crate) name: String,
    /// Instances with valid answers on both sides.
    pub(crate) paired: usize,
    pub(crate) tolerance: Percent,
    /// `None` without pairs.
    #[serde(flatten)]
    pub(crate) measured: Option<Change>,
    /// The rise of the primal integral, where that is gated.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) integral_change: Option<Percent>,
    /// Each reason why it is a regression, in words.
    pub(crate) regressions: Vec<String>,
    /// The instances that moved most, the farthest first.
    pub(crate) movers: Vec<Mover>,
    pub(crate) outcome: Outcome,
    /// Each reason why a regression is not ruled out.
    pub(crate) doubts: Vec<String>,
    /// About how many seeds on each side would settle it, if seeds are what it lacks.
    pub(crate) seeds_needed: Option<usize>,
    /// What was not compared, and why.
    pub(crate) left_out: Vec<String>,
    /// Whether another seed could change the outcome.
    #[serde(skip)]
    pub(crate) is_open: bool,
}

pub(super) struct Evidence<'a> {
    pub(super) pairing: Pairing<'a>,
    pub(super) design: Design,
    /// From all the data.
    estimate: Option<Estimate>,
    /// Where the sides' seeds differ: from those that they share.
    shared: Option<Estimate>,
}

impl<'a> Evidence<'a> {
    pub(super) fn of(pairing: Pairing<'a>, design: Design) -> Self {
        let [base, new] = pairing.deviations();
        let (estimate, shared) = match design {
            _ if pairing.len() == 0 => (None, None),
            Design::Sequential => (Some(Estimate::sequential(&base, &new)), None),
            Design::Fixed => {
                (Some(Estimate::of(&base, &new)), Estimate::of_shared_seeds(&base, &new))
            }
        };
        Self { pairing, design, estimate, shared }
    }

    /// In turns, any group may yet be tested, and its interval must hold from the first round.
    pub(super) fn is_statistical(&self) -> bool {
        self.design == Design::Sequential
            || self.estimate.is_some_and(|it| !matches!(it.test, Test::Exact | Test::None))
    }

    /// The estimate that decides, and the error that its interval may have. Two share the error.
    /// The shared seeds can show a regression, but can rule one out only if the new side has no others.
    fn deciding(&self, tolerance: Percent, error: f64) -> Option<(Estimate, f64)> {
        let Some(shared) = self.shared else { return Some((self.estimate?, error)) };
        let (all, error) = (self.estimate?, error / 2.0);
        let [base, new] = &self.pairing.seeds;
        let sees_all_new_seeds = new.iter().all(|seed| base.binary_search(seed).is_ok());
        let prefers_shared = match [all, shared].map(|it| outcome_of(it, tolerance, error)) {
            [Outcome::Regressed, _] => false,
            [_, Outcome::Regressed] => true,
            [Outcome::Inconclusive, Outcome::Ok | Outcome::Improved] => sees_all_new_seeds,
            _ => false,
        };
        Some((if prefers_shared { shared } else { all }, error))
    }
}

fn outcome_of(estimate: Estimate, Percent(tolerance): Percent, error: f64) -> Outcome {
    match estimate.interval(error) {
        Some([low, _]) if low > 0.0 && estimate.change > tolerance => Outcome::Regressed,
        Some([_, high]) if high < 0.0 && -estimate.change > tolerance => Outcome::Improved,
        Some([_, high]) if high <= tolerance => Outcome::Ok,
        _ => Outcome::Inconclusive,
    }
}

impl GroupChange {
    pub(super) fn unmeasured(name: &str, tolerance: Percent) -> Self {
        let (regressions, movers, doubts, left_out) = Default::default();
        Self {
            name: name.to_owned(),
            paired: 0,
            tolerance,
            measured: None,
            integral_change: None,
            regressions,
            movers,
            outcome: Outcome::Inconclusive,
            doubts,
            seeds_needed: None,
            left_out,
            is_open: false,
        }
    }

    /// `errors` are those allowed to its interval for the deviation, and to that for the time.
    pub(super) fn judge(
        group: &GroupResult,
        evidence: &Evidence<'_>,
        margins: &Margins,
        errors: [f64; 2],
    ) -> Self {
        let tolerance = margins.tolerance.or(group.tolerance).unwrap_or(DEFAULT_TOLERANCE);
        let mut change = Self::unmeasured(&group.name, tolerance);
        if let Some((estimate, error)) = evidence.deciding(tolerance, errors[0]) {
            change.judge_deviation(&evidence.pairing, estimate, error);
            cost::judge(&mut change, evidence, margins, errors[1]);
        }
        change.note_left_out(&evidence.pairing);
        let invalid = group.results.iter().filter(|score| !score.is_valid());
        let invalid = Vec::from_iter(invalid.map(|it| format!("{} ({})", it.instance, it.verdict)));
        if !invalid.is_empty() {
            change.regress(format!("no valid answer for {}", some_of(&invalid)));
        }
        change
    }

    fn judge_deviation(&mut self, pairing: &Pairing<'_>, estimate: Estimate, error: f64) {
        let (Estimate { change, test, .. }, tolerance) = (estimate, self.tolerance.0);
        let interval = estimate.interval(error);
        self.paired = pairing.len();
        self.measured = Some(Change {
            change: Percent(change),
            interval: interval.map(|ends| ends.map(Percent)),
            test,
            costs: Costs::of(pairing),
            base_seeds: pairing.seeds[0].len(),
            new_seeds: pairing.seeds[1].len(),
        });
        self.movers =
            pairing.movers(test == Test::Paired || (test == Test::Exact && change == 0.0));
        self.movers.sort_by(|a, b| b.change.0.abs().total_cmp(&a.change.0.abs()));
        self.movers.truncate(MOVERS_KEPT);

        self.outcome = outcome_of(estimate, self.tolerance, error);
        let doubt = match (self.outcome, interval) {
            (Outcome::Regressed, _) => {
                return self.regress(format!(
                    "deviation rose by {change:.3} points, over the tolerance of {tolerance}"
                ));
            }
            (Outcome::Ok | Outcome::Improved, _) => return,
            (_, Some([_, high])) => format!(
                "a rise of up to {high:.3} points is not ruled out, and the tolerance is {tolerance}"
            ),
            (_, None) if test == Test::None => {
                "one seed on each side, and not the same one, cannot tell a change from noise"
                    .into()
            }
            (_, None) => "there are too few seeds to tell a change from noise".to_owned(),
        };
        let room = if change > tolerance { change } else { tolerance - change };
        self.lack_seeds(doubt, estimate.seeds_needed(room, error));
    }

    fn note_left_out(&mut self, pairing: &Pairing<'_>) {
        if !pairing.unanswered.is_empty() {
            let names = some_of(&pairing.unanswered);
            self.doubt(format!("the baseline has no valid answer for {names}"));
        }
        if !pairing.added.is_empty() {
            let missing = format!("the baseline does not have {}", some_of(&pairing.added));
            if self.paired == 0 { self.doubt(missing) } else { self.left_out.push(missing) }
        }
        if pairing.seeds_left_out > 0 {
            let seeds = counted(pairing.seeds_left_out, "seed");
            self.left_out.push(format!("{seeds} of the baseline, for lack of a valid answer"));
        }
        if pairing.untimed() > 0 {
            self.left_out.push(format!(
                "the time and memory of {}, which shared a process with other instances than before",
                counted(pairing.untimed(), "instance")
            ));
        }
    }

    pub(super) fn regress(&mut self, reason: String) {
        self.regressions.push(reason);
        (self.outcome, self.is_open, self.seeds_needed) = (Outcome::Regressed, false, None);
    }

    pub(crate) fn doubt(&mut self, reason: impl ToString) {
        self.doubts.push(reason.to_string());
        self.outcome = self.outcome.max(Outcome::Inconclusive);
    }

    pub(super) fn lack_seeds(&mut self, reason: String, needed: Option<usize>) {
        self.doubt(reason);
        if self.outcome == Outcome::Inconclusive {
            (self.is_open, self.seeds_needed) = (true, self.seeds_needed.max(needed));
        }
    }

    /// Why its outcome is bad or open.
    pub(crate) fn reasons(&self) -> &[String] {
        if self.outcome == Outcome::Regressed { &self.regressions } else { &self.doubts }
    }
}
