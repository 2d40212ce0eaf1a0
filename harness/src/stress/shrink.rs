//! Making an input that fails smaller and simpler, for as long as it still fails.
//!
//! proptest shrinks a list by one element at a time, and then each number by bisection. Here each
//! step is a process, and for a hang a whole timeout. So cities go in chunks, as in Zeller and
//! Hildebrandt's delta debugging, and numbers change all at once before they change one by one.

use std::collections::BTreeSet;

use super::input::Input;
use crate::error::Result;

/// Only up to this many numbers are simplified one by one.
const MOST_SINGLE_NUMBERS: usize = 16;

/// Makes a failing input as small and simple as it can be. `still_fails` says whether another input
/// fails in the same way.
pub(super) fn shrink(
    input: Input,
    still_fails: impl FnMut(&Input) -> Result<bool>,
) -> Result<Input> {
    let mut shrinker = Shrinker { best: input, still_fails };
    shrinker.drop_cities()?;
    if shrinker.simplify_all()? {
        shrinker.drop_cities()?;
    }
    shrinker.simplify_each()?;
    Ok(shrinker.best)
}

struct Shrinker<F> {
    best: Input,
    still_fails: F,
}

impl<F: FnMut(&Input) -> Result<bool>> Shrinker<F> {
    /// A step must add no feature, or it could drift to another fault and hide the cause of this one.
    fn accept(&mut self, candidate: Input) -> Result<bool> {
        let is_accepted = candidate != self.best
            && candidate.cities() >= 2
            && candidate.features().is_subset(&self.best.features())
            && (self.still_fails)(&candidate)?;
        if is_accepted {
            self.best = candidate;
        }
        Ok(is_accepted)
    }

    fn drop_cities(&mut self) -> Result<()> {
        let mut chunk = self.best.cities() / 2;
        while chunk > 0 {
            let before = self.best.cities();
            let mut start = 0;
            while start < self.best.cities() {
                let kept: Vec<_> = (0..self.best.cities())
                    .filter(|city| !(start..start + chunk).contains(city))
                    .collect();
                if !self.accept(self.best.keeping(&kept))? {
                    start += chunk;
                }
            }
            let has_shrunk = self.best.cities() < before;
            chunk =
                if chunk == 1 && has_shrunk { 1 } else { (chunk / 2).min(self.best.cities() / 2) };
        }
        Ok(())
    }

    /// Returns whether anything has changed.
    fn simplify_all(&mut self) -> Result<bool> {
        let before = self.best.clone();
        let least = |input: &Input| input.numbers().into_iter().fold(f64::INFINITY, f64::min);
        self.apply(f64::round)?;
        if !self.best.is_matrix() {
            let shift = least(&self.best).floor();
            self.apply(|number| number - shift)?;
        }
        // The rank of each number keeps their order and their ties.
        let numbers = self.best.numbers();
        let distinct: BTreeSet<_> = numbers.iter().map(|number| (number + 0.0).to_bits()).collect();
        let first = f64::from(self.best.is_matrix() && !numbers.contains(&0.0));
        let rank = |number: f64| {
            first + distinct.iter().filter(|&&other| f64::from_bits(other) < number).count() as f64
        };
        if !self.apply(rank)? {
            for divisor in [1000.0, 10.0, 2.0] {
                while self.apply(|number| (number / divisor).trunc() + number.fract())? {}
            }
        }
        Ok(self.best != before)
    }

    fn simplify_each(&mut self) -> Result<()> {
        let count = self.best.numbers().len();
        if count <= MOST_SINGLE_NUMBERS {
            for place in 0..count {
                let number = self.best.numbers()[place];
                let unit = 10_f64.powf(number.abs().max(1.0).log10().floor());
                let simpler = [
                    0.0,
                    1.0,
                    2.0,
                    3.0,
                    -1.0,
                    0.5,
                    number.abs().trunc(),
                    number.trunc(),
                    (number / unit).trunc() * unit,
                ];
                for value in simpler.into_iter().take_while(|&value| value != number) {
                    let mut numbers = self.best.numbers();
                    numbers[place] = value;
                    if value.abs() <= number.abs()
                        && self.accept(self.best.with_numbers(numbers))?
                    {
                        break;
                    }
                }
            }
        }
        Ok(())
    }

    fn apply(&mut self, change: impl Fn(f64) -> f64) -> Result<bool> {
        // Adding zero turns -0 into 0.
        self.accept(
            self.best
                .with_numbers(self.best.numbers().into_iter().map(|number| change(number) + 0.0)),
        )
    }
}
