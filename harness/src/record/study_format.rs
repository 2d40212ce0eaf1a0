//! A study's record: one CSV file with a row for each entrant, instance and seed.

use std::path::Path;

use serde::{Deserialize, Serialize};

use super::csv::{self, Rows};
use super::record_format::checked_score;
use super::{Heading, Results, Row};
use crate::error::Result;
use crate::input::{self, InFile, InputError};

const VERSION: u32 = 1;

#[derive(Serialize, Deserialize)]
struct Version {
    study_version: u32,
}

#[derive(Serialize, Deserialize)]
struct Place {
    /// How many rows the file has, so that a lost one shows.
    rows: usize,
    position: usize,
}

pub(crate) fn is_study(path: &Path) -> bool {
    csv::starts_with_column(path, "study_version")
}

impl Results {
    pub(crate) fn to_csv(&self) -> String {
        csv::render(self.rows.iter().map(|Row { position, conditions, score }| {
            let place = Place { rows: self.rows.len(), position: *position };
            (Version { study_version: VERSION }, &self.heading, place, &**conditions, score)
        }))
    }

    pub(super) fn read(path: &Path) -> Result<Self> {
        Self::parse(&input::read_text(path)?).map_err(|error| error.in_file(path))
    }

    pub(crate) fn parse(text: &str) -> Result<Self, InputError> {
        let damaged = |error: InputError| {
            let mut error = error;
            error.cause = format!("the study is damaged: {}", error.cause);
            error
        };
        let mut reader = Rows::new(text).map_err(damaged)?;
        let mut first = None;
        let mut rows = Vec::new();
        while reader.advance().map_err(damaged)? {
            let Version { study_version } = reader.get().map_err(damaged)?;
            if study_version > VERSION {
                let cause = format!(
                    "this study has format version {study_version}, and this tourgate reads up to {VERSION}; upgrade it"
                );
                return Err(InputError::at(reader.line(), cause));
            }
            rows.push(read_row(&reader, &mut first).map_err(damaged)?);
        }
        let whole = |cause: String| damaged(InputError::whole(cause));
        let (heading, declared) = first.ok_or_else(|| whole("it has no rows".into()))?;
        rows.sort_by_key(|row| row.position);
        let study = Self { heading, rows };
        match study.rows.len() {
            count if count != declared => {
                Err(whole(format!("it declares {declared} rows, and has {count}")))
            }
            _ => study.fault().map_or(Ok(study), |cause| Err(whole(cause))),
        }
    }
}

/// `first` is the first row's heading and count, which all must share.
fn read_row(reader: &Rows<'_>, first: &mut Option<(Heading, usize)>) -> Result<Row, InputError> {
    let Place { rows, position } = reader.get()?;
    let own = (reader.get()?, rows);
    if *first.get_or_insert_with(|| own.clone()) != own {
        return Err(InputError::at(reader.line(), "this row is from another study"));
    }
    Ok(Row {
        position,
        conditions: std::sync::Arc::new(reader.get()?),
        score: checked_score(reader)?,
    })
}
