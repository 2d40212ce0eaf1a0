//! The search for inputs that break a solver.
//!
//! Each size is first tried with an ordinary input. That gives the solver's usual time, from which
//! a hang is soon told, and shows the faults that come from the size alone. Then come the awkward
//! shapes of that size. A feature that is known to break the solver is not tried again.

use std::collections::BTreeMap;
use std::time::Instant;

use fastrand::Rng;

use super::input::{Cause, Input};
use super::oracle::{Failure, Oracle};
use super::shapes::{MATRIX_SHAPES, POINT_SHAPES, Shape, ordinary_matrix, ordinary_points};
use super::shrink::shrink;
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
/// No size is tried whose usual time is above this share of the budget, or the least time.
const SLOW_SHARE: f64 = 0.01;
/// A call has hung after this many times the usual time and the slack, if it then also fails the
/// longer test. A busy machine must not make a fault.
const HANG: Timeout = Timeout { factor: 4.0, slack: 0.15 };
const CONFIRMED_HANG: Timeout = Timeout { factor: 20.0, slack: 2.0 };
/// Points are moved apart by this factor. It keeps their fractions.
const SPREAD: f64 = 7.3;
/// Shrinking may run past the budget by this share of it.
const OVERTIME: f64 = 0.25;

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

    /// Draws an input, moved and scaled into the suite's range where it has one. Returns `None` if
    /// it cannot be.
    fn draw(&mut self, shape: Shape, cities: usize) -> Option<Input> {
        let input = shape(cities, &mut self.rng);
        if input.is_within(&self.limits) {
            return Some(input);
        }
        let numbers = input.numbers();
        let low = numbers.iter().copied().fold(f64::MAX, f64::min);
        let high = numbers.iter().copied().fold(f64::MIN, f64::max);
        let least = self
            .limits
            .min_coordinate
            .unwrap_or(self.limits.max_coordinate.map_or(low, |most| low.min(most - 1.0).min(0.0)));
        let room = self.limits.max_coordinate.map_or(f64::INFINITY, |most| most - least);
        let are_whole = self.limits.whole_numbers
            || input.is_matrix()
            || (room >= 100.0 && numbers.iter().all(|number| number.fract() == 0.0));
        let fitted =
            numbers.iter().map(|number| least + (number - low) * (room / (high - low)).min(1.0));
        let fitted = input
            .with_numbers(fitted.map(|number| if are_whole { number.round() } else { number }));
        fitted.is_within(&self.limits).then_some(fitted)
    }

    fn timeout(&self, usual: Seconds, Timeout { factor, slack }: Timeout) -> Seconds {
        let given = self.oracle.setup.limits(self.oracle.solver, 1).timeout.0;
        let told = self.oracle.solver.settings.time_limit.unwrap_or_default().0;
        Seconds(given.min(
            (10.0 * (factor * usual.0.max(self.first_time.0).max(told) + slack)).ceil() / 10.0,
        ))
    }

    /// The solver's time on an ordinary input like this one. `None` if it fails on that, or is too slow.
    fn usual_time(&mut self, like: &Input) -> Result<Option<Seconds>> {
        let key = (like.is_matrix(), like.cities());
        let cities = like.cities();
        if let Some(known) = self.ordinary.get(&key) {
            return Ok(known.clone().ok());
        }
        let slow = Seconds((SLOW_SHARE * self.budget.0).max(2.0 * self.first_time.0));
        let is_small = cities <= FIRST_SIZES[0];
        let timeout = if is_small {
            self.timeout(self.first_time, CONFIRMED_HANG)
        } else {
            self.timeout(slow, HANG)
        };
        let Some(input) =
            self.draw(if like.is_matrix() { ordinary_matrix } else { ordinary_points }, cities)
        else {
            return Ok(Some(slow));
        };
        // Only an awkward input is held to the threshold, so that it is shrunk.
        let threshold = self.oracle.threshold.take();
        let result = self.oracle.call(&input, timeout);
        self.oracle.threshold = threshold;
        let mut result = result?;
        match &result {
            // Being slow or large on many cities is no fault, unless more cities are quick again.
            Err(failure) if failure.is_of_resources() && !is_small => {
                if !self.is_quick_beyond(cities, timeout)? {
                    self.most_cities = self.most_cities.min(cities - 1);
                } else if self.oracle.call(&input, self.timeout(slow, CONFIRMED_HANG))?.is_err() {
                    self.report(Found {
                        input,
                        failure: failure.clone(),
                        cause: Cause::NumberOfCities,
                    });
                }
            }
            Err(failure) => {
                let failure = failure.clone();
                if !self.fails_at_any(&input, &failure, timeout)? {
                    // This one input was unlucky. It is shrunk like any other.
                    result = Ok(slow);
                    self.ordinary.insert(key, result.clone());
                    self.shrink_and_report(input, failure)?;
                } else if !self.found.iter().any(|found| {
                    found.cause <= Cause::NumberOfCities
                        && found.failure.is_like(&failure)
                        && (found.cause == Cause::FewCities) == (cities < FIRST_SIZES[0])
                }) {
                    self.report_size(input, failure, timeout)?;
                }
            }
            Ok(time) if *time > slow => self.most_cities = self.most_cities.min(cities),
            Ok(_) => {}
        }
        self.largest_tried = self.largest_tried.max(if result.is_ok() { cities } else { 0 });
        Ok(self.ordinary.entry(key).or_insert(result).clone().ok())
    }

    fn is_quick_beyond(&mut self, cities: usize, timeout: Seconds) -> Result<bool> {
        let Some(larger) = self.draw(ordinary_points, cities + 1) else { return Ok(false) };
        Ok(self.oracle.call(&larger, timeout)?.is_ok_and(|time| time.0 < timeout.0 / HANG.factor))
    }

    /// Whether further ordinary inputs of its size fail alike.
    fn fails_at_any(&mut self, input: &Input, failure: &Failure, timeout: Seconds) -> Result<bool> {
        let repeats = if failure.verdict == Verdict::TimeLimit { 0 } else { 2 };
        for _ in 0..repeats {
            let other = self.draw(
                if input.is_matrix() { ordinary_matrix } else { ordinary_points },
                input.cities(),
            );
            if let Some(other) = other
                && !self.oracle.call(&other, timeout)?.is_err_and(|again| again.is_like(failure))
            {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// Reports a fault of size, with the least size that fails alike, found by bisection from the
    /// next smaller one that works.
    fn report_size(
        &mut self,
        mut input: Input,
        mut failure: Failure,
        timeout: Seconds,
    ) -> Result<()> {
        let smaller =
            self.ordinary.range((input.is_matrix(), 0)..(input.is_matrix(), input.cities()));
        let mut works = smaller
            .filter(|(_, result)| result.is_ok())
            .map(|((_, cities), _)| *cities)
            .next_back()
            .unwrap_or(input.cities() - 1);
        while works + 1 < input.cities() {
            let fewer = input.keeping(&(0..works.midpoint(input.cities())).collect::<Vec<_>>());
            match self.oracle.call(&fewer, timeout)? {
                Err(again) if again.is_like(&failure) => (input, failure) = (fewer, again),
                _ => works = fewer.cities(),
            }
        }
        let cause =
            if input.cities() < FIRST_SIZES[0] { Cause::FewCities } else { Cause::NumberOfCities };
        if failure.verdict != Verdict::TimeLimit {
            let cities = input.cities();
            input = shrink(input, |simpler| {
                let is_allowed = simpler.cities() == cities && simpler.is_within(&self.limits);
                Ok(is_allowed
                    && self
                        .oracle
                        .call(simpler, timeout)?
                        .is_err_and(|again| again.is_like(&failure)))
            })?;
            // The message must be about the input that is shown.
            failure = self.oracle.call(&input, timeout)?.err().unwrap_or(failure);
        }
        self.report(Found { input, failure, cause });
        Ok(())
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

    fn shrink_and_report(&mut self, input: Input, failure: Failure) -> Result<()> {
        let cities = input.cities();
        let shrunk = shrink(input.clone(), |smaller| {
            let may_try = self.share_spent() < 1.0 + OVERTIME && smaller.is_within(&self.limits);
            Ok(may_try
                && self.failure_on(smaller, HANG)?.is_some_and(|again| again.is_like(&failure)))
        })?;
        let (input, failure) = match self.failure_on(&shrunk, CONFIRMED_HANG)? {
            Some(confirmed) => (shrunk, confirmed),
            // It was only slow, as an exact solver is on many ties.
            None if failure.verdict == Verdict::TimeLimit => {
                self.most_cities = self.most_cities.min((cities - 1).max(FIRST_SIZES[2]));
                return Ok(());
            }
            None => (
                shrunk,
                Failure {
                    message: format!("{}; it does not fail every time", failure.message),
                    ..failure
                },
            ),
        };
        let cause = self.cause_of(&input, &failure)?;
        self.report(Found { input, failure, cause });
        Ok(())
    }

    /// Finds the feature of an input that is to blame. Shrinking has removed the odd numbers that
    /// the failure does not need. A coincidence of points is to blame only if the failure goes when
    /// they are moved apart.
    fn cause_of(&mut self, input: &Input, failure: &Failure) -> Result<Cause> {
        if failure.verdict == Verdict::Valid {
            return Ok(Cause::Unknown);
        }
        let features = input.features();
        let Some(&first) = features.first() else {
            return Ok(Cause::Unknown);
        };
        // Points that differ by a fraction are at a distance of zero too.
        if first == Cause::Fractional && features.contains(&Cause::ZeroDistance) {
            let apart =
                input.with_numbers(input.numbers().into_iter().map(|number| number * SPREAD));
            let has_fractions = apart.is_within(&self.limits) && apart.features().contains(&first);
            if has_fractions && self.failure_on(&apart, HANG)?.is_none() {
                return Ok(Cause::ZeroDistance);
            }
        }
        if first < Cause::RepeatedPoint || input.is_matrix() {
            return Ok(first);
        }
        let apart = input.with_numbers(
            input
                .numbers()
                .into_iter()
                .map(|number| (number * 20.0).min(number + 500.0) + f64::from(self.rng.u8(..20))),
        );
        let is_apart = apart.is_within(&self.limits) && !apart.features().contains(&first);
        let still_fails =
            is_apart && self.failure_on(&apart, HANG)?.is_some_and(|again| again.is_like(failure));
        Ok(if still_fails { Cause::Unknown } else { first })
    }

    /// Each cause is reported once, with its smallest input. Faults of size and those with no known
    /// cause are told apart by how they fail.
    fn report(&mut self, new: Found) {
        match self.found.iter_mut().find(|found| {
            let is_vague = new.cause <= Cause::NumberOfCities || new.cause == Cause::Unknown;
            found.cause.root() == new.cause.root()
                && (!is_vague || found.failure.is_like(&new.failure))
        }) {
            Some(found) if new.input.cities() < found.input.cities() => *found = new,
            Some(_) => {}
            None => self.found.push(new),
        }
    }
}
