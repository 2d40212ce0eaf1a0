//! When a solver printed what. While it runs, only the size of its output is looked at, so
//! reading and verifying its tours takes nothing from its time.

use serde::{Deserialize, Serialize};

use crate::quantity::Seconds;

/// The bytes of standard output at each moment when they were seen to have grown.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Stamps(Vec<(Seconds, u64)>);

/// Stops a solver that is still running `at` that time, if it had printed a tour by its `limit`.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(crate) struct CutOff {
    pub(crate) limit: Seconds,
    pub(crate) at: Seconds,
    pub(crate) cities: usize,
}

impl Stamps {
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
        let lines = output.split_inclusive(|&byte| byte == b'\n').filter(|it| it.ends_with(b"\n"));
        lines.scan(0, |end, line| {
            *end += line.len() as u64;
            let (time, _) = self.0.get(self.0.partition_point(|stamp| stamp.1 < *end))?;
            Some((*time, str::from_utf8(line).unwrap_or_default()))
        })
    }
}

impl CutOff {
    /// The last tour that was printed in time.
    pub(crate) fn answer<'a>(self, stamps: &'a Stamps, output: &'a [u8]) -> Option<&'a str> {
        let in_time = stamps.lines(output).take_while(|(time, _)| *time <= self.limit);
        in_time.filter_map(|(_, line)| tour_in(line, self.cities)).last()
    }
}

/// What follows any label, if that is as many whole numbers as a tour has.
pub(crate) fn tour_in(line: &str, cities: usize) -> Option<&str> {
    let list = line.rsplit([':', '=', '#']).next()?;
    let numbers = list.split(|it: char| !it.is_ascii_digit()).filter(|it| !it.is_empty());
    let is_plain = !list.contains(|it: char| it.is_alphabetic() || it == '.');
    (is_plain && (cities..=cities + 1).contains(&numbers.count())).then_some(list)
}
