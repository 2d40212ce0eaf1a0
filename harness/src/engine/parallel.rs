//! Running jobs in their order, several at once.

use std::collections::BTreeMap;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::thread;

use super::Run;
use crate::collections::ordered;
use crate::error::Result;
use crate::run::Functions;

impl Run {
    /// The result of `work` for each job. No job starts after an error. If there are `functions`,
    /// all jobs run on this thread.
    pub(crate) fn for_each<J: Sync, T: Send>(
        &self,
        jobs: &[J],
        functions: &mut Functions<'_>,
        work: impl Fn(&J, &mut Functions<'_>) -> Result<T> + Sync,
    ) -> Result<Vec<T>> {
        let threads = self.jobs.get().min(jobs.len());
        if threads <= 1 || !functions.is_empty() {
            return jobs.iter().map(|job| work(job, functions)).collect();
        }
        let next = AtomicUsize::new(0);
        let take_jobs = || {
            let indices = std::iter::repeat_with(|| next.fetch_add(1, Ordering::Relaxed));
            let stop = |_: &_| next.store(jobs.len(), Ordering::Relaxed);
            let run = |index: usize| {
                (index, work(&jobs[index], &mut Functions::default()).inspect_err(stop))
            };
            Vec::from_iter(indices.take_while(|&index| index < jobs.len()).map(run))
        };
        let results: BTreeMap<usize, Result<T>> = thread::scope(|scope| {
            let workers = Vec::from_iter((0..threads).map(|_| scope.spawn(take_jobs)));
            let ended = workers.into_iter().map(|worker| worker.join());
            ordered(
                ended
                    .flat_map(|done| done.unwrap_or_else(|panic| std::panic::resume_unwind(panic))),
            )
        });
        results.into_values().collect()
    }
}
