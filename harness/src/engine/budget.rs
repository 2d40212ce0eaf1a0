//! The time that a comparison may take. It ends a hang, but not a run that is merely under way.

use std::collections::BTreeMap;
use std::sync::{Mutex, MutexGuard};
use std::time::Instant;

use crate::platform::Limits;
use crate::quantity::Seconds;
use crate::score::Score;
use crate::verify::Verdict;

const DEFAULT_BUDGET: Seconds = Seconds(600.0);
/// Past the budget, a call may take this many times the longest valid one of its size.
const SLOWDOWN_ALLOWED: f64 = 10.0;
/// A call past the budget gets this much time on top.
const GRACE: Seconds = Seconds(5.0);
/// Once any call has hung, it gets only this much on top.
const GRACE_AFTER_A_HANG: Seconds = Seconds(0.5);

pub(crate) struct Budget {
    start: Instant,
    /// The budget that the user gave. It is `None` for the default, which may be shorter than one
    /// honest call of a slow solver.
    given: Option<Seconds>,
    seen: Mutex<Seen>,
}

#[derive(Default)]
struct Seen {
    /// The longest valid call, by the size of its instances.
    longest: BTreeMap<usize, f64>,
    has_hung: bool,
    /// The time that an earlier start has spent on the results that were recalled.
    earlier_time: f64,
}

impl Budget {
    pub(crate) fn starting_now(given: Option<Seconds>) -> Self {
        Self { start: Instant::now(), given, seen: Mutex::default() }
    }

    /// The time of this `work` does not count.
    pub(crate) fn excluding<T>(&mut self, work: impl FnOnce() -> T) -> T {
        let start = Instant::now();
        let result = work();
        self.start += start.elapsed();
        result
    }

    pub(crate) fn spent(&self) -> Seconds {
        Seconds(self.start.elapsed().as_secs_f64() + self.seen().earlier_time)
    }

    /// The share of the budget that is spent. It passes 1 when the budget ends.
    pub(crate) fn share_spent(&self) -> f64 {
        self.spent().0.max(f64::MIN_POSITIVE) / self.given.unwrap_or(DEFAULT_BUDGET).0
    }

    /// Counts the time of work that an earlier start has done.
    pub(super) fn charge(&self, time: Seconds) {
        self.seen().earlier_time += time.0;
    }

    /// The `limits` of a call on instances of this `size`, with a timeout that the budget allows.
    /// `overrun_at` is the time that the solver is told it has, with its allowance.
    pub(crate) fn limit(&self, limits: Limits, size: usize, overrun_at: Option<Seconds>) -> Limits {
        let left = self.given.unwrap_or(DEFAULT_BUDGET).0 - self.spent().0;
        let seen = self.seen();
        let about_as_large = seen.longest.range(size * 9 / 10..);
        let grace = if seen.has_hung { GRACE_AFTER_A_HANG } else { GRACE };
        let least = match (about_as_large.map(|(_, &time)| time).reduce(f64::max), self.given) {
            (Some(longest), _) => SLOWDOWN_ALLOWED * longest + grace.0,
            (None, Some(_)) if seen.has_hung => grace.0,
            (None, Some(budget)) => budget.0.max(grace.0),
            (None, None) => f64::INFINITY,
        };
        let least = least + overrun_at.unwrap_or_default().0;
        let allowed = (10.0 * left.max(least)).ceil() / 10.0;
        Limits { timeout: Seconds(limits.timeout.0.min(allowed)), ..limits }
    }

    /// Learns from the scores of one call how long such a call takes.
    pub(super) fn observe<'a>(&self, size: usize, scores: impl Iterator<Item = &'a Score> + Clone) {
        let mut seen = self.seen();
        seen.has_hung |= scores.clone().any(|score| score.verdict == Verdict::TimeLimit);
        if scores.clone().all(Score::is_valid) {
            let longest = seen.longest.entry(size).or_default();
            *longest = longest.max(scores.map(|score| score.seconds.0).sum());
        }
    }

    /// Says so in a score if the budget, and not the solver's own timeout, has stopped it.
    pub(super) fn explain_timeout(score: &mut Score) {
        if score.verdict == Verdict::TimeLimit {
            score.message += "; that is all that the --budget left it";
        }
    }

    fn seen(&self) -> MutexGuard<'_, Seen> {
        self.seen.lock().expect("a map does not panic")
    }
}
