//! The work on given instances, outside any suite: finding tours, checking them, and bounding them.

pub(crate) mod bound;
pub(crate) mod check;
pub(crate) mod checker;
pub(crate) mod solve;
mod source;
mod tour_format;
pub(crate) mod worker;

use std::sync::atomic::{AtomicUsize, Ordering};

use rayon::prelude::*;

use crate::error::Result;
use crate::instance::Problem;
use crate::quantity::Seconds;
use crate::setup::Context;
pub(crate) use source::{Plot, Source};

/// Sets up to this size are worked on side by side, unless the clock decides.
const SMALL_CITIES: usize = 1000;

/// The result of `work` for each problem's index.
fn for_each_set<T: Send>(
    problems: &[Problem],
    task: &'static str,
    time_limit: Option<Seconds>,
    context: &Context,
    work: impl Fn(usize, &Context) -> Result<T> + Sync,
) -> Result<Vec<T>> {
    let work = |index: usize, context: &Context| {
        if context.gives_up {
            context.monitor.check().and_then(|()| work(index, context))
        } else {
            work(index, context)
        }
    };
    let are_small = problems.iter().all(|problem| problem.instance.cities() <= SMALL_CITIES);
    if problems.len() == 1 || !are_small || time_limit.is_some() {
        return (0..problems.len()).map(|index| work(index, context)).collect();
    }
    let task = context.monitor.task(task);
    let done = AtomicUsize::new(0);
    let quiet = Context { monitor: context.monitor.without_progress(), ..context.clone() };
    let results: Vec<_> = (0..problems.len())
        .into_par_iter()
        .map(|index| {
            let result = work(index, &quiet);
            task.advance(done.fetch_add(1, Ordering::Relaxed) as f64 / problems.len() as f64, "");
            result
        })
        .collect();
    results.into_iter().collect()
}
