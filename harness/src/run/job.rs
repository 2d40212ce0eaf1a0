//! One process, from its inputs to its verdicts.

use std::fs::{self, File};
use std::io::{Read, Seek, SeekFrom};
use std::path::Path;

use anyhow::{Context, Result};
use nix::sys::signal::Signal;

use super::invocation::Invocation;
use super::process::{End, Launch, Measurement, STDERR, STDIN};
use crate::output::file_name;
use crate::quantity::{Bytes, Seconds};
use crate::score::{Lower, Outcome};
use crate::verify::{Answer, Fault, Verdict};

/// A stream may hold a long log, and many times what a tour needs.
const OUTPUT_ALLOWANCE: Bytes = Bytes::megabytes(64);
const OUTPUT_BYTES_PER_CITY: u64 = 64;
const STDERR_TAIL_BYTES: u64 = 300;

pub(super) struct Finished {
    pub(super) outcomes: Vec<Outcome>,
    /// For a failure that was kept: where, and how to run it again.
    pub(super) kept: Option<String>,
}

pub(super) fn run(
    invocation: Invocation<'_>,
    lowers: &[Lower],
    keep: Option<&Path>,
) -> Result<Finished> {
    let scratch = tempfile::Builder::new()
        .prefix("tourgate-")
        .tempdir()
        .context("cannot make a temporary folder")?;
    let folder = &std::path::absolute(scratch.path())?;
    invocation.write_inputs(folder)?;
    let cities: usize = invocation.problems.iter().map(|problem| problem.instance.cities()).sum();
    let launch = Launch {
        words: invocation.words(folder),
        working_folder: invocation.working_folder(folder).map(Into::into),
        folder: folder.into(),
        limits: invocation.limits,
        output_limit: Bytes(OUTPUT_ALLOWANCE.0 + OUTPUT_BYTES_PER_CITY * cities as u64),
    };
    let measured = launch.run()?;
    let mut answers = match fault_of(&measured, &launch) {
        Some(fault) => vec![Err(fault); lowers.len()],
        None => invocation.read_answers(folder),
    };
    let has_failed = answers.iter().any(Result::is_err);
    if let Some(tail) = has_failed.then(|| stderr_tail(folder)).flatten() {
        let faults = answers.iter_mut().filter_map(|answer| answer.as_mut().err());
        faults.for_each(|fault| fault.error.cause += &format!("; stderr ends: {tail}"));
    }

    let score = |((problem, answer), &lower): ((&crate::instance::Problem, &Answer), &Lower)| {
        let share =
            |time: Seconds| Seconds(time.0 * (problem.instance.cities() as f64 / cities as f64));
        Ok(Outcome {
            seed: Some(invocation.seed),
            seconds: share(measured.seconds),
            cpu_seconds: Some(share(measured.cpu_seconds)),
            peak_memory_bytes: Some(measured.peak_memory),
            instances_in_process: lowers.len(),
            ..Outcome::score(problem, answer, lower)?
        })
    };
    let outcomes =
        invocation.problems.iter().zip(&answers).zip(lowers).map(score).collect::<Result<_>>()?;
    let kept = keep
        .filter(|_| has_failed)
        .map(|keep| keep_files(invocation, folder, keep).context("cannot keep a failure"));
    Ok(Finished { outcomes, kept: kept.transpose()? })
}

fn fault_of(measured: &Measurement, launch: &Launch) -> Option<Fault> {
    let (verdict, message) = match &measured.end {
        End::Exited(0) => return None,
        End::Exited(code) => (Verdict::Crashed, format!("it ended with exit code {code}")),
        End::Signalled(number) => {
            let name = Signal::try_from(*number).map_or("unknown", Signal::as_str);
            (Verdict::Crashed, format!("it was killed by signal {number} ({name})"))
        }
        End::NotStarted(cause) => (Verdict::Crashed, format!("it could not be started: {cause}")),
        End::Abandoned => (Verdict::Crashed, "it was stopped from outside".to_owned()),
        End::TimeLimit => (
            Verdict::TimeLimit,
            format!("it had not ended at the --timeout of {} s", launch.limits.timeout.0),
        ),
        End::MemoryLimit => {
            let limit = launch.limits.memory.unwrap_or_default();
            (
                Verdict::MemoryLimit,
                format!("it reached {}, over the --memory-limit of {limit}", measured.peak_memory),
            )
        }
        End::OutputLimit => (
            Verdict::UnreadableOutput,
            format!("it was stopped after printing more than {}", launch.output_limit),
        ),
    };
    Some(Fault::new(verdict, message))
}

fn stderr_tail(folder: &Path) -> Option<String> {
    let mut file = File::open(folder.join(STDERR)).ok()?;
    file.seek(SeekFrom::Start(file.metadata().ok()?.len().saturating_sub(STDERR_TAIL_BYTES)))
        .ok()?;
    let mut bytes = Vec::new();
    file.take(STDERR_TAIL_BYTES).read_to_end(&mut bytes).ok()?;
    let text = String::from_utf8_lossy(&bytes);
    let lines: Vec<&str> = text.lines().map(str::trim).filter(|line| !line.is_empty()).collect();
    (!lines.is_empty()).then(|| lines[lines.len().saturating_sub(3)..].join(" / "))
}

/// Copies the run's files to a new folder under `keep`, and says how to repeat it.
fn keep_files(invocation: Invocation<'_>, folder: &Path, keep: &Path) -> Result<String> {
    let name = &invocation.problems[0].name;
    fs::create_dir_all(keep)?;
    let prefix = format!("{}-seed{}-", file_name(name), invocation.seed);
    let target =
        std::path::absolute(tempfile::Builder::new().prefix(&prefix).tempdir_in(keep)?.keep())?;
    for file in fs::read_dir(folder)?.flatten().filter(|entry| entry.path().is_file()) {
        fs::copy(file.path(), target.join(file.file_name()))?;
    }
    let quoted = |path: &Path| shell_words::quote(&path.to_string_lossy()).into_owned();
    let mut command =
        shell_words::join(invocation.words(&target).iter().map(|word| word.to_string_lossy()));
    if target.join(STDIN).exists() {
        command = format!("{command} < {}", quoted(&target.join(STDIN)));
    }
    if let Some(working_folder) = invocation.working_folder(&target) {
        command = format!("(cd {} && {command})", quoted(&working_folder));
    }
    Ok(format!("kept {name} in {}; repeat it with: {command}", target.display()))
}
