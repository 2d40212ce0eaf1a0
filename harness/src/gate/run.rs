//! One run of a gate, from its settings to its verdict.

use std::sync::{Arc, Mutex};

use super::{GateOptions, against, repeats};
use crate::compare::{Comparison, check_overlap, narrow};
use crate::engine::{Engine, Storage};
use crate::error::{Result, bail, ensure};
use crate::monitor::{Event, Monitor};
use crate::output::{Finished, Guard};
use crate::record::{Criteria, Record, Selection, StoredAs};
use crate::report::Report;
use crate::run::{Choice, Functions, Settings, Solver};
use crate::setup::{Context, Setup};
use crate::suite::{Group, Suite};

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
    let groups = gate.load_groups()?;
    let solver = gate.solver()?;
    #[cfg(feature = "cli")]
    if gate.options.tighten {
        super::thresholds::check_can_tighten(&gate.setup, &solver)?;
    }
    let mut finished = match &gate.options.against {
        Some(base) => against::run(&gate, base, &groups, solver, &mut functions),
        None => gate.run_alone(&groups, solver, &mut functions),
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
        let setup = Setup::new(suite, options.run.clone(), context)?;
        options.check(&setup.suite)?;
        let policy = &mut options.conclusion.inconclusive;
        *policy = policy.or(setup.suite.definition.inconclusive);
        Ok(Self { setup, options })
    }

    pub(super) fn monitor(&self) -> &Monitor {
        &self.setup.context.monitor
    }

    fn load_groups(&self) -> Result<Vec<Group>> {
        let mut groups = self.setup.load_groups()?;
        for group in &mut groups {
            group.threshold = self.options.threshold.unwrap_or(group.threshold);
            group.fresh = self.options.fresh.then_some(true).or(group.fresh);
            ensure!(
                group.threshold.0.is_finite(),
                Usage,
                "{} has no threshold; give --threshold",
                group.name
            );
        }
        Ok(groups)
    }

    fn solver(&self) -> Result<Solver> {
        let choice = self.setup.options.one_solver()?;
        let suite = &self.setup.suite;
        let solver = choice.solver(self.setup.solver_settings(), suite)?;
        let Settings { effort, memory, .. } = self.setup.options.settings;
        let of_built_in = effort.map(|_| "--effort").or(memory.map(|_| "--memory"));
        if let Some(flag) = of_built_in.filter(|_| solver.algorithm().is_none()) {
            bail!(
                Usage,
                "{flag} is for the built-in solver; put {}'s own options after its name",
                solver.name
            );
        }
        let names = suite.definition.solver_names();
        if let (Choice::OfSuite, None, Some(first)) =
            (choice, &suite.definition.solver, names.first())
        {
            self.monitor().warn(format!(
                "this gates the built-in tuned, and none of the suite's [solvers]; pass --solver {first}, or put solver = \"{first}\" at the top of the suite"
            ));
        }
        Ok(solver)
    }

    fn run_alone(
        &self,
        groups: &[Group],
        solver: Solver,
        functions: &mut Functions<'_>,
    ) -> Result<Finished<Report>> {
        let solvers = [self.setup.build_here(vec![solver])?.remove(0).required()?];
        let engine =
            Engine::new(&self.setup, groups, &solvers, self.setup.seeds()?, self.storage(""))?;
        let base = self.prepare(&engine, Guard::default())?;
        let results = engine.execute(functions, None)?;
        let origin = engine.store().origin_of(&results);
        let record = Record::of_solver(
            origin,
            &results,
            &solvers[0].name,
            groups,
            engine.seeds.clone().count(),
        );
        let compare = |base: Selection| {
            repeats::compare(&engine, &base, &record, &self.options.conclusion.margins, functions)
        };
        let comparison = base.map(compare).transpose().inspect_err(|_| engine.advise_resuming())?;
        Ok(self.deliver(engine, record, comparison))
    }

    pub(super) fn storage<'a>(&'a self, context: &'a str) -> Storage<'a> {
        Storage { stored_as: StoredAs::Record, records: &self.options.conclusion.records, context }
    }

    /// Finds every fault that can be found before any time is spent, and gives the baseline.
    pub(super) fn prepare(&self, engine: &Engine<'_>, guard: Guard) -> Result<Option<Selection>> {
        let setup = &self.setup;
        let verdict = &self.options.conclusion;
        let origin = engine.store().origin.clone();
        let instances = engine.groups.iter().flat_map(Group::fingerprints).collect();
        let criteria = Criteria { origin: Some(&origin), instances };
        let mut base = verdict.find_baseline(&criteria, self.monitor())?;
        let is_recorded = setup.options.resume
            && setup.options.record.as_ref().is_some_and(|target| target.is_file());
        verdict.guard(
            engine.guard(guard),
            base.as_ref(),
            setup.options.record.as_deref(),
            (!is_recorded).then_some(&origin),
        )?;
        if let Some(base) = &mut base {
            check_overlap(base, &criteria)?;
            narrow(base, &setup.options.only, &criteria, || {
                setup.suite.left_out_by(&setup.options.only)
            });
        }
        engine.resume()?;
        for base in base.iter() {
            verdict.introduce(base, &origin, self.monitor());
        }
        Ok(base)
    }

    pub(super) fn deliver(
        &self,
        engine: Engine<'_>,
        record: Record,
        comparison: Option<Comparison>,
    ) -> Finished<Report> {
        let report = Report {
            command: self.options.repeat_command.clone(),
            ..self.options.conclusion.report(record, comparison)
        };
        let saved = engine.into_store().save_record(&report.record, self.monitor());
        self.options.conclusion.deliver(report, saved)
    }
}
