//! Which records stand for a revision: the *best evidence* policy.
//!
//! 1. Whole runs of the same code count: of that commit, or of one that differs from it only in
//!    the folder of records.
//! 2. Of those, only the ones that are most like the run to be judged: see [`Likeness`].
//! 3. Each group comes from the one that has the most to say about it: see [`Merit`].
//!
//! So a later record that is partial, crashed or dirty never hides a better one.

use std::collections::{BTreeMap, BTreeSet, HashSet};
use std::path::{Path, PathBuf};

use super::folder::{Stored, read_folder};
use super::{Origin, Record};
use crate::error::{Result, bail, error};
use crate::git::{CommitId, Repository};
use crate::input::is_stdin;
use crate::instance::Fingerprint;
use crate::monitor::Monitor;
use crate::score::GroupResult;
use crate::words::{counted, some_of};

/// This many recorded commits, the nearest in history, are tested for holding the same code.
const NEIGHBORS_TESTED: usize = 32;

/// What the other side of the comparison is.
#[derive(Default)]
pub(crate) struct Criteria<'a> {
    pub(crate) origin: Option<&'a Origin>,
    /// The instances that are wanted. If there are none, any will do.
    pub(crate) instances: HashSet<&'a Fingerprint>,
}

/// A side of a comparison: one record, or the best groups of several.
#[derive(Clone)]
pub(crate) struct Selection {
    pub(crate) record: Record,
    /// Each record, and the groups taken from it.
    pub(crate) sources: Vec<(PathBuf, Vec<String>)>,
}

/// How like the wanted run a record is. It is compared field by field, as is [`Merit`].
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Likeness {
    shares_instances: bool,
    same_solver: bool,
    same_suite: bool,
    same_settings: bool,
}

#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Merit<'a> {
    has_answers: bool,
    is_clean: bool,
    /// How many of the wanted instances have a valid answer.
    instances: usize,
    valid_answers: usize,
    time: &'a str,
}

impl<'a> Criteria<'a> {
    #[cfg(feature = "cli")]
    pub(crate) fn like(run: &'a Record) -> Self {
        let instances = run.scores().map(|(_, score)| &score.fingerprint).collect();
        Self { origin: Some(&run.origin), instances }
    }

    fn has(&self, instance: &Fingerprint) -> bool {
        self.instances.is_empty() || self.instances.contains(instance)
    }

    pub(crate) fn overlaps(&self, group: &GroupResult) -> bool {
        group.results.iter().any(|score| self.has(&score.fingerprint))
    }

    fn likeness(&self, run: &Record) -> Likeness {
        let same = |part: fn(&Origin) -> &str| {
            self.origin.is_none_or(|origin| part(origin) == part(&run.origin))
        };
        Likeness {
            shares_instances: run.groups.iter().any(|group| self.overlaps(group)),
            same_solver: same(|origin| &origin.solver),
            same_suite: same(|origin| &origin.suite),
            same_settings: same(|origin| &origin.settings.without_threads),
        }
    }

    fn merit<'r>(&self, origin: &'r Origin, groups: &[GroupResult]) -> Merit<'r> {
        let valid = groups.iter().flat_map(|group| &group.results).filter(|score| score.is_valid());
        let wanted =
            valid.clone().map(|score| &score.fingerprint).filter(|content| self.has(content));
        let instances = wanted.collect::<HashSet<&Fingerprint>>().len();
        let is_clean = !origin.dirty;
        let valid_answers = valid.count();
        let time = &origin.time;
        Merit { has_answers: instances > 0, is_clean, instances, valid_answers, time }
    }
}

impl Selection {
    /// A selection of just this run, whatever it was made from.
    pub(crate) fn just(run: Record, path: Option<&Path>) -> Self {
        let names = || run.groups.iter().map(|group| group.name.clone()).collect();
        let sources: Vec<_> = path.map(|path| (path.to_owned(), names())).into_iter().collect();
        Self { record: run, sources }
    }

    /// The best of whole runs that all stand for one state of the code.
    pub(crate) fn among(records: &[&Stored], wanted: &Criteria<'_>) -> Option<Self> {
        let lead = &records
            .iter()
            .max_by_key(|(_, run)| {
                (wanted.likeness(run), wanted.merit(&run.origin, &run.groups), &run.origin.run)
            })?
            .1;
        let is_kin = |(_, run): &&&Stored| {
            let [own, lead] = [&run.origin, &lead.origin]
                .map(|origin| (&origin.solver, &origin.suite, &origin.settings.without_threads));
            own == lead
        };
        let mut offers: Vec<(&Stored, &GroupResult)> = Vec::new();
        for record in records.iter().filter(is_kin) {
            let is_needed =
                |group: &&GroupResult| record.1.origin == lead.origin || wanted.overlaps(group);
            offers.extend(record.1.groups.iter().filter(is_needed).map(|group| (*record, group)));
        }
        // The lead's groups come first, in their own order.
        offers.sort_by_key(|(record, _)| record.1.origin != lead.origin);
        let mut names: Vec<&str> = Vec::new();
        let mut best: BTreeMap<&str, (Merit<'_>, &Stored, &GroupResult)> = BTreeMap::new();
        for (record, group) in offers {
            let merit = wanted.merit(&record.1.origin, std::slice::from_ref(group));
            match best.get(group.name.as_str()) {
                Some((held, ..)) if merit.without_time() <= held.without_time() => continue,
                Some(_) => {}
                None => names.push(&group.name),
            }
            best.insert(&group.name, (merit, record, group));
        }
        let mut chosen = Self::just(Record::new(lead.origin.clone(), Vec::new()), None);
        for (_, record, group) in names.into_iter().map(|name| &best[name]) {
            chosen.add(record, group);
        }
        Some(chosen)
    }

    fn add(&mut self, (path, run): &Stored, group: &GroupResult) {
        self.record.groups.push(GroupResult { is_dirty: run.origin.dirty, ..group.clone() });
        match self.sources.iter_mut().find(|(source, _)| source == path) {
            Some((_, names)) => names.push(group.name.clone()),
            None => self.sources.push((path.clone(), vec![group.name.clone()])),
        }
    }

    /// The record at `name`, if there is one. A program called `main` is none.
    pub(crate) fn at_path(name: &Path) -> Result<Option<Self>> {
        if !name.is_file() && !is_stdin(name) {
            return Ok(None);
        }
        let is_revision = || {
            let repository = Repository::here().ok().flatten();
            repository.is_some_and(|repository| {
                matches!(repository.resolve(&name.to_string_lossy()), Ok(Some(_)))
            })
        };
        let run = match Record::read(name) {
            Err(_) if is_revision() => return Ok(None),
            run => run?,
        };
        if let Some(shard) = run.origin.shard {
            bail!(
                Record,
                "{} is shard {}; join the shards with `tourgate merge` first",
                name.display(),
                shard.in_words()
            );
        }
        Ok(Some(Self::just(run, Some(name))))
    }

    /// A record by its path, or the best evidence in `folder` for a git revision.
    pub(crate) fn find(
        name: &Path,
        folder: &Path,
        wanted: &Criteria<'_>,
        monitor: &Monitor,
    ) -> Result<Self> {
        if let Some(chosen) = Self::at_path(name)? {
            return Ok(chosen);
        }
        let revision = name.to_string_lossy();
        let unknown =
            || error!(Record, "{revision} is neither a record file nor a git revision here");
        let repository = Repository::here()?.ok_or_else(unknown)?;
        let commit = repository.resolve(&revision)?.ok_or_else(unknown)?;
        let (records, faults) = read_folder(folder)?;
        for fault in &faults {
            monitor.warn(fault.to_string());
        }
        let commits = same_code(&repository, &commit, &records, folder)?;
        let (shards, whole): (Vec<&Stored>, Vec<&Stored>) = records
            .iter()
            .filter(|(_, run)| {
                run.origin.commit.as_ref().is_some_and(|commit| commits.contains(commit))
            })
            .partition(|(_, run)| run.is_shard());
        let folder = folder.display();
        let chosen = match Self::among(&whole, wanted) {
            Some(chosen) => chosen,
            None if shards.is_empty() => {
                let hint = hint(&repository, &commit, &records)?;
                bail!(
                    Record,
                    "{folder} has no record of {revision}; check it out and run `tourgate gate --record {folder}`{hint}"
                )
            }
            None => bail!(
                Record,
                "{folder} has only shards of {revision}; join them with `tourgate merge --record {folder}`"
            ),
        };
        if chosen.record.groups.iter().any(|group| group.is_dirty) {
            monitor.warn(format!("the record of {revision} was made with uncommitted changes"));
        }
        Ok(chosen)
    }

    /// Names the records, such as "results/a.csv (2 files, 10 seeds) and results/b.csv (large, 1
    /// seed)".
    pub(crate) fn describe(&self) -> String {
        let describe = |(path, names): &(PathBuf, Vec<String>)| {
            let groups = self.record.groups.iter().filter(|group| names.contains(&group.name));
            let seeds = groups.map(|group| group.seeds().len()).max().unwrap_or(0);
            format!("{} ({}; {})", path.display(), some_of(names), counted(seeds, "seed"))
        };
        self.sources.iter().map(describe).collect::<Vec<String>>().join(" and ")
    }
}

impl Merit<'_> {
    /// A tie keeps the lead's group, so that one record is taken whole where it will do.
    fn without_time(&self) -> Merit<'static> {
        Merit { time: "", ..*self }
    }
}

/// `commit`, and the recorded commits that differ from it only in the folder of records.
fn same_code<'a>(
    repository: &Repository,
    commit: &'a CommitId,
    records: &'a [Stored],
    folder: &Path,
) -> Result<BTreeSet<&'a CommitId>> {
    let recorded: BTreeSet<_> =
        records.iter().filter_map(|(_, run)| run.origin.commit.as_ref()).collect();
    let graph = repository.graph(recorded.iter().copied().chain([commit]))?;
    let own = graph.get(commit).map_or(0, |commit| commit.place);
    let distance = |other: &'a CommitId| Some((graph.get(other)?.place.abs_diff(own), other));
    let by_distance: BTreeSet<_> = recorded.into_iter().filter_map(distance).collect();
    let mut same = BTreeSet::from([commit]);
    for (_, other) in by_distance.into_iter().take(NEIGHBORS_TESTED) {
        if other != commit && !repository.differ(other, commit, folder)? {
            same.insert(other);
        }
    }
    Ok(same)
}

fn hint(repository: &Repository, commit: &CommitId, records: &[Stored]) -> Result<String> {
    let whole = records.iter().map(|(_, run)| run).filter(|run| !run.is_shard());
    let recorded: BTreeMap<_, _> =
        whole.filter_map(|run| Some((run.origin.commit.as_ref()?, run))).collect();
    let graph = repository.graph([commit].into_iter())?;
    Ok(match graph.ancestors(commit).find_map(|ancestor| recorded.get(ancestor)) {
        Some(run) => {
            format!(", or name its nearest recorded ancestor, {}", run.origin.short_commit())
        }
        None if repository.is_shallow() => {
            "; this clone is shallow, so `git fetch --unshallow` may be all it needs".to_owned()
        }
        None => String::new(),
    })
}
