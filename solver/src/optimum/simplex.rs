//! A dual simplex method for rows `a·x − slack = b` and bounded variables.
//!
//! It keeps the basis' whole inverse, which for a few hundred sparse rows is faster than factors,
//! and gives the steepest edges for free. Nothing here is trusted: its prices are only proposals.

const FEASIBLE: f64 = 1e-7;
const LEAST_PIVOT: f64 = 1e-7;
const ZERO: f64 = 1e-11;
/// Rounding errors are cleared after this many pivots.
const PIVOTS_BETWEEN_REFRESHES: usize = 400;
/// With more than 1/N of its entries set, a line is faster to go through whole.
const DENSE_SHARE: usize = 3;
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

/// All that a pivot changes.
#[derive(Default)]
pub(super) struct Basis {
    variables: Vec<Variable>,
    basic: Vec<u32>,
    /// By place, and then by row.
    inverse: Vec<Vec<f64>>,
    /// The squared length of each line of the inverse.
    norms: Vec<f64>,
    objective: f64,
}

impl Basis {
    pub(super) fn copy(&mut self, other: &Self) {
        self.variables.clone_from(&other.variables);
        self.basic.clone_from(&other.basic);
        self.inverse.clone_from(&other.inverse);
        self.norms.clone_from(&other.norms);
        self.objective = other.objective;
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Outcome {
    Optimal,
    /// The prices reach the cutoff, which they also do if there is no solution.
    CutOff,
    OutOfPivots,
}

#[derive(Default)]
pub(super) struct Simplex {
    rows: Vec<Row>,
    columns: Vec<Vec<(u32, f64)>>,
    /// Variables whose rows are gone.
    unused: Vec<u32>,
    pub(super) basis: Basis,
    /// Where there is no solution: the place that shows it, and how far to follow its line.
    ray: Option<(usize, f64)>,
    /// A reduced cost may have the wrong sign by this much.
    pub(super) tolerance: f64,
    /// In numbers touched.
    pub(super) work: u64,
    pivots: usize,
    line: Vec<(u32, f64)>,
    steps: Vec<f64>,
    touched: Vec<u32>,
}

impl Simplex {
    pub(super) fn value(&self, variable: u32) -> f64 {
        self.basis.variables[variable as usize].value
    }

    pub(super) fn objective(&self) -> f64 {
        self.basis.objective
    }

    pub(super) fn slack(&self, row: usize) -> f64 {
        self.value(self.rows[row].slack)
    }

    /// Like any change to the rows or columns, this needs a [`Self::refresh`].
    pub(super) fn add_column(&mut self, cost: f64, entries: Vec<(u32, f64)>) -> u32 {
        let new =
            Variable { cost, range: [0.0; 2], value: 0.0, reduced_cost: 0.0, place: NOT_BASIC };
        let variable = self.unused.pop().unwrap_or_else(|| {
            self.basis.variables.push(new);
            self.columns.push(Vec::new());
            self.steps.push(0.0);
            self.columns.len() as u32 - 1
        });
        entries.iter().for_each(|&(row, coefficient)| {
            self.rows[row as usize].entries.push((variable, coefficient))
        });
        (self.basis.variables[variable as usize], self.columns[variable as usize]) = (new, entries);
        variable
    }

    pub(super) fn set_range(&mut self, variable: u32, range: [f64; 2]) {
        self.basis.variables[variable as usize].range = range;
    }

    pub(super) fn add_row(&mut self, entries: Vec<(u32, f64)>, target: f64, most_slack: f64) {
        let row = self.rows.len();
        let mut line = vec![0.0; row];
        for &(variable, factor) in &entries {
            self.columns[variable as usize].push((row as u32, factor));
            let place = self.basis.variables[variable as usize].place;
            if let Some(other) = self.basis.inverse.get(place as usize) {
                line.iter_mut().zip(other).for_each(|(entry, other)| *entry += factor * other);
                self.work += row as u64 / 4;
            }
        }
        line.push(-1.0);
        self.rows.push(Row { entries, target, slack: 0 });
        let slack = self.add_column(0.0, vec![(row as u32, -1.0)]);
        self.rows[row].slack = slack;
        self.set_range(slack, [0.0, most_slack]);
        self.basis.variables[slack as usize].place = row as u32;
        self.basis.inverse.iter_mut().for_each(|line| line.push(0.0));
        self.basis.norms.push(line.iter().map(|entry| entry * entry).sum());
        self.basis.inverse.push(line);
        self.basis.basic.push(slack);
    }

    /// Only if its slack is basic. The last row takes its number.
    pub(super) fn try_remove_row(&mut self, row: usize) -> bool {
        let (slack, basis) = (self.rows[row].slack, &mut self.basis);
        let place = std::mem::replace(&mut basis.variables[slack as usize].place, NOT_BASIC);
        if place == NOT_BASIC {
            return false;
        }
        basis.inverse.swap_remove(place as usize);
        basis.norms.swap_remove(place as usize);
        basis.basic.swap_remove(place as usize);
        if let Some(&moved) = basis.basic.get(place as usize) {
            basis.variables[moved as usize].place = place;
        }
        basis.inverse.iter_mut().for_each(|line| _ = line.swap_remove(row));
        for (variable, _) in self.rows.swap_remove(row).entries {
            self.columns[variable as usize].retain(|entry| entry.0 != row as u32);
        }
        let last = self.rows.len() as u32;
        for &(variable, _) in self.rows.get(row).into_iter().flat_map(|found| &found.entries) {
            let entries = self.columns[variable as usize].iter_mut();
            entries.filter(|entry| entry.0 == last).for_each(|entry| entry.0 = row as u32);
        }
        self.set_range(slack, [0.0; 2]);
        self.unused.push(slack);
        true
    }

    /// One for each row.
    pub(super) fn prices(&self) -> Vec<f64> {
        let mut prices = self.basis_prices().0;
        if let Some((place, distance)) = self.ray {
            let line = &self.basis.inverse[place];
            prices.iter_mut().zip(line).for_each(|(price, entry)| *price += distance * entry);
        }
        prices
    }

    /// A second pass corrects the first, and the size of that correction shows the inverse's error.
    fn basis_prices(&self) -> (Vec<f64>, f64) {
        let (mut prices, mut errors) = (vec![0.0; self.rows.len()], [1.0_f64, 0.0]);
        for error in &mut errors {
            let known = prices.clone();
            for (&variable, line) in self.basis.basic.iter().zip(&self.basis.inverse) {
                let rest = self.reduced_cost(variable as usize, &known);
                *error = error.max(rest.abs());
                if rest.abs() > 1e-3 * self.tolerance {
                    prices.iter_mut().zip(line).for_each(|(price, entry)| *price += rest * entry);
                }
            }
        }
        (prices, errors[1] / errors[0])
    }

    fn reduced_cost(&self, variable: usize, prices: &[f64]) -> f64 {
        let paid = self.columns[variable]
            .iter()
            .map(|&(row, coefficient)| coefficient * prices[row as usize]);
        self.basis.variables[variable].cost - paid.sum::<f64>()
    }

    /// Works out all values anew, with each variable outside the basis at its cheaper end.
    pub(super) fn refresh(&mut self) {
        let (mut prices, error) = self.basis_prices();
        if error > 1e-8 || error.is_nan() {
            self.invert();
            prices = self.basis_prices().0;
        }
        let mut rest = Vec::from_iter(self.rows.iter().map(|row| row.target));
        for index in 0..self.columns.len() {
            let reduced_cost = self.reduced_cost(index, &prices);
            let state = &mut self.basis.variables[index];
            let is_unsure = reduced_cost.abs() <= 2.0 * self.tolerance;
            let is_high =
                if is_unsure { state.value >= state.range[1] } else { reduced_cost < 0.0 };
            let value =
                if state.place == NOT_BASIC { state.range[usize::from(is_high)] } else { 0.0 };
            (state.reduced_cost, state.value) = (reduced_cost, value);
            if value != 0.0 {
                self.columns[index]
                    .iter()
                    .for_each(|&(row, coefficient)| rest[row as usize] -= coefficient * value);
            }
        }
        let Basis { variables, basic, inverse, norms, objective } = &mut self.basis;
        for ((&variable, line), norm) in basic.iter().zip(inverse).zip(norms) {
            (variables[variable as usize].value, *norm) = (dot(line, &rest), dot(line, line));
        }
        *objective = variables.iter().map(|variable| variable.cost * variable.value).sum();
        self.work += (rest.len() * rest.len() + 8 * variables.len()) as u64;
        self.pivots = 0;
    }

    /// Builds the inverse again from the slacks', and leaves out any column that would make it singular.
    fn invert(&mut self) {
        let wanted = std::mem::take(&mut self.basis.basic);
        let mut is_wanted = vec![false; self.columns.len()];
        for &variable in &wanted {
            is_wanted[variable as usize] = true;
            self.basis.variables[variable as usize].place = NOT_BASIC;
        }
        for (place, (row, line)) in self.rows.iter().zip(&mut self.basis.inverse).enumerate() {
            line.fill(0.0);
            line[place] = -1.0;
            self.basis.basic.push(row.slack);
            self.basis.variables[row.slack as usize].place = place as u32;
        }
        for variable in wanted {
            if self.basis.variables[variable as usize].place != NOT_BASIC {
                continue;
            }
            let column = self.in_basis_terms(variable);
            let free = column.iter().filter(|term| !is_wanted[self.basis.basic[term.0] as usize]);
            let best = free.max_by(|a, b| a.1.abs().total_cmp(&b.1.abs()));
            if let Some(&(place, pivot)) = best.filter(|term| term.1.abs() > 1e-5) {
                self.gather_line(place);
                self.exchange(place, variable, pivot, &column);
            }
        }
    }

    /// The same as a range and a refresh, for a basic variable.
    pub(super) fn fix(&mut self, variable: u32, value: f64) {
        self.set_range(variable, [value; 2]);
        if self.basis.variables[variable as usize].place == NOT_BASIC {
            self.refresh();
        }
    }

    pub(super) fn solve(&mut self, cutoff: f64, most_pivots: usize) -> Outcome {
        self.ray = None;
        for _ in 0..most_pivots {
            if self.pivots >= PIVOTS_BETWEEN_REFRESHES {
                self.refresh();
            }
            if self.basis.objective >= cutoff {
                return Outcome::CutOff;
            }
            let Some((place, excess)) = self.leaving() else { return Outcome::Optimal };
            self.gather_line(place);
            let entering = self.entering(excess.signum());
            if let Some(entering) = entering {
                self.pivot(place, excess, entering);
            }
            self.touched.drain(..).for_each(|variable| self.steps[variable as usize] = 0.0);
            if entering.is_none() {
                self.ray = Some((place, 2.0 * (cutoff + 1.0 - self.basis.objective) / excess));
                return Outcome::CutOff;
            }
        }
        Outcome::OutOfPivots
    }

    /// The place that is most steeply out of its range, and by how much.
    fn leaving(&self) -> Option<(usize, f64)> {
        let (mut best, mut steepest) = (None, 0.0);
        for (place, (&variable, &norm)) in
            self.basis.basic.iter().zip(&self.basis.norms).enumerate()
        {
            let Variable { value, range: [low, high], .. } =
                self.basis.variables[variable as usize];
            let excess = (value - high).max(0.0) + (value - low).min(0.0);
            if excess.abs() > FEASIBLE && excess * excess > steepest * norm {
                (best, steepest) = (Some((place, excess)), excess * excess / norm.max(ZERO));
            }
        }
        best
    }

    fn gather_line(&mut self, place: usize) {
        let entries = (0..).zip(self.basis.inverse[place].iter().copied());
        self.line.clear();
        self.line.extend(entries.filter(|entry| entry.1.abs() > ZERO));
    }

    /// Harris's test: of the variables whose reduced costs reach zero about first, the steadiest.
    fn entering(&mut self, direction: f64) -> Option<u32> {
        for &(row, factor) in &self.line {
            let entries = &self.rows[row as usize].entries;
            self.work += entries.len() as u64;
            for &(variable, entry) in entries {
                self.steps[variable as usize] += factor * entry;
            }
        }
        let variables = &self.basis.variables;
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

    fn pivot(&mut self, place: usize, excess: f64, entering: u32) {
        let (column, pivot) = (self.in_basis_terms(entering), self.steps[entering as usize]);
        let Basis { variables, basic, objective, .. } = &mut self.basis;
        let (price, shift) = (variables[entering as usize].reduced_cost / pivot, excess / pivot);
        for &variable in &self.touched {
            variables[variable as usize].reduced_cost -= price * self.steps[variable as usize];
        }
        column.iter().for_each(|&(at, coefficient)| {
            variables[basic[at] as usize].value -= shift * coefficient
        });
        variables[entering as usize].value += shift;
        let leaving = &mut variables[basic[place] as usize];
        leaving.value = leaving.range[usize::from(excess > 0.0)];
        *objective += price * excess;
        self.work += 2 * variables.len() as u64;
        self.pivots += 1;
        self.exchange(place, entering, pivot, &column);
    }

    fn in_basis_terms(&mut self, variable: u32) -> Vec<(usize, f64)> {
        let column = &self.columns[variable as usize];
        self.work += (self.rows.len() * column.len()) as u64;
        let times = |line: &Vec<f64>| {
            column.iter().map(|&(row, coefficient)| coefficient * line[row as usize]).sum()
        };
        let entries = self.basis.inverse.iter().map(times).enumerate();
        entries.filter(|entry: &(usize, f64)| entry.1.abs() > ZERO).collect()
    }

    /// `self.line` is the inverse's at `place`.
    fn exchange(&mut self, place: usize, entering: u32, pivot: f64, column: &[(usize, f64)]) {
        let Basis { variables, basic, inverse, norms, .. } = &mut self.basis;
        let norm: f64 = self.line.iter().map(|term| term.1 * term.1).sum();
        let mut own = std::mem::take(&mut inverse[place]);
        own.fill(0.0);
        self.line.iter().for_each(|&(row, value)| own[row as usize] = value);
        let is_dense = DENSE_SHARE * self.line.len() > own.len();
        for &(at, entry) in column.iter().filter(|term| term.0 != place) {
            let (line, factor, mut overlap) = (&mut inverse[at], entry / pivot, 0.0);
            if is_dense {
                overlap = subtract(line, factor, &own);
            } else {
                for &(row, it) in &self.line {
                    overlap += line[row as usize] * it;
                    line[row as usize] -= factor * it;
                }
            }
            norms[at] = (norms[at] + factor * (factor * norm - 2.0 * overlap)).max(1e-4);
        }
        self.line.iter().for_each(|&(row, value)| own[row as usize] = value / pivot);
        inverse[place] = own;
        norms[place] = norm / (pivot * pivot);
        variables[std::mem::replace(&mut basic[place], entering) as usize].place = NOT_BASIC;
        variables[entering as usize].place = place as u32;
        self.work += (column.len() * self.line.len()) as u64;
    }
}

/// In four lanes, which the compiler may not form by itself.
fn dot(a: &[f64], b: &[f64]) -> f64 {
    let ((a, a_rest), (b, b_rest)) = (a.as_chunks::<4>(), b.as_chunks::<4>());
    let add = |sums: [f64; 4], (a, b): (&[f64; 4], &[f64; 4])| {
        std::array::from_fn(|lane| sums[lane] + a[lane] * b[lane])
    };
    let rest = a_rest.iter().zip(b_rest).map(|(a, b)| a * b);
    a.iter().zip(b).fold([0.0; 4], add).into_iter().chain(rest).sum()
}

/// Takes a multiple of `other` from `line`, and returns their product from before.
fn subtract(line: &mut [f64], factor: f64, other: &[f64]) -> f64 {
    let product = dot(line, other);
    line.iter_mut().zip(other).for_each(|(entry, other)| *entry -= factor * other);
    product
}
