//! Rounds of trials that are drawn until a reading of their results says stop.
//!
//! Where all of a group's instances are drawn afresh, a round is one trial. Otherwise it is a pass,
//! with a trial for each instance. Every solver gets each round, with one seed.

use std::collections::BTreeMap;
use std::ops::Range;
use std::sync::Arc;

use fastrand::Rng;

use super::job::{Job, JobResult, JobSource, Purpose, Turn};
use super::{Budget, Engine};
use crate::error::Result;
use crate::instance::Fingerprint;
use crate::monitor::Task;
use crate::problem::{Draw, Instances};
use crate::record::Trial;
use crate::run::Functions;

/// The seeds of fresh instances. They lie far from those that suites list, and below the
/// generator's modulus.
const DRAW_SEEDS: Range<u32> = 1_000_000..1_000_000_000;
/// For each turn that may run at once, this many rounds may be drawn while an earlier one runs.
const ROUNDS_AHEAD: usize = 4;
/// A call counts as taking at least this many seconds, which the harness needs for it.
const LEAST_CALL_SECONDS: f64 = 1e-3;

/// The time of an urgent group counts only by this share.
const URGENT_WEIGHT: f64 = 0.25;

/// Reads a run's trials as they come, and says when a group has had enough.
pub(crate) trait Reading {
    fn wants_more(&self, group: usize) -> bool;

    /// Whether a group needs more rounds even if the budget has ended.
    fn insists(&self, _group: usize) -> bool {
        false
    }

    /// Whether a group seems to be failing. It then gets more of the time, so that this is known soon.
    fn is_urgent(&self, _group: usize) -> bool {
        false
    }

    /// Takes a group's next round. Rounds come in their order, so a reading does not depend on how
    /// many run at once.
    fn add(&mut self, round: Round);

    /// What a group's trials have shown so far, in a few words.
    fn describe(&self, group: usize) -> String;
}

pub(crate) struct Round {
    pub(crate) group: usize,
    pub(crate) instances: Arc<dyn Instances>,
    /// Each solver's result on each of the instances.
    pub(crate) results: Vec<Vec<JobResult>>,
}

struct Draws<'a> {
    engine: &'a Engine<'a>,
    budget: &'a Budget,
    reading: &'a mut dyn Reading,
    groups: Vec<GroupDraws>,
    most_ahead: usize,
    task: Task<'a>,
}

struct GroupDraws {
    rng: Rng,
    is_round_a_pass: bool,
    most_rounds: usize,
    /// How many rounds have been drawn.
    drawn: usize,
    /// How many of them the reading has been given.
    read: usize,
    /// The rounds that have ended before an earlier one, by their numbers.
    waiting: BTreeMap<usize, Round>,
    seconds: f64,
}

impl Engine<'_> {
    /// Runs trials until the `reading` wants no more or the `budget` ends.
    pub(crate) fn run_trials(
        &self,
        reading: &mut dyn Reading,
        budget: &Budget,
        functions: &mut Functions<'_>,
    ) -> Result<()> {
        let number = self.store().origin.draws.unwrap_or_default();
        let groups = self.workloads.iter().map(|workload| {
            let labels = workload.instances.labels();
            let is_round_a_pass = labels.iter().any(|label| !label.is_redrawn);
            // `--seeds N` allows N trials for each of the suite's instances.
            let per_seed = if is_round_a_pass { 1 } else { labels.len() };
            let seeds = self.setup.options.seeds;
            // The seed goes by the group's name, so that it gets the same draws under --only.
            let seed = Fingerprint::of_text(&format!("{number} {}", workload.name)).to_seed();
            GroupDraws {
                rng: Rng::with_seed(seed),
                is_round_a_pass,
                most_rounds: seeds.map_or(usize::MAX, |seeds| usize::from(seeds.get()) * per_seed),
                drawn: 0,
                read: 0,
                waiting: BTreeMap::new(),
                seconds: 0.0,
            }
        });
        let mut source = Draws {
            engine: self,
            budget,
            reading,
            groups: groups.collect(),
            most_ahead: ROUNDS_AHEAD.saturating_mul(self.slots(functions)),
            task: self.setup.context.monitor.task("comparing"),
        };
        self.run(&mut source, functions, Some(budget))
    }
}

/// A round that is running.
struct Drawn {
    group: usize,
    number: usize,
    jobs: Vec<Job>,
}

impl Draws<'_> {
    fn draw(&mut self, group: usize) -> Result<Drawn> {
        let engine = self.engine;
        let own = &engine.workloads[group].instances;
        let state = &mut self.groups[group];
        state.drawn += 1;
        let number = state.drawn;
        let count = own.labels().len();
        let (originals, mut calls): (_, Vec<_>) = if state.is_round_a_pass {
            let planned = engine.jobs.iter().filter(|job| job.group == group);
            (0..count, planned.map(|job| (job.solver, job.part.clone())).collect())
        } else {
            let original = state.rng.u32(..count as u32) as usize;
            (
                original..original + 1,
                (0..engine.solvers.len()).map(|solver| (solver, 0..1)).collect(),
            )
        };
        // Each side goes first equally often.
        if number.is_multiple_of(2) {
            calls.reverse();
        }
        let draws: Vec<_> = originals
            .map(|original| {
                let is_redrawn = own.labels()[original].is_redrawn;
                Draw { original, seed: is_redrawn.then(|| state.rng.u32(DRAW_SEEDS)) }
            })
            .collect();
        let has_fresh = draws.iter().any(|draw| draw.seed.is_some());
        let instances = if has_fresh { own.draw(&draws)? } else { own.clone() };
        let trial = |draw: &Draw| Trial {
            round: number,
            original: draw.original,
            is_fresh: draw.seed.is_some(),
        };
        let trials: Arc<[Trial]> = draws.iter().map(trial).collect();
        let job = |(solver, part)| Job {
            solver,
            group,
            instances: instances.clone(),
            part,
            seed: engine.seeds.start.wrapping_add(number as u64 - 1),
            purpose: Purpose::Trials(trials.clone()),
        };
        Ok(Drawn { group, number, jobs: calls.into_iter().map(job).collect() })
    }
}

impl JobSource for Draws<'_> {
    type Tag = Drawn;

    fn next(&mut self) -> Result<Option<Turn<Drawn>>> {
        let has_time = self.budget.share_spent() < 1.0;
        let is_open = |(group, state): &(usize, &GroupDraws)| {
            self.reading.wants_more(*group)
                && (has_time || self.reading.insists(*group))
                && state.drawn < state.most_rounds
                && state.drawn - state.read < self.most_ahead
        };
        // Each group gets the same time, so that a slow one cannot starve the others.
        let open = self.groups.iter().enumerate().filter(is_open);
        let Some((group, _)) = open.min_by(|a, b| a.1.seconds.total_cmp(&b.1.seconds)) else {
            return Ok(None);
        };
        let drawn = self.draw(group)?;
        Ok(Some(Turn { jobs: drawn.jobs.clone(), tag: drawn }))
    }

    fn take(&mut self, drawn: Drawn, results: Vec<Vec<JobResult>>) -> Result<()> {
        let Drawn { group, number, jobs } = drawn;
        let state = &mut self.groups[group];
        let mut ended: Vec<_> = jobs.iter().zip(results).collect();
        ended.sort_by_key(|(job, _)| job.part.start);
        let mut by_solver: Vec<Vec<JobResult>> =
            self.engine.solvers.iter().map(|_| Vec::new()).collect();
        for (job, results) in ended {
            let took: f64 = results.iter().map(|result| result.row.score.seconds.0).sum();
            let weight = if self.reading.is_urgent(group) { URGENT_WEIGHT } else { 1.0 };
            state.seconds += weight * took.max(LEAST_CALL_SECONDS);
            by_solver[job.solver].extend(results);
        }
        let instances = jobs[0].instances.clone();
        state.waiting.insert(number, Round { group, instances, results: by_solver });
        while self.reading.wants_more(group)
            && let Some(round) = state.waiting.remove(&(state.read + 1))
        {
            state.read += 1;
            self.reading.add(round);
        }
        self.task.advance(self.budget.share_spent(), self.reading.describe(group));
        Ok(())
    }

    fn turns(&self) -> Option<usize> {
        None
    }
}
