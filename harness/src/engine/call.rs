//! One job's call of its solver, and the repeats that tell a flaky failure from a lasting one.

use std::collections::HashSet;
use std::sync::{Mutex, Once};

use super::job::{Job, Purpose};
use super::{Budget, Engine};
use crate::error::Result;
use crate::problem::{Call, Judged};
use crate::run::Functions;
use crate::score::FirstFailure;

/// A solver that fails one call in ten at random fails this many repeats too once in 10,000 times.
const REPEATS: usize = 4;

/// What a run has seen of its solvers' failures.
pub(super) struct Failures {
    /// The solvers whose last failure lasted through all its repeats. Their next one is repeated only
    /// once, so that a solver that always hangs does not take five times as long.
    lasting: Mutex<HashSet<usize>>,
    parallel_hint: Once,
}

impl Default for Failures {
    fn default() -> Self {
        Self { lasting: Mutex::default(), parallel_hint: Once::new() }
    }
}

impl Engine<'_> {
    /// Calls a job's solver. In a comparison, which has a `budget`, a call that fails is repeated. The
    /// first valid answer then counts, and it keeps the failure beside it.
    pub(super) fn call_until_answered(
        &self,
        job: &Job,
        functions: &mut Functions<'_>,
        budget: Option<&Budget>,
    ) -> Result<Vec<Judged>> {
        let are_valid = |judged: &[Judged]| judged.iter().all(|each| each.score.is_valid());
        let mut judged = self.call(job, false, functions, budget)?;
        if are_valid(&judged) {
            return Ok(judged);
        }
        self.hint_at_parallel_jobs(job, functions);
        if budget.is_none() {
            return Ok(judged);
        }
        let lasting = || self.failures.lasting.lock().expect("a set does not panic");
        let repeats = if lasting().contains(&job.solver) { 1 } else { REPEATS };
        for _ in 0..repeats {
            for (first, again) in judged.iter_mut().zip(self.call(job, true, functions, budget)?) {
                if !first.score.is_valid() && again.score.is_valid() {
                    let failed = std::mem::replace(first, again).score;
                    first.score.first_failure =
                        Some(FirstFailure { verdict: failed.verdict, message: failed.message });
                }
            }
            if are_valid(&judged) {
                lasting().remove(&job.solver);
                return Ok(judged);
            }
        }
        lasting().insert(job.solver);
        Ok(judged)
    }

    fn call(
        &self,
        job: &Job,
        is_repeated: bool,
        functions: &mut Functions<'_>,
        budget: Option<&Budget>,
    ) -> Result<Vec<Judged>> {
        let solver = &self.solver_of(job);
        let own_limits = self.setup.limits(solver, job.part.len());
        let overrun_at = solver.settings.overrun_at(job.part.len());
        let limits =
            budget.map_or(own_limits, |budget| budget.limit(own_limits, job.size(), overrun_at));
        let is_a_trial = matches!(job.purpose, Purpose::Trials(_));
        let call = Call {
            setup: self.setup,
            solver,
            seed: job.seed,
            limits,
            is_a_trial,
            keeps_failure: !is_repeated,
        };
        let mut judged = job.instances.solve(job.part.clone(), call, functions)?;
        if let Some(budget) = budget {
            budget.observe(job.size(), judged.iter().map(|each| &each.score));
            if limits.timeout < own_limits.timeout {
                for each in &mut judged {
                    Budget::explain_timeout(&mut each.score);
                }
            }
        }
        Ok(judged)
    }

    fn hint_at_parallel_jobs(&self, job: &Job, functions: &Functions<'_>) {
        let slots = self.slots(functions);
        if slots > 1 && self.solver_of(job).is_users_code() {
            self.failures.parallel_hint.call_once(|| {
                self.setup.context.monitor.warn(format!(
                    "a run has failed while {slots} ran at once in one folder; if the solver writes a scratch file there, use --jobs 1"
                ));
            });
        }
    }
}
