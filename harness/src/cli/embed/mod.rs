//! What the Python package is built on. Its options arrive as the command line's flags, so each has
//! one meaning and one check. Nothing here is a promise to other callers.

mod batch;
mod contest;

use std::ffi::OsString;
use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::sync::atomic::Ordering;
use std::sync::{Arc, Mutex};

use super::flags::{DataFlags, HOST, own_host};
use crate::engine::Context;
use crate::error::{Result, error};
use crate::monitor::{Event, Monitor};
pub use batch::{Batch, Scored, Tours};
pub use contest::{Ask, Entrant, Finding, Returned};

/// Says that the program is this `library`, and which words start it when its path follows them.
pub fn launch_by(launcher: Vec<OsString>, library: PathBuf) {
    HOST.get_or_init(|| own_host().launched(launcher, library));
}

/// The whole program, and its exit code.
pub fn main(arguments: Vec<OsString>) -> u8 {
    super::exit_code(["tourgate".into()].into_iter().chain(arguments))
}

/// One call into the library. Another thread may cancel it.
#[derive(Default)]
pub struct Call {
    monitor: Monitor,
    warnings: Arc<Mutex<Vec<String>>>,
}

impl Call {
    /// Asks the work to end soon.
    pub fn cancel(&self) {
        self.monitor.cancel.store(true, Ordering::Relaxed);
    }

    /// Those of all its work.
    pub fn into_warnings(self) -> Vec<String> {
        self.warnings.lock().expect("pushing cannot panic").clone()
    }

    fn context(&self, data: &DataFlags) -> Context {
        let warnings = self.warnings.clone();
        let observer = move |event: Event<'_>| {
            if let Event::Warning(words) = event {
                warnings.lock().expect("pushing cannot panic").push(words.to_owned());
            }
        };
        let monitor = Monitor { observer: Some(Arc::new(observer)), ..self.monitor.clone() };
        Context { monitor, gives_up: true, ..data.context() }
    }
}

fn parse<T: clap::Args>(flags: &[OsString]) -> Result<T> {
    let command = clap::Command::new("tourgate").no_binary_name(true).disable_help_flag(true);
    let parsed = T::augment_args(command)
        .try_get_matches_from(flags)
        .and_then(|it| T::from_arg_matches(&it));
    parsed.map_err(|fault| {
        let text = fault.to_string();
        let said =
            text.lines().take_while(|it| !it.starts_with("Usage") && !it.starts_with("For more"));
        let said =
            said.map(str::trim).filter(|it| !it.is_empty() && !it.starts_with("tip: to pass"));
        error!(Usage, "{}", Vec::from_iter(said).join(" ").trim_start_matches("error: "))
    })
}

/// The threads end with the call, so a process that forks later has none to miss.
fn on_threads<T: Send>(
    threads: Option<NonZeroUsize>,
    work: impl FnOnce() -> Result<T> + Send,
) -> Result<T> {
    let pool = rayon::ThreadPoolBuilder::new().num_threads(threads.map_or(0, NonZeroUsize::get));
    pool.build().map_err(|cause| error!(Io, "cannot start threads: {cause}"))?.install(work)
}
