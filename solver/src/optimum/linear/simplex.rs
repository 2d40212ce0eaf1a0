//! A dual simplex method for rows `a·x − slack = 0`, in which each variable has a range.
//!
//! It chooses the leaving variable by dual steepest edge (Forrest and Goldfarb 1992).

use std::sync::Arc;

use super::elimination::Elimination;
use super::factors::Factors;
use super::ratio_test::{self, Breakpoint};
use super::sparse::{Entry, Lines, ZERO, gather, nonzeros, scatter};

const FEASIBLE: f64 = 1e-7;
const LEAST_PIVOT: f64 = 1e-7;
/// Each pivot makes the next solution with the factors slower, and adds rounding errors.
const PIVOTS_BETWEEN_REFRESHES: usize = 100;
/// A reduced cost of the wrong sign shifts its variable's cost, up to this many tolerances.
const MOST_SHIFT: f64 = 20.0;

/// The variables are the columns, and then a slack for each row.
pub(in crate::optimum) struct Program {
    costs: Vec<f64>,
    ranges: Vec<[f64; 2]>,
    rows: Lines,
    columns: Lines,
    /// A reduced cost may have the wrong sign by this much.
    tolerance: f64,
}

impl Program {
    /// `costs` and `rows` lack the slacks, and `ranges` has them.
    pub(in crate::optimum) fn new(
        mut costs: Vec<f64>,
        ranges: Vec<[f64; 2]>,
        rows: Lines,
        tolerance: f64,
    ) -> Self {
        let mut columns = rows.transposed(costs.len());
        for row in 0..rows.len() as u32 {
            costs.push(0.0);
            columns.push([(row, -1.0)]);
        }
        Self { costs, ranges, rows, columns, tolerance }
    }

    fn first_slack(&self) -> usize {
        self.costs.len() - self.rows.len()
    }
}

/// Where a variable stands. The statuses of all are enough to start again.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(in crate::optimum) enum Status {
    Low,
    High,
    /// With the squared length of its row of the basis' inverse, if that is known.
    Basic(Option<f64>),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(in crate::optimum) enum Outcome {
    Optimal,
    /// The prices reach the cutoff, which they also do if there is no solution.
    CutOff,
    OutOfPivots,
}

#[derive(Clone, Copy)]
struct Basic {
    variable: u32,
    value: f64,
    range: [f64; 2],
    /// The squared length of its row of the basis' inverse, or NaN until a refresh.
    norm: f64,
}

impl Basic {
    fn excess(&self) -> f64 {
        (self.value - self.range[1]).max(0.0) + (self.value - self.range[0]).min(0.0)
    }
}

#[derive(Clone)]
pub(in crate::optimum) struct Simplex {
    program: Arc<Program>,
    /// The program's, with the shifts that keep the prices feasible.
    costs: Vec<f64>,
    reduced_costs: Vec<f64>,
    ranges: Vec<[f64; 2]>,
    /// The way in which each variable can move: 1 from its low end, and −1 from its high end.
    /// It is 0 for one that is basic or has no room.
    directions: Vec<f64>,
    /// By row.
    basis: Vec<Basic>,
    factors: Factors,
    pivots_since_refresh: usize,
    objective: f64,
    /// Where there is no solution: the row that shows it, and how far to follow it.
    ray: Option<(usize, f64)>,
    /// In numbers touched.
    pub(in crate::optimum) work: u64,
}

impl Simplex {
    /// As many of the `statuses` are basic as there are rows.
    pub(in crate::optimum) fn new(program: Program, statuses: &[Status]) -> Self {
        let (mut basis, mut directions) = (Vec::new(), Vec::new());
        for ((variable, status), &range) in (0..).zip(statuses).zip(&program.ranges) {
            directions.push(match *status {
                Status::Basic(norm) => {
                    basis.push(Basic {
                        variable,
                        value: 0.0,
                        range,
                        norm: norm.unwrap_or(f64::NAN),
                    });
                    0.0
                }
                Status::Low => direction(range, false),
                Status::High => direction(range, true),
            });
        }
        let mut simplex = Self {
            costs: program.costs.clone(),
            reduced_costs: vec![0.0; statuses.len()],
            ranges: program.ranges.clone(),
            directions,
            basis,
            factors: Factors::default(),
            pivots_since_refresh: 0,
            objective: 0.0,
            ray: None,
            work: 4 * program.rows.entries() as u64,
            program: Arc::new(program),
        };
        simplex.refresh();
        simplex
    }

    pub(in crate::optimum) fn objective(&self) -> f64 {
        self.objective
    }

    /// The status and the value of each variable.
    pub(in crate::optimum) fn solution(&self) -> Vec<(Status, f64)> {
        let status = |variable: usize| {
            if self.directions[variable] < 0.0 { Status::High } else { Status::Low }
        };
        let variables = 0..self.costs.len();
        let mut all: Vec<_> =
            variables.map(|variable| (status(variable), self.end(variable))).collect();
        for basic in &self.basis {
            all[basic.variable as usize] = (Status::Basic(Some(basic.norm)), basic.value);
        }
        all
    }

    pub(in crate::optimum) fn reduced_costs(&self) -> &[f64] {
        &self.reduced_costs
    }

    /// One for each row.
    pub(in crate::optimum) fn prices(&self) -> Vec<f64> {
        self.prices_for(&self.costs)
    }

    /// The prices of this basis for other costs of the variables.
    pub(in crate::optimum) fn prices_for(&self, costs: &[f64]) -> Vec<f64> {
        let mut prices = self.basis_prices(costs);
        if let Some((row, distance)) = self.ray {
            scatter(&nonzeros(&self.factors.inverse_row(row).values), -distance, &mut prices);
        }
        prices
    }

    /// Narrows the range of a basic variable to one value.
    pub(in crate::optimum) fn fix(&mut self, variable: u32, value: f64) {
        if let Some(basic) = self.basis.iter_mut().find(|basic| basic.variable == variable) {
            (basic.range, self.ranges[variable as usize]) = ([value; 2], [value; 2]);
        }
    }

    pub(in crate::optimum) fn solve(&mut self, cutoff: f64, most_pivots: usize) -> Outcome {
        self.ray = None;
        for _ in 0..most_pivots {
            if self.pivots_since_refresh >= PIVOTS_BETWEEN_REFRESHES {
                self.refresh();
            }
            if self.objective >= cutoff {
                return Outcome::CutOff;
            }
            let Some(row) = self.leaving() else { return Outcome::Optimal };
            if !self.pivot(row) {
                self.ray =
                    Some((row, 2.0 * (cutoff + 1.0 - self.objective) / self.basis[row].excess()));
                return Outcome::CutOff;
            }
        }
        Outcome::OutOfPivots
    }

    /// Works out all values anew, with each variable outside the basis at its cheaper end.
    pub(in crate::optimum) fn refresh(&mut self) {
        self.factor();
        let prices = self.basis_prices(&self.costs);
        let mut is_basic = vec![false; self.costs.len()];
        for basic in &self.basis {
            is_basic[basic.variable as usize] = true;
        }
        let mut rest = vec![0.0; self.basis.len()];
        self.reduced_costs.fill(0.0);
        self.objective = 0.0;
        for variable in (0..self.costs.len()).filter(|&variable| !is_basic[variable]) {
            let column = self.program.columns.line(variable as u32);
            let cost = self.costs[variable] - gather(column, &prices);
            self.reduced_costs[variable] = cost;
            if cost * self.directions[variable] < -MOST_SHIFT * self.program.tolerance {
                self.directions[variable] *= -1.0;
            }
            let value = self.end(variable);
            if value != 0.0 {
                scatter(column, value, &mut rest);
                self.objective += self.costs[variable] * value;
            }
        }
        for (row, value) in self.factors.solve(rest).into_iter().enumerate() {
            let basic = &mut self.basis[row];
            basic.value = value;
            self.objective += self.costs[basic.variable as usize] * value;
            if basic.norm.is_nan() {
                basic.norm = squared_length(&nonzeros(&self.factors.inverse_row(row).values));
                self.work += self.factors.size() as u64;
            }
        }
        self.work += (6 * self.factors.size() + 2 * self.program.columns.entries()) as u64;
    }

    /// The value of a variable that is not basic.
    fn end(&self, variable: usize) -> f64 {
        self.ranges[variable][usize::from(self.directions[variable] < 0.0)]
    }

    /// A second pass corrects the first.
    fn basis_prices(&self, costs: &[f64]) -> Vec<f64> {
        let mut prices = vec![0.0; self.basis.len()];
        for _ in 0..2 {
            let rest = self.basis.iter().map(|&Basic { variable, .. }| {
                let cost = costs.get(variable as usize).unwrap_or(&0.0);
                cost - gather(self.program.columns.line(variable), &prices)
            });
            let more = self.factors.solve_transposed(rest.collect());
            for (price, more) in prices.iter_mut().zip(more) {
                *price += more;
            }
        }
        prices
    }

    /// Factors the basis, and puts each variable at the row of its pivot.
    fn factor(&mut self) {
        loop {
            let mut columns = Lines::default();
            for basic in &self.basis {
                columns.push(self.program.columns.line(basic.variable).iter().copied());
            }
            let done = Elimination::of(&columns);
            self.work += done.work;
            let (mut by_row, mut has_pivot) =
                (vec![None; columns.len()], vec![false; columns.len()]);
            for step in &done.steps {
                by_row[step.row as usize] = Some(self.basis[step.place as usize]);
                has_pivot[step.place as usize] = true;
            }
            if done.steps.len() == columns.len() {
                self.basis = by_row.into_iter().flatten().collect();
                (self.factors, self.pivots_since_refresh) = (Factors::new(&done), 0);
                return;
            }
            // A slack takes the place of each column that rounding has made dependent on the others.
            let places = (0..columns.len()).filter(|&place| !has_pivot[place]);
            for (place, row) in places.zip((0..columns.len()).filter(|&row| by_row[row].is_none()))
            {
                self.exchange(place, self.program.first_slack() + row, false);
            }
            for basic in &mut self.basis {
                basic.norm = f64::NAN;
            }
        }
    }

    /// The variable of `row` leaves the basis, for its high end or its low one.
    fn exchange(&mut self, row: usize, entering: usize, is_high: bool) {
        let leaving = self.basis[row];
        let (value, range) = (self.end(entering), self.ranges[entering]);
        self.basis[row] = Basic { variable: entering as u32, value, range, ..leaving };
        self.directions[leaving.variable as usize] = direction(leaving.range, is_high);
        self.directions[entering] = 0.0;
    }

    /// The row whose variable is most steeply out of its range.
    fn leaving(&self) -> Option<usize> {
        let (mut best, mut steepest) = (None, 0.0);
        for (row, basic) in self.basis.iter().enumerate() {
            let excess = basic.excess();
            if excess * excess > (steepest * basic.norm).max(FEASIBLE * FEASIBLE) {
                (best, steepest) = (Some(row), excess * excess / basic.norm.max(ZERO));
            }
        }
        best
    }

    /// The entry of each variable in the row of the tableau that has this row of the inverse.
    fn tableau_row(&mut self, inverse_row: &[Entry]) -> Vec<Entry> {
        let mut sums = vec![0.0; self.program.first_slack()];
        for &(row, weight) in inverse_row {
            let entries = self.program.rows.line(row);
            scatter(entries, -weight, &mut sums);
            self.work += entries.len() as u64;
        }
        let mut entries = nonzeros(&sums);
        entries.extend(inverse_row.iter().map(|&(row, weight)| (sums.len() as u32 + row, -weight)));
        entries
    }

    fn breakpoints(&self, tableau_row: &[Entry], sign: f64) -> Vec<Breakpoint> {
        let breakpoint = |&(variable, entry): &Entry| {
            let direction = self.directions[variable as usize];
            let rate = direction * sign * entry;
            (rate > LEAST_PIVOT).then(|| {
                let [low, high] = self.ranges[variable as usize];
                let room = (direction * self.reduced_costs[variable as usize]).max(0.0);
                Breakpoint { variable, rate, room, width: high - low }
            })
        };
        tableau_row.iter().filter_map(breakpoint).collect()
    }

    /// Moves these variables to their other ends.
    fn flip(&mut self, points: &[Breakpoint]) {
        let mut change = vec![0.0; self.basis.len()];
        for point in points {
            let step = self.directions[point.variable as usize] * point.width;
            self.directions[point.variable as usize] *= -1.0;
            self.objective += step * self.reduced_costs[point.variable as usize];
            scatter(self.program.columns.line(point.variable), step, &mut change);
        }
        for (basic, change) in self.basis.iter_mut().zip(self.factors.solve(change)) {
            basic.value += change;
        }
        self.work += self.factors.size() as u64;
    }

    /// Exchanges the variable of `row`. It returns false if none can enter.
    fn pivot(&mut self, row: usize) -> bool {
        let inverse_row = self.factors.inverse_row(row);
        let weights = nonzeros(&inverse_row.values);
        let (tableau_row, excess) = (self.tableau_row(&weights), self.basis[row].excess());
        let mut points = self.breakpoints(&tableau_row, excess.signum());
        let choice = ratio_test::choose(&mut points, excess.abs(), self.program.tolerance);
        let Some((entering, flipped)) = choice else { return false };
        let entries = self.program.columns.line(entering);
        let (column, pivot) =
            (self.factors.solve_column(entries), gather(entries, &inverse_row.values));
        self.work += (3 * self.factors.size() + 2 * self.costs.len()) as u64;
        // The row and the column cross at the pivot. If they disagree, the factors have decayed.
        if (column.values[row] - pivot).abs() > 1e-6 * pivot.abs() && self.pivots_since_refresh > 0
        {
            self.refresh();
            return true;
        }
        if !flipped.is_empty() {
            self.flip(flipped);
        }
        let (entering, leaving) = (entering as usize, self.basis[row]);
        if self.reduced_costs[entering] * self.directions[entering] < 0.0 {
            self.costs[entering] -= std::mem::take(&mut self.reduced_costs[entering]);
        }
        let is_high = excess > 0.0;
        let excess = leaving.value - leaving.range[usize::from(is_high)];
        let (price, shift) = (self.reduced_costs[entering] / pivot, excess / pivot);
        scatter(&tableau_row, price, &mut self.reduced_costs);
        self.objective += price * excess;
        let (norm, overlaps) =
            (squared_length(&weights), self.factors.solve(inverse_row.values.clone()));
        for (other, entry) in nonzeros(&column.values) {
            let (basic, factor) = (&mut self.basis[other as usize], entry / pivot);
            basic.value -= shift * entry;
            basic.norm =
                (basic.norm + factor * (factor * norm - 2.0 * overlaps[other as usize])).max(1e-4);
        }
        self.exchange(row, entering, is_high);
        self.basis[row].value += shift;
        self.basis[row].norm = norm / (pivot * pivot);
        self.factors.replace(row as u32, &inverse_row, &column);
        self.pivots_since_refresh += 1;
        true
    }
}

fn direction([low, high]: [f64; 2], is_high: bool) -> f64 {
    match (low < high, is_high) {
        (false, _) => 0.0,
        (true, false) => 1.0,
        (true, true) => -1.0,
    }
}

fn squared_length(entries: &[Entry]) -> f64 {
    entries.iter().map(|entry| entry.1 * entry.1).sum()
}
