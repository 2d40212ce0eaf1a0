//! The process between the harness and a solver.

use std::io::{self, Write};
use std::os::unix::process::{CommandExt, ExitStatusExt, parent_id};
use std::process::{Child, Command, ExitStatus};
use std::sync::atomic::Ordering;
use std::sync::mpsc::{self, Receiver};
use std::time::{Duration, Instant};
use std::{fs, thread};

use nix::errno::Errno;
use nix::sys::wait::{Id, WaitPidFlag, WaitStatus, waitid};
use nix::unistd::Pid;

use super::descendants::{self, Descendants};
use crate::error::{IoContext, Result};
use crate::monitor::Monitor;
use crate::platform::watch::watch;
use crate::platform::{End, Launch, Measurement};

/// How many milliseconds a supervisor waits to see whether the harness has died.
const ORPHAN_LOOKS: u32 = 50;

/// Runs each launch that arrives on standard input, and reports on standard output.
pub(crate) fn run(monitor: &Monitor) -> Result<()> {
    descendants::adopt_orphans();
    let harness = parent_id();
    for launch in launches(monitor.clone()) {
        let start = Instant::now();
        let measured = match launch.command().and_then(spawn) {
            Ok(child) => {
                let leader = Pid::from_raw(child.id() as i32);
                watch(&launch, Descendants::led_by(leader), &ending(leader), start, monitor)
            }
            Err(error) => Measurement::not_started(&error),
        };
        let report =
            || io::stdout().write_all((serde_json::to_string(&measured)? + "\n").as_bytes());
        if measured.end == End::Abandoned || report().is_err() {
            // The harness may have been killed, and then nobody else will.
            if let Some(path) = &launch.own_answer
                && has_ended(harness)
            {
                crate::output::put_back(path.as_ref());
            }
            let removed = fs::remove_dir_all(&launch.folder);
            return removed.or_cannot("remove the solver's temporary folder");
        }
    }
    Ok(())
}

/// Whether the harness is gone. One that lives puts the user's file back itself, and doing that twice
/// would remove it. A killed one closes its pipes a moment before this process gets a new parent.
fn has_ended(harness: u32) -> bool {
    for _ in 0..ORPHAN_LOOKS {
        if parent_id() != harness {
            return true;
        }
        thread::sleep(Duration::from_millis(1));
    }
    false
}

/// Receives the harness's launches. When it hangs up, the launch that is running is cancelled.
fn launches(monitor: Monitor) -> Receiver<Launch> {
    let (sender, receiver) = mpsc::channel();
    thread::spawn(move || {
        let parsed = io::stdin().lines().map_while(|line| serde_json::from_str(&line.ok()?).ok());
        for launch in parsed {
            sender.send(launch).ok();
        }
        monitor.cancel.store(true, Ordering::Relaxed);
    });
    receiver
}

/// A process's peak memory includes what it held before `exec`. Without a hook it would borrow
/// all of this one's pages until then; with one it is forked, and holds only the few private ones.
#[allow(unsafe_code)]
fn spawn(mut command: Command) -> io::Result<Child> {
    // SAFETY: the hook does nothing, so it calls nothing that is forbidden after a fork.
    unsafe { command.pre_exec(|| Ok(())) }.process_group(0).spawn()
}

/// Tells how and when the solver ends. It is left unreaped, for [`Descendants`] to measure.
fn ending(solver: Pid) -> Receiver<(End, Instant)> {
    let (sender, receiver) = mpsc::channel();
    thread::spawn(move || {
        let end = loop {
            match waitid(Id::Pid(solver), WaitPidFlag::WEXITED | WaitPidFlag::WNOWAIT) {
                Err(Errno::EINTR) => {}
                Ok(WaitStatus::Exited(_, code)) => break End::Exited(code),
                Ok(WaitStatus::Signaled(_, signal, _)) => {
                    break End::from_status(ExitStatus::from_raw(signal as i32));
                }
                _ => break End::Killed("a signal".to_owned()),
            }
        };
        sender.send((end, Instant::now())).ok();
    });
    receiver
}
