//! A dual simplex method for rows `a·x − slack = b` and bounded variables.
//!
//! It chooses the leaving variable by dual steepest edge (Forrest and Goldfarb 1992).
//! Nothing here is trusted: its prices are only proposals.

use std::convert::identity;

use super::factors::{Factors, dot, gather};

const FEASIBLE: f64 = 1e-7;
const LEAST_PIVOT: f64 = 1e-7;
const ZERO: f64 = 1e-11;
/// Each pivot makes the next solution with the factors slower, and adds rounding errors.
const PIVOTS_BETWEEN_REFRESHES: usize = 64;
const NOT_BASIC: u32 = u32::MAX;

#[derive(Clone, Copy)]
struct Variable {
    cost: f64,
    range: [f64; 2],
    value: f64,
    reduced_cost: f64,
    /// In the basis.
    place: u32,
}

#[derive(Clone)]
struct Row {
    entries: Vec<(u32, f64)>,
    target: f64,
    slack: u32,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Outcome {
    Optimal,
    /// The prices reach the cutoff, which they also do if there is no solution.
    CutOff,
    OutOfPivots,
}

#[derive(Clone, Default)]
pub(super) struct Simplex {
    rows: Vec<Row>,
    columns: Vec<Vec<(u32, f64)>>,
    variables: Vec<Variable>,
    /// Variables whose rows are gone.
    unused: Vec<u32>,
    /// The variable at each place of the basis.
    basic: Vec<u32>,
    /// For each place, the squared length of its line of the basis' inverse, or NaN until a refresh.
    norms: Vec<f64>,
    factors: Factors,
    objective: f64,
    /// Where there is no solution: the place that shows it, and how far to follow its line.
    ray: Option<(usize, f64)>,
    /// A reduced cost may have the wrong sign by this much.
    pub(super) tolerance: f64,
    /// In numbers touched.
    pub(super) work: u64,
    steps: Vec<f64>,
    touched: Vec<u32>,
}

impl Simplex {
    pub(super) fn value(&self, variable: u32) -> f64 {
        self.variables[variable as usize].value
    }

    pub(super) fn objective(&self) -> f64 {
        self.objective
    }

    pub(super) fn slack(&self, row: usize) -> f64 {
        self.value(self.rows[row].slack)
    }

    /// Like any change to the rows or columns, this needs a [`Self::refresh`].
    pub(super) fn add_column(&mut self, cost: f64, entries: Vec<(u32, f64)>) -> u32 {
        let new =
            Variable { cost, range: [0.0; 2], value: 0.0, reduced_cost: 0.0, place: NOT_BASIC };
        let variable = self.unused.pop().unwrap_or_else(|| {
            self.variables.push(new);
            self.columns.push(Vec::new());
            self.steps.push(0.0);
            self.columns.len() as u32 - 1
        });
        for &(row, coefficient) in &entries {
            self.rows[row as usize].entries.push((variable, coefficient))
        }
        (self.variables[variable as usize], self.columns[variable as usize]) = (new, entries);
        variable
    }

    pub(super) fn set_range(&mut self, variable: u32, range: [f64; 2]) {
        self.variables[variable as usize].range = range;
    }

    pub(super) fn add_row(&mut self, entries: Vec<(u32, f64)>, target: f64, most_slack: f64) {
        let row = self.rows.len();
        for &(variable, factor) in &entries {
            self.columns[variable as usize].push((row as u32, factor));
        }
        self.rows.push(Row { entries, target, slack: 0 });
        let slack = self.add_column(0.0, vec![(row as u32, -1.0)]);
        self.rows[row].slack = slack;
        self.set_range(slack, [0.0, most_slack]);
        self.variables[slack as usize].place = row as u32;
        self.norms.push(f64::NAN);
        self.basic.push(slack);
    }

    /// Only if its slack is basic. The last row takes its number.
    pub(super) fn try_remove_row(&mut self, row: usize) -> bool {
        let slack = self.rows[row].slack;
        let place = std::mem::replace(&mut self.variables[slack as usize].place, NOT_BASIC);
        if place == NOT_BASIC {
            return false;
        }
        self.norms.swap_remove(place as usize);
        self.basic.swap_remove(place as usize);
        if let Some(&moved) = self.basic.get(place as usize) {
            self.variables[moved as usize].place = place;
        }
        for (variable, _) in self.rows.swap_remove(row).entries {
            self.columns[variable as usize].retain(|entry| entry.0 != row as u32);
        }
        let last = self.rows.len() as u32;
        for &(variable, _) in self.rows.get(row).into_iter().flat_map(|found| &found.entries) {
            let entries = self.columns[variable as usize].iter_mut();
            for entry in entries.filter(|entry| entry.0 == last) {
                entry.0 = row as u32;
            }
        }
        self.set_range(slack, [0.0; 2]);
        self.unused.push(slack);
        true
    }

    /// One for each row, as if each cost were `adjust`ed.
    pub(super) fn prices(&self, adjust: fn(f64) -> f64) -> Vec<f64> {
        let mut prices = self.basis_prices(adjust);
        if let Some((place, distance)) = self.ray {
            let line = self.line(place);
            for (price, entry) in prices.iter_mut().zip(line) {
                *price += distance * entry;
            }
        }
        prices
    }

    /// A second pass corrects the first.
    fn basis_prices(&self, adjust: fn(f64) -> f64) -> Vec<f64> {
        let mut prices = vec![0.0; self.rows.len()];
        for _ in 0..2 {
            let rest = self.basic.iter().map(|&basic| basic as usize).map(|basic| {
                adjust(self.variables[basic].cost) - gather(&self.columns[basic], &prices)
            });
            let more = self.factors.solve_transposed(rest.collect());
            for (price, more) in prices.iter_mut().zip(more) {
                *price += more;
            }
        }
        prices
    }

    fn reduced_cost(&self, variable: usize, prices: &[f64]) -> f64 {
        self.variables[variable].cost - gather(&self.columns[variable], prices)
    }

    /// Of the basis' inverse.
    fn line(&self, place: usize) -> Vec<f64> {
        let mut unit = vec![0.0; self.rows.len()];
        unit[place] = 1.0;
        self.factors.solve_transposed(unit)
    }

    /// Works out all values anew, with each variable outside the basis at its cheaper end.
    pub(super) fn refresh(&mut self) {
        self.factor();
        let prices = self.basis_prices(identity);
        let mut rest: Vec<_> = self.rows.iter().map(|row| row.target).collect();
        for index in 0..self.columns.len() {
            let reduced_cost = self.reduced_cost(index, &prices);
            let state = &mut self.variables[index];
            let is_unsure = reduced_cost.abs() <= 2.0 * self.tolerance;
            let is_high =
                if is_unsure { state.value >= state.range[1] } else { reduced_cost < 0.0 };
            let value =
                if state.place == NOT_BASIC { state.range[usize::from(is_high)] } else { 0.0 };
            (state.reduced_cost, state.value) = (reduced_cost, value);
            if value != 0.0 {
                for &(row, coefficient) in &self.columns[index] {
                    rest[row as usize] -= coefficient * value;
                }
            }
        }
        for (place, value) in self.factors.solve(rest).into_iter().enumerate() {
            self.variables[self.basic[place] as usize].value = value;
            if self.norms[place].is_nan() {
                let line = self.line(place);
                self.norms[place] = dot(&line, &line);
                self.work += self.factors.size() as u64 / 2;
            }
        }
        self.objective = self.variables.iter().map(|variable| variable.cost * variable.value).sum();
        self.work += (6 * self.factors.size() + 16 * self.variables.len()) as u64;
    }

    /// A slack takes the place of any column that rounding has made dependent on the others.
    fn factor(&mut self) {
        self.factors = loop {
            let columns = self.basic.iter().map(|&basic| &self.columns[basic as usize][..]);
            let repairs = match Factors::new(&columns.collect::<Vec<_>>(), &mut self.work) {
                Ok(factors) => break factors,
                Err(repairs) => repairs,
            };
            for (place, row) in repairs {
                self.exchange(place, self.rows[row].slack);
            }
            self.norms.fill(f64::NAN);
        };
    }

    fn exchange(&mut self, place: usize, entering: u32) {
        let leaving = std::mem::replace(&mut self.basic[place], entering);
        self.variables[leaving as usize].place = NOT_BASIC;
        self.variables[entering as usize].place = place as u32;
    }

    /// The same as a range and a refresh, for a basic variable.
    pub(super) fn fix(&mut self, variable: u32, value: f64) {
        self.set_range(variable, [value; 2]);
        if self.variables[variable as usize].place == NOT_BASIC {
            self.refresh();
        }
    }

    pub(super) fn solve(&mut self, cutoff: f64, most_pivots: usize) -> Outcome {
        self.ray = None;
        for _ in 0..most_pivots {
            if self.factors.updates() >= PIVOTS_BETWEEN_REFRESHES {
                self.refresh();
            }
            if self.objective >= cutoff {
                return Outcome::CutOff;
            }
            let Some((place, excess)) = self.leaving() else { return Outcome::Optimal };
            let line = self.line(place);
            let entering = self.entering(&line, excess.signum());
            if let Some(entering) = entering {
                self.pivot(place, line, excess, entering);
            }
            for variable in self.touched.drain(..) {
                self.steps[variable as usize] = 0.0;
            }
            if entering.is_none() {
                self.ray = Some((place, 2.0 * (cutoff + 1.0 - self.objective) / excess));
                return Outcome::CutOff;
            }
        }
        Outcome::OutOfPivots
    }

    /// The place that is most steeply out of its range, and by how much.
    fn leaving(&self) -> Option<(usize, f64)> {
        let (mut best, mut steepest) = (None, 0.0);
        for (place, (&variable, &norm)) in self.basic.iter().zip(&self.norms).enumerate() {
            let Variable { value, range: [low, high], .. } = self.variables[variable as usize];
            let excess = (value - high).max(0.0) + (value - low).min(0.0);
            if excess.abs() > FEASIBLE && excess * excess > steepest * norm {
                (best, steepest) = (Some((place, excess)), excess * excess / norm.max(ZERO));
            }
        }
        best
    }

    /// Harris's test: of the variables whose reduced costs reach zero about first, the steadiest.
    fn entering(&mut self, line: &[f64], direction: f64) -> Option<u32> {
        for (Row { entries, .. }, factor) in
            self.rows.iter().zip(line).filter(|row| row.1.abs() > ZERO)
        {
            self.work += entries.len() as u64 / 2;
            for &(variable, entry) in entries {
                self.steps[variable as usize] += factor * entry;
            }
        }
        let variables = &self.variables;
        self.touched
            .extend((0..).zip(&self.steps).filter(|step| *step.1 != 0.0).map(|step| step.0));
        let blocking = self.touched.iter().filter_map(|&variable| {
            let state = &variables[variable as usize];
            let side = if state.value > state.range[0] { -1.0 } else { 1.0 };
            let step = side * direction * self.steps[variable as usize];
            (step > LEAST_PIVOT && state.place == NOT_BASIC && state.range[0] < state.range[1])
                .then_some((variable, step, (side * state.reduced_cost).max(0.0)))
        });
        let reach = blocking.clone().map(|(_, step, room)| (room + self.tolerance) / step);
        let reach = reach.fold(f64::INFINITY, f64::min);
        let near = blocking.filter(|&(_, step, room)| room <= reach * step);
        near.max_by(|a, b| a.1.total_cmp(&b.1)).map(|candidate| candidate.0)
    }

    /// `line` is that of `place`.
    fn pivot(&mut self, place: usize, line: Vec<f64>, excess: f64, entering: u32) {
        let mut column = vec![0.0; line.len()];
        for &(row, entry) in &self.columns[entering as usize] {
            column[row as usize] = entry;
        }
        let (column, norm) = (self.factors.solve(column), dot(&line, &line));
        let pivot = self.steps[entering as usize];
        self.work += (3 * self.factors.size() / 2 + 3 * self.variables.len()) as u64;
        // The line and the column cross at the pivot. If they disagree, the factors have decayed.
        if (column[place] - pivot).abs() > 1e-4 * pivot.abs() && self.factors.updates() > 0 {
            return self.refresh();
        }
        let overlaps = self.factors.solve(line);
        let Self { variables, basic, norms, .. } = self;
        let (price, shift) = (variables[entering as usize].reduced_cost / pivot, excess / pivot);
        for &variable in &self.touched {
            variables[variable as usize].reduced_cost -= price * self.steps[variable as usize];
        }
        for (at, entry) in column.iter().enumerate().filter(|entry| entry.1.abs() > ZERO) {
            variables[basic[at] as usize].value -= shift * entry;
            let factor = entry / pivot;
            norms[at] = (norms[at] + factor * (factor * norm - 2.0 * overlaps[at])).max(1e-4);
        }
        norms[place] = norm / (pivot * pivot);
        variables[entering as usize].value += shift;
        let leaving = &mut variables[basic[place] as usize];
        leaving.value = leaving.range[usize::from(excess > 0.0)];
        self.objective += price * excess;
        self.exchange(place, entering);
        self.factors.replace(place, column);
    }
}
