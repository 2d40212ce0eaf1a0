//! Running one comparison of two commits through the engine, and keeping its record.
//!
//! Both commits run in turns, so no time is ever compared with one from another day or machine.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use serde_json::json;

use super::builds::Builds;
use super::edge::{self, Edge, Role};
use crate::checkout::Built;
use crate::compare::Trials;
use crate::engine::{Budget, Engine, Reading, Round, Storage};
use crate::error::{Result, ensure, error};
use crate::gate::isolation;
use crate::gate::revision::Revision;
use crate::gate::trials::pair_up;
use crate::git::CommitId;
use crate::instance::Fingerprint;
use crate::margins::Margins;
use crate::monitor::{Event, Monitor};
use crate::problem::Workload;
use crate::quantity::{Pair, Seconds};
use crate::record::{Against, Record, Results, Row, RunKind, folder};
use crate::run::{Functions, Solver};
use crate::setup::{Context, RunOptions, Setup};

/// A comparison that only locates may end after this many rounds.
const LEAST_LOCATING_ROUNDS: usize = 20;
/// One that seems to show a step gets this many times its least rounds, even if its time is up.
const ROUNDS_FOR_A_SUSPECT: usize = 4;
/// The outcome is worked out anew after this many rounds.
const LOOK_EVERY: usize = 4;

pub(super) struct Measurer<'a> {
    pub(super) setup: &'a Setup,
    pub(super) builds: Builds<'a>,
    /// The working tree's solver, which stands in for one that does not build.
    pub(super) solver: Solver,
    pub(super) workloads: Vec<Workload>,
    pub(super) margins: Margins,
    /// The time after which a comparison ends, even if it is unclear.
    pub(super) time_for_each: Seconds,
    pub(super) draws: Option<u32>,
}

impl Measurer<'_> {
    /// A fingerprint of all that decides a comparison, beside its commits. Stored ones that differ in it
    /// are not used.
    pub(super) fn terms(&self) -> Fingerprint {
        let Self { setup, solver, margins, draws, .. } = self;
        let group = |workload: &Workload| {
            json!([
                workload.name,
                workload.tolerance,
                workload.instances.terms().contents,
                workload
                    .instances
                    .labels()
                    .iter()
                    .map(|label| label.is_redrawn)
                    .collect::<Vec<_>>()
            ])
        };
        let groups: Vec<_> = self.workloads.iter().map(group).collect();
        let build = setup.build_step(&setup.suite).map(|build| build.line);
        let repository = &self.builds.checkout.repository;
        // A wrapper that git does not track is lent or shared, and so is part of every commit's program.
        let tracked = repository.files(&["--cached"]).unwrap_or_default();
        let is_untracked =
            |path: &PathBuf| repository.inside(path).is_some_and(|path| !tracked.contains(&path));
        let wrappers = solver.located().files(None).into_iter().filter(is_untracked);
        let wrappers: Vec<_> =
            wrappers.filter_map(|path| std::fs::read_to_string(path).ok()).collect();
        let limits = setup.limits(solver, 1);
        let seed = setup.options.first_seed;
        let words = [&solver.definition, &solver.describe_settings()];
        Fingerprint::of_text(
            &json!([groups, words, build, wrappers, limits, seed, margins, draws]).to_string(),
        )
    }

    /// The comparisons that earlier calls have stored in a `folder`. If the `last` commit was broken, that
    /// is measured again: it decides the verdict, and the machine may have been at fault.
    pub(super) fn stored(&self, folder: &Path, last: &CommitId) -> Result<Vec<Edge>> {
        if !folder.is_dir() {
            return Ok(Vec::new());
        }
        let (tables, faults) = folder::read_all(folder, RunKind::Gate)?;
        if let Some(fault) = faults.into_iter().next() {
            return Err(fault.after("remove that file to measure it again"));
        }
        let read = |(path, results): (PathBuf, Results)| {
            let name = path.file_stem()?.to_str()?;
            let role = [Role::Locate, Role::Confirm]
                .into_iter()
                .find(|role| name.ends_with(role.name()))?;
            let edge = Edge::read(&results, role)?;
            if edge.commits.change == *last && edge.faults.change.is_some() {
                std::fs::remove_file(&path).ok();
                return None;
            }
            Some(edge)
        };
        Ok(tables.into_iter().filter_map(read).collect())
    }

    /// Compares two commits. With a `folder`, it goes on from a stopped start there, and saves its record.
    pub(super) fn compare(
        &mut self,
        commits: Pair<&CommitId>,
        role: Role,
        terms: &Fingerprint,
        folder: Option<&Path>,
    ) -> Result<Edge> {
        let name = format!("{}-{}-{}", commits.base.short(), commits.change.short(), role.name());
        let setup = &self.setup_for(folder.map(|folder| folder.join(format!("{name}.csv"))));
        let built =
            Pair { base: self.builds.get(commits.base)?, change: self.builds.get(commits.change)? };
        let solvers = self.solvers(commits, built)?;
        let storage = Storage { further_terms: name.clone(), ..Storage::plain(RunKind::Gate) };
        let seed = setup.seeds()?.start;
        let engine = Engine::new(
            setup,
            self.workloads.clone(),
            solvers.both().collect(),
            seed..seed + 1,
            storage,
        )?;
        let repository = &self.builds.checkout.repository;
        let mut origin = engine.store().origin.clone().at(repository, commits.change)?;
        let own_draws = if role == Role::Confirm { &name } else { "" };
        origin.draws = Some(Fingerprint::of_text(&format!("{terms} {own_draws}")).to_seed() as u32);
        engine.store().origin = origin;
        // A start whose build gave another program cannot be resumed, and is measured again.
        engine.resume().ok();
        engine.prepare()?;

        let budget = Budget::starting_now(Some(self.time_for_each));
        let functions = &mut Functions::default();
        let mut results = engine.run_plan(functions, Some(&budget))?;
        let base =
            results.origin.clone().of_solver(&engine.solvers[0]).at(repository, commits.base)?;
        let own = Pair { base: results.record_of(&base), change: results.record() };
        if own.as_ref().both().all(|record| edge::fault(record).is_none()) {
            let mut reading = ShiftReading::new(own.as_ref(), &self.margins, role);
            engine.run_trials(&mut reading, &budget, functions)?;
            for row in reading.rows.into_iter().flatten() {
                results.rows.push(Row { position: results.rows.len(), ..row });
            }
        }
        results.against =
            Some(Against { base, margins: self.margins, findings: Default::default() });
        engine.save(&results)?;
        Edge::read(&results, role).ok_or(error!(Contradiction, "a comparison lacks its commits"))
    }

    /// The run's setup for one comparison. Its notes and its progress would drown those of the history.
    fn setup_for(&self, record: Option<PathBuf>) -> Setup {
        let Setup { suite, options, context } = self.setup;
        let outer = context.monitor.clone();
        let observer = move |event: Event<'_>| {
            if let Event::Warning(_) = event {
                outer.tell(event);
            }
        };
        let monitor =
            Monitor { observer: Some(Arc::new(observer)), cancel: context.monitor.cancel.clone() };
        Setup {
            suite: suite.clone(),
            options: RunOptions {
                resume: record.is_some(),
                record,
                shard: None,
                ..options.clone()
            },
            context: Context { monitor, ..context.clone() },
        }
    }

    /// Refuses a commit that lacks the solver's file, and so would run the working tree's copy. It is not
    /// stepped over, since it may have a better solver under another name.
    fn ensure_it_has_the_solver(&self, commit: &CommitId, built: &Built) -> Result<()> {
        let tracked = self.builds.checkout.repository.files(&["--cached"])?;
        let Some(file) = built.tree.lent.iter().find(|path| tracked.contains(path)) else {
            return Ok(());
        };
        // The commit stands on both sides, so that the answer is about it alone.
        let sides = Pair { base: built, change: built };
        let revision = Revision { second_build: None, ..self.revision(commit, sides) };
        let mut solvers = sides.map(|built| built.solver.clone());
        let budget = Budget::starting_now(Some(self.time_for_each));
        let overlaps =
            isolation::ensure(self.setup, &revision, &mut solvers, &self.workloads, &budget)?;
        ensure!(
            !overlaps.iter().any(|(overlap, _)| overlap.is_of_lent_files()),
            Solver,
            "{commit} lacks {file}, and the working tree's copy answers without that commit's code. \
             Give a range in which every commit has it; `git log --diff-filter=A -- {file}` shows where it was added",
            commit = commit.short(),
            file = file.display()
        );
        Ok(())
    }

    fn revision(&self, base: &CommitId, built: Pair<&Built>) -> Revision<'_> {
        Revision {
            name: base.short(),
            commit: base.clone(),
            checkout: self.builds.checkout.clone(),
            second_build: built.change.build_time.clone(),
            trees: built.map(|built| built.tree.clone()),
            code_differs: true,
        }
    }

    /// Both solvers, each sure to run its own code. One that does not build fails every call with the reason.
    fn solvers(
        &self,
        commits: Pair<&CommitId>,
        built: Pair<Result<Built>>,
    ) -> Result<Pair<Solver>> {
        for (built, commit) in built.as_ref().zip(commits).both() {
            if let Ok(built) = built {
                self.ensure_it_has_the_solver(commit, built)?;
            }
        }
        let mut solvers = built.as_ref().zip(commits).map(|(built, commit)| match built {
            Ok(built) => built.solver.clone(),
            Err(error) => {
                let absent =
                    self.solver.with_program(|program| program.path = Some(Err(error.clone())));
                absent.called(&format!("{} at {}", self.solver.name, commit.short()))
            }
        });
        let Some(built) = built.map(Result::ok).transpose() else { return Ok(solvers) };
        solvers.base.share_form_with(&mut solvers.change);
        let revision = self.revision(commits.base, built.as_ref());
        let budget = Budget::starting_now(Some(self.time_for_each));
        for (overlap, _) in
            isolation::ensure(self.setup, &revision, &mut solvers, &self.workloads, &budget)?
        {
            ensure!(
                !overlap.is_certain,
                Solver,
                "no history can be measured, since {}. {}",
                overlap.doubt,
                overlap.advice
            );
            self.setup.context.monitor.warn(overlap.advice);
        }
        Ok(solvers)
    }
}

/// The reading that ends a group's trials once each of its figures is known to have moved or not.
struct ShiftReading<'a> {
    own: Pair<&'a Record>,
    margins: &'a Margins,
    role: Role,
    least_rounds: usize,
    trials: Vec<Trials>,
    is_settled: Vec<bool>,
    /// Whether a figure of the group seems to have moved, and that is not yet shown.
    is_suspect: Vec<bool>,
    rows: Vec<Vec<Row>>,
}

impl<'a> ShiftReading<'a> {
    fn new(own: Pair<&'a Record>, margins: &'a Margins, role: Role) -> Self {
        let groups = own.change.groups.len();
        let trials =
            (0..groups).map(|group| Trials::new(own.map(|record| &record.groups[group]), margins));
        Self {
            own,
            margins,
            role,
            least_rounds: match role {
                Role::Locate => margins.min_trials().min(LEAST_LOCATING_ROUNDS),
                Role::Confirm => margins.min_trials(),
            },
            trials: trials.collect(),
            is_settled: vec![false; groups],
            is_suspect: vec![false; groups],
            rows: vec![Vec::new(); groups],
        }
    }
}

impl Reading for ShiftReading<'_> {
    fn wants_more(&self, group: usize) -> bool {
        !self.is_settled[group]
    }

    fn insists(&self, group: usize) -> bool {
        let factor = if self.is_suspect[group] { ROUNDS_FOR_A_SUSPECT } else { 1 };
        self.trials[group].rounds < factor * self.least_rounds
    }

    fn add(&mut self, Round { group, results, .. }: Round) {
        let own = self.own.map(|record| &record.groups[group]);
        let (rows, _) = pair_up(results, own);
        self.trials[group].add_rows(&rows);
        self.rows[group].extend(rows);
        let beyond_least = self.trials[group].rounds.checked_sub(self.least_rounds);
        if beyond_least.is_some_and(|rounds| rounds.is_multiple_of(LOOK_EVERY)) {
            let error = self.role.error() / self.trials.len() as f64;
            let shifts = edge::shifts(&self.trials[group], own.change, self.margins, error);
            self.is_suspect[group] = shifts
                .values()
                .any(|shift| shift.change.abs() > shift.margin && !shift.has_moved());
            self.is_settled[group] = shifts.into_values().all(|shift| shift.is_settled());
        }
    }

    fn describe(&self, group: usize) -> String {
        self.trials[group].describe(self.trials.len())
    }
}
