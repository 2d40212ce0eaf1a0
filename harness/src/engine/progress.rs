//! Tells the observer how far a run has come, and each group's result as it is finished.

use std::collections::BTreeMap;

use super::Job;
use crate::monitor::{Event, Monitor, Task};
use crate::problem::Workload;
use crate::quantity::Percent;
use crate::run::Solver;
use crate::score::Score;
use crate::words::counted;

pub(super) struct Progress<'a> {
    task: Task<'a>,
    monitor: &'a Monitor,
    groups: &'a [Workload],
    solvers: &'a [Solver],
    size: usize,
    size_done: usize,
    /// The tallies, by group and solver.
    tallies: BTreeMap<(usize, usize), Tally>,
}

#[derive(Default)]
struct Tally {
    jobs_left: usize,
    answers: usize,
    bad_answers: usize,
    total_deviation: f64,
}

impl<'a> Progress<'a> {
    pub(super) fn begin(
        jobs: &[Job],
        groups: &'a [Workload],
        solvers: &'a [Solver],
        monitor: &'a Monitor,
    ) -> Self {
        let mut tallies = BTreeMap::<_, Tally>::new();
        let mut size = 0;
        for job in jobs {
            tallies.entry((job.group, job.solver)).or_default().jobs_left += 1;
            size += job.size();
        }
        let task = monitor.task("running");
        task.advance(0.0, "");
        Self { task, monitor, groups, solvers, size, size_done: 0, tallies }
    }

    pub(super) fn finish<'s>(&mut self, job: &Job, scores: impl Iterator<Item = &'s Score>) {
        let group = &self.groups[job.group];
        self.size_done += job.size();
        let tally = self.tallies.entry((job.group, job.solver)).or_default();
        for score in scores {
            tally.answers += 1;
            tally.bad_answers += usize::from(score.deviation.is_none());
            tally.total_deviation += score.deviation.unwrap_or_default().0;
        }
        let detail = format!("{}: {}", group.name, job.labels()[0].name);
        self.task.advance(self.size_done as f64 / self.size as f64, detail);
        tally.jobs_left -= 1;
        if tally.jobs_left == 0 {
            let result = match tally.bad_answers {
                0 => Percent(tally.total_deviation / tally.answers as f64).to_string(),
                count => counted(count, "bad answer"),
            };
            let solver = &self.solvers[job.solver].name;
            let by = if self.solvers.len() > 1 { format!(", {solver}") } else { String::new() };
            self.monitor.tell(Event::Interim(&format!("{}{by}: {result}", group.name)));
        }
    }
}
