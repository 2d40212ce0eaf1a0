use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Instant;

use crate::length::Length;

/// Ways to end a long computation and to watch it. Ended early, it returns its best so far.
#[derive(Clone, Copy, Default)]
#[non_exhaustive]
pub struct Control<'a> {
    /// When to end. The work is planned to fit, so the result depends on the machine.
    pub deadline: Option<Instant>,
    /// Ends the computation once it is set.
    pub interrupt: Option<&'a AtomicBool>,
    /// Called whenever there is news.
    pub progress: Option<&'a (dyn Fn(Progress) + Sync)>,
    /// Called now and then during a search, with a way to get its present tour, which costs a pass
    /// over the cities. That tour may be no shorter than an earlier one, and may lack a road.
    pub tours: Option<&'a Onlooker<'a>>,
}

type Onlooker<'a> = dyn Fn(&dyn Fn() -> Vec<u32>) + Sync + 'a;

/// How far a computation has come.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Progress {
    /// The share of the work that is done, from 0 to 1.
    pub done: f64,
    /// The best tour length, or the best bound, so far.
    pub best: Length,
}

impl Control<'_> {
    pub(crate) fn should_stop(&self) -> bool {
        self.interrupt.is_some_and(|flag| flag.load(Ordering::Relaxed))
            || self.deadline.is_some_and(|deadline| Instant::now() >= deadline)
    }

    /// The share of the time from `start` to the deadline that has passed; 0 without a deadline.
    pub(crate) fn time_used(&self, start: Instant) -> f64 {
        self.deadline.map_or(0.0, |deadline| {
            start.elapsed().div_duration_f64(deadline.saturating_duration_since(start)).min(1.0)
        })
    }

    /// The same, but with only a share of the time that is left.
    pub(crate) fn with_time_share(&self, share: f64) -> Self {
        let now = Instant::now();
        let shorten = |end: Instant| now + end.saturating_duration_since(now).mul_f64(share);
        Self { deadline: self.deadline.map(shorten), ..*self }
    }

    /// For a part of the work, whose news would mislead.
    pub(crate) fn silent(&self) -> Self {
        Self { progress: None, tours: None, ..*self }
    }

    pub(crate) fn report(&self, done: f64, best: i64) {
        if let Some(progress) = self.progress {
            progress(Progress { done: done.clamp(0.0, 1.0), best: Length::new(best) });
        }
    }
}
