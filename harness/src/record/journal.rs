//! A `.partial` file: lines of JSON that grow as results arrive, so that a stopped run can go on.
//! A line counts only with its line end. The run that writes it holds a lock on it.

use std::fs::{self, File, TryLockError};
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use super::folder::is_folder;
use super::{Conditions, Origin, ProgramFiles};
use crate::instance::Fingerprint;
use crate::output::folder_of;
use crate::score::Score;

const EXTENSION: &str = "partial";
/// A killed process loses nothing. A power cut loses at most the jobs of this long.
const SYNC_EVERY: Duration = Duration::from_secs(1);

pub(super) fn is_journal(text: &str) -> bool {
    text.starts_with(r#"{"unfinished_run":"#)
}

/// The first line. `Origin` leaves the next two out of its own columns.
#[derive(Serialize, Deserialize)]
struct Header {
    unfinished_run: Origin,
    edits: Option<Fingerprint>,
    program: ProgramFiles,
    is_study: bool,
}

/// Each further line: the results of one job.
#[derive(Serialize, Deserialize)]
pub(super) struct Entry {
    pub(super) conditions: Conditions,
    pub(super) scores: Vec<Score>,
}

pub(super) struct Journal {
    pub(super) path: PathBuf,
    file: File,
    synced: Instant,
}

/// What a journal holds whose run has stopped.
pub(super) struct Stopped {
    pub(super) path: PathBuf,
    pub(super) origin: Origin,
    pub(super) is_study: bool,
    pub(super) entries: Vec<Entry>,
}

impl Journal {
    /// Beside the record that `target` will hold.
    pub(super) fn create(target: &Path, origin: &Origin, is_study: bool) -> io::Result<Self> {
        let (folder, prefix) = home(target);
        fs::create_dir_all(folder)?;
        let path = folder.join(format!("{prefix}{}.{EXTENSION}", origin.run));
        let file = File::create_new(&path)?;
        // Some network file systems have no locks.
        file.lock().ok();
        let mut journal = Self { path, file, synced: Instant::now() };
        let edits = origin.edits.clone();
        let program = origin.program.clone();
        journal.append(&Header { unfinished_run: origin.clone(), edits, program, is_study })?;
        Ok(journal)
    }

    pub(super) fn append(&mut self, line: &impl Serialize) -> io::Result<()> {
        self.file.write_all((serde_json::to_string(line)? + "\n").as_bytes())?;
        if self.synced.elapsed() > SYNC_EVERY {
            self.file.sync_data()?;
            self.synced = Instant::now();
        }
        Ok(())
    }

    /// Those beside `target` that no live run holds.
    pub(super) fn stopped_beside(target: &Path) -> Vec<Stopped> {
        let (folder, prefix) = home(target);
        let entries = fs::read_dir(folder).into_iter().flatten().flatten();
        let named =
            entries.filter(|entry| entry.file_name().to_string_lossy().starts_with(&prefix));
        let paths = named.map(|entry| entry.path());
        paths
            .filter(|path| path.extension().is_some_and(|end| end == EXTENSION))
            .filter_map(read)
            .collect()
    }
}

fn read(path: PathBuf) -> Option<Stopped> {
    let mut file = File::open(&path).ok()?;
    if matches!(file.try_lock_shared(), Err(TryLockError::WouldBlock)) {
        return None;
    }
    let mut content = Vec::new();
    file.read_to_end(&mut content).ok()?;
    let mut rest = &content[..];
    let Header { unfinished_run, edits, program, is_study } = take_line(&mut rest)?;
    let entries = std::iter::from_fn(|| take_line(&mut rest)).collect();
    Some(Stopped { path, origin: Origin { edits, program, ..unfinished_run }, is_study, entries })
}

/// Takes the next line off `content`, if it is whole and a `T`.
fn take_line<T: DeserializeOwned>(content: &mut &[u8]) -> Option<T> {
    let (line, rest) = content.split_at(content.iter().position(|&byte| byte == b'\n')? + 1);
    serde_json::from_slice(line).ok().inspect(|_| *content = rest)
}

/// The folder of a target's journals, and how their names begin.
fn home(target: &Path) -> (&Path, String) {
    match target.file_name().filter(|_| !is_folder(target)) {
        Some(name) => (folder_of(target), format!("{}.", name.to_string_lossy())),
        None => (target, "unfinished-".to_owned()),
    }
}
