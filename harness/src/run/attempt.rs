//! One call of a solver, from its inputs to its unchecked reply.

use std::fs::{self, File};
use std::io::{self, Read, Seek, SeekFrom};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::Path;
use std::time::Instant;

use tempfile::TempDir;
use tourgate_solver::Instance;

use super::{Form, Invocation};
use crate::error::{IoContext, Result};
use crate::input::InputError;
use crate::monitor::Monitor;
use crate::platform::{self, Cost, End, Launch, Measurement, STDERR, STDIN};
use crate::quantity::Bytes;
use crate::words::file_name;

/// A stream may hold a long log, and many times what a tour needs.
const OUTPUT_ALLOWANCE: Bytes = Bytes::megabytes(64);
const OUTPUT_BYTES_PER_CITY: u64 = 64;
const STDERR_TAIL_BYTES: u64 = 300;

/// A solver in the caller's process.
pub(crate) type Function<'a> = dyn FnMut(&Instance, u64) -> Vec<usize> + 'a;

pub(crate) enum Reply {
    Text(Result<String, InputError>, Form),
    Order(Vec<usize>),
    /// With what it had answered by then, if it had several sets.
    Failed(Failure, String, Option<Box<Reply>>),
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
}

impl Attempt {
    pub(crate) fn of_process(invocation: Invocation<'_>, monitor: &Monitor) -> Result<Self> {
        let scratch = platform::scratch_folder().or_cannot("make a temporary folder")?;
        let folder = scratch.path();
        invocation.write_inputs(folder)?;
        let cities = invocation.cities() as u64;
        let launch = Launch {
            words: invocation.words(folder),
            working_folder: invocation.working_folder(folder).map(Into::into),
            unset: invocation.solver.unset.clone(),
            folder: folder.into(),
            limits: invocation.limits,
            output_limit: Bytes(OUTPUT_ALLOWANCE.0 + OUTPUT_BYTES_PER_CITY * cities),
        };
        let measured = invocation.host.run(&launch, monitor)?;
        let text = || Reply::Text(invocation.read_output(folder), invocation.form());
        let reply = match failure_of(&measured, &launch) {
            Some((failure, message)) => {
                let has_answers = invocation.problems.len() > 1
                    && matches!(failure, Failure::Crash | Failure::TimeLimit);
                Reply::Failed(failure, message, has_answers.then(|| text().into()))
            }
            None => text(),
        };
        Ok(Self { reply, cost: measured.cost, scratch: Some(scratch) })
    }

    /// A function cannot be stopped, so its timeout is judged when it returns.
    pub(crate) fn of_function(invocation: Invocation<'_>, function: &mut Function<'_>) -> Self {
        let call = || function(&invocation.problems[0].instance, invocation.seed);
        let start = Instant::now();
        let returned = catch_unwind(AssertUnwindSafe(call));
        let cost = Cost { seconds: start.elapsed().into(), cpu_seconds: None, peak_memory: None };
        let timeout = invocation.limits.timeout;
        let reply = match returned {
            Ok(_) if cost.seconds > timeout => Reply::Failed(
                Failure::TimeLimit,
                format!("it took {}, over the timeout of {} s", cost.seconds, timeout.0),
                None,
            ),
            Ok(order) => Reply::Order(order),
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
        Self { reply, cost, scratch: None }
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
        End::Exited(0) => return None,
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
