//! How the library tells its caller what happens, and how the caller stops it.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use tourgate_solver::Control;

use crate::error::{Result, ensure};

/// News for an observer. The library itself prints nothing.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum Event<'a> {
    /// Something that was chosen or written, such as the baseline or a record.
    Note(&'a str),
    /// Something that may make the result mislead.
    Warning(&'a str),
    /// A long task has come further.
    #[non_exhaustive]
    Progress {
        /// The task's name, such as `running`.
        task: &'a str,
        /// The share that is done, from 0 to 1.
        done: f64,
        /// What it is at now.
        detail: &'a str,
    },
    /// A part of that task has this result, for now.
    Interim(&'a str),
    /// The task has ended.
    Ended,
}

pub(crate) type Observer = Arc<dyn Fn(Event<'_>) + Send + Sync>;

#[derive(Clone, Default)]
pub(crate) struct Monitor {
    pub(crate) observer: Option<Observer>,
    pub(crate) cancel: Arc<AtomicBool>,
}

impl Monitor {
    pub(crate) fn tell(&self, event: Event<'_>) {
        if let Some(observer) = &self.observer {
            observer(event);
        }
    }

    pub(crate) fn note(&self, message: impl AsRef<str>) {
        self.tell(Event::Note(message.as_ref()));
    }

    pub(crate) fn warn(&self, message: impl AsRef<str>) {
        self.tell(Event::Warning(message.as_ref()));
    }

    pub(crate) fn task(&self, name: &'static str) -> Task<'_> {
        Task { monitor: self, name }
    }

    /// A monitor that shows no progress, for the parts of a task that run side by side.
    #[cfg(feature = "cli")]
    pub(crate) fn without_progress(&self) -> Self {
        let outer = self.clone();
        let observer = move |event: Event<'_>| {
            if matches!(event, Event::Note(_) | Event::Warning(_)) {
                outer.tell(event);
            }
        };
        Self { observer: Some(Arc::new(observer)), cancel: self.cancel.clone() }
    }

    pub(crate) fn is_cancelled(&self) -> bool {
        self.cancel.load(Ordering::Relaxed)
    }

    pub(crate) fn check(&self) -> Result<()> {
        ensure!(!self.is_cancelled(), Cancelled, "interrupted");
        Ok(())
    }

    /// The control for the solver crate, which returns its best so far when it is cancelled.
    pub(crate) fn control(&self) -> Control<'_> {
        let mut control = Control::default();
        control.interrupt = Some(&self.cancel);
        control
    }
}

/// A piece of work whose progress is shown. It ends when it is dropped.
pub(crate) struct Task<'a> {
    monitor: &'a Monitor,
    name: &'static str,
}

impl Task<'_> {
    pub(crate) fn advance(&self, done: f64, detail: impl AsRef<str>) {
        self.monitor.tell(Event::Progress { task: self.name, done, detail: detail.as_ref() });
    }
}

impl Drop for Task<'_> {
    fn drop(&mut self) {
        self.monitor.tell(Event::Ended);
    }
}

impl std::fmt::Debug for Monitor {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.debug_struct("Monitor").field("cancel", &self.cancel).finish_non_exhaustive()
    }
}
