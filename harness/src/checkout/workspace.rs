//! The folder that holds both sides' trees.

use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::time::Duration;

use tempfile::TempDir;

use crate::error::{IoContext, Result};
use crate::git::Repository;
use crate::instance::Fingerprint;
use crate::platform;

const LOCK: &str = "lock";
/// The trees of a checkout that has not been gated for this long are removed.
const KEPT_FOR: Duration = Duration::from_secs(14 * 24 * 3600);

pub(super) enum Workspace {
    /// A folder in the cache, so that the next gate of this checkout builds less.
    Kept {
        folder: PathBuf,
        _lock: File,
    },
    Temporary(TempDir),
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
        let temporary =
            || platform::scratch_folder().map(Self::Temporary).or_cannot("make a temporary folder");
        kept().map_or_else(temporary, Ok)
    }

    pub(super) fn folder(&self) -> &Path {
        match self {
            Self::Kept { folder, .. } => folder,
            Self::Temporary(folder) => folder.path(),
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
