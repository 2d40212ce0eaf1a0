//! Windows. The solver runs in a job object, which all its children join. The system keeps their
//! CPU time, and ends them all when the job is closed, even if this process is killed.
#![allow(unsafe_code)]

use std::io;
use std::os::windows::io::{AsRawHandle, FromRawHandle, OwnedHandle};
use std::os::windows::process::CommandExt;
use std::process::Child;
use std::sync::mpsc;
use std::time::{Duration, Instant};
use std::{ptr, thread};

use windows_sys::Win32::Foundation::{FILETIME, HANDLE, INVALID_HANDLE_VALUE};
use windows_sys::Win32::System::Diagnostics::ToolHelp::{
    CreateToolhelp32Snapshot, TH32CS_SNAPTHREAD, THREADENTRY32, Thread32First, Thread32Next,
};
use windows_sys::Win32::System::JobObjects::{
    AssignProcessToJobObject, CreateJobObjectW, JOB_OBJECT_LIMIT_DIE_ON_UNHANDLED_EXCEPTION,
    JOB_OBJECT_LIMIT_KILL_ON_JOB_CLOSE, JOBOBJECT_BASIC_ACCOUNTING_INFORMATION,
    JOBOBJECT_EXTENDED_LIMIT_INFORMATION, JOBOBJECTINFOCLASS, JobObjectBasicAccountingInformation,
    JobObjectBasicProcessIdList, JobObjectExtendedLimitInformation, QueryInformationJobObject,
    SetInformationJobObject, TerminateJobObject,
};
use windows_sys::Win32::System::ProcessStatus::{K32GetProcessMemoryInfo, PROCESS_MEMORY_COUNTERS};
use windows_sys::Win32::System::Threading::{
    CREATE_NEW_PROCESS_GROUP, CREATE_SUSPENDED, GetProcessTimes, OpenProcess, OpenThread,
    PROCESS_QUERY_LIMITED_INFORMATION, PROCESS_VM_READ, ResumeThread, THREAD_SUSPEND_RESUME,
};

use super::watch::{KILL_TIMEOUT, ProcessTree, watch};
use super::{End, Launch, Measurement};
use crate::error::{IoContext, Result};
use crate::monitor::Monitor;
use crate::quantity::{Bytes, Seconds};

/// The memory of any further processes is not counted.
const MOST_MEMBERS: usize = 1024;
const NANOSECONDS_PER_TICK: u64 = 100;

pub(super) fn run(launch: &Launch, monitor: &Monitor) -> Result<Measurement> {
    let job = new_job().or_cannot("make a job object")?;
    // It starts suspended, so that it has no child before it is in the job. In a group of its own
    // it does not see Ctrl-C, so its end is never mistaken for a crash.
    let flags = CREATE_SUSPENDED | CREATE_NEW_PROCESS_GROUP;
    let mut child =
        match launch.command().and_then(|mut command| command.creation_flags(flags).spawn()) {
            Ok(child) => child,
            Err(error) => return Ok(Measurement::not_started(&error)),
        };
    let joined = Job::start(job, &child).inspect_err(|_| _ = child.kill());
    let job = joined.or_cannot("start the solver in a job object")?;
    let start = Instant::now();
    let (sender, endings) = mpsc::channel();
    thread::spawn(move || sender.send((End::from_status(child.wait().ok()?), Instant::now())).ok());
    Ok(watch(launch, job, &endings, start, monitor))
}

pub(super) fn processor() -> Option<String> {
    std::env::var("PROCESSOR_IDENTIFIER").ok()
}

fn check(result: i32) -> io::Result<()> {
    if result == 0 { Err(io::Error::last_os_error()) } else { Ok(()) }
}

/// # Safety
/// `handle` comes straight from a call that opens one, and nothing else will close it.
unsafe fn own(handle: HANDLE) -> io::Result<OwnedHandle> {
    check(i32::from(!handle.is_null() && handle != INVALID_HANDLE_VALUE))?;
    // SAFETY: it is open, and the caller gives it up.
    Ok(unsafe { OwnedHandle::from_raw_handle(handle) })
}

fn new_job() -> io::Result<OwnedHandle> {
    // SAFETY: the attributes and the name may be null, and the handle is new.
    let job = unsafe { own(CreateJobObjectW(ptr::null(), ptr::null())) }?;
    let mut limits = JOBOBJECT_EXTENDED_LIMIT_INFORMATION::default();
    // Without the second flag, a crashed solver would wait behind an error dialog.
    limits.BasicLimitInformation.LimitFlags =
        JOB_OBJECT_LIMIT_KILL_ON_JOB_CLOSE | JOB_OBJECT_LIMIT_DIE_ON_UNHANDLED_EXCEPTION;
    let class = JobObjectExtendedLimitInformation;
    let size = size_of_val(&limits) as u32;
    // SAFETY: the job is open, and `limits` has the type and the size that this class takes.
    check(unsafe {
        SetInformationJobObject(job.as_raw_handle(), class, ptr::from_ref(&limits).cast(), size)
    })?;
    Ok(job)
}

/// The standard library does not give out a child's first thread, so that is looked up.
fn resume(process: u32) -> io::Result<()> {
    // SAFETY: the call takes only integers, and the handle is new.
    let threads = unsafe { own(CreateToolhelp32Snapshot(TH32CS_SNAPTHREAD, 0)) }?;
    let mut entry =
        THREADENTRY32 { dwSize: size_of::<THREADENTRY32>() as u32, ..Default::default() };
    // SAFETY: the snapshot is open, and `entry` is writable and knows its size.
    check(unsafe { Thread32First(threads.as_raw_handle(), &mut entry) })?;
    while entry.th32OwnerProcessID != process {
        // SAFETY: as above.
        check(unsafe { Thread32Next(threads.as_raw_handle(), &mut entry) })?;
    }
    // SAFETY: the call takes only integers, and the handle is new.
    let thread = unsafe { own(OpenThread(THREAD_SUSPEND_RESUME, 0, entry.th32ThreadID)) }?;
    // SAFETY: the thread is open with the right to resume it.
    check(i32::from(unsafe { ResumeThread(thread.as_raw_handle()) } != u32::MAX))
}

fn open_process(id: u32) -> io::Result<OwnedHandle> {
    // SAFETY: the call takes only integers, and the handle is new.
    unsafe { own(OpenProcess(PROCESS_QUERY_LIMITED_INFORMATION | PROCESS_VM_READ, 0, id)) }
}

/// All zero if they cannot be read.
fn memory_counters(process: &OwnedHandle) -> PROCESS_MEMORY_COUNTERS {
    let mut counters = PROCESS_MEMORY_COUNTERS::default();
    let size = size_of_val(&counters) as u32;
    // SAFETY: the process is open, and `counters` is writable for `size` bytes.
    unsafe { K32GetProcessMemoryInfo(process.as_raw_handle(), &mut counters, size) };
    counters
}

fn cpu_ticks(process: &OwnedHandle) -> u64 {
    let [mut created, mut exited, mut kernel, mut user] = [FILETIME::default(); 4];
    // SAFETY: the process is open, and all four times are writable.
    unsafe {
        GetProcessTimes(process.as_raw_handle(), &mut created, &mut exited, &mut kernel, &mut user)
    };
    [kernel, user]
        .iter()
        .map(|time| u64::from(time.dwHighDateTime) << 32 | u64::from(time.dwLowDateTime))
        .sum()
}

/// `JOBOBJECT_BASIC_PROCESS_ID_LIST`, with room for its ids.
#[repr(C)]
struct Members {
    assigned: u32,
    listed: u32,
    ids: [usize; MOST_MEMBERS],
}

struct Job {
    handle: OwnedHandle,
    /// The solver's process. Its counters can be read after its end, for as long as this is open.
    solver: OwnedHandle,
}

impl Job {
    fn start(handle: OwnedHandle, suspended: &Child) -> io::Result<Self> {
        // SAFETY: both handles are open.
        check(unsafe {
            AssignProcessToJobObject(handle.as_raw_handle(), suspended.as_raw_handle())
        })?;
        let solver = open_process(suspended.id())?;
        resume(suspended.id()).map(|()| Self { handle, solver })
    }

    /// `answer` stays as it is where the system gives none.
    ///
    /// # Safety
    /// `T` holds only integers.
    unsafe fn query<T>(&self, class: JOBOBJECTINFOCLASS, mut answer: T) -> T {
        let place = ptr::from_mut(&mut answer).cast();
        let size = size_of::<T>() as u32;
        // SAFETY: the job is open, at most `size` bytes are written, and any bytes are a valid `T`.
        unsafe {
            QueryInformationJobObject(
                self.handle.as_raw_handle(),
                class,
                place,
                size,
                ptr::null_mut(),
            )
        };
        answer
    }

    fn members(&self) -> Vec<u32> {
        let none = Members { assigned: 0, listed: 0, ids: [0; MOST_MEMBERS] };
        // SAFETY: `Members` holds only integers.
        let members = unsafe { self.query(JobObjectBasicProcessIdList, none) };
        members.ids.iter().take(members.listed as usize).map(|&id| id as u32).collect()
    }
}

impl ProcessTree for Job {
    fn memory(&mut self, _: Bytes) -> Bytes {
        let open = self.members().into_iter().filter_map(|id| open_process(id).ok());
        Bytes(open.map(|process| memory_counters(&process).WorkingSetSize as u64).sum())
    }

    fn end(self) -> (Option<Seconds>, Option<Bytes>) {
        // SAFETY: the job is open.
        unsafe { TerminateJobObject(self.handle.as_raw_handle(), 1) };
        let start = Instant::now();
        // Until they are gone, their files cannot be removed.
        while !self.members().is_empty() && start.elapsed() < KILL_TIMEOUT {
            thread::sleep(Duration::from_millis(1));
        }
        let none = JOBOBJECT_BASIC_ACCOUNTING_INFORMATION::default();
        // SAFETY: the accounts hold only integers.
        let accounts = unsafe { self.query(JobObjectBasicAccountingInformation, none) };
        // Wine keeps no accounts for a job, and there the solver's own time must do.
        let ticks =
            cpu_ticks(&self.solver).max((accounts.TotalUserTime + accounts.TotalKernelTime) as u64);
        let peak = Bytes(memory_counters(&self.solver).PeakWorkingSetSize as u64);
        (Some(Duration::from_nanos(ticks * NANOSECONDS_PER_TICK).into()), Some(peak))
    }
}
