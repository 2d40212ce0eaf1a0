//! The reading of a comparison's trials, which says when each group's outcome is settled.

use std::path::Path;
use std::sync::Arc;

use crate::compare::{GroupChange, Trials, judge_trials, settle_lower};
use crate::engine::{Reading, Round};
use crate::error::IoContext;
use crate::margins::Margins;
use crate::monitor::{Event, Monitor};
use crate::problem::{Instances, Solution};
use crate::quantity::Pair;
use crate::record::{Record, Row};
use crate::report::views;
use crate::run::new_folder;
use crate::words::counted;

pub(super) struct TrialReading<'a> {
    /// The results on the suite's own instances.
    own: Pair<&'a Record>,
    margins: &'a Margins,
    monitor: &'a Monitor,
    pub(super) trials: Vec<Trials>,
    is_settled: Vec<bool>,
    /// The rows of each group's trials, if they are to be recorded. Nothing else needs them.
    pub(super) rows: Option<Vec<Vec<Row>>>,
    pub(super) worst: Vec<Option<WorstTrial>>,
}

/// The trial that only the change failed, or else the one in which it lost most.
pub(super) struct WorstTrial {
    instances: Arc<dyn Instances>,
    index: usize,
    seed: u64,
    solutions: Pair<Option<Solution>>,
}

impl<'a> TrialReading<'a> {
    pub(super) fn new(
        own: Pair<&'a Record>,
        margins: &'a Margins,
        keeps_rows: bool,
        monitor: &'a Monitor,
    ) -> Self {
        let groups = &own.base.groups;
        let mut reading = Self {
            own,
            margins,
            monitor,
            trials: groups.iter().map(|group| Trials::new(group, margins)).collect(),
            is_settled: Vec::new(),
            rows: keeps_rows.then(|| vec![Vec::new(); groups.len()]),
            worst: groups.iter().map(|_| None).collect(),
        };
        // A bad answer on the suite's own instances needs no trial.
        let is_settled = |group: usize| reading.trials[group].settle(&reading.judge(group));
        reading.is_settled = (0..groups.len()).map(is_settled).collect();
        reading
    }

    fn judge(&self, group: usize) -> GroupChange {
        let own = self.own.map(|record| &record.groups[group]);
        judge_trials(own, &self.trials[group], None, self.margins, self.trials.len())
    }

    fn look_at_outcome(&mut self, group: usize) {
        let change = self.judge(group);
        let trials = &self.trials[group];
        if trials.settle(&change) {
            self.is_settled[group] = true;
            let outcome = views::changes::outcome(change.outcome).words;
            let after = counted(trials.count, "trial");
            self.monitor.tell(Event::Interim(&format!("{}: {outcome} after {after}", change.name)));
        }
    }
}

impl Reading for TrialReading<'_> {
    fn wants_more(&self, group: usize) -> bool {
        !self.is_settled[group]
    }

    fn add(&mut self, Round { group, instances, results }: Round) {
        let Ok([base, change]) = <[_; 2]>::try_from(results) else {
            unreachable!("a comparison has two sides");
        };
        let mut rows = Vec::new();
        let mut solutions = Vec::new();
        for (mut base, mut change) in base.into_iter().zip(change) {
            if let Some(trial) = base.row.trial {
                let own = self.own.map(|record| &record.groups[group].results[trial.original]);
                settle_lower(
                    trial,
                    own,
                    Pair { base: &mut base.row.score, change: &mut change.row.score },
                );
            }
            rows.extend([base.row, change.row]);
            solutions.push(Pair { base: base.solution, change: change.solution });
        }
        let trials = &mut self.trials[group];
        trials.add_rows(&rows);
        if let Some((name, Some(seed))) = trials.worst_trial()
            && rows[0].score.seed == Some(seed)
            && let Some(index) = instances.labels().iter().position(|label| label.name == name)
        {
            let solutions = solutions.swap_remove(index);
            self.worst[group] = Some(WorstTrial { instances, index, seed, solutions });
        }
        if trials.is_due() {
            self.look_at_outcome(group);
        }
        if let Some(kept) = &mut self.rows {
            kept[group].extend(rows);
        }
    }
}

impl WorstTrial {
    /// Saves its instance and both answers under `parent`, if the report of its group names it.
    pub(super) fn keep_if_named(&self, change: &GroupChange, parent: &Path, monitor: &Monitor) {
        let name = &self.instances.labels()[self.index].name;
        let is_the_worst = change.worst.as_ref().is_some_and(|worst| worst.instance == *name);
        if change.failure.is_none() && !is_the_worst {
            return;
        }
        let folder = new_folder(parent, name, self.seed).or_cannot("keep the worst instance");
        let kept = folder.and_then(|folder| {
            let solutions = self.solutions.as_ref().map(Option::as_ref);
            self.instances.keep(self.index, solutions, &folder)?;
            Ok(folder)
        });
        match kept {
            Ok(folder) => monitor.note(format!("kept {name} in {}", folder.display())),
            Err(error) => monitor.warn(error.to_string()),
        }
    }
}
