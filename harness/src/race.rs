//! Several solvers on the same instances, side by side.

use std::collections::BTreeSet;
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::Mutex;

use serde_json::json;

use crate::compare::ranking::Race;
use crate::engine::{Context, Engine, RunOptions, try_on};
use crate::error::{Result, ensure, error};
use crate::instance::{Distribution, Fingerprint, Problem};
use crate::monitor::Monitor;
use crate::output::Guard;
use crate::platform;
use crate::quantity::{Percent, Seconds};
use crate::record::study::{Heading, Lane, Notebook, Row, Study, is_study};
use crate::record::{Origin, ProgramFiles, store};
use crate::run::{Choice, Function, Job, Settings, Shard, Solver, plan};
use crate::score::{Score, given};
use crate::suite::{Group, Only, Suite};

/// A start-up is timed on so many cities, and given up after so long.
const TINY_CITIES: usize = 10;
const STARTUP_TIMEOUT: Seconds = Seconds(10.0);

pub(crate) struct Request<'a> {
    pub(crate) suite: Suite,
    pub(crate) only: Only,
    /// Entrants in the caller's process, by name, and by command line.
    pub(crate) functions: Vec<Solver>,
    pub(crate) named: &'a [String],
    pub(crate) commands: &'a [String],
    pub(crate) relative_to: Option<&'a str>,
    pub(crate) target: Option<Percent>,
    pub(crate) settings: Settings,
    pub(crate) options: RunOptions,
    pub(crate) record: Option<&'a Path>,
    pub(crate) resume: bool,
    pub(crate) shard: Option<Shard>,
}

/// A race can be shown even if its record could not be written.
pub(crate) struct Raced {
    pub(crate) race: Race,
    pub(crate) saved: Result<()>,
}

impl Request<'_> {
    pub(crate) fn run(
        &self,
        outputs: Guard,
        context: &Context,
        function: Option<&mut Function<'_>>,
    ) -> Result<Raced> {
        let monitor = &context.monitor;
        let mut groups = self.suite.load(&self.only, &context.data, monitor)?;
        given::give_groups(&mut groups)?;
        let solvers = self.entrants(monitor)?;
        let chosen = self.chosen(&solvers)?;
        let seeds = self.options.seeds_or(1)?;
        let mut jobs = plan(&solvers, &groups, seeds.clone())?;
        if let Some(shard) = self.shard {
            jobs = shard.select(&jobs, &groups)?;
        }
        let mut engine = Engine::new(&self.suite, &groups, &solvers, &self.options, context);
        let (heading, notebook) = self.open(&engine, &jobs, &seeds, outputs, context)?;
        let notebook = Mutex::new(notebook);
        engine.keeper = Some(&notebook);

        let fresh: BTreeSet<usize> =
            jobs.iter().filter(|job| engine.recall(job).is_none()).map(|job| job.solver).collect();
        for solver in fresh.into_iter().map(|index| &solvers[index]) {
            let startup = startup(solver, context)?;
            notebook
                .lock()
                .expect("the notebook does not panic")
                .set_startup(&solver.name, startup);
        }
        let scores = engine.run_all(&jobs, function);
        let notebook = notebook.into_inner().expect("the notebook does not panic");
        let scores =
            scores.inspect_err(|_| notebook.advice().iter().for_each(|it| monitor.note(it)))?;

        let rows = rows(&groups, &solvers, &seeds, jobs.iter().zip(scores), &notebook);
        let study = Study { heading: Heading { time: Origin::now(), ..heading }, rows };
        let saved = notebook.close(&study, monitor);
        Ok(Raced { race: Race::of(&study, chosen, self.target), saved })
    }

    fn entrants(&self, monitor: &Monitor) -> Result<Vec<Solver>> {
        let (of_suite, settings) = (&self.suite.definition.solvers, self.settings);
        let specs: Vec<String> = match (self.named, self.commands, &self.functions[..]) {
            ([], [], []) if of_suite.is_empty() => vec!["tuned".into(), "reference".into()],
            ([], [], []) => of_suite.keys().cloned().collect(),
            (specs, ..) => specs.to_vec(),
        };
        let named = specs
            .iter()
            .map(|it| (Solver::of(&Choice::Named(it.clone()), settings, &self.suite), it));
        let commands =
            self.commands.iter().map(|line| (Solver::labelled_command(line, settings), line));
        let found =
            named.chain(commands).map(|(found, spec)| Solver::or_absent(found, spec, settings));
        let solvers: Vec<Solver> =
            self.functions.iter().cloned().map(Ok).chain(found).collect::<Result<_>>()?;
        for (index, Solver { name, .. }) in solvers.iter().enumerate() {
            ensure!(
                solvers[..index].iter().all(|other| other.name != *name),
                Usage,
                "two entrants are called {name}; label one, as in 'second={name}'"
            );
        }
        let absences = Vec::from_iter(solvers.iter().filter_map(|it| it.absence.as_ref()));
        if absences.len() == solvers.len() {
            return Err(absences[0].clone());
        }
        absences.iter().for_each(|absence| monitor.warn(absence.to_string()));
        Ok(solvers)
    }

    fn chosen(&self, solvers: &[Solver]) -> Result<usize> {
        let names = Vec::from_iter(solvers.iter().map(|solver| solver.name.as_str()));
        let chosen =
            self.relative_to.map_or(Some(0), |it| names.iter().position(|&name| name == it));
        chosen.ok_or_else(|| {
            error!(Usage, "--relative-to names no entrant; they are {}", names.join(", "))
        })
    }

    /// Finds every fault that can be found before any time is spent.
    fn open(
        &self,
        engine: &Engine<'_>,
        jobs: &[Job],
        seeds: &Range<u64>,
        outputs: Guard,
        context: &Context,
    ) -> Result<(Heading, Notebook)> {
        let (sitting, machine, helper) =
            (Origin::new_id(), platform::machine(), context.host.helper());
        let pairs =
            engine.groups.iter().flat_map(|group| engine.solvers.iter().map(move |it| (group, it)));
        let lanes = Vec::from_iter(pairs.map(|(group, solver)| {
            let lane = Lane {
                group: group.name.clone(),
                threshold: Some(group.threshold).filter(|it| it.0.is_finite()),
                solver: solver.name.clone(),
                settings: solver.describe_settings(),
                family: solver.program_name(),
                terms: terms(engine, group, solver),
                program: ProgramFiles::default(),
                startup_seconds: None,
                sitting: sitting.clone(),
                machine: machine.clone(),
            };
            (lane, solver.files(helper.as_deref()))
        }));
        let terms = Vec::from_iter(
            lanes.iter().map(|(it, _)| json!([it.group, it.threshold, it.solver, it.terms])),
        );
        let problems = || engine.groups.iter().flat_map(|group| &group.problems);
        let contents = Vec::from_iter(
            problems().map(|it| json!([it.fingerprint(), it.given.map(|it| it.units())])),
        );
        let heading = Heading {
            suite: self.suite.definition.name.clone(),
            time: Origin::now(),
            shard: self.shard.map(Shard::in_words).unwrap_or_default(),
            plan: Fingerprint::of_text(&json!([terms, contents, seeds]).to_string()),
            planned: problems().count() * engine.solvers.len() * seeds.clone().count(),
        };

        let grows = self.resume && self.record.is_some_and(Path::is_file);
        let record =
            self.record.filter(|_| !grows).map(|it| heading.destination(it)).transpose()?;
        let files: BTreeSet<&PathBuf> = lanes.iter().flat_map(|lane| &lane.1).collect();
        let guard = outputs
            .sparing("a study", is_study)
            .writes("--record", record.as_deref().or(self.record));
        let guard = guard.reads("the suite", &self.suite.path).reads("a file of a solver", files);
        guard.reads("an instance", self.suite.instance_paths(engine.groups)).check()?;

        let mut notebook = Notebook::new(self.record, lanes);
        if self.resume {
            let planned = jobs.iter().flat_map(|job| {
                engine.problems(job).iter().map(|it| (engine.names(job), it, job.seed))
            });
            notebook.resume(&heading, planned, &context.monitor)?;
        }
        Ok((heading, notebook))
    }
}

fn terms(engine: &Engine<'_>, group: &Group, solver: &Solver) -> Fingerprint {
    let words = json!([solver.definition, solver.describe_settings(), solver.absence.is_some()]);
    let lower = json!([engine.lower_choice(group), group.optima.is_some()]);
    Fingerprint::of_text(&json!([words, engine.limits(solver, 1), lower]).to_string())
}

/// Its time for a tiny instance, with no time to spend.
fn startup(solver: &Solver, context: &Context) -> Result<Option<Seconds>> {
    let Some(idling) = solver.idling() else { return Ok(None) };
    let problem = Problem::generated(Distribution::Uniform, TINY_CITIES, 1, 1)?.remove(0);
    let score = try_on(&idling, problem, STARTUP_TIMEOUT, context)?;
    Ok(score.is_valid().then_some(score.seconds))
}

/// Places each score by group, entrant, instance and seed.
fn rows<'a>(
    groups: &[Group],
    solvers: &[Solver],
    seeds: &Range<u64>,
    results: impl Iterator<Item = (&'a Job, Vec<Score>)>,
    notebook: &Notebook,
) -> Vec<Row> {
    let mut starts = vec![0];
    groups
        .iter()
        .for_each(|it| starts.push(starts[starts.len() - 1] + it.problems.len() * solvers.len()));
    let (mut rows, count) = (Vec::new(), seeds.clone().count());
    for (job, scores) in results {
        let group = &groups[job.group];
        let start = starts[job.group] + job.solver * group.problems.len();
        rows.extend(job.problems.clone().zip(scores).map(|(problem, score)| Row {
            position: (start + problem) * count + (job.seed - seeds.start) as usize,
            lane: notebook.lane_of([&solvers[job.solver].name, &group.name], &score),
            score,
        }));
    }
    rows.sort_by_key(|row| row.position);
    rows
}

/// The latest study in these files and folders, joined from its shards. `None` if they hold none,
/// or if a folder also holds the shards of a gate.
pub(crate) fn latest_study(sources: &[PathBuf]) -> Result<Option<Study>> {
    let mut parts = Vec::new();
    for source in sources {
        parts.extend(Study::all_in(source)?.into_iter().collect::<Result<Vec<_>>>()?);
    }
    let has_gate_shards = |source: &PathBuf| match store::read_folder(source) {
        Ok((records, _)) => records.iter().any(|(_, run)| run.is_shard()),
        Err(_) => !is_study(source),
    };
    let is_of_a_gate = parts.is_empty() || sources.iter().any(has_gate_shards);
    (!is_of_a_gate).then(|| Study::merge(parts)).transpose()
}

pub(crate) fn conclude(
    study: &Study,
    record: Option<&Path>,
    target: Option<Percent>,
    outputs: Guard,
    monitor: &Monitor,
) -> Result<Raced> {
    let destination = record.map(|target| study.heading.destination(target)).transpose()?;
    outputs.sparing("a study", is_study).writes("--record", destination).check()?;
    let save = |target| {
        study.save(target).map(|path| monitor.note(format!("recorded {}", path.display())))
    };
    Ok(Raced { saved: record.map_or(Ok(()), save), race: Race::of(study, 0, target) })
}
