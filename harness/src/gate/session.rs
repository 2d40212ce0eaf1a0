//! One run of a gate, from its settings to its verdict.

use std::ops::Range;
use std::sync::{Arc, Mutex};
use std::time::Instant;

use serde_json::json;
use tourgate_solver::solve;

use super::against;
use super::revision::Revision;
use super::{Concluded, Gate};
use crate::compare::{check_overlap, narrow};
use crate::engine::Engine;
use crate::error::{Result, ensure, error};
use crate::instance::{Fingerprint, Problem};
use crate::monitor::{Event, Monitor};
use crate::output::Guard;
use crate::record::{Chosen, Journal, Origin, Place, Run, Wanted};
use crate::run::{Choice, Function, Invocation, Job, Reply, Solver, plan};
use crate::score::{Score, given};
use crate::suite::Group;

pub(crate) enum Subject<'a> {
    Function(Box<Solver>, &'a mut Function<'a>),
    Chosen(Choice),
}

impl Gate {
    pub(crate) fn conclude(mut self, subject: Subject<'_>) -> Result<Concluded> {
        self.check()?;
        self.judge.inconclusive = self.judge.inconclusive.or(self.suite.definition.inconclusive);
        let warnings = self.collect_warnings();
        let mut concluded = match subject {
            Subject::Function(solver, function) => {
                ensure!(
                    self.against.is_none(),
                    Usage,
                    "a function cannot be run at another revision"
                );
                self.run_with(&self.load()?, vec![*solver], Some(function), None)
            }
            Subject::Chosen(choice) => self.run_chosen(&choice),
        }?;
        concluded.report.warnings =
            std::mem::take(&mut warnings.lock().expect("pushing cannot panic"));
        Ok(concluded)
    }

    pub(super) fn check(&self) -> Result<()> {
        self.fault.clone().map_or(Ok(()), Err)?;
        let (has_baseline, has_revision) = (self.judge.baseline.is_some(), self.against.is_some());
        ensure!(!(has_baseline && has_revision), Usage, "give --baseline or --against, not both");
        ensure!(
            self.shard.is_none() || !(has_baseline || has_revision),
            Usage,
            "a shard is too little to compare; give `tourgate merge` the baseline"
        );
        ensure!(!self.resume || self.judge.record.is_some(), Usage, "--resume needs --record");
        ensure!(has_revision || self.budget.is_none(), Usage, "--budget needs --against");
        self.judge.margins.check()?;
        if has_revision { Ok(()) } else { self.judge.check_has_baseline() }
    }

    /// A caller without an observer still reads them, in the report.
    fn collect_warnings(&mut self) -> Arc<Mutex<Vec<String>>> {
        let warnings: Arc<Mutex<Vec<String>>> = Arc::default();
        let (list, outer) = (warnings.clone(), self.context.monitor.clone());
        self.context.monitor.observer = Some(Arc::new(move |event: Event<'_>| {
            if let Event::Warning(words) = event {
                list.lock().expect("pushing cannot panic").push(words.to_owned());
            }
            outer.tell(event);
        }));
        warnings
    }

    pub(super) fn monitor(&self) -> &Monitor {
        &self.context.monitor
    }

    pub(super) fn load(&self) -> Result<Vec<Group>> {
        let mut groups = self.suite.load(&self.judge.only, &self.context.data, self.monitor())?;
        given::give_groups(&mut groups)?;
        for group in &mut groups {
            group.threshold = self.threshold.unwrap_or(group.threshold);
            let name = &group.name;
            ensure!(
                group.threshold.0.is_finite(),
                Usage,
                "{name} has no threshold; give --threshold"
            );
        }
        Ok(groups)
    }

    fn run_chosen(&self, choice: &Choice) -> Result<Concluded> {
        let groups = self.load()?;
        // The base is built first: what a build installs is then left as the working tree's.
        let revision =
            self.against.as_deref().map(|name| Revision::build(self, name)).transpose()?;
        if let Some(build) = self.build_step().filter(|_| !matches!(choice, Choice::Algorithm(_))) {
            build.run("the working tree", &[], &self.context)?;
        }
        let solver = self.solver(choice)?;
        let Some(algorithm) = solver.algorithm().filter(|_| self.context.host.helper().is_none())
        else {
            let base =
                revision.as_ref().map(|revision| revision.solver_like(&solver)).transpose()?;
            let solvers = [solver].into_iter().chain(base).collect();
            return self.run_with(&groups, solvers, None, revision.as_ref());
        };
        ensure!(revision.is_none(), Usage, "a built-in solver is the same at every revision");
        groups.iter().flat_map(|it| &it.problems).try_for_each(|it| solver.check_applies(it))?;
        let (settings, cancel) = (solver.settings, &*self.monitor().cancel);
        let pool =
            rayon::ThreadPoolBuilder::new().num_threads(settings.threads.map_or(0, usize::from));
        let pool = pool.build().map_err(|cause| error!(Io, "cannot start threads: {cause}"))?;
        let mut function = |call: Invocation<'_>| {
            let instance = &call.problems[0].instance;
            let mut options = settings.options(algorithm, call.seed, Instant::now());
            options.control.interrupt = Some(cancel);
            let tour = pool.install(|| solve(instance, &options));
            Reply::of_places(tour.iter().flat_map(|tour| tour.order()).map(|&city| city as usize))
        };
        self.run_with(&groups, vec![solver.in_process()], Some(&mut function), None)
    }

    fn solver(&self, choice: &Choice) -> Result<Solver> {
        let (solver, suite) =
            (Solver::of(choice, self.settings, &self.suite)?, &self.suite.definition);
        ensure!(
            solver.algorithm().is_some() || self.settings.effort.is_none(),
            Usage,
            "--effort is for the built-in solver; put {}'s own options after its name",
            solver.name
        );
        if let (Choice::OfSuite, None, Some(first)) =
            (choice, &suite.solver, suite.solvers.keys().next())
        {
            self.monitor().warn(format!(
                "this gates the built-in tuned, and none of the suite's [solvers]; pass --solver {first}, or put solver = \"{first}\" at the top of the suite"
            ));
        }
        Ok(solver)
    }

    /// The second of the `solvers`, if any, is that of the `revision`.
    fn run_with(
        &self,
        groups: &[Group],
        solvers: Vec<Solver>,
        function: Option<&mut Function<'_>>,
        revision: Option<&Revision>,
    ) -> Result<Concluded> {
        let (judge, monitor) = (&self.judge, self.monitor());
        let mut engine = Engine::new(&self.suite, groups, &solvers, &self.options, &self.context);
        let seeds =
            self.options.seeds_or(if revision.is_some() { against::MOST_SEEDS } else { 1 })?;
        let mut jobs =
            plan(&solvers, groups, if revision.is_some() { 0..0 } else { seeds.clone() })?;
        let plan = self.plan_fingerprint(&engine, &seeds, revision);
        let mut origin = Origin::here_and_now(
            &self.suite.definition.name,
            &solvers[0],
            plan,
            &judge.records,
            monitor,
        );
        origin.whole_suite = groups.len() == self.suite.group_names().len();
        if let Some(shard) = self.shard {
            jobs = shard.select(&jobs, groups)?;
            origin.shard = shard.in_words();
        }
        let (journal, base) = self.prepare(groups, &solvers[0], &origin)?;
        let journal = journal.map(Mutex::new);
        engine.keeper = journal.as_ref().map(|journal| journal as _);

        let result = match revision {
            Some(revision) => against::run(self, &engine, revision, origin, seeds)
                .map(|(run, it)| (run, Some(it))),
            None => engine.run_all(&jobs, function).map(|scores| {
                let run = Run::from_rows(origin, rows(groups, &seeds, &jobs, scores));
                let comparison = judge.compare(base.as_ref(), &run);
                (run, comparison)
            }),
        };
        let journal = journal.map(|it| it.into_inner().expect("the journal does not panic"));
        let kept = journal.as_ref().and_then(Journal::advice);
        let (mut run, comparison) =
            result.inspect_err(|_| kept.iter().for_each(|it| monitor.note(it)))?;
        if let Some(journal) = &journal {
            run.origin = journal.origin.clone();
        }
        let report = judge.report(run, comparison);
        let saved = match journal {
            Some(journal) if journal.finished.is_none() => {
                judge.save(&report.run, monitor).map(|()| journal.close())
            }
            _ => Ok(()),
        };
        Ok(judge.deliver(report, saved))
    }

    /// Finds every fault that can be found before any time is spent.
    fn prepare(
        &self,
        groups: &[Group],
        solver: &Solver,
        origin: &Origin,
    ) -> Result<(Option<Journal>, Option<Chosen>)> {
        let (judge, monitor) = (&self.judge, self.monitor());
        let instances = groups.iter().flat_map(Group::fingerprints).collect();
        let wanted = Wanted { origin: Some(origin), instances };
        let mut base = judge.find_baseline(&wanted, monitor)?;
        let files = solver.files(self.context.host.helper().as_deref());
        let guard = Guard::default()
            .reads("the suite", &self.suite.path)
            .reads("an instance", self.suite.instance_paths(groups))
            .reads("a file of the solver", &files);
        let is_recorded = self.resume && judge.record.as_ref().is_some_and(|it| it.is_file());
        judge.guard(guard, base.as_ref(), (!is_recorded).then_some(origin))?;
        if let Some(base) = &mut base {
            check_overlap(base, &wanted)?;
            narrow(base, &judge.only, &wanted, || self.suite.left_out_by(&judge.only));
        }
        let open = |target: &_| Journal::open(target, origin.clone(), files, self.resume, monitor);
        let journal = judge.record.as_deref().map(open).transpose()?;
        base.iter().for_each(|base| judge.introduce(base, origin, monitor));
        Ok((journal, base))
    }

    /// All that decides a verdict. The number of threads does not, so shards may differ in it.
    fn plan_fingerprint(
        &self,
        engine: &Engine<'_>,
        seeds: &Range<u64>,
        revision: Option<&Revision>,
    ) -> Fingerprint {
        let solver = &engine.solvers[0];
        let describe = |group: &Group| {
            let content = |it: &Problem| {
                it.given.map_or(json!(it.fingerprint()), |given| {
                    json!([it.fingerprint(), given.units()])
                })
            };
            let contents = Vec::from_iter(group.problems.iter().map(content));
            json!([
                group.name,
                group.threshold,
                group.tolerance,
                engine.lower_choice(group),
                contents
            ])
        };
        let groups = Vec::from_iter(engine.groups.iter().map(describe));
        let effort = solver.settings.effort.map(|effort| effort.to_string());
        let limits = engine.limits(solver, 1);
        let subject =
            json!([solver.name, solver.definition, effort, solver.settings.time_limit, limits]);
        let plan = json!([self.suite.definition.name, subject, seeds, groups]).to_string();
        Fingerprint::of_text(&(plan + revision.map_or("", |revision| &revision.commit)))
    }
}

/// Places each score by group, instance and seed.
fn rows(
    groups: &[Group],
    seeds: &Range<u64>,
    jobs: &[Job],
    scores: Vec<Vec<Score>>,
) -> Vec<(Place, Score)> {
    let (first_seed, seeds) = (seeds.start, seeds.clone().count());
    let rows = scores.iter().map(Vec::len).sum();
    let mut starts = vec![0];
    groups.iter().for_each(|group| starts.push(starts[starts.len() - 1] + group.problems.len()));
    let place = |job: &Job, problem: usize| {
        let Group { name, threshold, tolerance, problems, .. } = &groups[job.group];
        Place {
            rows,
            position: (starts[job.group] + problem) * seeds + (job.seed - first_seed) as usize,
            group: name.clone(),
            group_rows: problems.len() * seeds,
            threshold: *threshold,
            tolerance: *tolerance,
        }
    };
    let places = jobs.iter().flat_map(|job| job.problems.clone().map(move |it| place(job, it)));
    places.zip(scores.into_iter().flatten()).collect()
}
