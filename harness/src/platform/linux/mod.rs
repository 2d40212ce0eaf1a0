//! Exact measurements, and no process left behind whatever happens to the harness.
//!
//! ```text
//!   harness ──socket── supervisor ── solver ── its children
//! ```
//!
//! The supervisor is a fresh `tourgate` program. Being small, it passes no large `ru_maxrss` on
//! to the solver. It adopts the solver's orphans, and when the socket closes, for whatever reason,
//! it kills them all.

mod family;
pub(super) mod supervisor;

use std::ffi::OsString;
use std::io::{self, ErrorKind, Read, Write};
use std::os::fd::OwnedFd;
use std::os::unix::net::UnixStream;
use std::os::unix::process::CommandExt;
use std::path::PathBuf;
use std::process::Command;
use std::time::Duration;

use super::{Launch, Measurement};
use crate::error::{IoContext, Result, error};
use crate::monitor::Monitor;

/// The kernel's link to this program outlives its file, which a build may replace at any time.
pub(super) fn own_program() -> PathBuf {
    let link = PathBuf::from(format!("/proc/{}/exe", std::process::id()));
    if link.exists() { link } else { std::env::current_exe().unwrap_or(link) }
}

pub(super) fn processor() -> Option<String> {
    let processors = std::fs::read_to_string("/proc/cpuinfo").ok()?;
    let model = processors.lines().find(|line| line.starts_with("model name"))?;
    Some(model.split_once(':')?.1.trim().to_owned())
}

pub(super) fn run(helper: &[OsString], launch: &Launch, monitor: &Monitor) -> Result<Measurement> {
    let report = supervised(helper, launch, monitor).or_cannot("run the solver's supervisor")?;
    serde_json::from_slice(&report)
        .map_err(|_| error!(Io, "the solver's supervisor ended without a report"))
}

fn supervised(helper: &[OsString], launch: &Launch, monitor: &Monitor) -> io::Result<Vec<u8>> {
    let (mut socket, far_end) = UnixStream::pair()?;
    let mut supervisor = Command::new(&helper[0])
        .args(&helper[1..])
        .arg("supervise")
        .stdin(OwnedFd::from(far_end.try_clone()?))
        .stdout(OwnedFd::from(far_end))
        .process_group(0)
        .spawn()?;
    let report = converse(launch, &mut socket, monitor);
    drop(socket);
    supervisor.wait()?;
    report
}

fn converse(launch: &Launch, socket: &mut UnixStream, monitor: &Monitor) -> io::Result<Vec<u8>> {
    socket.write_all((serde_json::to_string(launch)? + "\n").as_bytes())?;
    socket.set_read_timeout(Some(Duration::from_millis(50)))?;
    let mut report = Vec::new();
    while !monitor.is_cancelled() {
        match socket.read_to_end(&mut report) {
            Err(error) if matches!(error.kind(), ErrorKind::WouldBlock | ErrorKind::TimedOut) => {}
            result => return result.map(|_| report),
        }
    }
    Ok(report)
}
