//! Writing: whole files or none, standard output, and messages.

use std::fs::{self, File, Permissions};
use std::io::{self, BufWriter, Write};
use std::os::unix::fs::PermissionsExt;
use std::path::Path;

use anyhow::{Context, Result};
use tempfile::NamedTempFile;

use crate::input::{is_stdin, printable};

/// Writes to `path`, or to standard output for none or `-`. A closed pipe is no error.
pub(crate) fn emit(
    path: Option<&Path>,
    write: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> Result<()> {
    match path.filter(|path| !is_stdin(path)) {
        Some(path) => replace(path, write),
        None => match buffered(io::stdout().lock(), write) {
            Err(error) if error.kind() == io::ErrorKind::BrokenPipe => Ok(()),
            result => result.context("cannot write to standard output"),
        },
    }
}

pub(crate) fn emit_text(path: Option<&Path>, text: &str) -> Result<()> {
    emit(path, |output| output.write_all(text.as_bytes()))
}

/// Puts a whole file in place in one step.
pub(crate) fn replace(
    path: &Path,
    write: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> Result<()> {
    // A device, a pipe or a link must be written through: a rename would replace the thing itself.
    let is_special = path.symlink_metadata().is_ok_and(|metadata| !metadata.is_file());
    let result = if is_special {
        File::create(path).and_then(|file| buffered(file, write))
    } else {
        draft(path, write).and_then(|draft| Ok(draft.persist(path).map(drop)?))
    };
    result.with_context(|| format!("cannot write {}", path.display()))
}

/// Like [`replace`], but fails if there is such a file.
pub(crate) fn create_new(
    path: &Path,
    write: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> Result<()> {
    let result = draft(path, write).and_then(|draft| {
        draft.as_file().sync_all()?;
        Ok(draft.persist_noclobber(path).map(drop)?)
    });
    result.with_context(|| format!("cannot write {}", path.display()))
}

/// Fails now where writing would fail later, so that no long run is lost.
pub(crate) fn check_writable(path: &Path) -> Result<()> {
    anyhow::ensure!(!path.is_dir(), "cannot write {}: it is a folder", path.display());
    if !is_stdin(path) && !path.exists() {
        draft(path, |_| Ok(())).with_context(|| format!("cannot write {}", path.display()))?;
    }
    Ok(())
}

fn draft(
    path: &Path,
    write: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> io::Result<NamedTempFile> {
    let folder =
        path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
    fs::create_dir_all(folder)?;
    let mut builder = tempfile::Builder::new();
    let draft = builder
        .prefix(".tourgate-")
        .suffix(".tmp")
        .permissions(Permissions::from_mode(0o666))
        .tempfile_in(folder)?;
    buffered(draft.as_file(), write)?;
    Ok(draft)
}

pub(crate) fn buffered(
    output: impl Write,
    write: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> io::Result<()> {
    let mut output = BufWriter::with_capacity(1 << 16, output);
    write(&mut output)?;
    output.flush()
}

/// One line on standard error, which may be closed.
pub(crate) fn say(message: impl AsRef<str>) {
    writeln!(io::stderr(), "{}", printable(message.as_ref())).ok();
}

pub(crate) fn warn(message: impl AsRef<str>) {
    say(format!("warning: {}", message.as_ref()));
}

/// A user's name for something, as one harmless part of a path.
pub(crate) fn file_name(name: &str) -> String {
    let is_plain = |character: char| character.is_alphanumeric() || "-_.".contains(character);
    let plain = name.trim_start_matches('.').replace(|character: char| !is_plain(character), "_");
    if plain.is_empty() { "_".to_owned() } else { plain.chars().take(50).collect() }
}

/// "1 file", "2 files".
pub(crate) fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}
