//! Keeps each result of a run as it arrives, and recalls those that an earlier start has.

use std::collections::HashSet;
use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::journal::{Entry, Journal};
use super::results::Key;
use super::resume::{self, Earlier};
use super::{Conditions, Entrant, Origin, ProgramFiles, Record, Results, folder};
use crate::error::{IoContext, Result, ensure};
use crate::instance::{Fingerprint, Problem};
use crate::monitor::Monitor;
use crate::output;
use crate::quantity::Distance;
use crate::score::Score;
use crate::suite::LowerKind;
use crate::words::{counted, some_of};

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum StoredAs {
    /// It stands for one state of the code, so it goes on only from the very same run.
    Record,
    /// It can grow, so any earlier result under the same conditions counts.
    Study,
}

pub(crate) struct Store {
    stored_as: StoredAs,
    /// Without one, nothing is written.
    target: Option<PathBuf>,
    pub(crate) origin: Origin,
    entrants: Vec<Entrant>,
    earlier: Earlier,
    /// From the first result on.
    journal: Option<Journal>,
}

impl Store {
    /// The `origin` is that of the last entrant.
    pub(crate) fn new(
        stored_as: StoredAs,
        target: Option<&Path>,
        mut origin: Origin,
        mut entrants: Vec<Entrant>,
    ) -> Self {
        for entrant in entrants.iter_mut().filter(|_| target.is_some()) {
            origin.program = ProgramFiles::read(&entrant.files);
            entrant.update(|conditions| conditions.program = origin.program.clone());
        }
        let target = target.map(Path::to_owned);
        Self { stored_as, target, origin, entrants, earlier: Earlier::default(), journal: None }
    }

    pub(crate) fn entrant(&mut self, solver: usize) -> &mut Entrant {
        &mut self.entrants[solver]
    }

    /// For a run that does not resume.
    pub(crate) fn warn_of_earlier_start(&self, monitor: &Monitor) {
        let Some(target) = self.target.as_deref() else { return };
        if let Some(journal) = resume::journals_of_run(target, &self.origin, &self.entrants).first()
        {
            let path = journal.path.display();
            monitor.warn(format!("{path} holds part of this run; --resume would go on from there"));
        }
    }

    /// `planned` has the solver, the group, the problem and the seed of each result to be.
    /// Edits to the files `not_code` make no result stale.
    pub(crate) fn resume<'a>(
        &mut self,
        planned: impl Iterator<Item = (usize, usize, &'a Problem, u64)>,
        not_code: &[&Path],
        monitor: &Monitor,
    ) -> Result<()> {
        let Some(target) = self.target.clone() else { return Ok(()) };
        self.earlier = match self.stored_as {
            StoredAs::Record => resume::same_run(&target, &self.origin, &self.entrants)?,
            StoredAs::Study => resume::same_conditions(&target, &self.entrants, not_code, monitor)?,
        };
        let mut reused = HashSet::new();
        let mut stale = Vec::new();
        for (solver, group, problem, seed) in planned {
            let key = self.key(solver, group, problem, seed);
            if self.recall(solver, group, problem, seed).is_some() {
                reused.insert(key);
            } else if self.earlier.stale.contains(&key) && !stale.contains(&key.solver) {
                stale.push(key.solver);
            }
        }
        if target.is_file() {
            self.earlier.check_can_grow(&self.origin.shard, |key| reused.contains(key))?;
        }
        monitor.note(match reused.len() {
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

    fn key(&self, solver: usize, group: usize, problem: &Problem, seed: u64) -> Key {
        let Conditions { solver, group, .. } = &*self.entrants[solver].conditions[group];
        let instance = problem.name.clone();
        let content = problem.fingerprint().clone();
        Key { solver: solver.clone(), group: group.clone(), instance, content, seed: Some(seed) }
    }

    pub(crate) fn recall(
        &self,
        solver: usize,
        group: usize,
        problem: &Problem,
        seed: u64,
    ) -> Option<&(Arc<Conditions>, Score)> {
        let known = Some(&self.earlier.known).filter(|known| !known.is_empty())?;
        let found = known.get(&self.key(solver, group, problem, seed))?;
        let given = problem.given.map(|length| Distance::new(length, &problem.instance));
        (found.1.lower_kind != LowerKind::Given || given == Some(found.1.lower)).then_some(found)
    }

    /// Returns what the scores were measured under.
    pub(crate) fn keep(
        &mut self,
        solver: usize,
        group: usize,
        scores: &[Score],
    ) -> Result<Arc<Conditions>> {
        let Some(target) = &self.target else {
            return Ok(self.entrants[solver].conditions[group].clone());
        };
        let is_last = solver + 1 == self.entrants.len();
        let entrant = &mut self.entrants[solver];
        if !std::mem::replace(&mut entrant.has_run, true) {
            let program = entrant.conditions[group].program.without_logs(&entrant.files);
            entrant.update(|conditions| conditions.program = program.clone());
            if is_last {
                self.origin.program = program;
            }
        }
        let conditions = entrant.conditions[group].clone();
        let entry = Entry { conditions: Conditions::clone(&conditions), scores: scores.to_vec() };
        let create = || Journal::create(target, &self.origin, self.stored_as == StoredAs::Study);
        let journal = self.journal.take().map_or_else(create, Ok);
        let kept = journal.and_then(|journal| self.journal.insert(journal).append(&entry));
        kept.map(|()| conditions).or_cannot(format_args!("keep a result for {}", target.display()))
    }

    /// What to tell the user of a run that stops short.
    pub(crate) fn advice(&self) -> Option<String> {
        let path = self.journal.as_ref()?.path.display();
        Some(format!("the results so far are kept in {path}; --resume goes on from there"))
    }

    /// Of a record of these results. A finished one keeps its own.
    pub(crate) fn origin_of(&self, results: &Results) -> Origin {
        let mut machines: Vec<_> =
            results.rows.iter().map(|row| &*row.conditions.machine).collect();
        machines.sort();
        machines.dedup();
        let mut origin = Origin { machine: machines.join(" + "), ..self.origin.clone() };
        let solver = &origin.solver;
        if let Some(row) = results.rows.iter().find(|row| row.conditions.solver == *solver) {
            origin.program = row.conditions.program.clone();
        }
        self.earlier.finished.clone().unwrap_or(origin)
    }

    pub(crate) fn save_record(self, record: &Record, monitor: &Monitor) -> Result<()> {
        let Some(target) = self.target.as_deref() else { return Ok(()) };
        if self.earlier.finished.is_none() {
            monitor.note(format!("recorded {}", folder::save(record, target)?.display()));
        }
        let own = self.journal.map(|journal| journal.path);
        let earlier = resume::journals_of_run(target, &self.origin, &self.entrants);
        remove(own.into_iter().chain(earlier.into_iter().map(|journal| journal.path)));
        Ok(())
    }

    /// Unless it is saved already.
    pub(crate) fn save_study(self, study: &Results, monitor: &Monitor) -> Result<()> {
        let Some(target) = &self.target else { return Ok(()) };
        let measurements = study.measurements();
        let is_the_same = |(_, other): &(PathBuf, Results)| {
            let [own, theirs] =
                [study, other].map(|results| (&results.heading.plan, &results.heading.shard));
            own == theirs && other.measurements() == measurements
        };
        if !self.earlier.studies.iter().any(is_the_same) {
            let path = match &self.earlier.grown_file {
                Some(content) => grow(target, content, study).map(|()| target.clone()),
                None => folder::save_study(study, target),
            };
            let path =
                path.inspect_err(|_| self.advice().iter().for_each(|advice| monitor.note(advice)))?;
            monitor.note(format!("recorded {}", path.display()));
        }
        drop(self.journal);
        let is_saved = |Entry { conditions, scores }: &Entry| {
            scores
                .iter()
                .all(|score| measurements.contains(&(conditions.key(score), &*conditions.start_id)))
        };
        let journals = Journal::stopped_beside(target).into_iter();
        let needless =
            journals.filter(|journal| journal.is_study && journal.entries.iter().all(is_saved));
        remove(needless.map(|journal| journal.path));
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

fn remove(paths: impl Iterator<Item = PathBuf>) {
    for path in paths {
        fs::remove_file(path).ok();
    }
}
