//! A file at a fixed path that a solver writes its answer to.

use std::fs::File;
use std::io;
use std::path::PathBuf;

use crate::output;

/// The sole use of the path for one call. It begins with no file there, so a stale answer cannot
/// count, and what was there before is put back at the end.
pub(super) struct AnswerFile {
    path: PathBuf,
    /// A lock that other calls wait for, those of other gates too.
    _lock: File,
}

impl AnswerFile {
    pub(super) fn reserve(path: PathBuf) -> io::Result<Self> {
        let lock = crate::platform::lock_beside(&path)?;
        output::set_aside(&path)?;
        Ok(Self { path, _lock: lock })
    }
}

impl Drop for AnswerFile {
    fn drop(&mut self) {
        output::put_back(&self.path);
    }
}
