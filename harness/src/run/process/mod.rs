//! Running one solver process under limits, and measuring it.
//!
//! ```text
//!   harness ──socket── supervisor ── solver ── its children
//! ```
//!
//! The supervisor is a fresh copy of this program. Being small, it passes no large `ru_maxrss` on
//! to the solver. It adopts the solver's orphans, and when the socket closes, for whatever reason,
//! it kills them all. The solver's standard streams are files, so no pipe can ever block.

mod family;
pub(crate) mod supervisor;

use std::ffi::OsString;
use std::io::{self, ErrorKind, Read, Write};
use std::os::fd::OwnedFd;
use std::os::unix::net::UnixStream;
use std::os::unix::process::CommandExt;
use std::path::PathBuf;
use std::process::Command;
use std::time::Duration;

use anyhow::{Context, Result};
use serde::{Deserialize, Serialize};

use crate::interrupt;
use crate::quantity::{Bytes, Seconds};

/// The names of the files in a launch's folder.
pub(super) const STDIN: &str = "input.txt";
pub(super) const STDOUT: &str = "stdout.txt";
pub(super) const STDERR: &str = "stderr.txt";
pub(super) const TOUR: &str = "answer.tour";

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(crate) struct Limits {
    pub(crate) timeout: Seconds,
    pub(crate) memory: Option<Bytes>,
}

#[derive(Serialize, Deserialize)]
pub(super) struct Launch {
    /// The program, then its arguments.
    pub(super) words: Vec<OsString>,
    pub(super) working_folder: Option<OsString>,
    /// Holds its standard streams and its temporary files.
    pub(super) folder: OsString,
    pub(super) limits: Limits,
    /// For each stream, and for the tour file.
    pub(super) output_limit: Bytes,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(super) enum End {
    Exited(i32),
    Signalled(i32),
    NotStarted(String),
    TimeLimit,
    MemoryLimit,
    OutputLimit,
    /// The harness hung up, or the supervisor was told to stop.
    Abandoned,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct Measurement {
    pub(super) end: End,
    pub(super) seconds: Seconds,
    pub(super) cpu_seconds: Seconds,
    pub(super) peak_memory: Bytes,
}

/// This very program, even if its file has been rebuilt since it started.
pub(super) fn own_program() -> io::Result<PathBuf> {
    let link = PathBuf::from(format!("/proc/{}/exe", std::process::id()));
    std::env::current_exe().map(|path| if path.exists() { path } else { link })
}

impl Launch {
    pub(super) fn run(&self) -> Result<Measurement> {
        let (mut socket, far_end) = UnixStream::pair()?;
        let mut supervisor = Command::new(own_program()?)
            .arg("supervise")
            .stdin(OwnedFd::from(far_end.try_clone()?))
            .stdout(OwnedFd::from(far_end))
            .process_group(0)
            .spawn()
            .context("cannot start the supervisor")?;
        let report = self.converse(&mut socket);
        drop(socket);
        supervisor.wait()?;
        serde_json::from_slice(&report?).context("the solver's supervisor ended without a report")
    }

    fn converse(&self, socket: &mut UnixStream) -> Result<Vec<u8>> {
        socket.write_all((serde_json::to_string(self)? + "\n").as_bytes())?;
        socket.set_read_timeout(Some(Duration::from_millis(50)))?;
        let mut report = Vec::new();
        loop {
            interrupt::check()?;
            match socket.read_to_end(&mut report) {
                Err(error)
                    if matches!(error.kind(), ErrorKind::WouldBlock | ErrorKind::TimedOut) => {}
                result => return Ok(result.map(|_| report)?),
            }
        }
    }
}
