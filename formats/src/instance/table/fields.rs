//! Rows and their fields. The csv crate forgives a stray quote by swallowing the rows after it,
//! and has no "any white space" separator, so this splits by itself.

use std::borrow::Cow;
use std::ops::Range;

use super::{numbers, vocabulary};
use crate::input::InputError;
use crate::options::{HashLine, ReadOptions};
use crate::words::counted;

/// A space stands for any run of white space.
pub(super) type Delimiter = char;

#[derive(Clone, Debug, Default)]
pub(super) struct Row<'a> {
    pub(super) line: usize,
    /// Where the row lies in the text, without the line end.
    pub(super) span: Range<usize>,
    /// The fields, trimmed and unquoted, without empty ones at the end.
    pub(super) fields: Vec<Cow<'a, str>>,
    /// The number of fields, with the empty ones.
    pub(super) width: usize,
    pub(super) is_comment: bool,
}

impl Row<'_> {
    pub(super) fn get(&self, column: usize) -> &str {
        self.fields.get(column).map_or("", |field| field)
    }

    fn holds_units(&self) -> bool {
        let is_filler = |field: &str| field.is_empty() || field == "-";
        self.fields.iter().all(|field| is_filler(field) || vocabulary::is_unit(field))
            && self.fields.iter().skip(1).any(|field| !is_filler(field))
    }

    /// Why it does not fit a table of `columns`.
    pub(super) fn misfit(&self, columns: usize) -> String {
        let found = self.fields.len();
        let advice =
            if found > columns { "; a field that holds the separator needs quotes" } else { "" };
        format!(
            "this row has {}, and the table has {columns} columns{advice}",
            counted(found, "field")
        )
    }

    /// Makes two columns of one that holds a position.
    fn split(&mut self, column: usize) {
        if self.is_comment {
            return;
        }
        let Some(field) = self.fields.get(column) else { return };
        let has_digits = field.contains(|letter: char| letter.is_ascii_digit());
        let halves = match numbers::halves(field) {
            Some(halves) => halves,
            None if has_digits || field.is_empty() => [field, ""],
            None => vocabulary::halves(field),
        };
        let halves = halves.map(|half| Cow::Owned(half.to_owned()));
        self.fields.splice(column..=column, halves);
    }
}

pub(super) struct Reader<'a> {
    text: &'a str,
    offset: usize,
    line: usize,
    delimiter: Delimiter,
    has_comments: bool,
    /// The column whose cells hold two numbers.
    pub(super) split: Option<usize>,
}

impl<'a> Reader<'a> {
    pub(super) fn new(
        text: &'a str,
        delimiter: Delimiter,
        first_line: usize,
        hash: Option<HashLine>,
    ) -> Self {
        let offset = text.split_inclusive('\n').take(first_line - 1).map(str::len).sum();
        Self {
            text,
            offset,
            line: first_line,
            delimiter,
            has_comments: hash != Some(HashLine::Row),
            split: None,
        }
    }

    /// Reads the rows from below the lines that are to be skipped.
    pub(super) fn from_top(text: &'a str, delimiter: Delimiter, options: &ReadOptions) -> Self {
        Self::new(text, delimiter, options.skip.unwrap_or(0).saturating_add(1), options.hash)
    }

    /// Reads the next row that is not empty; false at the end.
    pub(super) fn read(&mut self, row: &mut Row<'a>) -> Result<bool, InputError> {
        while self.offset < self.text.len() {
            let start = self.offset;
            let opening = self.text[start..].trim_start_matches([' ', '\t']);
            // In `#,x,y` the mark is the name of a column.
            let is_column = |rest: &str| self.delimiter != ' ' && rest.starts_with(self.delimiter);
            let has_mark =
                opening.strip_prefix('#').is_some_and(|rest| self.has_comments && !is_column(rest));
            row.is_comment = has_mark || opening.starts_with("//");
            row.line = self.line;
            row.fields.clear();
            while self.read_field(row)? {}
            row.span =
                start..start + self.text[start..self.offset].trim_end_matches(['\r', '\n']).len();
            let line = self.text[row.span.clone()].trim_ascii();
            if self.delimiter == '|'
                && line.len() > 1
                && line.starts_with('|')
                && line.ends_with('|')
            {
                // Markdown's outer bars separate nothing.
                row.fields.pop();
                row.fields.remove(0);
            }
            row.width = row.fields.len();
            if !line.starts_with(|first: char| first.is_ascii_digit())
                && (is_frame(line) || (row.line > 1 && row.holds_units()))
            {
                continue;
            }
            if let Some(column) = self.split {
                row.split(column);
            }
            while row.fields.pop_if(|field| field.is_empty()).is_some() {}
            if self.delimiter == ' ' {
                row.width = row.width.min(row.fields.len());
            }
            if !row.fields.is_empty() {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Returns whether the row goes on.
    fn read_field(&mut self, row: &mut Row<'a>) -> Result<bool, InputError> {
        let delimiter = self.delimiter as u8;
        let is_padding = |byte: &u8| *byte == b' ' || (*byte == b'\t' && delimiter != b'\t');
        let ends_field = |byte: &u8| {
            *byte == delimiter || *byte == b'\n' || (delimiter == b' ' && *byte == b'\t')
        };
        self.offset +=
            self.text.as_bytes()[self.offset..].iter().take_while(|byte| is_padding(byte)).count();
        let quoted = if !row.is_comment && self.text.as_bytes().get(self.offset) == Some(&b'"') {
            Some(self.read_quoted(row.line)?)
        } else {
            None
        };

        let rest = &self.text[self.offset..];
        let end = rest.as_bytes().iter().position(ends_field);
        let plain = rest[..end.unwrap_or(rest.len())].trim();
        if quoted.is_some() && !plain.is_empty() {
            return Err(InputError::at(
                row.line,
                "a quoted field has text after its closing quote; is a quote missing?",
            ));
        }
        row.fields.push(quoted.unwrap_or(Cow::Borrowed(plain)));
        self.offset += end.map_or(rest.len(), |end| end + 1);
        let goes_on = end.is_some_and(|end| rest.as_bytes()[end] != b'\n');
        self.line += usize::from(!goes_on);
        Ok(goes_on)
    }

    fn read_quoted(&mut self, line: usize) -> Result<Cow<'a, str>, InputError> {
        let rest = &self.text[self.offset + 1..];
        let mut end = 0;
        loop {
            end += rest[end..]
                .find('"')
                .ok_or_else(|| InputError::at(line, "a quote is never closed"))?;
            if !rest[end + 1..].starts_with('"') {
                break;
            }
            end += 2;
        }
        self.offset += end + 2;
        self.line += rest[..end].matches('\n').count();
        let field = rest[..end].trim();
        Ok(if field.contains('"') {
            Cow::Owned(field.replace("\"\"", "\""))
        } else {
            Cow::Borrowed(field)
        })
    }
}

/// What frames a printed table: a rule, psql's count of rows, or the size that pandas adds.
fn is_frame(line: &str) -> bool {
    let is_rule = line.contains("---") && line.chars().all(|mark| "-+|:= \t".contains(mark));
    let count = line.strip_prefix(['(', '[']).and_then(|rest| rest.split_once(" row"));
    is_rule || count.is_some_and(|(count, _)| count.parse::<usize>().is_ok())
}

/// The fields of one line; a space stands for any white space.
pub(crate) fn split_line(line: &str, delimiter: Delimiter) -> Vec<Cow<'_, str>> {
    let mut row = Row::default();
    let is_read = Reader::new(line, delimiter, 1, Some(HashLine::Row)).read(&mut row) == Ok(true);
    if is_read { row.fields } else { Vec::new() }
}
