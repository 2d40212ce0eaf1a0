//! One run of a gate, from its settings to its verdict.

use std::sync::{Arc, Mutex};

use super::{Gate, against, repeats};
use crate::compare::{Comparison, check_overlap, narrow};
use crate::engine::{Engine, Storage};
use crate::error::{Result, bail, ensure};
use crate::monitor::{Event, Monitor};
use crate::output::{Finished, Guard};
use crate::record::{Criteria, Record, Selection, StoredAs};
use crate::report::Report;
use crate::run::{Choice, Functions, Settings, Solver};
use crate::suite::Group;

impl Gate {
    pub(crate) fn finish(mut self, mut functions: Functions<'_>) -> Result<Finished<Report>> {
        self.check()?;
        self.verdict.inconclusive =
            self.verdict.inconclusive.or(self.run.suite.definition.inconclusive);
        let warnings = self.collect_warnings();
        let groups = self.load_groups()?;
        let solver = self.solver()?;
        #[cfg(feature = "cli")]
        if self.tighten {
            super::thresholds::check_can_tighten(&self.run, &solver)?;
        }
        let mut finished = match &self.against {
            Some(base) => against::run(&self, base, &groups, solver, &mut functions),
            None => self.run_alone(&groups, solver, &mut functions),
        }?;
        #[cfg(feature = "cli")]
        if self.tighten && finished.written.is_ok() {
            finished.written =
                super::thresholds::tighten(&self.run.suite, &finished.result, self.monitor());
        }
        finished.result.warnings =
            std::mem::take(&mut warnings.lock().expect("pushing cannot panic"));
        Ok(finished)
    }

    pub(super) fn check(&self) -> Result<()> {
        self.run.check()?;
        let has_baseline = self.verdict.baseline.is_some();
        let has_base = self.against.is_some();
        ensure!(!(has_baseline && has_base), Usage, "give --baseline or --against, not both");
        ensure!(
            self.run.shard.is_none() || !(has_baseline || has_base),
            Usage,
            "a shard is too little to compare; give `tourgate merge` the baseline"
        );
        for (flag, is_given) in [
            ("--budget", self.budget.is_some()),
            ("--draws", self.draws.is_some()),
            ("--fresh", self.fresh),
        ] {
            ensure!(has_base || !is_given, Usage, "{flag} needs --against");
        }
        if has_baseline {
            self.run.only.check(&self.run.suite.group_names())?;
        }
        self.verdict.margins.check()?;
        if has_base { Ok(()) } else { self.verdict.check_has_baseline() }
    }

    /// A caller without an observer still reads them, in the report.
    fn collect_warnings(&mut self) -> Arc<Mutex<Vec<String>>> {
        let warnings: Arc<Mutex<Vec<String>>> = Arc::default();
        let list = warnings.clone();
        let outer = self.monitor().clone();
        self.run.context.monitor.observer = Some(Arc::new(move |event: Event<'_>| {
            if let Event::Warning(words) = event {
                list.lock().expect("pushing cannot panic").push(words.to_owned());
            }
            outer.tell(event);
        }));
        warnings
    }

    pub(super) fn monitor(&self) -> &Monitor {
        &self.run.context.monitor
    }

    pub(super) fn choice(&self) -> Choice {
        self.run.solvers.first().cloned().unwrap_or_default()
    }

    fn load_groups(&self) -> Result<Vec<Group>> {
        let mut groups = self.run.load_groups()?;
        for group in &mut groups {
            group.threshold = self.threshold.unwrap_or(group.threshold);
            group.fresh = self.fresh.then_some(true).or(group.fresh);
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
        let choice = self.choice();
        let suite = &self.run.suite;
        let solver = choice.solver(self.run.solver_settings(), suite)?;
        let Settings { effort, memory, .. } = self.run.settings;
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
        let solvers = [self.run.build_here(vec![solver])?.remove(0).required()?];
        let engine =
            Engine::new(&self.run, groups, &solvers, self.run.seeds_or(1)?, self.storage(""))?;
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
            repeats::compare(&engine, &base, &record, &self.verdict.margins, functions)
        };
        let comparison = base.map(compare).transpose().inspect_err(|_| engine.advise_resuming())?;
        Ok(self.deliver(engine, record, comparison))
    }

    pub(super) fn storage<'a>(&'a self, context: &'a str) -> Storage<'a> {
        Storage { stored_as: StoredAs::Record, records: &self.verdict.records, context }
    }

    /// Finds every fault that can be found before any time is spent, and gives the baseline.
    pub(super) fn prepare(&self, engine: &Engine<'_>, guard: Guard) -> Result<Option<Selection>> {
        let Self { run, verdict, .. } = self;
        let origin = engine.store().origin.clone();
        let instances = engine.groups.iter().flat_map(Group::fingerprints).collect();
        let criteria = Criteria { origin: Some(&origin), instances };
        let mut base = verdict.find_baseline(&criteria, self.monitor())?;
        let is_recorded = run.resume && run.record.as_ref().is_some_and(|target| target.is_file());
        verdict.guard(
            engine.guard(guard),
            base.as_ref(),
            run.record.as_deref(),
            (!is_recorded).then_some(&origin),
        )?;
        if let Some(base) = &mut base {
            check_overlap(base, &criteria)?;
            narrow(base, &run.only, &criteria, || run.suite.left_out_by(&run.only));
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
        let report =
            Report { command: self.command.clone(), ..self.verdict.report(record, comparison) };
        let saved = engine.into_store().save_record(&report.record, self.monitor());
        self.verdict.deliver(report, saved)
    }
}
