//! Which earlier results a run may go on from.

use std::collections::{HashMap, HashSet};
use std::fs::File;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::Entrant;
use super::journal::{Journal, Stopped};
use super::results::Key;
use super::{Conditions, Origin, ProgramFiles, Record, Results, folder, is_study};
use crate::error::{Result, bail, ensure};
use crate::instance::Fingerprint;
use crate::monitor::Monitor;
use crate::score::Score;

#[derive(Default)]
pub(super) struct Earlier {
    pub(super) known: HashMap<Key, (Arc<Conditions>, Score)>,
    /// The results that were measured under other conditions.
    pub(super) stale: HashSet<Key>,
    /// That of the record, if the run turns out to be finished.
    pub(super) finished: Option<Origin>,
    /// Those at the target.
    pub(super) studies: Vec<(PathBuf, Results)>,
    /// The content of the target, if that is the file of a study.
    pub(super) grown_file: Option<Fingerprint>,
}

impl Earlier {
    fn learn(&mut self, conditions: &Arc<Conditions>, score: Score) {
        self.known.insert(conditions.key(&score), (conditions.clone(), score));
    }

    /// A study in a file is replaced by the grown one, so that must hold all its valid results.
    pub(super) fn check_can_grow(
        &self,
        shard: &str,
        is_reused: impl Fn(&Key) -> bool,
    ) -> Result<()> {
        for (path, study) in &self.studies {
            let path = path.display();
            ensure!(
                study.heading.shard == shard,
                Record,
                "cannot resume {path}: it is another shard"
            );
            let mut valid = study.rows.iter().filter(|row| row.score.is_valid());
            if let Some(lost) = valid.find(|row| !is_reused(&row.conditions.key(&row.score))) {
                bail!(
                    Record,
                    "cannot resume {path}: it would lose the results of {} on {}, which this race lacks or has changed; enter it as before, or move the file into a folder and record there",
                    lost.conditions.solver,
                    lost.score.instance
                );
            }
        }
        Ok(())
    }
}

/// For a gate: the results of the very same run. Those of another one are refused.
pub(super) fn same_run(target: &Path, origin: &Origin, entrants: &[Entrant]) -> Result<Earlier> {
    let subject = &entrants[entrants.len() - 1];
    let refuse_if_foreign = |path: &Path, other: &Origin| match difference(origin, other, subject) {
        Some(difference) => bail!(
            Record,
            "cannot resume {}: this run differs from it in {difference}; undo that, or remove the file to start again",
            path.display()
        ),
        None => Ok(()),
    };
    let journals = journals_of_run(target, origin, entrants);
    let record = if target.is_file() {
        let record = Record::read(target)?;
        refuse_if_foreign(target, &record.origin).map(|()| Some(record))?
    } else {
        let paths = folder::paths_in(target).unwrap_or_default().into_iter().rev();
        // A record that does not say which program ran could be of any.
        let is_the_same = |record: &Record| {
            record.origin.program != ProgramFiles::default()
                && difference(origin, &record.origin, subject).is_none()
        };
        paths
            .filter(|_| journals.is_empty())
            .filter_map(|path| Record::read(&path).ok())
            .find(is_the_same)
    };
    if record.is_none() && journals.is_empty() {
        let mut others =
            Journal::stopped_beside(target).into_iter().filter(|journal| !journal.is_study);
        let other = others.find(|journal| journal.origin.shard == origin.shard);
        other.map_or(Ok(()), |journal| refuse_if_foreign(&journal.path, &journal.origin))?;
    }

    let mut earlier = Earlier::default();
    for entry in journals.into_iter().flat_map(|journal| journal.entries) {
        let conditions = Arc::new(entry.conditions);
        for score in entry.scores.into_iter() {
            earlier.learn(&conditions, score);
        }
    }
    for (group, score) in record.iter().flat_map(Record::scores) {
        let conditions =
            subject.conditions.iter().find(|conditions| conditions.group == group.name);
        for conditions in conditions.into_iter() {
            earlier.learn(conditions, score.clone());
        }
    }
    Ok(Earlier { finished: record.map(|record| record.origin), ..earlier })
}

pub(super) fn journals_of_run(
    target: &Path,
    origin: &Origin,
    entrants: &[Entrant],
) -> Vec<Stopped> {
    let mut journals = Journal::stopped_beside(target);
    journals.retain(|journal| {
        difference(origin, &journal.origin, &entrants[entrants.len() - 1]).is_none()
    });
    journals
}

fn difference(own: &Origin, earlier: &Origin, subject: &Entrant) -> Option<String> {
    let shard = (own.shard != earlier.shard).then_some("the shard");
    let file = earlier.program.changed(&own.program, &subject.files);
    let file = file.map(|path| format!("the solver's file {}", path.display()));
    shard.or(own.difference_from(earlier)).map(str::to_owned).or(file)
}

/// For a race: every result under the same conditions, whichever study, shard or journal has it.
pub(super) fn same_conditions(
    target: &Path,
    entrants: &[Entrant],
    not_code: &[&Path],
    monitor: &Monitor,
) -> Result<Earlier> {
    ensure!(
        !target.is_file() || is_study(target),
        Record,
        "cannot resume {}: it is no study",
        target.display()
    );
    let grown_file =
        target.is_file().then(|| File::open(target).and_then(Fingerprint::of_bytes).ok()).flatten();
    let mut studies = Vec::new();
    for found in folder::studies_in(target)? {
        match found {
            Ok(study) => studies.push(study),
            Err(error) if target.is_file() => return Err(error),
            Err(error) => monitor.warn(error.to_string()),
        }
    }
    studies.sort_by(|(_, a), (_, b)| a.heading.time.cmp(&b.heading.time));

    let journals = Journal::stopped_beside(target).into_iter().filter(|journal| journal.is_study);
    let stopped = journals.flat_map(|journal| journal.entries).flat_map(|entry| {
        let conditions = Arc::new(entry.conditions);
        entry.scores.into_iter().map(move |score| (conditions.clone(), score))
    });
    let rows = studies.iter().flat_map(|(_, study)| &study.rows);
    let mut earlier = Earlier::default();
    let mut code_holds = HashMap::new();
    for (then, score) in stopped.chain(rows.map(|row| (row.conditions.clone(), row.score.clone())))
    {
        let current = entrants.iter().find_map(|entrant| {
            let is_for_it =
                |now: &&Arc<Conditions>| now.solver == then.solver && now.group == then.group;
            Some((entrant.conditions.iter().find(is_for_it)?, &entrant.files))
        });
        let Some((now, files)) = current else { continue };
        if then.terms == now.terms
            && then.program.changed(&now.program, files).is_none()
            && *code_holds
                .entry(then.code.clone())
                .or_insert_with(|| then.code.still_holds(not_code))
        {
            earlier.learn(
                &Arc::new(Conditions { threshold: now.threshold, ..Conditions::clone(&then) }),
                score,
            );
        } else {
            earlier.stale.insert(then.key(&score));
        }
    }
    Ok(Earlier { studies, grown_file, ..earlier })
}
