//! From a failure to a fault: the input is shrunk, its cause is found, and each cause is kept once.

use super::{CONFIRMED_HANG, FIRST_SIZES, Found, HANG, Search};
use crate::error::Result;
use crate::stress::input::{Cause, Input};
use crate::stress::oracle::Failure;
use crate::stress::shrink::shrink;
use crate::verify::Verdict;

/// Points are moved apart by this factor. It keeps their fractions.
const SPREAD: f64 = 7.3;
/// Shrinking may run past the budget by this share of it.
const OVERTIME: f64 = 0.25;

impl Search<'_, '_> {
    pub(super) fn shrink_and_report(&mut self, input: Input, failure: Failure) -> Result<()> {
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
    pub(super) fn report(&mut self, new: Found) {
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
