//! The search for inputs that break a solver.
//!
//! Each size is first tried with an ordinary input. That gives the solver's usual time, from which
//! a hang is soon told, and shows the faults that come from the size alone. Then come the awkward
//! shapes of that size. A feature that is known to break the solver is not tried again.

mod faults;
mod sizes;

use std::collections::BTreeMap;
use std::time::Instant;

use fastrand::Rng;

use super::input::{Cause, Input};
use super::oracle::{Failure, Oracle};
use super::shapes::{MATRIX_SHAPES, POINT_SHAPES, Shape, ordinary_matrix, ordinary_points};
use crate::error::Result;
use crate::quantity::Seconds;
use crate::suite::StressLimits;
use crate::verify::Verdict;

/// Sizes at which any solver should work. The first that it does gives the usual time of smaller ones.
const FIRST_SIZES: [usize; 3] = [7, 9, 12];
/// Very few cities, and sizes around powers of two and of ten.
const SIZES: [usize; 28] = [
    2, 3, 4, 5, 6, 8, 10, 15, 16, 17, 31, 32, 33, 63, 64, 65, 101, 127, 128, 129, 255, 256, 257,
    512, 513, 1001, 1024, 1025,
];
/// Above this size only ordinary inputs are tried, since awkward ones show their faults sooner.
const MOST_AWKWARD_CITIES: usize = 130;
/// A proof of the optimum takes too long above this size.
const MOST_PROVEN_CITIES: usize = 65;
/// A call has hung after this many times the usual time and the slack, if it then also fails the
/// longer test. A busy machine must not make a fault.
const HANG: Timeout = Timeout { factor: 4.0, slack: 0.15 };
const CONFIRMED_HANG: Timeout = Timeout { factor: 20.0, slack: 2.0 };

#[derive(Clone, Copy)]
struct Timeout {
    factor: f64,
    slack: f64,
}

pub(super) struct Found {
    pub(super) input: Input,
    pub(super) failure: Failure,
    pub(super) cause: Cause,
}

pub(super) struct Search<'a, 'f> {
    pub(super) oracle: Oracle<'a, 'f>,
    limits: StressLimits,
    rng: Rng,
    start: Instant,
    budget: Seconds,
    /// What an ordinary input gave, by whether it is a matrix and by its size.
    ordinary: BTreeMap<(bool, usize), Result<Seconds, Failure>>,
    /// The time at a size at which the solver works.
    first_time: Seconds,
    /// The size above which the solver is too slow to try.
    pub(super) most_cities: usize,
    pub(super) largest_tried: usize,
    pub(super) takes_matrices: bool,
    /// How many kinds of input the budget left no time for.
    pub(super) kinds_left: usize,
    pub(super) found: Vec<Found>,
}

impl<'a, 'f> Search<'a, 'f> {
    pub(super) fn new(oracle: Oracle<'a, 'f>, budget: Seconds) -> Self {
        let limits = oracle.setup.suite.definition.stress;
        let most_cities = if oracle.threshold.is_some() { MOST_PROVEN_CITIES } else { usize::MAX };
        Self {
            rng: Rng::with_seed(oracle.setup.options.first_seed),
            oracle,
            limits,
            start: Instant::now(),
            budget,
            ordinary: BTreeMap::new(),
            first_time: Seconds(0.0),
            most_cities: limits
                .max_cities
                .unwrap_or(usize::MAX)
                .min(most_cities.max(limits.min_cities.unwrap_or(0))),
            largest_tried: 0,
            takes_matrices: false,
            kinds_left: 0,
            found: Vec::new(),
        }
    }

    fn share_spent(&self) -> f64 {
        self.start.elapsed().as_secs_f64() / self.budget.0
    }

    pub(super) fn run(&mut self) -> Result<()> {
        let least = self.limits.min_cities.unwrap_or(2).max(2);
        let first_sizes = FIRST_SIZES
            .map(|cities| (cities + least.saturating_sub(FIRST_SIZES[0])).min(self.most_cities));
        if !self.begin(first_sizes)? {
            return Ok(());
        }
        let monitor = self.oracle.setup.context.monitor.clone();
        let task = monitor.task("stressing");
        let matrices = if self.takes_matrices { &MATRIX_SHAPES[..] } else { &[] };
        let shapes: Vec<_> = POINT_SHAPES.iter().chain(matrices).copied().collect();
        let mut sizes: Vec<_> = SIZES
            .into_iter()
            .filter(|&cities| cities > least)
            .chain([least, first_sizes[0]])
            .collect();
        sizes.sort();
        sizes.dedup();
        // The first round finds most faults: every shape on a few cities, and every size once.
        let mut plan: Vec<_> = shapes.iter().map(|&shape| (shape, first_sizes[0])).collect();
        plan.splice(
            ..0,
            sizes
                .iter()
                .filter(|&&cities| cities < first_sizes[0])
                .map(|&cities| (ordinary_points as Shape, cities)),
        );
        self.kinds_left = plan.len();
        plan.extend(sizes.iter().map(|&cities| (ordinary_points as Shape, cities)));
        plan.reverse();
        while self.share_spent() < 1.0 {
            let (shape, cities) = plan.pop().unwrap_or_else(|| {
                let awkward = sizes
                    .partition_point(|&cities| cities <= MOST_AWKWARD_CITIES.min(self.most_cities));
                (shapes[self.rng.usize(..shapes.len())], sizes[self.rng.usize(..awkward.max(1))])
            });
            task.advance(
                self.share_spent(),
                format!("{cities} cities, {} found", self.found.len()),
            );
            monitor.check()?;
            if let Some(input) = self.draw(shape, cities)
                && cities <= self.most_cities
            {
                self.try_input(input)?;
            }
            self.kinds_left = self.kinds_left.saturating_sub(1);
        }
        Ok(())
    }

    /// Returns whether the solver works on any ordinary input.
    fn begin(&mut self, sizes: [usize; 3]) -> Result<bool> {
        let timeout = self.oracle.setup.limits(self.oracle.solver, 1).timeout;
        let timeout = Seconds(timeout.0.min((self.budget.0 / 3.0).max(5.0)));
        let mut first_failure = None;
        for cities in sizes {
            let Some(input) = self.draw(ordinary_points, cities) else { continue };
            match self.oracle.call(&input, timeout)? {
                Err(failure) if failure.verdict != Verdict::Valid => {
                    _ = first_failure.get_or_insert((input, failure))
                }
                result => {
                    self.first_time = result.unwrap_or(Seconds(0.1));
                    self.largest_tried = cities;
                    if let Some((input, failure)) = first_failure {
                        self.report_first_failure(input, failure, timeout)?;
                    }
                    // A solver that fails on an ordinary matrix takes only points.
                    if let Some(matrix) = self
                        .draw(ordinary_matrix, cities)
                        .filter(|matrix| self.oracle.applies_to(matrix))
                    {
                        let tried = self
                            .oracle
                            .call(&matrix, self.timeout(self.first_time, CONFIRMED_HANG))?;
                        self.takes_matrices =
                            tried.err().is_none_or(|failure| failure.verdict == Verdict::Valid);
                    }
                    return Ok(true);
                }
            }
        }
        self.found.extend(first_failure.map(|(input, failure)| Found {
            input,
            failure,
            cause: Cause::Unknown,
        }));
        Ok(false)
    }

    /// Reports an ordinary input that failed before another one worked. The search would find a crash
    /// again and shrink it, but a hang may have used up the budget.
    fn report_first_failure(
        &mut self,
        input: Input,
        failure: Failure,
        timeout: Seconds,
    ) -> Result<()> {
        let is_a_hang = failure.verdict == Verdict::TimeLimit
            && timeout >= self.timeout(self.first_time, CONFIRMED_HANG);
        // The first call of all may only have been slow to load.
        if is_a_hang
            && self.oracle.call(&input, self.timeout(self.first_time, CONFIRMED_HANG))?.is_err()
        {
            self.report(Found { input, failure, cause: Cause::NumberOfCities });
        }
        Ok(())
    }

    /// Draws an input. Returns `None` if the suite's limits allow none of that shape.
    fn draw(&mut self, shape: Shape, cities: usize) -> Option<Input> {
        shape(cities, &mut self.rng).fitted_to(&self.limits)
    }

    fn timeout(&self, usual: Seconds, Timeout { factor, slack }: Timeout) -> Seconds {
        let given = self.oracle.setup.limits(self.oracle.solver, 1).timeout.0;
        let told = self.oracle.solver.settings.time_limit.unwrap_or_default().0;
        Seconds(given.min(
            (10.0 * (factor * usual.0.max(self.first_time.0).max(told) + slack)).ceil() / 10.0,
        ))
    }

    /// How it fails, unless an ordinary input of its size fails too.
    fn failure_on(&mut self, input: &Input, timeout: Timeout) -> Result<Option<Failure>> {
        let Some(usual) = self.usual_time(input)? else { return Ok(None) };
        Ok(self.oracle.call(input, self.timeout(usual, timeout))?.err())
    }

    fn try_input(&mut self, input: Input) -> Result<()> {
        if input.cities() > MOST_AWKWARD_CITIES
            && input.cities() > self.limits.min_cities.unwrap_or(0) + FIRST_SIZES[0]
        {
            return self.usual_time(&input).map(drop);
        }
        // Ties and shared coordinates are in most inputs, so those are tried all the same.
        let features = input.features();
        if self.found.iter().any(|found| {
            found.cause < Cause::SharedCoordinate && features.contains(&found.cause.root())
        }) {
            return Ok(());
        }
        let Some(failure) = self.failure_on(&input, HANG)? else { return Ok(()) };
        let is_known = |found: &Found| {
            found.failure.is_like(&failure)
                && (found.cause == Cause::Unknown
                    || features.contains(&found.cause)
                    || failure.verdict == Verdict::Valid)
        };
        if self.found.iter().any(is_known) {
            Ok(())
        } else {
            self.shrink_and_report(input, failure)
        }
    }
}
