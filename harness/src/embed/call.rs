use std::num::NonZeroUsize;
use std::sync::atomic::Ordering;
use std::sync::{Arc, Mutex};

use crate::error::{Result, error};
use crate::monitor::{Event, Monitor};
use crate::platform::Host;
use crate::setup::Context;
use crate::suite::PublicData;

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

    /// The warnings of all its work.
    pub fn into_warnings(self) -> Vec<String> {
        self.warnings.lock().expect("pushing cannot panic").clone()
    }

    pub(super) fn context(&self, data: PublicData) -> Context {
        let warnings = self.warnings.clone();
        let observer = move |event: Event<'_>| {
            if let Event::Warning(words) = event {
                warnings.lock().expect("pushing cannot panic").push(words.to_owned());
            }
        };
        let monitor = Monitor { observer: Some(Arc::new(observer)), ..self.monitor.clone() };
        Context { data, monitor, host: Host::of_this_program(), gives_up: true }
    }
}

/// The threads end with the call, so a process that forks later has none to miss.
pub(super) fn on_threads<T: Send>(
    threads: Option<NonZeroUsize>,
    work: impl FnOnce() -> Result<T> + Send,
) -> Result<T> {
    let pool = rayon::ThreadPoolBuilder::new().num_threads(threads.map_or(0, NonZeroUsize::get));
    pool.build().map_err(|cause| error!(Io, "cannot start threads: {cause}"))?.install(work)
}
