//! What reading and writing the two CSV formats have in common.

use std::path::Path;

use serde::{Deserialize, Serialize};

use super::csv::Rows;
use super::{Results, Row, RunKind, journal, record_format, study_format};
use crate::error::Result;
use crate::input::{self, InFile, InputError};
use crate::score::Score;

pub(super) const BAD_FIGURE: &str = "a figure is negative or not finite";

/// The columns that show a lost or doubled row.
#[derive(Serialize, Deserialize)]
pub(super) struct RowCount {
    /// How many rows the file has.
    pub(super) rows: usize,
    pub(super) position: usize,
}

/// Reads the columns that are a format's own.
pub(super) trait Decoder: Default {
    /// What a file of this format is called.
    const NOUN: &str;
    const VERSION_COLUMN: &str;
    const LATEST_VERSION: u32;

    /// Makes a row of the reader's line, whose shared columns are read already.
    fn row(&mut self, reader: &Rows<'_>, position: usize, score: Score) -> Result<Row, InputError>;

    /// Makes the table of all rows, of which there is at least one.
    fn finish(self, rows: Vec<Row>) -> Result<Results, String>;
}

impl Results {
    pub(crate) fn to_csv(&self) -> String {
        match self.kind {
            RunKind::Gate => record_format::encode(self),
            RunKind::Race => study_format::encode(self),
        }
    }

    pub(crate) fn read(path: &Path, kind: RunKind) -> Result<Self> {
        Self::parse(&input::read_text(path)?, kind).map_err(|error| error.in_file(path))
    }

    pub(crate) fn parse(text: &str, kind: RunKind) -> Result<Self, InputError> {
        if journal::is_journal(text) {
            let cause = "this run is unfinished, and no record; finish it with --resume";
            return Err(InputError::whole(cause));
        }
        match kind {
            RunKind::Gate => decode::<record_format::RecordDecoder>(text),
            RunKind::Race => decode::<study_format::StudyDecoder>(text),
        }
    }
}

fn decode<D: Decoder>(text: &str) -> Result<Results, InputError> {
    let noun = D::NOUN;
    let damaged = |mut error: InputError| {
        error.cause = format!("the {noun} is damaged: {}", error.cause);
        error
    };
    let mut reader = Rows::new(text).map_err(damaged)?;
    if !reader.has_column(D::VERSION_COLUMN) {
        let cause = if reader.has_column(study_format::StudyDecoder::VERSION_COLUMN) {
            "this is the study of a race, and no record of a gate".to_owned()
        } else {
            format!("this is not a {noun}: it has no {} column", D::VERSION_COLUMN)
        };
        return Err(InputError::at(1, cause));
    }
    let mut decoder = D::default();
    let mut rows = Vec::new();
    let mut declared_counts = Vec::new();
    while reader.advance().map_err(damaged)? {
        let version = reader.whole_number(D::VERSION_COLUMN).map_err(damaged)?;
        if version > D::LATEST_VERSION {
            let cause = format!(
                "this {noun} has format version {version}, and this tourgate reads up to {}; upgrade it",
                D::LATEST_VERSION
            );
            return Err(InputError::at(reader.line(), cause));
        }
        let RowCount { rows: declared, position } = reader.get().map_err(damaged)?;
        declared_counts.push(declared);
        let row = checked_score(&reader).and_then(|score| decoder.row(&reader, position, score));
        rows.push(row.map_err(damaged)?);
    }
    let whole = || {
        let last = rows.last().ok_or("it has no rows")?;
        if let Some(declared) = declared_counts.iter().find(|&&count| count != rows.len()) {
            return Err(format!("it declares {declared} rows, and has {}", rows.len()));
        } else if !text.ends_with(['\n', ',']) && !last.score.is_valid() {
            return Err("its last line is cut off".to_owned());
        }
        rows.sort_by_key(|row| row.position);
        let results = decoder.finish(rows)?;
        results.check_whole()?;
        Ok(results)
    };
    whole().map_err(|cause| damaged(InputError::whole(cause)))
}

pub(super) fn is_figure(value: f64) -> bool {
    (0.0..f64::INFINITY).contains(&value)
}

fn checked_score(reader: &Rows<'_>) -> Result<Score, InputError> {
    let score: Score = reader.get()?;
    let length = score.length.map_or(0.0, |length| length.value());
    let [cpu, limit] = [score.cpu_seconds, score.time_limit].map(|time| time.unwrap_or_default().0);
    // Only a checker's score may be negative.
    let signed = |value: f64| if score.direction().is_some() { value.abs() } else { value };
    if score.is_valid() != score.length.is_some() {
        return Err(InputError::at(reader.line(), "the verdict and the length disagree"));
    } else if ![signed(length), signed(score.lower.value()), score.seconds.0, cpu, limit]
        .into_iter()
        .all(is_figure)
    {
        return Err(InputError::at(reader.line(), BAD_FIGURE));
    }
    // The column is there for spreadsheets; the lengths are the facts.
    Ok(Score { deviation: score.length.and_then(|length| score.deviation_of(length)), ..score })
}
