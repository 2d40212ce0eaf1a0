//! The reading of a comparison's trials, which says when each group's outcome is settled.

use std::path::Path;
use std::sync::Arc;

use crate::compare::{GroupChange, Trials, judge_trials, settle_lower};
use crate::engine::{JobResult, Reading, Round};
use crate::error::IoContext;
use crate::margins::{DEFAULT_TOLERANCE, Margins};
use crate::monitor::{Event, Monitor};
use crate::problem::{Instances, Solution};
use crate::quantity::{Distance, Pair};
use crate::record::{Record, Row};
use crate::report::views;
use crate::run::new_folder;
use crate::score::GroupResult;
use crate::words::counted;

/// A blatant loss in one group fails the gate. The others get this many rounds to show one too.
const ROUNDS_BESIDE_A_BLATANT_LOSS: usize = 15;

pub(super) struct TrialReading<'a> {
    /// The results on the suite's own instances.
    own: Pair<&'a Record>,
    margins: &'a Margins,
    monitor: &'a Monitor,
    pub(super) trials: Vec<Trials>,
    is_settled: Vec<bool>,
    has_blatant_loss: bool,
    /// The rows of each group's trials, if they are to be recorded. Nothing else needs them.
    pub(super) rows: Option<Vec<Vec<Row>>>,
    /// Each group's first trial that only the change failed.
    failed: Vec<Option<NamedTrial>>,
    /// Each group's trial in which the change lost most.
    worst: Vec<Option<NamedTrial>>,
}

/// A trial that a report may name.
struct NamedTrial {
    instances: Arc<dyn Instances>,
    index: usize,
    seed: u64,
    lower: Distance,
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
            trials: (0..groups.len())
                .map(|group| Trials::new(own.map(|record| &record.groups[group]), margins))
                .collect(),
            is_settled: Vec::new(),
            has_blatant_loss: false,
            rows: keeps_rows.then(|| vec![Vec::new(); groups.len()]),
            failed: groups.iter().map(|_| None).collect(),
            worst: groups.iter().map(|_| None).collect(),
        };
        // A bad answer on the suite's own instances needs no trial.
        let is_settled = |group: usize| reading.trials[group].settle(&reading.judge(group));
        reading.is_settled = (0..groups.len()).map(is_settled).collect();
        reading
    }

    pub(super) fn judge(&self, group: usize) -> GroupChange {
        let own = self.own.map(|record| &record.groups[group]);
        judge_trials(own, &self.trials[group], None, self.margins, self.trials.len())
    }

    /// Saves the instance and both answers of each trial that the report names, under `parent`.
    pub(super) fn keep_named_trials(&self, changes: &[GroupChange], parent: &Path) {
        for (group, change) in changes.iter().enumerate() {
            let (trial, name) = match (&change.failure, &change.worst) {
                (Some(failure), _) => (&self.failed[group], &failure.instance),
                (None, Some(worst)) => (&self.worst[group], &worst.instance),
                (None, None) => continue,
            };
            if let Some(trial) = trial
                && trial.instances.labels()[trial.index].name == *name
            {
                trial.keep(name, parent, self.monitor);
            }
        }
    }

    /// Says how the two answers of a group's worst trial fall short, if its `change` names that trial.
    pub(super) fn explain_worst_trial(&self, group: usize, change: &GroupChange) -> Option<String> {
        let NamedTrial { instances, index, lower, solutions, .. } = self.worst[group].as_ref()?;
        if instances.labels()[*index].name != change.worst.as_ref()?.instance {
            return None;
        }
        instances.explain(*index, solutions.as_ref().map(Option::as_ref).transpose()?, *lower)
    }

    fn look_at_outcome(&mut self, group: usize) {
        let change = self.judge(group);
        let trials = &self.trials[group];
        if trials.settle(&change) {
            self.is_settled[group] = true;
            self.has_blatant_loss |= trials.show_blatant_loss(&change);
            let outcome = views::changes::outcome(change.outcome).words;
            let after = counted(trials.count, "trial");
            self.monitor.tell(Event::Interim(&format!("{}: {outcome} after {after}", change.name)));
        }
    }
}

impl Reading for TrialReading<'_> {
    fn wants_more(&self, group: usize) -> bool {
        let is_cut_short =
            self.has_blatant_loss && self.trials[group].rounds >= ROUNDS_BESIDE_A_BLATANT_LOSS;
        !self.is_settled[group] && !is_cut_short
    }

    fn is_urgent(&self, group: usize) -> bool {
        let tolerance = self.margins.tolerance.or(self.own.change.groups[group].tolerance);
        self.trials[group].suggest_blatant_loss(tolerance.unwrap_or(DEFAULT_TOLERANCE))
    }

    fn describe(&self, group: usize) -> String {
        let name = &self.own.change.groups[group].name;
        format!("{name}: {}", self.trials[group].describe(self.trials.len()))
    }

    fn add(&mut self, Round { group, instances, results }: Round) {
        let (rows, mut solutions) = pair_up(results, self.own.map(|record| &record.groups[group]));
        let trials = &mut self.trials[group];
        trials.add_rows(&rows);
        for (named, kept) in
            [(trials.failed_trial(), &mut self.failed), (trials.worst_trial(), &mut self.worst)]
        {
            if let Some((name, Some(seed))) = named
                && rows[0].score.seed == Some(seed)
                && let Some(index) = instances.labels().iter().position(|label| label.name == name)
            {
                let solutions = std::mem::take(&mut solutions[index]);
                kept[group] = Some(NamedTrial {
                    instances: instances.clone(),
                    index,
                    seed,
                    lower: rows[2 * index].score.lower,
                    solutions,
                });
            }
        }
        if trials.is_due() {
            self.look_at_outcome(group);
        }
        if let Some(kept) = &mut self.rows {
            kept[group].extend(rows);
        }
    }
}

/// Gives a round's results their `lower`. It returns the rows, each of the base before the change's,
/// and the solutions. `own` are the results on the group's own instances.
pub(crate) fn pair_up(
    results: Vec<Vec<JobResult>>,
    own: Pair<&GroupResult>,
) -> (Vec<Row>, Vec<Pair<Option<Solution>>>) {
    let Ok([base, change]) = <[_; 2]>::try_from(results) else {
        unreachable!("a comparison has two sides");
    };
    let mut rows = Vec::new();
    let mut solutions = Vec::new();
    for (mut base, mut change) in base.into_iter().zip(change) {
        if let Some(trial) = base.row.trial {
            let own = own.map(|group| &group.results[trial.original]);
            settle_lower(
                trial,
                own,
                Pair { base: &mut base.row.score, change: &mut change.row.score },
            );
        }
        rows.extend([base.row, change.row]);
        solutions.push(Pair { base: base.solution, change: change.solution });
    }
    (rows, solutions)
}

impl NamedTrial {
    fn keep(&self, name: &str, parent: &Path, monitor: &Monitor) {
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
