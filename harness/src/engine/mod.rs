//! The one engine of gates, comparisons and races.
//!
//! It takes jobs from a source, runs them, and has the store keep each result as it arrives. There
//! are two sources: the fixed plan of the suite's own instances, and draws of fresh trials.
//!
//! One trial goes through the code like this:
//!
//! 1. A front (`cli`, `embed`, or the builders `Gate` and `Race`) fills in the options that
//!    `options` declares. With the suite they make a `Setup`.
//! 2. For `--against`, `checkout` builds each side in a clean tree, and returns a solver that is
//!    ready to run.
//! 3. The engine runs jobs in one loop, `engine/schedule.rs`. A *job* is one call of a solver. Jobs
//!    come from the fixed plan of the suite's own instances (`engine/plan.rs`), or from draws that
//!    go on until a reading says stop (`engine/draws.rs`).
//! 4. A job's instances stand behind the trait `problem::Instances`. It draws them, hands them to
//!    the solver and judges the answer, so the engine, the store and the statistics see only
//!    scores. `problem/tsp` and `problem/scored` are its two users.
//! 5. For tours, `problem/tsp/call.rs` calls the solver by its protocol in `run/protocol`.
//!    `platform` starts the process, holds it to its limits and measures it. `verify` checks the
//!    tour and any claimed length.
//! 6. `record/store.rs` writes each result to a journal as it arrives, and recalls those of an
//!    earlier start. All results make one table, `Results`. Records and studies are two ways of
//!    saving it.
//! 7. `compare/trials.rs` adds each pair of scores to the group's running sums. `compare/judge.rs`
//!    turns those into an outcome, and nothing else sets one. If it is still open, the next trial
//!    follows.
//! 8. `report/views` lays out the result once, and each format in `report` renders it.

mod budget;
mod call;
mod draws;
mod identity;
mod job;
mod plan;
mod progress;
mod schedule;

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;
use std::path::Path;
use std::sync::{Mutex, MutexGuard};

use rayon::prelude::*;

use crate::error::Result;
use crate::output::Guard;
use crate::platform::Limits;
use crate::problem::{Call, Instances, Workload};
use crate::quantity::Seconds;
use crate::record::{CodeState, Origin, Results, Row, RunKind, Store};
use crate::run::{Functions, Solver};
use crate::score::Score;
use crate::setup::Setup;
use crate::words::some_of;
pub(crate) use budget::Budget;
pub(crate) use draws::{Reading, Round};
use job::Purpose;
pub(crate) use job::{Job, JobResult};
use plan::FixedJobs;
use progress::Progress;

/// Instances up to this size are prepared side by side. A larger one uses all cores alone.
const SMALL_SIZE: usize = 1000;

pub(crate) struct Engine<'a> {
    pub(crate) setup: &'a Setup,
    pub(crate) workloads: Vec<Workload>,
    pub(crate) solvers: Vec<Solver>,
    pub(crate) seeds: Range<u64>,
    /// The plan, or this shard's part of it.
    pub(crate) jobs: Vec<Job>,
    store: Mutex<Store>,
    failures: call::Failures,
}

/// How a run is to be kept.
pub(crate) struct Storage<'a> {
    pub(crate) kind: RunKind,
    /// Changes in this folder are no changes to the code.
    pub(crate) records: &'a Path,
    /// What decides the results beyond the solvers and the suite, such as the base's commit.
    pub(crate) further_terms: String,
}

impl Storage<'_> {
    pub(crate) fn plain(kind: RunKind) -> Self {
        Self { kind, records: Path::new("results"), further_terms: String::new() }
    }
}

impl<'a> Engine<'a> {
    /// The last of the `solvers` is the one that a gate judges.
    pub(crate) fn new(
        setup: &'a Setup,
        workloads: Vec<Workload>,
        solvers: Vec<Solver>,
        seeds: Range<u64>,
        storage: Storage<'_>,
    ) -> Result<Self> {
        let Setup { suite, options, context } = setup;
        for solver in &solvers {
            solver.check_suits(workloads.len())?;
        }
        let mut jobs = plan::jobs(&solvers, &workloads, seeds.clone(), &context.host)?;
        if let Some(shard) = options.shard {
            jobs = plan::of_shard(shard, jobs)?;
        }
        let plan = identity::plan(setup, &workloads, &solvers, &seeds, &storage.further_terms);
        let mut origin = Origin::new(&suite.definition.name, plan)
            .of_solver(&solvers[solvers.len() - 1])
            .here(storage.records, &context.monitor);
        origin.shard = options.shard;
        origin.whole_suite = suite.group_names().iter().all(|name| options.only.has(name));
        // A study outlives a commit, so each of its results says which code it is of.
        let code = match &origin.commit {
            Some(commit) if storage.kind == RunKind::Race && options.record.is_some() => {
                CodeState::since(commit, &not_code(setup))
            }
            _ => None,
        };
        let entrant = |solver| {
            identity::entrant(
                setup,
                &workloads,
                solver,
                seeds.clone().count(),
                &origin,
                code.as_ref(),
            )
        };
        let entrants = solvers.iter().map(entrant).collect();
        let store =
            Mutex::new(Store::new(storage.kind, options.record.as_deref(), origin, entrants));
        Ok(Self {
            setup,
            workloads,
            solvers,
            seeds,
            jobs,
            store,
            failures: call::Failures::default(),
        })
    }

    /// The solver that runs a job, with its time limit there. An entrant's own limit goes before
    /// that of the options, that before the group's, and that before the suite's.
    pub(crate) fn solver_of(&self, job: &Job) -> Solver {
        let Workload { solver: member, time_limit: of_group, .. } = &self.workloads[job.group];
        let options = &self.setup.options;
        let mut solver = self.solvers[job.solver].member(member.as_deref()).clone();
        if !solver.has_own_time_limit() && options.settings.time_limit.is_none() {
            solver.settings.time_limit = of_group.or(solver.settings.time_limit);
        }
        if let Some(Seconds(per_city)) = options.time_per_city {
            let fixed = solver.settings.time_limit.unwrap_or_default().0;
            let limit = fixed + per_city * job.size() as f64 / job.part.len() as f64;
            solver.settings.time_limit = Some(Seconds(limit.min(Seconds::MOST)).duration().into());
        }
        solver
    }

    pub(crate) fn store(&self) -> MutexGuard<'_, Store> {
        self.store.lock().expect("the store does not panic")
    }

    /// Adds the run's inputs to the caller's outputs.
    pub(crate) fn guard(&self, outputs: Guard) -> Guard {
        let suite = &self.setup.suite;
        let helper = self.setup.context.host.helper();
        outputs
            .reads("the suite", &suite.path)
            .reads("an instance", suite.instance_paths())
            .reads("an instance", self.workloads.iter().flat_map(|workload| &workload.paths))
            .reads(
                "a file of the solver",
                self.solvers.iter().flat_map(|solver| solver.files(helper.as_deref())),
            )
    }

    /// Takes in the results of earlier starts, if the options ask for that.
    pub(crate) fn resume(&self) -> Result<()> {
        let monitor = &self.setup.context.monitor;
        if !self.setup.options.resume {
            self.store().warn_of_earlier_start(monitor);
            return Ok(());
        }
        self.store().resume(self.jobs.iter().flat_map(Job::wanted), &not_code(self.setup), monitor)
    }

    /// The jobs of the plan that have no result yet.
    pub(crate) fn jobs_to_run(&self) -> impl Iterator<Item = &Job> {
        self.jobs.iter().filter(|job| self.recall(job).is_none())
    }

    /// Finds what the scores are measured against. That comes before any job, so that it takes no
    /// core from a solver that is being timed.
    pub(crate) fn prepare(&self) -> Result<()> {
        let context = &self.setup.context;
        let places: BTreeSet<_> = (self.jobs_to_run())
            .flat_map(|job| job.part.clone().map(|index| (job.group, index)))
            .collect();
        let (small, large): (Vec<_>, Vec<_>) = places.into_iter().partition(|&(group, index)| {
            self.workloads[group].instances.labels()[index].size <= SMALL_SIZE
        });
        let prepare = |(group, index): (usize, usize)| {
            context.monitor.check()?;
            self.workloads[group].instances.prepare(index, context);
            context.monitor.check()
        };
        small.into_par_iter().try_for_each(prepare)?;
        large.into_iter().try_for_each(prepare)
    }

    /// Runs the plan into a table of results.
    pub(crate) fn run_plan(
        &self,
        functions: &mut Functions<'_>,
        budget: Option<&Budget>,
    ) -> Result<Results> {
        self.warn_of_caveats();
        self.prepare()?;
        let monitor = &self.setup.context.monitor;
        let progress = Progress::begin(&self.jobs, &self.workloads, &self.solvers, monitor);
        let mut source = FixedJobs::new(&self.jobs, Some(progress));
        self.run(&mut source, functions, budget)?;

        let seeds = self.seeds.clone().count();
        let instances = |group: usize| self.workloads[group].instances.labels().len();
        let mut starts = vec![0];
        for group in 0..self.workloads.len() {
            starts.push(starts[group] + instances(group) * self.solvers.len());
        }
        let mut rows = Vec::new();
        for (job, of_job) in self.jobs.iter().zip(source.rows) {
            let start = starts[job.group] + job.solver * instances(job.group);
            let seed = (job.seed - self.seeds.start) as usize;
            for (index, row) in job.part.clone().zip(of_job) {
                rows.push(Row { position: (start + index) * seeds + seed, ..row });
            }
        }
        Ok(self.store().table(rows, starts[self.workloads.len()] * seeds))
    }

    /// Runs jobs to see how a solver behaves, and returns the scores of each. They are not kept.
    pub(crate) fn check(
        &self,
        jobs: &[Job],
        functions: &mut Functions<'_>,
    ) -> Result<Vec<Vec<Score>>> {
        let jobs: Vec<_> =
            jobs.iter().map(|job| Job { purpose: Purpose::Check, ..job.clone() }).collect();
        let mut source = FixedJobs::new(&jobs, None);
        self.run(&mut source, functions, None)?;
        let scores = |rows: Vec<Row>| rows.into_iter().map(|row| row.score).collect();
        Ok(source.rows.into_iter().map(scores).collect())
    }

    /// Runs one side's solver for a group on one instance, only to time it.
    pub(crate) fn time(
        &self,
        (solver, group): (usize, usize),
        instances: &dyn Instances,
        timeout: Seconds,
        functions: &mut Functions<'_>,
    ) -> Result<Option<Score>> {
        let setup = self.setup;
        let solver = self.solvers[solver].member(self.workloads[group].solver.as_deref());
        if instances.batches(solver, &setup.context.host).is_err() {
            return Ok(None);
        }
        let own = setup.limits(solver, 1);
        let limits = Limits { timeout: Seconds(timeout.0.min(own.timeout.0)), ..own };
        let call = Call {
            setup,
            solver,
            seed: self.seeds.start,
            limits,
            is_a_trial: true,
            keeps_failure: false,
        };
        Ok(instances.solve(0..1, call, functions)?.pop().map(|judged| judged.score))
    }

    /// Saves the results, if the options ask for that.
    pub(crate) fn save(self, results: &Results) -> Result<()> {
        let store = self.store.into_inner().expect("the store does not panic");
        store.save(results, &self.setup.context.monitor)
    }

    fn warn_of_caveats(&self) {
        let mut affected: BTreeMap<String, BTreeSet<&str>> = BTreeMap::new();
        for solver in &self.solvers {
            for Workload { instances, solver: member, .. } in &self.workloads {
                let solver = solver.member(member.as_deref());
                let limits = self.setup.limits(solver, 1);
                for (index, label) in instances.labels().iter().enumerate() {
                    for caveat in instances.caveats(index, solver, limits) {
                        affected.entry(caveat).or_default().insert(&label.name);
                    }
                }
            }
        }
        for (caveat, names) in affected {
            let names: Vec<_> = names.into_iter().collect();
            self.setup.context.monitor.warn(format!("{caveat}: {}", some_of(&names)));
        }
    }
}

/// The files whose edits are no edits to the code. One to the suite shows in each solver's own
/// conditions.
fn not_code(setup: &Setup) -> Vec<&Path> {
    setup.suite.path.as_deref().into_iter().collect()
}
