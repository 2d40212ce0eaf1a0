//! For any system, and with no helper program: it looks at the table of processes now and then.
//! So it misses what happens between two looks, and cannot clean up if this process is killed.

use std::collections::HashMap;
use std::ffi::OsString;
use std::sync::mpsc;
use std::thread;
use std::time::{Duration, Instant};

use sysinfo::{Pid, ProcessRefreshKind, ProcessStatus, ProcessesToUpdate, System, UpdateKind};

use super::watch::{KILL_TIMEOUT, ProcessTree, watch};
use super::{End, Launch, Measurement};
use crate::error::{Result, error};
use crate::monitor::Monitor;
use crate::quantity::{Bytes, Seconds};

/// Children inherit it, and so stay known after their parent has ended.
const MARK: &str = "TOURGATE_LAUNCH";

pub(super) fn run(launch: &Launch, monitor: &Monitor) -> Result<Measurement> {
    let system = System::new().map_err(|cause| error!(Io, "cannot watch processes: {cause}"))?;
    let start = Instant::now();
    let spawned =
        launch.command().and_then(|mut command| command.env(MARK, &launch.folder).spawn());
    let mut child = match spawned {
        Ok(child) => child,
        Err(error) => return Ok(Measurement::not_started(&error)),
    };
    let processes = Sampled {
        system,
        mark: OsString::from_iter([MARK.as_ref(), "=".as_ref(), launch.folder.as_os_str()]),
        members: HashMap::from([(Pid::from_u32(child.id()), None)]),
        cpu_milliseconds: HashMap::new(),
    };
    let (sender, endings) = mpsc::channel();
    thread::spawn(move || sender.send((End::from_status(child.wait().ok()?), Instant::now())).ok());
    Ok(watch(launch, processes, &endings, start, monitor))
}

struct Sampled {
    system: System,
    mark: OsString,
    /// Those that were alive at the last look, with the second in which each started. Windows soon
    /// gives an id to another process, and keeps the id of a parent that has ended.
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
            let newcomers =
                Vec::from_iter(newcomers.map(|(&pid, process)| (pid, Some(process.start_time()))));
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
        while !self.members.is_empty() && start.elapsed() < KILL_TIMEOUT {
            self.processes().for_each(|process| _ = process.kill());
            thread::sleep(Duration::from_millis(1));
            self.look();
        }
        let seen = self.cpu_milliseconds.into_values().reduce(|sum, time| sum + time);
        (seen.map(|time| Duration::from_millis(time).into()), None)
    }
}

#[cfg_attr(target_os = "linux", allow(dead_code))]
pub(super) fn processor() -> Option<String> {
    let mut system = System::new().ok()?;
    system.refresh_cpu_list(sysinfo::CpuRefreshKind::nothing());
    Some(system.cpus().first()?.brand().trim().to_owned())
}
