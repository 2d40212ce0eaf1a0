//! A `.partial` file: lines of JSON that grow as results arrive, so that a stopped run can go on.
//! A line counts only with its line end. The run that writes it holds a lock on it.

use std::fs::{self, File, TryLockError};
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::{Duration, Instant};

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use super::folder::is_folder;
use super::{Conditions, Origin, ProgramFiles, Results, Row, RunKind, Trial};
use crate::instance::Fingerprint;
use crate::output::folder_of;
use crate::score::{FirstFailure, Score};

const EXTENSION: &str = "partial";
/// A killed process loses nothing. A power cut loses at most the jobs of this long.
const SYNC_EVERY: Duration = Duration::from_secs(1);

pub(super) fn is_journal(text: &str) -> bool {
    text.starts_with(r#"{"unfinished_run":"#)
}

/// The first line. It adds what `Origin` leaves out of its own columns.
#[derive(Serialize, Deserialize)]
struct Header {
    unfinished_run: Origin,
    edits: Option<Fingerprint>,
    program: ProgramFiles,
    is_study: bool,
    #[serde(default)]
    draws: Option<u32>,
}

/// Each further line holds the results of one job.
#[derive(Serialize, Deserialize)]
struct Entry {
    conditions: Conditions,
    scores: Vec<Score>,
    /// The trial of each score, or none at all.
    #[serde(default)]
    trials: Vec<Trial>,
    #[serde(default)]
    first_failures: Vec<Option<FirstFailure>>,
}

pub(super) struct Journal {
    pub(super) path: PathBuf,
    file: File,
    synced: Instant,
}

impl Journal {
    /// Begins a journal beside the file that `target` will hold.
    pub(super) fn create(target: &Path, kind: RunKind, origin: &Origin) -> io::Result<Self> {
        let (folder, prefix) = home(target);
        fs::create_dir_all(folder)?;
        let path = folder.join(format!("{prefix}{}.{EXTENSION}", origin.run));
        let file = File::create_new(&path)?;
        // Some network file systems have no locks.
        file.lock().ok();
        let mut journal = Self { path, file, synced: Instant::now() };
        let edits = origin.edits.clone();
        let program = origin.program.clone();
        journal.write_line(&Header {
            unfinished_run: origin.clone(),
            edits,
            program,
            is_study: kind == RunKind::Race,
            draws: origin.draws,
        })?;
        Ok(journal)
    }

    /// Adds the rows of one job, of which there is at least one.
    pub(super) fn append(&mut self, rows: &[Row]) -> io::Result<()> {
        self.write_line(&Entry {
            conditions: Conditions::clone(&rows[0].conditions),
            scores: rows.iter().map(|row| row.score.clone()).collect(),
            trials: rows.iter().filter_map(|row| row.trial).collect(),
            first_failures: rows.iter().map(|row| row.score.first_failure.clone()).collect(),
        })
    }

    fn write_line(&mut self, line: &impl Serialize) -> io::Result<()> {
        self.file.write_all((serde_json::to_string(line)? + "\n").as_bytes())?;
        if self.synced.elapsed() > SYNC_EVERY {
            self.file.sync_data()?;
            self.synced = Instant::now();
        }
        Ok(())
    }

    /// Reads the journals of this kind beside `target` that no live run holds.
    pub(super) fn stopped_beside(target: &Path, kind: RunKind) -> Vec<(PathBuf, Results)> {
        let (folder, prefix) = home(target);
        let entries = fs::read_dir(folder).into_iter().flatten().flatten();
        let named =
            entries.filter(|entry| entry.file_name().to_string_lossy().starts_with(&prefix));
        let paths = named.map(|entry| entry.path());
        paths
            .filter(|path| path.extension().is_some_and(|end| end == EXTENSION))
            .filter_map(|path| Some((path.clone(), read(&path)?)))
            .filter(|(_, results)| results.kind == kind)
            .collect()
    }
}

fn read(path: &Path) -> Option<Results> {
    let mut file = File::open(path).ok()?;
    if matches!(file.try_lock_shared(), Err(TryLockError::WouldBlock)) {
        return None;
    }
    let mut content = Vec::new();
    file.read_to_end(&mut content).ok()?;
    let mut rest = &content[..];
    let Header { unfinished_run, edits, program, is_study, draws } = take_line(&mut rest)?;
    let mut rows = Vec::new();
    while let Some(Entry { conditions, mut scores, trials, first_failures }) = take_line(&mut rest)
    {
        for (score, failure) in scores.iter_mut().zip(first_failures) {
            score.first_failure = failure;
        }
        let conditions = Arc::new(conditions);
        for (place, score) in scores.into_iter().enumerate() {
            let trial = trials.get(place).copied();
            rows.push(Row { position: rows.len(), conditions: conditions.clone(), trial, score });
        }
    }
    let kind = if is_study { RunKind::Race } else { RunKind::Gate };
    Some(Results::new(kind, Origin { edits, program, draws, ..unfinished_run }, rows))
}

/// Takes the next line off `content`, if it is whole and a `T`.
fn take_line<T: DeserializeOwned>(content: &mut &[u8]) -> Option<T> {
    let (line, rest) = content.split_at(content.iter().position(|&byte| byte == b'\n')? + 1);
    serde_json::from_slice(line).ok().inspect(|_| *content = rest)
}

/// The folder of a target's journals, and how their names begin.
fn home(target: &Path) -> (&Path, String) {
    match target.file_name() {
        Some(name) if !is_folder(target) => {
            (folder_of(target), format!("{}.", name.to_string_lossy()))
        }
        _ => (target, "unfinished-".to_owned()),
    }
}
