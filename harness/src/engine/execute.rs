//! From a run's jobs to its table of results. Each result is verified, scored and kept as it arrives.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;
use std::path::Path;
use std::sync::{Arc, Mutex, MutexGuard, OnceLock};

use rayon::prelude::*;
use serde_json::json;

use super::progress::Progress;
use super::{Budget, Measured};
use crate::error::Result;
use crate::instance::{Fingerprint, Problem};
use crate::output::Guard;
use crate::quantity::Seconds;
use crate::record::{
    CodeState, Conditions, Entrant, Heading, Origin, ProgramFiles, Results, Row, Store, StoredAs,
};
use crate::run::{Functions, Job, Settings, Shard, Solver, plan};
use crate::score::{Lower, Score};
use crate::setup::Setup;
use crate::suite::{Group, LowerChoice};
use crate::words::some_of;

/// The bounds of instances up to this size are found side by side; larger ones use all cores alone.
const SMALL_CITIES: usize = 1000;

pub(crate) struct Engine<'a> {
    pub(crate) setup: &'a Setup,
    pub(crate) groups: &'a [Group],
    pub(crate) solvers: &'a [Solver],
    pub(crate) seeds: Range<u64>,
    pub(crate) jobs: Vec<Job>,
    stored_as: StoredAs,
    store: Mutex<Store>,
    /// For each group and problem.
    bounds: Vec<Vec<Bounds>>,
}

#[derive(Clone, Default)]
struct Bounds {
    chosen: OnceLock<Lower>,
    /// Once a solver's tour is proven to have it.
    optimum: OnceLock<Lower>,
}

/// How a run is to be kept.
pub(crate) struct Storage<'a> {
    pub(crate) stored_as: StoredAs,
    /// Changes in this folder are no changes to the code.
    pub(crate) records: &'a Path,
    /// What decides the results beyond the run itself, such as the base's commit.
    pub(crate) context: &'a str,
}

impl<'a> Engine<'a> {
    /// The last of the `solvers` is the one that a record is of.
    pub(crate) fn new(
        setup: &'a Setup,
        groups: &'a [Group],
        solvers: &'a [Solver],
        seeds: Range<u64>,
        storage: Storage<'_>,
    ) -> Result<Self> {
        let mut jobs = plan(solvers, groups, seeds.clone(), &setup.context.host)?;
        if let Some(shard) = setup.options.shard {
            jobs = shard.select(&jobs, groups)?;
        }
        let plan = plan_fingerprint(setup, groups, solvers, &seeds, storage.context);
        let suite = &setup.suite;
        let subject = &solvers[solvers.len() - 1];
        let origin = Origin {
            shard: setup.options.shard.map(Shard::in_words).unwrap_or_default(),
            whole_suite: suite.group_names().iter().all(|name| setup.options.only.has(name)),
            ..Origin::here_and_now(
                &suite.definition.name,
                subject,
                plan,
                storage.records,
                &setup.context.monitor,
            )
        };
        let is_growing = storage.stored_as == StoredAs::Study && setup.options.record.is_some();
        let code = is_growing.then(|| CodeState::since(&origin.commit, &not_code(setup))).flatten();
        let entrants = solvers
            .iter()
            .map(|solver| entrant(setup, groups, solver, &origin, code.as_ref()))
            .collect();
        let store = Mutex::new(Store::new(
            storage.stored_as,
            setup.options.record.as_deref(),
            origin,
            entrants,
        ));
        let bounds =
            groups.iter().map(|group| vec![Bounds::default(); group.problems.len()]).collect();
        Ok(Self {
            setup,
            groups,
            solvers,
            seeds,
            jobs,
            stored_as: storage.stored_as,
            store,
            bounds,
        })
    }

    pub(crate) fn store(&self) -> MutexGuard<'_, Store> {
        self.store.lock().expect("the store does not panic")
    }

    pub(crate) fn into_store(self) -> Store {
        self.store.into_inner().expect("the store does not panic")
    }

    /// Adds the run's inputs to the caller's outputs.
    pub(crate) fn guard(&self, outputs: Guard) -> Guard {
        let suite = &self.setup.suite;
        let helper = self.setup.context.host.helper();
        outputs
            .reads("the suite", &suite.path)
            .reads("an instance", suite.instance_paths(self.groups))
            .reads(
                "a file of the solver",
                self.solvers.iter().flat_map(|solver| solver.files(helper.as_deref())),
            )
    }

    pub(crate) fn heading(&self) -> Heading {
        let Origin { suite, shard, plan, .. } = self.store().origin.clone();
        let problems: usize = self.groups.iter().map(|group| group.problems.len()).sum();
        let planned = problems * self.solvers.len() * self.seeds.clone().count();
        Heading { suite, time: Origin::now(), shard, plan, planned }
    }

    /// Takes in the results of earlier starts, if the run asks for that.
    pub(crate) fn resume(&self) -> Result<()> {
        let monitor = &self.setup.context.monitor;
        if !self.setup.options.resume {
            self.store().warn_of_earlier_start(monitor);
            return Ok(());
        }
        let planned = self.jobs.iter().flat_map(|job| {
            self.problems(job).iter().map(|problem| (job.solver, job.group, problem, job.seed))
        });
        self.store().resume(planned, &not_code(self.setup), monitor)
    }

    pub(crate) fn problems(&self, job: &Job) -> &'a [Problem] {
        &self.groups[job.group].problems[job.problems.clone()]
    }

    /// Those that have no result yet.
    pub(crate) fn jobs_to_run(&self) -> impl Iterator<Item = &Job> {
        self.jobs.iter().filter(|job| self.recall(job).is_none())
    }

    pub(crate) fn set_startup(&self, solver: usize, startup: Option<Seconds>) {
        self.store().entrant(solver).update(|conditions| conditions.startup_seconds = startup);
    }

    pub(crate) fn execute(
        &self,
        functions: &mut Functions<'_>,
        budget: Option<&Budget>,
    ) -> Result<Results> {
        let monitor = &self.setup.context.monitor;
        self.warn_of_caveats();
        self.find_lowers()?;
        let progress = Mutex::new(Progress::begin(&self.jobs, self.groups, self.solvers, monitor));
        let done = self.setup.for_each(&self.jobs, functions, |job, functions| {
            let results = match self.recall(job) {
                Some(results) => results,
                None => {
                    let scores = self.run_job(job, functions, budget)?;
                    let conditions = self.store().keep(job.solver, job.group, &scores)?;
                    scores.into_iter().map(|score| (conditions.clone(), score)).collect()
                }
            };
            let scores = results.iter().map(|(_, score)| score);
            progress.lock().expect("no observer panics").finish(job, scores);
            Ok(results)
        });
        drop(progress);
        let done = done.inspect_err(|_| self.advise_resuming())?;

        let seeds = self.seeds.clone().count();
        let mut starts = vec![0];
        for group in self.groups {
            starts.push(starts[starts.len() - 1] + group.problems.len() * self.solvers.len());
        }
        let mut rows = Vec::new();
        for (job, results) in self.jobs.iter().zip(done) {
            let start = starts[job.group] + job.solver * self.groups[job.group].problems.len();
            rows.extend(job.problems.clone().zip(results).map(|(problem, (conditions, score))| {
                let position = (start + problem) * seeds + (job.seed - self.seeds.start) as usize;
                Row { position, conditions, score }
            }));
        }
        rows.sort_by_key(|row| row.position);
        Ok(Results { heading: self.heading(), rows })
    }

    /// For a run that stops short.
    pub(crate) fn advise_resuming(&self) {
        for advice in self.store().advice().iter() {
            self.setup.context.monitor.note(advice);
        }
    }

    /// Its scores, which are not kept.
    pub(crate) fn run_job(
        &self,
        job: &Job,
        functions: &mut Functions<'_>,
        budget: Option<&Budget>,
    ) -> Result<Vec<Score>> {
        let invocation =
            self.setup.invocation(&self.solvers[job.solver], self.problems(job), job.seed);
        let measured = match budget {
            Some(budget) => budget.call(self.setup, invocation, functions),
            None => self.setup.call(invocation, functions),
        };
        job.problems
            .clone()
            .zip(measured?)
            .map(|(problem, each)| self.score(job.group, problem, &each))
            .collect()
    }

    /// A tour that is proven optimal is measured against itself, where a mere bound would make it
    /// miss its threshold or look poor in a race.
    fn score(
        &self,
        group_index: usize,
        problem_index: usize,
        measured: &Measured,
    ) -> Result<Score> {
        let group = &self.groups[group_index];
        let bounds = &self.bounds[group_index][problem_index];
        let problem = &group.problems[problem_index];
        let score = measured.score(problem, self.lower(group_index, problem_index))?;
        let is_gate = self.stored_as == StoredAs::Record;
        let misleads = if is_gate {
            !score.lower_kind.is_a_tour()
                && score.deviation.is_none_or(|deviation| deviation > group.threshold)
        } else {
            score.lower_kind.is_loose() && self.setup.lower_choice(group) == LowerChoice::Published
        };
        let optimum = measured.answer.as_ref().ok().filter(|_| misleads).and_then(|tour| {
            match bounds.optimum.get() {
                Some(optimum) => {
                    (optimum.length == problem.instance.length(tour)).then_some(*optimum)
                }
                None => self.setup.context.lower_finder().if_optimal(problem, tour, is_gate),
            }
        });
        optimum.map_or(Ok(score), |optimum| {
            measured.score(problem, *bounds.optimum.get_or_init(|| optimum))
        })
    }

    fn recall(&self, job: &Job) -> Option<Vec<(Arc<Conditions>, Score)>> {
        let store = self.store();
        let recall = |problem| store.recall(job.solver, job.group, problem, job.seed).cloned();
        self.problems(job).iter().map(recall).collect()
    }

    fn warn_of_caveats(&self) {
        let mut affected: BTreeMap<String, BTreeSet<&str>> = BTreeMap::new();
        for problem in self.groups.iter().flat_map(|group| &group.problems) {
            let caveats = self
                .solvers
                .iter()
                .flat_map(|solver| solver.caveats(problem, self.setup.limits(solver, 1)));
            for caveat in caveats {
                affected.entry(caveat).or_default().insert(&problem.name);
            }
        }
        for (caveat, names) in affected {
            self.setup
                .context
                .monitor
                .warn(format!("{caveat}: {}", some_of(&names.into_iter().collect::<Vec<_>>())));
        }
    }

    /// All bounds come first, so that they take no core from a solver that is being timed.
    pub(crate) fn find_lowers(&self) -> Result<()> {
        let places = self
            .jobs_to_run()
            .flat_map(|job| job.problems.clone().map(|problem| (job.group, problem)));
        let is_small = |&(group, problem): &(usize, usize)| {
            self.groups[group].problems[problem].instance.cities() <= SMALL_CITIES
        };
        let (small, large): (Vec<_>, Vec<_>) =
            places.collect::<BTreeSet<_>>().into_iter().partition(is_small);
        let find = |(group, problem)| {
            self.setup.context.monitor.check()?;
            self.lower(group, problem);
            self.setup.context.monitor.check()
        };
        small.into_par_iter().try_for_each(find)?;
        large.into_iter().try_for_each(find)
    }

    fn lower(&self, group: usize, problem: usize) -> Lower {
        let slot = &self.bounds[group][problem].chosen;
        let group = &self.groups[group];
        *slot.get_or_init(|| {
            self.setup
                .context
                .lower_finder()
                .find(&group.problems[problem], self.setup.lower_choice(group))
        })
    }
}

/// An edit to the suite shows in each solver's own conditions.
fn not_code(setup: &Setup) -> Vec<&Path> {
    setup.suite.path.as_deref().into_iter().collect()
}

fn entrant(
    setup: &Setup,
    groups: &[Group],
    solver: &Solver,
    origin: &Origin,
    code: Option<&CodeState>,
) -> Entrant {
    let conditions = |group: &Group| {
        let words =
            json!([solver.definition, solver.describe_settings(), solver.absence().is_some()]);
        let lower = json!([setup.lower_choice(group), group.optima.is_some()]);
        let terms = json!([words, setup.limits(solver, 1), lower]).to_string()
            + solver.answer_file().unwrap_or("");
        Arc::new(Conditions {
            group: group.name.clone(),
            threshold: Some(group.threshold).filter(|threshold| threshold.0.is_finite()),
            solver: solver.name.clone(),
            settings: solver.describe_settings(),
            family: solver.family(),
            terms: Fingerprint::of_text(&terms),
            program: ProgramFiles::default(),
            startup_seconds: None,
            start_id: origin.run.clone(),
            machine: origin.machine.clone(),
            code: code.filter(|_| solver.is_users_code()).cloned().unwrap_or_default(),
        })
    };
    let files = solver.files(setup.context.host.helper().as_deref());
    Entrant { conditions: groups.iter().map(conditions).collect(), files, has_run: false }
}

/// All that decides the results. The number of threads does not, so shards may differ in it.
fn plan_fingerprint(
    setup: &Setup,
    groups: &[Group],
    solvers: &[Solver],
    seeds: &Range<u64>,
    context: &str,
) -> Fingerprint {
    let content = |problem: &Problem| match problem.given {
        Some(given) => json!([problem.fingerprint(), given.units()]),
        None => json!(problem.fingerprint()),
    };
    let groups: Vec<_> = groups
        .iter()
        .map(|group| {
            let contents: Vec<_> = group.problems.iter().map(content).collect();
            json!([
                group.name,
                group.threshold,
                group.tolerance,
                setup.lower_choice(group),
                contents
            ])
        })
        .collect();
    let solvers = solvers.iter().map(|solver| {
        let effort = solver.settings.effort.map(|effort| effort.to_string());
        let Settings { time_limit, memory, .. } = solver.settings;
        let plan =
            json!([solver.name, solver.definition, effort, time_limit, setup.limits(solver, 1)]);
        // Stored plans without this setting must keep their fingerprints.
        memory.map_or(plan.clone(), |memory| json!([plan, memory]))
    });
    let parts = [json!(setup.suite.definition.name)]
        .into_iter()
        .chain(solvers)
        .chain([json!(seeds), json!(groups)]);
    Fingerprint::of_text(&(serde_json::Value::from_iter(parts).to_string() + context))
}
