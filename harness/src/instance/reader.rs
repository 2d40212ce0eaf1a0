//! Reading files of instances, and telling the user how they were read.

use std::path::Path;

use tourgate_formats::{ReadError, ReadOptions, Reading, read_file};

use super::Problem;
use crate::error::{Error, Result, error};
use crate::input::{InFile, InputError, shown_path};
use crate::monitor::Monitor;

/// Reads files. Of a run of files that are read the same way, it says so for the first alone.
pub(crate) struct Reader<'a> {
    options: &'a ReadOptions,
    monitor: &'a Monitor,
    /// How the last file was read, without its counts.
    last_way: Option<String>,
}

impl<'a> Reader<'a> {
    pub(crate) fn new(options: &'a ReadOptions, monitor: &'a Monitor) -> Self {
        Self { options, monitor, last_way: None }
    }

    /// Reads the data sets in a file, or on standard input for `-`.
    pub(crate) fn read(&mut self, path: &Path) -> Result<Vec<Problem>> {
        let Reading { data_sets, trace, doubts, .. } =
            read_file(path, self.options).map_err(|error| read_error(error, path))?;
        if let Some(trace) = trace {
            let way = trace.replace(|letter: char| letter.is_ascii_digit(), "");
            if self.last_way.replace(way.clone()) != Some(way) {
                self.monitor.note(format!("read {} as {trace}", shown_path(path)));
            }
        }
        for doubt in doubts {
            self.monitor.warn(doubt.in_file(path).to_string());
        }
        if let Some(data_set) = data_sets.iter().find(|data_set| data_set.collapses()) {
            self.monitor.warn(format!(
                "{}: {} rounds the distance between many different cities of {} to 0; --metric euclidean does not round",
                shown_path(path),
                data_set.instance.metric(),
                data_set.name
            ));
        }
        Ok(data_sets.into_iter().map(Problem::from).collect())
    }
}

/// Reads a text that needs no options.
pub(crate) fn read_text(text: String, name: &str) -> Result<Vec<Problem>, InputError> {
    let data_sets = tourgate_formats::internal::read_text(text, name)?;
    Ok(data_sets.into_iter().map(Problem::from).collect())
}

/// The error of reading the file at `path`. Options that do not fit it are the caller's fault.
pub(crate) fn read_error(error: ReadError, path: &Path) -> Error {
    match error {
        ReadError::Input(error) => error.in_file(path),
        ReadError::Options(cause) => error!(Usage, "{cause}"),
    }
}

/// Refuses columns that do not make a position.
#[cfg(feature = "cli")]
pub(crate) fn check_columns(read: &ReadOptions) -> Result<()> {
    let are_paired =
        read.x.is_some() == read.y.is_some() && read.lat.is_some() == read.lon.is_some();
    let is_one_kind = if read.x.is_some() { read.lat.is_none() } else { read.z.is_none() };
    crate::error::ensure!(
        are_paired && is_one_kind,
        Usage,
        "give the columns as --x and --y, with or without --z, or as --lat and --lon"
    );
    Ok(())
}
