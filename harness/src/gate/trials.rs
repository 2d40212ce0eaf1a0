//! Giving both sides trial after trial, until each group's outcome is settled or the budget ends.

use std::borrow::Cow;
use std::ops::Range;
use std::path::Path;
use std::time::{Duration, Instant};

use fastrand::Rng;
use tourgate_solver::{Length, Tour};

use crate::compare::{GroupChange, Margins, Trial, Trials, judge_trials};
use crate::engine::{Budget, Engine, Measured};
use crate::error::{IoContext, Result};
use crate::instance::{Fingerprint, Ids, Problem};
use crate::monitor::{Event, Monitor};
use crate::output;
use crate::quantity::{Distance, Pair, Percent};
use crate::record::{Outcome, Record};
use crate::report::{plot, views};
use crate::run::{Functions, new_folder};
use crate::score::{GroupResult, Lower, Score};
use crate::suite::{Group, LowerKind};
use crate::words::counted;

/// The places of the two sides among the engine's solvers.
pub(super) const BASE: usize = 0;
pub(super) const CHANGE: usize = 1;
/// Far from the seeds that suites list, and below the generator's modulus.
const DRAW_SEEDS: Range<u32> = 1_000_000..1_000_000_000;

pub(super) struct GroupTrials<'a> {
    index: usize,
    group: &'a Group,
    /// The results on the suite's own instances.
    own: Pair<&'a GroupResult>,
    /// The mean time of the base on one of those.
    mean_seconds: f64,
    rng: Rng,
    spent: Duration,
    pub(super) trials: Trials,
    pub(super) change: GroupChange,
    pub(super) is_settled: bool,
    /// The trial that only the change failed, or else the one in which it lost most.
    worst: Option<(Problem, u64, Pair<Option<Tour>>)>,
}

/// The instances that both sides get with one seed.
struct Round<'a> {
    problems: Cow<'a, [Problem]>,
    /// The suite's instances that they stand for.
    originals: Range<usize>,
    seed: u64,
    /// In order: the side, and its part of the problems.
    calls: Vec<(usize, Range<usize>)>,
}

/// `draws` decides every instance that is drawn.
pub(super) fn run<'a>(
    engine: &Engine<'a>,
    own: Pair<&'a Record>,
    margins: &Margins,
    draws: u32,
    budget: &Budget,
    functions: &mut Functions<'_>,
) -> Result<Vec<GroupTrials<'a>>> {
    let setup = engine.setup;
    let count = engine.groups.len();
    let begin = |index| {
        GroupTrials::new(
            index,
            &engine.groups[index],
            own.map(|record| &record.groups[index]),
            draws,
            margins,
        )
    };
    let mut groups: Vec<_> = (0..count).map(begin).collect();
    let task = setup.context.monitor.task("comparing");
    while budget.share_spent() < 1.0 {
        // Each group gets the same time, so that a slow one cannot starve the others.
        let open =
            groups.iter_mut().filter(|group| !group.is_settled && group.rounds_left(engine) > 0);
        let Some(group) = open.min_by_key(|group| group.spent) else { break };
        let start = Instant::now();
        let numbers = group.trials.rounds
            ..group.trials.rounds + setup.options.jobs.get().min(group.rounds_left(engine));
        let rounds: Vec<Round<'_>> =
            numbers.map(|number| group.draw(engine, number)).collect::<Result<_>>()?;
        let played = setup.for_each(&rounds, functions, |round, functions| {
            round.play(engine, budget, functions)
        })?;
        let mut is_due = false;
        for (round, measured) in rounds.iter().zip(played) {
            group.add(round, &measured, margins.timed_target())?;
            is_due |= group.trials.is_due();
        }
        group.spent += start.elapsed();
        task.advance(
            budget.share_spent(),
            format!("{}: {}", group.group.name, counted(group.trials.count, "trial")),
        );
        if is_due {
            group.change = judge_trials(group.own, &group.trials, margins, count);
            group.is_settled = !group.change.is_open;
            if group.is_settled {
                let outcome = views::changes::outcome(group.change.outcome);
                let trials = counted(group.trials.count, "trial");
                setup.context.monitor.tell(Event::Interim(&format!(
                    "{}: {} after {trials}",
                    group.group.name, outcome.words
                )));
            }
        }
    }
    for group in groups.iter_mut().filter(|group| !group.is_settled) {
        group.change = judge_trials(group.own, &group.trials, margins, count);
    }
    Ok(groups)
}

impl<'a> GroupTrials<'a> {
    fn new(
        index: usize,
        group: &'a Group,
        own: Pair<&'a GroupResult>,
        draws: u32,
        margins: &Margins,
    ) -> Self {
        let drawn = group.problems.iter().filter(|problem| group.draws_for(problem)).count();
        let trials = Trials::new(drawn, group.problems.len() - drawn);
        let change = judge_trials(own, &trials, margins, 1);
        // By its name, so that a group gets the same draws under --only.
        let rng =
            Rng::with_seed(Fingerprint::of_text(&format!("{draws} {}", group.name)).to_seed());
        Self {
            index,
            group,
            own,
            mean_seconds: own.base.seconds().0 / group.problems.len() as f64,
            rng,
            spent: Duration::ZERO,
            trials,
            // A bad answer on the suite's own instances needs no trial.
            is_settled: change.outcome == Outcome::Regressed,
            change,
            worst: None,
        }
    }

    fn is_round_a_pass(&self) -> bool {
        self.trials.fixed_instances > 0
    }

    /// `--seeds N` allows N trials for each of the suite's instances.
    fn rounds_left(&self, engine: &Engine<'_>) -> usize {
        let per_seed = if self.is_round_a_pass() { 1 } else { self.group.problems.len() };
        engine.setup.options.seeds.map_or(usize::MAX, |seeds| usize::from(seeds.get()) * per_seed)
            - self.trials.rounds
    }

    fn draw(&mut self, engine: &Engine<'_>, number: usize) -> Result<Round<'a>> {
        let all = &self.group.problems;
        let (originals, mut calls) = if self.is_round_a_pass() {
            let jobs = engine.jobs.iter().filter(|job| job.group == self.index);
            (0..all.len(), jobs.map(|job| (job.solver, job.problems.clone())).collect::<Vec<_>>())
        } else {
            let original = self.rng.u32(..all.len() as u32) as usize;
            (original..original + 1, vec![(BASE, 0..1), (CHANGE, 0..1)])
        };
        // Each side goes first equally often.
        if number % 2 == 1 {
            calls.reverse();
        }
        let mut problems = Cow::Borrowed(&all[originals.clone()]);
        for (place, original) in all[originals.clone()]
            .iter()
            .enumerate()
            .filter(|(_, original)| self.group.draws_for(original))
        {
            problems.to_mut()[place] = original.draw_like(self.rng.u32(DRAW_SEEDS))?;
        }
        Ok(Round {
            problems,
            originals,
            seed: engine.seeds.start.wrapping_add(number as u64),
            calls,
        })
    }

    fn add(
        &mut self,
        round: &Round<'_>,
        measured: &[Pair<Measured>],
        target: Option<Percent>,
    ) -> Result<()> {
        let trial = |((problem, original), measured): ((&Problem, usize), &Pair<Measured>)| {
            let unscored = Lower { length: Length::new(0), kind: LowerKind::BestKnown };
            let scores = Pair {
                base: measured.base.score(problem, unscored)?,
                change: measured.change.score(problem, unscored)?,
            };
            let own = self.own.map(|group| &group.results[original]);
            let lower = if self.group.draws_for(&self.group.problems[original]) {
                estimated_lower(own, scores.as_ref())
            } else {
                own.base.lower
            };
            let time_weight =
                if self.mean_seconds > 0.0 { own.base.seconds.0 / self.mean_seconds } else { 1.0 };
            Ok(Trial {
                scores: scores.map(|score| score.against(lower, own.base.lower_kind)),
                time_weight,
            })
        };
        let trials: Vec<Trial> = round
            .problems
            .iter()
            .zip(round.originals.clone())
            .zip(measured)
            .map(trial)
            .collect::<Result<_>>()?;
        self.trials.add_round(&trials, target);

        let worst = self.trials.worst_trial().filter(|&(_, seed)| seed == Some(round.seed));
        if let Some(place) = worst
            .and_then(|(name, _)| round.problems.iter().position(|problem| problem.name == name))
        {
            let tours = measured[place].as_ref().map(|side| side.answer.clone().ok());
            self.worst = Some((round.problems[place].clone(), round.seed, tours));
        }
        Ok(())
    }

    /// If the report names a trial: saves its instance, both tours, and a picture of them.
    pub(super) fn keep_worst(&self, parent: &Path, monitor: &Monitor) {
        let is_named = |problem: &Problem| {
            self.change.failure.is_some()
                || self.change.worst.as_ref().is_some_and(|worst| worst.instance == problem.name)
        };
        let Some((problem, seed, tours)) =
            self.worst.as_ref().filter(|(problem, ..)| is_named(problem))
        else {
            return;
        };
        let kept = new_folder(parent, &problem.name, *seed)
            .or_cannot("keep the worst instance")
            .and_then(|folder| {
                // The instance's file numbers its cities from 1, whatever the user's own file does.
                let plain = Problem::new(&problem.name, problem.instance.clone(), Ids::From(1));
                output::replace(&folder.join("instance.tsp"), |file| {
                    tourgate_formats::write_tsplib(file, &plain.name, &plain.instance)
                })?;
                for (name, tour) in [("base.tour", &tours.base), ("change.tour", &tours.change)] {
                    tour.iter().try_for_each(|tour| {
                        output::replace(&folder.join(name), |file| {
                            tourgate_formats::write_tsplib_tour(file, &plain, tour)
                        })
                    })?;
                }
                let picture = tours
                    .as_ref()
                    .map(Option::as_ref)
                    .transpose()
                    .and_then(|tours| plot::difference::to_svg(problem, tours));
                picture
                    .map_or(Ok(()), |svg| {
                        output::replace_text(&folder.join("difference.svg"), &svg)
                    })
                    .map(|()| folder)
            });
        match kept {
            Ok(folder) => {
                monitor.note(format!("kept {} and its tours in {}", problem.name, folder.display()))
            }
            Err(error) => monitor.warn(error.to_string()),
        }
    }
}

impl Round<'_> {
    /// One pair for each problem.
    fn play(
        &self,
        engine: &Engine<'_>,
        budget: &Budget,
        functions: &mut Functions<'_>,
    ) -> Result<Vec<Pair<Measured>>> {
        let mut sides: Pair<Vec<(usize, Measured)>> = Pair::default();
        for (side, part) in &self.calls {
            let invocation = engine.setup.invocation(
                &engine.solvers[*side],
                &self.problems[part.clone()],
                self.seed,
            );
            let measured = part.clone().zip(budget.call(engine.setup, invocation, functions)?);
            if *side == BASE { sides.base.extend(measured) } else { sides.change.extend(measured) }
        }
        let Pair { base, change } = sides.map(|mut side| {
            side.sort_by_key(|(place, _)| *place);
            side.into_iter().map(|(_, measured)| measured)
        });
        Ok(base.zip(change).map(|(base, change)| Pair { base, change }).collect())
    }
}

/// A pair of lengths needs no bound, only a scale for its difference. So `lower` is taken to lie
/// as far below the shorter tour as it does on the suite's `own` instance. That treats both sides
/// alike, and so a neutral change has a mean of 0.
fn estimated_lower(own: Pair<&Score>, drawn: Pair<&Score>) -> Distance {
    let shorter = |scores: Pair<&Score>| {
        scores.both().filter_map(|score| Some(score.length?.value())).reduce(f64::min)
    };
    let ratio = shorter(own)
        .map(|length| own.base.lower.value() / length)
        .filter(|ratio| ratio.is_normal());
    Distance::Real(shorter(drawn).unwrap_or(0.0) * ratio.unwrap_or(1.0))
}
