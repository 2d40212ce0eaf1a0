//! Sparse vectors and matrices.

/// A number that is smaller is taken for a rounding error.
pub(super) const ZERO: f64 = 1e-11;

/// An index and a value.
pub(in crate::optimum) type Entry = (u32, f64);

#[derive(Clone, Copy, Default)]
struct Span {
    start: u32,
    end: u32,
    /// The line may grow up to here without moving.
    limit: u32,
}

/// The rows or the columns of a matrix, in one allocation.
#[derive(Clone, Default)]
pub(in crate::optimum) struct Lines {
    spans: Vec<Span>,
    entries: Vec<Entry>,
}

impl Lines {
    pub(in crate::optimum) fn len(&self) -> usize {
        self.spans.len()
    }

    pub(in crate::optimum) fn entries(&self) -> usize {
        self.entries.len()
    }

    #[inline]
    pub(in crate::optimum) fn line(&self, index: u32) -> &[Entry] {
        let span = self.spans[index as usize];
        &self.entries[span.start as usize..span.end as usize]
    }

    pub(in crate::optimum) fn push(&mut self, entries: impl IntoIterator<Item = Entry>) {
        let start = self.entries.len() as u32;
        self.entries.extend(entries);
        let end = self.entries.len() as u32;
        self.spans.push(Span { start, end, limit: end });
    }

    /// The `count` lines that cross these.
    pub(in crate::optimum) fn transposed(&self, count: usize) -> Self {
        let lines = || (0..self.len() as u32).map(|index| (index, self.line(index)));
        let mut spans = vec![Span::default(); count];
        for entry in lines().flat_map(|line| line.1) {
            spans[entry.0 as usize].limit += 1;
        }
        let mut start = 0;
        for span in &mut spans {
            *span = Span { start, end: start, limit: start + span.limit };
            start = span.limit;
        }
        let mut entries = vec![(0, 0.0); start as usize];
        for (index, line) in lines() {
            for &(crossing, value) in line {
                let span = &mut spans[crossing as usize];
                entries[span.end as usize] = (index, value);
                span.end += 1;
            }
        }
        Self { spans, entries }
    }

    pub(super) fn insert(&mut self, index: u32, entry: Entry) {
        let span = &mut self.spans[index as usize];
        if span.end == span.limit {
            let (start, length) = (self.entries.len() as u32, span.end - span.start);
            self.entries.extend_from_within(span.start as usize..span.end as usize);
            *span = Span { start, end: start + length, limit: start + 2 * length + 2 };
            self.entries.resize(span.limit as usize, (0, 0.0));
        }
        self.entries[span.end as usize] = entry;
        span.end += 1;
    }

    /// Empties a line, and takes its entries out of the `crossing` lines too.
    pub(super) fn clear(&mut self, index: u32, crossing: &mut Self) {
        for &(other, _) in self.line(index) {
            if let Some(found) = crossing.line(other).iter().position(|entry| entry.0 == index) {
                let span = &mut crossing.spans[other as usize];
                span.end -= 1;
                crossing.entries.swap(span.start as usize + found, span.end as usize);
            }
        }
        let span = &mut self.spans[index as usize];
        span.end = span.start;
    }
}

/// Takes a multiple of the sparse `entries` from `values`.
#[inline]
pub(super) fn scatter(entries: &[Entry], multiple: f64, values: &mut [f64]) {
    for &(index, entry) in entries {
        values[index as usize] -= multiple * entry;
    }
}

#[inline]
pub(super) fn gather(entries: &[Entry], values: &[f64]) -> f64 {
    entries.iter().map(|&(index, entry)| entry * values[index as usize]).sum()
}

/// The entries of a dense vector that are not zero.
pub(super) fn nonzeros(values: &[f64]) -> Vec<Entry> {
    // A branch on each value would be mispredicted often, so each is written and some are kept.
    let (mut entries, mut count) = (vec![(0, 0.0); values.len()], 0);
    for (index, &value) in (0..).zip(values) {
        entries[count] = (index, value);
        count += usize::from(value.abs() > ZERO);
    }
    entries.truncate(count);
    entries
}
