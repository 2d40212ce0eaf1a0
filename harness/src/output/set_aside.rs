//! Keeping a user's file safe while a solver writes to its path.

use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::{fs, io};

/// The name that a file has while it is set aside. It stays in its folder, so that it is moved in
/// one step and survives whatever ends the run.
fn aside(path: &Path) -> PathBuf {
    let mut name = OsString::from(path);
    name.push(".before-tourgate");
    name.into()
}

/// Moves away the file or link at `path`, if there is one. If there is none, one that a killed run
/// has set aside will be put back. Otherwise that one is kept under a longer name.
pub(crate) fn set_aside(path: &Path) -> io::Result<()> {
    let is_there = |path: &Path| path.symlink_metadata().is_ok_and(|file| !file.is_dir());
    if !is_there(path) {
        return Ok(());
    }
    set_aside(&aside(path))?;
    fs::rename(path, aside(path))
}

/// Removes what the solver has written, and puts back what was set aside.
pub(crate) fn put_back(path: &Path) {
    if fs::rename(aside(path), path).is_err() && aside(path).symlink_metadata().is_err() {
        fs::remove_file(path).ok();
    }
}
