//! Gaussian elimination of a sparse square matrix, whose columns are called *places*.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::sparse::{Entry, Lines, ZERO};

const LEAST_PIVOT: f64 = 1e-7;
/// A pivot is at least this share of the largest entry in its row.
const THRESHOLD: f64 = 0.1;
const ABSENT: u32 = u32::MAX;

pub(super) struct Step {
    pub(super) row: u32,
    pub(super) place: u32,
    pub(super) pivot: f64,
}

#[derive(Default)]
pub(super) struct Elimination {
    pub(super) steps: Vec<Step>,
    /// For each step, the rows that lost a multiple of its row.
    pub(super) lower: Lines,
    /// For each step, the rest of its row, by place.
    pub(super) upper: Lines,
    /// In numbers touched.
    pub(super) work: u64,
}

impl Elimination {
    /// If the columns are dependent, there are fewer steps than columns.
    pub(super) fn of(columns: &Lines) -> Self {
        let (size, rows) = (columns.len(), columns.transposed(columns.len()));
        let mut done = Self { work: 8 * columns.entries() as u64, ..Self::default() };
        let (mut is_row_done, mut is_place_done) = (vec![false; size], vec![false; size]);
        // Most of a basis is triangular. Those steps change no entry, so they need no copy.
        for (place, (row, pivot)) in
            singletons(columns, &rows, &mut is_place_done, &mut is_row_done)
        {
            done.steps.push(Step { row, place, pivot });
            done.lower.push([]);
            done.upper.push(rows.line(row).iter().copied().filter(|entry| entry.0 != place));
        }
        let was_row_done = is_row_done.clone();
        for (row, (place, pivot)) in
            singletons(&rows, columns, &mut is_row_done, &mut is_place_done)
        {
            done.steps.push(Step { row, place, pivot });
            let others = columns.line(place).iter();
            let others = others.filter(|entry| entry.0 != row && !was_row_done[entry.0 as usize]);
            done.lower.push(others.map(|&(other, value)| (other, value / pivot)));
            done.upper.push([]);
        }
        done.finish(Active::new(&rows, is_row_done, &is_place_done));
        done
    }

    fn finish(&mut self, mut active: Active) {
        let mut index_at = vec![ABSENT; active.rows.len()];
        while let Some((row, index)) = active.choose_pivot() {
            let mut rest = std::mem::take(&mut active.rows[row]);
            let (place, pivot) = rest.swap_remove(index);
            active.is_done[row] = true;
            let others = std::mem::take(&mut active.rows_at[place as usize]);
            self.lower.push(others.into_iter().filter_map(|other| {
                self.work += 20 + 3 * active.rows[other as usize].len() as u64;
                Some((other, active.eliminate(other, (place, pivot), &rest, &mut index_at)?))
            }));
            for entry in &rest {
                active.lose_entry(entry.0);
            }
            self.upper.push(rest);
            self.steps.push(Step { row: row as u32, place, pivot });
        }
    }
}

/// Takes out each of `lines` that has one entry left, with the line that crosses it there, until
/// there is none. Returns those lines and entries in order.
fn singletons(
    lines: &Lines,
    crossing: &Lines,
    is_done: &mut [bool],
    is_crossing_done: &mut [bool],
) -> Vec<(u32, Entry)> {
    let count =
        |line| lines.line(line).iter().filter(|entry| !is_crossing_done[entry.0 as usize]).count();
    let mut counts: Vec<_> = (0..lines.len() as u32).map(count).collect();
    let mut ready: Vec<_> =
        (0..lines.len() as u32).filter(|&line| counts[line as usize] == 1).collect();
    let mut found = Vec::new();
    while let Some(line) = ready.pop() {
        let last = lines.line(line).iter().find(|entry| !is_crossing_done[entry.0 as usize]);
        let Some(&entry) = last.filter(|_| !is_done[line as usize]) else { continue };
        (is_done[line as usize], is_crossing_done[entry.0 as usize]) = (true, true);
        found.push((line, entry));
        for &(other, _) in crossing.line(entry.0) {
            counts[other as usize] -= 1;
            ready.extend((counts[other as usize] == 1).then_some(other));
        }
    }
    found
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
    fn new(all: &Lines, is_done: Vec<bool>, is_place_done: &[bool]) -> Self {
        let (mut rows, mut counts) = (vec![Vec::new(); all.len()], vec![0; all.len()]);
        let mut shortest = Vec::new();
        for row in (0..all.len() as u32).filter(|&row| !is_done[row as usize]) {
            let entries = &mut rows[row as usize];
            entries.reserve(all.line(row).len() + 4);
            entries.extend(all.line(row).iter().filter(|entry| !is_place_done[entry.0 as usize]));
            shortest.push(Reverse((entries.len() as u32, row)));
            for &(place, _) in &*entries {
                counts[place as usize] += 1;
            }
        }
        let mut rows_at: Vec<_> =
            counts.iter().map(|&count| Vec::with_capacity(2 * count as usize)).collect();
        for (row, entries) in (0..).zip(&rows) {
            for &(place, _) in entries {
                rows_at[place as usize].push(row);
            }
        }
        Self { rows, rows_at, counts, is_done, singletons: Vec::new(), shortest: shortest.into() }
    }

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
