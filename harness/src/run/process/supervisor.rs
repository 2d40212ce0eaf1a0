//! The process between the harness and a solver.

use std::fs::{self, File};
use std::io::{self, Read, Write};
use std::os::unix::process::{CommandExt, ExitStatusExt};
use std::path::Path;
use std::process::{Child, Command, Stdio};
use std::sync::mpsc::{self, Receiver};
use std::thread;
use std::time::{Duration, Instant};

use anyhow::Result;
use nix::sys::resource::{UsageWho, getrusage};
use nix::sys::time::TimeValLike;

use super::family::{self, Family};
use super::{End, Launch, Measurement, STDERR, STDIN, STDOUT, TOUR};
use crate::interrupt;
use crate::quantity::{Bytes, Seconds};

const LOOK_EVERY: Duration = Duration::from_millis(10);

/// Reads a launch from standard input, runs it, and reports on standard output.
pub(crate) fn run() -> Result<()> {
    let mut line = String::new();
    io::stdin().read_line(&mut line)?;
    let launch: Launch = serde_json::from_str(&line)?;
    interrupt::catch()?;
    family::adopt_orphans();

    let start = Instant::now();
    let (end, ended_at, seen) = match spawn(&launch) {
        Ok(child) => {
            let family = Family::led_by(child.id());
            let watched = watch(&launch, &family, &endings(child), start);
            family.kill_and_reap();
            watched
        }
        Err(error) => (End::NotStarted(error.to_string()), Instant::now(), Bytes(0)),
    };
    if end == End::Abandoned {
        // The harness may have been killed, and then nobody else will.
        return Ok(fs::remove_dir_all(&launch.folder)?);
    }
    let usage = getrusage(UsageWho::RUSAGE_CHILDREN)?;
    let unit = if cfg!(target_os = "macos") { 1 } else { 1024 };
    let peak_memory = seen.max(Bytes(usage.max_rss() as u64 * unit));
    let seconds = Seconds::from(ended_at - start);
    let end = match end {
        // A peak, or the end, can fall between two looks.
        _ if launch.limits.memory.is_some_and(|limit| peak_memory > limit) => End::MemoryLimit,
        _ if seconds > launch.limits.timeout => End::TimeLimit,
        end => end,
    };
    let cpu_seconds =
        Seconds((usage.user_time() + usage.system_time()).num_microseconds() as f64 / 1e6);
    Ok(io::stdout().write_all(&serde_json::to_vec(&Measurement {
        end,
        seconds,
        cpu_seconds,
        peak_memory,
    })?)?)
}

fn spawn(launch: &Launch) -> io::Result<Child> {
    let folder = Path::new(&launch.folder);
    let mut command = Command::new(&launch.words[0]);
    command.args(&launch.words[1..]).env("TMPDIR", folder).process_group(0);
    command.stdin(File::open(folder.join(STDIN)).map_or(Stdio::null(), Stdio::from));
    command.stdout(File::create(folder.join(STDOUT))?).stderr(File::create(folder.join(STDERR))?);
    if let Some(working_folder) = &launch.working_folder {
        command.current_dir(working_folder);
    }
    command.spawn()
}

/// Tells when the solver ends, or the harness hangs up.
fn endings(mut child: Child) -> Receiver<(End, Instant)> {
    let (sender, receiver) = mpsc::channel();
    let hang_up = sender.clone();
    thread::spawn(move || {
        io::stdin().read_to_end(&mut Vec::new()).ok();
        hang_up.send((End::Abandoned, Instant::now()))
    });
    thread::spawn(move || {
        let status = child.wait().ok()?;
        let end = status.code().map(End::Exited).or(status.signal().map(End::Signalled))?;
        sender.send((end, Instant::now())).ok()
    });
    receiver
}

/// How and when the run ended, and the most memory seen.
fn watch(
    launch: &Launch,
    family: &Family,
    endings: &Receiver<(End, Instant)>,
    start: Instant,
) -> (End, Instant, Bytes) {
    let is_too_large = |name: &&str| {
        fs::metadata(Path::new(&launch.folder).join(name))
            .is_ok_and(|file| file.len() > launch.output_limit.0)
    };
    let has_flooded = || [STDOUT, STDERR, TOUR].iter().any(is_too_large);
    let (mut peak, mut pause) = (Bytes(0), LOOK_EVERY);
    loop {
        match endings.recv_timeout(pause) {
            Ok((end, time)) if end != End::Abandoned && has_flooded() => {
                return (End::OutputLimit, time, peak);
            }
            Ok((end, time)) => return (end, time, peak),
            Err(_) => {}
        }
        let now = Instant::now();
        peak = peak.max(family.memory(peak));
        // Looking must not take more than a fiftieth of a core from the solver.
        pause = (50 * now.elapsed()).clamp(LOOK_EVERY, 20 * LOOK_EVERY);
        let end = match () {
            () if interrupt::check().is_err() => End::Abandoned,
            () if launch.limits.memory.is_some_and(|limit| peak > limit) => End::MemoryLimit,
            () if Seconds::from(now - start) > launch.limits.timeout => End::TimeLimit,
            () if has_flooded() => End::OutputLimit,
            () => continue,
        };
        return (end, now, peak);
    }
}
