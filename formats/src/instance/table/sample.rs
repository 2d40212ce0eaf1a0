//! The first rows of a table, split by the separator that explains most of them.

use super::columns;
use super::fields::{Delimiter, Reader, Row};
use super::numbers::{halves, is_number, without_unit};
use super::vocabulary::named_ends;
use crate::input::InputError;
use crate::options::ReadOptions;

const MOST_ROWS: usize = 200;
/// The rows of a large matrix are long, and a few of them are enough.
const LEAST_ROWS: usize = 12;
/// A header stands among these first rows.
const MOST_ROWS_ABOVE: usize = 5;
const MOST_FIELDS: usize = 20_000;
/// The less likely a mark is to stand inside a name, the earlier it comes.
const SEPARATORS: [Delimiter; 5] = ['\t', ';', '|', ',', ' '];

pub(super) struct Sample<'a> {
    pub(super) delimiter: Delimiter,
    /// The sampled rows, comments included.
    pub(super) rows: Vec<Row<'a>>,
    /// The column whose cells were each split into two numbers.
    pub(super) split: Option<usize>,
    /// What ended it early.
    pub(super) failure: Option<InputError>,
}

impl<'a> Sample<'a> {
    pub(super) fn take(text: &'a str, options: &ReadOptions) -> Self {
        let mut samples = Vec::from(SEPARATORS.map(|mark| Self::with(text, mark, None, options)));
        let scores: Vec<_> = samples.iter().map(|sample| sample.score(options)).collect();
        let best = scores.iter().copied().max().unwrap_or(0);
        // A few damaged rows must not hand the file to a separator that merely happens to fit them.
        let chosen = scores.iter().position(|&score| 3 * score >= 2 * best).unwrap_or(0);
        let failure = samples.iter().rev().find_map(|sample| sample.failure.clone());
        let sample = samples.swap_remove(chosen);
        if best == 0 { Self { failure, ..sample } } else { sample }
    }

    fn with(
        text: &'a str,
        delimiter: Delimiter,
        split: Option<usize>,
        options: &ReadOptions,
    ) -> Self {
        let mut reader = Reader::from_top(text, delimiter, options);
        reader.split = split;
        let mut sample = Self { delimiter, rows: Vec::new(), split, failure: None };
        let mut row = Row::default();
        let mut rows = 0;
        let mut fields = 0;
        while rows < MOST_ROWS && (rows < LEAST_ROWS || fields < MOST_FIELDS) {
            match reader.read(&mut row) {
                Ok(true) => sample.rows.push(row.clone()),
                Ok(false) => break,
                Err(error) => return Self { failure: Some(error), ..sample },
            }
            rows += usize::from(!row.is_comment);
            fields += row.fields.len();
        }
        sample
    }

    /// The rows that are no comments.
    pub(super) fn data(&self) -> Vec<&Row<'a>> {
        self.rows.iter().filter(|row| !row.is_comment).collect()
    }

    /// The same rows, with two columns made of one that holds positions, if there is one.
    pub(super) fn with_positions_split(
        &self,
        text: &'a str,
        options: &ReadOptions,
    ) -> Option<Self> {
        let data = self.data();
        let holds_positions = |&column: &usize| {
            let holding = data.iter().filter(|row| self.is_position(row, row.get(column)));
            2 * holding.count() > data.len()
        };
        let column = (0..data.last()?.fields.len()).find(holds_positions)?;
        Some(Self::with(text, self.delimiter, Some(column), options))
    }

    /// Whether a field holds a whole position. Two bare numbers in a cell may just as well be two
    /// fields of another separator.
    fn is_position(&self, row: &Row<'_>, field: &str) -> bool {
        let has_name = || row.fields.iter().any(|other| other.contains(char::is_alphabetic));
        halves(field).is_some()
            && (field.ends_with([')', ']'])
                || field.starts_with(['(', '['])
                || (field.contains(',') && (self.delimiter == ',' || row.width > 1))
                || (self.delimiter != ',' && has_name()))
    }

    fn score(&self, options: &ReadOptions) -> usize {
        let data = self.data();
        let scores = (0..)
            .zip(&data)
            .map(|(place, row)| self.score_row(row, place < MOST_ROWS_ABOVE, options));
        // A header with as many fields as the rows vouches for each of them.
        let header = data
            .iter()
            .take_while(|row| {
                !row.fields.iter().any(|field| is_number(field) || halves(field).is_some())
            })
            .last();
        let is_vouched =
            |row: &Row<'_>| header.is_some_and(|header| header.width == row.width && row.width > 1);
        scores
            .zip(&data)
            .map(|(score, row)| score + 2 * usize::from(score > 0 && is_vouched(row)))
            .sum()
    }

    /// Scores a row: 2 for a header or a row of data, and 1 if a field of it is several numbers run
    /// together.
    fn score_row(&self, row: &Row<'_>, may_be_header: bool, options: &ReadOptions) -> usize {
        let mut numbers = 0;
        let mut is_run_together = false;
        for field in &row.fields {
            if is_number(without_unit(field).0) {
                numbers += 1;
            } else if self.is_position(row, field) {
                numbers += 2;
            } else {
                let mut parts = field.split(SEPARATORS).filter(|part| !part.is_empty());
                // Spaces stand inside many names, and rows that are split at them have other marks left.
                let is_uncut = self.delimiter == ' ' && field.matches([',', ';', '|']).count() > 1;
                is_run_together |= is_uncut || (parts.clone().count() > 1 && parts.all(is_number));
            }
        }
        let is_header =
            || columns::are_named_in(row, options) || named_ends(&columns::names(row)).is_some();
        match numbers {
            0 => 2 * usize::from(may_be_header && is_header()),
            1 if row.width < 3 => 0,
            _ => 2 - usize::from(is_run_together),
        }
    }
}
