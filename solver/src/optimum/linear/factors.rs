//! Solving with a simplex basis: sparse LU factors, with the update of Forrest and Tomlin (1972).
//!
//! The basis is square. Each of its columns is known by the row of its pivot.

use super::elimination::Elimination;
use super::sparse::{Entry, Lines, ZERO, gather, nonzeros, scatter};

/// Elementary matrices, each with the row that it belongs to.
#[derive(Clone, Default)]
struct Etas {
    rows: Vec<u32>,
    lines: Lines,
}

impl Etas {
    fn push(&mut self, row: u32, entries: impl ExactSizeIterator<Item = Entry>) {
        if entries.len() > 0 {
            self.rows.push(row);
            self.lines.push(entries);
        }
    }

    fn iter(&self) -> impl DoubleEndedIterator<Item = (usize, &[Entry])> {
        let numbered = self.rows.iter().enumerate();
        numbered.map(|(index, &row)| (row as usize, self.lines.line(index as u32)))
    }
}

#[derive(Clone, Default)]
pub(super) struct Factors {
    lower: Etas,
    /// For each update, the multiples of other rows that its row lost.
    updates: Etas,
    /// The rows in the order in which the upper factor is triangular.
    order: Vec<u32>,
    inverse_pivots: Vec<f64>,
    upper_rows: Lines,
    upper_columns: Lines,
}

/// A solution, and the vector halfway to it, which an update needs.
pub(super) struct Solution {
    pub(super) values: Vec<f64>,
    halfway: Vec<Entry>,
}

impl Factors {
    /// From an elimination with a step for each row.
    pub(super) fn new(done: &Elimination) -> Self {
        let size = done.steps.len();
        let (mut row_at, mut step_of) = (vec![0; size], vec![0; size]);
        let mut factors = Self { inverse_pivots: vec![0.0; size], ..Self::default() };
        for (index, step) in (0..).zip(&done.steps) {
            (row_at[step.place as usize], step_of[step.row as usize]) = (step.row, index);
            factors.order.push(step.row);
            factors.inverse_pivots[step.row as usize] = 1.0 / step.pivot;
            factors.lower.push(step.row, done.lower.line(index).iter().copied());
        }
        for step in step_of {
            let entries = done.upper.line(step).iter();
            factors.upper_rows.push(entries.map(|&(place, value)| (row_at[place as usize], value)));
        }
        factors.upper_columns = factors.upper_rows.transposed(size);
        factors
    }

    /// About the numbers that one solution touches.
    pub(super) fn size(&self) -> usize {
        let etas = self.lower.lines.entries() + self.updates.lines.entries();
        etas + self.upper_columns.entries() / 4 + 2 * self.order.len()
    }

    /// The weights of the columns that sum to `values`.
    pub(super) fn solve(&self, mut values: Vec<f64>) -> Vec<f64> {
        self.solve_lower(&mut values);
        self.solve_upper(self.order.iter().rev(), &self.upper_columns, &mut values);
        values
    }

    /// The same for a column that is to enter the basis.
    pub(super) fn solve_column(&self, column: &[Entry]) -> Solution {
        let mut values = vec![0.0; self.order.len()];
        scatter(column, -1.0, &mut values);
        self.solve_lower(&mut values);
        let halfway = nonzeros(&values);
        self.solve_upper(self.order.iter().rev(), &self.upper_columns, &mut values);
        Solution { values, halfway }
    }

    /// The weights of the rows that sum to `values`.
    pub(super) fn solve_transposed(&self, mut values: Vec<f64>) -> Vec<f64> {
        self.solve_upper(self.order.iter(), &self.upper_rows, &mut values);
        self.solve_lower_transposed(&mut values);
        values
    }

    /// A row of the basis' inverse.
    pub(super) fn inverse_row(&self, row: usize) -> Solution {
        let mut values = vec![0.0; self.order.len()];
        values[row] = 1.0;
        let onward = self.order.iter().skip_while(|&&earlier| earlier as usize != row);
        self.solve_upper(onward, &self.upper_rows, &mut values);
        let halfway = nonzeros(&values);
        self.solve_lower_transposed(&mut values);
        Solution { values, halfway }
    }

    /// Puts another column in the place of that of `row`.
    pub(super) fn replace(&mut self, row: u32, inverse_row: &Solution, column: &Solution) {
        let inverse_pivot = self.inverse_pivots[row as usize];
        let others = inverse_row.halfway.iter().filter(|entry| entry.0 != row);
        let lost: Vec<_> = others.map(|&(other, value)| (other, -value / inverse_pivot)).collect();
        self.updates.push(row, lost.into_iter());
        self.inverse_pivots[row as usize] /= column.values[row as usize];
        self.upper_rows.clear(row, &mut self.upper_columns);
        self.upper_columns.clear(row, &mut self.upper_rows);
        for &(other, value) in column.halfway.iter().filter(|entry| entry.0 != row) {
            self.upper_columns.insert(row, (other, value));
            self.upper_rows.insert(other, (row, value));
        }
        if let Some(index) = self.order.iter().rposition(|&other| other == row) {
            self.order[index..].rotate_left(1);
        }
    }

    fn solve_lower(&self, values: &mut [f64]) {
        for (row, entries) in self.lower.iter() {
            if values[row].abs() > ZERO {
                scatter(entries, values[row], values);
            }
        }
        for (row, entries) in self.updates.iter() {
            values[row] -= gather(entries, values);
        }
    }

    fn solve_lower_transposed(&self, values: &mut [f64]) {
        for (row, entries) in self.updates.iter().rev() {
            if values[row].abs() > ZERO {
                scatter(entries, values[row], values);
            }
        }
        for (row, entries) in self.lower.iter().rev() {
            values[row] -= gather(entries, values);
        }
    }

    fn solve_upper<'a>(
        &self,
        order: impl Iterator<Item = &'a u32>,
        lines: &Lines,
        values: &mut [f64],
    ) {
        for &row in order {
            if values[row as usize].abs() > ZERO {
                values[row as usize] *= self.inverse_pivots[row as usize];
                scatter(lines.line(row), values[row as usize], values);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn eliminate(columns: &[Vec<Entry>]) -> Elimination {
        let mut lines = Lines::default();
        for column in columns {
            lines.push(column.iter().copied());
        }
        Elimination::of(&lines)
    }

    #[test]
    fn both_solutions_meet_their_equations_also_after_updates() {
        let mut rng = fastrand::Rng::with_seed(1);
        for size in 1..60 {
            // A heavy diagonal keeps the columns independent.
            let mut draw = |place: usize| -> Vec<Entry> {
                let one_in = if size % 2 == 0 { 5 } else { size };
                let mut entry =
                    |row| (rng.usize(..one_in) == 0).then(|| (row as u32, rng.f64() - 0.5));
                let others = (0..size).filter(|&row| row != place).filter_map(&mut entry);
                others.chain([(place as u32, 6.0)]).collect()
            };
            let mut columns: Vec<_> = (0..size).map(&mut draw).collect();
            let done = eliminate(&columns);
            let mut factors = Factors::new(&done);
            for step in done.steps.iter().step_by(3) {
                let (row, place) = (step.row as usize, step.place as usize);
                columns[place] = draw(place);
                let column = factors.solve_column(&columns[place]);
                factors.replace(step.row, &factors.inverse_row(row), &column);
            }
            let wanted: Vec<_> = (0..size).map(|index| index as f64 - 3.0).collect();
            let (mut rest, weights) = (wanted.clone(), factors.solve(wanted.clone()));
            let prices = factors.solve_transposed(wanted.clone());
            for step in &done.steps {
                let (row, column) = (step.row as usize, &columns[step.place as usize]);
                scatter(column, weights[row], &mut rest);
                assert!((gather(column, &prices) - wanted[row]).abs() < 1e-8);
            }
            assert!(rest.iter().all(|value| value.abs() < 1e-8));
        }
    }

    #[test]
    fn a_dependent_column_gets_no_step() {
        let twin = vec![(0, 1.0), (1, 1.0)];
        assert_eq!(eliminate(&[twin.clone(), twin, vec![(2, 1.0)]]).steps.len(), 2);
    }
}
