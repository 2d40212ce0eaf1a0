//! The time that a comparison may take. It ends a hang, but not a run that is merely under way.

use std::collections::BTreeMap;
use std::sync::Mutex;
use std::time::Instant;

use super::Measured;
use crate::error::Result;
use crate::platform::Limits;
use crate::quantity::Seconds;
use crate::run::{Functions, Invocation};
use crate::setup::Setup;
use crate::verify::Verdict;

const DEFAULT_BUDGET: Seconds = Seconds(600.0);
/// Past the budget, a call may take this many times the longest valid one of its size.
const SLOWDOWN_ALLOWED: f64 = 10.0;
/// It also gets the first of these, or the second once any call has hung.
const GRACE: Seconds = Seconds(5.0);
const GRACE_AFTER_A_HANG: Seconds = Seconds(0.5);

pub(crate) struct Budget {
    start: Instant,
    /// `None` for the default, which may be shorter than one honest call of a slow solver.
    given: Option<Seconds>,
    seen: Mutex<Seen>,
}

#[derive(Default)]
struct Seen {
    /// The longest valid call, by its cities.
    longest: BTreeMap<usize, f64>,
    has_hung: bool,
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
        self.start.elapsed().into()
    }

    /// From 0 at its start to 1 at its end, and beyond.
    pub(crate) fn share_spent(&self) -> f64 {
        self.spent().0.max(f64::MIN_POSITIVE) / self.given.unwrap_or(DEFAULT_BUDGET).0
    }

    /// The same call, with a timeout that the budget allows.
    pub(crate) fn limit<'a>(&self, invocation: Invocation<'a>) -> Invocation<'a> {
        let seen = self.seen.lock().expect("a map does not panic");
        let about_as_large = seen.longest.range(invocation.cities() * 9 / 10..);
        let grace = if seen.has_hung { GRACE_AFTER_A_HANG } else { GRACE };
        let least = match (about_as_large.map(|(_, &time)| time).reduce(f64::max), self.given) {
            (Some(longest), _) => SLOWDOWN_ALLOWED * longest + grace.0,
            (None, Some(_)) if seen.has_hung => grace.0,
            (None, Some(budget)) => budget.0.max(grace.0),
            (None, None) => f64::INFINITY,
        };
        let least = least
            + invocation
                .solver
                .settings
                .overrun_at(invocation.problems.len())
                .unwrap_or_default()
                .0;
        let left = self.given.unwrap_or(DEFAULT_BUDGET).0 - self.spent().0;
        let allowed = (10.0 * left.max(least)).ceil() / 10.0;
        let timeout = Seconds(invocation.limits.timeout.0.min(allowed));
        Invocation { limits: Limits { timeout, ..invocation.limits }, ..invocation }
    }

    /// As [`Setup::call`], within the budget.
    pub(crate) fn call(
        &self,
        setup: &Setup,
        invocation: Invocation<'_>,
        functions: &mut Functions<'_>,
    ) -> Result<Vec<Measured>> {
        let limited = self.limit(invocation);
        let mut measured = setup.call(limited, functions)?;
        let mut seen = self.seen.lock().expect("a map does not panic");
        let faults = measured.iter_mut().filter_map(|each| each.answer.as_mut().err());
        for fault in faults.filter(|fault| fault.verdict == Verdict::TimeLimit) {
            seen.has_hung = true;
            if limited.limits.timeout < invocation.limits.timeout {
                fault.error.cause += "; that is all that the --budget left it";
            }
        }
        if measured.iter().all(|each| each.answer.is_ok()) {
            let longest = seen.longest.entry(invocation.cities()).or_default();
            *longest = longest.max(measured.iter().map(|each| each.cost.seconds.0).sum());
        }
        Ok(measured)
    }
}
