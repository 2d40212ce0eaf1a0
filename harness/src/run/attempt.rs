//! One call of a solver, from its inputs to its unchecked reply.

use std::fs::{self, File};
use std::io::{self, Read, Seek, SeekFrom};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Instant;

use tempfile::TempDir;
use tourgate_solver::{Algorithm, Instance, Tour, solve};

use super::answer_file::AnswerFile;
use super::choice::Choice;
use super::invocation::Invocation;
use super::reply::{Failure, Reply, failure_of};
use super::solver::Kind;
use super::stderr;
use crate::error::{IoContext, Result, error};
use crate::monitor::Monitor;
use crate::platform::{self, Cost, End, Launch, STDERR, STDIN, STDOUT, Stamps, TOUR};
use crate::quantity::{Bytes, Seconds};
use crate::words::file_name;

/// A stream may hold a long log, and many times what a tour needs.
const OUTPUT_ALLOWANCE: Bytes = Bytes::megabytes(64);
const OUTPUT_BYTES_PER_CITY: u64 = 64;
/// For a solver that may print tour after tour: room for about 600.
const TRACED_BYTES_PER_CITY: u64 = 4096;
/// Enough for Java's deepest stack trace.
const STDERR_SUMMARY_BYTES: u64 = 1 << 17;

/// The solvers that run in the caller's process. [`Kind::Function`] holds an index into them.
#[derive(Default)]
pub(crate) struct Functions<'a>(Vec<Box<Function<'a>>>);

type Function<'a> = dyn FnMut(Invocation<'_>) -> Reply + 'a;

impl<'a> Functions<'a> {
    /// Returns its index.
    pub(crate) fn add(&mut self, function: impl FnMut(Invocation<'_>) -> Reply + 'a) -> usize {
        self.0.push(Box::new(function));
        self.0.len() - 1
    }

    /// Adds a function as the public interface takes it.
    pub(crate) fn add_plain(
        &mut self,
        name: &str,
        mut solver: impl FnMut(&Instance, u64) -> Vec<usize> + 'a,
    ) -> Choice {
        let index =
            self.add(move |call| Reply::from_order(solver(&call.problems[0].instance, call.seed)));
        Choice::Function { index, name: name.to_owned(), file: None }
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.0.is_empty()
    }
}

pub(crate) struct Attempt {
    pub(crate) reply: Reply,
    pub(crate) cost: Cost,
    /// A process's files.
    scratch: Option<Arc<TempDir>>,
    stamps: Stamps,
}

impl Attempt {
    pub(crate) fn run(
        invocation: Invocation<'_>,
        functions: &mut Functions<'_>,
        monitor: &Monitor,
    ) -> Result<Self> {
        let solver = invocation.solver;
        match (solver.kind, &solver.absence) {
            (_, Some(absence)) => Ok(Self::without_files(Reply::crashed(absence), Seconds(0.0))),
            (Kind::Function(index), _) => {
                Ok(Self::in_process(invocation, &mut *functions.0[index]))
            }
            (Kind::BuiltIn(algorithm), _) if invocation.host.helper().is_none() => {
                Self::built_in(invocation, algorithm, monitor)
            }
            (Kind::Python, _) => {
                let (reply, cost, scratch) =
                    solver.interpreters.call(invocation.python_call(), monitor)?;
                Ok(Self { reply, cost, scratch: Some(scratch), stamps: Stamps::default() })
            }
            _ => Self::process(invocation, monitor),
        }
    }

    fn process(invocation: Invocation<'_>, monitor: &Monitor) -> Result<Self> {
        let scratch = platform::scratch_folder().or_cannot("make a temporary folder")?;
        let folder = scratch.path();
        invocation.write_inputs(folder)?;
        let per_city =
            if invocation.is_traced() { TRACED_BYTES_PER_CITY } else { OUTPUT_BYTES_PER_CITY };
        let launch = Launch {
            words: invocation.words(folder),
            working_folder: invocation.working_folder(folder).map(Into::into),
            environment: invocation.solver.environment.clone(),
            folder: folder.into(),
            limits: invocation.limits,
            output_limit: Bytes(OUTPUT_ALLOWANCE.0 + per_city * invocation.cities() as u64),
            cut_off: invocation.cut_off(),
        };
        let answer = invocation.answer_path(folder);
        let outside = answer.clone().filter(|path| !path.starts_with(folder));
        let reserved =
            outside.map(AnswerFile::reserve).transpose().or_cannot("reserve the answer's file")?;
        let mut measured = invocation.host.run(&launch, monitor)?;
        if let Some(answer) = answer.filter(|path| path.is_file() && *path != folder.join(TOUR)) {
            fs::copy(answer, folder.join(TOUR)).or_cannot("read the answer's file")?;
        }
        drop(reserved);
        let text = || Reply::Text(invocation.read_output(folder), invocation.output_format());
        let reply = match failure_of(&measured, &launch) {
            Some((failure, message)) => {
                let has_answers = invocation.problems.len() > 1
                    && matches!(failure, Failure::Crash | Failure::TimeLimit);
                Reply::Failed(failure, message, has_answers.then(|| text().into()))
            }
            None if let (End::CutOff, Some(cut_off)) = (&measured.end, launch.cut_off) => {
                let output = fs::read(folder.join(STDOUT)).unwrap_or_default();
                let (time, line) = cut_off.answer(&measured.stamps, &output).unwrap_or_default();
                let Cost { seconds, cpu_seconds, .. } = &mut measured.cost;
                *cpu_seconds = cpu_seconds.map(|cpu| Seconds(cpu.0 * time.0 / seconds.0));
                *seconds = time;
                let whole =
                    measured.stamps.lines(&output).map(|line| format!("{}\n", line.1.trim_end()));
                Reply::Stopped { output: whole.collect(), line, format: invocation.output_format() }
            }
            None => text(),
        };
        Ok(Self {
            reply,
            cost: measured.cost,
            scratch: Some(scratch.into()),
            stamps: measured.stamps,
        })
    }

    fn without_files(reply: Reply, seconds: Seconds) -> Self {
        let cost = Cost { seconds, cpu_seconds: None, peak_memory: None };
        Self { reply, cost, scratch: None, stamps: Stamps::default() }
    }

    /// For a library, which has no program of its own to run it in.
    fn built_in(
        invocation: Invocation<'_>,
        algorithm: Algorithm,
        monitor: &Monitor,
    ) -> Result<Self> {
        let settings = invocation.solver.settings;
        let pool =
            rayon::ThreadPoolBuilder::new().num_threads(settings.threads.map_or(0, usize::from));
        let pool = pool.build().map_err(|cause| error!(Io, "cannot start threads: {cause}"))?;
        Ok(Self::in_process(invocation, &mut |call| {
            let mut options = settings.options(algorithm, call.seed, Instant::now());
            options.control.interrupt = Some(&monitor.cancel);
            let instance = &call.problems[0].instance;
            let tour = pool.install(|| solve(instance, &options));
            Reply::from_order(tour.iter().flat_map(Tour::order).map(|&city| city as usize))
        }))
    }

    /// A function cannot be stopped, so its timeout is judged when it returns.
    fn in_process(invocation: Invocation<'_>, function: &mut Function<'_>) -> Self {
        let start = Instant::now();
        let returned = catch_unwind(AssertUnwindSafe(|| function(invocation)));
        let seconds = Seconds::from(start.elapsed());
        let timeout = invocation.limits.timeout;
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
                Reply::crashed(format!("it panicked: {}", words.unwrap_or("…")))
            }
        };
        Self::without_files(reply, seconds)
    }

    /// The folder of a process's inputs, outputs and logs.
    pub(crate) fn folder(&self) -> Option<&Path> {
        self.scratch.as_deref().map(TempDir::path)
    }

    /// What `read` makes of the lines that it printed on the way to its answer, each with its time.
    pub(crate) fn printed<T>(&self, read: impl Fn(&str) -> Option<T>) -> Vec<(Seconds, T)> {
        let folder = self.folder().filter(|_| !self.stamps.is_empty());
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

    /// Copies its files to a new folder under `keep`, and says how to repeat it.
    pub(crate) fn keep(&self, invocation: Invocation<'_>, keep: &Path) -> io::Result<String> {
        let name = &invocation.problems[0].name;
        let target = new_folder(keep, name, invocation.seed)?;
        let files = self.folder().map(fs::read_dir).transpose()?.into_iter().flatten().flatten();
        for file in files.filter(|entry| entry.path().is_file()) {
            fs::copy(file.path(), target.join(file.file_name()))?;
        }
        if self.folder().is_none() || invocation.solver.kind == Kind::Python {
            invocation.write_inputs(&target).map_err(io::Error::other)?;
            return Ok(format!("kept {name} in {}", target.display()));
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
        if let Some((copy, checkout)) = &invocation.solver.copy_of_checkout {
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
