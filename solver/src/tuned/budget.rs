//! Counted work. It never depends on the clock or the threads, so an effort repeats exactly.
//! A unit is one city looked at by the search: about 60 ns on one core of today.
//! A deadline follows the same plan. It only says how much work fits, at the speed measured so far.

use std::time::Instant;

use crate::control::Control;
use crate::options::{Effort, Options};

/// For each thread, until the machine has been measured.
const NOMINAL_UNITS_A_SECOND: f64 = 1.2e7;

/// At effort 1 a city gets this much…
const DEFAULT_PER_CITY: f64 = 220.0;
/// …but a small instance gets this much for each pair of cities, up to a total that nobody waits for.
const SMALL_PER_PAIR: f64 = 20.0;
const SMALL_TOTAL: f64 = 3e6;
/// Without positions one tour is easily trapped, and reading alone takes quadratic time. So such an
/// instance counts as small for longer, which pays for a population.
const MATRIX_PER_CITY: f64 = 20_000.0;
const MATRIX_TOTAL: f64 = 1.2e8;

#[derive(Clone, Copy)]
pub(super) struct Budget<'a> {
    pub(super) control: Control<'a>,
    /// In bytes, if the user has said.
    pub(super) memory: Option<u64>,
    cities: f64,
    /// Infinite where only the deadline counts.
    total: f64,
    spent: f64,
    start: Instant,
    /// All work since the start, also that of other parts.
    timed: f64,
    units_a_second: f64,
    shortest: i64,
}

impl<'a> Budget<'a> {
    pub(super) fn new(cities: usize, has_positions: bool, options: &Options<'a>) -> Self {
        let (cities, control) = (cities as f64, options.control);
        let most =
            if has_positions { SMALL_TOTAL } else { MATRIX_TOTAL.min(MATRIX_PER_CITY * cities) };
        let default = (SMALL_PER_PAIR * cities * cities).min(most).max(DEFAULT_PER_CITY * cities);
        let unset = if control.deadline.is_some() { f64::INFINITY } else { 1.0 };
        let total = options.effort.map_or(unset, Effort::multiple) * default;
        let units_a_second = NOMINAL_UNITS_A_SECOND * rayon::current_num_threads() as f64;
        Self {
            control,
            memory: options.memory,
            cities,
            total,
            spent: 0.0,
            start: Instant::now(),
            timed: 0.0,
            units_a_second,
            shortest: i64::MAX,
        }
    }

    /// Notes work that no effort pays for, but that takes its time.
    pub(super) fn note_overhead(&mut self, per_city: f64) {
        self.timed += per_city * self.cities;
    }

    /// From now on, plans with the speed of all work so far.
    pub(super) fn measure_speed(&mut self) {
        self.units_a_second = self.timed / self.start.elapsed().as_secs_f64().max(1e-6);
    }

    /// Pays for the work of a `part`, and takes over what that has measured.
    pub(super) fn pay_for(&mut self, part: Self) {
        self.spent += part.spent;
        (self.timed, self.units_a_second) = (part.timed, part.units_a_second);
    }

    /// A part of this budget, for work that is paid for here afterwards.
    pub(super) fn part(&self, per_city: f64) -> Self {
        let control = Control { progress: None, ..self.control };
        Self { control, total: per_city * self.cities, spent: 0.0, ..*self }
    }

    /// The same for work on another tour than the best, of this size.
    pub(super) fn aside(&self, cities: usize, per_city: f64) -> Self {
        let (cities, control) = (cities as f64, self.control.silent());
        Self { cities, control, total: per_city * cities, spent: 0.0, ..*self }
    }

    pub(super) fn spent(&self) -> f64 {
        self.spent
    }

    /// What is left for each city, of the work and of the time.
    pub(super) fn left_per_city(&self) -> f64 {
        let by_clock = self.control.deadline.map_or(f64::INFINITY, |deadline| {
            let seconds = deadline.saturating_duration_since(Instant::now()).as_secs_f64();
            seconds * self.units_a_second
        });
        self.counted_per_city().min(by_clock / self.cities)
    }

    /// What is left for each city, of the work alone.
    pub(super) fn counted_per_city(&self) -> f64 {
        (self.total - self.spent).max(0.0) / self.cities
    }

    pub(super) fn spend(&mut self, work: f64) {
        self.spent += work;
        self.timed += work;
    }

    /// Leaves the rest of the work undone.
    pub(super) fn give_up(&mut self) {
        self.total = self.spent;
    }

    pub(super) fn is_spent(&self) -> bool {
        self.counted_per_city() < 1.0 || self.control.should_stop()
    }

    pub(super) fn report(&mut self, order: &[u32], length: i64) {
        self.shortest = self.shortest.min(length);
        let counted = if self.total > 0.0 { self.spent / self.total } else { 1.0 };
        self.control.report(counted.max(self.control.time_used(self.start)), self.shortest);
        if let Some(show) = self.control.tours
            && length == self.shortest
        {
            show(&|| order.to_vec());
        }
    }
}
