//! A solver and all that it has started, as the supervisor sees them.

use std::collections::HashMap;
use std::fs;
use std::thread;
use std::time::{Duration, Instant};

use nix::libc;
use nix::sys::signal::{Signal, kill, killpg};
use nix::unistd::Pid;

use crate::platform::unix::{Ended, wait};
use crate::platform::watch::{KILL_TIMEOUT, ProcessTree};
use crate::quantity::{Bytes, Seconds};

/// Makes this process the parent of any descendant that loses its own.
pub(super) fn adopt_orphans() {
    nix::sys::prctl::set_child_subreaper(true).ok();
}

pub(super) struct Descendants {
    group: Pid,
}

impl Descendants {
    pub(super) fn led_by(leader: Pid) -> Self {
        Self { group: leader }
    }
}

impl ProcessTree for Descendants {
    fn memory(&mut self, peak: Bytes) -> Bytes {
        let members = descendants();
        let total = |file: &str, key: &str| {
            Bytes(
                members.iter().filter_map(|&member| kilobytes(member, file, key)).sum::<u64>()
                    * 1024,
            )
        };
        let resident = total("status", "VmRSS:");
        // Forked workers share pages. The proportional size counts each once, but is slow to read.
        if members.len() > 1 && resident > peak { total("smaps_rollup", "Pss:") } else { resident }
    }

    fn end(self) -> (Option<Seconds>, Option<Bytes>) {
        killpg(self.group, Signal::SIGKILL).ok();
        let start = Instant::now();
        let mut total = Duration::ZERO;
        let mut largest = Bytes(0);
        while start.elapsed() < KILL_TIMEOUT {
            match wait(-1, libc::WNOHANG) {
                Ok(Some(Ended { cpu_time, peak, .. })) => {
                    (total, largest) = (total + cpu_time, largest.max(peak))
                }
                Err(_) => break,
                Ok(None) => {
                    for member in descendants() {
                        kill(Pid::from_raw(member), Signal::SIGKILL).ok();
                    }
                    thread::sleep(Duration::from_millis(1));
                }
            }
        }
        (Some(total.into()), Some(largest))
    }
}

fn descendants() -> Vec<i32> {
    let mut children: HashMap<i32, Vec<i32>> = HashMap::new();
    let processes = fs::read_dir("/proc").into_iter().flatten().flatten();
    for process in processes.filter_map(|entry| entry.file_name().to_str()?.parse().ok()) {
        children.entry(parent_of(process).unwrap_or(0)).or_default().push(process);
    }
    let mut found = Vec::new();
    let mut pending = vec![std::process::id() as i32];
    while let Some(parent) = pending.pop() {
        let own = children.remove(&parent).unwrap_or_default();
        found.extend(&own);
        pending.extend(own);
    }
    found
}

fn read_proc(process: i32, file: &str) -> Option<String> {
    // A program's name in there need not be UTF-8.
    Some(String::from_utf8_lossy(&fs::read(format!("/proc/{process}/{file}")).ok()?).into_owned())
}

fn parent_of(process: i32) -> Option<i32> {
    read_proc(process, "stat")?.rsplit_once(')')?.1.split_ascii_whitespace().nth(1)?.parse().ok()
}

fn kilobytes(process: i32, file: &str, key: &str) -> Option<u64> {
    read_proc(process, file)?
        .lines()
        .find_map(|line| line.strip_prefix(key))?
        .trim_end_matches("kB")
        .trim()
        .parse()
        .ok()
}
