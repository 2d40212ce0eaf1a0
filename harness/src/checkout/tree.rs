//! One version's clean tree: its source files, what its build makes of them, and nothing else.

use std::collections::BTreeMap;
use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};
use std::time::{Duration, SystemTime};

use super::redirect::Redirection;
use crate::instance::Fingerprint;
use crate::platform;

/// The time of a compiled file that was copied, so that `make` builds it anew, and so that it
/// shows if not.
const LONG_AGO: Duration = Duration::from_secs(1_000_000_000);
/// A larger file is no script and no Makefile, and is copied as it is.
const MOST_REDIRECTED_BYTES: u64 = 1 << 20;

#[derive(Clone)]
pub(crate) struct Source {
    /// The file that it is copied from.
    pub(super) path: PathBuf,
    pub(crate) content: Fingerprint,
    pub(super) is_tracked: bool,
    is_compiled: bool,
}

/// A tree's source files, by their paths from the top.
pub(crate) type Sources = BTreeMap<PathBuf, Source>;

impl Source {
    /// Reads a source file. Returns `None` for what is no file and no link, and for a program that
    /// git does not track: that is the product of an earlier build.
    pub(super) fn read(path: PathBuf, is_tracked: bool) -> Option<Self> {
        let kind = path.symlink_metadata().ok()?.file_type();
        let is_compiled = kind.is_file() && platform::is_compiled(&path);
        let content = if kind.is_symlink() {
            format!("{:?}", fs::read_link(&path).ok()?)
        } else if kind.is_file() && (is_tracked || !is_compiled) {
            let bytes = File::open(&path).and_then(Fingerprint::of_bytes).ok()?;
            format!("{bytes} {}", platform::is_executable(&path))
        } else {
            return None;
        };
        Some(Self { path, content: Fingerprint::of_text(&content), is_tracked, is_compiled })
    }
}

pub(crate) struct Tree {
    pub(crate) root: PathBuf,
    pub(crate) sources: Sources,
    /// The sources that are the working tree's, since the commit has no suite and lacks them.
    pub(crate) lent: Vec<PathBuf>,
}

impl Tree {
    /// Whether it has a source at this path from the top, or below it.
    pub(super) fn has(&self, path: &Path) -> bool {
        let next = self.sources.range(path.to_owned()..).next();
        next.is_some_and(|(source, _)| source.starts_with(path))
    }

    /// Whether this source is a program that was committed, and that the build has not made anew.
    pub(crate) fn is_committed_program(&self, path: &Path) -> bool {
        let time = fs::metadata(self.root.join(path)).and_then(|file| file.modified()).ok();
        self.sources.get(path).is_some_and(|source| source.is_compiled)
            && time == Some(SystemTime::UNIX_EPOCH + LONG_AGO)
    }
}

/// Copies a file or a link into a tree, as `path` from its top and with this `time`.
pub(super) fn copy(
    original: &Path,
    path: &Path,
    time: SystemTime,
    redirection: Redirection<'_>,
) -> io::Result<()> {
    let target = redirection.tree.root.join(path);
    fs::create_dir_all(crate::output::folder_of(&target))?;
    if let Ok(link) = fs::read_link(original) {
        return platform::link(&redirection.link(path, &link), &target);
    }
    let metadata = original.metadata()?;
    let is_small = metadata.len() <= MOST_REDIRECTED_BYTES;
    let text = if is_small { fs::read_to_string(original).ok() } else { None };
    let mut copy = File::create_new(&target)?;
    match text {
        Some(text) => io::Write::write_all(&mut copy, redirection.text(&text).as_bytes())?,
        None => drop(io::copy(&mut File::open(original)?, &mut copy)?),
    }
    let is_compiled = platform::is_compiled(original);
    copy.set_modified(if is_compiled { SystemTime::UNIX_EPOCH + LONG_AGO } else { time })?;
    copy.set_permissions(metadata.permissions())
}
