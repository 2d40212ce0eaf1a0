//! The folder that holds the trees.

use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::time::Duration;
use std::{env, io};

use tempfile::TempDir;

use crate::error::{IoContext, Result};
use crate::git::Repository;
use crate::instance::Fingerprint;

/// The file that a run holds a lock on for as long as it uses the workspace.
const LOCK: &str = "lock";
const TEMPORARY_PREFIX: &str = "tourgate-trees-";
/// The trees of a checkout that has not been gated for this long are removed.
const KEPT_FOR: Duration = Duration::from_secs(14 * 24 * 3600);

pub(super) enum Workspace {
    /// A folder in the cache, so that the next gate of this checkout need not build its dependencies.
    Kept {
        folder: PathBuf,
        _lock: File,
    },
    Temporary {
        _lock: File,
        folder: TempDir,
    },
}

impl Workspace {
    /// Opens the checkout's workspace. It is temporary without a `cache`, and while another gate
    /// uses the kept one.
    pub(super) fn open(repository: &Repository, cache: Option<PathBuf>) -> Result<Self> {
        let kept = || {
            let trees = std::path::absolute(cache?).ok()?.join("trees");
            // Build tools look upward for their configuration, and must not find the checkout's.
            if trees
                .ancestors()
                .any(|folder| same_file::is_same_file(folder, &repository.top).unwrap_or(false))
            {
                return None;
            }
            let name = Fingerprint::of_text(&repository.top.to_string_lossy()).to_seed();
            let folder = trees.join(format!("{name:016x}"));
            fs::create_dir_all(&folder).ok()?;
            let lock = File::create(folder.join(LOCK)).ok()?;
            lock.try_lock().ok()?;
            remove_unused(&trees);
            Some(Self::Kept { folder, _lock: lock })
        };
        remove_abandoned();
        kept().map_or_else(|| Self::temporary().or_cannot("make a temporary folder"), Ok)
    }

    fn temporary() -> io::Result<Self> {
        let parent = std::path::absolute(env::temp_dir())?;
        let folder = tempfile::Builder::new().prefix(TEMPORARY_PREFIX).tempdir_in(parent)?;
        // It gets its name once it is held, so that no other run takes it for abandoned.
        let draft = folder.path().join("new-lock");
        let lock = File::create(&draft)?;
        if lock.lock().is_ok() {
            fs::rename(draft, folder.path().join(LOCK))?;
        }
        Ok(Self::Temporary { _lock: lock, folder })
    }

    pub(super) fn folder(&self) -> &Path {
        match self {
            Self::Kept { folder, .. } => folder,
            Self::Temporary { folder, .. } => folder.path(),
        }
    }
}

fn remove_unused(trees: &Path) {
    for folder in fs::read_dir(trees).into_iter().flatten().flatten().map(|entry| entry.path()) {
        let used = fs::metadata(folder.join(LOCK)).and_then(|lock| lock.modified());
        if used.is_ok_and(|time| time.elapsed().is_ok_and(|age| age > KEPT_FOR)) {
            fs::remove_dir_all(folder).ok();
        }
    }
}

/// Removes the temporary workspaces of runs that were killed.
fn remove_abandoned() {
    for entry in fs::read_dir(env::temp_dir()).into_iter().flatten().flatten() {
        let is_free =
            || File::open(entry.path().join(LOCK)).is_ok_and(|lock| lock.try_lock().is_ok());
        if entry.file_name().to_string_lossy().starts_with(TEMPORARY_PREFIX) && is_free() {
            fs::remove_dir_all(entry.path()).ok();
        }
    }
}
