//! A `.partial` file: lines of JSON that grow as results arrive, so that a stopped run can go on.
//! A line counts only with its line end. The run that writes it holds a lock on it.

use std::fs::{self, File, TryLockError};
use std::io::{self, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use serde::Serialize;
use serde::de::DeserializeOwned;

use super::store;
use crate::output::folder_of;

const EXTENSION: &str = "partial";
/// A killed process loses nothing. A power cut loses at most the jobs of this long.
const SYNC_EVERY: Duration = Duration::from_secs(1);

pub(super) struct Lines {
    pub(super) path: PathBuf,
    file: File,
    synced: Instant,
}

impl Lines {
    /// Beside the record that `target` will hold.
    pub(super) fn create(target: &Path, name: &str) -> io::Result<Self> {
        let (folder, prefix) = home(target);
        fs::create_dir_all(folder)?;
        let path = folder.join(format!("{prefix}{name}.{EXTENSION}"));
        let file = File::create_new(&path)?;
        // Some network file systems have no locks.
        file.lock().ok();
        Ok(Self { path, file, synced: Instant::now() })
    }

    /// Unless a live run holds it.
    pub(super) fn seize(path: PathBuf) -> Option<Self> {
        let file = File::options().read(true).write(true).open(&path).ok()?;
        let is_held = matches!(file.try_lock(), Err(TryLockError::WouldBlock));
        (!is_held).then(|| Self { path, file, synced: Instant::now() })
    }

    pub(super) fn paths_beside(target: &Path) -> impl Iterator<Item = PathBuf> {
        let (folder, prefix) = home(target);
        let entries = fs::read_dir(folder).into_iter().flatten().flatten();
        let named = entries.filter(move |it| it.file_name().to_string_lossy().starts_with(&prefix));
        named.map(|it| it.path()).filter(|it| it.extension().is_some_and(|end| end == EXTENSION))
    }

    pub(super) fn content(&mut self) -> io::Result<Vec<u8>> {
        let mut content = Vec::new();
        io::Read::read_to_end(&mut self.file, &mut content).map(|_| content)
    }

    pub(super) fn go_on_from(&mut self, bytes: u64) -> io::Result<()> {
        self.file.set_len(bytes)?;
        self.file.seek(SeekFrom::End(0)).map(drop)
    }

    pub(super) fn append(&mut self, line: &impl Serialize) -> io::Result<()> {
        self.file.write_all((serde_json::to_string(line)? + "\n").as_bytes())?;
        if self.synced.elapsed() > SYNC_EVERY {
            self.file.sync_data()?;
            self.synced = Instant::now();
        }
        Ok(())
    }

    /// What to tell the user of a run that stops short.
    pub(super) fn advice(&self) -> String {
        format!(
            "the results so far are kept in {}; --resume goes on from there",
            self.path.display()
        )
    }

    pub(super) fn remove(self) {
        drop(self.file);
        fs::remove_file(self.path).ok();
    }
}

/// Takes the next line off `content`, if it is whole and a `T`.
pub(super) fn take<T: DeserializeOwned>(content: &mut &[u8]) -> Option<T> {
    let (line, rest) = content.split_at(content.iter().position(|&byte| byte == b'\n')? + 1);
    serde_json::from_slice(line).ok().inspect(|_| *content = rest)
}

/// The folder of a target's files, and how their names begin.
fn home(target: &Path) -> (&Path, String) {
    match target.file_name().filter(|_| !store::is_folder(target)) {
        Some(name) => (folder_of(target), format!("{}.", name.to_string_lossy())),
        None => (target, "unfinished-".to_owned()),
    }
}
