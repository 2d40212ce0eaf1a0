//! One call of a solver, from its inputs to its unchecked reply.

use std::fs::{self, File};
use std::io::{self, Read, Seek, SeekFrom};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::Path;
use std::time::Instant;

use tempfile::TempDir;

use super::{Form, Invocation};
use crate::error::{IoContext, Result};
use crate::input::InputError;
use crate::monitor::Monitor;
use crate::platform::{self, Cost, End, Launch, Measurement, STDERR, STDIN, STDOUT, Stamps};
use crate::quantity::{Bytes, Seconds};
use crate::words::file_name;

/// A stream may hold a long log, and many times what a tour needs.
const OUTPUT_ALLOWANCE: Bytes = Bytes::megabytes(64);
const OUTPUT_BYTES_PER_CITY: u64 = 64;
/// For a solver that may print tour after tour: room for about 600.
const TRACED_BYTES_PER_CITY: u64 = 4096;
const STDERR_TAIL_BYTES: u64 = 300;

/// A solver in the caller's process.
pub(crate) type Function<'a> = dyn FnMut(Invocation<'_>) -> Reply + 'a;

pub(crate) enum Reply {
    Text(Result<String, InputError>, Form),
    /// Cities from 0.
    Order(Vec<i64>),
    /// With what it had answered by then, if it had several sets.
    Failed(Failure, String, Option<Box<Reply>>),
}

impl Reply {
    pub(crate) fn of_places(order: impl IntoIterator<Item = usize>) -> Self {
        Self::Order(order.into_iter().map(|city| city.try_into().unwrap_or(i64::MAX)).collect())
    }
}

#[derive(Clone, Copy)]
pub(crate) enum Failure {
    Crash,
    TimeLimit,
    MemoryLimit,
    OutputLimit,
}

pub(crate) struct Attempt {
    pub(crate) reply: Reply,
    pub(crate) cost: Cost,
    /// A process's files.
    scratch: Option<TempDir>,
    stamps: Stamps,
}

impl Attempt {
    pub(crate) fn of_process(invocation: Invocation<'_>, monitor: &Monitor) -> Result<Self> {
        if let Some(absence) = &invocation.solver.absence {
            let reply = Reply::Failed(Failure::Crash, absence.to_string(), None);
            return Ok(Self::without_files(reply, Seconds(0.0)));
        }
        let scratch = platform::scratch_folder().or_cannot("make a temporary folder")?;
        let folder = scratch.path();
        invocation.write_inputs(folder)?;
        let per_city =
            if invocation.is_traced() { TRACED_BYTES_PER_CITY } else { OUTPUT_BYTES_PER_CITY };
        let launch = Launch {
            words: invocation.words(folder),
            working_folder: invocation.working_folder(folder).map(Into::into),
            unset: invocation.solver.unset.clone(),
            folder: folder.into(),
            limits: invocation.limits,
            output_limit: Bytes(OUTPUT_ALLOWANCE.0 + per_city * invocation.cities() as u64),
            cut_off: invocation.cut_off(),
        };
        let mut measured = invocation.host.run(&launch, monitor)?;
        let text = || Reply::Text(invocation.read_output(folder), invocation.form());
        let reply = match failure_of(&measured, &launch) {
            Some((failure, message)) => {
                let has_answers = invocation.problems.len() > 1
                    && matches!(failure, Failure::Crash | Failure::TimeLimit);
                Reply::Failed(failure, message, has_answers.then(|| text().into()))
            }
            None if let (End::CutOff, Some(cut_off)) = (&measured.end, launch.cut_off) => {
                let output = fs::read(folder.join(STDOUT)).unwrap_or_default();
                let (time, tour) = cut_off.answer(&measured.stamps, &output).unwrap_or_default();
                let Cost { seconds, cpu_seconds, .. } = &mut measured.cost;
                *cpu_seconds = cpu_seconds.map(|it| Seconds(it.0 * time.0 / seconds.0));
                *seconds = time;
                Reply::Text(Ok(tour.to_owned()), invocation.form())
            }
            None => text(),
        };
        Ok(Self { reply, cost: measured.cost, scratch: Some(scratch), stamps: measured.stamps })
    }

    fn without_files(reply: Reply, seconds: Seconds) -> Self {
        let cost = Cost { seconds, cpu_seconds: None, peak_memory: None };
        Self { reply, cost, scratch: None, stamps: Stamps::default() }
    }

    /// A function cannot be stopped, so its timeout is judged when it returns.
    pub(crate) fn of_function(invocation: Invocation<'_>, function: &mut Function<'_>) -> Self {
        let start = Instant::now();
        let returned = catch_unwind(AssertUnwindSafe(|| function(invocation)));
        let (seconds, timeout) = (Seconds::from(start.elapsed()), invocation.limits.timeout);
        let reply = match returned {
            Ok(Reply::Order(_)) if seconds > timeout => Reply::Failed(
                Failure::TimeLimit,
                format!("it took {seconds}, over the timeout of {} s", timeout.0),
                None,
            ),
            Ok(reply) => reply,
            Err(panic) => {
                let words = panic.downcast_ref::<String>().map(String::as_str);
                let words = words.or(panic.downcast_ref::<&str>().copied());
                Reply::Failed(
                    Failure::Crash,
                    format!("it panicked: {}", words.unwrap_or("…")),
                    None,
                )
            }
        };
        Self::without_files(reply, seconds)
    }

    /// What `read` makes of the lines that it printed on the way to its answer, each with its time.
    pub(crate) fn printed<T>(&self, read: impl Fn(&str) -> Option<T>) -> Vec<(Seconds, T)> {
        let output = self.scratch.as_ref().and_then(|it| fs::read(it.path().join(STDOUT)).ok());
        let lines = self.stamps.lines(output.as_deref().unwrap_or_default());
        let in_time = lines.take_while(|(time, _)| *time <= self.cost.seconds);
        in_time.filter_map(|(time, line)| Some((time, read(line)?))).collect()
    }

    /// The last few lines, on one.
    pub(crate) fn stderr_tail(&self) -> Option<String> {
        let mut file = File::open(self.scratch.as_ref()?.path().join(STDERR)).ok()?;
        let start = file.metadata().ok()?.len().saturating_sub(STDERR_TAIL_BYTES);
        file.seek(SeekFrom::Start(start)).ok()?;
        let mut bytes = Vec::new();
        file.take(STDERR_TAIL_BYTES).read_to_end(&mut bytes).ok()?;
        let text = String::from_utf8_lossy(&bytes);
        let lines: Vec<&str> =
            text.lines().map(str::trim).filter(|line| !line.is_empty()).collect();
        (!lines.is_empty()).then(|| lines[lines.len().saturating_sub(3)..].join(" / "))
    }

    /// Copies its files to a new folder under `keep`, and says how to repeat it.
    pub(crate) fn keep(&self, invocation: Invocation<'_>, keep: &Path) -> io::Result<String> {
        let name = &invocation.problems[0].name;
        fs::create_dir_all(keep)?;
        let prefix = format!("{}-seed{}-", file_name(name), invocation.seed);
        let target =
            std::path::absolute(tempfile::Builder::new().prefix(&prefix).tempdir_in(keep)?.keep())?;
        let Some(scratch) = &self.scratch else {
            invocation.write_inputs(&target).map_err(io::Error::other)?;
            return Ok(format!("kept {name} in {}", target.display()));
        };
        for file in fs::read_dir(scratch)?.flatten().filter(|entry| entry.path().is_file()) {
            fs::copy(file.path(), target.join(file.file_name()))?;
        }
        let quoted = |path: &Path| shell_words::quote(&path.to_string_lossy()).into_owned();
        let words = invocation.words(&target);
        let mut command = shell_words::join(words.iter().map(|word| word.to_string_lossy()));
        if target.join(STDIN).exists() {
            command = format!("{command} < {}", quoted(&target.join(STDIN)));
        }
        if let Some(working_folder) = invocation.working_folder(&target) {
            command = format!("(cd {} && {command})", quoted(&working_folder));
        }
        Ok(format!("kept {name} in {}; repeat it with: {command}", target.display()))
    }
}

fn failure_of(measured: &Measurement, launch: &Launch) -> Option<(Failure, String)> {
    Some(match &measured.end {
        End::Exited(0) | End::CutOff => return None,
        End::Exited(code) => (Failure::Crash, format!("it ended with exit code {code}")),
        End::Killed(how) => (Failure::Crash, format!("it was killed by {how}")),
        End::NotStarted(cause) => (Failure::Crash, format!("it could not be started: {cause}")),
        End::Abandoned => (Failure::Crash, "it was stopped from outside".to_owned()),
        End::TimeLimit => (
            Failure::TimeLimit,
            format!("it had not ended at the --timeout of {} s", launch.limits.timeout.0),
        ),
        End::MemoryLimit => {
            let [peak, limit] =
                [measured.cost.peak_memory, launch.limits.memory].map(Option::unwrap_or_default);
            (Failure::MemoryLimit, format!("it reached {peak}, over the --memory-limit of {limit}"))
        }
        End::OutputLimit => (
            Failure::OutputLimit,
            format!("it was stopped after printing more than {}", launch.output_limit),
        ),
    })
}
