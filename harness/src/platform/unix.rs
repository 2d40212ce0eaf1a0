//! macOS, and Linux without the helper program. The solver leads a process group, and `wait4` gives
//! its CPU time. For the memory, and for children that leave the group, the table of processes is
//! looked at now and then. Nothing cleans up if this process is killed.

use std::collections::HashMap;
use std::ffi::OsString;
use std::io;
use std::os::unix::process::{CommandExt, ExitStatusExt};
use std::process::ExitStatus;
use std::sync::mpsc::{self, Receiver};
use std::thread;
use std::time::{Duration, Instant};

use nix::libc;
use nix::sys::signal::{Signal, killpg};
use sysinfo::{Pid, ProcessRefreshKind, ProcessStatus, ProcessesToUpdate, System, UpdateKind};

use super::watch::{KILL_TIMEOUT, ProcessTree, watch};
use super::{End, Launch, Measurement};
use crate::error::{Result, error};
use crate::monitor::Monitor;
use crate::quantity::{Bytes, Seconds};

/// The variable that marks a solver's processes. Children inherit it, and so stay known after their
/// parent has ended.
const MARK: &str = "TOURGATE_LAUNCH";

/// Runs a process and measures it. Ctrl-C does not reach another process group, so only a program
/// that `catches_signals` makes one.
pub(super) fn run(
    launch: &Launch,
    catches_signals: bool,
    monitor: &Monitor,
) -> Result<Measurement> {
    let system = System::new().map_err(|cause| error!(Io, "cannot watch processes: {cause}"))?;
    let start = Instant::now();
    let spawned = launch.command().and_then(|mut command| {
        if catches_signals {
            command.process_group(0);
        }
        command.env(MARK, &launch.folder).spawn()
    });
    let leader = match spawned {
        Ok(child) => child.id(),
        Err(error) => return Ok(Measurement::not_started(&error)),
    };
    let (tell_end, endings) = mpsc::channel();
    let (tell_usage, usage) = mpsc::channel();
    thread::spawn(move || {
        let Ok(Some(ended)) = wait(leader as i32, 0) else { return };
        tell_end.send((End::from_status(ended.status), Instant::now())).ok();
        tell_usage.send(ended).ok();
    });
    let processes = Sampled {
        system,
        group: catches_signals.then(|| nix::unistd::Pid::from_raw(leader as i32)),
        usage,
        mark: [MARK.as_ref(), launch.folder.as_os_str()].join("=".as_ref()),
        members: HashMap::from([(Pid::from_u32(leader), None)]),
        cpu_milliseconds: HashMap::new(),
    };
    Ok(watch(launch, processes, &endings, start, monitor))
}

/// A child that has ended, with the children that it waited for.
pub(super) struct Ended {
    status: ExitStatus,
    pub(super) cpu_time: Duration,
    pub(super) peak: Bytes,
}

/// Collects a child, or any child for -1. Only `wait4` tells the resources of one child alone.
/// With `WNOHANG` among the options, `None` means that it is still running.
#[allow(unsafe_code)]
pub(super) fn wait(child: i32, options: i32) -> io::Result<Option<Ended>> {
    // SAFETY: `rusage` holds only integers, for which zero is valid.
    let (mut status, mut usage): (i32, libc::rusage) = (0, unsafe { std::mem::zeroed() });
    // SAFETY: `status` and `usage` are writable for the length of the call.
    let found = unsafe { libc::wait4(child, &mut status, options, &mut usage) };
    let duration =
        |time: libc::timeval| Duration::new(time.tv_sec as u64, 1000 * time.tv_usec as u32);
    let bytes_per_unit = if cfg!(target_os = "macos") { 1 } else { 1024 };
    match (found, io::Error::last_os_error()) {
        (..0, error) if error.kind() == io::ErrorKind::Interrupted => wait(child, options),
        (..0, error) => Err(error),
        (0, _) => Ok(None),
        _ => Ok(Some(Ended {
            status: ExitStatus::from_raw(status),
            cpu_time: duration(usage.ru_utime) + duration(usage.ru_stime),
            peak: Bytes(usage.ru_maxrss as u64 * bytes_per_unit),
        })),
    }
}

struct Sampled {
    system: System,
    group: Option<nix::unistd::Pid>,
    /// Comes when the solver itself has ended.
    usage: Receiver<Ended>,
    mark: OsString,
    /// The processes that were alive at the last look, with the second in which each started. An id
    /// may go to another process.
    members: HashMap<Pid, Option<u64>>,
    cpu_milliseconds: HashMap<Pid, u64>,
}

impl Sampled {
    fn look(&mut self) {
        let facts = ProcessRefreshKind::nothing().without_tasks().with_memory().with_cpu();
        let facts = facts.with_environ(UpdateKind::OnlyIfNotSet);
        self.system.refresh_processes_specifics(ProcessesToUpdate::All, true, facts);
        let all = self.system.processes();
        // One that has ended still has children to be found, unless its id is now another's.
        self.members.retain(|pid, start| {
            all.get(pid)
                .is_none_or(|now| *start.get_or_insert(now.start_time()) == now.start_time())
        });
        loop {
            let is_member = |process: &sysinfo::Process| {
                let parent = process.parent().and_then(|parent| self.members.get(&parent));
                process.environ().contains(&self.mark)
                    || parent.is_some_and(|start| {
                        start.is_some_and(|start| start <= process.start_time())
                    })
            };
            let newcomers = all
                .iter()
                .filter(|(pid, process)| !self.members.contains_key(pid) && is_member(process));
            let newcomers: Vec<_> =
                newcomers.map(|(&pid, process)| (pid, Some(process.start_time()))).collect();
            if newcomers.is_empty() {
                break;
            }
            self.members.extend(newcomers);
        }
        self.members.retain(|pid, _| {
            all.get(pid).is_some_and(|process| process.status() != ProcessStatus::Zombie)
        });
        self.cpu_milliseconds
            .extend(self.members.keys().map(|pid| (*pid, all[pid].accumulated_cpu_time())));
    }

    fn processes(&self) -> impl Iterator<Item = &sysinfo::Process> {
        self.members.keys().filter_map(|&pid| self.system.process(pid))
    }
}

impl ProcessTree for Sampled {
    fn memory(&mut self, _: Bytes) -> Bytes {
        self.look();
        Bytes(self.processes().map(sysinfo::Process::memory).sum())
    }

    fn end(mut self) -> (Option<Seconds>, Option<Bytes>) {
        let start = Instant::now();
        self.look();
        if let Some(group) = self.group {
            killpg(group, Signal::SIGKILL).ok();
        }
        while !self.members.is_empty() && start.elapsed() < KILL_TIMEOUT {
            for process in self.processes() {
                process.kill();
            }
            thread::sleep(Duration::from_millis(1));
            self.look();
        }
        let seen = self.cpu_milliseconds.into_values().reduce(|sum, time| sum + time);
        // The samples miss a process's last moments, and `wait4` the children that nobody waited for.
        let ended = self.usage.recv_timeout(KILL_TIMEOUT.saturating_sub(start.elapsed())).ok();
        let cpu_time =
            seen.map(Duration::from_millis).max(ended.as_ref().map(|ended| ended.cpu_time));
        // On Linux a child's peak includes this process's own, from before its `exec`.
        let peak = if cfg!(target_os = "macos") { ended.map(|ended| ended.peak) } else { None };
        (cpu_time.map(Into::into), peak)
    }
}

#[cfg_attr(target_os = "linux", allow(dead_code))]
pub(super) fn processor() -> Option<String> {
    let mut system = System::new().ok()?;
    system.refresh_cpu_list(sysinfo::CpuRefreshKind::nothing());
    Some(system.cpus().first()?.brand().trim().to_owned())
}
