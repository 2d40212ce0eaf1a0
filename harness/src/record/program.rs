//! Telling whether a solver is still the same program, with or without git.

use std::fs::File;
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use crate::instance::Fingerprint;

/// For each word of a solver's command that names a file, `place:fingerprint`, with spaces between.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(transparent)]
pub(crate) struct ProgramFiles(String);

impl ProgramFiles {
    /// `words` has a path for each word of the command.
    pub(crate) fn of(words: &[PathBuf]) -> Self {
        let entries = words.iter().enumerate().filter_map(|(place, path)| entry(place, path));
        Self(entries.collect::<Vec<String>>().join(" "))
    }

    /// Without the files that have changed since. Those that a solver writes to are its logs.
    pub(super) fn without_logs(&self, words: &[PathBuf]) -> Self {
        let now = Self::of(words);
        Self(self.entries().filter(|entry| now.has(entry)).collect::<Vec<&str>>().join(" "))
    }

    /// The first of its files that is not what it was.
    pub(super) fn changed<'a>(&self, now: &Self, words: &'a [PathBuf]) -> Option<&'a Path> {
        let place: usize =
            self.entries().find(|it| !now.has(it))?.split(':').next()?.parse().ok()?;
        words.get(place).map(PathBuf::as_path)
    }

    fn entries(&self) -> impl Iterator<Item = &str> {
        self.0.split_whitespace()
    }

    fn has(&self, entry: &str) -> bool {
        self.entries().any(|own| own == entry)
    }
}

fn entry(place: usize, path: &Path) -> Option<String> {
    let file = path.is_file().then(|| File::open(path))?.ok()?;
    Some(format!("{place}:{}", Fingerprint::of_bytes(file).ok()?))
}
