//! A run, and its record: one CSV file with a row for each instance and seed.

mod git;
mod merge;
mod origin;
pub(crate) mod store;

use std::path::Path;

use anyhow::Result;
use serde::{Deserialize, Serialize};

use crate::input::{self, InputError};
use crate::quantity::Percent;
use crate::report::csv::{self as table, Rows};
use crate::score::{FileResult, Outcome};
pub(crate) use merge::merge;
pub(crate) use origin::Origin;

const FORMAT_VERSION: u32 = 1;

#[derive(Clone, Debug)]
pub(crate) struct Run {
    pub(crate) origin: Origin,
    pub(crate) files: Vec<FileResult>,
    /// For each outcome in turn, its place in the unsharded run.
    pub(crate) positions: Vec<usize>,
}

#[derive(Serialize, Deserialize)]
struct Version {
    format_version: u32,
}

/// The columns that place a row in its run and its file.
#[derive(Serialize, Deserialize)]
pub(crate) struct Place {
    /// How many rows the record has, so that a lost one shows.
    pub(crate) rows: usize,
    pub(crate) position: usize,
    pub(crate) file: String,
    pub(crate) file_rows: usize,
    pub(crate) threshold: Percent,
    pub(crate) tolerance: Option<Percent>,
}

impl Run {
    /// Groups rows into files.
    pub(crate) fn from_rows(origin: Origin, mut rows: Vec<(Place, Outcome)>) -> Self {
        rows.sort_by_key(|(place, _)| place.position);
        let positions = rows.iter().map(|(place, _)| place.position).collect();
        let mut files: Vec<FileResult> = Vec::new();
        for (Place { file: name, file_rows: expected, threshold, tolerance, .. }, outcome) in rows {
            match files.last_mut().filter(|file| file.name == name) {
                Some(file) => file.results.push(outcome),
                None => files.push(FileResult {
                    name,
                    threshold,
                    tolerance,
                    expected,
                    results: vec![outcome],
                }),
            }
        }
        Self { origin, files, positions }
    }

    fn rows(&self) -> impl Iterator<Item = (Place, &Outcome)> {
        let outcomes = self
            .files
            .iter()
            .flat_map(|file| file.results.iter().map(move |outcome| (file, outcome)));
        outcomes.zip(&self.positions).map(|((file, outcome), &position)| {
            let FileResult { threshold, tolerance, expected: file_rows, .. } = *file;
            (
                Place {
                    rows: self.positions.len(),
                    position,
                    file: file.name.clone(),
                    file_rows,
                    threshold,
                    tolerance,
                },
                outcome,
            )
        })
    }

    /// Drops the files that are not named, if any are.
    pub(crate) fn keep_only(&mut self, names: &[String]) {
        let rows = self.rows().filter(|(place, _)| names.is_empty() || names.contains(&place.file));
        *self = Self::from_rows(
            self.origin.clone(),
            rows.map(|(place, outcome)| (place, outcome.clone())).collect(),
        );
    }

    pub(crate) fn passed(&self) -> bool {
        !self.files.iter().any(|file| file.standing().is_failure())
    }

    pub(crate) fn to_csv(&self) -> Result<String> {
        table::render(self.rows().map(|(place, outcome)| {
            (Version { format_version: FORMAT_VERSION }, &self.origin, place, outcome)
        }))
    }

    pub(crate) fn read(path: &Path) -> Result<Self> {
        Self::parse(&input::read_text(path)?).map_err(|error| error.in_file(path))
    }

    pub(crate) fn parse(text: &str) -> Result<Self, InputError> {
        let damaged = |error: InputError| InputError {
            cause: format!("the record is damaged: {}", error.cause),
            ..error
        };
        let mut reader = Rows::new(text).map_err(damaged)?;
        if !reader.has_column("format_version") {
            return Err(InputError::at(1, "this is not a record: it has no format_version column"));
        }
        let (mut origin, mut rows): (Option<Origin>, Vec<(Place, Outcome)>) = (None, Vec::new());
        while reader.advance().map_err(damaged)? {
            let Version { format_version } = reader.get().map_err(damaged)?;
            if format_version > FORMAT_VERSION {
                let cause = format!(
                    "this record has format version {format_version}, and this tourgate reads up to {FORMAT_VERSION}; upgrade it"
                );
                return Err(InputError::at(reader.line(), cause));
            }
            rows.push(read_row(&reader, &mut origin).map_err(damaged)?);
        }
        let origin = origin.ok_or_else(|| damaged(InputError::whole("it has no rows")))?;
        let run = match rows.iter().find(|(place, _)| place.rows != rows.len()) {
            Some((place, _)) => {
                Err(format!("it declares {} rows, and has {}", place.rows, rows.len()))
            }
            None if !text.ends_with('\n')
                && !text.ends_with(',')
                && !rows[rows.len() - 1].1.is_valid() =>
            {
                Err("its last line is cut off".to_owned())
            }
            None => Ok(Self::from_rows(origin, rows)),
        };
        run.and_then(Self::checked).map_err(|cause| damaged(InputError::whole(cause)))
    }

    fn checked(self) -> Result<Self, String> {
        let is_shard = !self.origin.shard.is_empty();
        if !self.positions.is_sorted_by(|a, b| a < b) {
            return Err("a row is there twice".to_owned());
        }
        match self.files.iter().find(|file| {
            file.results.len() > file.expected || (file.results.len() < file.expected && !is_shard)
        }) {
            Some(file) => Err(format!(
                "{} has {} of its {} rows",
                file.name,
                file.results.len(),
                file.expected
            )),
            None => Ok(self),
        }
    }
}

fn read_row(reader: &Rows<'_>, first: &mut Option<Origin>) -> Result<(Place, Outcome), InputError> {
    let (origin, place, mut outcome): (Origin, Place, Outcome) =
        (reader.get()?, reader.get()?, reader.get()?);
    let figures = [
        outcome.length.map_or(0.0, |length| length.value()),
        outcome.lower.value(),
        outcome.seconds.0,
    ];
    let tolerance = place.tolerance.unwrap_or_default().0;
    let fault = if *first.get_or_insert_with(|| origin.clone()) != origin {
        "this row is from another run"
    } else if outcome.is_valid() != outcome.length.is_some() {
        "the verdict and the length disagree"
    } else if !figures
        .iter()
        .chain([&tolerance])
        .all(|figure| (0.0..f64::INFINITY).contains(figure))
        || !place.threshold.0.is_finite()
    {
        "a figure is negative or not finite"
    } else {
        // The column is there for spreadsheets; the lengths are the facts.
        outcome.deviation =
            outcome.length.and_then(|length| Percent::deviation(length, outcome.lower));
        return Ok((place, outcome));
    };
    Err(InputError::at(reader.line(), fault))
}
