//! The observer that shows the library's events on standard error. Progress is a bar on a terminal, and
//! elsewhere a line now and then.

use std::sync::{Arc, Mutex};
use std::time::Duration;

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};

use super::print::say;
use crate::monitor::{Event, Monitor};
use crate::words::printable;

const STEPS: u64 = 1000;
/// A log, such as a CI job's, gets its first line of progress after this long.
const FIRST_LINE: Duration = Duration::from_secs(10);
/// The pauses between its lines double, up to this.
const LONGEST_PAUSE: Duration = Duration::from_secs(60);

pub(super) fn monitor() -> Monitor {
    let bar: Mutex<Option<ProgressBar>> = Mutex::default();
    let next_line = Mutex::new(FIRST_LINE);
    let observer = move |event: Event<'_>| {
        let Ok(mut bar) = bar.lock() else { return };
        let Ok(mut next_line) = next_line.lock() else { return };
        let line = match event {
            Event::Note(words) => words.to_owned(),
            Event::Warning(words) => format!("warning: {words}"),
            Event::Interim(words) if bar.as_ref().is_some_and(is_long) => words.to_owned(),
            Event::Interim(_) => return,
            Event::Ended => {
                *next_line = FIRST_LINE;
                return *bar = None;
            }
            Event::Progress { task, done, detail } => {
                let bar = bar.get_or_insert_with(|| begin(task));
                bar.set_message(printable(detail));
                bar.set_position((done * STEPS as f64) as u64);
                let elapsed = bar.elapsed();
                if !bar.is_hidden() || elapsed < *next_line {
                    return;
                }
                *next_line = elapsed + elapsed.min(LONGEST_PAUSE);
                format!("{task}, after {} s: {detail}", elapsed.as_secs())
            }
        };
        bar.as_ref().map_or_else(|| say(&line), |bar| bar.suspend(|| say(&line)));
    };
    Monitor { observer: Some(Arc::new(observer)), ..Monitor::default() }
}

/// A short run's table comes soon enough. A log, such as a CI job's, gets lines only from a very long one.
fn is_long(bar: &ProgressBar) -> bool {
    bar.elapsed() > Duration::from_secs(if bar.is_hidden() { 30 } else { 2 })
}

/// Starts a progress bar, which clears itself when it is dropped.
fn begin(task: &str) -> ProgressBar {
    let template = match task {
        "building" | "sizing" => "{prefix} {elapsed} {wide_msg}",
        // It ends as soon as it has a verdict.
        "comparing" | "searching" => "{prefix} [{bar:20}] {elapsed}, at most {eta} left {wide_msg}",
        _ => "{prefix} [{bar:20}] {elapsed}, {eta} left {wide_msg}",
    };
    let style = ProgressStyle::with_template(template).expect("the template is valid");
    let bar =
        ProgressBar::new(STEPS).with_prefix(task.to_owned()).with_finish(ProgressFinish::AndClear);
    bar.set_style(style.progress_chars("=> "));
    if !bar.is_hidden() {
        bar.enable_steady_tick(Duration::from_millis(200));
    }
    bar
}
