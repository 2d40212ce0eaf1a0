//! The process between the harness and a solver.

use std::io::{self, Read, Write};
use std::os::unix::process::CommandExt;
use std::process::{Child, Command};
use std::sync::mpsc::{self, Receiver};
use std::time::Instant;
use std::{fs, thread};

use super::family::{self, Descendants};
use crate::error::{IoContext, Result};
use crate::monitor::Monitor;
use crate::platform::watch::watch;
use crate::platform::{End, Launch, Measurement};

/// Reads a launch from standard input, runs it, and reports on standard output.
pub(crate) fn run(monitor: &Monitor) -> Result<()> {
    let mut line = String::new();
    // The harness may have been killed before it said anything.
    let Some(Ok::<Launch, _>(launch)) =
        io::stdin().read_line(&mut line).ok().map(|_| serde_json::from_str(&line))
    else {
        return Ok(());
    };
    family::adopt_orphans();

    let start = Instant::now();
    let measured = match launch.command().and_then(spawn) {
        Ok(child) => {
            watch(&launch, Descendants::led_by(child.id()), &endings(child), start, monitor)
        }
        Err(error) => Measurement::not_started(&error),
    };
    let report = || {
        io::stdout().write_all(&serde_json::to_vec(&measured)?)?;
        io::stdout().flush()
    };
    if measured.end == End::Abandoned || report().is_err() {
        // The harness may have been killed, and then nobody else will.
        fs::remove_dir_all(&launch.folder).or_cannot("remove the solver's temporary folder")?;
    }
    Ok(())
}

/// A process's peak memory includes what it held before `exec`. Without a hook it would borrow
/// all of this one's pages until then; with one it is forked, and holds only the few private ones.
#[allow(unsafe_code)]
fn spawn(mut command: Command) -> io::Result<Child> {
    // SAFETY: the hook does nothing, so it calls nothing that is forbidden after a fork.
    unsafe { command.pre_exec(|| Ok(())) }.process_group(0).spawn()
}

/// Tells when the solver ends, or the harness hangs up.
fn endings(mut child: Child) -> Receiver<(End, Instant)> {
    let (sender, receiver) = mpsc::channel();
    let hang_up = sender.clone();
    thread::spawn(move || {
        io::stdin().read_to_end(&mut Vec::new()).ok();
        hang_up.send((End::Abandoned, Instant::now()))
    });
    thread::spawn(move || sender.send((End::of(child.wait().ok()?), Instant::now())).ok());
    receiver
}
