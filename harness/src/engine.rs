//! The one engine of gates and races: it runs jobs in turn, and verifies, scores and keeps each
//! result as it arrives.

use std::collections::{BTreeMap, BTreeSet};
use std::num::{NonZeroU16, NonZeroUsize};
use std::ops::Range;
use std::path::PathBuf;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Mutex, OnceLock};
use std::thread;

use rayon::prelude::*;

use crate::error::{IoContext, Result, error};
use crate::instance::Problem;
use crate::monitor::{Event, Monitor};
use crate::platform::{Host, Limits};
use crate::quantity::{Bytes, Distance, Percent, Seconds};
use crate::record::Keeper;
use crate::run::{Attempt, Function, Invocation, Job, Solver};
use crate::score::{Lower, LowerFinder, Score, Trace};
use crate::suite::{Group, LowerChoice, PublicData, Suite};
use crate::verify::{interim_tour, verify_reply};
use crate::words::some_of;

pub(crate) const DEFAULT_TIMEOUT: Seconds = Seconds(600.0);
/// The bounds of instances up to this size are found side by side; larger ones use all cores alone.
const SMALL_CITIES: usize = 1000;

/// What the front provides to all work.
#[derive(Clone, Default)]
pub(crate) struct Context {
    pub(crate) data: PublicData,
    pub(crate) monitor: Monitor,
    pub(crate) host: Host,
    /// Once cancelled, its caller has no use for the best results so far.
    pub(crate) gives_up: bool,
}

impl Context {
    pub(crate) fn lower_finder(&self) -> LowerFinder<'_> {
        LowerFinder { cache: self.data.cache_folder(), monitor: &self.monitor, deadline: None }
    }
}

/// What a gate and a race share. Where one of these is not set, the suite decides.
#[derive(Clone, Debug)]
pub(crate) struct RunOptions {
    pub(crate) first_seed: u64,
    pub(crate) seeds: Option<NonZeroU16>,
    pub(crate) lower: Option<LowerChoice>,
    pub(crate) timeout: Option<Seconds>,
    pub(crate) memory_limit: Option<Bytes>,
    pub(crate) jobs: NonZeroUsize,
    pub(crate) keep: Option<PathBuf>,
}

impl Default for RunOptions {
    fn default() -> Self {
        let (seeds, lower, timeout, memory_limit, keep) = Default::default();
        Self { first_seed: 1, seeds, lower, timeout, memory_limit, jobs: NonZeroUsize::MIN, keep }
    }
}

impl RunOptions {
    pub(crate) fn seeds_or(&self, default: u16) -> Result<Range<u64>> {
        let end = self.first_seed.checked_add(self.seeds.map_or(default, NonZeroU16::get).into());
        Ok(self.first_seed..end.ok_or(error!(Usage, "--seed is too large for so many --seeds"))?)
    }
}

pub(crate) struct Engine<'a> {
    pub(crate) groups: &'a [Group],
    pub(crate) solvers: &'a [Solver],
    suite: &'a Suite,
    options: &'a RunOptions,
    context: &'a Context,
    /// For each group and problem.
    lowers: Vec<Vec<OnceLock<Lower>>>,
    pub(crate) keeper: Option<&'a Mutex<dyn Keeper>>,
}

/// Hears of each job as it ends, in whatever order.
pub(crate) type Listener<'a> = dyn FnMut(&Job, &[Score]) + Send + 'a;

impl<'a> Engine<'a> {
    pub(crate) fn new(
        suite: &'a Suite,
        groups: &'a [Group],
        solvers: &'a [Solver],
        options: &'a RunOptions,
        context: &'a Context,
    ) -> Self {
        let lowers = groups.iter().map(|it| vec![OnceLock::new(); it.problems.len()]).collect();
        Self { groups, solvers, suite, options, context, lowers, keeper: None }
    }

    pub(crate) fn limits(&self, solver: &Solver, instances: usize) -> Limits {
        let (options, suite) = (self.options, &self.suite.definition);
        let planned = solver.settings.time_limit.unwrap_or_default().0 * instances as f64;
        let timeout = options.timeout.or(suite.timeout());
        let memory = options.memory_limit.or(suite.memory_limit.map(Bytes::megabytes));
        Limits {
            timeout: timeout.unwrap_or(Seconds(DEFAULT_TIMEOUT.0 + planned)),
            memory: memory.filter(|limit| limit.0 > 0),
        }
    }

    pub(crate) fn lower_choice(&self, group: &Group) -> LowerChoice {
        self.options.lower.or(group.lower).unwrap_or_default()
    }

    pub(crate) fn problems(&self, job: &Job) -> &'a [Problem] {
        &self.groups[job.group].problems[job.problems.clone()]
    }

    /// Each job's scores, with a progress report and each group's result as it is finished.
    pub(crate) fn run_all(
        &self,
        jobs: &[Job],
        function: Option<&mut Function<'_>>,
    ) -> Result<Vec<Vec<Score>>> {
        self.warn_of_caveats();
        self.find_lowers(jobs)?;
        let monitor = &self.context.monitor;
        let task = monitor.task("running");
        let weight =
            |job: &Job| self.problems(job).iter().map(|it| it.instance.cities()).sum::<usize>();
        let (total, mut done): (usize, usize) = (jobs.iter().map(weight).sum::<usize>(), 0);
        let mut lanes: BTreeMap<[usize; 2], Lane> = BTreeMap::new();
        jobs.iter()
            .for_each(|job| lanes.entry([job.group, job.solver]).or_default().jobs_left += 1);
        task.advance(0.0, "");
        self.run(jobs, function, &mut |job, scores| {
            let group = &self.groups[job.group].name;
            done += weight(job);
            task.advance(done as f64 / total as f64, format!("{group}: {}", scores[0].instance));
            if let Some(result) = lanes.entry([job.group, job.solver]).or_default().add(scores) {
                let solver = &self.solvers[job.solver].name;
                let by = if self.solvers.len() > 1 { format!(", {solver}") } else { String::new() };
                monitor.tell(Event::Interim(&format!("{group}{by}: {result}")));
            }
        })
    }

    fn warn_of_caveats(&self) {
        let mut affected: BTreeMap<String, BTreeSet<&str>> = BTreeMap::new();
        for problem in self.groups.iter().flat_map(|group| &group.problems) {
            let caveats =
                self.solvers.iter().flat_map(|it| it.caveats(problem, self.limits(it, 1)));
            caveats
                .for_each(|caveat| _ = affected.entry(caveat).or_default().insert(&problem.name));
        }
        for (caveat, names) in affected {
            self.context.monitor.warn(format!("{caveat}: {}", some_of(&Vec::from_iter(names))));
        }
    }

    /// Each job's scores. A `function` stands for the solvers that are functions, and runs on this thread.
    pub(crate) fn run(
        &self,
        jobs: &[Job],
        function: Option<&mut Function<'_>>,
        listener: &mut Listener<'_>,
    ) -> Result<Vec<Vec<Score>>> {
        self.find_lowers(jobs)?;
        let listener = Mutex::new(listener);
        let run = |job: &Job, function: Option<&mut Function<'_>>| {
            self.context.monitor.check()?;
            let scores = self.recall(job).map_or_else(|| self.run_and_keep(job, function), Ok)?;
            listener.lock().expect("no listener panics")(job, &scores);
            Ok(scores)
        };
        match function {
            Some(function) => jobs.iter().map(|job| run(job, Some(&mut *function))).collect(),
            None => in_turn(jobs, self.options.jobs, |job| run(job, None)),
        }
    }

    /// All bounds come first, so that they take no core from a solver that is being timed.
    pub(crate) fn find_lowers(&self, jobs: &[Job]) -> Result<()> {
        let fresh = jobs.iter().filter(|job| self.recall(job).is_none());
        let mut places: Vec<[usize; 2]> =
            fresh.flat_map(|job| job.problems.clone().map(|it| [job.group, it])).collect();
        places.sort_unstable();
        places.dedup();
        let cities = |[group, it]: &[usize; 2]| self.groups[*group].problems[*it].instance.cities();
        let (small, large): (Vec<[usize; 2]>, Vec<[usize; 2]>) =
            places.into_iter().partition(|place| cities(place) <= SMALL_CITIES);
        let find = |place: [usize; 2]| {
            self.lower(place);
            self.context.monitor.check()
        };
        small.into_par_iter().try_for_each(find)?;
        large.into_iter().try_for_each(find)
    }

    fn lower(&self, [group, problem]: [usize; 2]) -> Lower {
        let (slot, group) = (&self.lowers[group][problem], &self.groups[group]);
        let find =
            || self.context.lower_finder().of(&group.problems[problem], self.lower_choice(group));
        *slot.get_or_init(find)
    }

    pub(crate) fn names(&self, job: &Job) -> [&'a str; 2] {
        [&self.solvers[job.solver].name, &self.groups[job.group].name]
    }

    fn with_keeper<T>(&self, work: impl FnOnce(&mut dyn Keeper) -> T) -> Option<T> {
        self.keeper.map(|keeper| work(&mut *keeper.lock().expect("the keeper does not panic")))
    }

    pub(crate) fn recall(&self, job: &Job) -> Option<Vec<Score>> {
        self.with_keeper(|keeper| {
            let recall = |problem| keeper.recall(self.names(job), problem, job.seed).cloned();
            self.problems(job).iter().map(recall).collect()
        })?
    }

    fn run_and_keep(&self, job: &Job, function: Option<&mut Function<'_>>) -> Result<Vec<Score>> {
        let Context { monitor, host, .. } = self.context;
        let (solver, problems) = (&self.solvers[job.solver], self.problems(job));
        let limits = self.limits(solver, problems.len());
        let invocation = Invocation { solver, problems, seed: job.seed, limits, host };
        let attempt = match function.filter(|_| solver.is_function()) {
            Some(function) => Attempt::of_function(invocation, function),
            None => Attempt::of_process(invocation, monitor)?,
        };
        // A solver that has seen the cancellation may have cut its work short.
        monitor.check()?;
        let scores = self.score(job, invocation, &attempt)?;
        self.with_keeper(|keeper| keeper.keep(self.names(job), &scores)).transpose()?;
        if let Some(keep) =
            self.options.keep.as_ref().filter(|_| !scores.iter().all(Score::is_valid))
        {
            let kept = attempt.keep(invocation, keep).or_cannot("keep a failure");
            kept.map_or_else(|error| monitor.warn(error.to_string()), |kept| monitor.note(kept));
        }
        Ok(scores)
    }

    fn score(
        &self,
        job: &Job,
        invocation: Invocation<'_>,
        attempt: &Attempt,
    ) -> Result<Vec<Score>> {
        let mut answers = verify_reply(&attempt.reply, invocation.problems);
        if let Some(tail) =
            answers.iter().any(Result::is_err).then(|| attempt.stderr_tail()).flatten()
        {
            let faults = answers.iter_mut().filter_map(|answer| answer.as_mut().err());
            faults.for_each(|fault| fault.error.cause += &format!("; stderr ends: {tail}"));
        }
        let (cost, cities) = (attempt.cost, invocation.cities() as f64);
        let overrun = overrun(invocation, cost.seconds);
        let mut scores = Vec::new();
        for ((place, problem), answer) in
            job.problems.clone().zip(invocation.problems).zip(&answers)
        {
            let share =
                |time: Seconds| Seconds(time.0 * (problem.instance.cities() as f64 / cities));
            let score = Score::new(problem, answer, self.lower([job.group, place]))?;
            let remark = overrun.clone().filter(|_| score.deviation.is_some());
            let (trace, trace_verified) = trace(invocation, attempt, score.length);
            scores.push(Score {
                time_limit: invocation.solver.settings.time_limit,
                trace_verified,
                trace,
                seed: Some(job.seed),
                seconds: share(cost.seconds),
                cpu_seconds: cost.cpu_seconds.map(share),
                peak_memory_bytes: cost.peak_memory,
                instances_in_process: answers.len(),
                message: remark.unwrap_or(score.message),
                ..score
            });
        }
        Ok(scores)
    }
}

/// One call of a solver on one instance, outside any suite.
pub(crate) fn try_on(
    solver: &Solver,
    problem: Problem,
    timeout: Seconds,
    context: &Context,
) -> Result<Score> {
    let groups = [Group::new(String::new(), Percent(0.0), vec![vec![problem]])];
    let (suite, options) =
        (Suite::default(), RunOptions { timeout: Some(timeout), ..RunOptions::default() });
    let engine = Engine::new(&suite, &groups, std::slice::from_ref(solver), &options, context);
    let job = Job { solver: 0, group: 0, problems: 0..1, seed: options.first_seed };
    Ok(engine.run_and_keep(&job, None)?.remove(0))
}

/// What it printed on the way to an answer of this length, and whether that could be verified.
fn trace(invocation: Invocation<'_>, attempt: &Attempt, answer: Option<Distance>) -> (Trace, bool) {
    let ([problem], Some(answer)) = (invocation.problems, answer) else {
        return Default::default();
    };
    let (instance, is_traced) = (&problem.instance, invocation.is_traced());
    let trace = Trace::of(attempt.printed(|line| {
        match is_traced {
            true => Some(Distance::of(instance.length(&interim_tour(line, problem)?), instance)),
            // A log cannot be believed where it promises more than the answer keeps.
            false => Some(Distance::of(invocation.claim(line)?, instance))
                .filter(|it| it.value() >= answer.value()),
        }
    }));
    let is_verified = is_traced && !trace.is_empty();
    (trace, is_verified)
}

fn overrun(invocation: Invocation<'_>, took: Seconds) -> Option<String> {
    let (limit, instances) = (invocation.solver.settings.time_limit?.0, invocation.problems.len());
    let each =
        if instances > 1 { format!(" for each of {instances} instances") } else { String::new() };
    (took > invocation.overrun_at()?)
        .then(|| format!("it overran the --time-limit of {limit} s{each}, and took {took}"))
}

/// One solver on one group, while it runs.
#[derive(Default)]
struct Lane {
    jobs_left: usize,
    answers: usize,
    bad_answers: usize,
    total_deviation: f64,
}

impl Lane {
    /// After its last job, its result in words.
    fn add(&mut self, scores: &[Score]) -> Option<String> {
        self.jobs_left -= 1;
        self.answers += scores.len();
        self.bad_answers += scores.iter().filter(|score| score.deviation.is_none()).count();
        self.total_deviation += scores.iter().filter_map(|it| Some(it.deviation?.0)).sum::<f64>();
        (self.jobs_left == 0).then(|| match self.bad_answers {
            0 => Percent(self.total_deviation / self.answers as f64).to_string(),
            count => crate::words::counted(count, "bad answer"),
        })
    }
}

/// Starts the jobs in their order, so many at once, and starts no more after an error.
fn in_turn<T: Send>(
    jobs: &[Job],
    at_once: NonZeroUsize,
    run: impl Fn(&Job) -> Result<T> + Sync,
) -> Result<Vec<T>> {
    let next = AtomicUsize::new(0);
    let work = || {
        let indices = std::iter::repeat_with(|| next.fetch_add(1, Ordering::Relaxed))
            .take_while(|&index| index < jobs.len());
        let stop = |_: &_| next.store(jobs.len(), Ordering::Relaxed);
        Vec::from_iter(indices.map(|index| (index, run(&jobs[index]).inspect_err(stop))))
    };
    let results: BTreeMap<usize, Result<T>> = thread::scope(|scope| {
        let workers = Vec::from_iter((0..at_once.get().min(jobs.len())).map(|_| scope.spawn(work)));
        let ended = workers.into_iter().map(|worker| worker.join());
        ended.flat_map(|it| it.unwrap_or_else(|panic| std::panic::resume_unwind(panic))).collect()
    });
    results.into_values().collect()
}
