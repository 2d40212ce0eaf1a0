//! Solving with a simplex basis: sparse LU factors, and an eta vector for each later pivot.
//!
//! The basis is square. Its rows are the program's, and its columns are called *places*.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::ops::Range;

const ZERO: f64 = 1e-11;
const LEAST_PIVOT: f64 = 1e-7;
/// A pivot is at least this share of the largest entry in its row.
const THRESHOLD: f64 = 0.1;
const ABSENT: u32 = u32::MAX;

type Entry = (u32, f64);

/// One step of Gaussian elimination.
#[derive(Clone)]
struct Step {
    row: usize,
    place: usize,
    pivot: f64,
    /// The rows that lost a multiple of this one, and the rest of this one.
    lower: Range<usize>,
    upper: Range<usize>,
}

#[derive(Clone, Default)]
pub(super) struct Factors {
    steps: Vec<Step>,
    lower: Vec<Entry>,
    upper: Vec<Entry>,
    /// For each pivot since: its place, and the entering column in terms of the basis before it.
    etas: Vec<(usize, Vec<f64>)>,
}

/// What is left to eliminate.
struct Active {
    rows: Vec<Vec<Entry>>,
    /// For each place, the rows that have or had an entry there, and how many have one.
    rows_at: Vec<Vec<u32>>,
    counts: Vec<u32>,
    is_done: Vec<bool>,
    /// Places that had just one entry, and rows by the lengths that they had.
    singletons: Vec<u32>,
    shortest: BinaryHeap<Reverse<(u32, u32)>>,
}

impl Active {
    /// A row, and the index of its entry. Short rows and columns keep the factors sparse.
    fn choose_pivot(&mut self) -> Option<(usize, usize)> {
        while let Some(place) = self.singletons.pop() {
            let rows = self.rows_at[place as usize].iter().map(|&row| row as usize);
            let found = rows.filter(|&row| !self.is_done[row]).find_map(|row| {
                let is_pivot = |entry: &Entry| entry.0 == place && entry.1.abs() > 1e-3;
                Some((row, self.rows[row].iter().position(is_pivot)?))
            });
            if found.is_some() && self.counts[place as usize] == 1 {
                return found;
            }
        }
        while let Some(Reverse((length, row))) = self.shortest.pop() {
            let entries = &self.rows[row as usize];
            if self.is_done[row as usize] || entries.len() != length as usize {
                continue;
            }
            let largest = entries.iter().fold(0.0, |most, entry| entry.1.abs().max(most));
            let least = LEAST_PIVOT.max(THRESHOLD * largest);
            let steady = (0..entries.len()).filter(|&index| entries[index].1.abs() >= least);
            if let Some(index) = steady.min_by_key(|&index| self.counts[entries[index].0 as usize])
            {
                return Some((row as usize, index));
            }
        }
        None
    }

    fn lose_entry(&mut self, place: u32) {
        self.counts[place as usize] -= 1;
        self.singletons.extend((self.counts[place as usize] == 1).then_some(place));
    }

    /// Clears `place` from a row by a multiple of the pivot's, and returns that multiple.
    /// `index_at` is [`ABSENT`] for each place, before and after.
    fn eliminate(
        &mut self,
        row: u32,
        (place, pivot): Entry,
        rest: &[Entry],
        index_at: &mut [u32],
    ) -> Option<f64> {
        let index = self.rows[row as usize].iter().position(|entry| entry.0 == place)?;
        let mut entries = std::mem::take(&mut self.rows[row as usize]);
        let multiple = entries.swap_remove(index).1 / pivot;
        if !rest.is_empty() {
            for (index, entry) in (0..).zip(&entries) {
                index_at[entry.0 as usize] = index;
            }
            for &(place, value) in rest {
                match entries.get_mut(index_at[place as usize] as usize) {
                    Some(entry) => entry.1 -= multiple * value,
                    None => {
                        entries.push((place, -multiple * value));
                        self.rows_at[place as usize].push(row);
                        self.counts[place as usize] += 1;
                    }
                }
            }
            entries.retain(|&(place, value)| {
                index_at[place as usize] = ABSENT;
                let stays = value.abs() > ZERO;
                if !stays {
                    self.lose_entry(place);
                }
                stays
            });
        }
        self.shortest.push(Reverse((entries.len() as u32, row)));
        self.rows[row as usize] = entries;
        Some(multiple)
    }
}

impl Factors {
    /// From each place's column. If they are dependent, the error pairs each place that is too
    /// many with a row that lacks one.
    pub(super) fn new(columns: &[&[Entry]], work: &mut u64) -> Result<Self, Vec<(usize, usize)>> {
        let size = columns.len();
        let mut rows = vec![Vec::new(); size];
        for (place, column) in (0..).zip(columns) {
            for &(row, value) in *column {
                rows[row as usize].push((place, value));
            }
        }
        let mut active = Active {
            rows_at: columns
                .iter()
                .map(|column| column.iter().map(|entry| entry.0).collect())
                .collect(),
            counts: columns.iter().map(|column| column.len() as u32).collect(),
            is_done: vec![false; size],
            singletons: (0..size as u32)
                .filter(|&place| columns[place as usize].len() == 1)
                .collect(),
            shortest: (0..)
                .zip(&rows)
                .map(|(row, entries)| Reverse((entries.len() as u32, row)))
                .collect(),
            rows,
        };
        let (mut factors, mut index_at) = (Self::default(), vec![ABSENT; size]);
        while let Some((row, index)) = active.choose_pivot() {
            let mut rest = std::mem::take(&mut active.rows[row]);
            let (place, pivot) = rest.swap_remove(index);
            active.is_done[row] = true;
            let (lower, upper) = (factors.lower.len(), factors.upper.len());
            for other in std::mem::take(&mut active.rows_at[place as usize]) {
                *work += 10 + 2 * active.rows[other as usize].len() as u64;
                let multiple = active.eliminate(other, (place, pivot), &rest, &mut index_at);
                factors.lower.extend(multiple.map(|multiple| (other, multiple)));
            }
            for entry in &rest {
                active.lose_entry(entry.0);
            }
            factors.upper.extend(rest);
            let (lower, upper) = (lower..factors.lower.len(), upper..factors.upper.len());
            factors.steps.push(Step { row, place: place as usize, pivot, lower, upper });
        }
        if factors.steps.len() == size {
            return Ok(factors);
        }
        let mut has_pivot = vec![false; size];
        for step in &factors.steps {
            has_pivot[step.place] = true;
        }
        let places = (0..size).filter(|&place| !has_pivot[place]);
        Err(places.zip((0..size).filter(|&row| !active.is_done[row])).collect())
    }

    pub(super) fn updates(&self) -> usize {
        self.etas.len()
    }

    /// The numbers that one solution touches.
    pub(super) fn size(&self) -> usize {
        self.lower.len() + self.upper.len() + (4 + self.etas.len() / 4) * self.steps.len()
    }

    /// Another column takes this place. It comes from [`Self::solve`].
    pub(super) fn replace(&mut self, place: usize, column: Vec<f64>) {
        self.etas.push((place, column));
    }

    /// The weights of the places whose columns sum to `by_row`.
    pub(super) fn solve(&self, mut by_row: Vec<f64>) -> Vec<f64> {
        for step in &self.steps {
            scatter(&self.lower[step.lower.clone()], by_row[step.row], &mut by_row);
        }
        let mut by_place = vec![0.0; by_row.len()];
        for step in self.steps.iter().rev() {
            let known = gather(&self.upper[step.upper.clone()], &by_place);
            by_place[step.place] = (by_row[step.row] - known) / step.pivot;
        }
        for (place, column) in &self.etas {
            let weight = by_place[*place] / column[*place];
            if weight.abs() > ZERO {
                for (own, entry) in by_place.iter_mut().zip(column) {
                    *own -= weight * entry;
                }
            }
            by_place[*place] = weight;
        }
        by_place
    }

    /// The weights of the rows that sum to `by_place`.
    pub(super) fn solve_transposed(&self, mut by_place: Vec<f64>) -> Vec<f64> {
        for (place, column) in self.etas.iter().rev() {
            let own = std::mem::take(&mut by_place[*place]);
            by_place[*place] = (own - dot(&by_place, column)) / column[*place];
        }
        let mut by_row = vec![0.0; by_place.len()];
        for step in &self.steps {
            by_row[step.row] = by_place[step.place] / step.pivot;
            scatter(&self.upper[step.upper.clone()], by_row[step.row], &mut by_place);
        }
        for step in self.steps.iter().rev() {
            by_row[step.row] -= gather(&self.lower[step.lower.clone()], &by_row);
        }
        by_row
    }
}

/// Takes a multiple of the sparse `entries` from `values`.
#[inline]
fn scatter(entries: &[Entry], multiple: f64, values: &mut [f64]) {
    if multiple.abs() > ZERO {
        for &(index, entry) in entries {
            values[index as usize] -= multiple * entry;
        }
    }
}

#[inline]
pub(super) fn gather(entries: &[Entry], values: &[f64]) -> f64 {
    entries.iter().map(|&(index, entry)| entry * values[index as usize]).sum()
}

/// In four lanes, which the compiler may not form by itself.
pub(super) fn dot(a: &[f64], b: &[f64]) -> f64 {
    let ((a, a_rest), (b, b_rest)) = (a.as_chunks::<4>(), b.as_chunks::<4>());
    let add = |sums: [f64; 4], (a, b): (&[f64; 4], &[f64; 4])| {
        std::array::from_fn(|lane| sums[lane] + a[lane] * b[lane])
    };
    let rest = a_rest.iter().zip(b_rest).map(|(a, b)| a * b);
    a.iter().zip(b).fold([0.0; 4], add).into_iter().chain(rest).sum()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn factor(columns: &[Vec<Entry>]) -> Result<Factors, Vec<(usize, usize)>> {
        Factors::new(&columns.iter().map(Vec::as_slice).collect::<Vec<_>>(), &mut 0)
    }

    #[test]
    fn both_solutions_meet_their_equations_also_after_updates() {
        let mut rng = fastrand::Rng::with_seed(1);
        for size in 1..60 {
            // A heavy diagonal keeps the columns independent.
            let mut draw = |place: usize| -> Vec<Entry> {
                let mut entry = |row| (rng.u8(..5) == 0).then(|| (row as u32, rng.f64() - 0.5));
                let others = (0..size).filter(|&row| row != place).filter_map(&mut entry);
                others.chain([(place as u32, 6.0)]).collect()
            };
            let mut columns: Vec<_> = (0..size).map(&mut draw).collect();
            let mut factors = factor(&columns).unwrap();
            for place in (0..size).step_by(3) {
                columns[place] = draw(place);
                let mut dense = vec![0.0; size];
                scatter(&columns[place], -1.0, &mut dense);
                factors.replace(place, factors.solve(dense));
            }
            let wanted: Vec<_> = (0..size).map(|index| index as f64 - 3.0).collect();
            let (mut rest, by_row) = (wanted.clone(), factors.solve_transposed(wanted.clone()));
            for (place, weight) in factors.solve(wanted.clone()).into_iter().enumerate() {
                scatter(&columns[place], weight, &mut rest);
                assert!((gather(&columns[place], &by_row) - wanted[place]).abs() < 1e-8);
            }
            assert!(rest.iter().all(|value| value.abs() < 1e-8));
        }
    }

    #[test]
    fn a_dependent_column_is_paired_with_the_row_that_lacks_one() {
        let twin = vec![(0, 1.0), (1, 1.0)];
        let pairs = factor(&[twin.clone(), twin, vec![(2, 1.0)]]).err().unwrap();
        assert!(matches!(pairs[..], [(0 | 1, 0 | 1)]));
    }
}
