//! Folders of records: adding one, and reading all.

use std::path::{Path, PathBuf};

use rayon::prelude::*;

use super::{Heading, Origin, Record, Results, is_record, is_study};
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

/// Where [`save`] will write. It fails before a run where that would fail after it.
pub(crate) fn destination(target: &Path, origin: &Origin) -> Result<PathBuf> {
    let commit = origin.short_commit();
    let shard = origin.shard.replace(' ', "");
    new_path(target, &origin.time, &[&commit, &origin.suite, &shard, &origin.run])
}

/// The same for [`save_study`].
pub(crate) fn study_destination(target: &Path, heading: &Heading) -> Result<PathBuf> {
    let shard = heading.shard.replace(' ', "");
    new_path(target, &heading.time, &[&heading.suite, "study", &shard, &Origin::new_id()])
}

/// The `target`, or in a folder a name made of the time and the other parts.
fn new_path(target: &Path, time: &str, parts: &[&str]) -> Result<PathBuf> {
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
    let time: String = time.chars().take(19).filter(char::is_ascii_alphanumeric).collect();
    let parts = [&*time].into_iter().chain(parts.iter().copied());
    let name: Vec<_> = parts.filter(|part| !part.is_empty()).map(file_name).collect();
    Ok(if is_folder(target) { target.join(name.join("-") + ".csv") } else { target.to_owned() })
}

pub(crate) fn save(run: &Record, target: &Path) -> Result<PathBuf> {
    let path = destination(target, &run.origin)?;
    output::create_new(&path, &run.to_csv()).map(|()| path)
}

pub(crate) fn save_study(study: &Results, target: &Path) -> Result<PathBuf> {
    let path = study_destination(target, &study.heading)?;
    output::create_new(&path, &study.to_csv()).map(|()| path)
}

/// The studies in a file, or in a folder. Each comes with its path, or with what is wrong with it.
pub(crate) fn studies_in(source: &Path) -> Result<Vec<Result<(PathBuf, Results)>>> {
    let paths = if source.is_dir() { paths_in(source)? } else { vec![source.to_owned()] };
    let read = |path: &PathBuf| is_study(path).then(|| Ok((path.clone(), Results::read(path)?)));
    Ok(paths.par_iter().filter_map(read).collect())
}

/// The CSV files in a folder and its subfolders.
pub(crate) fn paths_in(folder: &Path) -> Result<Vec<PathBuf>> {
    ensure!(
        folder.is_dir(),
        Record,
        "there is no folder of records {}; `tourgate gate --record {0}` makes one",
        folder.display()
    );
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
    let read = |path: &PathBuf| (!is_study(path)).then(|| Ok((path.clone(), Record::read(path)?)));
    let paths = paths_in(folder)?;
    let results: Vec<_> = paths.par_iter().map(read).collect();
    let mut records = Vec::new();
    let mut faults = Vec::new();
    for result in results.into_iter().flatten() {
        result.map_or_else(|fault| faults.push(fault), |record| records.push(record));
    }
    Ok((records, faults))
}

/// No output so far may replace a record or a study.
pub(crate) fn spare_stored(outputs: Guard) -> Guard {
    outputs.sparing("a study", is_study).sparing("a record", is_record)
}
