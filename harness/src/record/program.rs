//! Telling whether a solver is still the same program, with or without git.

use std::collections::{BTreeMap, BTreeSet};
use std::fs::{self, File};
use std::io::{Cursor, Read};
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};
use walkdir::{DirEntry, WalkDir};

use crate::git::{CommitId, Repository};
use crate::instance::Fingerprint;
use crate::platform;

const SCRIPT_EXTENSIONS: [&str; 10] = ["py", "js", "mjs", "ts", "rb", "jl", "R", "pl", "lua", "sh"];

/// A fingerprint for each word of a solver's command that names a file, by the word's place. It is
/// stored as `place:fingerprint`, with spaces between.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(into = "String", from = "String")]
pub(crate) struct ProgramFiles(BTreeMap<usize, Fingerprint>);

impl ProgramFiles {
    /// Takes the fingerprints of a command's files. `words` has a path for each word of the
    /// command.
    pub(crate) fn read(words: &[PathBuf]) -> Self {
        let entry = |(place, path): (usize, &PathBuf)| Some((place, fingerprint(path)?));
        Self(words.iter().enumerate().filter_map(entry).collect())
    }

    /// Leaves out the files that have changed since. Those that a solver writes to are its logs.
    pub(super) fn without_logs(&self, words: &[PathBuf]) -> Self {
        let now = Self::read(words);
        let mut kept = self.clone();
        kept.0.retain(|place, content| now.0.get(place) == Some(content));
        kept
    }

    /// The first of its files that is not what it was.
    pub(super) fn changed<'a>(&self, now: &Self, words: &'a [PathBuf]) -> Option<&'a Path> {
        let (&place, _) =
            self.0.iter().find(|(place, content)| now.0.get(place) != Some(content))?;
        words.get(place).map(PathBuf::as_path)
    }
}

impl From<ProgramFiles> for String {
    fn from(files: ProgramFiles) -> Self {
        let entries = files.0.iter().map(|(place, content)| format!("{place}:{content}"));
        entries.collect::<Vec<_>>().join(" ")
    }
}

impl From<String> for ProgramFiles {
    fn from(text: String) -> Self {
        let entry = |word: &str| {
            let (place, content) = word.split_once(':')?;
            Some((place.parse().ok()?, Fingerprint::from_digits(content)))
        };
        Self(text.split_whitespace().filter_map(entry).collect())
    }
}

/// The fingerprint of a file. That of a script covers the scripts and programs that it names.
fn fingerprint(path: &Path) -> Option<Fingerprint> {
    let mut content: Box<dyn Read> = Box::new(path.is_file().then(|| File::open(path))?.ok()?);
    for import in imports(path) {
        content = Box::new(content.chain(Cursor::new(fs::read(import).ok()?)));
    }
    Fingerprint::of_bytes(content).ok()
}

fn is_script(path: &Path) -> bool {
    let starts_as_one = || {
        let mut start = [0; 2];
        File::open(path).and_then(|mut file| file.read_exact(&mut start)).is_ok() && start == *b"#!"
    };
    path.extension().is_some_and(|end| SCRIPT_EXTENSIONS.iter().any(|known| end == *known))
        || starts_as_one()
}

/// The code that a script names, and what that names in turn. It is looked for beside the script
/// and in the current folder. Of a folder that is named, all scripts in the same language count.
fn imports(script: &Path) -> BTreeSet<PathBuf> {
    let mut found = BTreeSet::new();
    let mut pending = vec![script.to_owned()];
    while let Some(path) = pending.pop() {
        if !is_script(&path) {
            continue;
        }
        let text = fs::read_to_string(&path).unwrap_or_default();
        let words: BTreeSet<_> =
            text.split(|letter: char| !letter.is_alphanumeric() && letter != '_').collect();
        let is_named = |other: &Path| {
            let stem = other.file_stem().unwrap_or_default().to_string_lossy();
            // A library is named without its prefix, and a hyphen divides words.
            [&*stem, stem.trim_start_matches("lib")].iter().any(|name| {
                text.contains(name) && name.split(['-', '.']).all(|word| words.contains(word))
            })
        };
        for (folder, is_beside) in
            [(crate::output::folder_of(&path), true), (Path::new("."), false)]
        {
            let entries = fs::read_dir(folder).into_iter().flatten().flatten();
            let named = entries.map(|entry| entry.path()).filter(|other| is_named(other));
            let files =
                named.flat_map(|other| WalkDir::new(other).max_depth(3).into_iter().flatten());
            for other in files.map(DirEntry::into_path).filter(|other| other.is_file()) {
                let is_imported = is_beside
                    && path.extension().is_some()
                    && other.extension() == path.extension();
                let is_run =
                    || is_named(&other) && (platform::is_compiled(&other) || is_script(&other));
                let is_known =
                    |known: &Path| same_file::is_same_file(known, &other).unwrap_or(true);
                if (is_imported || is_run())
                    && !is_known(script)
                    && !found.iter().any(|known: &PathBuf| {
                        known.file_name() == other.file_name() && is_known(known)
                    })
                {
                    found.insert(other.clone());
                    pending.push(other);
                }
            }
        }
    }
    found
}

/// A commit, and a fingerprint of how the checkout has edited its files. Files that were added
/// since do not count, so that a study can gain an entrant.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(into = "String", try_from = "String")]
pub(crate) struct CodeState {
    commit: CommitId,
    edits: Fingerprint,
}

impl From<CodeState> for String {
    fn from(CodeState { commit, edits }: CodeState) -> Self {
        format!("{commit} {edits}")
    }
}

impl TryFrom<String> for CodeState {
    type Error = &'static str;

    fn try_from(text: String) -> Result<Self, Self::Error> {
        let (commit, edits) = text.split_once(' ').ok_or("expected a commit and a fingerprint")?;
        Ok(Self { commit: CommitId::from_digits(commit), edits: Fingerprint::from_digits(edits) })
    }
}

impl CodeState {
    /// The state of the checkout now. Markdown files and those under `not_code` do not count.
    pub(crate) fn since(commit: &CommitId, not_code: &[&Path]) -> Option<Self> {
        let repository = Repository::here().ok().flatten()?;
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
        Some(Self { commit: commit.clone(), edits: Fingerprint::of_text(&edits) })
    }

    pub(super) fn still_holds(&self, not_code: &[&Path]) -> bool {
        Self::since(&self.commit, not_code).as_ref() == Some(self)
    }
}
