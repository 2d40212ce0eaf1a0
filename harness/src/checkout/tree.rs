//! One side's clean tree: its source files, what its build makes of them, and nothing else.
//!
//! A tree outlives its gate. If the next one has the same sources, it only removes what the
//! solver's runs have left. Otherwise it starts clean, but for the folders of Cargo and CMake,
//! which can be trusted to rebuild what has changed.

use std::collections::BTreeMap;
use std::fs::{self, File};
use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::time::{Duration, SystemTime};

use serde::{Deserialize, Serialize};
use walkdir::WalkDir;

use crate::instance::Fingerprint;
use crate::platform;

/// A folder with one of these in it is an incremental build.
const INCREMENTAL_MARKS: [&str; 2] = [".rustc_info.json", "CMakeCache.txt"];
/// The time of a committed program, so that `make` rebuilds it, and so that it shows if not.
const LONG_AGO: Duration = Duration::from_secs(1_000_000_000);

pub(crate) struct Source {
    /// The file that it is copied from.
    path: PathBuf,
    pub(crate) content: Fingerprint,
    is_tracked: bool,
    is_compiled: bool,
}

/// A tree's source files, by their paths from the top.
pub(crate) type Sources = BTreeMap<PathBuf, Source>;

impl Source {
    /// Reads a source file. Returns `None` for what is no file and no link, and for a program that
    /// git does not track: that is the product of an earlier build.
    pub(super) fn read(path: PathBuf, is_tracked: bool) -> Option<Self> {
        let metadata = path.symlink_metadata().ok()?;
        let (content, is_compiled) = match metadata.file_type() {
            kind if kind.is_symlink() => (format!("{:?}", fs::read_link(&path).ok()?), false),
            kind if kind.is_file() => {
                let is_compiled = is_compiled(&path);
                if is_compiled && !is_tracked {
                    return None;
                }
                let bytes = File::open(&path).ok()?;
                (
                    format!(
                        "{} {}",
                        Fingerprint::of_bytes(bytes).ok()?,
                        platform::is_executable(&path)
                    ),
                    is_compiled,
                )
            }
            _ => return None,
        };
        Some(Self { path, content: Fingerprint::of_text(&content), is_tracked, is_compiled })
    }

    fn copy_to(&self, target: &Path, now: SystemTime) -> io::Result<()> {
        fs::create_dir_all(crate::output::folder_of(target))?;
        if let Ok(link) = fs::read_link(&self.path) {
            return platform::link(&link, target);
        }
        let mut copy = File::create_new(target)?;
        io::copy(&mut File::open(&self.path)?, &mut copy)?;
        // An untracked file may be a stale product, which must look older than its sources.
        copy.set_modified(match (self.is_compiled, self.is_tracked) {
            (true, _) => SystemTime::UNIX_EPOCH + LONG_AGO,
            (false, true) => now,
            (false, false) => now - Duration::from_millis(20),
        })?;
        copy.set_permissions(self.path.metadata()?.permissions())
    }
}

/// Whether a file is a compiled program, by the first bytes of ELF, Mach-O, Windows, Java and
/// archive files.
fn is_compiled(path: &Path) -> bool {
    let magic: [&[u8]; 5] =
        [b"\x7fELF", b"\xcf\xfa\xed\xfe", b"\xca\xfe\xba\xbe", b"MZ\x90\0", b"!<ar"];
    let mut start = [0; 4];
    let is_read = File::open(path).and_then(|mut file| file.read_exact(&mut start)).is_ok();
    (is_read && magic.contains(&&start[..])) || path.extension().is_some_and(|end| end == "jar")
}

pub(crate) struct Tree {
    pub(crate) root: PathBuf,
    pub(crate) sources: Sources,
    /// Names how it is built, and then that and its sources.
    recipe: Fingerprint,
    key: Fingerprint,
}

/// What a tree held after its last build.
#[derive(Serialize, Deserialize)]
struct Manifest {
    recipe: Fingerprint,
    /// `None` unless the build is known to have left all its products in the tree.
    key: Option<Fingerprint>,
    sources: BTreeMap<PathBuf, Fingerprint>,
    files: BTreeMap<PathBuf, Stamp>,
}

/// A file's size and time.
type Stamp = (u64, SystemTime);

impl Tree {
    /// `recipe` says how it is built, and `version` anything else that a build may read.
    pub(super) fn new(root: PathBuf, sources: Sources, recipe: &str, version: &str) -> Self {
        let contents: Vec<_> =
            sources.iter().map(|(path, source)| (path, &source.content)).collect();
        let key = Fingerprint::of_text(&format!("{recipe} {version} {contents:?}"));
        Self { root, sources, recipe: Fingerprint::of_text(recipe), key }
    }

    /// Brings the files up to date. Returns whether it has to be built.
    pub(super) fn refresh(&self) -> io::Result<bool> {
        let manifest = self.manifest().filter(|manifest| manifest.recipe == self.recipe);
        let present = self.stamps();
        let is_intact = |path: &PathBuf| {
            manifest.as_ref().is_some_and(|built| built.files.get(path) == present.get(path))
        };
        if manifest.as_ref().is_some_and(|built| {
            built.key.as_ref() == Some(&self.key) && built.files.keys().all(is_intact)
        }) {
            let mut leftovers = present.keys().filter(|path| !is_intact(path));
            return leftovers
                .try_for_each(|path| fs::remove_file(self.root.join(path)))
                .map(|()| false);
        }

        fs::remove_file(self.manifest_path()).ok();
        let is_mark = |path: &&PathBuf| INCREMENTAL_MARKS.iter().any(|mark| path.ends_with(mark));
        let holds_no_source =
            |folder: &&Path| !self.sources.keys().any(|path| path.starts_with(folder));
        let incremental: Vec<_> = present
            .keys()
            .filter(is_mark)
            .filter_map(|mark| mark.parent())
            .filter(holds_no_source)
            .collect();
        let stays = |path: &PathBuf| {
            let Some(built) =
                manifest.as_ref().filter(|_| !incremental.is_empty() && is_intact(path))
            else {
                return false;
            };
            match self.sources.get(path) {
                Some(source) => built.sources.get(path) == Some(&source.content),
                None => incremental.iter().any(|folder| path.starts_with(folder)),
            }
        };
        present
            .keys()
            .filter(|path| !stays(path))
            .try_for_each(|path| fs::remove_file(self.root.join(path)))?;
        fs::remove_dir_all(self.root.join(".git")).ok();
        let folders =
            WalkDir::new(&self.root).min_depth(1).contents_first(true).into_iter().flatten();
        // Only the empty ones can go.
        for folder in folders.filter(|entry| entry.file_type().is_dir()) {
            fs::remove_dir(folder.path()).ok();
        }
        fs::create_dir_all(&self.root)?;
        let now = SystemTime::now();
        let mut missing =
            self.sources.iter().filter(|(path, _)| !present.contains_key(*path) || !stays(path));
        missing
            .try_for_each(|(path, source)| source.copy_to(&self.root.join(path), now))
            .map(|()| true)
    }

    /// Notes what the build has left, before any run adds to it.
    pub(super) fn note_build(&self) {
        let sources = self
            .sources
            .iter()
            .map(|(path, source)| (path.clone(), source.content.clone()))
            .collect();
        self.save(&Manifest {
            recipe: self.recipe.clone(),
            key: None,
            sources,
            files: self.stamps(),
        });
    }

    /// Whether the next gate with the same sources may skip the build.
    pub(crate) fn trust(&self, is_trusted: bool) {
        if let Some(manifest) = self.manifest() {
            self.save(&Manifest { key: is_trusted.then(|| self.key.clone()), ..manifest });
        }
    }

    /// Whether this source is a program that was committed, and that the build has not made anew.
    pub(crate) fn is_committed_program(&self, path: &Path) -> bool {
        let time = fs::metadata(self.root.join(path)).and_then(|file| file.modified()).ok();
        self.sources.get(path).is_some_and(|source| source.is_compiled)
            && time == Some(SystemTime::UNIX_EPOCH + LONG_AGO)
    }

    fn stamps(&self) -> BTreeMap<PathBuf, Stamp> {
        let entries = WalkDir::new(&self.root)
            .into_iter()
            .filter_entry(|entry| entry.depth() != 1 || entry.file_name() != ".git");
        let stamp = |entry: walkdir::DirEntry| {
            let file = entry.metadata().ok().filter(|file| !file.is_dir())?;
            Some((
                entry.path().strip_prefix(&self.root).ok()?.to_owned(),
                (file.len(), file.modified().ok()?),
            ))
        };
        entries.flatten().filter_map(stamp).collect()
    }

    fn manifest_path(&self) -> PathBuf {
        self.root.with_extension("json")
    }

    fn manifest(&self) -> Option<Manifest> {
        serde_json::from_slice(&fs::read(self.manifest_path()).ok()?).ok()
    }

    /// Without a manifest, the next gate only builds more.
    fn save(&self, manifest: &Manifest) {
        crate::output::replace(&self.manifest_path(), |file| {
            Ok(serde_json::to_writer(file, manifest)?)
        })
        .ok();
    }
}
