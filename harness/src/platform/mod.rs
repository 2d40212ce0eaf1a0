//! The one door to the operating system: running a process under limits, and measuring it.
//!
//! A solver's standard streams are files, so no pipe can ever block.

#[cfg(target_os = "linux")]
mod linux;
mod printed;
#[cfg(unix)]
mod unix;
mod watch;
#[cfg(windows)]
mod windows;

use std::ffi::OsString;
use std::fs::File;
use std::io;
use std::path::{Path, PathBuf};
use std::process::{Command, ExitStatus, Stdio};

use serde::{Deserialize, Serialize};

use crate::error::Result;
use crate::monitor::Monitor;
use crate::quantity::{Bytes, Seconds};
use crate::words::{counted, printable};
pub(crate) use printed::{CutOff, Stamps};

/// The names of the files in a launch's folder.
pub(crate) const STDIN: &str = "input.txt";
pub(crate) const STDOUT: &str = "stdout.txt";
pub(crate) const STDERR: &str = "stderr.txt";
pub(crate) const TOUR: &str = "answer.tour";

/// The words that start this program where it is a library, and its path, which follows them.
#[cfg(feature = "cli")]
pub(crate) static LIBRARY: std::sync::OnceLock<(Vec<OsString>, PathBuf)> =
    std::sync::OnceLock::new();

/// What the front offers for running processes. The default is a library in somebody's program.
#[derive(Clone, Debug, Default)]
pub(crate) struct Host {
    /// The `tourgate` program, which supervises solvers on Linux and runs the built-in ones.
    helper: Option<PathBuf>,
    /// The words that come before it, where it is a library that an interpreter loads.
    launcher: Vec<OsString>,
    /// Whether solvers are run as on macOS, even on Linux.
    is_portable: bool,
    #[cfg(target_os = "linux")]
    supervisors: linux::Supervisors,
}

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(crate) struct Limits {
    pub(crate) timeout: Seconds,
    pub(crate) memory: Option<Bytes>,
}

/// Variables to set, and with `None` those that a process must not inherit.
pub(crate) type Environment = Vec<(String, Option<OsString>)>;

#[derive(Serialize, Deserialize)]
pub(crate) struct Launch {
    /// The program, then its arguments.
    pub(crate) words: Vec<OsString>,
    pub(crate) working_folder: Option<OsString>,
    pub(crate) environment: Environment,
    /// Holds its standard streams and its temporary files.
    pub(crate) folder: OsString,
    pub(crate) limits: Limits,
    /// The most bytes of each stream, and of the tour file.
    pub(crate) output_limit: Bytes,
    pub(crate) cut_off: Option<CutOff>,
    /// The path that it writes its answer to, from which the user's own file has been set aside.
    pub(crate) own_answer: Option<OsString>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) enum End {
    Exited(i32),
    /// The process was killed by something such as `signal 11 (SIGSEGV)`.
    Killed(String),
    NotStarted(String),
    TimeLimit,
    MemoryLimit,
    OutputLimit,
    /// The solver's time was up, and it had printed a tour.
    CutOff,
    /// The caller hung up or cancelled.
    Abandoned,
}

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(crate) struct Cost {
    pub(crate) seconds: Seconds,
    pub(crate) cpu_seconds: Option<Seconds>,
    pub(crate) peak_memory: Option<Bytes>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Measurement {
    pub(crate) end: End,
    pub(crate) cost: Cost,
    pub(crate) stamps: Stamps,
}

impl Host {
    /// The host for the `tourgate` program itself, even if its file has been rebuilt since it
    /// started.
    #[cfg(feature = "cli")]
    pub(crate) fn of_this_program() -> Self {
        let is_portable =
            std::env::var_os("TOURGATE_PLATFORM").is_some_and(|name| name == "portable");
        #[cfg(target_os = "linux")]
        let helper = Some(linux::own_program());
        #[cfg(not(target_os = "linux"))]
        let helper = std::env::current_exe().ok();
        let (launcher, helper) = LIBRARY
            .get()
            .cloned()
            .map_or((Vec::new(), helper), |(words, path)| (words, Some(path)));
        Self {
            helper,
            launcher,
            is_portable,
            #[cfg(target_os = "linux")]
            supervisors: Default::default(),
        }
    }

    /// The words that start the helper.
    pub(crate) fn helper_words(&self) -> Vec<OsString> {
        self.launcher.iter().cloned().chain(self.helper().map(Into::into)).collect()
    }

    /// The path that starts the helper. That is its own name while the name still leads to it.
    pub(crate) fn helper(&self) -> Option<PathBuf> {
        self.helper.as_ref().map(|link| link.canonicalize().unwrap_or_else(|_| link.clone()))
    }

    /// Runs a process and measures it. Nothing that it started is left running afterwards.
    pub(crate) fn run(&self, launch: &Launch, monitor: &Monitor) -> Result<Measurement> {
        let supervisor = if self.is_portable { None } else { self.helper.as_ref() };
        let measured = match supervisor {
            #[cfg(target_os = "linux")]
            Some(_) => self.supervisors.run(|| self.helper_words(), launch, monitor),
            #[cfg(unix)]
            _ => unix::run(launch, self.helper.is_some(), monitor),
            #[cfg(windows)]
            _ => windows::run(launch, monitor),
        };
        // A scheduler stops a job by signalling all its processes, in any order. The solver's
        // death by such a signal must not be kept as its result.
        let may_be_a_shutdown =
            measured.as_ref().map_or(true, |measured| measured.end.may_be_a_shutdown());
        if may_be_a_shutdown && !monitor.is_cancelled() {
            std::thread::sleep(std::time::Duration::from_millis(200));
        }
        monitor.check().and(measured)
    }
}

/// The helper's side of [`Host::run`].
#[cfg(feature = "cli")]
pub(crate) fn supervise(monitor: &Monitor) -> Result<()> {
    #[cfg(target_os = "linux")]
    return linux::supervisor::run(monitor);
    #[cfg(not(target_os = "linux"))]
    return monitor.check();
}

impl Launch {
    fn command(&self) -> io::Result<Command> {
        let folder = Path::new(&self.folder);
        let mut command = Command::new(&self.words[0]);
        match &self.words[..] {
            // cmd does not undo the usual escapes. With /S it only drops the outer quotes.
            #[cfg(windows)]
            [shell, flag, line] if shell == "cmd" && flag == "/C" => {
                let quoted =
                    ["/S /C \"".as_ref(), &**line, "\"".as_ref()].join(std::ffi::OsStr::new(""));
                std::os::windows::process::CommandExt::raw_arg(&mut command, quoted)
            }
            words => command.args(&words[1..]),
        };
        command.env("TMPDIR", folder);
        command.stdin(File::open(folder.join(STDIN)).map_or(Stdio::null(), Stdio::from));
        command.stdout(File::create(folder.join(STDOUT))?);
        command.stderr(File::create(folder.join(STDERR))?);
        for (variable, value) in &self.environment {
            match value {
                Some(value) => command.env(variable, value),
                None => command.env_remove(variable),
            };
        }
        if let Some(working_folder) = &self.working_folder {
            command.current_dir(working_folder);
        }
        Ok(command)
    }
}

impl End {
    fn from_status(status: ExitStatus) -> Self {
        status
            .code()
            .map_or_else(|| Self::Killed(status.to_string().replace(':', "")), Self::Exited)
    }

    fn may_be_a_shutdown(&self) -> bool {
        match self {
            // A shell reports a signal as 128 more than its number.
            Self::Exited(code) => [129, 130, 137, 143].contains(code),
            Self::Killed(how) => {
                ["HUP", "INT", "KILL", "TERM"].iter().any(|name| how.contains(name))
            }
            _ => *self == Self::Abandoned,
        }
    }
}

impl Measurement {
    fn not_started(error: &io::Error) -> Self {
        let cost = Cost { seconds: Seconds(0.0), cpu_seconds: None, peak_memory: None };
        Self { end: End::NotStarted(error.to_string()), cost, stamps: Stamps::default() }
    }
}

/// Makes a temporary folder. It has an absolute path, and is removed when it is dropped.
pub(crate) fn scratch_folder() -> io::Result<tempfile::TempDir> {
    tempfile::Builder::new()
        .prefix("tourgate-")
        .tempdir_in(std::path::absolute(std::env::temp_dir())?)
}

/// The words that run a line in the system's shell.
pub(crate) fn shell(line: &str) -> Vec<OsString> {
    let words = if cfg!(windows) { ["cmd", "/C", line] } else { ["sh", "-c", line] };
    words.map(OsString::from).to_vec()
}

/// The kind of machine. Its name would differ between equal CI runners, and is nobody's business.
pub(crate) fn machine() -> String {
    #[cfg(target_os = "linux")]
    let processor = linux::processor();
    #[cfg(all(unix, not(target_os = "linux")))]
    let processor = unix::processor();
    #[cfg(windows)]
    let processor = windows::processor();
    let cores = std::thread::available_parallelism().map_or(1, usize::from);
    printable(&format!(
        "{}, {}, {} {}",
        processor.as_deref().unwrap_or("unknown processor"),
        counted(cores, "core"),
        std::env::consts::OS,
        std::env::consts::ARCH
    ))
}

pub(crate) fn is_executable(path: &Path) -> bool {
    #[cfg(unix)]
    return path.metadata().is_ok_and(|file| {
        file.is_file() && std::os::unix::fs::MetadataExt::mode(&file) & 0o100 != 0
    });
    #[cfg(not(unix))]
    return path.extension().is_some_and(|end| {
        ["exe", "bat", "cmd"].iter().any(|known| end.eq_ignore_ascii_case(known))
    });
}

/// Whether a file is a compiled program or library, by the first bytes of ELF, Mach-O, Windows, Java
/// and archive files.
pub(crate) fn is_compiled(path: &Path) -> bool {
    let magic: [&[u8]; 5] =
        [b"\x7fELF", b"\xcf\xfa\xed\xfe", b"\xca\xfe\xba\xbe", b"MZ\x90\0", b"!<ar"];
    let mut start = [0; 4];
    let read = File::open(path).and_then(|mut file| io::Read::read_exact(&mut file, &mut start));
    (read.is_ok() && magic.contains(&&start[..]))
        || path.extension().is_some_and(|end| end == "jar")
}

/// Waits until no other process holds the lock for `path`, which need not exist. It is a file of its
/// own in the temporary folder, so it only keeps order on this machine.
pub(crate) fn lock_beside(path: &Path) -> io::Result<File> {
    use sha2::{Digest, Sha256};
    let folder = crate::output::folder_of(path);
    let resolved = folder.canonicalize().unwrap_or_else(|_| folder.to_owned());
    let digest = Sha256::digest(
        resolved.join(path.file_name().unwrap_or_default()).as_os_str().as_encoded_bytes(),
    );
    let name: String = digest[..8].iter().map(|byte| format!("{byte:02x}")).collect();
    // Windows refuses to truncate a file that another process has locked.
    let file = File::options()
        .write(true)
        .create(true)
        .truncate(false)
        .open(std::env::temp_dir().join(format!("tourgate-{name}.lock")))?;
    file.lock().map(|()| file)
}

/// Makes `link` a symbolic link to `original`.
pub(crate) fn link(original: &Path, link: &Path) -> io::Result<()> {
    #[cfg(unix)]
    return std::os::unix::fs::symlink(original, link);
    #[cfg(windows)]
    // A symbolic link needs a privilege that most users lack.
    return if original.is_dir() {
        std::os::windows::fs::symlink_dir(original, link)
            .or_else(|_| junction::create(original, link))
    } else {
        std::os::windows::fs::symlink_file(original, link)
            .or_else(|_| std::fs::hard_link(original, link))
    };
}
