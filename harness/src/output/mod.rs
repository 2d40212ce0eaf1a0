//! Writing files: whole or not at all, and never over something that the command needs.

mod guard;
mod set_aside;

use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::Path;

use tempfile::NamedTempFile;

use crate::error::{IoContext, Result, ensure};
pub(crate) use guard::Guard;
pub(crate) use set_aside::{put_back, set_aside};

/// Puts a whole file in place in one step.
pub(crate) fn replace(
    path: &Path,
    write: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> Result<()> {
    let result = if is_special(path) {
        File::create(path).and_then(|file| buffered(file, write))
    } else {
        draft(path, write).and_then(|draft| Ok(draft.persist(path).map(drop)?))
    };
    result.or_cannot(format_args!("write {}", path.display()))
}

pub(crate) fn replace_text(path: &Path, text: &str) -> Result<()> {
    replace(path, |file| file.write_all(text.as_bytes()))
}

/// Replaces a file as [`replace_text`] does, but the new file is on the disk before the old one
/// goes.
pub(crate) fn replace_safely(path: &Path, text: &str) -> Result<()> {
    let path = guard::destination(path);
    let result = synced_draft(&path, text).and_then(|draft| Ok(draft.persist(&path).map(drop)?));
    result.or_cannot(format_args!("write {}", path.display()))
}

/// Writes a file as [`replace_text`] does, but fails if there is such a file.
pub(crate) fn create_new(path: &Path, text: &str) -> Result<()> {
    let result =
        synced_draft(path, text).and_then(|draft| Ok(draft.persist_noclobber(path).map(drop)?));
    result.or_cannot(format_args!("write {}", path.display()))
}

fn synced_draft(path: &Path, text: &str) -> io::Result<NamedTempFile> {
    let draft = draft(path, |file| file.write_all(text.as_bytes()))?;
    draft.as_file().sync_all().map(|()| draft)
}

/// A device, a pipe or a link must be written through: a rename would replace the thing itself.
fn is_special(path: &Path) -> bool {
    path.symlink_metadata().is_ok_and(|metadata| !metadata.is_file())
}

/// Fails now where writing would fail later, so that no long run is lost.
pub(crate) fn check_writable(path: &Path) -> Result<()> {
    let names_folder = path.as_os_str().to_string_lossy().ends_with(std::path::is_separator);
    ensure!(!path.is_dir() && !names_folder, Io, "cannot write {}: it is a folder", path.display());
    let open = || File::options().append(true).open(path).map(drop);
    let probe = match (is_special(path), path.exists()) {
        (false, exists) => {
            draft(path, |_| Ok(())).and_then(|_| if exists { open() } else { Ok(()) })
        }
        (true, true) if path.is_file() => open(),
        // Opening a pipe would wait for its reader, and closing it would end that.
        (true, true) => Ok(()),
        (true, false) => draft_in(folder_of(&guard::destination(path))).map(drop),
    };
    probe.or_cannot(format_args!("write {}", path.display()))
}

pub(crate) fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

fn draft(
    path: &Path,
    write: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> io::Result<NamedTempFile> {
    fs::create_dir_all(folder_of(path))?;
    let draft = draft_in(folder_of(path))?;
    buffered(draft.as_file(), write)?;
    Ok(draft)
}

/// Makes a temporary file with the permissions of any new file, not the private ones of a temporary
/// one.
fn draft_in(folder: &Path) -> io::Result<NamedTempFile> {
    let mut builder = tempfile::Builder::new();
    builder.prefix(".tourgate-").suffix(".tmp").make_in(folder, |path| File::create_new(path))
}

pub(crate) fn buffered(
    output: impl Write,
    write: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> io::Result<()> {
    let mut output = BufWriter::with_capacity(1 << 16, output);
    write(&mut output)?;
    output.flush()
}

/// A result, and whether the files that go with it were written. It can be shown even if not.
pub(crate) struct Finished<T> {
    pub(crate) result: T,
    pub(crate) written: Result<()>,
}

impl<T> Finished<T> {
    pub(crate) fn into_result(self) -> Result<T> {
        self.written.map(|()| self.result)
    }
}
