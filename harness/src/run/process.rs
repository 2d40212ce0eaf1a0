//! Running a solver that is a process for each call, and collecting what it prints or writes.

use std::ffi::OsString;
use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use tourgate_formats::internal::{OutputFormat, tour_in};

use super::answer_file::AnswerFile;
use super::attempt::Attempt;
use super::invocation::Invocation;
use super::reply::{Failure, Reply, failure_of};
use crate::error::{IoContext, Result};
use crate::input::{self, InputError};
use crate::monitor::Monitor;
use crate::output::buffered;
use crate::platform::{self, Cost, CutOff, End, Launch, Measurement, STDOUT, TOUR};
use crate::quantity::{Bytes, Seconds};

/// A stream may hold a long log, and many times what a tour needs.
const OUTPUT_ALLOWANCE: Bytes = Bytes::megabytes(64);
const OUTPUT_BYTES_PER_CITY: u64 = 64;
/// A solver that may print tour after tour gets room for about 600.
const TRACED_BYTES_PER_CITY: u64 = 4096;
/// The size above which an output's tours before the last are read for the trace alone.
const LONG_OUTPUT: usize = 8 << 20;

/// A protocol whose calls are processes. Each call has a `folder` of its own for its files.
pub(super) trait Process {
    fn write_inputs(&self, invocation: Invocation<'_>, folder: &Path) -> Result<()>;

    fn start(&self, invocation: Invocation<'_>, folder: &Path) -> Start;
}

/// How one process is started, and where its answer will be.
pub(super) struct Start {
    /// The program, and then its arguments.
    pub(super) words: Vec<OsString>,
    pub(super) working_folder: Option<PathBuf>,
    pub(super) answer: AnswerSource,
    pub(super) format: OutputFormat,
    /// When to stop a solver that prints tours until it is stopped.
    pub(super) cut_off: Option<CutOff>,
}

pub(super) enum AnswerSource {
    /// All that it prints.
    Printed,
    /// The last tour among what it prints.
    LastPrintedTour,
    /// The file that it is told to write.
    TourFile,
    /// A file that it chooses itself.
    OwnFile(PathBuf),
}

pub(super) fn run(
    process: &dyn Process,
    invocation: Invocation<'_>,
    monitor: &Monitor,
) -> Result<Attempt> {
    let scratch = platform::scratch_folder().or_cannot("make a temporary folder")?;
    let folder = scratch.path();
    process.write_inputs(invocation, folder)?;
    let Start { words, working_folder, answer, format, cut_off } =
        process.start(invocation, folder);
    let per_city =
        if invocation.is_traced() { TRACED_BYTES_PER_CITY } else { OUTPUT_BYTES_PER_CITY };
    let program = invocation.solver.program();
    let launch = Launch {
        words,
        working_folder: working_folder.map(Into::into),
        environment: program.map(|program| program.environment.clone()).unwrap_or_default(),
        folder: folder.into(),
        limits: invocation.limits,
        output_limit: Bytes(OUTPUT_ALLOWANCE.0 + per_city * invocation.cities() as u64),
        cut_off,
        own_answer: match &answer {
            AnswerSource::OwnFile(path) if !path.starts_with(folder) => Some(path.into()),
            _ => None,
        },
    };
    let mut measured = match &answer {
        AnswerSource::OwnFile(path) => run_with_own_file(path, &launch, invocation, monitor)?,
        _ => invocation.host.run(&launch, monitor)?,
    };
    let text = || Reply::Text(read_answer(&answer, invocation, folder), format);
    let reply = match (failure_of(&measured, &launch), cut_off) {
        (Some((failure, message)), _) => {
            let has_answers = invocation.problems.len() > 1
                && matches!(failure, Failure::Crash | Failure::TimeLimit);
            Reply::Failed(failure, message, has_answers.then(|| text().into()))
        }
        (None, Some(cut_off)) if measured.end == End::CutOff => {
            reply_at_cut_off(cut_off, &mut measured, folder, format)
        }
        (None, _) => text(),
    };
    let Measurement { cost, stamps, .. } = measured;
    Ok(Attempt { reply, cost, scratch: Some(scratch.into()), stamps })
}

/// Runs a solver that writes its answer to `path`, and copies that into the call's folder.
fn run_with_own_file(
    path: &Path,
    launch: &Launch,
    invocation: Invocation<'_>,
    monitor: &Monitor,
) -> Result<Measurement> {
    let folder = Path::new(&launch.folder);
    let reserved = launch.own_answer.as_ref().map(|path| AnswerFile::reserve(path.into()));
    let _reserved = reserved.transpose().or_cannot("reserve the answer's file")?;
    let measured = invocation.host.run(launch, monitor)?;
    if path.is_file() && path != folder.join(TOUR) {
        fs::copy(path, folder.join(TOUR)).or_cannot("read the answer's file")?;
    }
    Ok(measured)
}

/// The reply of a solver that was stopped. Its cost is cut back to the time of its answer.
fn reply_at_cut_off(
    cut_off: CutOff,
    measured: &mut Measurement,
    folder: &Path,
    format: OutputFormat,
) -> Reply {
    let output = fs::read(folder.join(STDOUT)).unwrap_or_default();
    let (time, line) = cut_off.answer(&measured.stamps, &output).unwrap_or_default();
    let Cost { seconds, cpu_seconds, .. } = &mut measured.cost;
    *cpu_seconds = cpu_seconds.map(|cpu| Seconds(cpu.0 * time.0 / seconds.0));
    *seconds = time;
    let whole = measured.stamps.lines(&output).map(|line| format!("{}\n", line.1.trim_end()));
    Reply::Stopped { output: whole.collect(), line, format }
}

fn read_answer(
    source: &AnswerSource,
    invocation: Invocation<'_>,
    folder: &Path,
) -> Result<String, InputError> {
    let path = folder.join(match source {
        AnswerSource::Printed | AnswerSource::LastPrintedTour => STDOUT,
        AnswerSource::TourFile | AnswerSource::OwnFile(_) => TOUR,
    });
    if !path.is_file() {
        let named =
            invocation.solver.answer_file().map_or(String::new(), |path| format!(" {path}"));
        return Err(InputError::whole(format!("it wrote no tour file{named}")));
    }
    let text = input::load(&path)?;
    let mut tours = text.lines().rev().filter_map(|line| tour_in(line, invocation.cities()));
    let last = match source {
        AnswerSource::LastPrintedTour => tours.next(),
        _ if text.len() > LONG_OUTPUT && invocation.is_traced() => tours
            .nth(1)
            .map(|earlier| &text[earlier.as_ptr().addr() + earlier.len() - text.as_ptr().addr()..]),
        _ => None,
    };
    Ok(last.map(str::to_owned).unwrap_or(text))
}

/// Writes one input file of a call.
pub(super) fn write_file(
    folder: &Path,
    name: &str,
    write: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> Result<()> {
    let path = folder.join(name);
    let written = File::create(&path).and_then(|file| buffered(file, write));
    written.or_cannot(format_args!("write {}", path.display()))
}
