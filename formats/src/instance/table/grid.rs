//! Other formats become CSV, so that one reader makes out columns, names and matrices for all.

use crate::input::{InputError, MAX_TREE_BYTES, too_large};
use crate::instance::reading::Reading;
use crate::options::{HashLine, ReadOptions};

pub(crate) struct Grid {
    text: String,
    /// The cell that was written last.
    at: (usize, usize),
    /// The first column that is not empty. Those to its left are left out.
    first_column: Option<usize>,
    widest: usize,
    room: usize,
}

impl Default for Grid {
    fn default() -> Self {
        Self::with_room(2 * MAX_TREE_BYTES)
    }
}

impl Grid {
    pub(crate) fn with_room(bytes: usize) -> Self {
        Self { text: String::new(), at: (0, 0), first_column: None, widest: 0, room: bytes }
    }

    /// Cells come in reading order.
    pub(crate) fn put(&mut self, row: usize, column: usize, value: &str) -> Result<(), InputError> {
        if self.first_column.is_some() && (row, column) <= self.at {
            return Err(InputError::at(row + 1, "the cells are out of order"));
        } else if self.text.len() + (row - self.at.0) + column + self.widest + value.len()
            > self.room
        {
            return Err(too_large(MAX_TREE_BYTES));
        }
        self.first_column = Some(self.first_column.map_or(column, |first| first.min(column)));
        if row > self.at.0 {
            self.end_row();
            self.text.extend(std::iter::repeat_n('\n', row - self.at.0));
            self.at.1 = 0;
        }
        self.text.extend(std::iter::repeat_n(',', column - self.at.1));
        self.at = (row, column);
        self.widest = self.widest.max(column);
        if value.contains([',', ';', '|', '"', '#', '/', ' ', '\t', '\r', '\n']) {
            self.text.extend(["\"", &value.replace('"', "\"\"").replace(['\r', '\n'], " "), "\""]);
        } else {
            self.text += value;
        }
        Ok(())
    }

    /// A row's empty last cells are cells all the same.
    fn end_row(&mut self) {
        self.text.extend(std::iter::repeat_n(',', self.widest - self.at.1));
    }

    pub(crate) fn push_row(
        &mut self,
        cells: impl IntoIterator<Item = impl AsRef<str>>,
    ) -> Result<(), InputError> {
        let row = self.at.0 + usize::from(self.first_column.is_some());
        cells
            .into_iter()
            .enumerate()
            .try_for_each(|(column, cell)| self.put(row, column, cell.as_ref()))
    }

    pub(crate) fn into_text(mut self) -> String {
        self.end_row();
        match self.first_column {
            Some(margin @ 1..) => self
                .text
                .lines()
                .map(|line| line.get(margin..).unwrap_or(""))
                .collect::<Vec<_>>()
                .join("\n"),
            _ => self.text,
        }
    }

    /// `locate` turns a line of the table into a place in the file.
    pub(crate) fn parse(
        self,
        name: &str,
        options: &ReadOptions,
        locate: impl Fn(InputError) -> InputError,
    ) -> Result<Reading, InputError> {
        let options = ReadOptions { hash: Some(HashLine::Row), ..options.clone() };
        let mut reading =
            super::choice::parse(self.into_text(), name, &options).map_err(&locate)?;
        for rows in reading.data_sets.iter_mut().filter_map(|data_set| data_set.rows.as_mut()) {
            rows.is_converted = true;
        }
        Ok(Reading { doubts: reading.doubts.into_iter().map(locate).collect(), ..reading })
    }
}
