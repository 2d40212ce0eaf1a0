//! The user's files as they were before a solver was first tried. One of them may turn out to be
//! the file that the solver writes its answer to.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};
use std::time::SystemTime;

use tempfile::TempDir;
use walkdir::{DirEntry, WalkDir};

use crate::error::{IoContext, Result};
use crate::platform;
use crate::quantity::Bytes;

/// How deep in the current folder a written file is looked for.
const SEARCH_DEPTH: usize = 4;
/// The smallest files are copied first, up to this much in all.
const MOST_COPIED: Bytes = Bytes::megabytes(256);

pub(super) struct EarlierFiles {
    /// The copy of each file, if it has one.
    copies: BTreeMap<PathBuf, Option<PathBuf>>,
    _folder: TempDir,
}

impl EarlierFiles {
    pub(super) fn copy() -> Result<Self> {
        let mut paths: Vec<_> = times_here().into_keys().collect();
        let size = |path: &PathBuf| path.metadata().map_or(0, |file| file.len());
        paths.sort_by_cached_key(size);
        let folder = platform::scratch_folder().or_cannot("make a temporary folder")?;
        let mut copies = BTreeMap::new();
        let mut total = 0;
        for (number, path) in paths.into_iter().enumerate() {
            total += size(&path);
            let copy = folder.path().join(number.to_string());
            let is_copied = total <= MOST_COPIED.0 && fs::copy(&path, &copy).is_ok();
            copies.insert(path, is_copied.then_some(copy));
        }
        Ok(Self { copies, _folder: folder })
    }

    /// Undoes what the solver has done to the file at this path from the current folder.
    pub(super) fn restore(&self, path: &Path) -> Result<()> {
        let restored = match self.copies.get(path) {
            Some(Some(copy)) => fs::copy(copy, path).map(drop),
            None if path.is_file() => fs::remove_file(path),
            _ => Ok(()),
        };
        restored.or_cannot(format_args!("put back {}", path.display()))
    }
}

/// When each file in the current folder was last written.
pub(super) fn times_here() -> BTreeMap<PathBuf, SystemTime> {
    let is_searched = |entry: &DirEntry| {
        let name = entry.file_name().to_string_lossy();
        let is_temporary = entry.file_type().is_dir() && name.starts_with("tourgate-");
        let is_a_tools =
            name.starts_with('.') || ["__pycache__", "node_modules", "venv"].contains(&&*name);
        entry.depth() == 0 || !(is_temporary || is_a_tools)
    };
    let files =
        WalkDir::new(".").max_depth(SEARCH_DEPTH).into_iter().filter_entry(is_searched).flatten();
    let timed = |entry: DirEntry| {
        let path = entry.path().strip_prefix(".").ok()?;
        Some((path.to_owned(), entry.metadata().ok()?.modified().ok()?))
    };
    files.filter(|entry| entry.file_type().is_file()).filter_map(timed).collect()
}
