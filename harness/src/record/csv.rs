//! CSV in which text stays text. A spreadsheet runs a field that starts like a formula, so such a
//! field is written after an apostrophe, and read without it.

use std::borrow::Cow;
use std::fs::File;
use std::io::Read;
use std::path::Path;

use csv::StringRecord;
use serde::Serialize;
use serde::de::DeserializeOwned;

use crate::input::InputError;

/// A spreadsheet may have put a byte-order mark first, and quotes around the names.
pub(super) fn starts_with_column(path: &Path, name: &str) -> bool {
    let mut start = Vec::new();
    let read = |file: File| file.take(name.len() as u64 + 8).read_to_end(&mut start);
    path.is_file()
        && File::open(path).and_then(read).is_ok()
        && String::from_utf8_lossy(&start).replace(['"', '\u{feff}'], "").starts_with(name)
}

fn guarded(field: &str) -> Cow<'_, str> {
    let is_number = field.starts_with('-') && field.parse().is_ok_and(f64::is_finite);
    let is_risky = field.starts_with(['=', '+', '-', '@', '\t', '\r', '\'']) && !is_number;
    if is_risky { format!("'{field}").into() } else { field.into() }
}

pub(crate) fn render(rows: impl Iterator<Item = impl Serialize>) -> String {
    try_render(rows).expect("flat rows can be written to memory")
}

fn try_render(
    rows: impl Iterator<Item = impl Serialize>,
) -> Result<String, Box<dyn std::error::Error>> {
    // Guarding the finished fields means that no column can be forgotten.
    let mut unguarded = csv::Writer::from_writer(Vec::new());
    rows.into_iter().try_for_each(|row| unguarded.serialize(row))?;
    let mut writer = csv::Writer::from_writer(Vec::new());
    for row in csv::ReaderBuilder::new()
        .has_headers(false)
        .from_reader(&unguarded.into_inner()?[..])
        .records()
    {
        writer.write_record(row?.iter().map(|field| guarded(field).into_owned()))?;
    }
    Ok(String::from_utf8(writer.into_inner()?)?)
}

/// Reads what [`render`] wrote. Several types may each take their columns from one row.
pub(crate) struct Rows<'a> {
    reader: csv::Reader<&'a [u8]>,
    header: StringRecord,
    row: StringRecord,
    line: usize,
}

impl<'a> Rows<'a> {
    pub(crate) fn new(text: &'a str) -> Result<Self, InputError> {
        let mut reader = csv::ReaderBuilder::new().flexible(true).from_reader(text.as_bytes());
        let header = reader.headers().map_err(|error| InputError::at(1, error))?.clone();
        Ok(Self { reader, header, row: StringRecord::new(), line: 1 })
    }

    pub(crate) fn has_column(&self, name: &str) -> bool {
        self.header.iter().any(|column| column == name)
    }

    pub(crate) fn line(&self) -> usize {
        self.line
    }

    /// Goes to the next row; false at the end.
    pub(crate) fn advance(&mut self) -> Result<bool, InputError> {
        let has_row = self
            .reader
            .read_record(&mut self.row)
            .map_err(|error| InputError::at(self.line + 1, error))?;
        self.line = self.row.position().map_or(self.line, |position| position.line() as usize);
        if has_row && self.row.len() != self.header.len() {
            return Err(InputError::at(
                self.line,
                format!("this row has {} of {} fields", self.row.len(), self.header.len()),
            ));
        } else if self.row.as_slice().contains('\'') {
            self.row =
                self.row.iter().map(|field| field.strip_prefix('\'').unwrap_or(field)).collect();
        }
        Ok(has_row)
    }

    pub(crate) fn whole_number(&self, column: &str) -> Result<u32, InputError> {
        let field = self.header.iter().zip(&self.row).find(|(name, _)| *name == column);
        let number = field.and_then(|(_, field)| field.parse().ok());
        number.ok_or_else(|| {
            InputError::at(self.line, format!("column {column}: expected a whole number"))
        })
    }

    pub(crate) fn get<T: DeserializeOwned>(&self) -> Result<T, InputError> {
        self.row.deserialize(Some(&self.header)).map_err(|error| match error.kind() {
            csv::ErrorKind::Deserialize { err, .. } => {
                let column = err.field().and_then(|field| self.header.get(field as usize));
                InputError::at(
                    self.line,
                    format!(
                        "{}{}",
                        column.map_or(String::new(), |name| format!("column {name}: ")),
                        err.kind()
                    ),
                )
            }
            _ => InputError::at(self.line, error),
        })
    }
}
