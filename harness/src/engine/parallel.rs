//! Running jobs in their order, several at once.

use std::sync::atomic::{AtomicUsize, Ordering};

use crate::error::{Result, error};
use crate::run::Functions;
use crate::setup::Setup;

impl Setup {
    /// The result of `work` for each job. No job starts after an error. If there are `functions`,
    /// all jobs run on this thread.
    pub(crate) fn for_each<J: Sync, T: Send>(
        &self,
        jobs: &[J],
        functions: &mut Functions<'_>,
        work: impl Fn(&J, &mut Functions<'_>) -> Result<T> + Sync,
    ) -> Result<Vec<T>> {
        let threads = self.options.jobs.get().min(jobs.len());
        if threads <= 1 || !functions.is_empty() {
            return jobs.iter().map(|job| work(job, functions)).collect();
        }
        let next = AtomicUsize::new(0);
        let take_jobs = || {
            let indices = std::iter::repeat_with(|| next.fetch_add(1, Ordering::Relaxed));
            let stop = |_: &_| next.store(jobs.len(), Ordering::Relaxed);
            let setup = |index: usize| {
                (index, work(&jobs[index], &mut Functions::default()).inspect_err(stop))
            };
            indices.take_while(|&index| index < jobs.len()).map(setup).collect::<Vec<_>>()
        };
        // Parallel loops inside a job then use this pool. The global one may have no free thread:
        // with `--threads 1` its only one is the caller, which waits here.
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build();
        let pool = pool.map_err(|cause| error!(Io, "cannot start threads: {cause}"))?;
        let mut results: Vec<_> = pool.broadcast(|_| take_jobs()).into_iter().flatten().collect();
        results.sort_by_key(|(index, _)| *index);
        results.into_iter().map(|(_, result)| result).collect()
    }
}
