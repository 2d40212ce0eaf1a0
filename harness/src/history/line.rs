//! The commits that a history looks at.

use std::path::Path;

use crate::error::{Result, ensure};
use crate::git::{LoggedCommit, Repository};
use crate::run::Shard;

/// A run of commits that have one program.
#[derive(Clone)]
pub(super) struct Version {
    /// The commit that brought the program. It stands for all.
    pub(super) commit: LoggedCommit,
    /// The place of that commit among all of the line.
    pub(super) place: usize,
    pub(super) commits: usize,
}

/// Versions along first parents, the oldest first.
#[derive(Clone)]
pub(super) struct Line {
    pub(super) versions: Vec<Version>,
    /// The short hash of every commit.
    pub(super) names: Vec<String>,
}

impl Line {
    /// The commits of a git `range`, after the one that it starts from. Files in the folder of `records`
    /// are no code.
    pub(super) fn of_range(
        repository: &Repository,
        range: &str,
        records: Option<&Path>,
    ) -> Result<Self> {
        let mut commits = repository.first_parent_log(range, None)?;
        ensure!(!commits.is_empty(), Usage, "the range {range} has no commits");
        if let Some(start) = commits.last().and_then(|oldest| oldest.parents.first()) {
            commits.extend(repository.first_parent_log(&start.to_string(), Some(1))?);
        }
        let records = records.and_then(|folder| repository.inside(folder));
        let is_a_record = |path: &Path| {
            records.as_ref().is_some_and(|folder| path.starts_with(folder))
                && path.extension().is_some_and(|end| end == "csv")
        };
        commits.reverse();
        let names = commits.iter().map(|commit| commit.id.short()).collect();
        let mut versions: Vec<Version> = Vec::new();
        for (place, commit) in commits.into_iter().enumerate() {
            match versions.last_mut() {
                Some(last)
                    if commit.files.iter().all(|path| is_prose(path) || is_a_record(path)) =>
                {
                    last.commits += 1
                }
                _ => versions.push(Version { commit, place, commits: 1 }),
            }
        }
        Ok(Self { versions, names })
    }

    /// The branch that a commit has merged, from where it forked.
    pub(super) fn of_merged_branch(
        repository: &Repository,
        merge: &LoggedCommit,
        records: Option<&Path>,
    ) -> Option<Self> {
        let [own, merged, ..] = &merge.parents[..] else { return None };
        Self::of_range(repository, &format!("{own}..{merged}"), records).ok()
    }

    /// One of several stretches of about equal length. Each begins where the one before ends.
    pub(super) fn part(mut self, Shard { index, count }: Shard) -> Self {
        let boundary = |index: usize| (self.versions.len() - 1) * index / count;
        self.versions = self.versions[boundary(index - 1)..=boundary(index)].to_vec();
        let first = self.versions[0].place;
        self.names = self.names[first..]
            [..self.versions.iter().map(|version| version.commits).sum()]
            .to_vec();
        for version in &mut self.versions {
            version.place -= first;
        }
        self
    }
}

/// Whether a file is for people or for the host, so that no solver can depend on it.
fn is_prose(path: &Path) -> bool {
    let name = path.file_name().unwrap_or_default().to_string_lossy().to_uppercase();
    let stem = name.strip_suffix(".TXT").unwrap_or(&name);
    ["README", "LICENSE", "LICENCE", "COPYING", "AUTHORS", "CHANGELOG", ".GITIGNORE"]
        .contains(&stem)
        || name.ends_with(".MD")
        || name.ends_with(".RST")
        || path.starts_with(".github")
}
