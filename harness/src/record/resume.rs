//! Which earlier results a run may go on from.
//!
//! A race takes every result that was measured under the same conditions, whichever study, shard
//! or journal has it. A gate stands for one state of the code, so it takes only those of the very
//! same run, and refuses another.

use std::collections::{HashMap, HashSet};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::journal::Journal;
use super::results::Key;
use super::{Conditions, Entrant, Origin, ProgramFiles, Results, Row, RunKind, folder, is_study};
use crate::error::{Result, bail, ensure};
use crate::monitor::Monitor;
use crate::run::Shard;

type Found = (PathBuf, Results);

#[derive(Default)]
pub(super) struct Earlier {
    pub(super) known: HashMap<Key, Row>,
    /// The results that were measured under other conditions.
    pub(super) stale: HashSet<Key>,
    /// The finished runs at the target that this one may go on from, the oldest first.
    pub(super) saved: Vec<Found>,
    /// The number that their trials were drawn from.
    pub(super) draws: Option<u32>,
}

/// A run that is about to begin.
#[derive(Clone, Copy)]
pub(super) struct Current<'a> {
    pub(super) kind: RunKind,
    pub(super) origin: &'a Origin,
    pub(super) entrants: &'a [Entrant],
}

impl Current<'_> {
    /// Finds the results at `target`. Edits to the files `not_code` make none of them stale.
    pub(super) fn earlier(
        self,
        target: &Path,
        not_code: &[&Path],
        monitor: &Monitor,
    ) -> Result<Earlier> {
        let mut saved = self.saved_at(target, monitor)?;
        let mut stopped = Journal::stopped_beside(target, self.kind);
        if self.kind == RunKind::Gate {
            self.keep_same_run(target, &mut saved, &mut stopped)?;
        }
        let fullest = saved.last().or(stopped.iter().max_by_key(|(_, run)| run.rows.len()));
        let mut earlier =
            Earlier { draws: fullest.and_then(|(_, run)| run.origin.draws), ..Earlier::default() };
        let mut code_holds = HashMap::new();
        for row in stopped.iter().chain(&saved).flat_map(|(_, run)| &run.rows) {
            let then = &row.conditions;
            let Some((entrant, now)) = self.counterpart(then) else { continue };
            // A gate's plan covers its terms, and has been compared already.
            let still_holds = (self.kind == RunKind::Gate || then.terms == now.terms)
                && then.program.changed(&now.program, &entrant.files).is_none()
                && then.code.as_ref().is_none_or(|code| {
                    *code_holds.entry(code).or_insert_with(|| code.still_holds(not_code))
                });
            if still_holds {
                let Conditions { threshold, tolerance, group_rows, .. } = *now;
                let conditions =
                    Conditions { threshold, tolerance, group_rows, ..(**then).clone() };
                earlier
                    .known
                    .insert(row.key(), Row { conditions: Arc::new(conditions), ..row.clone() });
            } else {
                earlier.stale.insert(row.key());
            }
        }
        Ok(Earlier { saved, ..earlier })
    }

    fn saved_at(self, target: &Path, monitor: &Monitor) -> Result<Vec<Found>> {
        if target.is_file() {
            let is_of_its_kind = self.kind == RunKind::Gate || is_study(target);
            ensure!(is_of_its_kind, Record, "cannot resume {}: it is no study", target.display());
            return Ok(vec![(target.to_owned(), Results::read(target, self.kind)?)]);
        } else if !target.is_dir() {
            return Ok(Vec::new());
        }
        let (mut saved, faults) = folder::read_all(target, self.kind)?;
        for fault in faults {
            monitor.warn(fault.to_string());
        }
        saved.sort_by(|(_, a), (_, b)| a.origin.time.cmp(&b.origin.time));
        Ok(saved)
    }

    /// Leaves the journals of this very run, and its latest record. It fails where the user may
    /// think that a run is resumed which cannot be.
    fn keep_same_run(
        self,
        target: &Path,
        saved: &mut Vec<Found>,
        stopped: &mut Vec<Found>,
    ) -> Result<()> {
        let refuse_if_foreign = |(path, run): &Found| match self.difference_from(run) {
            Some(difference) => bail!(
                Record,
                "cannot resume {}: this run differs from it in {difference}; undo that, or remove the file to start again",
                path.display()
            ),
            None => Ok(()),
        };
        let foreign: Vec<_> =
            stopped.extract_if(.., |(_, run)| self.difference_from(run).is_some()).collect();
        if target.is_file() {
            return saved.iter().try_for_each(refuse_if_foreign);
        }
        // A record that does not say which program ran could be of any.
        let latest = saved.drain(..).rfind(|(_, run)| {
            run.origin.program != ProgramFiles::default() && self.difference_from(run).is_none()
        });
        // A journal is of a later start than any record.
        if stopped.is_empty() {
            saved.extend(latest);
        }
        match foreign.iter().find(|(_, run)| run.origin.shard == self.origin.shard) {
            Some(other) if saved.is_empty() && stopped.is_empty() => refuse_if_foreign(other),
            _ => Ok(()),
        }
    }

    /// What makes an `earlier` start another run than this one.
    pub(super) fn difference_from(self, earlier: &Results) -> Option<String> {
        if self.origin.shard != earlier.origin.shard {
            return Some("the shard".to_owned());
        } else if let Some(difference) = self.origin.difference_from(&earlier.origin) {
            return Some(difference.to_owned());
        }
        let changed = earlier.rows.iter().find_map(|row| {
            let (entrant, now) = self.counterpart(&row.conditions)?;
            row.conditions.program.changed(&now.program, &entrant.files)
        });
        changed.map(|path| format!("the solver's file {}", path.display()))
    }

    /// The entrant of the same name, and its conditions on the same group.
    fn counterpart(&self, then: &Conditions) -> Option<(&Entrant, &Conditions)> {
        self.entrants.iter().find_map(|entrant| {
            let mut all = entrant.conditions.iter();
            let now = all.find(|now| now.solver == then.solver && now.group == then.group)?;
            Some((entrant, &**now))
        })
    }
}

/// A study in a file is replaced by the grown one, so that must hold all its valid results.
pub(super) fn check_can_grow(
    (path, study): &Found,
    shard: Option<Shard>,
    reused: &HashSet<Key>,
) -> Result<()> {
    let path = path.display();
    ensure!(study.origin.shard == shard, Record, "cannot resume {path}: it is another shard");
    let mut valid = study.rows.iter().filter(|row| row.score.is_valid());
    if let Some(lost) = valid.find(|row| !reused.contains(&row.key())) {
        bail!(
            Record,
            "cannot resume {path}: it would lose the results of {} on {}, which this race lacks or has changed; enter it as before, or move the file into a folder and record there",
            lost.conditions.solver,
            lost.score.instance
        );
    }
    Ok(())
}
