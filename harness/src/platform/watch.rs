//! Holding a running process to its limits, on any platform.

use std::fs;
use std::path::Path;
use std::sync::mpsc::Receiver;
use std::time::{Duration, Instant};

use super::{Cost, End, Launch, Measurement, STDERR, STDOUT, Stamps, TOUR};
use crate::monitor::Monitor;
use crate::quantity::{Bytes, Seconds};

/// A process that waits for a dead disk cannot be killed; the run must go on without it.
pub(super) const KILL_TIMEOUT: Duration = Duration::from_secs(10);
const LOOK_EVERY: Duration = Duration::from_millis(10);
/// The shortest time between stamps. At first the output is stamped more often, so that a stamp is
/// late by a small share of its time.
const FINEST_STAMP: Duration = Duration::from_millis(1);
const STAMPS_PER_DOUBLING: u32 = 16;

/// A solver and all that it has started.
pub(super) trait ProcessTree {
    /// What all members hold now. It is exact if it exceeds `peak`.
    fn memory(&mut self, peak: Bytes) -> Bytes;

    /// Kills all members. Returns their CPU time and the largest one's memory, where known.
    fn end(self) -> (Option<Seconds>, Option<Bytes>);
}

/// `endings` tells how and when the process that began at `start` ends by itself.
pub(super) fn watch(
    launch: &Launch,
    mut processes: impl ProcessTree,
    endings: &Receiver<(End, Instant)>,
    start: Instant,
    monitor: &Monitor,
) -> Measurement {
    let path = |name: &str| Path::new(&launch.folder).join(name);
    let size = |name: &str| fs::metadata(path(name)).map_or(0, |file| file.len());
    let is_too_large = |name: &&str| size(name) > launch.output_limit.0;
    let passed_limit = |peak: Bytes, now: Instant| match () {
        () if launch.limits.memory.is_some_and(|limit| peak > limit) => Some(End::MemoryLimit),
        () if Seconds::from(now - start) > launch.limits.timeout => Some(End::TimeLimit),
        () => [STDOUT, STDERR, TOUR].iter().any(is_too_large).then_some(End::OutputLimit),
    };
    let mut peak = Bytes(0);
    let mut next_look = start + LOOK_EVERY;
    let mut stamps = Stamps::default();
    let mut cut_off = launch.cut_off;
    let (end, ended_at) = loop {
        // A user's file that is set aside must come back at once if the harness is killed.
        let longest = if launch.own_answer.is_some() { FINEST_STAMP } else { LOOK_EVERY };
        let pause = (start.elapsed() / STAMPS_PER_DOUBLING).clamp(FINEST_STAMP, longest);
        if let Ok(ending) = endings.recv_timeout(pause) {
            break ending;
        }
        let printed = size(STDOUT);
        let now = Instant::now();
        let age = Seconds::from(now - start);
        stamps.note(age, printed);
        if let Some(due) = cut_off.as_mut().filter(|due| age > due.at)
            && due.strikes(age, &stamps, &fs::read(path(STDOUT)).unwrap_or_default())
        {
            break (End::CutOff, now);
        } else if monitor.is_cancelled() {
            break (End::Abandoned, now);
        } else if now < next_look {
            continue;
        }
        peak = peak.max(processes.memory(peak));
        // Looking must not take more than a fiftieth of a core from the solver.
        next_look = now + (50 * now.elapsed()).clamp(LOOK_EVERY, 20 * LOOK_EVERY);
        if let Some(end) = passed_limit(peak, now) {
            break (end, now);
        }
    };
    let (cpu_seconds, largest) = processes.end();
    let peak = peak.max(largest.unwrap_or_default());
    // A peak, or the end, can fall between two looks.
    let end = if end == End::Abandoned { end } else { passed_limit(peak, ended_at).unwrap_or(end) };
    let peak_memory = (peak.0 > 0).then_some(peak);
    let cost = Cost { seconds: (ended_at - start).into(), cpu_seconds, peak_memory };
    Measurement { end, cost, stamps }
}
