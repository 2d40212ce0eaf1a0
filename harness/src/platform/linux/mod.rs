//! Exact measurements, and no process left behind whatever happens to the harness.
//!
//! ```text
//!   harness ──socket── supervisor ── solver ── its children
//! ```
//!
//! The supervisor is a fresh `tourgate` program. Being small, it passes no large `ru_maxrss` on
//! to the solver. It adopts the solver's orphans, and when the socket closes, for whatever reason,
//! it kills them all.

#[cfg(feature = "cli")]
mod descendants;
#[cfg(feature = "cli")]
pub(super) mod supervisor;

use std::ffi::OsString;
use std::io::{self, BufRead, BufReader, ErrorKind, Write};
use std::net::Shutdown;
use std::os::fd::OwnedFd;
use std::os::unix::net::UnixStream;
use std::os::unix::process::CommandExt;
use std::process::{Child, Command};
use std::sync::{Arc, Mutex};
use std::time::Duration;

use super::{End, Launch, Measurement};
use crate::error::{IoContext, Result, error};
use crate::monitor::Monitor;

/// The kernel's link to this program outlives its file, which a build may replace at any time.
#[cfg(feature = "cli")]
pub(super) fn own_program() -> std::path::PathBuf {
    let link = std::path::PathBuf::from(format!("/proc/{}/exe", std::process::id()));
    if link.exists() { link } else { std::env::current_exe().unwrap_or(link) }
}

pub(super) fn processor() -> Option<String> {
    let processors = std::fs::read_to_string("/proc/cpuinfo").ok()?;
    let model = processors.lines().find(|line| line.starts_with("model name"))?;
    Some(model.split_once(':')?.1.trim().to_owned())
}

/// The supervisors that wait for a launch. Starting one takes longer than many a solver does, so
/// each serves launch after launch.
#[derive(Clone, Debug, Default)]
pub(super) struct Supervisors(Arc<Mutex<Vec<Supervisor>>>);

impl Supervisors {
    /// `helper` gives the words that start the `tourgate` program.
    pub(super) fn run(
        &self,
        helper: impl FnOnce() -> Vec<OsString>,
        launch: &Launch,
        monitor: &Monitor,
    ) -> Result<Measurement> {
        let idle = || self.0.lock().expect("a list does not panic");
        let waiting = idle().pop();
        let started = waiting.map_or_else(|| Supervisor::start(&helper()), Ok);
        let mut supervisor = started.or_cannot("start the solver's supervisor")?;
        let report = supervisor.ask(launch, monitor).or_cannot("run the solver's supervisor")?;
        let measured: Measurement = serde_json::from_slice(&report)
            .map_err(|_| error!(Io, "the solver's supervisor ended without a report"))?;
        idle().extend((measured.end != End::Abandoned).then_some(supervisor));
        Ok(measured)
    }
}

#[derive(Debug)]
struct Supervisor {
    process: Child,
    socket: BufReader<UnixStream>,
}

impl Supervisor {
    fn start(helper: &[OsString]) -> io::Result<Self> {
        let (socket, far_end) = UnixStream::pair()?;
        socket.set_read_timeout(Some(Duration::from_millis(20)))?;
        let process = Command::new(&helper[0])
            .args(&helper[1..])
            .arg("supervise")
            .stdin(OwnedFd::from(far_end.try_clone()?))
            .stdout(OwnedFd::from(far_end))
            .process_group(0)
            .spawn()?;
        Ok(Self { process, socket: BufReader::new(socket) })
    }

    /// Sends the launch as a line of JSON, and waits for the line of the report.
    fn ask(&mut self, launch: &Launch, monitor: &Monitor) -> io::Result<Vec<u8>> {
        self.socket.get_mut().write_all((serde_json::to_string(launch)? + "\n").as_bytes())?;
        let mut report = Vec::new();
        while !monitor.is_cancelled() {
            match self.socket.read_until(b'\n', &mut report) {
                Err(error)
                    if matches!(error.kind(), ErrorKind::WouldBlock | ErrorKind::TimedOut) => {}
                result => return result.map(|_| report),
            }
        }
        Ok(report)
    }
}

impl Drop for Supervisor {
    fn drop(&mut self) {
        // A forked copy of this process may hold the socket too, so closing it is not enough.
        self.socket.get_ref().shutdown(Shutdown::Both).ok();
        self.process.wait().ok();
    }
}
