//! A file at a fixed path that a solver writes its answer to.

use std::fs::{self, File};
use std::io;
use std::path::PathBuf;

/// The sole use of the path for one call. It begins with no file there, so a stale answer cannot
/// count, and what was there before is put back at the end.
pub(super) struct AnswerFile {
    path: PathBuf,
    earlier: Option<(Vec<u8>, fs::Permissions)>,
    /// A lock that other calls wait for, those of other gates too.
    _lock: File,
}

impl AnswerFile {
    pub(super) fn reserve(path: PathBuf) -> io::Result<Self> {
        let lock = crate::platform::lock_beside(&path)?;
        let earlier = if path.is_file() {
            Some((fs::read(&path)?, path.metadata()?.permissions()))
        } else {
            None
        };
        if earlier.is_some() {
            fs::remove_file(&path)?;
        }
        Ok(Self { path, earlier, _lock: lock })
    }
}

impl Drop for AnswerFile {
    fn drop(&mut self) {
        if self.path.is_file() {
            fs::remove_file(&self.path).ok();
        }
        if let Some((content, permissions)) = self.earlier.take() {
            fs::write(&self.path, content)
                .and_then(|()| fs::set_permissions(&self.path, permissions))
                .ok();
        }
    }
}
