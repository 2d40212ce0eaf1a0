//! Keeps each result of a run as it arrives, and recalls those that an earlier start has.

use std::collections::{BTreeSet, HashSet};
use std::fs::{self, File};
use std::path::{Path, PathBuf};

use super::journal::Journal;
use super::results::Key;
use super::resume::{Current, Earlier, check_can_grow};
use super::{Entrant, Origin, ProgramFiles, Results, Row, RunKind, Trial, folder};
use crate::error::{IoContext, Result, ensure};
use crate::instance::Fingerprint;
use crate::monitor::Monitor;
use crate::output;
use crate::score::{Label, Score};
use crate::suite::LowerKind;
use crate::words::{counted, some_of};

pub(crate) struct Store {
    pub(crate) kind: RunKind,
    /// The file or folder to save to. Without one, nothing is written.
    target: Option<PathBuf>,
    /// The origin of the last entrant.
    pub(crate) origin: Origin,
    entrants: Vec<Entrant>,
    earlier: Earlier,
    /// The content that the target had when this run resumed from it, if it is a file.
    resumed_file: Option<Fingerprint>,
    /// The journal is begun with the first result.
    journal: Option<Journal>,
}

/// A result that a run needs.
#[derive(Clone, Copy)]
pub(crate) struct Wanted<'a> {
    pub(crate) solver: usize,
    pub(crate) group: usize,
    pub(crate) instance: &'a Label,
    pub(crate) seed: u64,
    pub(crate) trial: Option<Trial>,
}

impl Store {
    pub(crate) fn new(
        kind: RunKind,
        target: Option<&Path>,
        mut origin: Origin,
        mut entrants: Vec<Entrant>,
    ) -> Self {
        if target.is_some() {
            for entrant in &mut entrants {
                origin.program = ProgramFiles::read(&entrant.files);
                entrant.update(|conditions| conditions.program = origin.program.clone());
            }
        }
        Self {
            kind,
            target: target.map(Path::to_owned),
            origin,
            entrants,
            earlier: Earlier::default(),
            resumed_file: None,
            journal: None,
        }
    }

    pub(crate) fn entrant(&mut self, solver: usize) -> &mut Entrant {
        &mut self.entrants[solver]
    }

    fn current(&self) -> Current<'_> {
        Current { kind: self.kind, origin: &self.origin, entrants: &self.entrants }
    }

    /// Tells a run that does not resume that it could have.
    pub(crate) fn warn_of_earlier_start(&self, monitor: &Monitor) {
        let Some(target) = self.target.as_deref() else { return };
        let mut stopped = Journal::stopped_beside(target, self.kind).into_iter();
        if let Some((path, _)) =
            stopped.find(|(_, run)| self.current().difference_from(run).is_none())
        {
            let path = path.display();
            monitor.warn(format!("{path} holds part of this run; --resume would go on from there"));
        }
    }

    /// Takes in the results of earlier starts, and says how many of the `planned` ones are there.
    /// Edits to the files `not_code` make no result stale.
    pub(crate) fn resume<'a>(
        &mut self,
        planned: impl Iterator<Item = Wanted<'a>>,
        not_code: &[&Path],
        monitor: &Monitor,
    ) -> Result<()> {
        let Some(target) = self.target.clone() else { return Ok(()) };
        if target.is_file() {
            self.resumed_file = File::open(&target).and_then(Fingerprint::of_bytes).ok();
        }
        self.earlier = self.current().earlier(&target, not_code, monitor)?;
        self.origin.draws = self.origin.draws.or(self.earlier.draws);
        let mut reused = HashSet::new();
        let mut stale = Vec::new();
        for wanted in planned {
            let key = self.key(wanted);
            if self.recall(wanted).is_some() {
                reused.insert(key);
            } else if self.earlier.stale.contains(&key) && !stale.contains(&key.solver) {
                stale.push(key.solver);
            }
        }
        if self.kind == RunKind::Race && target.is_file() {
            check_can_grow(&self.earlier.saved[0], self.origin.shard, &reused)?;
        }
        let of_trials = self.earlier.known.keys().filter(|key| key.round.is_some()).count();
        monitor.note(match reused.len() + of_trials {
            0 => "there is nothing to resume, so this is a new run".to_owned(),
            count => {
                format!("resuming with {} from {}", counted(count, "result"), target.display())
            }
        });
        if !stale.is_empty() {
            let names = some_of(&stale);
            monitor.note(format!(
                "running again what has changed in its files, options or limits: {names}"
            ));
        }
        Ok(())
    }

    /// The record of this very gate, if it has resumed and turns out to be finished.
    pub(crate) fn finished(&self) -> Option<&Results> {
        let (_, results) = self.earlier.saved.last()?;
        (self.kind == RunKind::Gate).then_some(results)
    }

    fn key(&self, wanted: Wanted<'_>) -> Key {
        let conditions = &self.entrants[wanted.solver].conditions[wanted.group];
        Key {
            solver: conditions.solver.clone(),
            group: conditions.group.clone(),
            instance: wanted.instance.name.clone(),
            content: wanted.instance.fingerprint.clone(),
            seed: Some(wanted.seed),
            round: wanted.trial.map(|trial| trial.round),
        }
    }

    /// The result that an earlier start has, unless the user has given another optimum since.
    pub(crate) fn recall(&self, wanted: Wanted<'_>) -> Option<&Row> {
        if self.earlier.known.is_empty() {
            return None;
        }
        let row = self.earlier.known.get(&self.key(wanted))?;
        let Score { lower, lower_kind, .. } = row.score;
        (lower_kind != LowerKind::Given || wanted.instance.given == Some(lower)).then_some(row)
    }

    /// Makes rows of one job's scores.
    pub(crate) fn rows(&mut self, scores: Vec<(Wanted<'_>, Score)>) -> Vec<Row> {
        if let Some((first, _)) = scores.first() {
            self.leave_out_logs(first.solver);
        }
        let row = |(wanted, score): (Wanted<'_>, Score)| Row {
            position: 0,
            conditions: self.entrants[wanted.solver].conditions[wanted.group].clone(),
            trial: wanted.trial,
            score,
        };
        scores.into_iter().map(row).collect()
    }

    /// Writes the rows of one job to the journal.
    pub(crate) fn keep(&mut self, rows: &[Row]) -> Result<()> {
        if let Some(target) = &self.target {
            let journal = match self.journal.take() {
                Some(journal) => Ok(journal),
                None => Journal::create(target, self.kind, &self.origin),
            };
            let kept = journal.and_then(|journal| self.journal.insert(journal).append(rows));
            kept.or_cannot(format_args!("keep a result for {}", target.display()))?;
        }
        Ok(())
    }

    /// A solver's first call shows which of its files it writes to. Those do not identify it.
    fn leave_out_logs(&mut self, solver: usize) {
        let entrant = &mut self.entrants[solver];
        if self.target.is_some() && !entrant.has_run {
            entrant.has_run = true;
            let program = entrant.conditions[0].program.without_logs(&entrant.files);
            entrant.update(|conditions| conditions.program = program.clone());
        }
    }

    /// Tells the user of a run that stops short how to go on.
    pub(crate) fn advise_resuming(&self, monitor: &Monitor) {
        if let Some(Journal { path, .. }) = &self.journal {
            let path = path.display();
            monitor.note(format!(
                "the results so far are kept in {path}; --resume goes on from there"
            ));
        }
    }

    /// The table of these rows, of the `planned` ones that all shards have.
    pub(crate) fn table(&self, mut rows: Vec<Row>, planned: usize) -> Results {
        rows.sort_by_key(|row| row.position);
        let machines: BTreeSet<_> = rows.iter().map(|row| &*row.conditions.machine).collect();
        let own = rows.iter().find(|row| row.conditions.solver == self.origin.solver);
        let origin = match self.finished() {
            Some(finished) => finished.origin.clone(),
            None => Origin {
                time: Origin::now(),
                machine: machines.into_iter().collect::<Vec<_>>().join(" + "),
                program: own.map(|row| row.conditions.program.clone()).unwrap_or_default(),
                ..self.origin.clone()
            },
        };
        let mut results =
            Results { planned: Some(planned), ..Results::new(self.kind, origin, rows) };
        results.settle_lowers();
        results
    }

    /// Writes the results to the target, unless they are there already, and removes the journals
    /// that they make needless.
    pub(crate) fn save(mut self, results: &Results, monitor: &Monitor) -> Result<()> {
        let Some(target) = self.target.clone() else { return Ok(()) };
        let measurements = results.measurements();
        let is_the_same = |(_, saved): &(PathBuf, Results)| {
            saved.origin.plan == results.origin.plan
                && saved.origin.shard == results.origin.shard
                && saved.measurements() == measurements
        };
        if self.finished().is_none() && !self.earlier.saved.iter().any(is_the_same) {
            let path = match &self.resumed_file {
                Some(content) => grow(&target, content, results).map(|()| target.clone()),
                None => folder::save(results, &target),
            };
            let path = path.inspect_err(|_| self.advise_resuming(monitor))?;
            monitor.note(format!("recorded {}", path.display()));
        }
        let own = self.journal.take().map(|journal| journal.path);
        for (path, stopped) in Journal::stopped_beside(&target, self.kind) {
            if own.as_ref() == Some(&path)
                || self.current().difference_from(&stopped).is_none()
                || stopped.measurements().is_subset(&measurements)
            {
                fs::remove_file(path).ok();
            }
        }
        Ok(())
    }
}

/// Replaces a study's file, if that still has the `content` that this run began from.
fn grow(path: &Path, content: &Fingerprint, study: &Results) -> Result<()> {
    let open = || File::open(path).or_cannot(format_args!("read {}", path.display()));
    // The file's own lock reaches other machines. On Windows it would keep this run from reading
    // and replacing the file.
    let _lock = if cfg!(windows) {
        crate::platform::lock_beside(path).or_cannot("take a lock")?
    } else {
        open().inspect(|file| _ = file.lock())?
    };
    // Another run may have replaced the file while this one waited for the lock.
    let is_unchanged = Fingerprint::of_bytes(&open()?).is_ok_and(|now| now == *content);
    ensure!(
        is_unchanged,
        Record,
        "another race has grown {} meanwhile; run the entrants of both with --resume, which runs nothing twice",
        path.display()
    );
    output::replace_safely(path, &study.to_csv())
}
