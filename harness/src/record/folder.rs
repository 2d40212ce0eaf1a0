//! Folders of records: adding one, and reading all.

use std::path::{Path, PathBuf};

use rayon::iter::Either;
use rayon::prelude::*;

use super::{Origin, Record, Results, RunKind, is_record, is_study};
use crate::error::{Error, Result, ensure, error};
use crate::input::is_stdin;
use crate::output::{self, Guard};
use crate::words::file_name;

/// A run, and the file that it was read from.
pub(crate) type Stored = (PathBuf, Record);

pub(super) fn is_folder(path: &Path) -> bool {
    path.is_dir()
        || (path.extension().is_none() && !path.exists())
        || path.as_os_str().to_string_lossy().ends_with(std::path::is_separator)
}

/// The path that [`save`] will write: the `target`, or a new name if that is a folder. It fails
/// before a run where saving would fail after it.
pub(crate) fn destination(target: &Path, kind: RunKind, origin: &Origin) -> Result<PathBuf> {
    ensure!(
        !is_stdin(target),
        Usage,
        "--record needs a file or a folder; --format csv prints a record"
    );
    ensure!(
        !target.exists() || target.is_dir(),
        Usage,
        "{} exists, and a record is never overwritten; remove it, or name a folder",
        target.display()
    );
    let time: String = origin.time.chars().take(19).filter(char::is_ascii_alphanumeric).collect();
    let shard = origin.shard.map(|shard| shard.in_words().replace(' ', "")).unwrap_or_default();
    let commit = origin.short_commit();
    let parts: [&str; 5] = match kind {
        RunKind::Gate => [&time, &commit, &origin.suite, &shard, &origin.run],
        RunKind::Race => [&time, &origin.suite, "study", &shard, &origin.run],
    };
    let name: Vec<_> = parts.into_iter().filter(|part| !part.is_empty()).map(file_name).collect();
    Ok(if is_folder(target) { target.join(name.join("-") + ".csv") } else { target.to_owned() })
}

/// Writes the results to a new file, and returns its path.
pub(crate) fn save(results: &Results, target: &Path) -> Result<PathBuf> {
    let path = destination(target, results.kind, &results.origin)?;
    output::create_new(&path, &results.to_csv())?;
    Ok(path)
}

/// The kind of run that a CSV file would be of. All that is no study is taken for a record.
pub(super) fn kind_of(path: &Path) -> RunKind {
    if is_study(path) { RunKind::Race } else { RunKind::Gate }
}

/// A table, and the file that it was read from.
type StoredTable = (PathBuf, Results);

/// The tables of one kind in a file or a folder, and what is wrong with the files that cannot be read.
pub(crate) fn read_all(source: &Path, kind: RunKind) -> Result<(Vec<StoredTable>, Vec<Error>)> {
    let mut paths = if source.is_dir() { paths_in(source)? } else { vec![source.to_owned()] };
    paths.retain(|path| kind_of(path) == kind);
    Ok(paths.into_par_iter().partition_map(|path| match Results::read(&path, kind) {
        Ok(results) => Either::Left((path, results)),
        Err(fault) => Either::Right(fault),
    }))
}

/// The CSV files in a folder and its subfolders.
pub(super) fn paths_in(folder: &Path) -> Result<Vec<PathBuf>> {
    let entries = walkdir::WalkDir::new(folder).sort_by_file_name().into_iter();
    let paths = entries.map(|entry| Ok(entry.map_err(|cause| error!(Io, "{cause}"))?.into_path()));
    let mut paths = paths.collect::<Result<Vec<PathBuf>>>()?;
    paths.retain(|path| {
        path.extension().is_some_and(|extension| extension == "csv") && !path.is_dir()
    });
    Ok(paths)
}

/// All gates' records in a folder, shards among them, and what is wrong with its other CSV files.
pub(crate) fn read_folder(folder: &Path) -> Result<(Vec<Stored>, Vec<Error>)> {
    check_is_folder(folder)?;
    let (tables, faults) = read_all(folder, RunKind::Gate)?;
    Ok((tables.into_iter().map(|(path, results)| (path, results.record())).collect(), faults))
}

/// Makes sure that no output so far replaces a record or a study.
pub(crate) fn spare_stored(outputs: Guard) -> Guard {
    outputs.sparing("a study", is_study).sparing("a record", is_record)
}

fn check_is_folder(folder: &Path) -> Result<()> {
    ensure!(
        folder.is_dir(),
        Record,
        "there is no folder of records {}; `tourgate gate --record {0}` makes one",
        folder.display()
    );
    Ok(())
}
