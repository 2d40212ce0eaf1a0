//! The untracked files that a suite gives to every version.
//!
//! They are copied, since a script that is run through a link looks for its neighbours in the
//! checkout. What is too large to copy is linked.

use std::path::{Path, PathBuf};
use std::time::SystemTime;
use std::{fs, io};

use walkdir::WalkDir;

use super::redirect::Redirection;
use super::tree;
use crate::error::{Result, ensure};
use crate::git::Repository;
use crate::output::folder_of;
use crate::platform;
use crate::quantity::Bytes;
use crate::suite::Suite;

const LARGEST_COPY: Bytes = Bytes::megabytes(16);
/// After this much of one shared folder, the rest of its files are linked.
const MOST_COPIED: Bytes = Bytes::megabytes(512);

/// What the suite shares, as paths from the top.
pub(super) fn paths(suite: &Suite, repository: &Repository) -> Result<Vec<PathBuf>> {
    let from_top = |path: &PathBuf| {
        let path = suite.folder().unwrap_or(Path::new("")).join(path);
        ensure!(path.exists(), Input, "the suite shares {}, which is not there", path.display());
        let folder = repository.inside(folder_of(&path));
        Ok(folder.zip(path.file_name()).map(|(folder, name)| folder.join(name)))
    };
    suite.definition.shared.iter().filter_map(|path| from_top(path).transpose()).collect()
}

/// Gives a tree what it lacks of the file or folder at this `shared` path.
pub(super) fn share(
    shared: &Path,
    time: SystemTime,
    redirection: Redirection<'_>,
) -> io::Result<()> {
    let mut copied = 0;
    let mut entries =
        WalkDir::new(redirection.top.join(shared)).follow_root_links(false).into_iter();
    while let Some(entry) = entries.next().transpose()? {
        let path = entry.path().strip_prefix(redirection.top).map_err(io::Error::other)?;
        let target = redirection.tree.root.join(path);
        let is_there = target.symlink_metadata().is_ok();
        let kind = entry.file_type();
        let size = entry.metadata()?.len();
        let link = || {
            fs::create_dir_all(folder_of(&target))?;
            platform::link(entry.path(), &target)
        };
        if kind.is_dir() {
            // A virtual environment holds its own path, and none of the project's code.
            if !is_there && entry.path().join("pyvenv.cfg").exists() {
                entries.skip_current_dir();
                link()?;
            } else {
                fs::create_dir_all(&target)?;
            }
        } else if is_there {
            continue;
        } else if kind.is_symlink()
            || (kind.is_file() && size <= LARGEST_COPY.0 && copied <= MOST_COPIED.0)
        {
            copied += size;
            tree::copy(entry.path(), path, time, redirection)?;
        } else {
            link()?;
        }
    }
    Ok(())
}
