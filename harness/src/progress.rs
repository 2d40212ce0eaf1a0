//! Progress bars. They draw on standard error, and only if that is a terminal.

use std::time::Duration;

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};
use tourgate_solver::{Instance, Progress};

use crate::quantity::Distance;

const STEPS: u64 = 1000;

/// It clears itself when dropped.
pub(crate) fn bar(what: &'static str, total: usize) -> ProgressBar {
    let style =
        ProgressStyle::with_template("{prefix} [{bar:30}] {percent:>3}% {elapsed} {wide_msg}");
    let bar =
        ProgressBar::new(total as u64).with_prefix(what).with_finish(ProgressFinish::AndClear);
    bar.set_style(style.expect("the template is valid").progress_chars("=> "));
    if !bar.is_hidden() {
        bar.enable_steady_tick(Duration::from_millis(200));
    }
    bar
}

/// Shows a length as it falls, or a bound as it rises. The bar appears with the first news.
pub(crate) fn watch<'a>(
    what: &'static str,
    instance: &'a Instance,
) -> impl Fn(Progress) + Sync + 'a {
    let shown = std::sync::OnceLock::new();
    move |progress: Progress| {
        let bar = shown.get_or_init(|| bar(what, STEPS as usize));
        bar.set_message(Distance::of(progress.best, instance).to_string());
        bar.set_position((progress.done * STEPS as f64) as u64);
    }
}
