//! The times of a tree's files. `make` goes by them, so a file that was edited later must be newer:
//! otherwise a committed product of it is not made again.

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::time::{Duration, SystemTime};

use super::tree::{Source, Sources};
use crate::error::Result;
use crate::git::{CommitId, Repository};

/// Files that none of this many commits has edited are all equally old.
const COMMITS_READ: usize = 500;
/// Some file systems tell no shorter times apart.
const STEP: Duration = Duration::from_secs(2);

/// The order in which the files of a version were last edited.
pub(super) struct Ages {
    /// How many edits ago each file was last edited.
    edits_ago: HashMap<PathBuf, u32>,
    edits: u32,
    now: SystemTime,
}

impl Ages {
    /// The ages in a `commit`, after which the `uncommitted` files were edited.
    pub(super) fn new(
        repository: &Repository,
        commit: Option<&CommitId>,
        mut uncommitted: Vec<PathBuf>,
    ) -> Result<Self> {
        let time = |path: &PathBuf| repository.top.join(path).metadata()?.modified();
        uncommitted.sort_by_cached_key(|path| std::cmp::Reverse(time(path).ok()));
        let mut edits: Vec<_> = uncommitted.into_iter().map(|path| vec![path]).collect();
        if let Some(commit) = commit {
            let log = repository.first_parent_log(&commit.to_string(), Some(COMMITS_READ))?;
            edits.extend(log.into_iter().map(|commit| commit.files));
        }
        let mut ages = Self { edits_ago: HashMap::new(), edits: 0, now: SystemTime::now() };
        for paths in edits {
            for path in paths {
                ages.edits_ago.entry(path).or_insert(ages.edits);
            }
            ages.edits += 1;
        }
        Ok(ages)
    }

    /// The time of a source. A shallow clone has no history, so of two files of one commit, that is
    /// newer which differs from the sources of an `earlier` version.
    pub(super) fn time(
        &self,
        path: &Path,
        source: &Source,
        earlier: Option<&Sources>,
    ) -> SystemTime {
        if !source.is_tracked {
            return self.before_all();
        }
        // The edits of a submodule's files are those of the submodule.
        let edits_ago = path.ancestors().find_map(|path| self.edits_ago.get(path));
        let is_as_earlier = earlier
            .and_then(|sources| sources.get(path))
            .is_some_and(|earlier| earlier.content == source.content);
        self.now - STEP * (2 * edits_ago.unwrap_or(&self.edits) + u32::from(is_as_earlier))
    }

    /// The time of a file that git does not track. It may be a stale product, which must look older
    /// than its sources.
    pub(super) fn before_all(&self) -> SystemTime {
        self.now - STEP * 2 * (self.edits + 1)
    }
}
