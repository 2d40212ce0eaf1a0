//! A file at a fixed path that a solver writes its answer to.

use std::fs::{self, File};
use std::io;
use std::path::PathBuf;

use crate::instance::Fingerprint;

/// The sole use of the path for one call. It begins with no file there, so a stale answer cannot
/// count, and what was there before is put back at the end.
pub(super) struct AnswerFile {
    path: PathBuf,
    earlier: Option<(Vec<u8>, fs::Permissions)>,
    /// Other calls wait for it, those of other gates too.
    _lock: File,
}

impl AnswerFile {
    pub(super) fn reserve(path: PathBuf) -> io::Result<Self> {
        let folder = crate::output::folder_of(&path);
        let resolved = folder.canonicalize().unwrap_or_else(|_| folder.to_owned());
        let resolved = resolved.join(path.file_name().unwrap_or_default());
        let name = format!("tourgate-{}.lock", Fingerprint::of_text(&resolved.to_string_lossy()));
        let lock = File::create(std::env::temp_dir().join(name))?;
        lock.lock()?;
        let earlier = match path.is_file() {
            true => Some((fs::read(&path)?, path.metadata()?.permissions())),
            false => None,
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
