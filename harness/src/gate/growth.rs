//! Measuring how time grows with size, so that small instances cannot hide a solver that has become
//! cubic. Each side runs on instances of doubling size until one takes a good part of a second.

use std::collections::BTreeMap;
use std::time::Instant;

use super::against::{BASE, CHANGE};
use crate::compare::{GroupChange, Speed};
use crate::engine::{Budget, Engine};
use crate::error::Result;
use crate::margins::Margins;
use crate::problem::groups_by_solver;
use crate::quantity::{Pair, Seconds};
use crate::record::{Growth, Outcome};
use crate::run::Functions;
use crate::verify::Verdict;

/// The time at this size is taken for the solver's start-up.
const START_UP_SIZE: usize = 8;
const MOST_SIZE: usize = 20_000;
/// A side stops climbing when a call takes this much longer than its start-up.
const LONG_ENOUGH: Seconds = Seconds(0.4);
/// A shorter time beyond the start-up says nothing of the exponent.
const LEAST_MEASURABLE: Seconds = Seconds(0.01);
/// A call may take this many times as long as the one of half its size, or the least timeout.
const TIMEOUT_FACTOR: f64 = 20.0;
const LEAST_TIMEOUT: Seconds = Seconds(5.0);
/// Sides whose times differ by this factor are timed on more instances.
const SUSPECT_FACTOR: f64 = 1.5;
const INSTANCES_FOR_A_SUSPECT: u32 = 4;

/// Measures the growth of each solver that has not regressed already, on its group with the largest
/// instances. That costs seconds, so it is done only where time is gated or is shown to have risen.
pub(super) fn measure(
    engine: &Engine<'_>,
    changes: &[GroupChange],
    margins: &Margins,
    budget: &Budget,
    functions: &mut Functions<'_>,
) -> Result<BTreeMap<usize, Growth>> {
    let mut all = BTreeMap::new();
    for groups in groups_by_solver(&engine.solvers[CHANGE], &engine.workloads) {
        let own = || groups.iter().map(|&group| &changes[group]);
        let largest =
            groups.iter().rev().max_by_key(|&&group| engine.workloads[group].smallest_size());
        let Some(&group) = largest else { continue };
        let workload = &engine.workloads[group];
        let solver = engine.solvers[CHANGE].member(workload.solver.as_deref());
        // A function in this process could not be stopped on a size that it was never meant for.
        let is_wanted = (margins.time_margin.is_some()
            || own().any(|change| change.speed == Some(Speed::Slower)))
            && own().all(|change| change.outcome != Outcome::Regressed)
            && solver.settings.time_limit.or(workload.time_limit).is_none()
            && !solver.is_function();
        if is_wanted && budget.share_spent() < 1.0 {
            let mut timer = Timer { engine, group, functions, best: Pair::default() };
            all.extend(timer.growth()?.map(|growth| (group, growth)));
        }
    }
    Ok(all)
}

struct Timer<'a, 'f> {
    engine: &'a Engine<'a>,
    group: usize,
    functions: &'a mut Functions<'f>,
    /// Each side's best time at each size.
    best: Pair<BTreeMap<usize, f64>>,
}

impl Timer<'_, '_> {
    fn growth(&mut self) -> Result<Option<Growth>> {
        let sides = Pair { base: BASE, change: CHANGE };
        let tops = Pair { base: self.climb(BASE)?, change: self.climb(CHANGE)? };
        let Some(tops) = tops.transpose() else { return Ok(None) };
        let cities = tops.base.min(tops.change);
        let first = self.best.as_ref().map(|best| best[&cities]);
        let mut ratios = vec![first.change / first.base];
        if ratios[0].ln().abs() > SUSPECT_FACTOR.ln() {
            for seed in 2..=INSTANCES_FOR_A_SUSPECT {
                let times = Pair {
                    base: self.time(BASE, cities, seed)?,
                    change: self.time(CHANGE, cities, seed)?,
                };
                ratios.push(times.transpose().map_or(1.0, |times| times.change / times.base));
            }
            for (side, top) in sides.zip(tops).both() {
                for size in [START_UP_SIZE, top / 2, top] {
                    self.time(side, size, 2)?;
                }
            }
        }
        let exponent = |(best, top): (&BTreeMap<usize, f64>, usize)| {
            let [half, whole] = [top / 2, top].map(|size| best[&size] - best[&START_UP_SIZE]);
            (half >= LEAST_MEASURABLE.0 && whole > 0.0).then(|| (whole / half).log2())
        };
        Ok(Some(Growth {
            exponents: self.best.as_ref().zip(tops).map(exponent),
            cities,
            seconds: self.best.as_ref().map(|best| Seconds(best[&cities])),
            ratios: [f64::min, f64::max].map(|pick| ratios.iter().copied().fold(ratios[0], pick)),
        }))
    }

    /// Times a side at doubling sizes. It returns the last, if the side has answered two or more.
    fn climb(&mut self, side: usize) -> Result<Option<usize>> {
        let Some(start_up) = self.time(side, START_UP_SIZE, 1)? else { return Ok(None) };
        let most = self.engine.setup.suite.definition.stress.max_cities.unwrap_or(MOST_SIZE);
        let own = self.engine.workloads[self.group].smallest_size();
        let first = (own / 2).max(2 * START_UP_SIZE);
        let mut top = None;
        let mut size = first;
        while size <= most.min(MOST_SIZE).max(own) {
            let start = Instant::now();
            if self.time(side, size, 1)?.is_none() {
                break;
            }
            top = (size > first).then_some(size);
            // Writing a large matrix takes time too.
            if top.is_some() && start.elapsed().as_secs_f64() > start_up + LONG_ENOUGH.0 {
                break;
            }
            size *= 2;
        }
        Ok(top)
    }

    /// The time of one call, unless it fails. One that is stopped counts with the time that it had.
    fn time(&mut self, side: usize, size: usize, seed: u32) -> Result<Option<f64>> {
        let best = if side == BASE { &mut self.best.base } else { &mut self.best.change };
        let before = best.range(..size).next_back().map_or(Seconds::MOST, |(_, &time)| time);
        let timeout = Seconds(LEAST_TIMEOUT.0.max(TIMEOUT_FACTOR * before));
        let drawn = self.engine.workloads[self.group].instances.draw_of_size(size, seed);
        let Some(drawn) = drawn else { return Ok(None) };
        let score = self.engine.time((side, self.group), &*drawn, timeout, self.functions)?;
        let counts = |verdict| {
            verdict == Verdict::Valid || (verdict == Verdict::TimeLimit && size > START_UP_SIZE)
        };
        let Some(score) = score.filter(|score| counts(score.verdict)) else { return Ok(None) };
        let time = score.seconds.0.max(f64::EPSILON);
        best.entry(size).and_modify(|best| *best = best.min(time)).or_insert(time);
        Ok(Some(time))
    }
}
