//! One run of a gate, from its settings to its report.

use std::path::Path;
use std::sync::{Arc, Mutex};

use super::{GateOptions, against, repeats};
use crate::compare::{Comparison, check_overlap, narrow};
use crate::engine::{Engine, Storage};
use crate::error::{Result, bail, ensure};
use crate::margins::Margins;
use crate::monitor::{Event, Monitor};
use crate::output::{Finished, Guard};
use crate::problem::{self, Overrides, Proving, Workload};
use crate::quantity::Pair;
use crate::record::{Criteria, Results, RunKind, Selection};
use crate::report::Report;
use crate::run::{Choice, Functions, Settings, Solver};
use crate::setup::{Context, Setup};
use crate::suite::Suite;
use crate::words::flag_with_value;

/// A gate whose options are checked.
pub(super) struct GateRun {
    pub(super) setup: Setup,
    pub(super) options: GateOptions,
}

pub(crate) fn run(
    suite: Suite,
    options: GateOptions,
    mut context: Context,
    mut functions: Functions<'_>,
) -> Result<Finished<Report>> {
    let warnings = collect_warnings(&mut context.monitor);
    let gate = GateRun::new(suite, options, context)?;
    let workloads = gate.load_workloads()?;
    let solver = gate.solver()?;
    #[cfg(feature = "cli")]
    if gate.options.tighten {
        super::thresholds::check_can_tighten(&gate.setup, &solver)?;
    }
    let mut finished = match &gate.options.against {
        Some(base) => against::run(&gate, base, workloads, solver, &mut functions),
        None => gate.run_alone(workloads, solver, &mut functions),
    }?;
    #[cfg(feature = "cli")]
    if gate.options.tighten && finished.written.is_ok() {
        finished.written =
            super::thresholds::tighten(&gate.setup.suite, &finished.result, gate.monitor());
    }
    finished.result.warnings = std::mem::take(&mut warnings.lock().expect("pushing cannot panic"));
    Ok(finished)
}

/// Makes the `monitor` keep its warnings too, so that a caller without an observer reads them in
/// the report.
fn collect_warnings(monitor: &mut Monitor) -> Arc<Mutex<Vec<String>>> {
    let warnings: Arc<Mutex<Vec<String>>> = Arc::default();
    let list = warnings.clone();
    let outer = monitor.clone();
    monitor.observer = Some(Arc::new(move |event: Event<'_>| {
        if let Event::Warning(words) = event {
            list.lock().expect("pushing cannot panic").push(words.to_owned());
        }
        outer.tell(event);
    }));
    warnings
}

impl GateRun {
    pub(super) fn new(suite: Suite, mut options: GateOptions, context: Context) -> Result<Self> {
        let setup = Setup::for_gating(suite, options.run.clone(), context)?;
        options.check(&setup.suite)?;
        let policy = &mut options.conclusion.inconclusive;
        *policy = policy.or(setup.suite.definition.inconclusive);
        let mut of_suite = setup.suite.definition.margins();
        if options.against.is_none() {
            // A floor that suits paired trials is within the noise between two days.
            of_suite.time_floor =
                of_suite.time_floor.filter(|&floor| floor > Margins::default().time_floor());
        }
        if options.against.is_some() || options.conclusion.baseline.is_some() {
            options.conclusion.margins = options.conclusion.margins.or(of_suite);
        }
        Ok(Self { setup, options })
    }

    pub(super) fn monitor(&self) -> &Monitor {
        &self.setup.context.monitor
    }

    fn load_workloads(&self) -> Result<Vec<Workload>> {
        let GateOptions { threshold, fresh, .. } = self.options;
        let workloads =
            problem::load(&self.setup, Overrides { threshold, fresh }, Proving::OverThreshold)?;
        for Workload { name, threshold, .. } in &workloads {
            let has_own_problem = self.setup.suite.definition.problem.is_some();
            ensure!(
                has_own_problem || threshold.0.is_finite(),
                Usage,
                "{name} has no threshold; give --threshold, or one in the suite"
            );
        }
        Ok(workloads)
    }

    fn solver(&self) -> Result<Solver> {
        let choice = self.setup.options.one_solver()?;
        let suite = &self.setup.suite;
        let solver = self.setup.gated_solver()?;
        let Settings { effort, memory, .. } = self.setup.options.settings;
        let of_built_in = effort.map(|_| "--effort").or(memory.map(|_| "--memory"));
        if let Some(flag) = of_built_in
            && solver.algorithm().is_none()
        {
            bail!(
                Usage,
                "{flag} is for the built-in solver; put {}'s own options after its name",
                solver.name
            );
        }
        let names = suite.definition.solver_names();
        if let (Choice::OfSuite, None, Some(first)) =
            (choice, &suite.definition.solver, names.first())
            && !solver.has_members()
        {
            self.monitor().warn(format!(
                "this gates the built-in tuned, and none of the suite's [solvers]; pass --solver {first}, or put solver = \"{first}\" at the top of the suite"
            ));
        }
        Ok(solver)
    }

    /// Runs the solver with no base beside it.
    fn run_alone(
        &self,
        workloads: Vec<Workload>,
        solver: Solver,
        functions: &mut Functions<'_>,
    ) -> Result<Finished<Report>> {
        let Self { setup, options } = self;
        let solvers = vec![setup.build_here(vec![solver])?.remove(0).required()?];
        let storage =
            Storage { records: &options.conclusion.records, ..Storage::plain(RunKind::Gate) };
        let engine = Engine::new(setup, workloads, solvers, setup.seeds()?, storage)?;
        let baseline = self.prepare(&engine, Guard::default())?;
        let results = engine.run_plan(functions, None)?;
        let compare = |baseline: Selection| {
            let records = Pair { base: &baseline.record, change: &results.record() };
            repeats::compare(&engine, records, &options.conclusion.margins, functions)
        };
        let comparison = baseline.map(compare).transpose()?;
        Ok(self.deliver(engine, results, comparison))
    }

    /// Finds every fault that can be found before any time is spent, and gives the baseline.
    pub(super) fn prepare(&self, engine: &Engine<'_>, guard: Guard) -> Result<Option<Selection>> {
        let Setup { suite, options, .. } = &self.setup;
        let conclusion = &self.options.conclusion;
        let origin = engine.store().origin.clone();
        let labels = engine.workloads.iter().flat_map(|workload| workload.instances.labels());
        let instances = labels.map(|label| &label.fingerprint).collect();
        let criteria = Criteria { origin: Some(&origin), instances };
        let mut baseline = conclusion.find_baseline(&criteria, self.monitor())?;
        let target = options.record.as_deref();
        let is_recorded = options.resume && target.is_some_and(Path::is_file);
        let to_record = (!is_recorded).then_some(&origin);
        conclusion.guard(engine.guard(guard), baseline.as_ref(), target, to_record)?;
        if let Some(baseline) = &mut baseline {
            check_overlap(baseline, &criteria)?;
            narrow(baseline, &options.only, &criteria, || suite.left_out_by(&options.only));
        }
        engine.resume()?;
        if let Some(baseline) = &baseline {
            conclusion.introduce(baseline, &origin, self.monitor());
        }
        Ok(baseline)
    }

    /// Saves the results with their outcomes, and writes the reports.
    pub(super) fn deliver(
        &self,
        engine: Engine<'_>,
        mut results: Results,
        comparison: Option<Comparison>,
    ) -> Finished<Report> {
        let conclusion = &self.options.conclusion;
        results.outcomes = comparison.as_ref().map(Comparison::outcomes);
        let repeat = |Workload { name, solver, .. }: &Workload| {
            let command = self.options.repeat_command.clone()?;
            Some(match solver.as_ref().filter(|_| self.setup.options.solvers.is_empty()) {
                Some(solver) => {
                    (name.clone(), format!("{command} {}", flag_with_value("solver", solver)))
                }
                None => (name.clone(), command),
            })
        };
        let commands = engine.workloads.iter().filter_map(repeat).collect();
        let saved = engine.save(&results);
        conclusion.deliver(Report { commands, ..conclusion.report(results, comparison) }, saved)
    }
}
