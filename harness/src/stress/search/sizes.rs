//! Ordinary inputs of each size. They give the solver's usual time, and show the faults that come
//! from the size alone.

use super::{CONFIRMED_HANG, FIRST_SIZES, Found, HANG, Search};
use crate::error::Result;
use crate::quantity::Seconds;
use crate::stress::input::{Cause, Input};
use crate::stress::oracle::Failure;
use crate::stress::shapes::{ordinary_matrix, ordinary_points};
use crate::stress::shrink::shrink;
use crate::verify::Verdict;

/// No size is tried whose usual time is above this share of the budget, or the least time.
const SLOW_SHARE: f64 = 0.01;

impl Search<'_, '_> {
    /// The solver's time on an ordinary input like this one. `None` if it fails on that, or is too slow.
    pub(super) fn usual_time(&mut self, like: &Input) -> Result<Option<Seconds>> {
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
}
