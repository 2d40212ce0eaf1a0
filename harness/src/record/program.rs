//! Telling whether a solver is still the same program, with or without git.

use std::collections::BTreeSet;
use std::ffi::OsStr;
use std::fs::{self, File};
use std::io::{Cursor, Read};
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};
use walkdir::{DirEntry, WalkDir};

use crate::git::Repository;
use crate::instance::Fingerprint;

const SCRIPT_EXTENSIONS: [&str; 10] = ["py", "js", "mjs", "ts", "rb", "jl", "R", "pl", "lua", "sh"];

/// For each word of a solver's command that names a file, `place:fingerprint`, with spaces between.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(transparent)]
pub(crate) struct ProgramFiles(String);

impl ProgramFiles {
    /// `words` has a path for each word of the command.
    pub(crate) fn read(words: &[PathBuf]) -> Self {
        let entries = words.iter().enumerate().filter_map(|(place, path)| entry(place, path));
        Self(entries.collect::<Vec<String>>().join(" "))
    }

    /// Without the files that have changed since. Those that a solver writes to are its logs.
    pub(super) fn without_logs(&self, words: &[PathBuf]) -> Self {
        let now = Self::read(words);
        Self(self.entries().filter(|entry| now.has(entry)).collect::<Vec<&str>>().join(" "))
    }

    /// The first of its files that is not what it was.
    pub(super) fn changed<'a>(&self, now: &Self, words: &'a [PathBuf]) -> Option<&'a Path> {
        let place: usize =
            self.entries().find(|entry| !now.has(entry))?.split(':').next()?.parse().ok()?;
        words.get(place).map(PathBuf::as_path)
    }

    fn entries(&self) -> impl Iterator<Item = &str> {
        self.0.split_whitespace()
    }

    fn has(&self, entry: &str) -> bool {
        self.entries().any(|own| own == entry)
    }
}

/// A script's fingerprint covers the scripts that it imports.
fn entry(place: usize, path: &Path) -> Option<String> {
    let mut content: Box<dyn Read> = Box::new(path.is_file().then(|| File::open(path))?.ok()?);
    for import in imports(path) {
        content = Box::new(content.chain(Cursor::new(fs::read(import).ok()?)));
    }
    Some(format!("{place}:{}", Fingerprint::of_bytes(content).ok()?))
}

/// The scripts in the same language that a script names, and that those name in turn: files
/// beside it, and all files of a folder beside it.
fn imports(script: &Path) -> BTreeSet<PathBuf> {
    let is_script = |end: &&OsStr| SCRIPT_EXTENSIONS.iter().any(|known| end == known);
    let Some(extension) = script.extension().filter(is_script) else { return BTreeSet::new() };
    let mut found = BTreeSet::new();
    let mut pending = vec![script.to_owned()];
    while let Some(path) = pending.pop() {
        let text = fs::read_to_string(&path).unwrap_or_default();
        let words: BTreeSet<_> =
            text.split(|letter: char| !letter.is_alphanumeric() && letter != '_').collect();
        let beside = fs::read_dir(crate::output::folder_of(&path)).into_iter().flatten().flatten();
        let named = beside.map(|entry| entry.path()).filter(|other| {
            other.file_stem().is_some_and(|stem| words.contains(&*stem.to_string_lossy()))
        });
        let files = named.flat_map(|other| WalkDir::new(other).max_depth(3).into_iter().flatten());
        let scripts =
            files.map(DirEntry::into_path).filter(|other| other.extension() == Some(extension));
        let others =
            scripts.filter(|other| !same_file::is_same_file(other, script).unwrap_or(true));
        pending.extend(others.filter(|other| found.insert(other.clone())));
    }
    found
}

/// A commit, and a fingerprint of how the checkout has edited its files; or empty outside git.
/// Files that were added since do not count, so that a study can gain an entrant.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(transparent)]
pub(crate) struct CodeState(String);

impl CodeState {
    /// Markdown files and those under `not_code` do not count.
    pub(crate) fn since(commit: &str, not_code: &[&Path]) -> Option<Self> {
        let repository = Repository::here().ok().flatten().filter(|_| !commit.is_empty())?;
        let ignored: Vec<_> = not_code.iter().filter_map(|path| repository.inside(path)).collect();
        let is_code = |path: &&PathBuf| {
            let is_a_study = || super::is_study(&repository.top.join(path));
            path.extension().is_none_or(|end| end != "md")
                && !ignored.contains(path)
                && !is_a_study()
        };
        let describe = |path: &PathBuf| {
            let content = File::open(repository.top.join(path)).and_then(Fingerprint::of_bytes);
            format!("{path:?} {:?}\n", content.ok())
        };
        let edits: String =
            repository.edited_since(commit).ok()?.iter().filter(is_code).map(describe).collect();
        Some(Self(format!("{commit} {}", Fingerprint::of_text(&edits))))
    }

    pub(super) fn still_holds(&self, not_code: &[&Path]) -> bool {
        self.0
            .split_once(' ')
            .is_none_or(|(commit, _)| Self::since(commit, not_code).as_ref() == Some(self))
    }
}
