//! Where the reports of a run go.

use std::path::{Path, PathBuf};
use std::str::FromStr;

use super::Format;
use crate::input::is_stdin;
use crate::output::Guard;

/// Each field means what its flag does.
#[derive(Clone, Debug, Default)]
pub(crate) struct Outputs {
    pub(crate) format: Format,
    pub(crate) output: Option<PathBuf>,
    pub(crate) reports: Vec<ExtraReport>,
}

/// A report beside the main one, given as `FORMAT=PATH`.
#[derive(Clone, Debug)]
pub(crate) struct ExtraReport(pub(crate) Format, pub(crate) PathBuf);

impl FromStr for ExtraReport {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let (format, path) = text.split_once('=').ok_or("expected FORMAT=PATH")?;
        let format = format.parse().map_err(|_| "the formats are those of --format")?;
        Ok(Self(format, path.into()))
    }
}

impl Outputs {
    /// Each report, with the flag that asks for it. `-` stands for standard output.
    fn all(&self) -> impl Iterator<Item = (Format, &Path, &'static str)> {
        let main = (self.format, self.output.as_deref().unwrap_or("-".as_ref()), "--output");
        let others =
            self.reports.iter().map(|ExtraReport(format, path)| (*format, &**path, "--report"));
        [main].into_iter().chain(others)
    }

    /// The reports that go to files, which the library writes.
    pub(crate) fn files(&self) -> impl Iterator<Item = (Format, &Path)> {
        self.all().filter(|(_, path, _)| !is_stdin(path)).map(|(format, path, _)| (format, path))
    }

    /// The reports that go to standard output, which a front prints.
    #[cfg(feature = "cli")]
    pub(crate) fn printed(&self) -> impl Iterator<Item = Format> {
        self.all().filter(|(_, path, _)| is_stdin(path)).map(|(format, ..)| format)
    }

    /// Adds the files to those that a command writes.
    pub(crate) fn guard(&self, guard: Guard) -> Guard {
        self.all().fold(guard, |guard, (_, path, flag)| guard.writes(flag, [path]))
    }
}
