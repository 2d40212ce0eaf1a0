//! What one call of a solver has left: its unchecked reply, its cost and its files.

use std::fs::{self, File};
use std::io::{self, Read, Seek, SeekFrom};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use tempfile::TempDir;

use super::input_file::InputFile;
use super::invocation::Invocation;
use super::process::{Start, write_file};
use super::reply::Reply;
use super::stderr;
use crate::platform::{Cost, STDERR, STDIN, STDOUT, Stamps};
use crate::quantity::Seconds;
use crate::words::file_name;

/// This much of standard error holds Java's deepest stack trace.
const STDERR_SUMMARY_BYTES: u64 = 1 << 17;

pub(crate) struct Attempt {
    pub(crate) reply: Reply,
    pub(crate) cost: Cost,
    /// The folder of a process's files.
    pub(super) scratch: Option<Arc<TempDir>>,
    pub(super) stamps: Stamps,
}

impl Attempt {
    pub(super) fn without_files(reply: Reply, seconds: Seconds) -> Self {
        let cost = Cost { seconds, cpu_seconds: None, peak_memory: None };
        Self { reply, cost, scratch: None, stamps: Stamps::default() }
    }

    /// The folder of a process's inputs, outputs and logs.
    pub(crate) fn folder(&self) -> Option<&Path> {
        self.scratch.as_deref().map(TempDir::path)
    }

    /// What `read` makes of the lines that it printed on the way to its answer, each with its time.
    pub(crate) fn printed<T>(&self, read: impl Fn(&str) -> Option<T>) -> Vec<(Seconds, T)> {
        let folder = if self.stamps.is_empty() { None } else { self.folder() };
        let output = folder.and_then(|folder| fs::read(folder.join(STDOUT)).ok());
        let lines = self.stamps.lines(output.as_deref().unwrap_or_default());
        let in_time = lines.take_while(|(time, _)| *time <= self.cost.seconds);
        in_time.filter_map(|(time, line)| Some((time, read(line)?))).collect()
    }

    /// The last `bytes` of its standard error.
    pub(crate) fn stderr(&self, bytes: u64) -> Option<String> {
        let mut file = File::open(self.folder()?.join(STDERR)).ok()?;
        file.seek(SeekFrom::Start(file.metadata().ok()?.len().saturating_sub(bytes))).ok()?;
        let mut tail = Vec::new();
        file.take(bytes).read_to_end(&mut tail).ok()?;
        Some(String::from_utf8_lossy(&tail).into_owned())
    }

    pub(crate) fn stderr_summary(&self) -> Option<String> {
        stderr::summary(&self.stderr(STDERR_SUMMARY_BYTES)?)
    }

    /// Copies its files to a new folder under `keep`, and returns that.
    pub(crate) fn copy_files(&self, keep: &Path, instance: &str, seed: u64) -> io::Result<PathBuf> {
        let target = new_folder(keep, instance, seed)?;
        let files = self.folder().map(fs::read_dir).transpose()?.into_iter().flatten().flatten();
        for file in files.filter(|entry| entry.path().is_file()) {
            fs::copy(file.path(), target.join(file.file_name()))?;
        }
        Ok(target)
    }

    /// Copies its files to a new folder under `keep`, and says how to repeat it.
    pub(crate) fn keep(&self, invocation: Invocation<'_>, keep: &Path) -> io::Result<String> {
        let name = &invocation.problems[0].name;
        let target = self.copy_files(keep, name, invocation.seed)?;
        let solver = invocation.solver;
        let process = solver.protocol.executor().as_process(invocation.host);
        let (Some(process), Some(_)) = (process, self.folder()) else {
            let input = InputFile::Tsplib;
            write_file(&target, input.file_name(), |file| {
                input.write(file, &invocation.problems[0])
            })
            .map_err(io::Error::other)?;
            return Ok(format!("kept {name} in {}", target.display()));
        };
        let quoted = |path: &Path| shell_words::quote(&path.to_string_lossy()).into_owned();
        let Start { words, working_folder, .. } = process.start(invocation, &target);
        let mut command = shell_words::join(words.iter().map(|word| word.to_string_lossy()));
        if target.join(STDIN).exists() {
            command = format!("{command} < {}", quoted(&target.join(STDIN)));
        }
        if let Some(working_folder) = working_folder {
            command = format!("(cd {} && {command})", quoted(&working_folder));
        }
        if let Some((copy, checkout)) =
            solver.program().and_then(|program| program.copy_of_checkout.as_ref())
        {
            command = command.replace(&*copy.to_string_lossy(), &checkout.to_string_lossy());
        }
        Ok(format!("kept {name} in {}; repeat it with: {command}", target.display()))
    }
}

/// A new folder under `parent` for the files of this instance and seed. The path is absolute.
pub(crate) fn new_folder(parent: &Path, instance: &str, seed: u64) -> io::Result<PathBuf> {
    fs::create_dir_all(parent)?;
    let prefix = format!("{}-seed{seed}-", file_name(instance));
    std::path::absolute(tempfile::Builder::new().prefix(&prefix).tempdir_in(parent)?.keep())
}
