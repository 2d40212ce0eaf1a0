//! When a solver printed what. While it runs, only the size of its output is looked at, so
//! reading and verifying its tours takes nothing from its time.

use serde::{Deserialize, Serialize};
use tourgate_formats::internal::tour_in;

use crate::quantity::Seconds;

/// After a late tour, a solver has this long to end by itself.
const GRACE: Seconds = Seconds(0.25);

/// The bytes of standard output at each moment when they were seen to have grown.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Stamps(Vec<(Seconds, u64)>);

/// Stops a solver that is still running `at` that time, once it has printed a tour.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(crate) struct CutOff {
    pub(crate) limit: Seconds,
    pub(crate) at: Seconds,
    pub(crate) cities: usize,
}

impl Stamps {
    pub(crate) fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub(super) fn note(&mut self, now: Seconds, bytes: u64) {
        if self.0.last().map_or(0, |last| last.1) < bytes {
            self.0.push((now, bytes));
        }
    }

    /// Each whole line that was seen, and when. A stamp is never early.
    pub(crate) fn lines<'a>(
        &'a self,
        output: &'a [u8],
    ) -> impl Iterator<Item = (Seconds, &'a str)> {
        let lines =
            output.split_inclusive(|&byte| byte == b'\n').filter(|line| line.ends_with(b"\n"));
        lines.scan(0, |end, line| {
            *end += line.len() as u64;
            let (time, _) = self.0.get(self.0.partition_point(|stamp| stamp.1 < *end))?;
            Some((*time, str::from_utf8(line).unwrap_or_default()))
        })
    }
}

impl CutOff {
    /// The line, from 0, of the last tour that was printed by the limit; or else that of the first,
    /// and how late that was.
    pub(crate) fn answer(self, stamps: &Stamps, output: &[u8]) -> Option<(Seconds, usize)> {
        let mut tours = (0..).zip(stamps.lines(output)).filter_map(|(number, (time, line))| {
            tour_in(line, self.cities).map(|_| (time, number))
        });
        let first = tours.next()?;
        let end = Seconds(self.limit.0.max(first.0.0));
        Some((end, tours.take_while(|(time, _)| *time <= end).last().unwrap_or(first).1))
    }

    /// Whether to stop it `now`. If not, it is put off.
    pub(super) fn strikes(&mut self, now: Seconds, stamps: &Stamps, output: &[u8]) -> bool {
        self.at = Seconds(now.0 + GRACE.0.max(now.0 / 10.0));
        self.answer(stamps, output).is_some_and(|(time, _)| time.0 + GRACE.0 <= now.0)
    }
}
